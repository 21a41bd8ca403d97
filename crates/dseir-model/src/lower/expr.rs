//! Resolves, types and folds expressions.

use dseir_syntax::ast::{self, ExprKind as Syntax};
use dseir_syntax::{Sign, TextRange};

use super::constants::Constants;
use super::platform::Platform;
use super::position::Position;
use super::scope::{ApplicationScope, TaskScope};
use super::{Context, fold};
use crate::system::{BinaryOp, Expr, ExprKind, Interval, Place, Site, Type, UnaryOp};
use crate::{Access, Code, Diagnostic, Sites, limits, lints};

/// Lowers the expressions of one owner: a task, a property or a declaration outside them.
pub(super) struct Lowerer<'c, 'a> {
    pub(super) cx: &'c mut Context<'a>,
    constants: &'c Constants<'a>,
    pub(super) application: Option<&'c ApplicationScope<'a>>,
    pub(super) task: Option<&'c TaskScope<'a>>,
    /// For `used`. `None` outside properties, and where the mapping names no platform that exists.
    pub(super) platform: Option<&'c Platform<'a>>,
    pub(super) sites: Sites,
    pub(super) position: Position,
}

pub(super) enum Meaning<'c> {
    Constant(&'c Expr),
    Variable(Place, Type),
}

pub(super) fn describe(ty: Type) -> String {
    match ty {
        Type::Int => "an `int`".to_owned(),
        Type::Bool => "a `bool`".to_owned(),
        Type::Array(length) => format!("an `int[{length}]`"),
    }
}

impl<'c, 'a> Lowerer<'c, 'a> {
    pub(super) fn new(cx: &'c mut Context<'a>, constants: &'c Constants<'a>) -> Self {
        Self {
            cx,
            constants,
            application: None,
            task: None,
            platform: None,
            sites: Sites::default(),
            position: Position::PROPERTY,
        }
    }

    pub(super) fn within(self, application: &'c ApplicationScope<'a>, task: Option<&'c TaskScope<'a>>) -> Self {
        Self { application: Some(application), task, ..self }
    }

    pub(super) fn on(self, platform: Option<&'c Platform<'a>>) -> Self {
        Self { platform, ..self }
    }

    pub(super) fn expr(&mut self, syntax: &ast::Expr, ty: Option<Type>, position: Position) -> Option<Expr> {
        self.position = position;
        self.typed(syntax, ty)
    }

    /// As `expr`, with a stand-in for what is broken.
    pub(super) fn lower(&mut self, syntax: &ast::Expr, ty: Option<Type>, position: Position) -> Expr {
        self.expr(syntax, ty, position).unwrap_or(Expr::int(0, Site(0)))
    }

    pub(super) fn int(&mut self, syntax: &ast::Expr, position: Position) -> Expr {
        self.lower(syntax, Some(Type::Int), position)
    }

    pub(super) fn condition(&mut self, syntax: &ast::Expr, position: Position) -> Expr {
        self.lower(syntax, Some(Type::Bool), position)
    }

    /// An integer that is not written, but follows from what is at `span`.
    pub(super) fn implied(&mut self, value: i64, span: crate::Span) -> Expr {
        Expr::int(value, self.sites.add(span))
    }

    /// An expression whose evaluation cannot be left to a run. It keeps no site.
    pub(super) fn evaluated(&mut self, syntax: &ast::Expr, ty: Option<Type>, position: Position) -> Option<Expr> {
        let (mark, outer) = (self.sites.0.len(), self.position);
        let value = self.expr(syntax, ty, position).and_then(|value| self.require_value(value));
        self.sites.0.truncate(mark);
        self.position = outer;
        value
    }

    /// Refuses `expr` if an operation on constants in it fails.
    pub(super) fn require_value(&mut self, expr: Expr) -> Option<Expr> {
        let Some((site, cause)) = fold::failure(&expr) else { return Some(expr) };
        let diagnostic = Diagnostic::new(Code::InvalidValue, self.sites.get(site).unwrap_or_default(), cause);
        self.cx.report(diagnostic.with_hint(format!("{} needs a value before any run", self.position.what)));
        None
    }

    pub(super) fn constant(&mut self, syntax: &ast::Expr, ty: Option<Type>, what: &'static str) -> Option<Expr> {
        self.evaluated(syntax, ty, Position::constant(what))
    }

