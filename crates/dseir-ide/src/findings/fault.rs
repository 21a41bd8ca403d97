//! `deadlock`, `port-overflow`, `runtime-error` and `zeno`.

use dseir_analysis::{Fault, Owner, Run, RuntimeError};
use dseir_model::system::{LockId, PortId, Site, TaskId};
use dseir_model::{Code, Diagnostic, Span};

use super::{Context, add_line, waits};
use crate::wording::{MAX_LISTED, count, list};

pub fn fault_code(fault: &Fault) -> Code {
    match fault {
        Fault::LockCycle(_) | Fault::Stuck(_) => Code::Deadlock,
        Fault::PortOverflow { .. } => Code::PortOverflow,
        Fault::Runtime { .. } => Code::RuntimeError,
        Fault::Zeno(_) => Code::Zeno,
    }
}

pub(super) fn diagnostic(context: Context, fault: &Fault, run: Option<&Run>) -> Diagnostic {
    let when = run.map(|run| format!(" at {}", context.units.instant(run.end))).unwrap_or_default();
    let teller = Teller { context, code: fault_code(fault), when };
    match fault {
        Fault::LockCycle(cycle) => teller.lock_cycle(cycle),
        Fault::Stuck(tasks) => teller.stuck(tasks, run),
        Fault::PortOverflow { task, port, sender } => teller.port_overflow(*task, *port, *sender),
        Fault::Runtime { error, owner, site } => teller.runtime_error(*error, *owner, *site),
        Fault::Zeno(tasks) => teller.zeno(tasks),
    }
}

struct Teller<'a> {
    context: Context<'a>,
    code: Code,
    /// ` at 12 ms`, if the run was replayed.
    when: String,
}

impl Teller<'_> {
    /// A diagnostic on the mapping's name.
    fn on_mapping(&self, what: &str, cause: String) -> Diagnostic {
        let mapping = self.context.mapping;
        Diagnostic::new(self.code, mapping.name_span, format!("{} can {what}{}: {cause}", mapping.name, self.when))
    }

    fn names(&self, tasks: impl IntoIterator<Item = TaskId>) -> String {
        list(tasks.into_iter().map(|task| self.context.name(task)))
    }

    fn place(&self, task: TaskId) -> Span {
        self.context.mapping.tasks[task].name_span
    }

    fn lock_cycle(&self, cycle: &[(TaskId, LockId)]) -> Diagnostic {
        let names = self.names(cycle.iter().map(|&(task, _)| task));
        let mut diagnostic = self.on_mapping("deadlock", format!("{names} wait for each other's locks"));
        for (&(task, lock), &(holder, _)) in cycle.iter().zip(cycle.iter().cycle().skip(1)).take(MAX_LISTED) {
            let (name, lock) = (self.context.name(task), &self.context.mapping.locks[lock].name);
            let message = format!("{name} is kept from the lock {lock} by {}", self.context.name(holder));
            diagnostic = diagnostic.with_related(self.place(task), message);
        }
        diagnostic.with_hint("take the locks in one order everywhere, or give them the `ceiling` or `stack` protocol")
    }

    fn stuck(&self, tasks: &[TaskId], run: Option<&Run>) -> Diagnostic {
        let names = self.names(tasks.iter().copied());
        let mut diagnostic = self.on_mapping("deadlock", format!("{names} cannot end, and nothing can happen again"));
        for &task in tasks.iter().take(MAX_LISTED) {
            let message = format!("{} {}", self.context.name(task), waits::last_wait(self.context, task, run));
            diagnostic = diagnostic.with_related(self.place(task), message);
        }
        diagnostic
    }

    fn port_overflow(&self, task: TaskId, port: PortId, sender: TaskId) -> Diagnostic {
        let (context, mapping) = (self.context, self.context.mapping);
        let (info, sender_name) = (&mapping.tasks[task].ports[port], context.name(sender));
        let headline = format!(
            "{}.{} can overflow in {}: a token from {sender_name} finds it full{}",
            context.name(task),
            info.name,
            mapping.name,
            self.when
        );
        let mut diagnostic = Diagnostic::new(self.code, info.name_span, headline)
            .with_related(self.place(sender), format!("{sender_name} sends the token"))
            .with_hint("raise its `capacity`, or let it lose tokens with `overflow drop_oldest` or `drop_newest`");
        if let Some(capacity) = mapping.system.tasks[task].ports[port].capacity {
            add_line(&mut diagnostic, format!("has room for {}", count(capacity.unsigned_abs(), "token")));
        }
        context.in_root(diagnostic, Some(task), "this port overflows")
    }

    fn runtime_error(&self, error: RuntimeError, owner: Owner, site: Site) -> Diagnostic {
        let mapping = self.context.mapping;
        let (who, sites, whole, task) = match owner {
            Owner::Task(task) => (self.context.name(task), &mapping.tasks[task].sites, self.place(task), Some(task)),
            Owner::Property(id) => ("a property", &mapping.properties[id].sites, mapping.properties[id].span, None),
            Owner::Global(id) => {
                let global = &mapping.globals[id];
                (global.name.as_str(), &global.sites, global.name_span, None)
            }
        };
        let cause = match error {
            RuntimeError::DivisionByZero => "it divides by zero".to_owned(),
            RuntimeError::Overflow => "the result does not fit in 64 bits".to_owned(),
            RuntimeError::BadIndex { index, length } => format!("the index {index} is outside an array of {length}"),
            RuntimeError::EmptyRange { min, max } => format!("the range {min}..{max} is empty"),
            RuntimeError::Negative(value) => format!("the value is {value}, and must not be negative"),
            RuntimeError::HandoverExceedsHeld { amount, held } => format!("it hands over {amount}, but holds {held}"),
        };
        let headline = format!("{who} can fail in {}{}: {cause}", mapping.name, self.when);
        self.context.in_root(Diagnostic::new(self.code, sites.get(site).unwrap_or(whole), headline), task, &cause)
    }

    fn zeno(&self, tasks: &[TaskId]) -> Diagnostic {
        let cause = match self.names(tasks.iter().copied()) {
            nobody if nobody.is_empty() => "one instant goes on for ever".to_owned(),
            names => format!("{names} can go on for ever without a tick passing"),
        };
        let mut diagnostic = self.on_mapping("stop time", cause);
        for &task in tasks.iter().take(MAX_LISTED) {
            diagnostic =
                diagnostic.with_related(self.place(task), format!("{} takes no time", self.context.name(task)));
        }
        diagnostic.with_hint("give the loop a load or a `delay` of at least one tick, or a condition that ends it")
    }
}
