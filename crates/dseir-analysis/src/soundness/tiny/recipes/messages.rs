//! Ports, and the messages that feed them.

use dseir_model::system::Feature;

use super::super::sketch::{Clauses, Message};
use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::Port, |sketch| sketch.add_receiver().map(drop)),
    (Feature::Edge, |sketch| {
        let receiver = sketch.receiver()?;
        if sketch.chance(50) { sketch.add_sender(receiver, 0) } else { sketch.add_receiver().map(drop) }
    }),
    (Feature::SeveralPorts, |sketch| sketch.add_port().map(drop)),
    (Feature::TimerAndPort, |sketch| {
        let receiver = sketch.receiver()?;
        // With its sender's timer, neither tokens nor arrivals pile up.
        let (sender, _) = sketch.messages_to(receiver, 0).pop()?;
        sketch.tasks[receiver].timer = sketch.tasks[sender].timer.clone();
        Some(())
    }),
    (Feature::InitialTokens, |sketch| {
        let (receiver, tokens) = (sketch.receiver()?, sketch.pick(&["0", "1", "0, 1", "2, 0", "0..1"]));
        if sketch.chance(15) {
            let (delay, clauses) = (sketch.period(), sketch.add_message(receiver, receiver, Some(0)));
            clauses.insert("delay", delay.to_string());
        }
        set(&mut sketch.tasks[receiver].ports[0], "init", tokens)
    }),
    (Feature::Separation, |sketch| {
        let (receiver, gap) = (sketch.crowded_receiver()?, sketch.rng.i64(1..=3));
        set(&mut sketch.tasks[receiver].members, "sporadic", gap)
    }),
    (Feature::Unordered, |sketch| {
        let receiver = sketch.crowded_receiver()?;
        sketch.bind(receiver);
        sketch.steer(receiver, "x");
        set(&mut sketch.tasks[receiver].ports[0], "unordered", "")
    }),
    (Feature::OverflowError, |sketch| sketch.limit_port("error")),
    (Feature::DropOldest, |sketch| sketch.limit_port("drop_oldest")),
    (Feature::DropNewest, |sketch| sketch.limit_port("drop_newest")),
    (Feature::Delay, |sketch| {
        let ((sender, message), delay) = (sketch.message()?, sketch.pick(&["0", "1", "2", "0..1", "0..2"]));
        set(&mut sketch.tasks[sender].messages[message].clauses, "delay", delay)
    }),
    (Feature::FromArrival, |sketch| {
        let receiver = sketch.crowded_receiver()?;
        set(&mut sketch.tasks[receiver].placement, "from", "arrival")
    }),
    (Feature::Takes, |sketch| {
        let (receiver, takes) = (sketch.crowded_receiver()?, sketch.pick(&[2, 2, 2, 3]));
        if sketch.chance(30) {
            sketch.tasks[receiver].ports[0].entry("init").or_insert("0".to_owned());
            set(&mut sketch.tasks[receiver].ports[0], "count", sketch.rng.i64(0..=3))?;
        }
        sketch.tasks[receiver].ports[0].entry("capacity").and_modify(|it| *it = sketch.rng.i64(takes..=3).to_string());
        set(&mut sketch.tasks[receiver].ports[0], "takes", takes)
    }),
    (Feature::MessageCount, |sketch| {
        let (sender, message) = sketch.message()?;
        let count = match sketch.chance(20) {
            true => format!("{}{}", sketch.value(sender), sketch.pick(&["", "", " + 1", " - 1"])),
            false => sketch.pick_text(&["0", "1", "2", "2", "2", "3", "0..1", "1..2", "0..2"]),
        };
        set(&mut sketch.tasks[sender].messages[message].clauses, "count", count)
    }),
];

