//! The tasks that can affect some goals. The others need not run for those goals to be decided.
//!
//! It holds only for runs without a fault, since a fault in any task stops all. A task is left out if it
//!
//! - sends nothing to a needed task, writes no variable that one reads, and is the subject of no needed predicate;
//! - shares no lock and no store with a needed task, by a load or by a handover;
//! - and can never keep a processor from a needed task. So on each processor that one uses, it is preemptive, and even its
//!   raised priority is strictly below every needed task's own. A priority that varies counts as both the lowest and the
//!   highest. Every ceiling that it can hold counts as its priority, so no `ceiling` or `stack` rule bars a needed task.
//!
//! Step 5 then gives each needed job the same with or without it. `sched` counts only jobs that go first, so it agrees.
//! Windows and slices only ever pass a job over or put it behind its equals, and a clock has every phase with or without it.

use dseir_model::system::{Expr, Features, LockId, Place, Predicate, Property, Protocol, ResourceId, TaskId};

use crate::semantics::partition::Partition;
use crate::semantics::program::{Claim, Program};
use crate::semantics::uses;

/// With any other feature, every task is needed.
const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

/// Marks the tasks that can affect a marked goal, leaving faults aside.
pub(crate) fn cone(program: &Program, goals: &[bool]) -> Vec<bool> {
    let system = &program.system;
    if !program.features.is_within(UNDERSTANDS) {
        return vec![true; system.tasks.len()];
    }
    let mut needs = Needs {
        program,
        tasks: goals[..system.tasks.len()].to_vec(),
        globals: vec![false; system.globals.len()],
        locks: vec![false; system.locks.len()],
        floors: vec![None; system.resources.len()],
    };
    for (property, _) in system.properties.iter().zip(&goals[system.tasks.len()..]).filter(|(_, open)| **open) {
        // Under `let`, a task reads and writes by its timer alone. The focus keeps that, whether or not its jobs run.
        let by_timer =
            |task: TaskId| matches!(property, Property::Chain(_)) && system.tasks[task].logical_execution_time;
        property.tasks().into_iter().filter(|&task| !by_timer(task)).for_each(|task| needs.tasks[task] = true);
        uses::property_exprs(property).into_iter().for_each(|expr| needs.add_mentions(expr));
    }
    let tops = top_priorities(program);
    let mut added = vec![false; system.tasks.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for task in system.task_ids() {
            if !added[task] && (needs.tasks[task] || needs.is_affected_by(task, tops[task])) {
                (added[task], changed) = (true, true);
                needs.add(task);
            }
        }
    }
    added
}

struct Needs<'a> {
    program: &'a Program,
    tasks: Vec<bool>,
    globals: Vec<bool>,
    locks: Vec<bool>,
    /// For each resource in use, the least priority that can take it from a needed task.
    floors: Vec<Option<i64>>,
}

impl Needs<'_> {
    fn add(&mut self, id: TaskId) {
        let (task, layout) = (&self.program.system.tasks[id], &self.program.tasks[id]);
        self.tasks[id] = true;
        let priority = task.priority.constant().unwrap_or(i64::MIN);
        layout.claims.iter().for_each(|claim| self.lower_floor(claim.processor, priority));
        layout.stores.iter().for_each(|slot| self.lower_floor(slot.store, i64::MIN));
        task.locks().into_iter().for_each(|lock| self.locks[lock] = true);
        task.exprs().into_iter().for_each(|expr| self.add_mentions(expr));
    }

    fn lower_floor(&mut self, resource: ResourceId, priority: i64) {
        self.floors[resource] = Some(self.floors[resource].map_or(priority, |floor| floor.min(priority)));
    }

    fn add_mentions(&mut self, expr: &Expr) {
        for place in uses::reads(expr) {
            if let Place::Global(global) = place {
                self.globals[global] = true;
            }
        }
        for predicate in uses::predicates(expr) {
            if let Predicate::Holds(_, lock) | Predicate::Locked(lock) = predicate {
                self.locks[lock] = true;
            }
            for task in uses::subjects(&self.program.system, predicate) {
                self.tasks[task] = true;
            }
        }
    }

    fn is_affected_by(&self, id: TaskId, top: i64) -> bool {
        let (task, layout) = (&self.program.system.tasks[id], &self.program.tasks[id]);
        let competes =
            |claim: &Claim| self.floors[claim.processor].is_some_and(|floor| !claim.preemptive || top >= floor);
        layout.claims.iter().any(competes)
            || layout.stores.iter().any(|slot| self.floors[slot.store].is_some())
            || task.locks().into_iter().any(|lock| self.locks[lock])
            || task.messages().iter().any(|message| self.tasks[message.task])
            || task.assigns().iter().any(|assign| matches!(assign.place, Place::Global(global) if self.globals[global]))
    }
}

/// For each task, a priority that no lock can raise it above, and that no ceiling which it holds exceeds.
fn top_priorities(program: &Program) -> Vec<i64> {
    let system = &program.system;
    let own = |task: TaskId| system.tasks[task].priority.constant().unwrap_or(i64::MAX);
    let has_ceiling = |lock: LockId| !matches!(system.locks[lock].protocol, Protocol::None | Protocol::Inherit);
    let mut partition = Partition::new(system.tasks.len() + system.locks.len() + 1);
    let any_ceiling_lock = system.tasks.len() + system.locks.len();
    for task in system.task_ids() {
        for lock in system.tasks[task].locks() {
            partition.join(task.index(), system.tasks.len() + lock.index());
            if system.locks[lock].protocol == Protocol::Ceiling {
                partition.join(task.index(), any_ceiling_lock);
            }
        }
    }
    let mut tops = vec![i64::MIN; system.tasks.len()];
    for task in system.task_ids() {
        let locks = system.tasks[task].locks().into_iter().filter(|&lock| has_ceiling(lock));
        let top = &mut tops[partition.root(task.index())];
        *top = locks.map(|lock| system.locks[lock].ceiling).fold(own(task).max(*top), i64::max);
    }
    system.task_ids().map(|task| tops[partition.root(task.index())]).collect()
}
