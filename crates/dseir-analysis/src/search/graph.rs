//! The states that a search has found, and how to get to each.

use dseir_model::system::Arrivals;

use super::cycles;
use super::world::SearchWorld;
use crate::interner::{Interner, Strings};
use crate::machine::{FAR, Kind, Machine};
use crate::odometer::Odometer;
use crate::program::{Focus, Program};
use crate::replay::Script;

/// State 0 is the one before tick 0.
pub(super) const ORIGIN: u32 = 0;

pub(super) struct Graph {
    pub(super) states: Interner,
    parents: Vec<u32>,
    /// The choices that lead to each state from its parent.
    choices: Strings,
    /// The steps that could be part of an endless instant or an endless wait, with a bit for each of those.
    suspects: Vec<(u32, u32, u64)>,
    suspect_choices: Strings,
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
        let (mut states, mut choices) = (Interner::default(), Strings::default());
        states.intern(&[]);
        choices.push(|_| {});
        Self { states, parents: vec![ORIGIN], choices, suspects: Vec::new(), suspect_choices: Strings::default() }
    }

    /// Returns the state's number, and whether it is new.
    #[inline]
    pub(super) fn add(&mut self, parent: u32, odometer: &Odometer, state: &[u8], suspicions: u64) -> (u32, bool) {
        let (id, is_new) = self.states.intern(state);
        if is_new {
            self.parents.push(parent);
            self.choices.push(|bytes| odometer.save(bytes));
        }
        if suspicions != 0 {
            self.suspects.push((parent, id, suspicions));
            self.suspect_choices.push(|bytes| odometer.save(bytes));
        }
        (id, is_new)
    }

    pub(super) fn suspect_count(&self) -> usize {
        self.suspects.len()
    }

    pub(super) fn memory(&self) -> usize {
        // Looking for a cycle takes about as much again as the suspects do.
        let suspects = 3 * size_of_val(self.suspects.as_slice()) + self.suspect_choices.memory();
        self.states.memory() + size_of_val(self.parents.as_slice()) + self.choices.memory() + suspects
    }

    fn steps_to(&self, mut state: u32) -> Vec<&[u8]> {
        let mut steps = Vec::new();
        while state != ORIGIN {
            steps.push(self.choices.get(state));
            state = self.parents[state as usize];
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
        script.until = self.machine.state.now.saturating_add(i64::from(self.stopped));
        script
    }
}
