//! What leads the eye to the miss and its cause.

use dseir_analysis::Activity;
use dseir_model::system::TaskId;

use super::{MARGIN, Painter, Placed};
use crate::render::svg::{Canvas, FAINT, Fill, Font, GRID, ORANGE, PURPLE, RED, px};
use crate::render::timeline::rows::{Bar, Look, Owner, What};
use crate::render::timeline::words::listed;

const CALLOUT: Font = Font::new(11.0, ORANGE);

impl Painter<'_> {
    /// Frames the longest time for which the focus is blocked, from its row to that of the lock's holder, and points
    /// out who keeps the holder from running. Returns the frame's caption.
    pub(super) fn blame(&self, canvas: &mut Canvas, rows: &[Placed]) -> Option<String> {
        let timeline = self.timeline;
        let bars =
            rows.iter().enumerate().flat_map(|(index, placed)| placed.row.bars.iter().map(move |bar| (index, bar)));
        let blocks = bars.filter_map(|(index, bar)| match bar.what {
            What::Job(job, Activity::Blocked { by, .. }) if Some(job) == timeline.run.focus => Some((index, bar, by)),
            _ => None,
        });
        let (blocked, block, by) = blocks.max_by_key(|(_, bar, _)| bar.to - bar.from)?;
        let holder = rows.iter().position(|holder| holder.row.owner == Owner::Task(by))?;
        let (first, last) = (blocked.min(holder), blocked.max(holder));
        let frame = self.area(block.from, block.to, rows[first].top + 1.0, rows[last].bottom - rows[first].top);
        canvas.rounded(frame, 3.0, Fill::None, Some((ORANGE, 1.5)));

        let name = |placed: &Placed| timeline.heading(placed.row.owner).0;
        let mut rivals = Vec::new();
        for placed in rows.iter().take(last).skip(first + 1).filter(|it| self.delays(it, &rows[holder], by, block)) {
            rivals.push(name(placed).to_owned());
            let busy = placed.row.bars.iter().rfind(|bar| bar.from < block.to).map_or(block.from, |bar| bar.to);
            let (x, callout) = (self.x(busy) + 3.0, "← delays holder");
            if x + CALLOUT.width(callout) < frame.x + frame.width {
                canvas.text(x, placed.bar_top + self.bar_height / 2.0, CALLOUT, callout);
            }
        }
        let caption = format!("Within the frame, {} is {}", name(&rows[blocked]), timeline.state(block));
        Some(if rivals.is_empty() {
            caption + "."
        } else {
            format!("{caption}, which has to wait for {}.", listed(rivals.into_iter()))
        })
    }

    /// Whether `rival` runs on a processor of the holder during `block`, while the holder is ready.
    fn delays(&self, rival: &Placed, holder: &Placed, by: TaskId, block: &Bar) -> bool {
        let (system, Owner::Task(task)) = (&self.timeline.mapping.system, rival.row.owner) else { return false };
        let processors = |task: TaskId| {
            system.tasks[task].loads.iter().map(|load| load.resource).filter(|&id| !system.resources[id].is_store())
        };
        let overlaps = |run: &Bar| {
            let (from, to, bars) = (run.from.max(block.from), run.to.min(block.to), &holder.row.bars);
            let later = &bars[bars.partition_point(|bar| bar.to <= from)..];
            from < to && later.iter().take_while(|bar| bar.from < to).any(|bar| bar.what.look() == Look::Ready)
        };
        processors(task).any(|id| processors(by).any(|own| own == id))
            && rival.row.bars.iter().filter(|bar| bar.what.look() == Look::Running).any(overlaps)
    }

    /// Shades the row of each task while its scheduler is closed, unless that would be too fine to see.
    pub(super) fn closed_windows(&self, canvas: &mut Canvas, rows: &[Placed]) {
        for placed in rows {
            let Owner::Task(task) = placed.row.owner else { continue };
            let Some(scheduler) = self.timeline.scheduler_with_windows(task) else { continue };
            let is_seen = |&(from, to): &(i64, i64)| from < self.window.to && self.window.from < to;
            let closures: Vec<_> = self.timeline.closures(scheduler).filter(is_seen).collect();
            let shade = |&(from, to): &(i64, i64)| {
                let [left, right, top, bottom] = [self.x(from), self.x(to), placed.top, placed.bottom].map(px);
                format!("M{left} {top}H{right}V{bottom}H{left}z")
            };
            if (1..=self.allowance).contains(&closures.len()) {
                canvas.path(&closures.iter().map(shade).collect::<String>(), Fill::Solid(GRID), None);
            }
        }
    }

    /// A line from each read of the sample to its write, and on to the next read.
    pub(super) fn way(&self, canvas: &mut Canvas, rows: &[Placed]) {
        let mut corners = Vec::new();
        for hop in self.timeline.way().into_iter().flat_map(|way| way.hops) {
            let Some(placed) = rows.iter().find(|placed| placed.row.owner == Owner::Task(hop.task)) else { continue };
            let y = placed.badge_middle(self.bar_height);
            // The sample stays with its writer until it is read.
            corners.extend(corners.last().map(|&(_, above)| (hop.read, above)));
            corners.extend([(hop.read, y), (hop.written.unwrap_or(self.timeline.run.end), y)]);
        }
        let is_seen = |ends: &&[(i64, f64)]| ends[0].0 <= self.window.to && self.window.from <= ends[1].0;
        let at = |(tick, y): (i64, f64)| format!("{} {}", px(self.x(tick)), px(y));
        let data: String =
            corners.windows(2).filter(is_seen).map(|it| format!("M{}L{}", at(it[0]), at(it[1]))).collect();
        if !data.is_empty() {
            canvas.stroke(&data, ORANGE, 2.0);
        }
    }

    /// A bracket below the rows, from where the run repeats to where it has come round.
    pub(super) fn repetition(&self, canvas: &mut Canvas, top: f64, bottom: f64) -> bool {
        let Some(stretch) = self.timeline.repetition(self.window) else { return false };
        let (left, right, y) = (px(self.x(stretch.from)), px(self.x(stretch.to)), px(bottom + 27.0));
        canvas.dashed(&format!("M{left} {0}V{1}M{right} {0}V{1}", px(top - 3.0), px(bottom + 3.0)), PURPLE, 1.5);
        canvas.stroke(&format!("M{left} {0}V{y}H{right}V{0}", px(y - 6.0)), PURPLE, 1.5);
        let (font, label) = (Font::new(12.0, PURPLE).bold().centred(), "repeats for ever");
        let last = self.plot.left + self.plot.width + MARGIN - font.width(label) / 2.0;
        canvas.text(left.midpoint(right).min(last), y + 11.0, font, label);
        true
    }

    /// A line through all rows at the deadline, or whichever moment the picture is about.
    pub(super) fn highlight(&self, canvas: &mut Canvas, top: f64, bottom: f64) {
        let timeline = self.timeline;
        let Some((at, name)) = timeline.highlight().filter(|&(at, _)| self.window.contains(at)) else { return };
        let lateness = timeline.focus().filter(|_| timeline.moment.is_none()).and_then(|job| timeline.lateness(job));
        let colour = if lateness.is_some() || timeline.fails { RED } else { FAINT };
        let label = format!(
            "{name} at {}{}",
            timeline.instant(at),
            lateness.map(|late| format!(": {late}")).unwrap_or_default()
        );
        let (font, x) = (Font::new(12.0, colour).bold().centred(), self.x(at));
        canvas.dashed(&format!("M{} {}V{}", px(x), px(top - 3.0), px(bottom + 3.0)), colour, 1.5);
        let half = font.width(&label) / 2.0;
        canvas.text(x.min(self.plot.left + self.plot.width + MARGIN - half).max(half), top - 26.0, font, &label);
    }
}
