//! The step that all of a system's constant times have in common.

use dseir_model::system::{Arrivals, Expr, ExprKind, Step, System, Work};

/// The greatest common divisor of the times. Most failures have a run in which every time is a multiple of it.
pub(crate) fn common_stride(system: &System) -> i64 {
    let mut times: Vec<i64> = Vec::new();
    for task in &system.tasks {
        let mut spans: Vec<&Expr> = task.messages().into_iter().filter_map(|message| message.delay.as_ref()).collect();
        if let Some(timer) = &task.timer {
            spans.push(&timer.offset);
            times.push(timer.jitter);
            match timer.arrivals {
                Arrivals::Periodic(gap) => times.extend([gap.min, gap.max]),
                Arrivals::Sporadic(gap) => times.push(gap),
                Arrivals::Once => {}
            }
        }
        times.extend(task.separation);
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
    times.into_iter().fold(0, |divisor, time| gcd(divisor, time.unsigned_abs())).clamp(1, i64::MAX as u64) as i64
}

fn constant_outcomes(span: &Expr, times: &mut Vec<i64>) {
    match &span.kind {
        ExprKind::Value(time) => times.push(*time),
        ExprKind::Range(ends) => ends.iter().for_each(|end| constant_outcomes(end, times)),
        ExprKind::If(parts) => parts[1..].iter().for_each(|branch| constant_outcomes(branch, times)),
        ExprKind::Dist(options) => options.iter().for_each(|(option, _)| constant_outcomes(option, times)),
        _ => {}
    }
}

fn gcd(first: u64, second: u64) -> u64 {
    if second == 0 { first } else { gcd(second, first % second) }
}
