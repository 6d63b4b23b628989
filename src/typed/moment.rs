//! A moment in the past, as people type it. Whatever reads only one way is taken.
//!
//! A day, a minute or a second stands for its end, so a time that we printed takes in the event that it
//! was printed for.

use std::{ops::RangeInclusive, sync::LazyLock};

use jiff::{
    Timestamp,
    civil::{Date, Time},
    tz::Offset,
};
use regex_lite::{Captures, Regex};
use unicode_normalization::UnicodeNormalization;

use super::characters::{is_dash, is_direction_mark, latin};

const FORMS: &str = "write 2026-03-01, 2026-03-01 14:00 (in UTC) or 2026-03-01T14:00:00+01:00";
const MAX_LENGTH: usize = 128;
const MONTHS: [&str; 12] = [
    "JANUARY",
    "FEBRUARY",
    "MARCH",
    "APRIL",
    "MAY",
    "JUNE",
    "JULY",
    "AUGUST",
    "SEPTEMBER",
    "OCTOBER",
    "NOVEMBER",
    "DECEMBER",
];

/// `a` and `b` are a day and a month in either order.
const DATES: [&str; 5] = [
    r"\b(?<year>\d{4})[-/.年 ] ?(?<month>\d\d?|[A-Z]{3,9})[-/.月 ] ?(?<day>\d\d?)[日.]?",
    r"\b(?<day>\d\d?)(?:ST|ND|RD|TH|\.)?[-/ ]?(?:OF )?(?<month>[A-Z]{3,9})\.?[-/ ]?(?<year>\d{4})",
    r"\b(?<month>[A-Z]{3,9})\.?[-/ ]?(?<day>\d\d?)(?:ST|ND|RD|TH)?[-/ ](?<year>\d{4})",
    r"\b(?<a>\d\d?)[-/.] ?(?<b>\d\d?)[-/.] ?(?<year>\d{4})",
    r"^(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)",
];
/// A query string turns an offset's plus sign into a space.
const CLOCK: &str = concat!(
    r"^[T_:]?(?:(?<hour>\d\d?)(?:[:.]?(?<minute>\d\d)(?:[:.]?(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?)?",
    r"(?: ?(?<half>[AP])\.?M\.?)?)?(?<zone> ?(?:Z|UTC|GMT)?(?:(?<sign> ?[-+]| )(?<hours>\d\d?)(?::?(?<minutes>\d\d)(?::00)?)?)?)",
    r"(?<name> ?[\[(].*[\])])?$"
);
const FILLER: &str =
    r#"\b(?:(?:MON|TUES?|WED(?:NES)?|THU(?:RS?)?|FRI|SAT(?:UR)?|SUN)(?:DAY)?|AT)\b\.?|, |["'“”‘’]|\.$"#;
/// `date` and `git log` put the time before the year.
const YEAR_LAST: &str = r"^([A-Z]{3} \d\d?) (\d\d:.*?) (\d{4})\b";

struct Patterns {
    dates: Vec<Regex>,
    clock: Regex,
    filler: Regex,
    year_last: Regex,
}

static PATTERNS: LazyLock<Option<Patterns>> = LazyLock::new(|| {
    let compile = |pattern| Regex::new(pattern).ok();
    Some(Patterns {
        dates: DATES.into_iter().map(compile).collect::<Option<_>>()?,
        clock: compile(CLOCK)?,
        filler: compile(FILLER)?,
        year_last: compile(YEAR_LAST)?,
    })
});

pub fn parse(typed: &str) -> Result<Timestamp, String> {
    Ok(*period(typed)?.end())
}

