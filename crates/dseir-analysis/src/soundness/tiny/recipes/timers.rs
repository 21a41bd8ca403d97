//! Timers.

use dseir_model::system::Feature;

use super::{Recipe, Sketch, set};

pub(super) const RECIPES: &[Recipe] = &[
    (Feature::Once, |sketch| sketch.set_arrivals(|_| "once".to_owned())),
    (Feature::Period, |sketch| sketch.set_arrivals(|period| format!("period {period}"))),
    (Feature::PeriodRange, |sketch| sketch.set_arrivals(|period| format!("period {period}..{}", period + 1))),
    (Feature::Sporadic, |sketch| sketch.set_arrivals(|period| format!("sporadic {period}"))),
    (Feature::Offset, |sketch| sketch.set_timer_clause("offset", &["1", "2", "3"])),
    (Feature::OffsetChoice, |sketch| sketch.set_timer_clause("offset", &["0..2", "0..3", "1..2"])),
    (Feature::Jitter, |sketch| {
        // A jitter of a whole period lets two jobs be due at once.
        let period = sketch.period().min(6).to_string();
        sketch.set_timer_clause("jitter", &["1", "2", &period])
    }),
];

impl Sketch {
    /// Turns `once` into a period, in the task and in all that feed it.
    pub(super) fn make_recurrent(&mut self, task: usize) {
        for source in (0..self.tasks.len()).filter(|&source| self.leads_to(source, task)).collect::<Vec<_>>() {
            if self.tasks[source].timer.as_ref().is_none_or(|(arrivals, _)| arrivals != "once") {
                continue;
            }
            // Long periods and known offsets keep the processor from overload, and the states few.
            let (period, offset) = (self.period().max(self.period()), self.pick_text(&["0", "0", "1", "2", "5"]));
            let (has_known_offset, size) = (self.chance(75), self.pick_text(&["1", "1", "1..2"]));
            let own = &mut self.tasks[source];
            if let Some((arrivals, clauses)) = &mut own.timer {
                *arrivals = format!("period {period}");
                clauses.extend(has_known_offset.then_some(("offset", offset)));
            }
            if let Some(load) = own.loads.get_mut("CPU").filter(|load| period < 8 && ["2", "3"].contains(&&*load.size))
            {
                load.size = size;
            }
        }
    }

    fn set_arrivals(&mut self, with_period: fn(i64) -> String) -> Option<()> {
        let (task, period) = (self.task_that(|task| task.timer.is_some())?, self.period());
        self.tasks[task].timer.as_mut()?.0 = with_period(period);
        Some(())
    }

    fn set_timer_clause(&mut self, keyword: &'static str, options: &[&str]) -> Option<()> {
        let (task, rest) = (self.task_that(|task| task.timer.is_some())?, self.pick(options));
        set(&mut self.tasks[task].timer.as_mut()?.1, keyword, rest)
    }
}
