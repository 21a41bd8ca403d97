//! Binds threads to processors.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::Category::{Processor, VirtualProcessor};
use crate::import::aadl::instance::{Id, ROOT};
use crate::import::design::{Resource, Scheduler};

const BINDING: &str = "Actual_Processor_Binding";

impl Translation<'_> {
    /// The processor of each thread. Each of those gets a resource.
    pub(super) fn bind_threads(&mut self) -> Vec<Option<usize>> {
        let all = self.processors.clone();
        let bound: Vec<_> = self.threads.clone().into_iter().map(|thread| self.processor_of(thread, &all)).collect();
        let used: BTreeSet<_> = bound.iter().flatten().copied().collect();
        let mut guests = BTreeMap::<_, Vec<_>>::new();
        for &id in &used {
            let hosts = self.hosts(id);
            hosts.iter().for_each(|&host| self.check_host(host));
            let preemptive = self.is_preemptive(&hosts);
            self.add_resource(id, "Processor", "COMPUTATION", preemptive);
            let is_core = |id: &&Id| self.properties.get(**id, "Core_Id").is_some();
            let core = hosts.iter().find(is_core).and_then(|&id| self.properties.get(id, "Core_Id"));
            let core = core.and_then(|core| self.properties.integer(core));
            if core.is_some() && hosts.len() > 1 {
                self.assume(id, "A virtual processor with a Core_Id is a core of its own");
            } else if hosts.len() > 1 {
                self.assume(id, "A virtual processor has all the time of the processor that hosts it");
            }
            let mut host = hosts[hosts.len() - 1];
            if self.instance.is(host, VirtualProcessor) {
                if !all.is_empty() {
                    self.refuse(host, "does not run on one known processor; give it an `Actual_Processor_Binding`");
                    continue;
                }
                // The source leaves the hardware out, so all may be on one processor.
                host = ROOT;
            }
            guests.entry((host, core)).or_default().push(id);
        }
        for (&(host, core), sharing) in &guests {
            if sharing.len() > 1 || core.is_some() && guests.contains_key(&(host, None)) {
                self.refuse(host, "is shared out among virtual processors, and nested schedulers cannot be expressed");
            }
        }
        bound
    }

    pub(super) fn add_resource(&mut self, id: Id, what: &str, service: &'static str, preemptive: bool) -> usize {
        let (name, origin) = (self.name(id), self.origin(what, id));
        let scheduler = self.names.fresh(&format!("{name}_scheduler"));
        let resource = self.design.resources.len();
        self.design.resources.push(Resource { name, origin, service, ..Resource::default() });
        self.design.schedulers.push(Scheduler { name: scheduler, resource, policy: "fixed", preemptive });
        self.resources.insert(id, resource);
        resource
    }

    fn processor_of(&mut self, thread: Id, all: &[Id]) -> Option<Id> {
        let mut targets = self.properties.references(thread, BINDING);
        if self.properties.get(thread, BINDING).is_none() {
            let allowed = self.properties.references(thread, "Allowed_Processor_Binding");
            targets = if allowed.is_empty() { all.to_vec() } else { allowed };
            if targets.len() != 1 {
                self.refuse(thread, "is bound to no processor; give it an `Actual_Processor_Binding`");
                return None;
            }
            self.assume(thread, "A thread without a binding runs on the only processor that it can");
        }
        let processors = self.processors_within(&targets);
        if processors.len() != 1 {
            self.refuse_property(thread, BINDING, &format!("is bound to {} processors, not to one", processors.len()));
            return None;
        }
        processors.first().copied()
    }

    /// The processors that a binding to `targets` means: a system stands for all that it has.
    pub(super) fn processors_within(&self, targets: &[Id]) -> BTreeSet<Id> {
        let instance = self.instance;
        let within = |&target: &Id| match instance.is(target, Processor) || instance.is(target, VirtualProcessor) {
            true => vec![target],
            false => {
                self.processors.iter().copied().filter(|&id| instance.ancestry(id).any(|it| it == target)).collect()
            }
        };
        targets.iter().flat_map(within).collect()
    }

    /// The processor itself and, if it is virtual, those that it runs on, as far as they are known.
    pub(super) fn hosts(&self, id: Id) -> Vec<Id> {
        let mut hosts = vec![id];
        while let Some(host) = self.host(hosts[hosts.len() - 1]).filter(|host| !hosts.contains(host)) {
            hosts.push(host);
        }
        hosts
    }

    /// What a virtual processor is in, or is bound to, or else the only processor that it can run on.
    fn host(&self, guest: Id) -> Option<Id> {
        let instance = self.instance;
        if !instance.is(guest, VirtualProcessor) {
            return None;
        }
        let is_processor = |&id: &Id| instance.is(id, Processor) || instance.is(id, VirtualProcessor);
        instance.nodes[guest].parent.filter(is_processor).or_else(|| {
            let bindings = [BINDING, "Allowed_Processor_Binding"].map(|name| self.properties.references(guest, name));
            let stated = bindings.iter().find(|targets| !targets.is_empty() && !targets.contains(&guest));
            let candidates = self.processors_within(stated.unwrap_or(&self.processors));
            candidates.first().copied().filter(|_| candidates.len() == 1)
        })
    }

    fn is_preemptive(&mut self, hosts: &[Id]) -> bool {
        let Some(found) = hosts.iter().find_map(|&id| self.properties.get(id, "Preemptive_Scheduler")) else {
            self.assume(hosts[0], "Without Preemptive_Scheduler, scheduling is preemptive");
            return true;
        };
        match self.properties.word(found).as_deref() {
            Some("true") => true,
            Some("false") => false,
            _ => self.properties.reject(found, "`true` or `false`").unwrap_or(true),
        }
    }

    fn check_host(&mut self, id: Id) {
        self.require_declared(id);
        if self.instance.is_modal(id) {
            self.refuse(id, "exists in some modes only, and mode changes cannot be expressed");
        }
    }
}
