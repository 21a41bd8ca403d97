//! Turns paths of the graph into the jitters and durations of a run.
//!
//! A job is made due as late as its start allows. It then keeps out of the way of every job dispatched before it, which
//! is all that the graph assumed of it.

use dseir_model::system::TaskId;
use hashbrown::HashMap;

use super::expand::Worst;
use super::graph::Graph;
use super::trail::{Step, Trail};
use super::workload::{Class, Stream};
use crate::semantics::machine::Kind;
use crate::semantics::replay::Script;

struct Dispatch {
    task: usize,
    number: u32,
    start: i64,
    duration: i64,
}

/// When the job of a task's worst response ends.
pub(super) fn end_of(streams: &[Stream], trail: &Trail, worst: &Worst) -> i64 {
    trail.step(worst.step).map_or(0, |step| step.start.max + streams[step.task as usize].duration.max)
}

/// Roughly what a script up to `until` takes.
pub(super) fn script_bytes(streams: &[Stream], until: i64) -> u64 {
    streams.iter().fold(0, |sum: u64, stream| sum.saturating_add(stream.jobs_before(until + 1).saturating_mul(16)))
}

/// One run with all of `worsts`, which must lie in different busy periods. Between those any choices will do, since
/// every run is idle before the next.
pub(super) fn script(graph: &Graph, worsts: &[Worst]) -> Script {
    let Graph { streams, trail, .. } = graph;
    let until = worsts.iter().map(|worst| end_of(streams, trail, worst)).max().unwrap_or(0);
    let mut script = Script::until(until);
    for (task, stream) in streams.iter().enumerate().filter(|(_, stream)| stream.jitter > 0) {
        *script.values_mut(Kind::Jitter.of(TaskId::new(task))) =
            vec![stream.jitter; stream.jobs_before(until + 1) as usize];
    }
    for worst in worsts {
        let path =
            if graph.has_one_core() { path_back(streams, trail, worst) } else { latest_path(streams, trail, worst) };
        write_path(streams, &path, worst.since, &mut script);
    }
    script
}

/// The dispatches that lead to a worst response, last first.
fn path_back(streams: &[Stream], trail: &Trail, worst: &Worst) -> Vec<Dispatch> {
    let duration = |step: &Step| streams[step.task as usize].duration;
    let latest_end = |step: &Step| step.start.max + duration(step).max;
    let (mut path, mut state, mut next_start) = (Vec::new(), worst.step, i64::MAX);
    while let Some(latest_free) = trail.ways_to(state).map(latest_end).max() {
        let end = next_start.min(latest_free);
        let start = |step: &Step| step.start.min.max(end - duration(step).max);
        let ways = trail.ways_to(state).filter(|step| start(step) <= step.start.max.min(end - duration(step).min));
        // After a job that takes no time, a more urgent one cannot be due at the same tick, so those are avoided.
        let Some(step) = ways.min_by_key(|step| start(step) == end) else { break };
        (state, next_start) = (step.from, start(step));
        path.push(Dispatch {
            task: step.task as usize,
            number: step.number,
            start: next_start,
            duration: end - next_start,
        });
    }
    path
}

/// On several cores a path need not be a run, so this is a guess: every job on it starts late and takes long.
fn latest_path(streams: &[Stream], trail: &Trail, worst: &Worst) -> Vec<Dispatch> {
    let mut start = i64::MAX;
    let dispatch = |step: &Step| {
        let task = step.task as usize;
        start = start.clamp(step.start.min, step.start.max);
        Dispatch { task, number: step.number, start, duration: streams[task].duration.max }
    };
    std::iter::successors(trail.step(worst.step), |step| trail.step(step.from)).map(dispatch).collect()
}

fn write_path(streams: &[Stream], path: &[Dispatch], since: i64, script: &mut Script) {
    // A job is not ready before the one before it has ended.
    let mut last_ends: Vec<i64> = vec![0; streams.len()];
    let note_end = |job: &Dispatch| std::mem::replace(&mut last_ends[job.task], job.start + job.duration);
    let earlier_ends: Vec<i64> = path.iter().rev().map(note_end).collect();
    let mut first_ready = first_ready_after(streams, path, since, &last_ends);
    for (&Dispatch { task, number, start, duration }, &earlier_end) in path.iter().zip(earlier_ends.iter().rev()) {
        let (stream, id, index) = (&streams[task], TaskId::new(task), number as usize);
        let arrival = stream.arrival(number);
        let mut due = start.min(arrival + stream.jitter);
        if stream.can_tie {
            let rival = first_ready.entry(stream.class(arrival)).or_insert((i64::MAX, 0));
            due = due.min(rival.0 - i64::from(rival.1 < task)).max(arrival);
            *rival = (due.max(earlier_end), task).min(*rival);
        }
        if stream.jitter > 0 {
            script.values_mut(Kind::Jitter.of(id))[index] = due - arrival;
        }
        if duration < stream.duration.max {
            let durations = script.values_mut(Kind::Work.of(id));
            durations.resize(durations.len().max(index + 1), stream.duration.max);
            durations[index] = duration;
        }
    }
}

/// For each class, the job that wins a tie among those that the path leaves waiting: when it is ready, and its task.
fn first_ready_after(
    streams: &[Stream],
    path: &[Dispatch],
    since: i64,
    last_ends: &[i64],
) -> HashMap<Class, (i64, usize)> {
    let mut next_jobs: Vec<u32> = streams.iter().map(|stream| stream.jobs_before(since) as u32).collect();
    path.iter().for_each(|dispatch| next_jobs[dispatch.task] += 1);
    let mut first_ready = HashMap::new();
    for (task, (stream, number)) in streams.iter().zip(next_jobs).enumerate() {
        if stream.can_tie && stream.has_job(number) {
            let arrival = stream.arrival(number);
            let own = (last_ends[task].max(arrival + stream.jitter), task);
            first_ready.entry(stream.class(arrival)).and_modify(|first| *first = own.min(*first)).or_insert(own);
        }
    }
    first_ready
}
