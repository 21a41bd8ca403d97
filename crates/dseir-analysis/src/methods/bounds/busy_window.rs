//! Bounds response times by busy windows, on a processor that runs one job at a time (Lehoczky, 1990; Tindell, 1994; in
//! the form of Bozhko and Brandenburg, 2020, which covers fixed priorities and deadlines alike).
//!
//! It assumes, and [`levels`](super::levels) checks, that the task and all that can go before it need nothing but this
//! processor and its own locks, and that less urgent jobs block them for a bounded time.
//!
//! A job's window begins at the last tick before it is due at which no earlier work that goes before it is left. Every
//! tick from there to its end goes to such work, to a sleep of such a job, or to blocking. Sleeps count as work, and
//! blocking counts once at the start and once after each sleep. So the job has ended once the window is as long as all
//! that can be asked in it. This is tried for each place in the window at which the sum grows.
//!
//! Any length that covers its own demand is a bound, so where an iteration starts affects only how tight it is.

use std::ops::Range;

use dseir_model::system::{Interval, TaskId};

use super::allowance::Allowance;
use super::arrival_curve::ArrivalCurve;
use super::critical::Scenario;
use super::demand::{Demand, Term};
use super::levels::Assumptions;
use super::locks::Blocking;
use super::peers::{Interferer, Peers};
use crate::semantics::budget::Quota;

/// Some tasks of a processor, with all that is known of those above and below them.
#[derive(Default)]
pub(super) struct Band {
    /// In the processor's list of tasks.
    pub(super) places: Range<usize>,
    pub(super) above: Demand,
    /// Of the band and of the tasks above it.
    pub(super) all: Demand,
    pub(super) blocking: Blocking,
    /// Where the iterations start.
    pub(super) start: i64,
    /// Of its longest busy window.
    pub(super) length: i64,
    pub(super) peers: Option<Peers>,
    /// Whether the processor-demand test has passed.
    pub(super) meets_deadlines: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Response {
    /// From a job's arrival to its end.
    pub(super) from_arrival: i64,
    /// From its release to its end.
    pub(super) turnaround: i64,
    /// See [`Timing::from_nominal`](super::activation::Timing::from_nominal).
    pub(super) from_nominal: Option<i64>,
    /// Whether the order of jobs was taken into account in full, so that no coarser analysis is worth trying.
    pub(super) is_tight: bool,
    pub(super) scenario: Scenario,
}

/// The task whose jobs are looked at.
struct Subject<'a> {
    task: TaskId,
    arrivals: &'a ArrivalCurve,
    jitter: i64,
    /// Counted from the last tick at which a job can be due.
    key: Option<Interval>,
    /// What each earlier job adds.
    cost: i64,
    /// The ticks that a job must get before its end is certain; see
    /// [`Survey::ticks_to_commit`](super::survey::Survey::ticks_to_commit).
    to_commit: i64,
    /// The rest of its cost, which nothing can delay. It is -1 if the last of those ticks is only a dispatch.
    after_commit: i64,
    is_non_preemptive: bool,
    /// No window with one of its jobs in it is longer.
    longest_window: i64,
}

impl Band {
    pub(super) fn response(&self, assumptions: Assumptions, task: TaskId, quota: &mut Quota) -> Option<Response> {
        let subject = self.subject(assumptions, task, &mut Allowance::new(quota))?;
        let mut response = self.refine(&subject, &mut Allowance::new(quota)).unwrap_or(Response {
            from_arrival: subject.longest_window + subject.jitter,
            turnaround: subject.longest_window,
            from_nominal: None,
            is_tight: false,
            scenario: Scenario::synchronous(subject.longest_window),
        });
        if let Some(deadline) = assumptions.survey.tasks[task].deadline.filter(|_| self.meets_deadlines) {
            response.from_arrival = response.from_arrival.min(deadline.max);
        }
        let source_period = assumptions.activations[task.index()]
            .source_period
            .filter(|&source_period| subject.arrivals.span(2) < source_period);
        let from_nominal = source_period
            .and_then(|source_period| self.response_from_nominal(&subject, source_period, &mut Allowance::new(quota)));
        Some(Response { turnaround: response.turnaround.min(response.from_arrival), from_nominal, ..response })
    }

    /// The window begins no later than its first job arrives, and each further job nominally arrives a period later.
    /// All other tasks of the band count as more urgent, so the order among them does not matter.
    fn response_from_nominal(&self, subject: &Subject, source_period: i64, allowance: &mut Allowance) -> Option<i64> {
        let (interferers, mut length, mut worst) = (self.all_others(subject), self.start, 0);
        for earlier in 0..subject.arrivals.count(subject.longest_window) {
            let own = earlier.saturating_mul(subject.cost).saturating_add(subject.to_commit);
            length = self.window(length, own.saturating_add(self.blocking.ticks), &interferers, 0, allowance)?;
            worst = (length + subject.after_commit).saturating_sub(earlier.saturating_mul(source_period)).max(worst);
        }
        Some(worst)
    }

    /// The least length from `start` on with room for `ticks`, the tasks above, and what goes before a job due at `due`.
    fn window(
        &self,
        start: i64,
        ticks: i64,
        interferers: &[Interferer],
        due: i64,
        allowance: &mut Allowance,
    ) -> Option<i64> {
        allowance.fixed_point(start, self.above.terms.len() + interferers.len(), |length| {
            let interferers = interferers.iter().map(|interferer| interferer.work(due, length, self.blocking.ticks));
            interferers.chain([self.above.within(length, self.blocking.ticks)]).fold(ticks, i64::saturating_add)
        })
    }

