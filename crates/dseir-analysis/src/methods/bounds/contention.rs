//! Bounds the time from one job's release to its end, on any number of cores and processors (Bertogna and Cirinei,
//! 2007).
//!
//! It assumes that the job takes no lock, awaits no event, finds its stores free and is not held back by the `stack`
//! rule. The others may do anything.
//!
//! In each tick in which the job is passed over, other jobs hold so much of one of its processors that it does not fit.
//! They are more urgent, or cannot be preempted. How long each other task can do so follows from its arrivals and its
//! assumed response time. If the job were late it would have waited for some number of ticks, of which no task can fill
//! more than all; so a window is long enough if the others together cannot fill that many.

use dseir_model::system::{Protocol, ResourceId, TaskId};

use super::allowance::Allowance;
use super::arrival_curve::{ArrivalCurve, LONGEST};
use super::levels::Assumptions;
use super::survey::{Survey, is_known, units_claimed};
use super::understood;

/// Which jobs of another task can go before the one that is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Precedence {
    All,
    /// Those that arrive at most this many ticks after its release.
    Until(i64),
    /// The one that is there at its release.
    Present,
    None,
}

struct Interferer<'a> {
    units: i64,
    /// How long one job holds them.
    hold: i64,
    /// Its arrivals and the longest time from one to its job's end, if both are known.
    arrivals: Option<(&'a ArrivalCurve, i64)>,
    precedence: Precedence,
    /// How long it can be in the way for having begun first.
    blocking: i64,
    /// Whether a job that is in the way so is followed by none that takes precedence.
    blocks_instead: bool,
}

/// One processor of the job.
struct Contention<'a> {
    interferers: Vec<Interferer<'a>>,
    /// The fewest units that others must hold to keep it out.
    saturating_units: i64,
    /// Each holds a unit at the job's release, or at the end of one of its sleeps.
    most_blockers: usize,
}

pub(super) fn turnaround(assumptions: Assumptions, task: TaskId, allowance: &mut Allowance) -> Option<i64> {
    let survey = assumptions.survey;
    let (profile, layout) = (&survey.tasks[task], &survey.program.tasks[task]);
    let shape = &profile.shape;
    if !profile.features.is_within(understood::CONTENTION) || profile.may_lack_store || shape.length.max >= LONGEST {
        return None;
    }
    let mut processors: Vec<ResourceId> = layout.claims.iter().map(|claim| claim.processor).collect();
    processors.sort_unstable();
    processors.dedup();
    let contentions: Vec<Contention> =
        processors.into_iter().map(|processor| Contention::on(assumptions, task, processor)).collect::<Option<_>>()?;
    let terms = 4 * contentions.iter().map(|contention| contention.interferers.len()).sum::<usize>();
    let ticks_to_commit = survey.ticks_to_commit(task);
    let limit =
        survey.program.time_scale.saturating_mul(64 + terms as i64).saturating_add(ticks_to_commit).min(LONGEST);
    let window = least_enough(ticks_to_commit, limit, |length| {
        allowance.pay(terms)?;
        let delays = contentions.iter().map(|contention| contention.delay(length, length - ticks_to_commit + 1));
        Some(delays.fold(ticks_to_commit, i64::saturating_add))
    })?;
    Some(window - ticks_to_commit + shape.length.max)
}

/// A length that is no less than it `needs`, and about the least. The need can rise by one tick at a time, so steps are
/// lengthened and the last one is halved back.
fn least_enough(start: i64, limit: i64, mut needs: impl FnMut(i64) -> Option<i64>) -> Option<i64> {
    let (mut least, mut enough) = (start, start);
    for step in 0i64.. {
        let needed = needs(enough)?;
        if needed <= enough {
            break;
        }
        least = needed;
        enough = needed.max(enough + enough / if step < 128 { 64 } else { 4 });
        if enough >= limit {
            return None;
        }
    }
    while least < enough {
        let middle = least.midpoint(enough);
        (least, enough) = if needs(middle)? <= middle { (least, middle) } else { (middle + 1, enough) };
    }
    Some(enough)
}

