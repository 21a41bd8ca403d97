//! Counts which jobs of one priority go before a given one: by deadline or laxity (Spuri, 1996), and then by release.
//!
//! It assumes what [`levels`](super::levels) checks: one constant priority, no locks or sleeps, and no job that is more
//! urgent than its predecessor. A job's key is the tick by which it is ordered. The given job is taken at its greatest
//! key and the others at their least, which also covers `llf`, where a key rises as its job runs.

use std::collections::HashMap;

use dseir_model::system::{Interval, TaskId};

use super::arrival_curve::LONGEST;
use super::demand::Term;
use super::levels::Assumptions;
use super::locks::Blocking;

/// The tasks of a band whose order is known.
pub(super) struct Peers {
    /// Terms with the least key of their tasks, and no ticks.
    classes: Vec<(Term, Option<i64>)>,
    /// A task, one of its classes, and its ticks.
    members: Vec<(TaskId, usize, i64)>,
    /// The non-preemptive tasks by their greatest key, downward, each with the worst blocking by those up to it.
    non_preemptive: Vec<(i64, Blocking)>,
    is_ready_at_dispatch: bool,
}

/// Jobs that go before a given one only if they come early enough.
#[derive(Clone, Copy)]
pub(super) struct Interferer {
    term: Term,
    /// They must arrive less than this many ticks after it is due.
    reach: i64,
    /// Whether it is their release that counts, which cannot lie before the window as an arrival can.
    by_release: bool,
}

impl Interferer {
    pub(super) fn unlimited(term: Term) -> Self {
        Self { term, reach: LONGEST, by_release: false }
    }

    /// Their number in a window of `length` ticks, in which the given job is due at `due`.
    #[inline]
    fn jobs(&self, due: i64, length: i64) -> i64 {
        let stretch = length.min(due + self.reach);
        if self.by_release && stretch <= 0 { 0 } else { self.term.jobs(stretch) }
    }

    #[inline]
    pub(super) fn work(&self, due: i64, length: i64, blocking: i64) -> i64 {
        self.jobs(due, length).saturating_mul(self.term.cost(blocking))
    }

    /// The first tick after `due` at which the given job may have more of them before it.
    pub(super) fn next_step(&self, due: i64) -> i64 {
        if self.reach == LONGEST {
            return LONGEST;
        }
        let span = self.term.stream.span(self.jobs(due, i64::MAX).saturating_add(1));
        span.saturating_add(1 - self.term.jitter - self.reach).max(due + 1)
    }
}

impl Peers {
    pub(super) fn of(assumptions: Assumptions, tasks: &[TaskId], is_ready_at_dispatch: bool) -> Self {
        let mut peers =
            Self { classes: Vec::new(), members: Vec::new(), non_preemptive: Vec::new(), is_ready_at_dispatch };
        let mut known = HashMap::new();
        for &task in tasks.iter().filter(|_| tasks.len() > 1) {
            let profile = &assumptions.survey.tasks[task];
            let key = profile.key.map(|key| key.min);
            for term in assumptions.activations[task.index()].arrivals.iter().flat_map(|curve| Term::of(profile, curve))
            {
                let class = *known.entry((term.stream, term.jitter, key)).or_insert_with(|| {
                    peers.classes.push((Term { ticks: 0, ..term }, key));
                    peers.classes.len() - 1
                });
                peers.members.push((task, class, term.ticks));
            }
            if let Some(key) = profile.key.filter(|_| profile.is_non_preemptive) {
                peers
                    .non_preemptive
                    .push((key.max, Blocking::by(task, 0, profile.shape.work.max - i64::from(is_ready_at_dispatch))));
            }
        }
        peers.non_preemptive.sort_by_key(|&(key, _)| std::cmp::Reverse(key));
        for place in 1..peers.non_preemptive.len() {
            peers.non_preemptive[place].1 = peers.non_preemptive[place - 1].1.or(peers.non_preemptive[place].1);
        }
        peers
    }

    pub(super) fn len(&self) -> usize {
        self.members.len()
    }

    /// The other tasks, for a job whose `key` is counted from the last tick at which it can be due.
    ///
    /// With `is_punctual` it is released by that tick, and so wins a tie with any job that comes later. It wins one in
    /// the same tick against a task that is declared later, if both are there at the first dispatch. Otherwise it loses
    /// every tie, and without keys any job can go before it.
    pub(super) fn interferers(&self, task: TaskId, key: Option<Interval>, is_punctual: bool) -> Vec<Interferer> {
        let mut ticks = vec![[0i64; 2]; self.classes.len()];
        for &(other, class, own) in self.members.iter().filter(|member| member.0 != task) {
            let sum = &mut ticks[class][usize::from(other > task)];
            *sum = sum.saturating_add(own);
        }
        let mut interferers = Vec::new();
        for (&(term, theirs), [earlier, later]) in self.classes.iter().zip(ticks) {
            let lead = key.zip(theirs).map_or(0, |(own, theirs)| own.max - theirs);
            let reach = |is_later: bool| match is_punctual {
                true if lead > 0 || (lead == 0 && is_later && self.is_ready_at_dispatch) => lead,
                false if key.is_none() => LONGEST,
                _ => lead + 1,
            };
            let parts = if reach(false) == reach(true) {
                [(earlier.saturating_add(later), false), (0, true)]
            } else {
                [(earlier, false), (later, true)]
            };
            for (ticks, is_later) in parts.into_iter().filter(|&(ticks, _)| ticks > 0) {
                interferers.push(Interferer {
                    term: Term { ticks, ..term },
                    reach: reach(is_later),
                    by_release: key.is_none(),
                });
            }
        }
        interferers
    }

    /// By a non-preemptive job that began before the window, and is ordered by a tick later than `tick` of the window.
    pub(super) fn blocking(&self, tick: i64) -> Blocking {
        let later = self.non_preemptive.partition_point(|&(key, _)| key - i64::from(self.is_ready_at_dispatch) > tick);
        self.non_preemptive[..later].last().map_or_else(Blocking::default, |&(_, blocking)| blocking)
    }
}
