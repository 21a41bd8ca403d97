//! The same design with a finer tick.
//!
//! A duration keeps its length under another tick, but a bare number that counts ticks does not, so each gets a unit.
//! Nothing is rewritten where a duration is used as data, since it is then not known which data are times.

use std::collections::HashMap;

use dseir_model::{Compiled, FileId, Span, SymbolKind};
use dseir_syntax::ast::{
    ApplicationItem, Arrivals, Assign, Block, Branch, Chain, Clause, Clock, Expr, ExprKind, Item, Map, MappingItem,
    Member, Message, Port, Property, Protocol, Resource, Route, Scheduler, Step, Timer, Windows,
};
use dseir_syntax::{Sign, TextRange};

use super::dimension::Dimensions;
use crate::{Edit, Model};

pub(crate) struct Rewrite {
    /// The finer tick, as it is written.
    pub(crate) tick: String,
    /// In order of place, in the root and its imports.
    pub(crate) edits: Vec<Edit>,
    pub(super) has_bare_times: bool,
}

/// The duration of each `tick` line, that of the root first.
pub(super) fn ticks(compiled: &Compiled) -> impl Iterator<Item = Span> {
    items(compiled).filter_map(|(file, item)| if let Item::Tick(at) = item { Some(Span::new(file, *at)) } else { None })
}

fn items(compiled: &Compiled) -> impl Iterator<Item = (FileId, &Item)> {
    let files = (0..).map(FileId).zip(&compiled.files);
    files.flat_map(|(id, file)| file.tree.root.nodes.iter().map(move |node| (id, &node.kind)))
}

/// In the longest unit that it is a whole number of.
fn literal(ns: u128) -> String {
    let units = [("s", 1_000_000_000), ("ms", 1_000_000), ("us", 1_000)];
    let (symbol, length) = units.into_iter().find(|&(_, length)| ns.is_multiple_of(length)).unwrap_or(("ns", 1));
    format!("{}{symbol}", ns / length)
}

impl Rewrite {
    /// With a tenth of the tick, or the nearest fraction that is a whole number of nanoseconds; and the model that it gives.
    pub(crate) fn of(model: &Model) -> Option<(Self, Model)> {
        let (compiled, tick_ns) = (model.compiled(), model.compiled().tick_ns?);
        let factor = (2..=10).rev().find(|&factor| tick_ns.is_multiple_of(factor))?;
        let (tick, dimensions) = (literal((tick_ns / factor).into()), Dimensions::new(compiled));
        let mut writer = Writer {
            compiled,
            dimensions,
            tick_ns,
            file: FileId::ROOT,
            loads_are_times: HashMap::new(),
            edits: Vec::new(),
        };
        writer.model()?;

        let Writer { mut edits, dimensions, .. } = writer;
        let has_bare_times = !edits.is_empty();
        edits.extend(ticks(compiled).map(|span| Edit { span, text: tick.clone() }));
        edits.sort_by_key(|edit| edit.span);
        let finer = model.edited(&edits);

        // `--set` can give a bare number to a constant that is written as a duration, or the reverse.
        let is_set = |name: Span| model.settings().language.overrides.iter().any(|(set, _)| set == compiled.text(name));
        let symbols: Vec<_> = compiled.symbols.iter().zip(finer.compiled().symbols.iter()).collect();
        let keeps_meaning = symbols.into_iter().all(|((_, old), (_, new))| {
            let scale = if dimensions.of_constant(old.name_span) == Some(0) { 1 } else { factor as i64 };
            let scaled = old.value.iter().map(|value| value.saturating_mul(scale));
            old.kind != SymbolKind::Constant || !is_set(old.name_span) || scaled.eq(new.value.iter().copied())
        });
        (keeps_meaning && !finer.compiled().has_errors()).then_some((Self { tick, edits, has_bare_times }, finer))
    }
}

/// Each method gives `None` if the meaning cannot be kept. Patterns name every field, so that no new clause is overlooked.
struct Writer<'a> {
    compiled: &'a Compiled,
    dimensions: Dimensions<'a>,
    tick_ns: u64,
    file: FileId,
    /// For each service; `None` if its resources differ in that.
    loads_are_times: HashMap<&'a str, Option<bool>>,
    edits: Vec<Edit>,
}

