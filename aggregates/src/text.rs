//! The two kinds of free text that people give us.

use caseless::Caseless;
use serde::{Deserialize, Serialize};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidText {
    #[error("must not be empty")]
    Empty,
    #[error("must be at most {0} characters long")]
    TooLong(usize),
    #[error("must not contain control characters")]
    Control,
}

/// An email address or a user name: a label, and never a factor.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Handle(String);

impl Handle {
    pub fn parse(typed: &str) -> Result<Self, InvalidText> {
        clean(typed, 254).map(Self)
    }

    /// As it was typed.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The form in which handles compare. Invisible characters are dropped too: they ride along
    /// with pasted text, and would otherwise make twins that look alike.
    pub fn key(&self) -> String {
        if self.0.is_ascii() { self.0.trim().to_ascii_lowercase() } else { self.folded() }
    }

    fn folded(&self) -> String {
        // Folding can undo normalisation and the reverse, so Unicode's caseless match does both twice.
        let visible = self.0.chars().filter(|c| !is_invisible(*c));
        let folded: String = visible.nfd().default_case_fold().nfkd().default_case_fold().nfkc().collect();
        folded.trim().to_owned()
    }
}

/// The name of a passkey, a member of staff or an API token.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Name(String);

impl Name {
    pub fn parse(typed: &str) -> Result<Self, InvalidText> {
        clean(typed, 64).map(Self)
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

fn clean(typed: &str, limit: usize) -> Result<String, InvalidText> {
    let text = typed.trim();
    if text.chars().count() > limit {
        Err(InvalidText::TooLong(limit))
    } else if text.chars().any(is_control) {
        Err(InvalidText::Control)
    } else if text.chars().all(|c| c.is_whitespace() || is_invisible(c)) {
        Err(InvalidText::Empty)
    } else {
        Ok(text.to_owned())
    }
}

/// Includes the line separators, and the overrides that reorder the text around them.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Unicode's default-ignorable code points.
fn is_invisible(c: char) -> bool {
    matches!(c,
        '\u{AD}' | '\u{34F}' | '\u{61C}' | '\u{115F}'..='\u{1160}' | '\u{17B4}'..='\u{17B5}'
        | '\u{180B}'..='\u{180F}' | '\u{200B}'..='\u{200F}' | '\u{2060}'..='\u{206F}' | '\u{3164}'
        | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}' | '\u{FFA0}' | '\u{FFF0}'..='\u{FFF8}'
        | '\u{1BCA0}'..='\u{1BCA3}' | '\u{1D173}'..='\u{1D17A}' | '\u{E0000}'..='\u{E0FFF}')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn handles_compare_trimmed_normalised_and_folded() {
        for (typed, key) in [
            ("  Ada@Example.COM\r\n", "ada@example.com"),
            ("ＡＤＡ", "ada"),
            ("Straße", "strasse"),
            ("Zoe\u{308}", "zoë"),
            ("\u{FEFF}ada\u{200B} ", "ada"),
            ("ΟΔΟΣ", "οδοσ"),
            ("οδος", "οδοσ"),
            ("㎒", "mhz"),
        ] {
            assert_eq!(Handle::parse(typed).unwrap().key(), key, "{typed:?}");
        }
    }

    #[test]
    fn the_short_cut_for_ascii_changes_no_key() {
        for c in '\0'..='\x7F' {
            let handle = Handle(format!("{c}A{c}z{c}"));
            assert_eq!(handle.key(), handle.folded());
        }
    }

    #[test]
    fn a_handle_is_shown_as_typed() {
        assert_eq!(Handle::parse(" Straße ").unwrap().as_str(), "Straße");
    }

    #[test]
    fn limits_count_characters_and_not_bytes() {
        assert!(Handle::parse(&"é".repeat(254)).is_ok());
        assert_eq!(Handle::parse(&"e".repeat(255)), Err(InvalidText::TooLong(254)));
        assert!(Name::parse(&"🔑".repeat(64)).is_ok());
        assert_eq!(Name::parse(&"e".repeat(65)), Err(InvalidText::TooLong(64)));
    }

    #[test]
    fn blank_text_and_control_characters_are_refused() {
        for blank in ["", "  ", "\u{200B} \u{3164}"] {
            assert_eq!(Handle::parse(blank), Err(InvalidText::Empty));
        }
        for control in ["a\0b", "a\nb", "a\u{1B}[2J", "a\u{202E}b", "a\u{2028}b"] {
            assert_eq!(Name::parse(control), Err(InvalidText::Control));
        }
    }
}
