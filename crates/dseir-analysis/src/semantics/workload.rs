//! Bounds on what a job does by itself, and on how much of a processor the jobs ask for.

use std::cell::OnceCell;
use std::ops::Range;

use dseir_model::intervals::{ALL, EMPTY, Evaluator, JobLength, NATURAL, Set, non_negative};
use dseir_model::system::{Arrivals, Expr, Features, Interval, Place, ResourceId, Step, System, Target, TaskId};

use super::ranges::{self, Ranges};

/// With these features, a job's work is that of its loads, and each job takes an arrival, and from every port as many
/// tokens as that `takes`. Clocks, windows and slices change when work is done, but not how much there is.
const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

/// Rates only fall from round to round, and each round's are sound, so a longer chain merely stays unbounded.
const RATE_ROUNDS: usize = 32;

/// The work in one system, given the ranges of its data.
pub struct Workload<'a> {
    system: &'a System,
    is_understood: bool,
    /// Found when a load first reads a variable.
    ranges: OnceCell<Ranges>,
}

/// The values that one task's expressions can read.
#[derive(Clone, Copy)]
struct InTask<'a>(&'a Workload<'a>, TaskId);

impl Evaluator for InTask<'_> {
    fn read(&self, place: Place, elements: Range<usize>) -> Interval {
        let Self(workload, task) = *self;
        let ranges = workload.ranges.get_or_init(|| Ranges::new(workload.system));
        let values = if let Place::Param(_) = place { &ranges.arguments } else { &ranges.values };
        let found = values[ranges.cells.at(task, place)][elements].iter().copied().fold(EMPTY, Set::hull);
        // A task that is never released has no arguments, but its loads are still worth showing.
        if found.is_empty() { ALL } else { found }
    }
}

/// The most that is asked of a processor in the long run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Utilisation {
    /// 1 is all of its capacity.
    pub share: f64,
    /// The tasks whose demand has no known bound, and is not in `share`.
    pub uncounted: Vec<TaskId>,
}

impl<'a> Workload<'a> {
    pub fn new(system: &'a System) -> Self {
        let features = system.features();
        let is_understood = features.is_within(UNDERSTANDS) && features.is_within(ranges::UNDERSTANDS);
        Self { system, is_understood, ranges: OnceCell::new() }
    }

    /// Holds the length of every job of the task.
    pub fn job_length(&self, task: TaskId) -> JobLength {
        if !self.is_understood {
            return JobLength::new(NATURAL, NATURAL);
        }
        JobLength::of(self.system, &self.system.tasks[task], |expr| self.quantity(task, expr))
    }

    fn quantity(&self, task: TaskId, expr: &Expr) -> Interval {
        non_negative(InTask(self, task).range(expr))
    }

    pub fn utilisation(&self, resource: ResourceId) -> Utilisation {
        let system = self.system;
        let mut total = Utilisation { share: 0.0, uncounted: Vec::new() };
        for (task, rate) in system.task_ids().zip(self.rates()) {
            let loads = system.tasks[task].loads.iter().filter(|load| load.resource == resource);
            let units: f64 = loads.map(|load| load.amount.unwrap_or(1) as f64).sum();
            match (units > 0.0 && rate > 0.0).then(|| self.job_length(task).work.max) {
                None | Some(0) => {}
                Some(ticks) if ticks == i64::MAX || rate.is_infinite() => total.uncounted.push(task),
                Some(ticks) => total.share += units * ticks as f64 * rate / system.resources[resource].capacity as f64,
            }
        }
        total
    }

