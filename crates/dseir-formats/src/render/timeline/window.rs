//! Which ticks to show.

use dseir_analysis::Activity;

use super::Timeline;

/// A busy window with no more segments than this is shown whole, however long it is.
const FEW_SEGMENTS: usize = 40;

/// The ticks from `from` to `to`, which is later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub from: i64,
    pub to: i64,
}

impl Window {
    pub(super) fn length(self) -> i64 {
        self.to - self.from
    }

    pub(super) fn contains(self, tick: i64) -> bool {
        (self.from..=self.to).contains(&tick)
    }

    /// Where `tick` lies, from 0 to 1.
    pub(super) fn share(self, tick: i64) -> f64 {
        (tick.clamp(self.from, self.to) - self.from) as f64 / self.length() as f64
    }
}

impl Timeline<'_> {
    /// All that can be shown.
    pub fn extent(&self) -> Window {
        Window { from: self.first(), to: self.opening().to.max(self.run.end) }
    }

    /// The asked ticks, cut to the extent. An end that is not given is that of the busy window that leads to the failure.
    /// `None` if no tick is left.
    pub fn window(&self, from: Option<i64>, to: Option<i64>) -> Option<Window> {
        let (opening, extent) = (self.opening(), self.extent());
        let (from, to) = match (from, to) {
            (Some(from), None) if from >= opening.to => (from, from.saturating_add(opening.length())),
            (None, Some(to)) if to <= opening.from => (to.saturating_sub(opening.length()), to),
            _ => (from.unwrap_or(opening.from), to.unwrap_or(opening.to)),
        };
        Some(Window { from: from.max(extent.from), to: to.min(extent.to) }).filter(|window| window.from < window.to)
    }

    fn first(&self) -> i64 {
        self.run.start.min(self.run.end - 1).max(0)
    }

    fn opening(&self) -> Window {
        let (run, focus) = (self.run, self.focus());
        if !self.followed_tasks().is_empty() {
            return self.opening_on_measurement();
        }
        let end = focus.and_then(|job| job.ended).unwrap_or(run.end);
        let repeats_from = run.repeats_from.filter(|_| end == run.end);
        let starts = [run.since, focus.map(|job| job.arrival), repeats_from];
        let start = starts.into_iter().flatten().min().unwrap_or(end).min(end);

        let before = &run.segments[..run.segments.partition_point(|segment| segment.from < start)];
        let (mut busy_from, mut busy_to) = (start, i64::MIN);
        for segment in before {
            if segment.from > busy_to {
                busy_from = segment.from;
            }
            busy_to = busy_to.max(segment.to);
        }
        // A single instant says nothing without the work before it.
        let busy_from = if busy_to >= start || start == end { busy_from } else { start };
        let few = before.len().checked_sub(FEW_SEGMENTS).map_or(0, |index| before[index].from);
        let near = start.saturating_sub((end - start).saturating_mul(2));
        let earliest = if few <= busy_from || start == end { few } else { near.max(0) };
        // A growing port has no one job to look at, so the stretch that repeats gets the room.
        let earliest = if repeats_from == Some(start) && focus.is_none() && run.since.is_none() && start < end {
            earliest.max(start - (end - start) / 4)
        } else {
            earliest
        };
        let from = busy_from.max(earliest).min(self.blocking_began().unwrap_or(start)).max(self.first());

        self.reaching_highlight(from, end)
    }

    /// From the sample's read, or the end that a throughput counts from, with a little room for the first mark.
    fn opening_on_measurement(&self) -> Window {
        let (start, end) = (self.run.since.unwrap_or(0), self.run.end);
        self.reaching_highlight((start - (end - start) / 20).max(self.first()), end)
    }

    fn reaching_highlight(&self, from: i64, end: i64) -> Window {
        let is_near = |&moment: &i64| moment.saturating_sub(end) <= (end - from).max(1).saturating_mul(2);
        let to = self.highlight().map(|(moment, _)| moment).filter(is_near).map_or(end, |moment| moment.max(end));
        let from = from.min(to - 1).max(self.first());
        Window { from, to: to.max(from + 1) }
    }

    /// When the first lock that blocks the focus was taken.
    fn blocking_began(&self) -> Option<i64> {
        let mut own = self.run.segments.iter().filter(|segment| Some(segment.job) == self.run.focus);
        let (at, by) = own.find_map(|segment| match segment.activity {
            Activity::Blocked { by, .. } => Some((segment.from, by)),
            _ => None,
        })?;
        let holds = self.run.holds.iter().filter(|hold| hold.task == by && (hold.from..hold.to).contains(&at));
        holds.map(|hold| hold.from).min()
    }
}
