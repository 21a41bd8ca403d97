//! Decides how much of each cell an abstraction keeps, by following what timing and properties ask of it back to where
//! its values come from. Any plan gives a sound abstraction, if an array that is assigned at a varying index is kept
//! whole or dropped whole. Beyond that, this only aims at a useful one.

use std::collections::BTreeSet;
use std::ops::Range;

use dseir_model::intervals::{EMPTY, Evaluator, NATURAL, Set, between, mirrored, opposite};
use dseir_model::system::{BinaryOp, Expr, ExprKind, Interval, System, UnaryOp};

use crate::reduce::rewrite;
use crate::semantics::budget::Effort;
use crate::semantics::ranges::cells::Cell;
use crate::semantics::ranges::scope::{Scope, offset};
use crate::semantics::ranges::walk::{Role, Visit};
use crate::semantics::ranges::{Agenda, Ranges};
use crate::semantics::times::common_multiple;
use crate::semantics::uses;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Precision {
    /// The cell holds 0.
    Dropped,
    Coarse(Classes),
    Exact,
}

/// Values are told apart by their region and their residue. A cell holds `region * modulus + residue`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Classes {
    pub(super) modulus: i64,
    /// The least value of each region but the first, in order.
    pub(super) cuts: Vec<i64>,
}

impl Classes {
    pub(super) fn region_of(&self, value: i64) -> usize {
        self.cuts.partition_point(|&cut| cut <= value)
    }

    /// The regions that some values touch.
    pub(super) fn regions(&self, values: Interval) -> Range<usize> {
        if values.is_empty() { 0..0 } else { self.region_of(values.min)..self.region_of(values.max) + 1 }
    }

    pub(super) fn region(&self, region: usize) -> Interval {
        let min = region.checked_sub(1).map_or(i64::MIN, |before| self.cuts[before]);
        between(min.into(), self.cuts.get(region).map_or(i64::MAX.into(), |&next| i128::from(next) - 1))
    }

    pub(super) fn code(&self, value: i64) -> i64 {
        self.region_of(value) as i64 * self.modulus + value.rem_euclid(self.modulus)
    }
}

/// How much a plan may keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    Nothing,
    /// Cells with at most this many values, and of the others their residues, and maybe their regions.
    UpTo {
        values: u64,
        regions: bool,
    },
    /// All that can affect timing, a property or a runtime error.
    Relevant,
    /// Only what is read where the language has no way to write a choice: in bindings, guards and properties.
    Written,
}

impl Level {
    /// Each is tried when those before it have not helped.
    pub(super) const REFINEMENTS: [Self; 8] = [
        Self::Nothing,
        Self::UpTo { values: 64, regions: false },
        Self::UpTo { values: 64, regions: true },
        Self::UpTo { values: 1 << 12, regions: false },
        Self::UpTo { values: 1 << 12, regions: true },
        Self::UpTo { values: 1 << 20, regions: false },
        Self::UpTo { values: 1 << 20, regions: true },
        Self::Relevant,
    ];

    /// The most values that a cell or a choice may have, and still be kept as it is.
    pub(super) fn widest(self) -> u64 {
        match self {
            Self::Nothing => 64,
            Self::UpTo { values, .. } => values,
            Self::Relevant | Self::Written => u64::MAX,
        }
    }
}

const MOST_CUTS: usize = 64;
/// A region this small is split into single values, so that a counter is followed through it.
const SMALL_REGION: u64 = 16;

/// What is asked of a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
struct Need {
    /// The value itself. Where that is too much, the rest is the next best.
    exact: bool,
    modulus: Option<i64>,
    /// Each with whether it has been moved by a sum, which happens only once, or a counter would breed them.
    cuts: BTreeSet<(i64, bool)>,
}

impl Need {
    fn exact_or_cuts(cuts: impl IntoIterator<Item = i64>) -> Self {
        Self { exact: true, modulus: None, cuts: cuts.into_iter().take(MOST_CUTS).map(|cut| (cut, false)).collect() }
    }

    fn exact() -> Self {
        Self::exact_or_cuts([])
    }
}

struct Planner<'a> {
    ranges: &'a Ranges,
    level: Level,
    needs: Vec<Need>,
    /// For each cell, the cells that must be treated alike: itself, or its array if that has a varying index.
    group: Vec<Range<Cell>>,
    sizes: Vec<u64>,
    agenda: Agenda,
}

/// The precision of each cell, and the effort of finding it.
pub(super) fn plan(system: &System, ranges: &Ranges, level: Level) -> (Vec<Precision>, Effort) {
    let count = ranges.cells.count();
    if level == Level::Nothing {
        return (vec![Precision::Dropped; count], 0);
    }
    let (system, mut effort) = (&mut system.clone(), 0);
    let mut planner = Planner {
        needs: vec![Need::default(); count],
        group: (0..count).map(|cell| cell..cell + 1).collect(),
        sizes: ranges.values.iter().map(|range| range.size()).collect(),
        agenda: Agenda::all(system),
        ranges,
        level,
    };
    effort += ranges.walk(system, 0..=system.tasks.len(), |expr, visit| planner.find_groups(expr, &visit));
    while let Some(unit) = planner.agenda.take() {
        effort += ranges.walk(system, [unit], |expr, visit| planner.visit(expr, &visit));
    }
    ((0..count).map(|cell| planner.precision(cell)).collect(), effort)
}

