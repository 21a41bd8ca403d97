//! Latencies, chains, throughput and assertions.

use dseir_syntax::{Keyword, Sign, TextRange, ast};

use super::expr::Lowerer;
use super::position::Position;
use crate::PropertyInfo;
use crate::system::{Chain, Link, Measure, Property};

pub(super) fn lower(
    mut lowerer: Lowerer<'_, '_>,
    syntax: &ast::Property,
    whole: TextRange,
) -> Option<(Property, PropertyInfo)> {
    let application = lowerer.application?;
    let bound = |lowerer: &mut Lowerer<'_, '_>, within: &ast::Clause| lowerer.count(&within.value, 0, "`within`");
    let mut link_spans = Vec::new();
    let (property, within) = match syntax {
        ast::Property::Latency { from, to, within } => {
            let (from, to) = (application.task(lowerer.cx, *from), application.task(lowerer.cx, *to));
            let ticks = bound(&mut lowerer, within);
            (Property::Latency { from: from?, to: to?, within: ticks?.min(Property::NO_LIMIT - 1) }, Some(within))
        }
        ast::Property::UnconstrainedLatency { from, to } => {
            let (from, to) = (application.task(lowerer.cx, *from), application.task(lowerer.cx, *to));
            (Property::Latency { from: from?, to: to?, within: Property::NO_LIMIT }, None)
        }
        ast::Property::Chain(ast::Chain { measure, first, links, within }) => {
            let names = [*first].into_iter().chain(links.iter().map(|link| link.task));
            let tasks: Vec<_> = names.map(|name| application.task(lowerer.cx, name)).collect();
            link_spans = links.iter().map(|link| lowerer.cx.span(link.range)).collect();
            let chain = Chain {
                measure: if measure.keyword == Keyword::Age { Measure::Age } else { Measure::Reaction },
                links: links
                    .iter()
                    .map(|it| if it.sign == Sign::Samples { Link::Sampled } else { Link::Tokens })
                    .collect(),
                within: within.as_ref().and_then(|within| bound(&mut lowerer, within)),
                tasks: tasks.into_iter().collect::<Option<_>>()?,
            };
            (Property::Chain(chain), within.as_ref())
        }
        ast::Property::Throughput { jobs, task, within } => {
            let (jobs, task) = (lowerer.count(jobs, 1, "the number of jobs"), application.task(lowerer.cx, *task));
            let ticks = within.as_ref().and_then(|within| bound(&mut lowerer, within));
            (Property::Throughput { task: task?, jobs: jobs?, within: ticks }, within.as_ref())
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
    Some((property, PropertyInfo { span: lowerer.cx.span(whole), within, links: link_spans, sites: lowerer.sites }))
}
