//! Rewrites an expression over the real data as one over the kept data.
//!
//! In any state of a real run, the new expression can give what the old one gives without failing, if each cell holds
//! what its [`Precision`] makes of its real value. Each rule either repeats the real operation on operands that can be
//! the real ones, or chooses among all the values that the ranges allow. A choice that is evaluated twice can go the same
//! way both times. Residues follow `+`, `-` and `*`; they follow `/` and `%` only for a dividend that is not negative.

use std::ops::Range;

use dseir_model::intervals::{Evaluator, NATURAL, Set};
use dseir_model::system::{BinaryOp, Expr, ExprKind, Interval, Site, Type, UnaryOp};

use super::build::{self, INVENTED, any, binary, branch, int, invented};
use super::plan::{Classes, Precision};
use crate::reduce::rewrite;
use crate::semantics::ranges::cells::Cell;
use crate::semantics::ranges::scope::Scope;
use crate::semantics::uses;

pub(super) struct Translator<'a> {
    pub(super) precisions: &'a [Precision],
    /// A choice among more values than this is not kept for its own sake.
    pub(super) widest: u64,
    /// How many more cases the present expression may be split into.
    pub(super) cases_left: usize,
    pub(super) samples: Vec<Sample>,
}

/// A real choice from `range`, which the abstraction makes as a `dist` with one option for each of `values`.
#[derive(Debug)]
pub(super) struct Sample {
    pub(super) range: Interval,
    pub(super) values: Vec<i64>,
}

impl Sample {
    /// Turns the site of those options into the sample's index, and back.
    pub(super) fn mirror(number: u32) -> u32 {
        (INVENTED.0 - 1).wrapping_sub(number)
    }
}

pub(super) struct Translation {
    pub(super) expr: Expr,
    /// Roughly how many ways its invented choices can go; 1 only if it has none.
    pub(super) ways: u64,
}

/// Up to this many ways, an operation on guesses is cheap enough to be kept.
const FEW_WAYS: u64 = 16;
const MOST_SAMPLES: u64 = 4096;
/// Residues are multiplied, which must not overflow.
const GREATEST_MODULUS: i64 = 1 << 31;

impl Translation {
    fn precise(expr: Expr) -> Self {
        Self { expr, ways: 1 }
    }

    fn any(values: Interval, ty: Type) -> Self {
        Self { expr: any(values, ty), ways: values.size().max(1) }
    }

    fn map(self, change: impl FnOnce(Expr) -> Expr) -> Self {
        Self { expr: change(self.expr), ways: self.ways }
    }

    fn with(self, op: BinaryOp, other: Self) -> Self {
        Self { expr: binary(op, self.expr, other.expr), ways: self.ways.saturating_mul(other.ways) }
    }

    fn with_constant(self, op: BinaryOp, constant: i64) -> Self {
        self.map(|expr| binary(op, expr, int(constant)))
    }

    fn branch(condition: Self, then: Self, otherwise: Self) -> Self {
        let ways = condition.ways.saturating_mul(then.ways.max(otherwise.ways));
        Self { expr: branch(condition.expr, then.expr, otherwise.expr), ways }
    }
}

type Translate<'f, 'a> = &'f mut dyn FnMut(&mut Translator<'a>, &Expr, &Scope) -> Translation;

impl<'a> Translator<'a> {
    pub(super) fn are_exact(&self, cells: Range<Cell>) -> bool {
        self.precisions[cells].iter().all(|precision| *precision == Precision::Exact)
    }

    pub(super) fn reads_only_exact(&self, expr: &Expr, scope: &Scope) -> bool {
        let all = |place| self.are_exact(scope.context.cells.at(scope.task, place));
        scope.named(expr).map_or_else(|| uses::reads(expr).into_iter().all(all), |cells| self.are_exact(cells))
    }

    fn classes_of(&self, expr: &Expr, scope: &Scope) -> Option<(Cell, &'a Classes)> {
        let cell = scope.named(expr).filter(|_| expr.ty == Type::Int)?.start;
        if let Precision::Coarse(classes) = &self.precisions[cell] { Some((cell, classes)) } else { None }
    }

