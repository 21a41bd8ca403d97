//! What releases each thread: a timer, or the events that reach its ports.

use std::collections::BTreeSet;

use super::{Translation, time};
use crate::import::aadl::ast::FeatureKind;
use crate::import::aadl::instance::Id;
use crate::import::design::Timer;

const PROTOCOL: &str = "Dispatch_Protocol";

/// A thread that events dispatch.
struct Driven {
    thread: Id,
    /// What else a dispatch needs: a least gap since the last, or that it is the first.
    timer: Timer,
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
        self.doubt_other_queues();
    }

    /// Sets the timer of a thread that needs no events.
    fn classify(&mut self, thread: Id) -> Option<Driven> {
        let ports = self.trigger_ports(thread);
        let links: Vec<_> = (0..self.links.len()).filter(|&link| ports.contains(&self.links[link].to)).collect();
        let period = self.properties.time_of(thread, "Period").filter(|period| *period > 0).map(time);
        let protocol = self.properties.word_of(thread, PROTOCOL);
        match (protocol.as_deref(), period) {
            (Some("background"), _) if !self.properties.list(thread, "Dispatch_Trigger").is_empty() => {
                return Some(Driven { thread, timer: Timer::Once, links });
            }
            (Some("background"), _) => self.set_timer(thread, Timer::Once),
            (Some("aperiodic"), _) => return Some(Driven { thread, timer: Timer::None, links }),
            (Some("sporadic"), Some(gap)) => return Some(Driven { thread, timer: Timer::Sporadic(gap), links }),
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

    pub(super) fn set_timer(&mut self, id: Id, timer: Timer) {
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
                return stuck.min_by_key(|&index| !matches!(driven[index].timer, Timer::Sporadic(_)));
            }
        }
    }

    fn release_freely(&mut self, it: &Driven, reason: &str) {
        let predicate = match it.timer {
            Timer::Sporadic(_) => {
                self.set_timer(it.thread, it.timer);
                let remark = "Where the rate of its events is unknown, a sporadic thread is dispatched at any times a \
                    Period apart or more";
                return self.assume(it.thread, remark);
            }
            Timer::Once => format!("is a background thread with a trigger, and {reason}; give the sender a `Period`"),
            _ => format!("is aperiodic and {reason}; make it sporadic, or give the sender a `Period`"),
        };
        self.refuse(it.thread, &predicate);
    }

    fn release_by_events(&mut self, it: &Driven) {
        let thread = it.thread;
        self.task(thread).timer = it.timer;
        for name in ["Dispatch_Offset", "Dispatch_Jitter", "First_Dispatch_Time", "Dispatch_Absolute_Time"] {
            if self.properties.time_of(thread, name).is_none_or(|time| time == 0) {
                continue;
            }
            if name == "Dispatch_Offset" && self.properties.own(thread, name).is_none() {
                self.doubt(
                    thread,
                    "The `Dispatch_Offset` of its container is not applied to a thread that events dispatch",
                );
            } else {
                self.refuse_property(
                    thread,
                    name,
                    &format!("is dispatched by events, so its `{name}` cannot be expressed"),
                );
            }
        }
        match (it.timer, self.task(thread).deadline) {
            (Timer::None, None) => {
                self.assume(thread, "An aperiodic thread without a Deadline may take any time to respond")
            }
            (Timer::Once, Some(_)) => {
                self.refuse(
                    thread,
                    "is a background thread with both a trigger and a deadline, which cannot be expressed",
                );
            }
            _ => {}
        }
        for link in it.links.iter().map(|&link| self.links[link].clone()).collect::<Vec<_>>() {
            if self.has_timing(&link, "delayed") {
                self.doubt(
                    self.main_connection(&link),
                    "A delayed connection dispatches its receiver without delay here",
                );
            }
        }
        let is_connected = |port: &Id| it.links.iter().any(|&link| self.links[link].to == *port);
        let (ports, unconnected): (Vec<_>, Vec<_>) = self.trigger_ports(thread).into_iter().partition(is_connected);
        unconnected.into_iter().for_each(|port| self.assume(port, "No events reach a port without a connection"));
        self.add_queue(thread, &ports, &it.links);
    }
}
