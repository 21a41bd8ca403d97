//! Immediate connections: where two periodic threads are dispatched together, the receiver waits for the sender.

use super::Translation;
use crate::import::aadl::links::Link;
use crate::import::design::{Edge, Port, Timer};
use crate::import::{Time, gcd};

impl Translation<'_> {
    pub(super) fn has_timing(&self, link: &Link, timing: &str) -> bool {
        let mut holders = link.connections.iter().chain([&link.to, &link.from]);
        holders.find_map(|&id| self.properties.word_of(id, "Timing")).as_deref() == Some(timing)
    }

    /// The task, the period and the offset of the sender and of the receiver, if both are periodic threads.
    fn periodic_ends(&self, link: &Link) -> Option<[(usize, i128, Time); 2]> {
        let periodic = |id| {
            let index = *self.tasks.get(&id).filter(|_| self.threads.binary_search(&id).is_ok())?;
            let task = &self.design.tasks[index];
            if let Timer::Period(period) = task.timer {
                Some((index, period.0.cast_signed(), task.offset))
            } else {
                None
            }
        };
        let (sender, receiver) = self.ends(link);
        Some([periodic(sender)?, periodic(receiver)?])
    }

    pub(super) fn add_precedence(&mut self) {
        for (index, link) in self.links.clone().iter().enumerate() {
            let Some([sender, receiver]) = self.periodic_ends(link).filter(|_| self.has_timing(link, "immediate"))
            else {
                continue;
            };
            if sender.2 != receiver.2 || self.reached_from(receiver.0).contains(&sender.0) || sender.0 == receiver.0 {
                let predicate = "is immediate, but joins threads with different offsets or closes a cycle";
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
