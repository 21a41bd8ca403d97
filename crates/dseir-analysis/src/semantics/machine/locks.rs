//! Who blocks whom, and what the lock protocols make of it.

use std::cmp::Reverse;

use dseir_model::system::{LockId, Policy, Protocol, TaskId};

use super::state::Progress;
use super::{Faultable, Machine, Status, World};
use crate::semantics::fault::Fault;
use crate::semantics::program::Op;

/// A job's urgency with its locks taken into account; the least comes first.
type Rank = (Reverse<i64>, bool, u64, u32);

#[derive(Default)]
pub(super) struct Scratch {
    /// The blocked job, the lock that it wants, and a job that blocks it.
    blocks: Vec<(TaskId, LockId, TaskId)>,
    ranks: Vec<(Rank, usize, TaskId)>,
}

impl<W: World> Machine<'_, W> {
    /// The lock that is the job's next step.
    #[inline]
    pub(super) fn wanted_lock(&self, task: TaskId) -> Option<LockId> {
        let job = &self.state.tasks[task].job;
        if !matches!((job.status, job.progress), (Status::Ready | Status::Running, Progress::Steps)) {
            return None;
        }
        match self.program.tasks[task].code[job.pc as usize] {
            Op::Lock(lock) => Some(lock),
            _ => None,
        }
    }

    /// The other jobs on this one's processor that hold a lock of this protocol with a ceiling of at least its priority.
    fn ceiling_holders(&self, task: TaskId, protocol: Protocol) -> impl Iterator<Item = (LockId, TaskId)> {
        let (program, priority) = (self.program, self.state.tasks[task].job.priority);
        let layout = &program.tasks[task];
        program.groups[layout.group].locks.iter().filter_map(move |&id| {
            let (holder, lock) = (self.state.holders[id]?, program.system.locks[id]);
            let bars = lock.protocol == protocol && lock.ceiling >= priority && holder != task;
            (bars && layout.uses(program.tasks[holder].processor?)).then_some((id, holder))
        })
    }

    /// The jobs that keep this one from `lock`.
    fn blockers(&self, task: TaskId, lock: LockId) -> impl Iterator<Item = TaskId> {
        let by_ceiling = (self.program.system.locks[lock].protocol == Protocol::Ceiling)
            .then(|| self.ceiling_holders(task, Protocol::Ceiling).map(|(_, holder)| holder));
        self.state.holders[lock].into_iter().chain(by_ceiling.into_iter().flatten())
    }

    fn stack_bar(&self, task: TaskId) -> Option<(LockId, TaskId)> {
        if self.state.tasks[task].job.started { None } else { self.ceiling_holders(task, Protocol::Stack).next() }
    }

    /// The lock, and its holder, that keeps a ready job from being dispatched.
    pub(crate) fn obstacle(&self, task: TaskId) -> Option<(LockId, TaskId)> {
        let blocked = self.wanted_lock(task).and_then(|lock| Some((lock, self.blockers(task, lock).next()?)));
        blocked.or_else(|| self.stack_bar(task))
    }

    /// The predicate `blocked`.
    pub(super) fn suffers_inversion(&self, task: TaskId) -> bool {
        let Some(lock) = self.wanted_lock(task).filter(|_| self.stack_bar(task).is_none()) else { return false };
        self.blockers(task, lock).any(|blocker| {
            self.state.tasks[blocker].job.priority < self.state.tasks[task].job.priority
                || self.program.tasks[blocker].processor != self.program.tasks[task].processor
        })
    }

    /// Takes their processors from the blocked jobs. Returns whether the locks may change the order of dispatch, which
    /// is then left in the scratch ranking.
    pub(super) fn rank_with_locks(&mut self, group: usize) -> Faultable<bool> {
        if self.program.groups[group].locks.iter().all(|&lock| self.state.holders[lock].is_none()) {
            return Ok(false);
        }
        let mut scratch = std::mem::take(&mut self.scratch.locks);
        scratch.blocks.clear();
        for &task in &self.state.groups[group].order {
            if let Some(lock) = self.wanted_lock(task) {
                scratch.blocks.extend(self.blockers(task, lock).map(|blocker| (task, lock, blocker)));
            }
        }
        if let Some(cycle) = find_cycle(&scratch.blocks) {
            return Err(Box::new(Fault::LockCycle(cycle)));
        }
        scratch.blocks.iter().for_each(|&(blocked, ..)| self.return_nonpreemptive(blocked));
        self.rank(group, &mut scratch);
        self.scratch.ranking.clear();
        self.scratch.ranking.extend(scratch.ranks.iter().map(|&(.., task)| task));
        self.scratch.locks = scratch;
        Ok(true)
    }

    fn rank(&self, index: usize, Scratch { blocks, ranks }: &mut Scratch) {
        let (system, group) = (&self.program.system, &self.program.groups[index]);
        ranks.clear();
        for (position, &task) in self.state.groups[index].order.iter().enumerate() {
            let job = &self.state.tasks[task].job;
            let keyed = matches!(self.program.tasks[task].policy, Policy::Edf | Policy::Llf) && job.deadline.is_some();
            let tie_break = if group.raises && !keyed { job.ready } else { position as u64 };
            ranks.push(((Reverse(job.priority), !keyed, tie_break, task.0), position, task));
        }
        let position = |ranks: &[(Rank, usize, TaskId)], task| ranks.iter().position(|rank| rank.2 == task);
        for &lock in group.locks.iter().filter(|&&lock| system.locks[lock].protocol == Protocol::Immediate) {
            if let Some(holder) = self.state.holders[lock].and_then(|holder| position(ranks, holder)) {
                ranks[holder].0.0 = ranks[holder].0.0.min(Reverse(system.locks[lock].ceiling));
            }
        }
        let inherits = |lock: LockId| matches!(system.locks[lock].protocol, Protocol::Inherit | Protocol::Ceiling);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(blocked, _, blocker) in blocks.iter().filter(|block| inherits(block.1)) {
                if let (Some(blocked), Some(blocker)) = (position(ranks, blocked), position(ranks, blocker))
                    && ranks[blocked].0 < ranks[blocker].0
                {
                    ranks[blocker].0 = ranks[blocked].0;
                    changed = true;
                }
            }
        }
        ranks.sort_unstable();
    }
}

fn find_cycle(blocks: &[(TaskId, LockId, TaskId)]) -> Option<Vec<(TaskId, LockId)>> {
    let is_blocked = |blocks: &[(TaskId, LockId, TaskId)], task| blocks.iter().any(|block| block.0 == task);
    if !blocks.iter().any(|block| is_blocked(blocks, block.2)) {
        return None;
    }
    // Without the chains that end at a job that can go on, every walk comes round.
    let mut left = blocks.to_vec();
    while let Some(loose) = left.iter().position(|block| !is_blocked(&left, block.2)) {
        left.remove(loose);
    }
    let mut walk = vec![*left.first()?];
    loop {
        let next = walk.last()?.2;
        if let Some(start) = walk.iter().position(|block| block.0 == next) {
            return Some(walk[start..].iter().map(|&(task, lock, _)| (task, lock)).collect());
        }
        walk.push(*left.iter().find(|block| block.0 == next)?);
    }
}
