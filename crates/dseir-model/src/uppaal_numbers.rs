//! Finds the numbers and choices of a design that Uppaal's integers, clocks and selections cannot hold.

use crate::limits::{UPPAAL_CHOICES, UPPAAL_INTEGER, UPPAAL_JITTER_GAPS, UPPAAL_TICKS};
use crate::system::{Arrivals, Expr, ExprKind, Task, Work};
use crate::{Code, Diagnostic, Mapping, Sites, Span, TaskInfo, rules};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Excess {
    Time,
    Integer,
    Jitter,
    VaryingRange,
    WideRange,
}

impl Excess {
    fn at(self, span: Span) -> Diagnostic {
        let (message, hint) = match self {
            Self::Time => (
                format!("a clock in Uppaal counts at most {UPPAAL_TICKS} ticks, and this takes more"),
                "use a longer `tick`",
            ),
            Self::Integer => (
                format!("an integer in Uppaal is at most {UPPAAL_INTEGER} in size, and a number here is larger"),
                "count in a larger unit",
            ),
            Self::Jitter => (
                format!("the translation to Uppaal has clocks for a jitter of at most {UPPAAL_JITTER_GAPS} periods"),
                "shorten the jitter",
            ),
            Self::VaryingRange => (
                "Uppaal chooses a value only from a constant range that is not empty".to_owned(),
                "choose from a constant range, and add to the result or limit it with `min`",
            ),
            Self::WideRange => (
                format!("Uppaal makes an edge for each value of this range, and it has more than {UPPAAL_CHOICES}"),
                "narrow the range, or list the values that matter with `dist`",
            ),
        };
        Diagnostic::new(Code::UppaalUnsupported, span, message).with_hint(hint)
    }
}

pub(crate) fn run(mapping: &Mapping, found: &mut Vec<Diagnostic>) {
    // A task with steps is refused for those.
    for (task, info) in mapping.system.tasks.iter().zip(&mapping.tasks).filter(|(task, _)| task.steps().is_empty()) {
        let mut finder = Finder { sites: &info.sites, fallback: info.name_span, found: Vec::new() };
        finder.timer(task, info);
        finder.task(mapping, task, info);
        finder.report(found);
    }
    for (property, info) in mapping.system.properties.iter().zip(&mapping.properties) {
        let mut finder = Finder { sites: &info.sites, fallback: info.span, found: Vec::new() };
        rules::claims(property).for_each(|claim| finder.value(claim));
        finder.report(found);
    }
}

struct Finder<'a> {
    sites: &'a Sites,
    fallback: Span,
    found: Vec<(Excess, Span)>,
}

impl Finder<'_> {
    /// Once for each kind is enough.
    fn report(mut self, found: &mut Vec<Diagnostic>) {
        self.found.sort_unstable();
        self.found.dedup_by_key(|(excess, _)| *excess);
        found.extend(self.found.into_iter().map(|(excess, span)| excess.at(span)));
    }

    fn flag(&mut self, excess: Excess, expr: &Expr) {
        self.found.push((excess, self.sites.get(expr.site).unwrap_or(self.fallback)));
    }

    fn integer(&mut self, value: Option<i64>, span: Span) {
        self.found.extend((value > Some(UPPAAL_INTEGER)).then_some((Excess::Integer, span)));
    }

    fn timer(&mut self, task: &Task, info: &TaskInfo) {
        let span = info.timer.map_or(info.name_span, |clause| clause.span);
        let longest = task.timer.as_ref().map(|timer| match timer.arrivals {
            Arrivals::Periodic(gap) => gap.max.max(timer.jitter),
            Arrivals::Sporadic(gap) => gap.max(timer.jitter),
            Arrivals::Once => timer.jitter,
        });
        if longest.max(task.separation) > Some(UPPAAL_TICKS) {
            self.found.push((Excess::Time, span));
        }
        if let (Some(timer), Some(gap)) = (&task.timer, rules::least_period(task))
            && timer.jitter > gap.saturating_mul(UPPAAL_JITTER_GAPS)
        {
            self.found.push((Excess::Jitter, span));
        }
    }

    fn task(&mut self, mapping: &Mapping, task: &Task, info: &TaskInfo) {
        // Priorities are exported as ranks, and a delay is refused whatever its length.
        let mut done: Vec<&Expr> = task.edges.iter().filter_map(|edge| edge.delay.as_ref()).collect();
        done.push(&task.priority);
        if let Some(timer) = &task.timer {
            self.duration(&timer.offset, 1);
            done.push(&timer.offset);
        }
        if let Some(deadline) = &task.deadline
            && let Some(ticks) = deadline.constant()
        {
            self.found.extend((ticks > UPPAAL_TICKS).then_some((Excess::Time, info.deadline_span())));
            done.push(deadline);
        }
        for load in &task.loads {
            let (resource, span) =
                (mapping.system.resources[load.resource], mapping.resources[load.resource].name_span);
            self.integer(Some(resource.capacity.max(resource.time.max)), span);
            self.integer(load.amount, info.map.unwrap_or(span));
            if let (Work::Plain(amount), false) = (&load.work, resource.is_store()) {
                self.duration(amount, resource.time.max);
                done.push(amount);
            }
        }
        task.ports.iter().zip(&info.ports).for_each(|(port, named)| self.integer(port.capacity, named.name_span));
        let rest = task.exprs().into_iter().filter(|&expr| !done.iter().any(|&other| std::ptr::eq(expr, other)));
        rest.for_each(|expr| self.value(expr));
    }

    /// A clock makes the choice within a range here, so its ends may be anything.
    fn duration(&mut self, expr: &Expr, ticks_each: i64) {
        match &expr.kind {
            ExprKind::If(parts) => {
                self.value(&parts[0]);
                parts[1..].iter().for_each(|branch| self.duration(branch, ticks_each));
            }
            ExprKind::Dist(options) => options.iter().for_each(|(option, _)| self.duration(option, ticks_each)),
            ExprKind::Range(ends) => ends.iter().for_each(|end| self.ticks(end, ticks_each)),
            _ => self.ticks(expr, ticks_each),
        }
    }

    fn ticks(&mut self, expr: &Expr, ticks_each: i64) {
        match expr.constant() {
            Some(units) if units.saturating_mul(ticks_each) > UPPAAL_TICKS => self.flag(Excess::Time, expr),
            _ => self.value(expr),
        }
    }

    fn value(&mut self, expr: &Expr) {
        expr.walk(&mut |part| match (&part.kind, part.constant_range()) {
            (ExprKind::Value(value), _) if value.unsigned_abs() > UPPAAL_INTEGER.unsigned_abs() => {
                self.flag(Excess::Integer, part);
            }
            (ExprKind::Range(_), None) => self.flag(Excess::VaryingRange, part),
            (ExprKind::Range(_), Some(range)) if range.max.saturating_sub(range.min) >= UPPAAL_CHOICES => {
                self.flag(Excess::WideRange, part);
            }
            _ => {}
        });
    }
}
