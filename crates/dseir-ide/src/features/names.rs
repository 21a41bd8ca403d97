//! Which declarations can be named where.

use std::collections::HashMap;

use dseir_model::{Compiled, Symbol, SymbolId, SymbolKind};

/// The declarations around a place, as far as they could be read.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    pub(super) application: Option<SymbolId>,
    pub(super) task: Option<SymbolId>,
    pub(super) platform: Option<SymbolId>,
    pub(super) mapping: Option<SymbolId>,
}

impl Scope {
    /// The parent of the symbols of `kind` that are in sight; `None` if none are.
    fn parent(self, kind: SymbolKind) -> Option<Option<SymbolId>> {
        use SymbolKind::*;
        match kind {
            Constant | Application | Platform | Mapping | Service => Some(None),
            Global | Lock | Task => self.application.map(Some),
            Parameter | Local | Port | Event => self.task.map(Some),
            Resource | Clock => self.platform.map(Some),
            Scheduler => self.mapping.map(Some),
        }
    }

    pub(super) fn sees(self, symbol: &Symbol) -> bool {
        self.parent(symbol.kind) == Some(symbol.parent)
    }
}

/// Every declaration, by its name.
pub(super) struct Names<'a>(HashMap<(Option<SymbolId>, SymbolKind, &'a str), SymbolId>);

impl<'a> Names<'a> {
    pub(super) fn new(compiled: &'a Compiled) -> Self {
        let mut names = HashMap::new();
        for (id, symbol) in compiled.symbols.iter() {
            names.entry((symbol.parent, symbol.kind, compiled.text(symbol.name_span))).or_insert(id);
        }
        Self(names)
    }

    pub(super) fn find(&self, scope: Scope, kinds: &[SymbolKind], name: &'a str) -> Option<SymbolId> {
        kinds.iter().find_map(|&kind| self.0.get(&(scope.parent(kind)?, kind, name)).copied())
    }
}
