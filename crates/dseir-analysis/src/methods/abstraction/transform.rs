//! Makes the abstract system: the same tasks and steps, with a choice wherever dropped data decided something.
//!
//! Every real run, up to its first runtime error, is a run of the abstract system with the same events at the same
//! ticks, and it is at least as bad there for each deadline and property. The abstract run makes each invented choice as
//! the real data would. The argument needs three things, each argued where it is handled:
//!
//! - Each expression can give its real value (`translate`). Tasks, ports, stores, locks and steps stay, so equal values
//!   make equal runs, with the same overflows, deadlocks, handovers and endless instants.
//! - A value is replaced by a worse or an equivalent one only where it cannot steer the run: see `deadline`,
//!   `priority`, `span` and `decided`.
//! - That run evaluates nothing that can fail where the real one does not, or a fault would cut it short.
//!
//! A runtime error of the real system either stays as it is, or sets `hides_failure`.

use dseir_model::intervals::{Evaluator, NATURAL, Set, estimate};
use dseir_model::system::{
    BinaryOp, Expr, ExprKind, Interval, ParamId, Pattern, Place, Policy, PortId, System, Task, TaskId, Type, UnaryOp,
};

use super::build::{self, any, binary, each_outcome, int, invented, truth};
use super::plan::{Level, Precision};
use super::prune::Pruning;
use super::translate::{Sample, Translation, Translator};
use crate::semantics::budget::Effort;
use crate::semantics::fault::Owner;
use crate::semantics::program::Program;
use crate::semantics::ranges::cells::{Holder, part_of};
use crate::semantics::ranges::scope::Scope;
use crate::semantics::ranges::walk::{Role, Visit};
use crate::semantics::uses;

pub(super) struct Abstraction {
    pub(super) system: System,
    /// Whether the real system may have a runtime error that the abstract one lacks.
    pub(super) hides_failure: bool,
    pub(super) samples: Vec<Sample>,
    pub(super) effort: Effort,
}

const CASES_PER_EXPRESSION: usize = 512;
/// A load with at most this many values is listed, where the ticks between them would be runs that are not real.
const FEW_LOADS: u64 = 16;

struct Transform<'a> {
    program: &'a Program,
    translator: Translator<'a>,
    hides_failure: bool,
    /// For each task: whether the abstraction guesses if it can be released.
    guesses_admission: Vec<bool>,
    /// For each task: whether it guesses if a token matches.
    guesses_match: Vec<bool>,
    /// The first cells of the parts of tokens whose match is guessed.
    guessed_matches: Vec<usize>,
    /// For each task, the values of its priority.
    priorities: Vec<Interval>,
}

pub(super) fn transform(program: &Program, precisions: &[Precision], level: Level) -> Abstraction {
    let (ranges, mut system) = (program.ranges(), program.system.clone());
    let (tasks, units) = (system.tasks.len(), 0..=system.tasks.len());
    let mut transform = Transform {
        program,
        translator: Translator { precisions, widest: level.widest(), cases_left: 0, samples: Vec::new() },
        hides_failure: false,
        guesses_admission: vec![false; tasks],
        guesses_match: vec![false; tasks],
        guessed_matches: Vec::new(),
        priorities: system.tasks.iter().map(|task| Interval::point(task.priority.constant().unwrap_or(0))).collect(),
    };
    let mut effort = ranges.walk(&mut system, units.clone(), |expr, visit| {
        if let (Role::Priority, Some(scope)) = (visit.role, visit.scope) {
            transform.priorities[scope.task] = scope.range(expr);
        }
    });
    effort += 2 * ranges.walk(&mut system, units, |expr, visit| transform.visit(expr, &visit));
    let mut wakes = vec![false; system.globals.len()];
    for (id, task) in program.system.task_ids().zip(&mut system.tasks) {
        transform.finish_admission(id, task, &mut wakes);
    }
    for (id, task) in program.system.task_ids().zip(&mut system.tasks) {
        Pruning { ranges, precisions, wakes: &wakes, id, has_locks: !task.locks().is_empty() }.task(task);
    }
    Abstraction { system, hides_failure: transform.hides_failure, samples: transform.translator.samples, effort }
}

