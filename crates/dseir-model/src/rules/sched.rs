//! What `sched` and `sched_all` ask of the processors that they look at.

use super::{claims, mapped_at, processor_loads, time_sharers};
use crate::system::{Expr, ExprKind, Policy, Predicate, TaskId, Work};
use crate::{Code, Diagnostic, Mapping, Sites};

/// A task that stands in the way, and what is wrong with it.
type Obstacle = (TaskId, &'static str);

pub(super) fn check(mapping: &Mapping, errors: &mut Vec<Diagnostic>) {
    let system = &mapping.system;
    let mut survey = None;
    let mut visit = |expr: &Expr, sites: &Sites| {
        expr.walk(&mut |part| {
            let (task, with) = match part.kind {
                ExprKind::Predicate(Predicate::Sched { task, with }) => (Some(task), with),
                ExprKind::Predicate(Predicate::SchedAll { with }) => (None, with),
                _ => return,
            };
            if let Some((culprit, fault)) = survey.get_or_insert_with(|| Survey::new(mapping)).obstacle(task, with) {
                let culprit = &mapping.tasks[culprit];
                let message = format!("in `{}` this cannot be decided, since `{}` {fault}", mapping.name, culprit.name);
                let hint = "it needs a processor of capacity 1, without `llf`, windows or slices, whose tasks have one plain load each, \
                            and can add only a task whose load, priority and deadline name no variable";
                let diagnostic = Diagnostic::new(Code::InvalidSched, sites.get(part.site).unwrap_or_default(), message);
                errors.push(diagnostic.with_hint(hint).with_related(mapped_at(culprit), "that task"));
            }
        });
    };
    for (task, info) in system.tasks.iter().zip(&mapping.tasks) {
        task.exprs().into_iter().for_each(|expr| visit(expr, &info.sites));
    }
    for (property, info) in system.properties.iter().zip(&mapping.properties) {
        claims(property).for_each(|claim| visit(claim, &info.sites));
    }
}

struct Survey<'a> {
    mapping: &'a Mapping,
    /// For each resource.
    obstacles: Vec<Option<Obstacle>>,
    /// For `sched_all`.
    any: Option<Obstacle>,
}

impl<'a> Survey<'a> {
    fn new(mapping: &'a Mapping) -> Self {
        let system = &mapping.system;
        let shares_time = |task: Option<TaskId>| Some((task?, "runs in windows or slices"));
        let mut obstacles: Vec<_> = time_sharers(system).into_iter().map(shares_time).collect();
        for (id, task) in system.task_ids().zip(&system.tasks) {
            for load in processor_loads(system, task) {
                let fault = match load.work {
                    Work::Steps(_) => "has steps",
                    _ if task.loads.len() > 1 => "has several loads",
                    _ if system.policy(task) == Policy::Llf => "is scheduled by `llf`",
                    _ if system.resources[load.resource].capacity > 1 => "is on a processor with several cores",
                    Work::Plain(_) => continue,
                };
                obstacles[load.resource].get_or_insert((id, fault));
            }
        }
        let mut survey = Self { mapping, obstacles, any: None };
        survey.any = system.task_ids().filter(|&id| survey.is_tested(id)).find_map(|id| survey.beside(id));
        survey
    }

    fn has_processor(&self, id: TaskId) -> bool {
        processor_loads(&self.mapping.system, &self.mapping.system.tasks[id]).next().is_some()
    }

    /// `sched` is simply true of any other task.
    fn is_tested(&self, id: TaskId) -> bool {
        self.has_processor(id) && self.mapping.system.tasks[id].deadline.is_some()
    }

    fn beside(&self, id: TaskId) -> Option<Obstacle> {
        self.mapping.system.tasks[id].loads.iter().find_map(|load| self.obstacles[load.resource])
    }

    /// `task` is `None` for `sched_all`.
    fn obstacle(&self, task: Option<TaskId>, with: Option<TaskId>) -> Option<Obstacle> {
        if task.is_some_and(|task| !self.is_tested(task)) {
            return None;
        }
        task.map_or(self.any, |task| self.beside(task)).or_else(|| {
            let added = with.or(task).filter(|&added| self.has_processor(added))?;
            self.varies(added).then_some((added, "has a load, priority or deadline that names a variable"))
        })
    }

    fn varies(&self, id: TaskId) -> bool {
        let task = &self.mapping.system.tasks[id];
        let loads = task.loads.iter().filter_map(|load| match &load.work {
            Work::Plain(amount) => Some(amount),
            Work::Steps(_) => None,
        });
        loads
            .chain([&task.priority])
            .chain(&task.deadline)
            .any(|expr| expr.any(|part| matches!(part.kind, ExprKind::Read(_))))
    }
}