    /// If `expr` is an `if` or a `dist`, the same over its translated branches.
    pub(super) fn branches(&mut self, expr: &Expr, scope: &Scope, translate: Translate<'_, 'a>) -> Option<Translation> {
        match &expr.kind {
            ExprKind::If(parts) => Some(match scope.split(&parts[0]) {
                (Some(yes), Some(no)) => {
                    let condition = self.value(&parts[0], scope);
                    Translation::branch(condition, translate(self, &parts[1], &yes), translate(self, &parts[2], &no))
                }
                (Some(yes), None) => translate(self, &parts[1], &yes),
                (None, no) => translate(self, &parts[2], no.as_ref().unwrap_or(scope)),
            }),
            ExprKind::Dist(options) => {
                let translated: Vec<Translation> =
                    options.iter().map(|(option, _)| translate(self, option, scope)).collect();
                let ways = translated.iter().map(|option| option.ways).max().unwrap_or(1);
                // The options keep their sites, which tell a replay that this choice is a real one.
                let real =
                    |(new, (old, weight)): (Translation, &(Expr, i64))| (Expr { site: old.site, ..new.expr }, *weight);
                let options = translated.into_iter().zip(options).map(real).collect();
                Some(Translation { expr: invented(ExprKind::Dist(options), expr.ty), ways })
            }
            _ => None,
        }
    }

    /// If `expr` reads a cell whose region is kept but not known here, its translation in each region.
    fn cases(&mut self, expr: &Expr, scope: &Scope, translate: Translate<'_, 'a>) -> Option<Translation> {
        let mut found = None;
        expr.walk(&mut |part| {
            if let (None, Some((cell, classes))) = (&found, self.classes_of(part, scope)) {
                let regions = classes.regions(scope.get(cell));
                found = (2..=self.cases_left).contains(&regions.len()).then_some((part, cell, classes, regions));
            }
        });
        let (read, cell, classes, regions) = found?;
        self.cases_left -= regions.len();
        let mut case = |region: usize| {
            let narrowed = scope.clone().restrict(cell, classes.region(region));
            translate(self, expr, narrowed.as_ref().unwrap_or(scope))
        };
        Some(by_halves(read, regions, &|region| region as i64 * classes.modulus, &mut case))
    }

    /// The value itself, of any type.
    pub(super) fn value(&mut self, expr: &Expr, scope: &Scope) -> Translation {
        let ranges = scope.ranges(expr);
        let is_scalar = !matches!(expr.ty, Type::Array(_));
        if is_scalar && ranges[0].size() <= 1 {
            return Translation::any(ranges[0], expr.ty);
        }
        if scope.named(expr).is_some_and(|cells| self.are_exact(cells)) {
            return Translation::precise(expr.clone());
        }
        if let Some(branches) = self.branches(expr, scope, &mut Self::value) {
            return branches;
        }
        match &expr.kind {
            _ if !is_scalar => self.elementwise(expr, &mut |this, _, element| this.value(element, scope)),
            ExprKind::Binary(op @ (BinaryOp::And | BinaryOp::Or), parts) => {
                let (yes, no) = scope.split(&parts[0]);
                let further = if *op == BinaryOp::And { yes } else { no };
                let left = self.value(&parts[0], scope);
                let right = self.value(&parts[1], further.as_ref().unwrap_or(scope));
                if build::is_any_bool(&left.expr) && build::is_any_bool(&right.expr) {
                    left
                } else {
                    left.with(*op, right)
                }
            }
            ExprKind::Binary(BinaryOp::Remainder, parts)
                if let Some(modulus) = divisor(parts, scope).filter(|_| !self.reads_only_exact(&parts[0], scope)) =>
            {
                let residue = self.residue(&parts[0], modulus, scope);
                if residue.ways >= ranges[0].size() { self.guess(expr, ranges[0], scope) } else { residue }
            }
            _ if scope.named(expr).is_some() => self.guess(expr, ranges[0], scope),
            _ => self.operation(expr, ranges[0], scope),
        }
    }

    fn guess(&mut self, expr: &Expr, range: Interval, scope: &Scope) -> Translation {
        let mut in_region = |this: &mut Self, expr: &Expr, scope: &Scope| this.guess(expr, scope.range(expr), scope);
        self.cases(expr, scope, &mut in_region).unwrap_or_else(|| Translation::any(range, expr.ty))
    }

