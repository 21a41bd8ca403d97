//! A line on the terminal for each check that takes long.
//!
//! The checks' own calls bring it up, so a quick check never touches the terminal.

use std::io::{self, IsTerminal};
use std::sync::OnceLock;
use std::time::{Duration, Instant};

use dseir_analysis::Monitor;
use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::interrupt;

const SHOWN_AFTER: Duration = Duration::from_millis(500);

pub(crate) struct Progress {
    /// `None` if standard error is no terminal.
    lines: Option<MultiProgress>,
    started: Instant,
}

/// A bar on the terminal for `total` pieces of work.
pub(crate) fn bar(total: u64, pieces: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {human_pos} of {human_len} {msg}, {eta} left");
    let bar = ProgressBar::new(total).with_style(style.expect("the template is valid"));
    bar.with_message(pieces).with_finish(indicatif::ProgressFinish::AndClear)
}

impl Progress {
    pub(crate) fn new() -> Self {
        Self { lines: io::stderr().is_terminal().then(MultiProgress::new), started: Instant::now() }
    }

    pub(crate) fn watch(&self, mapping: &str) -> Watch<'_> {
        Watch { progress: self, mapping: mapping.to_owned(), started: Instant::now(), line: OnceLock::new() }
    }
}

/// Follows one check, and takes its line away when dropped.
pub(crate) struct Watch<'a> {
    progress: &'a Progress,
    mapping: String,
    started: Instant,
    line: OnceLock<ProgressBar>,
}

impl Watch<'_> {
    fn line(&self) -> Option<&ProgressBar> {
        let lines = self.progress.lines.as_ref().filter(|_| self.progress.started.elapsed() >= SHOWN_AFTER)?;
        Some(self.line.get_or_init(|| {
            let style = ProgressStyle::with_template("{spinner} checking {msg}: {human_pos} states, {elapsed}");
            let line = ProgressBar::hidden().with_style(style.expect("the template is valid"));
            let line = lines.add(line.with_message(self.mapping.clone()).with_elapsed(self.started.elapsed()));
            line.enable_steady_tick(Duration::from_millis(100));
            line
        }))
    }
}

impl Monitor for Watch<'_> {
    /// Methods that count no states still ask this.
    fn cancelled(&self) -> bool {
        if self.line.get().is_none() {
            self.line();
        }
        interrupt::is_requested()
    }

    fn progress(&self, states: u64) {
        if let Some(line) = self.line() {
            line.set_position(states);
        }
    }
}

impl Drop for Watch<'_> {
    fn drop(&mut self) {
        if let Some((line, lines)) = self.line.get().zip(self.progress.lines.as_ref()) {
            line.finish_and_clear();
            lines.remove(line);
        }
    }
}
