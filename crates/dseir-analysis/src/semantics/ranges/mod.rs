//! A range for every parameter, array element, variable and port, by abstract interpretation over intervals (Cousot and
//! Cousot, 1977).
//!
//! Within a job, conditions narrow their branches and assignments take effect in order. Between jobs nothing is assumed
//! about order: a job may find any value that another can leave behind. Ranges grow to a fixed point, widened to the
//! constants that the system compares with, and then shrink again. Each cell changes a bounded number of times.
//!
//! Why it is sound: the resting values of a cell are those that a job can find in it. Growing stops when every unit,
//! walked from the resting values, writes nothing outside them. By induction over a run, no cell then leaves them. A
//! runtime error stops the run, so an evaluation that fails adds no value. Nothing is assumed of time, priorities or the
//! order of tokens, and a dropped token only takes a value away. Ranges rely on just these facts of the language:
//!
//! - A task has one job at a time, and only that job sees the task's variables.
//! - A parameter is a copy of a token, and cannot be assigned.
//! - Other jobs act only where [`walk`] lets them.

pub(crate) mod cells;
pub(crate) mod scope;
mod sums;
pub(crate) mod walk;

use std::collections::VecDeque;

use dseir_model::intervals::{EMPTY, Evaluator, Set, opposite};
use dseir_model::system::{Expr, ExprKind, Features, Interval, Site, System};

use crate::semantics::budget::Effort;
use crate::semantics::fault::Owner;
use cells::{Cell, Cells, Holder};
use scope::Context;
use walk::{Role, Visit, Walk};

/// The features for which the argument above has been checked.
pub(crate) const UNDERSTANDS: Features = Features::FORMAT_1_AND_ADDITIONS;

#[derive(Debug)]
pub(crate) struct Ranges {
    pub(crate) cells: Cells,
    /// For each cell, every value that it ever has. Empty if it never has one.
    pub(crate) values: Vec<Interval>,
    /// For each cell of a parameter, its values in a job.
    pub(crate) arguments: Vec<Interval>,
    /// The expressions that may be a runtime error. No other can, though a handover may still exceed what is held.
    pub(crate) failures: Vec<(Owner, Site)>,
    /// The constants that something is compared with and their neighbours, in order.
    pub(crate) thresholds: Vec<i64>,
    pub(crate) effort: Effort,
    resting: Vec<Interval>,
    /// For each cell, the units of [`Walk::unit`] that write it, with what they write.
    writes: Vec<Vec<(usize, Interval)>>,
}

/// How often a cell grows by just what is needed, how often in all before it grows to the end, and how often it shrinks.
const PLAIN_GROWTHS: u8 = 4;
const GROWTHS: u8 = 16;
const SHRINKS: u8 = 8;

/// The units that are still to be walked, each once.
pub(crate) struct Agenda {
    queue: VecDeque<usize>,
    is_queued: Vec<bool>,
}

impl Agenda {
    pub(crate) fn all(system: &System) -> Self {
        let tasks = system.tasks.len();
        Self { queue: [tasks].into_iter().chain(0..tasks).collect(), is_queued: vec![true; tasks + 1] }
    }

    pub(crate) fn add(&mut self, unit: usize) {
        if !std::mem::replace(&mut self.is_queued[unit], true) {
            self.queue.push_back(unit);
        }
    }

    pub(crate) fn take(&mut self) -> Option<usize> {
        self.queue.pop_front().inspect(|&unit| self.is_queued[unit] = false)
    }

    fn add_readers(&mut self, cells: &Cells, cell: Cell) {
        match cells.holders[cell] {
            Holder::Global(global) => cells.readers[global].iter().for_each(|task| self.add(task.index())),
            Holder::Local(task, _) | Holder::Param(task, _) | Holder::Port(task, _) => self.add(task.index()),
        }
    }
}

impl Ranges {
    /// They say nothing of a system with a feature beyond [`UNDERSTANDS`].
    pub(crate) fn new(system: &System) -> Self {
        let cells = Cells::new(system);
        let none = vec![EMPTY; cells.count()];
        let mut ranges = Self {
            writes: vec![Vec::new(); cells.count()],
            values: none.clone(),
            arguments: none.clone(),
            resting: none,
            failures: Vec::new(),
            thresholds: thresholds(system),
            effort: 0,
            cells,
        };
        let system = &mut system.clone();
        ranges.grow(system);
        ranges.shrink(system);
        ranges.record(system);
        if ranges.limit_sums(system) {
            ranges.shrink(system);
            ranges.record(system);
        }
        ranges
    }

    /// Shows `visitor` the expressions of some units of a copy of the system. Returns the effort.
    pub(crate) fn walk(
        &self,
        system: &mut System,
        units: impl IntoIterator<Item = usize>,
        visitor: impl FnMut(&mut Expr, Visit),
    ) -> Effort {
        let context = Context::new(&self.cells, &self.resting);
        let mut walk = Walk::new(&context, visitor);
        units.into_iter().for_each(|unit| walk.unit(system, unit));
        context.effort.get()
    }

