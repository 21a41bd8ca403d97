//! Evaluates the constants, in whatever order they depend on one another, and applies overrides.

use dseir_syntax::ast::{self, ExprKind, Item, Node};

use super::Context;
use super::expr::{Lowerer, describe};
use super::position::Position;
use super::scope::Table;
use crate::system::Expr;
use crate::{Code, Diagnostic, FileId, OverrideError, SymbolId, SymbolKind};

pub(super) struct Constants<'a> {
    pub(super) names: Table<'a, usize>,
    /// `None` where the constant is broken.
    pub(super) values: Vec<Option<Expr>>,
}

struct Definition<'a> {
    symbol: SymbolId,
    file: FileId,
    written: &'a ast::Expr,
    /// The text of its override, and the tree of that.
    replacement: Option<(&'a str, ast::Expr)>,
}

pub(super) fn evaluate<'a>(
    cx: &mut Context<'a>,
    items: &[(FileId, &'a Node<Item>)],
    overrides: &'a [(String, String)],
) -> Constants<'a> {
    let mut names = Table::new(cx.damaged);
    let mut definitions = Vec::new();
    for &(file, node) in items {
        if let Item::Const(name, written) = &node.kind {
            cx.enter(file);
            let symbol = cx.symbol(SymbolKind::Constant, *name, node.range, None);
            names.declare(cx, symbol, definitions.len());
            definitions.push(Definition { symbol, file, written, replacement: None });
        }
    }
    attach_overrides(cx, &names, &mut definitions, overrides);
    let reported = cx.diagnostics.len();
    let mut constants = Constants { names, values: vec![None; definitions.len()] };
    for index in dependency_order(cx, &constants.names, &definitions) {
        let definition = &definitions[index];
        cx.enter(definition.file);
        let value = match &definition.replacement {
            Some((text, tree)) => evaluate_override(cx, &constants, definition.symbol, text, tree),
            None => Lowerer::new(cx, &constants).constant(definition.written, None, "a constant"),
        };
        if let Some(value) = &value {
            let symbol = cx.symbols.get_mut(definition.symbol);
            symbol.ty = Some(value.ty);
            value.walk(&mut |part| symbol.value.extend(part.constant()));
        }
        constants.values[index] = value;
    }
    for (index, definition) in definitions.iter().enumerate().filter(|(_, it)| it.replacement.is_some()) {
        check_override_type(cx, &constants, definition, index);
    }
    // A bad value spreads through the constants that name it, and the model is not to blame for that.
    if cx.override_errors.iter().any(|error| matches!(error, OverrideError::BadValue { .. })) {
        cx.diagnostics.truncate(reported);
        constants.values.fill(None);
    }
    constants
}

fn attach_overrides<'a>(
    cx: &mut Context<'a>,
    names: &Table<'a, usize>,
    definitions: &mut [Definition<'a>],
    overrides: &'a [(String, String)],
) {
    for (name, value) in overrides {
        match (names.get(name), dseir_syntax::parse_expr(value)) {
            (Some((_, index)), Ok(tree)) => definitions[index].replacement = Some((value, tree)),
            (Some((symbol, _)), Err(error)) => match error.cure {
                Some(_) => refuse_override(cx, symbol, format!("{}; {}", error.message, error.hint)),
                None => refuse_override(cx, symbol, error.message),
            },
            (None, _) if names.damaged => {}
            (None, _) => {
                let suggestion = cx.guess(name, names.names()).map(str::to_owned);
                cx.override_errors.push(OverrideError::UnknownName { name: name.clone(), suggestion });
                cx.fail::<()>();
            }
        }
    }
}

fn check_override_type<'a>(cx: &mut Context<'a>, constants: &Constants<'a>, definition: &Definition<'a>, index: usize) {
    cx.enter(definition.file);
    let written = Lowerer::new(cx, constants).expr(definition.written, None, Position::constant("a constant"));
    if let (Some(written), Some(value)) = (written, &constants.values[index])
        && written.ty != value.ty
    {
        let cause = format!("it is {}, but the value is {}", describe(written.ty), describe(value.ty));
        refuse_override(cx, definition.symbol, cause);
    }
}

