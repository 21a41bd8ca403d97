//! Draws a mapping: its tasks, their edges, and the resources that they are mapped to.

mod dot;
mod picture;
mod placement;

use dseir_analysis::{Outcome, Report};
use dseir_model::system::{Arrivals, ResourceId, Target, TaskId};
use dseir_model::{Mapping, Named};

use crate::render::{Picture, Theme};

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

/// All the messages from one task to one port or event.
#[derive(Clone, Copy, PartialEq)]
struct Edge<'a> {
    from: TaskId,
    to: TaskId,
    target: &'a Named,
    is_event: bool,
}

impl<'a> Graph<'a> {
    /// Without a theme, the picture follows its viewer's.
    pub fn svg(&self, theme: Option<Theme>) -> Picture {
        picture::draw(self, theme)
    }

    /// For Graphviz.
    pub fn dot(&self) -> String {
        dot::write(self)
    }

    fn edges(&self) -> Vec<Edge<'a>> {
        let mut edges = Vec::new();
        for from in self.mapping.system.task_ids() {
            let first = edges.len();
            for message in self.mapping.system.tasks[from].messages() {
                let receiver = &self.mapping.tasks[message.task];
                let (target, is_event) = match message.target {
                    Target::Port(port) => (&receiver.ports[port], false),
                    Target::Event(event) => (&receiver.events[event], true),
                };
                let edge = Edge { from, to: message.task, target, is_event };
                if !edges[first..].contains(&edge) {
                    edges.push(edge);
                }
            }
        }
        edges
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
        let priority = self.mapping.tasks[id].priority.and(task.priority.constant()).map(|it| format!("priority {it}"));
        let deadline = task.deadline.as_ref().and_then(|deadline| deadline.constant());
        let deadline = deadline.map(|deadline| format!("deadline {}", time(deadline)));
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
        [timer, priority, deadline, result].into_iter().flatten().collect()
    }

    fn resource_line(&self, id: ResourceId) -> String {
        let resource = self.mapping.system.resources[id];
        let kind = if resource.is_store() { "store" } else { "processor" };
        if resource.capacity == 1 { kind.to_owned() } else { format!("{kind}, capacity {}", resource.capacity) }
    }
}
