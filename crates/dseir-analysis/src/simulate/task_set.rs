//! A short cut for the classic task set: independent timed tasks on processors of one core.
//!
//! It draws the same choices in the same order as the interpreter, so a seed gives the very same run in both. A test
//! holds it to that, and the interpreter alone replays a run that fails.

use std::cmp::Reverse;
use std::collections::binary_heap::PeekMut;
use std::collections::{BinaryHeap, VecDeque};

use dseir_model::system::{Arrivals, Features, Interval, Policy, Task, TaskId};

use super::random::RandomChooser;
use super::stepper::Stepper;
use crate::semantics::budget::Quota;
use crate::semantics::machine::{FAR, Kind, Note};
use crate::semantics::program::{Goal, Program, TaskLayout};
use crate::semantics::replay::{Chooser, Ending};

pub(super) struct TaskSet {
    tasks: Vec<PlainTask>,
    resources: usize,
}

struct PlainTask {
    arrivals: Arrivals,
    offset: Interval,
    duration: Interval,
    deadline: Option<i64>,
    priority: i64,
    by_deadline: bool,
    processor: usize,
    is_preemptive: bool,
}

const UNDERSTANDS: Features = {
    use dseir_model::system::Feature::*;
    Features::of(&[Period, PeriodRange, Sporadic, Once, Offset, OffsetChoice, Deadline])
        .with(&[PlainLoad, Range, Preemptive, NonPreemptive, Amount, ResourceTime])
        .with(&[FixedPriority, RateMonotonic, DeadlineMonotonic, Edf])
};

/// Each instant looks at every resource, which the interpreter need not.
const MOST_RESOURCES: usize = 16;

impl TaskSet {
    pub(super) fn of(program: &Program) -> Option<Self> {
        let system = &program.system;
        if !program.features.is_within(UNDERSTANDS) || system.resources.len() > MOST_RESOURCES {
            return None;
        }
        let plain = |(task, layout)| PlainTask::of(task, layout);
        let tasks = system.tasks.iter().zip(&program.tasks).map(plain).collect::<Option<_>>()?;
        Some(Self { tasks, resources: system.resources.len() })
    }

    pub(super) fn run<'a>(&'a self, chooser: RandomChooser<'a>) -> TaskSetRun<'a> {
        TaskSetRun {
            tasks: &self.tasks,
            chooser,
            now: 0,
            has_started: false,
            ending: None,
            agenda: BinaryHeap::new(),
            backlogs: vec![VecDeque::new(); self.tasks.len()],
            cores: vec![Core::default(); self.resources],
            beginning: Vec::new(),
            notes: Vec::new(),
        }
    }
}

impl PlainTask {
    fn of(task: &Task, layout: &TaskLayout) -> Option<Self> {
        let timer = task.timer.as_ref()?;
        let claim = layout.claims.first().filter(|claim| claim.amount == 1)?;
        let is_countable = |time: &i64| (0..FAR).contains(time);
        Some(Self {
            arrivals: timer.arrivals,
            offset: timer.offset.constant_range().filter(|offset| is_countable(&offset.min))?,
            duration: layout.constant_duration.filter(|duration| duration.min > 0)?,
            deadline: task.deadline.as_ref().map_or(Some(None), |it| it.constant().filter(is_countable).map(Some))?,
            priority: task.priority.constant()?,
            by_deadline: layout.policy == Policy::Edf,
            processor: claim.processor.index(),
            is_preemptive: claim.preemptive,
        })
    }
}

/// The least is the most urgent.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Job {
    priority: Reverse<i64>,
    due: i64,
    released: i64,
    task: usize,
    /// The ticks that it still needs. `None` until it first runs.
    left: Option<i64>,
}

#[derive(Clone, Default)]
struct Core {
    /// With the tick at which it would end.
    running: Option<(Job, i64)>,
    ready: BinaryHeap<Reverse<Job>>,
}

pub(super) struct TaskSetRun<'a> {
    tasks: &'a [PlainTask],
    chooser: RandomChooser<'a>,
    now: i64,
    has_started: bool,
    ending: Option<Ending>,
    /// Each task's next arrival.
    agenda: BinaryHeap<Reverse<(i64, usize)>>,
    /// For each task, the arrivals that have not ended. The first is its job's.
    backlogs: Vec<VecDeque<i64>>,
    /// One for each resource.
    cores: Vec<Core>,
    /// The tasks whose jobs get their first tick.
    beginning: Vec<usize>,
    notes: Vec<Note<i64>>,
}

