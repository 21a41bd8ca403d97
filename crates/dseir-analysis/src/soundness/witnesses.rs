//! Checks that each run in a report is well formed, and shows what the report says.

use dseir_model::system::{Arrivals, Measure, Property, System, Task, TaskId, Work};

use crate::semantics::run::{Activity, Job, Run, Segment};

use crate::results::report::{Answer, Outcome, Report};

type Objection = Result<(), &'static str>;

fn require(holds: bool, objection: &'static str) -> Objection {
    if holds { Ok(()) } else { Err(objection) }
}

pub(super) fn verify(system: &System, report: &Report) -> Result<(), String> {
    for (fault, witness) in &report.faults {
        let run = witness.run();
        let verdict = require(run.fault.as_ref() == Some(fault), "another fault").and(is_possible(system, &run));
        verdict.map_err(|objection| format!("the run of {fault:?} has {objection}: {run:?}"))?;
    }
    for (goal, answer) in report.tasks.iter().chain(&report.properties).enumerate() {
        let property = goal.checked_sub(system.tasks.len()).map(|index| &system.properties[index]);
        let witnessed = if matches!(property, Some(Property::Possible(_))) { Outcome::Holds } else { Outcome::Fails };
        let Some(run) = answer.witness.as_ref().map(|witness| witness.run()) else {
            require(answer.outcome != witnessed && answer.worst_seen.is_none(), "an answer without a run")?;
            continue;
        };
        let verdict = is_possible(system, &run).and_then(|()| shows(&run, goal, property, answer));
        verdict.map_err(|objection| format!("the run of goal {goal} has {objection}: {run:?}"))?;
    }
    Ok(())
}

fn shows(run: &Run, goal: usize, property: Option<&Property>, answer: &Answer) -> Objection {
    let job = run.focus.map(|job| &run.jobs[job]);
    let (task, limit) = match property {
        None => (TaskId::new(goal), job.and_then(|job| job.deadline)),
        Some(Property::Latency { to, within, .. }) => (*to, Some(*within)),
        Some(Property::Eventually { .. }) if answer.outcome != Outcome::Fails => {
            return require(run.since.map(|since| run.end - since) == answer.worst_seen, "another worst case");
        }
        Some(Property::Eventually { within, .. }) => {
            let has_waited = run.since.zip(*within).is_some_and(|(since, within)| run.end - since >= within);
            return require(has_waited || run.repeats_from.is_some(), "no wait that is too long");
        }
        Some(property @ (Property::Chain(_) | Property::Throughput { .. })) => {
            return shows_stream(run, property, answer);
        }
        Some(Property::Always(_) | Property::Possible(_)) => return Ok(()),
    };
    let (job, since) = job.filter(|job| job.task == task).zip(run.since).ok_or("no job of the task in focus")?;
    require(property.is_some() || since == job.arrival, "a response time that does not start at the arrival")?;
    if answer.outcome != Outcome::Fails {
        return require(job.ended.map(|ended| ended - since) == answer.worst_seen, "another worst case");
    }
    let never_ends = job.ended.is_none() && (run.repeats_from.is_some() || run.fault.is_some());
    require(limit.is_some_and(|limit| never_ends || job.ended.unwrap_or(run.end) - since > limit), "no late job")
}

/// The measurements of a chain are worked out anew from its writes, and those of a throughput from the ends of its jobs.
fn shows_stream(run: &Run, property: &Property, answer: &Answer) -> Objection {
    // Each measurement as the tick at which it begins, and that at which it ends, if it does.
    let spans: Vec<(i64, Option<i64>)> = match property {
        Property::Chain(chain) => {
            let writes = run.accesses.iter().filter(|it| it.is_write && it.position + 1 == chain.tasks.len());
            let mut writes: Vec<(i64, i64)> = writes.filter_map(|write| Some((write.sample?, write.at))).collect();
            if chain.measure == Measure::Age {
                writes.iter().map(|&(sample, at)| (sample, Some(at))).collect()
            } else {
                writes.dedup_by(|next, latest| next.0 <= latest.0);
                (0..writes.len()).map(|index| (writes[index].0, writes.get(index + 1).map(|next| next.1))).collect()
            }
        }
        Property::Throughput { task, jobs, .. } => {
            let mut ends: Vec<i64> =
                run.jobs.iter().filter(|job| job.task == *task).flat_map(|job| job.ended).collect();
            ends.sort_unstable();
            (0..ends.len()).map(|index| (ends[index], ends.get(index + *jobs as usize).copied())).collect()
        }
        _ => return Err("no chain or throughput"),
    };
    if answer.outcome != Outcome::Fails && answer.worst_seen.is_none() {
        return require(run.repeats_from.is_some(), "no measurement and no stall");
    }
    if answer.outcome != Outcome::Fails {
        let is_worst = |&(from, to): &(i64, Option<i64>)| to.is_some_and(|to| Some(to - from) == answer.worst_seen);
        return require(spans.iter().any(is_worst), "another worst case");
    }
    let is_late = |&(from, to): &(i64, Option<i64>)| Some(to.unwrap_or(run.end) - from) > property.within();
    require(spans.iter().any(is_late) || run.repeats_from.is_some(), "no late measurement and no stall")
}

