//! What a search looks at: the tasks that it runs, the goals that it measures, and so the ages that its states keep.

use dseir_model::system::{Policy, Property, TaskId};

use super::Program;
use crate::semantics::machine::Age;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Focus {
    /// The tasks that run, and those under `let` whose timers a watched chain needs.
    pub(crate) tasks: Vec<TaskId>,
    /// Which tasks release jobs. No other task may be able to affect them.
    pub(crate) runs: Vec<bool>,
    /// The timetables of those.
    pub(crate) timetables: Vec<usize>,
    runs_all: bool,
    /// For each goal.
    pub(crate) watched: Vec<bool>,
    /// For each task, what is kept of the age of its jobs, if anything.
    pub(crate) ages: Vec<Option<Age>>,
    /// A measurement that reaches this may have been longer.
    pub(crate) cap: i64,
}

impl Focus {
    pub(crate) fn new(program: &Program, runs: Vec<bool>, watched: Vec<bool>, cap: i64) -> Self {
        let system = &program.system;
        let mut measured = watched[..system.tasks.len()].to_vec();
        for (property, _) in system.properties.iter().zip(&watched[system.tasks.len()..]).filter(|(_, on)| **on) {
            if let Property::Latency { from, .. } = property {
                measured[from.index()] = true;
            }
        }
        let age = |id: TaskId| {
            let task = &system.tasks[id];
            let steers = matches!(program.tasks[id].policy, Policy::Edf | Policy::Llf) || program.tasks[id].keeps_worst;
            // Only an absolute deadline makes a job's age matter, and only `edf`, `llf` and `sched` look at that.
            let steers = (steers && task.deadline.is_some()) || !program.merges_states();
            (steers || measured[id]).then_some(Age { cap: if steers { i64::MAX } else { cap }, steers })
        };
        let is_sampled =
            |task: TaskId| program.tasks[task].places.iter().any(|it| watched[program.property_goal(it.property)]);
        let tasks = system.task_ids().filter(|&task| runs[task] || is_sampled(task)).collect();
        let is_needed = |&index: &usize| program.timetables[index].tasks.iter().any(|&task| runs[task]);
        let timetables = (0..program.timetables.len()).filter(is_needed).collect();
        Self {
            tasks,
            timetables,
            runs_all: !runs.contains(&false),
            ages: system.task_ids().map(age).collect(),
            runs,
            watched,
            cap,
        }
    }

    /// Runs and measures all there is.
    pub(crate) fn everything(program: &Program) -> Self {
        Self::new(program, vec![true; program.tasks.len()], vec![true; program.goal_count()], i64::MAX)
    }

    /// Runs every task and measures nothing: equal states then have the same futures.
    pub(crate) fn behaviour(program: &Program) -> Self {
        Self::new(program, vec![true; program.tasks.len()], vec![false; program.goal_count()], i64::MAX)
    }

    pub(crate) fn runs_all(&self) -> bool {
        self.runs_all
    }
}
