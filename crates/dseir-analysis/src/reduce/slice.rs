//! Splits a mapping into parts that cannot affect each other.
//!
//! Two declarations are in one part if a task or property mentions both: as a resource, lock, global variable, receiver
//! or subject of a predicate. Until a fault, the runs of the whole are then exactly the combinations of the parts' runs:
//!
//! - Every step of an instant reads and changes only what one part mentions, and keeps the order of that part's tasks.
//! - Another part can make an instant go round more often, and that changes nothing. An instant ends only when no job
//!   has steps left, no token is due and no guard has changed, so a further round finds nothing to do. Steps 2 and 3 are
//!   likewise complete before another part's control job makes them repeat.
//! - Each task makes its own choices, and no choice is shared between parts: tasks on a clock whose phase is a
//!   choice are in one part. Windows and slices depend only on time and on the job itself.
//!
//! Two things do cross parts. A fault stops all of them, which the portfolio handles by replaying failures on the whole.
//! And a job is deadlocked only if all parts come to rest, so each part is told whether some timer arrives for ever.

use dseir_model::system::{
    ClockId, Expr, ExprKind, Features, GlobalId, LockId, Place, Predicate, PropertyId, ResourceId, SchedulerId, Step,
    System, Task, TaskId,
};

use crate::reduce::rewrite;
use crate::semantics::fault::{Fault, Owner, Reason, Unbounded};
use crate::semantics::machine::{Choice, Kind};
use crate::semantics::partition::Partition;
use crate::semantics::program::{Goal, Rhythm};
use crate::semantics::replay::Script;
use crate::semantics::uses;

/// A system with any other feature stays whole.
const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

/// The declarations of one part, by their ids in the whole system. In the part, their ids count from 0 in this order.
#[derive(Clone, Debug, Default)]
pub(crate) struct Slice {
    pub(crate) tasks: Vec<TaskId>,
    pub(crate) properties: Vec<PropertyId>,
    pub(crate) globals: Vec<GlobalId>,
    pub(crate) locks: Vec<LockId>,
    pub(crate) resources: Vec<ResourceId>,
    /// Those that its tasks use. Other parts may use them too.
    pub(crate) schedulers: Vec<SchedulerId>,
    pub(crate) clocks: Vec<ClockId>,
}

/// Numbers the declarations of all kinds in one sequence.
struct Nodes {
    properties: usize,
    globals: usize,
    locks: usize,
    resources: usize,
    count: usize,
}

impl Nodes {
    fn of(system: &System) -> Self {
        let properties = system.tasks.len();
        let globals = properties + system.properties.len();
        let locks = globals + system.globals.len();
        let resources = locks + system.locks.len();
        Self { properties, globals, locks, resources, count: resources + system.resources.len() }
    }

    fn mentioned(&self, system: &System, expr: &Expr, nodes: &mut Vec<usize>) {
        expr.walk(&mut |part| match part.kind {
            ExprKind::Read(Place::Global(global)) => nodes.push(self.globals + global.index()),
            ExprKind::Predicate(predicate) => {
                nodes.extend(uses::subjects(system, predicate).into_iter().map(TaskId::index));
                if let Predicate::Holds(_, lock) | Predicate::Locked(lock) = predicate {
                    nodes.push(self.locks + lock.index());
                }
                if let Predicate::Used(resource) = predicate {
                    nodes.push(self.resources + resource.index());
                }
            }
            _ => {}
        });
    }

    fn linked_to(&self, system: &System, task: &Task) -> Vec<usize> {
        let mut nodes: Vec<usize> = task.loads.iter().map(|load| self.resources + load.resource.index()).collect();
        nodes.extend(task.locks().iter().map(|lock| self.locks + lock.index()));
        for message in task.messages() {
            nodes.push(message.task.index());
            nodes.extend(message.handovers.iter().map(|handover| self.resources + handover.store.index()));
        }
        for assign in task.assigns() {
            if let Place::Global(global) = assign.place {
                nodes.push(self.globals + global.index());
            }
        }
        task.exprs().into_iter().for_each(|expr| self.mentioned(system, expr, &mut nodes));
        nodes
    }

