//! Replays a run once more, this time writing down what each job does.

use dseir_model::system::{EventId, PropertyId, TaskId};

use super::possession::Possession;
use super::{Chooser, Ending, Runner, Script};
use crate::semantics::budget::Quota;
use crate::semantics::machine::{Note, Status};
use crate::semantics::program::{Focus, Goal, Program};
use crate::semantics::run::{Access, Activity, Closure, Job, Run, Segment, Token, Wait};

/// A trace that has grown to twice this many jobs or segments forgets the older ones.
const KEPT: usize = 50_000;

/// The point of a run at which its record ends.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    /// When the measurement began, if it is one.
    pub(crate) since: Option<i64>,
    pub(crate) at: i64,
    /// Whether it is a measurement that ends there.
    pub(crate) ends: bool,
    /// The tick from which the run can repeat, if that is what it shows.
    pub(crate) repeats_from: Option<i64>,
}

pub(crate) fn record_run(program: &Program, script: &Script, moment: Moment, goal: Option<Goal>) -> Run {
    let focus = Focus::everything(program);
    let mut runner = Runner::new(program, &focus, script.player(), script.loops);
    runner.machine.tracing = true;
    runner.loops_end_from = moment.at;
    let mut trace = Trace {
        run: Run::default(),
        tasks: vec![TaskTrace::default(); program.tasks.len()],
        live: Vec::new(),
        possession: Possession::new(&program.system),
        closures: vec![None; program.timetables.len()],
        chain: goal.and_then(|goal| goal.checked_sub(program.tasks.len())).map(PropertyId::new),
    };
    let mut quota = Quota::unlimited();
    loop {
        runner.step(&mut quota);
        trace.instant(&runner);
        // What a run shows by coming to rest, it shows one step after its last tick.
        let awaits_ending = moment.repeats_from.is_none() && goal.is_none_or(|goal| !is_shown(&runner, goal, moment));
        if runner.ending.is_some() || runner.now() > moment.at || (runner.now() == moment.at && !awaits_ending) {
            break;
        }
    }
    trace.finish(&runner, moment, goal)
}

fn is_shown<C: Chooser>(runner: &Runner<C>, goal: Goal, moment: Moment) -> bool {
    let ends_it = |note: &Note<i64>| match *note {
        Note::Measured { goal: measured, since, .. } => moment.ends && measured == goal && Some(since) == moment.since,
        Note::Settled(settled) => settled == goal,
        _ => false,
    };
    runner.machine.notes.iter().any(ends_it)
}

struct Trace {
    run: Run,
    tasks: Vec<TaskTrace>,
    /// The tasks that have a job.
    live: Vec<TaskId>,
    possession: Possession,
    /// For each timetable that is closed, since when.
    closures: Vec<Option<i64>>,
    /// The property whose reads and writes are kept.
    chain: Option<PropertyId>,
}

#[derive(Clone, Default)]
struct TaskTrace {
    released: u64,
    job: Option<usize>,
    segment: Option<usize>,
    /// The events of that segment.
    awaited: Vec<EventId>,
}

impl Trace {
    fn instant<C: Chooser>(&mut self, runner: &Runner<C>) {
        let now = runner.now();
        self.extend_segments(now);
        runner.machine.notes.iter().for_each(|note| self.note(note, now));
        self.live.retain(|&task| self.tasks[task].job.is_some());
        for &task in &self.live {
            let trace = &mut self.tasks[task];
            let (Some(job), Some(activity)) = (trace.job, activity(runner, task)) else { continue };
            let events = || runner.machine.awaited_events(task).iter().map(|&(event, _)| event);
            let goes_on = |segment: usize| self.run.segments[segment].activity == activity;
            if !trace.segment.is_some_and(goes_on) || !events().eq(trace.awaited.iter().copied()) {
                trace.awaited = events().collect();
                let wait = || Wait { task, from: now, events: events().collect() };
                self.run.waits.extend(matches!(activity, Activity::Waiting(_)).then(wait));
                trace.segment = Some(self.run.segments.len());
                self.run.segments.push(Segment { job, from: now, to: now, activity });
            }
        }
        (0..self.closures.len()).for_each(|index| self.note_window(runner, index, runner.machine.is_open(index)));
        let (run, state) = (&mut self.run, &runner.machine.state);
        let holders = state.holders.iter().map(|holder| holder.map(|task| (task, self.tasks[task].released)));
        self.possession.note(run, now, holders, &state.free);
        let lengths = [run.jobs.len(), run.segments.len(), run.tokens.len(), run.holds.len(), run.fills.len()];
        let mut lengths = lengths.into_iter().chain([run.closures.len(), run.slice_ends.len(), run.accesses.len()]);
        if lengths.any(|length| length > 2 * KEPT + 4 * self.live.len()) {
            self.forget_oldest();
        }
    }

