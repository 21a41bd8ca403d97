//! A lock for each data component that threads access under a protocol.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::{Category, FeatureKind};
use crate::import::aadl::instance::{Id, ROOT};
use crate::import::design::Lock;

const PROTOCOL: &str = "Concurrency_Control_Protocol";

#[derive(Default)]
struct Users {
    threads: BTreeSet<Id>,
    /// The two ends of each access.
    features: Vec<Id>,
}

/// Its name in DSEIR, and whether the ceiling is the processor's highest priority.
fn protocol(word: &str) -> Option<(&'static str, bool)> {
    Some(match word.trim_end_matches("_protocol") {
        "semaphore" | "mutex" | "lock" => ("none", false),
        "priority_inheritance" | "pip" => ("inherit", false),
        "priority_ceiling" | "pcp" => ("ceiling", false),
        "immediate_priority_ceiling" | "ipcp" | "icpp" | "protected_access" => ("immediate", false),
        "stack_resource" | "srp" => ("stack", false),
        "interrupt_masking" | "maximum_priority" => ("immediate", true),
        _ => return None,
    })
}

impl Translation<'_> {
    pub(super) fn add_shared_data(&mut self) {
        for (data, Users { threads, features }) in self.users() {
            let threads: Vec<_> = threads.into_iter().collect();
            let stated = self.stated_protocol(data, &features);
            // A ceiling holds other threads up even where only one takes the lock.
            let raises_priority = stated.as_ref().is_some_and(|(_, word)| match protocol(word) {
                Some(("immediate" | "stack", is_highest)) => {
                    is_highest || self.properties.own(data, "Priority").is_some()
                }
                _ => false,
            });
            if threads.len() < 2 && !raises_priority {
                continue;
            }
            self.require_declared_data(data);
            let Some((holder, word)) = stated else {
                self.doubt(data, "No `Concurrency_Control_Protocol` is specified for shared data, so it has no lock");
                continue;
            };
            let (protocol, ceiling) = self.lock_protocol(data, holder, &word, &threads);
            let (name, origin) = (self.name(data), self.origin("Data", data));
            let index = self.design.locks.len();
            self.design.locks.push(Lock { name, origin, protocol, ceiling, ..Lock::default() });
            self.locks.insert(data, index);
            threads.iter().for_each(|&thread| self.task(thread).locks.push(index));
            self.assume(data, "A job holds the shared data that it accesses from its start to its end");
        }
    }

    fn users(&mut self) -> BTreeMap<Id, Users> {
        let instance = self.instance;
        let mut users = BTreeMap::<_, Users>::new();
        for thread in self.threads.clone() {
            let accesses =
                instance.features(thread).into_iter().filter(|it| matches!(it.1.kind, FeatureKind::Access(_)));
            for link in accesses.flat_map(|(access, _)| self.wiring.links_to(access)).collect::<Vec<_>>() {
                let owner = instance.component(link.from);
                // Data that is provided by a thread, by a part without an implementation, or from outside.
                let is_provided = instance.nodes[link.from].feature.is_some_and(|it| {
                    it.kind == FeatureKind::Access(Category::Data) && (owner == ROOT || !it.incoming)
                });
                // Access to a part of some data, or to a subprogram in it, is access to the whole.
                let whole = instance.ancestry(owner).filter(|&id| instance.is(id, Category::Data)).last();
                let Some(data) = whole.or(is_provided.then_some(link.from)) else { continue };
                let entry = users.entry(data).or_default();
                entry.threads.extend([thread, owner].iter().filter(|id| instance.is(**id, Category::Thread)));
                entry.features.extend([link.from, link.to]);
                if self.takes_turns(&link) || self.link_latency(&link).1 > 0 {
                    self.doubt(self.main_connection(&link), "Access to data takes no time here, on a bus or otherwise");
                }
            }
        }
        users
    }

    /// The protocol that guards the data, and what states it: the data, a part of it, or an access to it.
    fn stated_protocol(&mut self, data: Id, features: &[Id]) -> Option<(Id, String)> {
        let instance = self.instance;
        let is_within = |id: &Id| instance.ancestry(*id).any(|outer| outer == data);
        let own = self.properties.get(data, PROTOCOL);
        // An access has the properties of its classifier too, which the data itself may override.
        let holds = |id: &Id| {
            self.properties
                .get(*id, PROTOCOL)
                .is_some_and(|it| *id == data || own.is_none() || !self.describes_classifier(it))
        };
        let holders = (data..instance.parts.end).take_while(is_within).chain(features.iter().copied()).filter(holds);
        let mut stated: Vec<_> = holders.filter_map(|id| Some((id, self.properties.word_of(id, PROTOCOL)?))).collect();
        stated.retain(|(_, word)| !matches!(word.as_str(), "none_specified" | "nonespecified" | "none"));
        if stated.iter().any(|(_, word)| protocol(word) != protocol(&stated[0].1)) {
            self.doubt(data, "Shared data has several protocols, and the first is taken for all of it");
        }
        stated.into_iter().next()
    }

    fn require_declared_data(&mut self, data: Id) {
        let reference = self.instance.nodes[data].members.iter().find_map(|member| member.classifier.as_ref());
        if !reference.is_some_and(|it| it.name.to_ascii_lowercase().starts_with("base_types::")) {
            self.require_declared(data);
        }
    }

    fn lock_protocol(&mut self, data: Id, holder: Id, word: &str, threads: &[Id]) -> (&'static str, Option<i128>) {
        let resources: BTreeSet<_> = threads.iter().filter_map(|&thread| self.task(thread).scheduler).collect();
        let has_policy = |policy| resources.iter().any(|&resource| self.design.schedulers[resource].policy == policy);
        let (is_edf, is_llf) = (has_policy("edf"), has_policy("llf"));
        let Some((protocol, is_highest)) = protocol(word) else {
            self.refuse_property(holder, PROTOCOL, &format!("is guarded by `{word}`, which cannot be expressed"));
            return ("none", None);
        };
        let has_ceiling = !matches!(protocol, "none" | "inherit");
        if is_llf || has_ceiling && is_edf {
            self.refuse_property(holder, PROTOCOL, "has a lock that cannot be expressed under its threads' scheduler");
        } else if has_ceiling && resources.len() > 1 {
            self.refuse_property(holder, PROTOCOL, "has a priority ceiling, but its threads are on several processors");
        }
        let resource = resources.first().filter(|_| has_ceiling);
        (protocol, resource.and_then(|&resource| self.ceiling(data, threads, resource, is_highest)))
    }

    /// `None` leaves it at the highest priority among the users.
    fn ceiling(&mut self, data: Id, threads: &[Id], resource: usize, is_highest: bool) -> Option<i128> {
        if is_highest {
            let neighbours = self.design.tasks.iter().filter(|task| task.scheduler == Some(resource));
            // The priorities that a policy derives are all negative.
            return neighbours.map(|task| task.priority.unwrap_or(0)).max();
        }
        let (&processor, _) = self.resources.iter().find(|(_, known)| **known == resource)?;
        let stated = self.properties.own(data, "Priority")?;
        let ceiling = self.urgency(processor, self.properties.integer(stated)?);
        let priority = |thread: &Id| self.design.tasks[self.tasks[thread]].priority;
        if threads
            .iter()
            .any(|thread| priority(thread).is_none() || priority(thread) != self.stated_priority(processor, *thread))
        {
            self.doubt(
                data,
                "The scheduler sets the priorities, so a stated ceiling gives way to the highest among the users",
            );
            return None;
        }
        if threads.iter().any(|thread| priority(thread) > Some(ceiling)) {
            self.refuse_at(
                stated.association.place,
                data,
                "has a ceiling below the priority of a thread that accesses it",
            );
        }
        Some(ceiling)
    }
}
