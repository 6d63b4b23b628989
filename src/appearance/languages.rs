//! The languages on offer, each with the files that its messages come from.

use std::{fs, path::Path};

use fluent_bundle::FluentResource;
use fluent_langneg::{NegotiationStrategy, negotiate_languages};
use fluent_syntax::ast::Entry;
use keyledger_proofs::text_file::read_text;
use unic_langid::LanguageIdentifier;

use super::{Words, words::Catalog};
use crate::error::{Doing, Error, Result};

const ENGLISH: &str = include_str!("../../locales/en.ftl");
const BUILT_IN: [(&str, &str); 4] = [
    ("en", ENGLISH),
    ("de", include_str!("../../locales/de.ftl")),
    ("es", include_str!("../../locales/es.ftl")),
    ("fr", include_str!("../../locales/fr.ftl")),
];
const MAX_FILE_KIB: u64 = 512;
const MAX_ACCEPTED: usize = 20;

pub struct Languages {
    /// The default first.
    pub offered: Vec<Words>,
    /// For the console.
    pub english: Words,
}

pub fn language_tag(text: &str) -> Result<LanguageIdentifier, &'static str> {
    let tag = Some(text.trim())
        .filter(|text| text.len() <= 35)
        .and_then(|text| text.parse::<LanguageIdentifier>().ok());
    tag.filter(|tag| tag.language.as_str().len() <= 3).ok_or("must be a language tag, such as de or pt-BR")
}

impl Languages {
    pub fn load(tags: &[LanguageIdentifier], folder: Option<&Path>) -> Result<Self> {
        let tag = language_tag("en").doing("load English")?;
        let english = Catalog::new(&tag, parse(ENGLISH.into()).doing("load English")?)?;
        let own = folder.map(|folder| read_folder(folder, &english, tags)).transpose()?.unwrap_or_default();

        let mut offered: Vec<Words> = vec![];
        for tag in tags.iter().enumerate().filter(|(n, tag)| !tags[..*n].contains(tag)).map(|(_, tag)| tag) {
            // de-CH.ftl, then de.ftl, then the built-in German, the default language and English.
            let mut catalogs: Vec<_> =
                own.iter().filter(|own| own.tag.matches(tag, true, false)).cloned().collect();
            catalogs.sort_by_key(|own| std::cmp::Reverse(own.tag.to_string().len()));
            if let Some((_, text)) = BUILT_IN.iter().find(|(name, _)| *name == tag.language.as_str()) {
                catalogs.push(Catalog::new(tag, parse((*text).into()).doing(format!("load {tag}"))?)?);
            }
            if catalogs.is_empty() {
                return Err(Error::invalid(
                    "--languages",
                    format!("has {tag}, which is not built in; put {tag}.ftl in --languages-dir"),
                ));
            }
            let missing = english.ids().filter(|id| !catalogs.iter().any(|catalog| catalog.has(id))).count();
            if missing > 0 {
                tracing::warn!(
                    "{tag} lacks {missing} messages, which will be shown in the default language or English"
                );
            }
            catalogs
                .extend(offered.first().map_or(&[][..], Words::catalogs).iter().chain([&english]).cloned());
            offered.push(Words::new(tag.clone(), catalogs));
        }
        Ok(Self { offered, english: Words::new(tag, vec![english]) })
    }

    /// `chosen` is what the customer picked on a page, and `accepted` their browser's `Accept-Language`.
    pub fn choose(&self, chosen: Option<&str>, accepted: &str) -> &Words {
        let best = chosen.and_then(|chosen| self.best(chosen)).or_else(|| self.best(accepted));
        best.or(self.offered.first()).unwrap_or(&self.english)
    }

    /// For a list in the form of `Accept-Language`.
    pub fn best(&self, accepted: &str) -> Option<&Words> {
        let weighed = |range: &str| {
            let (tag, weight) = range.split_once(';').unwrap_or((range, "q=1"));
            let weight: f32 = weight.trim().get(2..)?.parse().ok()?;
            (weight > 0.0).then_some((language_tag(tag).ok()?, weight))
        };
        let mut wanted: Vec<_> = accepted.split(',').take(MAX_ACCEPTED).filter_map(weighed).collect();
        wanted.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let wanted: Vec<_> = wanted.into_iter().map(|(tag, _)| tag).collect();
        let tags: Vec<_> = self.offered.iter().map(Words::tag).collect();
        let best = negotiate_languages(&wanted, &tags, None, NegotiationStrategy::Filtering);
        best.first().and_then(|best| self.offered.iter().find(|words| words.tag() == **best))
    }
}

