//! The typed tree. It holds no text: names and literals are ranges of the text that was parsed.

use crate::{Keyword, Sign, TextRange};

pub type Name = TextRange;

/// A declaration or step, from its first token to its `;` or `}`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node<T> {
    pub range: TextRange,
    pub kind: T,
}

/// What is between two braces, or in a whole file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block<T> {
    /// With the braces.
    pub range: TextRange,
    pub nodes: Vec<Node<T>>,
    /// Some of it could not be read, so what seems to be missing may not be.
    pub damaged: bool,
}

impl<T> Default for Block<T> {
    fn default() -> Self {
        Self { range: TextRange::default(), nodes: Vec::new(), damaged: false }
    }
}

/// A keyword and what follows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clause<T = Expr> {
    pub range: TextRange,
    pub value: T,
}

/// One of several keywords.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Word {
    pub range: TextRange,
    pub keyword: Keyword,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Item {
    /// The string, with its quotes.
    Import(TextRange),
    /// The duration.
    Tick(TextRange),
    Const(Name, Expr),
    Application(Name, Block<ApplicationItem>),
    Platform(Name, Block<Resource>),
    Mapping(Mapping),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ApplicationItem {
    Var(Box<Var>),
    Lock(Name),
    Task(Task),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Var {
    pub name: Name,
    pub ty: Node<Type>,
    pub initial: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Bool,
    /// The length.
    Array(Expr),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Task {
    pub name: Name,
    pub params: Vec<Param>,
    pub body: Block<Member>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Param {
    pub name: Name,
    pub ty: Node<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Member {
    Var(Box<Var>),
    Timer(Box<Timer>),
    Port(Box<Port>),
    Event(Name),
    Guard(Expr),
    /// A service and its amount.
    Load(Name, Expr),
    /// A service and its steps.
    Steps(Name, Block<Step>),
    Start(Block<Assign>),
    End(Block<Assign>),
    Edge(Box<Message>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timer {
    pub arrivals: Clause<Arrivals>,
    pub offset: Option<Clause>,
    pub jitter: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Arrivals {
    Period(Expr),
    Sporadic(Expr),
    Once,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Port {
    pub name: Name,
    pub binds: Option<Clause>,
    pub condition: Option<Clause>,
    pub init: Option<Clause<Vec<Expr>>>,
    /// `fifo` or `unordered`.
    pub order: Option<Word>,
    pub capacity: Option<Clause>,
    pub overflow: Option<Clause<Word>>,
    pub takes: Option<Clause>,
    /// How often `init` is repeated.
    pub count: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub task: Name,
    /// A port or an event.
    pub target: Name,
    /// From the `=`.
    pub value: Option<Clause>,
    pub condition: Option<Clause>,
    pub delay: Option<Clause>,
    pub count: Option<Clause>,
    /// Each with its service and amount.
    pub handovers: Vec<Clause<(Name, Expr)>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assign {
    pub name: Name,
    pub index: Option<Expr>,
    pub value: Expr,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    Run(Expr),
    Sleep(Expr),
    Wait(Name),
    Send(Box<Message>),
    Assign(Box<Assign>),
    Lock(Name, Block<Step>),
    Repeat(Expr, Block<Step>),
    If(Box<Branch>),
    Clear(Name),
    /// `wait a { … } or b { … }`, with at least one alternative.
    WaitAny(Vec<Alternative>),
}

/// An event, and the steps that follow if it is the one that ends a wait.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Alternative {
    /// `wait` or `or`.
    pub keyword: Word,
    pub event: Name,
    pub steps: Block<Step>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    pub condition: Expr,
    pub then: Block<Step>,
    /// For `else if`, a block without braces around that one step.
    pub otherwise: Option<Block<Step>>,
}

/// A line of a platform: a resource, or else a clock, which has no services.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Resource {
    pub name: Name,
    pub services: Vec<Name>,
    pub capacity: Option<Clause>,
    pub time: Option<Clause>,
    pub clock: Option<Box<Clock>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Clock {
    pub phase: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mapping {
    pub name: Name,
    pub application: Name,
    pub platform: Name,
    pub body: Block<MappingItem>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MappingItem {
    Scheduler(Scheduler),
    Map(Box<Map>),
    Protocol(Box<Protocol>),
    Property(Box<Property>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Scheduler {
    pub name: Name,
    pub policy: Option<Clause<Word>>,
    pub clock: Option<Clause<Name>>,
    pub slice: Option<Box<Clause>>,
    pub windows: Option<Box<Clause<Windows>>>,
    pub routes: Block<Route>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Windows {
    pub slots: Vec<Expr>,
    pub every: Clause,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub service: Name,
    pub resource: Name,
    pub preemptive: Option<Word>,
    pub amount: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map {
    pub task: Name,
    pub scheduler: Option<Clause<Name>>,
    pub priority: Option<Clause>,
    pub deadline: Option<Clause>,
    /// `from`, with the word `arrival`.
    pub from_arrival: Option<Clause<Word>>,
    /// `let`.
    pub logical_execution_time: Option<Word>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Protocol {
    pub lock: Name,
    pub protocol: Word,
    pub priority: Option<Clause>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Property {
    Latency {
        from: Name,
        to: Name,
        within: Clause,
    },
    Always(Expr),
    Possible(Expr),
    Eventually {
        trigger: Option<Clause>,
        goal: Clause,
        within: Option<Clause>,
    },
    /// A `latency` without `within`.
    UnconstrainedLatency {
        from: Name,
        to: Name,
    },
    Chain(Chain),
    Throughput {
        jobs: Expr,
        task: Name,
        within: Option<Clause>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chain {
    /// `age` or `reaction`.
    pub measure: Word,
    pub first: Name,
    /// At least one.
    pub links: Vec<Link>,
    pub within: Option<Clause>,
}

/// `~>` or `->`, and the task that it leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Link {
    pub sign: Sign,
    pub range: TextRange,
    pub task: Name,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expr {
    pub range: TextRange,
    pub kind: ExprKind,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ExprKind {
    Int,
    Duration,
    Bool(bool),
    Name,
    /// A task and one of its ports, as an argument of `tokens`.
    Port(Name, Name),
    Paren(Box<Expr>),
    Array(Vec<Expr>),
    /// An array and an index.
    Index(Box<[Expr; 2]>),
    Unary(Sign, Box<Expr>),
    /// Any infix operator, `..` included.
    Binary(Sign, Box<[Expr; 2]>),
    /// A condition and its two branches.
    If(Box<[Expr; 3]>),
    /// A function or a predicate.
    Call(Name, Vec<Expr>),
    /// Each value with its weight.
    Dist(Vec<[Expr; 2]>),
}

impl Expr {
    /// What is inside any parentheses.
    pub fn bare(&self) -> &Self {
        match &self.kind {
            ExprKind::Paren(inner) => inner.bare(),
            _ => self,
        }
    }

    /// The expressions directly inside it, in written order.
    pub fn parts(&self) -> &[Self] {
        match &self.kind {
            ExprKind::Int | ExprKind::Duration | ExprKind::Bool(_) | ExprKind::Name | ExprKind::Port(..) => &[],
            ExprKind::Paren(inner) | ExprKind::Unary(_, inner) => std::slice::from_ref(inner),
            ExprKind::Array(parts) | ExprKind::Call(_, parts) => parts,
            ExprKind::Index(parts) | ExprKind::Binary(_, parts) => parts.as_slice(),
            ExprKind::If(parts) => parts.as_slice(),
            ExprKind::Dist(options) => options.as_flattened(),
        }
    }

    /// Calls `visit` on this expression and on everything inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        self.parts().iter().for_each(|part| part.walk(visit));
    }
}
