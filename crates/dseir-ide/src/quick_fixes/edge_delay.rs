//! Turns the delay of an edge into a relay: a task on a resource of its own, whose load is the delay.
//!
//! A relay ends in the first step of the instant in which the delay would be over, and passes on the stamp that it took,
//! so the token arrives as before. It is offered only where nothing else can differ:
//!
//! - The delay is never 0: a job of no length ends only after others have been dispatched.
//! - The edge has no `count`: its tokens would pass the relay one by one.
//! - The token holds no store, which the relay would have to be routed to.
//! - A delayed token enters its port ahead of those sent in that instant, so a relay that shares the port is declared first.
//!   With other delays on the port, the order would depend on when each token was sent.
//! - A task has one job at a time, so no token may come while the relay is busy.

use std::time::{Duration, Instant};

use dseir_analysis::{Cache, Monitor, Options, Outcome, check};
use dseir_model::system::{self, Target, TaskId};
use dseir_model::{FileId, Mapping, Span, SymbolKind};
use dseir_syntax::ast::{self, Item, MappingItem, Member, Node};

use super::QuickFix;
use super::scene::{Scene, node_at, replace, type_name};
use crate::Edit;

/// The other fixes for the line wait for this one.
const MAX_PROOF: Duration = Duration::from_secs(1);

pub(super) fn to_task(scene: &Scene<'_>, cache: &Cache, monitor: &dyn Monitor) -> Option<QuickFix> {
    let task = scene.task_at(scene.range.start)?;
    let edges =
        task.body.nodes.iter().filter_map(|node| if let Member::Edge(edge) = &node.kind { Some(edge) } else { None });
    let (index, edge) =
        edges.enumerate().find(|(_, edge)| edge.delay.as_ref().is_some_and(|it| it.range == scene.range))?;

    let compiled = scene.lenient(&[]);
    let name_span = Span::new(FileId::ROOT, task.name);
    let sender_in = |mapping: &Mapping| mapping.tasks.iter().position(|info| info.name_span == name_span);
    let users: Vec<_> = compiled.mappings.iter().enumerate().filter(|(_, it)| sender_in(it).is_some()).collect();
    let (sender, system) = (sender_in(users.first()?.1)?, &users.first()?.1.system);
    let message = &system.tasks[sender].edges[index];
    let delay = message.delay.as_ref()?.constant_range()?;
    if delay.min == 0 && delay.max == 0 {
        return Some(QuickFix::new("Remove this delay of no time", vec![scene.remove(scene.range)]));
    }
    let Target::Port(port) = message.target else { return None };
    let is_rival = |other: &&system::Message| {
        (other.task, other.target) == (message.task, message.target) && !std::ptr::eq(*other, message)
    };
    let rivals: Vec<_> = system.tasks.iter().flat_map(|task| task.messages()).filter(is_rival).collect();
    let is_plain = message.count.is_none() && message.handovers.is_empty();
    if delay.min < 1 || !is_plain || rivals.iter().any(|rival| rival.delay.is_some()) {
        return None;
    }

    let port = &system.tasks[message.task].ports[port];
    let relay = Relay::new(scene, task, edge, port.ty, !rivals.is_empty());
    let mappings: Vec<_> = users.iter().map(|(_, it)| scene.mapping_at(it.name_span.start)).collect::<Option<_>>()?;
    let has_one_token = message.task == TaskId::new(sender) && rivals.is_empty() && port.init.len() <= 1;
    if !has_one_token {
        let (trial, started) = (scene.lenient(&relay.edits(&mappings, true)?), Instant::now());
        for &(index, _) in &users {
            let mut system = trial.mappings.get(index)?.system.clone();
            system.properties = vec![system.properties.pop()?];
            let budget = scene.model.settings().budget;
            let timeout = MAX_PROOF.min(budget.timeout).checked_sub(started.elapsed())?;
            let report = check(&system, &Options { exact: false, timeout, ..budget }, cache, monitor);
            report.properties.first().filter(|answer| answer.outcome == Outcome::Holds)?;
        }
    }
    let title = format!("Replace the delay by the task `{}`: the same timing, as no delays overlap", relay.name);
    Some(QuickFix::new(title, relay.edits(&mappings, false)?))
}

struct Relay<'s, 'a> {
    scene: &'s Scene<'a>,
    sender: &'a ast::Task,
    edge: &'a ast::Message,
    /// Also that of its resource and its scheduler.
    name: String,
    ty: system::Type,
    is_first: bool,
}

impl<'s, 'a> Relay<'s, 'a> {
    fn new(
        scene: &'s Scene<'a>,
        sender: &'a ast::Task,
        edge: &'a ast::Message,
        ty: system::Type,
        is_first: bool,
    ) -> Self {
        let name = scene.free_name(&format!("{}_{}_delay", &scene.text[edge.task], &scene.text[edge.target]), |_| true);
        Self { scene, sender, edge, name, ty, is_first }
    }

    fn declaration(&self) -> Option<String> {
        let Self { scene, edge, name, .. } = self;
        let (task, port, delay) = (&scene.text[edge.task], &scene.text[edge.target], &edge.delay.as_ref()?.value);
        let load = format!("load DELAY = {};", &scene.text[delay.range]);
        if edge.value.is_none() {
            return Some(format!("task {name} {{ port input; {load} edge {task}.{port}; }}"));
        }
        let value = scene.free_name("value", |symbol| matches!(symbol.kind, SymbolKind::Constant | SymbolKind::Global));
        let ty = type_name(self.ty);
        Some(format!("task {name}({value}: {ty}) {{ port input binds {value}; {load} edge {task}.{port} = {value}; }}"))
    }

    /// `with_claim` ends each mapping with the assertion that no token ever waits for the relay.
    fn edits(&self, mappings: &[&ast::Mapping], with_claim: bool) -> Option<Vec<Edit>> {
        let Self { scene, edge, name, .. } = self;
        let follows = |node: &Node<_>| !self.is_first && node.range.end == self.sender.body.range.end;
        let mut edits = vec![
            replace(edge.task.to(edge.target), format!("{name}.input")),
            scene.remove(scene.range),
            scene.add(scene.application_at(scene.range.start)?.1, follows, &[self.declaration()?]),
        ];
        for mapping in mappings {
            let platform = Some(scene.symbol(mapping.platform)?.1.span).filter(|span| span.file == FileId::ROOT)?;
            let Item::Platform(_, resources) = &node_at(&scene.tree.root, platform.start)?.kind else { return None };
            let resource = scene.add(resources, |_| true, &[format!("resource {name}: DELAY;")]);
            if !edits.contains(&resource) {
                edits.push(resource);
            }
            let lines = [format!("scheduler {name} {{ DELAY on {name}; }}"), format!("map {name} to {name};")];
            edits.push(scene.add(&mapping.body, |node| !matches!(node.kind, MappingItem::Property(_)), &lines));
            let claim = [format!("assert always tokens({name}.input) == 0;")];
            edits.extend(with_claim.then(|| scene.add(&mapping.body, |_| true, &claim)));
        }
        edits.sort_by_key(|edit| edit.span);
        Some(edits)
    }
}
