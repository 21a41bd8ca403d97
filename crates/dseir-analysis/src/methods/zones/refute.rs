//! Proves that something which the zones show cannot really happen.
//!
//! It works backward from every step that shows it, keeping only the points that lead on. Each real run is among the
//! graph's steps, so if no point is left by tick 0, no real run gets there. Going backward loses other things than
//! going forward did, and visits only what lies before the failure, so this is far cheaper than a finer pass.
//!
//! The graph must be complete. Each set of points includes all the real ones: a sum's terms are narrowed only by what
//! the sum implies, and two sets are merged only into their union.

use std::collections::{BTreeMap, HashMap};

use super::dbm::{Dbm, Tick, UnionTest, convex_hull, subsumes};
use super::step::{Observation, Outcome, Stepper};
use super::world::Shift;
use super::zone_graph::ORIGIN;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::program::Goal;

#[derive(Clone, Copy)]
pub(super) enum Claim {
    Fault,
    /// The goal is late, or settled.
    Fails(Goal),
    /// A measurement of the goal lasts at least this long.
    Lasts(Goal, i64),
}

pub(super) struct Refuter<'a> {
    stepper: Stepper<'a>,
    /// For each node, the points of it that may lead to the claim.
    leading: HashMap<u32, Vec<Vec<i64>>>,
    /// Those whose sources have yet to be looked at. Later nodes go first, so that a node's points are all there.
    waiting: BTreeMap<u32, Vec<Vec<i64>>>,
    union_test: UnionTest,
    effort: Effort,
}

impl<'a> Refuter<'a> {
    pub(super) fn new(stepper: Stepper<'a>) -> Self {
        Self { stepper, leading: HashMap::new(), waiting: BTreeMap::new(), union_test: UnionTest::default(), effort: 0 }
    }

    /// `nodes` must include all those with a step that shows the claim. Gives up once `quota` has spent `limit`.
    pub(super) fn refutes(
        mut self,
        claim: Claim,
        nodes: impl Iterator<Item = u32>,
        limit: Effort,
        quota: &mut Quota,
    ) -> bool {
        let mut goes_on = |effort: &mut Effort| quota.owe(std::mem::take(effort)) && quota.spent < limit;
        for node in nodes {
            self.seed(claim, node);
            if !goes_on(&mut self.effort) {
                return false;
            }
        }
        let graph = self.stepper.graph;
        while let Some((node, zones)) = self.waiting.pop_last() {
            if node == ORIGIN {
                return false;
            }
            for (parent, choices) in graph.steps_into(node) {
                self.stepper.retake(parent, choices);
                let whole = self.stepper.machine.world.dbm.clone();
                for zone in &zones {
                    let dbm = &mut self.stepper.machine.world.dbm;
                    dbm.clone_from(&whole);
                    if dbm.intersect(&self.stepper.writer.ticks, zone) {
                        self.keep(parent);
                    }
                    self.effort += 500 + 20 * zone.len() as Effort;
                }
                self.effort += self.stepper.effort();
                if !goes_on(&mut self.effort) {
                    return false;
                }
            }
        }
        true
    }

    fn seed(&mut self, claim: Claim, node: u32) {
        self.stepper.machine.world.odometer.reset();
        loop {
            let outcome = self.stepper.take(node);
            self.effort += self.stepper.effort();
            if matches!((claim, outcome), (Claim::Fault, Outcome::Fault)) {
                self.keep(node);
            }
            for index in 0..self.stepper.observations.len() {
                let (goal, observation) = self.stepper.observations[index];
                let length = match claim {
                    Claim::Fails(claimed) if claimed == goal => observation.failing_length(),
                    Claim::Lasts(claimed, length) if claimed == goal => Some(length),
                    _ => None,
                };
                length.into_iter().for_each(|length| self.keep_lasting(node, observation, length));
            }
            if !self.stepper.machine.world.odometer.advance() {
                break;
            }
        }
    }

    fn keep_lasting(&mut self, node: u32, observation: Observation, length: i64) {
        let whole = self.stepper.machine.world.dbm.clone();
        if observation.narrow(&mut self.stepper.machine.world.dbm, length) {
            self.keep(node);
        }
        self.stepper.machine.world.dbm = whole;
    }

    /// Adds the points of `node` that the step just taken from it has left.
    fn keep(&mut self, node: u32) {
        let world = &mut self.stepper.machine.world;
        if !world.shifts.iter().rev().all(|shift| narrow_terms(&mut world.dbm, shift)) {
            return;
        }
        let (len, zone) = (self.stepper.graph.zone(node).0, self.stepper.before(node));
        let known = self.leading.entry(node).or_default();
        self.effort += (known.len() as Effort + 1) * 3 * zone.len() as Effort;
        if !known.iter().any(|known| subsumes(known, &zone)) {
            insert(known, zone.clone(), len, &mut self.union_test);
            insert(self.waiting.entry(node).or_default(), zone, len, &mut self.union_test);
        }
    }
}

fn insert(zones: &mut Vec<Vec<i64>>, mut zone: Vec<i64>, len: usize, union_test: &mut UnionTest) {
    while let Some(mergeable) = zones.iter().position(|other| union_test.is_zone(len, &zone, other)) {
        convex_hull(&mut zone, &zones.swap_remove(mergeable));
    }
    zones.push(zone);
}

/// Passes what is known of a sum's result back to its terms. Returns false if no point is left.
fn narrow_terms(dbm: &mut Dbm, &Shift { instant, from, result, to }: &Shift) -> bool {
    [(instant, [from, result], to), (from, [instant, to], result), (to, [result, from], instant)].into_iter().all(
        |(term, [first, second], less)| {
            (0..dbm.len()).map(Tick::of).all(|var| {
                let (above, below) = dbm.bounds_of_sum(first, second, less, var);
                dbm.constrain(term, var, above) && dbm.constrain(var, term, below)
            })
        },
    )
}
