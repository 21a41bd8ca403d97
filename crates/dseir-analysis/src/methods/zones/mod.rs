//! Reachability in the zone graph, as for timed automata: bounds, outcomes and freedom from faults, at a cost that does
//! not grow with the fineness of the tick. The interpreter runs on a symbolic state: a key for all that is discrete,
//! and a zone, kept as a [difference-bound matrix](dbm), for the ticks of past and coming events.
//!
//! It assumes that the interpreter learns about time only through its `World`, and that the key and the zone hold all
//! that the future depends on. It gives up on times beyond [`dbm::LARGEST`], and on an instant that goes on and on.
//!
//! Every proof rests on one fact: each state of each real run is a point of some expanded zone. A step splits a zone
//! among the answers to its questions, and loses no point. Four things add points, and none takes any away:
//!
//! - A job that resumes ends at the sum of two unknown distances, which a zone can only enclose ([`world`]).
//! - The start of a measurement that steers nothing may be later than it was ([`codec`]).
//! - Extrapolation forgets distances beyond a cap ([`codec`]).
//! - A large search is also tried with one convex hull for each key ([`zone_graph`]).
//!
//! So every bound holds, but a failure or a worst case counts only once a real run has been [rebuilt](concretise) for
//! it. When there is none, it is [refuted](refute) backward, or the next pass splits the sums finer. Time is discrete,
//! so the sums are exact in the end.

mod codec;
mod conclude;
mod concretise;
mod dbm;
mod pass;
mod refute;
mod step;
#[cfg(test)]
mod tests;
mod world;
mod zone_graph;

use std::sync::Arc;

use dseir_model::system::Features;

use crate::methods::engine::{Engine, Exploration, Explored};
use crate::methods::refocusing::Refocusing;
use crate::methods::tuning::{BEFORE_HULLS, SPLIT_AFTER};
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::program::{Focus, Program};
use dbm::INFINITY;
use pass::{End, Pass, Precision};
use zone_graph::Merging;

/// A construct may join once each tick that it keeps is in the state, and marked if it can change what happens.
pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

pub(crate) fn engine() -> impl Engine {
    refining(SPLIT_AFTER, BEFORE_HULLS, INFINITY)
}

fn refining(split_after: Effort, before_hulls: Effort, grain: i64) -> impl Engine {
    Refocusing::splitting_after(split_after, move |program: Arc<Program>, focus: Arc<Focus>| Refinement {
        hulls: Some(Pass::new(Arc::clone(&program), Arc::clone(&focus), Precision { merging: Merging::Hull, grain })),
        pass: Pass::new(program, focus, Precision { merging: Merging::Exact, grain }),
        before_hulls,
    })
}

struct Refinement {
    pass: Pass,
    /// Dropped once it has ended, or the other pass has.
    hulls: Option<Pass>,
    before_hulls: Effort,
}

impl Refinement {
    /// `None` if the pass lost nothing.
    fn finer_grain(&self) -> Option<i64> {
        let imprecision = self.pass.world.imprecision.min(self.pass.focus.cap);
        let grain = self.pass.precision.grain;
        (imprecision > 0 && grain > 1).then(|| (imprecision.min(grain) / 3).max(1))
    }
}

impl Exploration for Refinement {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Explored {
        if let Some(hulls) = self.hulls.as_mut().filter(|_| self.pass.spent >= self.before_hulls) {
            if hulls.work(findings, question, quota).is_some() {
                self.hulls = None;
            }
            return Explored::Partly;
        }
        let Some(end) = self.pass.work(findings, question, quota) else { return Explored::Partly };
        self.hulls = None;
        match self.finer_grain().filter(|_| end != End::OutOfRange && !findings.answers(question)) {
            Some(grain) => {
                let (program, focus) = (Arc::clone(&self.pass.program), Arc::clone(&self.pass.focus));
                self.pass = Pass::new(program, focus, Precision { merging: Merging::Exact, grain });
                Explored::Partly
            }
            None if self.pass.has_met_cap || end == End::Diverged => Explored::UpToCap,
            None => Explored::Fully,
        }
    }

    fn memory(&self) -> usize {
        self.pass.memory() + self.hulls.as_ref().map_or(0, Pass::memory)
    }
}
