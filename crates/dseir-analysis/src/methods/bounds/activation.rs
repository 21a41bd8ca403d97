//! Derives each task's arrival curve from the response times that are assumed upstream, as compositional performance
//! analysis does (Richter, 2005).
//!
//! It assumes that every message is sent: a condition, a guard or a dropped token only leaves events out. A task on or
//! behind a cycle of edges gets a curve only from what limits it anyway, such as its own length.

use dseir_model::system::{Arrivals, Port, Task, TaskId};

use super::arrival_curve::{ArrivalCurve, LONGEST, ONCE};
use super::survey::{Feed, Survey};
use super::understood;

/// Limits on the times in a job's life; `None` where none is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Timing {
    /// From its arrival, as its [`Trigger`] defines that, to its end.
    pub(super) from_arrival: Option<i64>,
    /// From its release to its end.
    pub(super) turnaround: Option<i64>,
    /// From the moment that all its tokens are there to its release.
    pub(super) wait: Option<i64>,
    /// From its nominal arrival to its end. The k-th job of a busy window nominally arrives k
    /// [periods](Activation::source_period) after the first. A job that queues behind a late one is early itself, so a
    /// burst is counted once along a chain and not at every task. `from_arrival` is always a valid value.
    pub(super) from_nominal: Option<i64>,
}

/// What counts as the arrival of a task's job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trigger {
    Timer,
    /// The last of its tokens, since nothing else but the job before holds it back.
    Tokens,
    /// Its release, which `sporadic` may put off.
    Spaced,
    /// Its release, of which less is known.
    Release,
}

