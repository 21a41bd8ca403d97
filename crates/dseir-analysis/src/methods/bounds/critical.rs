//! Builds the run in which a bound is most likely to be reached: all timers due at one tick with their jitter used up,
//! as far as their offsets and periods allow. Nothing rests on it being right, since it is only ever replayed.

use dseir_model::system::{Arrivals, ExprKind, Interval, TaskId, Work};

use super::activation::{Activation, least_gap};
use super::demand_test::common_multiple;
use super::flow::{Flow, LONGEST};
use super::survey::Survey;
use super::values::quantity;
use crate::semantics::machine::Kind;
use crate::semantics::replay::Script;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Scenario {
    /// A job that should be in the way at the critical tick, with the ticks that it needs to get there.
    pub(super) blocker: Option<(TaskId, i64)>,
    /// A task whose worst job is due this many ticks after the critical one.
    pub(super) straggler: Option<(TaskId, i64)>,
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
pub(super) struct Pace {
    all: f64,
    /// Without the sporadic timers, which can be kept silent.
    unbidden: f64,
}

impl Pace {
    pub(super) fn of(survey: &Survey, activations: &[Activation]) -> Self {
        let mut pace = Self::default();
        for ((task, profile), activation) in survey.system().tasks.iter().zip(&survey.tasks).zip(activations) {
            let by_timer = task.timer.as_ref().and_then(|timer| least_gap(timer.arrivals)).map(|gap| 1.0 / gap as f64);
            let back_to_back = 1.0 / profile.shape.length.min.max(1) as f64;
            let rate = by_timer.or(activation.arrivals.as_ref().map(Flow::rate)).unwrap_or(back_to_back);
            pace.all += rate;
            if !task.timer.as_ref().is_some_and(|timer| matches!(timer.arrivals, Arrivals::Sporadic(_))) {
                pace.unbidden += rate;
            }
        }
        pace
    }
}

fn ticks_for(jobs: f64, rate: f64) -> i64 {
    ((jobs / rate) as i64).min(LONGEST)
}

/// A timer, with the arrival that the scenario wants of it.
struct Aim {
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
        Self { blocker: None, straggler: None, length }
    }

    pub(super) fn has_same_start(&self, other: &Self) -> bool {
        (self.blocker, self.straggler) == (other.blocker, other.straggler)
    }

    pub(super) fn script(&self, survey: &Survey, pace: Pace) -> Script {
        let longest = ticks_for(MOST_JOBS, pace.all);
        let mut aims: Vec<Aim> =
            survey.system().task_ids().filter_map(|task| self.aim(survey, task, longest)).collect();
        let is_cast = |task: TaskId| [self.blocker, self.straggler].iter().flatten().any(|role| role.0 == task);
        aims.sort_by_key(|aim| std::cmp::Reverse((is_cast(aim.task), survey.tasks[aim.task].highest)));
        let critical = align(&aims, ticks_for(MOST_JOBS_AHEAD, pace.unbidden)).min(ticks_for(MOST_JOBS, pace.unbidden));
        let length = self.length.min(longest);
        let mut script = Script::until(critical + length);
        for aim in &aims {
            let worst_due = self.straggler.filter(|role| role.0 == aim.task).map(|(_, due)| critical + due.min(length));
            aim.write(critical, worst_due, &mut script);
            choose_longest_option(survey, aim, &mut script);
        }
        script
    }

    /// Puts no arrival more than `longest` ticks ahead.
    fn aim(&self, survey: &Survey, task: TaskId, longest: i64) -> Option<Aim> {
        let timer = survey.system().tasks[task].timer.as_ref()?;
        let within = |range: Interval| Interval::new(range.min.min(LONGEST), range.max.min(LONGEST));
        let (offset, jitter) = (within(quantity(&timer.offset)), timer.jitter.min(longest));
        let (offset, gap) = match timer.arrivals {
            Arrivals::Periodic(gap) => (offset, within(gap)),
            Arrivals::Sporadic(gap) => (Interval::new(offset.min, LONGEST), within(Interval::new(gap, LONGEST))),
            Arrivals::Once => (offset, Interval::point(LONGEST)),
        };
        let (due, ahead) = match (self.blocker, self.straggler) {
            (Some((blocker, lead)), _) if blocker == task => (-1 - lead.min(longest), Interval::new(0, jitter)),
            (_, Some((straggler, due))) if straggler == task => (due % gap.min, Interval::point(jitter)),
            _ => (0, Interval::point(jitter)),
        };
        Some(Aim {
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
fn align(aims: &[Aim], patience: i64) -> i64 {
    let earliest = aims.iter().map(|aim| aim.offset.min + aim.ahead.min - aim.due).fold(0, i64::max).min(LONGEST);
    let (mut critical, mut stride) = (earliest, 1);
    for aim in aims {
        let mut candidate = critical;
        for _ in 0..MOST_TRIES {
            let short =
                aim.first_arrival_from(candidate + aim.due - aim.ahead.max).1 - (candidate + aim.due - aim.ahead.min);
            if short <= 0 {
                critical = candidate;
                if aim.gap.is_point() && aim.offset.max - aim.offset.min < aim.gap.min - 1 {
                    stride = common_multiple(stride, aim.gap.min).unwrap_or(LONGEST);
                }
                break;
            }
            candidate += (short + stride - 1) / stride * stride;
            if candidate - earliest > patience.min(LONGEST / 4) {
                break;
            }
        }
    }
    critical
}

impl Aim {
    /// The first tick from `tick` on at which it can arrive, after how many earlier arrivals at least.
    fn first_arrival_from(&self, tick: i64) -> (i64, i64) {
        let earlier = ((tick - self.offset.max).max(0) + self.gap.max - 1) / self.gap.max;
        (earlier, tick.max(self.offset.min + earlier * self.gap.min))
    }

    fn write(&self, critical: i64, worst_due: Option<i64>, script: &mut Script) {
        let due = critical + self.due;
        let (earlier, aimed) = self.first_arrival_from(due - self.ahead.max);
        let mut arrival = (aimed - earlier * self.gap.min).min(self.offset.max);
        script.push(if self.is_sporadic { Kind::Gap } else { Kind::Offset }.of(self.task), arrival);
        for left in (0..earlier).rev().filter(|_| self.jitter > 0 || !self.gap.is_point()) {
            let gap = (aimed - arrival - left * self.gap.min).clamp(self.gap.min, self.gap.max);
            script.push(Kind::Gap.of(self.task), gap);
            script.push(Kind::Jitter.of(self.task), 0);
            arrival += gap;
        }
        let first_due = if self.due > 0 { critical } else { due };
        let arrivals = (0..MOST_JOBS as i64).map(|later| aimed + later * self.gap.min);
        for arrival in arrivals.take_while(|&arrival| self.jitter > 0 && arrival < worst_due.unwrap_or(due)) {
            let is_worst = worst_due.is_some_and(|due| arrival + self.jitter >= due);
            script.push(Kind::Jitter.of(self.task), if is_worst { self.jitter } else { first_due - arrival });
        }
    }
}

/// A script takes the first option of a `dist` unless it is told otherwise.
fn choose_longest_option(survey: &Survey, aim: &Aim, script: &mut Script) {
    for load in &survey.system().tasks[aim.task].loads {
        if let Work::Plain(amount) = &load.work
            && let ExprKind::Dist(options) = &amount.kind
            && let Some(longest) = (0..options.len()).max_by_key(|&option| quantity(&options[option].0).max)
        {
            let jobs = (script.until / aim.gap.min + 1).min(MOST_JOBS as i64);
            script.values_mut(Kind::Data.of(aim.task)).resize(jobs as usize, longest as i64);
        }
    }
}
