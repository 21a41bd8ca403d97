//! Gives every variable, token and stamp its place.

use std::sync::OnceLock;

use dseir_model::intervals::{JobLength, estimate, greatest_value, non_negative};
use dseir_model::system::{
    Arrivals, Expr, Interval, Policy, Predicate, Property, Step, System, Target, Task, TaskId, Work,
};

use super::{Channel, Claim, FreshJob, Program, StoreSlot, TaskLayout, code, stamps};
use crate::semantics::uses::{self, has_endless_timer};

pub(super) fn lay_out(system: System) -> Program {
    let mut cells = 0;
    let globals = system.globals.iter().map(|global| take(&mut cells, global.ty.width())).collect();
    let global_cells = cells;
    let mut tasks: Vec<TaskLayout> = system.tasks.iter().map(|task| describe(&system, task)).collect();
    let (chains, stamp_cells) = stamps::place(&system, &mut tasks);
    for (task, layout) in system.tasks.iter().zip(&mut tasks) {
        layout.jobs_sample = !layout.places.is_empty() && !task.logical_execution_time;
    }
    let channels = place_channels(&system, &mut tasks);
    for (task, layout) in system.tasks.iter().zip(&mut tasks) {
        place_memory(&system, task, &channels, layout, &mut cells);
    }
    mark_predicates(&system, &mut tasks);
    let mut global_readers = vec![Vec::new(); system.globals.len()];
    for task in system.task_ids() {
        uses::admission_globals(&system.tasks[task]).into_iter().for_each(|global| global_readers[global].push(task));
    }
    let mut assertions = system.properties.iter().flat_map(uses::property_exprs);
    Program {
        features: system.features(),
        tasks,
        channels,
        groups: Vec::new(),
        timetables: Vec::new(),
        chains,
        can_mark: system.properties.iter().any(|it| matches!(it, Property::Chain(_) | Property::Throughput { .. })),
        globals,
        global_cells,
        memory_cells: cells,
        stamp_cells,
        global_readers,
        asserts_on_sched: assertions.any(uses::asks_sched),
        endless: has_endless_timer(&system),
        time_scale: time_scale(&system),
        ranges: OnceLock::new(),
        system,
    }
}

fn take(cells: &mut usize, count: usize) -> usize {
    *cells += count;
    *cells - count
}

fn describe(system: &System, task: &Task) -> TaskLayout {
    let on_processors = || task.loads.iter().filter(|load| !system.resources[load.resource].is_store());
    let mut claims: Vec<Claim> = Vec::new();
    for load in on_processors() {
        let amount = load.amount.unwrap_or(1);
        match claims.iter_mut().find(|claim| (claim.processor, claim.preemptive) == (load.resource, load.preemptive)) {
            Some(claim) => claim.amount = claim.amount.saturating_add(amount),
            None => claims.push(Claim { processor: load.resource, amount, preemptive: load.preemptive }),
        }
    }
    let preemptible = claims.iter().any(|claim| claim.preemptive);
    TaskLayout {
        processor: claims.first().map(|claim| claim.processor),
        preemptible,
        policy: system.policy(task),
        keeps_worst: system.policy(task) == Policy::Llf && preemptible,
        deadline_omits_queueing: task.deadline.is_some() && task.timer.is_none() && !task.from_arrival,
        slice: system.scheduler(task).and_then(|scheduler| scheduler.slice),
        constant_duration: constant_duration(system, task),
        claims,
        ..TaskLayout::default()
    }
}

fn constant_duration(system: &System, task: &Task) -> Option<Interval> {
    let is_constant = task.loads.iter().all(|load| match &load.work {
        Work::Plain(amount) => {
            !system.resources[load.resource].is_store() && amount.constant_range().is_some_and(|range| range.min >= 0)
        }
        Work::Steps(_) => false,
    });
    is_constant.then(|| JobLength::of(system, task, |amount| amount.constant_range().unwrap_or_default()).work)
}

/// The job that `sched` adds: its load and deadline count as the greatest that they can be. The language lets it add
/// only a task with one plain load, which like its priority and deadline names no variable.
fn fresh_job(system: &System, task: &Task) -> Option<FreshJob> {
    let greatest = |expr: &Expr| greatest_value(expr).unwrap_or(0).max(0);
    let worst = JobLength::of(system, task, |amount| Interval::point(greatest(amount))).work.max;
    Some(FreshJob { worst, priority: task.priority.constant()?, deadline: task.deadline.as_ref().map(greatest) })
}

