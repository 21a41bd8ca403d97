//! Pictures of many runs or many designs: histograms, and maps of verdicts.

use crate::render::Theme;
use crate::render::svg::{
    Area, BLUE, Canvas, FAINT, Fill, Font, GRID, INK, ORANGE, PALE, PALE_BLUE, PALE_ORANGE, PALE_RED, RED, escape,
};

const MARGIN: f64 = 16.0;
const TITLE: Font = Font::new(14.0, INK).bold();
const HEADING: Font = Font::new(12.0, INK).bold();
const LABEL: Font = Font::new(11.0, FAINT);

/// How often a task or a latency took each time.
pub struct Histogram {
    pub name: String,
    /// Ticks in rising order, each with its count.
    pub counts: Vec<(i64, u64)>,
    pub limit: Option<i64>,
}

/// One small chart for each of `histograms`. Heights are square roots, so that a rare tail stays visible.
pub fn histograms(title: &str, histograms: &[Histogram], time: &dyn Fn(i64) -> String, theme: Option<Theme>) -> String {
    const COLUMNS: usize = 3;
    const SIZE: (f64, f64) = (340.0, 150.0);
    let mut canvas = Canvas::new(theme);
    canvas.text(MARGIN, 20.0, TITLE, title);
    canvas.text(MARGIN, 40.0, LABEL, "A bar's height is the square root of its count.");
    for (index, histogram) in histograms.iter().enumerate() {
        let (x, y) = (MARGIN + (index % COLUMNS) as f64 * SIZE.0, 84.0 + (index / COLUMNS) as f64 * SIZE.1);
        histogram.draw(&mut canvas, Area { x, y, width: SIZE.0 - 40.0, height: SIZE.1 - 64.0 }, time);
    }
    let width = (histograms.len().min(COLUMNS) as f64 * SIZE.0).max(TITLE.width(title) + 2.0 * MARGIN);
    canvas.finish(title, width, 56.0 + histograms.len().div_ceil(COLUMNS) as f64 * SIZE.1).svg
}

impl Histogram {
    fn draw(&self, canvas: &mut Canvas, area: Area, time: &dyn Fn(i64) -> String) {
        const MOST_BARS: i64 = 50;
        let (bottom, right) = (area.y + area.height, area.x + area.width);
        canvas.text(area.x, area.y - 16.0, HEADING, &HEADING.fit(&self.name, area.width / 2.0));
        canvas.stroke(&format!("M{} {bottom}H{right}", area.x), GRID, 1.0);
        let (Some(&(first, _)), Some(&(last, _))) = (self.counts.first(), self.counts.last()) else {
            return canvas.text(area.x, bottom - 12.0, LABEL, "none ended");
        };
        let step = (last - first) / MOST_BARS + 1;
        let mut bars = vec![0; ((last - first) / step + 1) as usize];
        self.counts.iter().for_each(|(ticks, count)| bars[((ticks - first) / step) as usize] += count);
        let (tallest, width) = (bars.iter().copied().max().unwrap_or(1) as f64, area.width / bars.len() as f64);
        for (index, &count) in bars.iter().enumerate().filter(|(_, count)| **count > 0) {
            let height = (area.height * (count as f64 / tallest).sqrt()).max(1.0);
            let from = first + index as i64 * step;
            let to = from.saturating_add(step - 1).min(last);
            let colour = if self.limit.is_some_and(|limit| from > limit) { RED } else { BLUE };
            let bar = Area { x: area.x + index as f64 * width, y: bottom - height, width: width * 0.9, height };
            let times = if from == to { time(from) } else { format!("{} to {}", time(from), time(to)) };
            with_tooltip(canvas, &format!("{times}: {count}"), |canvas| canvas.rect(bar, Fill::Solid(colour), None));
        }
        canvas.text(area.x, bottom + 12.0, LABEL, &time(first));
        canvas.text(right, bottom + 12.0, LABEL.right(), &time(last));
        let Some(limit) = self.limit else { return };
        let font = if limit < last { Font::new(11.0, RED) } else { LABEL };
        canvas.text(right, area.y - 16.0, font.right(), &format!("limit {}", time(limit)));
        if limit < last {
            let x = area.x + width * ((limit - first + 1).max(0) as f64 / step as f64);
            canvas.dashed(&format!("M{x:.1} {}V{bottom}", area.y - 6.0), RED, 1.5);
        }
    }
}

