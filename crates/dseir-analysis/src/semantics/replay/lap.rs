//! Decides whether a stretch of a run can be repeated for ever, although some queues are longer at its end.
//!
//! Suppose that two moments of a run have equal states but for their queues. The same choices then lead through the same
//! instants again, as long as the extra tokens and arrivals make no difference. They make none if:
//!
//! - The queue has no capacity, and never ran short during the lap. So no release waited for it.
//! - Each job gets the value that it got a lap before. See [`Queue::repeats_as`].
//! - Nothing in the queue has an age or a jitter that can steer the run.
//! - No assertion can fault on a larger `tokens(…)`. Tasks cannot read that number.
//!
//! A sporadic timer has its next arrival the same distance ahead at both moments, so it keeps arriving.

use dseir_model::system::{BinaryOp, Expr, ExprKind, Features, Order, PortId, Predicate, TaskId};

use super::{Chooser, Runner};
use crate::semantics::encoding::TickWriter;
use crate::semantics::fault::Unbounded;
use crate::semantics::machine::{FAR, Status, Tokens};
use crate::semantics::program::{Focus, Program};
use crate::semantics::uses;

/// With any other feature no queue may grow, so a lap must come back to the very same state.
const GROWTH_UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

/// A moment at which a lap may begin.
pub(crate) struct LapStart {
    pub(crate) tick: i64,
    behaviour: Focus,
    /// The ticks to each timer's next arrival. Comparing these first is much cheaper than encoding a state.
    phases: Vec<(TaskId, i64)>,
    growable: Vec<Growable>,
    state: Vec<u8>,
    queues: Vec<Queue>,
    jobs_ended: Vec<u64>,
}

/// A queue that may be longer after a lap: a port, or without one the backlog of a timer.
#[derive(Clone, Copy)]
struct Growable {
    task: TaskId,
    port: Option<PortId>,
}

/// The tokens of a queue, with only those cells that a run can tell apart.
struct Queue(Vec<Vec<i64>>);

impl LapStart {
    /// `None` if a timer has stopped for good, or the run is beyond the ticks that can be counted.
    pub(crate) fn at<C: Chooser>(runner: &mut Runner<C>) -> Option<Self> {
        let (program, tick) = (runner.machine.program, runner.now());
        let behaviour = Focus::behaviour(program);
        let growable = growable(program, &behaviour);
        let state = encode(runner, &behaviour, &growable)?;
        let machine = &mut runner.machine;
        machine.state.channels.iter_mut().for_each(|channel| channel.queue.reset_fewest());
        let phase = |task: TaskId| Some((task, machine.state.tasks[task].next_arrival? - tick));
        Some(Self {
            tick,
            phases: program.system.task_ids().filter_map(phase).collect(),
            queues: growable.iter().map(|queue| queue.contents(runner)).collect(),
            jobs_ended: runner.observed().iter().map(|observed| observed.ended).collect(),
            behaviour,
            growable,
            state,
        })
    }

    /// Whether the timers are where they were. If not, the run has not come round.
    pub(crate) fn is_in_phase<C: Chooser>(&self, runner: &Runner<C>) -> bool {
        let (tasks, now) = (&runner.machine.state.tasks, runner.now());
        now > self.tick && self.phases.iter().all(|&(task, phase)| tasks[task].next_arrival == now.checked_add(phase))
    }

    /// If the run since then can be repeated for ever, the jobs that then never end and the ports that grow.
    pub(crate) fn lap_to<C: Chooser>(&self, runner: &mut Runner<C>) -> Option<Vec<Unbounded>> {
        if !self.is_in_phase(runner) || encode(runner, &self.behaviour, &self.growable)? != self.state {
            return None;
        }
        // A task has a job at both moments or at neither, so it has released as many as it has ended.
        let jobs = |task: TaskId| (runner.observed()[task.index()].ended - self.jobs_ended[task]) as usize;
        let mut unbounded = Vec::new();
        for (&queue @ Growable { task, port }, before) in self.growable.iter().zip(&self.queues) {
            let length = queue.length(runner);
            if length < before.0.len()
                || (length > before.0.len() && !queue.never_ran_short(runner, before, jobs(task)))
            {
                return None;
            }
            let order = port.map_or(Order::Fifo, |port| runner.machine.program.system.tasks[task].ports[port].order);
            if !before.repeats_as(&queue.contents(runner), jobs(task) * queue.takes(runner.machine.program), order) {
                return None;
            }
            unbounded.extend(port.filter(|_| length > before.0.len()).map(|port| Unbounded::Port(task, port)));
        }
        let unfinished = unfinished_jobs(runner).filter(|&task| jobs(task) == 0);
        Some(unfinished.map(Unbounded::Job).chain(unbounded).collect())
    }

