//! Where the stamps of latencies and the samples of chains are kept.

use std::ops::Range;

use dseir_model::system::{Link, Measure, Property, PropertyId, System, TaskId};

use super::TaskLayout;
use crate::semantics::uses;

/// A tick that a task's tokens carry, and that its job takes over from them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stamp {
    Latency(PropertyId),
    /// The sample that `sender` holds in the cell `source`, for the place of a chain before this task's.
    Sample {
        property: PropertyId,
        measure: Measure,
        sender: TaskId,
        source: usize,
    },
}

/// One place of a task in a chain. Cells index the stamps of a state.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ChainPlace {
    pub(crate) property: PropertyId,
    /// Counts along the chain from 0.
    pub(crate) position: usize,
    /// The cell of the sample that the job has.
    pub(crate) held: usize,
    pub(crate) source: Source,
    pub(crate) sink: Sink,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Source {
    Outside,
    Variable(usize),
    Tokens,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sink {
    Variable(usize),
    Tokens,
    Outside(Measure),
}

/// The samples of one chain. Empty for any other property.
#[derive(Debug, Default)]
pub(crate) struct ChainLayout {
    /// Its variables, and what jobs hold that they have read.
    pub(crate) cells: Range<usize>,
    /// Each task that gets its samples with tokens, and which of the task's stamps that is.
    pub(crate) carried: Vec<(TaskId, usize)>,
}

/// Returns the layout of each property, and the number of cells.
pub(super) fn place(system: &System, tasks: &mut [TaskLayout]) -> (Vec<ChainLayout>, usize) {
    let mut chains: Vec<ChainLayout> = system.properties.iter().map(|_| ChainLayout::default()).collect();
    for ((id, property), layout) in (0..).map(PropertyId).zip(&system.properties).zip(&mut chains) {
        match property {
            // A stamp is kept only in the tasks that lie on a path from a latency's first task to its last.
            &Property::Latency { from, to, .. } => {
                let between = uses::tasks_between(system, from, to).into_iter().filter(|&task| task != from);
                between.for_each(|task| tasks[task.index()].stamps.push(Stamp::Latency(id)));
            }
            Property::Chain(chain) => {
                for (_, &[sender, task]) in
                    chain.links.iter().zip(chain.tasks.array_windows()).filter(|it| *it.0 == Link::Tokens)
                {
                    let stamps = &mut tasks[task.index()].stamps;
                    layout.carried.push((task, stamps.len()));
                    stamps.push(Stamp::Sample { property: id, measure: chain.measure, sender, source: 0 });
                }
            }
            Property::Throughput { task, .. } => tasks[task.index()].throughputs.push(id),
            Property::Always(_) | Property::Possible(_) | Property::Eventually { .. } => {}
        }
    }
    let mut cells = 0;
    for task in tasks.iter_mut() {
        task.first_stamp = cells;
        cells += task.stamps.len();
    }
    for ((property, written), layout) in (0..).map(PropertyId).zip(&system.properties).zip(&mut chains) {
        let Property::Chain(chain) = written else { continue };
        let (first_cell, mut carried) = (cells, layout.carried.iter());
        let mut new_cell = || {
            cells += 1;
            cells - 1
        };
        let (mut source, mut held_before) = (Source::Outside, 0);
        for (position, task) in chain.tasks.iter().enumerate() {
            let task = &mut tasks[task.index()];
            let held = match (source == Source::Tokens).then(|| carried.next()).flatten() {
                Some(&(_, stamp)) => {
                    if let Stamp::Sample { source, .. } = &mut task.stamps[stamp] {
                        *source = held_before;
                    }
                    task.first_stamp + stamp
                }
                None => new_cell(),
            };
            let sink = match chain.links.get(position) {
                Some(Link::Sampled) => Sink::Variable(new_cell()),
                Some(Link::Tokens) => Sink::Tokens,
                None => Sink::Outside(chain.measure),
            };
            task.places.push(ChainPlace { property, position, held, source, sink });
            (source, held_before) =
                (if let Sink::Variable(cell) = sink { Source::Variable(cell) } else { Source::Tokens }, held);
        }
        layout.cells = first_cell..cells;
    }
    (chains, cells)
}
