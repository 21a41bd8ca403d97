//! Binds threads to processors.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::Category::{Device, Processor, VirtualProcessor};
use crate::import::aadl::instance::Id;
use crate::import::design::{Resource, Scheduler};

const BINDING: &str = "Actual_Processor_Binding";

impl Translation<'_> {
    /// The resource of each thread.
    pub(super) fn bind_threads(&mut self) -> Vec<Option<usize>> {
        let all = self.instance.all(Processor);
        let bound: Vec<_> = self.threads.clone().into_iter().map(|thread| self.processor_of(thread, &all)).collect();
        let used: BTreeSet<_> = bound.iter().flatten().copied().collect();
        let mut guests = BTreeMap::<_, Vec<_>>::new();
        for &id in &used {
            let hosts = self.hosts(id);
            hosts.iter().for_each(|&host| self.check_overheads(host));
            let is_core = |id: &&Id| self.properties.get(**id, "Core_Id").is_some();
            let core = hosts.iter().find(is_core).and_then(|&id| self.properties.get(id, "Core_Id"));
            let core = core.and_then(|core| self.properties.integer(core));
            if core.is_some() && hosts.len() > 1 {
                self.assume(id, "A virtual processor with a Core_Id is a core of its own");
            } else if hosts.len() > 1 {
                self.assume(id, "A virtual processor has all the time of the processor that hosts it");
            }
            guests.entry((hosts[hosts.len() - 1], core)).or_default().push(id);
            let preemptive = self.is_preemptive(&hosts);
            self.add_resource(id, "Processor", "COMPUTATION", preemptive);
        }
        for (&(host, core), sharing) in &guests {
            if sharing.len() > 1 || core.is_some() && guests.contains_key(&(host, None)) {
                self.refuse(host, "is shared out among virtual processors, and nested schedulers cannot be expressed");
            }
        }
        for device in self.instance.all(Device) {
            if self.properties.own(device, BINDING).is_some()
                && self.properties.times_of(device, "Compute_Execution_Time").is_some_and(|times| times.1 > 0)
            {
                self.refuse(device, "has a driver that runs on a processor; declare the driver as a thread");
            }
        }
        for (thread, processor) in self.threads.clone().into_iter().zip(&bound) {
            processor.iter().for_each(|&processor| self.check_speed(thread, processor));
        }
        bound.into_iter().map(|processor| Some(self.resources[&processor?])).collect()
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
        let instance = self.instance;
        let within = |target: Id| match instance.is(target, Processor) || instance.is(target, VirtualProcessor) {
            true => vec![target],
            false => all.iter().copied().filter(|&id| instance.ancestry(id).any(|outer| outer == target)).collect(),
        };
        let processors: BTreeSet<_> = targets.into_iter().flat_map(within).collect();
        if processors.len() != 1 {
            self.refuse_property(thread, BINDING, &format!("is bound to {} processors, not to one", processors.len()));
            return None;
        }
        processors.first().copied()
    }

    /// The processor itself and, if it is virtual, those that it runs on.
    pub(super) fn hosts(&self, id: Id) -> Vec<Id> {
        let instance = self.instance;
        let mut hosts = vec![id];
        while let Some(&guest) = hosts.last().filter(|&&id| instance.is(id, VirtualProcessor)) {
            let is_processor = |&id: &Id| instance.is(id, Processor) || instance.is(id, VirtualProcessor);
            let around = instance.nodes[guest].parent.filter(is_processor);
            match around.or_else(|| self.properties.references(guest, BINDING).first().copied()) {
                Some(host) if !hosts.contains(&host) => hosts.push(host),
                _ => break,
            }
        }
        hosts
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

    fn check_overheads(&mut self, id: Id) {
        self.require_declared(id);
        if self.instance.is_modal(id) {
            self.refuse(id, "exists in some modes only, and mode changes cannot be expressed");
        }
        let budget = self.instance.is(id, VirtualProcessor).then_some("Execution_Time");
        for name in
            ["Thread_Swap_Execution_Time", "Process_Swap_Execution_Time", "Clock_Jitter"].into_iter().chain(budget)
        {
            if self.properties.times_of(id, name).is_some_and(|times| times.1 > 0) {
                self.refuse_property(id, name, &format!("has a value for `{name}`, which cannot be expressed"));
            }
        }
        for name in ["ARINC653::Module_Schedule", "ARINC653::Partition_Slots", "POK::Partition_Slots", "POK::Slots"] {
            if self.properties.get(id, name).is_some() {
                self.refuse_property(id, name, "has time partitions, which cannot be expressed");
            }
        }
    }

    /// Execution times stated for one processor do not hold on a faster or slower one.
    fn check_speed(&mut self, thread: Id, processor: Id) {
        for host in self.hosts(processor) {
            if self.properties.get(host, "Scaling_Factor").is_some_and(|factor| !self.properties.is_one(factor)) {
                self.refuse_property(host, "Scaling_Factor", "has a `Scaling_Factor`; state the scaled times instead");
            }
        }
        if self.properties.get(thread, "Reference_Processor").is_some() {
            self.assume(processor, "These processors are as fast as the Reference_Processor");
        }
    }
}
