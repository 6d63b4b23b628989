//! A moment in the past, as people type it.

use jiff::{
    Timestamp,
    civil::{Date, DateTime},
    tz::TimeZone,
};
use unicode_normalization::UnicodeNormalization;

const FORMS: &str = "is not a time that reads only one way; write 2026-03-01 (the end of that day), \
                     2026-03-01 14:00 (UTC) or 2026-03-01T14:00:00+01:00";

pub fn parse(typed: &str) -> Result<Timestamp, &'static str> {
    let plain: String = typed.nfkc().map(|c| if matches!(c, '‐'..='―' | '−') { '-' } else { c }).collect();
    let plain = plain.to_ascii_uppercase();
    let text = match plain.split_whitespace().collect::<Vec<_>>()[..] {
        [whole] | [whole, "UTC"] => whole.to_owned(),
        [whole, offset] if whole.contains('T') && offset.starts_with('-') => format!("{whole}{offset}"),
        // A query string turns an offset's plus sign into a space.
        [whole, offset] if whole.contains('T') => format!("{whole}+{}", offset.trim_start_matches('+')),
        [date, time] | [date, time, "UTC"] => format!("{date}T{time}"),
        [date, time, offset] if offset.starts_with(['+', '-']) => format!("{date}T{time}{offset}"),
        _ => return Err(FORMS),
    };
    // Eight digits in a row could be a day first, and a bracketed zone alone would be ignored.
    if text.as_bytes().get(4) != Some(&b'-') {
        return Err(FORMS);
    }
    if let Ok(exact) = text.parse() {
        return Ok(exact);
    }
    let civil = match text.contains('T') {
        _ if text.contains('[') => return Err(FORMS),
        true => text.strip_suffix('Z').unwrap_or(&text).parse::<DateTime>(),
        false => text.parse::<Date>().map(|date| date.at(23, 59, 59, 999_000_000)),
    };
    let civil = civil.map_err(|_| FORMS)?;
    // The last days of the year 9999 are a common way to say "now", and lie past the last timestamp.
    Ok(TimeZone::UTC.to_timestamp(civil).unwrap_or(Timestamp::MAX))
}

/// `2026-03-01 14:00:00 UTC`.
pub fn show(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_its_moment() {
        for (typed, moment) in [
            ("2026-03-01T14:00:00Z", "2026-03-01T14:00:00Z"),
            ("2026-03-01t14:00:00.25z", "2026-03-01T14:00:00.25Z"),
            ("2026-03-01T15:00:00+01:00", "2026-03-01T14:00:00Z"),
            ("2026-03-01T15:00:00 01:00", "2026-03-01T14:00:00Z"),
            ("2026-03-01 09:00:00 -05:00", "2026-03-01T14:00:00Z"),
            (" 2026-03-01\u{A0}14:00\r\n", "2026-03-01T14:00:00Z"),
            ("2026–03–01 14:00:00 utc", "2026-03-01T14:00:00Z"),
            ("2026-03-01T09:00 -05:00", "2026-03-01T14:00:00Z"),
            ("2026-03-01", "2026-03-01T23:59:59.999Z"),
        ] {
            assert_eq!(parse(typed), Ok(moment.parse().unwrap()), "{typed:?}");
        }
        assert_eq!(["9999-12-31", "9999-12-31T23:59:59Z"].map(parse), [Ok(Timestamp::MAX); 2]);
    }

    #[test]
    fn what_could_be_misread_is_refused_with_the_forms_that_work() {
        for typed in [
            "03/04/2026",
            "01022026",
            "2026-02-30",
            "2026-03-01 14:00 CET",
            "2026-03-01T14:00[Europe/Paris]",
            "",
        ] {
            assert_eq!(parse(typed), Err(FORMS), "{typed:?}");
        }
    }
}
