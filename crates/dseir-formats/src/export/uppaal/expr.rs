//! Expressions and assignments in Uppaal's language.

use std::collections::BTreeSet;

use dseir_model::system::{Assign, BinaryOp, Expr, ExprKind, Place, Predicate, Type, UnaryOp};

use super::function;
use super::plan::{Plan, TaskPlan};

/// Writes the code of one template, or of the properties.
pub(super) struct Coder<'a> {
    plan: &'a Plan<'a>,
    task: Option<&'a TaskPlan<'a>>,
    /// The range of each choice in the function being written. The edge that calls it selects them.
    choices: Vec<(i64, i64)>,
    /// The lengths of the arrays that are indexed without being variables.
    picked: BTreeSet<usize>,
}

/// How an edge calls a function.
#[derive(Default)]
pub(super) struct Call {
    pub(super) select: String,
    pub(super) update: String,
}

pub(super) fn declare(ty: Type, name: &str) -> String {
    match ty {
        Type::Int => format!("Value {name}"),
        Type::Bool => format!("bool {name}"),
        Type::Array(length) => format!("Value {name}[{length}]"),
    }
}

/// Statements that give a variable the value that it had before its first use, so that equal states look equal.
pub(super) fn clear(ty: Type, name: &str) -> String {
    match ty {
        Type::Int => format!("{name} = 0;"),
        Type::Bool => format!("{name} = false;"),
        Type::Array(length) => format!("for (cell : int[0,{}]) {name}[cell] = 0;", length - 1),
    }
}

/// The option that `choice` numbers, where the first has the number `first`.
fn one_of(choice: &str, first: usize, options: &[&str]) -> String {
    if let [only] = options {
        return (*only).to_owned();
    }
    let (low, high) = options.split_at(options.len() / 2);
    let middle = first + low.len();
    format!("({choice} < {middle} ? {} : {})", one_of(choice, first, low), one_of(choice, middle, high))
}

impl<'a> Coder<'a> {
    pub(super) fn new(plan: &'a Plan<'a>, task: Option<&'a TaskPlan<'a>>) -> Self {
        Self { plan, task, choices: Vec::new(), picked: BTreeSet::new() }
    }

    fn choose(&mut self, min: i64, max: i64) -> String {
        self.choices.push((min, max));
        format!("c{}", self.choices.len())
    }

    /// Ends a function without a result, which takes `given` and then the choices made since the last one.
    pub(super) fn procedure(&mut self, name: &str, given: &[(String, String)], body: &[String]) -> (String, Call) {
        let choices =
            (1..).zip(self.choices.drain(..)).map(|(n, (min, max))| (format!("c{n}"), format!("int[{min},{max}]")));
        let all: Vec<(String, String)> = given.iter().cloned().chain(choices).collect();
        let list = |write: fn(&(String, String)) -> String| all.iter().map(write).collect::<Vec<_>>().join(", ");
        let head = format!("void {name}({})", list(|(name, _)| format!("Value {name}")));
        let select = list(|(name, range)| format!("{name} : {range}"));
        (function(&head, body), Call { select, update: format!("{name}({})", list(|(name, _)| name.clone())) })
    }

    /// The functions that the code so far relies on.
    pub(super) fn helpers(&self) -> String {
        let prefix = self.helper_prefix();
        let helper = |&length: &usize| {
            let params: String = (0..length).map(|cell| format!(", Value e{cell}")).collect();
            let mut body = vec![format!("Value all[{length}];")];
            body.extend((0..length).map(|cell| format!("all[{cell}] = e{cell};")));
            body.push("return all[index];".to_owned());
            function(&format!("Value {prefix}{length}(Value index{params})"), &body) + "\n"
        };
        self.picked.iter().map(helper).collect()
    }