/// The whole day, minute or second.
pub fn period(typed: &str) -> Result<RangeInclusive<Timestamp>, String> {
    let unreadable = || format!("that is not a date, or a date and a time; {FORMS}");
    let patterns = PATTERNS.as_ref().filter(|_| typed.len() <= MAX_LENGTH).ok_or_else(unreadable)?;
    let text = patterns.tidy(typed);
    let found = patterns.dates.iter().find_map(|date| date.captures(&text)).ok_or_else(unreadable)?;
    let date = match readings(&found)[..] {
        [only] => only,
        [first, second] => {
            let [one, other] = [first, second].map(|date| date.strftime("%-d %B"));
            return Err(format!("{} could be {one} or {other}; write {first} or {second}", &found[0]));
        }
        _ => return Err(format!("{} is not a day in the calendar; {FORMS}", &found[0])),
    };
    // A digit that runs on from the date is a slip, and no hour.
    let rest = text.replacen(&found[0], "|", 1);
    let runs_on =
        rest.split_once('|').is_some_and(|(_, after)| after.starts_with(|c: char| c.is_ascii_digit()));
    let rest = if runs_on && !found[0].ends_with('日') { rest } else { rest.replacen('|', "", 1) };
    let bad_time = || format!("the time or its zone is not clear; {FORMS}");
    let (times, offset) =
        patterns.clock.captures(rest.trim()).as_ref().and_then(clock).ok_or_else(bad_time)?;
    // The last days of the year 9999 are a common way to say "now", and lie past the last timestamp.
    let [start, end] =
        times.map(|time| offset.to_timestamp(date.to_datetime(time)).unwrap_or(Timestamp::MAX));
    Ok(start..=end)
}

/// `2026-03-01 14:00:00 UTC`.
pub fn show(time: Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M:%S UTC").to_string()
}

impl Patterns {
    fn tidy(&self, typed: &str) -> String {
        let visible =
            typed.nfkc().filter(|c| !is_direction_mark(*c) && !matches!(c, '\u{200B}' | '\u{FEFF}'));
        let plain: String =
            visible.map(|c| if is_dash(c) { '-' } else { latin(c).to_ascii_uppercase() }).collect();
        let spaced =
            self.filler.replace_all(plain.trim(), " ").split_whitespace().collect::<Vec<_>>().join(" ");
        self.year_last.replace(&spaced, "$1 $3 $2").into_owned()
    }
}

fn number<T: std::str::FromStr>(found: &Captures, name: &str) -> Option<T> {
    found.name(name)?.as_str().parse().ok()
}

fn readings(found: &Captures) -> Vec<Date> {
    let named = || {
        let name = found.name("month")?.as_str();
        (1..).zip(MONTHS).find_map(|(number, month)| month.starts_with(name).then_some(number))
    };
    let (a, b) = (number(found, "a"), number(found, "b"));
    let date = |(day, month)| Date::new(number(found, "year")?, month?, day?).ok();
    let mut dates: Vec<_> = [(number(found, "day"), number(found, "month").or_else(named)), (a, b), (b, a)]
        .into_iter()
        .filter_map(date)
        .collect();
    dates.dedup();
    dates
}

