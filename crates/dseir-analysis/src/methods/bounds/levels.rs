//! Goes down the priorities of a processor that runs one job at a time, and cuts its tasks into bands.
//!
//! A band ends where the tasks below can only be in the way for a bounded time. Usually it is one priority. A priority
//! that varies, or a lock whose holder can be overtaken, draws the tasks in between into one band, in which any job is
//! taken to go before any other. The descent ends at a task that can be held up by something off this processor.

use dseir_model::system::{ResourceId, TaskId};

use super::activation::{Activation, Timing, Trigger};
use super::allowance::Allowance;
use super::busy_window::{Band, Response};
use super::demand::{Demand, Term};
use super::demand_test;
use super::flow::LONGEST;
use super::locks::{Blocking, Locking, is_local};
use super::peers::Peers;
use super::survey::{Rank, Survey, is_known};
use crate::semantics::budget::Quota;

/// What one round of the analysis takes as given.
#[derive(Clone, Copy)]
pub(super) struct Premises<'a> {
    pub(super) survey: &'a Survey,
    pub(super) activations: &'a [Activation],
    pub(super) timings: &'a [Timing],
}

pub(super) struct Descent {
    processor: ResourceId,
    locking: Locking,
    /// For each place in the processor's list, the blocking by the non-preemptive tasks from there on.
    clinging: Vec<Option<Blocking>>,
    next: usize,
    band: Band,
    /// Whether it ended at tasks that ask for more than there is.
    pub(super) is_overloaded: bool,
}

impl Descent {
    pub(super) fn new(survey: &Survey, processor: ResourceId) -> Self {
        let on = &survey.processors[processor];
        let mut clinging = vec![Some(Blocking::default()); on.tasks.len() + 1];
        for (place, &task) in on.tasks.iter().enumerate().rev() {
            let profile = &survey.tasks[task];
            let ticks = if profile.clings { profile.shape.work.max - i64::from(on.is_prompt) } else { 0 };
            // It would keep this processor while it is preempted on another.
            let may_idle_here = profile.clings && survey.program.tasks[task].preemptible;
            let below = clinging[place + 1].filter(|_| !may_idle_here);
            clinging[place] = below.map(|below| below.or(Blocking::by(task, 0, ticks)));
        }
        let locking = Locking::on(survey, processor);
        Self { processor, locking, clinging, next: 0, band: Band::default(), is_overloaded: false }
    }

    /// The next task down with its bound, until the descent ends.
    pub(super) fn step(&mut self, premises: Premises, quota: &mut Quota) -> Option<(TaskId, Response)> {
        let &task = premises.survey.processors[self.processor].tasks.get(self.next)?;
        if self.next == self.band.places.end {
            self.enter_band(premises, quota)?;
        }
        self.next += 1;
        Some((task, self.band.response(premises, task, quota)?))
    }

    fn enter_band(&mut self, premises: Premises, quota: &mut Quota) -> Option<()> {
        let (survey, allowance) = (premises.survey, &mut Allowance::new(quota));
        let (end, level, blocking) = self.next_cut(survey, allowance)?;
        let members = &survey.processors[self.processor].tasks[self.next..end];
        let earlier = std::mem::take(&mut self.band);
        let (above, mut all) = (earlier.all.clone(), earlier.all);
        for &task in members {
            allowance.pay(all.terms.len() / 4)?;
            Term::of(&survey.tasks[task], premises.activations[task.index()].arrivals.as_ref()?)
                .for_each(|term| all.add(term));
        }
        self.is_overloaded = all.is_excessive(0) && !all.sleeps();
        if all.is_excessive(blocking.ticks) {
            return None;
        }
        let start = if blocking.ticks >= earlier.blocking.ticks { earlier.length.max(1) } else { 1 };
        let demand = |length| all.within(length, blocking.ticks).saturating_add(blocking.ticks);
        let length = allowance.fixed_point(start, all.terms.len(), demand)?;
        let is_ordered = self.keeps_order(premises, members, level, &all) && Some(blocking) == self.clinging[end];
        let is_alone = self.next == 0 && blocking.ticks == 0;
        let meets_deadlines = is_ordered && is_alone && demand_test::passes(premises, members, quota);
        let is_prompt = survey.processors[self.processor].is_prompt;
        let peers = is_ordered.then(|| Peers::of(premises, members, is_prompt));
        self.band = Band { places: self.next..end, above, all, blocking, start, length, peers, meets_deadlines };
        Some(())
    }

    /// The end of the next band, its lowest rank and its blocking.
    fn next_cut(&self, survey: &Survey, allowance: &mut Allowance) -> Option<(usize, Rank, Blocking)> {
        let tasks = &survey.processors[self.processor].tasks;
        let mut level = (i64::MAX, true);
        for (end, &task) in (self.next + 1..).zip(&tasks[self.next..]) {
            if !self.needs_nothing_else(survey, task) {
                return None;
            }
            level = level.min(survey.tasks[task].lowest);
            if tasks.get(end).is_none_or(|&next| survey.tasks[next].highest < level)
                && let Some(blocking) = self.locking.blocking(survey, level, self.clinging[end]?, allowance)
            {
                return Some((end, level, blocking));
            }
        }
        None
    }

    fn needs_nothing_else(&self, survey: &Survey, task: TaskId) -> bool {
        let profile = &survey.tasks[task];
        survey.sole_processor(task).is_some()
            && !profile.may_lack_store
            && !profile.shape.waits
            && profile.shape.length.max.max(profile.jitter) < LONGEST
            && profile.shape.sections.iter().all(|section| is_local(survey, section.lock, self.processor))
    }

    /// Whether the band's jobs run in the order of their deadlines or releases, and a job that has to wait for the one
    /// before it in its task is never the more urgent of the two.
    fn keeps_order(&self, premises: Premises, members: &[TaskId], level: Rank, all: &Demand) -> bool {
        let survey = premises.survey;
        let is_orderly = |&task: &TaskId| {
            let (profile, arrivals) = (&survey.tasks[task], &premises.activations[task.index()].arrivals);
            let gap = arrivals.as_ref().map_or(0, |arrivals| arrivals.span(2));
            // A deadline runs from the release, which is later than the arrival for tokens that wait.
            let never_queues = premises.timings[task.index()].stay.is_some_and(|stay| stay <= gap);
            let is_dated = never_queues || Trigger::of(survey, task) != Trigger::Tokens;
            profile.highest == level
                && !profile.shape.takes_locks()
                && profile.key.is_none_or(|key| is_known(&key) && key.max - key.min <= gap && is_dated)
        };
        !all.sleeps() && members.iter().all(is_orderly)
    }
}
