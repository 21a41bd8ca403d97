//! A mapping, with its application and platform, into a system.

use dseir_syntax::Keyword;
use dseir_syntax::ast::{self, MappingItem};

use super::expr::Lowerer;
use super::placement::{self, MapLine};
use super::platform::Platform;
use super::scheduler::{self, Scheduler};
use super::scope::Table;
use super::{Application, Context, Library, property};
use crate::rules::{self, WrittenCeiling};
use crate::system::{self, Clock, ClockId, Lock, Protocol, SchedulerId, System, Task};
use crate::{Access, Code, Diagnostic, Mapping, Named, SymbolId, SymbolKind};

/// A mapping that has passed every check, and what it was made from.
pub(crate) struct Design<'a> {
    pub(crate) mapping: Mapping,
    pub(crate) syntax: &'a ast::Mapping,
    /// Indexes `Model::applications`.
    pub(crate) application: usize,
}

pub(super) fn lower<'a>(
    cx: &mut Context<'a>,
    library: &Library<'a>,
    symbol: SymbolId,
    syntax: &'a ast::Mapping,
) -> Option<Design<'a>> {
    let faults = cx.faults();
    let index = library.application_names.resolve(cx, syntax.application, Access::Use, "application", None);
    let platform = library.platform_names.resolve(cx, syntax.platform, Access::Use, "platform", None);
    let platform = platform.map(|index| &library.platforms[index]);
    let (names, schedulers) = schedulers(cx, library, platform, symbol, syntax);
    let application = &library.applications[index?];
    let lines = map_lines(cx, application, (&names, &schedulers), symbol, syntax);
    let (mut tasks, task_infos): (Vec<_>, _) = (application.tasks.iter().zip(&application.scope.tasks).zip(lines))
        .map(|((template, scope), line)| {
            let lowerer = Lowerer::new(cx, &library.constants).within(&application.scope, Some(scope));
            placement::place(lowerer, template, line, platform)
        })
        .unzip();
    let used = in_order_of_use(&schedulers, &mut tasks);
    let mut meanings: Vec<_> = used.iter().map(|scheduler| scheduler.meaning()).collect();
    let (clocks, clock_infos) = clocks_in_use(&mut meanings, platform).into_iter().unzip();
    let (properties, property_infos) = (syntax.body.nodes.iter())
        .filter_map(|node| {
            let MappingItem::Property(written) = &node.kind else { return None };
            let lowerer = Lowerer::new(cx, &library.constants).within(&application.scope, None).on(platform);
            property::lower(lowerer, written, node.range)
        })
        .unzip();
    let locks = vec![Lock { protocol: Protocol::None, ceiling: 0 }; application.locks.len()];
    let resources = platform.map(|platform| platform.resources.clone()).unwrap_or_default();
    let mut mapping = Mapping {
        name: cx.text(syntax.name).to_owned(),
        name_span: cx.span(syntax.name),
        span: cx.symbols.get(symbol).span,
        system: System {
            globals: application.globals.clone(),
            locks,
            tasks,
            resources,
            schedulers: meanings,
            clocks,
            properties,
        },
        tick_ns: cx.tick_ns(),
        tasks: task_infos,
        globals: application.global_infos.clone(),
        locks: application.locks.clone(),
        resources: platform.map(|platform| platform.infos.clone()).unwrap_or_default(),
        schedulers: used.iter().map(|scheduler| scheduler.info.clone()).collect(),
        clocks: clock_infos,
        properties: property_infos,
    };
    let ceilings = protocols(cx, library, application, syntax, &mut mapping);
    if cx.faults() > faults || syntax.body.damaged || !application.sound || !platform?.sound {
        return None;
    }
    rules::check(&mut mapping, &ceilings).into_iter().for_each(|diagnostic| cx.report(diagnostic));
    Some(Design { mapping, syntax, application: index? }).filter(|_| cx.faults() == faults)
}

fn schedulers<'a>(
    cx: &mut Context<'a>,
    library: &Library<'a>,
    platform: Option<&Platform<'a>>,
    mapping: SymbolId,
    syntax: &'a ast::Mapping,
) -> (Table<'a, usize>, Vec<Scheduler<'a>>) {
    let (mut names, mut schedulers) = (Table::new(syntax.body.damaged), Vec::new());
    for node in &syntax.body.nodes {
        if let MappingItem::Scheduler(written) = &node.kind {
            let symbol = cx.symbol(SymbolKind::Scheduler, written.name, node.range, Some(mapping));
            names.declare(cx, symbol, schedulers.len());
            let id = SchedulerId::new(schedulers.len());
            schedulers.push(scheduler::lower(cx, &library.constants, platform, (id, symbol), written));
        }
    }
    if let Some(platform) = platform.filter(|platform| platform.sound) {
        scheduler::check_policies(cx, platform, &schedulers);
    }
    (names, schedulers)
}

