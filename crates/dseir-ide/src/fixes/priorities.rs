//! Other priorities, for as few tasks as possible. No two tasks are made equal.

use std::cmp::Reverse;

use dseir_analysis::Outcome;
use dseir_model::system::{Expr, Policy, ResourceId, TaskId};

use super::change::{Change, replace};
use super::number::{Number, Shared};
use super::order::renumber;
use super::search::{Cure, Search};
use super::suspects::{can_run_with_any, distinct, processors};
use crate::wording::{MAX_LISTED, list};

const MAX_VICTIMS: usize = 3;
/// How many of the more urgent tasks are tried for each small change.
const MAX_RIVALS: usize = 8;
const MAX_AUDSLEY_TRIALS: usize = 64;

/// A task and a priority.
type Rank = (TaskId, i64);

pub(super) fn reassign(search: &Search) -> Option<Cure> {
    let context = search.context;
    let peers: Vec<Peers> = context
        .suspects
        .processors(context.system())
        .into_iter()
        .take(MAX_VICTIMS)
        .map(|id| Peers::on(search, id))
        .collect();
    search
        .first(peers.iter().flat_map(Peers::single_changes))
        .or_else(|| search.first(peers.iter().flat_map(Peers::swaps)))
        .or_else(|| peers.iter().find_map(Peers::reorder))
}

/// The tasks of one processor whose priorities can be written, without those of other partitions.
struct Peers<'a> {
    search: &'a Search<'a>,
    /// From the least urgent.
    ranks: Vec<Rank>,
    /// Negative priorities are not brought into a model that has none.
    floor: i64,
}

impl<'a> Peers<'a> {
    fn on(search: &'a Search<'a>, processor: ResourceId) -> Self {
        let system = search.context.system();
        let is_peer = |&task: &TaskId| {
            system.policy(&system.tasks[task]) == Policy::Fixed
                && processors(system, task).any(|id| id == processor)
                && can_run_with_any(system, task, &search.context.suspects.victims)
        };
        let mut ranks: Vec<Rank> = system
            .task_ids()
            .filter(is_peer)
            .filter_map(|id| Some((id, system.tasks[id].priority.constant()?)))
            .collect();
        ranks.sort_by_key(|&(task, priority)| (priority, Reverse(task)));
        let floor = ranks
            .first()
            .filter(|(_, least)| *least < 0)
            .map_or(0, |(_, least)| least.saturating_sub(ranks.len() as i64));
        Self { search, ranks, floor }
    }

    fn deadline(&self, task: TaskId) -> i64 {
        self.search.context.system().tasks[task].deadline.as_ref().and_then(Expr::constant).unwrap_or(i64::MAX)
    }

    /// Each victim, with the tasks that can go before it: the nearest, those with most time, and the most urgent.
    fn contests(&self) -> impl Iterator<Item = (Rank, Vec<Rank>)> {
        let victims = self.search.context.suspects.victims.iter();
        let victims = victims.filter_map(|&task| self.ranks.iter().copied().find(|rank| rank.0 == task));
        victims.take(MAX_VICTIMS).map(|victim| {
            let above: Vec<Rank> = self.ranks.iter().copied().filter(|it| it.1 >= victim.1 && *it != victim).collect();
            let mut loosest = above.clone();
            loosest.sort_by_key(|&(task, _)| Reverse(self.deadline(task)));
            let chosen = above.iter().take(MAX_RIVALS / 2).chain(above.last()).chain(loosest.iter().take(MAX_RIVALS));
            let mut chosen = distinct(chosen.copied());
            chosen.truncate(MAX_RIVALS);
            chosen.sort_by_key(|&(_, priority)| priority);
            (victim, chosen)
        })
    }

    fn is_free(&self, priority: i64) -> bool {
        priority >= self.floor && self.ranks.binary_search_by_key(&priority, |rank| rank.1).is_err()
    }

    /// A victim goes just above a rival, or a rival below the victim.
    fn single_changes(&self) -> impl Iterator<Item = Change> {
        let ranks = self.contests().flat_map(|((victim, priority), rivals)| {
            let raised = rivals.iter().filter_map(|rival| (rival.1..i64::MAX).find(|&it| self.is_free(it)));
            let below = (self.floor..priority).rev().find(|&it| self.is_free(it));
            let lowered = rivals.iter().filter_map(|rival| Some((rival.0, below?)));
            distinct(raised.map(|raised| (victim, raised)).chain(lowered))
        });
        ranks.map(|rank| self.set(&[rank]))
    }

