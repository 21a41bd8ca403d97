//! The one rule for the tick of an import.
//!
//! A source speaks of real time, and a verdict of whole ticks. Call the longest time that divides all the times of a
//! design its grid. The grid itself is the tick where nothing new can happen between its points:
//!
//! - If no time is left to choose, there is one run, and all of it is on the grid.
//! - If tasks are independent and preemptive, less work delays nobody, and the worst arrivals coincide with other
//!   arrivals or with deadlines, which are on the grid. This needs equal priorities to have a fixed order of arrival.
//!
//! Elsewhere a job can get ahead of another by coming a moment earlier. That moment lasts a tick, so each such wait is
//! a tick shorter than in real time. A real miss exceeds its deadline by up to a whole step of the grid, so the grid
//! is cut into more ticks than a job can have such waits.

use std::collections::BTreeMap;

use super::{Design, Edge, Latency, Scheduler, Task, Timer};
use crate::import::{Time, gcd};

/// How far a divisor of the grid is looked for, before the tick becomes a nanosecond.
const MAX_PARTS: u128 = 10_000;

#[derive(Clone, Copy)]
pub(super) struct Tick {
    pub(super) length: Time,
    pub(super) grid: Time,
}

/// The error is a time that DSEIR cannot write.
pub(super) fn choose(design: &Design) -> Result<Tick, Time> {
    let limits = design.latencies.iter().map(|Latency { within, from: _, to: _, origin: _, doubts: _ }| *within);
    let mut divisor = 0;
    for time in design.tasks.iter().flat_map(times).chain(limits) {
        if !time.is_writable() {
            return Err(time);
        }
        divisor = gcd(divisor, time.0);
    }
    let grid = if divisor == 0 { Time::MS } else { Time(divisor) };
    let mut parts = (shortened_waits(design) as u128 + 1..MAX_PARTS).map(|parts| (parts, Time(grid.0 / parts)));
    let length = parts.find(|(parts, length)| grid.0.is_multiple_of(*parts) && length.is_writable());
    Ok(Tick { length: length.map_or(Time::NS, |(_, length)| length), grid })
}

fn times(task: &Task) -> Vec<Time> {
    let Task {
        timer,
        offset,
        jitter,
        work,
        edges,
        deadline,
        name: _,
        origin: _,
        group: _,
        any_phase: _,
        counters: _,
        ports: _,
        locks: _,
        scheduler: _,
        priority: _,
        doubts: _,
    } = task;
    let delays = edges.iter().map(|Edge { delay, task: _, port: _, condition: _, origin: _ }| *delay);
    let ends = delays.chain(*work).chain(timer.gaps()).flat_map(|range| [range.least, range.most]);
    ends.chain([*offset, *jitter]).chain(*deadline).collect()
}

fn chooses_arrivals(task: &Task) -> bool {
    let is_regular = match task.timer {
        Timer::None | Timer::Once | Timer::Period(_) => true,
        Timer::Between(range) => range.is_point(),
        Timer::Sporadic(_) => !task.ports.is_empty(),
    };
    !is_regular || task.any_phase || task.jitter > Time::ZERO
}

fn chooses_times(task: &Task) -> bool {
    chooses_arrivals(task) || task.edges.iter().map(|edge| edge.delay).chain(task.work).any(|range| !range.is_point())
}

/// How many waits of one job or chain can each be a tick too short. It is 0 only where the grid loses no miss.
fn shortened_waits(design: &Design) -> usize {
    // Laxities are compared at every tick, so even a single run changes with the tick.
    let has_laxities = design.schedulers.iter().any(|scheduler| scheduler.policy == "llf");
    if !has_laxities && !design.tasks.iter().any(chooses_times) {
        return 0;
    }
    let mut guests = vec![Vec::new(); design.resources.len()];
    for task in &design.tasks {
        if let Some(scheduler) = task.scheduler.map(|index| &design.schedulers[index]) {
            guests[scheduler.resource].push((task, scheduler));
        }
    }
    let has_tokens = design.tasks.iter().any(|task| !task.ports.is_empty());
    let waits = guests.iter().map(|guests| waits_on_processor(guests, has_tokens));
    // Only tokens carry a delay from one processor to the next.
    let on_processors = if has_tokens { waits.sum::<usize>().max(1) } else { waits.max().unwrap_or(0) };
    on_processors + design.locks.len()
}

/// One for a job that cannot be preempted, and one for a job that is as urgent and came first.
fn waits_on_processor(guests: &[(&Task, &Scheduler)], has_tokens: bool) -> usize {
    let (mut blocks, mut levels) = (false, BTreeMap::<_, Vec<&Task>>::new());
    for &(task, Scheduler { policy, preemptive, name: _, resource: _ }) in guests {
        blocks |= !preemptive || !matches!(*policy, "fixed" | "rate_monotonic" | "deadline_monotonic" | "edf");
        let period = task.timer.gaps().map(|gaps| gaps.least);
        let rank = match *policy {
            "rate_monotonic" => period,
            "deadline_monotonic" => task.deadline.or(period),
            // Whether some deadline is missed does not depend on the order of jobs that are due together.
            "edf" if task.deadline.or(period).is_some() && !has_tokens => continue,
            _ => None,
        };
        levels.entry((task.priority.unwrap_or(0), rank)).or_default().push(task);
    }
    let races = |level: &Vec<&Task>| level.len() > 1 && (has_tokens || level.iter().any(|task| chooses_arrivals(task)));
    usize::from(blocks && guests.len() > 1) + usize::from(levels.values().any(races))
}
