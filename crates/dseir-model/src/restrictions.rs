//! What the translation to Uppaal cannot take (section 4.1.4 of the thesis, and what DSEIR has gained since).
//!
//! These rules point at a construct and say what to write instead. `uppaal_features` refuses whatever they miss.

use dseir_syntax::ast::{self, ApplicationItem, MappingItem, Member};
use dseir_syntax::{Keyword, TextRange};

use crate::lower::{Application, Design, Model};
use crate::system::{Expr, ExprKind, Pattern, Predicate};
use crate::{Code, Diagnostic, FileId, Sites, Span, rules, uppaal_features, uppaal_numbers};

/// A code, why Uppaal cannot take the construct, and what to write instead.
type Restriction = (Code, &'static str, &'static str);

const PORT_CONDITION: Restriction = (
    Code::UppaalPortCondition,
    "the translation to Uppaal only counts a port's tokens, so it cannot test a condition on them",
    "put the condition on the edges that feed this port",
);
const PORT_EXPRESSION: Restriction = (
    Code::UppaalPortExpression,
    "the translation to Uppaal copies each token into a parameter of its own, so it cannot match or unpack one",
    "bind a new parameter, and compare or index it where it is used",
);
const EDGE_DELAY: Restriction = (
    Code::UppaalEdgeDelay,
    "the translation to Uppaal has no clock for a token on its way, so it cannot delay one",
    "pass the token through a task whose load is the delay, on a resource of its own",
);
const VARYING_PRIORITY: Restriction = (
    Code::UppaalDynamicPriority,
    "Uppaal fixes the priority of each process when the system is declared, so it cannot vary",
    "write a constant, or split the task into one for each priority",
);
const DYNAMIC_POLICY: Restriction = (
    Code::UppaalDynamicPriority,
    "Uppaal fixes the priority of each process when the system is declared, so it cannot follow deadlines",
    "use `deadline_monotonic`, or `fixed` with constant priorities",
);
const GLOBAL_VARIABLE: Restriction = (
    Code::UppaalGlobalVariable,
    "in the translation to Uppaal tasks share nothing but tokens, so it cannot take a global variable",
    "make it a `const` or a variable of one task, or pass its value in tokens",
);
const STEPS: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal runs a job as one stretch of work, so it cannot take steps",
    "write a plain load, or a chain of tasks with one for each step",
);
const LOCK: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal has no locks: a job claims all that it needs at once",
    "use a store of capacity 1, which each job holds from start to end",
);
const EVENT: Restriction = (
    Code::UppaalUnsupported,
    "the translation to Uppaal cannot suspend a job, so it has no events",
    "split the task where it waits, and give the second part a port",
);
const SCHED: Restriction = (
    Code::UppaalUnsupported,
    "Uppaal cannot compute with the work that remains, which it keeps in clocks, so it cannot decide this",
    "test `inqueue` instead",
);
const TIMED_PROPERTY: Restriction = (
    Code::UppaalUnsupported,
    "a query in Uppaal cannot bound the time between two moments",
    "state it as deadlines, or leave it out of the mapping that is exported",
);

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

    fn flag_clause(&mut self, restriction: Restriction, clause: Option<&ast::Clause>) {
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
                    Member::Port(port) => self.port(port, ports.next().map_or(&[], |port| &port.pattern)),
                    Member::Edge(edge) => self.flag_clause(EDGE_DELAY, edge.delay.as_ref()),
                    Member::Steps(service, _) => self.flag(STEPS, node.range.to(*service)),
                    Member::Event(name) => self.flag(EVENT, node.range.to(*name)),
                    _ => {}
                }
            }
            self.first_sched(template.task.exprs(), &template.info.sites);
        }
    }

    fn port(&mut self, port: &ast::Port, pattern: &[Pattern]) {
        self.flag_clause(PORT_CONDITION, port.condition.as_ref());
        let is_plain = |binds: &ast::Clause| {
            binds.value.bare().kind == ast::ExprKind::Name && matches!(pattern, [Pattern::Bind(_)])
        };
        self.flag_clause(PORT_EXPRESSION, port.binds.as_ref().filter(|binds| !is_plain(binds)));
    }

    /// Once for each task or property is enough.
    fn first_sched<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, sites: &Sites) {
        let mut uses = Vec::new();
        for expr in exprs {
            expr.walk(&mut |part| {
                if let ExprKind::Predicate(Predicate::Sched { .. } | Predicate::SchedAll { .. }) = part.kind {
                    uses.extend(sites.get(part.site));
                }
            });
        }
        uses.into_iter().min().into_iter().for_each(|span| self.flag_span(SCHED, span));
    }

    fn design(&mut self, Design { mapping, syntax, .. }: &Design<'_>) {
        for node in &syntax.body.nodes {
            if let MappingItem::Scheduler(ast::Scheduler { policy: Some(policy), .. }) = &node.kind
                && matches!(policy.value.keyword, Keyword::Edf | Keyword::Llf)
            {
                self.flag(DYNAMIC_POLICY, policy.range);
            }
        }
        for (task, info) in mapping.system.tasks.iter().zip(&mapping.tasks) {
            if let Some(clause) = info.priority.filter(|_| task.priority.constant().is_none()) {
                self.flag_span(VARYING_PRIORITY, clause.span);
            }
        }
        for (property, info) in mapping.system.properties.iter().zip(&mapping.properties) {
            info.within.into_iter().for_each(|within| self.flag_span(TIMED_PROPERTY, within.span));
            self.first_sched(rules::claims(property), &info.sites);
        }
    }
}
