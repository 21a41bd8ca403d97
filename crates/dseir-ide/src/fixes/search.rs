//! The search for one kind of fix: its trials, its share of the work, and the ways to walk a number.

use std::cell::{Cell, RefCell};
use std::sync::Arc;

use dseir_analysis::{Outcome, Reason, Report, Verdict};
use dseir_model::system::{System, TaskId};

use super::change::Change;
use super::context::Context;
use super::trial::{Trial, check_within};
use crate::{Edit, Subject};

/// The long rounds of a check that one trial may take, and that all trials of one kind may.
const ROUNDS_FOR_A_TRIAL: u32 = 6;
const ROUNDS_FOR_A_KIND: u32 = 12;

pub(super) struct Cure {
    pub(super) change: Change,
    pub(super) trial: Arc<Trial>,
}

/// Edits, and their trial unless they make an error.
type Tried = (Vec<Edit>, Option<Arc<Trial>>);

pub(super) struct Search<'a> {
    pub(super) context: &'a Context<'a>,
    /// Whether a cure must make the mapping schedulable.
    wants_all: Cell<bool>,
    rounds_for_a_trial: Cell<u32>,
    rounds_left: Cell<u32>,
    was_cut_short: Cell<bool>,
    tried: RefCell<Vec<Tried>>,
}

impl<'a> Search<'a> {
    pub(super) fn new(context: &'a Context<'a>, patience: u32) -> Self {
        Self {
            context,
            wants_all: Cell::new(false),
            rounds_for_a_trial: Cell::new(ROUNDS_FOR_A_TRIAL.saturating_mul(patience)),
            rounds_left: Cell::new(ROUNDS_FOR_A_KIND.saturating_mul(patience)),
            was_cut_short: Cell::new(false),
            tried: RefCell::default(),
        }
    }

    /// The cure of `kind`, for the whole mapping if there is one, and whether more patience might find one.
    pub(super) fn run(self, kind: super::Kind) -> (Option<Cure>, bool) {
        let Some(cure) = kind(&self) else { return (None, self.was_cut_short.get()) };
        let is_partial = cure.trial.report.verdict == Verdict::Unschedulable || !cure.trial.endless.is_empty();
        self.wants_all.set(true);
        (is_partial.then(|| kind(&self)).flatten().or(Some(cure)), false)
    }

    pub(super) fn wants_all(&self) -> bool {
        self.wants_all.get()
    }

    /// Whether `task` is late and must not stay so.
    pub(super) fn must_cure(&self, task: TaskId) -> bool {
        self.context.subject == Subject::Task(task)
            || (self.wants_all() && self.context.checked.report.tasks[task].outcome == Outcome::Fails)
    }

    /// For a kind that needs few trials and is the last resort: only the time limits them.
    pub(super) fn take_all_the_time(&self) {
        self.rounds_for_a_trial.set(u32::MAX);
        self.rounds_left.set(u32::MAX);
    }

    fn check(&self, system: &System) -> Report {
        let allowed = self.rounds_for_a_trial.get().min(self.rounds_left.get());
        let (report, taken) = check_within(self.context, system, allowed);
        self.rounds_left.set(self.rounds_left.get().saturating_sub(taken));
        self.was_cut_short.set(self.was_cut_short.get() || report.reason == Some(Reason::Cancelled));
        report
    }

    /// `None` if the change makes an error, or the search must end.
    pub(super) fn attempt(&self, change: &Change) -> Option<Arc<Trial>> {
        let edits = change.edits();
        if let Some((_, known)) = self.tried.borrow().iter().find(|(tried, _)| *tried == edits) {
            return known.clone();
        }
        if self.rounds_left.get() == 0 {
            self.was_cut_short.set(true);
            return None;
        }
        if self.context.time_left().is_none() || !Change::can_apply(&edits) {
            return None;
        }
        let trial = Trial::begin(self.context, &edits).map(|mut trial| {
            let is_too_little = self.wants_all() && trial.report.verdict == Verdict::Unschedulable;
            if !is_too_little && !trial.is_refuted(self.context) && !trial.is_decided(self.context) {
                trial.update(self.context, self.check(&trial.system));
            }
            Arc::new(trial)
        });
        self.tried.borrow_mut().push((edits, trial.clone()));
        trial
    }

    pub(super) fn cure(&self, change: Change) -> Option<Cure> {
        let trial = self.attempt(&change).filter(|trial| trial.is_schedulable() || !self.wants_all())?;
        trial.cures(self.context, |system| self.check(system)).then_some(Cure { change, trial })
    }

    pub(super) fn first(&self, changes: impl IntoIterator<Item = Change>) -> Option<Cure> {
        changes.into_iter().find_map(|change| self.cure(change))
    }

    /// Moves a cure towards the value that `fails`, until the next value is no cure.
    pub(super) fn bisect(&self, mut fails: i64, mut best: (i64, Cure), change: impl Fn(i64) -> Change) -> (i64, Cure) {
        while best.0.abs_diff(fails) > 1 {
            let middle = fails.midpoint(best.0);
            match self.cure(change(middle)) {
                Some(cure) => best = (middle, cure),
                None => fails = middle,
            }
        }
        best
    }

    /// Doubles the value that `fails`, at most `doublings` times, until it is a cure; then bisects the last step.
    pub(super) fn double(&self, mut fails: i64, doublings: u32, change: impl Fn(i64) -> Change) -> Option<Cure> {
        for _ in 0..doublings {
            let value = fails.checked_mul(2)?.max(1);
            match self.cure(change(value)) {
                Some(cure) => return Some(self.bisect(fails, (value, cure), change).1),
                None => fails = value,
            }
        }
        None
    }

    /// The cure that `parts` make together, less each part that it can do without.
    pub(super) fn fewest<T: Clone>(&self, mut parts: Vec<T>, change: impl Fn(&[T]) -> Option<Change>) -> Option<Cure> {
        const MOST_LEFT_OUT: usize = 16;
        let mut best = self.cure(change(&parts)?)?;
        for index in (0..parts.len()).rev().take(MOST_LEFT_OUT) {
            let mut fewer = parts.clone();
            fewer.remove(index);
            let cure = change(&fewer).and_then(|change| self.cure(change));
            if let Some(cure) = cure.filter(|cure| cure.trial.failures() <= best.trial.failures()) {
                (parts, best) = (fewer, cure);
            }
        }
        Some(best)
    }
}
