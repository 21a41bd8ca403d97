//! Turns each processor's scheduling protocol into a policy and priorities.

use std::collections::{BTreeMap, BTreeSet};

use super::{Translation, time};
use crate::import::Time;
use crate::import::aadl::instance::Id;
use crate::import::design::{Task, Timer};

const PROTOCOL: &str = "Scheduling_Protocol";
const POSIX_POLICY: &str = "POSIX_Scheduling_Policy";
const TIES: &str = "Threads of equal priority run in the order in which they become ready, then in the order below";

fn policy(protocol: &str) -> Option<&'static str> {
    Some(match protocol.trim_end_matches("_protocol") {
        "rms" | "rm" | "rate_monotonic" | "ratemonotonic" => "rate_monotonic",
        "dms" | "dm" | "deadline_monotonic" | "deadlinemonotonic" => "deadline_monotonic",
        "edf" | "earliest_deadline_first" => "edf",
        "llf" | "least_laxity_first" => "llf",
        "posix_1003_highest_priority_first" | "highest_priority_first" | "hpf" => "fixed",
        "fixed_priority" | "fixedpriority" | "fps" | "fp" => "fixed",
        _ => return None,
    })
}

impl Translation<'_> {
    pub(super) fn add_scheduling(&mut self) {
        for (id, resource) in self.resources.clone() {
            let is_here = |thread: &Id| self.design.tasks[self.tasks[thread]].scheduler == Some(resource);
            let threads: Vec<_> = self.threads.iter().copied().filter(is_here).collect();
            if threads.is_empty() {
                continue;
            }
            let hosts = self.hosts(id);
            // Every level is looked at, since a host's time slices would hold up its guest.
            let stated: Vec<_> = hosts.iter().filter_map(|&host| self.stated_policy(host)).collect();
            self.design.schedulers[resource].policy = match stated.first() {
                Some(None) => continue,
                Some(Some("fixed")) => self.fixed(id, &threads),
                Some(Some(policy)) => self.derived(id, policy, &threads),
                None => {
                    self.assume(id, "Without Scheduling_Protocol, scheduling is by fixed priority");
                    self.fixed(id, &threads)
                }
            };
            self.check_ties(id, &threads);
            self.check_clock(&hosts, &threads);
        }
    }

    /// The inner `None` is for a protocol that is refused.
    fn stated_policy(&mut self, id: Id) -> Option<Option<&'static str>> {
        let protocols = self.properties.list(id, PROTOCOL);
        let first = *protocols.first()?;
        if protocols.len() > 1 {
            self.doubt(id, "Of several scheduling protocols, the first is taken");
        }
        let Some(word) = self.properties.word(first) else { return Some(None) };
        if policy(&word).is_none() {
            let predicate = format!(
                "is scheduled by `{}`, which cannot be expressed; fixed priorities, RMS, DMS, EDF and LLF can",
                word.to_ascii_uppercase()
            );
            self.refuse_at(first.association.place, id, &predicate);
        }
        Some(policy(&word))
    }

    /// A `Priority` on the scale of DSEIR, where more is more urgent.
    pub(super) fn urgency(&self, processor: Id, priority: i128) -> i128 {
        let first = self.hosts(processor).into_iter().find_map(|id| self.properties.word_of(id, "Max_Prio_First"));
        if first.as_deref() == Some("low") { -priority } else { priority }
    }

    pub(super) fn stated_priority(&self, processor: Id, thread: Id) -> Option<i128> {
        let found = self.properties.get(thread, "Priority");
        let found = found.or_else(|| self.properties.get(thread, "Fixed_Priority"));
        let found = found.or_else(|| self.properties.get(thread, "SEI::Priority"))?;
        Some(self.urgency(processor, self.properties.integer(found)?))
    }

    fn fixed(&mut self, id: Id, threads: &[Id]) -> &'static str {
        let stated: Vec<_> = threads.iter().map(|&thread| self.stated_priority(id, thread)).collect();
        let Some(lowest) = stated.iter().flatten().copied().min() else {
            if threads.len() == 1 {
                return "fixed";
            }
            self.doubt(id, "No thread has a `Priority`, so rate-monotonic priorities are guessed");
            return self.derived(id, "rate_monotonic", threads);
        };
        if self.urgency(id, 1) < 0 {
            self.assume(id, "Priorities are negated, since Max_Prio_First is low");
        }
        for (&thread, priority) in threads.iter().zip(stated) {
            if priority.is_none() && self.task(thread).timer == Timer::Once {
                self.assume(thread, "A background thread without a Priority is the least urgent");
            } else if priority.is_none() {
                self.refuse(thread, "has no `Priority`, though other threads on its processor have one");
            }
            self.task(thread).priority = priority.or(Some(lowest - 1));
        }
        "fixed"
    }

    /// Writes the priorities out where some thread lacks the time that the policy ranks by.
    fn derived(&mut self, id: Id, policy: &'static str, threads: &[Id]) -> &'static str {
        let rank = |thread: &Id| match (policy, &self.design.tasks[self.tasks[thread]]) {
            ("rate_monotonic", task) => task.timer.gaps().map(|gaps| gaps.least),
            (_, task) => task.deadline,
        };
        let ranks: Vec<_> = threads.iter().map(rank).collect();
        for (&thread, _) in threads.iter().zip(&ranks).filter(|(_, rank)| rank.is_none()) {
            self.assume(
                thread,
                "A thread without the period or deadline that its scheduler ranks by is the least urgent",
            );
        }
        for (&thread, &rank) in threads.iter().zip(&ranks).filter(|_| policy != "rate_monotonic" && threads.len() > 1) {
            if self.ranking_deadline(thread).is_some_and(|deadline| Some(time(deadline)) != rank) {
                self.doubt(
                    thread,
                    "The scheduler ranks a thread by its `Compute_Deadline` here, not by its `Deadline`",
                );
            }
        }
        self.check_overridden(id, policy, threads, &ranks);
        if matches!(policy, "edf" | "llf") {
            return policy;
        }
        let distinct: BTreeSet<_> = ranks.iter().flatten().copied().collect();
        if !ranks.contains(&None) {
            return policy;
        }
        for (&thread, rank) in threads.iter().zip(&ranks) {
            self.task(thread).priority = Some(rank.map_or(0, |rank| distinct.range(rank..).count() as i128));
        }
        "fixed"
    }

    /// Stated priorities do no harm where the protocol puts the threads in the same order.
    fn check_overridden(&mut self, id: Id, policy: &str, threads: &[Id], ranks: &[Option<Time>]) {
        let priority = |(&thread, rank): (&Id, &Option<Time>)| {
            Some((self.stated_priority(id, thread)?, rank.map_or(u128::MAX, |it| it.0)))
        };
        let stated: Vec<_> = threads.iter().zip(ranks).filter_map(priority).collect();
        let is_dynamic = matches!(policy, "edf" | "llf");
        if stated.iter().any(|a| stated.iter().any(|b| a.0 > b.0 && (is_dynamic || a.1 >= b.1))) {
            self.doubt(id, "The scheduling protocol sets the order, and the threads' `Priority` gives another");
        } else if !stated.is_empty() {
            self.leave_out(id, "Priorities that agree with the scheduling protocol");
        }
    }

    fn check_ties(&mut self, id: Id, threads: &[Id]) {
        let policy = self.design.schedulers[self.resources[&id]].policy;
        let mut levels = BTreeMap::<_, Vec<Id>>::new();
        for &thread in threads {
            let task = self.task(thread);
            let rank = match (policy, task.timer) {
                ("rate_monotonic", Timer::Period(gap) | Timer::Sporadic(gap)) => Some(gap),
                ("deadline_monotonic", _) => task.deadline,
                _ => None,
            };
            levels.entry((task.priority, rank)).or_default().push(thread);
        }
        for level in levels.values() {
            if level.len() > 1 && !matches!(policy, "edf" | "llf") {
                // Whichever of those that come together runs last ends at the same time, so with one deadline and
                // nothing that waits for them, their order changes no verdict.
                let tasks = || level.iter().map(|thread| &self.design.tasks[self.tasks[thread]]);
                let deadlines: BTreeSet<_> = tasks().map(|task| task.deadline).collect();
                match deadlines.len() > 1 || tasks().any(|task| !task.edges.is_empty()) {
                    true => self.doubt(id, TIES),
                    false => self.assume(id, TIES),
                }
            }
            for &thread in level {
                let policy = self.properties.word_of(thread, POSIX_POLICY);
                if policy.is_some_and(|policy| policy != "sched_fifo" && (level.len() > 1 || policy != "sched_rr")) {
                    let predicate = "shares its processor in time slices, which cannot be expressed";
                    self.refuse_property(thread, POSIX_POLICY, predicate);
                }
            }
        }
    }

    /// A timer that falls between two interrupts of the clock is noticed late.
    fn check_clock(&mut self, hosts: &[Id], threads: &[Id]) {
        let Some(clock) = self.properties.time_of(hosts[hosts.len() - 1], "Clock_Period").map(time) else { return };
        for &thread in threads.iter().filter(|_| clock > Time::ZERO) {
            if let Task { timer: Timer::Period(period), offset, .. } = *self.task(thread)
                && [period, offset].iter().any(|it| !it.0.is_multiple_of(clock.0))
            {
                self.doubt(thread, "Dispatches fall between the ticks of the `Clock_Period`, but are not delayed here");
            }
        }
    }
}
