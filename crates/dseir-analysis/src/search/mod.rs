//! Exhaustive search: every state that whole ticks can reach, breadth first.

mod cycles;
mod graph;
mod tally;
mod world;

use std::sync::Arc;

use dseir_model::system::Property;

use crate::budget::{Effort, Quota};
use crate::encoding::{TickReader, TickWriter};
use crate::engine::{Engine, Exploration, Explored, Refocusing};
use crate::findings::{Findings, Question};
use crate::interner::Interner;
use crate::machine::{FAR, Faultable, Machine, Note};
use crate::program::{Focus, Goal, Program};
use crate::{Method, Reason};
use graph::{Graph, ORIGIN, Place};
use tally::Tally;
use world::SearchWorld;

/// With a `stride` above 1, times are chosen that far apart: it then finds runs, but proves nothing.
pub(crate) fn engine(stride: i64) -> impl Engine {
    Refocusing::new(move |program, focus| Search::new(program, focus, stride))
}

/// A state with more tokens or arrivals in one queue than this, beyond those it starts with, is not followed.
const LONGEST_QUEUE: usize = 4096;
/// From this many combinations of durations on, it pays to remember that they have been tried.
const MANY_DURATIONS: u64 = 3;
/// The suspicion that a step is part of an endless instant. Each endless wait has one of the other bits.
const ZENO: u64 = 1;

pub(crate) struct Search {
    program: Arc<Program>,
    focus: Arc<Focus>,
    stride: i64,
    graph: Graph,
    before_durations: Interner,
    tally: Tally,
    /// The state being expanded. Its odometer is in `world`, which waits here between turns.
    current: u32,
    world: SearchWorld,
    /// The `eventually` goals without a bound.
    waits: Vec<Goal>,
    suspects_searched: usize,
    /// Why some state was not followed.
    gap: Option<Reason>,
    buffer: Vec<u8>,
}

impl Search {
    pub(crate) fn new(program: Arc<Program>, focus: Arc<Focus>, stride: i64) -> Self {
        let is_wait = |&goal: &Goal| {
            focus.watched[goal] && matches!(program.property(goal), Some(Property::Eventually { within: None, .. }))
        };
        let mut world = SearchWorld::new(stride);
        world.odometer.reset();
        Self {
            waits: (0..program.goal_count()).filter(is_wait).collect(),
            tally: Tally::new(program.goal_count(), focus.cap),
            graph: Graph::new(),
            before_durations: Interner::default(),
            current: ORIGIN,
            suspects_searched: 0,
            gap: None,
            buffer: Vec::new(),
            program,
            focus,
            stride,
            world,
        }
    }

    fn method(&self) -> Method {
        if self.stride == 1 { Method::Exhaustive } else { Method::Hunt }
    }

    /// Takes steps until the states run out, the turn ends, or something new is to be replayed.
    fn explore(&mut self, machine: &mut Machine<SearchWorld>, quota: &mut Quota) {
        let mut loaded = None;
        while (self.current as usize) < self.graph.states.len() {
            machine.world.odometer.rewind();
            let before = self.graph.states.len();
            let (effort, last) = self.step(machine, loaded == Some(self.current), quota);
            quota.states += (self.graph.states.len() - before) as u64;
            loaded = last;
            if effort.is_some() && !machine.world.odometer.advance(0) {
                self.current += 1;
            }
            if !quota.spend(effort.unwrap_or(0)) || self.tally.has_news() {
                break;
            }
        }
    }