    /// A constant integer that is at least `least`.
    pub(super) fn count(&mut self, syntax: &ast::Expr, least: i64, what: &'static str) -> Option<i64> {
        let value = self.constant(syntax, Some(Type::Int), what)?.constant()?;
        self.at_least(syntax, value, least, what).then_some(value)
    }

    /// One constant integer or a range of them, each at least `least`.
    pub(super) fn interval(&mut self, syntax: &ast::Expr, least: i64, what: &'static str) -> Option<Interval> {
        let Some(range) = self.evaluated(syntax, Some(Type::Int), Position::initial(what))?.constant_range() else {
            let message = format!("{what} is one value, or one range that is not empty");
            return self.cx.refuse(Code::InvalidValue, syntax.range, message, "write `10`, or `9..11`");
        };
        self.at_least(syntax, range.min, least, what).then_some(range)
    }

    fn at_least(&mut self, syntax: &ast::Expr, value: i64, least: i64, what: &str) -> bool {
        if value < least {
            let message = format!("{what} must be at least {least}, but this is {value}");
            self.cx.error(Code::InvalidValue, syntax.range, message, format!("make it {least} or more"));
        }
        value >= least
    }

    pub(super) fn ty(&mut self, syntax: &ast::Node<ast::Type>) -> Option<Type> {
        match &syntax.kind {
            ast::Type::Int => Some(Type::Int),
            ast::Type::Bool => Some(Type::Bool),
            ast::Type::Array(length) => {
                let count = self.count(length, 1, "the length of an array")?;
                self.array_type(usize::try_from(count).unwrap_or(usize::MAX), length.range)
            }
        }
    }

    pub(super) fn array_type(&mut self, length: usize, range: TextRange) -> Option<Type> {
        if length > limits::ARRAY_LENGTH {
            let message = format!("an array has at most {} elements", limits::ARRAY_LENGTH);
            return self.cx.refuse(Code::LimitExceeded, range, message, "keep only what bears on timing");
        }
        Some(Type::Array(length as u32))
    }

    /// An expression inside the one in hand, which must have the type `ty` if that is known.
    pub(super) fn typed(&mut self, syntax: &ast::Expr, ty: Option<Type>) -> Option<Expr> {
        let expr = self.any(syntax)?;
        let Some(wanted) = ty.filter(|&wanted| wanted != expr.ty) else { return Some(expr) };
        let hint = match (wanted, expr.ty) {
            (Type::Bool, Type::Int) => "compare it, as in `n != 0`",
            (Type::Int, Type::Bool) => "convert it, as in `if p then 1 else 0`",
            (Type::Array(_), Type::Array(_)) => "the lengths must match",
            (_, Type::Array(_)) => "take one element, as in `a[0]`",
            _ => "an array is written `[1, 2]`",
        };
        let message = format!("expected {}, but this is {}", describe(wanted), describe(expr.ty));
        self.cx.refuse(Code::TypeMismatch, syntax.range, message, hint)
    }

    /// Two parts, both of which are looked at even if the first is broken. The second has the type of the first.
    pub(super) fn pair(&mut self, parts: [&ast::Expr; 2], ty: Option<Type>) -> Option<Box<[Expr; 2]>> {
        let left = self.typed(parts[0], ty);
        let right = self.typed(parts[1], ty.or(left.as_ref().map(|left| left.ty)));
        Some(Box::new([left?, right?]))
    }

    /// A constant takes one site however it is spelt, so that spelling does not show in a system.
    fn any(&mut self, syntax: &ast::Expr) -> Option<Expr> {
        let (syntax, mark) = (syntax.bare(), self.sites.0.len());
        let (kind, ty) = self.operation(syntax)?;
        let mut kind = fold::value(&kind).map_or(kind, ExprKind::Value);
        if fold::is_constant(&kind) {
            self.sites.0.truncate(mark);
            if let ExprKind::Array(elements) = &mut kind {
                elements.iter_mut().for_each(|element| element.site = Site::new(mark));
            }
        }
        Some(Expr { kind, ty, site: self.sites.add(self.cx.span(syntax.range)) })
    }

