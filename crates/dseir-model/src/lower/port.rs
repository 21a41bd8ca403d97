//! Ports, what they bind, and the types of their tokens.

use dseir_syntax::ast::{self, ExprKind as Syntax, Member};
use dseir_syntax::{Keyword, TextRange};

use super::Context;
use super::expr::{Lowerer, describe};
use super::position::Position;
use super::task::Template;
use crate::system::{Expr, Order, Overflow, Pattern, Place, Port, PortId, TaskId, Type};
use crate::{Access, Code, Diagnostic, Span, limits};

/// A port's type comes from its `binds`, or else from the first token that is put into it.
#[derive(Clone, Copy)]
pub(super) enum TokenType {
    Open,
    /// With the place that decided it.
    Known(Type, Span),
    Broken,
}

impl TokenType {
    /// Checks that the token at `range` fits.
    pub(super) fn admit(&mut self, cx: &mut Context<'_>, ty: Type, range: TextRange) {
        match *self {
            Self::Open => *self = Self::Known(ty, cx.span(range)),
            Self::Known(wanted, decided) if wanted != ty => {
                let message = format!("the port takes {}, but this token is {}", describe(wanted), describe(ty));
                let diagnostic = Diagnostic::new(Code::TypeMismatch, cx.span(range), message)
                    .with_hint("all tokens of a port have one type, and an edge without a value sends the `int` 0")
                    .with_related(decided, "this gives the port its type");
                cx.report(diagnostic);
            }
            Self::Known(..) | Self::Broken => {}
        }
    }
}

/// For each task, for each port.
#[derive(Default)]
pub(super) struct TokenTypes(Vec<Vec<TokenType>>);

impl TokenTypes {
    pub(super) fn of(&mut self, task: TaskId, port: PortId) -> &mut TokenType {
        &mut self.0[task][port]
    }

    pub(super) fn get(&self, task: TaskId, port: PortId) -> Type {
        match self.0[task][port] {
            TokenType::Known(ty, _) => ty,
            TokenType::Open | TokenType::Broken => Type::Int,
        }
    }
}

/// Lowers the ports of the next task.
pub(super) fn lower_all(lowerer: &mut Lowerer<'_, '_>, template: &mut Template<'_>, token_types: &mut TokenTypes) {
    let mut unbound = std::mem::take(&mut template.bindable);
    let mut types = Vec::new();
    let mut sure = !template.syntax.body.damaged;
    for node in &template.syntax.body.nodes {
        if let Member::Port(syntax) = &node.kind {
            let (port, ty) = lower(lowerer, syntax, &mut unbound);
            sure &= !matches!(ty, TokenType::Broken);
            template.task.ports.push(port);
            types.push(ty);
        }
    }
    token_types.0.push(types);
    for (param, _) in template.syntax.params.iter().zip(unbound).filter(|&(_, unbound)| unbound && sure) {
        let name = lowerer.cx.text(param.name);
        let hint = format!("add `binds {name}` to a port, or make it a `var`");
        lowerer.cx.error(Code::UnboundParameter, param.name, format!("no port gives `{name}` a value"), hint);
    }
}

fn lower(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Port, unbound: &mut [bool]) -> (Port, TokenType) {
    let (pattern, mut ty) = match &syntax.binds {
        None => (Vec::new(), TokenType::Open),
        Some(binds) => match pattern(lowerer, binds.value.bare(), unbound) {
            Some((parts, ty)) => (parts, TokenType::Known(ty, lowerer.cx.span(binds.range))),
            None => (Vec::new(), TokenType::Broken),
        },
    };
    let condition = syntax.condition.as_ref().map(|it| lowerer.condition(&it.value, Position::definite("a condition")));
    let written: &[ast::Expr] = syntax.init.as_ref().map_or(&[], |init| &init.value);
    let mut init = Vec::new();
    for token in written {
        if let Some(value) = lowerer.expr(token, None, Position::initial("`init`")) {
            ty.admit(lowerer.cx, value.ty, token.range);
            init.push(value);
        }
    }
    let repeats = repeats(lowerer, syntax, &init);
    let init: Vec<_> = init.iter().cycle().take(init.len() * repeats).cloned().collect();
    let takes = takes(lowerer, syntax);
    let capacity = syntax.capacity.as_ref().and_then(|clause| {
        let capacity = lowerer.count(&clause.value, 1, "a capacity")?;
        if capacity < (written.len() * repeats) as i64 {
            let message = format!("the port starts with {} tokens, but holds only {capacity}", written.len() * repeats);
            lowerer.cx.error(Code::CapacityExceeded, clause.range, message, "raise the capacity, or shorten `init`");
        } else if capacity < takes {
            let message = format!("a job takes {takes} tokens, but the port holds only {capacity}");
            lowerer.cx.error(Code::CapacityExceeded, clause.range, message, "raise the capacity, or take fewer");
        }
        Some(capacity)
    });
    let order = match syntax.order.map(|word| word.keyword) {
        Some(Keyword::Unordered) => Order::Unordered,
        _ => Order::Fifo,
    };
    let overflow = match syntax.overflow.as_ref().map(|clause| clause.value.keyword) {
        Some(Keyword::DropOldest) => Overflow::DropOldest,
        Some(Keyword::DropNewest) => Overflow::DropNewest,
        _ => Overflow::Error,
    };
    (Port { ty: Type::Int, pattern, condition, init, order, capacity, overflow, takes }, ty)
}

