//! How long work reports as it goes.

use std::{fmt::Write, time::Duration};

use indicatif::{HumanDuration, ProgressBar, ProgressFinish, ProgressState, ProgressStyle};

use crate::{
    error::{Damage, Error, Result},
    terminal::note,
};

const MAX_SHOWN: u64 = 100;

/// Hears how long work is going, and of each damaged stream that it passes over.
pub trait Observer: Send {
    fn begin(&mut self, events: u64);
    fn advance(&mut self, events: u64);
    fn remark(&mut self, _: &str) {}
    fn found(&mut self, damage: Damage);
}

impl Observer for Vec<Damage> {
    fn begin(&mut self, _: u64) {}

    fn advance(&mut self, _: u64) {}

    fn found(&mut self, damage: Damage) {
        self.push(damage);
    }
}

/// A progress bar on stderr, drawn only when that is a terminal.
pub struct Progress {
    pub(crate) bar: ProgressBar,
    problems: u64,
}

impl Progress {
    pub fn new(doing: &'static str) -> Self {
        let style = ProgressStyle::with_template("{spinner} {msg} {wide_bar} {left}")
            .map_or_else(|_| ProgressStyle::default_bar(), |style| style.with_key("left", left));
        let bar = ProgressBar::no_length().with_style(style).with_message(doing);
        // A walk may sort for a long time before its first event.
        bar.enable_steady_tick(Duration::from_millis(200));
        Self { bar: bar.with_finish(ProgressFinish::AndClear), problems: 0 }
    }

    /// Fails, with these words, if any problem was found.
    pub fn finish(self, failure: &str) -> Result<()> {
        match self.problems {
            0 => Ok(()),
            1 => Err(Error::Failed(format!("{failure}: 1 problem"))),
            many => Err(Error::Failed(format!("{failure}: {many} problems"))),
        }
    }
}

fn left(state: &ProgressState, out: &mut dyn Write) {
    if state.pos() > 0 {
        let _ = write!(out, "{:.0}%, {:#} left", state.fraction() * 100.0, HumanDuration(state.eta()));
    }
}

impl Observer for Progress {
    fn begin(&mut self, events: u64) {
        self.bar.set_length(events);
        self.bar.set_position(0);
    }

    fn advance(&mut self, events: u64) {
        if self.bar.position() == 0 {
            self.bar.reset_eta();
        }
        self.bar.inc(events);
    }

    fn remark(&mut self, text: &str) {
        self.bar.suspend(|| note(text));
    }

    fn found(&mut self, damage: Damage) {
        self.problems += 1;
        if self.problems <= MAX_SHOWN {
            self.bar.suspend(|| note(damage));
        }
    }
}