    fn operation(&mut self, syntax: &ast::Expr) -> Option<(ExprKind, Type)> {
        let int = |value: i64| (ExprKind::Value(value), Type::Int);
        match &syntax.kind {
            Syntax::Int => self.integer(syntax.range, 1).map(int),
            Syntax::Unary(Sign::Minus, digits) if digits.kind == Syntax::Int => self.integer(digits.range, -1).map(int),
            Syntax::Duration => self.cx.ticks(syntax.range).map(int),
            Syntax::Bool(value) => Some((ExprKind::Value(i64::from(*value)), Type::Bool)),
            Syntax::Name => self.read(syntax.range),
            Syntax::Port(..) => self.cx.refuse(
                Code::TypeMismatch,
                syntax.range,
                "a port is not a value",
                "count it with `tokens(T.port)`",
            ),
            Syntax::Paren(inner) => self.operation(inner),
            Syntax::Array(elements) => {
                let ty = self.array_type(elements.len(), syntax.range)?;
                let elements: Vec<_> = elements.iter().map(|element| self.typed(element, Some(Type::Int))).collect();
                Some((ExprKind::Array(elements.into_iter().collect::<Option<_>>()?), ty))
            }
            Syntax::Index(parts) => self.index(parts),
            Syntax::Unary(sign, operand) => {
                let (op, ty) =
                    if *sign == Sign::Not { (UnaryOp::Not, Type::Bool) } else { (UnaryOp::Negate, Type::Int) };
                Some((ExprKind::Unary(op, Box::new(self.typed(operand, Some(ty))?)), ty))
            }
            Syntax::Binary(Sign::DotDot, ends) => {
                self.allow_choice(syntax.range)?;
                self.cx.diagnostics.extend(lints::mixed_units(self.cx.file, self.cx.source, ends));
                Some((ExprKind::Range(self.pair(ends.each_ref(), Some(Type::Int))?), Type::Int))
            }
            Syntax::Binary(sign, parts) => {
                let (op, operands, result) = binary(*sign);
                Some((ExprKind::Binary(op, self.pair(parts.each_ref(), operands)?), result))
            }
            Syntax::If(parts) => self.branch(parts),
            Syntax::Call(name, arguments) => self.call(*name, arguments, syntax.range),
            Syntax::Dist(options) => self.dist(options, syntax.range),
        }
    }

    fn integer(&mut self, digits: TextRange, sign: i128) -> Option<i64> {
        let text = self.cx.text(digits);
        if text.contains('.') {
            return self.cx.fail();
        }
        text.parse::<i128>().ok().and_then(|value| i64::try_from(sign * value).ok()).or_else(|| {
            let hint = format!("the largest integer is {}", i64::MAX);
            self.cx.refuse(Code::InvalidValue, digits, "this number does not fit in 64 bits", hint)
        })
    }

