//! Carries a link's tokens from its sender, over its buses, to its receiver.

use super::{Translation, range};
use crate::import::aadl::ast::{Category, Value, same};
use crate::import::aadl::instance::Id;
use crate::import::aadl::links::Link;
use crate::import::aadl::properties::{Found, Times};
use crate::import::design::{Edge, Port, Task};

const BINDING: &str = "Actual_Connection_Binding";
const TRANSMISSION: &str = "Transmission_Time";

impl<'a> Translation<'a> {
    /// Messages that release nothing still take up their bus.
    pub(super) fn add_bus_traffic(&mut self) {
        for index in 0..self.links.len() {
            let link = self.links[index].clone();
            let buses = self.buses(&link);
            if self.routes.contains_key(&index) || !buses.iter().any(|&bus| self.is_timed(bus)) {
                continue;
            }
            let delays_a_thread = |(other, route): (&usize, &Vec<usize>)| {
                route.last().is_some_and(|last| self.tasks.values().any(|task| task == last))
                    && self.buses(&self.links[*other]).iter().any(|bus| buses.contains(bus))
            };
            let connection = self.main_connection(&link);
            if self.has_known_rate(index) {
                self.route(index, None, None);
            } else if self.routes.iter().any(delays_a_thread) {
                self.refuse(connection, "loads its bus at an unknown rate; give its sender a `Period`");
            } else {
                self.leave_out(connection, "Messages at an unknown rate, on a bus that no thread waits for");
            }
        }
    }

    pub(super) fn is_timed(&self, bus: Id) -> bool {
        self.properties.get(bus, TRANSMISSION).is_some()
    }

    /// All that the link is bound to, with what its virtual buses are bound to.
    pub(super) fn buses(&self, link: &Link) -> Vec<Id> {
        let stated = link.connections.iter().filter(|&&id| self.properties.own(id, BINDING).is_some());
        let mut holders: Vec<_> = stated.copied().collect();
        if holders.is_empty() {
            holders.push(self.main_connection(link));
        }
        let mut open: Vec<_> =
            holders.into_iter().flat_map(|id| self.properties.references(id, BINDING)).rev().collect();
        let mut buses = Vec::new();
        while let Some(bus) = open.pop() {
            if !buses.contains(&bus) {
                buses.push(bus);
                if self.instance.is(bus, Category::VirtualBus) {
                    open.extend(self.properties.references(bus, BINDING).into_iter().rev());
                    open.extend(self.instance.nodes[bus].parent.filter(|&id| self.instance.is(id, Category::Bus)));
                }
            }
        }
        buses
    }

    /// The time that the link takes beside any transmission: that of its buses, or else its own.
    pub(super) fn link_latency(&self, link: &Link) -> Times {
        let add = |a: Times, b: Times| (a.0 + b.0, a.1 + b.1);
        let latency = |&id: &Id| self.properties.times_of(id, "Latency");
        let (timed, untimed): (Vec<_>, Vec<_>) = self.buses(link).into_iter().partition(|&bus| self.is_timed(bus));
        let own = || link.connections.iter().filter(|_| timed.is_empty()).filter_map(latency).reduce(add);
        untimed.iter().filter_map(latency).reduce(add).or_else(own).unwrap_or_default()
    }

    /// Has the sender's jobs send on the link, to a port of the receiver if that waits for them.
    pub(super) fn route(&mut self, index: usize, receiver: Option<(usize, &str)>, mut condition: Option<String>) {
        let link = self.links[index].clone();
        let (sender, _) = self.ends(&link);
        let mut route = vec![self.sender_task(sender)];
        self.check_sending(&link);
        let mut stops = Vec::new();
        for bus in self.buses(&link) {
            self.require_declared(bus);
            if self.is_timed(bus) {
                stops.push((self.add_message(&link, bus), "message".to_owned()));
            }
        }
        stops.extend(receiver.map(|(task, port)| (task, port.to_owned())));
        let mut delay = self.link_latency(&link);
        if self.instance.is(sender, Category::Device) {
            let (least, most) = self.properties.times_of(sender, "Compute_Execution_Time").unwrap_or_default();
            delay = (delay.0 + least, delay.1 + most);
        } else {
            self.assume(sender, "Each job sends once on each of its connections, as it ends");
        }
        for (task, port) in stops {
            let (condition, delay, origin) =
                (condition.take(), range(std::mem::take(&mut delay)), self.link_origin(&link));
            self.design.tasks[route[route.len() - 1]].edges.push(Edge { task, port, condition, delay, origin });
            route.push(task);
        }
        self.routes.insert(index, route);
    }

