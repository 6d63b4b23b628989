//! The terms under which an account is listed, so that a count, a list or a search reads only what it shows.

use std::collections::BTreeSet;

use keyledger_aggregates::{
    Handle,
    customer::{Status, Warning},
};
use unicode_normalization::UnicodeNormalization;

use crate::Listing;

/// Fewer letters would match nearly everyone.
const SHORTEST_PART: usize = 3;
const LONGEST_PART: usize = 24;
const PARTS_OF_A_HANDLE: usize = 64;
/// Within what an index entry holds: normalising can lengthen a handle 18-fold.
const SEARCH_KEY_CHARS: usize = 256;
const SYMBOLS: [&str; 9] = ["at", "dot", "period", "point", "dash", "hyphen", "minus", "plus", "underscore"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term(String);

impl Term {
    pub fn status(status: Status) -> Self {
        Self(format!("status:{}", status.as_str()))
    }

    pub fn warning(warning: Warning) -> Self {
        Self(format!("warning:{}", warning.as_str()))
    }

    /// Those whose accounts are counted.
    pub fn counted() -> impl Iterator<Item = Self> {
        Status::ALL.iter().copied().map(Self::status).chain(Warning::ALL.iter().copied().map(Self::warning))
    }

    pub fn earlier(handle: &Handle) -> Self {
        Self(format!("earlier:{}", search_key(handle)))
    }

    /// How a term begins if its handle has this part, as a caller may say it: "ada dot love at example". The
    /// words may also be the handle's own, as in "cat at home".
    pub fn spoken(text: &Handle) -> BTreeSet<Self> {
        let key = text.key();
        let words = key.split_whitespace().enumerate().filter(|(n, word)| *n == 0 || !SYMBOLS.contains(word));
        let readings: [Vec<_>; 2] =
            [words.flat_map(|(_, word)| letters(word)).collect(), letters(&key).collect()];
        readings
            .iter()
            .filter(|letters| letters.len() >= SHORTEST_PART)
            .map(|letters| Self::part(letters))
            .collect()
    }

    fn part(letters: &[char]) -> Self {
        Self("part:".chars().chain(letters.iter().copied().take(LONGEST_PART)).collect())
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

pub fn search_key(handle: &Handle) -> String {
    handle.key().chars().take(SEARCH_KEY_CHARS).collect()
}

/// Without punctuation or accents, which nobody gives over the phone.
fn letters(key: &str) -> impl Iterator<Item = char> {
    key.nfkd().filter(|c| c.is_alphanumeric())
}

/// The handle from each letter on. An email address's domain is shared by many, so only its beginning is a start.
fn parts(handle: &Handle) -> Vec<Term> {
    let key = handle.key();
    let all: Vec<_> = letters(&key).collect();
    let name =
        key.rsplit_once('@').filter(|(_, domain)| domain.contains('.')).map_or(&*key, |(name, _)| name);
    let starts = (0..=letters(name).count()).take(PARTS_OF_A_HANDLE);
    starts.map(|start| &all[start..]).filter(|rest| rest.len() >= SHORTEST_PART).map(Term::part).collect()
}

impl Listing<'_> {
    /// What a change from one listing to another adds to each count.
    pub fn recount(then: Option<&Self>, now: Option<&Self>) -> impl Iterator<Item = (Term, i64)> {
        let [then, now] = [then, now]
            .map(|listing| listing.into_iter().flat_map(Self::counted_terms).collect::<BTreeSet<_>>());
        let changes = (&then - &now).into_iter().map(|term| (term, -1));
        changes.chain((&now - &then).into_iter().map(|term| (term, 1)))
    }

    fn counted_terms(&self) -> impl Iterator<Item = Term> {
        self.warnings.iter().copied().map(Term::warning).chain([Term::status(self.status)])
    }

    pub fn terms(&self) -> BTreeSet<Term> {
        let parts = self.handle.into_iter().chain(self.earlier_handles).flat_map(parts);
        self.counted_terms().chain(self.earlier_handles.iter().map(Term::earlier)).chain(parts).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finds(said: &str, handle: &str) -> bool {
        let [said, handle] = [said, handle].map(|text| Handle::parse(text).unwrap());
        Term::spoken(&said).iter().any(|said| parts(&handle).iter().any(|part| part.0.starts_with(&said.0)))
    }

    #[test]
    fn a_handle_is_found_by_any_part_as_it_is_spoken() {
        let handle = "Zoë.O'Lovelace-1815@Mail.example.com";
        for said in [
            "zoe",
            "VELA",
            "o’lovelace",
            "lovelace 1815",
            "1815 at mail dot example",
            "@mail.example.com",
            handle,
        ] {
            assert!(finds(said, handle), "{said}");
        }
        assert!(["zo", "lovelace1816", "...", "%_%"].iter().all(|said| !finds(said, handle)));
        assert!(finds("ace", "ada lovelace") && finds("田太郎", "山田太郎") && finds("home", "me@home"));
        assert!(finds("cat at home", "the.cat.at.home") && finds("ada plus shop", "ada+shop@example.com"));
    }
}