    fn subject<'a>(
        &self,
        assumptions: Assumptions<'a>,
        task: TaskId,
        allowance: &mut Allowance,
    ) -> Option<Subject<'a>> {
        let (profile, blocking) = (&assumptions.survey.tasks[task], self.blocking.ticks);
        let (shape, jitter) = (&profile.shape, profile.jitter);
        let cost = shape.length.max.saturating_add(shape.sleeps.saturating_mul(blocking));
        let after_commit = shape.length.max - assumptions.survey.ticks_to_commit(task);
        // A job with no work left must still be dispatched, so its window has to hold one tick more.
        let longest_window = if shape.ends_on_dispatch() {
            let demand = |length| self.all.within(length, blocking).saturating_add(blocking + 1);
            allowance.fixed_point(self.length, self.all.terms.len(), demand)?
        } else {
            self.length
        };
        Some(Subject {
            task,
            arrivals: assumptions.activations[task.index()].arrivals.as_ref()?,
            jitter,
            key: profile.key.map(|key| Interval::new(key.min - jitter, key.max - jitter)),
            cost,
            to_commit: cost.saturating_sub(after_commit),
            after_commit,
            is_non_preemptive: profile.is_non_preemptive,
            longest_window,
        })
    }

    /// Uses the order within the band, if it is known. A job that is released by the last tick at which it can be due
    /// wins more ties than one that waits for its predecessor, so that is tried first.
    fn refine(&self, subject: &Subject, allowance: &mut Allowance) -> Option<Response> {
        let Some(peers) = &self.peers else {
            return self.scan(subject, &self.all_others(subject), allowance);
        };
        allowance.pay(peers.len())?;
        let punctual = self.scan(subject, &peers.interferers(subject.task, subject.key, true), allowance)?;
        // By induction on the jobs: each has ended by the last tick at which the next can be due, as was assumed.
        if self.places.len() == 1 || punctual.from_arrival <= subject.arrivals.span(2) + subject.jitter {
            return Some(punctual);
        }
        let response = self.scan(subject, &peers.interferers(subject.task, subject.key, false), allowance)?;
        Some(Response { is_tight: subject.key.is_some(), ..response })
    }

    /// The band's other tasks, as if they were all more urgent.
    fn all_others(&self, subject: &Subject) -> Vec<Interferer> {
        let blocking = self.blocking.ticks;
        let others = |(index, term): (usize, &Term)| {
            let above = self.above.terms.get(index).map_or(0, |above| above.cost(blocking));
            let is_own = |stream: &&_| **stream == term.stream && subject.jitter == term.jitter;
            let own = (subject.arrivals.streams().iter().filter(is_own).count() as i64).saturating_mul(subject.cost);
            let ticks = term.cost(blocking) - above - own;
            (ticks > 0).then(|| Interferer::unlimited(Term { ticks, sleeps: 0, ..*term }))
        };
        self.all.terms.iter().enumerate().filter_map(others).collect()
    }

    /// The worst over each tick `due` of the window that can be the last at which the job may be due. Its arrival is
    /// then `jitter` earlier. Between the ticks that are tried the demand does not grow, so the response time falls.
    fn scan(&self, subject: &Subject, interferers: &[Interferer], allowance: &mut Allowance) -> Option<Response> {
        let is_tight = self.peers.is_some() || (self.places.len() == 1 && !self.all.sleeps());
        let mut worst = Response {
            from_arrival: -1,
            turnaround: 0,
            from_nominal: None,
            is_tight,
            scenario: Scenario::synchronous(0),
        };
        let (mut due, mut length, mut last_blocking) = (0, self.start, self.blocking.ticks);
        while due < subject.longest_window && subject.longest_window - due + subject.jitter > worst.from_arrival {
            let by_peer = self.peers.as_ref().zip(subject.key).map(|(peers, key)| peers.blocking(due + key.max));
            let blocking = self.blocking.or(by_peer.unwrap_or_default());
            if blocking.ticks < std::mem::replace(&mut last_blocking, blocking.ticks) {
                length = self.start;
            }
            let jobs = subject.arrivals.count(due + 1).max(1);
            let own = (jobs - 1).saturating_mul(subject.cost).saturating_add(subject.to_commit);
            length = self.window(length, own.saturating_add(blocking.ticks), interferers, due, allowance)?;
            let end = (length + subject.after_commit).min(subject.longest_window);
            if end - due + subject.jitter > worst.from_arrival {
                worst.from_arrival = end - due + subject.jitter;
                let is_shifted = due > subject.arrivals.span(jobs);
                let late_job = (is_shifted || (due > 0 && !interferers.is_empty())).then_some((subject.task, due));
                worst.scenario = Scenario { blocker: blocking.by, late_job, length: end };
            }
            if due == 0 {
                worst.turnaround = end;
            }
            allowance.pay(interferers.len() + 32 * (subject.arrivals.streams().len().max(1) - 1))?;
            let next_own = subject.arrivals.span(jobs.saturating_add(1)).max(due + 1);
            due = interferers.iter().map(|interferer| interferer.next_step(due)).fold(next_own, i64::min);
        }
        // When a preemptive job ends, no more urgent work from earlier ticks is left and nothing less urgent has
        // started. So the next is as well off as the first of a window. That needs a band of one task without locks,
        // and no sleeps in or above it. It fails for a non-preemptive job of even one tick: a more urgent job that is
        // released later in the same instant has to wait, and its work is carried over.
        let starts_afresh = self.places.len() == 1 && self.peers.is_some() && !subject.is_non_preemptive;
        Some(if starts_afresh { worst } else { Response { turnaround: worst.from_arrival, ..worst } })
    }
}
