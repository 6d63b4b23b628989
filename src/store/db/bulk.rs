//! Whole PostgreSQL tables in the order of their files, through `COPY`'s binary form.

use futures_util::{TryStreamExt, stream::BoxStream};
use hyper::body::Bytes;
use sqlx::PgConnection;

use crate::error::Result;

/// The signature, no flags and no extension.
const HEADER: &[u8] = b"PGCOPY\n\xFF\r\n\0\0\0\0\0\0\0\0\0";
const TRAILER: [u8; 2] = (-1_i16).to_be_bytes();

pub struct Bulk<'a>(pub(super) &'a mut PgConnection);

pub struct Rows<'a> {
    messages: BoxStream<'a, sqlx::Result<Bytes>>,
    current: Bytes,
}

/// A row's columns that are still to be read, each a length and its bytes. A null gives `None`.
pub struct Fields<'a>(pub &'a [u8]);

impl Bulk<'_> {
    /// In bytes, with its partitions and children, and without indexes.
    pub async fn size_of(&mut self, table: &str) -> Result<u64> {
        let sql = "WITH RECURSIVE part (id) AS (
                SELECT $1::text::regclass::oid UNION SELECT inhrelid FROM pg_inherits JOIN part ON inhparent = id)
            SELECT sum(pg_table_size(id))::bigint FROM part";
        let query = sqlx::query_scalar::<_, i64>(sql).bind(table);
        Ok(query.fetch_one(&mut *self.0).await? as u64)
    }

    /// Read them to the end: sqlx can't go on from a copy that was left unfinished.
    pub async fn rows(&mut self, table: &str, columns: &str) -> Result<Rows<'_>> {
        // A plain COPY would leave out the rows of partitions and children, which every query sees.
        let copy = format!("COPY (SELECT {columns} FROM {table}) TO STDOUT (FORMAT binary)");
        Ok(Rows { messages: self.0.copy_out_raw(&copy).await?, current: Bytes::new() })
    }
}

impl Rows<'_> {
    pub async fn next(&mut self) -> Result<Option<Fields<'_>>> {
        // Each message is one row, which begins with its number of columns.
        while let Some(message) = self.messages.try_next().await? {
            let start = if message.starts_with(HEADER) { HEADER.len() } else { 0 };
            if message[start..] != TRAILER {
                self.current = message;
                return Ok(Some(Fields(self.current.get(start + 2..).unwrap_or_default())));
            }
        }
        Ok(None)
    }
}

impl<'a> Fields<'a> {
    pub fn bytes(&mut self) -> Option<&'a [u8]> {
        let length = self.0.split_off(..4)?.try_into().ok().map(i32::from_be_bytes)?;
        self.0.split_off(..usize::try_from(length).ok()?)
    }

    pub fn text(&mut self) -> Option<String> {
        str::from_utf8(self.bytes()?).ok().map(str::to_owned)
    }

    pub fn int(&mut self) -> Option<i64> {
        self.bytes()?.try_into().ok().map(i64::from_be_bytes)
    }
}
