//! Where a job's time went, and who had the processor or the lock meanwhile.

use std::collections::BTreeMap;

use dseir_analysis::{Activity, Job, Run};
use dseir_model::system::{LockId, Protocol, ResourceId, TaskId, Type};
use dseir_model::{Diagnostic, Related};

use super::{Context, add_line};
use crate::wording::{MAX_LISTED, list};

/// What a job does, in the order in which it is told.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum State {
    Running,
    Blocked(LockId, TaskId),
    Ready,
    OutsideWindow,
    Sleeping,
    /// With the names of the events.
    Waiting(String),
}

/// Disjoint stretches in order, each with the total length of those before it.
#[derive(Default)]
struct Stretches(Vec<(i64, i64, i64)>);

impl Stretches {
    fn push(&mut self, from: i64, to: i64) {
        self.0.push((from, to, self.total()));
    }

    fn total(&self) -> i64 {
        self.before(i64::MAX)
    }

    fn before(&self, moment: i64) -> i64 {
        let begun = &self.0[..self.0.partition_point(|&(from, ..)| from < moment)];
        begun.last().map_or(0, |&(from, to, earlier)| earlier + (to.min(moment) - from))
    }
}

/// Adds a line for each thing that the job at `focus` spends time on, and the tasks that delay it as related places.
pub(super) fn tell(context: Context, run: &Run, focus: usize, diagnostic: &mut Diagnostic) {
    tell_from(context, run, focus, i64::MIN, diagnostic);
}

/// Leaves out what is before the tick `from`, which is no later than the job's release.
pub(super) fn tell_from(context: Context, run: &Run, focus: usize, from: i64, diagnostic: &mut Diagnostic) {
    let job = &run.jobs[focus];
    let mut states: BTreeMap<State, Stretches> = BTreeMap::new();
    for segment in run.segments.iter().filter(|segment| segment.job == focus) {
        let state = match segment.activity {
            Activity::Running => State::Running,
            Activity::Ready => State::Ready,
            Activity::Blocked { lock, by } => State::Blocked(lock, by),
            Activity::Sleeping => State::Sleeping,
            Activity::OutsideWindow => State::OutsideWindow,
            Activity::Waiting(event) => State::Waiting(context.awaited(run, job.task, event, segment.from)),
        };
        states.entry(state).or_default().push(segment.from, segment.to);
    }

    let mut account = Account { context, run, job, diagnostic, roles: BTreeMap::new() };
    account.before_release(from.max(job.arrival));
    for (state, stretches) in &states {
        let time = context.units.time(stretches.total());
        let line = match *state {
            State::Running => format!("it runs for {time}"),
            State::Blocked(lock, holder) => account.blocked(lock, holder, stretches),
            State::Ready => {
                format!("it waits {time} for {}{}", account.resources(), account.meanwhile(job.task, stretches))
            }
            State::OutsideWindow => account.outside_window(stretches),
            State::Sleeping => format!("it sleeps for {time}"),
            State::Waiting(ref events) => format!("it waits {time} for the event {events}"),
        };
        add_line(account.diagnostic, line);
        if *state == State::Ready {
            account.slice_ends(stretches);
        }
    }
    account.relate();
}

/// `job 3`, or `job 3 (n = 7)`.
pub(super) fn job_name(context: Context, job: &Job) -> String {
    let mut rest = job.arguments.as_slice();
    let params = context.mapping.tasks[job.task].params.iter().zip(&context.mapping.system.tasks[job.task].params);
    let arguments = params.map_while(|(param, ty)| {
        let values = rest.split_off(..ty.width())?;
        Some(match ty {
            Type::Int => format!("{} = {}", param.name, values[0]),
            Type::Bool => format!("{} = {}", param.name, values[0] != 0),
            Type::Array(_) if values.len() > MAX_LISTED => format!("{} = [{}, …]", param.name, values[0]),
            Type::Array(_) => format!("{} = {values:?}", param.name),
        })
    });
    match arguments.collect::<Vec<_>>().join(", ") {
        none if none.is_empty() => format!("job {}", job.number),
        arguments => format!("job {} ({arguments})", job.number),
    }
}

struct Account<'a> {
    context: Context<'a>,
    run: &'a Run,
    job: &'a Job,
    diagnostic: &'a mut Diagnostic,
    roles: BTreeMap<TaskId, Role>,
}

