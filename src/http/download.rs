//! Sending a temporary file.

use std::{
    fs::File,
    io::{Read, Seek},
};

use axum::{
    body::Body,
    http::header,
    response::{IntoResponse, Response},
};

use crate::error::{Doing, Result};

const CHUNK: u64 = 64 * 1024;

pub fn download(mut file: File, content_type: &str, name: &str) -> Result<Response> {
    file.rewind().doing("read a temporary file")?;
    let chunks = std::iter::from_fn(move || {
        let mut chunk = vec![];
        (&file).take(CHUNK).read_to_end(&mut chunk).map(|length| (length > 0).then_some(chunk)).transpose()
    });
    let headers = [
        (header::CONTENT_TYPE, content_type.to_owned()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}\"")),
    ];
    Ok((headers, Body::from_stream(futures_util::stream::iter(chunks))).into_response())
}
