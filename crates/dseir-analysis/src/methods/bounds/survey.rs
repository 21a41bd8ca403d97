//! The static facts about a part on which the analyses test their assumptions.

use std::sync::Arc;

use dseir_model::system::{
    Features, Interval, LockId, Message, Policy, ResourceId, System, Target, Task, TaskId, Work,
};

use super::arrival_curve::LONGEST;
use super::shape::{Shape, each_send};
use super::understood;
use super::values::{estimate, quantity};
use crate::semantics::program::{Program, TaskLayout};

pub(super) struct Survey {
    pub(super) program: Arc<Program>,
    pub(super) tasks: Vec<Profile>,
    /// One for each resource; a store has no tasks.
    pub(super) processors: Vec<Processor>,
    /// The tasks that take each lock.
    pub(super) users: Vec<Vec<TaskId>>,
    /// Each task after the others that send it tokens; those on or behind a cycle come last.
    pub(super) upstream_first: Vec<TaskId>,
}

/// What orders jobs before their deadlines do: the priority, then whether there is a deadline to order by.
pub(super) type Rank = (i64, bool);

pub(super) struct Profile {
    pub(super) features: Features,
    pub(super) shape: Shape,
    pub(super) lowest: Rank,
    pub(super) highest: Rank,
    /// Under `edf` and `llf`, how far after its arrival lies the tick by which a job is ordered.
    pub(super) key: Option<Interval>,
    pub(super) deadline: Option<Interval>,
    /// From an arrival to its being due.
    pub(super) jitter: i64,
    /// For each port, the messages to it.
    pub(super) feeds: Vec<Vec<Feed>>,
    /// Whether a store that it needs can run short.
    pub(super) may_lack_store: bool,
    /// Whether its jobs are released, and wake, before the first dispatch of an instant. A less urgent job that is in
    /// the way has then had a tick already. It says nothing of stores, other processors or locks.
    pub(super) is_ready_at_dispatch: bool,
    /// Whether it has a claim that cannot be preempted.
    pub(super) is_non_preemptive: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Feed {
    pub(super) sender: TaskId,
    /// For one job of the sender, at most.
    pub(super) tokens: i64,
    pub(super) delay: Interval,
    pub(super) is_edge: bool,
    pub(super) is_conditional: bool,
}

#[derive(Default)]
pub(super) struct Processor {
    /// By their highest rank, downward.
    pub(super) tasks: Vec<TaskId>,
    /// Whether it has room for any one job, and never for any part of a second.
    pub(super) is_exclusive: bool,
    /// Whether the jobs of all its tasks are ready before the first dispatch of an instant.
    pub(super) is_ready_at_dispatch: bool,
}

impl Survey {
    pub(super) fn of(program: Arc<Program>) -> Self {
        let system = &program.system;
        let mut tasks: Vec<Profile> =
            system.task_ids().map(|task| Profile::of(system, task, &program.tasks[task])).collect();
        note_feeds(system, &mut tasks);
        note_scarce_stores(system, &mut tasks);
        let upstream_first = order_by_feeds(&tasks);
        for &task in &upstream_first {
            tasks[task].is_ready_at_dispatch = is_ready_at_dispatch(system, &tasks, task);
        }
        let mut users = vec![Vec::new(); system.locks.len()];
        for task in system.task_ids() {
            system.tasks[task].locks().into_iter().for_each(|lock| users[lock].push(task));
        }
        let processors = list_processors(&program, &tasks);
        Self { program, tasks, processors, users, upstream_first }
    }

    pub(super) fn system(&self) -> &System {
        &self.program.system
    }

    /// Its processor, if it has just one claim.
    pub(super) fn sole_processor(&self, task: TaskId) -> Option<ResourceId> {
        match self.program.tasks[task].claims[..] {
            [claim] => Some(claim.processor),
            _ => None,
        }
    }

    /// Whether all users of the lock run on this processor alone.
    pub(super) fn is_local(&self, lock: LockId, processor: ResourceId) -> bool {
        self.users[lock].iter().all(|&user| self.sole_processor(user) == Some(processor))
    }

    /// Whether nothing off this processor can hold up a released job: no other processor, store, lock or event.
    pub(super) fn needs_only(&self, task: TaskId, processor: ResourceId) -> bool {
        let profile = &self.tasks[task];
        profile.features.is_within(understood::BUSY_WINDOW)
            && self.sole_processor(task) == Some(processor)
            && !profile.may_lack_store
            && profile.shape.sections.iter().all(|section| self.is_local(section.lock, processor))
    }