fn with_tooltip(canvas: &mut Canvas, tooltip: &str, draw: impl FnOnce(&mut Canvas)) {
    canvas.raw(format_args!("<g><title>{}</title>", escape(tooltip)));
    draw(canvas);
    canvas.raw(format_args!("</g>"));
}

/// The designs of a sweep over one or two constants.
pub struct VerdictMap {
    pub title: String,
    /// A constant's name and its values.
    pub across: (String, Vec<String>),
    pub down: (String, Vec<String>),
    /// For each mapping, its name and its cells.
    pub panels: Vec<(String, Vec<Cell>)>,
}

pub struct Cell {
    pub column: usize,
    pub row: usize,
    pub standing: Standing,
    /// Empty if there is none.
    pub slack: String,
    pub is_best: bool,
    pub tooltip: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Proved,
    Fails,
    Inconclusive,
    Error,
}

impl Cell {
    /// Each standing has a sign too, so that no colour need be told from another.
    fn draw(&self, canvas: &mut Canvas, area: Area) {
        let (paper, ink, sign) = match self.standing {
            Standing::Proved => (PALE_BLUE, BLUE, "✓"),
            Standing::Fails => (PALE_RED, RED, "✗"),
            Standing::Inconclusive => (PALE_ORANGE, ORANGE, "?"),
            Standing::Error => (PALE, FAINT, "!"),
        };
        let font = Font::new(11.0, ink).centred();
        let label = Some(format!("{sign} {}", self.slack)).filter(|label| font.width(label) <= area.width);
        with_tooltip(canvas, &self.tooltip, |canvas| {
            canvas.rect(area, Fill::Solid(paper), self.is_best.then_some((INK, 2.0)));
            canvas.text(area.x + area.width / 2.0, area.y + area.height / 2.0, font, label.as_deref().unwrap_or(sign));
        });
    }
}

impl VerdictMap {
    pub fn svg(&self, theme: Option<Theme>) -> String {
        const ROW: f64 = 26.0;
        const KEY: &str = "✓ all proved, ✗ something fails, ? inconclusive, ! error. A time is the least slack; a frame, a best point.";
        let widest = |texts: &mut dyn Iterator<Item = &String>| texts.map(|text| LABEL.width(text)).fold(0.0, f64::max);
        let slacks = widest(&mut self.panels.iter().flat_map(|(_, cells)| cells).map(|cell| &cell.slack)) + 24.0;
        let label = widest(&mut self.across.1.iter()) + 8.0;
        let column = (1100.0 / self.across.1.len() as f64).clamp(14.0, slacks.max(label).max(14.0));
        let left = MARGIN + widest(&mut self.down.1.iter()).max(HEADING.width(&self.down.0)) + 8.0;
        let mut canvas = Canvas::new(theme);
        canvas.text(MARGIN, 20.0, TITLE, &self.title);
        canvas.text(MARGIN, 40.0, LABEL, KEY);
        let mut top = 56.0;
        for (mapping, cells) in &self.panels {
            canvas.text(left, top + 12.0, HEADING, &format!("{mapping}, by {} →", self.across.0));
            canvas.text(left - 8.0, top + 32.0, HEADING.right(), &self.down.0);
            for (index, value) in self.across.1.iter().enumerate().step_by((label / column).ceil() as usize) {
                canvas.text(left + (index as f64 + 0.5) * column, top + 32.0, LABEL.centred(), value);
            }
            top += 42.0;
            for (index, value) in self.down.1.iter().enumerate() {
                canvas.text(left - 8.0, top + (index as f64 + 0.5) * ROW, LABEL.right(), value);
            }
            for cell in cells {
                let (x, y) = (left + cell.column as f64 * column + 1.0, top + cell.row as f64 * ROW + 1.0);
                cell.draw(&mut canvas, Area { x, y, width: column - 2.0, height: ROW - 2.0 });
            }
            top += self.down.1.len() as f64 * ROW + MARGIN;
        }
        let texts = TITLE.width(&self.title).max(LABEL.width(KEY)) + MARGIN;
        canvas.finish(&self.title, (left + self.across.1.len() as f64 * column).max(texts) + MARGIN, top).svg
    }
}
