//! One search of the zones, at one precision.

use std::sync::Arc;

use super::codec::KeyWriter;
use super::concretise::{Concretiser, Target};
use super::dbm::{INFINITY, LARGEST, is_in_range};
use super::step::{self, Observation, Outcome, Stepper, ZoneMachine};
use super::world::ZoneWorld;
use super::zone_graph::{Arrival, Merging, ZoneGraph};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::machine::Machine;
use crate::semantics::program::{Focus, Goal, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Precision {
    pub(super) merging: Merging,
    /// See [`ZoneWorld::grain`].
    pub(super) grain: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum End {
    /// Every zone has been expanded.
    Complete,
    /// A queue or an age has grown too long, or the hulls keep growing.
    Diverged,
    /// A time, a zone or an instant is larger than zones can hold.
    OutOfRange,
}

pub(super) struct Pass {
    pub(super) program: Arc<Program>,
    pub(super) focus: Arc<Focus>,
    pub(super) precision: Precision,
    pub(super) graph: ZoneGraph,
    pub(super) world: ZoneWorld,
    pub(super) goals: Vec<GoalObservations>,
    /// The nodes with a step that faults.
    pub(super) faulting: Vec<u32>,
    /// Whether old ticks were extrapolated.
    pub(super) has_met_cap: bool,
    pub(super) spent: Effort,
    /// How many steps had failed, for goals that no run has decided, when the turn began.
    unconfirmed_failures: usize,
    /// The node being expanded, and how far along it is.
    current: Option<(u32, u64)>,
    /// Failures to be turned into runs, with the length that makes each one.
    to_concretise: Vec<(Option<Goal>, Target, i64)>,
    writer: KeyWriter,
    observations: Vec<(Goal, Observation)>,
    zone: Vec<i64>,
}

#[derive(Clone, Default)]
pub(super) struct GoalObservations {
    /// The longest that any measurement lasts, ended or not.
    pub(super) longest: Option<i64>,
    /// The longest that one ends after, and some steps where it does.
    pub(super) worst: Option<i64>,
    pub(super) worst_steps: Vec<Target>,
    /// The nodes with a step that fails.
    pub(super) failing: Vec<u32>,
    /// The nodes with a measurement that is longer than `floor`, each with its longest.
    pub(super) long: Vec<(u32, i64)>,
    /// What a real run has been seen to take, or more.
    pub(super) floor: i64,
}

const MOST_TICKS: usize = 64;
const LONGEST_QUEUE: usize = 48;
const WORST_STEPS: usize = 6;

impl Pass {
    pub(super) fn new(program: Arc<Program>, focus: Arc<Focus>, precision: Precision) -> Self {
        Self {
            graph: ZoneGraph::new(precision.merging),
            world: ZoneWorld::new(precision.grain),
            goals: vec![GoalObservations { floor: -1, ..GoalObservations::default() }; program.goal_count()],
            faulting: Vec::new(),
            has_met_cap: false,
            spent: 0,
            unconfirmed_failures: 0,
            current: None,
            to_concretise: Vec::new(),
            writer: KeyWriter::default(),
            observations: Vec::new(),
            zone: Vec::new(),
            program,
            focus,
            precision,
        }
    }

    pub(super) fn memory(&self) -> usize {
        let lists =
            self.goals.iter().map(|goal| size_of_val(goal.long.as_slice()) + size_of_val(goal.failing.as_slice()));
        self.graph.memory() + lists.sum::<usize>()
    }

    /// Returns `None` if the turn ended first.
    pub(super) fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Option<End> {
        for (goal, observations) in self.goals.iter_mut().enumerate() {
            let is_wanted = question.exact && !findings.is_exact(goal);
            observations.floor =
                observations.floor.max(if is_wanted { findings.seen(goal).unwrap_or(-1) } else { INFINITY });
        }
        let undecided = (0..self.goals.len())
            .filter(|&goal| findings.outcome(goal) == crate::results::report::Outcome::Inconclusive);
        self.unconfirmed_failures =
            self.faulting.len() + undecided.map(|goal| self.goals[goal].failing.len()).sum::<usize>();
        let (program, focus) = (Arc::clone(&self.program), Arc::clone(&self.focus));
        let mut machine = Machine::new(&program, &focus, std::mem::take(&mut self.world));
        let (nodes_before, spent_before) = (self.graph.len(), quota.spent);
        let mut end = None;
        while end.is_none() && quota.left() > 0 {
            end = self.step(&mut machine, quota);
            while let Some((goal, target, length)) = self.to_concretise.pop() {
                if goal.map_or(findings.fault_free().is_none(), |goal| {
                    findings.outcome(goal) == crate::results::report::Outcome::Inconclusive
                }) {
                    self.replay(&target, length, findings, quota);
                }
            }
        }
        quota.states += (self.graph.len() - nodes_before) as u64;
        self.spent += quota.spent - spent_before;
        self.world = machine.world;
        if end == Some(End::Complete) {
            self.conclude(findings, question, quota);
        }
        end
    }

    fn step(&mut self, machine: &mut ZoneMachine, quota: &mut Quota) -> Option<End> {
        self.current = self.current.or_else(|| self.graph.pop());
        let Some((node, progress)) = self.current else { return Some(End::Complete) };
        let outcome = step::take(machine, &self.graph, node, &mut self.writer, &mut self.observations);
        self.read_observations(machine, node);
        match outcome {
            Outcome::OutOfRange => return Some(End::OutOfRange),
            Outcome::Rest => {}
            Outcome::Fault => {
                if note_failing(&mut self.faulting, node) {
                    self.to_concretise.push((None, target(machine, node, None), 0));
                }
            }
            Outcome::Reached if self.has_diverged(machine) => return Some(End::Diverged),
            Outcome::Reached => {
                if !self.project(machine) {
                    return Some(End::OutOfRange);
                }
                self.store(machine, node, progress);
            }
        }
        quota.spend(step::effort(machine, &self.writer) + std::mem::take(&mut self.graph.effort));
        if !machine.world.odometer.advance() {
            self.current = None;
        }
        None
    }

    fn has_diverged(&self, machine: &ZoneMachine) -> bool {
        (self.precision.merging == Merging::Hull && self.are_hulls_too_wide())
            || self.writer.oldest / 2 > self.focus.cap
            || self.writer.ticks.len() > MOST_TICKS
            || self.graph.is_full()
            || (self.graph.len().is_multiple_of(8) && machine.overlong_queue(LONGEST_QUEUE).is_some())
    }

    /// Whether they keep growing, or a good share of them fail.
    fn are_hulls_too_wide(&self) -> bool {
        self.graph.len() > 3 * self.graph.key_count() + 100 || self.unconfirmed_failures > self.graph.len() / 8 + 100
    }

    /// Makes the zone of the state that was reached. Returns false if its distances are too great to compute with: many
    /// short steps can add up to an age that offsets and bounds would cut short.
    fn project(&mut self, machine: &ZoneMachine) -> bool {
        machine.world.dbm.project(&self.writer.ticks, &mut self.zone);
        self.writer.relax_measurement_starts(&mut self.zone);
        self.has_met_cap |= self.writer.extrapolate(&mut self.zone, self.focus.cap);
        self.writer.oldest <= LARGEST && is_in_range(&self.zone)
    }

    fn store(&mut self, machine: &ZoneMachine, parent: u32, progress: u64) {
        let (world, writer) = (&machine.world, &self.writer);
        // Each timed thing counts once when it begins and once when it ends, which is the same on all paths to a key.
        // The low byte remembers how many are under way.
        let twice_begun = (progress >> 8) + (progress & 255) + 2 * world.begun;
        let pending = writer.pending.min(255);
        let progress = twice_begun.saturating_sub(pending) << 8 | pending;
        let arrival =
            Arrival { parent, odometer: &world.odometer, key: &writer.key, len: writer.ticks.len(), progress };
        self.graph.add(&arrival, &mut self.zone);
    }

    fn read_observations(&mut self, machine: &ZoneMachine, node: u32) {
        for (index, &(goal, observation)) in self.observations.iter().enumerate() {
            let known = &mut self.goals[goal];
            let length = match observation {
                Observation::Lasts { since, until, .. } => machine.world.dbm.most(until, since),
                Observation::NeverEnds { .. } | Observation::Settled => INFINITY,
            };
            known.longest = known.longest.max(Some(length));
            if length > known.floor {
                match known.long.last_mut() {
                    Some((last, longest)) if *last == node => *longest = length.max(*longest),
                    _ => known.long.push((node, length)),
                }
            }
            if matches!(observation, Observation::Lasts { ends: true, .. }) && Some(length) >= known.worst {
                if known.worst.replace(length) != Some(length) {
                    known.worst_steps.clear();
                }
                if known.worst_steps.len() < WORST_STEPS {
                    known.worst_steps.push(target(machine, node, Some(index)));
                }
            }
            if let Some(failing) = observation.failing_length().filter(|&failing| length >= failing.min(INFINITY))
                && note_failing(&mut known.failing, node)
            {
                self.to_concretise.push((Some(goal), target(machine, node, Some(index)), failing));
            }
        }
    }

    pub(super) fn stepper(&self) -> Stepper<'_> {
        Stepper::new(&self.program, &self.focus, &self.graph, self.precision.grain)
    }

    pub(super) fn replay(&self, target: &Target, length: i64, findings: &mut Findings, quota: &mut Quota) {
        if let Some(script) = Concretiser::new(self.stepper()).script(target, length, quota) {
            findings.replay(script, Method::Zones, quota);
        }
    }
}

/// Lists a failing node, and says whether to look for a run to it.
/// One that is not real may be followed by one that is, but each try costs a walk back.
fn note_failing(failing: &mut Vec<u32>, node: u32) -> bool {
    failing.last() != Some(&node) && {
        failing.push(node);
        failing.len().is_power_of_two()
    }
}

fn target(machine: &ZoneMachine, node: u32, observation: Option<usize>) -> Target {
    let mut choices = Vec::new();
    machine.world.odometer.save(&mut choices);
    Target { node, choices, observation }
}