    /// Whether a job that has been dispatched runs to its end.
    pub(super) fn is_unstoppable(&self, task: TaskId) -> bool {
        !self.program.tasks[task].preemptible && self.tasks[task].features.is_within(understood::UNINTERRUPTED)
    }

    /// A job's end is certain once it has had this many ticks. If it must be dispatched once more when its work is
    /// done, that counts as a tick, since it needs the processor to be free for it just the same.
    pub(super) fn ticks_to_commit(&self, task: TaskId) -> i64 {
        let shape = &self.tasks[task].shape;
        if self.is_unstoppable(task) { 1 } else { shape.length.max.min(LONGEST) + i64::from(shape.ends_on_dispatch()) }
    }
}

pub(super) fn units_claimed(layout: &TaskLayout, processor: ResourceId) -> i64 {
    let claims = layout.claims.iter().filter(|claim| claim.processor == processor);
    claims.fold(0, |units, claim| units.saturating_add(claim.amount))
}

/// The units of a store that a job needs.
pub(super) fn units_stored(task: &Task, store: ResourceId) -> Interval {
    task.loads.iter().filter(|load| load.resource == store).fold(Interval::point(0), |sum, load| {
        let units = match &load.work {
            Work::Plain(amount) => load.amount.map_or_else(|| quantity(amount), Interval::point),
            Work::Steps(_) => Interval::point(0),
        };
        Interval::new(sum.min.saturating_add(units.min), sum.max.saturating_add(units.max))
    })
}

impl Profile {
    fn of(system: &System, id: TaskId, layout: &TaskLayout) -> Self {
        let task = &system.tasks[id];
        let shape = Shape::of(system, task);
        let (priority, deadline) = (estimate(&task.priority).range, task.deadline.as_ref().map(quantity));
        let key = deadline.and_then(|deadline| key(task, layout, shape.work, deadline));
        Self {
            features: system.features_of(id),
            shape,
            lowest: (priority.min, key.is_some()),
            highest: (priority.max, key.is_some()),
            key,
            deadline,
            jitter: task.timer.as_ref().filter(|_| task.ports.is_empty()).map_or(0, |timer| timer.jitter.min(LONGEST)),
            feeds: vec![Vec::new(); task.ports.len()],
            may_lack_store: false,
            is_ready_at_dispatch: false,
            is_non_preemptive: layout.claims.iter().any(|claim| !claim.preemptive),
        }
    }
}

/// Under `llf` it is the deadline less the worst-case work that is left, which for a non-preemptive job only matters
/// before it starts. Ends beyond [`LONGEST`] are left at it; [`is_known`] tells them apart.
fn key(task: &Task, layout: &TaskLayout, work: Interval, deadline: Interval) -> Option<Interval> {
    let worst = layout.constant_duration.map_or(work, |duration| Interval::point(duration.max));
    let left = match layout.policy {
        Policy::Edf => Interval::point(0),
        Policy::Llf if layout.preemptible => Interval::new(worst.min.min(1), worst.max),
        Policy::Llf => worst,
        Policy::Fixed | Policy::RateMonotonic | Policy::DeadlineMonotonic => return None,
    };
    // An arrival that waits for tokens may be of any age when its job is released.
    let least = if task.timer.is_some() && !task.ports.is_empty() { -LONGEST } else { deadline.min - left.max };
    Some(Interval::new(least.clamp(-LONGEST, LONGEST), (deadline.max - left.min).clamp(-LONGEST, LONGEST)))
}

pub(super) fn is_known(key: &Interval) -> bool {
    -LONGEST < key.min && key.max < LONGEST
}

fn note_feeds(system: &System, tasks: &mut [Profile]) {
    for sender in system.task_ids() {
        let mut note = |message: &Message, tokens: i64, is_edge: bool| {
            if let Target::Port(port) = message.target {
                let delay = message.delay.as_ref().map_or(Interval::point(0), quantity);
                let feed = Feed { sender, tokens, delay, is_edge, is_conditional: message.condition.is_some() };
                tasks[message.task.index()].feeds[port].push(feed);
            }
        };
        each_send(system.tasks[sender].steps(), 1, &mut |message, times| note(message, times, false));
        system.tasks[sender].edges.iter().for_each(|edge| note(edge, 1, true));
    }
}

/// A store is ample if no token carries units of it, and it can serve all its tasks at once.
fn note_scarce_stores(system: &System, tasks: &mut [Profile]) {
    let mut spare: Vec<i64> = system.resources.iter().map(|resource| resource.capacity).collect();
    let stores = |task: &'_ Task| -> Vec<ResourceId> {
        let mut stores: Vec<ResourceId> =
            task.loads.iter().map(|load| load.resource).filter(|&store| system.resources[store].is_store()).collect();
        stores.sort_unstable();
        stores.dedup();
        stores
    };
    for task in &system.tasks {
        for store in stores(task) {
            spare[store] = spare[store].saturating_sub(units_stored(task, store).max);
        }
        task.edges.iter().flat_map(|edge| &edge.handovers).for_each(|handover| spare[handover.store] = -1);
    }
    for (task, profile) in system.tasks.iter().zip(tasks) {
        profile.may_lack_store = stores(task).into_iter().any(|store| spare[store] < 0);
    }
}