    pub(crate) fn size(&self) -> usize {
        self.state.len()
    }
}

/// The tasks that have a job.
pub(crate) fn unfinished_jobs<C: Chooser>(runner: &Runner<C>) -> impl Iterator<Item = TaskId> {
    let machine = &runner.machine;
    machine.program.system.task_ids().filter(|&task| machine.state.tasks[task].job.status != Status::Idle)
}

impl Growable {
    fn channel(self, program: &Program) -> Option<usize> {
        self.port.map(|port| program.tasks[self.task].channels.start + port.index())
    }

    fn takes(self, program: &Program) -> usize {
        self.port.map_or(1, |port| program.system.tasks[self.task].ports[port].takes as usize)
    }

    fn length<C: Chooser>(self, runner: &Runner<C>) -> usize {
        let state = &runner.machine.state;
        let backlog = state.tasks[self.task].arrivals.len();
        self.channel(runner.machine.program).map_or(backlog, |channel| state.channels[channel].queue.len())
    }

    fn contents<C: Chooser>(self, runner: &Runner<C>) -> Queue {
        let program = runner.machine.program;
        let (Some(port), Some(index)) = (self.port, self.channel(program)) else {
            return Queue(vec![Vec::new(); self.length(runner)]);
        };
        let (channel, tokens) = (&program.channels[index], &runner.machine.state.channels[index].queue);
        let is_read = !program.system.tasks[self.task].ports[port].pattern.is_empty();
        let cells = if is_read { 0 } else { channel.value_width }..channel.width();
        Queue((0..tokens.len()).map(|token| cells.clone().map(|cell| tokens.cell(token, cell)).collect()).collect())
    }

    fn never_ran_short<C: Chooser>(self, runner: &Runner<C>, before: &Queue, jobs: usize) -> bool {
        match self.channel(runner.machine.program) {
            Some(channel) => {
                runner.machine.state.channels[channel].queue.fewest() >= self.takes(runner.machine.program)
            }
            None => before.0.len() > jobs,
        }
    }
}

impl Queue {
    /// Whether every further lap offers the same tokens, if this one took `taken` of them and left `after`.
    fn repeats_as(&self, after: &Self, taken: usize, order: Order) -> bool {
        let (before, after) = (&self.0, &after.0);
        if before.len() == after.len() || after.first().is_some_and(Vec::is_empty) {
            return before.len() < after.len() || before == after;
        }
        match order {
            // Each lap appends the same tokens. So all tokens in turn must be those that this lap took, over and over.
            // Both sequences are periodic, so it is enough to compare them for the sum of their periods.
            Order::Fifo if taken < before.len() => {
                let appended = &after[before.len() - taken..];
                let in_turn = before.iter().chain(appended.iter().cycle()).take(after.len() + 2 * taken);
                in_turn.zip(before[..taken].iter().cycle()).all(|(token, first_time)| token == first_time)
            }
            Order::Fifo => false,
            // A further token offers nothing new if one of its value was there throughout.
            Order::Unordered => {
                let sorted = |tokens: &'_ [Vec<i64>]| {
                    let mut tokens = tokens.to_vec();
                    tokens.sort_unstable();
                    tokens
                };
                let (before, after) = (sorted(before), sorted(after));
                let count = |tokens: &[Vec<i64>], value| {
                    tokens.partition_point(|token| token <= value) - tokens.partition_point(|token| token < value)
                };
                before.iter().chain(&after).all(|value| {
                    let (then, now) = (count(&before, value), count(&after, value));
                    now == then || (now > then && then > taken)
                })
            }
        }
    }
}

