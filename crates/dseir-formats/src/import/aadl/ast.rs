//! What AADL files declare. Names keep their spelling and are compared without regard to case.

use std::collections::HashMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Place {
    pub file: usize,
    pub line: usize,
    pub column: usize,
}

/// A reason to refuse the model.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Fault {
    pub place: Place,
    pub message: String,
}

#[derive(Default)]
pub(super) struct Declarations {
    pub classifiers: Vec<Classifier>,
    /// By `set::name`.
    pub constants: Vec<(String, Value)>,
    pub aliases: Vec<Alias>,
}

impl Declarations {
    /// Makes one classifier of an implementation that both parts of its package declare.
    pub(super) fn join_parts(&mut self) {
        let key = |classifier: &Classifier| classifier.full_name().to_ascii_lowercase();
        let (private, public): (Vec<_>, Vec<_>) = self.classifiers.drain(..).partition(|it| it.is_private);
        let implementations = public.iter().enumerate().filter(|(_, it)| it.name.contains('.'));
        let mut positions: HashMap<_, _> = implementations.map(|(position, it)| (key(it), position)).collect();
        self.classifiers = public;
        for part in private {
            let Some(position) = positions.remove(&key(&part)) else {
                self.classifiers.push(part);
                continue;
            };
            let whole = &mut self.classifiers[position];
            whole.extends = whole.extends.take().or(part.extends);
            whole.bindings.extend(part.bindings);
            whole.members.extend(part.members);
            // The later association wins, and that is the private one.
            whole.properties.extend(part.properties);
            whole.annexes.extend(part.annexes);
        }
    }
}

/// A `renames` declaration.
pub(super) struct Alias {
    pub package: String,
    /// `None` for `renames P::all`.
    pub name: Option<String>,
    pub target: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Category {
    Abstract,
    Bus,
    Data,
    Device,
    FeatureGroup,
    Memory,
    Process,
    Processor,
    Subprogram,
    SubprogramGroup,
    System,
    Thread,
    ThreadGroup,
    VirtualBus,
    VirtualProcessor,
}

/// A component type, a component implementation (its name has a dot) or a feature group type.
pub(super) struct Classifier {
    pub package: String,
    pub name: String,
    pub category: Category,
    pub extends: Option<Reference>,
    pub inverse_of: Option<Reference>,
    pub bindings: Vec<Binding>,
    pub members: Vec<Member>,
    pub properties: Vec<Association>,
    pub annexes: Vec<(String, Place)>,
    pub is_private: bool,
    pub place: Place,
}

impl Classifier {
    pub(super) fn full_name(&self) -> String {
        format!("{}::{}", self.package, self.name)
    }
}

/// The name of a classifier or a prototype, as written in the package `within`.
pub(super) struct Reference {
    pub within: String,
    pub name: String,
    pub bindings: Vec<Binding>,
    pub place: Place,
}

pub(super) struct Binding {
    pub prototype: String,
    pub actual: Option<Reference>,
}

/// Anything named inside a classifier.
pub(super) struct Member {
    pub name: String,
    pub kind: Kind,
    pub classifier: Option<Reference>,
    pub dimensions: Vec<Value>,
    pub properties: Vec<Association>,
    /// Empty when it exists in all modes.
    pub modes: Vec<String>,
    pub place: Place,
}

pub(super) enum Kind {
    Prototype,
    Component(Category),
    Feature(Feature),
    /// A refinement has no ends.
    Connection(Option<Ends>),
    /// A refinement has no segments.
    Flow {
        end_to_end: bool,
        segments: Vec<Path>,
    },
    CallSequence,
    Call {
        sequence: String,
    },
    Mode,
}

#[derive(Clone, Copy)]
pub(super) struct Feature {
    pub kind: FeatureKind,
    pub incoming: bool,
    pub outgoing: bool,
    pub inverse: bool,
    pub has_data: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FeatureKind {
    DataPort,
    /// With or without data.
    EventPort,
    Access(Category),
    Group,
    Abstract,
    Parameter,
}

pub(super) struct Ends {
    pub from: Path,
    pub to: Path,
    pub both_ways: bool,
}

pub(super) type Path = Vec<Step>;

pub(super) struct Step {
    pub name: String,
    /// The first and last array index selected in each dimension.
    pub indices: Vec<(u64, u64)>,
}

pub(super) fn spell(path: &[Step]) -> String {
    path.iter().map(|step| step.name.as_str()).collect::<Vec<_>>().join(".")
}

pub(super) struct Association {
    pub name: String,
    pub appends: bool,
    pub value: Value,
    /// Whether the value holds only in some modes or under some bindings.
    pub conditional: bool,
    pub applies_to: Vec<Path>,
    pub place: Place,
}

pub(super) enum Value {
    /// A number as written, and its unit.
    Number(String, Option<String>),
    /// An enumeration literal, a boolean, a constant or another property.
    Name(String),
    Negative(Box<Value>),
    Range(Box<Value>, Box<Value>),
    List(Vec<Value>),
    Record(Vec<(String, Value)>),
    Instance(Path),
    Classifier(Reference),
    /// A string, a computed value or a boolean expression.
    Other,
}

pub(super) fn same(a: &str, b: &str) -> bool {
    a.eq_ignore_ascii_case(b)
}