    /// Runs the odometer's combination from the current state. Returns its effort, unless the turn ended midway, and
    /// the state that the machine is left in.
    fn step(
        &mut self,
        machine: &mut Machine<SearchWorld>,
        is_loaded: bool,
        quota: &mut Quota,
    ) -> (Option<Effort>, Option<u32>) {
        let cost = 60 + 6 * self.graph.states.get(self.current).len() as Effort;
        machine.notes.clear();
        let before = match self.enter(machine, is_loaded) {
            Ok(Some(suspicions)) => machine.settle().map(|()| suspicions),
            Ok(None) => return (Some(cost), None),
            Err(fault) => Err(fault),
        };
        let (current, odometer) = (self.current, &machine.world.odometer);
        let place = || Place::new(current, odometer);
        for note in &machine.notes {
            match *note {
                Note::Measured { goal, since, limit } => {
                    self.tally.ended(goal, machine.state.now - since, limit, place)
                }
                Note::Settled(goal) => self.tally.show(goal, place),
                Note::Released { .. } | Note::Sent { .. } => {}
            }
        }
        let suspicions = match before {
            Ok(suspicions) => suspicions & self.suspicions(machine),
            Err(fault) => {
                self.tally.fault(*fault, place);
                return (Some(cost), None);
            }
        };
        let is_resumed = machine.world.odometer.has_more();
        let cost = cost + 30 * Effort::from(machine.passes());
        if suspicions == 0
            && !is_resumed
            && machine.duration_count() > MANY_DURATIONS
            && self.has_tried_durations(machine)
        {
            return (Some(cost), None);
        }
        // Only the durations are left to choose, and the instant need not be run again for each.
        let fixed = machine.world.odometer.used();
        loop {
            machine.choose_durations();
            let reached = self.store(machine, suspicions);
            if !machine.world.odometer.advance(fixed) {
                return (Some(cost), reached);
            }
            if !quota.spend(40 + 3 * self.buffer.len() as Effort) {
                return (None, None);
            }
        }
    }

    /// Brings the machine to the start of the next instant. Returns the current state's suspicions, or `None` if no
    /// instant comes.
    fn enter(&mut self, machine: &mut Machine<SearchWorld>, is_loaded: bool) -> Faultable<Option<u64>> {
        if self.current == ORIGIN {
            machine.world.agenda.clear();
            return machine.start().map(|()| Some(0));
        }
        if !is_loaded || machine.state.now > 1 << 32 {
            machine.world.agenda.clear();
            machine.transcribe(machine.focus, &mut TickReader(self.graph.states.get(self.current)));
        }
        let suspicions = self.suspicions(machine);
        if machine.state.is_paused() {
            return Ok(Some(suspicions));
        }
        let next = machine.pass_time();
        if let (None, Some(fault)) = (next, machine.stuck()) {
            return Err(Box::new(fault));
        }
        let (tally, waits) = (&mut self.tally, &self.waits);
        let place = || Place { state: self.current, choices: Vec::new() };
        machine.pending(|goal, since, limit| match next {
            Some(_) if waits.contains(&goal) => {}
            Some(next) => tally.lasts(goal, next.saturating_sub(since), limit, place),
            None => tally.never_ends(goal, limit.is_some() || waits.contains(&goal), place),
        });
        if next.is_none_or(|next| next >= FAR) {
            return Ok(None);
        }
        machine.begin_instant();
        Ok(Some(suspicions))
    }

    #[inline]
    fn suspicions(&self, machine: &Machine<SearchWorld>) -> u64 {
        let awaited = |goal: Goal| machine.state.awaited[goal - self.program.tasks.len()].is_some();
        let waits = self.waits.iter().zip(1..u64::BITS).map(|(&goal, bit)| u64::from(awaited(goal)) << bit);
        waits.fold(u64::from(machine.state.is_paused()) * ZENO, |all, bit| all | bit)
    }

    #[inline]
    fn store(&mut self, machine: &mut Machine<SearchWorld>, suspicions: u64) -> Option<u32> {
        let alarms = machine.world.agenda.iter().copied().chain(machine.work_ends()).map(|(_, at)| at);
        let base = alarms.min().filter(|_| !machine.state.is_paused()).unwrap_or(machine.state.now);
        self.buffer.clear();
        machine.transcribe(machine.focus, &mut TickWriter::new(&mut self.buffer, base));
        if self.buffer.len() > LONGEST_QUEUE
            && let Some(growth) = machine.overlong_queue(LONGEST_QUEUE)
        {
            self.gap = Some(growth);
            return None;
        }
        // A state that was seen before may have had other ages where they are capped.
        Some(self.graph.add(self.current, &machine.world.odometer, &self.buffer, suspicions))
            .and_then(|(state, is_new)| is_new.then_some(state))
    }

