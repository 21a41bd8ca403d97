//! Non-preemptive jobs on one processor, searched by the order in which they are dispatched: the schedule-abstraction
//! graph of Nasri and Brandenburg (RTSS 2017). A state is the jobs dispatched so far and the interval in which the
//! processor becomes free, so jitters and durations are never enumerated.
//!
//! It assumes what [`UNDERSTANDS`] lists: `period` and `once` tasks with constant timers, priorities and deadlines, and
//! one constant load or range each, that is not preemptive. [`workload`] checks that each takes one unit of the same
//! processor. Such a part cannot fault. That the schedule repeats is proved, by [`recurrence`].
//!
//! Every run is a path of the graph, so its bounds are sound. On one core every path is a run too, except that a state
//! forgets what was not yet due when a job took no time, and when tied jobs became ready. If the replays fall short of
//! the bounds, a finer graph follows [`ties`] through jitter and backlog. In the rare corners that it too leaves open,
//! the bound stands for other methods to lower.
//!
//! On several cores the bounds need not be reached, and there are none unless every job is shown to end by its task's
//! next arrival.

mod backlog;
mod busy_periods;
mod calendar;
mod expand;
mod fine;
mod front;
mod graph;
mod recurrence;
#[cfg(test)]
mod tests;
mod ties;
mod trail;
mod window;
mod witness;
mod workload;

use std::cmp::Reverse;

use dseir_model::system::Features;

use crate::methods::engine::{Engine, Turn};
use crate::methods::tuning::{DISPATCH_ORDER_EFFORT_FOR_RUNS, DISPATCH_ORDER_HEAD_START, DISPATCH_ORDER_LONGEST_LEAD};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::program::Program;
use expand::Worst;
use graph::{Graph, Growth};

/// The edges rest on three facts: a job's urgency is fixed at its arrival, only its own timer and its task's last job
/// can keep it from being ready, and once it has started it runs to its end.
pub(crate) const UNDERSTANDS: Features = {
    use dseir_model::system::Feature::*;
    Features::of(&[Period, Once, Offset, Jitter, Deadline])
        .with(&[PlainLoad, Range, ZeroDuration, NonPreemptive, Amount, Multicore, ResourceTime])
        .with(&[FixedPriority, RateMonotonic, DeadlineMonotonic, Edf])
};

pub(crate) struct DispatchOrder {
    /// `None` once there is nothing more to get from it.
    graph: Option<Graph>,
    growth: Growth,
    /// For each task, the longest response that a replay has been meant to show.
    tried: Vec<i64>,
    spent: Effort,
}

impl DispatchOrder {
    /// `None` if the method does not apply.
    pub(crate) fn new(program: &Program) -> Option<Self> {
        Self::with_trail_slack(program, trail::SLACK)
    }

    fn with_trail_slack(program: &Program, trail_slack: usize) -> Option<Self> {
        let (streams, cores) = workload::streams(program)?;
        Some(Self {
            tried: vec![-1; streams.len()],
            graph: Some(Graph::new(streams, cores, trail_slack)),
            growth: Growth::Growing,
            spent: 0,
        })
    }

    fn grow(&mut self, findings: &mut Findings, quota: &mut Quota) {
        let Some(graph) = self.graph.as_mut().filter(|_| self.growth == Growth::Growing) else { return };
        let finds_runs_only = !graph.can_complete();
        // Its first turn, which it has to itself, is better left to methods that can prove something.
        if finds_runs_only && self.spent == 0 {
            self.spent = 1;
            return;
        }
        let before = quota.spent;
        self.growth = if finds_runs_only && self.spent > DISPATCH_ORDER_EFFORT_FOR_RUNS {
            Growth::Abandoned
        } else {
            graph.grow(quota)
        };
        self.spent += quota.spent - before;
        if self.growth == Growth::Complete {
            for (task, worst) in graph.worst.iter().enumerate() {
                findings.prove_bound(task, worst.response, Method::DispatchOrder);
            }
            findings.prove_fault_free(Method::DispatchOrder);
        }
    }

    /// Replays one run with as many worst cases as can share it: while the graph grows, only the misses that are news.
    /// Returns false if there was none left.
    fn replay(&mut self, findings: &mut Findings, quota: &mut Quota) -> bool {
        let Some(graph @ Graph { streams, trail, worst, .. }) = &self.graph else { return false };
        let is_wanted = |&task: &usize| {
            let response = worst[task].response;
            let is_late = streams[task].deadline.is_some_and(|deadline| response > deadline);
            let is_due = self.growth != Growth::Growing || (is_late && findings.counterexample(task).is_none());
            is_due && response > self.tried[task] && Some(response) > findings.seen(task)
        };
        let end = |worst: &Worst| witness::end_of(streams, trail, worst);
        let mut tasks: Vec<usize> = (0..streams.len()).filter(is_wanted).collect();
        quota.spend(4 * streams.len() as Effort + 30 * tasks.len() as Effort);
        // The longest path of a busy period goes first, since it often passes through the worst cases of others.
        tasks.sort_by_cached_key(|&task| (worst[task].since, Reverse(end(&worst[task]))));
        tasks.dedup_by_key(|task| worst[*task].since);
        tasks.iter().for_each(|&task| self.tried[task] = worst[task].response);
        let mut worsts: Vec<Worst> = tasks.iter().map(|&task| worst[task]).collect();
        let room = quota.memory_bytes.saturating_sub(findings.memory()) as u64;
        worsts.retain(|worst| witness::script_bytes(streams, end(worst)) <= room);
        if !worsts.is_empty() {
            findings.replay(witness::script(graph, &worsts), Method::DispatchOrder, quota);
        }
        !tasks.is_empty()
    }

    fn turn(&self) -> Turn {
        let Some(graph) = &self.graph else { return Turn::Idle };
        let Some((depth, needed)) = graph.progress().filter(|_| graph.has_one_core()) else { return Turn::Busy };
        let is_on_time =
            self.spent.saturating_mul(needed.max(depth)) < DISPATCH_ORDER_LONGEST_LEAD.saturating_mul(depth);
        match self.growth {
            Growth::Complete => Turn::Leading,
            Growth::Growing if self.spent < DISPATCH_ORDER_HEAD_START || is_on_time => Turn::Leading,
            Growth::Growing | Growth::TooCoarse | Growth::Abandoned => Turn::Busy,
        }
    }
}

impl Engine for DispatchOrder {
    fn work(&mut self, findings: &mut Findings, question: Question, quota: &mut Quota) -> Turn {
        self.grow(findings, quota);
        while self.replay(findings, quota) {
            if quota.left() == 0 {
                return self.turn();
            }
        }
        if self.growth != Growth::Growing {
            let wants_finer = self.growth != Growth::Abandoned && !findings.answers(question);
            self.graph = self.graph.take().filter(|_| wants_finer).and_then(|graph| graph.finer());
            (self.growth, self.spent) = (Growth::Growing, 0);
            self.tried.fill(-1);
        }
        self.turn()
    }

    fn memory(&self) -> usize {
        self.graph.as_ref().map_or(0, Graph::memory)
    }

    fn shed(&mut self) {
        self.graph = None;
    }
}
