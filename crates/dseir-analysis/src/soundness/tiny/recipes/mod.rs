//! For each feature, a way to add it to a sketch so that it affects the rest.
//!
//! A new feature needs one line in one of these files. A recipe may give up, break a static rule or undo another:
//! the sketch is then thrown away, and another is tried. If it changes which job runs when, list it in `SCHEDULING` too.

mod background;
mod data;
mod messages;
mod properties;
mod resources;
mod schedulers;
mod steps;
mod streams;
mod timers;
mod urgency;

use dseir_model::system::Feature;

use super::sketch::Sketch;

pub(super) type Recipe = (Feature, fn(&mut Sketch) -> Option<()>);

/// In the order in which they are applied: what adds tasks and takes timers away comes first.
pub(super) fn all() -> impl Iterator<Item = &'static Recipe> {
    [messages::RECIPES, resources::RECIPES, timers::RECIPES, steps::RECIPES]
        .into_iter()
        .chain([data::RECIPES, properties::RECIPES, streams::RECIPES, urgency::RECIPES, schedulers::RECIPES])
        .flatten()
}

/// Sets a clause, as the last thing that a recipe does.
fn set(clauses: &mut super::sketch::Clauses, keyword: &'static str, rest: impl ToString) -> Option<()> {
    clauses.insert(keyword, rest.to_string());
    Some(())
}
