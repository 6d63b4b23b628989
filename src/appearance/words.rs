//! One language's messages, as text or as part of a page. A message is never markup, and users' text is never
//! part of a message: Fluent leaves a mark where each belongs, and it is put there afterwards.

use std::{collections::BTreeSet, sync::Arc};

use fluent_bundle::{
    FluentArgs, FluentError, FluentResource,
    concurrent::FluentBundle,
    resolver::{ResolverError, errors::ReferenceKind},
};
use maud::{Markup, html};
use unic_langid::{CharacterDirection, LanguageIdentifier};

use super::languages::message_ids;
use crate::error::{Doing, Result};

const MARK: char = '\u{1}';

/// `say!(words, "codes-left", count = 3)` gives markup.
macro_rules! say {
    ($words:expr, $id:expr $(, $name:ident = $value:expr)* $(,)?) => {
        $words.markup($id, &[$((stringify!($name), $value.into())),*])
    };
}
pub(crate) use say;

pub enum Variable {
    Count(u64),
    Text(String),
    Markup(Markup),
}

/// One file's messages.
#[derive(Clone)]
pub(super) struct Catalog {
    pub tag: LanguageIdentifier,
    ids: Arc<[String]>,
    bundle: Arc<FluentBundle<FluentResource>>,
}

#[derive(Clone)]
pub struct Words {
    tag: LanguageIdentifier,
    /// In the order to try them.
    catalogs: Arc<[Catalog]>,
}

impl Catalog {
    pub fn new(tag: &LanguageIdentifier, resource: FluentResource) -> Result<Self> {
        let (ids, mut bundle) =
            (message_ids(&resource).into(), FluentBundle::new_concurrent(vec![tag.clone()]));
        bundle.set_use_isolating(false);
        let first = |errors: Vec<FluentError>| errors.first().map(ToString::to_string).unwrap_or_default();
        bundle.add_resource(resource).map_err(first).doing("load its messages")?;
        Ok(Self { tag: tag.clone(), ids, bundle: bundle.into() })
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.ids.iter().map(String::as_str)
    }

    pub fn has(&self, id: &str) -> bool {
        self.bundle.has_message(id)
    }

    /// A message has the variables that the `original` has. It may do without two, which tell the customer nothing new.
    pub fn check(&self, id: &str, original: &Self) -> Result<(), String> {
        let (own, given) = (self.needs(id), original.needs(id));
        let dropped = given.difference(&own).find(|name| !["$count", "$product"].contains(&name.as_str()));
        match (own.difference(&given).next(), dropped) {
            (Some(name), _) => Err(format!("the message {id} uses {name}, which it is not given")),
            (_, Some(name)) => Err(format!("the message {id} must show {name}")),
            _ => Ok(()),
        }
    }

    /// What is missing when it is given nothing.
    fn needs(&self, id: &str) -> BTreeSet<String> {
        let name = |error| match error {
            FluentError::ResolverError(ResolverError::Reference(ReferenceKind::Variable { id })) => {
                format!("${id}")
            }
            other => format!("something else ({other})"),
        };
        self.format(id, &FluentArgs::new()).into_iter().flat_map(|(_, errors)| errors).map(name).collect()
    }

    fn format(&self, id: &str, variables: &FluentArgs) -> Option<(String, Vec<FluentError>)> {
        let (pattern, mut errors) = (self.bundle.get_message(id)?.value()?, vec![]);
        Some((self.bundle.format_pattern(pattern, Some(variables), &mut errors).into_owned(), errors))
    }
}

impl Words {
    pub(super) fn new(tag: LanguageIdentifier, catalogs: Vec<Catalog>) -> Self {
        Self { tag, catalogs: catalogs.into() }
    }

    pub(super) fn catalogs(&self) -> &[Catalog] {
        &self.catalogs
    }

    pub fn tag(&self) -> &LanguageIdentifier {
        &self.tag
    }

    pub fn direction(&self) -> &'static str {
        if self.tag.character_direction() == CharacterDirection::RTL { "rtl" } else { "ltr" }
    }

    /// The language that this message is really in.
    pub fn language_of(&self, id: &str) -> &LanguageIdentifier {
        self.catalogs.iter().find(|catalog| catalog.has(id)).map_or(&self.tag, |catalog| &catalog.tag)
    }

    pub fn text(&self, id: &str) -> String {
        self.plain(id, &[])
    }

    /// For a message with no variables but counts.
    pub fn plain(&self, id: &str, variables: &[(&str, Variable)]) -> String {
        let mut given = FluentArgs::new();
        for (name, variable) in variables {
            match variable {
                Variable::Count(count) => given.set(*name, *count),
                _ => given.set(*name, format!("{MARK}{name}{MARK}")),
            }
        }
        let mut formatted = self.catalogs.iter().filter_map(|catalog| catalog.format(id, &given));
        formatted.find(|(_, errors)| errors.is_empty()).map_or_else(|| id.to_owned(), |(text, _)| text)
    }

    pub fn markup(&self, id: &str, variables: &[(&str, Variable)]) -> Markup {
        let text = self.plain(id, variables);
        let message = html! {
            @for (n, part) in text.split(MARK).enumerate() {
                @match variables.iter().find(|(name, _)| n % 2 == 1 && *name == part) {
                    Some((_, Variable::Text(text))) => bdi { (text) },
                    Some((_, Variable::Markup(markup))) => (markup),
                    _ => (part),
                }
            }
        };
        // A message that fell back keeps its own direction, and its own voice in a screen reader.
        let language = self.language_of(id);
        if language.language == self.tag.language {
            message
        } else {
            html! { bdi lang=(language) { (message) } }
        }
    }
}

impl From<u64> for Variable {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<&str> for Variable {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<Markup> for Variable {
    fn from(markup: Markup) -> Self {
        Self::Markup(markup)
    }
}
