//! Holistic analysis (Tindell and Clark, 1994): response times spread the tokens that tasks send, and that lengthens
//! response times.
//!
//! Each round assumes a time for every task and works out new ones. They are raised until a round finds none longer
//! than it assumed. Then they hold: up to the first tick that a job outlasts its time, all that the round assumed is
//! true, so that job keeps the bound that the round found. This does not need the rounds to be monotonic. From then on,
//! each round starts from proved times, and the lesser of the old and the new is kept.

use dseir_model::system::{ResourceId, TaskId};

use super::activation::{Activation, Timing, Trigger, activations, separation};
use super::allowance::Allowance;
use super::arrival_curve::{ArrivalCurve, LONGEST};
use super::busy_window::Response;
use super::contention;
use super::critical::Scenario;
use super::levels::{Assumptions, Descent};
use super::survey::Survey;
use crate::semantics::budget::{Effort, Quota};

pub(super) struct Holistic {
    /// Assumed by the present round, and proved once the analysis is done.
    pub(super) timings: Vec<Timing>,
    pub(super) activations: Vec<Activation>,
    /// For each task, a run that may come close to its bound.
    pub(super) scenarios: Vec<Option<Scenario>>,
    round: Round,
    /// How often each task's times have been raised.
    raises: Vec<u32>,
    /// The rounds left for improvement, once the times hold.
    improvements: Option<u32>,
}

#[derive(Default)]
struct Round {
    processor: usize,
    descent: Option<Descent>,
    responses: Vec<Option<Response>>,
    /// The tasks at or below a priority at which a processor is overloaded.
    is_overloaded: Vec<bool>,
    found: Vec<Timing>,
    /// Whether anything that it found rests on the assumed times.
    has_assumed: bool,
}

/// After this many raises a time is taken to be creeping and is rounded up, and after the second it is given up.
const EXACT_RAISES: u32 = 12;
const MOST_RAISES: u32 = 28;
const IMPROVEMENTS: u32 = 4;
const TASK_COST: Effort = 150;

impl Holistic {
    pub(super) fn new(survey: &Survey) -> Self {
        let unhindered = survey.tasks.iter().map(|profile| {
            let length = Some(profile.shape.length.max).filter(|&length| length < LONGEST);
            let from_arrival = length.map(|length| length + profile.jitter);
            Timing { from_arrival, turnaround: length, wait: Some(0), from_nominal: from_arrival }
        });
        let (timings, count): (Vec<Timing>, usize) = (unhindered.collect(), survey.tasks.len());
        Self {
            activations: activations(survey, &timings),
            timings,
            scenarios: vec![None; count],
            round: Round::new(count),
            raises: vec![0; count],
            improvements: None,
        }
    }

    /// Returns whether it is done.
    pub(super) fn work(&mut self, survey: &Survey, quota: &mut Quota) -> bool {
        while self.improvements != Some(0) {
            if !quota.spend(TASK_COST) {
                return false;
            }
            let assumptions = Assumptions { survey, activations: &self.activations, timings: &self.timings };
            if self.round.processor < survey.processors.len() {
                self.round.descend(assumptions, quota);
            } else if self.round.found.len() < survey.tasks.len() {
                self.round.time_next_task(assumptions, quota);
            } else {
                self.end_round(survey);
            }
        }
        true
    }

    fn end_round(&mut self, survey: &Survey) {
        let round = std::mem::replace(&mut self.round, Round::new(survey.tasks.len()));
        let holds = self.timings.iter().zip(&round.found).all(|(assumed, found)| assumed.join(*found) == *assumed);
        let before = self.timings.clone();
        if !round.has_assumed || (holds && self.improvements.is_none()) {
            self.timings.clone_from(&round.found);
            self.improvements = Some(if round.has_assumed && before != self.timings { IMPROVEMENTS } else { 0 });
        } else if let Some(left) = self.improvements {
            self.timings.iter_mut().zip(&round.found).for_each(|(known, found)| *known = known.meet(*found));
            self.improvements = Some(if before == self.timings { 0 } else { left - 1 });
        } else {
            survey.system().task_ids().for_each(|task| self.raise(survey, task, round.found[task]));
        }
        for ((scenario, response), timing) in self.scenarios.iter_mut().zip(&round.responses).zip(&self.timings) {
            *scenario = response.map(|response| response.scenario).or(timing.from_arrival.map(Scenario::synchronous));
        }
        if round.has_assumed {
            self.activations = activations(survey, &self.timings);
        }
    }

    fn raise(&mut self, survey: &Survey, task: TaskId, found: Timing) {
        let (assumed, raises) = (self.timings[task], self.raises[task]);
        let deadline = survey.tasks[task].deadline.map_or(0, |deadline| deadline.max);
        let limit = survey.program.time_scale.saturating_mul(64 + survey.tasks.len() as i64).min(LONGEST);
        self.timings[task] = assumed.combine(assumed.join(found), |old, new| match new? {
            _ if old == new => old,
            time if raises >= MOST_RAISES || time >= limit => None,
            time if raises < EXACT_RAISES => Some(time),
            time if time < deadline => Some(deadline.min(time + time / 8 + 1)),
            time => Some(time + time / 4),
        });
        self.raises[task] += u32::from(self.timings[task] != assumed);
    }
}

