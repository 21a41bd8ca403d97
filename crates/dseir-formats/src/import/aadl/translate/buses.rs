//! Carries a link's tokens from its sender, over its buses, to its receiver.

use std::collections::BTreeSet;

use super::{Translation, range, sum};
use crate::import::aadl::ast::{Category, FeatureKind, Kind, Value, same};
use crate::import::aadl::instance::Id;
use crate::import::aadl::links::Link;
use crate::import::aadl::properties::Found;
use crate::import::design::{Edge, Port, Task};

impl<'a> Translation<'a> {
    /// Messages that release nothing still take up their bus.
    pub(super) fn add_bus_traffic(&mut self) {
        self.awaited.extend(self.routes.keys());
        let awaited: BTreeSet<_> = self.routes.keys().flat_map(|&link| self.buses(&self.links[link])).collect();
        for index in 0..self.links.len() {
            let link = self.links[index].clone();
            if self.routes.contains_key(&index) || !self.takes_turns(&link) {
                continue;
            }
            let connection = self.main_connection(&link);
            if self.has_known_rate(index) {
                self.route(index, None, None);
            } else if self.buses(&link).iter().any(|bus| awaited.contains(bus) && self.is_timed(*bus)) {
                self.refuse(connection, "loads its bus at an unknown rate; give its sender a `Period`");
            } else {
                self.doubt(connection, "Messages at an unknown rate put no load on their bus here");
            }
        }
    }

    /// Whether its messages are tasks on some bus.
    pub(super) fn takes_turns(&self, link: &Link) -> bool {
        self.buses(link).into_iter().any(|bus| self.is_timed(bus))
    }

    /// Has the sender's jobs send on the link, to a port of the receiver if that waits for them.
    pub(super) fn route(&mut self, index: usize, receiver: Option<(usize, &str)>, mut condition: Option<String>) {
        let link = self.links[index].clone();
        let (sender, _) = self.ends(&link);
        let mut route = vec![self.sender_task(sender)];
        self.check_sending(&link);
        let protocols = self.required_protocols(&link, &self.bound_buses(&link));
        self.faults.extend(protocols.into_iter().filter_map(Result::err));
        let mut stops = Vec::new();
        for bus in self.buses(&link) {
            self.require_declared(bus);
            if self.is_timed(bus) {
                stops.push((self.add_message(&link, bus), "message".to_owned()));
            }
        }
        stops.extend(receiver.map(|(task, port)| (task, port.to_owned())));
        let mut delay = sum(self.link_latency(&link), self.sending_time(&link));
        if self.instance.is(sender, Category::Thread) {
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
        let instance = self.instance;
        let sender = instance.component(link.from);
        let feeds_port = |&&id: &&Id| matches!(instance.kind(id), Some(Kind::Connection(Some(ends))) if instance.follow(sender, &ends.to) == [link.from]);
        let has_events = instance.nodes[link.from].feature.is_some_and(|it| it.kind == FeatureKind::EventPort);
        if has_events && instance.nodes[sender].children.iter().filter(feeds_port).count() > 1 {
            self.doubt(link.from, "Several calls may each raise an event on one port, but a job sends one here");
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
        if self.instance.is(bus, Category::Processor) || self.instance.is(bus, Category::VirtualProcessor) {
            let predicate = "spends a `Transmission_Time` on messages at no known priority, which cannot be expressed";
            self.refuse_property(bus, "Transmission_Time", predicate);
        }
        let known = self.resources.get(&bus).copied();
        let resource = known.unwrap_or_else(|| self.add_resource(bus, "Bus", "TRANSFER", false));
        self.assume(bus, "A bus carries whole messages, one for each connection");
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
}
