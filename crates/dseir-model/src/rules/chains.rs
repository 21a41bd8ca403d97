//! A `->` in a chain needs tokens to follow, and no task under `let` at either end.

use crate::system::{Link, Property};
use crate::{Code, Diagnostic, Mapping};

pub(super) fn check(mapping: &Mapping, errors: &mut Vec<Diagnostic>) {
    let (tasks, name) = (&mapping.system.tasks, |task| &mapping.tasks[task as usize].name);
    for (property, info) in mapping.system.properties.iter().zip(&mapping.properties) {
        let Property::Chain(chain) = property else { continue };
        for ((&link, &span), &[from, to]) in chain.links.iter().zip(&info.links).zip(chain.tasks.array_windows()) {
            if link == Link::Sampled {
                continue;
            }
            let sends = tasks[from].receivers().contains(&to);
            let (message, hint) = match [from, to].into_iter().find(|&task| tasks[task].logical_execution_time) {
                Some(task) => (
                    format!("`{}` is under `let`, so its data does not travel on tokens", name(task.0)),
                    "write `~>`, or remove `let` from its `map` line",
                ),
                None if sends => continue,
                None => (
                    format!("`{}` sends no tokens to `{}`", name(from.0), name(to.0)),
                    "write `~>` for a value that is read when needed, or name every task that the tokens pass",
                ),
            };
            errors.push(Diagnostic::new(Code::InvalidChain, span, message).with_hint(hint).with_suggestion(span, "~>"));
        }
    }
}
