//! Latencies and assertions.

use dseir_syntax::{TextRange, ast};

use super::expr::Lowerer;
use super::position::Position;
use crate::PropertyInfo;
use crate::system::Property;

pub(super) fn lower(
    mut lowerer: Lowerer<'_, '_>,
    syntax: &ast::Property,
    whole: TextRange,
) -> Option<(Property, PropertyInfo)> {
    let application = lowerer.application?;
    let bound = |lowerer: &mut Lowerer<'_, '_>, within: &ast::Clause| lowerer.count(&within.value, 0, "`within`");
    let (property, within) = match syntax {
        ast::Property::Latency { from, to, within } => {
            let (from, to) = (application.task(lowerer.cx, *from), application.task(lowerer.cx, *to));
            let ticks = bound(&mut lowerer, within);
            (Property::Latency { from: from?, to: to?, within: ticks? }, Some(within))
        }
        ast::Property::Always(claim) => (Property::Always(lowerer.condition(claim, Position::PROPERTY)), None),
        ast::Property::Possible(claim) => (Property::Possible(lowerer.condition(claim, Position::PROPERTY)), None),
        ast::Property::Eventually { trigger, goal, within } => {
            let trigger = trigger.as_ref().map(|trigger| lowerer.condition(&trigger.value, Position::PROPERTY));
            let goal = lowerer.condition(&goal.value, Position::PROPERTY);
            let ticks = within.as_ref().and_then(|within| bound(&mut lowerer, within));
            (Property::Eventually { trigger, goal, within: ticks }, within.as_ref())
        }
    };
    let within = within.map(|clause| lowerer.cx.clause(clause));
    Some((property, PropertyInfo { span: lowerer.cx.span(whole), within, sites: lowerer.sites }))
}
