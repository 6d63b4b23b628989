//! Writes the CSV form, for reading. It proves nothing: that takes the JSON Lines form.

use std::io::Write;

use keyledger_aggregates::CustomerId;
use keyledger_projections::{CustomerRecord, Entry, Identity, Projection, StaffRecord};
use unicode_normalization::UnicodeNormalization;

use crate::{
    audit::DetailsCheck,
    encoding::hex_hash,
    error::{Doing, Result},
    store::{Observer, Store, Stream, View},
};

const WRITE: &str = "write the export";
const COLUMNS: [&str; 12] = [
    "position",
    "kind",
    "id",
    "sequence",
    "type",
    "at",
    "summary",
    "handle",
    "name",
    "address",
    "user_agent",
    "hash",
];

const MONTHS: &str = "january february march april may june july august september october november december";

/// Gives the number of events.
pub async fn write_csv(
    store: &Store,
    customer: Option<CustomerId>,
    mut out: impl Write,
    observer: &mut impl Observer,
) -> Result<u64> {
    let view = store.sealed_view(customer.map(|id| id.0)).await?;
    observer.begin(view.checkpoint.size);
    // Without the mark, Excel takes UTF-8 for the local code page.
    out.write_all("\u{FEFF}".as_bytes()).doing(WRITE)?;
    let mut sheet = csv::WriterBuilder::new().terminator(csv::Terminator::CRLF).from_writer(out);
    sheet.write_record(COLUMNS).doing(WRITE)?;

    let mut events = rows::<CustomerRecord>(store, &view, &mut sheet, observer).await?;
    if customer.is_none() {
        events += rows::<StaffRecord>(store, &view, &mut sheet, observer).await?;
    }
    sheet.flush().doing(WRITE).map(|()| events)
}

async fn rows<P: Projection>(
    store: &Store,
    view: &View,
    sheet: &mut csv::Writer<impl Write>,
    observer: &mut impl Observer,
) -> Result<u64> {
    let (mut stream, mut details, mut handle, mut written) =
        (Stream::<P>::empty(Default::default()), DetailsCheck::default(), String::new(), 0);
    let mut pages = view.pages(Stream::<P>::KIND);
    while let Some(page) = pages.next(observer).await? {
        for row in &page {
            let (event, followed) = (&row.record.event, stream.follow(&store.keys, &row.record)?);
            details.see(event, followed.flaw)?;
            let mut name = String::new();
            match followed.details.identity {
                Some(Identity::Handle(typed)) => handle = as_text(typed.as_str()),
                Some(Identity::Name(typed)) => name = as_text(typed.as_str()),
                None => {}
            }
            let summary = match followed.entry {
                Some(Entry::Timeline { summary, .. }) => as_text(&summary),
                Some(Entry::Read { customer, what }) => format!("Read the {} of {customer}", what.as_str()),
                None => String::new(),
            };
            if let Some((position, _)) = row.leaf {
                let (source, at) = (
                    followed.details.context.unwrap_or_default(),
                    P::effects(&followed.event, event.sequence).at,
                );
                let (agent, hash) =
                    (as_text(&source.user_agent.unwrap_or_default()), hex_hash(&stream.chain.head));
                let [position, sequence, at] =
                    [position.to_string(), event.sequence.to_string(), at.to_string()];
                let facts = [&position, &event.kind, &event.stream, &sequence, &event.event_type, &at];
                sheet
                    .write_record(facts.into_iter().chain([
                        &summary,
                        &handle,
                        &name,
                        &source.address,
                        &agent,
                        &hash,
                    ]))
                    .doing(WRITE)?;
                written += 1;
            }
            if let Some(end) = &row.end {
                end.check_whole(event)?;
                std::mem::take(&mut details).finish()?;
                (stream, handle) = (Stream::empty(stream.id), String::new());
            }
        }
    }
    Ok(written)
}

/// Puts an apostrophe before whatever a spreadsheet would run as a formula, or turn into a number or
/// a date. In many locales a semicolon starts a new cell.
fn as_text(text: &str) -> String {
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