fn refuse_override(cx: &mut Context<'_>, constant: SymbolId, cause: String) {
    cx.override_errors.push(OverrideError::BadValue { name: cx.name_of(constant).to_owned(), cause });
    cx.fail::<()>();
}

/// An override is in no file, so what is found in it is taken back out of the file's findings.
fn evaluate_override<'a>(
    cx: &mut Context<'a>,
    constants: &Constants<'a>,
    symbol: SymbolId,
    text: &'a str,
    tree: &ast::Expr,
) -> Option<Expr> {
    let (diagnostics, references) = (cx.diagnostics.len(), cx.symbols.references.len());
    cx.source = text;
    let value = Lowerer::new(cx, constants).constant(tree, None, "a constant");
    cx.symbols.references.truncate(references);
    if let Some(error) = cx.diagnostics.split_off(diagnostics).into_iter().find(Diagnostic::is_error) {
        refuse_override(cx, symbol, error.message);
    }
    value
}

/// Each constant after those that it names, found without recursion. Cycles are reported.
fn dependency_order<'a>(cx: &mut Context<'a>, names: &Table<'a, usize>, definitions: &[Definition<'a>]) -> Vec<usize> {
    #[derive(Clone, Copy)]
    enum Visit {
        New,
        /// At this place in the path.
        Open(usize),
        Done,
    }
    let mut needs: Vec<Vec<usize>> = definitions.iter().map(|definition| dependencies(cx, names, definition)).collect();
    let mut visits = vec![Visit::New; definitions.len()];
    let mut order = Vec::with_capacity(definitions.len());
    let mut reported = vec![false; definitions.len()];
    for root in 0..definitions.len() {
        let mut path = Vec::new();
        let mut next = Some(root);
        loop {
            match next.map(|index| (index, visits[index])) {
                Some((index, Visit::New)) => {
                    visits[index] = Visit::Open(path.len());
                    path.push(index);
                }
                Some((index, Visit::Open(start))) if !std::mem::replace(&mut reported[index], true) => {
                    report_cycle(cx, definitions, &path[start..]);
                }
                Some(_) => {}
                None => order.extend(path.pop().inspect(|&done| visits[done] = Visit::Done)),
            }
            let Some(&last) = path.last() else { break };
            next = needs[last].pop();
        }
    }
    order
}

fn dependencies(cx: &Context<'_>, names: &Table<'_, usize>, definition: &Definition<'_>) -> Vec<usize> {
    let (text, tree): (&str, _) = match &definition.replacement {
        Some((text, tree)) => (text, tree),
        None => (&cx.files[definition.file.index()].text, definition.written),
    };
    let mut needs = Vec::new();
    tree.walk(&mut |part| {
        if part.kind == ExprKind::Name {
            needs.extend(names.get(&text[part.range]).map(|(_, index)| index));
        }
    });
    needs
}

fn report_cycle(cx: &mut Context<'_>, definitions: &[Definition<'_>], cycle: &[usize]) {
    const SHOWN: usize = 8;
    let first = definitions[cycle[0]].symbol;
    let mut names: Vec<&str> = cycle.iter().take(SHOWN).map(|&index| cx.name_of(definitions[index].symbol)).collect();
    names.extend((cycle.len() > SHOWN).then_some("…").into_iter().chain([cx.name_of(first)]));
    let message = format!("`{}` depends on itself: {}", cx.name_of(first), names.join(" → "));
    match cycle.iter().map(|&index| &definitions[index]).find(|definition| definition.replacement.is_some()) {
        Some(overridden) => refuse_override(cx, overridden.symbol, message),
        None => {
            let diagnostic = Diagnostic::new(Code::ConstantCycle, cx.symbols.get(first).name_span, message);
            cx.report(diagnostic.with_hint("give one of them a value of its own"));
        }
    }
}
