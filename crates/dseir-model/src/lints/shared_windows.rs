//! Windows reserve nothing: another scheduler may take the processor during them.

use crate::rules::processor_loads;
use crate::system::{Interval, SchedulerId, System, Windows};
use crate::{Code, Diagnostic, Mapping};

pub(super) fn check(mapping: &Mapping, found: &mut Vec<Diagnostic>) {
    let system = &mapping.system;
    let mut users: Vec<Vec<SchedulerId>> = vec![Vec::new(); system.resources.len()];
    for task in &system.tasks {
        processor_loads(system, task).for_each(|load| users[load.resource].extend(task.scheduler));
    }
    for (processor, mut users) in mapping.resources.iter().zip(users) {
        users.sort_unstable();
        users.dedup();
        for &own in &users {
            let Some(windows) = &system.schedulers[own].windows else { continue };
            // A pair with windows on both sides is reported once.
            let is_rival = |&&other: &&SchedulerId| match &system.schedulers[other].windows {
                None => true,
                Some(theirs) => other < own && can_overlap(windows, theirs, shift(system, own, other)),
            };
            let Some(&rival) = users.iter().find(is_rival) else { continue };
            let (own_info, rival_info) = (&mapping.schedulers[own], &mapping.schedulers[rival]);
            let (why, hint) = match system.schedulers[rival].windows {
                None => {
                    ("has no windows", "give it windows of its own, unless it is meant to interrupt, as interrupts do")
                }
                Some(_) => ("can be open at the same time", "give both one clock, and windows that do not overlap"),
            };
            let (name, processor, rival_name) = (&own_info.name, &processor.name, &rival_info.name);
            let message = format!("the windows of `{name}` do not reserve `{processor}`, since `{rival_name}` {why}");
            let diagnostic = Diagnostic::new(Code::SharedWindows, own_info.name_span, message).with_hint(hint);
            found.push(
                diagnostic.with_related(rival_info.name_span, "the more urgent job runs, whichever its scheduler"),
            );
        }
    }
}

/// How much later the phase of `first` can be than that of `second`; `None` for any amount.
fn shift(system: &System, first: SchedulerId, second: SchedulerId) -> Option<Interval> {
    let clocks = [first, second].map(|id| system.schedulers[id].clock);
    if clocks[0] == clocks[1] {
        return Some(Interval::point(0));
    }
    let [first, second] =
        clocks.map(|clock| clock.map_or(Some(Interval::point(0)), |clock| system.clocks[clock].phase));
    Some(Interval::new(first?.min - second?.max, first?.max - second?.min))
}

/// Whole periods of the two can move a slot against another by any multiple of their greatest common divisor.
fn can_overlap(first: &Windows, second: &Windows, shift: Option<Interval>) -> bool {
    let Some(shift) = shift else { return true };
    let step = i128::from(num_integer::gcd(first.period, second.period));
    first.slots.iter().any(|own| {
        second.slots.iter().any(|other| {
            let least = i128::from(own.start) + i128::from(shift.min) - i128::from(other.end - 1);
            let most = i128::from(own.end - 1) + i128::from(shift.max) - i128::from(other.start);
            most.div_euclid(step) * step >= least
        })
    })
}
