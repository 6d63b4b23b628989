//! CSV that a spreadsheet opens as it was written.

use std::io::Write;

use unicode_normalization::UnicodeNormalization;

const MONTHS: &str = "january february march april may june july august september october november december";

pub fn sheet<W: Write>(mut out: W, columns: &[&str]) -> csv::Result<csv::Writer<W>> {
    // Without the mark, Excel takes UTF-8 for the local code page.
    out.write_all("\u{FEFF}".as_bytes())?;
    let mut csv = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    csv.write_record(columns).map(|()| csv)
}

/// Puts an apostrophe before whatever a spreadsheet would run as a formula, or turn into a number or
/// a date. In many locales a semicolon starts a new cell.
pub fn as_text(text: &str) -> String {
    let is_formula = |cell: &str| {
        cell.nfkc().find(|c| !c.is_whitespace() && *c != '"').is_some_and(|c| "=+-@".contains(c))
    };
    let lower = text.trim().to_lowercase();
    let is_numeric = |word: &str| {
        ["", "e", "t", "z", "am", "pm"].contains(&word)
            || (word.len() > 2 && MONTHS.split(' ').any(|month| month.starts_with(word)))
    };
    let is_number = ["true", "false"].contains(&lower.as_str())
        || (lower.contains(|c: char| c.is_ascii_digit())
            && lower.split(|c: char| !c.is_alphabetic()).all(is_numeric));
    let guard = |(n, cell)| {
        if is_formula(cell) || (n == 0 && is_number) { format!("'{cell}") } else { cell.to_owned() }
    };
    text.split(';').enumerate().map(guard).collect::<Vec<_>>().join(";")
}

#[cfg(test)]
mod tests {
    use super::as_text;

    #[test]
    fn users_text_stays_text() {
        for risky in ["=1+1", "+SUM(A1)", "-2", "@cmd", " =1", "＝A1", "007", "1e5", "2026-03-01"]
            .into_iter()
            .chain(["Jan 5", "1-Mar", "5 PM", "TRUE"])
        {
            assert_eq!(as_text(risky), format!("'{risky}"));
        }
        assert_eq!(as_text("a;=A1; b"), "a;'=A1; b");
        for plain in ["", "ada@example.com", "1Password", "May", "mark2", "Zoë, \"Z\""] {
            assert_eq!(as_text(plain), plain);
        }
    }
}
