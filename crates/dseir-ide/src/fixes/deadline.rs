//! The least deadline that is proved to hold.

use dseir_analysis::{Answer, Outcome, Reason, Report, Verdict};
use dseir_model::Span;
use dseir_model::system::{Expr, ExprKind, Policy, Predicate, System, TaskId};

use super::trial::Bench;
use crate::wording::list;
use crate::{Edit, Fix, Units};

/// How often the deadline is raised before the task is taken to be beyond help.
const MAX_RAISES: u32 = 16;
const MAX_SCANNED: i64 = 64;

pub(super) fn least(bench: &Bench, task: TaskId) -> Option<Fix> {
    let system = &bench.mapping().system;
    let search = Search { bench, task, steers: deadlines_steer(system) };
    let written = system.tasks[task].deadline.as_ref().and_then(Expr::constant).unwrap_or(-1);
    let (deadline, report) = match search.worst_response()? {
        // The runs stay as they are, so the least deadline is the worst response.
        (_, Some(bound)) if !search.steers => (bound, search.cure(bound)?),
        // A late task may lack a bound only because a method gave up at its deadline.
        (seen, None) if !search.steers => search.raise(seen.saturating_sub(1).max(written), seen)?,
        (seen, _) => search.steer(written, seen)?,
    };
    Some(Fix { title: search.title(deadline, &report), edits: vec![search.edit(deadline)] })
}

/// Whether a deadline can change what happens in a run.
fn deadlines_steer(system: &System) -> bool {
    system.tasks.iter().any(|task| {
        let mut steers = matches!(task.policy, Policy::Edf | Policy::Llf | Policy::DeadlineMonotonic);
        for expr in task.exprs() {
            expr.walk(&mut |part| {
                steers |=
                    matches!(part.kind, ExprKind::Predicate(Predicate::Sched { .. } | Predicate::SchedAll { .. }));
            });
        }
        steers
    })
}

fn exact_worst(answer: &Answer) -> Option<i64> {
    answer.worst_bound.filter(|_| answer.worst_bound == answer.worst_seen)
}

struct Search<'a> {
    bench: &'a Bench<'a>,
    task: TaskId,
    steers: bool,
}

