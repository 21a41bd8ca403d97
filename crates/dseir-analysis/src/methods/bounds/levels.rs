//! Goes down the priorities of a processor that runs one job at a time, cuts its tasks into bands, and checks what
//! [`busy_window`](super::busy_window) assumes of each.
//!
//! A band ends where the tasks below can only be in the way for a bounded time. Usually it is one priority. A priority
//! that varies, or a lock whose holder can be overtaken, draws the tasks in between into one band, in which any job is
//! taken to go before any other. The descent ends at a task that can be held up by something off this processor, since
//! its work could then come in a burst that its arrival curve does not show.

use dseir_model::system::{ResourceId, TaskId};

use super::activation::{Activation, Timing, Trigger};
use super::allowance::Allowance;
use super::arrival_curve::LONGEST;
use super::busy_window::{Band, Response};
use super::demand::{Demand, Term};
use super::demand_test;
use super::locks::{Blocking, Locking};
use super::peers::Peers;
use super::survey::{Rank, Survey, is_known};
use super::understood;
use crate::semantics::budget::Quota;

/// What one round of the analysis takes as given.
#[derive(Clone, Copy)]
pub(super) struct Assumptions<'a> {
    pub(super) survey: &'a Survey,
    pub(super) activations: &'a [Activation],
    pub(super) timings: &'a [Timing],
}

pub(super) struct Descent {
    processor: ResourceId,
    locking: Locking,
    /// For each place in the processor's list, the blocking by the non-preemptive tasks from there on.
    non_preemptive: Vec<Option<Blocking>>,
    next: usize,
    band: Band,
    /// Whether it ended at tasks that ask for more than there is.
    pub(super) is_overloaded: bool,
}

impl Descent {
    pub(super) fn new(survey: &Survey, processor: ResourceId) -> Self {
        let on = &survey.processors[processor];
        let mut non_preemptive = vec![Some(Blocking::default()); on.tasks.len() + 1];
        for (place, &task) in on.tasks.iter().enumerate().rev() {
            let profile = &survey.tasks[task];
            // One such job at most has the processor when a window begins, and no other gets it without a lock. If all
            // jobs are there at the first dispatch of their instant, it began a tick earlier.
            let ticks =
                if profile.is_non_preemptive { profile.shape.work.max - i64::from(on.is_ready_at_dispatch) } else { 0 };
            // It would keep this processor while it is preempted on another.
            let may_idle_here = profile.is_non_preemptive && survey.program.tasks[task].preemptible;
            let below = non_preemptive[place + 1].filter(|_| !may_idle_here);
            non_preemptive[place] = below.map(|below| below.or(Blocking::by(task, 0, ticks)));
        }
        let locking = Locking::on(survey, processor);
        Self { processor, locking, non_preemptive, next: 0, band: Band::default(), is_overloaded: false }
    }

    /// The next task down with its bound, until the descent ends.
    pub(super) fn step(&mut self, assumptions: Assumptions, quota: &mut Quota) -> Option<(TaskId, Response)> {
        let &task = assumptions.survey.processors[self.processor].tasks.get(self.next)?;
        if self.next == self.band.places.end {
            self.enter_band(assumptions, quota)?;
        }
        self.next += 1;
        Some((task, self.band.response(assumptions, task, quota)?))
    }

    fn enter_band(&mut self, assumptions: Assumptions, quota: &mut Quota) -> Option<()> {
        let (survey, allowance) = (assumptions.survey, &mut Allowance::new(quota));
        let (end, level, blocking) = self.next_cut(survey, allowance)?;
        let members = &survey.processors[self.processor].tasks[self.next..end];
        let earlier = std::mem::take(&mut self.band);
        let (above, mut all) = (earlier.all.clone(), earlier.all);
        for &task in members {
            allowance.pay(all.terms.len() / 4)?;
            Term::of(&survey.tasks[task], assumptions.activations[task.index()].arrivals.as_ref()?)
                .for_each(|term| all.add(term));
        }
        self.is_overloaded = all.is_excessive(0) && !all.sleeps();
        if all.is_excessive(blocking.ticks) {
            return None;
        }
        let start = if blocking.ticks >= earlier.blocking.ticks { earlier.length.max(1) } else { 1 };
        let demand = |length| all.within(length, blocking.ticks).saturating_add(blocking.ticks);
        let length = allowance.fixed_point(start, all.terms.len(), demand)?;
        // Blocking by locks is not combined with that by non-preemptive peers, so it must add nothing.
        let is_ordered =
            self.keeps_order(assumptions, members, level, &all) && Some(blocking) == self.non_preemptive[end];
        let is_alone = self.next == 0 && blocking.ticks == 0;
        let meets_deadlines = is_ordered && is_alone && demand_test::passes(assumptions, members, quota);
        let is_ready_at_dispatch = survey.processors[self.processor].is_ready_at_dispatch;
        let peers = is_ordered.then(|| Peers::of(assumptions, members, is_ready_at_dispatch));
        self.band = Band { places: self.next..end, above, all, blocking, start, length, peers, meets_deadlines };
        Some(())
    }

    /// The end of the next band, its lowest rank and its blocking.
    fn next_cut(&self, survey: &Survey, allowance: &mut Allowance) -> Option<(usize, Rank, Blocking)> {
        let tasks = &survey.processors[self.processor].tasks;
        let mut level = (i64::MAX, true);
        for (end, &task) in (self.next + 1..).zip(&tasks[self.next..]) {
            let profile = &survey.tasks[task];
            if !survey.needs_only(task, self.processor) || profile.shape.length.max.max(profile.jitter) >= LONGEST {
                return None;
            }
            level = level.min(profile.lowest);
            if tasks.get(end).is_none_or(|&next| survey.tasks[next].highest < level)
                && let Some(blocking) = self.locking.blocking(survey, level, self.non_preemptive[end]?, allowance)
            {
                return Some((end, level, blocking));
            }
        }
        None
    }

    /// Whether the band's jobs run in the order of their deadlines or releases, as [`Peers`] assumes. They have one
    /// constant priority, no lock or sleep changes their order, and a job that has to wait for the one before it in its
    /// task is never the more urgent of the two: its key varies by no more than the gap between arrivals.
    fn keeps_order(&self, assumptions: Assumptions, members: &[TaskId], level: Rank, all: &Demand) -> bool {
        let survey = assumptions.survey;
        let is_orderly = |&task: &TaskId| {
            let (profile, arrivals) = (&survey.tasks[task], &assumptions.activations[task.index()].arrivals);
            let gap = arrivals.as_ref().map_or(0, |arrivals| arrivals.span(2));
            // A deadline runs from the release, which is later than the arrival for tokens that wait.
            let never_queues =
                assumptions.timings[task.index()].from_arrival.is_some_and(|from_arrival| from_arrival <= gap);
            let is_dated = never_queues || Trigger::of(survey, task) != Trigger::Tokens;
            profile.highest == level
                && profile.features.is_within(understood::UNINTERRUPTED)
                && profile.key.is_none_or(|key| is_known(&key) && key.max - key.min <= gap && is_dated)
        };
        !all.sleeps() && members.iter().all(is_orderly)
    }
}
