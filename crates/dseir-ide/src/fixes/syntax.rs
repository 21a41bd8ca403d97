//! Finds the syntax behind the parts of a mapping.

use dseir_model::system::{PortId, ResourceId, TaskId};
use dseir_model::{Compiled, FileId, Span};
use dseir_syntax::ast::{self, ApplicationItem, Item, MappingItem, Member, Node};

use super::change::in_root;
use super::context::Context;

fn items<'a>(context: &Context<'a>, file: FileId) -> impl Iterator<Item = &'a Item> + use<'a> {
    context.model.compiled().file(file).tree.root.nodes.iter().map(|item| &item.kind)
}

fn lines<'a>(context: &Context<'a>) -> &'a [Node<MappingItem>] {
    let body = items(context, FileId::ROOT).find_map(|item| match item {
        Item::Mapping(mapping) if in_root(mapping.name) == context.mapping().name_span => Some(&mapping.body.nodes[..]),
        _ => None,
    });
    body.unwrap_or_default()
}

/// Each with the span of its whole declaration.
pub(super) fn schedulers<'a>(context: &Context<'a>) -> impl Iterator<Item = (Span, &'a ast::Scheduler)> + use<'a> {
    lines(context).iter().filter_map(|line| match &line.kind {
        MappingItem::Scheduler(scheduler) => Some((in_root(line.range), scheduler)),
        _ => None,
    })
}

pub(super) fn line<'a>(context: &Context<'a>, span: Span) -> Option<&'a MappingItem> {
    lines(context).iter().find(|line| line.range.start == span.start).map(|line| &line.kind)
}

/// The resource that a route leads to.
pub(super) fn target(context: &Context, route: &ast::Route) -> Option<ResourceId> {
    let name = &context.text()[route.resource];
    context.mapping().resources.iter().position(|resource| resource.name == name).map(ResourceId::new)
}

pub(super) fn resource<'a>(context: &Context<'a>, id: ResourceId) -> Option<&'a ast::Resource> {
    let name = context.mapping().resources[id].name_span;
    items(context, name.file).find_map(|item| match item {
        Item::Platform(_, body) => body.nodes.iter().map(|node| &node.kind).find(|it| it.name.start == name.start),
        _ => None,
    })
}

fn members<'a>(context: &Context<'a>, id: TaskId) -> impl Iterator<Item = &'a Member> + use<'a> {
    let name = context.mapping().tasks[id].name_span;
    let declarations = items(context, name.file).flat_map(|item| match item {
        Item::Application(_, body) => &body.nodes[..],
        _ => &[],
    });
    let members = declarations.flat_map(move |node| match &node.kind {
        ApplicationItem::Task(task) if task.name.start == name.start => &task.body.nodes[..],
        _ => &[],
    });
    members.map(|member| &member.kind)
}

pub(super) fn timer<'a>(context: &Context<'a>, task: TaskId) -> Option<&'a ast::Timer> {
    members(context, task).find_map(|member| if let Member::Timer(timer) = member { Some(&**timer) } else { None })
}

pub(super) fn port<'a>(context: &Context<'a>, task: TaskId, port: PortId) -> Option<&'a ast::Port> {
    let mut ports =
        members(context, task).filter_map(|it| if let Member::Port(port) = it { Some(&**port) } else { None });
    ports.nth(port.index())
}

/// The expression at `span` without the parentheses around a name.
pub(super) fn bare(compiled: &Compiled, span: Span) -> Span {
    let text = compiled.text(span);
    let rest = text.trim_start_matches(|c: char| c == '(' || c.is_whitespace());
    let name = rest.trim_end_matches(|c: char| c == ')' || c.is_whitespace());
    let start = span.start + (text.len() - rest.len()) as u32;
    Span { start, end: start + name.len() as u32, ..span }
}
