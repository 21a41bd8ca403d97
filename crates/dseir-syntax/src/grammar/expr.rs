//! Expressions. Only brackets and the first two parts of an `if` recurse; chains are folded in a loop.

use chumsky::prelude::*;

use super::{Extra, Rule, any_of, cover, name, token};
use crate::ast::{Expr, ExprKind};
use crate::token::KindSet;
use crate::{Keyword, Sign, TextRange, Token, TokenKind};

const COMPARISONS: [Sign; 6] =
    [Sign::Equal, Sign::NotEqual, Sign::Less, Sign::LessOrEqual, Sign::Greater, Sign::GreaterOrEqual];

pub(crate) fn expr<'t>() -> Rule<'t, Expr> {
    recursive(|expr| {
        let expr: Rule<'t, Expr> = expr.boxed();
        let index = token(Sign::OpenBracket).ignore_then(expr.clone()).then(token(Sign::CloseBracket));
        let indexed = atom(&expr).foldl(index.repeated(), |array, (index, close)| Expr {
            range: array.range.to(close),
            kind: ExprKind::Index(Box::new([array, index])),
        });
        let unary = operator(&[Sign::Not, Sign::Minus]).repeated().foldr(indexed, |(sign, range), operand| Expr {
            range: range.to(operand.range),
            kind: ExprKind::Unary(sign, Box::new(operand)),
        });
        let product = infix(unary.boxed(), &[Sign::Star, Sign::Slash, Sign::Percent], usize::MAX);
        let sum = infix(product, &[Sign::Plus, Sign::Minus], usize::MAX);
        let comparison = infix(sum, &COMPARISONS, 1);
        let conjunction = infix(comparison, &[Sign::And], usize::MAX);
        let disjunction = infix(conjunction, &[Sign::Or], usize::MAX);
        let range = infix(disjunction, &[Sign::DotDot], 1);
        let arm = token(Keyword::If)
            .then(expr.clone())
            .then_ignore(token(Keyword::Then))
            .then(expr)
            .then_ignore(token(Keyword::Else));
        arm.repeated().foldr(range, |((start, condition), then), otherwise| Expr {
            range: start.to(otherwise.range),
            kind: ExprKind::If(Box::new([condition, then, otherwise])),
        })
    })
    .boxed()
}

fn operator<'t>(signs: &[Sign]) -> impl Parser<'t, &'t [Token], (Sign, TextRange), Extra> + Copy + use<'t> {
    any_of(KindSet::of(signs.iter().copied())).map(|token| match token.kind {
        TokenKind::Sign(sign) => (sign, token.range),
        _ => unreachable!("the set holds only signs"),
    })
}

/// Operands with at most `most` operators between them, grouped to the left.
fn infix<'t>(operand: Rule<'t, Expr>, signs: &[Sign], most: usize) -> Rule<'t, Expr> {
    let rest = operator(signs).then(operand.clone()).repeated().at_most(most);
    let join = |left: Expr, ((sign, _), right): ((Sign, TextRange), Expr)| Expr {
        range: left.range.to(right.range),
        kind: ExprKind::Binary(sign, Box::new([left, right])),
    };
    operand.foldl(rest, join).boxed()
}

fn atom<'t>(expr: &Rule<'t, Expr>) -> Rule<'t, Expr> {
    let literals = [TokenKind::Int, TokenKind::Duration, Keyword::True.into(), Keyword::False.into()];
    let literal = any_of(KindSet::of(literals)).map(|token| match token.kind {
        TokenKind::Int => ExprKind::Int,
        TokenKind::Duration => ExprKind::Duration,
        kind => ExprKind::Bool(kind == Keyword::True.into()),
    });
    let (open, close, comma) = (token(Sign::OpenParen), token(Sign::CloseParen), token(Sign::Comma));
    let port = name()
        .then_ignore(token(Sign::Dot))
        .then(name())
        .map(|(task, port)| Expr { range: task.to(port), kind: ExprKind::Port(task, port) });
    let arguments = port.or(expr.clone()).separated_by(comma).collect().delimited_by(open, close).boxed();
    let named = name()
        .then(arguments.or_not())
        .map(|(name, arguments)| arguments.map_or(ExprKind::Name, |arguments| ExprKind::Call(name, arguments)));
    let paren = expr.clone().delimited_by(open, close).map(|inner| ExprKind::Paren(Box::new(inner)));
    let elements = expr.clone().separated_by(comma).at_least(1).collect();
    let array = elements.delimited_by(token(Sign::OpenBracket), token(Sign::CloseBracket)).map(ExprKind::Array);
    let option = expr.clone().then_ignore(token(Sign::Colon)).then(expr.clone()).map(<[Expr; 2]>::from);
    let options = option.separated_by(comma).at_least(1).collect().delimited_by(open, close);
    let dist = token(Keyword::Dist).ignore_then(options).map(ExprKind::Dist);
    choice((literal, named.boxed(), paren.boxed(), array.boxed(), dist.boxed()))
        .map_with(|kind, extra| Expr { range: cover(extra.slice()), kind })
        .boxed()
}
