//! Windows reserve nothing: another scheduler may take the processor during them.

use crate::rules::processor_loads;
use crate::system::SchedulerId;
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
            if system.schedulers[own].windows.is_none() {
                continue;
            }
            // A pair with windows on both sides is reported once.
            let is_rival = |&&other: &&SchedulerId| match &system.schedulers[other].windows {
                None => true,
                Some(_) => other < own && system.can_be_open_together(own, other),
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
