//! The request-bound function: the most work that several tasks can bring into a stretch of time. It assumes that every
//! job takes its greatest length. Tasks that arrive alike share a term.

use super::arrival_curve::{ArrivalCurve, Stream};
use super::survey::Profile;

#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub(super) stream: Stream,
    pub(super) jitter: i64,
    /// Of work and of sleep, for each arrival.
    pub(super) ticks: i64,
    pub(super) sleeps: i64,
}

impl Term {
    pub(super) fn of<'a>(profile: &'a Profile, arrivals: &'a ArrivalCurve) -> impl Iterator<Item = Self> + 'a {
        let (jitter, ticks, sleeps) = (profile.jitter, profile.shape.length.max, profile.shape.sleeps);
        arrivals.streams().iter().map(move |&stream| Self { stream, jitter, ticks, sleeps })
    }

    /// The jobs that can become due in `length` ticks.
    #[inline]
    pub(super) fn jobs(&self, length: i64) -> i64 {
        self.stream.count(length + self.jitter)
    }

    /// After each sleep, less urgent jobs may be in the way again.
    #[inline]
    pub(super) fn cost(&self, blocking: i64) -> i64 {
        self.ticks.saturating_add(self.sleeps.saturating_mul(blocking))
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Demand {
    pub(super) terms: Vec<Term>,
}

impl Demand {
    pub(super) fn add(&mut self, new: Term) {
        match self.terms.iter_mut().rev().find(|term| (term.stream, term.jitter) == (new.stream, new.jitter)) {
            Some(term) => {
                term.ticks = term.ticks.saturating_add(new.ticks);
                term.sleeps = term.sleeps.saturating_add(new.sleeps);
            }
            None => self.terms.push(new),
        }
    }

    pub(super) fn within(&self, length: i64, blocking: i64) -> i64 {
        let work = |term: &Term| term.jobs(length).saturating_mul(term.cost(blocking));
        self.terms.iter().map(work).fold(0, i64::saturating_add)
    }

    pub(super) fn sleeps(&self) -> bool {
        self.terms.iter().any(|term| term.sleeps > 0)
    }

    /// Whether it is beyond doubt more than one processor can do in the long run.
    pub(super) fn is_excessive(&self, blocking: i64) -> bool {
        exceeds_one(self.terms.iter().map(|term| term.stream.rate() * term.cost(blocking) as f64).sum())
    }
}

/// Leaves room for the rounding errors of a sum of utilisations.
pub(super) fn exceeds_one(utilisation: f64) -> bool {
    utilisation > 1.0 + 1e-9
}
