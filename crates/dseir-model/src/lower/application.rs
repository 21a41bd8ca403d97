//! An application, lowered once for all of its mappings.

use dseir_syntax::TextRange;
use dseir_syntax::ast::{self, ApplicationItem, Block, Member};

use super::Context;
use super::constants::Constants;
use super::expr::Lowerer;
use super::port::{self, TokenTypes};
use super::position::Position;
use super::scope::{ApplicationScope, Table, TaskScope};
use super::task::{self, Template};
use crate::system::{EventId, GlobalId, LocalId, LockId, ParamId, Place, PortId, Target, TaskId, Type, Variable};
use crate::{FileId, GlobalInfo, LockInfo, Named, SymbolId, SymbolKind, TaskInfo};

pub(crate) struct Application<'a> {
    pub(crate) file: FileId,
    pub(crate) syntax: &'a Block<ApplicationItem>,
    pub(crate) tasks: Vec<Template<'a>>,
    pub(super) scope: ApplicationScope<'a>,
    pub(super) globals: Vec<Variable>,
    pub(super) global_infos: Vec<GlobalInfo>,
    pub(super) locks: Vec<LockInfo>,
    /// It has no stand-in, and nothing of it was lost.
    pub(super) sound: bool,
}

pub(super) fn lower<'a>(
    cx: &mut Context<'a>,
    constants: &Constants<'a>,
    symbol: SymbolId,
    syntax: &'a Block<ApplicationItem>,
) -> Application<'a> {
    let faults = cx.faults();
    let lost = syntax.damaged;
    let (globals, locks, task_ids) = (Table::new(lost), Table::new(lost), Table::new(lost));
    let mut scope = ApplicationScope { symbol, globals, locks, task_ids, tasks: Vec::new() };
    let (mut globals, mut locks) = (Vec::new(), Vec::new());
    for node in &syntax.nodes {
        match &node.kind {
            ApplicationItem::Var(var) => {
                let ty = Lowerer::new(cx, constants).within(&scope, None).ty(&var.ty);
                let global = variable(cx, SymbolKind::Global, var.name, node.range, symbol, ty);
                constants.names.forbid_shadowing(cx, global);
                scope.globals.declare(cx, global, (Place::Global(GlobalId::new(globals.len())), ty));
                globals.push((&**var, ty, cx.named(var.name, node.range)));
            }
            ApplicationItem::Lock(name) => {
                let lock = cx.symbol(SymbolKind::Lock, *name, node.range, Some(symbol));
                scope.locks.declare(cx, lock, LockId::new(locks.len()));
                let Named { name, name_span, span } = cx.named(*name, node.range);
                locks.push(LockInfo { name, name_span, span, protocol: None });
            }
            ApplicationItem::Task(_) => {}
        }
    }
    let mut tasks = Vec::with_capacity(syntax.nodes.len());
    for node in &syntax.nodes {
        if let ApplicationItem::Task(task) = &node.kind {
            tasks.push(declare_task(cx, constants, &mut scope, task, node.range));
        }
    }
    let (globals, global_infos) = globals
        .into_iter()
        .map(|(var, ty, Named { name, name_span, span })| {
            let mut lowerer = Lowerer::new(cx, constants).within(&scope, None);
            let initial = lowerer.lower(&var.initial, ty, Position::initial("an initial value"));
            (Variable { ty: initial.ty, initial }, GlobalInfo { name, name_span, span, sites: lowerer.sites })
        })
        .unzip();
    lower_tasks(cx, constants, &scope, &mut tasks);
    let sound = cx.faults() == faults && !lost;
    Application { file: cx.file, syntax, tasks, scope, globals, global_infos, locks, sound }
}

