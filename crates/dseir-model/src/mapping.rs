//! A system, and the way back from its ids to names and places.

use crate::Span;
use crate::system::{Site, System};

/// One design. Each list is indexed by the ids of the list of the same name in `system`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapping {
    pub name: String,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
    pub system: System,
    /// How long a tick is, if the model says.
    pub tick_ns: Option<u64>,
    pub tasks: Vec<TaskInfo>,
    pub globals: Vec<GlobalInfo>,
    pub locks: Vec<LockInfo>,
    pub resources: Vec<Named>,
    pub schedulers: Vec<Named>,
    pub clocks: Vec<Named>,
    pub properties: Vec<PropertyInfo>,
}

/// A declaration.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Named {
    pub name: String,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
}

/// A keyword and its expression, such as `deadline 6ms`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clause {
    pub span: Span,
    /// The expression alone.
    pub value: Span,
}

/// Where the expressions of one task, global variable or property were written.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sites(pub(crate) Vec<Span>);

impl Sites {
    pub(crate) fn add(&mut self, span: Span) -> Site {
        self.0.push(span);
        Site::new(self.0.len() - 1)
    }

    pub fn get(&self, site: Site) -> Option<Span> {
        self.0.get(site.index()).copied()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TaskInfo {
    pub name: String,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
    pub params: Vec<Named>,
    pub locals: Vec<Named>,
    pub ports: Vec<Named>,
    pub events: Vec<Named>,
    /// One for each load, named after its service.
    pub loads: Vec<Named>,
    /// `period T`, `sporadic T` or `once` (whose value is the keyword), without `offset` and `jitter`.
    pub timer: Option<Clause>,
    /// The whole `map` line, with its `;`.
    pub map: Option<Span>,
    /// The name of its scheduler.
    pub scheduler: Option<String>,
    /// As written on the `map` line.
    pub priority: Option<Clause>,
    /// As written on the `map` line. Without it, a deadline of the task is implied by `timer`.
    pub deadline: Option<Clause>,
    pub sites: Sites,
}

impl TaskInfo {
    /// Where a miss is shown: the `deadline` clause, or the timer that implies it, or else the name.
    pub fn deadline_span(&self) -> Span {
        self.deadline.or(self.timer).map_or(self.name_span, |clause| clause.span)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct GlobalInfo {
    pub name: String,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
    pub sites: Sites,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct LockInfo {
    pub name: String,
    pub name_span: Span,
    /// The whole declaration.
    pub span: Span,
    /// The whole `protocol` line.
    pub protocol: Option<Span>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PropertyInfo {
    /// The whole line, with its `;`.
    pub span: Span,
    pub within: Option<Clause>,
    /// Each `~>` or `->` of a chain.
    pub links: Vec<Span>,
    pub sites: Sites,
}
