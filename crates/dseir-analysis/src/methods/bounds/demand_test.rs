//! Decides whether a band meets all its deadlines under `edf` or `llf`: the processor-demand test (Baruah, Rosier and
//! Howell, 1990).
//!
//! It assumes preemptive jobs of timers, without locks or sleeps, that have the highest priority of an exclusive
//! processor and are never blocked.
//!
//! If no stretch of time must hold more work than it has ticks, both policies meet every deadline. Stretches up to the
//! longest busy window are enough. For `llf`, suppose that the work due by some tick d just fits, and that a job due
//! later is run. A job due by d is waiting (if it is not yet released, an earlier one of its task is), and has no less
//! laxity. Then the running job has more work left than there is time from d to its own deadline, so the demand was too
//! high already. Ending early only removes demand. A job without work asks no more than one with a tick of it and a
//! deadline one tick later.

use dseir_model::system::{Arrivals, TaskId};

use super::allowance::Allowance;
use super::arrival_curve::LONGEST;
use super::levels::Assumptions;
use super::survey::Survey;
use super::understood;
use crate::semantics::budget::Quota;

/// A task as the test sees it.
struct Source {
    gap: i64,
    ticks: i64,
    jitter: i64,
    deadline: i64,
    /// A tick at which it arrives, if it does so every `gap` ticks exactly.
    phase: Option<i64>,
}

/// The most starts of a stretch that are tried when phases are taken into account.
const MOST_STARTS: i64 = 4096;

pub(super) fn passes(assumptions: Assumptions, tasks: &[TaskId], quota: &mut Quota) -> bool {
    let sources: Option<Vec<Source>> = tasks.iter().map(|&task| Source::of(assumptions.survey, task)).collect();
    sources.is_some_and(|sources| test(&sources, &mut Allowance::new(quota)) == Some(true))
}

impl Source {
    fn of(survey: &Survey, id: TaskId) -> Option<Self> {
        let (task, profile) = (&survey.system().tasks[id], &survey.tasks[id]);
        let timer = task
            .timer
            .as_ref()
            .filter(|_| profile.features.is_within(understood::DEMAND_TEST) && profile.key.is_some())?;
        let (gap, phase) = match timer.arrivals {
            Arrivals::Periodic(gap) => (gap.min, timer.offset.constant().filter(|_| gap.is_point())),
            Arrivals::Sporadic(gap) => (gap, None),
            Arrivals::Once => (LONGEST, None),
        };
        let (work, deadline) = (profile.shape.work.max, profile.deadline?.max);
        let padding = i64::from(work == 0);
        (deadline < LONGEST).then(|| Self {
            gap: gap.min(LONGEST),
            ticks: work + padding,
            jitter: profile.jitter,
            deadline: deadline + padding,
            phase: phase.filter(|phase| (0..LONGEST).contains(phase) && gap < LONGEST),
        })
    }

    /// The first deadline, from `start`, of a job that may be due no sooner than that. Without a start, the least.
    fn first_deadline(&self, start: Option<i64>) -> i64 {
        let shift =
            self.phase.zip(start).map_or(0, |(phase, start)| (phase + self.jitter - start).rem_euclid(self.gap));
        shift + self.deadline - self.jitter
    }
}

fn test(sources: &[Source], allowance: &mut Allowance) -> Option<bool> {
    let arriving = |length: i64| {
        let work = |source: &Source| ((length + source.jitter - 1) / source.gap + 1).saturating_mul(source.ticks);
        sources.iter().map(work).fold(0, i64::saturating_add)
    };
    let busy = allowance.fixed_point(1, sources.len(), arriving)?;
    if fits(sources, None, busy, allowance)? {
        return Some(true);
    }
    // A stretch is at its worst if it starts at the last tick at which a job with a phase can be due: moving it on to
    // that tick loses no job, and brings the deadlines closer. Tasks without a phase are at their worst in any stretch.
    let phased = || sources.iter().filter_map(|source| Some((source, source.phase?)));
    let cycle = phased().try_fold(1, |cycle, (source, _)| common_multiple(cycle, source.gap))?;
    let starts = phased().map(|(source, _)| cycle / source.gap).fold(0, i64::saturating_add);
    if !(1..=MOST_STARTS).contains(&starts) {
        return None;
    }
    for (source, phase) in phased() {
        for round in 0..cycle / source.gap {
            if !fits(sources, Some(phase + source.jitter + round * source.gap), busy, allowance)? {
                return Some(false);
            }
        }
    }
    Some(true)
}

/// Goes back from the longest stretch, skipping those that are longer than the demand just found (Zhang and Burns, 2009).
fn fits(sources: &[Source], start: Option<i64>, longest: i64, allowance: &mut Allowance) -> Option<bool> {
    let firsts: Vec<i64> = sources.iter().map(|source| source.first_deadline(start)).collect();
    let mut length = longest;
    loop {
        allowance.pay(sources.len())?;
        let due = sources.iter().zip(&firsts).filter(|&(_, &first)| first <= length);
        let work = due.map(|(source, first)| ((length - first) / source.gap + 1).saturating_mul(source.ticks));
        match work.fold(0, i64::saturating_add) {
            0 => return Some(true),
            demand if demand > length => return Some(false),
            demand => length = demand - 1,
        }
    }
}

pub(super) fn common_multiple(first: i64, second: i64) -> Option<i64> {
    crate::semantics::times::common_multiple(first, second).filter(|&multiple| multiple < LONGEST)
}
