//! Symbolic search: the interpreter runs on zones of ticks, so the cost does not grow with the fineness of the tick.
//!
//! All is exact but for two things, which only add runs, so that every bound holds. When a job resumes, its end is the
//! sum of two unknown distances, which a zone can only enclose. And a large search is tried with a single zone for
//! each discrete state. A failure or a worst case counts once a real run has been rebuilt for it. When there is none,
//! it is refuted backward, or the next pass splits the sums finer. Time is discrete, so that ends in the exact answer.

mod codec;
mod conclude;
mod concretise;
mod graph;
mod matrix;
mod pass;
mod refute;
mod step;
#[cfg(test)]
mod tests;
mod world;

use std::sync::Arc;

use dseir_model::system::Features;

use crate::methods::engine::{Engine, Exploration, Explored, Refocusing};
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::program::{Focus, Program};
use graph::Merging;
use matrix::NONE;
use pass::{End, Pass, Precision};

pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1;

/// How long the first pass goes on before it waits for a try with hulls.
const BEFORE_HULLS: Effort = 100 * MILLISECOND;

pub(crate) fn engine() -> impl Engine {
    refining(BEFORE_HULLS, NONE)
}

fn refining(before_hulls: Effort, grain: i64) -> impl Engine {
    Refocusing::new(move |program: Arc<Program>, focus: Arc<Focus>| Refinement {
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
        let roughness = self.pass.world.roughness.min(self.pass.focus.cap);
        let grain = self.pass.precision.grain;
        (roughness > 0 && grain > 1).then(|| (roughness.min(grain) / 3).max(1))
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
        match self.finer_grain().filter(|_| end != End::Beyond && !findings.answers(question)) {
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
