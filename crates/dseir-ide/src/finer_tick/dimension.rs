//! Tells the expressions that are written as times from those that are bare numbers.

use std::collections::HashMap;

use dseir_model::{Compiled, FileId, Span};
use dseir_syntax::Sign;
use dseir_syntax::ast::{Expr, ExprKind, Item};

/// The power of time in a value: 0 for a number, which keeps its value under another tick, and 1 for a duration.
pub(super) type Power = i32;

pub(super) struct Dimensions<'a> {
    compiled: &'a Compiled,
    /// By the place of its name. A constant that mixes times and numbers has `None`.
    constants: HashMap<Span, Option<Power>>,
}

impl<'a> Dimensions<'a> {
    pub(super) fn new(compiled: &'a Compiled) -> Self {
        let mut open = Vec::new();
        for (file, source) in (0..).map(FileId).zip(&compiled.files) {
            open.extend(source.tree.root.nodes.iter().filter_map(|node| match &node.kind {
                Item::Const(name, value) => Some((Span::new(file, *name), value)),
                _ => None,
            }));
        }
        let constants = open.iter().map(|&(name, _)| (name, None)).collect();
        let mut dimensions = Self { compiled, constants };
        // Constants come in any order, so each pass settles those whose parts are settled.
        loop {
            let before = open.len();
            open.retain(|&(name, value)| {
                let power = dimensions.of(name.file, value);
                dimensions.constants.insert(name, power);
                power.is_none()
            });
            if open.len() == before {
                return dimensions;
            }
        }
    }

    pub(super) fn of_constant(&self, name: Span) -> Option<Power> {
        *self.constants.get(&name)?
    }

    /// `None` if it adds or compares a time and a number. Variables count as numbers.
    pub(super) fn of(&self, file: FileId, expr: &Expr) -> Option<Power> {
        let of = |part: &Expr| self.of(file, part);
        let number = |part: &Expr| of(part).filter(|&power| power == 0);
        match &expr.kind {
            ExprKind::Int | ExprKind::Bool(_) | ExprKind::Port(..) => Some(0),
            ExprKind::Duration => Some(1),
            ExprKind::Name => {
                let symbols = &self.compiled.symbols;
                let name = symbols.get(symbols.at(file, expr.range.start)?.symbol).name_span;
                self.constants.get(&name).copied().unwrap_or(Some(0))
            }
            ExprKind::Binary(Sign::Star, parts) => of(&parts[0])?.checked_add(of(&parts[1])?),
            ExprKind::Binary(Sign::Slash, parts) => of(&parts[0])?.checked_sub(of(&parts[1])?),
            ExprKind::Binary(Sign::Plus | Sign::Minus | Sign::Percent | Sign::DotDot, parts) => {
                self.shared(file, &**parts)
            }
            ExprKind::Binary(_, parts) => self.shared(file, &**parts).map(|_| 0),
            ExprKind::Index(parts) => number(&parts[1]).and(of(&parts[0])),
            ExprKind::If(parts) => number(&parts[0]).and(self.shared(file, &parts[1..])),
            ExprKind::Dist(options) => self.shared(file, options.iter().map(|[value, _]| value)),
            ExprKind::Paren(_) | ExprKind::Unary(..) | ExprKind::Array(_) | ExprKind::Call(..) => {
                self.shared(file, expr.parts())
            }
        }
    }

    /// Whether it is `0`, or a constant of that value.
    pub(super) fn is_zero(&self, file: FileId, expr: &Expr) -> bool {
        let (expr, symbols) = (expr.bare(), &self.compiled.symbols);
        match expr.kind {
            ExprKind::Int | ExprKind::Duration => {
                !self.compiled.text(Span::new(file, expr.range)).contains(|digit| ('1'..='9').contains(&digit))
            }
            ExprKind::Name => symbols.at(file, expr.range.start).is_some_and(|it| symbols.get(it.symbol).value == [0]),
            _ => false,
        }
    }

    /// The power that all `parts` have. A bare `0` fits any.
    fn shared<'e>(&self, file: FileId, parts: impl IntoIterator<Item = &'e Expr>) -> Option<Power> {
        let telling = parts.into_iter().filter(|part| part.kind != ExprKind::Int || !self.is_zero(file, part));
        let mut powers = telling.map(|part| self.of(file, part));
        let first = powers.next().unwrap_or(Some(0))?;
        powers.all(|power| power == Some(first)).then_some(first)
    }
}
