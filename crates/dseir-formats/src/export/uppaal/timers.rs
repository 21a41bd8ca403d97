//! The automata that count time for a task: its timer, its jitter, and the spacing of its releases.

use dseir_model::system::{Arrivals, Interval, Timer};

use super::automaton::{Route, Template};
use super::function;
use super::plan::{Plan, TaskPlan};

const CHANNEL: &str = "ring[me]?";

pub(super) fn constant_offset(timer: &Timer) -> Option<Interval> {
    timer.offset.constant_range().filter(|offset| offset.min >= 0)
}

pub(super) fn declarations(plan: &Plan<'_>) -> String {
    let computed = |it: &&TaskPlan<'_>| it.task.timer.as_ref().is_some_and(|timer| constant_offset(timer).is_none());
    let declare =
        |it: &TaskPlan<'_>| format!("// The offset of {}.\nTime earliest_{1}, latest_{1};\n", it.info.name, it.name);
    plan.tasks.iter().filter(computed).map(declare).collect()
}

pub(super) fn templates(it: &TaskPlan<'_>) -> Vec<Template> {
    let mut templates = Vec::new();
    if let Some(timer) = &it.task.timer {
        templates.push(self::timer(it, timer));
        for (number, alarm) in (1..).zip(it.jitter_alarms.clone()) {
            let (name, effect) = (format!("Jitter{number}_{}", it.name), format!(",\nmakeDue({})", it.id()));
            templates.push(delay(name, "Holds up one arrival", alarm, Interval::new(0, timer.jitter), &effect));
        }
    } else if let Some(gap) = it.task.separation {
        let name = format!("Spacing_{}", it.name);
        templates.push(delay(name, "Keeps releases apart", it.alarm, Interval::point(gap), ""));
    }
    templates
}

fn preamble(purpose: &str, alarm: usize) -> String {
    format!(
        "// {purpose}.\nconst AlarmId me = {alarm};\nclock x;\n// It began this instant, so its wait must end.\nbool calling;\n"
    )
}

fn timer(it: &TaskPlan<'_>, timer: &Timer) -> Template {
    let (id, jitter) = (it.id(), &it.jitter_alarms);
    let mut text = preamble(&format!("The arrivals of {}", it.info.name), it.alarm);
    let mut body = vec![format!("calling = false;\nbeginResponse({id});")];
    body.push(match jitter.len() {
        0 => format!("makeDue({id});"),
        1 => format!("arm({});", jitter.start),
        count => {
            text += &format!("// The automata for jitter take turns.\nint[0,{}] slot;\n", count - 1);
            format!("arm({} + slot);\nslot = (slot + 1) % {count};", jitter.start)
        }
    });
    body.extend((timer.arrivals == Arrivals::Once).then(|| "armed[me] = false;".to_owned()));
    let mut template = Template::new(format!("Timer_{}", it.name), text + "\n" + &function("void arrive()", &body));

    let (earliest, latest) = match constant_offset(timer) {
        Some(offset) => (offset.min.to_string(), offset.max.to_string()),
        None => (format!("earliest_{}", it.name), format!("latest_{}", it.name)),
    };
    let gap = match timer.arrivals {
        Arrivals::Periodic(gap) => Some((gap.min.to_string(), Some(gap.max.to_string()))),
        Arrivals::Sporadic(gap) => Some((gap.to_string(), None)),
        Arrivals::Once => None,
    };
    let latest = (!matches!(timer.arrivals, Arrivals::Sporadic(_))).then_some(latest.as_str());
    let first = template.location("Offset", (0, 0), "");
    let later = template.location(if gap.is_some() { "Gap" } else { "Done" }, (450, 0), "");
    template.wait((first, later, Route::Straight), (&earliest, latest), CHANNEL).update("arrive(), x = 0");
    if let Some((least, most)) = gap {
        template.wait((later, later, Route::Right(110)), (&least, most.as_deref()), CHANNEL).update("arrive(), x = 0");
    }
    template
}

/// Once armed, it waits for a time within `length`.
fn delay(name: String, purpose: &str, alarm: usize, length: Interval, effect: &str) -> Template {
    let mut template = Template::new(name, preamble(purpose, alarm));
    let (idle, waiting) = (template.location("Idle", (0, 0), ""), template.location("Waiting", (450, 0), ""));
    // It is asked again at once, since the wait may take no time.
    template.edge(idle, waiting, Route::Straight).sync(CHANNEL).update("mayRing[me] = true, x = 0");
    let (earliest, latest) = (length.min.to_string(), length.max.to_string());
    let end = template.wait((waiting, idle, Route::Below(170)), (&earliest, Some(&latest)), CHANNEL);
    end.update(format!("calling = false,\narmed[me] = false{effect}"));
    template
}
