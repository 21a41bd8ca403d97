//! Names and what they stand for.

use std::collections::hash_map::Entry;

use dseir_syntax::ast::Name;
use rustc_hash::FxHashMap;

use super::Context;
use crate::system::{LockId, Place, Target, TaskId, Type};
use crate::{Access, Code, Diagnostic, SymbolId};

/// One namespace.
pub(super) struct Table<'a, T> {
    entries: FxHashMap<&'a str, (SymbolId, T)>,
    /// A declaration may have been lost to a syntax error, so an unknown name is no news.
    pub(super) damaged: bool,
}

impl<'a, T: Copy> Table<'a, T> {
    pub(super) fn new(damaged: bool) -> Self {
        Self { entries: FxHashMap::default(), damaged }
    }

    pub(super) fn get(&self, name: &str) -> Option<(SymbolId, T)> {
        self.entries.get(name).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &'a str> {
        self.entries.keys().copied()
    }

    /// Enters `symbol` under its name, and says whether the name was free.
    pub(super) fn declare(&mut self, cx: &mut Context<'a>, symbol: SymbolId, value: T) -> bool {
        match self.entries.entry(cx.name_of(symbol)) {
            Entry::Vacant(entry) => {
                entry.insert((symbol, value));
                true
            }
            Entry::Occupied(entry) => {
                clash(cx, Code::DuplicateName, symbol, entry.get().0);
                false
            }
        }
    }

    /// Refuses `symbol`, which is declared further in, if it would hide a name of this table.
    pub(super) fn forbid_shadowing(&self, cx: &mut Context<'a>, symbol: SymbolId) {
        if let Some((hidden, _)) = self.get(cx.name_of(symbol)) {
            clash(cx, Code::ShadowedName, symbol, hidden);
        }
    }

    /// What `name` stands for. `noun` and `owner` are for the error if it is unknown.
    pub(super) fn resolve(
        &self,
        cx: &mut Context<'a>,
        name: Name,
        access: Access,
        noun: &str,
        owner: Option<SymbolId>,
    ) -> Option<T> {
        self.resolve_or_suggest(cx, name, access, (noun, owner), |_| true)
    }

    /// As `resolve`, for a table of several kinds: an unknown name is only taken for a misspelling of one that `fits`.
    pub(super) fn resolve_or_suggest(
        &self,
        cx: &mut Context<'a>,
        name: Name,
        access: Access,
        (noun, owner): (&str, Option<SymbolId>),
        fits: fn(T) -> bool,
    ) -> Option<T> {
        let text = cx.text(name);
        if let Some((symbol, value)) = self.get(text) {
            cx.refer(name, symbol, access);
            return Some(value);
        }
        if self.damaged {
            return cx.fail();
        }
        let (message, hint) = match owner.map(|owner| cx.name_of(owner)) {
            Some(owner) => (format!("`{owner}` has no {noun} `{text}`"), format!("declare it in `{owner}`")),
            None => (format!("there is no {noun} `{text}`"), "declare it, or import the file that does".to_owned()),
        };
        let fitting = self.entries.iter().filter(|(_, entry)| fits(entry.1)).map(|(&name, _)| name);
        cx.report_misspelt(Diagnostic::new(Code::UnknownName, cx.span(name), message), name, fitting, &hint);
        None
    }
}

fn clash(cx: &mut Context<'_>, code: Code, symbol: SymbolId, earlier: SymbolId) {
    let (name, span, earlier) = (cx.name_of(symbol), cx.symbols.get(symbol).name_span, cx.symbols.get(earlier));
    let noun = earlier.kind.noun();
    let message = match code {
        Code::ShadowedName => format!("`{name}` would hide the {noun} of that name"),
        _ => format!("the name `{name}` is taken by an earlier {noun}"),
    };
    let diagnostic = Diagnostic::new(code, span, message).with_related(earlier.name_span, "declared here");
    cx.report(diagnostic.with_hint("rename one of them"));
}

/// Variables and parameters. The type is `None` where it is broken.
pub(super) type Variables<'a> = Table<'a, (Place, Option<Type>)>;

pub(super) struct ApplicationScope<'a> {
    pub(super) symbol: SymbolId,
    pub(super) globals: Variables<'a>,
    pub(super) locks: Table<'a, LockId>,
    pub(super) task_ids: Table<'a, TaskId>,
    pub(super) tasks: Vec<TaskScope<'a>>,
}

pub(super) struct TaskScope<'a> {
    pub(super) symbol: SymbolId,
    pub(super) variables: Variables<'a>,
    /// Ports and events.
    pub(super) inputs: Table<'a, Target>,
}

impl<'a> ApplicationScope<'a> {
    pub(super) fn task(&self, cx: &mut Context<'a>, name: Name) -> Option<TaskId> {
        self.task_ids.resolve(cx, name, Access::Use, "task", Some(self.symbol))
    }

    pub(super) fn lock(&self, cx: &mut Context<'a>, name: Name, access: Access) -> Option<LockId> {
        self.locks.resolve(cx, name, access, "lock", Some(self.symbol))
    }
}

impl<'a> TaskScope<'a> {
    /// A port or an event; `noun` says which is wanted.
    pub(super) fn input(&self, cx: &mut Context<'a>, name: Name, access: Access, noun: &str) -> Option<Target> {
        self.inputs.resolve(cx, name, access, noun, Some(self.symbol))
    }
}