    fn swaps(&self) -> impl Iterator<Item = Change> {
        let context = self.search.context;
        let pairs = self.contests().flat_map(|(victim, rivals)| rivals.into_iter().map(move |rival| (victim, rival)));
        pairs.filter(|(victim, rival)| victim.1 != rival.1).map(move |((a, low), (b, high))| {
            let what = format!("Swap the priorities of {} and {}", context.name(a), context.name(b));
            let text = |span| context.model.compiled().text(span);
            match [a, b].map(|task| context.mapping().tasks[task].priority.map(|clause| clause.value)) {
                // The texts change places, so that named levels stay named.
                [Some(a), Some(b)] if !text(a).contains('/') && !text(b).contains('/') => {
                    Change::new(what).with([replace(context, a, text(b)), replace(context, b, text(a))])
                }
                _ => self.assign(what, &[(a, high), (b, low)]),
            }
        })
    }

    /// Of the whole orders that are a cure, the one that changes least.
    fn reorder(&self) -> Option<Cure> {
        let context = self.search.context;
        let mut by_deadline = self.ranks.clone();
        by_deadline.sort_by_key(|&(task, _)| Reverse(self.deadline(task)));
        let is_late = |task: TaskId| self.search.must_cure(task) || context.suspects.victims.contains(&task);
        let on_time = self.ranks.iter().filter(|rank| !is_late(rank.0));
        let late_first: Vec<Rank> = on_time.chain(by_deadline.iter().filter(|rank| is_late(rank.0))).copied().collect();
        let tidy = |changes: Vec<Rank>| {
            self.search.fewest(changes, |changes| self.makes_no_tie(changes).then(|| self.set(changes)))
        };
        tidy(self.changes(&late_first)).or_else(|| {
            let mut orders: Vec<_> =
                self.audsley().into_iter().chain([by_deadline]).map(|it| self.changes(&it)).collect();
            orders.sort_by_key(Vec::len);
            orders.into_iter().find_map(tidy)
        })
    }

    /// Audsley's search: from the bottom, each level goes to a task that is not late there. The task that has a level
    /// keeps it if it can, and one check speaks for all levels up to the first late task.
    ///
    /// It finds an order whenever there is one, if a task's response depends only on which tasks are above it.
    fn audsley(&self) -> Option<Vec<Rank>> {
        let mut trials = 0..MAX_AUDSLEY_TRIALS;
        let mut lowest_late = |order: &[Rank]| {
            let (_, changes) = (trials.next()?, self.changes(order));
            let trial = if changes.is_empty() { None } else { Some(self.search.attempt(&self.set(&changes))?) };
            let report = trial.as_ref().map_or(&self.search.context.checked.report, |trial| &trial.report);
            Some(order.iter().position(|rank| report.tasks[rank.0].outcome == Outcome::Fails).unwrap_or(order.len()))
        };
        let mut order = self.ranks.clone();
        let mut level = lowest_late(&order)?;
        while level < order.len() {
            let mut above: Vec<usize> = (level + 1..order.len()).collect();
            above.sort_by_key(|&index| Reverse(self.deadline(order[index].0)));
            (order, level) = above.into_iter().find_map(|index| {
                let mut next = order.clone();
                next[level..=index].rotate_right(1);
                lowest_late(&next).filter(|&late| late > level).map(|late| (next, late))
            })?;
        }
        Some(order)
    }

    /// The fewest new priorities that give `order`.
    fn changes(&self, order: &[Rank]) -> Vec<Rank> {
        let new = renumber(&order.iter().map(|rank| rank.1).collect::<Vec<_>>(), self.floor);
        order.iter().zip(new).filter(|(old, new)| old.1 != *new).map(|(old, new)| (old.0, new)).rev().collect()
    }

    fn makes_no_tie(&self, changes: &[Rank]) -> bool {
        let stays = |old: &&Rank| changes.iter().all(|new| new.0 != old.0);
        self.ranks.iter().filter(stays).all(|old| changes.iter().all(|new| new.1 != old.1))
    }

    fn set(&self, changes: &[Rank]) -> Change {
        let context = self.search.context;
        let each = changes.iter().map(|&(task, priority)| format!("of {} to {priority}", context.name(task)));
        let what = match changes.len() {
            many if many > MAX_LISTED => format!("Reassign the priorities of {many} tasks"),
            _ => format!("Set the priority {}", list(each)),
        };
        self.assign(what, changes)
    }

    fn assign(&self, what: String, changes: &[Rank]) -> Change {
        let context = self.search.context;
        changes.iter().fold(Change::new(what), |change, &(task, priority)| {
            let clause = context.mapping().tasks[task].priority;
            change.set(&Number::on_map(context, task, "priority", clause, Shared::Detach).count(), priority)
        })
    }
}
