//! Lists what the design does not show.

use super::Translation;
use crate::import::aadl::ast::{Category, Kind};

impl Translation<'_> {
    pub(super) fn list_omissions(&mut self) {
        for (index, link) in self.links.clone().iter().enumerate() {
            for bus in self.buses(link).into_iter().filter(|bus| !self.resources.contains_key(bus)).collect::<Vec<_>>()
            {
                if self.properties.get(bus, "Transmission_Time").is_none() {
                    self.assume(
                        bus,
                        "Messages do not wait for a bus without Transmission_Time, and take only a stated Latency",
                    );
                }
            }
            if !self.routes.contains_key(&index) {
                self.leave_out(self.main_connection(link), "Connections that no job waits for");
            }
        }
        for (id, node) in self.instance.nodes.iter().enumerate() {
            let is_shown = self.tasks.contains_key(&id) || self.resources.contains_key(&id);
            let is_hollow = || node.children.iter().all(|&child| self.instance.nodes[child].category.is_none());
            let hosts_threads = || self.resources.keys().any(|&guest| self.hosts(guest).contains(&id));
            match node.category {
                _ if is_shown => {}
                Some(Category::Device) => self.leave_out(id, "Devices"),
                Some(Category::Memory) => self.leave_out(id, "Memories"),
                Some(Category::Bus | Category::VirtualBus) => self.leave_out(id, "Buses without timed messages"),
                Some(Category::Processor | Category::VirtualProcessor) if !hosts_threads() => {
                    self.leave_out(id, "Processors without threads");
                }
                Some(Category::Process | Category::ThreadGroup | Category::System | Category::Abstract)
                    if is_hollow() =>
                {
                    self.leave_out(id, "Components that declare no threads or other parts");
                }
                _ => {}
            }
            if let (Some(Kind::Mode), Some(owner)) = (node.members.first().map(|member| &member.kind), node.parent) {
                self.leave_out(owner, "Modes, which change no thread's timing here");
            }
            for annex in node.lineage.classifiers.iter().flat_map(|classifier| &classifier.annexes) {
                self.left_out
                    .add("Annexes, with any behaviour or timing that they describe", annex.to_ascii_lowercase());
            }
        }
        for association in self.properties.unread() {
            self.left_out
                .add("Properties that were not used", format!("{} ({})", association.name, self.at(association.place)));
        }
    }
}
