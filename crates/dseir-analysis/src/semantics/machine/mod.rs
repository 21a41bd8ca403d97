//! The meaning of the language, written once: an interpreter that jumps from event to event.
//!
//! Its [`World`] makes the choices and says what a tick is. With numbers and a script it replays a run; with numbers
//! and every choice in turn it is an exhaustive search; with unknowns it is a symbolic one.

mod advance;
mod chains;
mod clocks;
mod dispatch;
mod encode;
mod eval;
mod locks;
mod messages;
mod observe;
mod release;
mod sched;
mod sets;
mod state;
mod timers;
mod tokens;
mod world;

use dseir_model::system::{GlobalId, Interval, TaskId};

use crate::semantics::fault::{Fault, Owner};
use crate::semantics::program::{CONTROL_GROUP, Focus, Program};
pub(crate) use encode::{Age, Codec};
pub(crate) use observe::Note;
use state::{Phase, Progress, Quantum};
pub(crate) use state::{State, Status};
pub(crate) use tokens::Tokens;
pub(crate) use world::{Alarm, Choice, FAR, Instant, Kind, World};

/// Boxed, because nearly every call can fault and hardly any does.
pub(crate) type Faultable<T = ()> = Result<T, Box<Fault>>;

pub(crate) struct Machine<'a, W: World> {
    pub(crate) program: &'a Program,
    pub(crate) focus: &'a Focus,
    pub(crate) world: W,
    pub(crate) state: State<W::Instant>,
    /// What has happened since the user last cleared this.
    pub(crate) notes: Vec<Note<W::Instant>>,
    /// Whether to note releases and tokens too.
    pub(crate) tracing: bool,
    /// How many tokens were sent with a `count` since the user last took this. They cost time and memory.
    pub(crate) tokens_counted_out: u64,
    passes: u32,
    scratch: Scratch<W::Instant>,
}

/// Buffers that are reused so that a step allocates nothing.
#[derive(Default)]
struct Scratch<I> {
    values: Vec<i64>,
    times: Vec<Option<I>>,
    offered: Vec<usize>,
    bindings: Vec<usize>,
    ends: Vec<(Alarm, I)>,
    fired: Vec<Alarm>,
    beginning: Vec<(TaskId, Interval)>,
    ranking: Vec<TaskId>,
    /// Only at tick 0.
    phases: Vec<clocks::Enclosed<I>>,
    /// The first tick of each rhythm that timers share, while a state is encoded.
    anchors: Vec<Option<I>>,
    /// Tasks that have had an event set in this step 2.
    signalled: Vec<TaskId>,
    /// The tasks whose job has just ended with tokens for the next one waiting since an earlier tick.
    queued: Vec<TaskId>,
    locks: locks::Scratch,
    queue: Vec<sched::Queued<I>>,
}

impl<'a, W: World> Machine<'a, W> {
    pub(crate) fn new(program: &'a Program, focus: &'a Focus, world: W) -> Self {
        let state = State::new(program);
        Self {
            program,
            focus,
            world,
            state,
            notes: Vec::new(),
            tracing: false,
            tokens_counted_out: 0,
            passes: 0,
            scratch: Scratch::default(),
        }
    }

    /// Sets up tick 0, whose instant is then to be [settled](Self::settle).
    pub(crate) fn start(&mut self) -> Faultable {
        let (program, focus) = (self.program, self.focus);
        self.state = State::new(program);
        self.notes.clear();
        for (index, global) in program.system.globals.iter().enumerate() {
            self.store(Owner::Global(GlobalId::new(index)), &global.initial, program.globals[index])?;
        }
        self.choose_phases();
        self.start_windows();
        for &task in &focus.tasks {
            if !focus.runs[task] {
                self.start_timer(task)?;
                continue;
            }
            for (local, &cell) in program.system.tasks[task].locals.iter().zip(&program.tasks[task].locals) {
                self.store(Owner::Task(task), &local.initial, cell)?;
            }
            self.fill_ports(task)?;
            self.start_timer(task)?;
            self.state.releasable.insert(task.index());
        }
        self.start_monitors();
        Ok(())
    }

    /// Runs the present instant until a tick is about to pass, or the world pauses it. In the first case,
    /// [`Self::choose_durations`] comes next.
    pub(crate) fn settle(&mut self) -> Faultable {
        self.passes = 0;
        self.scratch.values.clear();
        self.scratch.beginning.clear();
        self.scratch.queued.clear();
        while let Some(phase) = self.state.phase {
            if phase == Phase::Advance && !self.advance()? {
                return Ok(());
            }
            self.deliver()?;
            self.release()?;
            if let Some(&control) = self.state.groups[CONTROL_GROUP].order.first() {
                self.run_start(control)?;
                self.end_job(control)?;
                self.state.phase = Some(Phase::Deliver);
            } else {
                self.dispatch()?;
                // The only effect of a `start` block that another pass can see is on a guard, and that marks its task.
                if self.state.advancing.is_empty() && self.state.releasable.is_empty() {
                    self.state.phase = None;
                    self.switch_work();
                    self.drop_spent_mark();
                    return self.look_at_properties();
                }
                self.state.phase = Some(Phase::Advance);
            }
            if self.pauses() {
                break;
            }
        }
        Ok(())
    }

    fn pauses(&mut self) -> bool {
        self.passes += 1;
        self.world.wants_pause(self.passes)
    }