    fn slice(&self, system: &System, members: impl IntoIterator<Item = usize>) -> Slice {
        let mut slice = Slice::default();
        for node in members {
            match node {
                _ if node < self.properties => slice.tasks.push(TaskId::new(node)),
                _ if node < self.globals => slice.properties.push(PropertyId::new(node - self.properties)),
                _ if node < self.locks => slice.globals.push(GlobalId::new(node - self.globals)),
                _ if node < self.resources => slice.locks.push(LockId::new(node - self.locks)),
                _ => slice.resources.push(ResourceId::new(node - self.resources)),
            }
        }
        slice.schedulers = slice.tasks.iter().filter_map(|&task| system.tasks[task].scheduler).collect();
        slice.schedulers.sort_unstable();
        slice.schedulers.dedup();
        slice.clocks = slice.schedulers.iter().filter_map(|&scheduler| system.schedulers[scheduler].clock).collect();
        slice.clocks.sort_unstable();
        slice.clocks.dedup();
        slice
    }
}

impl Slice {
    pub(crate) fn whole(system: &System) -> Self {
        let nodes = Nodes::of(system);
        nodes.slice(system, 0..nodes.count)
    }

    pub(crate) fn parts(system: &System) -> Vec<Self> {
        if !system.features().is_within(UNDERSTANDS) {
            return vec![Self::whole(system)];
        }
        let nodes = Nodes::of(system);
        let mut partition = Partition::new(nodes.count);
        let mut first_on_clock = vec![None; system.clocks.len()];
        for (index, task) in system.tasks.iter().enumerate() {
            if let Rhythm::Clock(clock) = Rhythm::on_clock(system, system.scheduler(task).and_then(|it| it.clock)) {
                partition.join(index, *first_on_clock[clock].get_or_insert(index));
            }
            nodes.linked_to(system, task).into_iter().for_each(|node| partition.join(index, node));
        }
        for (index, property) in system.properties.iter().enumerate() {
            let mut linked: Vec<usize> = property.tasks().into_iter().map(TaskId::index).collect();
            uses::property_exprs(property).into_iter().for_each(|expr| nodes.mentioned(system, expr, &mut linked));
            linked.into_iter().for_each(|node| partition.join(nodes.properties + index, node));
        }
        // An unused variable still matters if its initial value can fault.
        let matters = |slice: &Self| {
            !slice.tasks.is_empty()
                || !slice.properties.is_empty()
                || slice.globals.iter().any(|&global| system.globals[global].initial.constant().is_none())
        };
        partition
            .classes(0..nodes.count)
            .into_iter()
            .map(|members| nodes.slice(system, members))
            .filter(matters)
            .collect()
    }

    fn is_whole(&self, system: &System) -> bool {
        let Self { tasks, properties, globals, locks, resources, schedulers: _, clocks: _ } = self;
        tasks.len() + properties.len() + globals.len() + locks.len() + resources.len() == Nodes::of(system).count
    }

    /// The part as a system of its own, which an edit to any other part leaves the same.
    pub(crate) fn extract(&self, system: &System) -> System {
        if self.is_whole(system) {
            return system.clone();
        }
        let mut part = System {
            schedulers: self.schedulers.iter().map(|&id| system.schedulers[id].clone()).collect(),
            clocks: self.clocks.iter().map(|&id| system.clocks[id]).collect(),
            globals: self.globals.iter().map(|&id| system.globals[id].clone()).collect(),
            locks: self.locks.iter().map(|&id| system.locks[id]).collect(),
            tasks: self.tasks.iter().map(|&id| system.tasks[id].clone()).collect(),
            resources: self.resources.iter().map(|&id| system.resources[id]).collect(),
            properties: self.properties.iter().map(|&id| system.properties[id].clone()).collect(),
        };
        for clock in part.schedulers.iter_mut().filter_map(|scheduler| scheduler.clock.as_mut()) {
            clock.0 = position(&self.clocks, clock);
        }
        for task in &mut part.tasks {
            task.scheduler.iter_mut().for_each(|scheduler| scheduler.0 = position(&self.schedulers, scheduler));
            self.renumber_task(task);
        }
        for property in &mut part.properties {
            rewrite::property_tasks(property).into_iter().for_each(|task| task.0 = position(&self.tasks, task));
            rewrite::property_exprs(property).into_iter().for_each(|expr| self.renumber_expr(expr));
        }
        part
    }

