//! What is known of one part. Methods only ever add to it: a replayed run raises what has been seen, and a sound
//! argument lowers a bound.

use std::sync::Arc;

use dseir_model::system::{Property, TaskId};

use crate::results::report::{Method, Outcome};
use crate::results::witness::Evidence;
use crate::semantics::budget::Quota;
use crate::semantics::fault::{Fault, Reason};
use crate::semantics::program::{Focus, Goal, Program};
use crate::semantics::replay::{Chooser, Ending, Observed, Runner, Script};

#[derive(Clone, Debug)]
pub(crate) struct Findings {
    pub(crate) program: Arc<Program>,
    pub(crate) goals: Vec<Finding>,
    pub(crate) faults: Vec<(Fault, Evidence)>,
    /// The method that proved that no run has a fault.
    pub(crate) fault_free: Option<Method>,
    /// What seems to keep the searches from ending.
    pub(crate) obstacle: Option<Reason>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Finding {
    pub(crate) seen: Option<(i64, Evidence)>,
    /// A run that is late, or in which an `always` is false or a `possible` true, with how bad it is.
    pub(crate) shown: Option<((bool, i64), Evidence)>,
    /// No measurement is longer, and each one ends.
    pub(crate) bound: Option<(i64, Method)>,
    /// The method that proved that there is no run to be shown.
    pub(crate) excluded: Option<Method>,
    /// Whether there is no finite worst case to find: nothing is ever measured, or a measurement does not end.
    pub(crate) has_no_worst: bool,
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
        Self { program, goals, faults: Vec::new(), fault_free: None, obstacle: None }
    }

    /// Runs a script on the interpreter and keeps what it shows, for every goal.
    pub(crate) fn replay(&mut self, script: Script, method: Method, quota: &mut Quota) {
        let (program, script) = (Arc::clone(&self.program), Arc::new(script));
        let focus = Focus::everything(&program);
        let mut runner = Runner::new(&program, &focus, script.player(), script.loops);
        runner.run(script.until, quota);
        self.record(&runner, &script, method);
    }

    /// Keeps what a run of all tasks has shown, whose choices were those of `script`.
    pub(crate) fn record(&mut self, runner: &Runner<impl Chooser>, script: &Arc<Script>, method: Method) {
        let evidence = |since, at, ends| Evidence { script: Arc::clone(script), since, at, ends, method };
        for (finding, observed) in self.goals.iter_mut().zip(&runner.observed) {
            if let Some(worst) = observed.worst {
                finding.see(worst.value, || evidence(Some(worst.since), worst.at, true));
            }
            if let Some(late) = observed.late {
                finding.show(late.severity(), || evidence(Some(late.mark.since), late.mark.at, late.ended));
            }
            if let Some(at) = observed.settled {
                finding.show((true, 0), || evidence(None, at, false));
            }
        }
        if let Some(Ending::Fault(fault)) = &runner.ending {
            self.add_fault(fault, &evidence(None, runner.now(), false));
        }
    }

    /// The tick up to which a run that showed this should be replayed, if that would add anything.
    pub(crate) fn gain(&self, goal: Goal, observed: &Observed) -> Option<i64> {
        let finding = &self.goals[goal];
        let is_news = self.is_measured(goal) && !(finding.has_no_worst && finding.seen.is_some());
        let longer = observed.worst.filter(|worst| is_news && Some(worst.value) > self.seen(goal));
        let shown = observed.late.map(|late| late.mark.at).or(observed.settled).filter(|_| finding.shown.is_none());
        longer.map(|worst| worst.at).max(shown)
    }

    /// Every run that it keeps.
    pub(crate) fn evidence(&self) -> impl Iterator<Item = &Evidence> {
        let of_goals = self.goals.iter().flat_map(|goal| {
            goal.seen.iter().map(|(_, evidence)| evidence).chain(goal.shown.iter().map(|(_, evidence)| evidence))
        });
        of_goals.chain(self.faults.iter().map(|(_, evidence)| evidence))
    }

    /// Roughly the bytes that it keeps alive.
    pub(crate) fn memory(&self) -> usize {
        let mut scripts: Vec<&Arc<Script>> = self.evidence().map(|evidence| &evidence.script).collect();
        scripts.sort_unstable_by_key(|script| Arc::as_ptr(script));
        scripts.dedup_by_key(|script| Arc::as_ptr(script));
        let values = scripts.iter().flat_map(|script| script.streams()).map(|(_, values)| size_of_val(values));
        2048 * (self.goals.len() + 1) + values.sum::<usize>()
    }

    pub(crate) fn knows_kind_of(&self, fault: &Fault) -> bool {
        self.faults.iter().any(|(known, _)| std::mem::discriminant(known) == std::mem::discriminant(fault))
    }

    fn add_fault(&mut self, fault: &Fault, evidence: &Evidence) {
        if !self.knows_kind_of(fault) {
            self.faults.push((fault.clone(), evidence.clone()));
        }
    }