    fn note_window<C: Chooser>(&mut self, runner: &Runner<C>, timetable: usize, is_open: bool) {
        let (scheduler, to) = (runner.machine.program.timetables[timetable].scheduler, runner.now());
        if !is_open {
            self.closures[timetable].get_or_insert(to);
        } else if let Some(from) = self.closures[timetable].take().filter(|&from| from < to) {
            self.run.closures.push(Closure { scheduler, from, to });
        }
    }

    fn extend_segments(&mut self, now: i64) {
        for segment in self.live.iter().filter_map(|&task| self.tasks[task].segment) {
            self.run.segments[segment].to = now;
        }
    }

    fn note(&mut self, note: &Note<i64>, now: i64) {
        match *note {
            Note::Released { task, since, deadline, ref arguments } => {
                let trace = &mut self.tasks[task];
                *trace =
                    TaskTrace { released: trace.released + 1, job: Some(self.run.jobs.len()), ..TaskTrace::default() };
                let (number, arguments) = (trace.released, arguments.clone());
                let job = Job { task, number, arrival: since, released: Some(now), ended: None, deadline, arguments };
                self.run.jobs.push(job);
                if !self.live.contains(&task) {
                    self.live.push(task);
                }
            }
            Note::Measured { goal, .. } => {
                if let Some(trace) = self.tasks.get_mut(goal)
                    && let Some(job) = trace.job.take()
                {
                    trace.segment = None;
                    self.run.jobs[job].ended = Some(now);
                }
            }
            Note::Sent { sender, receiver, target, delivery, ref value } => {
                self.run.tokens.push(Token {
                    sender,
                    sent: now,
                    receiver,
                    target,
                    delivered: delivery,
                    value: value.clone(),
                });
            }
            Note::Accessed { property, position, is_write, sample } => {
                self.run.accesses.extend((Some(property) == self.chain).then_some(Access {
                    position,
                    is_write,
                    at: now,
                    sample,
                }));
            }
            Note::SliceEnded(task) => self.run.slice_ends.push((task, now)),
            Note::Settled(_) | Note::Queued(_) => {}
        }
    }

    fn forget_oldest(&mut self) {
        let run = &mut self.run;
        let (first_job, first_segment) = (run.jobs.len().saturating_sub(KEPT), run.segments.len().saturating_sub(KEPT));
        let lost = (run.tokens.drain(..run.tokens.len().saturating_sub(KEPT)).map(|token| token.sent))
            .chain(run.holds.drain(..run.holds.len().saturating_sub(KEPT)).map(|hold| hold.to))
            .chain(run.fills.drain(..run.fills.len().saturating_sub(KEPT)).map(|fill| fill.to))
            .chain(run.closures.drain(..run.closures.len().saturating_sub(KEPT)).map(|closure| closure.to))
            .chain(run.slice_ends.drain(..run.slice_ends.len().saturating_sub(KEPT)).map(|(_, at)| at))
            .chain(run.accesses.drain(..run.accesses.len().saturating_sub(KEPT)).map(|access| access.at))
            .chain(run.jobs[..first_job].iter().filter_map(|job| job.ended))
            .chain(run.segments.get(first_segment).filter(|_| first_segment > 0).map(|segment| segment.from));
        run.start = lost.fold(run.start, i64::max);
        // Each task's latest wait may still be under way.
        let mut latest = vec![0; self.tasks.len()];
        run.waits.iter().enumerate().for_each(|(index, wait)| latest[wait.task] = index);
        let first_wait = run.waits.len().saturating_sub(KEPT);
        retain(&mut run.waits, |index, wait| index >= first_wait || index == latest[wait.task]);
        let kept_jobs = retain(&mut run.jobs, |index, job| index >= first_job || job.ended.is_none());
        let is_open = |index: usize, segment: &Segment| {
            kept_jobs[segment.job].is_some_and(|job| self.tasks[run.jobs[job].task].segment == Some(index))
        };
        let kept_segments = retain(&mut run.segments, |index, segment| {
            kept_jobs[segment.job].is_some() && (index >= first_segment || is_open(index, segment))
        });
        run.segments.iter_mut().for_each(|segment| segment.job = kept_jobs[segment.job].unwrap_or_default());
        for task in &mut self.tasks {
            task.job = task.job.and_then(|job| kept_jobs[job]);
            task.segment = task.segment.and_then(|segment| kept_segments[segment]);
        }
    }

