//! When a scheduler with windows opens and closes.

use dseir_model::system::{ClockId, SchedulerId, TaskId, Windows};

use super::Program;

/// The windows of a scheduler that has a task with a load, and that is closed at some time.
#[derive(Debug)]
pub(crate) struct Timetable {
    pub(crate) scheduler: SchedulerId,
    pub(crate) clock: Option<ClockId>,
    pub(crate) period: i64,
    /// The ticks of a period at which it opens or closes, in turn. They are sorted, and below the period.
    pub(crate) edges: Vec<i64>,
    opens_first: bool,
    pub(crate) tasks: Vec<TaskId>,
    /// The groups of those tasks.
    pub(crate) groups: Vec<usize>,
}

impl Timetable {
    /// Whether it is open just before that edge.
    pub(crate) fn is_open_before(&self, edge: usize) -> bool {
        edge.is_multiple_of(2) != self.opens_first
    }

    /// The edge that follows, and the ticks to it.
    pub(crate) fn after(&self, edge: usize) -> (usize, i64) {
        match self.edges.get(edge + 1) {
            Some(next) => (edge + 1, next - self.edges[edge]),
            None => (0, self.period - self.edges[edge] + self.edges[0]),
        }
    }
}

/// A window that ends with the period and one that begins with it are one.
fn edges(windows: &Windows) -> Vec<i64> {
    let ends = windows.slots.iter().flat_map(|slot| [slot.start, slot.end % windows.period]);
    let mut edges: Vec<i64> = ends.filter(|&tick| windows.is_open_at(tick) != windows.is_open_at(tick - 1)).collect();
    edges.sort_unstable();
    edges
}

/// Needs the groups.
pub(super) fn assign(program: &mut Program) {
    let Program { system, tasks, timetables, .. } = program;
    let mut of_scheduler = vec![None; system.schedulers.len()];
    for (id, task) in system.task_ids().zip(&system.tasks).filter(|(_, task)| !task.loads.is_empty()) {
        let Some(scheduler) = task.scheduler else { continue };
        let Some(windows) = system.schedulers[scheduler].windows.as_ref().filter(|it| it.open_ticks() < it.period)
        else {
            continue;
        };
        let index = *of_scheduler[scheduler].get_or_insert_with(|| {
            let (edges, clock, period) = (edges(windows), system.schedulers[scheduler].clock, windows.period);
            let opens_first = windows.is_open_at(edges[0]);
            timetables.push(Timetable {
                scheduler,
                clock,
                period,
                edges,
                opens_first,
                tasks: Vec::new(),
                groups: Vec::new(),
            });
            timetables.len() - 1
        });
        let timetable = &mut timetables[index];
        tasks[id].timetable = Some(index);
        timetable.tasks.push(id);
        if !timetable.groups.contains(&tasks[id].group) {
            timetable.groups.push(tasks[id].group);
        }
    }
}
