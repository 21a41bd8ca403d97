//! Builds the critical instant, at which a bound is most likely to be reached: all timers due at one tick with their
//! jitter used up, as far as their offsets and periods allow.
//!
//! It assumes nothing. No proof rests on it, since the run is only ever replayed.

use dseir_model::system::{Arrivals, ExprKind, Interval, TaskId, Work};

use super::activation::{Activation, least_gap};
use super::arrival_curve::{ArrivalCurve, LONGEST};
use super::demand_test::common_multiple;
use super::survey::Survey;
use super::values::quantity;
use crate::semantics::machine::Kind;
use crate::semantics::replay::Script;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scenario {
    /// A job that should be in the way at the critical tick, with the ticks that it needs to get there.
    pub(super) blocker: Option<(TaskId, i64)>,
    /// A task whose worst job is due this many ticks after the critical one.
    pub(super) late_job: Option<(TaskId, i64)>,
    /// How long the run is of interest after the critical tick.
    pub(super) length: i64,
}

/// No run is built with more jobs.
const MOST_JOBS: f64 = 400_000.0;
/// How many jobs may go by while the timers come into line.
const MOST_JOBS_AHEAD: f64 = 2_000.0;
const MOST_TRIES: i64 = 256;

/// The most jobs in a tick, in the long run.
#[derive(Clone, Copy, Default)]
pub(super) struct JobRate {
    all: f64,
    /// Without the sporadic timers, which can be kept silent.
    unavoidable: f64,
}

impl JobRate {
    pub(super) fn of(survey: &Survey, activations: &[Activation]) -> Self {
        let mut job_rate = Self::default();
        for ((task, profile), activation) in survey.system().tasks.iter().zip(&survey.tasks).zip(activations) {
            let by_timer = task.timer.as_ref().and_then(|timer| least_gap(timer.arrivals)).map(|gap| 1.0 / gap as f64);
            let back_to_back = 1.0 / profile.shape.length.min.max(1) as f64;
            let rate = by_timer.or(activation.arrivals.as_ref().map(ArrivalCurve::rate)).unwrap_or(back_to_back);
            job_rate.all += rate;
            if !task.timer.as_ref().is_some_and(|timer| matches!(timer.arrivals, Arrivals::Sporadic(_))) {
                job_rate.unavoidable += rate;
            }
        }
        job_rate
    }
}

fn ticks_for(jobs: f64, rate: f64) -> i64 {
    ((jobs / rate) as i64).min(LONGEST)
}

/// A timer, with the arrival that the scenario wants of it.
struct TimerPlan {
    task: TaskId,
    offset: Interval,
    gap: Interval,
    is_sporadic: bool,
    jitter: i64,
    /// When the job should be due, from the critical tick.
    due: i64,
    /// How long before that it should arrive.
    ahead: Interval,
}

impl Scenario {
    pub(super) const fn synchronous(length: i64) -> Self {
        Self { blocker: None, late_job: None, length }
    }

    pub(super) fn has_same_start(&self, other: &Self) -> bool {
        (self.blocker, self.late_job) == (other.blocker, other.late_job)
    }

    pub(super) fn script(&self, survey: &Survey, job_rate: JobRate) -> Script {
        let longest = ticks_for(MOST_JOBS, job_rate.all);
        let mut plans: Vec<TimerPlan> =
            survey.system().task_ids().filter_map(|task| self.plan(survey, task, longest)).collect();
        let has_role = |task: TaskId| [self.blocker, self.late_job].iter().flatten().any(|role| role.0 == task);
        plans.sort_by_key(|plan| std::cmp::Reverse((has_role(plan.task), survey.tasks[plan.task].highest)));
        let critical = align(&plans, ticks_for(MOST_JOBS_AHEAD, job_rate.unavoidable))
            .min(ticks_for(MOST_JOBS, job_rate.unavoidable));
        let length = self.length.min(longest);
        let mut script = Script::until(critical + length);
        for plan in &plans {
            let worst_due = self.late_job.filter(|role| role.0 == plan.task).map(|(_, due)| critical + due.min(length));
            plan.write(critical, worst_due, &mut script);
            choose_longest_option(survey, plan, &mut script);
        }
        script
    }

