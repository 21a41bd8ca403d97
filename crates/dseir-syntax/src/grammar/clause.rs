//! The optional clauses of a line, which come in any order.

use chumsky::prelude::*;

use super::{Refusal, Rule, cover, name, token, word};
use crate::ast::{Clause, Expr, Name, Windows, Word};
use crate::token::KindSet;
use crate::{Keyword, Sign, TokenKind};

pub(super) enum Value {
    Expr(Expr),
    List(Vec<Expr>),
    Name(Name),
    Word(Word),
    Handover(Name, Expr),
    Windows(Box<Windows>),
}

/// The clauses that were written, each under the token that stands for its kind.
pub(super) struct Clauses(Vec<(TokenKind, Clause<Value>)>);

/// `kind`, then `value`.
pub(super) fn clause<'t, T: 't>(kind: impl Into<TokenKind>, value: Rule<'t, T>) -> Rule<'t, Clause<T>> {
    token(kind.into()).ignore_then(value).map_with(|value, extra| Clause { range: cover(extra.slice()), value }).boxed()
}

fn one_clause<'t>(kind: TokenKind, expr: &Rule<'t, Expr>) -> Rule<'t, Clause<Value>> {
    let alone =
        |keywords: &[Keyword]| word(keywords).map(|word| Clause { range: word.range, value: Value::Word(word) });
    let value = match kind {
        TokenKind::Keyword(Keyword::Fifo) => return alone(&[Keyword::Fifo, Keyword::Unordered]).boxed(),
        TokenKind::Keyword(flag @ (Keyword::Preemptive | Keyword::Let)) => return alone(&[flag]).boxed(),
        TokenKind::Keyword(Keyword::From) => word(&[Keyword::Arrival]).map(Value::Word).boxed(),
        TokenKind::Keyword(Keyword::Policy) => {
            let policies =
                [Keyword::Fixed, Keyword::RateMonotonic, Keyword::DeadlineMonotonic, Keyword::Edf, Keyword::Llf];
            word(&policies).map(Value::Word).boxed()
        }
        TokenKind::Keyword(Keyword::Windows) => {
            let slots = expr.clone().separated_by(token(Sign::Comma)).at_least(1).collect();
            let windows = slots.then(clause(Keyword::Every, expr.clone()));
            windows.map(|(slots, every)| Value::Windows(Box::new(Windows { slots, every }))).boxed()
        }
        TokenKind::Keyword(Keyword::Init) => {
            expr.clone().separated_by(token(Sign::Comma)).at_least(1).collect().map(Value::List).boxed()
        }
        TokenKind::Keyword(Keyword::Overflow) => {
            word(&[Keyword::Error, Keyword::DropOldest, Keyword::DropNewest]).map(Value::Word).boxed()
        }
        TokenKind::Keyword(Keyword::To | Keyword::Clock) => name().map(Value::Name).boxed(),
        TokenKind::Keyword(Keyword::Handover) => {
            let parts = name().then_ignore(token(Sign::Assign)).then(expr.clone());
            parts.map(|(service, amount)| Value::Handover(service, amount)).boxed()
        }
        _ => expr.clone().map(Value::Expr).boxed(),
    };
    clause(kind, value)
}

/// Any of the clauses that begin with `kinds`, and the `;` after them. `fifo` stands for `unordered` too.
pub(super) fn clauses<'t>(kinds: &[impl Into<TokenKind> + Copy], expr: &Rule<'t, Expr>) -> Rule<'t, Clauses> {
    clauses_before(kinds, expr, token(Sign::Semicolon).boxed()).map(|(clauses, _)| clauses).boxed()
}

/// As [`clauses`], for a line that has another `end`.
pub(super) fn clauses_before<'t, T: 't>(
    kinds: &[impl Into<TokenKind> + Copy],
    expr: &Rule<'t, Expr>,
    end: Rule<'t, T>,
) -> Rule<'t, (Clauses, T)> {
    let tagged = |kind: TokenKind| one_clause(kind, expr).map(move |clause| (kind, clause));
    choice(kinds.iter().map(|&kind| tagged(kind.into())).collect::<Vec<_>>())
        .repeated()
        .collect::<Vec<_>>()
        .then(end)
        .validate(|(written, end), _, emitter| {
            let mut seen = KindSet::default();
            for (kind, clause) in &written {
                if seen.contains(*kind) && *kind != Keyword::Handover.into() {
                    emitter.emit(Refusal::Repeated(clause.range));
                }
                seen = seen.union(KindSet::of([*kind]));
            }
            (Clauses(written), end)
        })
        .boxed()
}

macro_rules! takers {
    ($($method:ident $variant:ident $ty:ty;)*) => {$(
        pub(super) fn $method(&mut self, kind: impl Into<TokenKind>) -> Option<Clause<$ty>> {
            let kind = kind.into();
            let index = self.0.iter().position(|(written, _)| *written == kind)?;
            match self.0.remove(index).1 {
                Clause { range, value: Value::$variant(value) } => Some(Clause { range, value }),
                _ => None,
            }
        }
    )*};
}

impl Clauses {
    takers! {
        expr Expr Expr;
        list List Vec<Expr>;
        name Name Name;
        word Word Word;
        boxed_windows Windows Box<Windows>;
    }

    pub(super) fn windows(&mut self) -> Option<Box<Clause<Windows>>> {
        self.boxed_windows(Keyword::Windows).map(|Clause { range, value }| Box::new(Clause { range, value: *value }))
    }

    pub(super) fn into_handovers(self) -> Vec<Clause<(Name, Expr)>> {
        let handover = |(_, clause): (TokenKind, Clause<Value>)| match clause.value {
            Value::Handover(service, amount) => Some(Clause { range: clause.range, value: (service, amount) }),
            _ => None,
        };
        self.0.into_iter().filter_map(handover).collect()
    }
}