    /// For each task, the most jobs a tick in the long run: no more than its timer and each of its ports can feed.
    fn rates(&self) -> Vec<f64> {
        let system = self.system;
        if !self.is_understood {
            return vec![f64::INFINITY; system.tasks.len()];
        }
        let own =
            system.tasks.iter().map(|task| match (task.timer.as_ref().map(|timer| timer.arrivals), task.separation) {
                (Some(Arrivals::Once), _) => 0.0,
                (Some(Arrivals::Periodic(Interval { min: gap, .. }) | Arrivals::Sporadic(gap)), _)
                | (None, Some(gap)) => 1.0 / gap as f64,
                (None, None) => f64::INFINITY,
            });
        let mut rates: Vec<f64> = own.collect();
        // For each port, the sender of each message to it, and the most tokens that the message brings from one job.
        let mut feeds: Vec<Vec<Vec<(TaskId, f64)>>> =
            system.tasks.iter().map(|task| vec![Vec::new(); task.ports.len()]).collect();
        for (sender, task) in system.task_ids().zip(&system.tasks) {
            let mut repeats = false;
            Step::walk(task.steps(), &mut |step| repeats |= matches!(step, Step::Repeat(..)));
            let messages = task.messages();
            for (index, message) in messages.iter().enumerate() {
                let is_edge = index >= messages.len() - task.edges.len();
                if let Target::Port(port) = message.target {
                    let count = message.count.as_ref().map_or(1, |count| self.quantity(sender, count).max);
                    let is_bounded = count < i64::MAX && (is_edge || !repeats);
                    feeds[message.task][port].push((sender, if is_bounded { count as f64 } else { f64::INFINITY }));
                }
            }
        }
        // Where one edge of the task itself is all that feeds a port, and gives back no more than a job takes, only the
        // `init` tokens ever go round.
        for (id, task) in system.task_ids().zip(&system.tasks) {
            for edge in task.edges.iter().filter(|edge| edge.task == id) {
                if let Target::Port(port) = edge.target
                    && let [(_, tokens)] = feeds[id][port][..]
                    && tokens <= task.ports[port].takes as f64
                {
                    let delay = edge.delay.as_ref().map_or(0, |delay| self.quantity(id, delay).min);
                    let lap = self.job_length(id).total.min.saturating_add(delay);
                    if lap > 0 {
                        let jobs = task.ports[port].init.len() as i64 / task.ports[port].takes;
                        rates[id] = rates[id].min(jobs as f64 / lap as f64);
                    }
                }
            }
        }
        for _ in 0..RATE_ROUNDS {
            for (task, ports) in feeds.iter().enumerate() {
                for (senders, port) in ports.iter().zip(&system.tasks[task].ports) {
                    let flow = |&(sender, tokens): &(TaskId, f64)| match tokens {
                        0.0 | f64::INFINITY => tokens,
                        _ => tokens * rates[sender],
                    };
                    rates[task] = rates[task].min(senders.iter().map(flow).sum::<f64>() / port.takes as f64);
                }
            }
        }
        rates
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::soundness::harness::system_of;

    fn with_sink(members: &str) -> System {
        system_of(&format!(
            "application A {{ lock bus;
               task Source {{ period 10; load CPU = 2; edge Sink.input = 0..9; }}
               task Sink(n: int) {{ port input binds n; {members} }} }}
             platform P {{ resource cpu: CPU; }}
             mapping M of A on P {{ scheduler os {{ CPU on cpu preemptive; }} map Source to os; map Sink to os; }}"
        ))
    }

    #[test]
    fn work_is_bounded_through_data_and_steps() {
        for (load, runs, with_sleeps) in [
            ("= 2 * n + 1;", (1, 19), (1, 19)),
            ("= if n > 3 then 4 else 1..2;", (1, 4), (1, 4)),
            ("= abs(n - 7) / 2 + n % 2;", (0, 4), (0, 4)),
            ("{ repeat 2..3 { lock bus { run 2; } sleep 1; } if n > 0 { run 5; } }", (4, 11), (6, 14)),
        ] {
            let length = Workload::new(&with_sink(&format!("load CPU {load}"))).job_length(TaskId(1));
            let found = [length.work, length.total];
            assert_eq!(found.map(|ticks| (ticks.min, ticks.max)), [runs, with_sleeps], "{load}");
        }
    }

    #[test]
    fn a_task_runs_as_often_as_it_is_fed() {
        let own_loop = "port turn init 0; edge Sink.turn delay 27;";
        let growing_loop = "port turn init 0; edge Sink.turn count 2 delay 27;";
        let loop_of_pairs = "port turn init 0 count 3 takes 2; edge Sink.turn count 2 delay 27;";
        for (edge, percent, uncounted) in [
            ("", 50.0, 0),
            ("edge Sink.input = n;", 20.0, 1),
            (own_loop, 30.0, 0),
            (growing_loop, 50.0, 0),
            (loop_of_pairs, 30.0, 0),
        ] {
            let found = Workload::new(&with_sink(&format!("load CPU = 3; {edge}"))).utilisation(ResourceId(0));
            assert_eq!(((found.share * 100.0).round(), found.uncounted.len()), (percent, uncounted));
        }
    }

    #[test]
    fn rates_multiply_by_count_and_divide_by_takes() {
        let system = system_of(
            "application A { task Scan { period 10; edge Filter.rows count 1..6; }
               task Filter { port rows takes 4; load CPU = 2; } } platform P { resource cpu: CPU; }
             mapping M of A on P { scheduler os { CPU on cpu; } map Filter to os; }",
        );
        assert_eq!((Workload::new(&system).utilisation(ResourceId(0)).share * 100.0).round(), 30.0);
    }
}
