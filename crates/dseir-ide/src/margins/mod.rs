//! How far one figure of a design can move before it stops working. Each answer has been proved at its value.

mod bisect;
#[cfg(test)]
mod tests;

use std::time::Duration;

use dseir_analysis::{
    Cache, Growth, Monitor, Outcome, Reach, Report, passes, seems_to_hold, spare_capacity_changes_nothing,
    stretch_loads,
};
use dseir_model::system::{Arrivals, Expr, Overflow, PortId, Property, ResourceId, System, TaskId, Work};
use rayon::prelude::*;

use crate::{Checked, Model, Units};

/// A figure of a design, and the way in which it moves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Knob {
    /// What is added to the task's load on its processors, or to each of its `run` steps.
    Load(TaskId),
    /// Its `period` or `sporadic` time.
    Period(TaskId),
    /// By how many percent every load on the processor grows, each rounded up.
    Slowdown(ResourceId),
    StoreCapacity(ResourceId),
    /// The capacity at which the port loses no token.
    PortCapacity(TaskId, PortId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Margin {
    pub knob: Knob,
    pub written: i64,
    /// The furthest at which the mapping is proved to pass.
    pub proved: i64,
    /// Whether every value from `written` to `proved` is proved too.
    pub is_interval: bool,
    pub beyond: Beyond,
}

/// What is known one step beyond a margin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Beyond {
    Fails,
    Undecided,
    /// The figure can go no further, or is not tried further.
    Limit,
}

const GREATEST_SLOWDOWN: i64 = 10_000;

/// The margins of the knobs that are `wanted`, tasks first. A trial is given up after `patience` of counted work.
pub fn margins(
    model: &Model,
    checked: &Checked,
    wanted: impl Fn(Knob) -> bool,
    patience: Duration,
    cache: &Cache,
    monitor: &dyn Monitor,
) -> Vec<Margin> {
    let system = &model.compiled().mappings[checked.index].system;
    let of_tasks = system.task_ids().flat_map(|task| [Knob::Load(task), Knob::Period(task)]);
    let of_resources = system.resources.iter().enumerate().map(|(index, resource)| {
        let knob = if resource.is_store() { Knob::StoreCapacity } else { Knob::Slowdown };
        knob(ResourceId::new(index))
    });
    let of_ports = system.task_ids().flat_map(|task| {
        (0..system.tasks[task].ports.len()).map(move |port| Knob::PortCapacity(task, PortId::new(port)))
    });
    let knobs: Vec<Knob> =
        of_tasks.chain(of_resources).chain(of_ports).filter(|&knob| checked.holds() && wanted(knob)).collect();
    let has_bounds = !knobs.is_empty() && seems_to_hold(system.clone(), patience, monitor);
    let search =
        Search { model, index: checked.index, system, report: &checked.report, has_bounds, patience, cache, monitor };
    knobs.into_par_iter().with_max_len(1).filter_map(|knob| search.margin(knob)).collect()
}

struct Search<'a> {
    model: &'a Model,
    index: usize,
    system: &'a System,
    report: &'a Report,
    /// Whether the bounds alone keep the deadlines as written.
    has_bounds: bool,
    patience: Duration,
    cache: &'a Cache,
    monitor: &'a dyn Monitor,
}

