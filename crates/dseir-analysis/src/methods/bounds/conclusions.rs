//! Turns the times that the holistic analysis has proved into response times, latencies and limits on ports. It assumes
//! nothing more, except what each function says of the order in which tokens are taken.

use dseir_model::system::{Order, Overflow, Port, TaskId};

use super::activation::Trigger;
use super::holistic::Holistic;
use super::survey::{Feed, Survey};
use crate::semantics::uses;

pub(super) struct Conclusions<'a> {
    pub(super) survey: &'a Survey,
    pub(super) proved: &'a Holistic,
}

impl Conclusions<'_> {
    pub(super) fn response_time(&self, task: TaskId) -> Option<i64> {
        let timing = self.proved.timings[task];
        match Trigger::of(self.survey, task) {
            Trigger::Timer => timing.from_arrival,
            // It would include the wait for tokens.
            _ if self.survey.system().tasks[task].timer.is_some() => None,
            _ => timing.turnaround,
        }
    }

    pub(super) fn every_job_ends(&self) -> bool {
        self.proved.timings.iter().all(|timing| timing.turnaround.is_some())
    }

    pub(super) fn may_overflow(&self) -> bool {
        let system = self.survey.system();
        system.task_ids().any(|task| {
            system.tasks[task].ports.iter().enumerate().any(|(index, port)| {
                let limit = port.capacity.filter(|_| port.overflow == Overflow::Error);
                limit.is_some_and(|limit| self.most_tokens(task, index).is_none_or(|tokens| tokens > limit))
            })
        })
    }

    pub(super) fn has_bounded_queues(&self, task: TaskId) -> bool {
        let mut ports = self.survey.system().tasks[task].ports.iter().enumerate();
        ports.all(|(index, port)| port.capacity.is_some() || self.most_tokens(task, index).is_some())
    }

    /// The most tokens in a port, with the one that is being delivered and one that is taken in the same instant. If
    /// the task has no other port, they all came within the last `wait` ticks. Otherwise only a finite inflow limits
    /// them.
    fn most_tokens(&self, task: TaskId, port: usize) -> Option<i64> {
        let inflows = &self.proved.activations[task].inflows;
        // Each job then puts back at most the token that it took.
        if matches!(self.survey.tasks[task].feeds[port][..], [feed] if feed.sender == task && feed.tokens == 1) {
            return Some(self.survey.system().tasks[task].ports[port].init.len() as i64);
        }
        let inflow = inflows[port].as_ref()?;
        let wait = self.proved.timings[task].wait.filter(|_| inflows.len() == 1);
        wait.map(|wait| inflow.count(wait + 1)).or(inflow.total())
    }

    /// The longest path, on which each task adds the time from a token's delivery to the end of the job that takes it.
    /// A cycle on the way gives no bound.
    ///
    /// The times of a task run from the moment that a job's tokens are there. They apply to a given token only if it is
    /// taken in turn: the task has one port, which is FIFO or never holds two tokens, or else all its ports get exactly
    /// one token for each job of `from`, in order.
    ///
    /// `from_nominal` is enough where the stamps come in order and a period apart. The first job of the busy window
    /// then has a stamp that is as many periods older as there are jobs in between.
    pub(super) fn latency(&self, from: TaskId, to: TaskId) -> Option<i64> {
        let system = self.survey.system();
        let mut is_between = vec![false; system.tasks.len()];
        uses::tasks_between(system, from, to).into_iter().for_each(|task| is_between[task] = true);
        let mut ages: Vec<Option<i64>> = vec![None; system.tasks.len()];
        // Whether its n-th job stems from the n-th job of `from`, and from no other.
        let mut is_in_step = vec![false; system.tasks.len()];
        // Whether its jobs take their stamps in order, and at least its source period apart.
        let mut keeps_period = is_in_step.clone();
        (ages[from], is_in_step[from]) = (self.response_time(from), true);
        keeps_period[from] = Trigger::of(self.survey, from) == Trigger::Timer;
        for &task in self.survey.upstream_first.iter().filter(|&&task| is_between[task] && task != from) {
            let (ports, feeds) = (&system.tasks[task].ports, &self.survey.tasks[task].feeds);
            is_in_step[task] = ports.iter().zip(feeds).all(|(port, feeds)| keeps_step(port, feeds, &is_in_step));
            let delivered = |feed: &Feed| ages[feed.sender]?.checked_add(feed.delay.max);
            let mut stamped = feeds.iter().flatten().filter(|feed| is_between[feed.sender]);
            let oldest = stamped.try_fold(0, |oldest, feed| Some(delivered(feed)?.max(oldest)))?;
            let is_fair = |port: &Port| port.order == Order::Fifo || matches!(self.most_tokens(task, 0), Some(..=1));
            let is_taken_in_turn = is_in_step[task] || matches!(&ports[..], [port] if is_fair(port));
            keeps_period[task] = self.proved.activations[task].source_period.is_some()
                && feeds.iter().flatten().all(|feed| keeps_period[feed.sender] && self.keeps_order(feed));
            let passage = if keeps_period[task] { self.proved.timings[task].from_nominal } else { self.passage(task) };
            ages[task] = Some(oldest.checked_add(passage.filter(|_| is_taken_in_turn)?)?);
        }
        ages[to]
    }

    /// Whether no token can overtake one that was sent earlier.
    fn keeps_order(&self, feed: &Feed) -> bool {
        let least_gap = if feed.is_edge { self.survey.tasks[feed.sender].shape.length.min } else { 0 };
        feed.delay.max - feed.delay.min <= least_gap
    }

    /// From the moment that a job's tokens are there to its end.
    fn passage(&self, task: TaskId) -> Option<i64> {
        let timing = self.proved.timings[task];
        match Trigger::of(self.survey, task) {
            Trigger::Tokens => timing.from_arrival,
            Trigger::Spaced => Some(timing.wait? + timing.turnaround?),
            Trigger::Timer | Trigger::Release => None,
        }
    }
}

/// Whether the port passes on exactly one token for each job of a task that is in step, in the order of those jobs.
fn keeps_step(port: &Port, feeds: &[Feed], is_in_step: &[bool]) -> bool {
    let loses_none = port.capacity.is_none() || port.overflow == Overflow::Error;
    let is_steady =
        |feed: &Feed| is_in_step[feed.sender.index()] && feed.is_edge && !feed.is_conditional && feed.delay.is_point();
    port.init.is_empty() && port.order == Order::Fifo && loses_none && matches!(feeds, [feed] if is_steady(feed))
}
