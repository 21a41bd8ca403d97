//! What may come next in a line that has been read so far.

use dseir_model::{SymbolId, SymbolKind as S};
use dseir_syntax::{Keyword as K, Sign};

use super::names::Scope;
use super::vocabulary::{Function, Purity};

pub(super) const VALUES: &[S] = &[S::Parameter, S::Local, S::Global, S::Constant];

/// A kind of block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Level {
    File,
    Application,
    Task,
    Assignments,
    Steps,
    Platform,
    Mapping,
    Routes,
    /// Its first line made no sense.
    Unknown,
}

impl Level {
    /// The keywords that begin its lines.
    pub(super) const fn heads(self) -> &'static [K] {
        use K::*;
        match self {
            Self::File => &[Application, Platform, Mapping, Const, Tick, Import],
            Self::Application => &[Task, Var, Lock],
            Self::Task => &[Period, Sporadic, Once, Port, Load, Edge, Event, Var, When, Start, End],
            Self::Steps => &[Run, Lock, Send, Wait, Clear, Sleep, Repeat, If, Else, Or],
            Self::Platform => &[Resource, Clock],
            Self::Mapping => &[Map, Scheduler, Protocol, Latency, Age, Reaction, Throughput, Assert],
            Self::Assignments | Self::Routes | Self::Unknown => &[],
        }
    }
}

