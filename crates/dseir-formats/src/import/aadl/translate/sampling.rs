//! Lets tokens follow the values that a periodic thread reads at dispatch, without ever holding the thread up.

use super::Translation;
use crate::import::aadl::links::Link;
use crate::import::design::{Edge, Port, Task, Timer};

/// The period, offset and deadline of a thread that is dispatched on time and must end within its period.
#[derive(Clone, Copy)]
struct Rhythm {
    period: u128,
    offset: u128,
    deadline: u128,
}

impl Translation<'_> {
    /// The sender's and the receiver's.
    fn rhythms(&self, link: &Link) -> [Option<Rhythm>; 2] {
        <[_; 2]>::from(self.ends(link)).map(|id| {
            let task = &self.design.tasks[*self.tasks.get(&id)?];
            let Timer::Period(period) = task.timer else { return None };
            let deadline = task.deadline.filter(|&deadline| deadline <= period && task.jitter.0 == 0)?;
            Some(Rhythm { period: period.0, offset: task.offset.0, deadline: deadline.0 })
        })
    }

    pub(super) fn is_instant(&self, link: &Link) -> bool {
        self.link_latency(link).1 == 0 && !self.takes_turns(link)
    }

    /// Whether, while deadlines are met, each job of the receiver finds a new value.
    fn is_always_new(&self, link: &Link) -> bool {
        let [Some(sender), Some(receiver)] = self.rhythms(link) else { return false };
        sender.offset == receiver.offset && receiver.period % sender.period == 0 && self.is_instant(link)
    }

    /// Whether, while deadlines are met, no value is overwritten unread.
    fn is_lossless(&self, link: &Link) -> bool {
        let [Some(sender), Some(receiver)] = self.rhythms(link) else { return false };
        self.is_always_new(link) && sender.period == receiver.period
            || self.is_instant(link) && receiver.period + sender.deadline < sender.period
    }

    /// Whether tokens can take these links in turn.
    pub(super) fn can_follow(&self, links: &[usize]) -> bool {
        // A job that reads an old value sends an unstamped token, which must not overwrite a stamped one.
        let mut has_unstamped = false;
        links.iter().all(|&index| {
            let link = &self.links[index];
            if self.routes.contains_key(&index) && !self.sampled.contains(&index) {
                return true;
            }
            let waits = |other: &Link| self.ends(other).1 == self.ends(link).1 && self.has_timing(other, "immediate");
            let keeps_latest = self.queue_size(link.to) == 1 && !self.overflows_by(link.to, "dropnewest");
            let can_sample = self.rhythms(link)[1].is_some()
                && self.has_known_rate(index)
                && self.unusual_sending(link).is_none()
                && !link.connections.iter().any(|&id| self.instance.is_modal(id))
                && !self.links.iter().any(waits)
                && (self.is_always_new(link) || !self.has_timing(link, "delayed"))
                && (self.is_lossless(link) || keeps_latest && !has_unstamped);
            has_unstamped |= !self.is_always_new(link);
            can_sample
        })
    }

    pub(super) fn sample(&mut self, index: usize) {
        let link = self.links[index].clone();
        let (receiver, label) = (self.tasks[&self.ends(&link).1], self.instance.label(link.to));
        let origin = "the latest value, which is read at dispatch".to_owned();
        let port = Port { name: label, origin, starts_with_token: true, limit: Some((1, "drop_oldest")) };
        let port = self.add_port(receiver, port);
        self.sampled.insert(index);
        self.route(index, Some((receiver, &port)), None);
        if self.is_always_new(&link) {
            return;
        }
        let Task { name, timer, offset, .. } = &self.design.tasks[receiver];
        let keeper = Task {
            name: self.names.fresh(&format!("{name} keeps {port}")),
            origin: format!("Refills {name}.{port} as soon as it is read, since a data port keeps its value"),
            timer: *timer,
            offset: *offset,
            // Before a device that sends at the same instant.
            priority: Some(1),
            edges: vec![Edge { task: receiver, port, origin: "the old value".to_owned(), ..Edge::default() }],
            ..Task::default()
        };
        self.add_task(keeper);
    }
}