    /// The same operation on translated operands, unless guessing its result is cheaper.
    fn operation(&mut self, expr: &Expr, range: Interval, scope: &Scope) -> Translation {
        let (mut result, mut ways, cases_left) = (Expr { site: INVENTED, ..expr.clone() }, 1u64, self.cases_left);
        for operand in rewrite::operands(&mut result) {
            let translated = self.value(operand, scope);
            (*operand, ways) = (translated.expr, ways.saturating_mul(translated.ways));
        }
        let is_range = matches!(expr.kind, ExprKind::Range(_));
        if ways == 1 {
            return Translation {
                expr: result,
                ways: if is_range && range.size() > self.widest { range.size() } else { 1 },
            };
        }
        // The cases that its operands were split into are thrown away, but were work.
        self.cases_left = cases_left.min(self.cases_left + cases_left / 2);
        let says_more = || ways < range.size() || !uses::reads(&result).is_empty();
        let is_cheap = ways <= FEW_WAYS && !is_range && says_more();
        if is_cheap { Translation { expr: result, ways } } else { self.guess(expr, range, scope) }
    }

    /// An array that is a name or is written out, from its elements and their positions.
    fn elementwise(
        &mut self,
        array: &Expr,
        translate: &mut dyn FnMut(&mut Self, usize, &Expr) -> Translation,
    ) -> Translation {
        let (mut elements, mut ways) = (Vec::new(), 1u64);
        for position in 0..array.ty.width() {
            let element = match &array.kind {
                ExprKind::Array(elements) => translate(self, position, &elements[position]),
                _ => {
                    let parts = Box::new([array.clone(), int(position as i64)]);
                    translate(self, position, &invented(ExprKind::Index(parts), Type::Int))
                }
            };
            ways = ways.saturating_mul(element.ways);
            elements.push(element.expr);
        }
        Translation { expr: invented(ExprKind::Array(elements), array.ty), ways }
    }

    /// The value's residue, from 0 to below `modulus`.
    fn residue(&mut self, expr: &Expr, modulus: i64, scope: &Scope) -> Translation {
        let range = scope.range(expr);
        if modulus == 1 || range.size() <= 1 {
            return Translation::precise(int(range.min.rem_euclid(modulus)));
        }
        let mut same = |this: &mut Self, expr: &Expr, scope: &Scope| this.residue(expr, modulus, scope);
        if let Some(branches) = self.branches(expr, scope, &mut same) {
            return branches;
        }
        let divides = |multiple: i64| multiple % modulus == 0;
        let congruent = match &expr.kind {
            _ if self.classes_of(expr, scope).is_some_and(|(_, classes)| divides(classes.modulus)) => {
                Translation::precise(expr.clone())
            }
            ExprKind::Unary(UnaryOp::Negate, operand) => {
                Translation::precise(int(modulus)).with(BinaryOp::Subtract, same(self, operand, scope))
            }
            ExprKind::Binary(op @ (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply), parts) => {
                let lift = if *op == BinaryOp::Subtract { modulus } else { 0 };
                same(self, &parts[0], scope).with_constant(BinaryOp::Add, lift).with(*op, same(self, &parts[1], scope))
            }
            ExprKind::Binary(BinaryOp::Remainder, parts) if divisor(parts, scope).is_some_and(divides) => {
                same(self, &parts[0], scope)
            }
            ExprKind::Binary(BinaryOp::Divide, parts)
                if let Some(divisor) = divisor(parts, scope).filter(|it| it * modulus <= GREATEST_MODULUS) =>
            {
                self.residue(&parts[0], divisor * modulus, scope).with_constant(BinaryOp::Divide, divisor)
            }
            _ => {
                let remainder = self.value(expr, scope).with_constant(BinaryOp::Remainder, modulus);
                remainder.with_constant(BinaryOp::Add, if range.min < 0 { modulus } else { 0 })
            }
        };
        if congruent.ways >= modulus as u64 {
            return Translation::any(Interval::new(0, modulus - 1), Type::Int);
        }
        congruent.with_constant(BinaryOp::Remainder, modulus)
    }