/// How another task delays the job.
#[derive(Default)]
struct Role {
    runs: i64,
    locks: Vec<(LockId, i64)>,
}

impl Account<'_> {
    fn before_release(&mut self, arrival: i64) {
        let (job, units) = (self.job, self.context.units);
        let release = job.released.unwrap_or(self.run.end);
        let previous = self.run.jobs.iter().find(|other| other.task == job.task && other.number + 1 == job.number);
        let free = previous.map_or(arrival, |previous| previous.ended.unwrap_or(release)).min(release).max(arrival);
        if free > arrival {
            let mut backlog = Stretches::default();
            backlog.push(arrival, free);
            let (time, meanwhile) = (units.time(backlog.total()), self.meanwhile(job.task, &backlog));
            let line = if self.context.mapping.system.tasks[job.task].from_arrival {
                let is_ahead = |other: &&Job| other.task == job.task && other.ended.is_none_or(|end| end > arrival);
                match self.run.jobs.iter().filter(is_ahead).map(|other| other.number).min() {
                    Some(first) if first + 1 < job.number => {
                        format!("its tokens queue for {time} behind jobs {first} to {}", job.number - 1)
                    }
                    _ => format!("its tokens queue for {time} behind job {}", job.number - 1),
                }
            } else {
                format!("it waits {time} for job {} to end", job.number - 1)
            };
            let closed =
                self.closed(job.task, &backlog).map(|time| format!("; its window is closed for {time} of that"));
            add_line(self.diagnostic, format!("{line}{meanwhile}{}", closed.unwrap_or_default()));
        }
        if release > free {
            let (task, time) = (&self.context.mapping.system.tasks[job.task], units.time(release - free));
            let jitters = task.timer.as_ref().is_some_and(|timer| timer.jitter > 0);
            let line = match (task.ports.is_empty() || task.from_arrival, jitters) {
                (true, true) => format!("jitter delays its release by {time}"),
                (true, false) => format!("it waits {time} to be released"),
                (false, true) => format!("it waits {time} for its jitter and its tokens"),
                (false, false) => format!("it waits {time} for its tokens"),
            };
            add_line(self.diagnostic, line);
        }
    }

    fn blocked(&mut self, lock: LockId, holder: TaskId, stretches: &Stretches) -> String {
        let (context, system) = (self.context, &self.context.mapping.system);
        let (lock_name, holder_name) = (&context.mapping.locks[lock].name, context.name(holder));
        self.roles.entry(holder).or_default().locks.push((lock, stretches.total()));
        let meanwhile = self.meanwhile(holder, stretches);
        if !meanwhile.is_empty() && system.locks[lock].protocol == Protocol::None && self.inverts(holder, stretches) {
            self.diagnostic.hint = Some(format!(
                "this is a priority inversion: `protocol {lock_name} inherit;` lets {holder_name} finish with the lock first"
            ));
        }
        let time = context.units.time(stretches.total());
        let closed = self.closed(holder, stretches);
        let closed = closed.map(|time| format!("; the window of {holder_name} is closed for {time} of that"));
        format!(
            "it is blocked for {time} at the lock {lock_name} by {holder_name}{meanwhile}{}",
            closed.unwrap_or_default()
        )
    }

    /// For how much of `stretches` the scheduler of `task` is closed, if at all.
    fn closed(&self, task: TaskId, stretches: &Stretches) -> Option<String> {
        let scheduler = self.context.mapping.system.tasks[task].scheduler?;
        let own = self.run.closures.iter().filter(|closure| closure.scheduler == scheduler);
        let time: i64 = own.map(|closure| stretches.before(closure.to) - stretches.before(closure.from)).sum();
        (time > 0).then(|| self.context.units.time(time))
    }

    fn outside_window(&mut self, stretches: &Stretches) -> String {
        let Context { mapping, units, .. } = self.context;
        let mut line = format!("its window is closed for {}", units.time(stretches.total()));
        if let Some(id) = mapping.system.tasks[self.job.task].scheduler
            && let Some(windows) = &mapping.system.schedulers[id].windows
        {
            let (info, open, period) =
                (&mapping.schedulers[id], units.time(windows.open_ticks()), units.time(windows.period));
            line += &format!(": {} is open for {open} in every {period}", info.name);
            self.diagnostic
                .related
                .push(Related { span: info.name_span, message: format!("{} has these windows", info.name) });
        }
        line
    }

    /// Adds a line on those of the stretches in which it is `ready` that begin as its slice ends.
    fn slice_ends(&mut self, ready: &Stretches) {
        let (system, units) = (&self.context.mapping.system, self.context.units);
        let Some(slice) = system.scheduler(&system.tasks[self.job.task]).and_then(|it| it.slice) else { return };
        // The job before may have used up a slice with its last tick.
        let is_own = |&&(task, at): &&(TaskId, i64)| task == self.job.task && Some(at) > self.job.released;
        let is_lost = |at: &i64| ready.0.binary_search_by_key(at, |&(from, ..)| from).is_ok();
        let ends = self.run.slice_ends.iter().filter(is_own).map(|&(_, at)| at).filter(is_lost);
        let ends = list(ends.map(|at| units.instant(at)));
        if !ends.is_empty() {
            let line =
                format!("it loses {} at the end of its slice of {}, at {ends}", self.resources(), units.time(slice));
            add_line(self.diagnostic, line);
        }
    }

    /// Whether a task of lower priority than the job's keeps `holder` from running.
    fn inverts(&self, holder: TaskId, stretches: &Stretches) -> bool {
        let priority = |task: TaskId| self.context.mapping.system.tasks[task].priority.constant();
        let between = |(rival, _): &(TaskId, i64)| {
            priority(holder).is_some()
                && priority(holder) < priority(*rival)
                && priority(*rival) < priority(self.job.task)
        };
        self.rivals(holder, stretches).iter().any(between)
    }

    /// The other tasks that run on a resource of `task` during `stretches`, the longest first.
    fn rivals(&self, task: TaskId, stretches: &Stretches) -> Vec<(TaskId, i64)> {
        let mut times: BTreeMap<TaskId, i64> = BTreeMap::new();
        for segment in self.run.segments.iter().filter(|segment| segment.activity == Activity::Running) {
            let overlap = stretches.before(segment.to) - stretches.before(segment.from);
            if overlap > 0 {
                *times.entry(self.run.jobs[segment.job].task).or_default() += overlap;
            }
        }
        let shares = |rival: TaskId| self.needs(rival).any(|resource| self.needs(task).any(|own| own == resource));
        let mut rivals: Vec<_> = times.into_iter().filter(|&(rival, _)| rival != task && shares(rival)).collect();
        rivals.sort_by_key(|&(_, time)| std::cmp::Reverse(time));
        rivals
    }

    /// `, while A runs for 5 ms and B for 1 ms`, or nothing. Notes their roles.
    fn meanwhile(&mut self, task: TaskId, stretches: &Stretches) -> String {
        let rivals = self.rivals(task, stretches);
        for &(rival, time) in &rivals {
            let role = self.roles.entry(rival).or_default();
            role.runs = role.runs.saturating_add(time);
        }
        let shares = rivals.iter().enumerate().map(|(rank, &(rival, time))| {
            let verb = if rank == 0 { " runs" } else { "" };
            format!("{}{verb} for {}", self.context.name(rival), self.context.units.time(time))
        });
        if rivals.is_empty() { String::new() } else { format!(", while {}", list(shares)) }
    }

    fn needs(&self, task: TaskId) -> impl Iterator<Item = ResourceId> {
        self.context.mapping.system.tasks[task].loads.iter().map(|load| load.resource)
    }

    fn resources(&self) -> String {
        let mut resources: Vec<_> = self.needs(self.job.task).collect();
        resources.sort_unstable();
        resources.dedup();
        let names: Vec<_> =
            resources.iter().map(|&resource| self.context.mapping.resources[resource].name.as_str()).collect();
        names.join(" or ")
    }

    fn relate(self) {
        let Context { mapping, units, .. } = self.context;
        let mut roles: Vec<_> = self.roles.into_iter().collect();
        roles.sort_by_key(|(_, role)| (role.locks.is_empty(), std::cmp::Reverse(role.runs)));
        for (task, role) in roles.into_iter().take(MAX_LISTED) {
            let locks = role.locks.iter().map(|&(lock, time)| {
                format!("keeps it from the lock {} for {}", mapping.locks[lock].name, units.time(time))
            });
            let runs = (role.runs > 0).then(|| format!("runs for {} meanwhile", units.time(role.runs)));
            let info = &mapping.tasks[task];
            let message = format!("{} {}", info.name, list(locks.chain(runs)));
            self.diagnostic.related.push(Related { span: info.name_span, message });
        }
    }
}