    /// Notes the state before its durations are chosen, and returns whether it had been noted already.
    fn has_tried_durations(&mut self, machine: &mut Machine<SearchWorld>) -> bool {
        self.buffer.clear();
        machine.transcribe(machine.focus, &mut TickWriter::new(&mut self.buffer, machine.state.now));
        !self.before_durations.intern(&self.buffer).1
    }

    fn replay(&self, place: &Place, findings: &mut Findings, quota: &mut Quota) {
        let script = self.graph.script_to(place, &self.program, &self.focus, self.stride);
        findings.replay(script, self.method(), quota);
    }

    /// Returns the goals that wait for ever in some cycle, and whether some instant is endless.
    fn look_for_loops(&mut self, findings: &mut Findings, quota: &mut Quota) -> (Vec<Goal>, bool) {
        self.suspects_searched = self.graph.suspect_count();
        let mut has_loop = |suspicion| {
            quota.owe(100 * self.graph.suspect_count() as Effort);
            let script = self.graph.looping_script(suspicion, &self.program, &self.focus, self.stride);
            script.map(|script| findings.replay(script, self.method(), quota)).is_some()
        };
        let is_zeno = has_loop(ZENO);
        // A wait without a bit of its own is not known to end.
        let waits = self.waits.iter().zip(1..).filter(|&(_, bit)| bit >= u64::BITS || has_loop(1 << bit));
        (waits.map(|(&goal, _)| goal).collect(), is_zeno)
    }

    fn conclude(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Explored {
        let (endless_waits, is_zeno) = self.look_for_loops(findings, quota);
        self.replay_worst(findings, quota);
        if let Some(gap) = self.gap.or(self.world.overflowed.then_some(Reason::TimeOverflow)) {
            findings.obstacle.get_or_insert(gap);
            return Explored::Fully;
        }
        if self.stride != 1 || is_zeno || self.tally.has_fault() {
            return Explored::Fully;
        }
        if self.focus.runs_all() {
            findings.exclude_faults(Method::Exhaustive);
        }
        let goals =
            (0..self.program.goal_count()).filter(|goal| self.focus.watched[*goal] && !endless_waits.contains(goal));
        let capped = goals.filter(|&goal| !self.tally.conclude(goal, findings) && findings.is_open(goal, question));
        if capped.count() > 0 { Explored::UpToCap } else { Explored::Fully }
    }

    fn replay_worst(&mut self, findings: &mut Findings, quota: &mut Quota) {
        // The longest run goes first, since it may pass through the others.
        for (goal, value, place) in self.tally.take_improvements() {
            if findings.is_measured(goal) && Some(value) > findings.seen(goal) {
                self.replay(&place, findings, quota);
            }
        }
    }
}

impl Exploration for Search {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Explored {
        let (program, focus) = (Arc::clone(&self.program), Arc::clone(&self.focus));
        let mut machine = Machine::new(&program, &focus, std::mem::take(&mut self.world));
        let states_before = self.graph.states.len();
        loop {
            self.explore(&mut machine, quota);
            self.tally.take_news(findings).iter().for_each(|place| self.replay(place, findings, quota));
            if quota.left() == 0 || self.current as usize == self.graph.states.len() {
                break;
            }
        }
        self.world = machine.world;
        if self.current as usize == self.graph.states.len() {
            return self.conclude(findings, question, quota);
        }
        if self.graph.suspect_count() > 4 * self.suspects_searched {
            self.look_for_loops(findings, quota);
        }
        // Runs that only raise a worst case are replayed each time the search has grown fourfold.
        if states_before.ilog(4) < self.graph.states.len().ilog(4) && self.graph.states.len() > 1 << 16 {
            self.replay_worst(findings, quota);
        }
        if self.graph.states.len() > u32::MAX as usize / 2 { Explored::Fully } else { Explored::Partly }
    }

    fn memory(&self) -> usize {
        self.graph.memory() + self.before_durations.memory()
    }
}
