//! Exhaustive search: every state that whole ticks can reach, in order of time, but for those that another covers.

mod codec;
mod cycles;
mod graph;
mod tally;
mod world;

use std::sync::Arc;

use dseir_model::system::Features;

use crate::methods::engine::{Engine, Exploration, Explored};
use crate::methods::refocusing::Refocusing;
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::fault::Reason;
use crate::semantics::machine::{Codec, FAR, Faultable, Machine, Note};
use crate::semantics::program::{Focus, Goal, Program};
use codec::{COVERING_UNDERSTANDS, Writer};
use graph::{Arrival, Graph, ORIGIN, Place};
use tally::Tally;
use world::SearchWorld;

/// The plain search makes every choice that the interpreter offers. Its short cuts have lists of their own.
pub(crate) const UNDERSTANDS: Features = Features::ALL;

/// With a `stride` above 1, times are chosen that far apart: it then finds runs, but proves nothing.
pub(crate) fn engine(stride: i64) -> impl Engine {
    Refocusing::new(move |program, focus| Search::new(program, focus, stride))
}

/// A state with more tokens or arrivals in one queue than this, beyond those it starts with, is not followed.
const LONGEST_QUEUE: usize = 4096;
/// The first pauses of an instant are counted in its states, so only those after them can be part of a loop.
const COUNTED_PAUSES: usize = 4;
/// The suspicion that a step is part of an endless instant. Each endless wait has one of the other bits.
const ZENO: u64 = 1;

pub(crate) struct Search {
    program: Arc<Program>,
    focus: Arc<Focus>,
    stride: i64,
    graph: Graph,
    tally: Tally,
    /// The state being expanded, and its tick. Its odometer is in `world`, which waits here between turns.
    current: Option<(u32, i64)>,
    world: SearchWorld,
    /// The goals that have a wait without a limit.
    waits: Vec<Goal>,
    suspects_searched: usize,
    /// Why some state was not followed.
    gap: Option<Reason>,
    writer: Writer,
}

impl Search {
    pub(crate) fn new(program: Arc<Program>, focus: Arc<Focus>, stride: i64) -> Self {
        let is_wait = |&goal: &Goal| focus.watched[goal] && program.has_unlimited_wait(goal);
        let mut world = SearchWorld::new(stride);
        world.odometer.reset();
        Self {
            waits: (0..program.goal_count()).filter(is_wait).collect(),
            tally: Tally::new(program.goal_count(), focus.cap),
            graph: Graph::new(),
            current: None,
            suspects_searched: 0,
            gap: None,
            writer: Writer::default(),
            program,
            focus,
            stride,
            world,
        }
    }

    fn method(&self) -> Method {
        if self.stride == 1 { Method::Exhaustive } else { Method::Hunt }
    }

    /// Takes steps until the turn ends or something new is to be replayed. Returns false if the states ran out.
    fn explore(&mut self, machine: &mut Machine<SearchWorld>, quota: &mut Quota) -> bool {
        let mut loaded = None;
        loop {
            self.current = self.current.or_else(|| self.graph.pop());
            let Some((state, tick)) = self.current else { return false };
            machine.world.odometer.rewind();
            loaded = self.step(machine, state, tick, loaded == Some(state));
            quota.states += u64::from(loaded.is_some());
            if !machine.world.odometer.advance() {
                self.current = None;
            }
            let size = self.graph.reader(state).key.len() as Effort;
            let effort = 100
                + 8 * size
                + 30 * Effort::from(machine.passes())
                + 10 * std::mem::take(&mut self.graph.comparisons)
                + 30 * std::mem::take(&mut machine.tokens_counted_out);
            if !quota.spend(effort) || self.tally.has_news() {
                return true;
            }
        }
    }

