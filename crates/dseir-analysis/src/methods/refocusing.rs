//! Restarts a search on fewer tasks and fewer ages as goals are settled.
//!
//! This decides only what to search, and proves nothing itself. Each search starts from tick 0, keeps one focus to its
//! end, and draws conclusions only for the goals that this focus watches. The tasks that it runs are the goals' cone,
//! which no other task can affect. So any sequence of restarts is sound.

use std::sync::Arc;

use dseir_model::system::TaskId;

use crate::methods::engine::{Engine, Exploration, Explored, Turn};
use crate::methods::tuning::SPLIT_AFTER;
use crate::reduce::cone::cone;
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::program::{Focus, Goal, Program, Rhythm};

/// Runs an exploration, and starts it again with less to look at when goals have been settled.
pub(crate) struct Refocusing<E, F> {
    begin: F,
    split_after: Effort,
    exploration: Option<E>,
    focus: Option<Arc<Focus>>,
    cap_factor: i64,
    spent: Effort,
    spent_at_start: Effort,
    /// Whether some exploration has come to its end. From then on, the goals are not split.
    has_finished: bool,
}

/// Ages are capped at the time scale times a factor. It starts at the first, and grows whenever a search meets the cap.
const FIRST_CAP_FACTOR: i64 = 4;
const CAP_FACTOR_GROWTH: i64 = 16;
const GREATEST_CAP_FACTOR: i64 = 1 << 14;

impl<E, F: FnMut(Arc<Program>, Arc<Focus>) -> E> Refocusing<E, F> {
    pub(crate) fn new(begin: F) -> Self {
        Self::splitting_after(SPLIT_AFTER, begin)
    }

    pub(crate) fn splitting_after(split_after: Effort, begin: F) -> Self {
        Self {
            begin,
            split_after,
            exploration: None,
            focus: None,
            cap_factor: FIRST_CAP_FACTOR,
            spent: 0,
            spent_at_start: 0,
            has_finished: false,
        }
    }

    /// The open goals that need no ages, if it is time to look at them alone.
    fn ageless_goals(&self, findings: &Findings, question: Question) -> Option<Vec<bool>> {
        if self.has_finished || self.spent < self.split_after {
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
        // A first write or end nearly always comes, so for those a cone is tried first.
        let needs_loop = |goal| program.has_unlimited_wait(goal) && (self.has_finished || !program.awaits_first(goal));
        let needs_all =
            findings.asks_about_all_tasks(question) || (0..open.len()).any(|goal| open[goal] && needs_loop(goal));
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
        let is_split = self.spent_at_start >= self.split_after && !self.has_finished;
        let explored = exploration.work(findings, question, quota);
        self.spent += quota.spent - before;
        match explored {
            Explored::Partly => return Turn::Busy,
            Explored::UpToCap if self.cap_factor < GREATEST_CAP_FACTOR => self.cap_factor *= CAP_FACTOR_GROWTH,
            Explored::UpToCap | Explored::Fully => self.has_finished = true,
        }
        self.exploration = None;
        if (explored == Explored::UpToCap || is_split || findings.program.can_mark)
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

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::methods::search::Search;
    use crate::portfolio::{Scheduled, Share};
    use crate::semantics::budget::Budget;
    use crate::semantics::budget::MILLISECOND;
    use crate::soundness::harness::program_of;
    use crate::soundness::{Family, assert_sound};

    #[test]
    fn a_search_that_splits_its_goals_early_is_sound_and_exact() {
        let search = || Refocusing::splitting_after(MILLISECOND / 8, |program, focus| Search::new(program, focus, 1));
        let score = assert_sound(Family::Any, 100, |_| vec![Scheduled::new(Share::Full, search())]);
        assert!(4 * score.solved >= 3 * score.known, "{score:?}");
    }

    /// Uses up each turn, and finishes only when it watches a single goal.
    struct Slow(Arc<Focus>);

    impl Exploration for Slow {
        fn work(&mut self, _: &mut Findings, _: Question, quota: &mut Quota) -> Explored {
            quota.spend(quota.left());
            if self.0.watched.contains(&false) { Explored::Fully } else { Explored::Partly }
        }

        fn memory(&self) -> usize {
            0
        }
    }

    #[test]
    fn a_long_search_first_settles_the_goals_that_need_no_ages_and_then_the_rest() {
        let mut findings = Findings::new(program_of(
            "application A { task Tick { period 9; load CPU = 1; } task Alarm { sporadic 9; load CPU = 1; } }
             platform P { resource cpu: CPU; }
             mapping M of A on P { scheduler os { CPU on cpu; } map Tick to os; map Alarm to os; }",
        ));
        let watched = Mutex::new(Vec::new());
        let mut engine = Refocusing::new(|_, focus: Arc<Focus>| {
            watched.lock().unwrap().push(focus.watched.clone());
            Slow(focus)
        });
        for searches in [1, 1, 2, 3] {
            let mut quota = Quota::new(Budget::UNLIMITED, SPLIT_AFTER / 2, usize::MAX);
            assert_eq!(engine.work(&mut findings, Question { exact: false, faults: true }, &mut quota), Turn::Busy);
            assert_eq!(watched.lock().unwrap().len(), searches);
        }
        assert_eq!(*watched.lock().unwrap(), [[true, true], [true, false], [true, true]]);
    }
}