    /// What a name in an expression stands for.
    pub(super) fn lookup(&mut self, name: ast::Name, access: Access) -> Option<Meaning<'c>> {
        let text = self.cx.text(name);
        let scopes = [self.task.map(|task| &task.variables), self.application.map(|application| &application.globals)];
        let scopes = scopes.into_iter().flatten();
        if let Some((symbol, (place, ty))) = scopes.clone().find_map(|scope| scope.get(text)) {
            self.cx.refer(name, symbol, access);
            return ty.map(|ty| Meaning::Variable(place, ty)).or_else(|| self.cx.fail());
        }
        let constants = self.constants;
        if let Some((symbol, index)) = constants.names.get(text) {
            self.cx.refer(name, symbol, access);
            return constants.values[index].as_ref().map(Meaning::Constant).or_else(|| self.cx.fail());
        }
        if constants.names.damaged || scopes.clone().any(|scope| scope.damaged) {
            return self.cx.fail();
        }
        let (noun, hint) = match (self.task, self.application) {
            _ if !self.position.variables => ("constant", "declare it with `const`"),
            (Some(_), _) => ("variable, parameter or constant", "declare it with `var` or `const`, or as a parameter"),
            (None, _) => ("global variable or constant", "a task's own variables are not seen from here"),
        };
        let diagnostic = Diagnostic::new(Code::UnknownName, self.cx.span(name), format!("there is no {noun} `{text}`"));
        let known = scopes.flat_map(|scope| scope.names()).chain(constants.names.names()).chain(["true", "false"]);
        self.cx.report_misspelt(diagnostic, name, known, hint);
        None
    }

    fn read(&mut self, name: ast::Name) -> Option<(ExprKind, Type)> {
        match self.lookup(name, Access::Use)? {
            Meaning::Constant(value) => Some((value.kind.clone(), value.ty)),
            Meaning::Variable(place, ty) if self.position.variables => Some((ExprKind::Read(place), ty)),
            Meaning::Variable(..) => {
                let message =
                    format!("{} may name only constants, and `{}` is not one", self.position.what, self.cx.text(name));
                self.cx.refuse(Code::NotConstant, name, message, "write a value or a `const` here")
            }
        }
    }

    pub(super) fn require_array(&mut self, ty: Type, range: TextRange) -> Option<()> {
        if matches!(ty, Type::Array(_)) {
            return Some(());
        }
        let message = format!("only an array has elements, but this is {}", describe(ty));
        self.cx.refuse(Code::TypeMismatch, range, message, "remove the index")
    }

    fn index(&mut self, [array, index]: &[ast::Expr; 2]) -> Option<(ExprKind, Type)> {
        let index = self.typed(index, Some(Type::Int));
        if let Some(element) = index.as_ref().and_then(|index| self.table_entry(array.bare(), index.constant()?)) {
            return Some((ExprKind::Value(element), Type::Int));
        }
        let elements = self.any(array)?;
        self.require_array(elements.ty, array.range)?;
        Some((ExprKind::Index(Box::new([elements, index?])), Type::Int))
    }

    /// Looks into a constant array without copying it, since every task may have its entry in one.
    fn table_entry(&mut self, array: &ast::Expr, index: i64) -> Option<i64> {
        let (symbol, constant) = self.constants.names.get(self.cx.text(array.range))?;
        let ExprKind::Array(elements) = &self.constants.values[constant].as_ref()?.kind else { return None };
        let element = elements.get(usize::try_from(index).ok()?)?.constant()?;
        self.cx.refer(array.range, symbol, Access::Use);
        Some(element)
    }

    fn branch(&mut self, [condition, then, otherwise]: &[ast::Expr; 3]) -> Option<(ExprKind, Type)> {
        let condition = self.typed(condition, Some(Type::Bool));
        let [then, otherwise] = *self.pair([then, otherwise], None)?;
        let (condition, ty) = (condition?, then.ty);
        Some(match condition.constant() {
            Some(0) => (otherwise.kind, ty),
            Some(_) => (then.kind, ty),
            None => (ExprKind::If(Box::new([condition, then, otherwise])), ty),
        })
    }

    fn dist(&mut self, options: &[[ast::Expr; 2]], range: TextRange) -> Option<(ExprKind, Type)> {
        self.allow_choice(range)?;
        let mut ty = None;
        let mut lowered = Vec::with_capacity(options.len());
        for [value, weight] in options {
            let value = self.typed(value, ty);
            ty = ty.or(value.as_ref().map(|value| value.ty));
            lowered.push(value.zip(self.count(weight, 1, "a weight")));
        }
        Some((ExprKind::Dist(lowered.into_iter().collect::<Option<_>>()?), ty?))
    }

    fn allow_choice(&mut self, range: TextRange) -> Option<()> {
        if self.position.choices {
            return Some(());
        }
        let hint = match self.position.variables {
            true => "make the choice earlier, into a variable or a token, and name that here",
            false => "write one value",
        };
        self.cx.refuse(Code::MisplacedChoice, range, format!("{} cannot hold a choice", self.position.what), hint)
    }
}

/// The operation, the type of its operands (`None` for any one type) and that of its result.
fn binary(sign: Sign) -> (BinaryOp, Option<Type>, Type) {
    let logic = |op| (op, Some(Type::Bool), Type::Bool);
    let order = |op| (op, Some(Type::Int), Type::Bool);
    let arithmetic = |op| (op, Some(Type::Int), Type::Int);
    match sign {
        Sign::Or => logic(BinaryOp::Or),
        Sign::And => logic(BinaryOp::And),
        Sign::Equal => (BinaryOp::Equal, None, Type::Bool),
        Sign::NotEqual => (BinaryOp::NotEqual, None, Type::Bool),
        Sign::Less => order(BinaryOp::Less),
        Sign::LessOrEqual => order(BinaryOp::LessOrEqual),
        Sign::Greater => order(BinaryOp::Greater),
        Sign::GreaterOrEqual => order(BinaryOp::GreaterOrEqual),
        Sign::Plus => arithmetic(BinaryOp::Add),
        Sign::Minus => arithmetic(BinaryOp::Subtract),
        Sign::Star => arithmetic(BinaryOp::Multiply),
        Sign::Slash => arithmetic(BinaryOp::Divide),
        Sign::Percent => arithmetic(BinaryOp::Remainder),
        _ => unreachable!("the grammar has no other infix operator"),
    }
}
