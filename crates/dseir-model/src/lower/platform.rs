//! A platform and its resources.

use dseir_syntax::ast::{self, Block};

use super::Context;
use super::constants::Constants;
use super::expr::Lowerer;
use super::scope::Table;
use crate::system::{Interval, Resource, ResourceId};
use crate::{Code, Named, SymbolId, SymbolKind};

pub(super) struct Platform<'a> {
    pub(super) symbol: SymbolId,
    pub(super) names: Table<'a, ResourceId>,
    pub(super) resources: Vec<Resource>,
    pub(super) infos: Vec<Named>,
    /// What each resource offers.
    pub(super) services: Vec<Vec<SymbolId>>,
    /// It has no stand-in, and nothing of it was lost.
    pub(super) sound: bool,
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
    for ast::Node { range, kind: syntax } in &body.nodes {
        let resource = cx.symbol(SymbolKind::Resource, syntax.name, *range, Some(symbol));
        names.declare(cx, resource, ResourceId::new(resources.len()));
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
    Platform { symbol, names, resources, infos, services, sound: cx.faults() == faults && !body.damaged }
}