impl TaskSetRun<'_> {
    fn start(&mut self) {
        for (index, task) in self.tasks.iter().enumerate() {
            let first = match task.arrivals {
                Arrivals::Sporadic(_) => self.sporadic_arrival(index, task.offset.min),
                Arrivals::Periodic(_) | Arrivals::Once => Some(self.after(Kind::Offset, index, task.offset)),
            };
            let next = if first == Some(0) { self.arrive(index) } else { first };
            self.agenda.extend(next.map(|at| Reverse((at, index))));
        }
    }

    #[inline]
    fn after(&mut self, kind: Kind, task: usize, range: Interval) -> i64 {
        self.now.saturating_add(self.chooser.choose(kind.of(TaskId::new(task)), range)).min(FAR)
    }

    #[inline]
    fn sporadic_arrival(&mut self, task: usize, least: i64) -> Option<i64> {
        Some(self.after(Kind::Gap, task, Interval::new(least, least.max(FAR)))).filter(|&at| at < FAR)
    }

    /// Returns the task's next arrival.
    #[inline]
    fn arrive(&mut self, task: usize) -> Option<i64> {
        self.backlogs[task].push_back(self.now);
        if self.backlogs[task].len() == 1 {
            self.release(task, self.now);
        }
        match self.tasks[task].arrivals {
            Arrivals::Periodic(gap) => Some(self.after(Kind::Gap, task, gap)),
            Arrivals::Sporadic(least) => self.sporadic_arrival(task, least),
            Arrivals::Once => None,
        }
    }

    #[inline]
    fn release(&mut self, index: usize, arrival: i64) {
        let task = &self.tasks[index];
        let due = task.deadline.filter(|_| task.by_deadline).map_or(i64::MAX, |deadline| arrival + deadline);
        let job = Job { priority: Reverse(task.priority), due, released: self.now, task: index, left: None };
        self.cores[task.processor].ready.push(Reverse(job));
    }

    #[inline]
    fn end_jobs(&mut self) {
        for core in 0..self.cores.len() {
            let Some((Job { task, .. }, _)) = self.cores[core].running.take_if(|(_, end)| *end == self.now) else {
                continue;
            };
            let (since, limit) = (self.backlogs[task].pop_front(), self.tasks[task].deadline);
            self.notes.extend(since.map(|since| Note::Measured { goal: task, since, limit }));
            if let Some(&arrival) = self.backlogs[task].front() {
                self.release(task, arrival);
            }
        }
    }

    #[inline]
    fn take_arrivals(&mut self) {
        while let Some(&Reverse((_, task))) = self.agenda.peek().filter(|first| first.0.0 == self.now) {
            match (self.arrive(task), self.agenda.peek_mut()) {
                (Some(next), Some(mut first)) => first.0.0 = next,
                (_, first) => _ = first.map(PeekMut::pop),
            }
        }
    }

    #[inline]
    fn dispatch(&mut self) {
        for core in &mut self.cores {
            let Some(mut first) = core.ready.peek_mut() else { continue };
            let Reverse(job) = match core.running {
                None => PeekMut::pop(first),
                Some((running, end)) if self.tasks[running.task].is_preemptive && first.0 < running => {
                    std::mem::replace(&mut *first, Reverse(Job { left: Some(end - self.now), ..running }))
                }
                Some(_) => continue,
            };
            core.running = Some((job, self.now.saturating_add(job.left.unwrap_or(0))));
            self.beginning.extend(job.left.is_none().then_some(job.task));
        }
        self.beginning.sort_unstable();
        for index in 0..self.beginning.len() {
            let task = self.beginning[index];
            let chosen = self.after(Kind::Work, task, self.tasks[task].duration);
            if let Some((_, end)) = &mut self.cores[self.tasks[task].processor].running {
                *end = chosen;
            }
        }
        self.beginning.clear();
    }
}

impl Stepper for TaskSetRun<'_> {
    #[inline]
    fn step(&mut self, _: &mut Quota) {
        self.notes.clear();
        if std::mem::replace(&mut self.has_started, true) {
            let ends = self.cores.iter().filter_map(|core| Some(core.running?.1));
            match ends.chain(self.agenda.peek().map(|first| first.0.0)).min() {
                None => return self.ending = Some(Ending::Repeats(self.now)),
                Some(FAR..) => return (self.now, self.ending) = (FAR, Some(Ending::CutOff)),
                Some(next) => self.now = next,
            }
            self.end_jobs();
            self.take_arrivals();
        } else {
            self.start();
        }
        self.dispatch();
    }

    fn now(&self) -> i64 {
        self.now
    }

    fn ending(&self) -> Option<&Ending> {
        self.ending.as_ref()
    }

    fn notes(&self) -> &[Note<i64>] {
        &self.notes
    }

    #[inline]
    fn levels(&self, levels: &mut Vec<i64>) {
        levels.clear();
        levels.extend(self.cores.iter().map(|core| i64::from(core.running.is_some())));
    }

    fn pending(&self, mut visit: impl FnMut(Goal, i64, Option<i64>)) {
        for (goal, (task, backlog)) in self.tasks.iter().zip(&self.backlogs).enumerate() {
            backlog.front().into_iter().for_each(|&since| visit(goal, since, task.deadline));
        }
    }

    fn settled(&self, _: Goal) -> Option<i64> {
        None
    }
}