    /// Records a proof that every response time, latency or wait of `goal` ends within `bound`.
    pub(crate) fn bound(&mut self, goal: Goal, bound: i64, method: Method) {
        if self.goals[goal].bound.is_none_or(|(known, _)| bound < known) {
            self.goals[goal].bound = Some((bound, method));
        }
        if self.constant_limit(goal).is_some_and(|limit| bound <= limit) {
            self.exclude(goal, method);
        }
    }

    /// Records a proof that no run is late for `goal`, makes its `always` false or makes its `possible` true.
    pub(crate) fn exclude(&mut self, goal: Goal, method: Method) {
        self.goals[goal].excluded.get_or_insert(method);
    }

    pub(crate) fn exclude_faults(&mut self, method: Method) {
        self.fault_free.get_or_insert(method);
    }

    /// The length beyond which every measurement of `goal` is late, if that is the same for all.
    pub(crate) fn constant_limit(&self, goal: Goal) -> Option<i64> {
        match self.program.property(goal) {
            None => self.program.system.tasks[goal].deadline.as_ref()?.constant(),
            Some(Property::Latency { within, .. }) => Some(*within),
            Some(Property::Eventually { within, .. }) => Some(within.unwrap_or(i64::MAX)),
            Some(Property::Always(_) | Property::Possible(_)) => None,
        }
    }

    pub(crate) fn seen(&self, goal: Goal) -> Option<i64> {
        self.goals[goal].seen.as_ref().map(|(seen, _)| *seen)
    }

    /// Whether the goal has a worst case to report.
    pub(crate) fn is_measured(&self, goal: Goal) -> bool {
        matches!(self.program.property(goal), None | Some(Property::Latency { .. }))
    }

    /// The outcome, if no run has a fault.
    pub(crate) fn outcome(&self, goal: Goal) -> Outcome {
        let (finding, property) = (&self.goals[goal], self.program.property(goal));
        let (if_shown, if_excluded) = match property {
            None if self.program.system.tasks[goal].deadline.is_none() => return Outcome::Unconstrained,
            Some(Property::Possible(_)) => (Outcome::Holds, Outcome::Fails),
            _ => (Outcome::Fails, Outcome::Holds),
        };
        match (&finding.shown, finding.excluded) {
            (Some(_), _) => if_shown,
            (None, Some(_)) => if_excluded,
            (None, None) => Outcome::Inconclusive,
        }
    }

    pub(crate) fn is_exact(&self, goal: Goal) -> bool {
        let finding = &self.goals[goal];
        !self.is_measured(goal)
            || finding.has_no_worst
            || finding.bound.is_some_and(|(bound, _)| self.seen(goal) >= Some(bound))
    }

    pub(crate) fn is_open(&self, goal: Goal, question: Question) -> bool {
        self.outcome(goal) == Outcome::Inconclusive || (question.exact && !self.is_exact(goal))
    }

    pub(crate) fn open_goals(&self, question: Question) -> Vec<bool> {
        (0..self.goals.len()).map(|goal| self.is_open(goal, question)).collect()
    }

    pub(crate) fn asks_for_faults(&self, question: Question) -> bool {
        question.faults && self.fault_free.is_none() && self.faults.is_empty()
    }

    pub(crate) fn answers(&self, question: Question) -> bool {
        !self.asks_for_faults(question) && !(0..self.goals.len()).any(|goal| self.is_open(goal, question))
    }

    pub(crate) fn is_unschedulable(&self) -> bool {
        !self.faults.is_empty() || self.goals[..self.program.tasks.len()].iter().any(|task| task.shown.is_some())
    }

    /// Gives up on the worst case of a task that falls ever further behind.
    pub(crate) fn note_backlog(&mut self, task: TaskId) {
        self.goals[task.index()].has_no_worst |= self.goals[task.index()].bound.is_none();
        self.obstacle.get_or_insert(Reason::BacklogGrows(task));
    }

    /// Adds what another copy has found. On a tie, this one's finding stays.
    pub(crate) fn absorb(&mut self, other: &Self) {
        for (goal, theirs) in other.goals.iter().enumerate() {
            let own = &mut self.goals[goal];
            if let Some((seen, evidence)) = &theirs.seen {
                own.see(*seen, || evidence.clone());
            }
            if let Some((severity, evidence)) = &theirs.shown {
                own.show(*severity, || evidence.clone());
            }
            own.excluded = own.excluded.or(theirs.excluded);
            own.has_no_worst |= theirs.has_no_worst;
            if let Some((bound, method)) = theirs.bound {
                self.bound(goal, bound, method);
            }
        }
        other.faults.iter().for_each(|(fault, evidence)| self.add_fault(fault, evidence));
        self.fault_free = self.fault_free.or(other.fault_free);
        self.obstacle = self.obstacle.or(other.obstacle);
    }
}

impl Finding {
    fn see(&mut self, value: i64, evidence: impl FnOnce() -> Evidence) {
        if self.seen.as_ref().is_none_or(|(seen, _)| value > *seen) {
            self.seen = Some((value, evidence()));
        }
    }

    fn show(&mut self, severity: (bool, i64), evidence: impl FnOnce() -> Evidence) {
        if self.shown.as_ref().is_none_or(|(known, _)| severity > *known) {
            self.shown = Some((severity, evidence()));
        }
    }
}
