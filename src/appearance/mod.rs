//! How the pages look and what language they speak: all that a company can set without a rebuild. Every file
//! is read and checked once, at the start.
//!
//! | File | Holds |
//! |---|---|
//! | `languages`, `words` | Loading and choosing a language, and putting its messages into a page |
//! | `colors`, `files` | A company's colours, and its logo, favicon and stylesheet |

mod colors;
mod files;
mod languages;
mod words;

use std::path::PathBuf;

use clap::Args;
use csscolorparser::Color;
use unic_langid::LanguageIdentifier;
use url::Url;

pub(crate) use self::words::say;
pub use self::{
    files::Asset,
    languages::{Languages, language_tag},
    words::Words,
};
use crate::error::Result;

#[derive(Args, Clone)]
#[command(next_help_heading = "Pages", about = None, long_about = None)]
pub struct PageSettings {
    /// The languages of customers' pages, the first being the default. Built in: en, de, es, fr
    #[arg(long, env = "KEYLEDGER_LANGUAGES", value_name = "TAGS", default_value = "en", value_delimiter = ',', value_parser = language_tag)]
    languages: Vec<LanguageIdentifier>,
    /// A folder of Fluent files, such as de.ftl, that add a language or override its messages
    #[arg(long, env = "KEYLEDGER_LANGUAGES_DIR", value_name = "DIR")]
    languages_dir: Option<PathBuf>,

    /// An SVG, PNG, JPEG or WebP file, shown in place of the product's name
    #[arg(long, env = "KEYLEDGER_LOGO", value_name = "FILE")]
    logo: Option<PathBuf>,
    /// The logo for dark mode [default: --logo]
    #[arg(long, env = "KEYLEDGER_DARK_LOGO", value_name = "FILE", requires = "logo")]
    dark_logo: Option<PathBuf>,
    /// An SVG, PNG or ICO file for the browser's tab
    #[arg(long, env = "KEYLEDGER_FAVICON", value_name = "FILE")]
    favicon: Option<PathBuf>,
    /// A CSS file that is applied after keyledger's own
    #[arg(long, env = "KEYLEDGER_STYLESHEET", value_name = "FILE")]
    stylesheet: Option<PathBuf>,

    /// The colour of buttons and links, such as '#0b5cad'
    #[arg(long, env = "KEYLEDGER_COLOR", value_name = "COLOR", value_parser = colors::parse)]
    color: Option<Color>,
    /// The same in dark mode [default: --color, made light enough to read]
    #[arg(long, env = "KEYLEDGER_DARK_COLOR", value_name = "COLOR", value_parser = colors::parse)]
    dark_color: Option<Color>,
    /// The colour behind the page
    #[arg(long, env = "KEYLEDGER_BACKGROUND", value_name = "COLOR", value_parser = colors::parse)]
    background: Option<Color>,
    /// The same in dark mode
    #[arg(long, env = "KEYLEDGER_DARK_BACKGROUND", value_name = "COLOR", value_parser = colors::parse)]
    dark_background: Option<Color>,

    /// Where the link to help leads
    #[arg(long, env = "KEYLEDGER_HELP_URL", value_name = "URL", value_parser = link)]
    help_url: Option<Url>,
    /// Where the link to your terms leads
    #[arg(long, env = "KEYLEDGER_TERMS_URL", value_name = "URL", value_parser = link)]
    terms_url: Option<Url>,
    /// Where the link to your privacy notice leads
    #[arg(long, env = "KEYLEDGER_PRIVACY_URL", value_name = "URL", value_parser = link)]
    privacy_url: Option<Url>,
}

pub struct Appearance {
    pub languages: Languages,
    /// Each with the id of its message.
    pub links: Vec<(&'static str, Url)>,
    /// By their names under `/assets/`.
    assets: Vec<(&'static str, Asset)>,
}

impl Appearance {
    pub fn load(settings: &PageSettings) -> Result<Self> {
        let images =
            [("logo", &settings.logo), ("dark-logo", &settings.dark_logo), ("favicon", &settings.favicon)];
        let mut assets = vec![];
        for (name, path) in images {
            assets.extend(
                path.as_deref().map(|path| files::image(name, path)).transpose()?.map(|image| (name, image)),
            );
        }
        let own = settings.stylesheet.as_deref().map(files::stylesheet).transpose()?;
        let sheets = [("colors.css", colors::stylesheet(settings)), ("extra.css", own)];
        assets.extend(sheets.into_iter().filter_map(|(name, css)| Some((name, Asset::css(css?)))));

        let links = [
            ("link-help", &settings.help_url),
            ("link-terms", &settings.terms_url),
            ("link-privacy", &settings.privacy_url),
        ];
        Ok(Self {
            languages: Languages::load(&settings.languages, settings.languages_dir.as_deref())?,
            links: links.into_iter().filter_map(|(id, url)| Some((id, url.clone()?))).collect(),
            assets,
        })
    }

    pub fn asset(&self, name: &str) -> Option<&Asset> {
        self.assets.iter().find(|(own, _)| *own == name).map(|(_, asset)| asset)
    }
}

fn link(text: &str) -> Result<Url, &'static str> {
    let url =
        Url::parse(text.trim()).ok().filter(|url| ["https", "http", "mailto", "tel"].contains(&url.scheme()));
    url.ok_or("give a whole address that begins with https://, http://, mailto: or tel:")
}
