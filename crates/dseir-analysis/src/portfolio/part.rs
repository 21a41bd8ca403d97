//! One part of a mapping during a check: what to ask of it, and when to stop asking.

use std::sync::Arc;

use dseir_model::system::System;

use super::cache::{Cache, Entry};
use super::solver::Solver;
use super::tuning::{
    EFFORT_AFTER_A_FAULT, EFFORT_AFTER_A_MISS, EFFORT_FOR_THE_HUNT_ALONE, EFFORT_OF_A_TASK_BEFORE_LASSOS,
    EXTRA_EFFORT_FOR_WORST_CASES,
};
use crate::methods::lasso;
use crate::reduce::cone::cone;
use crate::reduce::slice::Slice;
use crate::results::findings::{Findings, Question};
use crate::results::request::Options;
use crate::semantics::budget::{Budget, Effort, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::program::Program;
use crate::semantics::uses;

pub(super) struct Part {
    pub(super) slice: Arc<Slice>,
    pub(super) solver: Solver,
    /// Why work on it ended with the question open.
    pub(super) stopped: Option<Reason>,
    pub(super) was_cached: bool,
    pub(super) has_worked: bool,
    pub(super) has_shed: bool,
    has_sought_lassos: bool,
    /// What had been spent when the last method that could prove something gave up.
    provers_ended: Option<Effort>,
}

impl Part {
    pub(super) fn new(system: &System, slice: Slice, endless: bool, options: &Options, cache: &Cache) -> Self {
        let part = slice.extract(system);
        debug_assert!(endless || !uses::has_endless_timer(&part));
        let cached = cache.get(&part, endless);
        let was_cached = cached.is_some();
        let entry = cached.unwrap_or_else(|| Entry {
            findings: Findings::new(Arc::new(Program::new(part, endless))),
            spent: 0,
            has_sought_lassos: false,
            gave_up: None,
        });
        let allows_no_more = |earlier: &Options| {
            options.timeout <= earlier.timeout
                && options.memory_bytes <= earlier.memory_bytes
                && options.exact == earlier.exact
        };
        let stopped = entry.gave_up.filter(|(_, earlier)| allows_no_more(earlier)).map(|(reason, _)| reason);
        let mut solver = Solver::new(entry.findings);
        solver.spent = entry.spent;
        Self {
            slice: Arc::new(slice),
            solver,
            stopped,
            was_cached,
            has_worked: false,
            has_shed: false,
            has_sought_lassos: entry.has_sought_lassos,
            provers_ended: None,
        }
    }

    pub(super) fn findings(&self) -> &Findings {
        &self.solver.findings
    }

    /// What the user asked, of a mapping that is known to be `unschedulable` or not.
    pub(super) fn question(options: &Options, unschedulable: bool) -> Question {
        Question { exact: options.exact, faults: !unschedulable }
    }

    /// What to work on next, if anything.
    pub(super) fn next_question(&mut self, options: &Options, unschedulable: bool) -> Option<Question> {
        let spent = self.solver.spent;
        let asked = Self::question(options, unschedulable);
        self.solver.findings.asks_for_queues = spent < EXTRA_EFFORT_FOR_WORST_CASES;
        let question =
            if spent < EXTRA_EFFORT_FOR_WORST_CASES { Question { exact: true, faults: true } } else { asked };
        if self.stopped.is_some() || self.findings().answers(question) {
            self.solver.findings.asks_for_queues = false;
            return None;
        }
        if !self.solver.can_prove(question) {
            self.provers_ended.get_or_insert(spent);
        }
        let obstacle = self.findings().obstacle;
        self.stopped = if !self.findings().faults().is_empty() {
            (spent >= EFFORT_AFTER_A_FAULT || self.provers_ended.is_some()).then_some(Reason::Fault)
        } else if unschedulable
            && (spent >= EFFORT_AFTER_A_MISS || spent >= EXTRA_EFFORT_FOR_WORST_CASES && self.is_hopeless(question))
        {
            if self.is_hopeless(question) { obstacle } else { (!options.exact).then_some(Reason::AlreadyUnschedulable) }
        } else {
            obstacle.filter(|_| self.provers_ended.is_some_and(|ended| spent - ended >= EFFORT_FOR_THE_HUNT_ALONE))
        };
        self.stopped.is_none().then_some(question)
    }

    /// Whether it is time to look for endless runs: once the methods have had their chance to prove that there are none.
    pub(super) fn wants_lassos(&self, has_question: bool) -> bool {
        let for_its_size = EFFORT_OF_A_TASK_BEFORE_LASSOS * self.findings().program.tasks.len() as Effort;
        !self.has_sought_lassos
            && (!has_question || self.solver.spent >= EXTRA_EFFORT_FOR_WORST_CASES.max(for_its_size))
    }

    pub(super) fn seek_lassos(&mut self, budget: Budget, memory_bytes: usize) {
        lasso::search(&mut self.solver.findings, &mut Quota::new(budget, Effort::MAX, memory_bytes));
        self.has_sought_lassos = budget.interruption().is_none();
    }

    /// Whether every open goal depends on a queue that keeps growing.
    fn is_hopeless(&self, question: Question) -> bool {
        let findings = self.findings();
        let Some(Reason::BacklogGrows(growing) | Reason::PortGrows(growing, _)) = findings.obstacle else {
            return false;
        };
        let count = findings.goals().len();
        let depends =
            |goal| cone(&findings.program, &(0..count).map(|other| other == goal).collect::<Vec<_>>())[growing];
        (0..count).filter(|&goal| findings.is_open(goal, question)).take(32).all(depends)
    }

    /// Why the question is open, if the whole check ended for `interruption`.
    pub(super) fn reason(&self, interruption: Option<Reason>) -> Reason {
        let budget = if self.has_shed { Reason::Memory } else { Reason::Timeout };
        let cancelled = interruption.filter(|&reason| reason == Reason::Cancelled);
        self.stopped.or(cancelled).or(self.findings().obstacle).unwrap_or(budget)
    }

    pub(super) fn entry(&self, options: &Options, interruption: Option<Reason>) -> Entry {
        let is_final = |reason: &Reason| !matches!(reason, Reason::Cancelled | Reason::AlreadyUnschedulable);
        let is_open = !self.findings().answers(Self::question(options, self.findings().is_unschedulable()));
        let reason = Some(self.reason(interruption)).filter(|reason| is_open && is_final(reason));
        Entry {
            findings: self.findings().clone(),
            spent: self.solver.spent,
            has_sought_lassos: self.has_sought_lassos,
            gave_up: reason.map(|why| (why, *options)),
        }
    }
}
