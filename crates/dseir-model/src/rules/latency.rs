//! A latency needs a way for tokens to get from its first task to its second.

use crate::system::{Property, Task, TaskId};
use crate::{Code, Diagnostic, Mapping};

pub(super) fn check(mapping: &Mapping, errors: &mut Vec<Diagnostic>) {
    let mut graph = None;
    for (property, info) in mapping.system.properties.iter().zip(&mapping.properties) {
        let Property::Latency { from, to, .. } = *property else { continue };
        let (first, last) = (&mapping.tasks[from].name, &mapping.tasks[to].name);
        let (message, hint) = if from == to {
            ("a latency runs between two different tasks".to_owned(), "bound one task's own time with a `deadline`")
        } else if !graph.get_or_insert_with(|| Graph::new(&mapping.system.tasks)).has_path(from, to) {
            let hint = "connect them with edges or `send`s to ports; events carry no time stamp";
            (format!("no tokens lead from `{first}` to `{last}`"), hint)
        } else {
            continue;
        };
        errors.push(Diagnostic::new(Code::InvalidLatency, info.span, message).with_hint(hint));
    }
}

struct Graph {
    successors: Vec<Vec<TaskId>>,
    /// The last search that reached each task, so that a search costs only what it visits.
    reached_by: Vec<usize>,
    searches: usize,
}

impl Graph {
    fn new(tasks: &[Task]) -> Self {
        Self { successors: tasks.iter().map(Task::receivers).collect(), reached_by: vec![0; tasks.len()], searches: 0 }
    }

    fn has_path(&mut self, from: TaskId, to: TaskId) -> bool {
        self.searches += 1;
        let mut waiting = vec![from];
        while let Some(task) = waiting.pop() {
            for &next in &self.successors[task] {
                if next == to {
                    return true;
                }
                if std::mem::replace(&mut self.reached_by[next], self.searches) != self.searches {
                    waiting.push(next);
                }
            }
        }
        false
    }
}