    fn region(&mut self, expr: &Expr, classes: &Classes, scope: &Scope) -> Translation {
        let regions = classes.regions(scope.range(expr));
        if regions.len() > 1 && self.reads_only_exact(expr, scope) && !expr.has_choice() {
            let mut number = |region: usize| Translation::precise(int(region as i64));
            return by_halves(expr, regions, &|region| classes.cuts[region - 1], &mut number);
        }
        let mut same = |this: &mut Self, expr: &Expr, scope: &Scope| this.region(expr, classes, scope);
        let cases = if regions.len() > 1 { self.cases(expr, scope, &mut same) } else { None };
        cases
            .unwrap_or_else(|| Translation::any(Interval::new(regions.start as i64, regions.end as i64 - 1), Type::Int))
    }

    /// What the cells from `first` on are to hold when they are given the value.
    pub(super) fn stored(&mut self, expr: &Expr, first: Cell, scope: &Scope) -> Translation {
        let precisions = &self.precisions[first..first + expr.ty.width()];
        if precisions.iter().all(|precision| *precision == Precision::Dropped) {
            return Translation::precise(build::zero(expr.ty));
        }
        if scope.named(expr).is_some_and(|cells| self.precisions[cells] == *precisions) {
            return Translation::precise(expr.clone());
        }
        if let Some(branches) = self.branches(expr, scope, &mut |this, expr, scope| this.stored(expr, first, scope)) {
            return branches;
        }
        match &precisions[0] {
            _ if matches!(expr.ty, Type::Array(_)) => {
                self.elementwise(expr, &mut |this, position, element| this.stored(element, first + position, scope))
            }
            Precision::Coarse(classes) if expr.ty == Type::Int => self.sample(expr, classes).unwrap_or_else(|| {
                let region = self.region(expr, classes, scope).with_constant(BinaryOp::Multiply, classes.modulus);
                region.with(BinaryOp::Add, self.residue(expr, classes.modulus, scope))
            }),
            _ => self.value(expr, scope).map(|value| confined(value, scope.range(expr), self.widest)),
        }
    }

    /// A constant range as a choice among its classes.
    fn sample(&mut self, expr: &Expr, classes: &Classes) -> Option<Translation> {
        let range = expr.constant_range().filter(|range| !range.is_point())?;
        let regions = classes.regions(range);
        if (regions.len() as u64).saturating_mul(classes.modulus as u64) > MOST_SAMPLES {
            return None;
        }
        let regions = regions.map(|region| classes.region(region).meet(range));
        let values: Vec<i64> = regions.flat_map(|it| (it.min..=it.max).take(classes.modulus as usize)).collect();
        let site = Site(Sample::mirror(self.samples.len() as u32));
        let options = build::one_of(values.iter().map(|&value| Expr::int(classes.code(value), site)));
        self.samples.push(Sample { range, values });
        Some(Translation::precise(options))
    }
}

/// The divisor, where `/` and `%` act on residues as they do on values.
fn divisor(parts: &[Expr; 2], scope: &Scope) -> Option<i64> {
    parts[1].constant().filter(|it| (1..=GREATEST_MODULUS).contains(it) && scope.range(&parts[0]).within(NATURAL))
}

/// Picks among `regions` by comparing `key` with the `least` key of each.
fn by_halves(
    key: &Expr,
    regions: Range<usize>,
    least: &dyn Fn(usize) -> i64,
    case: &mut dyn FnMut(usize) -> Translation,
) -> Translation {
    if regions.len() == 1 {
        return case(regions.start);
    }
    let middle = regions.start + regions.len() / 2;
    let is_below = Translation::precise(binary(BinaryOp::Less, key.clone(), int(least(middle))));
    let below = by_halves(key, regions.start..middle, least, case);
    Translation::branch(is_below, below, by_halves(key, middle..regions.end, least, case))
}

/// Keeps a kept counter within its real range, where the condition that did so may have become a guess.
fn confined(value: Expr, range: Interval, widest: u64) -> Expr {
    let can_grow = matches!(value.kind, ExprKind::Binary(BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply, _));
    if !can_grow || widest == u64::MAX {
        return value;
    }
    binary(BinaryOp::Min, binary(BinaryOp::Max, value, int(range.min)), int(range.max))
}
