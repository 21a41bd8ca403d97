//! Lists the components and connections that the design does not show, and doubts those that might matter.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::{Category, Kind};
use crate::import::aadl::instance::{Id, ROOT};

impl Translation<'_> {
    pub(super) fn list_omissions(&mut self) {
        self.doubt_buses();
        for (index, link) in self.links.clone().iter().enumerate() {
            if !self.routes.contains_key(&index) && !self.awaited.contains(&index) {
                self.leave_out(self.main_connection(link), "Connections that no job waits for");
            }
        }
        let hosts: BTreeSet<_> = self.resources.keys().flat_map(|&guest| self.hosts(guest)).collect();
        let carriers: BTreeSet<_> = self.timed_links().flat_map(|link| self.buses(&self.links[link])).collect();
        for id in self.instance.parts.clone() {
            let node = &self.instance.nodes[id];
            match node.category {
                _ if self.tasks.contains_key(&id) || hosts.contains(&id) || carriers.contains(&id) => {}
                Some(Category::Device) => self.leave_out(id, "Devices"),
                Some(Category::Memory) => self.leave_out(id, "Memories"),
                Some(Category::Bus | Category::VirtualBus) => self.leave_out(id, "Buses that no job waits for"),
                Some(Category::Processor | Category::VirtualProcessor) => {
                    self.leave_out(id, "Processors without threads");
                }
                Some(Category::Process | Category::ThreadGroup | Category::System | Category::Abstract) => {
                    self.note_if_hollow(id, &hosts);
                }
                _ => {}
            }
            if let (Some(Kind::Mode), Some(owner)) = (self.instance.kind(id), node.parent) {
                self.leave_out(owner, "Modes, which change no thread's timing here");
            }
        }
        let timers = self.tasks.keys().filter(|&&id| self.instance.is(id, Category::Device)).count();
        if timers + hosts.iter().filter(|&&id| self.instance.is(id, Category::Processor)).count() > 1 {
            self.assume(ROOT, "All processors and devices keep one time, and start together");
        }
    }

    /// Software that is not broken down into threads has a load that nobody stated.
    fn note_if_hollow(&mut self, id: Id, hosts: &BTreeSet<Id>) {
        let instance = self.instance;
        let is_active = |&child: &Id| {
            !matches!(
                instance.nodes[child].category,
                None | Some(Category::Data | Category::Subprogram | Category::SubprogramGroup)
            )
        };
        if instance.nodes[id].children.iter().any(is_active) {
            return;
        }
        let targets = self.properties.references(id, "Actual_Processor_Binding");
        let is_software = instance.is(id, Category::Process) || instance.is(id, Category::ThreadGroup);
        let mut neighbours = self.processors_within(&targets).into_iter().flat_map(|id| self.hosts(id));
        if neighbours.any(|host| hosts.contains(&host)) || targets.is_empty() && is_software {
            self.doubt(id, "Software that declares no threads puts no load on its processor here");
        } else {
            self.leave_out(id, "Components that declare no threads, and share no processor with any");
        }
    }

    fn doubt_buses(&mut self) {
        let mut users = BTreeMap::<Id, Vec<usize>>::new();
        for (index, link) in self.links.iter().enumerate() {
            self.buses(link).into_iter().for_each(|bus| users.entry(bus).or_default().push(index));
        }
        users.retain(|_, links| links.iter().any(|link| self.awaited.contains(link)));
        for (&bus, links) in &users {
            if self.is_timed(bus) && links.len() > 1 {
                self.doubt(bus, "No order of arbitration is read, so messages get a bus in the order that they come");
            } else if !self.is_timed(bus) && self.instance.is(bus, Category::Bus) {
                if self.properties.get(bus, "Latency").is_none() {
                    self.doubt(bus, "A bus without `Transmission_Time` or `Latency` takes no time to carry a message");
                } else if links.len() > 1 {
                    self.doubt(bus, "Messages do not wait for each other on a bus without `Transmission_Time`");
                }
            }
            for link in links.iter().map(|&link| self.links[link].clone()).collect::<Vec<_>>() {
                if self.lacks_size(&link, bus) {
                    self.doubt(link.from, "Data without a `Data_Size` adds nothing to the time of its message");
                }
            }
        }
        self.doubt_unbound_links(users.keys().any(|&bus| self.is_timed(bus)));
    }

    /// A message from one piece of hardware to another takes some bus, whether or not the source says which.
    fn doubt_unbound_links(&mut self, may_delay_others: bool) {
        let states_time = |&bus: &Id| {
            ["Transmission_Time", "Latency", "Period"].iter().any(|it| self.properties.get(bus, it).is_some())
        };
        if !self.instance.all(Category::Bus).iter().any(states_time) {
            return;
        }
        let processors: BTreeMap<_, _> = self.resources.iter().map(|(&id, &resource)| (resource, id)).collect();
        for (index, link) in self.links.clone().iter().enumerate() {
            let hardware = |id: Id| {
                let resource = self.tasks.get(&id).and_then(|&task| self.design.tasks[task].scheduler);
                resource.and_then(|resource| self.hosts(processors[&resource]).pop()).unwrap_or(id)
            };
            let (sender, receiver) = self.ends(link);
            let is_remote = hardware(sender) != hardware(receiver) && ![sender, receiver].contains(&ROOT);
            let is_unbound = self.bound_buses(link).iter().all(|&id| self.instance.is(id, Category::VirtualBus));
            if is_remote && is_unbound && (may_delay_others || self.awaited.contains(&index)) {
                let remark = "A connection between pieces of hardware is bound to no bus, and so uses none";
                self.doubt(self.main_connection(link), remark);
            }
        }
    }
}
