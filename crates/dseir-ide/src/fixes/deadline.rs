//! The least deadline that is proved to hold.

use dseir_analysis::{Reason, deadlines_steer};
use dseir_model::system::{Expr, Feature, System, TaskId};

use super::change::Change;
use super::context::Context;
use super::number::{Number, Shared};
use super::search::{Cure, Search};
use super::title::exact_worst;
use super::trial::exact_report;
use crate::Subject;

/// How often the deadline is raised before the task is taken to be beyond help.
const MAX_RAISES: u32 = 16;
const MAX_SCANNED: i64 = 64;

pub(super) fn least(search: &Search) -> Option<Cure> {
    let context = search.context;
    let Subject::Task(task) = context.subject else { return None };
    // One deadline does not cure another task.
    if search.wants_all() {
        return None;
    }
    search.take_all_the_time();
    let steers = deadlines_steer(context.system());
    let written = context.system().tasks[task].deadline.as_ref().and_then(Expr::constant).unwrap_or(-1);
    let worst = worst_response(context, task, steers)?;
    Shared::either(|shared| {
        let number = Number::on_map(context, task, "deadline", context.mapping().tasks[task].deadline, shared);
        let deadline = Deadline { search, task, number };
        match worst {
            // The runs stay as they are, so the least deadline is the worst response.
            (_, Some(bound)) if !steers => search.cure(deadline.set(bound)),
            // A late task may lack a bound only because a method gave up at its deadline.
            (seen, None) if !steers => Some(deadline.raise(seen.saturating_sub(1).max(written), seen)?.1),
            (seen, _) => deadline.steer(written, seen).or_else(|| deadline.shorten(written)),
        }
    })
}

/// The worst response seen and its bound, as close as time allows; `None` if more time would give no bound either.
fn worst_response(context: &Context, task: TaskId, steers: bool) -> Option<(i64, Option<i64>)> {
    let checked = &context.checked.report;
    let known = &checked.tasks[task];
    if exact_worst(known).is_some() || (steers && known.worst_bound.is_some()) {
        return Some((known.worst_seen.unwrap_or(0), known.worst_bound));
    }
    if !checked.faults.is_empty() || (known.worst_bound.is_none() && checked.reason == Some(Reason::BacklogGrows(task)))
    {
        return None;
    }
    let report = exact_report(context)?;
    let exact = &report.tasks[task];
    let bound = exact.worst_bound.into_iter().chain(known.worst_bound).min();
    let was_cut_short = matches!(report.reason, Some(Reason::Timeout | Reason::Memory));
    (bound.is_some() || was_cut_short).then(|| (exact.worst_seen.max(known.worst_seen).unwrap_or(0), bound))
}

/// Whether some task asks `sched`. This only picks what to try: each fix is proved on its own.
fn asks_sched(system: &System) -> bool {
    let mut of_tasks = system.task_ids().map(|task| system.features_of(task));
    of_tasks.any(|features| features.contains(Feature::Sched) || features.contains(Feature::SchedAll))
}

struct Deadline<'a> {
    search: &'a Search<'a>,
    task: TaskId,
    number: Number,
}

impl Deadline<'_> {
    fn set(&self, deadline: i64) -> Change {
        let context = self.search.context;
        let (name, time) = (context.name(self.task), context.checked.units.time(deadline));
        Change::new(format!("Set the deadline of {name} to {time}")).set(&self.number, deadline)
    }

    /// Where deadlines steer, a longer one need not be easier to meet, so the nearest values are each tried.
    fn steer(&self, written: i64, seen: i64) -> Option<Cure> {
        let raised = self.raise(written, seen);
        let nearest = written.saturating_add(1)..written.saturating_add(MAX_SCANNED + 1);
        let lower = match &raised {
            Some((deadline, _)) if *deadline > nearest.end => 0..0,
            Some((deadline, _)) => nearest.start..*deadline,
            None => nearest,
        };
        self.search.first(lower.map(|deadline| self.set(deadline))).or(raised.map(|(_, cure)| cure))
    }

    /// Where `sched` admits a task's jobs, a shorter deadline refuses those that would be late.
    fn shorten(&self, written: i64) -> Option<Cure> {
        let context = self.search.context;
        if context.system().tasks[self.task].timer.is_some() || !asks_sched(context.system()) {
            return None;
        }
        let stricter = |deadline| {
            let (name, time) = (context.name(self.task), context.checked.units.time(deadline));
            let what =
                format!("Shorten the deadline of {name} to {time}, so that `sched` refuses some or all of its jobs");
            Change::new(what).set(&self.number, deadline)
        };
        let nearest = written.saturating_sub(MAX_SCANNED).max(1)..written;
        self.search
            .first(nearest.rev().map(stricter))
            .or_else(|| Some(self.search.bisect(written, (1, self.search.cure(stricter(1))?), stricter).1))
    }

    /// Raises the deadline to the response that it leads to until it holds, then bisects the last step.
    fn raise(&self, too_short: i64, seen: i64) -> Option<(i64, Cure)> {
        let (mut fails, mut deadline) = (too_short, seen.max(too_short.checked_add(1)?));
        for raise in 0..MAX_RAISES {
            if let Some(cure) = self.search.cure(self.set(deadline)) {
                return Some(self.search.bisect(fails, (deadline, cure), |deadline| self.set(deadline)));
            }
            // At fine ticks the response can creep up with the deadline, so the distance soon doubles.
            let stride = if raise < 3 { 1 } else { deadline.saturating_sub(too_short) };
            let seen = self.search.attempt(&self.set(deadline))?.report.tasks[self.task].worst_seen.unwrap_or(0);
            (fails, deadline) = (deadline, seen.max(deadline.checked_add(stride)?));
        }
        None
    }
}
