//! Runs some methods alone, and compares what they find with exhaustive search.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use dseir_model::system::System;

use super::models::Models;
use crate::methods::engine::{Engine, Exploration, Explored};
use crate::methods::hunt::Hunt;
use crate::methods::search::Search;
use crate::portfolio::registry::METHODS;
use crate::portfolio::{Scheduled, Solver};
use crate::results::findings::{Findings, Question, Refutation};
use crate::results::report::{Method, Outcome};
use crate::semantics::budget::{Budget, Effort, MILLISECOND, Quota};
use crate::semantics::program::{Focus, Goal, Program};

pub(super) const EVERYTHING: Question = Question { exact: true, faults: true };
/// Most models need far less. Those that need more are mostly endless, and would take nearly all of the tests' time.
const SEARCH_EFFORT_FOR_A_TASK: Effort = MILLISECOND / 3;
const HUNT_EFFORT: Effort = MILLISECOND / 8;
const METHOD_EFFORT: Effort = 3 * MILLISECOND;
const EXAMPLE_EFFORT: Effort = 16 * MILLISECOND;
pub(super) const MEMORY_BYTES: usize = 256 << 20;

/// How much the methods achieved, so that a test can tell a sound method from one that does nothing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Score {
    pub(crate) models: usize,
    /// Models that exhaustive search finished and found no fault in. The counts below are of these alone.
    pub(crate) known: usize,
    /// Models in which the methods answered everything, exactly.
    pub(crate) solved: usize,
    pub(crate) fault_free: usize,
    /// Deadlines and properties.
    pub(crate) outcomes: usize,
    pub(crate) decided: usize,
    /// Response times and latencies that have a worst case.
    pub(crate) worst_cases: usize,
    pub(crate) bounded: usize,
    /// The longest replayed run is the worst case.
    pub(crate) reached: usize,
    /// Reached, and bounded by the same value.
    pub(crate) exact: usize,
}

/// The first `count` seeds, unless `DSEIR_SEEDS` names others.
pub(crate) fn seeds(count: u64) -> Range<u64> {
    let Ok(setting) = std::env::var("DSEIR_SEEDS") else { return 0..count };
    let (start, end) = setting.split_once("..").unwrap_or(("0", &setting));
    let number = |text: &str| text.parse().expect("DSEIR_SEEDS is a count, or START..END");
    number(start)..number(end)
}

/// Gives `test` the text of each model, and fails with the first that it objects to or panics on.
pub(crate) fn for_each_model(models: &impl Models, count: u64, mut test: impl FnMut(&str) -> Result<(), String>) {
    for seed in seeds(count) {
        let text = models.text(seed);
        let result = catch_unwind(AssertUnwindSafe(|| test(&text))).unwrap_or_else(|_| Err("a panic".to_owned()));
        if let Err(objection) = result {
            panic!("{objection}\nin this model (DSEIR_SEEDS={seed}..{}):\n{text}", seed + 1);
        }
    }
}

/// The system of a text's first mapping.
pub(crate) fn system_of(text: &str) -> System {
    let compiled = dseir_model::compile_text(text);
    let errors = compiled.diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
    let errors: Vec<_> = errors.map(|error| (compiled.text(error.span), &error.message)).collect();
    assert!(errors.is_empty(), "{errors:?}");
    compiled.mappings.into_iter().next().expect("a mapping").system
}

pub(crate) fn program_of(text: &str) -> Arc<Program> {
    Arc::new(Program::new(system_of(text), false))
}

/// What exhaustive search finds when it runs and measures everything.
pub(crate) struct Truth {
    pub(crate) findings: Findings,
    /// Otherwise the findings hold only runs, and these need not be the worst.
    pub(crate) is_complete: bool,
    pub(crate) states: u64,
}

impl Truth {
    pub(crate) fn of(program: &Arc<Program>) -> Self {
        Self::within(program, SEARCH_EFFORT_FOR_A_TASK * program.tasks.len() as Effort)
    }

    pub(crate) fn within(program: &Arc<Program>, effort: Effort) -> Self {
        let mut findings = Findings::new(Arc::clone(program));
        let mut search = Search::new(Arc::clone(program), Arc::new(Focus::everything(program)), 1);
        let mut quota = Quota::new(Budget::UNLIMITED, effort, MEMORY_BYTES);
        let explored = search.work(&mut findings, EVERYTHING, &mut quota);
        let is_complete = explored == Explored::Fully && findings.obstacle.is_none();
        if !is_complete {
            let mut quota = Quota::new(Budget::UNLIMITED, HUNT_EFFORT, MEMORY_BYTES);
            Hunt::new(Arc::clone(program)).work(&mut findings, EVERYTHING, &mut quota);
        }
        Self { findings, is_complete, states: quota.states }
    }