/// What comes next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Slot {
    Head,
    /// The name of a declaration.
    New(S),
    Name(&'static [S]),
    Word(&'static [K]),
    Operand,
    /// A part has ended: a sign follows, or one of [`Line::clauses`].
    Joint,
}

/// A part of an expression or of a task's head that is not yet closed.
#[derive(Clone, Copy)]
pub(super) enum Open {
    Bracket,
    Parameters,
    /// With the index of the argument.
    Call(&'static Function, usize),
    If,
    Then,
}

pub(super) struct Line {
    pub(super) level: Level,
    pub(super) scope: Scope,
    pub(super) slot: Slot,
    /// `None` for an assignment or a route.
    pub(super) head: Option<K>,
    /// The head and the keywords of the clauses so far.
    pub(super) keywords: Vec<K>,
    pub(super) open: Vec<Open>,
    /// How many names it has outside expressions.
    pub(super) names: usize,
    /// The last sign outside brackets, if no clause has begun since.
    pub(super) sign: Option<Sign>,
    /// The task before a `.`, while the name after it is awaited.
    receiver: Option<Option<SymbolId>>,
    last_task: Option<SymbolId>,
    /// The function that the last token named.
    callee: Option<&'static Function>,
}

impl Line {
    pub(super) fn new(level: Level, scope: Scope) -> Self {
        let (head, keywords, open, names, sign, receiver, last_task, callee) = Default::default();
        Self { level, scope, slot: Slot::Head, head, keywords, open, names, sign, receiver, last_task, callee }
    }

    pub(super) fn clause(&self) -> Option<K> {
        self.keywords.last().copied()
    }

    /// The kinds of name that may come next, and where they are looked up.
    pub(super) fn wanted(&self) -> (&'static [S], Scope) {
        let kinds: &[S] = match (self.slot, self.level) {
            (Slot::Name(kinds), _) => kinds,
            (Slot::Operand, _) => VALUES,
            (Slot::Head, Level::Steps | Level::Assignments) => &[S::Local, S::Global],
            (Slot::Head, Level::Routes) => &[S::Service],
            _ => &[],
        };
        (kinds, Scope { task: self.receiver.unwrap_or(self.scope.task), ..self.scope })
    }

    /// The keywords that may follow a finished part.
    pub(super) fn clauses(&self) -> impl Iterator<Item = K> {
        use K::*;
        let all: &[K] = match (self.open.last(), self.head, self.names) {
            (Some(Open::If), ..) => &[Then],
            (Some(Open::Then), ..) => &[Else],
            (Some(_), ..) => &[],
            (_, Some(Period | Sporadic | Once), _) => &[Offset, Jitter],
            (_, Some(Port), _) => &[Binds, When, Init, Count, Takes, Capacity, Overflow, Fifo, Unordered],
            (_, Some(Edge), 2..) => &[When, Count, Delay, Handover],
            (_, Some(Send), 2..) => &[When, Count, Delay],
            (_, Some(Resource), 2..) => &[Capacity, Time],
            (_, Some(Clock), _) => &[Phase],
            (_, Some(Mapping), 1) => &[Of],
            (_, Some(Mapping), 2) => &[On],
            (_, Some(Scheduler), _) if self.clause() == Some(Windows) => &[Every],
            (_, Some(Scheduler), _) => &[Policy, Clock, Slice, Windows],
            (_, Some(Map), _) => &[To, Priority, Deadline, From, Let],
            (_, Some(Protocol), _) => &[Priority],
            (_, Some(Latency | Age | Reaction), 2..) | (_, Some(Throughput), 1) => &[Within],
            (_, Some(Throughput), 0) => &[Of],
            (_, Some(Assert), _) if self.clause() == Some(Whenever) => &[Eventually],
            (_, Some(Assert), _) if self.clause() == Some(Eventually) => &[Within],
            (_, Option::None, 1) if self.level == Level::Routes => &[On],
            (_, Option::None, 2) if self.level == Level::Routes => &[Preemptive, Amount],
            _ => &[],
        };
        let has = |keyword| self.keywords.contains(&keyword);
        all.iter().copied().filter(move |&keyword| match keyword {
            Handover | Else => true,
            Fifo | Unordered => !has(Fifo) && !has(Unordered),
            _ => !has(keyword),
        })
    }

    /// Whether `keyword` would go on with this line as a keyword.
    pub(super) fn takes(&self, keyword: K) -> bool {
        match self.slot {
            Slot::Word(words) => words.contains(&keyword),
            Slot::Joint => self.clauses().any(|clause| clause == keyword),
            Slot::Operand => matches!(keyword, K::If | K::True | K::False | K::Dist),
            Slot::Head | Slot::New(_) | Slot::Name(_) => false,
        }
    }

    /// Whether the expression at hand may name only constants.
    pub(super) fn is_constant(&self) -> bool {
        use K::*;
        matches!(self.head, Some(Const | Var | Task | Period | Sporadic | Once | Resource | Protocol))
            || matches!(self.head, Some(Clock | Scheduler | Throughput))
            || matches!(self.clause(), Some(Init | Capacity | Amount | Within))
            || self.counts_tokens_of_port()
    }

    fn counts_tokens_of_port(&self) -> bool {
        self.head == Some(K::Port) && matches!(self.clause(), Some(K::Takes | K::Count))
    }

    /// Whether the expression at hand may call such a function.
    pub(super) fn allows(&self, purity: Purity) -> bool {
        use K::*;
        let in_property = self.head == Some(Assert) && self.clause() != Some(Within);
        match purity {
            Purity::Pure => true,
            Purity::Choice => {
                !matches!(self.head, Some(Const | Task | Assert | Resource | Clock | Scheduler | Throughput))
                    && !self.counts_tokens_of_port()
                    && !matches!(
                        self.clause(),
                        Some(When | Binds | Priority | Period | Sporadic | Jitter | Capacity | Amount | Within)
                    )
            }
            Purity::Queue => match self.head {
                Some(Edge | Send) => self.clause() == Some(When),
                Some(If | Else) => true,
                Option::None => matches!(self.level, Level::Steps | Level::Assignments),
                _ => in_property,
            },
            Purity::Property => in_property,
        }
    }

    pub(super) fn keyword(&mut self, keyword: K) {
        use K::*;
        match (self.slot, keyword) {
            (Slot::Operand, If) => self.open.push(Open::If),
            (Slot::Joint, Then) => self.open.last_mut().into_iter().for_each(|open| *open = Open::Then),
            (Slot::Joint, Else) => drop(self.open.pop()),
            (_, True | False | Dist | Int | Bool) => {}
            (slot, _) => {
                self.head = if slot == Slot::Head { Some(keyword) } else { self.head };
                self.sign = Option::None;
                self.keywords.retain(|&earlier| earlier != keyword);
                self.keywords.push(keyword);
            }
        }
        self.callee = Function::named(keyword.text());
        self.slot = match keyword {
            Const => Slot::New(S::Constant),
            Application => Slot::New(S::Application),
            Platform => Slot::New(S::Platform),
            Mapping => Slot::New(S::Mapping),
            Task => Slot::New(S::Task),
            Port => Slot::New(S::Port),
            Event => Slot::New(S::Event),
            Resource => Slot::New(S::Resource),
            Scheduler => Slot::New(S::Scheduler),
            Clock if self.level == Level::Platform => Slot::New(S::Clock),
            Clock => Slot::Name(&[S::Clock]),
            Var if self.level == Level::Application => Slot::New(S::Global),
            Var => Slot::New(S::Local),
            Lock if self.level == Level::Application => Slot::New(S::Lock),
            Lock | Protocol => Slot::Name(&[S::Lock]),
            Load | Handover => Slot::Name(&[S::Service]),
            Edge | Send | Map | Latency | Age | Reaction => Slot::Name(&[S::Task]),
            Wait | Or | Clear => Slot::Name(&[S::Event]),
            Of if self.head == Some(Throughput) => Slot::Name(&[S::Task]),
            Of => Slot::Name(&[S::Application]),
            On if self.level == Level::Routes => Slot::Name(&[S::Resource]),
            On => Slot::Name(&[S::Platform]),
            To => Slot::Name(&[S::Scheduler]),
            Policy => Slot::Word(&[Fixed, RateMonotonic, DeadlineMonotonic, Edf, Llf]),
            Overflow => Slot::Word(&[Error, DropOldest, DropNewest]),
            From => Slot::Word(&[Arrival]),
            Assert => Slot::Word(&[Always, Possible, Whenever, Eventually]),
            Else if self.slot == Slot::Head => Slot::Word(&[If]),
            Period | Sporadic | Offset | Jitter | Binds | When | Init | Capacity | Delay | Run | Sleep | Repeat
            | If | Then | Else | Time | Amount | Priority | Deadline | Within | Always | Possible | Whenever
            | Eventually | Phase | Slice | Windows | Every | Takes | Count | Throughput => Slot::Operand,
            _ => Slot::Joint,
        };
    }

    /// A name, and what it stands for if that is known.
    pub(super) fn name(&mut self, symbol: Option<(SymbolId, S)>) {
        let is_subject = self.names == 0 && self.slot != Slot::Operand;
        self.names += usize::from(self.slot != Slot::Operand && self.open.is_empty());
        self.last_task = symbol.filter(|(_, kind)| *kind == S::Task).map(|(id, _)| id);
        match symbol {
            Some((id, S::Application)) => self.scope.application = Some(id),
            Some((id, S::Platform)) => self.scope.platform = Some(id),
            Some((id, S::Mapping)) => self.scope.mapping = Some(id),
            Some((id, S::Task)) if matches!(self.head, Some(K::Task | K::Map)) && is_subject => {
                self.scope.task = Some(id);
            }
            _ => {}
        }
        self.operand(None);
        if self.head == Some(K::Protocol) && is_subject {
            self.slot = Slot::Word(&[K::Inherit, K::Immediate, K::Ceiling, K::Stack, K::None]);
        }
    }

    /// A literal, or the name of `callee`.
    pub(super) fn operand(&mut self, callee: Option<&'static Function>) {
        (self.slot, self.receiver, self.callee) = (Slot::Joint, None, callee);
    }

    pub(super) fn sign(&mut self, sign: Sign) {
        self.receiver = (sign == Sign::Dot).then_some(self.last_task);
        if self.open.is_empty() {
            self.sign = Some(sign);
        }
        let lists_services = self.clause() == Some(K::Resource);
        match (sign, self.callee.take()) {
            (Sign::OpenParen, Some(function)) => self.open.push(Open::Call(function, 0)),
            (Sign::OpenParen, _) if self.head == Some(K::Task) && self.open.is_empty() => {
                self.open.push(Open::Parameters);
            }
            (Sign::OpenParen | Sign::OpenBracket, _) => self.open.push(Open::Bracket),
            (Sign::CloseParen | Sign::CloseBracket, _) => while let Some(Open::If | Open::Then) = self.open.pop() {},
            (Sign::Comma, _) => {
                if let Some(Open::Call(_, argument)) = self.open.last_mut() {
                    *argument += 1;
                }
            }
            _ => {}
        }
        self.slot = match (sign, self.open.last()) {
            (Sign::CloseParen | Sign::CloseBracket, _) => Slot::Joint,
            (Sign::OpenParen | Sign::Comma, Some(Open::Parameters)) => Slot::New(S::Parameter),
            (Sign::OpenParen | Sign::Comma, Some(&Open::Call(function, argument))) => function.slot(argument),
            (Sign::Colon | Sign::Comma, None) if lists_services => Slot::Name(&[S::Service]),
            (Sign::Colon, None | Some(Open::Parameters)) => Slot::Word(&[K::Int, K::Bool]),
            (Sign::Dot, None) => Slot::Name(&[S::Port, S::Event]),
            (Sign::Dot, _) => Slot::Name(&[S::Port]),
            (Sign::Arrow | Sign::Samples, _) => Slot::Name(&[S::Task]),
            _ => Slot::Operand,
        };
    }

    /// The kind of block that a `{` opens here.
    pub(super) fn opens(&self) -> Level {
        match self.head {
            Some(K::Application) => Level::Application,
            Some(K::Task) => Level::Task,
            Some(K::Platform) => Level::Platform,
            Some(K::Mapping) => Level::Mapping,
            Some(K::Scheduler) => Level::Routes,
            Some(K::Start | K::End) => Level::Assignments,
            Some(K::Load | K::Lock | K::Repeat | K::If | K::Else | K::Wait | K::Or) => Level::Steps,
            _ => Level::Unknown,
        }
    }
}
