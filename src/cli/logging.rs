//! Logs, on stderr. Ours alone: libraries log what they parse, and that includes credentials.

use std::io::{self, IsTerminal};

use clap::ValueEnum;
use keyledger_proofs::terminal::note;
use tracing::{Event, Level, Subscriber, field::Field, level_filters::LevelFilter};
use tracing_subscriber::{
    Layer,
    filter::Targets,
    layer::{Context, SubscriberExt},
    util::SubscriberInitExt,
};

use crate::ANNOUNCEMENTS;

#[derive(Clone, Copy, ValueEnum)]
pub enum LogFormat {
    Text,
    Json,
}

pub fn for_server(format: LogFormat, level: LevelFilter) {
    let lines = tracing_subscriber::fmt::layer().with_writer(io::stderr).with_target(false);
    let lines = match format {
        LogFormat::Text => lines.with_ansi(io::stderr().is_terminal()).boxed(),
        LogFormat::Json => lines.json().flatten_event(true).with_span_list(false).boxed(),
    };
    tracing_subscriber::registry().with(lines).with(ours(level)).init();
}

pub fn for_command() {
    tracing_subscriber::registry().with(Notes).with(ours(LevelFilter::WARN)).init();
}

fn ours(level: LevelFilter) -> Targets {
    Targets::new().with_target("keyledger", level).with_target(ANNOUNCEMENTS, Level::INFO)
}

/// The message alone, like a command's other lines.
struct Notes;

impl<S: Subscriber> Layer<S> for Notes {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let prefix = if *event.metadata().level() == Level::INFO { "" } else { "warning: " };
        event.record(&mut |field: &Field, value: &dyn std::fmt::Debug| {
            if field.name() == "message" {
                note(format_args!("{prefix}{value:?}"));
            }
        });
    }
}
