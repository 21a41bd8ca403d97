//! A second implementation of the language, to test the interpreter against. It shares only the front end, goes tick by
//! tick, makes every choice when the language does, and keeps whole states in a hash map. It must stay naive.

mod clocks;
mod dispatch;
mod eval;
mod instant;
mod judge;
mod predicates;
mod release;
mod state;
mod streams;
mod tests;
mod tick;

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use dseir_model::system::{Features, Property, System};
use foldhash::fast::FixedState;
use hashbrown::HashTable;

use state::{Phase, State};
use streams::Place;

/// What all runs together show. The lists have an entry for each task, then for each property.
#[derive(Clone, Debug, Default)]
pub(super) struct Observations {
    pub(super) faults: BTreeSet<&'static str>,
    /// Some run is late, makes an `always` false, or makes a `possible` true.
    has_counterexample: Vec<bool>,
    /// The longest response time, latency or wait that ended.
    pub(super) worst: Vec<Option<i64>>,
    longest_unfinished: Vec<Option<i64>>,
    /// A chain or throughput has measured something beyond the horizon, so that `worst` is only a lower bound.
    may_be_worse: Vec<bool>,
    /// Some run waits for ever for an `eventually`, or stalls a `reaction` or `throughput`.
    may_never_end: Vec<bool>,
    /// A deadlock stops some run while this is measured against a limit. What never ends is a miss, but only misses
    /// before the stop must be found. So a method may report this one or leave it open.
    is_deadlocked: Vec<bool>,
    /// Otherwise the exploration met one of its limits.
    pub(super) is_complete: bool,
}

impl Observations {
    fn record(&mut self, goal: usize, length: i64, limit: Option<i64>) {
        self.worst[goal] = self.worst[goal].max(Some(length));
        self.has_counterexample[goal] |= limit.is_some_and(|limit| length > limit);
    }

    /// The longest measurement that ends, if the exploration is complete and has seen it in full.
    pub(super) fn exact_worst(&self, goal: usize) -> Option<i64> {
        self.worst[goal].filter(|_| !self.may_be_worse[goal])
    }

    /// What the same runs show under other limits, if they are all known. `None` leaves a goal's limit as it was.
    pub(super) fn judged_by(&self, limits: &[Option<i64>]) -> Self {
        let mut judged = self.clone();
        for (goal, &limit) in limits.iter().enumerate().filter(|(_, limit)| limit.is_some()) {
            judged.has_counterexample[goal] = self.worst[goal] > limit || self.may_never_end[goal];
        }
        judged
    }

    /// What the runs show of these goals alone.
    pub(super) fn of_goals(&self, goals: &[usize]) -> Self {
        fn select<T: Copy>(all: &[T], goals: &[usize]) -> Vec<T> {
            goals.iter().map(|&goal| all[goal]).collect()
        }
        Self {
            faults: self.faults.clone(),
            has_counterexample: select(&self.has_counterexample, goals),
            worst: select(&self.worst, goals),
            longest_unfinished: select(&self.longest_unfinished, goals),
            may_be_worse: select(&self.may_be_worse, goals),
            may_never_end: select(&self.may_never_end, goals),
            is_deadlocked: select(&self.is_deadlocked, goals),
            is_complete: self.is_complete,
        }
    }
}

/// Where an exploration gives up.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub(super) states: usize,
    /// The time goes with these.
    pub(super) transitions: usize,
    /// Of a job, an arrival, a stamp or a token's wait.
    pub(super) age: i64,
    /// Samples and ends are timed exactly up to this age. Older ones do not stop the exploration.
    pub(super) horizon: i64,
    /// The tokens and arrivals that wait, all together.
    pub(super) queue: usize,
}

/// The code of the fault that stops a run.
type Step<T = ()> = Result<T, &'static str>;

const RUNTIME_ERROR: &str = "runtime-error";
/// A wait stops ageing this long after its `within`, so that one which never ends has finitely many states.
const LONGEST_OVERRUN: i64 = 16;
/// An instant's state is kept only after this many passes. That is enough to find one that goes round for ever.
const PASSES_AT_ONCE: usize = 16;

/// One way to go on from a state.
struct Run<'a, 'b> {
    system: &'a System,
    features: Features,
    places: &'b [Place],
    limits: Limits,
    state: State<'a>,
    choices: &'b mut Choices,
    seen: &'b mut Observations,
}

/// Counts through every combination of the choices that one transition makes.
#[derive(Default)]
struct Choices {
    /// Each value with the greatest that it may take.
    made: Vec<(i64, i64)>,
    used: usize,
}

