//! A second implementation of the language, to test the interpreter against. It shares only the front end, goes tick by
//! tick, makes every choice when the language does, and keeps whole states in a hash map. It must stay naive.

mod dispatch;
mod eval;
mod instant;
mod predicates;
mod release;
mod state;
mod tests;
mod tick;

use std::collections::{BTreeSet, HashMap};

use dseir_model::system::{Property, System};

use state::{Phase, State};

/// What all runs together show. The lists have an entry for each task, then for each property.
#[derive(Debug, Default)]
struct Observations {
    faults: BTreeSet<&'static str>,
    /// Some run is late, makes an `always` false, or makes a `possible` true.
    shown: Vec<bool>,
    worst: Vec<Option<i64>>,
    /// Otherwise some states were not followed.
    is_complete: bool,
}

/// The code of the fault that stops a run.
type Step<T = ()> = Result<T, &'static str>;

const RUNTIME_ERROR: &str = "runtime-error";
/// A state with a greater age or a longer queue is not followed.
const OLDEST: i64 = 400;
const LONGEST_QUEUE: usize = 24;

/// One way to go on from a state.
struct Run<'a, 'b> {
    system: &'a System,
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

fn explore(system: &System, most_states: usize) -> Observations {
    let goals = system.tasks.len() + system.properties.len();
    let mut seen = Observations { shown: vec![false; goals], worst: vec![None; goals], ..Observations::default() };
    let mut states = vec![State::new(system)];
    let mut numbers = HashMap::new();
    let mut successors: Vec<Vec<usize>> = Vec::new();
    let mut has_gap = false;
    while successors.len() < states.len() && states.len() < most_states {
        let (mut choices, mut next) = (Choices::default(), Vec::new());
        loop {
            let state = states[successors.len()].clone();
            let mut run = Run { system, state, choices: &mut choices, seen: &mut seen };
            match run.transition().inspect_err(|_| run.note_lateness()).map(|()| run.state) {
                Err(fault) => _ = seen.faults.insert(fault),
                Ok(state) if state.is_too_large() => has_gap = true,
                Ok(state) => next.push(*numbers.entry(state).or_insert_with_key(|state| {
                    states.push(state.clone());
                    states.len() - 1
                })),
            }
            if !choices.next_combination() {
                break;
            }
        }
        successors.push(next);
    }
    seen.is_complete = !has_gap && successors.len() == states.len();
    successors.resize(states.len(), Vec::new());
    if has_cycle(&successors, |state| states[state].phase != Phase::Tick) {
        seen.faults.insert("zeno");
    }
    for (index, property) in system.properties.iter().enumerate() {
        if matches!(property, Property::Eventually { within: None, .. }) {
            seen.shown[system.tasks.len() + index] =
                has_cycle(&successors, |state| states[state].waits[index].is_some());
        }
    }
    seen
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
