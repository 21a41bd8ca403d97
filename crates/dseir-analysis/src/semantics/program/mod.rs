//! A system laid out for the interpreter: offsets, flat code, and the static facts that keep its states small.

mod code;
mod focus;
mod groups;
mod layout;
mod merging;
mod stamps;
mod timetable;

use std::sync::OnceLock;

use dseir_model::system::{
    Arrivals, ClockId, Features, Interval, LockId, Measure, Policy, Property, PropertyId, ResourceId, System, Task,
    TaskId,
};

use crate::semantics::ranges::Ranges;
pub(crate) use code::Op;
pub(crate) use focus::Focus;
pub(crate) use stamps::{ChainLayout, ChainPlace, Sink, Source, Stamp};
pub(crate) use timetable::Timetable;

/// A task's deadline or a property: one thing to decide. Tasks come first.
pub(crate) type Goal = usize;

#[derive(Debug)]
pub(crate) struct Program {
    pub(crate) system: System,
    pub(crate) features: Features,
    pub(crate) tasks: Vec<TaskLayout>,
    pub(crate) channels: Vec<Channel>,
    pub(crate) groups: Vec<Group>,
    pub(crate) timetables: Vec<Timetable>,
    /// One for each property.
    pub(crate) chains: Vec<ChainLayout>,
    /// Whether it has a chain or a throughput, for which a search marks one tick.
    pub(crate) can_mark: bool,
    /// Where each global variable starts in memory. They come first, and take `global_cells`.
    pub(crate) globals: Vec<usize>,
    pub(crate) global_cells: usize,
    pub(crate) memory_cells: usize,
    pub(crate) stamp_cells: usize,
    /// For each global variable, the tasks that a change to it may release.
    pub(crate) global_readers: Vec<Vec<TaskId>>,
    /// Whether an assertion can change its value between events.
    pub(crate) asserts_on_sched: bool,
    /// Whether some timer, here or in another part of the mapping, arrives for ever.
    pub(crate) endless: bool,
    /// The longest period, deadline, offset or bound that is written as a constant; at least 1.
    pub(crate) time_scale: i64,
    ranges: OnceLock<Ranges>,
}

/// Memory holds a task's variables at `kept`, and its job's parameters, counters and stores at `job`.
#[derive(Debug, Default)]
pub(crate) struct TaskLayout {
    pub(crate) kept: std::ops::Range<usize>,
    pub(crate) job: std::ops::Range<usize>,
    pub(crate) locals: Vec<usize>,
    pub(crate) params: Vec<usize>,
    pub(crate) param_cells: std::ops::Range<usize>,
    /// Parameter cells that nothing reads after the release.
    pub(crate) dead_cells: Vec<usize>,
    pub(crate) stores: Vec<StoreSlot>,
    pub(crate) claims: Vec<Claim>,
    pub(crate) code: Vec<Op>,
    /// The processor of its steps, or else its first one.
    pub(crate) processor: Option<ResourceId>,
    pub(crate) preemptible: bool,
    pub(crate) policy: Policy,
    /// Its ports' channels, then its events'.
    pub(crate) channels: std::ops::Range<usize>,
    /// What its tokens carry. Its job keeps them from `first_stamp` on.
    pub(crate) stamps: Vec<Stamp>,
    pub(crate) first_stamp: usize,
    pub(crate) places: Vec<ChainPlace>,
    /// Whether its jobs read and write for some chain, as they do not under `let`.
    pub(crate) jobs_sample: bool,
    pub(crate) throughputs: Vec<PropertyId>,
    pub(crate) timetable: Option<usize>,
    pub(crate) slice: Option<i64>,
    pub(crate) group: usize,
    /// Whether its place in the group's order fails to say when it became ready.
    pub(crate) ranked: bool,
    /// Whether `sched` or `llf` looks at its worst-case remaining work.
    pub(crate) keeps_worst: bool,
    /// Whether a job that has started can be told from a fresh one only by the work that it has left.
    pub(crate) forgets_start: bool,
    pub(crate) keeps_finished: bool,
    /// Whether it has a deadline that counts from the release, and so leaves out the time that tokens wait.
    pub(crate) deadline_omits_queueing: bool,
    /// The job of it that `sched` adds, if that looks at its processor.
    pub(crate) fresh: Option<FreshJob>,
    /// The duration of its jobs, if every load is a constant range on a processor.
    pub(crate) constant_duration: Option<Interval>,
    pub(crate) rhythm: Rhythm,
}

/// How a timer's arrivals lie to each other and to those of other timers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Rhythm {
    #[default]
    Free,
    /// Known distances apart, from an unknown phase.
    Own,
    /// At known distances from the unknown phase of this clock.
    Clock(ClockId),
    /// At known ticks.
    Shared,
}

