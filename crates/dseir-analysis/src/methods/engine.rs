//! What the portfolio needs of a method.

use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Effort, Quota};

/// A method at work on one part. It is given turns until the question is answered, and must act on nothing but its
/// arguments, so that every check of the same part takes the same course.
pub(crate) trait Engine: Send {
    /// Adds to `findings`, and returns soon after `quota` is spent.
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn;

    /// The bytes that it keeps between turns.
    fn memory(&self) -> usize {
        0
    }

    /// Frees that memory, and gives up on the work that needed it.
    fn shed(&mut self) {}
}

/// How a turn ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Turn {
    /// It has more to do.
    Busy,
    /// It has more to do, and is so much better at this part that the other engines should wait.
    Leading,
    /// It has nothing to do, unless the findings or the question change.
    Idle,
}

/// Solves a system that a method has derived from its own. The portfolio supplies it, so no method depends on another.
pub(crate) trait Subsolver: Send {
    fn findings(&self) -> &Findings;

    fn findings_mut(&mut self) -> &mut Findings;

    /// Whether a method that can prove something still has work to do.
    fn can_prove(&self, question: Question) -> bool;

    /// Gives the methods one round, and returns its effort and the states that it explored.
    fn round(&mut self, question: Question, quota: &Quota) -> (Effort, u64);

    fn memory(&self) -> usize;
}

pub(crate) type NewSubsolver = fn(Findings) -> Box<dyn Subsolver>;

/// A search of the states that one focus gives.
pub(crate) trait Exploration: Send {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Explored;

    fn memory(&self) -> usize;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Explored {
    Partly,
    /// It has done all that it can.
    Fully,
    /// As `Fully`, but a measurement reached the focus's cap.
    UpToCap,
}
