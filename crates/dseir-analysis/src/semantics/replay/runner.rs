//! Drives the interpreter through one run, and keeps the worst that it shows.

use std::collections::HashMap;

use dseir_model::system::TaskId;

use super::Chooser;
use super::world::RunWorld;
use crate::semantics::budget::{Effort, Quota};
use crate::semantics::encoding::TickWriter;
use crate::semantics::fault::Fault;
use crate::semantics::machine::{FAR, Faultable, Machine, Note};
use crate::semantics::program::{Focus, Goal, Program};

/// What a run has shown of one goal.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Observed {
    /// The longest measurement that ended.
    pub(crate) worst: Option<Mark>,
    /// The one that is latest, by how much. One that ended comes before any that did not.
    pub(crate) late: Option<Late>,
    /// When an `always` was first false, or a `possible` first true.
    pub(crate) settled: Option<i64>,
    /// The least time that a measurement left to its limit.
    pub(crate) least_slack: Option<Mark>,
    /// How many measurements have ended.
    pub(crate) ended: u64,
    /// Whether tokens have waited for the task's previous job.
    pub(crate) has_queued: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mark {
    pub(crate) value: i64,
    pub(crate) since: i64,
    pub(crate) at: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Late {
    pub(crate) ended: bool,
    pub(crate) mark: Mark,
}

impl Late {
    pub(crate) fn severity(&self) -> (bool, i64) {
        (self.ended, self.mark.value)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Fault(Fault),
    /// From this tick on, the run can repeat for ever. If it is the last tick, nothing happens any more.
    Repeats(i64),
    /// The budget ended, or the ticks that can be counted.
    CutOff,
    /// An instant went on for longer than it was allowed to.
    LongInstant,
}

pub(crate) struct Runner<'a, C: Chooser> {
    pub(crate) machine: Machine<'a, RunWorld<C>>,
    observed: Vec<Observed>,
    pub(crate) ending: Option<Ending>,
    /// The most effort that one instant may take.
    pub(crate) instant_limit: Effort,
    /// A loop before this tick is noted but does not end the run, which may lead to a loop for another `eventually`.
    pub(crate) loops_end_from: i64,
    /// Whether the notes of a long instant are all to be there after it, as far as that is affordable.
    pub(crate) keeps_notes: bool,
    loops: Option<Loops>,
    started: bool,
}

/// The states seen so far, to notice one that comes back.
struct Loops {
    behaviour: Focus,
    stable: HashMap<Vec<u8>, i64>,
}

const INSTANT_COST: Effort = 110;
const PASS_COST: Effort = 40;
const TOKEN_COST: Effort = 30;
/// An instant this long is suspected of never ending.
const LONG_INSTANT: u32 = 1024;
/// How many instants a run is prolonged by, to let late jobs end.
const OVERTIME: usize = 20_000;

impl<'a, C: Chooser> Runner<'a, C> {
    /// With `loops`, it watches for a repeated state from the start, which is slow.
    pub(crate) fn new(program: &'a Program, focus: &'a Focus, chooser: C, loops: bool) -> Self {
        Self {
            machine: Machine::new(program, focus, RunWorld::new(chooser, program.tasks.len())),
            observed: vec![Observed::default(); program.goal_count()],
            ending: None,
            instant_limit: Effort::MAX,
            loops_end_from: 0,
            keeps_notes: false,
            loops: loops.then(|| Loops { behaviour: Focus::behaviour(program), stable: HashMap::new() }),
            started: false,
        }
    }

    /// What the run has shown of each goal.
    pub(crate) fn observed(&self) -> &[Observed] {
        &self.observed
    }

    pub(crate) fn now(&self) -> i64 {
        self.machine.state.now
    }

    /// Runs to `until` and on until the jobs that are late by then have ended.
    pub(crate) fn run(&mut self, until: i64, quota: &mut Quota) {
        self.loops_end_from = until;
        while self.ending.is_none() && (!self.started || self.now() < until) {
            self.step(quota);
        }
        self.note_unfinished();
        let is_open = |observed: &Observed| observed.late.is_some_and(|late| !late.ended);
        let open: Vec<Goal> = (0..self.observed.len()).filter(|&goal| is_open(&self.observed[goal])).collect();
        for _ in 0..OVERTIME {
            if self.ending.is_some() || !open.iter().any(|&goal| is_open(&self.observed[goal])) {
                break;
            }
            self.step(quota);
        }
    }

    /// Notes the jobs that are sure to be late if another tick passes, as it will unless the run has ended.
    pub(crate) fn note_unfinished(&mut self) {
        if self.ending.is_none() {
            self.note_overdue(self.now().saturating_add(1));
        }
    }

    /// Runs the next instant. Its notes stay in the machine until the one after.
    #[inline]
    pub(crate) fn step(&mut self, quota: &mut Quota) {
        self.machine.notes.clear();
        if let Err(fault) = self.instant(quota) {
            self.ending = Some(Ending::Fault(*fault));
        }
        self.read_notes();
        if self.ending.is_some() && !self.machine.world.has_given_up {
            self.note_overdue(self.now());
        }
    }

    fn instant(&mut self, quota: &mut Quota) -> Faultable {
        if !std::mem::replace(&mut self.started, true) {
            self.machine.start()?;
        } else {
            match self.machine.pass_time() {
                Some(next) if next < FAR => self.machine.begin_instant(),
                Some(_) => {
                    self.machine.state.now = FAR;
                    self.ending = Some(Ending::CutOff);
                    return Ok(());
                }
                None => return self.come_to_rest(),
            }
        }
        self.machine.world.pause_after = if self.loops.is_some() { 1 } else { LONG_INSTANT };
        self.settle()?;
        let effort = INSTANT_COST + PASS_COST * Effort::from(self.machine.passes());
        if self.machine.state.is_paused() && self.ending.is_none() {
            self.finish_long_instant(quota)?;
        }
        if self.ending.is_none() {
            self.machine.choose_durations();
            self.look_for_loop(quota);
            if !quota.owe(effort) || !self.affords_tokens(quota) {
                self.ending = Some(Ending::CutOff);
            }
        }
        Ok(())
    }

    /// Once the world has given up, what the instant goes on to show is not real.
    #[inline]
    fn settle(&mut self) -> Faultable {
        let settled = self.machine.settle();
        if self.machine.world.has_given_up {
            self.machine.notes.clear();
            self.ending = Some(Ending::CutOff);
            return Ok(());
        }
        settled
    }

    /// Pays for the tokens that were sent with a `count`. Returns false if there are too many to go on.
    #[inline]
    fn affords_tokens(&mut self, quota: &mut Quota) -> bool {
        let sent = std::mem::take(&mut self.machine.tokens_counted_out);
        let held = || self.machine.state.channels.iter().map(|it| it.queue.len() + it.flying.len()).sum::<usize>();
        sent == 0 || (quota.owe(TOKEN_COST * sent) && held() < quota.memory_bytes / 64)
    }

    fn come_to_rest(&mut self) -> Faultable {
        if let Some(fault) = self.machine.stuck() {
            return Err(Box::new(fault));
        }
        self.note_endless(i64::MAX);
        self.ending = Some(Ending::Repeats(self.now()));
        Ok(())
    }

    /// Goes on one pass at a time. A state that comes back within an instant can come back for ever (Brent's method;
    /// a script that is known to loop has all its states kept, since it leaves the loop when it runs out).
    fn finish_long_instant(&mut self, quota: &mut Quota) -> Faultable {
        let behaviour = Focus::behaviour(self.machine.program);
        let (started, mut seen) = (quota.spent, HashMap::new());
        let mut ended: Vec<TaskId> = Vec::new();
        let mut last_ended = vec![0; self.machine.program.tasks.len()];
        self.machine.world.pause_after = 1;
        for pass in 1usize.. {
            let state = self.encode(&behaviour);
            let effort = PASS_COST + 4 * state.len() as Effort;
            if let Some(&first) = seen.get(&state) {
                ended.extend(self.machine.program.system.task_ids().filter(|&task| last_ended[task] >= first));
                return Err(Box::new(Fault::Zeno(ended)));
            }
            if pass.is_power_of_two() || (self.loops.is_some() && pass < 1 << 16) {
                seen.insert(state, pass);
            }
            if !quota.owe(effort) || quota.spent - started > self.instant_limit || self.is_too_big(effort, quota) {
                self.ending = Some(Ending::LongInstant);
                break;
            }
            self.read_notes();
            if !(self.machine.tracing || self.keeps_notes) || pass > 1 << 16 {
                self.machine.notes.clear();
            }
            let old_notes = self.machine.notes.len();
            self.settle()?;
            for note in &self.machine.notes[old_notes.min(self.machine.notes.len())..] {
                if let Note::Measured { goal, .. } = *note
                    && let Some(last) = last_ended.get_mut(goal)
                {
                    *last = pass;
                }
            }
            if !self.affords_tokens(quota) {
                self.ending = Some(Ending::CutOff);
            }
            if !self.machine.state.is_paused() || self.ending.is_some() {
                break;
            }
        }
        Ok(())
    }

    fn is_too_big(&self, effort: Effort, quota: &Quota) -> bool {
        usize::try_from(effort).is_ok_and(|size| size.saturating_mul(16) > quota.memory_bytes)
    }

    fn encode(&mut self, focus: &Focus) -> Vec<u8> {
        let mut bytes = Vec::new();
        let now = self.now();
        self.machine.encode(focus, &mut TickWriter::new(&mut bytes, now));
        bytes
    }

    /// The state with all that the focus measures, unless it has a tick beyond those that can be counted.
    pub(crate) fn snapshot(&mut self, quota: &mut Quota) -> Option<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut writer = TickWriter::new(&mut bytes, self.now());
        self.machine.encode(self.machine.focus, &mut writer);
        let is_exact = !writer.has_clipped;
        quota.owe(8 * bytes.len() as Effort);
        is_exact.then_some(bytes)
    }

    fn look_for_loop(&mut self, quota: &mut Quota) {
        let Some(mut loops) = self.loops.take() else { return };
        let state = self.encode(&loops.behaviour);
        quota.owe(8 * state.len() as Effort);
        // The earliest visit would miss a wait that began after it.
        if let Some(since) = loops.stable.insert(state, self.now())
            && self.note_endless_waits(since)
            && self.now() >= self.loops_end_from
        {
            self.ending = Some(Ending::Repeats(since));
        }
        self.loops = Some(loops);
    }

    /// Fails each wait without a limit that has been waiting since the tick that the run has come back to.
    fn note_endless_waits(&mut self, loop_start: i64) -> bool {
        let (program, now) = (self.machine.program, self.now());
        let mut any = false;
        for (goal, awaited) in (program.tasks.len()..).zip(&self.machine.state.awaited) {
            if let Some(since) = *awaited
                && program.has_unlimited_wait(goal)
                && since <= loop_start
            {
                self.observed[goal].note_late(false, Mark { value: i64::MAX, since, at: now });
                any = true;
            }
        }
        any
    }

    /// Nothing that is pending will ever end.
    fn note_endless(&mut self, value: i64) {
        let (observed, at) = (&mut self.observed, self.machine.state.now);
        self.machine.pending(|goal, since, limit| {
            if limit.is_some() {
                observed[goal].note_late(false, Mark { value, since, at });
            }
        });
        self.note_endless_waits(at);
    }

    /// Notes what is late if it cannot end before `earliest_end`.
    fn note_overdue(&mut self, earliest_end: i64) {
        let (observed, at) = (&mut self.observed, self.machine.state.now);
        self.machine.pending(|goal, since, limit| {
            if let Some(value) = limit.map(|limit| earliest_end - since - limit).filter(|&late| late > 0) {
                observed[goal].note_late(false, Mark { value, since, at });
            }
        });
    }

    #[inline]
    fn read_notes(&mut self) {
        let at = self.machine.state.now;
        for note in &self.machine.notes {
            match *note {
                Note::Measured { goal, since, limit } => self.observed[goal].note_measured(since, at, limit),
                Note::Settled(goal) => _ = self.observed[goal].settled.get_or_insert(at),
                Note::Queued(task) => self.observed[task].has_queued = true,
                Note::Released { .. } | Note::Sent { .. } | Note::Accessed { .. } | Note::SliceEnded(_) => {}
            }
        }
    }
}

impl Observed {
    #[inline]
    fn note_measured(&mut self, since: i64, at: i64, limit: Option<i64>) {
        let value = at - since;
        self.ended += 1;
        if self.worst.is_none_or(|worst| value > worst.value) {
            self.worst = Some(Mark { value, since, at });
        }
        let Some(slack) = limit.map(|limit| limit - value) else { return };
        if self.least_slack.is_none_or(|least| slack < least.value) {
            self.least_slack = Some(Mark { value: slack, since, at });
            if slack < 0 {
                self.note_late(true, Mark { value: -slack, since, at });
            }
        }
    }

    fn note_late(&mut self, ended: bool, mark: Mark) {
        let late = Late { ended, mark };
        // Of those that never end, the first is the one to tell of.
        if self.late.is_none_or(|known| ended && late.severity() > known.severity()) {
            self.late = Some(late);
        }
    }
}