fn clock(found: &Captures) -> Option<([Time; 2], Offset)> {
    let part = |name| found.name(name).map(|part| part.as_str());
    let hour = match (number(found, "hour"), part("half")) {
        (None, _) => 23,
        (Some(hour), None) => hour,
        (Some(hour @ 1..=12), Some(half)) => hour % 12 + if half == "P" { 12 } else { 0 },
        _ => return None,
    };
    let minute = number(found, "minute").unwrap_or(if part("hour").is_some() { 0 } else { 59 });
    let nanoseconds = format!("{:0<9}", part("fraction").unwrap_or("999")).parse().ok()?;
    // A leap second is the end of its minute.
    let second = number(found, "second").filter(|second| *second != 60).unwrap_or(59);
    let end = Time::new(hour, minute, second, nanoseconds).ok()?;
    let start = match (part("hour"), part("second"), part("fraction")) {
        (None, ..) => Time::midnight(),
        (_, given, None) => Time::new(hour, minute, given.map_or(0, |_| second), 0).ok()?,
        _ => end,
    };

    let (hours, minutes): (i32, i32) =
        (number(found, "hours").unwrap_or(0), number(found, "minutes").unwrap_or(0));
    let sign = if part("sign").is_some_and(|sign| sign.ends_with('-')) { -1 } else { 1 };
    // A zone's name is only a remark beside an offset, and `9 05` is no time with an offset.
    let is_unclear = (part("name").is_some() && part("zone") == Some(""))
        || (part("sign").is_some() && part("minute").is_none() && part("sign") != Some("+"))
        || minutes > 59;
    Some(([start, end], Offset::from_seconds(sign * (hours * 3600 + minutes * 60)).ok()?))
        .filter(|_| !is_unclear)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn all_give(moment: &str, forms: &[&str]) {
        for typed in forms {
            assert_eq!(parse(typed), Ok(moment.parse().unwrap()), "{typed:?}");
        }
    }

    #[test]
    fn a_day_stands_for_its_end() {
        let forms = [
            "2026-12-21",
            "2026/12/21",
            "2026.12.21.",
            "20261221",
            "2026年12月21日",
            "21 Dec 2026",
            "21-Dec-2026",
            "21DEC2026",
            "Monday, 21st of December 2026",
            "Dec. 21, 2026",
            "21.12.2026",
            "12/21/2026",
            "\u{202A}“2026–12–21”\u{202C}",
            "2026-12-21 UTC",
            "٢٠٢٦/١٢/٢١",
        ];
        all_give("2026-12-21T23:59:59.999Z", &forms);
        assert_eq!(
            ["9999-12-31", "9999-12-31T23:59:59Z"].map(parse),
            [Ok(Timestamp::MAX), Ok(Timestamp::MAX)]
        );
    }

    #[test]
    fn a_period_begins_where_its_day_minute_or_second_does() {
        for (typed, start) in [
            ("1 March 2026", "2026-03-01T00:00:00Z"),
            ("2026-03-01 +01:00", "2026-02-28T23:00:00Z"),
            ("2026-03-01 9:05", "2026-03-01T09:05:00Z"),
            ("2026-03-01T09:05:07Z", "2026-03-01T09:05:07Z"),
            ("2026-03-01T09:05:07.25Z", "2026-03-01T09:05:07.25Z"),
        ] {
            assert_eq!(period(typed).unwrap().start().to_string(), start);
        }
    }

    #[test]
    fn so_does_a_minute() {
        let forms = [
            "2026-03-01 9:05",
            " 2026-03-01\u{A0}09:05\r\n",
            "2026-3-1 9.05",
            "Mar 1, 2026 at 9:05\u{202F}a.m.",
            "9:05 1 March 2026",
            "2026-03-01T04:05 -05:00",
            "2026-03-01 2:35 PM UTC+5:30",
            "2026-03-01T0905Z",
        ];
        all_give("2026-03-01T09:05:59.999Z", &forms);
    }

    #[test]
    fn so_does_a_second_but_not_a_fraction() {
        let forms = [
            &show("2026-03-01T14:00:07.25Z".parse().unwrap()),
            "2026-03-01t14:00:07z",
            "2026-03-01T15:00:07+01:00",
            "2026-03-01T15:00:07 01:00",
            "2026-03-01 09:00:07 -05:00",
            "2026-03-01 15:00:07+01",
            "20260301T140007Z",
            "Sun, 01 Mar 2026 14:00:07 GMT",
            "Sun Mar  1 14:00:07 UTC 2026",
            "Sun Mar 1 15:00:07 2026 +0100",
            "01/Mar/2026:14:00:07 +0000",
            "Sun Mar 01 2026 15:00:07 GMT+0100 (Central European Standard Time)",
            "2026-03-01T15:00:07+01:00[Europe/Paris]",
        ];
        all_give("2026-03-01T14:00:07.999Z", &forms);
        all_give("2026-03-01T14:00:07.25Z", &["2026-03-01T14:00:07.25Z", "2026-03-01 14:00:07,250"]);
    }

    #[test]
    fn what_could_be_misread_is_refused_with_the_cause() {
        for (typed, cause) in [
            ("03/04/2026", "could be 3 April or 4 March; write 2026-04-03 or 2026-03-04"),
            ("2026-02-30", "not a day in the calendar"),
            ("2026-03-01 14:00 CET", "zone"),
            ("2026-03-01T14:00[Europe/Paris]", "zone"),
            ("2026-03-01 9 05", "time"),
            ("2026-03-01 13:00 PM", "time"),
            ("2026-03-011", "time"),
            ("01022026", FORMS),
            ("21/12/26", FORMS),
            ("", FORMS),
        ] {
            assert!(parse(typed).is_err_and(|error| error.contains(cause)), "{typed:?}: {:?}", parse(typed));
        }
    }
}
