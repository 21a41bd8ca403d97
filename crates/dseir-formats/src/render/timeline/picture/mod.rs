//! A timeline as SVG.

mod emphasis;
mod legend;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::mem::discriminant;

use dseir_model::system::TaskId;

use super::rows::{Bar, Look, MAX_ROWS, Mark, Owner, Row, What, coverage};
use super::{Plot, Timeline, Window, shapes};
use crate::render::svg::{Area, Canvas, FAINT, Fill, Font, GRID, INK, PALE_RED, STRIPE, TEAL, px, wrap};
use crate::render::{Picture, Theme};

const MARGIN: f64 = 14.0;
const NAME: Font = Font::new(12.0, INK);
const SMALL: Font = Font::new(11.0, FAINT);
/// About this many bars, and as many marks, get an element of their own. Thinner bars are merged.
const MAX_ELEMENTS: usize = 3000;

struct Painter<'a> {
    timeline: &'a Timeline<'a>,
    window: Window,
    plot: Plot,
    /// How many bars or marks one row may have.
    allowance: usize,
    bar_height: f64,
}

/// A row with its place.
struct Placed<'a> {
    row: &'a Row,
    top: f64,
    bar_top: f64,
    bottom: f64,
}

impl Placed<'_> {
    /// Reads, writes and counted ends go below the bars, which they would hide.
    fn badge_middle(&self, bar_height: f64) -> f64 {
        self.bar_top + bar_height + shapes::BADGE / 2.0 + 2.0
    }
}

pub(super) fn draw(timeline: &Timeline, window: Window, width: f64, theme: Option<Theme>) -> (Picture, Plot) {
    let (mut canvas, rows) = (Canvas::new(theme), timeline.rows(window, MAX_ROWS));
    shapes::define_patterns(&mut canvas, rows.shown.iter().any(|row| matches!(row.owner, Owner::Windows(_))));
    let mut y = paragraph(&mut canvas, MARGIN, width, Font::new(14.0, INK).bold(), timeline.title) + 3.0;
    for note in timeline.notes {
        y = paragraph(&mut canvas, y, width, NAME, note);
    }

    let headings = rows.shown.iter().map(|row| timeline.heading(row.owner));
    let widest = headings.map(|(name, detail, _)| NAME.bold().width(name) + SMALL.width(&detail)).fold(0.0, f64::max);
    let left = (MARGIN + widest + 24.0).min(width * 0.3).round();
    let painter = Painter {
        timeline,
        window,
        plot: Plot { left, width: width - left - 2.0 * MARGIN },
        allowance: (MAX_ELEMENTS / rows.shown.len().max(1)).min((width - left) as usize / 5).max(30),
        bar_height: if rows.shown.len() > 20 { 13.0 } else { 18.0 },
    };
    let top = y + 42.0;
    let placed = painter.place(&rows.shown, top);
    let bottom = placed.last().map_or(top, |last| last.bottom);
    painter.ground(&mut canvas, &placed, top, bottom);
    painter.closed_windows(&mut canvas, &placed);
    painter.token_routes(&mut canvas, &placed);
    painter.highlight(&mut canvas, top, bottom);
    placed.iter().for_each(|row| painter.bars(&mut canvas, row));
    let below = if painter.repetition(&mut canvas, top, bottom) { 62.0 } else { 38.0 };
    let blame = painter.blame(&mut canvas, &placed);
    painter.way(&mut canvas, &placed);
    placed.iter().for_each(|row| painter.marks(&mut canvas, row));

    let marks: Vec<_> = rows.shown.iter().flat_map(|row| painter.visible_marks(row)).collect();
    y = legend::draw(&mut canvas, &rows.shown, &marks, bottom + below, width) + 14.0;
    for note in blame.into_iter().chain(timeline.footnotes(&rows, window)) {
        y = paragraph(&mut canvas, y, width, SMALL, &note);
    }
    (canvas.finish(timeline.title, width, y + MARGIN / 2.0), painter.plot)
}

/// Returns where the next one begins.
fn paragraph(canvas: &mut Canvas, mut y: f64, width: f64, font: Font, text: &str) -> f64 {
    let room = width - 2.0 * MARGIN;
    for line in wrap(text, |line| font.width(line) <= room) {
        canvas.text(MARGIN, y + font.size * 0.7, font, &font.fit(&line, room));
        y += font.size * 1.4;
    }
    y
}