fn values<'e>(clauses: impl IntoIterator<Item = &'e Option<Clause>>) -> impl Iterator<Item = &'e Expr> {
    clauses.into_iter().flatten().map(|clause| &clause.value)
}

impl<'a> Writer<'a> {
    fn text(&self, range: TextRange) -> &'a str {
        self.compiled.text(Span::new(self.file, range))
    }

    fn model(&mut self) -> Option<()> {
        for (file, item) in items(self.compiled) {
            self.file = file;
            if let Item::Platform(_, resources) = item {
                resources.nodes.iter().try_for_each(|node| self.resource(&node.kind))?;
            }
        }
        items(self.compiled).try_for_each(|(file, item)| {
            self.file = file;
            match item {
                Item::Application(_, body) => body.nodes.iter().try_for_each(|node| match &node.kind {
                    ApplicationItem::Var(var) => self.numbers([&var.initial]),
                    ApplicationItem::Task(task) => task.body.nodes.iter().try_for_each(|node| self.member(&node.kind)),
                    ApplicationItem::Lock(_) => Some(()),
                }),
                Item::Mapping(mapping) => mapping.body.nodes.iter().try_for_each(|node| self.mapping_item(&node.kind)),
                Item::Import(_) | Item::Tick(_) | Item::Const(..) | Item::Platform(..) => Some(()),
            }
        })
    }

    /// Work takes its load times the resource's `time`, so just one of the two is a duration. A store's load is a size.
    fn resource(&mut self, Resource { name: _, services, capacity, time, clock }: &Resource) -> Option<()> {
        if let Some(Clock { phase }) = clock.as_deref() {
            return self.times(values([phase]));
        }
        let are_times = match time.as_ref().map(|clause| &clause.value) {
            Some(time) if self.dimensions.is_zero(self.file, time) => false,
            Some(time) => self.dimensions.of(self.file, time).filter(|power| (0..=1).contains(power))? == 0,
            None => true,
        };
        for &service in services {
            let known = self.loads_are_times.entry(self.text(service)).or_insert(Some(are_times));
            known.take_if(|known| *known != are_times);
        }
        self.numbers(values([capacity]))
    }

    fn member(&mut self, member: &Member) -> Option<()> {
        match member {
            Member::Var(var) => self.numbers([&var.initial]),
            Member::Timer(timer) => {
                let Timer { arrivals, offset, jitter } = &**timer;
                match &arrivals.value {
                    Arrivals::Period(gap) | Arrivals::Sporadic(gap) => self.time(gap)?,
                    Arrivals::Once => {}
                }
                self.times(values([offset, jitter]))
            }
            Member::Port(port) => {
                let Port { name: _, binds, condition, init, order: _, capacity, overflow: _, takes, count } = &**port;
                self.numbers(
                    values([binds, condition, capacity, takes, count]).chain(init.iter().flat_map(|init| &init.value)),
                )
            }
            Member::Event(_) => Some(()),
            Member::Guard(condition) => self.numbers([condition]),
            Member::Load(service, amount) => self.load(*service, amount),
            Member::Steps(service, steps) => self.steps(*service, steps),
            Member::Start(assigns) | Member::End(assigns) => {
                assigns.nodes.iter().try_for_each(|it| self.assign(&it.kind))
            }
            Member::Edge(message) => self.message(message),
        }
    }

    fn load(&mut self, service: TextRange, amount: &Expr) -> Option<()> {
        let is_time = self.loads_are_times.get(self.text(service)).copied().unwrap_or(Some(true))?;
        if is_time { self.time(amount) } else { self.numbers([amount]) }
    }

    fn steps(&mut self, service: TextRange, steps: &Block<Step>) -> Option<()> {
        steps.nodes.iter().try_for_each(|node| match &node.kind {
            Step::Run(amount) => self.load(service, amount),
            Step::Sleep(time) => self.time(time),
            Step::Wait(_) | Step::Clear(_) => Some(()),
            Step::WaitAny(alternatives) => alternatives.iter().try_for_each(|it| self.steps(service, &it.steps)),
            Step::Send(message) => self.message(message),
            Step::Assign(assign) => self.assign(assign),
            Step::Lock(_, body) => self.steps(service, body),
            Step::Repeat(count, body) => self.numbers([count]).and(self.steps(service, body)),
            Step::If(branch) => {
                let Branch { condition, then, otherwise } = &**branch;
                self.numbers([condition])?;
                [then].into_iter().chain(otherwise).try_for_each(|body| self.steps(service, body))
            }
        })
    }

    fn assign(&self, Assign { name: _, index, value }: &Assign) -> Option<()> {
        self.numbers(index.iter().chain([value]))
    }

    fn message(
        &mut self,
        Message { task: _, target: _, value, condition, delay, count, handovers }: &Message,
    ) -> Option<()> {
        self.numbers(values([value, condition, count]).chain(handovers.iter().map(|handover| &handover.value.1)))?;
        self.times(values([delay]))
    }

    fn mapping_item(&mut self, item: &MappingItem) -> Option<()> {
        match item {
            MappingItem::Scheduler(Scheduler { name: _, policy: _, clock: _, slice, windows, routes }) => {
                self.times(slice.iter().map(|clause| &clause.value))?;
                if let Some(Windows { slots, every }) = windows.as_ref().map(|clause| &clause.value) {
                    self.times(slots.iter().chain([&every.value]))?;
                }
                routes.nodes.iter().try_for_each(|it| {
                    let Route { service: _, resource: _, preemptive: _, amount } = &it.kind;
                    self.numbers(values([amount]))
                })
            }
            MappingItem::Map(map) => {
                let Map { task: _, scheduler: _, priority, deadline, from_arrival: _, logical_execution_time: _ } =
                    &**map;
                self.numbers(values([priority])).and(self.times(values([deadline])))
            }
            MappingItem::Protocol(protocol) => {
                let Protocol { lock: _, protocol: _, priority } = &**protocol;
                self.numbers(values([priority]))
            }
            MappingItem::Property(property) => match &**property {
                Property::Latency { from: _, to: _, within } => self.time(&within.value),
                Property::UnconstrainedLatency { from: _, to: _ } => Some(()),
                Property::Chain(Chain { measure: _, first: _, links: _, within }) => self.times(values([within])),
                Property::Throughput { jobs, task: _, within } => {
                    self.numbers([jobs]).and(self.times(values([within])))
                }
                Property::Always(claim) | Property::Possible(claim) => self.numbers([claim]),
                Property::Eventually { trigger, goal, within } => {
                    self.numbers(values([trigger]).chain([&goal.value])).and(self.times(values([within])))
                }
            },
        }
    }

    /// These must keep their values.
    fn numbers<'e>(&self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<()> {
        exprs.into_iter().all(|expr| self.dimensions.of(self.file, expr) == Some(0)).then_some(())
    }

    fn times<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) -> Option<()> {
        exprs.into_iter().try_for_each(|expr| self.time(expr))
    }

    /// This must keep its length. The ends of a range get their units one by one, so that it gains the finer values.
    fn time(&mut self, expr: &Expr) -> Option<()> {
        let (written, tick) = (self.text(expr.range), literal(self.tick_ns.into()));
        let text = match (&expr.kind, self.dimensions.of(self.file, expr)) {
            (_, Some(1)) => return Some(()),
            (ExprKind::Int, _) => match written.replace('_', "").parse::<u128>().ok()? {
                0 => return Some(()),
                ticks => literal(ticks.checked_mul(self.tick_ns.into())?),
            },
            (ExprKind::If(parts), _) => return self.numbers([&parts[0]]).and(self.times(&parts[1..])),
            (ExprKind::Dist(options), _) => return self.times(options.iter().map(|[value, _]| value)),
            (ExprKind::Paren(_) | ExprKind::Binary(Sign::DotDot | Sign::Plus | Sign::Minus, _), _)
            | (ExprKind::Call(..), None) => return self.times(expr.parts()),
            (_, Some(0)) => format!("{written} * {tick}"),
            _ => return None,
        };
        self.edits.push(Edit { span: Span::new(self.file, expr.range), text });
        Some(())
    }
}
