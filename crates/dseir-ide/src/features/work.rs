//! Bounds on what a job does by itself, and on how much of a processor the jobs ask for.

use dseir_analysis::Holder;
use dseir_model::system::{
    Arrivals, BinaryOp, Expr, ExprKind, Interval, Place, ResourceId, Step, Target, TaskId, UnaryOp, Work,
};

use super::ranges::{Ranges, hull};

const ANY: Interval = Interval::new(i64::MIN, i64::MAX);
const ZERO: Interval = Interval::point(0);

/// Rates only fall from round to round, and each round's are sound, so a longer chain merely stays unbounded.
const RATE_ROUNDS: usize = 32;

/// The work of one task's jobs. An upper end of `i64::MAX` is no bound.
pub(super) struct Job<'a> {
    pub(super) ranges: &'a Ranges<'a>,
    pub(super) task: TaskId,
}

impl Job<'_> {
    /// The ticks for which it runs, and with `sleeps` also those for which it sleeps.
    pub(super) fn ticks(&self, sleeps: bool) -> Interval {
        let system = &self.ranges.mapping.system;
        let each = system.tasks[self.task].loads.iter().map(|load| {
            let time = system.resources[load.resource].time;
            match &load.work {
                Work::Plain(amount) => product(self.amount(amount), time),
                Work::Steps(steps) => self.steps(steps, time, sleeps),
            }
        });
        each.fold(ZERO, |a, b| Interval::new(a.min.max(b.min), a.max.max(b.max)))
    }

    fn steps(&self, steps: &[Step], time: Interval, sleeps: bool) -> Interval {
        let inner = |steps| self.steps(steps, time, sleeps);
        let each = steps.iter().map(|step| match step {
            Step::Run(load) => product(self.amount(load), time),
            Step::Sleep(ticks) if sleeps => self.amount(ticks),
            Step::Lock(_, body) => inner(body),
            Step::Repeat(count, body) => product(self.amount(count), inner(body)),
            Step::If(_, then, otherwise) => hull(inner(then), inner(otherwise)),
            Step::Sleep(_) | Step::Wait(_) | Step::Send(_) | Step::Assign(_) => ZERO,
        });
        each.fold(ZERO, |a, b| corners(a, b, i64::saturating_add))
    }

    /// A negative one stops the run.
    fn amount(&self, expr: &Expr) -> Interval {
        let values = self.values(expr);
        Interval::new(values.min.max(0), values.max.max(0))
    }

    /// Holds every value of `expr`, or of its elements. Saturating is sound, since an overflow stops the run.
    fn values(&self, expr: &Expr) -> Interval {
        let any_of =
            |parts: &mut dyn Iterator<Item = &Expr>| parts.map(|it| self.values(it)).reduce(hull).unwrap_or(ANY);
        match &expr.kind {
            ExprKind::Value(value) => Interval::point(*value),
            ExprKind::Read(place) => {
                let holder = match *place {
                    Place::Param(param) => Holder::Param(self.task, param),
                    Place::Local(local) => Holder::Local(self.task, local),
                    Place::Global(global) => Holder::Global(global),
                };
                let elements = self.ranges.named(self.ranges.name_of(holder)).unwrap_or_default();
                elements.iter().flatten().copied().reduce(hull).unwrap_or(ANY)
            }
            ExprKind::Array(elements) => any_of(&mut elements.iter()),
            ExprKind::Index(parts) => self.values(&parts[0]),
            ExprKind::If(parts) => any_of(&mut parts[1..].iter()),
            ExprKind::Range(ends) => any_of(&mut ends.iter()),
            ExprKind::Dist(options) => any_of(&mut options.iter().map(|(value, _)| value)),
            ExprKind::Unary(op, operand) => {
                let values = self.values(operand);
                let negated = corners(ZERO, values, i64::saturating_sub);
                match op {
                    UnaryOp::Negate => negated,
                    UnaryOp::Abs => Interval::new(values.min.max(negated.min).max(0), values.max.max(negated.max)),
                    UnaryOp::Not => ANY,
                }
            }
            ExprKind::Binary(op, parts) => binary(*op, self.values(&parts[0]), self.values(&parts[1])),
            ExprKind::Predicate(_) => ANY,
        }
    }
}

fn binary(op: BinaryOp, a: Interval, b: Interval) -> Interval {
    match op {
        BinaryOp::Add => corners(a, b, i64::saturating_add),
        BinaryOp::Subtract => corners(a, b, i64::saturating_sub),
        BinaryOp::Multiply => product(a, b),
        BinaryOp::Divide if b.min > 0 => corners(a, b, i64::saturating_div),
        BinaryOp::Remainder if b.min > 0 => Interval::new(a.min.clamp(1 - b.max, 0), a.max.clamp(0, b.max - 1)),
        BinaryOp::Min => corners(a, b, i64::min),
        BinaryOp::Max => corners(a, b, i64::max),
        _ => ANY,
    }
}

fn product(a: Interval, b: Interval) -> Interval {
    corners(a, b, i64::saturating_mul)
}

/// The results of an operation that is monotonic in each argument.
fn corners(a: Interval, b: Interval, op: fn(i64, i64) -> i64) -> Interval {
    let results = [op(a.min, b.max), op(a.max, b.min), op(a.max, b.max)];
    results.into_iter().map(Interval::point).fold(Interval::point(op(a.min, b.min)), hull)
}

