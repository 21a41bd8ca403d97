//! A number that a fix sets: where it is written, in what unit, and whether it is a `const`.

use dseir_model::system::TaskId;
use dseir_model::{Access, Clause, Compiled, FileId, Span, SymbolId, SymbolKind};
use dseir_syntax::ast::Item;

use super::change::{before_last, in_root, last_line, padding};
use super::context::Context;
use super::suspects::distinct;
use super::syntax;
use crate::wording::list;
use crate::{Edit, Units};

/// What to do when the number is a `const` that something else uses too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shared {
    /// Change it for all, since they were meant to stay equal.
    Follow,
    /// Write the new value in its place.
    Detach,
}

impl Shared {
    pub(super) fn either<T>(search: impl FnMut(Self) -> Option<T>) -> Option<T> {
        [Self::Follow, Self::Detach].into_iter().find_map(search)
    }
}

pub(super) struct Number {
    span: Span,
    before: String,
    after: String,
    /// `None` for a count.
    units: Option<Units>,
    pub(super) note: Option<String>,
}

impl Number {
    /// The expression at `span`.
    pub(super) fn at(context: &Context, span: Span, shared: Shared) -> Self {
        let compiled = context.model.compiled();
        let (span, note) = match constant(compiled, span) {
            None => (span, None),
            Some(id) => {
                let (name, users) = (compiled.text(compiled.symbols.get(id).name_span), users(context, id, span));
                match definition(context, id) {
                    Some(value) if users.is_empty() => (value, Some(format!("const {name}"))),
                    Some(value) if shared == Shared::Follow => {
                        (value, Some(format!("const {name}, also used by {users}")))
                    }
                    _ if users.is_empty() => (span, Some(format!("in place of const {name}"))),
                    _ => (span, Some(format!("in place of const {name}, which stays for {users}"))),
                }
            }
        };
        let (before, after) = padding(context, span);
        Self { span, before, after, units: Some(units_like(context, span)), note }
    }

    /// A clause that is not there yet. Its value is written like the one at `like`.
    pub(super) fn new_clause(context: &Context, span: Span, keyword: &str, like: Option<Span>) -> Self {
        let units = like.map_or(context.checked.units, |like| units_like(context, like));
        Self { span, before: format!(" {keyword} "), after: String::new(), units: Some(units), note: None }
    }

    /// A clause of the `map` line of `task`, either of which may be missing.
    pub(super) fn on_map(
        context: &Context,
        task: TaskId,
        keyword: &str,
        clause: Option<Clause>,
        shared: Shared,
    ) -> Self {
        let info = &context.mapping().tasks[task];
        let timer = info.timer.map(|timer| timer.value);
        match (clause, info.map) {
            (Some(clause), _) => Self::at(context, clause.value, shared),
            (None, Some(line)) => Self::new_clause(context, before_last(line), keyword, timer),
            (None, None) => {
                let (span, before, after) = last_line(context);
                let (before, after) = (format!("{before}map {} {keyword} ", info.name), format!(";{after}"));
                Self { before, after, ..Self::new_clause(context, span, keyword, timer) }
            }
        }
    }

    /// The same, written without a unit.
    pub(super) fn count(self) -> Self {
        Self { units: None, ..self }
    }

    pub(super) fn edit(&self, value: i64) -> Edit {
        let literal = self.units.map_or_else(|| value.to_string(), |units| units.literal(value));
        Edit { span: self.span, text: format!("{}{literal}{}", self.before, self.after) }
    }
}

/// The units of the expression at `span`, or of the constant that it names.
fn units_like(context: &Context, span: Span) -> Units {
    let compiled = context.model.compiled();
    let span = constant(compiled, span).and_then(|id| value_of(compiled, id)).unwrap_or(span);
    context.checked.units.like(compiled.text(span))
}

/// The constant that is all of the expression at `span`.
fn constant(compiled: &Compiled, span: Span) -> Option<SymbolId> {
    let name = syntax::bare(compiled, span);
    let reference = compiled.symbols.at(name.file, name.start).filter(|reference| reference.span == name)?;
    (compiled.symbols.get(reference.symbol).kind == SymbolKind::Constant).then_some(reference.symbol)
}

fn value_of(compiled: &Compiled, id: SymbolId) -> Option<Span> {
    let name = compiled.symbols.get(id).name_span;
    compiled.file(name.file).tree.root.nodes.iter().find_map(|item| match &item.kind {
        Item::Const(declared, value) if declared.start == name.start => {
            Some(Span { file: name.file, ..in_root(value.range) })
        }
        _ => None,
    })
}

/// The value of a constant, if an edit to it would take effect.
fn definition(context: &Context, id: SymbolId) -> Option<Span> {
    let compiled = context.model.compiled();
    let name = compiled.text(compiled.symbols.get(id).name_span);
    let is_overridden = context.model.settings().language.overrides.iter().any(|(set, _)| set == name);
    value_of(compiled, id).filter(|value| value.file == FileId::ROOT && !is_overridden)
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

/// What uses a constant outside of `except`, in words.
fn users(context: &Context, id: SymbolId, except: Span) -> String {
    let references = context.model.compiled().symbols.references().iter();
    let uses = references.filter(|it| it.symbol == id && it.access != Access::Declare && !contains(except, it.span));
    list(distinct(uses.map(|it| user(context, it.span))))
}

fn user(context: &Context, span: Span) -> String {
    let compiled = context.model.compiled();
    let is_in = |clause: Option<Clause>| clause.is_some_and(|clause| contains(clause.span, span));
    for mapping in &compiled.mappings {
        let place =
            if mapping.span == context.mapping().span { String::new() } else { format!(" in {}", mapping.name) };
        for task in &mapping.tasks {
            let name = &task.name;
            if is_in(task.deadline) {
                return format!("the deadline of {name}{place}");
            } else if is_in(task.priority) {
                return format!("the priority of {name}{place}");
            } else if is_in(task.timer) {
                return format!("the timer of {name}");
            } else if task.loads.iter().any(|load| contains(load.span, span)) {
                return format!("the load of {name}");
            }
        }
        if mapping.properties.iter().any(|property| contains(property.span, span)) {
            return format!("a property{place}");
        }
    }
    let around = compiled.symbols.iter().map(|(_, symbol)| symbol);
    let around = around.filter(|symbol| symbol.kind != SymbolKind::Service && contains(symbol.span, span));
    around.min_by_key(|symbol| symbol.span.end - symbol.span.start).map_or_else(
        || "another declaration".to_owned(),
        |symbol| format!("the {} {}", symbol.kind.noun(), compiled.text(symbol.name_span)),
    )
}