    /// Runs the odometer's combination from a state. Returns the state that the machine is left in, if that is new.
    fn step(&mut self, machine: &mut Machine<SearchWorld>, state: u32, tick: i64, is_loaded: bool) -> Option<u32> {
        let mut reader = self.graph.reader(state);
        let pauses = reader.count(0);
        machine.notes.clear();
        let mut suspicions = 0;
        let begun = if state == ORIGIN {
            machine.world.restart(true);
            machine.start().map(|()| true)
        } else {
            if !is_loaded || machine.state.now.latest > 1 << 32 {
                machine.world.restart(pauses > 0);
                machine.decode(machine.focus, &mut reader);
            }
            suspicions = self.suspicions(machine, pauses);
            if pauses > 0 { Ok(true) } else { self.pass_time(machine, state) }
        };
        let settled = match begun {
            Ok(false) => return None,
            Ok(true) => machine.settle(),
            Err(fault) => Err(fault),
        };
        if std::mem::take(&mut machine.world.has_too_many_tokens) {
            self.gap = Some(Reason::Memory);
            return None;
        }
        let (now, place) = (machine.state.now.latest, || Place::new(state, &machine.world.odometer));
        for note in &machine.notes {
            match *note {
                Note::Measured { goal, since, limit } => self.tally.ended(goal, now - since.latest, limit, place),
                Note::Settled(goal) => self.tally.show(goal, place),
                Note::Queued(_)
                | Note::Released { .. }
                | Note::Sent { .. }
                | Note::Accessed { .. }
                | Note::SliceEnded(_) => {}
            }
        }
        if let Err(fault) = settled {
            // A job that the last instant of a run releases may be late already.
            machine
                .pending(|goal, since, limit| self.tally.lasts(goal, now.saturating_sub(since.latest), limit, place));
            self.tally.fault(*fault, place);
            return None;
        }
        let pauses = if machine.state.is_paused() { COUNTED_PAUSES.min(pauses + 1) } else { 0 };
        let base = self.write(machine, pauses)?;
        let own_suspicions = self.suspicions(machine, pauses);
        self.graph.add(&Arrival {
            parent: state,
            odometer: &machine.world.odometer,
            written: &self.writer,
            tick: tick.saturating_add(base - now),
            needs_equal: own_suspicions != 0 || !self.program.features.is_within(COVERING_UNDERSTANDS),
            suspicions: suspicions & own_suspicions,
        })
    }

    /// Brings the machine to the start of the next instant. Returns false if none comes.
    fn pass_time(&mut self, machine: &mut Machine<SearchWorld>, state: u32) -> Faultable<bool> {
        let next = machine.pass_time().map(|next| next.latest);
        if let Some(fault) = next.is_none().then(|| machine.stuck()).flatten() {
            return Err(Box::new(fault));
        }
        let (tally, waits) = (&mut self.tally, &self.waits);
        let is_unmeasured = |goal| waits.contains(&goal) && !machine.program.awaits_first(goal);
        let place = || Place::new(state, &machine.world.odometer);
        machine.pending(|goal, since, limit| match next {
            Some(_) if is_unmeasured(goal) => {}
            Some(next) => tally.lasts(goal, next.saturating_sub(since.latest), limit, place),
            None => tally.never_ends(goal, limit.is_some() || is_unmeasured(goal), place),
        });
        machine.first_waits().filter(|_| next.is_none()).for_each(|(goal, _)| tally.never_ends(goal, true, place));
        let comes = next.is_some_and(|next| next < FAR);
        if comes {
            machine.begin_instant();
        }
        Ok(comes)
    }

    #[inline]
    fn suspicions(&self, machine: &Machine<SearchWorld>, pauses: usize) -> u64 {
        let awaited = |goal: Goal| machine.state.awaited[goal - self.program.tasks.len()].is_some();
        let waits = self.waits.iter().zip(1..u64::BITS).map(|(&goal, bit)| u64::from(awaited(goal)) << bit);
        waits.fold(u64::from(pauses == COUNTED_PAUSES) * ZENO, |all, bit| all | bit)
    }

    /// Returns the tick that the written state goes on at, unless it is not to be followed.
    #[inline]
    fn write(&mut self, machine: &mut Machine<SearchWorld>, pauses: usize) -> Option<i64> {
        machine.choose_durations();
        let next = machine.world.next_tick(machine.work_ends().map(|(_, end)| end));
        let base = next.filter(|_| pauses == 0).unwrap_or(machine.state.now.latest);
        self.writer.restart(base);
        self.writer.count(pauses);
        machine.encode(machine.focus, &mut self.writer);
        if self.writer.key.len() + self.writer.maxima.len() > LONGEST_QUEUE
            && let Some(growth) = machine.overlong_queue(LONGEST_QUEUE)
        {
            self.gap = Some(growth);
            return None;
        }
        Some(base)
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
        endless_waits.iter().for_each(|&goal| findings.waive_worst_case(goal));
        if self.focus.runs_all() {
            findings.prove_fault_free(Method::Exhaustive);
        }
        // The states are finitely many, and each holds its queues.
        self.focus.tasks.iter().for_each(|&task| findings.prove_queues_bounded(task, Method::Exhaustive));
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
        let states_before = self.graph.len();
        let mut goes_on = true;
        while goes_on && quota.left() > 0 {
            goes_on = self.explore(&mut machine, quota);
            self.tally.take_news(findings).iter().for_each(|place| self.replay(place, findings, quota));
        }
        self.world = machine.world;
        if !goes_on {
            return self.conclude(findings, question, quota);
        }
        if self.graph.suspect_count() > 4 * self.suspects_searched {
            self.look_for_loops(findings, quota);
        }
        // Runs that only raise a worst case are replayed each time the search has grown fourfold.
        if states_before.ilog(4) < self.graph.len().ilog(4) && self.graph.len() > 1 << 16 {
            self.replay_worst(findings, quota);
        }
        if self.graph.len() > u32::MAX as usize / 2 { Explored::Fully } else { Explored::Partly }
    }

    fn memory(&self) -> usize {
        self.graph.memory()
    }
}