    pub(crate) fn writers(&self, cell: Cell) -> impl Iterator<Item = usize> {
        self.writes[cell].iter().map(|&(unit, _)| unit)
    }

    /// Finds anew what a unit writes, and returns it. A cell that it has ceased to write keeps its old values.
    fn update(&mut self, system: &mut System, unit: usize) -> Vec<(Cell, Interval)> {
        let context = Context::new(&self.cells, &self.resting);
        let mut walk = Walk::new(&context, |_: &mut Expr, _: Visit| {});
        walk.unit(system, unit);
        let mut writes = walk.writes;
        writes.sort_unstable_by_key(|&(cell, _)| cell);
        writes.dedup_by(|next, kept| (next.0 == kept.0).then(|| kept.1 = kept.1.hull(next.1)).is_some());
        for &(cell, values) in &writes {
            match self.writes[cell].binary_search_by_key(&unit, |&(writer, _)| writer) {
                Ok(index) => self.writes[cell][index].1 = values,
                Err(index) => self.writes[cell].insert(index, (unit, values)),
            }
        }
        self.effort += context.effort.get() + 100;
        writes
    }

    fn grow(&mut self, system: &mut System) {
        let (mut agenda, mut growths) = (Agenda::all(system), vec![0u8; self.cells.count()]);
        while let Some(unit) = agenda.take() {
            for (cell, values) in self.update(system, unit) {
                let old = self.resting[cell];
                if !values.within(old) {
                    growths[cell] += 1;
                    self.resting[cell] = self.widened(old, old.hull(values), growths[cell]);
                    agenda.add_readers(&self.cells, cell);
                }
            }
        }
    }

    fn widened(&self, old: Interval, new: Interval, growths: u8) -> Interval {
        if growths <= PLAIN_GROWTHS {
            return new;
        }
        let stops: &[i64] = if growths <= GROWTHS { &self.thresholds } else { &[] };
        let below = stops[..stops.partition_point(|&stop| stop <= new.min)].last().copied().unwrap_or(i64::MIN);
        let above = stops.get(stops.partition_point(|&stop| stop < new.max)).copied().unwrap_or(i64::MAX);
        Interval::new(if new.min < old.min { below } else { old.min }, if new.max > old.max { above } else { old.max })
    }

    /// What is written from sound ranges is sound, so it may stop at any point.
    fn shrink(&mut self, system: &mut System) {
        let (mut agenda, mut shrinks) = (Agenda::all(system), vec![0u8; self.cells.count()]);
        while let Some(unit) = agenda.take() {
            for (cell, values) in self.update(system, unit) {
                let old = self.resting[cell];
                if shrinks[cell] == SHRINKS || old.within(values) {
                    continue;
                }
                self.resting[cell] = old.meet(self.writes[cell].iter().map(|write| write.1).fold(EMPTY, Set::hull));
                if self.resting[cell] != old {
                    shrinks[cell] += 1;
                    agenda.add_readers(&self.cells, cell);
                }
            }
        }
    }

    fn record(&mut self, system: &mut System) {
        let (mut values, mut failures) = (self.resting.clone(), Vec::new());
        let context = Context::new(&self.cells, &self.resting);
        let mut walk = Walk::new(&context, |expr: &mut Expr, visit: Visit| {
            failures.extend(visit.failure.map(|site| (visit.owner, site)));
            if let (Role::Assigned(cells) | Role::Element(cells), Some(scope)) = (visit.role, visit.scope) {
                let assigned = scope.ranges(expr);
                cells.zip(assigned.iter().cycle()).for_each(|(cell, &range)| values[cell] = values[cell].hull(range));
            }
        });
        (0..=system.tasks.len()).for_each(|unit| walk.unit(system, unit));
        self.arguments.fill(EMPTY);
        walk.arguments.into_iter().for_each(|(cell, range)| self.arguments[cell] = range);
        self.effort += context.effort.get();
        (self.values, self.failures) = (values, failures);
    }
}

fn thresholds(system: &System) -> Vec<i64> {
    let mut found: Vec<i64> = vec![0];
    let claims = system.properties.iter().flat_map(crate::semantics::uses::property_exprs);
    for expr in system.tasks.iter().flat_map(|task| task.exprs()).chain(claims) {
        expr.walk(&mut |part| {
            if let ExprKind::Binary(op, sides) = &part.kind
                && opposite(*op).is_some()
            {
                let constants = sides.iter().filter_map(Expr::constant);
                found.extend(constants.flat_map(|it| [it.saturating_sub(1), it, it.saturating_add(1)]));
            }
        });
    }
    found.sort_unstable();
    found.dedup();
    found
}
