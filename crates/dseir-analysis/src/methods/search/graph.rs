//! The states that a search has found, and how to get to each.

use std::collections::{BTreeMap, VecDeque};

use dseir_model::system::Arrivals;

use super::codec::{self, Reader, Writer};
use super::cycles;
use super::world::SearchWorld;
use crate::methods::interner::{Interner, Strings};
use crate::methods::odometer::Odometer;
use crate::semantics::machine::{FAR, Kind, Machine};
use crate::semantics::program::{Focus, Program};
use crate::semantics::replay::Script;

/// State 0 is the one before tick 0.
pub(super) const ORIGIN: u32 = 0;
const END: u32 = u32::MAX;

pub(super) struct Graph {
    keys: Interner,
    /// For each key, the first of its states that no other covers.
    first_states: Vec<u32>,
    states: Vec<State>,
    /// Each state's maxima, followed by the choices that lead to it from its parent.
    details: Strings,
    /// The states to expand, by the tick of their next instant in the run that found them. In that order, a state is
    /// mostly covered before it is expanded.
    waiting: BTreeMap<i64, VecDeque<u32>>,
    /// The steps that could be part of an endless instant or an endless wait, with a bit for each of those.
    suspects: Vec<(u32, u32, u64)>,
    suspect_choices: Strings,
    /// How many states have been compared since this was last taken.
    pub(super) comparisons: u64,
}

#[derive(Clone, Copy)]
struct State {
    key: u32,
    parent: u32,
    next_of_key: u32,
    maxima_len: u32,
    is_covered: bool,
}

/// The outcome of a step.
pub(super) struct Arrival<'a> {
    pub(super) parent: u32,
    pub(super) odometer: &'a Odometer,
    pub(super) written: &'a Writer,
    pub(super) tick: i64,
    /// Whether only an equal state may stand for it. So it is on a loop, which must come back to the very same state.
    pub(super) needs_equal: bool,
    /// Those of the step.
    pub(super) suspicions: u64,
}

/// A state and the choices of one step from it.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub(super) state: u32,
    pub(super) choices: Vec<u8>,
}

impl Place {
    pub(super) fn new(state: u32, odometer: &Odometer) -> Self {
        let mut choices = Vec::new();
        odometer.save(&mut choices);
        Self { state, choices }
    }
}

/// A loop is scripted this often, since a replay chooses sporadic arrivals a lap ahead.
const LAPS: usize = 4;

impl Graph {
    pub(super) fn new() -> Self {
        let (mut keys, mut details) = (Interner::default(), Strings::default());
        keys.intern(&[]);
        details.push(|_| {});
        Self {
            keys,
            first_states: vec![END],
            states: vec![State { key: 0, parent: ORIGIN, next_of_key: END, maxima_len: 0, is_covered: false }],
            details,
            waiting: BTreeMap::from([(0, VecDeque::from([ORIGIN]))]),
            suspects: Vec::new(),
            suspect_choices: Strings::default(),
            comparisons: 0,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.states.len()
    }

    #[inline]
    fn details(&self, state: u32) -> (&[u8], &[u8]) {
        self.details.get(state).split_at(self.states[state as usize].maxima_len as usize)
    }

    #[inline]
    pub(super) fn reader(&self, state: u32) -> Reader<'_> {
        Reader { key: self.keys.get(self.states[state as usize].key), maxima: self.details(state).0 }
    }

