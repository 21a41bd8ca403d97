//! Response-time analysis by busy windows on a processor that runs one job at a time (Lehoczky, 1990; Tindell, 1994;
//! in the form of Bozhko and Brandenburg, 2020, which covers fixed priorities and deadlines alike).
//!
//! A job's window begins at the last tick before it is due at which no earlier work that goes before it is left. Every
//! tick from there to its end goes to such work, to a sleep of such a job, or to blocking. So the job has ended once the
//! window is as long as all that can be asked in it. This is tried for each place in the window at which the sum grows.

use std::ops::Range;

use dseir_model::system::{Interval, TaskId};

use super::allowance::Allowance;
use super::critical::Scenario;
use super::demand::{Demand, Term};
use super::flow::Flow;
use super::levels::Premises;
use super::locks::Blocking;
use super::peers::{Peers, Rival};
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
    /// A length below which no fixed point lies.
    pub(super) start: i64,
    /// Of its longest busy window.
    pub(super) length: i64,
    pub(super) peers: Option<Peers>,
    pub(super) meets_deadlines: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Response {
    /// From a job's arrival to its end.
    pub(super) stay: i64,
    /// From its release to its end.
    pub(super) turnaround: i64,
    /// See [`Timing::overrun`](super::activation::Timing::overrun).
    pub(super) overrun: Option<i64>,
    /// Whether the order of jobs was taken into account in full, so that no coarser analysis is worth trying.
    pub(super) is_sharp: bool,
    pub(super) scenario: Scenario,
}

/// The task whose jobs are looked at.
struct Subject<'a> {
    task: TaskId,
    arrivals: &'a Flow,
    jitter: i64,
    /// Counted from the last tick at which a job can be due.
    key: Option<Interval>,
    /// What each earlier job adds.
    cost: i64,
    /// The part of a job's own cost during which it can be overtaken, and the rest.
    exposed: i64,
    sheltered: i64,
    /// No window with one of its jobs in it is longer.
    longest_window: i64,
}

impl Band {
    pub(super) fn response(&self, premises: Premises, task: TaskId, quota: &mut Quota) -> Option<Response> {
        let subject = self.subject(premises, task, &mut Allowance::new(quota))?;
        let mut response = self.refine(&subject, &mut Allowance::new(quota)).unwrap_or(Response {
            stay: subject.longest_window + subject.jitter,
            turnaround: subject.longest_window,
            overrun: None,
            is_sharp: false,
            scenario: Scenario::synchronous(subject.longest_window),
        });
        if let Some(deadline) = premises.survey.tasks[task].deadline.filter(|_| self.meets_deadlines) {
            response.stay = response.stay.min(deadline.max);
        }
        let beat = premises.activations[task.index()].beat.filter(|&beat| subject.arrivals.span(2) < beat);
        let overrun = beat.and_then(|beat| self.overrun(&subject, beat, &mut Allowance::new(quota)));
        Some(Response { turnaround: response.turnaround.min(response.stay), overrun, ..response })
    }

    /// The window begins no later than its first job arrives, and each further job has its place a beat later.
    fn overrun(&self, subject: &Subject, beat: i64, allowance: &mut Allowance) -> Option<i64> {
        let (rivals, mut length, mut worst) = (self.all_others(subject), self.start, 0);
        for earlier in 0..subject.arrivals.count(subject.longest_window) {
            let own = earlier.saturating_mul(subject.cost).saturating_add(subject.exposed);
            length = self.window(length, own.saturating_add(self.blocking.ticks), &rivals, 0, allowance)?;
            worst = (length + subject.sheltered).saturating_sub(earlier.saturating_mul(beat)).max(worst);
        }
        Some(worst)
    }

    /// The least length from `start` on that has room for `ticks`, the tasks above, and the rivals of a job due at `due`.
    fn window(&self, start: i64, ticks: i64, rivals: &[Rival], due: i64, allowance: &mut Allowance) -> Option<i64> {
        allowance.fixed_point(start, self.above.terms.len() + rivals.len(), |length| {
            let rivals = rivals.iter().map(|rival| rival.work(due, length, self.blocking.ticks));
            rivals.chain([self.above.within(length, self.blocking.ticks)]).fold(ticks, i64::saturating_add)
        })
    }

