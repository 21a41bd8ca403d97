//! What the driver needs of a method.

use std::sync::Arc;

use dseir_model::system::{Property, TaskId};

use crate::reduce::cone::cone;
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::program::{Focus, Goal, Program, Rhythm};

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

/// Runs an exploration, and starts it again with less to look at when goals have been settled.
pub(crate) struct Refocusing<E, F> {
    begin: F,
    exploration: Option<E>,
    focus: Option<Arc<Focus>>,
    cap_factor: i64,
    spent: Effort,
    spent_at_start: Effort,
    /// Whether some exploration has come to its end. From then on, the goals are not split.
    has_finished: bool,
}

/// Ages multiply the states. A search that has taken this long first settles the goals that need none. The
/// soundness tests have only short searches, so there it comes early.
const SPLIT_AFTER: Effort = if cfg!(test) { MILLISECOND / 8 } else { 200 * MILLISECOND };

impl<E, F: FnMut(Arc<Program>, Arc<Focus>) -> E> Refocusing<E, F> {
    const GREATEST_CAP_FACTOR: i64 = 1 << 14;

    pub(crate) fn new(begin: F) -> Self {
        Self { begin, exploration: None, focus: None, cap_factor: 4, spent: 0, spent_at_start: 0, has_finished: false }
    }

    /// The open goals that need no ages, if it is time to look at them alone.
    fn ageless_goals(&self, findings: &Findings, question: Question) -> Option<Vec<bool>> {
        if self.has_finished || self.spent < SPLIT_AFTER {
            return None;
        }
        let (program, open) = (&findings.program, findings.open_goals(question));
        let needs_age = |goal: Goal| program.tasks.get(goal).is_some_and(|task| task.rhythm == Rhythm::Free);
        let ageless: Vec<bool> = (0..open.len()).map(|goal| open[goal] && !needs_age(goal)).collect();
        (ageless.contains(&true) && ageless != open).then_some(ageless)
    }

    fn wanted_focus(&self, findings: &Findings, question: Question) -> Focus {
        let program = &findings.program;
        let open = self.ageless_goals(findings, question).unwrap_or_else(|| findings.open_goals(question));
        // A run that repeats for ever is checked on all the tasks, so it must be found on all of them.
        let needs_loop = |goal| matches!(program.property(goal), Some(Property::Eventually { within: None, .. }));
        let needs_all =
            findings.asks_for_faults(question) || (0..open.len()).any(|goal| open[goal] && needs_loop(goal));
        let runs = if needs_all { vec![true; program.tasks.len()] } else { cone(program, &open) };
        Focus::new(program, runs, open, program.time_scale.saturating_add(16).saturating_mul(self.cap_factor))
    }

    fn is_worth_restarting(&self, program: &Program, wanted: &Focus) -> bool {
        let Some(focus) = &self.focus else { return true };
        let asks_more = wanted.watched.iter().zip(&focus.watched).any(|(wanted, watched)| *wanted && !watched);
        // A timer at known ticks tells the age of its jobs anyway.
        let drops_age =
            |&task: &TaskId| wanted.ages[task] != focus.ages[task] && program.tasks[task].rhythm == Rhythm::Free;
        let properties = program.tasks.len()..;
        let keeps_less =
            focus.tasks.iter().any(drops_age) || wanted.watched[properties.clone()] != focus.watched[properties];
        // Restarts that only drop ages are spaced out, so that together they cost a fixed share of the effort.
        let is_due = match self.exploration {
            Some(_) => keeps_less && self.spent >= 4 * self.spent_at_start,
            None => wanted.watched != focus.watched && (keeps_less || wanted.ages != focus.ages),
        };
        asks_more || wanted.runs != focus.runs || is_due || wanted.cap != focus.cap
    }
}

impl<E: Exploration, F: FnMut(Arc<Program>, Arc<Focus>) -> E + Send> Engine for Refocusing<E, F> {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn {
        let wanted = self.wanted_focus(findings, question);
        if self.is_worth_restarting(&findings.program, &wanted) {
            let focus = Arc::new(wanted);
            self.exploration = None;
            self.exploration = Some((self.begin)(Arc::clone(&findings.program), Arc::clone(&focus)));
            (self.focus, self.spent_at_start) = (Some(focus), self.spent);
        }
        let Some(exploration) = &mut self.exploration else { return Turn::Idle };
        let before = quota.spent;
        let is_split = self.spent_at_start >= SPLIT_AFTER && !self.has_finished;
        let explored = exploration.work(findings, question, quota);
        self.spent += quota.spent - before;
        match explored {
            Explored::Partly => return Turn::Busy,
            Explored::UpToCap if self.cap_factor < Self::GREATEST_CAP_FACTOR => self.cap_factor *= 16,
            Explored::UpToCap | Explored::Fully => self.has_finished = true,
        }
        self.exploration = None;
        if (explored == Explored::UpToCap || is_split)
            && self.is_worth_restarting(&findings.program, &self.wanted_focus(findings, question))
        {
            Turn::Busy
        } else {
            Turn::Idle
        }
    }

    fn memory(&self) -> usize {
        self.exploration.as_ref().map_or(0, Exploration::memory)
    }

    fn shed(&mut self) {
        self.exploration = None;
    }
}
