//! What carries a link's messages, and how long that takes. It follows the rules of OSATE's latency analysis.

use std::collections::BTreeSet;

use super::{TOO_LONG, Translation, hull, sum};
use crate::import::aadl::ast::{Category, Fault, Value, same};
use crate::import::aadl::instance::Id;
use crate::import::aadl::links::Link;
use crate::import::aadl::properties::Times;

const BINDING: &str = "Actual_Connection_Binding";
const TRANSMISSION: &str = "Transmission_Time";

impl Translation<'_> {
    /// Whether messages take turns on it. A protocol that is only required by its class is nobody else's.
    pub(super) fn is_timed(&self, bus: Id) -> bool {
        self.instance.parts.contains(&bus) && self.properties.get(bus, TRANSMISSION).is_some()
    }

    /// All that the link is bound to, with what its virtual buses are bound to, and the protocols that it requires.
    pub(super) fn buses(&self, link: &Link) -> Vec<Id> {
        let mut buses = self.bound_buses(link);
        buses.extend(self.required_protocols(link, &buses).into_iter().flatten());
        buses
    }

    pub(super) fn bound_buses(&self, link: &Link) -> Vec<Id> {
        let references = |id: Id, name| self.properties.references(id, name);
        let stated = link.connections.iter().filter(|&&id| self.properties.own(id, BINDING).is_some());
        let mut open: Vec<_> = stated.flat_map(|&id| references(id, BINDING)).collect();
        if open.is_empty() {
            let holders = [self.main_connection(link), link.from, link.to];
            let actual = holders.iter().map(|&id| references(id, BINDING)).find(|targets| !targets.is_empty());
            let mut allowed = holders.iter().map(|&id| references(id, "Allowed_Connection_Binding"));
            open = actual.or_else(|| allowed.find(|targets| targets.len() == 1)).unwrap_or_default();
        }
        open.reverse();
        let mut buses = Vec::new();
        while let Some(bus) = open.pop() {
            if !buses.contains(&bus) {
                buses.push(bus);
                if self.instance.is(bus, Category::VirtualBus) {
                    open.extend(references(bus, BINDING).into_iter().rev());
                    let is_bus =
                        |&id: &Id| self.instance.is(id, Category::Bus) || self.instance.is(id, Category::VirtualBus);
                    open.extend(self.instance.nodes[bus].parent.filter(is_bus));
                }
            }
        }
        buses
    }

    /// The detached node of each `Required_Virtual_Bus_Class` that none of the `bound` buses is of.
    pub(super) fn required_protocols(&self, link: &Link, bound: &[Id]) -> Vec<Result<Id, Fault>> {
        let nodes = &self.instance.nodes;
        let mut met: BTreeSet<_> =
            bound.iter().flat_map(|&id| &nodes[id].lineage.classifiers).map(|it| it.place).collect();
        let mut open = [&link.connections[..], &[link.from, link.to], bound].concat();
        let mut protocols = Vec::new();
        while let Some(id) = open.pop() {
            for found in self.properties.list(id, "Required_Virtual_Bus_Class") {
                let protocol = self.properties.classifier(found);
                if protocol.as_ref().is_ok_and(|&id| !met.insert(nodes[id].place)) {
                    continue;
                }
                open.extend(protocol.as_ref().ok());
                protocols.push(protocol);
            }
        }
        protocols
    }

    /// The time that the link takes beside its turns on timed buses.
    pub(super) fn link_latency(&self, link: &Link) -> Times {
        let buses = self.buses(link);
        let latency = |&id: &Id| self.properties.times_of(id, "Latency");
        let untimed = buses.iter().filter(|&&bus| !self.is_timed(bus));
        let of_buses =
            untimed.filter_map(|bus| self.transmission_time(link, *bus).or_else(|| latency(bus))).reduce(sum);
        // A connection's own Latency is an estimate, which a timed bus replaces.
        let is_timed = buses.iter().any(|&bus| self.is_timed(bus));
        let own = link.connections.iter().filter(|_| !is_timed).filter_map(latency).reduce(sum);
        let transfer = of_buses.into_iter().chain(own).reduce(hull).unwrap_or_default();
        sum(transfer, (0, self.wait_for_turns(&buses)))
    }

    /// A message may just miss the turn of each periodic bus. Layers that inherit one Period share their turn.
    fn wait_for_turns(&self, buses: &[Id]) -> i128 {
        let mut counted = BTreeSet::new();
        let periods = buses.iter().filter_map(|&bus| self.properties.get(bus, "Period"));
        let distinct = periods.filter(|found| counted.insert((found.association.place, found.scope)));
        distinct.filter_map(|found| self.properties.time(found)).sum()
    }

    pub(super) fn transmission_time(&self, link: &Link, bus: Id) -> Option<Times> {
        let (fixed, per_byte) = self.transmission_parts(bus)?;
        let size = self.message_size(link.from, link.to);
        // The Data_Size of a bus, a protocol or a connection is that of its wrapping.
        let wraps =
            |id: &Id| self.instance.is(*id, Category::VirtualBus) || *id == bus && self.instance.is(bus, Category::Bus);
        let layers = self.buses(link).into_iter().filter(wraps).chain(link.connections.iter().copied());
        let bytes =
            ((size.bits + layers.filter_map(|id| self.stated_bits(id)).sum::<i128>()).min(i64::MAX.into()) + 7) / 8;
        let time = sum(fixed, ((bytes * per_byte.0).min(TOO_LONG), (bytes * per_byte.1).min(TOO_LONG)));
        let estimate = self.properties.times_of(bus, "Latency").filter(|_| self.lacks_size(link, bus));
        Some(estimate.map_or(time, |estimate| hull(time, estimate)))
    }

    pub(super) fn lacks_size(&self, link: &Link, bus: Id) -> bool {
        self.transmission_parts(bus).is_some_and(|(_, per_byte)| per_byte.1 > 0)
            && !self.message_size(link.from, link.to).is_complete
    }

    /// The fixed time, and the time for each byte.
    fn transmission_parts(&self, bus: Id) -> Option<(Times, Times)> {
        let record = self.properties.get(bus, TRANSMISSION)?;
        let is_known = |(name, _): &(String, Value)| same(name, "Fixed") || same(name, "PerByte");
        if matches!(self.properties.settle(record).value, Value::Record(fields) if !fields.iter().all(is_known)) {
            return self.properties.reject(record, "a record of `Fixed` and `PerByte`");
        }
        let part =
            |name| self.properties.field(record, name).and_then(|it| self.properties.times(it)).unwrap_or_default();
        Some((part("Fixed"), part("PerByte")))
    }
}
