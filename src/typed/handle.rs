//! The handles that someone may have meant. Either side may be the altered one: a phone curls the
//! apostrophe at signup, and a laptop types it straight at recovery.
//!
//! Only look-ups use these. What is stored and claimed never changes, so two handles that differ only in
//! such a way stay two, and each is found by its exact spelling.

use std::collections::HashSet;

use keyledger_aggregates::{Handle, InvalidText};
use percent_encoding::percent_decode_str;
use url::quirks::{domain_to_ascii, domain_to_unicode};

use super::characters::{is_dash, is_direction_mark, latin, trim};

const MAX_SPELLINGS: usize = 64;
/// The last is what an acute accent becomes when it is normalised.
const APOSTROPHES: [&str; 7] = ["'", "’", "‘", "ʼ", "`", "′", " \u{301}"];
const QUOTES: [char; 5] = ['"', '“', '”', '„', '‟'];
/// What Turkish keyboards make of `i` and `I`, once folded.
const TURKISH_I: [&str; 2] = ["i\u{307}", "ı"];

/// Each is applied to all the spellings so far, which are folded as handles compare.
const RESPELLINGS: [fn(&str) -> Vec<String>; 7] =
    [unwrapped, unspaced, unescaped, in_latin, punctuated, dotted, domains];

pub struct TypedHandle(Vec<Handle>);

impl TypedHandle {
    pub fn read(text: &str) -> Result<Self, InvalidText> {
        // No stored handle has these, so nothing is lost with them.
        let text = trim(text).replace(is_direction_mark, "").replace(['\r', '\n', '\t'], " ");
        let mut spellings = vec![Handle::parse(&text)?];
        let mut seen: HashSet<_> = spellings.iter().map(Handle::key).collect();
        for respell in RESPELLINGS {
            let others: Vec<_> = spellings.iter().flat_map(|handle| respell(&handle.key())).collect();
            let others = others.iter().filter_map(|other| Handle::parse(other).ok());
            spellings.extend(others.filter(|other| seen.insert(other.key())));
            spellings.truncate(MAX_SPELLINGS);
        }
        Ok(Self(spellings))
    }

    pub fn exact(&self) -> &Handle {
        &self.0[0]
    }

    /// The exact one first.
    pub fn spellings(&self) -> &[Handle] {
        &self.0
    }
}

/// `"Ada" <ada@example.com>`, `mailto:ada@example.com`, or a sentence's punctuation.
fn unwrapped(text: &str) -> Vec<String> {
    let address =
        text.rsplit_once('<').and_then(|(_, rest)| rest.split_once('>')).map_or(text, |(inner, _)| inner);
    let unpunctuated = address.trim_end_matches(['.', ',', ';', '。', ' ']);
    let bare = unpunctuated.trim_matches(|c| QUOTES.contains(&c) || "'‘’`«»()[] ".contains(c));
    [address, unpunctuated, bare.strip_prefix("mailto:").unwrap_or(bare)].map(str::to_owned).into()
}

/// Keyboards put a space after a full stop, and an address has none. The comma is the next key.
fn unspaced(text: &str) -> Vec<String> {
    let single = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let closed = if text.contains('@') { single.replace(' ', "") } else { single.replace(". ", ".") };
    vec![single, closed.replace(['。', ','], ".")]
}

/// From a link or from a page's source. A query string turns a plus sign into a space.
fn unescaped(text: &str) -> Vec<String> {
    let entities = [("&#39;", "'"), ("&#x27;", "'"), ("&apos;", "'"), ("&amp;", "&")];
    let decoded = percent_decode_str(text).decode_utf8_lossy().into_owned();
    let plus = text.contains('@').then(|| text.replace(' ', "+"));
    [entities.iter().fold(decoded, |text, (entity, plain)| text.replace(entity, plain))]
        .into_iter()
        .chain(plus)
        .collect()
}

fn in_latin(text: &str) -> Vec<String> {
    let plain: String = text.chars().map(latin).collect();
    if plain.chars().all(|c| c.is_ascii() || !c.is_alphabetic()) { vec![plain] } else { vec![] }
}

/// Smart punctuation, undone and done.
fn punctuated(text: &str) -> Vec<String> {
    let straight = APOSTROPHES.iter().fold(text.replace(QUOTES, "\""), |text, odd| text.replace(odd, "'"));
    let hyphens = straight.replace(is_dash, "-");
    let dashes = [straight.replace(['—', '–'], "--"), hyphens.replace("--", "—"), hyphens.replace('-', "–")];
    let smart = hyphens.replacen('"', "“", 1).replace('"', "”");
    let with_apostrophes = |text: String| APOSTROPHES.map(|apostrophe| text.replace('\'', apostrophe));
    [straight, hyphens, smart].into_iter().chain(dashes).flat_map(with_apostrophes).collect()
}

/// A Turkish keyboard capitalises the first `i` as `İ`.
fn dotted(text: &str) -> Vec<String> {
    let plain = TURKISH_I.iter().fold(text.to_owned(), |text, odd| text.replace(odd, "i"));
    let capitalised = plain.strip_prefix('i').map(|rest| format!("İ{rest}"));
    [plain].into_iter().chain(capitalised).collect()
}

/// Browsers turn an email field's domain into Punycode.
fn domains(text: &str) -> Vec<String> {
    let Some((name, domain)) = text.rsplit_once('@') else { return vec![] };
    let forms = [domain_to_ascii(domain), domain_to_unicode(domain)];
    forms.iter().filter(|form| !form.is_empty()).map(|form| format!("{name}@{form}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stored_handle_is_among_the_spellings() {
        for (stored, typed) in [
            ("o'neil@example.com", "O’Neil@example.com"),
            ("o’neil@example.com", "o'neil@example.com"),
            ("o'neil", "o´neil"),
            ("o'neil@example.com", "\u{202A}o’neil@example. com\u{202C}\n"),
            ("o'neil@example.com", "o&#39;neil%40example.com"),
            ("ada@example.com", "Ada Lovelace <ada@example.com>,"),
            ("ada@example.com", "“mailto:ada@example.com”."),
            ("ada@example.com", "аdа @ example。com"),
            ("ada@example.com", "ada@example,com"),
            ("ada+bank@example.com", "ada bank@example.com"),
            ("ada@bücher.example", "ada@xn--bcher-kva.example"),
            ("ada@xn--bcher-kva.example", "ada@bücher.example"),
            ("ada lovelace", "Ada  Lovelace. "),
            ("ada-l", "ada–l"),
            ("ada--l", "ada—l"),
            ("ada—l", "ada--l"),
            ("ipek", "İpek"),
            ("İpek", "ipek"),
            ("007", "'007"),
            ("ada42", "ada٤٢"),
        ] {
            let (key, read) = (Handle::parse(stored).unwrap().key(), TypedHandle::read(typed).unwrap());
            assert!(read.spellings().iter().any(|spelling| spelling.key() == key), "{typed:?}");
        }
    }

    #[test]
    fn an_ordinary_handle_has_one_spelling() {
        for plain in ["ada@example.com", "Ada Lovelace", "Пётр"] {
            assert_eq!(TypedHandle::read(plain).unwrap().spellings(), [Handle::parse(plain).unwrap()]);
        }
    }
}
