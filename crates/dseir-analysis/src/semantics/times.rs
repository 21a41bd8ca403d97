//! How fine a system's constant times are.

use dseir_model::system::{Arrivals, ClockId, Expr, ExprKind, Interval, Step, System, Work};
use num_integer::gcd;

/// The greatest common divisor of the times. Most failures have a run in which every time is a multiple of it.
pub(crate) fn common_stride(system: &System) -> i64 {
    let ends = constant_times(system).into_iter().flat_map(|time| [time.min, time.max]);
    ends.fold(0, |divisor, time| gcd(divisor, time.unsigned_abs())).clamp(1, i64::MAX as u64) as i64
}

/// The most ticks that one choice of a time ranges over. A sporadic arrival counts as ranging over its least gap.
pub(crate) fn widest_range(system: &System) -> i64 {
    constant_times(system).into_iter().map(|time| time.max.saturating_sub(time.min)).max().unwrap_or(0)
}

fn constant_times(system: &System) -> Vec<Interval> {
    let phases = |clock: ClockId, period| system.clocks[clock].phase.unwrap_or(Interval::new(0, period));
    let mut times = Vec::new();
    for scheduler in &system.schedulers {
        times.extend(scheduler.slice.map(Interval::point));
        if let Some(windows) = &scheduler.windows {
            let ends = windows.slots.iter().flat_map(|slot| [slot.start, slot.end]);
            times.extend(ends.chain([windows.period]).map(Interval::point));
            times.extend(scheduler.clock.map(|clock| phases(clock, windows.period)));
        }
    }
    for task in &system.tasks {
        let mut spans: Vec<&Expr> = task.messages().into_iter().filter_map(|message| message.delay.as_ref()).collect();
        if let Some(timer) = &task.timer {
            spans.push(&timer.offset);
            times.push(Interval::new(0, timer.jitter));
            match timer.arrivals {
                Arrivals::Periodic(gap) => times.push(gap),
                Arrivals::Sporadic(gap) => times.push(Interval::new(0, gap)),
                Arrivals::Once => {}
            }
        }
        times.extend(system.clock_of_timer(task).map(|(clock, period)| phases(clock, period)));
        times.extend(task.separation.map(Interval::point));
        for load in task.loads.iter().filter(|load| !system.resources[load.resource].is_store()) {
            if let Work::Plain(amount) = &load.work {
                spans.push(amount);
            }
        }
        Step::walk(task.steps(), &mut |step| {
            if let Step::Run(time) | Step::Sleep(time) = step {
                spans.push(time);
            }
        });
        spans.into_iter().for_each(|span| constant_outcomes(span, &mut times));
    }
    times
}

fn constant_outcomes(span: &Expr, times: &mut Vec<Interval>) {
    match &span.kind {
        ExprKind::If(parts) => parts[1..].iter().for_each(|branch| constant_outcomes(branch, times)),
        ExprKind::Dist(options) => options.iter().for_each(|(option, _)| constant_outcomes(option, times)),
        _ => times.extend(span.constant_range()),
    }
}

/// The least common multiple of two positive numbers, if it can be counted.
pub(crate) fn common_multiple(first: i64, second: i64) -> Option<i64> {
    (first / gcd(first, second)).checked_mul(second)
}