    fn finish<C: Chooser>(mut self, runner: &Runner<C>, moment: Moment, goal: Option<Goal>) -> Run {
        let program = runner.machine.program;
        for task in program.system.task_ids() {
            let deadline = program.system.tasks[task].deadline.as_ref().and_then(|deadline| deadline.constant());
            let arrivals = &runner.machine.state.tasks[task].arrivals;
            // A fault at a release takes the arrival away before it has become a job.
            let lost = moment.since.as_ref().filter(|&since| {
                let is_it = |job: &Job| job.task == task && job.arrival == *since;
                goal == Some(task.index()) && !arrivals.contains(since) && !self.run.jobs.iter().any(is_it)
            });
            let waiting = lost.into_iter().chain(arrivals).take(KEPT);
            self.run.jobs.extend((self.tasks[task].released + 1..).zip(waiting).map(|(number, &arrival)| Job {
                task,
                number,
                arrival,
                released: None,
                ended: None,
                deadline,
                arguments: Vec::new(),
            }));
        }
        (0..self.closures.len()).for_each(|index| self.note_window(runner, index, true));
        let mut run = self.run;
        self.possession.finish(&mut run, runner.now());
        run.segments.retain(|segment| segment.to > segment.from);
        sort_jobs(&mut run);
        run.focus = goal.and_then(|goal| match program.property(goal) {
            None => run.jobs.iter().rposition(|job| {
                job.task.index() == goal && Some(job.arrival) == moment.since && (job.ended.is_some() || !moment.ends)
            }),
            Some(property) => {
                let to = &property.tasks().pop()?;
                let ended_then = |job: &Job| job.task == *to && job.ended == Some(moment.at);
                run.jobs.iter().position(ended_then).or_else(|| {
                    run.jobs.iter().rposition(|job| job.task == *to && job.released.is_some_and(|at| at <= moment.at))
                })
            }
        });
        (run.since, run.end) = (moment.since, runner.now());
        match &runner.ending {
            Some(Ending::Fault(fault)) => run.fault = Some(fault.clone()),
            Some(Ending::Repeats(from)) => run.repeats_from = Some(*from),
            Some(Ending::CutOff | Ending::LongInstant) | None => run.repeats_from = moment.repeats_from,
        }
        run
    }
}

fn activity<C: Chooser>(runner: &Runner<C>, task: TaskId) -> Option<Activity> {
    let machine = &runner.machine;
    Some(match machine.state.tasks[task].job.status {
        Status::Idle => return None,
        Status::Running => Activity::Running,
        Status::Ready if !machine.is_in_window(task) => Activity::OutsideWindow,
        Status::Ready => machine.obstacle(task).map_or(Activity::Ready, |(lock, by)| Activity::Blocked { lock, by }),
        Status::Sleeping => Activity::Sleeping,
        Status::Waiting => Activity::Waiting(machine.awaited_events(task).first()?.0),
    })
}

/// Returns the new index of each item that stays.
fn retain<T>(items: &mut Vec<T>, keep: impl Fn(usize, &T) -> bool) -> Vec<Option<usize>> {
    let (mut indices, mut kept) = (Vec::with_capacity(items.len()), 0);
    items.retain(|item| {
        let stays = keep(indices.len(), item);
        indices.push(stays.then_some(kept));
        kept += usize::from(stays);
        stays
    });
    indices
}

fn sort_jobs(run: &mut Run) {
    let mut jobs: Vec<(usize, Job)> = std::mem::take(&mut run.jobs).into_iter().enumerate().collect();
    jobs.sort_by_key(|(_, job)| job.arrival);
    let mut new_index = vec![0; jobs.len()];
    for (new, (old, job)) in jobs.into_iter().enumerate() {
        new_index[old] = new;
        run.jobs.push(job);
    }
    run.segments.iter_mut().for_each(|segment| segment.job = new_index[segment.job]);
}