impl Round {
    fn new(tasks: usize) -> Self {
        Self { responses: vec![None; tasks], is_overloaded: vec![false; tasks], ..Self::default() }
    }

    fn descend(&mut self, assumptions: Assumptions, quota: &mut Quota) {
        let on = &assumptions.survey.processors[self.processor];
        if on.is_exclusive && !on.tasks.is_empty() {
            let begin = || Descent::new(assumptions.survey, ResourceId::new(self.processor));
            let descent = self.descent.get_or_insert_with(begin);
            if let Some((task, response)) = descent.step(assumptions, quota) {
                self.responses[task] = Some(response);
                return;
            }
            for &task in on.tasks.iter().filter(|&&task| self.responses[task].is_none()) {
                self.is_overloaded[task] = descent.is_overloaded;
            }
        }
        (self.processor, self.descent) = (self.processor + 1, None);
    }

    fn time_next_task(&mut self, assumptions: Assumptions, quota: &mut Quota) {
        let (survey, id) = (assumptions.survey, TaskId::new(self.found.len()));
        let (trigger, response) = (Trigger::of(survey, id), self.responses[id]);
        // The busy window of a timer uses assumed times only through tasks with ports, which set the flag themselves.
        let is_settled =
            trigger == Trigger::Timer && response.map_or(self.is_overloaded[id], |response| response.is_tight);
        self.has_assumed |= !is_settled;
        let contended =
            if is_settled { None } else { contention::turnaround(assumptions, id, &mut Allowance::new(quota)) };
        let turnaround = least(contended, response.map(|response| response.turnaround));
        let timing = with_queueing(assumptions, id, turnaround, response.map(|response| response.from_arrival));
        let timing = Timing {
            from_nominal: least(timing.from_arrival, response.and_then(|response| response.from_nominal)),
            ..timing
        };
        self.found.push(timing.combine(timing, |time, _| time.filter(|&time| time < LONGEST)));
    }
}

/// Adds the time that a job may wait for the earlier jobs of its task, unless a shorter `from_arrival` is known.
///
/// While jobs are in line, one is released at least every `interval`. The line is limited by the arrival curve, and by
/// the smallest port. A job also waits no longer than until its predecessor's end, or than leaves room for its own
/// work.
fn with_queueing(assumptions: Assumptions, id: TaskId, turnaround: Option<i64>, from_arrival: Option<i64>) -> Timing {
    let (survey, activation) = (assumptions.survey, &assumptions.activations[id.index()]);
    let (task, profile) = (&survey.system().tasks[id], &survey.tasks[id]);
    let interval = turnaround.map(|turnaround| turnaround.max(separation(task)));
    let in_line = |curve: &Option<ArrivalCurve>| curve.as_ref()?.queueing(interval?);
    let after =
        |wait: Option<i64>| least(from_arrival, wait.zip(turnaround).map(|(wait, own)| wait.saturating_add(own)));
    let room = task.ports.iter().filter_map(|port| port.capacity).min();
    let wait = || least(in_line(&activation.offers), room.zip(interval).map(|(room, each)| room.saturating_mul(each)));
    let (from_arrival, wait) = match Trigger::of(survey, id) {
        Trigger::Timer => (after(in_line(&activation.arrivals).map(|wait| wait + profile.jitter)), Some(0)),
        Trigger::Release => (turnaround, None),
        Trigger::Spaced => (turnaround, wait()),
        Trigger::Tokens => {
            let gap = activation.offers.as_ref().map_or(0, |offers| offers.span(2)).max(profile.shape.length.min);
            let from_arrival = after(wait());
            (from_arrival, least(wait(), from_arrival.map(|from_arrival| (from_arrival - gap).max(0))))
        }
    };
    Timing { from_arrival, turnaround, wait, from_nominal: from_arrival }
}

impl Timing {
    fn combine(self, other: Self, each: impl Fn(Option<i64>, Option<i64>) -> Option<i64>) -> Self {
        Self {
            from_arrival: each(self.from_arrival, other.from_arrival),
            turnaround: each(self.turnaround, other.turnaround),
            wait: each(self.wait, other.wait),
            from_nominal: each(self.from_nominal, other.from_nominal),
        }
    }

    fn join(self, other: Self) -> Self {
        self.combine(other, |first, second| Some(first?.max(second?)))
    }

    fn meet(self, other: Self) -> Self {
        self.combine(other, least)
    }
}

fn least(first: Option<i64>, second: Option<i64>) -> Option<i64> {
    first.into_iter().chain(second).min()
}