impl Planner<'_> {
    fn find_groups(&mut self, expr: &mut Expr, visit: &Visit) {
        let Some(scope) = visit.scope else { return };
        if let Role::Index(array) = &visit.role {
            self.make_group(array.clone());
        }
        rewrite::each_part(expr, &mut |part| {
            if let (ExprKind::Index(parts), None) = (&part.kind, scope.named(part)) {
                scope.named(&parts[0]).into_iter().for_each(|array| self.make_group(array));
            }
        });
    }

    /// An unpacked array's parameters are scalars, so these groups never overlap.
    fn make_group(&mut self, array: Range<Cell>) {
        if self.group[array.start] != array {
            let values = self.ranges.values[array.clone()].iter().copied().fold(EMPTY, Set::hull);
            self.sizes[array.clone()].fill(values.size());
            self.group[array.clone()].fill(array);
        }
    }

    fn precision(&self, cell: Cell) -> Precision {
        let (need, size) = (&self.needs[self.group[cell].start], self.sizes[cell]);
        let modulus = need.modulus.unwrap_or(1);
        if (need.exact && size <= self.level.widest()) || (need.modulus.is_some() && size <= modulus as u64) {
            return Precision::Exact;
        }
        let values = self.ranges.values[cell];
        let inner = need.cuts.iter().map(|&(cut, _)| cut).filter(|&cut| values.min < cut && cut <= values.max);
        let mut classes = Classes { modulus, cuts: inner.collect() };
        classes.cuts.dedup();
        let regions = (0..=classes.cuts.len()).map(|region| classes.region(region).meet(values));
        let small = regions.filter(|region| !classes.cuts.is_empty() && (2..=SMALL_REGION).contains(&region.size()));
        let singles: Vec<i64> = small.flat_map(|region| region.min + 1..=region.max).take(MOST_CUTS).collect();
        classes.cuts.extend(singles);
        classes.cuts.sort_unstable();
        let is_useless = self.group[cell].len() > 1 || (modulus == 1 && classes.cuts.is_empty());
        if is_useless { Precision::Dropped } else { Precision::Coarse(classes) }
    }

    /// What a cell asks of the values that are put into it.
    fn passed_on(&self, cell: Cell) -> Need {
        match self.precision(cell) {
            Precision::Dropped => Need::default(),
            Precision::Coarse(_) => Need { exact: false, ..self.needs[cell].clone() },
            Precision::Exact => Need::exact(),
        }
    }

    fn raise(&mut self, cell: Cell, need: &Need) {
        let group = self.group[cell].clone();
        let own = &mut self.needs[group.start];
        let before = (own.exact, own.modulus, own.cuts.len());
        let (limit, regions) = match self.level {
            Level::UpTo { values, regions } => (values as i64, regions),
            _ => (0, false),
        };
        own.exact |= need.exact || !need.cuts.is_empty() || group.len() > 1;
        if let Some(modulus) = need.modulus {
            let common = common_multiple(own.modulus.unwrap_or(1), modulus).filter(|&common| common <= limit);
            own.exact |= common.is_none();
            own.modulus = common.or(own.modulus);
        }
        if regions {
            own.cuts.extend(need.cuts.iter().take(MOST_CUTS.saturating_sub(own.cuts.len())));
        }
        if before != (own.exact, own.modulus, own.cuts.len()) {
            group.flat_map(|cell| self.ranges.writers(cell)).for_each(|unit| self.agenda.add(unit));
        }
    }

    fn visit(&mut self, expr: &Expr, visit: &Visit) {
        let Some(scope) = visit.scope else { return };
        let keeps_timing = self.level != Level::Written;
        if visit.failure.is_some() && keeps_timing {
            let read = uses::reads(expr).into_iter().flat_map(|place| self.ranges.cells.at(scope.task, place));
            read.chain(visit.role.cells()).for_each(|cell| self.raise(cell, &Need::exact()));
        }
        let is_kept = |cell: Cell| self.precision(cell) != Precision::Dropped;
        match &visit.role {
            Role::Initial(cells) | Role::Sent(cells) | Role::Assigned(cells) | Role::Element(cells) => {
                let needs: Vec<Need> = cells.clone().take(expr.ty.width()).map(|cell| self.passed_on(cell)).collect();
                self.ask_each(expr, &needs, scope);
            }
            Role::Index(cells) if !is_kept(cells.start) => {}
            Role::Selection(cells) if !cells.iter().copied().any(is_kept) => {}
            Role::Matched(cells) => {
                cells.clone().for_each(|cell| self.raise(cell, &Need::exact()));
                self.ask_whole(expr, scope);
            }
            Role::Index(_) | Role::Selection(_) | Role::Admission | Role::Claim(_) => self.ask_whole(expr, scope),
            _ if keeps_timing => self.ask_whole(expr, scope),
            _ => {}
        }
    }

    fn ask_whole(&mut self, expr: &Expr, scope: &Scope) {
        self.ask_each(expr, &vec![Need::exact(); expr.ty.width()], scope);
    }

    /// With one need for each element of the value.
    fn ask_each(&mut self, expr: &Expr, needs: &[Need], scope: &Scope) {
        let is_idle = |need: &Need| *need == Need::default();
        if needs.iter().all(is_idle) || scope.ranges(expr).iter().all(|range| range.size() <= 1) {
            return;
        }
        if let Some(cells) = scope.named(expr) {
            let asked = cells.zip(needs).filter(|(_, need)| !is_idle(need));
            return asked.for_each(|(cell, need)| self.raise(cell, need));
        }
        match &expr.kind {
            ExprKind::Array(elements) => elements.iter().zip(needs).for_each(|(it, need)| self.ask(it, need, scope)),
            ExprKind::Dist(options) => options.iter().for_each(|(value, _)| self.ask_each(value, needs, scope)),
            ExprKind::If(parts) => {
                self.ask_whole(&parts[0], scope);
                let (yes, no) = scope.split(&parts[0]);
                for (scope, branch) in [yes, no].iter().zip(&parts[1..]) {
                    scope.iter().for_each(|scope| self.ask_each(branch, needs, scope));
                }
            }
            ExprKind::Index(parts) | ExprKind::Range(parts) => parts.iter().for_each(|it| self.ask_whole(it, scope)),
            ExprKind::Unary(op, operand) => {
                let modulus = needs[0].modulus.filter(|_| *op == UnaryOp::Negate);
                self.ask(operand, &through_sum(&needs[0], modulus), scope);
            }
            ExprKind::Binary(op, parts) => self.ask_operands(expr, *op, parts, &needs[0], scope),
            ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Predicate(_) => {}
        }
    }

    fn ask(&mut self, expr: &Expr, need: &Need, scope: &Scope) {
        self.ask_each(expr, &vec![need.clone(); expr.ty.width()], scope);
    }

    fn ask_operands(&mut self, expr: &Expr, op: BinaryOp, parts: &[Expr; 2], need: &Need, scope: &Scope) {
        let divisor = parts[1].constant().filter(|&divisor| divisor > 0 && scope.range(&parts[0]).within(NATURAL));
        let results = || {
            let range = Some(scope.range(expr)).filter(|range| range.size() < MOST_CUTS as u64);
            range.into_iter().flat_map(|range| range.min..=range.max.saturating_add(1))
        };
        let passed = match (op, divisor) {
            (BinaryOp::Remainder, Some(divisor)) => {
                let part = need.modulus.filter(|modulus| !need.exact && need.cuts.is_empty() && divisor % modulus == 0);
                Need { modulus: part.or(Some(divisor)), ..Need::default() }
            }
            (BinaryOp::Divide, Some(divisor)) => match need.modulus.and_then(|it| it.checked_mul(divisor)) {
                Some(modulus) => through_sum(need, Some(modulus)),
                None => {
                    let cuts = need.cuts.iter().map(|&(cut, _)| cut).chain(results());
                    Need::exact_or_cuts(cuts.map(|quotient| quotient.saturating_mul(divisor)))
                }
            },
            (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, _) => {
                let by = offset(expr).map(|(_, by)| by);
                let moved = |&(cut, was_moved): &(i64, bool)| {
                    Some((i64::try_from(i128::from(cut) - by.filter(|_| !was_moved)?).ok()?, true))
                };
                Need { cuts: need.cuts.iter().filter_map(moved).collect(), ..through_sum(need, need.modulus) }
            }
            (BinaryOp::Min | BinaryOp::Max, _) => {
                Need::exact_or_cuts(need.cuts.iter().map(|&(cut, _)| cut).chain(results()))
            }
            _ if opposite(op).is_some() => {
                for (op, side, other) in [(op, &parts[0], &parts[1]), (mirrored(op), &parts[1], &parts[0])] {
                    let cuts = other.constant().into_iter().flat_map(|constant| cuts_of(op, constant));
                    self.ask(side, &Need::exact_or_cuts(cuts), scope);
                }
                return;
            }
            _ => Need::exact(),
        };
        parts.iter().for_each(|part| self.ask(part, &passed, scope));
    }
}

/// What an operand must give, where the result's residue follows from the operand's under `modulus`.
fn through_sum(need: &Need, modulus: Option<i64>) -> Need {
    Need { exact: need.exact || !need.cuts.is_empty() || modulus.is_none(), modulus, cuts: BTreeSet::new() }
}

/// Where a comparison with a constant changes its value.
fn cuts_of(op: BinaryOp, constant: i64) -> impl Iterator<Item = i64> {
    let at = !matches!(op, BinaryOp::LessOrEqual | BinaryOp::Greater);
    let after = !matches!(op, BinaryOp::Less | BinaryOp::GreaterOrEqual);
    at.then_some(constant).into_iter().chain(constant.checked_add(1).filter(|_| after))
}
