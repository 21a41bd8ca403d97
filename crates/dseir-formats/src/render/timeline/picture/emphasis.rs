//! What leads the eye to the miss and its cause.

use dseir_analysis::Activity;
use dseir_model::system::TaskId;

use super::{MARGIN, Painter, Placed};
use crate::render::svg::{Canvas, FAINT, Fill, Font, ORANGE, PURPLE, RED, px};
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
        let colour = if lateness.is_some() || timeline.moment.is_some() { RED } else { FAINT };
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