fn order_by_feeds(tasks: &[Profile]) -> Vec<TaskId> {
    let mut receivers = vec![Vec::new(); tasks.len()];
    let mut unplaced_feeds = vec![0usize; tasks.len()];
    let ids = || (0..tasks.len()).map(TaskId::new);
    for task in ids() {
        for feed in tasks[task.index()].feeds.iter().flatten().filter(|feed| feed.sender != task) {
            receivers[feed.sender].push(task);
            unplaced_feeds[task] += 1;
        }
    }
    let mut order: Vec<TaskId> = ids().filter(|&task| unplaced_feeds[task] == 0).collect();
    let mut placed = 0;
    while let Some(&sender) = order.get(placed) {
        placed += 1;
        for &receiver in &receivers[sender] {
            unplaced_feeds[receiver] -= 1;
            order.extend((unplaced_feeds[receiver] == 0).then_some(receiver));
        }
    }
    order.extend(ids().filter(|&task| unplaced_feeds[task] > 0));
    order
}

/// Timers, sleeps and delays end before the first dispatch. So does a job whose last step is work, and a control job
/// that is itself released by then. A token from anything else, an event, or data that a condition reads can come after
/// it.
fn is_ready_at_dispatch(system: &System, tasks: &[Profile], task: TaskId) -> bool {
    let comes_early = |feed: &Feed| {
        let (sender, profile) = (&system.tasks[feed.sender], &tasks[feed.sender.index()]);
        let ends_with_work = profile.shape.work.min > 0 && profile.features.is_within(understood::UNINTERRUPTED);
        feed.delay.min > 0
            || (feed.is_edge && if sender.loads.is_empty() { profile.is_ready_at_dispatch } else { ends_with_work })
    };
    let own = &tasks[task.index()];
    own.features.is_within(understood::BUSY_WINDOW)
        && (own.feeds.is_empty() || own.features.is_within(understood::UNCONDITIONAL_RELEASE))
        && own.feeds.iter().flatten().all(comes_early)
}

fn list_processors(program: &Program, tasks: &[Profile]) -> Vec<Processor> {
    let mut processors: Vec<Processor> = program.system.resources.iter().map(|_| Processor::default()).collect();
    for task in program.system.task_ids() {
        program.tasks[task].claims.iter().for_each(|claim| processors[claim.processor].tasks.push(task));
    }
    for (index, (processor, resource)) in processors.iter_mut().zip(&program.system.resources).enumerate() {
        processor.tasks.dedup();
        processor.tasks.sort_by_key(|task| std::cmp::Reverse(tasks[task.index()].highest));
        let id = ResourceId::new(index);
        // Each claim counts alone, since a preempted job keeps its non-preemptive claim while another job runs.
        processor.is_exclusive = processor.tasks.iter().map(|&task| &program.tasks[task]).all(|layout| {
            let mut claims = layout.claims.iter().filter(|claim| claim.processor == id);
            units_claimed(layout, id) <= resource.capacity && claims.all(|claim| resource.capacity / 2 < claim.amount)
        });
        processor.is_ready_at_dispatch = processor.tasks.iter().all(|task| tasks[task.index()].is_ready_at_dispatch);
    }
    processors
}
