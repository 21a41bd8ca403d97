//! What a search has met so far, and where.

use std::mem::{Discriminant, discriminant};

use super::graph::Place;
use crate::results::findings::Findings;
use crate::results::report::Method;
use crate::semantics::fault::Fault;
use crate::semantics::program::Goal;

pub(super) struct Tally {
    goals: Vec<GoalTally>,
    cap: i64,
    fault_kinds: Vec<Discriminant<Fault>>,
    /// Failures that have not been replayed yet; a fault has no goal.
    news: Vec<(Option<Goal>, Place)>,
}

#[derive(Clone, Default)]
struct GoalTally {
    worst: Option<i64>,
    /// Where `worst` was met, until it has been replayed.
    place: Option<Place>,
    is_shown: bool,
    has_begun: bool,
    /// Whether a measurement went on up to the cap, or for ever.
    is_unbounded: bool,
}

impl Tally {
    pub(super) fn new(goals: usize, cap: i64) -> Self {
        Self { goals: vec![GoalTally::default(); goals], cap, fault_kinds: Vec::new(), news: Vec::new() }
    }

    #[inline]
    pub(super) fn ended(&mut self, goal: Goal, length: i64, limit: Option<i64>, place: impl Fn() -> Place) {
        if Some(length) > self.goals[goal].worst {
            (self.goals[goal].worst, self.goals[goal].place) = (Some(length), Some(place()));
        }
        self.lasts(goal, length, limit, place);
    }

    /// Notes a measurement that is at least `length` long.
    #[inline]
    pub(super) fn lasts(&mut self, goal: Goal, length: i64, limit: Option<i64>, place: impl Fn() -> Place) {
        self.goals[goal].has_begun = true;
        self.goals[goal].is_unbounded |= length >= self.cap;
        if limit.is_some_and(|limit| length > limit) {
            self.show(goal, place);
        }
    }

    pub(super) fn never_ends(&mut self, goal: Goal, must_end: bool, place: impl Fn() -> Place) {
        (self.goals[goal].has_begun, self.goals[goal].is_unbounded) = (true, true);
        if must_end {
            self.show(goal, place);
        }
    }

    #[inline]
    pub(super) fn show(&mut self, goal: Goal, place: impl Fn() -> Place) {
        if !std::mem::replace(&mut self.goals[goal].is_shown, true) {
            self.news.push((Some(goal), place()));
        }
    }

    pub(super) fn fault(&mut self, fault: Fault, place: impl Fn() -> Place) {
        if !self.fault_kinds.contains(&discriminant(&fault)) {
            self.fault_kinds.push(discriminant(&fault));
            self.news.push((None, place()));
        }
    }

    pub(super) fn has_fault(&self) -> bool {
        !self.fault_kinds.is_empty()
    }

    #[inline]
    pub(super) fn has_news(&self) -> bool {
        !self.news.is_empty()
    }

    /// The places of the failures that `findings` lacks.
    pub(super) fn take_news(&mut self, findings: &Findings) -> Vec<Place> {
        let is_new =
            |(goal, _): &(Option<Goal>, Place)| goal.is_none_or(|goal| findings.counterexample(goal).is_none());
        self.news.drain(..).filter(is_new).map(|(_, place)| place).collect()
    }

    /// The worst cases met since the last call, the deepest first.
    pub(super) fn take_improvements(&mut self) -> Vec<(Goal, i64, Place)> {
        let improvement = |(goal, tally): (Goal, &mut GoalTally)| Some((goal, tally.worst?, tally.place.take()?));
        let mut improvements: Vec<_> = self.goals.iter_mut().enumerate().filter_map(improvement).collect();
        improvements.sort_by_key(|(.., place)| std::cmp::Reverse(place.state));
        improvements
    }

    /// Records what a complete search proves of a goal. Returns false if the cap hid its worst case.
    pub(super) fn conclude(&self, goal: Goal, findings: &mut Findings) -> bool {
        let tally = &self.goals[goal];
        if !tally.is_shown {
            findings.prove_safe(goal, Method::Exhaustive);
        }
        match tally.worst {
            None if !tally.has_begun => findings.prove_idle(goal, Method::Exhaustive),
            _ if !findings.is_measured(goal) => {}
            Some(worst) if worst >= self.cap => return false,
            Some(worst) if !tally.is_unbounded => findings.prove_bound(goal, worst, Method::Exhaustive),
            Some(_) => findings.waive_worst_case(goal),
            // A measurement that ended after the cap would have been counted too.
            None => findings.prove_unmeasured(goal, Method::Exhaustive),
        }
        true
    }
}