impl Choices {
    fn between(&mut self, least: i64, greatest: i64) -> i64 {
        if self.used == self.made.len() {
            self.made.push((least, greatest));
        }
        self.used += 1;
        self.made[self.used - 1].0
    }

    fn index(&mut self, length: usize) -> usize {
        self.between(0, length as i64 - 1) as usize
    }

    fn next_combination(&mut self) -> bool {
        self.used = 0;
        while let Some((value, greatest)) = self.made.pop() {
            if value < greatest {
                self.made.push((value + 1, greatest));
                return true;
            }
        }
        false
    }
}

pub(super) fn explore(system: &System, limits: Limits) -> Observations {
    let goals = system.tasks.len() + system.properties.len();
    let mut seen = Observations {
        faults: BTreeSet::new(),
        has_counterexample: vec![false; goals],
        worst: vec![None; goals],
        longest_unfinished: vec![None; goals],
        may_be_worse: vec![false; goals],
        may_never_end: vec![false; goals],
        is_deadlocked: vec![false; goals],
        is_complete: true,
    };
    let (states, successors) = reachable(system, limits, &mut seen);
    let is_zeno = has_cycle(&successors, |state| states[state].phase != Phase::Tick);
    seen.faults.extend(is_zeno.then_some("zeno"));
    for (index, property) in system.properties.iter().enumerate() {
        let is_awaited = |state: usize| match property {
            Property::Eventually { .. } => states[state].waits[index].is_some(),
            _ => streams::can_stall(property) && !states[state].streams[index].has_progressed,
        };
        if has_cycle(&successors, is_awaited) {
            // The cycle may be one in which no time passes, and then it says nothing about the wait.
            seen.is_complete &= !is_zeno;
            seen.may_never_end[system.tasks.len() + index] = !is_zeno;
            seen.has_counterexample[system.tasks.len() + index] |= !is_zeno && !property.is_unconstrained();
        }
    }
    seen
}

/// The states in breadth-first order, and for each the numbers of those that can follow it.
fn reachable<'a>(system: &'a System, limits: Limits, seen: &mut Observations) -> (Vec<State<'a>>, Vec<Vec<usize>>) {
    let (mut states, mut successors, mut transitions) = (vec![State::new(system)], Vec::new(), 0);
    let (features, places) = (system.features(), &streams::places(system));
    let mut numbers: HashTable<(u64, usize)> = HashTable::new();
    while seen.is_complete && successors.len() < states.len() {
        let (mut choices, mut next) = (Choices::default(), Vec::new());
        loop {
            transitions += 1;
            let is_full = states.len() >= limits.states || transitions > limits.transitions;
            let mut run = Run {
                system,
                features,
                places,
                limits,
                state: states[successors.len()].clone(),
                choices: &mut choices,
                seen,
            };
            match run.go_on().inspect_err(|_| run.note_lateness()).map(|()| run.state) {
                Err(fault) => _ = seen.faults.insert(fault),
                Ok(state) if is_full || state.exceeds(limits) => seen.is_complete = false,
                Ok(state) => {
                    let hash = FixedState::default().hash_one(&state);
                    let entry = numbers.entry(hash, |&(_, number)| states[number] == state, |&(hash, _)| hash);
                    let (_, number) = *entry.or_insert((hash, states.len())).get();
                    states.extend((number == states.len()).then_some(state));
                    next.push(number);
                }
            }
            if !seen.is_complete || !choices.next_combination() {
                break;
            }
        }
        successors.push(next);
    }
    successors.resize(states.len(), Vec::new());
    (states, successors)
}

/// Whether anything is left of the chosen states when those that nothing leads to are taken away, again and again.
fn has_cycle(successors: &[Vec<usize>], is_chosen: impl Fn(usize) -> bool) -> bool {
    let chosen: Vec<usize> = (0..successors.len()).filter(|&state| is_chosen(state)).collect();
    let mut entries = vec![0; successors.len()];
    chosen.iter().flat_map(|&state| &successors[state]).for_each(|&next| entries[next] += 1);
    let mut sources: Vec<usize> = chosen.iter().copied().filter(|&state| entries[state] == 0).collect();
    let mut left = chosen.len();
    while let Some(state) = sources.pop() {
        left -= 1;
        for &next in &successors[state] {
            entries[next] -= 1;
            sources.extend((entries[next] == 0 && is_chosen(next)).then_some(next));
        }
    }
    left > 0
}
