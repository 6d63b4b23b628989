//! A company's logo, favicon and stylesheet. An image's kind is told from its bytes, and not from its name.

use std::{fs::File, io::Read, path::Path};

use axum::body::Bytes;
use keyledger_proofs::text_file::read_text;
use roxmltree::{Document, ParsingOptions};

use crate::error::{Doing, Result};

const SVG: &str = "http://www.w3.org/2000/svg";
const MAX_KIB: u64 = 256;

#[derive(Clone)]
pub struct Asset {
    pub content_type: &'static str,
    pub body: Bytes,
}

impl Asset {
    pub fn css(text: String) -> Self {
        Self { content_type: "text/css; charset=utf-8", body: text.into() }
    }
}

pub fn image(flag: &str, path: &Path) -> Result<Asset> {
    let (what, mut bytes) = (format!("use --{flag} {}", path.display()), vec![]);
    File::open(path).and_then(|file| file.take(MAX_KIB * 1024 + 1).read_to_end(&mut bytes)).doing(&what)?;
    if bytes.len() as u64 > MAX_KIB * 1024 {
        return Err(format!("it is larger than {MAX_KIB} KiB")).doing(what);
    }
    let ends = |mark: &[u8]| bytes.windows(mark.len()).any(|window| window == mark);
    let (content_type, is_whole) = match bytes[..] {
        [0x89, b'P', b'N', b'G', b'\r', b'\n', ..] => ("image/png", ends(b"IEND")),
        [0xFF, 0xD8, 0xFF, ..] => ("image/jpeg", ends(&[0xFF, 0xD9])),
        [b'R', b'I', b'F', b'F', a, b, c, d, b'W', b'E', b'B', b'P', ..] => {
            ("image/webp", u32::from_le_bytes([a, b, c, d]) as usize <= bytes.len() - 8)
        }
        [0, 0, 1, 0, ..] => ("image/x-icon", bytes.len() > 22),
        _ => return svg(&read_text(path, MAX_KIB).doing(&what)?).doing(what),
    };
    is_whole.then(|| Asset { content_type, body: bytes.into() }).ok_or("the image is cut short").doing(what)
}

fn svg(text: &str) -> Result<Asset, String> {
    // It is sent as UTF-8, whatever its declaration says that it was.
    let text = text
        .trim_start()
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("?>"))
        .map_or(text, |(_, rest)| rest);
    if !text.contains("<svg") || text.contains("<html") {
        return Err("it is not an SVG, PNG, JPEG, WebP or ICO image".into());
    } else if text.contains('\u{FFFD}') {
        return Err("it is not in UTF-8 or UTF-16".into());
    }
    let document =
        Document::parse_with_options(text, ParsingOptions { allow_dtd: true, ..ParsingOptions::default() });
    if document.map_err(|cause| format!("it is not well-formed XML: {cause}"))?.root_element().tag_name()
        != (SVG, "svg").into()
    {
        return Err(format!("a browser shows an SVG file only if it has xmlns=\"{SVG}\""));
    }
    Ok(Asset { content_type: "image/svg+xml; charset=utf-8", body: text.trim_start().to_owned().into() })
}

pub fn stylesheet(path: &Path) -> Result<String> {
    let what = format!("use --stylesheet {}", path.display());
    let css = read_text(path, MAX_KIB).doing(&what)?;
    if css.contains(['\0', '\u{FFFD}']) || css.trim_start().starts_with('<') || css.starts_with("{\\rtf") {
        return Err("it is not CSS in UTF-8 or UTF-16").doing(what);
    }
    let bare = css.to_lowercase().replace(['"', '\'', ' '], "");
    if ["url(http", "url(//", "url(data:", "@importhttp", "@import//"]
        .iter()
        .any(|elsewhere| bare.contains(elsewhere))
    {
        tracing::warn!(
            "--stylesheet names another site or a data: address, which the content security policy will block"
        );
    }
    Ok(css)
}
