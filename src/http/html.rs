//! The pieces that customers' and staff's pages share.

use jiff::{SignedDuration, Timestamp};
use keyledger_projections::{OpenRecovery, Passkey};
use maud::{Markup, html};

use crate::{
    appearance::{Words, say},
    typed::moment,
};

const LONG_UNUSED: SignedDuration = SignedDuration::from_hours(183 * 24);

/// A form that a script carries out. Whatever goes wrong is told inside it.
pub fn action(name: &str, content: Markup) -> Markup {
    html! { form method="post" data-action=(name) { (content) p.problem role="alert" {} } }
}

/// A customer's page shows it in their language and time zone.
pub fn time(at: Timestamp) -> Markup {
    html! { time datetime=(at.strftime("%FT%TZ")) { (moment::show(at)) } }
}

/// For a deadline: to the second, and with the name of the time zone.
pub fn exact_time(at: Timestamp) -> Markup {
    html! { time data-exact datetime=(at.strftime("%FT%TZ")) { (moment::show(at)) } }
}

/// In its two largest units, such as "23 hours and 59 minutes".
pub fn duration(words: &Words, duration: SignedDuration) -> Markup {
    let seconds = duration.as_secs().max(1).unsigned_abs();
    let days = if seconds < 2 * 86400 { 0 } else { seconds / 86400 };
    let units = [
        (days, "time-days"),
        (seconds / 3600 - days * 24, "time-hours"),
        (seconds / 60 % 60, "time-minutes"),
        (seconds % 60, "time-seconds"),
    ];
    let largest =
        units.into_iter().skip_while(|(count, _)| *count == 0).take(2).filter(|(count, _)| *count > 0);
    let parts = largest.map(|(count, unit)| say!(words, unit, count = count));
    parts.reduce(|first, second| say!(words, "time-and", first = first, second = second)).unwrap_or_default()
}

/// While a recovery is held: until when, and how long that is.
pub fn hold(words: &Words, recovery: &OpenRecovery, now: Timestamp) -> Option<(Timestamp, Markup)> {
    recovery
        .completes_at
        .filter(|until| now < *until)
        .map(|until| (until, duration(words, until.duration_since(now))))
}

/// What is known of a passkey, under its name.
pub fn passkey(words: &Words, name: &str, key: &Passkey, now: Timestamp) -> Markup {
    let is_long_unused = now.duration_since(key.last_used_at.unwrap_or(key.added_at)) > LONG_UNUSED;
    html! {
        div {
            strong { bdi { (name) } }
            @if key.provisional { " " span.badge.warn { (say!(words, "passkey-provisional")) } }
            @if is_long_unused { " " span.badge.warn { (say!(words, "passkey-long-unused")) } }
            p.quiet {
                @if let Some(provider) = key.provider { bdi { (provider) } " · " }
                (say!(words, if key.synced { "passkey-synced" } else { "passkey-device-bound" }))
            }
            p.quiet {
                @if let Some(used) = key.last_used_at { (say!(words, "passkey-last-used", time = time(used))) }
                @else { (say!(words, "passkey-never-used", time = time(key.added_at))) }
            }
        }
    }
}

pub fn is_alarming(event_type: &str) -> bool {
    [".refused", ".used", ".revoked", ".restricted", ".closed"]
        .iter()
        .any(|ending| event_type.ends_with(ending))
}
