//! What a chain or a throughput measures in a run: a row of its own, and marks on the rows of its tasks.

use dseir_analysis::Way;
use dseir_model::system::{Link, Measure, Property, TaskId};

use super::Timeline;
use super::rows::{Bar, Mark, What};

/// A part of what is measured.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Stage {
    /// A change outside waits for the next read.
    Unread(TaskId),
    /// From the task's read to its write.
    Inside(TaskId),
    /// The sample waits for this task.
    Before(TaskId, Link),
    /// Until the end that has this number, of so many that are counted.
    UntilEnd(usize, i64),
    /// No later sample is written.
    Stalled,
}

/// All of it, whatever the window.
#[derive(Default)]
pub(super) struct Measurement {
    /// In order, and disjoint. They may be empty.
    pub(super) bars: Vec<Bar>,
    pub(super) marks: Vec<(TaskId, i64, Mark)>,
}

impl Timeline<'_> {
    /// The tasks of the chain or throughput that the run was kept for, in order.
    pub(super) fn followed_tasks(&self) -> Vec<TaskId> {
        let property = self.property.map(|id| &self.mapping.system.properties[id]);
        let followed = property.filter(|it| matches!(it, Property::Chain(_) | Property::Throughput { .. }));
        followed.map(Property::tasks).unwrap_or_default()
    }

    pub(super) fn way(&self) -> Option<Way> {
        let Property::Chain(chain) = &self.mapping.system.properties[self.property?] else { return None };
        Some(self.run.way(&self.mapping.system, chain))
    }

    pub(super) fn measurement(&self) -> Measurement {
        let (run, mut found) = (self.run, Measurement::default());
        let Some((id, mut from)) = self.property.zip(run.since) else { return found };
        let mut extend = |to: i64, stage: Stage| {
            found.bars.push(Bar { from: std::mem::replace(&mut from, to), to, what: What::Measured(stage) });
        };
        match self.mapping.system.properties[id] {
            Property::Chain(ref chain) => {
                let way = run.way(&self.mapping.system, chain);
                for hop in &way.hops {
                    match hop.position.checked_sub(1) {
                        Some(link) => extend(hop.read, Stage::Before(hop.task, chain.links[link])),
                        None => extend(hop.read, Stage::Unread(hop.task)),
                    }
                    extend(hop.written.unwrap_or(run.end), Stage::Inside(hop.task));
                    let accesses = [
                        (hop.early_read, Mark::EarlyRead(hop.task)),
                        (Some(hop.read), Mark::Read(hop.task)),
                        (hop.written, Mark::Write(hop.task)),
                        (hop.late_write, Mark::LateWrite(hop.task)),
                    ];
                    found.marks.extend(accesses.into_iter().filter_map(|(at, mark)| Some((hop.task, at?, mark))));
                }
                if way.arrival.is_none() && chain.measure == Measure::Reaction {
                    let next = way.hops.last().and_then(|hop| chain.tasks.get(hop.position + 1).zip(Some(hop)));
                    let waits = next.map(|(&task, hop)| Stage::Before(task, chain.links[hop.position]));
                    extend(run.end, waits.unwrap_or(Stage::Stalled));
                }
            }
            Property::Throughput { task, jobs, .. } => {
                let ends = run.counted_ends(task, jobs);
                for (number, end) in ends.iter().filter_map(|&job| run.jobs[job].ended).enumerate() {
                    extend(end, Stage::UntilEnd(number, jobs));
                    found.marks.push((task, end, Mark::End(ends[number], number)));
                }
                if ends.len() as i64 <= jobs {
                    extend(run.end, Stage::UntilEnd(ends.len(), jobs));
                }
            }
            Property::Latency { .. } | Property::Always(_) | Property::Possible(_) | Property::Eventually { .. } => {}
        }
        found
    }

    /// From the fullest wording to the shortest.
    pub(super) fn stage_labels(&self, stage: Stage, length: i64) -> Vec<String> {
        let (name, time) = (|task: TaskId| &self.mapping.tasks[task].name, (self.time)(length));
        let wordings = match stage {
            Stage::Unread(task) => vec![format!("a change waits for {}", name(task)), "unread".to_owned()],
            Stage::Inside(task) => vec![format!("in {}", name(task))],
            Stage::Before(task, Link::Sampled) => {
                vec![format!("until {} reads it", name(task)), format!("to {}", name(task))]
            }
            Stage::Before(task, Link::Tokens) => {
                vec![format!("its token waits for {}", name(task)), format!("to {}", name(task))]
            }
            Stage::UntilEnd(0, _) => vec!["no job ends".to_owned()],
            Stage::UntilEnd(number, of) => vec![format!("until end {number} of {of}")],
            Stage::Stalled => vec!["no new sample".to_owned()],
        };
        wordings.into_iter().map(|wording| format!("{wording}: {time}")).chain([time.clone()]).collect()
    }
}
