//! Data abstraction: answers for a system from a simpler one that has all its runs (after the Octopus thesis, chapters 6
//! to 8).
//!
//! `ranges` bounds the data, `plan` picks what to keep of it, and `transform` replaces the rest by choices. Each such
//! abstraction is an [`Attempt`] with a solver of its own. One that fails or does not end is followed by one that keeps
//! more; the last resort is the real data, which the other methods are working on all along.

mod attempt;
mod build;
mod concretise;
mod plan;
mod prune;
#[cfg(test)]
mod tests;
mod transform;
mod translate;
mod value_ranges;
mod written;

use dseir_model::intervals::Set;
use dseir_model::system::{Features, System};

use crate::methods::engine::{Engine, NewSubsolver, Turn};
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::program::Program;
use attempt::Attempt;
use plan::{Level, Precision};
pub use value_ranges::{ValueRange, fitness, value_ranges, watch_values};
pub use written::{DataFree, data_free};

/// The features for which the argument in `transform` has been checked.
pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;
const _: () = assert!(UNDERSTANDS.is_within(crate::semantics::ranges::UNDERSTANDS));

pub(crate) struct DataAbstraction {
    new_solver: NewSubsolver,
    attempts: Vec<Attempt>,
    /// How many of [`Level::REFINEMENTS`] have been considered.
    levels: usize,
    plans: Vec<Vec<Precision>>,
}

/// How far each attempt gets before the next one joins it.
const HEAD_START: Effort = MILLISECOND;

fn has_data(system: &System) -> bool {
    let sends_values = |task: &dseir_model::system::Task| {
        let values = task.messages().into_iter().map(|message| &message.value);
        values.chain(task.ports.iter().flat_map(|port| &port.init)).any(|value| value.constant() != Some(0))
    };
    !system.globals.is_empty()
        || system.tasks.iter().any(|task| !task.params.is_empty() || !task.locals.is_empty() || sends_values(task))
}

impl DataAbstraction {
    pub(crate) fn new(new_solver: NewSubsolver) -> Self {
        Self { new_solver, attempts: Vec::new(), levels: 0, plans: Vec::new() }
    }

    /// Considers the next level, and begins an attempt if that gives a new abstraction.
    fn refine(&mut self, program: &Program, quota: &mut Quota) {
        if self.levels == 0 && !has_data(&program.system) {
            self.levels = Level::REFINEMENTS.len();
            return;
        }
        let (level, ranges) = (Level::REFINEMENTS[self.levels], program.ranges());
        let (precisions, effort) = plan::plan(&program.system, ranges, level);
        quota.owe(effort + if self.levels == 0 { ranges.effort } else { 0 });
        self.levels += 1;
        let is_kept = |(precision, values): (&Precision, &_)| *precision == Precision::Exact || Set::size(*values) <= 1;
        if level != Level::Nothing && precisions.iter().zip(&ranges.values).all(is_kept) {
            self.levels = Level::REFINEMENTS.len();
        } else if !self.plans.contains(&precisions) {
            let abstraction = transform::transform(program, &precisions, level);
            quota.owe(abstraction.effort);
            self.attempts.push(Attempt::new(abstraction, program.endless, self.new_solver));
            self.plans.push(precisions);
        }
    }
}

impl Engine for DataAbstraction {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn {
        while !findings.answers(question) {
            let least_served = (0..self.attempts.len()).min_by_key(|&index| self.attempts[index].charged);
            let is_time_to_refine = least_served.is_none_or(|index| self.attempts[index].charged >= HEAD_START);
            if is_time_to_refine && self.levels < Level::REFINEMENTS.len() {
                self.refine(&std::sync::Arc::clone(&findings.program), quota);
            } else if let Some(index) = least_served {
                if !self.attempts[index].advance(findings, question, quota) {
                    self.attempts.remove(index);
                }
            } else {
                break;
            }
            if quota.left() == 0 {
                return Turn::Busy;
            }
        }
        Turn::Idle
    }

    fn memory(&self) -> usize {
        self.attempts.iter().map(Attempt::memory).sum()
    }

    fn shed(&mut self) {
        if let Some(largest) = (0..self.attempts.len()).max_by_key(|&index| self.attempts[index].memory()) {
            self.attempts.remove(largest);
        }
    }
}
