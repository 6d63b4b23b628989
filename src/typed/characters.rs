//! Characters that stand in for others.

use keyledger_aggregates::{InvalidText, Name};

/// The zero of each common script's digits.
const ZEROS: [u32; 15] = [
    0x660, 0x6F0, 0x966, 0x9E6, 0xA66, 0xAE6, 0xB66, 0xBE6, 0xC66, 0xCE6, 0xD66, 0xE50, 0xED0, 0x1040, 0x17E0,
];

/// Cyrillic and Greek capitals, and below each the Latin one that it looks like.
const LOOK_ALIKES: [&str; 2] = ["АВЕЅІЈКМНОРСТУХЗΑΒΕΖΗΙΚΜΝΟΡΤΥΧ", "ABESIJKMHOPCTYX3ABEZHIKMNOPTYX"];

/// Contact lists and chat apps put these around what is copied from them.
pub fn is_direction_mark(c: char) -> bool {
    matches!(c, '\u{61C}' | '\u{200E}' | '\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// Whether a name of this alone would count as blank, though it is no space.
pub fn is_invisible(c: char) -> bool {
    !c.is_ascii() && !c.is_whitespace() && Name::parse(c.encode_utf8(&mut [0; 4])) == Err(InvalidText::Empty)
}

pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| c.is_whitespace() || is_direction_mark(c))
}

pub(super) fn is_dash(c: char) -> bool {
    matches!(c, '-' | '‐'..='―' | '−')
}

/// The ASCII digit or capital that `c` passes for, or else `c`.
pub(super) fn latin(c: char) -> char {
    let digit = ZEROS.iter().find_map(|zero| char::from_digit(u32::from(c).checked_sub(*zero)?, 10));
    let letter = || {
        let capital = c.to_uppercase().next()?;
        LOOK_ALIKES[0]
            .chars()
            .zip(LOOK_ALIKES[1].chars())
            .find_map(|(odd, plain)| (odd == capital).then_some(plain))
    };
    digit.or_else(letter).unwrap_or(c)
}
