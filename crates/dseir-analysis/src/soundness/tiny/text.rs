//! Writes a sketch as DSEIR.

use std::fmt::{Display, Formatter, Result};

use super::sketch::{Clauses, Load, Message, Sketch, Step, Task};

impl Display for Sketch {
    fn fmt(&self, out: &mut Formatter) -> Result {
        writeln!(out, "application A {{")?;
        self.variables.iter().try_for_each(|(name, rest)| writeln!(out, "  var {name}: {rest};"))?;
        (0..self.locks.len()).try_for_each(|lock| writeln!(out, "  lock L{lock};"))?;
        self.order.iter().try_for_each(|&task| writeln!(out, "  task T{task}{}", self.tasks[task]))?;
        writeln!(out, "}}\nplatform P {{")?;
        for (index, processor) in self.processors.iter().enumerate() {
            writeln!(out, "  resource cpu{index}: CPU, BUS{};", Listed(&processor.clauses))?;
        }
        if let Some(capacity) = self.store_capacity {
            writeln!(out, "  resource ram: MEM capacity {capacity} time 0;")?;
        }
        self.clocks.iter().enumerate().try_for_each(|(clock, rest)| writeln!(out, "  clock c{clock}{rest};"))?;
        writeln!(out, "}}\nmapping M of A on P {{")?;
        self.order.iter().try_for_each(|&task| self.write_placement(task, out))?;
        self.locks.iter().enumerate().try_for_each(|(lock, rest)| writeln!(out, "  protocol L{lock} {rest};"))?;
        for (property, limit) in &self.properties {
            match limit {
                Some(limit) => writeln!(out, "  {property} within {limit};")?,
                None => writeln!(out, "  {property};")?,
            }
        }
        writeln!(out, "}}")
    }
}

impl Sketch {
    fn write_placement(&self, index: usize, out: &mut Formatter) -> Result {
        let task = &self.tasks[index];
        if task.loads.is_empty() && task.scheduler.is_empty() {
            return writeln!(out, "  map T{index}{};", Listed(&task.placement));
        }
        // Tasks with equal clocks, windows or slices share a scheduler if they can.
        let scheduler = self.scheduler_of(task);
        let is_shared = |other: &Task| !task.scheduler.is_empty() && self.scheduler_of(other) == scheduler;
        let owner = self.tasks.iter().position(is_shared).unwrap_or(index);
        if owner == index {
            write!(out, "  scheduler s{index}{scheduler}")?;
        }
        writeln!(out, " map T{index} to s{owner}{};", Listed(&task.placement))
    }

    /// All that follows the scheduler's name.
    fn scheduler_of(&self, task: &Task) -> String {
        let policy = task.processor().and_then(|processor| self.processors[processor].policy);
        let mut clauses = task.scheduler.clone();
        clauses.entry("policy").or_insert(policy.unwrap_or("fixed").to_owned());
        let route = |(service, load): (&&str, &Load)| match load.processor {
            Some(processor) => format!(" {service} on cpu{processor}{};", Listed(&load.route)),
            None => format!(" {service} on ram{};", Listed(&load.route)),
        };
        format!("{} {{{} }}", Listed(&clauses), task.loads.iter().map(route).collect::<String>())
    }
}

/// All that follows its name.
impl Display for Task {
    fn fmt(&self, out: &mut Formatter) -> Result {
        write!(out, "{} {{", if self.has_parameter { "(x: int)" } else { "" })?;
        self.timer.iter().try_for_each(|(arrivals, clauses)| write!(out, " {arrivals}{};", Listed(clauses)))?;
        self.ports
            .iter()
            .enumerate()
            .try_for_each(|(port, clauses)| write!(out, " port p{port}{};", Listed(clauses)))?;
        self.members.iter().try_for_each(|(keyword, rest)| write!(out, " {keyword} {rest};"))?;
        for (&service, load) in &self.loads {
            if service != "CPU" || self.steps.is_empty() {
                write!(out, " load {service} = {};", load.size)?;
                continue;
            }
            write!(out, " load CPU {{")?;
            self.steps.iter().try_for_each(|step| match step {
                Step::Simple(text) => write!(out, " {text};"),
                Step::Send(message) => write!(out, " send {};", self.messages[*message]),
                Step::Open(head) => write!(out, " {head} {{"),
                Step::Close => write!(out, " }}"),
            })?;
            write!(out, " }}")?;
        }
        for (keyword, assignments) in [("start", &self.start), ("end", &self.end)] {
            if !assignments.is_empty() {
                write!(out, " {keyword} {{ {}; }}", assignments.join("; "))?;
            }
        }
        let mut edges = (0..self.messages.len()).filter(|&message| !self.steps.contains(&Step::Send(message)));
        edges.try_for_each(|edge| write!(out, " edge {};", self.messages[edge]))?;
        write!(out, " }}")
    }
}

impl Display for Message {
    fn fmt(&self, out: &mut Formatter) -> Result {
        match self.port {
            Some(port) => write!(out, "T{}.p{port}{}", self.receiver, Listed(&self.clauses)),
            None => write!(out, "T{}.{}{}", self.receiver, self.event, Listed(&self.clauses)),
        }
    }
}

struct Listed<'a>(&'a Clauses);

impl Display for Listed<'_> {
    fn fmt(&self, out: &mut Formatter) -> Result {
        let gap = |rest: &str| if rest.is_empty() { "" } else { " " };
        self.0.iter().try_for_each(|(keyword, rest)| write!(out, " {keyword}{}{rest}", gap(rest)))
    }
}
