//! What is known of one part.
//!
//! It has two sides. Only a replay adds a run (`runs`), and methods add proofs (`proofs`). Where a run contradicts a
//! proof, the run is believed.

mod liveness;
mod proofs;
mod runs;

use std::sync::Arc;

use dseir_model::system::{Property, TaskId};

use super::report::{Method, Outcome};
use super::witness::Evidence;
use crate::semantics::fault::{Fault, Reason, Unbounded};
use crate::semantics::program::{Goal, Program};
pub(crate) use proofs::Refutation;

#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub(crate) program: Arc<Program>,
    goals: Vec<Finding>,
    faults: Vec<(Fault, Evidence)>,
    /// At most one run for each.
    endless_runs: Vec<(Unbounded, Evidence)>,
    /// The method that proved that no run has a fault.
    fault_free: Option<Method>,
    /// At most one for each method, whose proofs are no longer taken.
    refutations: Vec<Refutation>,
    /// What seems to keep the searches from ending.
    pub(crate) obstacle: Option<Reason>,
    /// Whether an exact question also asks that every port is bounded.
    pub(crate) asks_for_queues: bool,
}

#[derive(Clone, Debug, Default)]
struct Finding {
    /// The longest measurement that ended in a run.
    worst_run: Option<(i64, Evidence)>,
    /// A run that is late, or in which an `always` is false or a `possible` true, with how bad it is.
    counterexample: Option<((bool, i64), Evidence)>,
    /// No measurement is longer, and each one ends.
    bound: Option<(i64, Method)>,
    /// The method that proved that there is no counterexample.
    proved_safe: Option<Method>,
    /// The method that proved that no measurement ever ends.
    proved_unmeasured: Option<Method>,
    /// The method that proved that none even begins.
    proved_idle: Option<Method>,
    /// For a task, the method that proved that some number of tokens is never exceeded in its ports.
    queues_bounded: Option<Method>,
    /// For a task, whether a run has tokens that wait for its previous job.
    has_queued: bool,
    /// Whether a measurement seems never to end. This claims nothing: it only stops the search for a worst case.
    seems_unbounded: bool,
    /// Whether nobody asks for the outcome any more.
    outcome_is_waived: bool,
}

/// What a check still wants to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Question {
    /// Worst cases too, and not only outcomes.
    pub(crate) exact: bool,
    /// Whether a run can fault.
    pub(crate) faults: bool,
}

impl Findings {
    pub(crate) fn new(program: Arc<Program>) -> Self {
        let goals = vec![Finding::default(); program.goal_count()];
        Self {
            program,
            goals,
            faults: Vec::new(),
            endless_runs: Vec::new(),
            asks_for_queues: false,
            fault_free: None,
            refutations: Vec::new(),
            obstacle: None,
        }
    }

    pub(crate) fn goals(&self) -> std::ops::Range<Goal> {
        0..self.goals.len()
    }

    /// The length beyond which every measurement of `goal` is late, if that is the same for all.
    pub(crate) fn constant_limit(&self, goal: Goal) -> Option<i64> {
        match self.program.property(goal) {
            None => self.program.system.tasks[goal].deadline.as_ref()?.constant(),
            Some(Property::Eventually { within, .. }) => Some(within.unwrap_or(i64::MAX)),
            Some(property) => property.within(),
        }
    }

    /// Whether the goal has a worst case to report.
    pub(crate) fn is_measured(&self, goal: Goal) -> bool {
        self.program.property(goal).is_none_or(Property::is_measured)
    }

    /// The outcome, if no run has a fault. It is open until there is a run or a proof.
    pub(crate) fn outcome(&self, goal: Goal) -> Outcome {
        let (with_counterexample, if_safe) = match self.program.property(goal) {
            None if self.program.system.tasks[goal].deadline.is_none() => return Outcome::Unconstrained,
            Some(property) if property.is_unconstrained() => return Outcome::Unconstrained,
            Some(Property::Possible(_)) => (Outcome::Holds, Outcome::Fails),
            None
            | Some(
                Property::Latency { .. }
                | Property::Always(_)
                | Property::Eventually { .. }
                | Property::Chain(_)
                | Property::Throughput { .. },
            ) => (Outcome::Fails, Outcome::Holds),
        };
        match (self.counterexample(goal), self.proved_safe(goal)) {
            (Some(_), _) => with_counterexample,
            (None, Some(_)) => if_safe,
            (None, None) => Outcome::Inconclusive,
        }
    }

    /// Whether there is no finite worst case to find: no measurement ends, or one seems not to.
    pub(crate) fn has_no_worst_case(&self, goal: Goal) -> bool {
        self.goals[goal].seems_unbounded || self.goals[goal].proved_unmeasured.is_some()
    }

    pub(crate) fn is_exact(&self, goal: Goal) -> bool {
        !self.is_measured(goal)
            || self.has_no_worst_case(goal)
            || self.bound(goal).is_some_and(|bound| self.seen(goal) >= Some(bound))
    }

    pub(crate) fn is_open(&self, goal: Goal, question: Question) -> bool {
        (self.outcome(goal) == Outcome::Inconclusive && !self.goals[goal].outcome_is_waived)
            || (question.exact && !self.is_exact(goal))
    }

    pub(crate) fn open_goals(&self, question: Question) -> Vec<bool> {
        self.goals().map(|goal| self.is_open(goal, question)).collect()
    }

    pub(crate) fn asks_for_faults(&self, question: Question) -> bool {
        question.faults && self.fault_free.is_none() && self.faults.is_empty()
    }

    /// Whether something is open that concerns every task, whatever the goals.
    pub(crate) fn asks_about_all_tasks(&self, question: Question) -> bool {
        let has_open_queue = || self.unsettled().any(|open| matches!(open, Unbounded::Port(..)));
        self.asks_for_faults(question) || (question.exact && self.asks_for_queues && has_open_queue())
    }

    pub(crate) fn answers(&self, question: Question) -> bool {
        !self.asks_about_all_tasks(question) && !self.goals().any(|goal| self.is_open(goal, question))
    }

    pub(crate) fn is_unschedulable(&self) -> bool {
        !self.faults.is_empty() || (0..self.program.tasks.len()).any(|task| self.counterexample(task).is_some())
    }

    /// Stops asking whether the goal holds.
    pub(crate) fn waive_outcome(&mut self, goal: Goal) {
        self.goals[goal].outcome_is_waived = true;
    }

    /// Stops asking for the worst case of a goal, as when some measurement of it does not end.
    pub(crate) fn waive_worst_case(&mut self, goal: Goal) {
        self.goals[goal].seems_unbounded = true;
    }

    /// Gives up on the worst case of a task that falls ever further behind.
    pub(crate) fn note_backlog(&mut self, task: TaskId) {
        if self.bound(task.index()).is_none() {
            self.waive_worst_case(task.index());
        }
        self.obstacle.get_or_insert(Reason::BacklogGrows(task));
    }

    /// Adds what another copy has found. On a tie, this one's finding stays.
    pub(crate) fn absorb(&mut self, other: &Self) {
        self.absorb_runs(other);
        self.absorb_proofs(other);
        for (own, theirs) in self.goals.iter_mut().zip(&other.goals) {
            own.seems_unbounded |= theirs.seems_unbounded;
        }
        self.obstacle = self.obstacle.or(other.obstacle);
    }
}
