//! One search of the zones, at one precision.

use std::sync::Arc;

use super::codec::KeyWriter;
use super::concretise::{Concretiser, Target};
use super::graph::{Arrival, Graph, Merging};
use super::matrix::NONE;
use super::step::{self, Outcome, Sign, Stepper, ZoneMachine};
use super::world::ZoneWorld;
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
    Beyond,
}

pub(super) struct Pass {
    pub(super) program: Arc<Program>,
    pub(super) focus: Arc<Focus>,
    pub(super) precision: Precision,
    pub(super) graph: Graph,
    pub(super) world: ZoneWorld,
    pub(super) goals: Vec<GoalSigns>,
    /// The nodes with a step that faults.
    pub(super) faulting: Vec<u32>,
    /// Whether old ticks were blurred.
    pub(super) has_met_cap: bool,
    pub(super) spent: Effort,
    /// How many steps had failed, for goals that no run has decided, when the turn began.
    doubts: usize,
    /// The node being expanded, and how far along it is.
    current: Option<(u32, u64)>,
    /// Failures to be turned into runs, with the length that makes each one.
    suspects: Vec<(Option<Goal>, Target, i64)>,
    writer: KeyWriter,
    signs: Vec<(Goal, Sign)>,
    zone: Vec<i64>,
}

#[derive(Clone, Default)]
pub(super) struct GoalSigns {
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
            graph: Graph::new(precision.merging),
            world: ZoneWorld::new(precision.grain),
            goals: vec![GoalSigns { floor: -1, ..GoalSigns::default() }; program.goal_count()],
            faulting: Vec::new(),
            has_met_cap: false,
            spent: 0,
            doubts: 0,
            current: None,
            suspects: Vec::new(),
            writer: KeyWriter::default(),
            signs: Vec::new(),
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
        for (goal, signs) in self.goals.iter_mut().enumerate() {
            let is_wanted = question.exact && !findings.is_exact(goal);
            signs.floor = signs.floor.max(if is_wanted { findings.seen(goal).unwrap_or(-1) } else { NONE });
        }
        let undecided = (0..self.goals.len())
            .filter(|&goal| findings.outcome(goal) == crate::results::report::Outcome::Inconclusive);
        self.doubts = self.faulting.len() + undecided.map(|goal| self.goals[goal].failing.len()).sum::<usize>();
        let (program, focus) = (Arc::clone(&self.program), Arc::clone(&self.focus));
        let mut machine = Machine::new(&program, &focus, std::mem::take(&mut self.world));
        let (nodes_before, spent_before) = (self.graph.len(), quota.spent);
        let mut end = None;
        while end.is_none() && quota.left() > 0 {
            end = self.step(&mut machine, quota);
            while let Some((goal, target, length)) = self.suspects.pop() {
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
        let outcome = step::take(machine, &self.graph, node, &mut self.writer, &mut self.signs);
        self.read_signs(machine, node);
        match outcome {
            Outcome::Beyond => return Some(End::Beyond),
            Outcome::Rest => {}
            Outcome::Fault => {
                if is_worth_a_walk(&mut self.faulting, node) {
                    self.suspects.push((None, target(machine, node, None), 0));
                }
            }
            Outcome::Reached if self.has_diverged(machine) => return Some(End::Diverged),
            Outcome::Reached => self.store(machine, node, progress),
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
        self.graph.len() > 3 * self.graph.key_count() + 100 || self.doubts > self.graph.len() / 8 + 100
    }

    fn store(&mut self, machine: &ZoneMachine, parent: u32, progress: u64) {
        let (world, writer) = (&machine.world, &self.writer);
        world.matrix.project(&writer.ticks, &mut self.zone);
        writer.add_younger(&mut self.zone);
        self.has_met_cap |= writer.blur(&mut self.zone, self.focus.cap);
        // Each timed thing counts once when it begins and once when it ends, which is the same on all paths to a key.
        // The low byte remembers how many are under way.
        let twice_begun = (progress >> 8) + (progress & 255) + 2 * world.begun;
        let pending = writer.pending.min(255);
        let progress = twice_begun.saturating_sub(pending) << 8 | pending;
        let arrival =
            Arrival { parent, odometer: &world.odometer, key: &writer.key, len: writer.ticks.len(), progress };
        self.graph.add(&arrival, &mut self.zone);
    }

    fn read_signs(&mut self, machine: &ZoneMachine, node: u32) {
        for (index, &(goal, sign)) in self.signs.iter().enumerate() {
            let known = &mut self.goals[goal];
            let length = match sign {
                Sign::Lasts { since, until, .. } => machine.world.matrix.most(until, since),
                Sign::NeverEnds { .. } | Sign::Settled => NONE,
            };
            known.longest = known.longest.max(Some(length));
            if length > known.floor {
                match known.long.last_mut() {
                    Some((last, longest)) if *last == node => *longest = length.max(*longest),
                    _ => known.long.push((node, length)),
                }
            }
            if matches!(sign, Sign::Lasts { ends: true, .. }) && Some(length) >= known.worst {
                if known.worst.replace(length) != Some(length) {
                    known.worst_steps.clear();
                }
                if known.worst_steps.len() < WORST_STEPS {
                    known.worst_steps.push(target(machine, node, Some(index)));
                }
            }
            if let Some(failing) = sign.failing_length().filter(|&failing| length >= failing.min(NONE))
                && is_worth_a_walk(&mut known.failing, node)
            {
                self.suspects.push((Some(goal), target(machine, node, Some(index)), failing));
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

/// Lists a failing node. One that is not real may be followed by one that is, but each try costs a walk back.
fn is_worth_a_walk(failing: &mut Vec<u32>, node: u32) -> bool {
    failing.last() != Some(&node) && {
        failing.push(node);
        failing.len().is_power_of_two()
    }
}

fn target(machine: &ZoneMachine, node: u32, sign: Option<usize>) -> Target {
    let mut choices = Vec::new();
    machine.world.odometer.save(&mut choices);
    Target { node, choices, sign }
}
