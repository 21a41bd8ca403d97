//! Declarations that have no effect.

use crate::{Access, Code, Diagnostic, File, FileId, SymbolId, SymbolKind, Symbols};

pub(super) fn check(files: &[File], symbols: &Symbols, found: &mut Vec<Diagnostic>) {
    let mut used = vec![false; symbols.symbols.len()];
    for reference in symbols.references().iter().filter(|reference| reference.access == Access::Use) {
        used[reference.symbol.0 as usize] = true;
    }
    let is_used = |id: SymbolId| used[id.0 as usize];
    // What a file without mappings declares is for its importers.
    let is_library = symbols.iter().all(|(_, symbol)| symbol.kind != SymbolKind::Mapping);
    for (_, symbol) in symbols.iter().filter(|&(id, symbol)| !is_used(id) && symbol.span.file == FileId::ROOT) {
        let fault = match symbol.kind {
            SymbolKind::Constant if !is_library => "is never used",
            SymbolKind::Application | SymbolKind::Platform if !is_library => "is in no mapping",
            SymbolKind::Resource if symbol.parent.is_some_and(is_used) => "is on no route",
            SymbolKind::Clock if symbol.parent.is_some_and(is_used) => "drives no scheduler",
            SymbolKind::Global if !is_library => "is never read",
            SymbolKind::Local => "is never read",
            SymbolKind::Lock => "is never taken",
            SymbolKind::Event => "is never waited for",
            SymbolKind::Scheduler => "has no task",
            _ => continue,
        };
        let name = &files[FileId::ROOT.index()].text[symbol.name_span.bytes()];
        let message = format!("the {} `{name}` {fault}", symbol.kind.noun());
        found.push(Diagnostic::new(Code::Unused, symbol.name_span, message).with_hint("use it, or remove it"));
    }
}
