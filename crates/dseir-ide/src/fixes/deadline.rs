//! The least deadline that is proved to hold.

use dseir_analysis::{Answer, Outcome, Reason, Report, Verdict};
use dseir_model::Span;
use dseir_model::system::{Expr, ExprKind, Policy, Predicate, System, TaskId};

use super::trial::Bench;
use crate::wording::list;
use crate::{Edit, Fix, Units};

/// How often the deadline is raised before the task is taken to be beyond help.
const MAX_RAISES: u32 = 24;
/// Up to this many values below the one found are each tried, since a longer deadline need not be easier to meet.
const MAX_SCANNED: i64 = 64;

pub(super) fn least(bench: &Bench, task: TaskId) -> Option<Fix> {
    let system = &bench.mapping().system;
    let search = Search { bench, task, steers: deadlines_steer(system) };
    if search.is_hopeless(&bench.checked.report) {
        return None;
    }
    let written = system.tasks[task].deadline.as_ref().and_then(Expr::constant);
    let (deadline, report) = if search.steers { search.steering(written.unwrap_or(-1))? } else { search.passive()? };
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
    /// The runs stay as they are, so the least deadline is the worst response.
    fn passive(&self) -> Option<(i64, Report)> {
        let known = &self.bench.checked.report.tasks[self.task];
        let worst = match exact_worst(known) {
            Some(worst) => worst,
            None => {
                let exact = self.bench.try_edits(&[], true).filter(|report| !self.is_hopeless(report))?;
                let exact = &exact.tasks[self.task];
                match exact.worst_bound.into_iter().chain(known.worst_bound).min() {
                    Some(bound) => bound,
                    // A late task may have no bound only because the analysis gave up at its deadline.
                    None => return self.steering(exact.worst_seen?.saturating_sub(1)),
                }
            }
        };
        Some((worst, self.cure(worst)?))
    }

    /// Raises the deadline to the response that it leads to until it holds, then comes down to the least that does.
    fn steering(&self, too_short: i64) -> Option<(i64, Report)> {
        let seen = self.bench.checked.report.tasks[self.task].worst_seen;
        let (mut fails, mut deadline) = (too_short, seen.unwrap_or(0).max(too_short.checked_add(1)?));
        let mut best = None;
        for raise in 0..MAX_RAISES {
            let report =
                self.bench.try_edits(&[self.edit(deadline)], false).filter(|report| !self.is_hopeless(report))?;
            if self.is_cured(&report) {
                best = Some((deadline, report));
                break;
            }
            let seen = report.tasks[self.task].worst_seen.unwrap_or(0);
            // At fine ticks the response can creep up with the deadline, so the distance soon doubles.
            let stride = if raise < 3 { 1 } else { deadline.saturating_sub(too_short) };
            (fails, deadline) = (deadline, seen.max(deadline.checked_add(stride)?));
        }

        let mut best = best?;
        while best.0 - fails > 1 {
            let middle = fails + (best.0 - fails) / 2;
            match self.cure(middle) {
                Some(report) => best = (middle, report),
                None => fails = middle,
            }
        }
        if self.steers && fails.saturating_sub(too_short) <= MAX_SCANNED {
            best = (too_short + 1..fails).find_map(|deadline| Some((deadline, self.cure(deadline)?))).unwrap_or(best);
        }
        Some(best)
    }

    /// Whether the task has no bound, for a reason that a longer deadline does not take away.
    fn is_hopeless(&self, report: &Report) -> bool {
        let overloaded = matches!(report.reason, Some(Reason::BacklogGrows(task)) if task == self.task || !self.steers);
        report.tasks[self.task].worst_bound.is_none() && (overloaded || report.reason == Some(Reason::Fault))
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