    fn helper_prefix(&self) -> &'static str {
        if self.task.is_some() { "pick" } else { "element" }
    }

    fn place(&self, place: Place) -> &'a str {
        match (place, self.task) {
            (Place::Param(param), Some(task)) => &task.params[param],
            (Place::Local(local), Some(task)) => &task.locals[local],
            _ => unreachable!("a global variable is refused, and a property sees no other"),
        }
    }

    pub(super) fn scalar(&mut self, expr: &Expr) -> String {
        self.cells(expr).swap_remove(0)
    }

    /// One expression for each integer of the value.
    fn cells(&mut self, expr: &Expr) -> Vec<String> {
        vec![match &expr.kind {
            ExprKind::Value(value) if expr.ty == Type::Bool => (*value != 0).to_string(),
            ExprKind::Value(value) if *value < 0 => format!("({value})"),
            ExprKind::Value(value) => value.to_string(),
            ExprKind::Read(place) => match (self.place(*place), expr.ty) {
                (name, Type::Array(length)) => return (0..length).map(|cell| format!("{name}[{cell}]")).collect(),
                (name, _) => name.to_owned(),
            },
            ExprKind::Array(parts) => return parts.iter().map(|part| self.scalar(part)).collect(),
            ExprKind::Index(parts) => self.index(&parts[0], &parts[1]),
            ExprKind::Unary(UnaryOp::Not, operand) => format!("!{}", self.scalar(operand)),
            ExprKind::Unary(UnaryOp::Negate, operand) => format!("(-{})", self.scalar(operand)),
            ExprKind::Unary(UnaryOp::Abs, operand) => format!("magnitude({})", self.scalar(operand)),
            ExprKind::Binary(op, operands) => self.binary(*op, operands),
            ExprKind::If(_) | ExprKind::Dist(_) => return self.branches(expr, Self::cells),
            ExprKind::Range(_) => {
                let range = expr.constant_range().expect("any other range is refused");
                self.choose(range.min, range.max)
            }
            ExprKind::Predicate(predicate) => self.predicate(*predicate),
        }]
    }

    /// The parts that `write` gives for the branch of an `if` or `dist` that is taken.
    fn branches(&mut self, expr: &Expr, write: fn(&mut Self, &Expr) -> Vec<String>) -> Vec<String> {
        match &expr.kind {
            ExprKind::If(parts) => {
                let (condition, then, otherwise) =
                    (self.scalar(&parts[0]), write(self, &parts[1]), write(self, &parts[2]));
                then.iter()
                    .zip(otherwise)
                    .map(|(then, otherwise)| format!("({condition} ? {then} : {otherwise})"))
                    .collect()
            }
            ExprKind::Dist(options) => {
                let choice = self.choose(0, options.len() as i64 - 1);
                let options: Vec<_> = options.iter().map(|(option, _)| write(self, option)).collect();
                let part =
                    |part: usize| one_of(&choice, 0, &options.iter().map(|it| it[part].as_str()).collect::<Vec<_>>());
                (0..options[0].len()).map(part).collect()
            }
            _ => write(self, expr),
        }
    }

    /// The two ends of a load or a time. A clock makes the choice between them.
    pub(super) fn ends(&mut self, expr: &Expr) -> Vec<String> {
        match &expr.kind {
            ExprKind::If(_) | ExprKind::Dist(_) => self.branches(expr, Self::ends),
            ExprKind::Range(ends) => ends.iter().map(|end| self.scalar(end)).collect(),
            _ => vec![self.scalar(expr); 2],
        }
    }

    fn index(&mut self, array: &Expr, index: &Expr) -> String {
        if let ExprKind::Read(place) = array.kind {
            return format!("{}[{}]", self.place(place), self.scalar(index));
        }
        let (cells, index) = (self.cells(array), self.scalar(index));
        self.picked.insert(cells.len());
        format!("{}{}({index}, {})", self.helper_prefix(), cells.len(), cells.join(", "))
    }

    fn binary(&mut self, op: BinaryOp, [left, right]: &[Expr; 2]) -> String {
        let (left, right) = (self.cells(left), self.cells(right));
        let symbol = match op {
            BinaryOp::Min => return format!("lesser({}, {})", left[0], right[0]),
            BinaryOp::Max => return format!("greater({}, {})", left[0], right[0]),
            BinaryOp::Or => "||",
            BinaryOp::And => "&&",
            BinaryOp::Equal => "==",
            BinaryOp::NotEqual => "!=",
            BinaryOp::Less => "<",
            BinaryOp::LessOrEqual => "<=",
            BinaryOp::Greater => ">",
            BinaryOp::GreaterOrEqual => ">=",
            BinaryOp::Add => "+",
            BinaryOp::Subtract => "-",
            BinaryOp::Multiply => "*",
            BinaryOp::Divide => "/",
            BinaryOp::Remainder => "%",
        };
        // Only the two tests of equality can have arrays.
        let pairs: Vec<_> = left.iter().zip(right).map(|(left, right)| format!("{left} {symbol} {right}")).collect();
        format!("({})", pairs.join(if op == BinaryOp::Equal { " && " } else { " || " }))
    }

    fn predicate(&self, predicate: Predicate) -> String {
        let tasks = &self.plan.tasks;
        match predicate {
            Predicate::InQueue(task) => format!("(status[{}] != IDLE)", tasks[task].id()),
            Predicate::Running(task) => format!("(status[{}] == ACTIVE)", tasks[task].id()),
            Predicate::Finished(task) => format!("finished_{}", tasks[task].name),
            Predicate::Tokens(task, port) => format!("tokens_{}", tasks[task].ports[port].name),
            // There are no locks.
            Predicate::Blocked(_) | Predicate::Holds(..) | Predicate::Locked(_) => "false".to_owned(),
            Predicate::Sched { .. } | Predicate::SchedAll { .. } | Predicate::Used(_) => {
                unreachable!("`sched` and `used` are refused")
            }
        }
    }

    /// Sets a variable that `value` does not read.
    pub(super) fn fill(&mut self, name: &str, value: &Expr) -> Vec<String> {
        let cells = self.cells(value);
        match value.ty {
            Type::Array(_) => {
                cells.iter().enumerate().map(|(cell, code)| format!("{name}[{cell}] = {code};")).collect()
            }
            Type::Int | Type::Bool => vec![format!("{name} = {};", cells[0])],
        }
    }

    pub(super) fn assign(&mut self, Assign { place, index, value }: &Assign) -> String {
        let name = self.place(*place);
        match (index, value.ty) {
            (Some(index), _) => format!("{name}[{}] = {};", self.scalar(index), self.scalar(value)),
            (None, Type::Array(_)) => {
                let body =
                    [vec![declare(value.ty, "next") + ";"], self.fill("next", value), vec![format!("{name} = next;")]];
                block(&body.concat())
            }
            (None, _) => format!("{name} = {};", self.scalar(value)),
        }
    }
}

pub(super) fn block(body: &[String]) -> String {
    function("", body).trim().to_owned()
}