impl<'a> Contention<'a> {
    fn on(assumptions: Assumptions<'a>, task: TaskId, processor: ResourceId) -> Option<Self> {
        let survey = assumptions.survey;
        let (on, capacity) = (&survey.processors[processor], survey.system().resources[processor].capacity);
        let (own, units) = (&survey.tasks[task], units_claimed(&survey.program.tasks[task], processor));
        // Whether a less urgent job can only be in the way if it began first. With one claim on an exclusive processor,
        // or one non-preemptive unit, whatever another job could take would do for this one. Otherwise a less urgent
        // job can start while this one waits, or while it runs and is later preempted, and so counts as more urgent.
        let is_never_overtaken = survey.sole_processor(task).is_some()
            && (on.is_exclusive || (units == 1 && !survey.program.tasks[task].preemptible));
        // A job that began first has had a tick, if this one is there at the first dispatch of its instant. On several
        // cores that also needs its predecessor to end with work: one that ends on a dispatch lets others start beside
        // it.
        let head_start = i64::from(
            own.is_ready_at_dispatch && (on.is_exclusive || (own.shape.work.min > 0 && own.shape.sleeps == 0)),
        );
        let episodes = own.shape.sleeps.saturating_add(1);
        let mut interferers = Vec::new();
        for &other in on.tasks.iter().filter(|&&other| other != task) {
            let (theirs, layout, timing) =
                (&survey.tasks[other], &survey.program.tasks[other], assumptions.timings[other.index()]);
            // A job with claims of both kinds keeps the non-preemptive ones while it is preempted.
            let may_idle = theirs.is_non_preemptive && layout.preemptible;
            let hold = if may_idle { timing.turnaround.unwrap_or(LONGEST) } else { theirs.shape.work.max.min(LONGEST) };
            let precedence = precedence(survey, task, other)?;
            interferers.push(Interferer {
                units: units_claimed(layout, processor),
                hold,
                arrivals: assumptions.activations[other.index()].arrivals.as_ref().zip(timing.from_arrival),
                precedence: if theirs.is_non_preemptive && !is_never_overtaken { Precedence::All } else { precedence },
                blocking: if theirs.is_non_preemptive {
                    (hold - head_start).max(0).saturating_mul(episodes)
                } else {
                    0
                },
                blocks_instead: episodes == 1 && theirs.key.is_none_or(|key| key.is_point()),
            });
        }
        interferers
            .retain(|interferer| units > 0 && (interferer.precedence != Precedence::None || interferer.blocking > 0));
        let most_blockers = usize::try_from(capacity.saturating_mul(episodes)).unwrap_or(usize::MAX);
        (units <= capacity).then(|| Self {
            interferers,
            saturating_units: (capacity - units).saturating_add(1),
            most_blockers,
        })
    }

    /// How many of the first `ticks` ticks of waiting in a window of `length` can be due to this processor.
    fn delay(&self, length: i64, ticks: i64) -> i64 {
        let mut held = 0i128;
        let mut by_blockers: Vec<i128> = Vec::new();
        for interferer in &self.interferers {
            let possible = interferer.workload(length).min(ticks);
            let preceding = interferer.preceding().min(possible);
            let with_blocking = if interferer.blocks_instead {
                preceding.max(interferer.blocking)
            } else {
                preceding.saturating_add(interferer.blocking)
            };
            let units = i128::from(interferer.units.min(self.saturating_units));
            held = held.saturating_add(units * i128::from(preceding));
            by_blockers
                .extend(Some(units * i128::from(with_blocking.min(possible) - preceding)).filter(|&more| more > 0));
        }
        by_blockers.sort_unstable();
        held = by_blockers.into_iter().rev().take(self.most_blockers).fold(held, i128::saturating_add);
        i64::try_from(held / i128::from(self.saturating_units)).unwrap_or(i64::MAX)
    }
}

/// `None` if the other task can keep the job from starting by the `stack` rule.
///
/// A task that can inherit urgency may get any. Deadlines are compared at their worst: the latest for this job, the
/// earliest for the other. Without deadlines a tie goes to the job that was ready first, which is at most one of each
/// task, unless this job sleeps and is ready anew.
fn precedence(survey: &Survey, task: TaskId, other: TaskId) -> Option<Precedence> {
    let (own, theirs) = (&survey.tasks[task], &survey.tasks[other]);
    let (mut highest, mut inherits) = (theirs.highest, false);
    for lock in theirs.shape.sections.iter().map(|section| survey.system().locks[section.lock]) {
        match lock.protocol {
            Protocol::Stack if lock.ceiling >= own.lowest.0 => return None,
            Protocol::None | Protocol::Stack => {}
            Protocol::Immediate => highest = highest.max((lock.ceiling, true)),
            Protocol::Inherit | Protocol::Ceiling => inherits = true,
        }
    }
    Some(match (own.key, theirs.key) {
        _ if inherits => Precedence::All,
        _ if highest < own.lowest => Precedence::None,
        _ if highest > own.lowest => Precedence::All,
        (Some(own), Some(theirs)) if is_known(&own) && is_known(&theirs) => Precedence::Until(own.max - theirs.min),
        (None, None) if own.shape.sleeps == 0 => Precedence::Present,
        _ => Precedence::All,
    })
}

impl Interferer<'_> {
    /// The most that its jobs can run in `length` ticks. Of `jobs` jobs, the first ends as late as it can and the last
    /// starts as it arrives.
    fn workload(&self, length: i64) -> i64 {
        let Some((arrivals, from_arrival)) = self.arrivals else { return if self.hold == 0 { 0 } else { length } };
        let of = |jobs: i64| {
            let outer = (length + from_arrival - arrivals.span(jobs)).min(2 * self.hold);
            if jobs <= 1 { jobs.max(0) * self.hold } else { (jobs - 2).saturating_mul(self.hold).saturating_add(outer) }
        };
        let most = arrivals.count(length + from_arrival - 1);
        of(most).max(of(most - 1))
    }

    /// The most that its jobs that take precedence can run, however long the window. With a last arrival, the first of
    /// them has to end within its response time, which limits what is left of it.
    fn preceding(&self) -> i64 {
        match (self.precedence, self.arrivals) {
            (Precedence::None, _) => 0,
            (Precedence::Present, _) => self.hold,
            (Precedence::All, _) | (Precedence::Until(_), None) => i64::MAX,
            (Precedence::Until(last), Some((arrivals, from_arrival))) => match arrivals.count(last + from_arrival) {
                0 => 0,
                jobs => (jobs - 1)
                    .saturating_mul(self.hold)
                    .saturating_add(self.hold.min(last + from_arrival - arrivals.span(jobs))),
            },
        }
    }
}