    /// Whether every outcome and worst case is known.
    pub(crate) fn is_known(&self) -> bool {
        self.is_complete && self.findings.fault_free().is_some()
    }

    /// Whether some measurement of `goal` is known never to end.
    fn is_endless(&self, goal: Goal) -> bool {
        let truth = &self.findings;
        let was_measured = truth.seen(goal).is_some() || truth.counterexample(goal).is_some();
        self.is_known() && truth.has_no_worst_case(goal) && was_measured
    }

    /// Names the first thing in `found` that cannot be true.
    pub(crate) fn admit(&self, found: &Findings) -> Result<(), String> {
        let mut joined = self.findings.clone();
        joined.absorb(found);
        if let Some(Refutation { goal, proved_by, found_by }) = joined.refutations().first() {
            let claim = goal.map_or("faults".to_owned(), |goal| format!("goal {goal}"));
            let figures = goal.map(|goal| (found.bound(goal), self.findings.bound(goal), joined.seen(goal)));
            return Err(format!("{proved_by:?} is wrong about {claim}, as {found_by:?} shows: {figures:?}"));
        }
        for goal in found.goals() {
            if let Some(bound) = found.bound(goal).filter(|_| self.is_endless(goal)) {
                return Err(format!("goal {goal} has the bound {bound}, but need not end"));
            }
            if let Some(worst) = self.findings.bound(goal).filter(|_| found.has_no_worst_case(goal)) {
                return Err(format!("goal {goal} is said to have no worst case, but that is {worst}"));
            }
        }
        Ok(())
    }
}

/// The entries of the registry that reports call `method`, as far as they apply to a program.
pub(crate) fn registered(method: Method) -> impl Fn(&Arc<Program>) -> Vec<Scheduled> {
    move |program| {
        let entries = METHODS.iter().filter(|entry| entry.method == method);
        entries.filter_map(|entry| Some(Scheduled::of(entry.start(program)?, Some(method)))).collect()
    }
}

/// What the methods find alone, with a fixed effort.
pub(crate) fn solve(program: &Arc<Program>, methods: Vec<Scheduled>) -> Findings {
    solve_within(program, methods, EXAMPLE_EFFORT)
}

fn solve_within(program: &Arc<Program>, methods: Vec<Scheduled>, effort: Effort) -> Findings {
    let mut solver = Solver::with(Findings::new(Arc::clone(program)), methods);
    // The count of rounds stops an engine that stays busy and spends nothing.
    for _ in 0..1000 {
        let is_done = solver.findings.answers(EVERYTHING) || solver.spent >= effort;
        if is_done || !solver.round(EVERYTHING, Budget::UNLIMITED, MEMORY_BYTES) {
            break;
        }
    }
    solver.findings
}

/// Fails if, on any of `count` models, the methods find something that exhaustive search contradicts.
pub(crate) fn assert_sound(
    models: impl Models,
    count: u64,
    methods: impl Fn(&Arc<Program>) -> Vec<Scheduled>,
) -> Score {
    let mut score = Score::default();
    for_each_model(&models, count, |text| {
        let program = program_of(text);
        let truth = Truth::of(&program);
        let found =
            solve_within(&program, methods(&program), if truth.is_complete { METHOD_EFFORT } else { HUNT_EFFORT });
        score.add(&truth, &found);
        truth.admit(&found)
    });
    println!("{score:?}");
    score
}

impl Score {
    fn add(&mut self, truth: &Truth, found: &Findings) {
        self.models += 1;
        if !truth.is_known() {
            return;
        }
        self.known += 1;
        self.solved += usize::from(found.answers(EVERYTHING));
        self.fault_free += usize::from(found.fault_free().is_some());
        for goal in found.goals() {
            if found.outcome(goal) != Outcome::Unconstrained {
                self.outcomes += 1;
                self.decided += usize::from(found.outcome(goal) != Outcome::Inconclusive);
            }
            if let Some(worst) = truth.findings.bound(goal) {
                let (bound, is_reached) = (found.bound(goal), found.seen(goal) == Some(worst));
                self.worst_cases += 1;
                self.bounded += usize::from(bound.is_some());
                self.reached += usize::from(is_reached);
                self.exact += usize::from(is_reached && bound == Some(worst));
            }
        }
    }
}