impl Painter<'_> {
    fn x(&self, tick: i64) -> f64 {
        self.plot.left + self.plot.width * self.window.share(tick)
    }

    /// Never too thin to be seen.
    fn area(&self, from: i64, to: i64, y: f64, height: f64) -> Area {
        Area { x: self.x(from), y, width: (self.x(to) - self.x(from)).max(1.2), height }
    }

    fn place<'a>(&self, rows: &'a [Row], mut y: f64) -> Vec<Placed<'a>> {
        let receivers: BTreeSet<_> = self.timeline.run.tokens.iter().map(|token| token.receiver).collect();
        let (mut placed, followed): (Vec<Placed>, _) = (Vec::new(), self.timeline.followed_tasks());
        for row in rows {
            let is_task = |row: &Row| matches!(row.owner, Owner::Task(_));
            if placed.last().is_some_and(|last| {
                (is_task(last.row) && !is_task(row)) || matches!(last.row.owner, Owner::Property(_))
            }) {
                y += 10.0;
            }
            let (above, below) = match row.owner {
                Owner::Task(task) if receivers.contains(&task) => (16.0, self.bar_height / 3.0),
                Owner::Task(_) => (self.bar_height / 2.0 - 1.0, self.bar_height / 3.0),
                _ => (self.bar_height / 4.0, self.bar_height / 4.0),
            };
            let is_followed = matches!(row.owner, Owner::Task(task) if followed.contains(&task));
            let below = if is_followed { shapes::BADGE + 4.0 } else { below };
            let bottom = y + above + self.bar_height + below;
            placed.push(Placed { row, top: y, bar_top: y + above, bottom });
            y = bottom;
        }
        placed
    }

    /// Stripes, the names of the rows, and the axis above and below.
    fn ground(&self, canvas: &mut Canvas, rows: &[Placed], top: f64, bottom: f64) {
        let (timeline, Plot { left, width }) = (self.timeline, self.plot);
        for (index, placed) in rows.iter().enumerate() {
            let focus = timeline.focus().filter(|job| placed.row.owner == Owner::Task(job.task));
            let is_late = focus.is_some_and(|job| timeline.is_late(job));
            if is_late || index % 2 == 0 {
                let area = Area {
                    x: MARGIN / 2.0,
                    y: placed.top,
                    width: left + width + MARGIN,
                    height: placed.bottom - placed.top,
                };
                canvas.rect(area, Fill::Solid(if is_late { PALE_RED } else { STRIPE }), None);
            }
            let (name, detail, source) = timeline.heading(placed.row.owner);
            let is_subject = focus.is_some() || matches!(placed.row.owner, Owner::Property(_));
            let (font, y) = (if is_subject { NAME.bold() } else { NAME }, placed.bar_top + self.bar_height / 2.0);
            canvas.group(source, format!("{name}\n{detail}").trim_end(), |canvas| {
                let room = left - MARGIN - 12.0;
                canvas.text(MARGIN, y, font, &font.fit(name, room));
                let short = detail.strip_prefix("priority ").unwrap_or_default();
                let fits = |detail: &&str| !detail.is_empty() && font.width(name) + SMALL.width(detail) + 6.0 <= room;
                if let Some(detail) = [detail.as_str(), short].into_iter().find(fits) {
                    canvas.text(left - 12.0, y, SMALL.right(), detail);
                }
            });
        }
        for (tick, label) in timeline.axis(self.window, width, |label| SMALL.width(label).max(30.0) + 24.0) {
            let x = self.x(tick);
            canvas.stroke(&format!("M{} {}V{}", px(x), px(top - 3.0), px(bottom + 3.0)), GRID, 1.0);
            let x = x.min(left + width + 2.0 * MARGIN - 2.0 - SMALL.width(&label) / 2.0);
            [top - 10.0, bottom + 12.0].into_iter().for_each(|y| canvas.text(x, y, SMALL.centred(), &label));
        }
        if timeline.mapping.tick_ns.is_none() {
            canvas.text(MARGIN, top - 10.0, SMALL, "ticks");
        }
        if timeline.run.end < self.window.to {
            let x = self.x(timeline.run.end);
            canvas.stroke(&format!("M{} {}V{}", px(x), px(top), px(bottom)), FAINT, 1.0);
        }
    }

    fn bars(&self, canvas: &mut Canvas, &Placed { row, bar_top, .. }: &Placed) {
        let (timeline, height) = (self.timeline, self.bar_height);
        self.each(canvas, &row.bars, bar_top, height, |canvas, bar, area| {
            let level = match bar.what {
                What::Filled(store, used) => Some((used, timeline.mapping.system.resources[store].capacity)),
                What::Queued { length, most, .. } => Some((length, most)),
                _ => None,
            };
            if let Some((used, full)) = level {
                let mut filled = area;
                filled.height = (height * used as f64 / full as f64).max(1.0);
                filled.y += height - filled.height;
                shapes::store(canvas, area, filled);
            } else {
                shapes::bar(canvas, bar.what.look(), area);
            }
            if area.width > 12.0 {
                let (area, mut labels) = (self.clear_of_misses(row, area), timeline.labels(bar, &row.holds));
                if matches!(bar.what, What::Uses(_) | What::Holds(..)) && area.width > 36.0 {
                    labels.extend(labels.last().map(|name| SMALL.fit(name, area.width - 5.0)));
                }
                shapes::label(canvas, bar.what.look(), area, &labels);
            }
        });
        self.each(canvas, &row.holds, bar_top + height, height / 4.0, |canvas, _, area| shapes::hold(canvas, area));
        self.each(canvas, &row.delays, bar_top - 4.0, 2.0, |canvas, _, area| shapes::bar(canvas, Look::Delayed, area));
    }

    /// The wider side of `area`, if the sign of a miss would hide its label.
    fn clear_of_misses(&self, row: &Row, area: Area) -> Area {
        let mut misses = row.marks.iter().filter(|(_, mark)| matches!(mark, Mark::Miss(_))).map(|&(at, _)| self.x(at));
        let Some(x) = misses.find(|&x| area.x - 8.0 < x && x < area.x + area.width + 8.0) else { return area };
        let (before, after) = (x - 8.0 - area.x, area.x + area.width - x - 8.0);
        if before >= after { Area { width: before, ..area } } else { Area { x: x + 8.0, width: after, ..area } }
    }

    /// Draws the longest bars one by one. The rest become columns, as high as their share of the time.
    fn each(&self, canvas: &mut Canvas, bars: &[Bar], y: f64, height: f64, draw: impl Fn(&mut Canvas, &Bar, Area)) {
        let mut lengths: Vec<i64> = bars.iter().map(|bar| bar.to - bar.from).collect();
        lengths.sort_unstable_by(|a, b| b.cmp(a));
        let too_short = lengths.get(self.allowance).copied().unwrap_or(0);
        let (mut single, merged): (Vec<&Bar>, Vec<&Bar>) = bars.iter().partition(|bar| bar.to - bar.from > too_short);
        // A sliver of work must not vanish under its neighbour.
        single.sort_by_key(|bar| bar.what.look() == Look::Running);
        let count = (self.plot.width as usize / 2).min(self.allowance * 6);
        let step = self.plot.width / count as f64;
        for look in merged.iter().map(|bar| bar.what.look()).collect::<BTreeSet<_>>().into_iter().rev() {
            let alike = || merged.iter().copied().filter(|bar| bar.what.look() == look);
            let mut data = String::new();
            for (part, share) in
                coverage(alike(), self.window, count).into_iter().enumerate().filter(|(_, share)| *share > 0.0)
            {
                let (x, tall) = (self.plot.left + part as f64 * step, (height * share.min(1.0)).max(2.0));
                let top = if look == Look::Running { y + height - tall } else { y };
                let _ = write!(data, "M{} {}h{}v{}H{0}z", px(x), px(top), px(step), px(tall));
            }
            let tooltip = format!("{}, {} times: zoom in to tell them apart", look.name(), alike().count());
            let source = alike().next().map(|bar| self.timeline.bar_tooltip(bar).1).unwrap_or_default();
            canvas.group(source, &tooltip, |canvas| shapes::crowd(canvas, look, &data));
        }
        for bar in single {
            let (tooltip, source) = self.timeline.bar_tooltip(bar);
            canvas.group(source, &tooltip, |canvas| draw(canvas, bar, self.area(bar.from, bar.to, y, height)));
        }
    }

    /// A row's marks, without the kinds that are too many to tell apart. Misses are only thinned out.
    fn visible_marks(&self, row: &Row) -> Vec<(i64, Mark)> {
        let most = self.allowance.min(self.plot.width as usize / 8);
        let mut visible = Vec::new();
        for kind in [Mark::Deadline(0), Mark::Arrival(0), Mark::Token(0), Mark::SliceEnd(TaskId(0)), Mark::Miss(0)] {
            let alike: Vec<_> =
                row.marks.iter().filter(|(_, mark)| discriminant(mark) == discriminant(&kind)).collect();
            if alike.len() <= most {
                visible.extend(alike);
            } else if kind == Mark::Miss(0) {
                let focus = alike.iter().filter(|(_, mark)| Some(*mark) == self.timeline.run.focus.map(Mark::Miss));
                visible.extend(alike.iter().step_by(alike.len().div_ceil(most / 3 + 1)).chain(focus).copied());
            }
        }
        let badges: Vec<_> = row.marks.iter().filter(|(_, mark)| mark.is_badge()).collect();
        visible.extend(badges.iter().step_by(badges.len().div_ceil(most.max(1)).max(1)).copied());
        visible
    }

    fn marks(&self, canvas: &mut Canvas, placed @ &Placed { row, top, bar_top, .. }: &Placed) {
        let (bar_bottom, mut free_from, mut next_badge) = (bar_top + self.bar_height, 0.0, 0.0);
        for (at, mark) in self.visible_marks(row) {
            let ((tooltip, source), x) = (self.timeline.mark_tooltip(at, mark), self.x(at));
            canvas.group(source, &tooltip, |canvas| match mark {
                Mark::Token(token) => {
                    shapes::mark(canvas, mark, x, top + 1.0, bar_top);
                    let (font, label) = (Font::new(10.0, TEAL), self.timeline.tokens_label(token, &row.marks));
                    let end = x + 6.0 + font.width(&label);
                    if x >= free_from && end < self.plot.left + self.plot.width + 2.0 * MARGIN {
                        canvas.text(x + 6.0, top + 6.0, font, &label);
                        free_from = end;
                    }
                }
                Mark::Miss(_) => shapes::mark(canvas, mark, x, bar_top, bar_bottom),
                // A short job's write would hide its read.
                _ if mark.is_badge() => {
                    let x = if matches!(mark, Mark::End(..)) { x } else { x.max(next_badge) };
                    let y = placed.badge_middle(self.bar_height);
                    shapes::mark(canvas, mark, x, y, y);
                    next_badge = x + shapes::BADGE - 1.0;
                }
                // It stops short of a bar, whose label it would strike out.
                Mark::Deadline(_)
                    if row.bars.iter().any(|bar| bar.from < at && at < bar.to)
                        && !row.marks.iter().any(|&(other, mark)| other == at && matches!(mark, Mark::Arrival(_))) =>
                {
                    shapes::mark(canvas, mark, x, top, bar_top + 2.0);
                }
                _ => shapes::mark(canvas, mark, x, bar_top - self.bar_height / 2.0 + 2.0, bar_bottom),
            });
        }
    }

    /// A line from where each token was sent to where it is delivered.
    fn token_routes(&self, canvas: &mut Canvas, rows: &[Placed]) {
        for receiver in rows {
            for (at, mark) in self.visible_marks(receiver.row) {
                let Mark::Token(token) = mark else { continue };
                let token = &self.timeline.run.tokens[token];
                let sender = rows.iter().find(|sender| sender.row.owner == Owner::Task(token.sender));
                if let Some(sender) = sender.filter(|_| self.window.contains(token.sent)) {
                    let ends =
                        [self.x(token.sent), sender.bar_top + self.bar_height / 2.0, self.x(at), receiver.top + 5.5];
                    let [x1, y1, x2, y2] = ends.map(px);
                    canvas.stroke(&format!("M{x1} {y1}L{x2} {y2}"), TEAL, 0.7);
                }
            }
        }
    }
}
