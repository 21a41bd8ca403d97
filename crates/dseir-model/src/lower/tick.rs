//! The length of a tick, and durations counted in ticks.

use dseir_syntax::ast::{Item, Node};
use dseir_syntax::{Duration, TextRange};

use super::Context;
use crate::{Code, Diagnostic, FileId, Span};

#[derive(Clone, Copy)]
pub(super) enum Tick {
    Missing,
    /// It is wrong or missing, and that has been said.
    Broken,
    Declared(u64, Span),
}

/// Files that import one another may each declare the tick, if they agree.
pub(super) fn declare(cx: &mut Context<'_>, items: &[(FileId, &Node<Item>)]) {
    let mut first_in_file: Option<Span> = None;
    for &(file, node) in items {
        let Item::Tick(literal) = node.kind else { continue };
        cx.enter(file);
        first_in_file.take_if(|first| first.file != file);
        if !cx.only_once(&mut first_in_file, node.range, || "a `tick` in this file".to_owned()) {
            continue;
        }
        let length = Duration::parse(cx.text(literal)).and_then(|duration| match duration {
            Duration::Nanoseconds(ns) if ns > 0 && ns <= i64::MAX as u128 => Some(ns as u64),
            _ => {
                let message = "a tick is a whole number of nanoseconds, from 1 ns to 292 years";
                cx.refuse(Code::InvalidTick, literal, message, "write, for instance, `tick 1us;`")
            }
        });
        match (cx.tick, length) {
            (Tick::Missing, Some(ns)) => cx.tick = Tick::Declared(ns, cx.span(literal)),
            (Tick::Declared(known, earlier), Some(ns)) if known != ns => {
                let message = format!("this tick differs from the {} of an import", cx.text_at(earlier));
                let diagnostic = Diagnostic::new(Code::InvalidTick, cx.span(literal), message);
                let hint = "a file and its imports share one tick: declare it once";
                cx.report(diagnostic.with_hint(hint).with_related(earlier, "the other tick"));
                cx.tick = Tick::Broken;
            }
            (_, None) => cx.tick = Tick::Broken,
            _ => {}
        }
    }
}

impl Context<'_> {
    pub(crate) fn tick_ns(&self) -> Option<u64> {
        match self.tick {
            Tick::Declared(ns, _) => Some(ns),
            Tick::Missing | Tick::Broken => None,
        }
    }

    /// The number of ticks in the duration at `literal`.
    pub(super) fn ticks(&mut self, literal: TextRange) -> Option<i64> {
        let text = self.text(literal);
        let Some(duration) = Duration::parse(text) else { return self.fail() };
        let (tick, declared) = match self.tick {
            Tick::Declared(ns, declared) => (u128::from(ns), self.text_at(declared)),
            Tick::Missing if !self.damaged => {
                self.tick = Tick::Broken;
                let message = format!("`{text}` needs a `tick` to be counted in");
                return self.refuse(Code::InvalidDuration, literal, message, "begin the file with, say, `tick 1us;`");
            }
            Tick::Missing | Tick::Broken => return self.fail(),
        };
        let count = match duration {
            Duration::Nanoseconds(ns) if ns.is_multiple_of(tick) => i64::try_from(ns / tick).ok(),
            Duration::TooLong => None,
            Duration::Nanoseconds(_) | Duration::TooFine => {
                let message = format!("`{text}` is not a whole number of ticks of {declared}");
                return self.refuse(Code::InvalidDuration, literal, message, "round it, or choose a finer `tick`");
            }
        };
        count.or_else(|| {
            let message = "this is more ticks than a 64-bit integer holds";
            self.refuse(Code::InvalidDuration, literal, message, "shorten it, or choose a coarser `tick`")
        })
    }
}