    /// Refuses a link on which jobs do anything but send once, as they end.
    fn check_sending(&mut self, link: &Link) {
        for &connection in link.connections.iter().filter(|&&id| self.instance.is_modal(id)) {
            self.refuse(connection, "exists in some modes only, and mode changes cannot be expressed");
        }
        if let Some((property, predicate)) = self.unusual_sending(link) {
            self.refuse_property(link.from, property, &format!("{predicate}, which cannot be expressed"));
        }
    }

    pub(super) fn unusual_sending(&self, link: &Link) -> Option<(&'static str, &'static str)> {
        let properties = &self.properties;
        let is = |record, field, word| {
            properties.field(record, field).is_none_or(|it| matches!(it.value, Value::Name(name) if same(name, word)))
        };
        let is_once = |rate: Found<'a>| {
            let is_one = |value| properties.is_one(Found { value, ..rate });
            let count = properties.field(rate, "Value_Range").map(|range| range.value);
            is(rate, "Rate_Unit", "PerDispatch")
                && count.is_none_or(|it| matches!(it, Value::Range(a, b) if is_one(a) && is_one(b)))
        };
        let is_at_end = |time: &Found<'a>| {
            let offset = properties.field(*time, "Offset").and_then(|offset| properties.times(offset));
            is(*time, "Time", "Completion") && offset.is_none_or(|offset| offset.1 == 0)
        };
        if !properties.get(link.from, "Output_Rate").is_none_or(is_once) {
            return Some(("Output_Rate", "does not send once per dispatch"));
        }
        let is_usual_time = properties.list(link.from, "Output_Time").iter().all(is_at_end);
        (!is_usual_time).then_some(("Output_Time", "does not send at completion"))
    }

    fn add_message(&mut self, link: &Link, bus: Id) -> usize {
        let known = self.resources.get(&bus).copied();
        let resource = known.unwrap_or_else(|| self.add_resource(bus, "Bus", "TRANSFER", false));
        self.assume(
            bus,
            "A bus carries whole messages, one for each connection, in the order in which they become ready",
        );
        let connection = self.main_connection(link);
        let task = Task {
            name: self.names.fresh(&format!("{} on {}", self.short_path(connection), self.instance.label(bus))),
            origin: format!(
                "The messages from {} to {}, by connection {}",
                self.short_path(link.from),
                self.short_path(link.to),
                self.link_origin(link)
            ),
            ports: vec![Port { name: "message".to_owned(), origin: "waits for the bus".to_owned(), ..Port::default() }],
            work: self.transmission_time(link, bus).map(range),
            scheduler: Some(resource),
            ..Task::default()
        };
        self.add_task(task)
    }

    fn transmission_time(&mut self, link: &Link, bus: Id) -> Option<Times> {
        let record = self.properties.get(bus, TRANSMISSION)?;
        let part =
            |name| self.properties.field(record, name).and_then(|it| self.properties.times(it)).unwrap_or_default();
        let (fixed, per_byte) = (part("Fixed"), part("PerByte"));
        let bits = self.bits(link.from).or_else(|| self.bits(link.to));
        if bits.is_none() && per_byte.1 > 0 {
            self.refuse(link.from, "sends over a bus with a time per byte, but its data has no `Data_Size`");
        }
        let bytes = (bits.unwrap_or(0) + 7) / 8;
        Some((fixed.0 + bytes * per_byte.0, fixed.1 + bytes * per_byte.1))
    }
}
