//! Limits a variable that only accumulates, by how many jobs can ever add to it.
//!
//! Its value is always one that it was given outright, plus some of the additions that a run makes. An assignment is an
//! addition only if the variable is a term of it, and each happens at most as often as its task has jobs, times the
//! rounds of the `repeat` steps around it.

use dseir_model::intervals::{EMPTY, Evaluator, Set, between};
use dseir_model::system::{Arrivals, BinaryOp, Expr, ExprKind, Interval, PortId, System, TaskId};

use super::Ranges;
use super::cells::{Cell, Holder};
use super::scope::{Scope, offset};
use super::walk::{Role, Visit};

const UNLIMITED: u64 = u64::MAX;
/// Counts only fall, and each is sound, so a few passes over the tasks will do.
const PASSES: usize = 8;

/// One place that adds to a variable or sends to a port.
#[derive(Clone)]
struct Source {
    task: TaskId,
    times: u64,
    /// What it adds.
    step: Interval,
    /// For a token that a task sends itself: a cell that is a fixed step on from that of the token it took.
    counter: Option<Cell>,
}

struct Survey {
    /// For each cell of a variable, and for the first of each port.
    sources: Vec<Vec<Source>>,
    /// For each cell, the values that it is given outright.
    bases: Vec<Interval>,
    is_reset: Vec<bool>,
}

impl Ranges {
    /// Returns whether some range has shrunk.
    pub(super) fn limit_sums(&mut self, system: &mut System) -> bool {
        if !self.resting.iter().any(|range| range.max == i64::MAX || range.min == i64::MIN) {
            return false;
        }
        let count = self.cells.count();
        let mut survey =
            Survey { sources: vec![Vec::new(); count], bases: vec![EMPTY; count], is_reset: vec![false; count] };
        self.effort += self.walk(system, 0..=system.tasks.len(), |expr, visit| survey.note(expr, &visit));
        let jobs = self.count_jobs(system, &survey);
        let mut has_shrunk = false;
        for cell in (0..count).filter(|&cell| !matches!(self.cells.holders[cell], Holder::Port(..))) {
            let (mut min, mut max) = (i128::from(survey.bases[cell].min), i128::from(survey.bases[cell].max));
            for source in &survey.sources[cell] {
                let additions = i128::from(jobs[source.task].saturating_mul(source.times));
                min = min.saturating_add(additions * i128::from(source.step.min.min(0)));
                max = max.saturating_add(additions * i128::from(source.step.max.max(0)));
            }
            let limited = self.resting[cell].meet(between(min, max));
            has_shrunk |= std::mem::replace(&mut self.resting[cell], limited) != limited;
        }
        has_shrunk
    }

    /// Each job takes at least one token from every port, so a task has no more jobs than any port is ever given tokens. A token
    /// that a job sends to its own port counts as a further lap of the one that it took. Laps are limited only if
    /// there is one such message, sent at most once, with a cell moved on by a constant: no value then comes twice.
    fn count_jobs(&self, system: &System, survey: &Survey) -> Vec<u64> {
        let mut jobs: Vec<u64> = system.task_ids().map(|task| self.own_limit(system, task, survey)).collect();
        for id in (0..PASSES).flat_map(|_| system.task_ids()) {
            for (port, init) in (0..).map(PortId).zip(system.tasks[id].ports.iter().map(|port| &port.init)) {
                let sources = &survey.sources[self.cells.of(Holder::Port(id, port)).start];
                let (own, others): (Vec<&Source>, Vec<&Source>) = sources.iter().partition(|source| source.task == id);
                let sent = others.iter().map(|source| jobs[source.task].saturating_mul(source.times));
                let laps = match own[..] {
                    [] => 1,
                    [&Source { times: 1, counter: Some(cell), .. }] => self.values[cell].size(),
                    _ => UNLIMITED,
                };
                jobs[id] = jobs[id].min(sent.fold(init.len() as u64, u64::saturating_add).saturating_mul(laps));
            }
        }
        jobs
    }

    /// A task has one job if its timer arrives once, and few if each moves a bounded variable that never moves back.
    /// Every job that ends has run `start` and `end`, and only the last job may fail to end. So n values allow n jobs.
    fn own_limit(&self, system: &System, id: TaskId, survey: &Survey) -> u64 {
        let task = &system.tasks[id];
        let is_once = task.timer.as_ref().is_some_and(|timer| timer.arrivals == Arrivals::Once);
        let scalars = task.start.iter().chain(&task.end).filter(|assign| assign.index.is_none());
        let counters = scalars.map(|assign| self.cells.at(id, assign.place).start).filter(|&cell| {
            let moves = |forward: fn(&Source) -> bool| survey.sources[cell].iter().all(forward);
            !survey.is_reset[cell] && (moves(|source| source.step.min > 0) || moves(|source| source.step.max < 0))
        });
        counters.map(|cell| self.values[cell].size()).fold(if is_once { 1 } else { UNLIMITED }, u64::min)
    }
}

impl Survey {
    fn note(&mut self, expr: &Expr, visit: &Visit) {
        let Some(scope) = visit.scope else { return };
        let source = Source { task: scope.task, times: visit.times, step: EMPTY, counter: None };
        match &visit.role {
            Role::Sent(cells) => {
                let elements = if let ExprKind::Array(all) = &expr.kind { all } else { std::slice::from_ref(expr) };
                let counts = |&(cell, element): &(Cell, &Expr)| {
                    offset(element).is_some_and(|(base, by)| by != 0 && scope.named(base) == Some(cell..cell + 1))
                };
                let counter = cells.clone().zip(elements).find(counts).map(|(cell, _)| cell);
                self.sources[cells.start].push(Source { counter, ..source });
            }
            Role::Assigned(cells) if let Some(step) = increment(expr, cells.start, scope) => {
                self.sources[cells.start].push(Source { step, ..source });
            }
            Role::Initial(cells) | Role::Assigned(cells) | Role::Element(cells) => {
                for (cell, &values) in cells.clone().zip(scope.ranges(expr).iter().cycle()) {
                    self.bases[cell] = self.bases[cell].hull(values);
                    self.is_reset[cell] |= !matches!(visit.role, Role::Initial(_));
                }
            }
            _ => {}
        }
    }
}

/// What `value` adds to `cell`, if it is a sum that has the cell as a term.
fn increment(value: &Expr, cell: Cell, scope: &Scope) -> Option<Interval> {
    if scope.named(value) == Some(cell..cell + 1) {
        return Some(Interval::point(0));
    }
    let (sum, term, sign): (Interval, &Expr, i128) = match &value.kind {
        ExprKind::Binary(BinaryOp::Add, terms) => match increment(&terms[0], cell, scope) {
            Some(sum) => (sum, &terms[1], 1),
            None => (increment(&terms[1], cell, scope)?, &terms[0], 1),
        },
        ExprKind::Binary(BinaryOp::Subtract, terms) => (increment(&terms[0], cell, scope)?, &terms[1], -1),
        _ => return None,
    };
    let term = scope.range(term);
    let (a, b) = (sign * i128::from(term.min), sign * i128::from(term.max));
    let (min, max) = (i128::from(sum.min) + a.min(b), i128::from(sum.max) + a.max(b));
    Some(Interval::new(min.try_into().ok()?, max.try_into().ok()?))
}
