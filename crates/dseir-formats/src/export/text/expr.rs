//! Expressions, with no more brackets than they need.

use dseir_model::system::{BinaryOp, Expr, ExprKind, Predicate, TaskId, Type, UnaryOp};

use super::{Writer, clause};

/// How tightly an expression holds together, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Grip {
    If,
    Range,
    Or,
    And,
    Comparison,
    Sum,
    Product,
    Prefix,
    Atom,
}

/// The least integer has no literal.
pub(super) fn integer(value: i64) -> String {
    if value == i64::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

/// The sign, its own grip, and that of its right operand. `min` and `max` are calls.
fn infix(op: BinaryOp) -> (&'static str, Grip, Grip) {
    match op {
        BinaryOp::Or => ("||", Grip::Or, Grip::And),
        BinaryOp::And => ("&&", Grip::And, Grip::Comparison),
        BinaryOp::Equal => ("==", Grip::Comparison, Grip::Sum),
        BinaryOp::NotEqual => ("!=", Grip::Comparison, Grip::Sum),
        BinaryOp::Less => ("<", Grip::Comparison, Grip::Sum),
        BinaryOp::LessOrEqual => ("<=", Grip::Comparison, Grip::Sum),
        BinaryOp::Greater => (">", Grip::Comparison, Grip::Sum),
        BinaryOp::GreaterOrEqual => (">=", Grip::Comparison, Grip::Sum),
        BinaryOp::Add => ("+", Grip::Sum, Grip::Product),
        BinaryOp::Subtract => ("-", Grip::Sum, Grip::Product),
        BinaryOp::Multiply => ("*", Grip::Product, Grip::Prefix),
        BinaryOp::Divide => ("/", Grip::Product, Grip::Prefix),
        BinaryOp::Remainder => ("%", Grip::Product, Grip::Prefix),
        BinaryOp::Min => ("min", Grip::Atom, Grip::If),
        BinaryOp::Max => ("max", Grip::Atom, Grip::If),
    }
}

impl Writer<'_> {
    pub(super) fn expr(&self, task: TaskId, expr: &Expr) -> String {
        self.operand(task, expr, Grip::If)
    }

    pub(super) fn clause(&self, task: TaskId, keyword: &str, value: Option<&Expr>) -> String {
        clause(keyword, value.map(|value| self.expr(task, value)))
    }

    /// For the start of a step, where a word before `[` would be an array that is assigned.
    pub(super) fn argument(&self, task: TaskId, expr: &Expr) -> String {
        let text = self.expr(task, expr);
        if text.starts_with('[') { format!("({text})") } else { text }
    }

    fn operand(&self, task: TaskId, Expr { kind, ty, site: _ }: &Expr, least: Grip) -> String {
        let whole = |part: &Expr| self.expr(task, part);
        let held = |part: &Expr, grip: Grip| self.operand(task, part, grip);
        let list = |parts: &[Expr]| parts.iter().map(whole).collect::<Vec<_>>().join(", ");
        let (text, grip) = match kind {
            ExprKind::Value(value) if *ty == Type::Bool => ((*value != 0).to_string(), Grip::Atom),
            ExprKind::Value(value) => (integer(*value), if *value < 0 { Grip::Prefix } else { Grip::Atom }),
            ExprKind::Read(place) => (self.names.of(task, *place).to_owned(), Grip::Atom),
            ExprKind::Array(elements) => (format!("[{}]", list(elements)), Grip::Atom),
            ExprKind::Index(parts) => (format!("{}[{}]", held(&parts[0], Grip::Atom), whole(&parts[1])), Grip::Atom),
            ExprKind::Unary(UnaryOp::Abs, operand) => (format!("abs({})", whole(operand)), Grip::Atom),
            ExprKind::Unary(UnaryOp::Not, operand) => (format!("!{}", held(operand, Grip::Atom)), Grip::Prefix),
            ExprKind::Unary(UnaryOp::Negate, operand) => (format!("-{}", held(operand, Grip::Atom)), Grip::Prefix),
            ExprKind::Binary(op, parts) => match infix(*op) {
                (name, Grip::Atom, _) => (format!("{name}({})", list(&parts[..])), Grip::Atom),
                (sign, own, right) => {
                    let left = if own == Grip::Comparison { right } else { own };
                    (format!("{} {sign} {}", held(&parts[0], left), held(&parts[1], right)), own)
                }
            },
            ExprKind::If(parts) => {
                (format!("if {} then {} else {}", whole(&parts[0]), whole(&parts[1]), whole(&parts[2])), Grip::If)
            }
            ExprKind::Range(ends) => {
                (format!("{}..{}", held(&ends[0], Grip::Or), held(&ends[1], Grip::Or)), Grip::Range)
            }
            ExprKind::Dist(options) => {
                let options: Vec<_> =
                    options.iter().map(|(value, weight)| format!("{}: {weight}", whole(value))).collect();
                (format!("dist({})", options.join(", ")), Grip::Atom)
            }
            ExprKind::Predicate(predicate) => (self.predicate(*predicate), Grip::Atom),
        };
        if grip < least { format!("({text})") } else { text }
    }

    fn predicate(&self, predicate: Predicate) -> String {
        let (tasks, locks) = (&self.mapping.tasks, &self.mapping.locks);
        let call = |function: &str, subjects: &[Option<TaskId>]| {
            let names: Vec<&str> = subjects.iter().flatten().map(|&task| tasks[task].name.as_str()).collect();
            format!("{function}({})", names.join(", "))
        };
        match predicate {
            Predicate::InQueue(task) => call("inqueue", &[Some(task)]),
            Predicate::Sched { task, with } => call("sched", &[Some(task), with]),
            Predicate::SchedAll { with } => call("sched_all", &[with]),
            Predicate::Running(task) => call("running", &[Some(task)]),
            Predicate::Blocked(task) => call("blocked", &[Some(task)]),
            Predicate::Finished(task) => call("finished", &[Some(task)]),
            Predicate::Holds(task, lock) => format!("holds({}, {})", tasks[task].name, locks[lock].name),
            Predicate::Locked(lock) => format!("locked({})", locks[lock].name),
            Predicate::Used(resource) => format!("used({})", self.mapping.resources[resource].name),
            Predicate::Tokens(task, port) => format!("tokens({}.{})", tasks[task].name, tasks[task].ports[port].name),
        }
    }
}
