//! Functions and predicates.

use dseir_syntax::TextRange;
use dseir_syntax::ast::{self, ExprKind as Syntax};

use super::expr::Lowerer;
use super::position::Predicates;
use crate::system::{BinaryOp, ExprKind, LockId, Predicate, Target, TaskId, Type, UnaryOp};
use crate::{Access, Code, Diagnostic};

/// Each name, where it may be written, and how.
const FUNCTIONS: [(&str, Predicates, &str); 13] = [
    ("min", Predicates::None, "`min(a, b)`"),
    ("max", Predicates::None, "`max(a, b)`"),
    ("abs", Predicates::None, "`abs(a)`"),
    ("inqueue", Predicates::Queue, "`inqueue(Task)`"),
    ("sched", Predicates::Queue, "`sched(Task)` or `sched(Task, Added)`"),
    ("sched_all", Predicates::Queue, "`sched_all()` or `sched_all(Added)`"),
    ("running", Predicates::All, "`running(Task)`"),
    ("blocked", Predicates::All, "`blocked(Task)`"),
    ("finished", Predicates::All, "`finished(Task)`"),
    ("holds", Predicates::All, "`holds(Task, lock)`"),
    ("locked", Predicates::All, "`locked(lock)`"),
    ("tokens", Predicates::All, "`tokens(Task.port)`"),
    ("used", Predicates::All, "`used(resource)`"),
];

impl Lowerer<'_, '_> {
    pub(super) fn call(
        &mut self,
        name: ast::Name,
        arguments: &[ast::Expr],
        range: TextRange,
    ) -> Option<(ExprKind, Type)> {
        let function = self.cx.text(name);
        let Some(&(_, needs, usage)) = FUNCTIONS.iter().find(|(known, ..)| *known == function) else {
            let message = format!("there is no function or predicate `{function}`");
            let diagnostic = Diagnostic::new(Code::UnknownName, self.cx.span(name), message);
            let known = FUNCTIONS.iter().map(|(known, ..)| *known).chain(["dist"]);
            self.cx.report_misspelt(diagnostic, name, known, "the functions are `min`, `max` and `abs`");
            return None;
        };
        if needs > self.position.predicates {
            let hint = match needs {
                Predicates::All => "it belongs in an `assert`",
                _ => "it belongs in the `when` of an edge or `send`, an `if` step, an assignment or an `assert`",
            };
            let message = format!("{} cannot use `{function}`", self.position.what);
            return self.cx.refuse(Code::MisplacedPredicate, range, message, hint);
        }
        let names = arguments.iter().all(|argument| argument.kind == Syntax::Name);
        let predicate = match (function, arguments) {
            ("min" | "max", [left, right]) => {
                let op = if function == "min" { BinaryOp::Min } else { BinaryOp::Max };
                return Some((ExprKind::Binary(op, self.pair([left, right], Some(Type::Int))?), Type::Int));
            }
            ("abs", [operand]) => {
                return Some((
                    ExprKind::Unary(UnaryOp::Abs, Box::new(self.typed(operand, Some(Type::Int))?)),
                    Type::Int,
                ));
            }
            ("tokens", [ast::Expr { kind: Syntax::Port(task, port), .. }]) => {
                return Some((ExprKind::Predicate(self.tokens(*task, *port)?), Type::Int));
            }
            ("used", [resource]) if names => {
                let Some(platform) = self.platform else { return self.cx.fail() };
                let resource = platform.resource(self.cx, resource.range, Access::Mention)?;
                return Some((ExprKind::Predicate(Predicate::Used(resource)), Type::Int));
            }
            ("inqueue", [task]) if names => Predicate::InQueue(self.task_id(task)?),
            ("sched", [task]) if names => Predicate::Sched { task: self.task_id(task)?, with: None },
            ("sched", [task, with]) if names => {
                let (task, with) = self.task_id(task).zip(self.task_id(with))?;
                Predicate::Sched { task, with: Some(with) }
            }
            ("sched_all", []) => Predicate::SchedAll { with: None },
            ("sched_all", [with]) if names => Predicate::SchedAll { with: Some(self.task_id(with)?) },
            ("running", [task]) if names => Predicate::Running(self.task_id(task)?),
            ("blocked", [task]) if names => Predicate::Blocked(self.task_id(task)?),
            ("finished", [task]) if names => Predicate::Finished(self.task_id(task)?),
            ("holds", [task, lock]) if names => {
                let (task, lock) = self.task_id(task).zip(self.lock_id(lock))?;
                Predicate::Holds(task, lock)
            }
            ("locked", [lock]) if names => Predicate::Locked(self.lock_id(lock)?),
            _ => {
                let message = format!("these are not the arguments that `{function}` takes");
                return self.cx.refuse(Code::WrongArguments, range, message, format!("write {usage}"));
            }
        };
        Some((ExprKind::Predicate(predicate), Type::Bool))
    }

    fn task_id(&mut self, name: &ast::Expr) -> Option<TaskId> {
        self.application?.task(self.cx, name.range)
    }

    fn lock_id(&mut self, name: &ast::Expr) -> Option<LockId> {
        self.application?.lock(self.cx, name.range, Access::Mention)
    }

    fn tokens(&mut self, task: ast::Name, port: ast::Name) -> Option<Predicate> {
        let application = self.application?;
        let task = application.task(self.cx, task)?;
        match application.tasks[task].input(self.cx, port, Access::Use, "port")? {
            Target::Port(port) => Some(Predicate::Tokens(task, port)),
            Target::Event(_) => {
                self.cx.refuse(Code::WrongArguments, port, "an event has no tokens to count", "name a port")
            }
        }
    }
}