/// How often the list of `init` is repeated.
fn repeats(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Port, tokens: &[Expr]) -> usize {
    let Some(clause) = &syntax.count else { return 1 };
    let count = lowerer.count(&clause.value, 0, "`count`");
    let Some(init) = &syntax.init else {
        let message = "`count` repeats the tokens of `init`, but this port has none";
        lowerer.cx.error(
            Code::InvalidPort,
            clause.range,
            message,
            "add `init 0`, or write `takes` for the tokens that a job needs",
        );
        return 1;
    };
    let (count, mut values) = (count.unwrap_or(1), 0);
    tokens.iter().for_each(|token| token.walk(&mut |_| values += 1));
    let message = if count.saturating_mul(init.value.len() as i64) > limits::INITIAL_TOKENS {
        format!("a port can start with at most {} tokens", limits::INITIAL_TOKENS)
    } else if count.saturating_mul(values) > limits::INITIAL_VALUES {
        format!("the tokens that a port starts with can hold at most {} values in all", limits::INITIAL_VALUES)
    } else {
        return count as usize;
    };
    lowerer.cx.error(Code::LimitExceeded, clause.range, message, "let each token stand for a larger unit");
    1
}

fn takes(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Port) -> i64 {
    let Some(clause) = &syntax.takes else { return 1 };
    let unordered =
        syntax.order.filter(|word| word.keyword == Keyword::Unordered).map(|word| (word.range, "unordered"));
    let [binds, condition] = [(&syntax.binds, "binds"), (&syntax.condition, "when")]
        .map(|(clause, word)| Some((clause.as_ref()?.range, word)));
    for (range, word) in [binds, condition, unordered].into_iter().flatten() {
        let message = format!("a port with `takes` gives a job its oldest tokens unseen, so it has no `{word}`");
        lowerer.cx.error(Code::InvalidPort, range, message, "remove this, or remove `takes`");
    }
    lowerer.count(&clause.value, 1, "`takes`").unwrap_or(1)
}

fn pattern(lowerer: &mut Lowerer<'_, '_>, syntax: &ast::Expr, unbound: &mut [bool]) -> Option<(Vec<Pattern>, Type)> {
    let Syntax::Array(elements) = &syntax.kind else {
        return part(lowerer, syntax, None, unbound).map(|(part, ty)| (vec![part], ty));
    };
    let ty = lowerer.array_type(elements.len(), syntax.range)?;
    let parts: Vec<_> = elements.iter().map(|it| part(lowerer, it.bare(), Some(Type::Int), unbound)).collect();
    Some((parts.into_iter().map(|part| Some(part?.0)).collect::<Option<_>>()?, ty))
}

fn part(
    lowerer: &mut Lowerer<'_, '_>,
    syntax: &ast::Expr,
    wanted: Option<Type>,
    unbound: &mut [bool],
) -> Option<(Pattern, Type)> {
    if syntax.kind == Syntax::Name
        && let Some((symbol, (Place::Param(param), Some(ty)))) =
            lowerer.task?.variables.get(lowerer.cx.text(syntax.range))
        && wanted.is_none_or(|wanted| wanted == ty)
        && std::mem::take(&mut unbound[param.index()])
    {
        lowerer.cx.refer(syntax.range, symbol, Access::Write);
        return Some((Pattern::Bind(param), ty));
    }
    let value = lowerer.expr(syntax, wanted, Position::definite("`binds`"))?;
    let ty = value.ty;
    Some((Pattern::Equal(value), ty))
}