fn growable(program: &Program, behaviour: &Focus) -> Vec<Growable> {
    let system = &program.system;
    let mut queues = Vec::new();
    for (id, task) in system.task_ids().zip(&system.tasks).filter(|_| program.features.is_within(GROWTH_UNDERSTANDS)) {
        let entry_steers = task.from_arrival && behaviour.ages[id].is_some();
        let may_grow = |&port: &PortId| {
            task.ports[port].capacity.is_none() && !entry_steers && !length_may_fault(program, id, port)
        };
        let ports = (0..task.ports.len()).map(PortId::new).filter(may_grow);
        queues.extend(ports.map(|port| Growable { task: id, port: Some(port) }));
        // A guard may skip arrivals, and then the jobs do not count them.
        let is_plain = task.timer.as_ref().is_some_and(|timer| timer.jitter == 0) && task.guard.is_none();
        queues.extend((is_plain && behaviour.ages[id].is_none()).then_some(Growable { task: id, port: None }));
    }
    queues
}

/// Whether an assertion reads the length of the port, and has an operator that can fail long before memory would run out.
fn length_may_fault(program: &Program, task: TaskId, port: PortId) -> bool {
    let may_fault = |claim: &Expr| {
        let can_fail = |part: &Expr| {
            matches!(
                part.kind,
                ExprKind::Index(_) | ExprKind::Binary(BinaryOp::Multiply | BinaryOp::Divide | BinaryOp::Remainder, _)
            )
        };
        claim.any(can_fail) && uses::predicates(claim).contains(&Predicate::Tokens(task, port))
    };
    program.system.properties.iter().flat_map(uses::property_exprs).any(may_fault)
}

/// The state without the contents of `growable`.
fn encode<C: Chooser>(runner: &mut Runner<C>, behaviour: &Focus, growable: &[Growable]) -> Option<Vec<u8>> {
    let (program, now) = (runner.machine.program, runner.now());
    let machine = &mut runner.machine;
    if machine.state.tasks.iter().any(|task| task.next_arrival >= Some(FAR)) {
        return None;
    }
    let (mut ports, mut backlogs) = (Vec::new(), Vec::new());
    for queue in growable {
        match queue.channel(program) {
            Some(channel) => ports.push((channel, Tokens::take(&mut machine.state.channels[channel].queue))),
            None => backlogs.push((queue.task, std::mem::take(&mut machine.state.tasks[queue.task].arrivals))),
        }
    }
    let mut bytes = Vec::new();
    let mut writer = TickWriter::new(&mut bytes, now);
    machine.encode(behaviour, &mut writer);
    let is_exact = !writer.has_clipped;
    ports.into_iter().for_each(|(channel, tokens)| machine.state.channels[channel].queue = tokens);
    backlogs.into_iter().for_each(|(task, arrivals)| machine.state.tasks[task].arrivals = arrivals);
    is_exact.then_some(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn repeats(before: &[i64], after: &[i64], taken: usize, order: Order) -> bool {
        let queue = |values: &[i64]| Queue(values.iter().map(|&value| vec![value]).collect());
        queue(before).repeats_as(&queue(after), taken, order)
    }

    #[test]
    fn a_fifo_must_offer_the_same_values_in_every_lap() {
        assert!(repeats(&[1, 2, 1], &[1, 2, 1, 2, 1], 2, Order::Fifo));
        assert!(repeats(&[7], &[7, 8], 0, Order::Fifo));
        assert!(!repeats(&[1, 1, 1], &[1, 1, 1, 2], 1, Order::Fifo));
        assert!(!repeats(&[1, 2, 1], &[1, 2, 1, 2], 2, Order::Fifo));
        assert!(!repeats(&[1, 2], &[2, 1], 1, Order::Fifo));
    }

    #[test]
    fn an_unordered_port_may_gain_only_values_that_it_never_lacked() {
        assert!(repeats(&[5, 5, 1], &[1, 5, 5, 5], 1, Order::Unordered));
        assert!(!repeats(&[5, 5, 1], &[1, 1, 5, 5], 1, Order::Unordered));
        assert!(!repeats(&[5, 5, 1], &[5, 5, 5, 5], 1, Order::Unordered));
    }
}
