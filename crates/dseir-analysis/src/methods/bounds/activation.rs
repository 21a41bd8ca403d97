//! Derives how often each task's jobs can arrive from how long the jobs upstream are taken to last.

use dseir_model::system::{Arrivals, Port, Task, TaskId};

use super::flow::{Flow, LONGEST, ONCE};
use super::survey::{Feed, Survey};

/// Limits on the times in a job's life; `None` where none is known.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Timing {
    /// From its arrival, as its [`Trigger`] defines that, to its end.
    pub(super) stay: Option<i64>,
    /// From its release to its end.
    pub(super) turnaround: Option<i64>,
    /// From the moment that all its tokens are there to its release.
    pub(super) wait: Option<i64>,
    /// Its stay, less what it arrived ahead of the task's [beat](Activation::beat). A job that queues behind a late one
    /// is early itself, so a burst is counted once along a chain and not at every task.
    pub(super) overrun: Option<i64>,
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
            || !profile.takes_any_token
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
    pub(super) arrivals: Option<Flow>,
    /// The tokens that reach each port.
    pub(super) inflows: Vec<Option<Flow>>,
    /// The moments at which the tokens for one more job are there.
    pub(super) offers: Option<Flow>,
    /// The least period of the timer from which it gets all its jobs, at most one for each arrival.
    pub(super) beat: Option<i64>,
}

pub(super) fn activations(survey: &Survey, timings: &[Timing]) -> Vec<Activation> {
    let mut all = vec![Activation::default(); timings.len()];
    for &id in &survey.upstream_first {
        let task = &survey.system().tasks[id];
        let inflow = |(port, feeds): (&Port, &Vec<Feed>)| {
            feeds.iter().try_fold(Flow::every(ONCE, port.init.len() as i64), |sum, feed| {
                Some(sum.merged(&outflow(survey, feed, &all[feed.sender], timings[feed.sender.index()])?))
            })
        };
        let inflows: Vec<Option<Flow>> = task.ports.iter().zip(&survey.tasks[id].feeds).map(inflow).collect();
        // The port that completes the first of several offers has received a token for each of the others too.
        let offers = inflows.iter().try_fold(Flow::default(), |hull, inflow| Some(hull.hull(inflow.clone()?)));
        let arrivals = match Trigger::of(survey, id) {
            Trigger::Timer => task
                .timer
                .as_ref()
                .map(|timer| Flow::every(least_gap(timer.arrivals).map_or(ONCE, |gap| gap.min(LONGEST)), 1)),
            Trigger::Tokens => offers.clone(),
            Trigger::Spaced => {
                let passed_on = offers.clone().and_then(|offers| offers.delayed(timings[id.index()].wait));
                passed_on.map(|flow| flow.spaced(separation(task))).or_else(|| releases(survey, id, &inflows))
            }
            Trigger::Release => releases(survey, id, &inflows),
        };
        let beat = match (Trigger::of(survey, id), &task.ports[..], &survey.tasks[id].feeds.concat()[..]) {
            (Trigger::Timer, ..) => arrivals.as_ref().map(|arrivals| arrivals.span(2)),
            (Trigger::Tokens, [port], [feed]) if port.init.is_empty() && feed.tokens == 1 => all[feed.sender].beat,
            _ => None,
        };
        all[id] = Activation { arrivals, inflows, offers, beat };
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

fn outflow(survey: &Survey, feed: &Feed, sender: &Activation, timing: Timing) -> Option<Flow> {
    let soonest = if feed.is_edge { survey.tasks[feed.sender].shape.length.min.min(LONGEST) } else { 0 };
    let (arrivals, spread) = (sender.arrivals.clone()?, |time: i64| (time - soonest).max(0));
    let sent = match timing.stay.zip(timing.overrun) {
        Some((stay, overrun)) => arrivals.delayed_by(spread(stay), spread(overrun))?,
        None => arrivals.delayed(timing.stay.map(spread))?,
    };
    Some(sent.spaced(soonest).delayed(Some(feed.delay.max - feed.delay.min))?.repeated(feed.tokens))
}

/// The slowest of the limits on releases that hold however long tokens lie in the ports.
fn releases(survey: &Survey, id: TaskId, inflows: &[Option<Flow>]) -> Option<Flow> {
    let (task, profile) = (&survey.system().tasks[id], &survey.tasks[id]);
    let shortest = profile.shape.length.min.min(LONGEST);
    let gap = separation(task).max(shortest);
    let mut limits: Vec<Flow> = (gap > 0).then(|| Flow::every(gap, 1)).into_iter().collect();
    for ((port, feeds), inflow) in task.ports.iter().zip(&profile.feeds).zip(inflows) {
        if let [feed] = feeds[..]
            && feed.sender == id
            && feed.is_edge
            && let round @ 1.. = shortest + feed.delay.min.min(LONGEST)
        {
            limits.push(Flow::every(round, port.init.len() as i64));
        }
        let Some(inflow) = inflow else { continue };
        limits.extend(inflow.clone().delayed(None));
        limits.extend(port.capacity.map(|stock| Flow::every(ONCE, stock).merged(inflow)));
    }
    Some(limits.into_iter().min_by(|a, b| a.rate().total_cmp(&b.rate()))?.spaced(gap))
}
