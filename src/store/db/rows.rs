//! A commit as plain data, so that it is built once for both back ends and can share a
//! transaction with others.

use std::{collections::BTreeMap, sync::Arc};

use jiff::Timestamp;
use uuid::Uuid;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Null,
    Int(i64),
    Text(String),
    Bytes(Vec<u8>),
    /// The lists are for `= ANY($n)`.
    Ints(Vec<i64>),
    Texts(Vec<String>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Type {
    Int,
    Text,
    Json,
    Bytes,
}

pub type Columns = &'static [(&'static str, Type)];

/// In the order in which a commit carries them out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verb {
    /// An upsert that comes first, so that its row orders this commit among others on the same stream.
    /// The number counts the leading columns that are the key.
    Lock(usize),
    /// Rolls back with a conflict if a matching row exists.
    Forbid,
    Delete,
    Insert,
    Upsert(usize),
    /// Adds to the last column, in the row that the others name. It comes last, so its locks are held the least.
    Add,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Op {
    pub verb: Verb,
    pub table: &'static str,
    pub columns: Columns,
}

/// A clone shares the rows, so it is cheap to hand to SQLite's thread.
#[derive(Clone, Debug, Default)]
pub struct Write(Arc<Vec<(Op, Vec<Value>)>>);

pub(super) type Step<'a> = (Op, Vec<&'a [Value]>);

impl Write {
    pub fn add(&mut self, op: Op, row: Vec<Value>) {
        debug_assert_eq!(op.columns.len(), row.len(), "{op:?}");
        Arc::make_mut(&mut self.0).push((op, row));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

/// One step for each kind of operation, however many writes share it.
pub(super) fn steps<'a>(writes: &[&'a Write]) -> Vec<Step<'a>> {
    let mut steps: BTreeMap<Op, Vec<&[Value]>> = BTreeMap::new();
    for (op, row) in writes.iter().flat_map(|write| write.0.iter()) {
        steps.entry(*op).or_default().push(row);
    }
    steps.into_iter().collect()
}

pub(super) fn names(columns: Columns) -> String {
    columns.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

impl Op {
    /// `rows` is the back end's way to say the rows.
    pub(super) fn insert_sql(&self, rows: &str) -> String {
        let insert = format!("INSERT INTO {} ({}) {rows}", self.table, names(self.columns));
        let (key, rest) = match self.verb {
            Verb::Lock(key) | Verb::Upsert(key) => self.columns.split_at(key),
            Verb::Add => self.columns.split_at(self.columns.len() - 1),
            _ => return insert,
        };
        let set = |(name, _): &(&str, _)| match self.verb {
            Verb::Add => format!("{name} = {}.{name} + excluded.{name}", self.table),
            _ => format!("{name} = excluded.{name}"),
        };
        match rest.iter().map(set).collect::<Vec<_>>().join(", ").as_str() {
            "" => format!("{insert} ON CONFLICT DO NOTHING"),
            sets => format!("{insert} ON CONFLICT ({}) DO UPDATE SET {sets}", names(key)),
        }
    }
}

macro_rules! row {
    ($($value:expr),* $(,)?) => { Vec::from([$($crate::store::db::Value::from($value)),*]) };
}
pub(crate) use row;

macro_rules! values {
    ($($type:ty => |$value:ident| $convert:expr,)*) => {
        $(impl From<$type> for Value {
            fn from($value: $type) -> Self {
                $convert
            }
        })*
    };
}

values! {
    i64 => |number| Self::Int(number),
    u64 => |number| Self::Int(i64::try_from(number).unwrap_or(i64::MAX)),
    bool => |flag| Self::Int(flag.into()),
    Timestamp => |time| Self::Int(time.as_millisecond()),
    String => |text| Self::Text(text),
    &str => |text| Self::Text(text.to_owned()),
    Uuid => |id| Self::Text(id.to_string()),
    Vec<u8> => |bytes| Self::Bytes(bytes),
    &[u8] => |bytes| Self::Bytes(bytes.to_vec()),
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}