impl Transform<'_> {
    fn visit(&mut self, expr: &mut Expr, visit: &Visit) {
        let reads_data = !uses::reads(expr).is_empty();
        let is_stored = matches!(visit.role, Role::Initial(_) | Role::Sent(_) | Role::Assigned(_) | Role::Element(_));
        let Some(scope) = visit.scope else {
            // `sched` looks at the load, priority and deadline even of a task that is never released.
            if reads_data || is_stored || matches!(visit.role, Role::Matched(_)) {
                *expr = build::zero(expr.ty);
            }
            return;
        };
        if matches!(visit.role, Role::Load(_) | Role::Time | Role::Priority | Role::Deadline) && !reads_data {
            return;
        }
        // A guessed match is decided after all patterns, so a later one is also evaluated for tokens that the real task
        // has already refused. Only a constant or a name is sure not to fail there.
        if let Role::Matched(cells) = &visit.role
            && self.guesses_match[scope.task]
            && expr.constant().is_none()
            && scope.named(expr).is_none()
        {
            self.hides_failure |= visit.failure.is_some();
            return self.guessed_matches.push(cells.start);
        }
        // With its inputs and its target kept, it fails just when the real one does.
        if visit.failure.is_some() {
            if self.translator.reads_only_exact(expr, scope) && self.translator.are_exact(visit.role.cells()) {
                return;
            }
            self.hides_failure = true;
        }
        self.translator.cases_left = CASES_PER_EXPRESSION;
        *expr = match &visit.role {
            Role::Initial(cells) | Role::Sent(cells) | Role::Assigned(cells) | Role::Element(cells) => {
                self.translator.stored(expr, cells.start, scope).expr
            }
            Role::Matched(cells) => return self.matched(expr, cells.clone(), scope),
            Role::Admission => {
                let admission = self.translator.value(expr, scope);
                self.guesses_admission[scope.task] |= admission.ways > 1;
                admission.expr
            }
            Role::Load(resource) if !self.program.system.resources[*resource].is_store() => {
                let has_gaps = self.program.system.resources[*resource].time.min > 1;
                span(
                    &mut self.translator,
                    expr,
                    scope,
                    Span { is_seen: sees_worst(self.program, scope.task), has_gaps },
                )
                .expr
            }
            Role::Time => span(&mut self.translator, expr, scope, Span { is_seen: false, has_gaps: false }).expr,
            Role::Index(cells) => {
                with_outcomes(self.translator.value(expr, scope).expr, Interval::new(0, cells.len() as i64 - 1))
            }
            Role::Load(_) | Role::Count => with_outcomes(self.translator.value(expr, scope).expr, NATURAL),
            Role::Deadline => self.deadline(expr, scope),
            Role::Priority => self.priority(expr, scope),
            Role::Claim(counts) => decided(self.translator.value(expr, scope).expr, *counts),
            Role::Condition | Role::Selection(_) => self.translator.value(expr, scope).expr,
        };
        debug_assert!(!matches!(visit.owner, Owner::Property(_)) || !expr.has_choice());
    }

    fn matched(&mut self, expected: &mut Expr, cells: std::ops::Range<usize>, scope: &Scope) {
        let translated = self.translator.value(expected, scope);
        let token: Vec<Interval> = cells.clone().map(|cell| scope.get(cell)).collect();
        if translated.ways == 1 && self.translator.are_exact(cells.clone()) {
            *expected = translated.expr;
        } else {
            let is_certain = token.iter().all(|range| range.is_point()) && token == scope.ranges(expected);
            self.guesses_admission[scope.task] |= !is_certain;
            self.guesses_match[scope.task] |= !is_certain;
            self.guessed_matches.push(cells.start);
        }
    }

    /// Where the deadline has no say in what runs, the least one is the worst, and response times are the same. It
    /// has a say under `edf` and `llf`, and where `sched` looks. Under `deadline_monotonic` it is a constant.
    fn deadline(&mut self, expr: &Expr, scope: &Scope) -> Expr {
        let Translation { expr: translated, ways } = self.translator.value(expr, scope);
        let mut deadline = with_outcomes(translated, NATURAL);
        let steers = sees_worst(self.program, scope.task) || self.program.tasks[scope.task].policy == Policy::Edf;
        if ways > 1 && !steers {
            each_outcome(&mut deadline, &mut |outcome| {
                if let Some(range) = outcome.constant_range() {
                    *outcome = int(range.min);
                }
            });
        }
        deadline
    }

    /// Where it can meet only constant priorities, one value for each order will do. Two that vary can overtake each
    /// other again and again, so they keep all their values. A priority is only ever compared, with those of other
    /// tasks and with ceilings, so values that lie alike to all of these give the same run.
    fn priority(&mut self, expr: &Expr, scope: &Scope) -> Expr {
        let (mut priority, own) = (self.translator.value(expr, scope).expr, self.priorities[scope.task]);
        if !priority.has_choice() {
            return priority;
        }
        let others = self.priorities.iter().enumerate().filter(|&(task, _)| task != scope.task.index());
        let ceilings = self.program.system.locks.iter().map(|lock| Interval::point(lock.ceiling));
        let rivals: Vec<Interval> = others.map(|(_, range)| *range).chain(ceilings).collect();
        let rivals = || rivals.iter().filter(|rival| !rival.meet(own).is_empty());
        if rivals().all(|rival| rival.is_point()) {
            each_outcome(&mut priority, &mut |outcome| {
                let real_values = outcome.constant_range().map(|range| range.meet(own));
                let Some(range) = real_values.filter(|range| !range.is_empty()) else { return };
                let marks = rivals().flat_map(|rival| [rival.min, rival.min.saturating_add(1)]).chain([range.min]);
                let mut values: Vec<i64> = marks.filter(|&value| Interval::point(value).within(range)).collect();
                values.sort_unstable();
                values.dedup();
                *outcome = build::one_of(values.into_iter().map(int));
            });
        }
        priority
    }

    /// Tokens that were refused are offered again when a global variable is assigned that the task's conditions
    /// read, and a cone keeps only the writers of those. So a guess keeps a read of each, and `wakes` marks the assignments that must stay. That includes
    /// those in `start` blocks, which a guard sees in the same tick.
    fn finish_admission(&self, id: TaskId, task: &mut Task, wakes: &mut [bool]) {
        let (cells, real) = (&self.program.ranges().cells, &self.program.system.tasks[id]);
        for (index, port) in task.ports.iter_mut().enumerate() {
            let first = cells.of(Holder::Port(id, PortId::new(index))).start;
            for position in 0..port.pattern.len() {
                let is_guessed = self.guessed_matches.binary_search(&part_of(port, first, position).start).is_ok();
                if let (Pattern::Equal(expected), true) = (&port.pattern[position], is_guessed) {
                    task.params.push(expected.ty);
                    port.pattern[position] = Pattern::Bind(ParamId::new(task.params.len() - 1));
                }
            }
        }
        // The conditions may rely on the match, so they come after the guess that stands for it.
        if self.guesses_match[id] {
            let conditions = task.ports.iter_mut().find_map(|port| port.condition.as_mut());
            let first = conditions.unwrap_or_else(|| task.guard.get_or_insert(truth(true)));
            *first = binary(BinaryOp::And, build::any_bool(), first.clone());
        }
        let is_guessed = self.guesses_admission[id] && !real.ports.is_empty();
        for global in uses::admission_globals(real).into_iter().filter(|_| is_guessed) {
            wakes[global.index()] = true;
            let read = invented(ExprKind::Read(Place::Global(global)), self.program.system.globals[global].ty);
            let always = binary(BinaryOp::Equal, read.clone(), read);
            task.guard = Some(binary(BinaryOp::And, task.guard.take().unwrap_or(truth(true)), always));
        }
    }
}

