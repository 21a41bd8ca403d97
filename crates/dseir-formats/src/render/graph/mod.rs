//! Draws a mapping: its tasks, their edges, and the resources that they are mapped to.

mod dot;
mod edges;
mod picture;
mod placement;

use dseir_analysis::{Outcome, Report};
use dseir_model::Mapping;
use dseir_model::system::{Arrivals, ResourceId, SchedulerId, TaskId};

use crate::render::{Picture, Theme};

/// More windows of one scheduler are only counted.
const MAX_WINDOWS: usize = 4;

/// A mapping, ready to be drawn.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    pub mapping: &'a Mapping,
    /// Tells which tasks are late.
    pub report: &'a Report,
    /// Writes a number of ticks with its unit.
    pub time: &'a dyn Fn(i64) -> String,
    pub title: &'a str,
}

impl Graph<'_> {
    /// Without a theme, the picture follows its viewer's.
    pub fn svg(&self, theme: Option<Theme>) -> Picture {
        picture::draw(self, theme)
    }

    /// For Graphviz.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    /// Each once.
    fn resources(&self, task: TaskId) -> Vec<ResourceId> {
        let mut resources: Vec<_> = self.mapping.system.tasks[task].loads.iter().map(|load| load.resource).collect();
        resources.sort_unstable();
        resources.dedup();
        resources
    }

    fn is_late(&self, task: TaskId) -> bool {
        self.report.tasks[task].outcome == Outcome::Fails
    }

    /// The lines under a task's name. The last is its result, if it has one.
    fn task_lines(&self, id: TaskId) -> Vec<String> {
        let (task, answer, time) = (&self.mapping.system.tasks[id], &self.report.tasks[id], self.time);
        let timer = task.timer.as_ref().map(|timer| match timer.arrivals {
            Arrivals::Periodic(gap) if gap.is_point() => format!("period {}", time(gap.min)),
            Arrivals::Periodic(gap) => format!("period {} to {}", time(gap.min), time(gap.max)),
            Arrivals::Sporadic(gap) => format!("sporadic {}", time(gap)),
            Arrivals::Once => "once".to_owned(),
        });
        let offset = task.timer.as_ref().and_then(|timer| timer.offset.constant()).filter(|&offset| offset > 0);
        let offset = offset.map(|offset| format!("offset {}", time(offset)));
        let logical = task.logical_execution_time.then(|| "logical execution time".to_owned());
        let priority = self.mapping.tasks[id].priority.and(task.priority.constant()).map(|it| format!("priority {it}"));
        let deadline = task.deadline.as_ref().and_then(|deadline| deadline.constant());
        let start = if task.from_arrival { " from arrival" } else { "" };
        let deadline = deadline.map(|deadline| format!("deadline {}{start}", time(deadline)));
        let result = match (answer.outcome, answer.worst_seen, answer.worst_bound) {
            (Outcome::Fails, Some(seen), _)
                if task.deadline.as_ref().and_then(|it| it.constant()).is_some_and(|it| seen > it) =>
            {
                Some(format!("LATE: can take {}", time(seen)))
            }
            (Outcome::Fails, ..) => Some("LATE".to_owned()),
            (Outcome::Inconclusive, ..) => Some("inconclusive".to_owned()),
            (_, _, bound) => bound.map(|bound| format!("takes at most {}", time(bound))),
        };
        [timer, offset, priority, deadline, logical, result].into_iter().flatten().collect()
    }

    /// Its clock, windows and slice. A scheduler without any is not drawn.
    fn scheduler_lines(&self, id: SchedulerId) -> Vec<String> {
        let (scheduler, time) = (&self.mapping.system.schedulers[id], self.time);
        let mut lines = Vec::new();
        if let Some(clock) = scheduler.clock {
            let phase = match self.mapping.system.clocks[clock].phase {
                None => "any phase".to_owned(),
                Some(phase) if phase.is_point() => format!("phase {}", time(phase.min)),
                Some(phase) => format!("phase {} to {}", time(phase.min), time(phase.max)),
            };
            lines.push(format!("clock {}, {phase}", self.mapping.clocks[clock].name));
        }
        if let Some(windows) = &scheduler.windows {
            if windows.slots.len() > MAX_WINDOWS {
                lines.push(format!("open for {} in {} windows", time(windows.open_ticks()), windows.slots.len()));
            } else {
                lines.extend(windows.slots.iter().map(|it| format!("open {} to {}", time(it.start), time(it.end))));
            }
            lines.push(format!("every {}", time(windows.period)));
        }
        lines.extend(scheduler.slice.map(|slice| format!("slice {}", time(slice))));
        lines
    }

    fn drawn_schedulers(&self) -> impl Iterator<Item = SchedulerId> {
        (0..self.mapping.schedulers.len()).map(SchedulerId::new).filter(|&id| !self.scheduler_lines(id).is_empty())
    }

    fn drawn_scheduler_of(&self, task: TaskId) -> Option<SchedulerId> {
        self.mapping.system.tasks[task].scheduler.filter(|&id| !self.scheduler_lines(id).is_empty())
    }

    fn resource_line(&self, id: ResourceId) -> String {
        let resource = self.mapping.system.resources[id];
        let kind = if resource.is_store() { "store" } else { "processor" };
        if resource.capacity == 1 { kind.to_owned() } else { format!("{kind}, capacity {}", resource.capacity) }
    }
}