fn is_possible(system: &System, run: &Run) -> Objection {
    require(run.jobs.is_sorted_by_key(|job| job.arrival), "jobs out of order")?;
    require(run.segments.is_sorted_by_key(|segment| segment.from), "segments out of order")?;
    require(run.tokens.is_sorted_by_key(|token| token.sent), "tokens out of order")?;
    require(run.tokens.iter().all(|token| token.sent <= token.delivered.min(run.end)), "a token from the future")?;
    require(run.repeats_from.is_none_or(|from| from <= run.end), "a loop after its end")?;
    names_the_right_declarations(system, run)?;
    let mut segments = vec![Vec::new(); run.jobs.len()];
    run.segments.iter().for_each(|segment| segments[segment.job].push(segment));
    let mut previous = vec![None; system.tasks.len()];
    // Under `from arrival`, an unordered port may serve a later arrival first.
    let mut jobs: Vec<_> = run.jobs.iter().zip(&segments).collect();
    jobs.sort_by_key(|(job, _)| system.tasks[job.task].from_arrival.then_some(job.number));
    for (job, segments) in jobs {
        if let Some(previous) = previous[job.task].replace(job) {
            follows(&system.tasks[job.task], previous, job)?;
        }
        is_accounted_for(system, job, segments, run.end)?;
    }
    keeps_to_the_windows(system, run)?;
    fits_the_processors(system, run)
}

fn keeps_to_the_windows(system: &System, run: &Run) -> Objection {
    run.segments.iter().try_for_each(|segment| {
        let scheduler = system.tasks[run.jobs[segment.job].task].scheduler;
        let closures = run.closures.iter().filter(|closure| Some(closure.scheduler) == scheduler);
        let closed: i64 = closures.map(|it| (it.to.min(segment.to) - it.from.max(segment.from)).max(0)).sum();
        match segment.activity {
            Activity::Running | Activity::Ready => require(closed == 0, "a job that can run outside its windows"),
            Activity::OutsideWindow => require(closed == segment.to - segment.from, "a job kept from an open window"),
            Activity::Blocked { .. } | Activity::Sleeping | Activity::Waiting(_) => Ok(()),
        }
    })
}

/// A run is made on one part, and must be told in the ids of the whole system.
fn names_the_right_declarations(system: &System, run: &Run) -> Objection {
    for token in &run.tokens {
        let messages = system.tasks[token.sender].messages();
        let is_written = messages.iter().any(|sent| (sent.task, sent.target) == (token.receiver, token.target));
        require(is_written, "a token that its sender cannot send")?;
    }
    run.segments.iter().try_for_each(|segment| {
        let Activity::Blocked { lock, by } = segment.activity else { return Ok(()) };
        let (blocked, holder) = (system.tasks[run.jobs[segment.job].task].locks(), system.tasks[by].locks());
        require(!holder.is_empty() && (blocked.contains(&lock) || holder.contains(&lock)), "a lock of other tasks")
    })
}

fn follows(task: &Task, previous: &Job, job: &Job) -> Objection {
    require(previous.number < job.number, "job numbers out of order")?;
    let is_after = |released| previous.ended.is_some_and(|ended| ended <= released);
    require(job.released.is_none_or(is_after), "two jobs of one task at a time")?;
    let (least, greatest) = match task.timer.as_ref().map(|timer| timer.arrivals) {
        Some(Arrivals::Periodic(gap)) => (gap.min, if task.guard.is_some() { i64::MAX } else { gap.max }),
        Some(Arrivals::Sporadic(gap)) => (gap, i64::MAX),
        Some(Arrivals::Once) => return Err("two jobs of `once`"),
        None => (task.separation.unwrap_or(0), i64::MAX),
    };
    let is_next = previous.number + 1 == job.number;
    let begin = |job: &Job| job.released.filter(|_| task.from_arrival).unwrap_or(job.arrival);
    require(!is_next || (least..=greatest).contains(&(begin(job) - begin(previous))), "a wrong gap between arrivals")
}

fn is_accounted_for(system: &System, job: &Job, segments: &[&Segment], end: i64) -> Objection {
    let Some(released) = job.released else { return require(segments.is_empty(), "work without a release") };
    let reached =
        segments.iter().try_fold(released, |at, segment| (segment.from == at && segment.to > at).then_some(segment.to));
    require(job.arrival <= released && reached == Some(job.ended.unwrap_or(end)), "segments that do not cover a job")?;
    let [load] = &system.tasks[job.task].loads[..] else { return Ok(()) };
    let (Work::Plain(size), time) = (&load.work, system.resources[load.resource].time) else { return Ok(()) };
    let running = segments.iter().filter(|segment| segment.activity == Activity::Running);
    let work: i64 = running.clone().map(|segment| segment.to - segment.from).sum();
    require(load.preemptive || running.count() <= 1, "a preemption that the route forbids")?;
    let least = if job.ended.is_some() { time.min } else { 0 };
    let is_within = size.constant_range().is_none_or(|size| (size.min * least..=size.max * time.max).contains(&work));
    require(is_within, "a duration outside the load")
}

fn fits_the_processors(system: &System, run: &Run) -> Objection {
    let mut changes = Vec::new();
    for segment in run.segments.iter().filter(|segment| segment.activity == Activity::Running) {
        let loads = system.tasks[run.jobs[segment.job].task].loads.iter();
        for load in loads.filter(|load| !system.resources[load.resource].is_store()) {
            let amount = load.amount.unwrap_or(1);
            changes.extend([(segment.from, amount, load.resource), (segment.to, -amount, load.resource)]);
        }
    }
    changes.sort_unstable();
    let mut used = vec![0; system.resources.len()];
    changes.into_iter().try_for_each(|(_, change, processor)| {
        used[processor] += change;
        require(used[processor] <= system.resources[processor].capacity, "more jobs running than cores")
    })
}
