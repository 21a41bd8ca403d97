//! A platform, with its resources and clocks.

use dseir_syntax::ast::{self, Block};

use super::Context;
use super::constants::Constants;
use super::expr::Lowerer;
use super::scope::Table;
use crate::system::{Clock, ClockId, Interval, Resource, ResourceId};
use crate::{Access, Code, Named, SymbolId, SymbolKind};

pub(super) struct Platform<'a> {
    pub(super) symbol: SymbolId,
    pub(super) names: Table<'a, Component>,
    pub(super) resources: Vec<Resource>,
    pub(super) infos: Vec<Named>,
    pub(super) clocks: Vec<(Clock, Named)>,
    /// What each resource offers.
    pub(super) services: Vec<Vec<SymbolId>>,
    /// It has no stand-in, and nothing of it was lost.
    pub(super) sound: bool,
}

/// Resources and clocks share a namespace.
#[derive(Clone, Copy)]
pub(super) enum Component {
    Resource(ResourceId),
    Clock(ClockId),
}

impl<'a> Platform<'a> {
    pub(super) fn resource(&self, cx: &mut Context<'a>, name: ast::Name, access: Access) -> Option<ResourceId> {
        let fits = |component| matches!(component, Component::Resource(_));
        match self.names.resolve_or_suggest(cx, name, access, ("resource", Some(self.symbol)), fits)? {
            Component::Resource(resource) => Some(resource),
            Component::Clock(_) => {
                let message = format!("`{}` is a clock, and this takes a resource", cx.text(name));
                cx.refuse(Code::TypeMismatch, name, message, "name a `resource` of the platform")
            }
        }
    }

    pub(super) fn clock(&self, cx: &mut Context<'a>, name: ast::Name) -> Option<ClockId> {
        let fits = |component| matches!(component, Component::Clock(_));
        match self.names.resolve_or_suggest(cx, name, Access::Use, ("clock", Some(self.symbol)), fits)? {
            Component::Clock(clock) => Some(clock),
            Component::Resource(_) => {
                let message = format!("`{}` is a resource, and this takes a clock", cx.text(name));
                cx.refuse(Code::TypeMismatch, name, message, "declare one in the platform with `clock NAME;`")
            }
        }
    }
}

pub(super) fn lower<'a>(
    cx: &mut Context<'a>,
    constants: &Constants<'a>,
    symbol: SymbolId,
    body: &Block<ast::Resource>,
) -> Platform<'a> {
    let faults = cx.faults();
    let mut names = Table::new(body.damaged);
    let (mut resources, mut infos, mut services) = (Vec::new(), Vec::new(), Vec::new());
    let mut clocks = Vec::new();
    for ast::Node { range, kind: syntax } in &body.nodes {
        if let Some(clock) = &syntax.clock {
            let declared = cx.symbol(SymbolKind::Clock, syntax.name, *range, Some(symbol));
            names.declare(cx, declared, Component::Clock(ClockId::new(clocks.len())));
            let phase = clock.phase.as_ref().and_then(|it| {
                let (phase, span) =
                    (Lowerer::new(cx, constants).interval(&it.value, 0, "a phase")?, cx.span(it.value.range));
                super::windows::fits_a_clock(cx, span, phase.max, "a phase").then_some(phase)
            });
            clocks.push((Clock { phase }, cx.named(syntax.name, *range)));
            continue;
        }
        let resource = cx.symbol(SymbolKind::Resource, syntax.name, *range, Some(symbol));
        names.declare(cx, resource, Component::Resource(ResourceId::new(resources.len())));
        let mut offered = Vec::new();
        for &name in &syntax.services {
            let service = cx.service(name);
            if offered.contains(&service) {
                cx.error(Code::DuplicateName, name, format!("`{}` is listed twice", cx.text(name)), "remove one");
            }
            offered.push(service);
        }
        let mut lowerer = Lowerer::new(cx, constants);
        let capacity = syntax.capacity.as_ref().and_then(|it| lowerer.count(&it.value, 1, "a capacity"));
        let time = syntax.time.as_ref().and_then(|it| lowerer.interval(&it.value, 0, "the `time` of a resource"));
        resources.push(Resource { capacity: capacity.unwrap_or(1), time: time.unwrap_or(Interval::point(1)) });
        infos.push(cx.named(syntax.name, *range));
        services.push(offered);
    }
    Platform { symbol, names, resources, infos, clocks, services, sound: cx.faults() == faults && !body.damaged }
}
