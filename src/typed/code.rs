//! Finds the backup code in what was typed or pasted. An attempt is one hash, so there is one reading.

use keyledger_aggregates::BackupCode;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::characters::latin;

const LENGTH: usize = 16;
const GROUP: usize = 4;

pub struct TypedCode {
    pub code: BackupCode,
    /// What to tell its owner if it does not match. It depends on the text alone, so it gives nothing away.
    pub flaw: Option<Malformed>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Malformed {
    #[error("a backup code has 16 letters and digits, and this has {0}")]
    Length(usize),
    #[error("a backup code has only the letters A to Z and digits; check the keyboard's language")]
    Script,
    #[error("that is more than one backup code; enter just one")]
    Several,
}

/// A run of letters and digits, and what stands between it and the next.
#[derive(Default)]
struct Word {
    text: String,
    gap: String,
}

impl TypedCode {
    pub fn read(text: &str) -> Self {
        // A bar is a table's edge, unless the code comes out short without it: then it is a misread 1.
        let plain = words(text);
        match find(&plain).or_else(|flaw| find(&words(&text.replace(['|', '!'], "1"))).map_err(|_| flaw)) {
            Ok(code) => Self { code: BackupCode::typed(&code), flaw: None },
            Err(flaw) => {
                let guess = without_glued_number(&plain).unwrap_or_else(|| text.to_owned());
                Self { code: BackupCode::typed(&guess), flaw: Some(flaw) }
            }
        }
    }
}

fn words(text: &str) -> Vec<Word> {
    let mut words = vec![Word::default()];
    for c in text.nfkd().filter(|c| !is_combining_mark(*c)) {
        let c = match latin(c).to_ascii_uppercase() {
            'U' => 'V',
            'Ø' | 'ø' => '0',
            '×' => 'X',
            // Unicode calls the Japanese dash and the Korean filler letters.
            'ー' | '\u{1160}' => '-',
            other => other,
        };
        match words.last_mut() {
            Some(word) if !c.is_alphanumeric() => word.gap.push(c),
            Some(word) if word.gap.is_empty() => word.text.push(c),
            _ => words.push(Word { text: c.into(), gap: String::new() }),
        }
    }
    words.retain(|word| !word.text.is_empty());
    words
}

fn find(words: &[Word]) -> Result<String, Malformed> {
    let is_code = |text: &String| text.len() == LENGTH && text.is_ascii();
    let is_number = |word: &Word| word.text.len() <= 2 && word.text.bytes().all(|c| c.is_ascii_digit());
    let mut rest = words;
    while let [first, others @ ..] = rest {
        let is_marked = is_number(first)
            && (first.gap.starts_with(['.', ')', ':'])
                || others.first().is_some_and(|next| next.gap != first.gap));
        if !is_marked && is_code(&joined(rest)) {
            return Ok(joined(rest));
        }
        if !(is_number(first) || ["BACKVP", "CODE"].contains(&first.text.as_str())) {
            break;
        }
        rest = others;
    }

    // Among other words, it shows by its shape.
    let is_grouped = |four: &&[Word]| {
        four.iter().all(|word| word.text.len() == GROUP)
            && four[1..3].iter().all(|word| word.gap == four[0].gap)
    };
    let mut found: Vec<_> =
        rest.windows(4).filter(is_grouped).chain(rest.chunks(1)).map(joined).filter(is_code).collect();
    found.dedup();
    match (found.len(), joined(rest)) {
        (1, _) => Ok(found.concat()),
        (0, all) if !all.is_ascii() => Err(Malformed::Script),
        (_, all) if all.len() < 2 * LENGTH || found.is_empty() => Err(Malformed::Length(all.len())),
        _ => Err(Malformed::Several),
    }
}

/// Copying a row of a table can run its number into the first group.
fn without_glued_number(words: &[Word]) -> Option<String> {
    let all = joined(words);
    let (number, code) = all.split_at_checked(all.len().checked_sub(LENGTH)?)?;
    (matches!(number.parse(), Ok(1..=10)) && code.is_ascii()).then(|| code.to_owned())
}

fn joined(words: &[Word]) -> String {
    words.iter().map(|word| word.text.as_str()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_code_is_found_in_what_comes_with_it() {
        for typed in [
            "7KQ2-0V1X-ABCE-HMPT",
            "3. 7KQ2-0V1X-ABCE-HMPT",
            "10)\t7kq20v1xabcehmpt\r\n",
            "③ 7KQ2 0V1X ABCE HMPT",
            "3 7K Q2 0V 1X AB CE HM PT",
            "37KQ2-0V1X-ABCE-HMPT",
            "- [x] 7KQ2-0V1X-ABCE-HMPT (not used)",
            "Backup code 3: 7KQ2 0V1X ABCE HMPT",
            "my bank 7KQ2-0V1X-ABCE-HMPT from 2026",
            "Код: 7KQ2-0V1X-ABCE-HMPT",
            "| 3 | 7KQ2-0V1X-ABCE-HMPT |",
            "\u{202A}“7KQ2–0V1X—ABCE−HMPT.”\u{202C}",
            "7KQ2-ØU|×-ABCÉ-HMPT",
            "3. 7КQ2-ОV1Х-АВСЕ-НМРТ",
            "٧KQ٢-۰V१X-ABCE-HMPT",
            "７ＫＱ２ー０Ｖ１Ｘ\u{3164}ａｂｃｅ\u{200B}ＨＭＰＴ",
            "7.KQ2-0V1X-ABCE-HMPT",
        ] {
            assert_eq!(TypedCode::read(typed).code.expose_grouped(), "7KQ2-0V1X-ABCE-HMPT", "{typed:?}");
        }
        assert_eq!(TypedCode::read("code-0v1x-abce-hmpt").code.expose_grouped(), "C0DE-0V1X-ABCE-HMPT");
    }

    #[test]
    fn what_is_no_code_is_told_why() {
        for (typed, flaw) in [
            ("", Malformed::Length(0)),
            ("3. 7KQ2-0V1X-ABCE-HMP", Malformed::Length(15)),
            ("3 7KQ2-0V1X-ABCE-HMP", Malformed::Length(15)),
            ("7KQ2-0V1X-ABCE-HMPTT", Malformed::Length(17)),
            ("7ЛЙ2-0М1Ч-ФИСУ-РЬЗЕ", Malformed::Script),
            ("1. 7KQ2-0V1X-ABCE-HMPT\n2. 0123-4567-RSTV-WXYZ", Malformed::Several),
        ] {
            assert_eq!(TypedCode::read(typed).flaw, Some(flaw), "{typed:?}");
        }
    }
}
