//! Takes out of an abstract task what has no effect any more.
//!
//! An assignment to dropped cells writes the 0 that they hold. Its other effect is to offer refused tokens again, which
//! matters only where their admission is guessed. A `start` block that goes also takes away a pass through the instant,
//! which with no guard to see a change would release nothing and dispatch the same jobs.

use dseir_model::system::{Assign, Expr, Place, Step, Task, TaskId, Work};

use super::build::truth;
use super::plan::Precision;
use crate::reduce::rewrite;
use crate::semantics::fault::Owner;
use crate::semantics::ranges::Ranges;
use crate::semantics::ranges::cells::element;

pub(super) struct Pruning<'a> {
    pub(super) ranges: &'a Ranges,
    pub(super) precisions: &'a [Precision],
    /// For each global variable: whether assigning it lets a task guess again if it can be released.
    pub(super) wakes: &'a [bool],
    pub(super) id: TaskId,
    pub(super) has_locks: bool,
}

impl Pruning<'_> {
    pub(super) fn task(&self, task: &mut Task) {
        let is_true = |condition: &mut Expr| condition.constant() == Some(1);
        task.ports.iter_mut().for_each(|port| _ = port.condition.take_if(is_true));
        task.guard.take_if(is_true);
        rewrite::each_message(task, &mut |message| _ = message.condition.take_if(is_true));
        task.start.retain(|assign| self.matters(assign));
        task.end.retain(|assign| self.matters(assign));
        for load in &mut task.loads {
            if let Work::Steps(steps) = &mut load.work {
                self.steps(steps);
            }
        }
    }

    fn matters(&self, assign: &Assign) -> bool {
        let whole = self.ranges.cells.at(self.id, assign.place);
        let cells = assign.index.as_ref().and_then(|index| element(&whole, index)).unwrap_or(whole);
        matches!(assign.place, Place::Global(global) if self.wakes[global.index()])
            || self.precisions[cells].iter().any(|precision| *precision != Precision::Dropped)
    }

    /// A job whose next step is a `lock` can be blocked before it is dispatched, and one with any other step before
    /// that cannot. So an empty step stays, wherever a job may be about to start or to wake.
    fn steps(&self, steps: &mut Vec<Step>) {
        let mut is_dispatched = false;
        steps.retain_mut(|step| {
            let is_idle = match step {
                Step::Assign(assign) => !self.matters(assign),
                Step::If(_, then, otherwise) => {
                    self.steps(then);
                    self.steps(otherwise);
                    let is_empty = |steps: &[Step]| steps.iter().all(|step| *step == empty_step());
                    is_empty(then) && is_empty(otherwise) && !self.may_fail(step)
                }
                Step::Lock(_, body) | Step::Repeat(_, body) => {
                    self.steps(body);
                    false
                }
                Step::WaitAny(alternatives) => {
                    alternatives.iter_mut().for_each(|(_, steps)| self.steps(steps));
                    false
                }
                Step::Run(_) | Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Clear(_) => false,
            };
            let stays = !is_idle || (self.has_locks && !is_dispatched);
            if is_idle {
                *step = empty_step();
            }
            is_dispatched = is_idle || matches!(step, Step::Run(_) | Step::Send(_) | Step::Assign(_));
            stays
        });
    }

    /// A condition that was kept for its runtime error must still be evaluated.
    fn may_fail(&self, step: &Step) -> bool {
        let Step::If(condition, ..) = step else { return false };
        condition.any(|part| self.ranges.failures.contains(&(Owner::Task(self.id), part.site)))
    }
}

fn empty_step() -> Step {
    Step::If(truth(true), Vec::new(), Vec::new())
}
