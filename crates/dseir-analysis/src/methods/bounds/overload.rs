//! Finds the tasks that fall ever further behind in the run with the shortest gaps and the longest work, by a test of
//! utilisation.
//!
//! It counts only work that is sure to come in that run. It proves no miss: that takes a replayed run. It only ends the
//! search for a worst case that does not exist.

use dseir_model::system::{Policy, TaskId};

use super::activation::least_gap;
use super::demand::exceeds_one;
use super::survey::Survey;
use super::understood;

/// On a processor that runs one job at a time, a task does if it and the tasks that always go before it ask for more
/// than there is. Under `edf` and `llf`, those of its own priority count too, since their old jobs go before its new ones.
pub(super) fn overloaded_tasks(survey: &Survey) -> Vec<TaskId> {
    let mut overloaded = Vec::new();
    for processor in survey.processors.iter().filter(|processor| processor.is_exclusive) {
        let shares: Vec<(TaskId, f64)> =
            processor.tasks.iter().filter_map(|&task| Some((task, certain_share(survey, task)?))).collect();
        let mut above = 0.0;
        for level in shares.chunk_by(|a, b| survey.tasks[a.0].highest == survey.tasks[b.0].highest) {
            let together: f64 = level.iter().map(|(_, share)| share).sum();
            for &(task, share) in level {
                let is_dated = matches!(survey.program.tasks[task].policy, Policy::Edf | Policy::Llf);
                if exceeds_one(above + if is_dated { together } else { share }) {
                    overloaded.push(task);
                }
            }
            above += together;
        }
    }
    overloaded
}

/// The part of its processor that a task asks for in that run, if nothing but the processor can hold it back.
fn certain_share(survey: &Survey, id: TaskId) -> Option<f64> {
    let (task, profile) = (&survey.system().tasks[id], &survey.tasks[id]);
    let gap = least_gap(task.timer.as_ref()?.arrivals)?;
    let work = survey.program.tasks[id].constant_duration.map_or(profile.shape.work.min, |duration| duration.max);
    let is_certain = profile.features.is_within(understood::OVERLOAD)
        && profile.lowest == profile.highest
        && survey.sole_processor(id).is_some_and(|processor| survey.needs_only(id, processor));
    is_certain.then(|| work as f64 / gap as f64)
}
