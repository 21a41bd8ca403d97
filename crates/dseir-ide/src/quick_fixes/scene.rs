//! A diagnostic, and the ways to find what is around it.

use std::borrow::Cow;
use std::collections::HashSet;

use dseir_model::system::Type;
use dseir_model::{Access, Compiled, Diagnostic, FileId, Reference, Span, Symbol, SymbolId, SymbolKind, Target};
use dseir_syntax::ast::{self, ApplicationItem, Block, Item, Node};
use dseir_syntax::{TextRange, Tree};

use crate::{Edit, Model};

/// Ranges are in the root file.
pub(super) struct Scene<'a> {
    pub(super) model: &'a Model,
    pub(super) compiled: &'a Compiled,
    pub(super) text: &'a str,
    pub(super) tree: &'a Tree,
    pub(super) diagnostic: &'a Diagnostic,
    /// What is underlined.
    pub(super) range: TextRange,
}

pub(super) fn range_of(span: Span) -> TextRange {
    TextRange::new(span.start, span.end)
}

pub(super) fn replace(range: TextRange, text: impl Into<String>) -> Edit {
    Edit { span: Span::new(FileId::ROOT, range), text: text.into() }
}

pub(super) fn insert(offset: u32, text: impl Into<String>) -> Edit {
    replace(TextRange::new(offset, offset), text)
}

pub(super) fn node_at<T>(block: &Block<T>, offset: u32) -> Option<&Node<T>> {
    block.nodes.iter().find(|node| node.range.bytes().contains(&(offset as usize)))
}

pub(super) fn type_name(ty: Type) -> String {
    match ty {
        Type::Int => "int".to_owned(),
        Type::Bool => "bool".to_owned(),
        Type::Array(length) => format!("int[{length}]"),
    }
}

impl<'a> Scene<'a> {
    pub(super) fn new(model: &'a Model, diagnostic: &'a Diagnostic) -> Self {
        let (compiled, range) = (model.compiled(), range_of(diagnostic.span));
        let root = compiled.file(FileId::ROOT);
        Self { model, compiled, text: &root.text, tree: &root.tree, diagnostic, range }
    }

    /// The model after `edits`, compiled so that neither a restriction nor a lint keeps its mappings back.
    pub(super) fn lenient(&self, edits: &[Edit]) -> Cow<'a, Compiled> {
        if edits.is_empty() && !self.compiled.has_errors() {
            return Cow::Borrowed(self.compiled);
        }
        let mut options = self.model.settings().language.clone();
        (options.target, options.lints) = (Target::Native, Default::default());
        Cow::Owned(self.model.recompile_with(Edit::apply(edits, self.text), &options))
    }

    pub(super) fn application_at(&self, offset: u32) -> Option<(&'a Node<Item>, &'a Block<ApplicationItem>)> {
        let node = node_at(&self.tree.root, offset)?;
        if let Item::Application(_, body) = &node.kind { Some((node, body)) } else { None }
    }

    pub(super) fn task_at(&self, offset: u32) -> Option<&'a ast::Task> {
        let node = node_at(self.application_at(offset)?.1, offset)?;
        if let ApplicationItem::Task(task) = &node.kind { Some(task) } else { None }
    }

    pub(super) fn mapping_at(&self, offset: u32) -> Option<&'a ast::Mapping> {
        if let Item::Mapping(mapping) = &node_at(&self.tree.root, offset)?.kind { Some(mapping) } else { None }
    }

    /// What the name at `span` stands for, in any file.
    pub(super) fn resolve(&self, span: Span) -> Option<(SymbolId, &'a Symbol)> {
        let reference = self.compiled.symbols.at(span.file, span.start).filter(|it| it.span == span)?;
        Some((reference.symbol, self.compiled.symbols.get(reference.symbol)))
    }

    pub(super) fn symbol(&self, name: ast::Name) -> Option<(SymbolId, &'a Symbol)> {
        self.resolve(Span::new(FileId::ROOT, name))
    }

    pub(super) fn name(&self, symbol: SymbolId) -> &'a str {
        self.compiled.text(self.compiled.symbols.get(symbol).name_span)
    }

    /// Where `symbol` is named, beside its declaration.
    pub(super) fn mentions(&self, symbol: SymbolId) -> impl Iterator<Item = &'a Reference> + use<'a> {
        self.compiled.symbols.references().iter().filter(move |it| it.symbol == symbol && it.access != Access::Declare)
    }

    /// The services that a task loads or hands over, a resource offers or a scheduler routes.
    pub(super) fn services(&self, declaration: &Symbol) -> Vec<SymbolId> {
        let (symbols, Span { file, start, end }) = (&self.compiled.symbols, declaration.span);
        let from = |offset| symbols.references().partition_point(|it| (it.span.file, it.span.start) < (file, offset));
        let mut services: Vec<_> = symbols.references()[from(start)..from(end)].iter().map(|it| it.symbol).collect();
        services.retain(|&symbol| symbols.get(symbol).kind == SymbolKind::Service);
        services.sort_unstable();
        services.dedup();
        services
    }

    /// The names of the resources on the platform of `mapping` that offer `service`.
    pub(super) fn providers(&self, mapping: &ast::Mapping, service: SymbolId) -> Vec<&'a str> {
        let platform = self.symbol(mapping.platform).map(|(platform, _)| platform);
        let offers = |it: &Symbol| {
            it.kind == SymbolKind::Resource && it.parent == platform && self.services(it).contains(&service)
        };
        self.compiled.symbols.iter().filter(|(_, symbol)| offers(symbol)).map(|(id, _)| self.name(id)).collect()
    }

    /// `wish`, or else the first of `wish2`, `wish3`… that `clashes` with no declaration.
    pub(super) fn free_name(&self, wish: &str, clashes: impl Fn(&Symbol) -> bool) -> String {
        let symbols = self.compiled.symbols.iter().filter(|(_, symbol)| clashes(symbol));
        let taken: HashSet<_> = symbols.map(|(id, _)| self.name(id)).collect();
        let mut names = [wish.to_owned()].into_iter().chain((2..).map(|number| format!("{wish}{number}")));
        names.find(|name| !taken.contains(name.as_str())).unwrap_or_default()
    }

    /// The index of the first token that begins at or after `offset`.
    pub(super) fn token_index(&self, offset: u32) -> usize {
        self.tree.tokens.partition_point(|token| token.range.start < offset)
    }
}
