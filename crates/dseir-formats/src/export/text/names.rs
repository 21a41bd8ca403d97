//! Which variables and parameters are written, and what they are called.

use std::collections::HashSet;

use dseir_model::system::{Expr, ExprKind, GlobalId, LocalId, Pattern, Place, Property, TaskId, Variable};
use dseir_model::{Mapping, Named};

/// `None` for one that is left out.
pub(super) struct Names {
    pub(super) globals: Vec<Option<String>>,
    pub(super) locals: Vec<Vec<Option<String>>>,
    pub(super) params: Vec<Vec<Option<String>>>,
}

impl Names {
    pub(super) fn new(mapping: &Mapping) -> Self {
        let (system, mentioned) = (&mapping.system, mentions(mapping));
        let inner = mapping.tasks.iter().flat_map(|task| [&task.params, &task.locals, &task.ports, &task.events]);
        let taken: HashSet<&str> = (inner.flatten().map(|named| &named.name))
            .chain(mapping.globals.iter().map(|global| &global.name))
            .chain(mapping.tasks.iter().map(|task| &task.name))
            .chain(mapping.locks.iter().map(|lock| &lock.name))
            .map(String::as_str)
            .collect();
        let names = |known: Vec<&String>, stem: &str, written: Vec<bool>| -> Vec<Option<String>> {
            let numbered = (2..).map(|number: u64| format!("{stem}{number}"));
            let fresh = std::iter::once(stem.to_owned()).chain(numbered).filter(|name| !taken.contains(name.as_str()));
            known.into_iter().cloned().chain(fresh).zip(written).map(|(name, is_in)| is_in.then_some(name)).collect()
        };
        let needed = |variables: &[Variable], key: &dyn Fn(u32) -> Mention| -> Vec<bool> {
            let is_needed =
                |(index, it): (u32, &Variable)| mentioned.contains(&key(index)) || !is_constant(&it.initial);
            (0..).zip(variables).map(is_needed).collect()
        };
        let globals = needed(&system.globals, &|index| (None, Place::Global(GlobalId(index))));
        let mut all = Self {
            globals: names(mapping.globals.iter().map(|global| &global.name).collect(), "may_fail", globals),
            locals: Vec::new(),
            params: Vec::new(),
        };
        for (id, (task, info)) in system.task_ids().zip(system.tasks.iter().zip(&mapping.tasks)) {
            let locals = needed(&task.locals, &|index| (Some(id), Place::Local(LocalId(index))));
            all.locals.push(names(of(&info.locals), "choice", locals));
            let mut bound = vec![false; task.params.len()];
            for part in task.ports.iter().flat_map(|port| &port.pattern) {
                if let Pattern::Bind(param) = *part {
                    bound[param] = true;
                }
            }
            all.params.push(names(of(&info.params), "value", bound));
        }
        all
    }

    pub(super) fn of(&self, task: TaskId, place: Place) -> &str {
        let name = match place {
            Place::Global(global) => &self.globals[global],
            Place::Local(local) => &self.locals[task][local],
            Place::Param(param) => &self.params[task][param],
        };
        name.as_deref().unwrap_or("unbound")
    }
}

fn of(declarations: &[Named]) -> Vec<&String> {
    declarations.iter().map(|named| &named.name).collect()
}

/// A global variable has no task.
type Mention = (Option<TaskId>, Place);

fn mentions(mapping: &Mapping) -> HashSet<Mention> {
    let mut found = HashSet::new();
    let mut note = |task: TaskId, exprs: Vec<&Expr>, mut places: Vec<Place>| {
        for expr in exprs {
            expr.walk(&mut |part| {
                places.extend(if let ExprKind::Read(place) = part.kind { Some(place) } else { None })
            });
        }
        found.extend(places.into_iter().map(|place| ((!matches!(place, Place::Global(_))).then_some(task), place)));
    };
    for (id, task) in mapping.system.task_ids().zip(&mapping.system.tasks) {
        note(id, task.exprs(), task.assigns().into_iter().map(|assign| assign.place).collect());
    }
    for property in &mapping.system.properties {
        let claims = match property {
            Property::Latency { from: _, to: _, within: _ } | Property::Chain(_) | Property::Throughput { .. } => {
                continue;
            }
            Property::Always(claim) | Property::Possible(claim) => vec![claim],
            Property::Eventually { trigger, goal, within: _ } => [goal].into_iter().chain(trigger).collect(),
        };
        note(TaskId::default(), claims, Vec::new());
    }
    found
}

fn is_constant(expr: &Expr) -> bool {
    if let ExprKind::Array(elements) = &expr.kind {
        elements.iter().all(is_constant)
    } else {
        expr.constant().is_some()
    }
}
