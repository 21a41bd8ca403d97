//! Each method alone, each cone and whole checks against the oracle, on tiny models.
//!
//! Every model is cut into its parts, and each part is given to the quick methods. A thorough comparison takes several
//! times as long, so only the first models and a share of the rest get one.
//!
//! With `DSEIR_FAILURES=FOLDER`, the test goes on after a model that fails, and writes it there.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering};
use std::time::Duration;

use dseir_model::system::{Feature, Features, Property, System};
use fastrand::Rng;

use super::harness::{MEMORY_BYTES, seeds};
use super::oracle::{Limits, Observations, explore};
use super::tiny::TinyModel;
use super::{cones, witnesses};
use crate::methods::engine::Turn;
use crate::portfolio::registry::METHODS;
use crate::portfolio::{Cache, Share, check};
use crate::reduce::slice::Slice;
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome};
use crate::results::request::{Monitor, Options};
use crate::semantics::budget::{Budget, Effort, MILLISECOND, Quota};
use crate::semantics::program::Program;
use crate::semantics::uses;

const MODELS_IN_CI: u64 = 1000;
const FIRST_THOROUGH_MODELS: u64 = 200;
const MODELS_FOR_A_THOROUGH_ONE: u32 = 24;
const QUICK_METHODS: &[Method] = &[Method::ResponseTimeBound, Method::DispatchOrder, Method::Exhaustive];
const LIMITS: Limits = Limits { states: 500, transitions: 500, age: 24, horizon: 32, queue: 8 };
/// What a method gets on a model that the oracle has finished.
const EFFORT: Effort = MILLISECOND;
/// What it gets on the others, which may be endless, and what a method gets that proves nothing.
const SMALL_EFFORT: Effort = MILLISECOND / 64;
const POLLS_OF_A_CHECK: i32 = 60;

/// Cancels after it has been asked so often, which happens in each turn and at fixed steps of effort. So it also stops
/// work that outlasts its turn, such as a replay of an overloaded processor, and does so at the same place on any machine.
struct Polls(AtomicI32);

impl Polls {
    fn have_run_out(&self) -> bool {
        self.0.load(Ordering::Relaxed) < 0
    }
}

impl Monitor for Polls {
    fn cancelled(&self) -> bool {
        self.0.fetch_sub(1, Ordering::Relaxed) <= 0
    }
}

/// How much was compared, so that the test cannot pass by comparing nothing.
#[derive(Debug, Default)]
struct Tally {
    models: u64,
    /// Those whose states the oracle has all seen. On the others, it can only refute proofs.
    complete: u64,
    faulty: u64,
    thorough: u64,
    cones: usize,
    sliced: u64,
    /// Checks that had to give every worst case.
    exact: u64,
    /// For each entry of the registry, the times that it decided some goal.
    decisions: BTreeMap<(usize, &'static str), u64>,
    failures: u64,
}

impl Tally {
    /// Tries the model with its limits at the true worst cases, or with some of them one below. A thorough comparison
    /// tries both, and asks one for exact answers. `text` is kept up to date for the report of a failure.
    fn compare_model(&mut self, seed: u64, text: &mut String) -> Result<(), String> {
        let (mut model, mut rng) = (TinyModel::of_seed(seed), Rng::with_seed(!seed));
        text.clone_from(&model.text);
        let first = explore(&model.system, LIMITS);
        let is_thorough = rng.u32(..MODELS_FOR_A_THOROUGH_ONE) == 0 || seed < FIRST_THOROUGH_MODELS;
        self.models += 1;
        self.complete += u64::from(first.is_complete);
        self.faulty += u64::from(!first.faults.is_empty());
        self.thorough += u64::from(is_thorough);
        let compare = if is_thorough { Self::compare_thoroughly } else { Self::compare_parts };
        let exact = rng.u8(..4) < if is_thorough { 2 } else { 3 };
        if !first.is_known() {
            return compare(self, &model.system, &first, exact);
        }
        let limits_only_judge = limits_only_judge(model.system.features());
        let is_first_below = !is_thorough && limits_only_judge && rng.bool();
        for (is_below, exact) in
            [(is_first_below, exact), (true, !exact)].into_iter().take(1 + usize::from(is_thorough))
        {
            // Where deadlines steer the jobs, moving them would leave the model as generated untried.
            if !limits_only_judge && !is_below {
                compare(self, &model.system, &first, exact)?;
                continue;
            }
            let limit = |goal: usize| {
                let deadline = model.system.tasks.get(goal).and_then(|task| task.deadline.as_ref());
                let property = goal.checked_sub(model.system.tasks.len()).map(|index| &model.system.properties[index]);
                let can_move = deadline.is_none_or(|it| it.constant().is_some())
                    && !property.is_some_and(Property::is_unconstrained);
                let worst = first.exact_worst(goal).filter(|_| can_move)?;
                Some((worst - i64::from(is_below && rng.u8(..3) > 0)).max(0))
            };
            let limits: Vec<Option<i64>> = (0..first.worst.len()).map(limit).collect();
            let Some(tightened) = model.with_limits(&limits) else { break };
            model = tightened;
            text.clone_from(&model.text);
            let truth = if limits_only_judge { first.judged_by(&limits) } else { explore(&model.system, LIMITS) };
            compare(self, &model.system, &truth, exact)?;
        }
        Ok(())
    }