/// The most that is asked of a processor in the long run.
pub(super) struct Utilisation {
    /// 1 is all of its capacity.
    pub(super) share: f64,
    /// The tasks whose demand has no known bound, and is not in `share`.
    pub(super) uncounted: Vec<TaskId>,
}

pub(super) fn utilisation(ranges: &Ranges, resource: ResourceId) -> Utilisation {
    let system = &ranges.mapping.system;
    let mut total = Utilisation { share: 0.0, uncounted: Vec::new() };
    for (task, rate) in system.task_ids().zip(rates(ranges)) {
        let loads = system.tasks[task].loads.iter().filter(|load| load.resource == resource);
        let units: f64 = loads.map(|load| load.amount.unwrap_or(1) as f64).sum();
        match (units > 0.0 && rate > 0.0).then(|| Job { ranges, task }.ticks(false).max) {
            None | Some(0) => {}
            Some(ticks) if ticks == i64::MAX || rate.is_infinite() => total.uncounted.push(task),
            Some(ticks) => total.share += units * ticks as f64 * rate / system.resources[resource].capacity as f64,
        }
    }
    total
}

/// For each task, the most jobs a tick in the long run: no more than its timer and each of its ports can feed.
fn rates(ranges: &Ranges) -> Vec<f64> {
    let system = &ranges.mapping.system;
    let own =
        system.tasks.iter().map(|task| match (task.timer.as_ref().map(|timer| timer.arrivals), task.separation) {
            (Some(Arrivals::Once), _) => 0.0,
            (Some(Arrivals::Periodic(Interval { min: gap, .. }) | Arrivals::Sporadic(gap)), _) | (None, Some(gap)) => {
                1.0 / gap as f64
            }
            (None, None) => f64::INFINITY,
        });
    let mut rates: Vec<f64> = own.collect();
    // For each port, the sender of each message to it; `None` for a message that a job may repeat.
    let mut feeds: Vec<Vec<Vec<Option<TaskId>>>> =
        system.tasks.iter().map(|task| vec![Vec::new(); task.ports.len()]).collect();
    for (sender, task) in system.task_ids().zip(&system.tasks) {
        let mut repeats = false;
        Step::walk(task.steps(), &mut |step| repeats |= matches!(step, Step::Repeat(..)));
        let messages = task.messages();
        for (index, message) in messages.iter().enumerate() {
            let is_edge = index >= messages.len() - task.edges.len();
            if let Target::Port(port) = message.target {
                feeds[message.task][port].push((is_edge || !repeats).then_some(sender));
            }
        }
    }
    // Where one edge of the task itself is all that feeds a port, only the `init` tokens ever go round.
    for (id, task) in system.task_ids().zip(&system.tasks) {
        for edge in task.edges.iter().filter(|edge| edge.task == id) {
            if let Target::Port(port) = edge.target
                && feeds[id][port].len() == 1
            {
                let job = Job { ranges, task: id };
                let delay = edge.delay.as_ref().map_or(0, |delay| job.amount(delay).min);
                let lap = job.ticks(true).min.saturating_add(delay);
                if lap > 0 {
                    rates[id] = rates[id].min(task.ports[port].init.len() as f64 / lap as f64);
                }
            }
        }
    }
    for _ in 0..RATE_ROUNDS {
        for (task, ports) in feeds.iter().enumerate() {
            for senders in ports {
                let inflow: f64 = senders.iter().map(|sender| sender.map_or(f64::INFINITY, |it| rates[it])).sum();
                rates[task] = rates[task].min(inflow);
            }
        }
    }
    rates
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::with;
    use crate::fixture::model;

    #[test]
    fn work_is_bounded_through_data_and_steps() {
        for (load, runs, with_sleeps) in [
            ("= 2 * n + 1;", (1, 19), (1, 19)),
            ("= if n > 3 then 4 else 1..2;", (1, 4), (1, 4)),
            ("= abs(n - 7) / 2 + n % 2;", (0, 4), (0, 4)),
            ("{ repeat 2..3 { lock bus { run 2; } sleep 1; } if n > 0 { run 5; } }", (4, 11), (6, 14)),
        ] {
            let model = model(&with(&format!("load CPU {load}"), "map Sink to os;"));
            let ranges = Ranges::new(&model.compiled().mappings[0]);
            let found = [false, true].map(|sleeps| Job { ranges: &ranges, task: TaskId(1) }.ticks(sleeps));
            assert_eq!(found.map(|ticks| (ticks.min, ticks.max)), [runs, with_sleeps], "{load}");
        }
    }

    #[test]
    fn a_task_runs_as_often_as_it_is_fed() {
        let own_loop = "port turn init 0; edge Sink.turn delay 27;";
        for (edge, percent, uncounted) in [("", 50.0, 0), ("edge Sink.input = n;", 20.0, 1), (own_loop, 30.0, 0)] {
            let model = model(&with(&format!("load CPU = 3; {edge}"), "map Sink to os;"));
            let found = utilisation(&Ranges::new(&model.compiled().mappings[0]), ResourceId(0));
            assert_eq!(((found.share * 100.0).round(), found.uncounted.len()), (percent, uncounted));
        }
    }
}
