//! A device that sends at a known rate is a task without a load. Its own time delays what it sends.

use super::{Translation, hull, time};
use crate::import::aadl::ast::{Category, Kind};
use crate::import::aadl::instance::Id;
use crate::import::aadl::links::Link;
use crate::import::aadl::properties::Times;
use crate::import::design::{Task, Timer};

const EXECUTION_TIME: &str = "Compute_Execution_Time";

impl Translation<'_> {
    pub(super) fn device_timer(&self, id: Id) -> Option<Timer> {
        let period = self.instance.is(id, Category::Device).then(|| self.properties.time_of(id, "Period"))?;
        let period = period.filter(|period| *period > 0).map(time)?;
        match self.properties.word_of(id, "Dispatch_Protocol").as_deref() {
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
            if self.response_time(id).zip(self.own_deadline(id)).is_some_and(|(time, deadline)| time.1 > deadline) {
                self.doubt(id, "A device may take longer than its deadline, which is not checked");
            }
        }
        self.tasks[&id]
    }

    fn own_deadline(&self, id: Id) -> Option<i128> {
        let stated = ["Deadline", "Compute_Deadline"].into_iter().filter_map(|name| self.properties.own(id, name));
        stated.filter_map(|found| self.properties.time(found)).min()
    }

    /// From dispatch to output, for what is no thread: its execution time, or else any time up to its deadline.
    pub(super) fn response_time(&self, id: Id) -> Option<Times> {
        let holders = self.inputs(id).into_iter().chain([id]);
        let stated = holders.filter_map(|id| self.properties.times_of(id, EXECUTION_TIME)).reduce(hull);
        stated.or_else(|| Some((0, self.own_deadline(id)?)))
    }

    /// How long after its task has ended the sender sends.
    pub(super) fn sending_time(&self, link: &Link) -> Times {
        let (sender, _) = self.ends(link);
        if !self.instance.is(sender, Category::Device) {
            return (0, 0);
        }
        // A receiver that waits for the device waits for as long as the device's flows say.
        let ends_here = |&flow: &Id| match self.instance.kind(flow) {
            Some(Kind::Flow { segments, .. }) => {
                segments.last().is_none_or(|path| self.instance.follow(sender, path).contains(&link.from))
            }
            _ => false,
        };
        let flows = self.instance.nodes[sender].children.iter().copied().filter(|_| self.has_timing(link, "immediate"));
        let of_flows = flows.filter(ends_here).filter_map(|flow| self.properties.times_of(flow, "Latency"));
        self.response_time(sender).into_iter().chain(of_flows).reduce(hull).unwrap_or_default()
    }

    /// A device that is bound to a processor has a driver there.
    pub(super) fn check_drivers(&mut self) {
        const BINDING: &str = "Actual_Processor_Binding";
        for device in self.instance.all(Category::Device) {
            if self.properties.get(device, BINDING).is_none() {
                continue;
            }
            let is_bound_itself = self.properties.own(device, BINDING).is_some();
            let work = self.properties.times_of(device, EXECUTION_TIME).map(|times| times.1);
            if is_bound_itself && work > Some(0) {
                self.refuse(device, "has a driver that runs on a processor; declare the driver as a thread");
            } else if work.map_or(is_bound_itself, |work| work > 0) {
                self.doubt(device, "A device is bound to a processor, but its driver puts no load on it here");
            }
        }
    }
}
