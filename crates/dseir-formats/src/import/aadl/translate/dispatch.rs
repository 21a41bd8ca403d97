//! What releases each thread: a timer, or the events that reach its ports.

use std::collections::BTreeSet;

use super::{Translation, time};
use crate::import::Time;
use crate::import::aadl::ast::{Category, FeatureKind};
use crate::import::aadl::instance::Id;
use crate::import::design::{Edge, Port, Task, Timer};

const PROTOCOL: &str = "Dispatch_Protocol";

/// A thread that events dispatch.
struct Driven {
    thread: Id,
    /// The least time between dispatches.
    gap: Option<Time>,
    links: Vec<usize>,
}

impl Translation<'_> {
    pub(super) fn add_dispatch(&mut self) {
        let mut driven: Vec<_> = self.threads.clone().into_iter().filter_map(|thread| self.classify(thread)).collect();
        // A sporadic timer covers every pattern of events, so it stands in where the pattern is unknown.
        for it in driven
            .extract_if(.., |it| it.links.is_empty() || it.links.iter().any(|&link| !self.has_known_rate(link)))
            .collect::<Vec<_>>()
        {
            self.release_freely(&it, "has no sender with a known rate for some of its events");
        }
        while let Some(position) = self.never_started(&driven) {
            self.release_freely(&driven.remove(position), "gets events only from threads that nothing starts");
        }
        driven.iter().for_each(|it| self.release_by_events(it));
    }

    /// Sets the timer of a thread that needs no events.
    fn classify(&mut self, thread: Id) -> Option<Driven> {
        let ports = self.trigger_ports(thread);
        let links: Vec<_> = (0..self.links.len()).filter(|&link| ports.contains(&self.links[link].to)).collect();
        let period = self.properties.time_of(thread, "Period").filter(|period| *period > 0).map(time);
        let protocol = self.properties.word_of(thread, PROTOCOL);
        match (protocol.as_deref(), period) {
            (Some("background"), _) => self.set_timer(thread, Timer::Once),
            (Some("aperiodic"), _) => return Some(Driven { thread, gap: None, links }),
            (Some("sporadic"), Some(_)) => return Some(Driven { thread, gap: period, links }),
            (Some(name @ ("timed" | "hybrid")), _) if !links.is_empty() => {
                let predicate = format!("is {name}: dispatch by both events and a timeout cannot be expressed");
                self.refuse_property(thread, PROTOCOL, &predicate);
            }
            (None | Some("periodic" | "timed" | "hybrid"), Some(period)) => {
                if protocol.is_none() {
                    self.assume(thread, "A thread with a Period and no Dispatch_Protocol is periodic");
                } else if protocol.as_deref() != Some("periodic") {
                    self.assume(thread, "A timed or hybrid thread that gets no events is periodic");
                }
                self.set_timer(thread, Timer::Period(period));
            }
            _ if self.instance.nodes[thread].lineage.gap.is_some() => {}
            (None, None) => self.refuse(thread, "has neither a `Dispatch_Protocol` nor a `Period`"),
            (Some(name @ ("periodic" | "sporadic" | "timed" | "hybrid")), None) => {
                self.refuse(thread, &format!("is {name} but has no `Period` above 0"));
            }
            (Some(name), _) => self.refuse_property(thread, PROTOCOL, &format!("has the unknown protocol `{name}`")),
        }
        None
    }

    fn set_timer(&mut self, id: Id, timer: Timer) {
        let stated = |name| self.properties.time_of(id, name).unwrap_or(0);
        let (offset, jitter) = (
            stated("Dispatch_Offset") + stated("First_Dispatch_Time") + stated("Dispatch_Absolute_Time"),
            stated("Dispatch_Jitter"),
        );
        let task = self.task(id);
        (task.timer, task.offset, task.jitter) = (timer, time(offset), time(jitter));
    }

    pub(super) fn trigger_ports(&self, thread: Id) -> Vec<Id> {
        let chosen = self.properties.references(thread, "Dispatch_Trigger");
        let is_event = |id: Id| self.instance.nodes[id].feature.is_some_and(|it| it.kind == FeatureKind::EventPort);
        let gets_events = |port: Id| self.links.iter().any(|link| link.to == port && is_event(link.from));
        let features = self.instance.features(thread).into_iter().filter(|&(port, feature)| match chosen.is_empty() {
            true => feature.incoming && (is_event(port) || feature.kind == FeatureKind::Abstract && gets_events(port)),
            false => self.instance.ancestry(port).any(|id| chosen.contains(&id)),
        });
        features.map(|(port, _)| port).collect()
    }

    fn device_timer(&self, id: Id) -> Option<Timer> {
        let period = self.instance.is(id, Category::Device).then(|| self.properties.time_of(id, "Period"))?;
        let period = period.filter(|period| *period > 0).map(time)?;
        match self.properties.word_of(id, PROTOCOL).as_deref() {
            None | Some("periodic") => Some(Timer::Period(period)),
            Some("sporadic") => Some(Timer::Sporadic(period)),
            _ => None,
        }
    }

    pub(super) fn has_known_rate(&self, link: usize) -> bool {
        let (sender, _) = self.ends(&self.links[link]);
        self.tasks.contains_key(&sender) || self.device_timer(sender).is_some()
    }

    /// The task of a thread, or of a device with a known rate.
    pub(super) fn sender_task(&mut self, id: Id) -> usize {
        if !self.tasks.contains_key(&id) {
            self.require_declared(id);
            let task = Task { name: self.name(id), origin: self.origin("Device", id), ..Task::default() };
            let task = self.add_task(task);
            self.tasks.insert(id, task);
            self.set_timer(id, self.device_timer(id).unwrap_or_default());
            self.assume(id, "A device sends once on each connection in each Period, and uses no processor");
        }
        self.tasks[&id]
    }

    /// One of the threads that no timer's events reach; a sporadic one if there is any.
    fn never_started(&self, driven: &[Driven]) -> Option<usize> {
        let mut waiting: BTreeSet<_> = driven.iter().map(|it| it.thread).collect();
        loop {
            let count = waiting.len();
            for it in driven {
                if it.links.iter().any(|&link| !waiting.contains(&self.ends(&self.links[link]).0)) {
                    waiting.remove(&it.thread);
                }
            }
            if waiting.len() == count {
                let stuck = (0..driven.len()).filter(|&index| waiting.contains(&driven[index].thread));
                return stuck.min_by_key(|&index| driven[index].gap.is_none());
            }
        }
    }

    fn release_freely(&mut self, it: &Driven, reason: &str) {
        let Some(gap) = it.gap else {
            let predicate = format!("is aperiodic and {reason}; make it sporadic, or give the sender a `Period`");
            return self.refuse(it.thread, &predicate);
        };
        self.set_timer(it.thread, Timer::Sporadic(gap));
        self.assume(it.thread, "Where the rate of its events is unknown, a sporadic thread is dispatched at any times a Period apart or more");
        for port in self.trigger_ports(it.thread) {
            if self.properties.word_of(port, "Overflow_Handling_Protocol").as_deref() == Some("error") {
                self.leave_out(port, "The check for overflow, where the rate of events is unknown");
            }
        }
    }

    fn release_by_events(&mut self, it: &Driven) {
        let thread = it.thread;
        self.task(thread).timer = it.gap.map_or(Timer::None, Timer::Sporadic);
        for name in ["Dispatch_Offset", "Dispatch_Jitter", "First_Dispatch_Time"] {
            if self
                .properties
                .own(thread, name)
                .and_then(|found| self.properties.time(found))
                .is_some_and(|time| time > 0)
            {
                self.refuse_property(
                    thread,
                    name,
                    &format!("is dispatched by events, so its `{name}` cannot be expressed"),
                );
            }
        }
        if self.task(thread).deadline.is_none() {
            self.assume(thread, "An aperiodic thread without a Deadline may take any time to respond");
        }
        let is_connected = |port: &Id| it.links.iter().any(|&link| self.links[link].to == *port);
        let (ports, unconnected): (Vec<_>, Vec<_>) = self.trigger_ports(thread).into_iter().partition(is_connected);
        unconnected.into_iter().for_each(|port| self.assume(port, "No events reach a port without a connection"));
        let is_unqueued = it.gap.is_none() && ports.iter().all(|&port| self.drops_when_busy(port));
        let limit = (!is_unqueued).then(|| self.queue(thread, &ports));
        let labels: Vec<_> = ports.iter().map(|&port| self.instance.label(port)).collect();
        let origin = format!("{} ({})", labels.join(", "), self.at(self.instance.nodes[ports[0]].place));
        let receiver = self.tasks[&thread];
        let name = if ports.len() == 1 { &labels[0] } else { "events" }.to_owned();
        let port = self.add_port(receiver, Port { name, origin, limit, ..Port::default() });
        if !is_unqueued {
            return it.links.iter().for_each(|&link| self.route(link, Some((receiver, &port)), None));
        }
        let name = self.task(thread).name.clone();
        let condition = Some(format!("!inqueue({name})"));
        let gate = Task {
            name: self.names.fresh(&format!("{name} gate")),
            origin: format!("Drops the events that find {name} busy, since its Queue_Size is 0"),
            ports: vec![Port { name: "arrival".to_owned(), origin: "any event".to_owned(), ..Port::default() }],
            edges: vec![Edge { task: receiver, port, condition, origin: "the dispatch".to_owned(), ..Edge::default() }],
            ..Task::default()
        };
        let gate = self.add_task(gate);
        for &link in &it.links {
            self.route(link, Some((gate, "arrival")), None);
            self.routes.entry(link).or_default().push(receiver);
        }
    }

    fn drops_when_busy(&self, port: Id) -> bool {
        self.properties.get(port, "Queue_Size").and_then(|size| self.properties.integer(size)) == Some(0)
            && self.properties.word_of(port, "Overflow_Handling_Protocol").as_deref() != Some("error")
    }

    /// The limit of the one port that stands for `ports`: a task would wait for a token on each of several.
    fn queue(&mut self, thread: Id, ports: &[Id]) -> (i128, &'static str) {
        let (mut capacity, mut overflows) = (0, BTreeSet::new());
        for &port in ports {
            let size = self.properties.get(port, "Queue_Size").and_then(|it| self.properties.integer(it)).unwrap_or(1);
            if size < 1 {
                self.refuse_property(port, "Queue_Size", "has a `Queue_Size` below 1, which cannot be expressed");
            }
            capacity += size;
            if self.properties.word_of(port, "Dequeue_Protocol").is_some_and(|it| it != "oneitem") && size > 1 {
                self.refuse_property(port, "Dequeue_Protocol", "gives a job several events, which cannot be expressed");
            }
            overflows.insert(match self.properties.word_of(port, "Overflow_Handling_Protocol").as_deref() {
                None | Some("dropoldest") => "drop_oldest",
                Some("dropnewest") => "drop_newest",
                Some("error") => "error",
                Some(other) => {
                    self.refuse_property(
                        port,
                        "Overflow_Handling_Protocol",
                        &format!("has the unknown protocol `{other}`"),
                    );
                    continue;
                }
            });
        }
        if ports.len() > 1 && overflows.contains("error") {
            self.refuse(thread, "has several dispatching ports, so the overflow of one cannot be checked as an error");
        } else if ports.len() > 1 {
            self.assume(
                thread,
                "The ports that dispatch a thread share one first-in, first-out queue, as long as theirs together",
            );
        }
        (capacity, overflows.last().unwrap_or(&"error"))
    }
}