    fn renumber_task(&self, task: &mut Task) {
        task.loads.iter_mut().for_each(|load| load.resource.0 = position(&self.resources, &load.resource));
        rewrite::each_step(task, &mut |step| {
            if let Step::Lock(lock, _) = step {
                lock.0 = position(&self.locks, lock);
            }
        });
        rewrite::each_message(task, &mut |message| {
            message.task.0 = position(&self.tasks, &message.task);
            for handover in &mut message.handovers {
                handover.store.0 = position(&self.resources, &handover.store);
            }
        });
        rewrite::each_assign(task, &mut |assign| self.renumber_place(&mut assign.place));
        rewrite::each_expr(task, &mut |expr| self.renumber_expr(expr));
    }

    fn renumber_place(&self, place: &mut Place) {
        if let Place::Global(global) = place {
            global.0 = position(&self.globals, global);
        }
    }

    fn renumber_expr(&self, expr: &mut Expr) {
        let task = |task: &mut TaskId| task.0 = position(&self.tasks, task);
        let lock = |lock: &mut LockId| lock.0 = position(&self.locks, lock);
        rewrite::each_part(expr, &mut |part| match &mut part.kind {
            ExprKind::Read(place) => self.renumber_place(place),
            ExprKind::Predicate(predicate) => match predicate {
                Predicate::InQueue(subject)
                | Predicate::Running(subject)
                | Predicate::Blocked(subject)
                | Predicate::Finished(subject)
                | Predicate::Tokens(subject, _) => task(subject),
                Predicate::Sched { task: subject, with } => with.iter_mut().chain([subject]).for_each(task),
                Predicate::SchedAll { with } => with.iter_mut().for_each(task),
                Predicate::Holds(subject, held) => {
                    task(subject);
                    lock(held);
                }
                Predicate::Locked(held) => lock(held),
                Predicate::Used(resource) => resource.0 = position(&self.resources, resource),
            },
            _ => {}
        });
    }

    /// A fault of the part, in the ids of the whole system.
    pub(crate) fn lift_fault(&self, fault: &Fault) -> Fault {
        let tasks = |tasks: &[TaskId]| tasks.iter().map(|&task| self.tasks[task]).collect();
        match *fault {
            Fault::LockCycle(ref cycle) => {
                Fault::LockCycle(cycle.iter().map(|&(task, lock)| (self.tasks[task], self.locks[lock])).collect())
            }
            Fault::Stuck(ref jobs) => Fault::Stuck(tasks(jobs)),
            Fault::Zeno(ref busy) => Fault::Zeno(tasks(busy)),
            Fault::PortOverflow { task, port, sender } => {
                Fault::PortOverflow { task: self.tasks[task], port, sender: self.tasks[sender] }
            }
            Fault::Runtime { error, owner, site } => {
                let owner = match owner {
                    Owner::Task(task) => Owner::Task(self.tasks[task]),
                    Owner::Property(property) => Owner::Property(self.properties[property]),
                    Owner::Global(global) => Owner::Global(self.globals[global]),
                };
                Fault::Runtime { error, owner, site }
            }
        }
    }

    pub(crate) fn lift_goal(&self, goal: Goal, whole: &System) -> Goal {
        match self.tasks.get(goal) {
            Some(task) => task.index(),
            None => whole.tasks.len() + self.properties[goal - self.tasks.len()].index(),
        }
    }

    /// Adds the part's choices to a script for the whole system.
    pub(crate) fn lift_script(&self, script: &Script, lifted: &mut Script) {
        lifted.until = lifted.until.max(script.until);
        lifted.loops |= script.loops;
        for (Choice { owner, kind }, values) in script.streams() {
            let owner = match kind {
                Kind::Initial => self.globals[owner as usize].0,
                Kind::Phase => self.clocks[owner as usize].0,
                _ => self.tasks[owner as usize].0,
            };
            *lifted.values_mut(Choice { owner, kind }) = values.to_vec();
        }
    }

    pub(crate) fn lift_unbounded(&self, unbounded: Unbounded) -> Unbounded {
        match unbounded {
            Unbounded::Job(task) => Unbounded::Job(self.tasks[task]),
            Unbounded::Port(task, port) => Unbounded::Port(self.tasks[task], port),
        }
    }

    pub(crate) fn lift_reason(&self, reason: Reason) -> Reason {
        match reason {
            Reason::PortGrows(task, port) => Reason::PortGrows(self.tasks[task], port),
            Reason::BacklogGrows(task) => Reason::BacklogGrows(self.tasks[task]),
            other => other,
        }
    }
}

/// Whatever a member of a part mentions is in that part too.
fn position<Id: Ord>(sorted: &[Id], id: &Id) -> u32 {
    sorted.partition_point(|other| other < id) as u32
}
