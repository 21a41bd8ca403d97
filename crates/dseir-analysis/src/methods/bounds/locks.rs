//! What the lock protocols guarantee: freedom from deadlock, and a limit on blocking (Sha, Rajkumar and Lehoczky, 1990;
//! Baker, 1991).
//!
//! The limit assumes a processor that runs one job at a time. Each lock that is in the way must be local to it, not be
//! held by a less urgent job across a suspension, and let its holder go before other less urgent jobs. A lock is only
//! taken by a job that is being dispatched, so a less urgent job never gets one by queueing for it.

use dseir_model::system::{LockId, Protocol, ResourceId, TaskId};

use super::allowance::Allowance;
use super::shape::Section;
use super::survey::{Rank, Survey};
use super::understood;

/// The protocol of all locks on a processor, if it is one that excludes deadlock and lets at most one less urgent job
/// be in the way, and its conditions hold.
pub(super) fn sole_protocol(survey: &Survey, processor: ResourceId) -> Option<Protocol> {
    let on = &survey.processors[processor];
    let profiles = || on.tasks.iter().map(|&task| &survey.tasks[task]);
    let sections = || profiles().flat_map(|profile| &profile.shape.sections);
    let protocol = survey.system().locks[sections().next()?.lock].protocol;
    let conforms = |section: &Section| {
        survey.system().locks[section.lock].protocol == protocol
            && !section.suspends
            && survey.is_local(section.lock, processor)
    };
    let holds = match protocol {
        Protocol::None | Protocol::Inherit => false,
        // A job gets a lock only if its priority is above the ceilings of all that others hold. So of two holders the
        // later is never blocked by the earlier, whatever decides who runs.
        Protocol::Ceiling => true,
        // The holder goes before all users of its lock. It wins a tie at the ceiling because it was ready in an
        // earlier tick: a job that was ready in the same tick would have been dispatched instead.
        Protocol::Immediate => first_dispatch_stands(survey, processor),
        // The rule holds back only jobs that have not started. So a started job must never let a less urgent one run,
        // as it would by suspending or by losing another processor.
        Protocol::Stack => on.tasks.iter().all(|&task| {
            survey.tasks[task].features.is_within(understood::UNSUSPENDED) && survey.needs_only(task, processor)
        }),
    };
    (holds && on.is_exclusive && sections().all(conforms)).then_some(protocol)
}

/// Whether the job that gets an exclusive processor keeps it for the coming tick, unless it gives it up itself.
///
/// An instant can have several dispatches. A more urgent job takes over at a later one if it was released late, or if
/// a store, another processor or a remote lock came free in between. That goes for every task of the processor: one of
/// middle priority is enough to stop a lock's holder before its first tick.
fn first_dispatch_stands(survey: &Survey, processor: ResourceId) -> bool {
    let on = &survey.processors[processor];
    on.is_ready_at_dispatch && on.tasks.iter().all(|&task| survey.needs_only(task, processor))
}

/// Each job in a cycle holds one lock and wants another, from which another task's job in the cycle keeps it. So strike
/// out the nested pairs that no other task's pair can block, and see whether any is left.
pub(super) fn may_deadlock(survey: &Survey, allowance: &mut Allowance) -> Option<bool> {
    let system = survey.system();
    let is_safe: Vec<bool> =
        (0..system.resources.len()).map(|index| sole_protocol(survey, ResourceId::new(index)).is_some()).collect();
    let unprotected = system.task_ids().filter(|&task| !survey.sole_processor(task).is_some_and(|on| is_safe[on]));
    let mut nests: Vec<(TaskId, LockId, LockId)> = unprotected
        .flat_map(|task| survey.tasks[task].shape.nests.iter().map(move |&(held, wanted)| (task, held, wanted)))
        .collect();
    loop {
        let mut kept = Vec::new();
        for &(task, held, wanted) in &nests {
            allowance.pay(nests.len() / 4)?;
            if nests.iter().any(|&(other, theirs, _)| other != task && keeps_from(survey, theirs, wanted)) {
                kept.push((task, held, wanted));
            }
        }
        if kept.len() == nests.len() {
            return Some(!kept.is_empty());
        }
        nests = kept;
    }
}

/// Whether holding one lock can keep another job from the other.
fn keeps_from(survey: &Survey, held: LockId, wanted: LockId) -> bool {
    held == wanted || [held, wanted].iter().all(|&lock| survey.system().locks[lock].protocol == Protocol::Ceiling)
}

/// How long less urgent jobs can run while a more urgent one is unfinished and none of those sleeps.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Blocking {
    pub(super) ticks: i64,
    /// The task that has most of them, with the ticks that its job takes to get in the way.
    pub(super) by: Option<(TaskId, i64)>,
}

impl Blocking {
    pub(super) fn by(task: TaskId, lead: i64, ticks: i64) -> Self {
        if ticks > 0 { Self { ticks, by: Some((task, lead)) } } else { Self::default() }
    }

    pub(super) fn or(self, other: Self) -> Self {
        if other.ticks > self.ticks { other } else { self }
    }

    fn and(self, other: Self) -> Self {
        Self { ticks: self.ticks.saturating_add(other.ticks), ..self.or(other) }
    }
}

/// The locks of an exclusive processor.
pub(super) struct Locking {
    processor: ResourceId,
    protocol: Option<Protocol>,
    holders: Vec<TaskId>,
    first_dispatch_stands: bool,
}