    /// How often the last [`Self::settle`] went round.
    pub(crate) fn passes(&self) -> u32 {
        self.passes
    }

    /// Stops the work of jobs that lost their processor in this instant, and resumes that of those that got it back.
    fn switch_work(&mut self) {
        let Self { state, world, scratch, .. } = self;
        let now = state.now;
        for task in state.working.drain(..) {
            let job = &mut state.tasks[task].job;
            if let (Status::Ready, Progress::Going { end, worst }) = (job.status, job.progress) {
                job.progress = Progress::Stopped { end, worst, at: now };
            }
            if let (Status::Ready, Quantum::Going(end)) = (job.status, job.quantum) {
                job.quantum = Quantum::Stopped { end, at: now };
            }
        }
        state.groups.iter().for_each(|group| state.working.extend(&group.running));
        // Choices come in the same order however the state was reached.
        state.working.sort_unstable();
        for &task in &state.working {
            let job = &mut state.tasks[task].job;
            match job.progress {
                Progress::Fresh(duration) => scratch.beginning.push((task, duration)),
                Progress::Stopped { end, worst, at } => {
                    let resumed = world.shift(end, at, now);
                    let worst = if worst == end { resumed } else { world.shift(worst, at, now) };
                    job.progress = Progress::Going { end: resumed, worst };
                }
                Progress::Going { .. } | Progress::Steps => {}
            }
        }
        for index in 0..self.state.working.len() {
            let task = self.state.working[index];
            if let Some(slice) = self.program.tasks[task].slice {
                self.resume_slice(task, slice);
            }
        }
        self.plan_recheck();
    }

    /// Chooses how long the work takes that begins with the coming tick.
    pub(crate) fn choose_durations(&mut self) {
        let now = self.state.now;
        for &(task, duration) in &self.scratch.beginning {
            let end = self.world.after(Kind::Work.of(task), now, duration);
            let worst = if self.program.tasks[task].keeps_worst { now.plus(duration.max) } else { end };
            self.state.tasks[task].job.progress = Progress::Going { end, worst };
        }
    }

    /// The alarms that the world does not keep, since a preemption would cancel them.
    pub(crate) fn work_ends(&self) -> impl Iterator<Item = (Alarm, W::Instant)> {
        let ends = self.state.working.iter().filter_map(|&task| match self.state.tasks[task].job.progress {
            Progress::Going { end, .. } => Some((Alarm::WorkDone(task), end)),
            _ => None,
        });
        let slices = self.state.working.iter().filter_map(|&task| match self.state.tasks[task].job.quantum {
            Quantum::Going(end) => Some((Alarm::SliceEnd(task), end)),
            Quantum::Full | Quantum::Stopped { .. } => None,
        });
        ends.chain(slices).chain(self.state.recheck.map(|at| (Alarm::Recheck, at)))
    }

    /// Lets ticks pass up to the next event, and returns its tick; [`Self::begin_instant`] comes next. Returns `None`
    /// if nothing will ever happen.
    pub(crate) fn pass_time(&mut self) -> Option<W::Instant> {
        let mut ends = std::mem::take(&mut self.scratch.ends);
        ends.clear();
        ends.extend(self.work_ends());
        self.scratch.fired.clear();
        let next = self.world.next(&ends, &mut self.scratch.fired);
        self.scratch.ends = ends;
        self.state.now = next?;
        next
    }

    /// Acts on the alarms of the tick that time has passed to.
    pub(crate) fn begin_instant(&mut self) {
        self.state.clock += 1;
        self.state.phase = Some(Phase::Advance);
        self.state.recheck = None;
        self.state.marked.iter_mut().for_each(|marked| marked.is_of_this_tick = false);
        self.scratch.fired.sort_unstable();
        for index in 0..self.scratch.fired.len() {
            match self.scratch.fired[index] {
                Alarm::WorkDone(task) => self.state.advancing.insert(task.index()),
                Alarm::Write(task) => {
                    self.state.tasks[task].writes_at = None;
                    self.write_samples(task);
                    self.drop_samples(task);
                }
                Alarm::SliceEnd(task) => self.end_slice(task),
                Alarm::Window(timetable) => self.pass_edge(timetable as usize),
                Alarm::Arrival(task) => self.arrive(task),
                Alarm::Due(task) => {
                    self.state.tasks[task].due = None;
                    self.state.releasable.insert(task.index());
                }
                Alarm::Separated(task) => {
                    self.state.tasks[task].separated_until = None;
                    self.state.releasable.insert(task.index());
                }
                Alarm::Wake(task) => self.resume(task),
                Alarm::Delivery(channel) => self.state.deliverable.insert(channel as usize),
                Alarm::Recheck => {
                    (1..self.program.groups.len()).for_each(|group| self.state.stale.insert(group));
                }
            }
        }
    }

    /// The fault, if any, of nothing ever happening again.
    pub(crate) fn stuck(&self) -> Option<Fault> {
        let unfinished = |task: &TaskId| self.state.tasks[*task].job.status != Status::Idle;
        let jobs: Vec<TaskId> = self.focus.tasks.iter().copied().filter(unfinished).collect();
        (!jobs.is_empty() && !self.program.endless && self.focus.runs_all()).then_some(Fault::Stuck(jobs))
    }
}
