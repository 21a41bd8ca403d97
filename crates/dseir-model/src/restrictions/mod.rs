//! What the translation to Uppaal cannot take (section 4.1.4 of the thesis, and what DSEIR has gained since).
//!
//! These rules point at a construct and say what to write instead. `uppaal_features` refuses whatever they miss.

mod reasons;

use dseir_syntax::ast::{self, ApplicationItem, MappingItem, Member};
use dseir_syntax::{Keyword, TextRange};

use self::reasons::*;
use crate::lower::{Application, Design, Model};
use crate::system::{Expr, ExprKind, Pattern, Port, Predicate, Property};
use crate::{Diagnostic, FileId, Sites, Span, rules, uppaal_features, uppaal_numbers};

/// For a model without errors. Returns, for each design, those of the diagnostics that stand in its way.
pub(crate) fn run(model: &Model<'_>, found: &mut Vec<Diagnostic>) -> Vec<Vec<Diagnostic>> {
    let mut of_applications = vec![Vec::new(); model.applications.len()];
    for (index, application) in model.applications.iter().enumerate() {
        if application.file == FileId::ROOT || model.designs.iter().any(|design| design.application == index) {
            Finder { file: application.file, found: &mut of_applications[index] }.application(application);
            found.extend_from_slice(&of_applications[index]);
        }
    }
    let of_design = |design: &Design<'_>| {
        let mut own = Vec::new();
        Finder { file: FileId::ROOT, found: &mut own }.design(design);
        uppaal_numbers::run(&design.mapping, &mut own);
        let is_refused = !own.is_empty() || !of_applications[design.application].is_empty();
        own.extend(uppaal_features::refusals(&design.mapping, is_refused));
        found.extend_from_slice(&own);
        [of_applications[design.application].as_slice(), &own].concat()
    };
    model.designs.iter().map(of_design).collect()
}

struct Finder<'f> {
    file: FileId,
    found: &'f mut Vec<Diagnostic>,
}

impl Finder<'_> {
    fn flag_span(&mut self, (code, message, hint): Restriction, span: Span) {
        self.found.push(Diagnostic::new(code, span, message).with_hint(hint));
    }

    fn flag(&mut self, restriction: Restriction, range: TextRange) {
        self.flag_span(restriction, Span::new(self.file, range));
    }

    fn flag_clause<T>(&mut self, restriction: Restriction, clause: Option<&ast::Clause<T>>) {
        clause.into_iter().for_each(|clause| self.flag(restriction, clause.range));
    }

    fn application(&mut self, application: &Application<'_>) {
        for node in &application.syntax.nodes {
            match &node.kind {
                ApplicationItem::Var(var) => self.flag(GLOBAL_VARIABLE, node.range.to(var.name)),
                ApplicationItem::Lock(name) => self.flag(LOCK, node.range.to(*name)),
                ApplicationItem::Task(_) => {}
            }
        }
        for template in &application.tasks {
            let mut ports = template.task.ports.iter();
            for node in &template.syntax.body.nodes {
                match &node.kind {
                    Member::Port(port) => self.port(port, ports.next()),
                    Member::Edge(edge) => {
                        self.flag_clause(EDGE_DELAY, edge.delay.as_ref());
                        self.flag_clause(MESSAGE_COUNT, edge.count.as_ref());
                    }
                    Member::Steps(service, _) => self.flag(STEPS, node.range.to(*service)),
                    Member::Event(name) => self.flag(EVENT, node.range.to(*name)),
                    _ => {}
                }
            }
            self.first_predicates(template.task.exprs(), &template.info.sites);
        }
    }

    fn port(&mut self, port: &ast::Port, lowered: Option<&Port>) {
        let (pattern, takes) = lowered.map_or((&[][..], 1), |port| (&port.pattern, port.takes));
        self.flag_clause(TAKES, port.takes.as_ref().filter(|_| takes > 1));
        self.flag_clause(PORT_CONDITION, port.condition.as_ref());
        let is_plain = |binds: &ast::Clause| {
            binds.value.bare().kind == ast::ExprKind::Name && matches!(pattern, [Pattern::Bind(_)])
        };
        self.flag_clause(PORT_EXPRESSION, port.binds.as_ref().filter(|binds| !is_plain(binds)));
    }

    /// Once for each task or property is enough.
    fn first_predicates<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, sites: &Sites) {
        let (mut scheds, mut useds) = (Vec::new(), Vec::new());
        for expr in exprs {
            expr.walk(&mut |part| match part.kind {
                ExprKind::Predicate(Predicate::Sched { .. } | Predicate::SchedAll { .. }) => {
                    scheds.extend(sites.get(part.site))
                }
                ExprKind::Predicate(Predicate::Used(_)) => useds.extend(sites.get(part.site)),
                _ => {}
            });
        }
        for (restriction, uses) in [(SCHED, scheds), (USED, useds)] {
            uses.into_iter().min().into_iter().for_each(|span| self.flag_span(restriction, span));
        }
    }

    fn scheduler(&mut self, scheduler: &ast::Scheduler) {
        let is_dynamic = |policy: &&ast::Clause<ast::Word>| matches!(policy.value.keyword, Keyword::Edf | Keyword::Llf);
        self.flag_clause(DYNAMIC_POLICY, scheduler.policy.as_ref().filter(is_dynamic));
        self.flag_clause(CLOCK, scheduler.clock.as_ref());
        self.flag_clause(SLICE, scheduler.slice.as_deref());
        self.flag_clause(WINDOWS, scheduler.windows.as_deref());
    }

    fn design(&mut self, Design { mapping, syntax, .. }: &Design<'_>) {
        for node in &syntax.body.nodes {
            match &node.kind {
                MappingItem::Scheduler(scheduler) => self.scheduler(scheduler),
                MappingItem::Map(map) => {
                    self.flag_clause(FROM_ARRIVAL, map.from_arrival.as_ref());
                    map.logical_execution_time.into_iter().for_each(|word| self.flag(LET, word.range));
                }
                MappingItem::Protocol(_) | MappingItem::Property(_) => {}
            }
        }
        for (task, info) in mapping.system.tasks.iter().zip(&mapping.tasks) {
            if let Some(clause) = info.priority.filter(|_| task.priority.constant().is_none()) {
                self.flag_span(VARYING_PRIORITY, clause.span);
            }
        }
        for (property, info) in mapping.system.properties.iter().zip(&mapping.properties) {
            match (property, info.within) {
                (Property::Chain(_) | Property::Throughput { .. }, _) | (Property::Latency { .. }, None) => {
                    self.flag_span(MEASURED_PROPERTY, info.span);
                }
                (_, within) => within.into_iter().for_each(|within| self.flag_span(TIMED_PROPERTY, within.span)),
            }
            self.first_predicates(rules::claims(property), &info.sites);
        }
    }
}
