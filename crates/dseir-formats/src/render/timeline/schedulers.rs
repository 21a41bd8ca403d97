//! When the schedulers with windows are open.

use dseir_model::system::{SchedulerId, TaskId};

use super::rows::{Bar, Owner, Row, What, bar};
use super::{Timeline, Window};

impl Timeline<'_> {
    /// The task's scheduler, if that has windows.
    pub(super) fn scheduler_with_windows(&self, task: TaskId) -> Option<SchedulerId> {
        let system = &self.mapping.system;
        system.tasks[task].scheduler.filter(|&id| system.schedulers[id].windows.is_some())
    }

    /// The stretches in which it is closed, in order.
    pub(super) fn closures(&self, scheduler: SchedulerId) -> impl Iterator<Item = (i64, i64)> {
        self.run.closures.iter().filter(move |it| it.scheduler == scheduler).map(|it| (it.from, it.to))
    }

    /// Puts a row with the windows of each scheduler above the first of its tasks.
    pub(super) fn with_window_rows(&self, tasks: Vec<Row>, window: Window) -> Vec<Row> {
        let (mut rows, mut is_shown) = (Vec::new(), vec![false; self.mapping.schedulers.len()]);
        for row in tasks {
            if let Owner::Task(task) = row.owner
                && let Some(scheduler) = self.scheduler_with_windows(task)
                && !std::mem::replace(&mut is_shown[scheduler], true)
            {
                rows.push(Row { bars: self.openings(scheduler, window), ..Row::new(Owner::Windows(scheduler)) });
            }
            rows.push(row);
        }
        rows
    }

    fn openings(&self, scheduler: SchedulerId, window: Window) -> Vec<Bar> {
        let mut opened = self.run.start;
        let closures = self.closures(scheduler).chain([(self.run.end, self.run.end)]);
        let opening = |(from, to)| bar(window, std::mem::replace(&mut opened, to), from, What::Open(scheduler));
        closures.filter_map(opening).collect()
    }
}