fn read_folder(folder: &Path, english: &Catalog, offered: &[LanguageIdentifier]) -> Result<Vec<Catalog>> {
    let (what, mut catalogs) = (format!("read --languages-dir {}", folder.display()), vec![]);
    for entry in fs::read_dir(folder).doing(&what)? {
        let path = entry.doing(&what)?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        // Windows hides the .txt that Notepad adds, and macOS leaves ._ files.
        let Some(stem) =
            name.trim_end_matches(".txt").strip_suffix(".ftl").filter(|stem| !stem.starts_with('.'))
        else {
            continue;
        };
        let what = format!("use {}", path.display());
        let tag = language_tag(stem).map_err(|cause| format!("its name {cause}")).doing(&what)?;
        if !offered.iter().any(|listed| tag.matches(listed, true, false)) {
            tracing::warn!("{} is not used, since --languages does not list {tag}", path.display());
            continue;
        }
        let resource = parse(read_text(&path, MAX_FILE_KIB).doing(&what)?).doing(&what)?;
        let catalog = Catalog::new(&tag, resource).doing(&what)?;
        for id in catalog.ids() {
            match english.has(id) {
                true => catalog.check(id, english).doing(&what)?,
                false => tracing::warn!("{} has the message {id}, which no page uses", path.display()),
            }
        }
        catalogs.push(catalog);
    }
    Ok(catalogs)
}

fn parse(text: String) -> Result<FluentResource, String> {
    // Editors indent with tabs, and Fluent does not.
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\t', "    ");
    // Word processors and web pages put no-break spaces around the sign.
    let text = text
        .replace("\u{A0}=", " =")
        .replace("=\u{A0}", "= ")
        .replace("{\u{A0}", "{ ")
        .replace("\u{A0}}", " }");
    let line = |at: usize| 1 + text.bytes().take(at).filter(|byte| *byte == b'\n').count();
    if let Some(at) = text.find(['\u{FFFD}', '\0']) {
        return Err(format!("line {} is not UTF-8 or UTF-16; save the file as UTF-8", line(at)));
    }
    let resource = FluentResource::try_new(text.clone());
    resource.map_err(|(_, errors)| {
        errors.first().map_or_else(String::new, |error| format!("line {}: {error}", line(error.pos.start)))
    })
}

pub(super) fn message_ids(resource: &FluentResource) -> Vec<String> {
    let id = |entry: &Entry<&str>| {
        if let Entry::Message(message) = entry { Some(message.id.name.to_owned()) } else { None }
    };
    resource.entries().filter_map(id).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn languages(tags: &str) -> Languages {
        Languages::load(&tags.split(',').map(|tag| language_tag(tag).unwrap()).collect::<Vec<_>>(), None)
            .unwrap()
    }

    #[test]
    fn every_message_exists_in_every_language_with_the_same_variables() {
        let all = languages("en,de,es,fr");
        let english = &all.english.catalogs()[0];
        for own in all.offered.iter().map(|words| &words.catalogs()[0]) {
            assert_eq!(own.ids().collect::<Vec<_>>(), english.ids().collect::<Vec<_>>(), "{}", own.tag);
            for id in english.ids() {
                assert_eq!((own.check(id, english), english.check(id, own)), (Ok(()), Ok(())), "{}", own.tag);
            }
        }
    }

    #[test]
    fn a_choice_comes_before_the_browser_and_the_browser_before_the_default() {
        let all = languages("fr,en,de-CH");
        for (chosen, accepted, expected) in [
            (None, "", "fr"),
            (None, "*", "fr"),
            (None, "ja, en-GB;q=0.5", "en"),
            (None, "en;q=0.2, de-AT ; Q=0.9", "de-CH"),
            (None, "en;q=0, é;;", "fr"),
            (Some("en"), "de", "en"),
            (Some("es"), "de", "de-CH"),
        ] {
            assert_eq!(all.choose(chosen, accepted).tag().to_string(), expected, "{accepted}");
        }
    }
}
