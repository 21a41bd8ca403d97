//! Bounds the time from one job's release to its end, on any number of cores and processors (Bertogna and Cirinei,
//! 2007). It assumes that the job takes no lock, awaits no event and finds its stores free; the others may do anything.
//!
//! In each tick in which the job is passed over, other jobs hold so much of one of its processors that it does not fit.
//! How long each other task can do so follows from its arrivals and from how long its own jobs stay.

use dseir_model::system::{Protocol, ResourceId, TaskId};

use super::allowance::Allowance;
use super::flow::{Flow, LONGEST};
use super::levels::Premises;
use super::survey::{Survey, is_known, units_claimed};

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

struct Rival<'a> {
    units: i64,
    /// How long one job holds them.
    hold: i64,
    /// Its arrivals and how long its jobs stay, if both are known.
    pace: Option<(&'a Flow, i64)>,
    precedence: Precedence,
    /// How long it can be in the way for having begun first.
    blocking: i64,
    /// Whether a job that is in the way so is followed by none that takes precedence.
    blocks_instead: bool,
}

/// One processor of the job.
struct Contest<'a> {
    rivals: Vec<Rival<'a>>,
    /// The fewest units that others must hold to keep it out.
    crowd: i64,
    most_blockers: usize,
}

pub(super) fn turnaround(premises: Premises, task: TaskId, allowance: &mut Allowance) -> Option<i64> {
    let survey = premises.survey;
    let (profile, layout) = (&survey.tasks[task], &survey.program.tasks[task]);
    let shape = &profile.shape;
    if profile.may_lack_store || shape.waits || shape.takes_locks() || shape.length.max >= LONGEST {
        return None;
    }
    let mut processors: Vec<ResourceId> = layout.claims.iter().map(|claim| claim.processor).collect();
    processors.sort_unstable();
    processors.dedup();
    let contests: Vec<Contest> =
        processors.into_iter().map(|processor| Contest::on(premises, task, processor)).collect::<Option<_>>()?;
    let terms = 4 * contests.iter().map(|contest| contest.rivals.len()).sum::<usize>();
    let exposure = survey.exposure(task);
    let limit = survey.program.time_scale.saturating_mul(64 + terms as i64).saturating_add(exposure).min(LONGEST);
    let window = least_enough(exposure, limit, |length| {
        allowance.pay(terms)?;
        let delays = contests.iter().map(|contest| contest.delay(length, length - exposure + 1));
        Some(delays.fold(exposure, i64::saturating_add))
    })?;
    Some(window - exposure + shape.length.max)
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

impl<'a> Contest<'a> {
    fn on(premises: Premises<'a>, task: TaskId, processor: ResourceId) -> Option<Self> {
        let survey = premises.survey;
        let (on, capacity) = (&survey.processors[processor], survey.system().resources[processor].capacity);
        let (own, units) = (&survey.tasks[task], units_claimed(&survey.program.tasks[task], processor));
        // Otherwise a less urgent job can start while this one waits, or while it runs and is later preempted.
        let keeps_place = survey.sole_processor(task).is_some()
            && (on.is_exclusive || (units == 1 && !survey.program.tasks[task].preemptible));
        let head_start =
            i64::from(own.is_prompt && (on.is_exclusive || (own.shape.work.min > 0 && own.shape.sleeps == 0)));
        let episodes = own.shape.sleeps.saturating_add(1);
        let mut rivals = Vec::new();
        for &other in on.tasks.iter().filter(|&&other| other != task) {
            let (theirs, layout, timing) =
                (&survey.tasks[other], &survey.program.tasks[other], premises.timings[other.index()]);
            let may_idle = theirs.clings && layout.preemptible;
            let hold = if may_idle { timing.turnaround.unwrap_or(LONGEST) } else { theirs.shape.work.max.min(LONGEST) };
            let precedence = precedence(survey, task, other)?;
            rivals.push(Rival {
                units: units_claimed(layout, processor),
                hold,
                pace: premises.activations[other.index()].arrivals.as_ref().zip(timing.stay),
                precedence: if theirs.clings && !keeps_place { Precedence::All } else { precedence },
                blocking: if theirs.clings { (hold - head_start).max(0).saturating_mul(episodes) } else { 0 },
                blocks_instead: episodes == 1 && theirs.key.is_none_or(|key| key.is_point()),
            });
        }
        rivals.retain(|rival| units > 0 && (rival.precedence != Precedence::None || rival.blocking > 0));
        let most_blockers = usize::try_from(capacity.saturating_mul(episodes)).unwrap_or(usize::MAX);
        (units <= capacity).then(|| Self { rivals, crowd: (capacity - units).saturating_add(1), most_blockers })
    }

    /// How many of the first `ticks` ticks of waiting in a window of `length` can be due to this processor.
    fn delay(&self, length: i64, ticks: i64) -> i64 {
        let mut held = 0i128;
        let mut by_blockers: Vec<i128> = Vec::new();
        for rival in &self.rivals {
            let possible = rival.workload(length).min(ticks);
            let preceding = rival.preceding().min(possible);
            let with_blocking = if rival.blocks_instead {
                preceding.max(rival.blocking)
            } else {
                preceding.saturating_add(rival.blocking)
            };
            let units = i128::from(rival.units.min(self.crowd));
            held = held.saturating_add(units * i128::from(preceding));
            by_blockers
                .extend(Some(units * i128::from(with_blocking.min(possible) - preceding)).filter(|&more| more > 0));
        }
        by_blockers.sort_unstable();
        held = by_blockers.into_iter().rev().take(self.most_blockers).fold(held, i128::saturating_add);
        i64::try_from(held / i128::from(self.crowd)).unwrap_or(i64::MAX)
    }
}

/// `None` if the other task can keep the job from starting by the `stack` rule.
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

impl Rival<'_> {
    /// The most that its jobs can run in `length` ticks. Of `jobs` jobs, the first ends as late as it can and the last
    /// starts as it arrives.
    fn workload(&self, length: i64) -> i64 {
        let Some((arrivals, stay)) = self.pace else { return if self.hold == 0 { 0 } else { length } };
        let of = |jobs: i64| {
            let outer = (length + stay - arrivals.span(jobs)).min(2 * self.hold);
            if jobs <= 1 { jobs.max(0) * self.hold } else { (jobs - 2).saturating_mul(self.hold).saturating_add(outer) }
        };
        let most = arrivals.count(length + stay - 1);
        of(most).max(of(most - 1))
    }

    /// The most that its jobs that take precedence can run, however long the window.
    fn preceding(&self) -> i64 {
        match (self.precedence, self.pace) {
            (Precedence::None, _) => 0,
            (Precedence::Present, _) => self.hold,
            (Precedence::All, _) | (Precedence::Until(_), None) => i64::MAX,
            (Precedence::Until(last), Some((arrivals, stay))) => match arrivals.count(last + stay) {
                0 => 0,
                jobs => (jobs - 1)
                    .saturating_mul(self.hold)
                    .saturating_add(self.hold.min(last + stay - arrivals.span(jobs))),
            },
        }
    }
}
