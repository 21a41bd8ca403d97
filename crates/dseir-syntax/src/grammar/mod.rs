//! The grammar of single lines. A line ends with `;`, or with the `{` of a block that the parser fills in.

mod clause;
mod expr;
mod line;

use chumsky::input::InputRef;
use chumsky::label::LabelError;
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

pub(crate) use expr::expr;
pub(crate) use line::Grammar;

use crate::ast::{Name, Word};
use crate::token::KindSet;
use crate::{Keyword, TextRange, Token, TokenKind};

/// Why a line was refused. It is cheap to make and merge, since every alternative that is not taken makes one.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Refusal {
    /// The token at this index of the line is none of those.
    Unexpected(usize, KindSet),
    /// This clause repeats an earlier one. The line has been read all the same.
    Repeated(TextRange),
}

impl<'t> chumsky::error::Error<'t, &'t [Token]> for Refusal {
    fn merge(self, other: Self) -> Self {
        match (self, other) {
            (Self::Unexpected(at, these), Self::Unexpected(_, those)) => Self::Unexpected(at, these.union(those)),
            _ => self,
        }
    }
}

impl<'t, L> LabelError<'t, &'t [Token], L> for Refusal {
    fn expected_found<E: IntoIterator<Item = L>>(_: E, _: Option<MaybeRef<'t, Token>>, span: SimpleSpan) -> Self {
        Self::Unexpected(span.start, KindSet::default())
    }
}

type Extra = extra::Err<Refusal>;
pub(crate) type Rule<'t, T> = Boxed<'t, 't, &'t [Token], T, Extra>;

/// One token of `accepted`. A refusal names only `expected`.
fn token_of<'t>(accepted: KindSet, expected: KindSet) -> impl Parser<'t, &'t [Token], Token, Extra> + Copy {
    custom(move |input: &mut InputRef<'t, '_, &'t [Token], Extra>| {
        let at = *input.cursor().inner();
        input.next().filter(|token| accepted.contains(token.kind)).ok_or(Refusal::Unexpected(at, expected))
    })
}

fn any_of<'t>(kinds: KindSet) -> impl Parser<'t, &'t [Token], Token, Extra> + Copy {
    token_of(kinds, kinds)
}

fn token<'t>(kind: impl Into<TokenKind>) -> impl Parser<'t, &'t [Token], TextRange, Extra> + Copy {
    any_of(KindSet::of([kind])).map(|token| token.range)
}

fn name<'t>() -> impl Parser<'t, &'t [Token], Name, Extra> + Copy {
    let plain = KindSet::of([TokenKind::Name]);
    let unreserved = KindSet::of(Keyword::ALL.iter().copied().filter(|keyword| !keyword.is_reserved()));
    token_of(plain.union(unreserved), plain).map(|token| token.range)
}

fn word<'t>(keywords: &[Keyword]) -> impl Parser<'t, &'t [Token], Word, Extra> + Copy + use<'t> {
    any_of(KindSet::of(keywords.iter().copied())).map(|Token { kind, range }| match kind {
        TokenKind::Keyword(keyword) => Word { range, keyword },
        _ => unreachable!("the set holds only keywords"),
    })
}

/// The text that `tokens` cover.
pub(crate) fn cover(tokens: &[Token]) -> TextRange {
    tokens.first().zip(tokens.last()).map(|(first, last)| first.range.to(last.range)).unwrap_or_default()
}
