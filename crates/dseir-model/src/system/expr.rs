//! Typed expressions, with names resolved and constants folded.

use super::{GlobalId, Interval, LocalId, LockId, ParamId, PortId, ResourceId, Site, TaskId};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    Int,
    Bool,
    /// That many integers, at least one.
    Array(u32),
}

impl Type {
    /// How many integers hold one value. A `bool` is 0 or 1.
    pub const fn width(self) -> usize {
        match self {
            Self::Int | Self::Bool => 1,
            Self::Array(length) => length as usize,
        }
    }
}

/// A well-typed expression. A part with no variable, choice or predicate is folded into `Value` (or an `Array` of
/// them), unless evaluating it fails: that is left to be a `runtime-error` if a run gets there.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum ExprKind {
    /// An integer, or a `bool` as 0 or 1.
    Value(i64),
    Read(Place),
    Array(Vec<Expr>),
    /// An array and an index.
    Index(Box<[Expr; 2]>),
    Unary(UnaryOp, Box<Expr>),
    Binary(BinaryOp, Box<[Expr; 2]>),
    /// A condition and its two branches.
    If(Box<[Expr; 3]>),
    /// Any integer from the first to the second.
    Range(Box<[Expr; 2]>),
    /// Any one of the values, each with its positive weight. Only the chosen one is evaluated.
    Dist(Vec<(Expr, i64)>),
    Predicate(Predicate),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    Param(ParamId),
    Local(LocalId),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Negate,
    Abs,
}

impl UnaryOp {
    /// `None` on overflow.
    #[inline]
    pub fn apply(self, value: i64) -> Option<i64> {
        match self {
            Self::Not => Some(i64::from(value == 0)),
            Self::Negate => value.checked_neg(),
            Self::Abs => value.checked_abs(),
        }
    }
}

/// `Equal` and `NotEqual` take any two values of one type; `And` and `Or` short-circuit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Min,
    Max,
}

impl BinaryOp {
    /// The result on two scalars; `None` on overflow or division by zero.
    #[inline]
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        Some(match self {
            Self::Or => i64::from(left != 0 || right != 0),
            Self::And => i64::from(left != 0 && right != 0),
            Self::Equal => i64::from(left == right),
            Self::NotEqual => i64::from(left != right),
            Self::Less => i64::from(left < right),
            Self::LessOrEqual => i64::from(left <= right),
            Self::Greater => i64::from(left > right),
            Self::GreaterOrEqual => i64::from(left >= right),
            Self::Add => left.checked_add(right)?,
            Self::Subtract => left.checked_sub(right)?,
            Self::Multiply => left.checked_mul(right)?,
            Self::Divide => left.checked_div(right)?,
            Self::Remainder => (right != 0).then(|| left.wrapping_rem(right))?,
            Self::Min => left.min(right),
            Self::Max => left.max(right),
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predicate {
    InQueue(TaskId),
    Sched { task: TaskId, with: Option<TaskId> },
    SchedAll { with: Option<TaskId> },
    Running(TaskId),
    Blocked(TaskId),
    Finished(TaskId),
    Holds(TaskId, LockId),
    Locked(LockId),
    Tokens(TaskId, PortId),
    Used(ResourceId),
}

impl Expr {
    pub const fn int(value: i64, site: Site) -> Self {
        Self { kind: ExprKind::Value(value), ty: Type::Int, site }
    }

    /// The value of a constant scalar.
    pub fn constant(&self) -> Option<i64> {
        match self.kind {
            ExprKind::Value(value) => Some(value),
            _ => None,
        }
    }

    /// The values of a constant, or of a range between constants that is not empty.
    pub fn constant_range(&self) -> Option<Interval> {
        match &self.kind {
            ExprKind::Value(value) => Some(Interval::point(*value)),
            ExprKind::Range(ends) => {
                Some(Interval::new(ends[0].constant()?, ends[1].constant()?)).filter(|range| range.min <= range.max)
            }
            _ => None,
        }
    }

    /// Whether this expression or anything inside it passes the test.
    pub fn any(&self, mut test: impl FnMut(&Expr) -> bool) -> bool {
        let mut found = false;
        self.walk(&mut |part| found = found || test(part));
        found
    }

    /// Whether it holds a range or a `dist`.
    pub fn has_choice(&self) -> bool {
        self.any(|part| matches!(part.kind, ExprKind::Range(_) | ExprKind::Dist(_)))
    }

    /// Calls `visit` on this expression and on everything inside it, outermost first.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        match &self.kind {
            ExprKind::Value(_) | ExprKind::Read(_) | ExprKind::Predicate(_) => {}
            ExprKind::Array(parts) => parts.iter().for_each(|part| part.walk(visit)),
            ExprKind::Unary(_, operand) => operand.walk(visit),
            ExprKind::Index(parts) | ExprKind::Binary(_, parts) | ExprKind::Range(parts) => {
                parts.iter().for_each(|part| part.walk(visit));
            }
            ExprKind::If(parts) => parts.iter().for_each(|part| part.walk(visit)),
            ExprKind::Dist(options) => options.iter().for_each(|(value, _)| value.walk(visit)),
        }
    }
}