impl Trigger {
    pub(super) fn of(survey: &Survey, id: TaskId) -> Self {
        let (task, profile) = (&survey.system().tasks[id], &survey.tasks[id]);
        if task.ports.is_empty() {
            Self::Timer
        } else if task.timer.is_some()
            || !profile.features.is_within(understood::UNCONDITIONAL_RELEASE)
            || profile.feeds.iter().flatten().any(|feed| feed.sender == id)
        {
            Self::Release
        } else if task.separation.is_some_and(|separation| separation > 0) {
            Self::Spaced
        } else {
            Self::Tokens
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Activation {
    pub(super) arrivals: Option<ArrivalCurve>,
    /// The tokens that reach each port.
    pub(super) inflows: Vec<Option<ArrivalCurve>>,
    /// The moments at which the tokens for one more job are there.
    pub(super) offers: Option<ArrivalCurve>,
    /// The least period of the timer from which it gets all its jobs, at most one for each arrival.
    pub(super) source_period: Option<i64>,
}

pub(super) fn activations(survey: &Survey, timings: &[Timing]) -> Vec<Activation> {
    let mut all = vec![Activation::default(); timings.len()];
    for &id in &survey.upstream_first {
        let task = &survey.system().tasks[id];
        let inflow = |(port, feeds): (&Port, &Vec<Feed>)| {
            feeds.iter().try_fold(ArrivalCurve::every(ONCE, port.init.len() as i64), |sum, feed| {
                Some(sum.merged(&outflow(survey, feed, &all[feed.sender], timings[feed.sender.index()])?))
            })
        };
        let inflows: Vec<Option<ArrivalCurve>> = task.ports.iter().zip(&survey.tasks[id].feeds).map(inflow).collect();
        // The port that completes the first of several offers has received a token for each of the others too.
        let offers = inflows.iter().try_fold(ArrivalCurve::default(), |hull, inflow| Some(hull.hull(inflow.clone()?)));
        let arrivals = match Trigger::of(survey, id) {
            Trigger::Timer => task
                .timer
                .as_ref()
                .map(|timer| ArrivalCurve::every(least_gap(timer.arrivals).map_or(ONCE, |gap| gap.min(LONGEST)), 1)),
            Trigger::Tokens => offers.clone(),
            Trigger::Spaced => {
                let passed_on = offers.clone().and_then(|offers| offers.delayed(timings[id.index()].wait));
                passed_on.map(|curve| curve.spaced(separation(task))).or_else(|| releases(survey, id, &inflows))
            }
            Trigger::Release => releases(survey, id, &inflows),
        };
        let source_period = match (Trigger::of(survey, id), &task.ports[..], &survey.tasks[id].feeds.concat()[..]) {
            (Trigger::Timer, ..) => arrivals.as_ref().map(|arrivals| arrivals.span(2)),
            (Trigger::Tokens, [port], [feed]) if port.init.is_empty() && feed.tokens == 1 => {
                all[feed.sender].source_period
            }
            _ => None,
        };
        all[id] = Activation { arrivals, inflows, offers, source_period };
    }
    all
}

pub(super) fn least_gap(arrivals: Arrivals) -> Option<i64> {
    match arrivals {
        Arrivals::Periodic(gap) => Some(gap.min),
        Arrivals::Sporadic(gap) => Some(gap),
        Arrivals::Once => None,
    }
}

pub(super) fn separation(task: &Task) -> i64 {
    task.separation.unwrap_or(0).clamp(0, LONGEST)
}

/// The tokens of one message. Each is sent between `soonest` and `from_arrival` after its job arrived, so the
/// difference adds to the jitter. Edges are sent as jobs end, which is at least a job's least length apart.
///
/// `from_nominal` may stand in for the jitter. Let the jobs arrive at a(i), with period P and jitter J. Job i ends by
/// a(f) + (i - f)P + `from_nominal` for some f <= i. A later job j ends no sooner than a(f) + (j - f)P - J + `soonest`.
/// So the two ends are at least (j - i)P - J - (`from_nominal` - `soonest`) apart.
fn outflow(survey: &Survey, feed: &Feed, sender: &Activation, timing: Timing) -> Option<ArrivalCurve> {
    let soonest = if feed.is_edge { survey.tasks[feed.sender].shape.length.min.min(LONGEST) } else { 0 };
    let (arrivals, spread) = (sender.arrivals.clone()?, |time: i64| (time - soonest).max(0));
    let sent = match timing.from_arrival.zip(timing.from_nominal) {
        Some((from_arrival, from_nominal)) => arrivals.delayed_by(spread(from_arrival), spread(from_nominal))?,
        None => arrivals.delayed(timing.from_arrival.map(spread))?,
    };
    Some(sent.spaced(soonest).delayed(Some(feed.delay.max - feed.delay.min))?.repeated(feed.tokens))
}

/// The slowest of the limits on releases that hold however long tokens lie in the ports:
///
/// - Releases are a job's least length apart, and its `sporadic` time.
/// - If a port is fed only by one edge of its own task, its initial tokens go round, each in a job and a delay at
///   least.
/// - There are no more releases than a port ever gets tokens.
/// - In any window, there are no more than a port can hold at its start and gets during it.
fn releases(survey: &Survey, id: TaskId, inflows: &[Option<ArrivalCurve>]) -> Option<ArrivalCurve> {
    let (task, profile) = (&survey.system().tasks[id], &survey.tasks[id]);
    let shortest = profile.shape.length.min.min(LONGEST);
    let gap = separation(task).max(shortest);
    let mut limits: Vec<ArrivalCurve> = (gap > 0).then(|| ArrivalCurve::every(gap, 1)).into_iter().collect();
    for ((port, feeds), inflow) in task.ports.iter().zip(&profile.feeds).zip(inflows) {
        if let [feed] = feeds[..]
            && feed.sender == id
            && feed.is_edge
            && let round @ 1.. = shortest + feed.delay.min.min(LONGEST)
        {
            limits.push(ArrivalCurve::every(round, port.init.len() as i64));
        }
        let Some(inflow) = inflow else { continue };
        limits.extend(inflow.clone().delayed(None));
        limits.extend(port.capacity.map(|stock| ArrivalCurve::every(ONCE, stock).merged(inflow)));
    }
    Some(limits.into_iter().min_by(|a, b| a.rate().total_cmp(&b.rate()))?.spaced(gap))
}