impl Search<'_> {
    /// The worst response seen and its bound, as close as time allows; `None` if more time would give no bound either.
    fn worst_response(&self) -> Option<(i64, Option<i64>)> {
        let checked = &self.bench.checked.report;
        let known = &checked.tasks[self.task];
        if exact_worst(known).is_some() || (self.steers && known.worst_bound.is_some()) {
            return Some((known.worst_seen.unwrap_or(0), known.worst_bound));
        }
        if known.worst_bound.is_none() && checked.reason == Some(Reason::BacklogGrows(self.task)) {
            return None;
        }
        let report = self.bench.try_edits(&[], true)?;
        let exact = &report.tasks[self.task];
        let bound = exact.worst_bound.into_iter().chain(known.worst_bound).min();
        let was_cut_short = matches!(report.reason, Some(Reason::Timeout | Reason::Memory));
        (bound.is_some() || was_cut_short).then(|| (exact.worst_seen.max(known.worst_seen).unwrap_or(0), bound))
    }

    /// Where deadlines steer, a longer one need not be easier to meet, so the nearest values are each tried.
    fn steer(&self, written: i64, seen: i64) -> Option<(i64, Report)> {
        let raised = self.raise(written, seen);
        let nearest = written.saturating_add(1)..written.saturating_add(MAX_SCANNED + 1);
        let mut lower = match &raised {
            Some((deadline, _)) if *deadline > nearest.end => return raised,
            Some((deadline, _)) => nearest.start..*deadline,
            None => nearest,
        };
        lower.find_map(|deadline| Some((deadline, self.cure(deadline)?))).or(raised)
    }

    /// Raises the deadline to the response that it leads to until it holds, then bisects the last step.
    fn raise(&self, too_short: i64, seen: i64) -> Option<(i64, Report)> {
        let (mut fails, mut deadline) = (too_short, seen.max(too_short.checked_add(1)?));
        for raise in 0..MAX_RAISES {
            let report = self.bench.try_edits(&[self.edit(deadline)], false)?;
            if self.is_cured(&report) {
                return Some(self.bisect(fails, (deadline, report)));
            }
            // At fine ticks the response can creep up with the deadline, so the distance soon doubles.
            let stride = if raise < 3 { 1 } else { deadline.saturating_sub(too_short) };
            let seen = report.tasks[self.task].worst_seen.unwrap_or(0);
            (fails, deadline) = (deadline, seen.max(deadline.checked_add(stride)?));
        }
        None
    }

    fn bisect(&self, mut fails: i64, mut best: (i64, Report)) -> (i64, Report) {
        while best.0.abs_diff(fails) > 1 {
            let middle = fails.midpoint(best.0);
            match self.cure(middle) {
                Some(report) => best = (middle, report),
                None => fails = middle,
            }
        }
        best
    }

    fn cure(&self, deadline: i64) -> Option<Report> {
        self.bench.try_edits(&[self.edit(deadline)], false).filter(|report| self.is_cured(report))
    }

    fn is_cured(&self, report: &Report) -> bool {
        report.tasks[self.task].outcome == Outcome::Holds && self.bench.keeps_what_held(report)
    }

    /// The units that the deadline, or the timer that implies it, is written in.
    fn units(&self) -> Units {
        let (info, units) = (&self.bench.mapping().tasks[self.task], self.bench.checked.units);
        info.deadline.or(info.timer).map_or(units, |clause| units.like(self.bench.model.compiled().text(clause.value)))
    }

    fn edit(&self, deadline: i64) -> Edit {
        let (mapping, text) = (self.bench.mapping(), self.bench.text());
        let (info, value) = (&mapping.tasks[self.task], self.units().literal(deadline));
        // Both a `map` line and a mapping end in one ASCII character.
        let before_last = |span: Span| Span { start: span.end - 1, end: span.end - 1, ..span };
        if let Some(clause) = info.deadline {
            // In `deadline(6)` nothing parts the keyword from its value.
            let touches = text[..clause.value.start as usize].ends_with(char::is_alphabetic);
            let goes_on = text[clause.value.end as usize..].starts_with(char::is_alphabetic);
            let space = |needed| if needed { " " } else { "" };
            Edit { span: clause.value, text: format!("{}{value}{}", space(touches), space(goes_on)) }
        } else if let Some(line) = info.map {
            Edit { span: before_last(line), text: format!(" deadline {value}") }
        } else {
            let span = before_last(mapping.span);
            let line = format!("map {} deadline {value};", info.name);
            let body = &text[mapping.span.start as usize..span.start as usize];
            Edit { span, text: as_last_line(body, &line) }
        }
    }

    fn title(&self, deadline: i64, report: &Report) -> String {
        let (mapping, units) = (self.bench.mapping(), self.bench.checked.units);
        let (before, after) = (&self.bench.checked.report.tasks[self.task], &report.tasks[self.task]);
        let worst = match exact_worst(after).or(exact_worst(before).filter(|_| !self.steers)) {
            Some(worst) => units.time(worst),
            None => format!("at most {}", units.time(after.worst_bound.unwrap_or(deadline))),
        };
        let late = mapping.tasks.iter().zip(&report.tasks).filter(|(_, answer)| answer.outcome == Outcome::Fails);
        let rest = match (report.verdict, list(late.map(|(info, _)| &info.name))) {
            (Verdict::Schedulable, _) => format!("{} becomes schedulable", mapping.name),
            (Verdict::Unschedulable, late) if !late.is_empty() => format!("{late} can still be late"),
            (Verdict::Unschedulable, _) => format!("{} stays unschedulable", mapping.name),
            (Verdict::Inconclusive, _) => format!("the rest of {} is undecided", mapping.name),
        };
        let name = &mapping.tasks[self.task].name;
        format!("Set the deadline of {name} to {}: worst response {worst}, {rest}", units.time(deadline))
    }
}

/// What to insert after `body`, a block without its closing brace, to give it one more line in its own layout.
fn as_last_line(body: &str, line: &str) -> String {
    let is_blank = |c: char| c.is_whitespace() && !matches!(c, '\n' | '\r');
    let before_brace = body.trim_end_matches(is_blank);
    let Some(line_break) = ["\r\n", "\n", "\r"].into_iter().find(|end| before_brace.ends_with(end)) else {
        return format!("{line} ");
    };
    let brace_indent = &body[before_brace.len()..];
    let previous = before_brace.trim_end().rsplit(['\n', '\r']).next().unwrap_or_default();
    let indent = &previous[..previous.len() - previous.trim_start().len()];
    let deeper = indent.strip_prefix(brace_indent).filter(|deeper| !deeper.is_empty()).unwrap_or("  ");
    format!("{deeper}{line}{line_break}{brace_indent}")
}