/// Whether `sched` or `llf` looks at the task's deadline and the upper end of its load.
fn sees_worst(program: &Program, task: TaskId) -> bool {
    program.tasks[task].keeps_worst || program.tasks[task].policy == Policy::Llf
}

#[derive(Clone, Copy)]
struct Span {
    /// Whether the upper end has an effect of its own, and so must be the real one.
    is_seen: bool,
    /// Whether a unit takes several ticks.
    has_gaps: bool,
}

/// A load or a time, where a range stands for the ticks between its ends. A wider range allows every real duration,
/// also with several processors, since both ends only move outward. Where the upper end is seen, it is chosen first.
fn span(translator: &mut Translator, expr: &Expr, scope: &Scope, kind: Span) -> Translation {
    if let Some(branches) = translator.branches(expr, scope, &mut |it, expr, scope| span(it, expr, scope, kind)) {
        return branches;
    }
    let values = scope.range(expr).meet(NATURAL);
    if let (ExprKind::Range(ends), false) = (&expr.kind, values.size() <= 1) {
        let (low, high) = (translator.value(&ends[0], scope), translator.value(&ends[1], scope));
        let ways = low.ways.saturating_mul(high.ways);
        let low = if low.ways == 1 { low.expr } else { int(values.min) };
        let high = if high.ways == 1 || kind.is_seen { with_outcomes(high.expr, values) } else { int(values.max) };
        return Translation { expr: build::range(low, high), ways };
    }
    let Translation { expr, ways } = translator.value(expr, scope);
    let mut expr = with_outcomes(expr, NATURAL);
    each_outcome(&mut expr, &mut |outcome| {
        let listed = |range: &Interval| (kind.is_seen || kind.has_gaps) && range.size() <= FEW_LOADS;
        if let Some(range) = outcome.constant_range().filter(listed) {
            *outcome = build::one_of((range.min..=range.max).map(int));
        }
    });
    Translation { expr: if kind.is_seen { build::chosen_at_once(expr) } else { expr }, ways }
}