/// The units that a job needs of a store are at `cell`, and those that it holds at `cell + 1`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StoreSlot {
    pub(crate) store: ResourceId,
    pub(crate) cell: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Claim {
    pub(crate) processor: ResourceId,
    pub(crate) amount: i64,
    pub(crate) preemptive: bool,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FreshJob {
    pub(crate) worst: i64,
    pub(crate) priority: i64,
    pub(crate) deadline: Option<i64>,
}

/// A port or an event. A token is its value, then its units of each of `stores`.
#[derive(Debug)]
pub(crate) struct Channel {
    pub(crate) task: TaskId,
    pub(crate) is_event: bool,
    pub(crate) value_width: usize,
    pub(crate) stores: Vec<ResourceId>,
    pub(crate) stamp_count: usize,
    /// Whether a token has the tick at which it entered the port, after its stamps.
    pub(crate) keeps_entry: bool,
    /// Whether the order of its tokens can never be seen, so that they may be kept sorted.
    pub(crate) sorted: bool,
}

impl Channel {
    pub(crate) fn width(&self) -> usize {
        self.value_width + self.stores.len()
    }
}

/// Tasks whose order of dispatch matters to each other. Group 0 holds the control tasks.
#[derive(Debug, Default)]
pub(crate) struct Group {
    pub(crate) processors: Vec<ResourceId>,
    pub(crate) locks: Vec<LockId>,
    /// Whether no job can start or resume once its processors are all taken.
    pub(crate) stops_when_full: bool,
    /// Whether running changes a job's urgency.
    pub(crate) drifts: bool,
    /// Whether a lock can raise a job among those of another priority.
    pub(crate) raises: bool,
    pub(crate) ranked: Vec<TaskId>,
}

pub(crate) const CONTROL_GROUP: usize = 0;

impl Program {
    /// `endless_elsewhere` says that time brings events for ever in another part of the same mapping.
    pub(crate) fn new(system: System, endless_elsewhere: bool) -> Self {
        let mut program = layout::lay_out(system);
        program.endless |= endless_elsewhere;
        if program.merges_states() {
            merging::allow(&mut program);
        }
        groups::assign(&mut program);
        timetable::assign(&mut program);
        program
    }

    pub(crate) fn merges_states(&self) -> bool {
        self.features.is_within(merging::UNDERSTANDS)
    }

    /// Found when first asked for, and cached with the program.
    pub(crate) fn ranges(&self) -> &Ranges {
        self.ranges.get_or_init(|| Ranges::new(&self.system))
    }

    pub(crate) fn goal_count(&self) -> usize {
        self.tasks.len() + self.system.properties.len()
    }

    pub(crate) fn property_goal(&self, property: PropertyId) -> Goal {
        self.tasks.len() + property.index()
    }

    /// Whether the goal fails if a first write, or a first end of a job, never comes.
    pub(crate) fn awaits_first(&self, goal: Goal) -> bool {
        match self.property(goal) {
            Some(Property::Chain(chain)) => chain.measure == Measure::Reaction,
            Some(Property::Throughput { .. }) => true,
            None
            | Some(
                Property::Latency { .. } | Property::Always(_) | Property::Possible(_) | Property::Eventually { .. },
            ) => false,
        }
    }

    /// Whether the goal has a wait without a limit, which only a run that repeats can show to be endless.
    pub(crate) fn has_unlimited_wait(&self, goal: Goal) -> bool {
        self.awaits_first(goal) || matches!(self.property(goal), Some(Property::Eventually { within: None, .. }))
    }

    /// The property that a goal stands for, unless it is a task.
    pub(crate) fn property(&self, goal: Goal) -> Option<&Property> {
        self.system.properties.get(goal.checked_sub(self.tasks.len())?)
    }
}

impl Rhythm {
    /// Numbers the rhythms that several timers can share.
    pub(crate) fn anchor(self) -> Option<usize> {
        match self {
            Self::Free | Self::Own => None,
            Self::Shared => Some(0),
            Self::Clock(clock) => Some(1 + clock.index()),
        }
    }

    /// That of ticks at known distances from a clock's phase.
    pub(crate) fn on_clock(system: &System, clock: Option<ClockId>) -> Self {
        clock
            .filter(|&clock| !system.clocks[clock].phase.is_some_and(Interval::is_point))
            .map_or(Self::Shared, Self::Clock)
    }

    fn of(system: &System, task: &Task) -> Self {
        let Some(timer) = &task.timer else { return Self::Free };
        let known_phase = timer.offset.constant_range().is_some_and(Interval::is_point);
        match timer.arrivals {
            Arrivals::Periodic(gap) if gap.is_point() && known_phase => {
                Self::on_clock(system, system.clock_of_timer(task).map(|(clock, _)| clock))
            }
            Arrivals::Periodic(gap) if gap.is_point() => Self::Own,
            Arrivals::Once if known_phase => Self::Shared,
            _ => Self::Free,
        }
    }
}

impl TaskLayout {
    /// Whether the upper end of its load can change the order of jobs or the value of a predicate.
    pub(crate) fn worst_case_steers(&self) -> bool {
        self.keeps_worst || self.policy == Policy::Llf
    }

    pub(crate) fn uses(&self, processor: ResourceId) -> bool {
        self.claims.iter().any(|claim| claim.processor == processor)
    }

    pub(crate) fn store_cell(&self, store: ResourceId) -> Option<usize> {
        self.stores.iter().find(|slot| slot.store == store).map(|slot| slot.cell)
    }
}
