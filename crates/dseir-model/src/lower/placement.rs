//! Merges a task with its `map` line and its scheduler's routes.

use dseir_syntax::ast;

use super::expr::Lowerer;
use super::platform::Platform;
use super::position::Position;
use super::scheduler::{Route, Scheduler};
use super::task::Template;
use super::{Context, measuring};
use crate::rules::least_period;
use crate::system::{Expr, ExprKind, Policy, Task, Type, Work};
use crate::{Code, Diagnostic, Span, SymbolId, TaskInfo};

/// A `map` line whose names have been resolved.
#[derive(Clone, Copy)]
pub(super) struct MapLine<'m, 'a> {
    pub(super) syntax: &'a ast::Map,
    pub(super) span: Span,
    pub(super) scheduler: Option<&'m Scheduler<'a>>,
}

pub(super) fn place<'a>(
    mut lowerer: Lowerer<'_, 'a>,
    template: &Template<'a>,
    line: Option<MapLine<'_, 'a>>,
    platform: Option<&Platform<'a>>,
) -> (Task, TaskInfo) {
    let (mut task, mut info) = (template.task.clone(), template.info.clone());
    lowerer.sites = std::mem::take(&mut info.sites);
    let written_priority = line.and_then(|line| line.syntax.priority.as_ref());
    let written_deadline = line.and_then(|line| line.syntax.deadline.as_ref());
    info.map = line.map(|line| line.span);
    info.priority = written_priority.map(|clause| lowerer.cx.clause(clause));
    info.deadline = written_deadline.map(|clause| lowerer.cx.clause(clause));
    let faults = lowerer.cx.faults();
    task.priority = match written_priority {
        Some(clause) => lowerer.int(&clause.value, Position::definite("a priority")),
        None => lowerer.implied(0, info.map.unwrap_or(info.name_span)),
    };
    task.deadline = match (written_deadline, &task.timer) {
        (Some(clause), Some(_)) => lowerer
            .expr(&clause.value, Some(Type::Int), Position::constant("the deadline of a task with a timer"))
            .and_then(|deadline| lowerer.require_value(deadline)),
        (Some(clause), None) => Some(lowerer.int(&clause.value, Position::free("a deadline"))),
        (None, _) => least_period(&task).zip(info.timer).map(|(period, timer)| lowerer.implied(period, timer.value)),
    };
    let cx = &mut *lowerer.cx;
    if let Some(line) = line.filter(|_| cx.faults() == faults && !template.syntax.body.damaged) {
        measuring::lower(cx, &mut task, &info, line.syntax);
    }
    if let Some(line @ MapLine { scheduler: Some(scheduler), .. }) = line {
        info.scheduler = Some(cx.text(scheduler.syntax.name).to_owned());
        task.scheduler = Some(scheduler.id);
        #[allow(deprecated)]
        {
            task.policy = scheduler.policy;
        }
        if cx.faults() == faults && !template.syntax.body.damaged {
            follow_policy(cx, &mut task, &info, line, scheduler);
        }
        if let (Some(_), Some(period), Some(timer)) = (scheduler.clock, least_period(&task), info.timer) {
            super::windows::fits_a_clock(cx, timer.value, period, "a period on a clock");
        }
        if let Some(platform) = platform {
            Router { cx, template, line, scheduler, platform }.route_all(&mut task);
        }
    }
    info.sites = lowerer.sites;
    (task, info)
}

fn follow_policy(
    cx: &mut Context<'_>,
    task: &mut Task,
    info: &TaskInfo,
    line: MapLine<'_, '_>,
    scheduler: &Scheduler<'_>,
) {
    let (name, policy) = (&info.name, scheduler.policy_name());
    let mut conflict = |span: Span, message: String, hint: &str| {
        let diagnostic = Diagnostic::new(Code::PolicyConflict, span, message).with_hint(hint);
        cx.report(diagnostic.with_related(scheduler.policy_span(cx), "the policy"));
    };
    let (rank, lacking) = match scheduler.policy {
        Policy::RateMonotonic => (least_period(task).or(task.separation), "`period` or `sporadic` time"),
        Policy::DeadlineMonotonic => (task.deadline.as_ref().and_then(Expr::constant), "constant deadline"),
        Policy::Llf if task.loads.iter().any(|load| matches!(load.work, Work::Steps(_))) => {
            let message = format!("`llf` must know the work that remains, but `{name}` has steps");
            return conflict(line.span, message, "give it a plain load, or use `edf`");
        }
        Policy::Fixed | Policy::Edf | Policy::Llf => return,
    };
    match (info.priority, rank) {
        (Some(written), _) => {
            conflict(
                written.span,
                format!("`{policy}` sets the priority itself"),
                "remove this, or use `policy fixed`",
            );
        }
        (None, Some(rank)) => task.priority.kind = ExprKind::Value(rank.saturating_neg()),
        (None, None) => {
            let message = format!("`{policy}` cannot rank `{name}`, which has no {lacking}");
            conflict(line.span, message, "give it one, or use `policy fixed`");
        }
    }
}

struct Router<'r, 'a> {
    cx: &'r mut Context<'a>,
    template: &'r Template<'a>,
    line: MapLine<'r, 'a>,
    scheduler: &'r Scheduler<'a>,
    platform: &'r Platform<'a>,
}

impl Router<'_, '_> {
    fn route_all(&mut self, task: &mut Task) {
        let template = self.template;
        for ((load, &service), info) in task.loads.iter_mut().zip(&template.load_services).zip(&template.info.loads) {
            if let Some(route) = self.route(service, info.name_span) {
                (load.resource, load.preemptive, load.amount) = (route.resource, route.preemptive, route.amount);
            }
        }
        let handovers = task.edges.iter_mut().flat_map(|edge| &mut edge.handovers);
        for (handover, &(service, written)) in handovers.zip(&template.handover_services) {
            let Some(route) = self.route(service, written) else { continue };
            handover.store = route.resource;
            if self.platform.sound && !self.platform.resources[route.resource].is_store() {
                let (task, service) = (&template.info.name, self.cx.name_of(service));
                let message = format!("`{task}` hands over `{service}`, but this routes it to a processor");
                let diagnostic = Diagnostic::new(Code::InvalidHandover, route.span, message)
                    .with_hint("only units of a store (`time 0`) can be handed over")
                    .with_related(written, "handed over here");
                self.cx.report(diagnostic);
            }
        }
    }

    fn route(&mut self, service: SymbolId, needed_at: Span) -> Option<Route> {
        let route = self.scheduler.routes.get(&service).copied();
        if route.is_none() && self.scheduler.complete {
            let cx = &mut *self.cx;
            let (task, service) = (&self.template.info.name, cx.name_of(service));
            let scheduler = cx.text(self.scheduler.syntax.name);
            let routed: Vec<&str> = self.scheduler.routes.keys().map(|&routed| cx.name_of(routed)).collect();
            let span = self.line.syntax.scheduler.as_ref().map_or(self.line.span, |to| cx.span(to.value));
            let message = format!("`{scheduler}` has no route for `{service}`, which `{task}` needs");
            let diagnostic = Diagnostic::new(Code::MissingRoute, span, message).with_related(needed_at, "needed here");
            let diagnostic = match cx.guess(service, routed) {
                Some(near) => diagnostic.with_hint(format!("did you mean `{near}`?")).with_suggestion(needed_at, near),
                None => diagnostic.with_hint(format!("add `{service} on RESOURCE;` to `{scheduler}`")),
            };
            cx.report(diagnostic);
        }
        route
    }
}