    /// The next state to expand, and its tick.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<(u32, i64)> {
        loop {
            let mut first = self.waiting.first_entry()?;
            let (tick, state) = (*first.key(), first.get_mut().pop_front());
            match state {
                Some(state) if !self.states[state as usize].is_covered => return Some((state, tick)),
                Some(_) => {}
                None => _ = first.remove(),
            }
        }
    }

    /// Returns the state's number if it is new.
    #[inline]
    pub(super) fn add(&mut self, arrival: &Arrival) -> Option<u32> {
        let (key, is_new_key) = self.keys.intern(&arrival.written.key);
        if is_new_key {
            self.first_states.push(END);
        }
        let known = self.find_cover(key, arrival);
        let id = known.unwrap_or(self.states.len() as u32);
        if known.is_none() {
            let (maxima, parent) = (&arrival.written.maxima, arrival.parent);
            let next_of_key = std::mem::replace(&mut self.first_states[key as usize], id);
            self.states.push(State { key, parent, next_of_key, maxima_len: maxima.len() as u32, is_covered: false });
            self.details.push(|bytes| {
                bytes.extend_from_slice(maxima);
                arrival.odometer.save(bytes);
            });
            self.waiting.entry(arrival.tick).or_default().push_back(id);
        }
        if arrival.suspicions != 0 {
            self.suspects.push((arrival.parent, id, arrival.suspicions));
            self.suspect_choices.push(|bytes| arrival.odometer.save(bytes));
        }
        known.is_none().then_some(id)
    }

    /// On the way, takes the states that the new one covers off the key's list.
    #[inline]
    fn find_cover(&mut self, key: u32, arrival: &Arrival) -> Option<u32> {
        let (mut before, mut id) = (END, self.first_states[key as usize]);
        while id != END {
            self.comparisons += 1;
            let next = self.states[id as usize].next_of_key;
            match codec::compare(self.details(id).0, &arrival.written.maxima) {
                (true, is_equal) if is_equal || !arrival.needs_equal => return Some(id),
                (_, true) if !arrival.needs_equal => {
                    self.states[id as usize].is_covered = true;
                    match self.states.get_mut(before as usize) {
                        Some(before) => before.next_of_key = next,
                        None => self.first_states[key as usize] = next,
                    }
                }
                _ => before = id,
            }
            id = next;
        }
        None
    }

    pub(super) fn suspect_count(&self) -> usize {
        self.suspects.len()
    }

    pub(super) fn memory(&self) -> usize {
        // Looking for a cycle takes about as much again as the suspects do.
        let suspects = 3 * size_of_val(self.suspects.as_slice()) + self.suspect_choices.memory();
        let lists = size_of_val(self.first_states.as_slice()) + self.states.len() * (size_of::<State>() + 2);
        self.keys.memory() + self.details.memory() + lists + suspects
    }

    fn steps_to(&self, mut state: u32) -> Vec<&[u8]> {
        let mut steps = Vec::new();
        while state != ORIGIN {
            steps.push(self.details(state).1);
            state = self.states[state as usize].parent;
        }
        steps.reverse();
        steps
    }

    /// The run that goes to a place and takes its step.
    pub(super) fn script_to(&self, place: &Place, program: &Program, focus: &Focus, stride: i64) -> Script {
        let mut rebuild = Rebuild::new(program, focus, stride);
        self.steps_to(place.state).into_iter().chain([place.choices.as_slice()]).for_each(|step| rebuild.step(step));
        rebuild.script()
    }

    /// A run that goes round a cycle of steps that all have the bit `suspicion`.
    pub(super) fn looping_script(
        &self,
        suspicion: u64,
        program: &Program,
        focus: &Focus,
        stride: i64,
    ) -> Option<Script> {
        let chosen: Vec<usize> =
            (0..self.suspects.len()).filter(|&step| self.suspects[step].2 & suspicion != 0).collect();
        let edges: Vec<(u32, u32)> =
            chosen.iter().map(|&step| (self.suspects[step].0, self.suspects[step].1)).collect();
        let cycle = cycles::find(&edges)?;
        let mut rebuild = Rebuild::new(program, focus, stride);
        self.steps_to(edges[cycle[0]].0).into_iter().for_each(|step| rebuild.step(step));
        let before = rebuild.script();
        for &edge in cycle.iter().cycle().take(LAPS * cycle.len()) {
            rebuild.step(self.suspect_choices.get(chosen[edge] as u32));
        }
        let mut script = rebuild.script();
        for task in program.system.task_ids().filter(|_| script.until > before.until).collect::<Vec<_>>() {
            let is_sporadic = |timer: &dseir_model::system::Timer| matches!(timer.arrivals, Arrivals::Sporadic(_));
            let gaps = script.values_mut(Kind::Gap.of(task));
            if program.system.tasks[task].timer.as_ref().is_some_and(is_sporadic)
                && gaps.len() == before.values(Kind::Gap.of(task)).len()
                && let Some(gap) = gaps.last_mut()
            {
                *gap = FAR;
            }
        }
        script.loops = true;
        Some(script)
    }
}

/// Takes the search's steps again, this time writing down each choice.
struct Rebuild<'a> {
    machine: Machine<'a, SearchWorld>,
    started: bool,
    stopped: bool,
}

impl<'a> Rebuild<'a> {
    fn new(program: &'a Program, focus: &'a Focus, stride: i64) -> Self {
        let mut world = SearchWorld::new(stride);
        world.script = Some(Script::default());
        Self { machine: Machine::new(program, focus, world), started: false, stopped: false }
    }

    fn step(&mut self, choices: &[u8]) {
        let machine = &mut self.machine;
        machine.world.odometer.load(choices);
        machine.notes.clear();
        if !std::mem::replace(&mut self.started, true) {
            self.stopped = machine.start().is_err();
        } else if !machine.state.is_paused() {
            self.stopped |= machine.pass_time().is_none();
            machine.begin_instant();
        }
        self.stopped = self.stopped || machine.settle().is_err();
        if !self.stopped {
            machine.choose_durations();
        }
    }

    fn script(&self) -> Script {
        let mut script = self.machine.world.script.clone().unwrap_or_default();
        // One tick more makes a replay go on to find that nothing happens.
        script.until = self.machine.state.now.latest.saturating_add(i64::from(self.stopped));
        script
    }
}
