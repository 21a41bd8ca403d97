//! Immediate connections: where two periodic threads or devices are dispatched together, the receiver waits for the sender.

use std::collections::BTreeSet;

use super::Translation;
use crate::import::aadl::instance::Id;
use crate::import::aadl::links::Link;
use crate::import::design::{Edge, Port, Timer};
use crate::import::{Time, gcd};

impl Translation<'_> {
    pub(super) fn has_timing(&self, link: &Link, timing: &str) -> bool {
        let mut holders = link.connections.iter().chain([&link.to, &link.from]);
        holders.find_map(|&id| self.properties.word_of(id, "Timing")).as_deref() == Some(timing)
    }

    /// The period of a thread or device that is periodic.
    fn period(&self, id: Id) -> Option<i128> {
        let timer = self.tasks.get(&id).map(|&task| self.design.tasks[task].timer).or_else(|| self.device_timer(id));
        if let Some(Timer::Period(period)) = timer { Some(period.0.cast_signed()) } else { None }
    }

    /// Its task, its period and its offset.
    fn periodic_task(&mut self, id: Id) -> (usize, i128, Time) {
        let task = self.sender_task(id);
        (task, self.period(id).unwrap_or(1), self.design.tasks[task].offset)
    }

    /// The immediate links that hold their receiver up, where that could show.
    fn immediate_links(&mut self) -> Vec<usize> {
        let is_immediate =
            |index: &usize| !self.routes.contains_key(index) && self.has_timing(&self.links[*index], "immediate");
        let mut links: Vec<_> = (0..self.links.len()).filter(is_immediate).collect();
        let senders: BTreeSet<_> = links.iter().map(|&link| self.ends(&self.links[link]).0).collect();
        links.retain(|&index| {
            let link = self.links[index].clone();
            let ((sender, receiver), connection) = (self.ends(&link), self.main_connection(&link));
            if !self.tasks.contains_key(&receiver) && !senders.contains(&receiver) {
                return false;
            }
            let is_periodic = [sender, receiver].map(|id| self.period(id).is_some());
            if is_periodic == [false, true] && self.sending_time(&link).1 > 0 {
                self.refuse(connection, "is immediate, but its device is not periodic, so the wait for it is unknown");
            } else if is_periodic != [true, true] {
                self.doubt(connection, "Nothing waits for an immediate connection whose ends are not both periodic");
            }
            is_periodic == [true, true]
        });
        links
    }

    pub(super) fn add_precedence(&mut self) {
        for index in self.immediate_links() {
            let link = &self.links[index].clone();
            let [sender, receiver] = <[_; 2]>::from(self.ends(link)).map(|id| self.periodic_task(id));
            if sender.2 != receiver.2 || self.reached_from(receiver.0).contains(&sender.0) || sender.0 == receiver.0 {
                let predicate = "is immediate, but joins ends with different offsets or closes a cycle";
                self.refuse(self.main_connection(link), predicate);
                continue;
            }
            let common = gcd(sender.1.unsigned_abs(), receiver.1.unsigned_abs()).cast_signed();
            let origin = format!("immediate, by {}", self.link_origin(link));
            let port =
                self.add_port(receiver.0, Port { name: self.instance.label(link.to), origin, ..Port::default() });
            let condition = self.counter(sender.0, receiver.1 / common).map(|count| format!("{count} == 1"));
            self.route(index, Some((receiver.0, &port)), condition);
            if let Some(count) = self.counter(receiver.0, sender.1 / common) {
                let origin = "the next job is dispatched without the sender, so it does not wait".to_owned();
                let edge = Edge {
                    task: receiver.0,
                    port,
                    condition: Some(format!("{count} != 0")),
                    origin,
                    ..Edge::default()
                };
                self.design.tasks[receiver.0].edges.push(edge);
            }
        }
    }

    /// A variable that counts the task's ended jobs up to `cycle`, unless that is 1.
    fn counter(&mut self, task: usize, cycle: i128) -> Option<String> {
        let counter = (cycle > 1).then(|| (format!("jobs_modulo_{cycle}"), cycle))?;
        let counters = &mut self.design.tasks[task].counters;
        if !counters.contains(&counter) {
            counters.push(counter.clone());
        }
        Some(counter.0)
    }
}
