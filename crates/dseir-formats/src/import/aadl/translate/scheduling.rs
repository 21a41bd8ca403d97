//! Turns each processor's scheduling protocol into a policy and priorities.

use std::collections::BTreeSet;

use super::Translation;
use crate::import::aadl::instance::Id;
use crate::import::design::Timer;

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
        }
    }

    /// The inner `None` is for a protocol that is refused.
    fn stated_policy(&mut self, id: Id) -> Option<Option<&'static str>> {
        let protocols = self.properties.list(id, PROTOCOL);
        let first = *protocols.first()?;
        if protocols.len() > 1 {
            self.assume(id, "Of several scheduling protocols, the first is in use");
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
            self.assume(id, "Where no thread has a Priority, priorities are rate-monotonic");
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
        for &thread in threads {
            if self.stated_priority(id, thread).is_some() {
                self.leave_out(thread, "Priority, where the scheduling protocol sets the order itself");
            }
        }
        let rank = |thread: &Id| match (policy, &self.design.tasks[self.tasks[thread]]) {
            ("rate_monotonic", task) => match task.timer {
                Timer::Period(time) | Timer::Sporadic(time) => Some(time),
                Timer::Between(gaps) => Some(gaps.least),
                Timer::None | Timer::Once => None,
            },
            (_, task) => task.deadline,
        };
        let ranks: Vec<_> = threads.iter().map(rank).collect();
        for (&thread, _) in threads.iter().zip(&ranks).filter(|(_, rank)| rank.is_none()) {
            self.assume(
                thread,
                "A thread without the period or deadline that its scheduler ranks by is the least urgent",
            );
        }
        if matches!(policy, "edf" | "llf") {
            return policy;
        }
        let distinct: BTreeSet<_> = ranks.iter().flatten().copied().collect();
        if distinct.len() < ranks.iter().flatten().count() {
            self.assume(id, TIES);
        }
        if !ranks.contains(&None) {
            return policy;
        }
        for (&thread, rank) in threads.iter().zip(&ranks) {
            self.task(thread).priority = Some(rank.map_or(0, |rank| distinct.range(rank..).count() as i128));
        }
        "fixed"
    }

    fn check_ties(&mut self, id: Id, threads: &[Id]) {
        let priorities: Vec<_> = threads.iter().map(|&thread| self.task(thread).priority).collect();
        for (&thread, priority) in threads.iter().zip(&priorities) {
            let is_tied = priorities.iter().filter(|other| *other == priority).count() > 1;
            if is_tied && priority.is_some() {
                self.assume(id, TIES);
            }
            let policy = self.properties.word_of(thread, POSIX_POLICY);
            if policy.is_some_and(|policy| policy != "sched_fifo" && (is_tied || policy != "sched_rr")) {
                self.refuse_property(
                    thread,
                    POSIX_POLICY,
                    "shares its processor in time slices, which cannot be expressed",
                );
            }
        }
    }
}
