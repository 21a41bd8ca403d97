//! A lock for each data component that several threads access.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::{Category, FeatureKind};
use crate::import::aadl::instance::{Id, ROOT};
use crate::import::design::Lock;

const PROTOCOL: &str = "Concurrency_Control_Protocol";

impl Translation<'_> {
    pub(super) fn add_shared_data(&mut self) {
        for (data, threads) in self.users().into_iter().filter(|(_, threads)| threads.len() > 1) {
            let threads: Vec<_> = threads.into_iter().collect();
            let (protocol, ceiling) = self.protocol(data, &threads);
            let lock =
                Lock { name: self.name(data), origin: self.origin("Data", data), protocol, ceiling, ..Lock::default() };
            let index = self.design.locks.len();
            self.design.locks.push(lock);
            threads.iter().for_each(|&thread| self.task(thread).locks.push(index));
            self.assume(data, "A job holds the shared data that it accesses from its start to its end");
        }
    }

    fn users(&mut self) -> BTreeMap<Id, BTreeSet<Id>> {
        let instance = self.instance;
        let mut users = BTreeMap::<_, BTreeSet<_>>::new();
        for &thread in &self.threads {
            let accesses =
                instance.features(thread).into_iter().filter(|it| matches!(it.1.kind, FeatureKind::Access(_)));
            for link in accesses.flat_map(|(access, _)| self.wiring.links_to(access)) {
                let owner = instance.component(link.from);
                // Data that is provided by a thread, by a part without an implementation, or from outside.
                let is_provided = instance.nodes[link.from].feature.is_some_and(|it| {
                    it.kind == FeatureKind::Access(Category::Data) && (owner == ROOT || !it.incoming)
                });
                // Access to a part of some data, or to a subprogram in it, is access to the whole.
                if let Some(data) = instance.ancestry(owner).filter(|&id| instance.is(id, Category::Data)).last() {
                    users.entry(data).or_default().insert(thread);
                } else if is_provided {
                    users
                        .entry(link.from)
                        .or_default()
                        .extend([thread, owner].iter().filter(|id| instance.is(**id, Category::Thread)));
                }
            }
        }
        users
    }

    fn protocol(&mut self, data: Id, threads: &[Id]) -> (&'static str, Option<i128>) {
        let reference = self.instance.nodes[data].members.iter().find_map(|member| member.classifier.as_ref());
        if !reference.is_some_and(|it| it.name.to_ascii_lowercase().starts_with("base_types::")) {
            self.require_declared(data);
        }
        let word = self.properties.word_of(data, PROTOCOL).unwrap_or_else(|| "none_specified".to_owned());
        let resources: BTreeSet<_> = threads.iter().filter_map(|&thread| self.task(thread).scheduler).collect();
        let has_policy = |policy| resources.iter().any(|&resource| self.design.schedulers[resource].policy == policy);
        let (is_edf, is_llf) = (has_policy("edf"), has_policy("llf"));
        let (protocol, is_highest) = match word.trim_end_matches("_protocol") {
            "none_specified" | "nonespecified" | "none" => {
                self.assume(data, "Shared data without a protocol has a plain lock, which changes no priority");
                ("none", false)
            }
            "semaphore" | "mutex" | "lock" => ("none", false),
            "priority_inheritance" | "pip" => ("inherit", false),
            "priority_ceiling" | "pcp" => ("ceiling", false),
            "immediate_priority_ceiling" | "ipcp" | "icpp" | "protected_access" => ("immediate", false),
            "stack_resource" | "srp" => ("stack", false),
            "interrupt_masking" | "maximum_priority" => ("immediate", true),
            _ => {
                self.refuse_property(data, PROTOCOL, &format!("is guarded by `{word}`, which cannot be expressed"));
                return ("none", None);
            }
        };
        let has_ceiling = !matches!(protocol, "none" | "inherit");
        if is_llf || has_ceiling && is_edf {
            self.refuse_property(data, PROTOCOL, "has a lock that cannot be expressed under its threads' scheduler");
        } else if has_ceiling && resources.len() > 1 {
            self.refuse_property(data, PROTOCOL, "has a priority ceiling, but its threads are on several processors");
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
            self.assume(data, "Where the scheduler sets the priorities, a ceiling is the highest among the users");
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
