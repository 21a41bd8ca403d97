//! The queue in which events wait to dispatch a thread.

use std::collections::BTreeSet;

use super::Translation;
use crate::import::aadl::instance::Id;
use crate::import::aadl::links::Link;
use crate::import::design::{Edge, Port, Task, Timer};

const OVERFLOW: &str = "Overflow_Handling_Protocol";

impl Translation<'_> {
    /// Leads the `links`, which end at the `ports`, into one port of the thread's task.
    pub(super) fn add_queue(&mut self, thread: Id, ports: &[Id], links: &[usize]) {
        let is_unqueued =
            self.task(thread).timer == Timer::None && ports.iter().all(|&port| self.drops_when_busy(port));
        let limit = (!is_unqueued).then(|| self.limit(thread, ports));
        let labels: Vec<_> = ports.iter().map(|&port| self.instance.label(port)).collect();
        let origin = format!("{} ({})", labels.join(", "), self.at(self.instance.nodes[ports[0]].place));
        let receiver = self.tasks[&thread];
        let name = if ports.len() == 1 { &labels[0] } else { "events" }.to_owned();
        let port = self.add_port(receiver, Port { name, origin, limit, ..Port::default() });
        if !is_unqueued && !self.may_coincide(links) {
            return links.iter().for_each(|&link| self.route(link, Some((receiver, &port)), None));
        }
        // All the tokens of an instant enter a port before any releases a job. A task without a load hands them on
        // one by one, so that the first can dispatch the thread before the next needs a place in the queue.
        let name = self.task(thread).name.clone();
        let condition = is_unqueued.then(|| format!("!inqueue({name})"));
        let gate = Task {
            name: self.names.fresh(&format!("{name} gate")),
            origin: match is_unqueued {
                true => format!("Drops the events that find {name} busy, since its Queue_Size is 0"),
                false => format!("Hands events to {name} one by one, since the one that dispatches it is not queued"),
            },
            ports: vec![Port { name: "arrival".to_owned(), origin: "any event".to_owned(), ..Port::default() }],
            edges: vec![Edge { task: receiver, port, condition, origin: "the dispatch".to_owned(), ..Edge::default() }],
            ..Task::default()
        };
        let gate = self.add_task(gate);
        for &link in links {
            self.route(link, Some((gate, "arrival")), None);
            self.routes.entry(link).or_default().push(receiver);
        }
    }

    /// Whether two events can arrive at one instant.
    fn may_coincide(&self, links: &[usize]) -> bool {
        let links: Vec<_> = links.iter().map(|&link| &self.links[link]).collect();
        if let [link] = links[..] {
            return self.may_catch_up(link);
        }
        // Jobs that take time on one processor end at different instants.
        let task = |link: &Link| self.tasks.get(&self.ends(link).0).map(|&task| &self.design.tasks[task]);
        let processor = |link: &Link| {
            let task = task(link).filter(|task| task.work.is_some_and(|work| work.least.0 > 0))?;
            task.scheduler.filter(|_| self.is_instant(link))
        };
        let senders: BTreeSet<_> = links.iter().map(|link| self.ends(link).0).collect();
        let first = processor(links[0]);
        senders.len() < links.len() || first.is_none() || links.iter().any(|link| processor(link) != first)
    }

    /// Whether a message can be so much quicker than the one before that both arrive together.
    fn may_catch_up(&self, link: &Link) -> bool {
        let (sender, _) = self.ends(link);
        let (least, most) = super::sum(self.link_latency(link), self.sending_time(link));
        let shortest_gap = match self.device_timer(sender) {
            Some(Timer::Period(gap) | Timer::Sporadic(gap)) => {
                gap.0.cast_signed() - self.properties.time_of(sender, "Dispatch_Jitter").unwrap_or(0)
            }
            _ => self.design.tasks[self.tasks[&sender]].work.unwrap_or_default().least.0.cast_signed(),
        };
        most > least && most - least >= shortest_gap && !self.takes_turns(link)
    }

    pub(super) fn queue_size(&self, port: Id) -> i128 {
        self.properties.get(port, "Queue_Size").and_then(|size| self.properties.integer(size)).unwrap_or(1)
    }

    pub(super) fn overflows_by(&self, port: Id, protocol: &str) -> bool {
        self.properties.word_of(port, OVERFLOW).as_deref() == Some(protocol)
    }

    fn drops_when_busy(&self, port: Id) -> bool {
        self.queue_size(port) == 0 && !self.overflows_by(port, "error")
    }

    /// The limit of the one port that stands for `ports`: a task would wait for a token on each of several.
    fn limit(&mut self, thread: Id, ports: &[Id]) -> (i128, &'static str) {
        let (mut capacity, mut overflows) = (0, BTreeSet::new());
        for &port in ports {
            let size = self.queue_size(port);
            if size < 1 {
                self.refuse_property(port, "Queue_Size", "has a `Queue_Size` below 1, which cannot be expressed");
            }
            capacity += size;
            if self.properties.word_of(port, "Dequeue_Protocol").is_some_and(|it| it != "oneitem") && size > 1 {
                self.refuse_property(port, "Dequeue_Protocol", "gives a job several events, which cannot be expressed");
            }
            overflows.insert(match self.properties.word_of(port, OVERFLOW).as_deref() {
                None | Some("dropoldest") => "drop_oldest",
                Some("dropnewest") => "drop_newest",
                Some("error") => "error",
                Some(other) => {
                    self.refuse_property(port, OVERFLOW, &format!("has the unknown protocol `{other}`"));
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

    /// To be called while only the links that dispatch have routes.
    pub(super) fn doubt_other_queues(&mut self) {
        for index in 0..self.links.len() {
            let port = self.links[index].to;
            if !self.routes.contains_key(&index) && self.overflows_by(port, "error") {
                self.doubt(port, "The overflow of a queue is an error, but is not checked");
            }
        }
    }
}