    /// Puts no arrival more than `longest` ticks ahead.
    fn plan(&self, survey: &Survey, task: TaskId, longest: i64) -> Option<TimerPlan> {
        let timer = survey.system().tasks[task].timer.as_ref()?;
        let within = |range: Interval| Interval::new(range.min.min(LONGEST), range.max.min(LONGEST));
        let (offset, jitter) = (within(quantity(&timer.offset)), timer.jitter.min(longest));
        let (offset, gap) = match timer.arrivals {
            Arrivals::Periodic(gap) => (offset, within(gap)),
            Arrivals::Sporadic(gap) => (Interval::new(offset.min, LONGEST), within(Interval::new(gap, LONGEST))),
            Arrivals::Once => (offset, Interval::point(LONGEST)),
        };
        let (due, ahead) = match (self.blocker, self.late_job) {
            (Some((blocker, lead)), _) if blocker == task => (-1 - lead.min(longest), Interval::new(0, jitter)),
            (_, Some((late_job, due))) if late_job == task => (due % gap.min, Interval::point(jitter)),
            _ => (0, Interval::point(jitter)),
        };
        Some(TimerPlan {
            task,
            offset,
            gap,
            is_sporadic: matches!(timer.arrivals, Arrivals::Sporadic(_)),
            jitter,
            due,
            ahead,
        })
    }
}

/// A critical tick that suits the first timers, and as many of the others as then can be, within `patience` ticks.
fn align(plans: &[TimerPlan], horizon: i64) -> i64 {
    let earliest = plans.iter().map(|plan| plan.offset.min + plan.ahead.min - plan.due).fold(0, i64::max).min(LONGEST);
    let (mut critical, mut stride) = (earliest, 1);
    for plan in plans {
        let mut candidate = critical;
        for _ in 0..MOST_TRIES {
            let short = plan.first_arrival_from(candidate + plan.due - plan.ahead.max).1
                - (candidate + plan.due - plan.ahead.min);
            if short <= 0 {
                critical = candidate;
                if plan.gap.is_point() && plan.offset.max - plan.offset.min < plan.gap.min - 1 {
                    stride = common_multiple(stride, plan.gap.min).unwrap_or(LONGEST);
                }
                break;
            }
            candidate += (short + stride - 1) / stride * stride;
            if candidate - earliest > horizon.min(LONGEST / 4) {
                break;
            }
        }
    }
    critical
}

impl TimerPlan {
    /// The first tick from `tick` on at which it can arrive, after how many earlier arrivals at least.
    fn first_arrival_from(&self, tick: i64) -> (i64, i64) {
        let earlier = ((tick - self.offset.max).max(0) + self.gap.max - 1) / self.gap.max;
        (earlier, tick.max(self.offset.min + earlier * self.gap.min))
    }

    fn write(&self, critical: i64, worst_due: Option<i64>, script: &mut Script) {
        let due = critical + self.due;
        let (earlier, planned) = self.first_arrival_from(due - self.ahead.max);
        let mut arrival = (planned - earlier * self.gap.min).min(self.offset.max);
        script.push(if self.is_sporadic { Kind::Gap } else { Kind::Offset }.of(self.task), arrival);
        for left in (0..earlier).rev().filter(|_| self.jitter > 0 || !self.gap.is_point()) {
            let gap = (planned - arrival - left * self.gap.min).clamp(self.gap.min, self.gap.max);
            script.push(Kind::Gap.of(self.task), gap);
            script.push(Kind::Jitter.of(self.task), 0);
            arrival += gap;
        }
        let first_due = if self.due > 0 { critical } else { due };
        let arrivals = (0..MOST_JOBS as i64).map(|later| planned + later * self.gap.min);
        for arrival in arrivals.take_while(|&arrival| self.jitter > 0 && arrival < worst_due.unwrap_or(due)) {
            let is_worst = worst_due.is_some_and(|due| arrival + self.jitter >= due);
            script.push(Kind::Jitter.of(self.task), if is_worst { self.jitter } else { first_due - arrival });
        }
    }
}

/// A script takes the first option of a `dist` unless it is told otherwise.
fn choose_longest_option(survey: &Survey, plan: &TimerPlan, script: &mut Script) {
    for load in &survey.system().tasks[plan.task].loads {
        if let Work::Plain(amount) = &load.work
            && let ExprKind::Dist(options) = &amount.kind
            && let Some(longest) = (0..options.len()).max_by_key(|&option| quantity(&options[option].0).max)
        {
            let jobs = (script.until / plan.gap.min + 1).min(MOST_JOBS as i64);
            script.values_mut(Kind::Data.of(plan.task)).resize(jobs as usize, longest as i64);
        }
    }
}