impl Sketch {
    pub(super) fn add_message(&mut self, sender: usize, receiver: usize, port: Option<usize>) -> &mut Clauses {
        let messages = &mut self.tasks[sender].messages;
        messages.push(Message { receiver, port, event: "e", clauses: Clauses::new() });
        &mut messages.last_mut().unwrap().clauses
    }

    /// Each as its sender, and its number there.
    fn messages_that(&self, fits: impl Fn(&Message) -> bool) -> Vec<(usize, usize)> {
        let of_sender = |sender: usize| (0..self.tasks[sender].messages.len()).map(move |message| (sender, message));
        let all = (0..self.tasks.len()).flat_map(of_sender);
        all.filter(|&(sender, message)| fits(&self.tasks[sender].messages[message])).collect()
    }

    pub(super) fn messages_to(&self, receiver: usize, port: usize) -> Vec<(usize, usize)> {
        self.messages_that(|message| (message.receiver, message.port) == (receiver, Some(port)))
    }

    /// Any message, or a new one.
    pub(super) fn message(&mut self) -> Option<(usize, usize)> {
        self.receiver()?;
        let messages = self.messages_that(|_| true);
        self.rng.choice(messages)
    }

    /// Any task with a port, or a new one.
    pub(super) fn receiver(&mut self) -> Option<usize> {
        let old = self.task_that(|task| !task.ports.is_empty());
        if old.is_some() && self.chance(85) { old } else { self.add_receiver().or(old) }
    }

    /// One whose first port is likely to get several tokens at a time.
    fn crowded_receiver(&mut self) -> Option<usize> {
        let receiver = self.receiver()?;
        self.add_sender(receiver, 0);
        Some(receiver)
    }

    /// Lets tokens release a task in place of its timer. They come from a new task with that timer, or from an old one.
    fn add_receiver(&mut self) -> Option<usize> {
        let receiver = self.task_that(|task| task.ports.is_empty() && task.messages.is_empty())?;
        let timer = self.tasks[receiver].timer.take();
        self.tasks[receiver].ports.push(Clauses::new());
        let processor = if self.chance(60) { self.other_processor() } else { 0 };
        match self.chance(70).then(|| self.add_task(processor)).flatten() {
            Some(sender) => {
                self.tasks[sender].timer = timer;
                // Such a sender releases the receiver in the same tick as the timer would, but in a later pass.
                if self.chance(35) {
                    self.tasks[sender].loads.get_mut("CPU")?.size = "0".to_owned();
                }
                self.add_message(sender, receiver, Some(0));
            }
            None => self.add_sender(receiver, 0)?,
        }
        Some(receiver)
    }

    /// Returns the task and its new port.
    pub(super) fn add_port(&mut self) -> Option<(usize, usize)> {
        let receiver = self.receiver()?;
        let port = self.tasks[receiver].ports.len();
        self.tasks[receiver].ports.push(Clauses::new());
        self.add_sender(receiver, port).map(|()| (receiver, port))
    }

    fn add_sender(&mut self, receiver: usize, port: usize) -> Option<()> {
        let senders: Vec<usize> = (0..self.tasks.len()).filter(|&task| !self.leads_to(receiver, task)).collect();
        let sender = self.rng.choice(senders)?;
        self.add_message(sender, receiver, Some(port));
        Some(())
    }

    /// Whether tokens can get from one task to the other. Apart from a task's edge to itself, they form no cycle.
    pub(super) fn leads_to(&self, from: usize, to: usize) -> bool {
        let mut onward = self.tasks[from].messages.iter().filter(|it| it.port.is_some() && it.receiver != from);
        from == to || onward.any(|message| self.leads_to(message.receiver, to))
    }

    fn limit_port(&mut self, overflow: &str) -> Option<()> {
        let (receiver, capacity) = (self.crowded_receiver()?, self.pick(&[1, 1, 2]));
        set(&mut self.tasks[receiver].ports[0], "capacity", capacity)?;
        set(&mut self.tasks[receiver].ports[0], "overflow", overflow)
    }
}