    fn subject<'a>(&self, premises: Premises<'a>, task: TaskId, allowance: &mut Allowance) -> Option<Subject<'a>> {
        let (profile, blocking) = (&premises.survey.tasks[task], self.blocking.ticks);
        let (shape, jitter) = (&profile.shape, profile.jitter);
        let cost = shape.length.max.saturating_add(shape.sleeps.saturating_mul(blocking));
        let sheltered = shape.length.max - premises.survey.exposure(task);
        let longest_window = if shape.ends_on_dispatch() {
            let demand = |length| self.all.within(length, blocking).saturating_add(blocking + 1);
            allowance.fixed_point(self.length, self.all.terms.len(), demand)?
        } else {
            self.length
        };
        Some(Subject {
            task,
            arrivals: premises.activations[task.index()].arrivals.as_ref()?,
            jitter,
            key: profile.key.map(|key| Interval::new(key.min - jitter, key.max - jitter)),
            cost,
            exposed: cost.saturating_sub(sheltered),
            sheltered,
            longest_window,
        })
    }

    fn refine(&self, subject: &Subject, allowance: &mut Allowance) -> Option<Response> {
        let Some(peers) = &self.peers else {
            return self.scan(subject, &self.all_others(subject), allowance);
        };
        allowance.pay(peers.len())?;
        let punctual = self.scan(subject, &peers.rivals(subject.task, subject.key, true), allowance)?;
        // Then each job has ended by the last tick at which the next can be due, as was assumed.
        if self.places.len() == 1 || punctual.stay <= subject.arrivals.span(2) + subject.jitter {
            return Some(punctual);
        }
        let response = self.scan(subject, &peers.rivals(subject.task, subject.key, false), allowance)?;
        Some(Response { is_sharp: subject.key.is_some(), ..response })
    }

    /// The band's other tasks, as if they were all more urgent.
    fn all_others(&self, subject: &Subject) -> Vec<Rival> {
        let blocking = self.blocking.ticks;
        let others = |(index, term): (usize, &Term)| {
            let above = self.above.terms.get(index).map_or(0, |above| above.cost(blocking));
            let is_own = |stream: &&_| **stream == term.stream && subject.jitter == term.jitter;
            let own = (subject.arrivals.streams().iter().filter(is_own).count() as i64).saturating_mul(subject.cost);
            let ticks = term.cost(blocking) - above - own;
            (ticks > 0).then(|| Rival::unlimited(Term { ticks, sleeps: 0, ..*term }))
        };
        self.all.terms.iter().enumerate().filter_map(others).collect()
    }

    fn scan(&self, subject: &Subject, rivals: &[Rival], allowance: &mut Allowance) -> Option<Response> {
        let is_sharp = self.peers.is_some() || (self.places.len() == 1 && !self.all.sleeps());
        let mut worst =
            Response { stay: -1, turnaround: 0, overrun: None, is_sharp, scenario: Scenario::synchronous(0) };
        let (mut due, mut length, mut last_blocking) = (0, self.start, self.blocking.ticks);
        while due < subject.longest_window && subject.longest_window - due + subject.jitter > worst.stay {
            let by_peer = self.peers.as_ref().zip(subject.key).map(|(peers, key)| peers.blocking(due + key.max));
            let blocking = self.blocking.or(by_peer.unwrap_or_default());
            if blocking.ticks < std::mem::replace(&mut last_blocking, blocking.ticks) {
                length = self.start;
            }
            let jobs = subject.arrivals.count(due + 1).max(1);
            let own = (jobs - 1).saturating_mul(subject.cost).saturating_add(subject.exposed);
            length = self.window(length, own.saturating_add(blocking.ticks), rivals, due, allowance)?;
            let end = (length + subject.sheltered).min(subject.longest_window);
            if end - due + subject.jitter > worst.stay {
                worst.stay = end - due + subject.jitter;
                let is_shifted = due > subject.arrivals.span(jobs);
                let straggler = (is_shifted || (due > 0 && !rivals.is_empty())).then_some((subject.task, due));
                worst.scenario = Scenario { blocker: blocking.by, straggler, length: end };
            }
            if due == 0 {
                worst.turnaround = end;
            }
            allowance.pay(rivals.len() + 32 * (subject.arrivals.streams().len().max(1) - 1))?;
            let next_own = subject.arrivals.span(jobs.saturating_add(1)).max(due + 1);
            due = rivals.iter().map(|rival| rival.next_step(due)).fold(next_own, i64::min);
        }
        // A job that any more urgent one can preempt leaves no work behind, so the next is as well off as a first.
        let starts_afresh = self.places.len() == 1 && self.peers.is_some() && subject.sheltered <= 0;
        Some(if starts_afresh { worst } else { Response { turnaround: worst.stay, ..worst } })
    }
}
