//! Cause-effect chains and throughput.

use dseir_model::system::{Feature, Link};

use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::LogicalExecutionTime, |sketch| {
        let task = sketch.task_that(|task| task.ports.is_empty() && !task.members.contains_key("when"))?;
        sketch.make_recurrent(task);
        if sketch.chance(50) {
            set(&mut sketch.tasks[task].placement, "deadline", sketch.rng.i64(1..=sketch.base_period))?;
        }
        set(&mut sketch.tasks[task].placement, "let", "")?;
        sketch.add_chain(None, (task, None))
    }),
    (Feature::Age, |sketch| sketch.add_any_chain(Some("age"))),
    (Feature::Reaction, |sketch| sketch.add_any_chain(Some("reaction"))),
    (Feature::SampledLink, |sketch| sketch.add_chain_with(None, Link::Sampled)),
    (Feature::TokenLink, |sketch| sketch.add_chain_with(None, Link::Tokens)),
    (Feature::Throughput, Sketch::add_throughput),
    (Feature::Unconstrained, |sketch| {
        let is_measure = |(text, _): &(String, _)| !text.starts_with("assert");
        if !sketch.properties.iter().any(is_measure) {
            let kinds = [Sketch::add_latency, Sketch::add_throughput, |sketch: &mut Sketch| sketch.add_any_chain(None)];
            sketch.pick(&kinds)(sketch)?;
        }
        let measures: Vec<_> = sketch.properties.iter_mut().filter(|property| is_measure(property)).collect();
        sketch.rng.choice(measures)?.1 = None;
        Some(())
    }),
];

impl Sketch {
    fn add_throughput(&mut self) -> Option<()> {
        let (task, jobs) = (self.any_task(), self.pick(&[1, 1, 2, 3]));
        if self.chance(85) {
            self.make_recurrent(task);
        }
        self.add_stream(format!("throughput {jobs} of T{task}"))
    }

    fn add_stream(&mut self, text: String) -> Option<()> {
        let limit = self.rng.i64(0..=4 * self.base_period);
        self.properties.push((text, Some(limit)));
        Some(())
    }

    fn add_any_chain(&mut self, measure: Option<&str>) -> Option<()> {
        let has_port = self.tasks.iter().any(|task| !task.ports.is_empty());
        let link = if self.chance(if has_port { 70 } else { 20 }) { Link::Tokens } else { Link::Sampled };
        self.add_chain_with(measure, link)
    }

    fn add_chain_with(&mut self, measure: Option<&str>, link: Link) -> Option<()> {
        if link == Link::Sampled {
            let (writer, reader) = (self.any_task(), self.any_task());
            return self.add_chain(measure, (writer, Some(("~>", reader))));
        }
        let receiver = self.receiver()?;
        let (sender, _) = self.rng.choice(self.messages_to(receiver, 0))?;
        self.add_chain(measure, (sender, Some(("->", receiver))))
    }

    /// Grows a path at both ends, from a task and perhaps a link to a second one.
    fn add_chain(&mut self, measure: Option<&str>, (first, link): (usize, Option<(&str, usize)>)) -> Option<()> {
        let (mut tasks, mut text) = (vec![first], format!("T{first}"));
        if let Some((arrow, second)) = link {
            tasks.push(second);
            text += &format!(" {arrow} T{second}");
        }
        let length = self.pick(&[2, 2, 3, 3, 4]);
        while tasks.len() < length {
            let other = self.rng.usize(..self.tasks.len());
            if self.chance(50) {
                text = format!("T{other} {} {text}", self.arrow(other, tasks[0]));
                tasks.insert(0, other);
            } else {
                text = format!("{text} {} T{other}", self.arrow(tasks[tasks.len() - 1], other));
                tasks.push(other);
            }
        }
        let percent = self.pick(&[100, 100, 100, 50]);
        for task in tasks {
            if self.chance(percent) {
                self.make_recurrent(task);
            }
        }
        let any = self.pick(&["age", "reaction"]);
        self.add_stream(format!("{} {text}", measure.unwrap_or(any)))
    }

    fn arrow(&mut self, from: usize, to: usize) -> &'static str {
        let sends = self.tasks[from].messages.iter().any(|message| message.receiver == to && message.port.is_some());
        if sends && !self.tasks[from].placement.contains_key("let") && self.chance(85) { "->" } else { "~>" }
    }
}
