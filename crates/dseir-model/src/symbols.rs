//! Every declaration, and every place that names one. Filled in even when the model has errors.

use crate::system::Type;
use crate::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SymbolId(pub(crate) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SymbolKind {
    Constant,
    Application,
    Platform,
    Mapping,
    Global,
    Lock,
    Task,
    Parameter,
    Local,
    Port,
    Event,
    Resource,
    /// Has no declaration: its first mention stands for one.
    Service,
    Scheduler,
    Clock,
}

impl SymbolKind {
    pub const fn noun(self) -> &'static str {
        match self {
            Self::Constant => "constant",
            Self::Application => "application",
            Self::Platform => "platform",
            Self::Mapping => "mapping",
            Self::Global => "global variable",
            Self::Lock => "lock",
            Self::Task => "task",
            Self::Parameter => "parameter",
            Self::Local => "variable",
            Self::Port => "port",
            Self::Event => "event",
            Self::Resource => "resource",
            Self::Service => "service",
            Self::Scheduler => "scheduler",
            Self::Clock => "clock",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbol {
    pub kind: SymbolKind,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
    /// The declaration that it is inside.
    pub parent: Option<SymbolId>,
    /// Of a constant, parameter or variable, or of a port's tokens.
    pub ty: Option<Type>,
    /// Of a constant, after any override: one integer for each element. Otherwise empty.
    pub value: Vec<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Reference {
    pub span: Span,
    pub symbol: SymbolId,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Access {
    Declare,
    /// It is read, taken, waited for or otherwise put to work.
    Use,
    /// It is assigned, bound or sent to.
    Write,
    /// It is named without being put to work: a lock in a `protocol` line, an event in `clear`, or anything in `used`,
    /// `holds` or `locked`.
    Mention,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Symbols {
    pub(crate) symbols: Vec<Symbol>,
    /// In order of place, once compilation is over.
    pub(crate) references: Vec<Reference>,
}

impl Symbols {
    pub fn get(&self, id: SymbolId) -> &Symbol {
        &self.symbols[id.0 as usize]
    }

    pub(crate) fn get_mut(&mut self, id: SymbolId) -> &mut Symbol {
        &mut self.symbols[id.0 as usize]
    }

    pub fn iter(&self) -> impl Iterator<Item = (SymbolId, &Symbol)> {
        (0..).map(SymbolId).zip(&self.symbols)
    }

    /// Every name that was resolved, declarations included, in order of place.
    pub fn references(&self) -> &[Reference] {
        &self.references
    }

    /// The name under a cursor.
    pub fn at(&self, file: FileId, offset: u32) -> Option<Reference> {
        let after = self.references.partition_point(|it| (it.span.file, it.span.start) <= (file, offset));
        self.references[..after].last().copied().filter(|it| it.span.touches(file, offset))
    }
}