impl Search<'_> {
    fn margin(&self, knob: Knob) -> Option<Margin> {
        let (written, limit) = self.span(knob).filter(|_| !self.monitor.cancelled())?;
        let decide = |system: Option<System>| {
            let counts = |endless| self.model.forbids(self.index, endless);
            system
                .map_or(Outcome::Fails, |it| passes(&it, self.report, self.patience, self.cache, self.monitor, &counts))
        };
        if matches!(knob, Knob::PortCapacity(..)) && decide(self.at(knob, written, Reach::Point)) != Outcome::Holds {
            return None;
        }
        let (proved, beyond) = bisect::furthest(written, limit, self.guess(knob, written, limit), |value| {
            decide(self.at(knob, value, Reach::Point))
        });
        let is_interval = proved == written
            || match knob {
                Knob::PortCapacity(..) => spare_capacity_changes_nothing(self.system),
                Knob::Load(_) | Knob::Slowdown(_) => {
                    let whole = self.at(knob, proved, Reach::Interval);
                    whole.is_some() && (whole == self.at(knob, proved, Reach::Point) || decide(whole) == Outcome::Holds)
                }
                Knob::Period(_) | Knob::StoreCapacity(_) => proved.abs_diff(written) == 1,
            };
        // A search that was cut short would call undecided what was never tried.
        (!self.monitor.cancelled()).then_some(Margin { knob, written, proved, is_interval, beyond })
    }

    /// The margin by the bounds alone, where they say something about it.
    fn guess(&self, knob: Knob, written: i64, limit: i64) -> Option<i64> {
        let seems_fine = |system: System| seems_to_hold(system, self.patience, self.monitor);
        let decide = |value| {
            if self.at(knob, value, Reach::Point).is_some_and(seems_fine) { Outcome::Holds } else { Outcome::Fails }
        };
        let is_of_time = matches!(knob, Knob::Load(_) | Knob::Period(_) | Knob::Slowdown(_));
        (is_of_time && self.has_bounds).then(|| bisect::furthest(written, limit, None, decide).0)
    }

    /// The written value, and the furthest that is worth trying. `None` if the design has no such figure.
    fn span(&self, knob: Knob) -> Option<(i64, i64)> {
        let system = self.system;
        let loads = || system.tasks.iter().flat_map(|task| &task.loads);
        match knob {
            Knob::Load(task) => {
                system.tasks[task].loads.iter().find(|load| !system.resources[load.resource].is_store())?;
                Some((0, self.longest_time()))
            }
            Knob::Period(task) => {
                match (system.tasks[task].timer.as_ref().map(|it| it.arrivals), system.tasks[task].separation) {
                    (Some(Arrivals::Periodic(gap)), _) if gap.is_point() => Some((gap.min, self.least_period(task))),
                    (Some(Arrivals::Sporadic(gap)), _) | (None, Some(gap @ 1..)) => Some((gap, 1)),
                    _ => None,
                }
            }
            Knob::Slowdown(processor) => {
                loads().any(|load| load.resource == processor).then_some((0, GREATEST_SLOWDOWN))
            }
            Knob::StoreCapacity(store) => {
                let need = |load: &dseir_model::system::Load| match &load.work {
                    Work::Plain(amount) => load.amount.or(amount.constant_range().map(|range| range.max)).unwrap_or(0),
                    Work::Steps(_) => 0,
                };
                let (greatest, written) =
                    (loads().filter(|load| load.resource == store).map(need).max()?, system.resources[store].capacity);
                Some((written, greatest.clamp(1, written)))
            }
            Knob::PortCapacity(task, port) => {
                let port = &system.tasks[task].ports[port];
                Some((port.capacity?, port.takes.max(port.init.len() as i64)))
            }
        }
    }

    /// Under `let`, a period must not be shorter than a written deadline.
    fn least_period(&self, task: TaskId) -> i64 {
        let is_written = self.model.compiled().mappings[self.index].tasks[task].deadline.is_some();
        let task = &self.system.tasks[task];
        task.deadline
            .as_ref()
            .filter(|_| is_written && task.logical_execution_time)
            .and_then(Expr::constant)
            .unwrap_or(1)
    }

    /// A load that is longer than every period, deadline and latency bound tells nothing more.
    fn longest_time(&self) -> i64 {
        let periods = self.system.task_ids().filter_map(|task| Some(self.span(Knob::Period(task))?.0));
        let deadlines = self.system.tasks.iter().filter_map(|task| task.deadline.as_ref()?.constant());
        let bounds = self.system.properties.iter().filter_map(Property::within);
        periods.chain(deadlines).chain(bounds).max().unwrap_or(1000).max(1)
    }

    /// `None` if there is no such design.
    fn at(&self, knob: Knob, value: i64, reach: Reach) -> Option<System> {
        let mut system = self.system.clone();
        match knob {
            Knob::Load(task) => stretch_loads(&mut system, |of, _| of == task, Growth::By(value), reach)?,
            Knob::Slowdown(on) => stretch_loads(&mut system, |_, of| of == on, Growth::Percent(value), reach)?,
            // Through the text, since a deadline, priorities and ceilings may follow from it.
            Knob::Period(task) => {
                let timer = self.model.compiled().mappings[self.index].tasks[task].timer?;
                let mut compiled = self.model.recompile_replacing(timer.value, &value.to_string());
                return (self.index < compiled.mappings.len())
                    .then(|| compiled.mappings.swap_remove(self.index).system);
            }
            Knob::StoreCapacity(store) => system.resources[store].capacity = value,
            Knob::PortCapacity(task, port) => {
                let port = &mut system.tasks[task].ports[port];
                (port.capacity, port.overflow) = (Some(value), Overflow::Error);
            }
        }
        Some(system)
    }
}

impl Margin {
    /// The proved value, for a reader: `+3 ms`, `7 ms`, `+25%` or `4`. A load is a time only where one unit takes a tick.
    pub fn figure(&self, system: &System, units: Units) -> String {
        match self.knob {
            Knob::Load(task) => {
                let mut resources = system.tasks[task].loads.iter().map(|load| system.resources[load.resource]);
                if resources.all(|resource| resource.time.max <= 1) {
                    format!("+{}", units.time(self.proved))
                } else {
                    format!("+{}", crate::count(self.proved as u64, "unit"))
                }
            }
            Knob::Period(_) => units.time(self.proved),
            Knob::Slowdown(_) => format!("+{}%", self.proved),
            Knob::StoreCapacity(_) | Knob::PortCapacity(..) => self.proved.to_string(),
        }
    }

    /// How much has been proved, as a clause.
    pub fn claim(&self) -> String {
        let extent = if self.is_interval { "proved all the way" } else { "proved at this value only" };
        let beyond = match self.beyond {
            Beyond::Fails => "one step further fails",
            Beyond::Undecided => "further is undecided",
            Beyond::Limit => "no further was tried",
        };
        format!("{extent}; {beyond}")
    }
}
