//! The least `within` of a property that is proved to hold.

use dseir_model::system::Property;

use super::change::Change;
use super::number::{Number, Shared};
use super::search::{Cure, Search};
use super::title::exact_worst;
use crate::Subject;
use crate::wording::count;

const MAX_DOUBLINGS: u32 = 10;

pub(super) fn least(search: &Search) -> Option<Cure> {
    let context = search.context;
    let Subject::Property(id) = context.subject else { return None };
    let (what, written) = match context.system().properties[id] {
        _ if search.wants_all() || !context.checked.report.faults.is_empty() => return None,
        Property::Latency { from, to, within } => {
            (format!("from {} to {}", context.name(from), context.name(to)), within)
        }
        Property::Eventually { within, .. } => ("for the assertion".to_owned(), within?),
        Property::Chain(ref chain) => {
            let (first, last) = (context.name(*chain.tasks.first()?), context.name(*chain.tasks.last()?));
            (format!("for the {} from {first} to {last}", chain.measure.keyword()), chain.within?)
        }
        Property::Throughput { task, jobs, within } => {
            (format!("for {} of {}", count(jobs.unsigned_abs(), "job"), context.name(task)), within?)
        }
        Property::Always(_) | Property::Possible(_) => return None,
    };
    let (clause, answer) = (context.mapping().properties[id].within?, &context.checked.report.properties[id]);
    let fails = answer.worst_seen.map_or(written, |seen| written.max(seen - 1));
    if answer.worst_bound.is_some() {
        search.take_all_the_time();
    }
    Shared::either(|shared| {
        let number = Number::at(context, clause.value, shared);
        let set =
            |bound| Change::new(format!("Allow {} {what}", context.checked.units.time(bound))).set(&number, bound);
        match (exact_worst(answer), answer.worst_bound) {
            (Some(worst), _) => search.cure(set(worst)),
            (None, Some(bound)) => Some(search.bisect(fails, (bound, search.cure(set(bound))?), set).1),
            (None, None) => search.double(fails, MAX_DOUBLINGS, set),
        }
    })
}
