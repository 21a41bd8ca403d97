//! A `latency` for each end-to-end flow that tokens can follow.

use std::collections::BTreeSet;

use super::courses::Course;
use super::{Translation, range, time};
use crate::import::Time;
use crate::import::aadl::ast::Kind;
use crate::import::aadl::instance::Id;
use crate::import::design::{Edge, Latency, Port, Task, Timer};

/// The tasks along a flow, and the longest time that it spends before and after them.
struct Trace {
    tasks: Vec<usize>,
    outside: i128,
}

impl Translation<'_> {
    pub(super) fn add_flows(&mut self) {
        let mut traced = Vec::new();
        for id in self.instance.parts.clone() {
            let Some(&Kind::Flow { end_to_end, .. }) = self.instance.kind(id) else { continue };
            if !end_to_end {
                self.note_budget(id);
            } else if let Some((_, bound)) = self.properties.times_of(id, "Latency") {
                let course = self.course(id);
                traced.push((id, bound, course.stated, self.trace(id, &course)));
            } else {
                self.leave_out(id, "Flows that state no Latency");
            }
        }
        for (flow, bound, stated, trace) in traced {
            let excess = format!("state {} together, and its `Latency` allows {}", time(stated), time(bound));
            match trace.and_then(|trace| self.check_ways(trace)) {
                Ok(trace) => {
                    if stated > bound && trace.outside <= bound {
                        self.doubt(flow, &format!("The parts of a flow {excess}; its threads' real times count here"));
                    }
                    self.add_latency(flow, bound, trace);
                }
                Err(_) if stated > bound => self.refuse(flow, &format!("cannot keep its bound: its parts {excess}")),
                Err(reason) => self.doubt(flow, &format!("The `Latency` of a flow is not checked, since it {reason}")),
            }
        }
    }

    /// The Latency of a flow through software is a demand on it, which only a deadline that is as short checks.
    fn note_budget(&mut self, flow: Id) {
        let owner = self.instance.component(flow);
        if self.threads.iter().any(|&thread| self.instance.ancestry(thread).any(|id| id == owner))
            && let Some(found) = self.properties.stated(flow).into_iter().find(|it| it.is("Latency"))
        {
            let deadline = self.tasks.get(&owner).and_then(|&task| self.design.tasks[task].deadline);
            let budget = self.properties.times(found).map(|times| time(times.1));
            if deadline.is_none() || deadline > budget {
                let remark = "The `Latency` of a flow through one component is not checked";
                self.doubt_at(found.association.place, flow, remark);
            }
        }
    }

    /// A `latency` measures every way from its first task to its last.
    fn check_ways(&self, trace: Trace) -> Result<Trace, &'static str> {
        let tasks = &trace.tasks;
        let mut reached = self.reached_from(tasks[0]);
        reached.insert(tasks[0]);
        let sends_to = |from: usize, to: usize| self.design.tasks[from].edges.iter().any(|edge| edge.task == to);
        let has_detour = |pair: &[usize]| reached.iter().any(|&other| other != pair[0] && sends_to(other, pair[1]));
        let is_only_way = !tasks.windows(2).any(has_detour) && !tasks[1..].contains(&tasks[0]);
        if is_only_way { Ok(trace) } else { Err("is not the only way between its ends") }
    }

    fn add_latency(&mut self, flow: Id, bound: i128, Trace { tasks, outside }: Trace) {
        let (from, mut to, mut within) = (tasks[0], tasks[tasks.len() - 1], bound - outside);
        // A `latency` needs two tasks, and a bound that is not negative.
        if from == to || within < 0 {
            let port = Port { name: "result".to_owned(), origin: "from the last task".to_owned(), ..Port::default() };
            let name = self.names.fresh(&format!("{} end", self.short_path(flow)));
            let origin = format!("Marks the end of the flow {}", self.short_path(flow));
            let end = self.add_task(Task { name, origin, ports: vec![port], ..Task::default() });
            let (port, origin) = ("result".to_owned(), "the flow's time outside its tasks".to_owned());
            let delay = range((outside, outside));
            self.design.tasks[to].edges.push(Edge { task: end, port, delay, origin, ..Edge::default() });
            (to, within) = (end, bound);
        } else if outside > 0 {
            self.assume(flow, "The rest of a flow takes the longest time that it may, which is taken off the bound");
        }
        let origin = self.origin("End-to-end flow", flow);
        self.latencies.insert(flow, self.design.latencies.len());
        self.design.latencies.push(Latency { from, to, within: time(within), origin, ..Latency::default() });
        self.assume(
            flow,
            "A flow is measured from its first task's dispatch, for the values that arrive, against its upper bound",
        );
    }

    /// The tasks that the tokens of `start` lead to.
    pub(super) fn reached_from(&self, start: usize) -> BTreeSet<usize> {
        let (mut reached, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(task) = open.pop() {
            open.extend(
                self.design.tasks[task].edges.iter().map(|edge| edge.task).filter(|&next| reached.insert(next)),
            );
        }
        reached
    }

    fn trace(&mut self, flow: Id, course: &Course) -> Result<Trace, &'static str> {
        const VAGUE: &str = "cannot be followed down to threads";
        let (stages, links) = (&course.stages, &course.links);
        if course.is_vague {
            return Err(VAGUE);
        }
        let is_thread = |stage: &(Id, i128)| self.threads.contains(&stage.0);
        let mut first = stages.iter().position(is_thread).ok_or("passes no thread")?;
        let last = stages.iter().rposition(is_thread).unwrap_or(first);
        let mut inner = links[first..last].iter().copied().collect::<Option<Vec<_>>>().ok_or(VAGUE)?;
        if !self.can_follow(&inner) {
            return Err("is sampled at times that tokens cannot follow");
        }
        let mut outside = 0;
        if let Some(&Some(link)) = links[..first].last()
            && self.can_follow(&[&[link], &inner[..]].concat())
        {
            first -= 1;
            inner.insert(0, link);
            // The edge has some of the device's time already.
            outside = (stages[first].1 - self.sending_time(&self.links[link]).1).max(0);
        }
        let mut tasks = vec![self.sender_task(stages[first].0)];
        for link in inner {
            if !self.routes.contains_key(&link) {
                self.sample(link);
            }
            tasks.extend(&self.routes[&link][1..]);
        }
        // The message that leaves the last thread has its tasks too, if it takes turns on a bus.
        let leaving = links.get(last).copied().flatten().filter(|&link| self.takes_turns(&self.links[link]));
        if let Some(link) = leaving {
            if !self.routes.contains_key(&link) {
                self.route(link, None, None);
            }
            tasks.extend(&self.routes[&link][1..]);
        }
        for position in (0..first).chain(last..links.len()) {
            let is_measured = position == last && leaving.is_some();
            outside += self.time_between(flow, links[position], is_measured);
        }
        let time_within = |&(id, stated): &(Id, i128)| stated.max(self.response_time(id).unwrap_or_default().1);
        outside += stages[..first].iter().chain(&stages[last + 1..]).map(time_within).sum::<i128>();
        self.awaited.extend(links.iter().flatten());
        Ok(Trace { tasks, outside })
    }

    /// For a link that no token follows to its receiver: the longest time until that has taken a value up.
    fn time_between(&mut self, flow: Id, link: Option<usize>, is_measured: bool) -> i128 {
        let Some(link) = link.map(|link| self.links[link].clone()) else {
            self.doubt(flow, "A connection of a flow could not be followed, and its time is not counted");
            return 0;
        };
        if self.has_timing(&link, "delayed") || self.unusual_sending(&link).is_some() {
            self.doubt(
                flow,
                "A flow's output may be sent later than at the end of a job, and that wait is not counted",
            );
        }
        let receiver = self.ends(&link).1;
        let task = self.tasks.get(&receiver).filter(|_| self.threads.contains(&receiver));
        let period = match task.map(|&task| &self.design.tasks[task]) {
            Some(Task { timer: Timer::Period(period), .. }) => *period,
            Some(_) => {
                self.doubt(flow, "The time that a flow waits in the queue of its first thread is not counted");
                Time::ZERO
            }
            None => self.sampling_period(receiver).unwrap_or_default(),
        };
        let mut total = (period.0.cast_signed() * self.queue_size(link.to).max(1)).min(super::TOO_LONG);
        if !is_measured {
            let timed = self.buses(&link).into_iter().filter(|&bus| self.is_timed(bus));
            total += timed.filter_map(|bus| self.transmission_time(&link, bus)).map(|it| it.1).sum::<i128>();
            total += self.link_latency(&link).1;
            if self.takes_turns(&link) {
                self.doubt(flow, "Outside its threads, a flow's wait behind other messages on a bus is not counted");
            }
        }
        total
    }

    /// Of a device, or of a component that is not broken down, if it looks at its inputs periodically.
    fn sampling_period(&self, id: Id) -> Option<Time> {
        let protocol = self.properties.word_of(id, "Dispatch_Protocol");
        self.properties.time_of(id, "Period").filter(|_| protocol.is_none_or(|it| it == "periodic")).map(time)
    }
}
