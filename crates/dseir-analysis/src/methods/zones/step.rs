//! One symbolic step: from a stored zone, through the next instant, to a key and its ticks.

use super::codec::{KeyReader, KeyWriter};
use super::dbm::{Dbm, INFINITY, LARGEST, Tick};
use super::world::ZoneWorld;
use super::zone_graph::{ORIGIN, ZoneGraph};
use crate::semantics::budget::Effort;
use crate::semantics::machine::{Codec, Machine, Note};
use crate::semantics::program::{Focus, Goal, Program};

pub(super) type ZoneMachine<'a> = Machine<'a, ZoneWorld>;

/// An instant that is interrupted more often may be endless, which is left to other methods.
const MOST_PAUSES: usize = 256;

#[derive(Clone, Copy)]
pub(super) enum Outcome {
    /// The writer holds the state that was reached.
    Reached,
    /// Nothing happens any more.
    Rest,
    Fault,
    /// Zones cannot follow this step.
    OutOfRange,
}

/// Something that a step shows of a goal.
#[derive(Clone, Copy)]
pub(super) enum Observation {
    /// A measurement from `since` that is still going at `until`, or `ends` then.
    Lasts {
        since: Tick,
        until: Tick,
        ends: bool,
        limit: Option<i64>,
    },
    NeverEnds {
        must_end: bool,
    },
    Settled,
}

impl Observation {
    /// The least length at which it is a failure, if it is one at any.
    pub(super) fn failing_length(self) -> Option<i64> {
        match self {
            Self::Lasts { limit, .. } => limit.map(|limit| limit.saturating_add(1)),
            Self::NeverEnds { must_end } => must_end.then_some(0),
            Self::Settled => Some(0),
        }
    }

    /// Keeps the points in which it is at least `length` long, or as long as zones can say. Returns whether any is
    /// left.
    pub(super) fn narrow(self, dbm: &mut Dbm, length: i64) -> bool {
        match self {
            Self::Lasts { since, until, .. } => dbm.constrain(since, until, -length.min(LARGEST)),
            Self::NeverEnds { .. } | Self::Settled => true,
        }
    }
}

/// Takes the step from `node` that the odometer stands at. The observations hold for the zone as the step leaves it.
pub(super) fn take(
    machine: &mut ZoneMachine,
    graph: &ZoneGraph,
    node: u32,
    writer: &mut KeyWriter,
    observations: &mut Vec<(Goal, Observation)>,
) -> Outcome {
    let (len, zone) = graph.zone(node);
    machine.world.begin_step(len, zone);
    machine.notes.clear();
    observations.clear();
    let mut reader = KeyReader::new(graph.key(node));
    let pauses = reader.count(0);
    let begun = if node == ORIGIN {
        machine.start()
    } else {
        machine.decode(machine.focus, &mut reader);
        if pauses == 0 && !pass_time(machine, observations) {
            return machine.stuck().map_or(Outcome::Rest, |_| Outcome::Fault);
        }
        Ok(())
    };
    let settled = begun.and_then(|()| machine.settle());
    let until = machine.state.now;
    observations.extend(machine.notes.iter().filter_map(|note| match *note {
        Note::Measured { goal, since, limit } => Some((goal, Observation::Lasts { since, until, ends: true, limit })),
        Note::Settled(goal) => Some((goal, Observation::Settled)),
        Note::Queued(_) | Note::Released { .. } | Note::Sent { .. } | Note::Accessed { .. } | Note::SliceEnded(_) => {
            None
        }
    }));
    if settled.is_ok() {
        machine.choose_durations();
        writer.clear();
        // With the pauses of an instant counted in the key, an endless one cannot pass for one that has been seen.
        writer.count(if machine.state.is_paused() { pauses + 1 } else { 0 });
        machine.encode(machine.focus, writer);
        if writer.ticks.is_empty() {
            writer.ticks.push(until);
        }
    } else {
        // A job that the last instant of a run releases may be late already.
        machine.pending(|goal, since, limit| {
            observations.push((goal, Observation::Lasts { since, until, ends: false, limit }))
        });
    }
    match settled {
        _ if machine.world.is_out_of_range || pauses > MOST_PAUSES => Outcome::OutOfRange,
        Ok(()) => Outcome::Reached,
        Err(_) => Outcome::Fault,
    }
}

/// Returns false if nothing happens any more.
fn pass_time(machine: &mut ZoneMachine, observations: &mut Vec<(Goal, Observation)>) -> bool {
    let (next, program) = (machine.pass_time(), machine.program);
    machine.pending(|goal, since, limit| {
        let never_ends = Observation::NeverEnds { must_end: limit.is_some() || program.has_unlimited_wait(goal) };
        observations
            .push((goal, next.map_or(never_ends, |until| Observation::Lasts { since, until, ends: false, limit })));
    });
    // The wait for a first write or end is not measured. It only matters if nothing bounds it.
    for (goal, since) in machine.first_waits() {
        if next.is_none_or(|until| machine.world.dbm.most(until, since) == INFINITY) {
            observations.push((goal, Observation::NeverEnds { must_end: next.is_none() }));
        }
    }
    match next {
        Some(_) => machine.begin_instant(),
        None => machine.state.now = Tick::default(),
    }
    next.is_some()
}

pub(super) fn effort(machine: &ZoneMachine, writer: &KeyWriter) -> Effort {
    let size = machine.world.dbm.len() as Effort;
    300 + 8 * writer.key.len() as Effort + 6 * size * size
}

/// Takes steps of a finished graph again.
pub(super) struct Stepper<'a> {
    pub(super) machine: ZoneMachine<'a>,
    pub(super) graph: &'a ZoneGraph,
    pub(super) writer: KeyWriter,
    pub(super) observations: Vec<(Goal, Observation)>,
}

impl<'a> Stepper<'a> {
    pub(super) fn new(program: &'a Program, focus: &'a Focus, graph: &'a ZoneGraph, grain: i64) -> Self {
        let machine = Machine::new(program, focus, ZoneWorld::new(grain));
        Self { machine, graph, writer: KeyWriter::default(), observations: Vec::new() }
    }

    pub(super) fn take(&mut self, node: u32) -> Outcome {
        take(&mut self.machine, self.graph, node, &mut self.writer, &mut self.observations)
    }

    pub(super) fn retake(&mut self, node: u32, choices: &[u8]) {
        self.machine.world.odometer.load(choices);
        self.take(node);
    }

    pub(super) fn effort(&self) -> Effort {
        effort(&self.machine, &self.writer)
    }

    /// The points of `node` that are left in the step that was just taken from it.
    pub(super) fn before(&self, node: u32) -> Vec<i64> {
        let (ticks, mut zone): (Vec<Tick>, _) = ((0..self.graph.zone(node).0).map(Tick::of).collect(), Vec::new());
        self.machine.world.dbm.project(&ticks, &mut zone);
        zone
    }
}