/// Leaves out of the ranges at the top of an expression the values that would be a runtime error.
fn with_outcomes(mut expr: Expr, valid: Interval) -> Expr {
    each_outcome(&mut expr, &mut |outcome| {
        if let Some(range) = outcome.constant_range().filter(|range| !range.within(valid)) {
            *outcome = any(range.meet(valid), Type::Int);
        }
    });
    expr
}

/// A property holds no choice, so each guess takes the value that `counts` against it. Properties do not
/// steer a run. So an `always` or a goal is true here only where it really is, and a `possible` or a trigger is true
/// wherever it really is.
fn decided(claim: Expr, counts: bool) -> Expr {
    if !claim.has_choice() {
        return claim;
    }
    match claim.kind {
        ExprKind::Unary(UnaryOp::Not, operand) => binary(BinaryOp::Equal, decided(*operand, !counts), truth(false)),
        ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), parts) => {
            // The right side may rely on the real left side to keep it from failing.
            let is_evaluated_more = (op == BinaryOp::And) == counts && parts[0].has_choice();
            if is_evaluated_more && estimate(&parts[1]).may_fail {
                return decided(parts[0].clone(), counts);
            }
            let [left, right] = parts.map(|part| decided(part, counts));
            binary(op, left, right)
        }
        ExprKind::If(parts) if !parts[0].has_choice() => {
            let [condition, then, otherwise] = *parts;
            build::branch(condition, decided(then, counts), decided(otherwise, counts))
        }
        _ => truth(counts),
    }
}