/// Ports come first, since what they bind decides what edges may send.
fn lower_tasks<'a>(
    cx: &mut Context<'a>,
    constants: &Constants<'a>,
    scope: &ApplicationScope<'a>,
    tasks: &mut [Template<'a>],
) {
    let mut token_types = TokenTypes::default();
    for (template, names) in tasks.iter_mut().zip(&scope.tasks) {
        let mut lowerer = Lowerer::new(cx, constants).within(scope, Some(names));
        port::lower_all(&mut lowerer, template, &mut token_types);
        template.info.sites = lowerer.sites;
    }
    for (template, names) in tasks.iter_mut().zip(&scope.tasks) {
        let mut lowerer = Lowerer::new(cx, constants).within(scope, Some(names));
        lowerer.sites = std::mem::take(&mut template.info.sites);
        template.info.sites = task::lower_members(lowerer, template, scope, &mut token_types);
    }
    for (id, (template, names)) in tasks.iter_mut().zip(&scope.tasks).enumerate() {
        for (index, (port, info)) in template.task.ports.iter_mut().zip(&template.info.ports).enumerate() {
            port.ty = token_types.get(TaskId::new(id), PortId::new(index));
            if let Some((symbol, _)) = names.inputs.get(&info.name) {
                cx.symbols.get_mut(symbol).ty = Some(port.ty);
            }
        }
    }
}

fn variable(
    cx: &mut Context<'_>,
    kind: SymbolKind,
    name: ast::Name,
    whole: TextRange,
    parent: SymbolId,
    ty: Option<Type>,
) -> SymbolId {
    let symbol = cx.symbol(kind, name, whole, Some(parent));
    cx.symbols.get_mut(symbol).ty = ty;
    symbol
}

/// Enters a task and all the names in it.
fn declare_task<'a>(
    cx: &mut Context<'a>,
    constants: &Constants<'a>,
    scope: &mut ApplicationScope<'a>,
    syntax: &'a ast::Task,
    whole: TextRange,
) -> Template<'a> {
    let symbol = cx.symbol(SymbolKind::Task, syntax.name, whole, Some(scope.symbol));
    let repeated = !scope.task_ids.declare(cx, symbol, TaskId::new(scope.tasks.len()));
    // The second task of a name was likely meant to have another, so names of tasks may now be missing.
    scope.task_ids.damaged |= repeated;
    let Named { name, name_span, span } = cx.named(syntax.name, whole);
    let mut template = Template::new(syntax, TaskInfo { name, name_span, span, ..TaskInfo::default() });
    let lost = syntax.body.damaged;
    let mut names = TaskScope { symbol, variables: Table::new(lost), inputs: Table::new(lost) };
    let mut declare_variable = |cx: &mut Context<'a>, kind, place, name, ty: &ast::Node<ast::Type>, whole| {
        let ty = Lowerer::new(cx, constants).within(scope, None).ty(ty);
        let declared = variable(cx, kind, name, whole, symbol, ty);
        constants.names.forbid_shadowing(cx, declared);
        scope.globals.forbid_shadowing(cx, declared);
        (names.variables.declare(cx, declared, (place, ty)), ty, cx.named(name, whole))
    };
    let info = &mut template.info;
    for (index, param) in syntax.params.iter().enumerate() {
        let (place, whole) = (Place::Param(ParamId::new(index)), param.name.to(param.ty.range));
        let (is_new, ty, named) = declare_variable(cx, SymbolKind::Parameter, place, param.name, &param.ty, whole);
        template.task.params.push(ty.unwrap_or(Type::Int));
        template.bindable.push(is_new);
        info.params.push(named);
    }
    for node in &syntax.body.nodes {
        let (kind, name, target, list) = match &node.kind {
            Member::Var(var) => {
                let place = Place::Local(LocalId::new(info.locals.len()));
                let (_, ty, named) = declare_variable(cx, SymbolKind::Local, place, var.name, &var.ty, node.range);
                template.local_types.push(ty);
                info.locals.push(named);
                continue;
            }
            Member::Port(port) => {
                (SymbolKind::Port, port.name, Target::Port(PortId::new(info.ports.len())), &mut info.ports)
            }
            Member::Event(name) => {
                (SymbolKind::Event, *name, Target::Event(EventId::new(info.events.len())), &mut info.events)
            }
            _ => continue,
        };
        let input = cx.symbol(kind, name, node.range, Some(symbol));
        names.inputs.declare(cx, input, target);
        list.push(cx.named(name, node.range));
    }
    template.task.event_count = info.events.len() as u32;
    scope.tasks.push(names);
    template
}