/// Numbers the schedulers as the tasks first use them, so that an unused one leaves no trace in the system.
fn in_order_of_use<'m, 'a>(schedulers: &'m [Scheduler<'a>], tasks: &mut [Task]) -> Vec<&'m Scheduler<'a>> {
    let (mut used, mut new_ids) = (Vec::new(), vec![None; schedulers.len()]);
    for id in tasks.iter_mut().filter_map(|task| task.scheduler.as_mut()) {
        *id = *new_ids[*id].get_or_insert_with(|| {
            used.push(&schedulers[id.index()]);
            SchedulerId::new(used.len() - 1)
        });
    }
    used
}

/// Numbers the clocks as the schedulers first use them.
fn clocks_in_use(schedulers: &mut [system::Scheduler], platform: Option<&Platform<'_>>) -> Vec<(Clock, Named)> {
    let declared = platform.map_or(&[][..], |platform| &platform.clocks);
    let (mut used, mut new_ids) = (Vec::new(), vec![None; declared.len()]);
    for id in schedulers.iter_mut().filter_map(|scheduler| scheduler.clock.as_mut()) {
        *id = *new_ids[*id].get_or_insert_with(|| {
            used.push(declared[id.index()].clone());
            ClockId::new(used.len() - 1)
        });
    }
    used
}

/// The `map` line of each task.
fn map_lines<'m, 'a>(
    cx: &mut Context<'a>,
    application: &Application<'a>,
    (names, schedulers): (&Table<'a, usize>, &'m [Scheduler<'a>]),
    mapping: SymbolId,
    syntax: &'a ast::Mapping,
) -> Vec<Option<MapLine<'m, 'a>>> {
    let mut lines: Vec<Option<MapLine<'m, 'a>>> = vec![None; application.tasks.len()];
    let needs_routes = |index: usize| {
        let template = &application.tasks[index];
        !template.load_services.is_empty() || !template.handover_services.is_empty()
    };
    // A line that went astray was likely meant for one of the tasks that have none.
    let mut astray = syntax.body.damaged || application.scope.task_ids.damaged;
    for node in &syntax.body.nodes {
        let MappingItem::Map(map) = &node.kind else { continue };
        let to =
            map.scheduler.as_ref().and_then(|to| names.resolve(cx, to.value, Access::Use, "scheduler", Some(mapping)));
        let name = cx.text(map.task);
        let Some(task) = application.scope.task(cx, map.task).filter(|&task| {
            cx.only_once(&mut lines[task].map(|line| line.span), node.range, || format!("a `map` line for `{name}`"))
        }) else {
            astray = true;
            continue;
        };
        if map.scheduler.is_none() && needs_routes(task.index()) {
            let message = format!("`{name}` needs resources, so it must be mapped to a scheduler");
            cx.error(Code::UnmappedTask, map.task, message, "add `to SCHEDULER`");
        }
        lines[task] = Some(MapLine { syntax: map, span: cx.span(node.range), scheduler: to.map(|to| &schedulers[to]) });
    }
    let mut unmapped = (0..lines.len()).filter(|&index| !astray && lines[index].is_none() && needs_routes(index));
    if let Some(first) = unmapped.next().map(|index| &application.tasks[index].info) {
        let others: Vec<_> = unmapped.map(|index| &application.tasks[index].info).collect();
        let message = match others.len() {
            0 => format!("`{}` needs resources, but has no `map` line", first.name),
            more => format!("`{}` and {more} more need resources, but have no `map` line", first.name),
        };
        let scheduler = schedulers.first().map_or("SCHEDULER", |scheduler| cx.text(scheduler.syntax.name));
        let diagnostic = Diagnostic::new(Code::UnmappedTask, cx.span(syntax.name), message)
            .with_hint(format!("add `map {} to {scheduler};`", first.name));
        let tasks = [first].into_iter().chain(others);
        cx.report(
            tasks
                .fold(diagnostic, |it, task| it.with_related(task.name_span, format!("`{}` is not mapped", task.name))),
        );
    }
    lines
}

/// Sets the protocol of each lock, and returns the ceilings that are written.
fn protocols<'a>(
    cx: &mut Context<'a>,
    library: &Library<'a>,
    application: &Application<'a>,
    syntax: &ast::Mapping,
    mapping: &mut Mapping,
) -> Vec<Option<WrittenCeiling>> {
    let mut ceilings = vec![None; mapping.locks.len()];
    for node in &syntax.body.nodes {
        let MappingItem::Protocol(line) = &node.kind else { continue };
        let ceiling = line.priority.as_ref().and_then(|clause| {
            let mut lowerer = Lowerer::new(cx, &library.constants).within(&application.scope, None);
            Some(WrittenCeiling {
                value: lowerer.count(&clause.value, i64::MIN, "a ceiling")?,
                span: cx.span(clause.range),
            })
        });
        let name = cx.text(line.lock);
        if let Some(lock) = application.scope.lock(cx, line.lock, Access::Mention)
            && cx.only_once(&mut mapping.locks[lock].protocol, node.range, || format!("a `protocol` line for `{name}`"))
        {
            ceilings[lock] = ceiling;
            mapping.system.locks[lock].protocol = match line.protocol.keyword {
                Keyword::Inherit => Protocol::Inherit,
                Keyword::Immediate => Protocol::Immediate,
                Keyword::Ceiling => Protocol::Ceiling,
                Keyword::Stack => Protocol::Stack,
                _ => Protocol::None,
            };
        }
    }
    ceilings
}