impl Locking {
    pub(super) fn on(survey: &Survey, processor: ResourceId) -> Self {
        let tasks = survey.processors[processor].tasks.iter().copied();
        let holders = tasks.filter(|&task| survey.tasks[task].shape.takes_locks()).collect();
        Self {
            processor,
            protocol: sole_protocol(survey, processor),
            holders,
            first_dispatch_stands: first_dispatch_stands(survey, processor),
        }
    }

    /// The blocking of the tasks from `level` upward, of which `non_preemptive` is what non-preemptive jobs alone
    /// cause. `None` if a job that is in their way can itself be delayed by others below the level.
    ///
    /// A less urgent job runs only until it leaves the section that it was in, or to its end if it cannot be preempted.
    /// So each task blocks once. Without nesting each lock does too, as it is not taken again from below. Under one
    /// protocol with ceilings, there is one section in all. `immediate` and `stack` also keep a non-preemptive job from
    /// starting during that section; under the others it can come on top.
    pub(super) fn blocking(
        &self,
        survey: &Survey,
        level: Rank,
        non_preemptive: Blocking,
        allowance: &mut Allowance,
    ) -> Option<Blocking> {
        let below: Vec<TaskId> =
            self.holders.iter().copied().filter(|&task| survey.tasks[task].highest < level).collect();
        if below.is_empty() {
            return Some(non_preemptive);
        }
        let in_the_way = self.locks_in_the_way(survey, level, &below, allowance)?;
        let nests = below.iter().any(|&task| !survey.tasks[task].shape.nests.is_empty());
        // A job that takes a lock runs the next tick, unless it is overtaken in that instant or blocked at an inner
        // lock.
        let head_start = i64::from(self.first_dispatch_stands && (self.protocol.is_some() || !nests));
        let (mut longest, mut by_task) = (Blocking::default(), Blocking::default());
        let mut by_lock = vec![0; in_the_way.len()];
        for &task in &below {
            let (profile, mut own) = (&survey.tasks[task], Blocking::default());
            allowance.pay(profile.shape.sections.len())?;
            for section in profile.shape.sections.iter().filter(|section| in_the_way[section.lock]) {
                if section.suspends || !self.boosts_holder(survey, section.lock, level) {
                    return None;
                }
                let (lead, work) =
                    if profile.is_non_preemptive { (0, profile.shape.work.max) } else { (section.lead, section.work) };
                own = own.or(Blocking::by(task, lead, work - head_start));
                by_lock[section.lock] = (work - head_start).max(by_lock[section.lock]);
            }
            (longest, by_task) = (longest.or(own), by_task.and(own));
        }
        let by_lock = if nests { i64::MAX } else { by_lock.into_iter().fold(0, i64::saturating_add) };
        Some(match self.protocol {
            Some(Protocol::Immediate | Protocol::Stack) => longest.or(non_preemptive),
            Some(_) => longest.and(non_preemptive),
            None => Blocking { ticks: by_task.ticks.min(by_lock), ..by_task }.and(non_preemptive),
        })
    }

    /// The locks whose holder can delay the tasks from `level` upward: those that they wait for, those that raise a
    /// holder to their level or keep them from starting, and those that such a holder may wait for in turn. Under one
    /// protocol with ceilings, a holder never waits.
    fn locks_in_the_way(
        &self,
        survey: &Survey,
        level: Rank,
        below: &[TaskId],
        allowance: &mut Allowance,
    ) -> Option<Vec<bool>> {
        let locks = &survey.system().locks;
        allowance.pay(locks.len() + survey.users.iter().map(Vec::len).sum::<usize>())?;
        let mut found = vec![false; locks.len()];
        let mut pending: Vec<LockId> = (0..locks.len())
            .map(LockId::new)
            .filter(|&lock| match locks[lock].protocol {
                Protocol::None => survey.users[lock].iter().any(|&user| survey.tasks[user].highest >= level),
                // A job on another processor can lend its urgency too.
                Protocol::Inherit => {
                    !survey.is_local(lock, self.processor)
                        || survey.users[lock].iter().any(|&user| survey.tasks[user].highest >= level)
                }
                Protocol::Immediate | Protocol::Ceiling | Protocol::Stack => (locks[lock].ceiling, false) >= level,
            })
            .collect();
        while let Some(lock) = pending.pop() {
            if std::mem::replace(&mut found[lock], true) || self.protocol.is_some() {
                continue;
            }
            for &(held, wanted) in below.iter().flat_map(|&task| &survey.tasks[task].shape.nests) {
                allowance.pay(if held == lock { locks.len() } else { 0 })?;
                if held == lock {
                    pending
                        .extend((0..locks.len()).map(LockId::new).filter(|&other| keeps_from(survey, other, wanted)));
                }
            }
        }
        Some(found)
    }

    /// Whether the holder of a lock that is waited for goes before the other jobs below `level`. A lock with one user
    /// is never waited for.
    fn boosts_holder(&self, survey: &Survey, id: LockId, level: Rank) -> bool {
        let (lock, is_private) = (survey.system().locks[id], survey.users[id].len() == 1);
        survey.is_local(id, self.processor)
            && match lock.protocol {
                Protocol::None => is_private,
                Protocol::Inherit | Protocol::Ceiling => true,
                Protocol::Immediate => is_private || (lock.ceiling, false) >= level,
                Protocol::Stack => self.protocol.is_some(),
            }
    }
}