    /// The oracle has seen the whole, so this also tests that the parts do not affect each other.
    fn compare_parts(&mut self, system: &System, truth: &Observations, exact: bool) -> Result<(), String> {
        // A fault in one part stops the others.
        let parts = if truth.is_known() { Slice::parts(system) } else { vec![Slice::whole(system)] };
        for part in &parts {
            let properties = part.properties.iter().map(|property| system.tasks.len() + property.index());
            let goals: Vec<usize> = part.tasks.iter().map(|task| task.index()).chain(properties).collect();
            let program = Arc::new(Program::new(part.extract(system), uses::has_endless_timer(system)));
            self.compare_methods(&program, &truth.of_goals(&goals), exact, |method| QUICK_METHODS.contains(&method))
                .map_err(|objection| format!("{objection}, in the part with the goals {goals:?}"))?;
        }
        Ok(())
    }

    /// Every method on the whole model, then each cone, then a check without and with its cache.
    fn compare_thoroughly(&mut self, system: &System, truth: &Observations, exact: bool) -> Result<(), String> {
        let program = Arc::new(Program::new(system.clone(), false));
        self.compare_methods(&program, truth, exact, |_| true)?;
        if truth.is_known() && exact {
            let admit = |found: &Findings| truth.admit_findings(found);
            self.cones += cones::compare(&program, admit).map_err(|objection| format!("cone: {objection}"))?;
        }
        if truth.is_complete {
            let options = Options { exact, timeout: Duration::MAX, memory_bytes: MEMORY_BYTES };
            let (polls, cache) = (Polls(POLLS_OF_A_CHECK.into()), Cache::default());
            let report = check(system, &options, &cache, &polls);
            let should_be_exact = exact && !polls.have_run_out();
            self.sliced += u64::from(report.parts > 1);
            self.exact += u64::from(should_be_exact && truth.is_known());
            let verdict = truth.admit_report(system, &report, should_be_exact);
            let verdict = verdict.and_then(|()| witnesses::verify(system, &report));
            verdict.map_err(|objection| format!("check (exact: {exact}, parts: {}): {objection}", report.parts))?;
            if !polls.have_run_out() {
                let again = check(system, &options, &cache, &polls);
                let verdict = truth.admit_report(system, &again, exact && !polls.have_run_out());
                verdict.map_err(|objection| format!("check from the cache (exact: {exact}): {objection}"))?;
            }
        }
        Ok(())
    }

    fn compare_methods(
        &mut self,
        program: &Arc<Program>,
        truth: &Observations,
        exact: bool,
        is_chosen: fn(Method) -> bool,
    ) -> Result<(), String> {
        let asked = Question { exact, faults: true };
        for (index, entry) in METHODS.iter().enumerate().filter(|(_, entry)| is_chosen(entry.method)) {
            let Some((share, mut engine)) = entry.start(program) else { continue };
            let effort = if truth.is_complete && share != Share::RunsOnly { EFFORT } else { SMALL_EFFORT };
            let (mut found, mut spent) = (Findings::new(Arc::clone(program)), 0);
            let polls = Polls(if effort == EFFORT { 10 } else { 2 }.into());
            let monitor: &dyn Monitor = &polls;
            // Short turns let a method narrow its focus in between, as it does in a check.
            while spent < effort && !polls.have_run_out() && !found.answers(asked) {
                let mut quota = Quota::new(Budget::new(Duration::MAX, &monitor), effort.min(EFFORT / 8), MEMORY_BYTES);
                if engine.work(&mut found, asked, &mut quota) == Turn::Idle {
                    break;
                }
                spent += quota.spent.max(SMALL_EFFORT);
            }
            let name = entry.method.name();
            let has_decided = found.goals().any(|goal| matches!(found.outcome(goal), Outcome::Holds | Outcome::Fails));
            *self.decisions.entry((index, name)).or_default() += u64::from(has_decided);
            truth.admit_findings(&found).map_err(|objection| format!("{name} (exact: {exact}): {objection}"))?;
        }
        Ok(())
    }
}

/// Whether the runs are the same for all deadlines and limits, so that the oracle need not explore them again.
fn limits_only_judge(features: Features) -> bool {
    use Feature::{DeadlineMonotonic, Edf, Llf, LogicalExecutionTime, Sched, SchedAll};
    let known = Features::FORMAT_1_AND_ADDITIONS;
    features.is_within(known.beyond(Features::of(&[
        DeadlineMonotonic,
        Edf,
        Llf,
        LogicalExecutionTime,
        Sched,
        SchedAll,
    ])))
}

fn compare_models() -> Tally {
    let (mut tally, folder) = (Tally::default(), std::env::var_os("DSEIR_FAILURES").map(PathBuf::from));
    for seed in seeds(MODELS_IN_CI) {
        let mut text = String::new();
        let result = catch_unwind(AssertUnwindSafe(|| tally.compare_model(seed, &mut text)));
        if let Err(objection) = result.unwrap_or_else(|_| Err("a panic".to_owned())) {
            let failure = format!("// {objection}\n// DSEIR_SEEDS={seed}..{}\n{text}", seed + 1);
            let Some(folder) = &folder else { panic!("{failure}") };
            std::fs::create_dir_all(folder).unwrap();
            std::fs::write(folder.join(format!("{seed}.dseir")), failure).unwrap();
            tally.failures += 1;
        }
        if (seed + 1) % 10_000 == 0 {
            println!("below seed {}: {tally:?}", seed + 1);
        }
    }
    tally
}

#[test]
fn methods_cones_and_checks_agree_with_the_oracle() {
    // Handing such small turns to other threads would take longer than the turns.
    let tally = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap().install(compare_models);
    println!("{tally:?}");
    assert_eq!(tally.failures, 0);
    if tally.models >= MODELS_IN_CI {
        assert!(2 * tally.complete > tally.models && 2 * tally.exact > tally.thorough, "{tally:?}");
        assert!(tally.faulty > 0 && tally.cones > 0 && tally.sliced > 0, "{tally:?}");
        assert!(tally.decisions.len() == METHODS.len() && tally.decisions.values().all(|&it| it > 0), "{tally:?}");
    }
}