fn place_channels(system: &System, tasks: &mut [TaskLayout]) -> Vec<Channel> {
    let mut channels = Vec::new();
    for ((id, task), layout) in system.task_ids().zip(&system.tasks).zip(tasks.iter_mut()) {
        let first = channels.len();
        channels.extend(task.ports.iter().map(|port| Channel {
            task: id,
            is_event: false,
            value_width: port.ty.width(),
            stores: Vec::new(),
            stamp_count: layout.stamps.len(),
            keeps_entry: task.from_arrival,
            sorted: false,
        }));
        let event = |_| Channel {
            task: id,
            is_event: true,
            value_width: 0,
            stores: Vec::new(),
            stamp_count: 0,
            keeps_entry: false,
            sorted: false,
        };
        channels.extend((0..task.event_count).map(event));
        layout.channels = first..channels.len();
    }
    for edge in system.tasks.iter().flat_map(|task| &task.edges) {
        let Target::Port(port) = edge.target else { continue };
        let stores = &mut channels[tasks[edge.task.index()].channels.start + port.index()].stores;
        for handover in &edge.handovers {
            if !stores.contains(&handover.store) {
                stores.push(handover.store);
            }
        }
    }
    channels
}

fn place_memory(system: &System, task: &Task, channels: &[Channel], layout: &mut TaskLayout, cells: &mut usize) {
    let first = *cells;
    layout.locals = task.locals.iter().map(|local| take(cells, local.ty.width())).collect();
    layout.kept = first..*cells;
    layout.params = task.params.iter().map(|ty| take(cells, ty.width())).collect();
    layout.param_cells = layout.kept.end..*cells;
    let (code, counters) = code::flatten(task.steps(), *cells);
    layout.code = code;
    *cells += counters;
    let loaded = task.loads.iter().map(|load| load.resource).filter(|&resource| system.resources[resource].is_store());
    let received = channels[layout.channels.clone()].iter().flat_map(|channel| channel.stores.iter().copied());
    for store in loaded.chain(received) {
        if layout.store_cell(store).is_none() {
            layout.stores.push(StoreSlot { store, cell: take(cells, 2) });
        }
    }
    layout.job = layout.kept.end..*cells;
}

fn mark_predicates(system: &System, tasks: &mut [TaskLayout]) {
    let in_properties = system.properties.iter().flat_map(uses::property_exprs);
    let mut asked = vec![false; system.resources.len()];
    let mut ask = |task: &TaskLayout| task.claims.iter().for_each(|claim| asked[claim.processor] = true);
    for predicate in system.tasks.iter().flat_map(Task::exprs).chain(in_properties).flat_map(uses::predicates) {
        match predicate {
            Predicate::Finished(task) => tasks[task.index()].keeps_finished = true,
            Predicate::Sched { task, .. } => ask(&tasks[task.index()]),
            Predicate::SchedAll { .. } => {
                let with_deadline = |task: &TaskId| system.tasks[*task].deadline.is_some();
                system.task_ids().filter(with_deadline).for_each(|task| ask(&tasks[task.index()]));
            }
            _ => {}
        }
    }
    for (task, layout) in system.tasks.iter().zip(tasks) {
        if layout.claims.iter().any(|claim| asked[claim.processor]) {
            layout.keeps_worst = true;
            layout.fresh = fresh_job(system, task);
        }
    }
}

/// About the longest time that is written in the system. It guides how far runs go, and where the searches cap ages.
/// A capped age must still show as late, so it is at least every constant deadline and every `within`.
fn time_scale(system: &System) -> i64 {
    let greatest = |expr: &Expr| uses::reads(expr).is_empty().then(|| non_negative(estimate(expr).range).max);
    let of_task = |task: &Task| {
        let timer = task.timer.as_ref().and_then(|timer| {
            let gap = match timer.arrivals {
                Arrivals::Periodic(gap) => gap.max,
                Arrivals::Sporadic(gap) => gap,
                Arrivals::Once => 0,
            };
            greatest(&timer.offset).max(Some(gap.max(timer.jitter)))
        });
        let loads = task.loads.iter().filter_map(|load| match &load.work {
            Work::Plain(amount) => Some(greatest(amount)?.saturating_mul(system.resources[load.resource].time.max)),
            Work::Steps(steps) => {
                let mut total = 0i64;
                Step::walk(steps, &mut |step| {
                    if let Step::Run(time) | Step::Sleep(time) = step {
                        total = total.saturating_add(greatest(time).unwrap_or(0));
                    }
                });
                Some(total)
            }
        });
        timer.max(task.deadline.as_ref().and_then(greatest)).max(task.separation).max(loads.max())
    };
    let times = system.tasks.iter().filter_map(of_task).chain(system.properties.iter().filter_map(Property::within));
    let cycles = system.schedulers.iter().filter_map(|scheduler| Some(scheduler.windows.as_ref()?.period));
    times.chain(cycles).max().unwrap_or(1).max(1)
}
