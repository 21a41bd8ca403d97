//! A timeline for a terminal. It needs no colour.

use std::collections::BTreeSet;

use dseir_model::Span;
use unicode_width::UnicodeWidthStr;

use super::rows::{Bar, Look, MAX_ROWS, Mark, Owner, Row, What, coverage};
use super::{Chart, Timeline, Window};
use crate::render::svg::{Sources, fit_columns, wrap};

/// Stands for a column in which a job runs, but for less than half of the time.
const BRIEFLY: char = '▌';
/// How many steps of the focus are listed.
const MAX_STEPS: usize = 12;

fn look_sign(look: Look) -> char {
    match look {
        Look::Running => '█',
        Look::Ready => '░',
        Look::Blocked => '#',
        Look::Sleeping => 'z',
        Look::Waiting => '~',
        Look::Closed => '/',
        Look::Open => '▄',
        Look::Carried => '▓',
        Look::Idle | Look::Counted => '-',
        Look::Delayed => '┄',
        Look::Held => '═',
        Look::Filled => '▒',
        Look::Queued => '·',
    }
}

fn mark_sign(mark: Mark) -> char {
    match mark {
        Mark::Arrival(_) => '↑',
        Mark::Deadline(_) => '↓',
        Mark::Token(_) => '◆',
        Mark::Miss(_) => '✗',
        Mark::SliceEnd(_) => '¦',
        Mark::Read(_) => 'R',
        Mark::Write(_) => 'W',
        Mark::EarlyRead(_) => 'r',
        Mark::LateWrite(_) => 'w',
        Mark::End(..) => '●',
    }
}

#[derive(Default)]
struct Page {
    text: String,
    lines: Vec<Option<usize>>,
    sources: Sources,
}

impl Page {
    fn line(&mut self, text: &str, source: Option<Span>) {
        self.text.extend(text.trim_end().chars().map(|c| if c.is_control() { '\u{fffd}' } else { c }));
        self.text.push('\n');
        self.lines.push(source.map(|span| self.sources.index(span)));
    }

    fn paragraph(&mut self, text: &str, indent: &str, width: usize, source: Option<Span>) {
        let room = width - indent.len();
        for line in wrap(text, |line| line.width() <= room) {
            self.line(&format!("{indent}{}", fit_columns(&line, room).replace('\u{a0}', " ")), source);
        }
    }
}

/// One line of the plot. A label fills its first cell, and empties those that it covers.
struct Cells(Vec<String>);

impl Cells {
    fn write(&mut self, column: usize, label: &str) {
        self.0[column..column + label.width()].iter_mut().for_each(String::clear);
        self.0[column] = label.to_owned();
    }

    fn is_blank(&self, column: usize, width: usize) -> bool {
        self.0.get(column..column + width).is_some_and(|cells| cells.iter().all(|cell| cell == " "))
    }
}

struct Grid<'a> {
    timeline: &'a Timeline<'a>,
    window: Window,
    /// Those that the window takes. One more follows, for what happens at its end.
    columns: usize,
    /// All that there is room for.
    room: usize,
}

pub(super) fn draw(timeline: &Timeline, window: Window, width: usize) -> Chart {
    let (mut page, rows) = (Page::default(), timeline.rows(window, MAX_ROWS));
    let focus = timeline.focus().map(|job| timeline.mapping.tasks[job.task].deadline_span());
    let focus = focus.or(timeline.property.map(|id| timeline.mapping.properties[id].span));
    page.paragraph(timeline.title, "", width, focus);
    timeline.notes.iter().for_each(|note| page.paragraph(note, "  ", width, focus));
    page.line("", None);

    let heading = |row: &Row| {
        let (name, detail, source) = timeline.heading(row.owner);
        let tag = match row.owner {
            Owner::Task(_) => detail.replace("priority ", "p"),
            Owner::Port(..) => "port".to_owned(),
            Owner::Lock(_) => "lock".to_owned(),
            Owner::Windows(_) | Owner::Property(_) => String::new(),
            Owner::Processor(..) | Owner::Store(_) => detail.replace("processor", ""),
        };
        (name, tag, source)
    };
    let widest = rows.shown.iter().map(heading).map(|(name, tag, _)| name.width() + 1 + tag.width()).max();
    let left = widest.unwrap_or(0).clamp(5, width / 3);
    let room = width - left - 2;
    // Whole columns for each tick keep equal times equally wide.
    let ticks = usize::try_from(window.length()).unwrap_or(usize::MAX);
    let grid =
        Grid { timeline, window, room, columns: if ticks < room { (room - 1) / ticks * ticks } else { room - 1 } };

    let (labels, ruler) = grid.axis();
    let unit = if timeline.mapping.tick_ns.is_some() { "" } else { "ticks" };
    page.line(&format!("{unit:left$}  {labels}"), None);
    page.line(&format!("{:left$}  {ruler}", ""), None);
    for row in &rows.shown {
        let (name, tag, source) = heading(row);
        let tag = if tag.width() + 6 > left { "" } else { &tag };
        let name = fit_columns(name, left - tag.width() - usize::from(!tag.is_empty()));
        let padding = " ".repeat(left.saturating_sub(name.width() + tag.width()));
        page.line(&format!("{name}{padding}{tag} │{}", grid.bars(row)), Some(source));
        let marks = grid.marks(row);
        if !marks.trim().is_empty() {
            let miss = row.marks.iter().find(|(_, mark)| matches!(mark, Mark::Miss(_)));
            let source = miss.map_or(source, |&(at, mark)| timeline.mark_tooltip(at, mark).1);
            page.line(&format!("{:left$} │{marks}", ""), Some(source));
        }
    }
    if let Some(stretch) = timeline.repetition(window) {
        let [from, to] = [stretch.from, stretch.to].map(|tick| (window.share(tick) * grid.columns as f64) as usize);
        let inside = to.saturating_sub(from + 1);
        let label = [" repeats for ever ", "repeats"].into_iter().find(|label| label.len() <= inside).unwrap_or("");
        page.line(&format!("{:1$}└{label:─^inside$}┘", "", left + 2 + from.min(grid.columns - 1)), None);
    }
    if let Some(pointer) = grid.pointer(left + 2) {
        page.line(&pointer, focus);
    }
    page.line("", None);
    page.paragraph(&legend(&rows.shown, &page.text), "", width, None);
    timeline.footnotes(&rows, window).iter().for_each(|note| page.paragraph(note, "", width, None));
    steps(timeline, &rows.shown, &mut page, width);
    Chart { text: page.text, lines: page.lines, sources: page.sources.0 }
}

fn legend(rows: &[Row], drawn: &str) -> String {
    let bars = rows.iter().flat_map(|row| row.bars.iter().chain(&row.delays));
    let looks: BTreeSet<Look> = bars.map(|bar| bar.what.look()).collect();
    let marks: BTreeSet<_> =
        rows.iter().flat_map(|row| &row.marks).map(|&(_, mark)| (mark_sign(mark), mark.name())).collect();
    let entries = looks.into_iter().map(|look| (look_sign(look), look.name()));
    let entries = entries.chain([(BRIEFLY, "running briefly")]).chain(marks).chain([('↕', "arrival and deadline")]);
    // An entry is not broken over two lines.
    let entries = entries
        .filter(|&(sign, _)| drawn.contains(sign))
        .map(|(sign, name)| format!("{sign} {name} ").replace(' ', "\u{a0}"));
    entries.collect::<Vec<_>>().join(" ")
}

/// Lists what the focus does or the property measures, since a short bar has no room for its label.
fn steps(timeline: &Timeline, rows: &[Row], page: &mut Page, width: usize) {
    let (heading, source) = match (rows.first().map(|row| row.owner), timeline.focus()) {
        (Some(owner @ Owner::Property(_)), _) => {
            let (name, _, source) = timeline.heading(owner);
            (format!("The {name}:"), source)
        }
        (_, Some(job)) => (format!("{}:", timeline.job_name(job)), timeline.mapping.tasks[job.task].name_span),
        (_, None) => return,
    };
    let is_own = |bar: &&Bar| {
        matches!(bar.what, What::Measured(_)) || bar.what.job().is_some_and(|job| Some(job) == timeline.run.focus)
    };
    let own: Vec<&Bar> = rows.iter().flat_map(|row| row.delays.iter().chain(&row.bars)).filter(is_own).collect();
    if own.is_empty() || own.len() > MAX_STEPS {
        return;
    }
    page.line("", None);
    page.paragraph(&heading, "", width, Some(source));
    let times = |bar: &Bar| format!("{} to {}", timeline.instant(bar.from), timeline.instant(bar.to));
    let widest = own.iter().map(|bar| times(bar).width()).max().unwrap_or(0);
    for bar in own {
        let line = format!("  {:widest$}  {}", times(bar), timeline.state(bar));
        page.line(&fit_columns(&line, width), Some(timeline.bar_tooltip(bar).1));
    }
}

impl Grid<'_> {
    fn column(&self, tick: i64) -> usize {
        let offset = i128::from(tick.clamp(self.window.from, self.window.to) - self.window.from);
        (offset * self.columns as i128 / i128::from(self.window.length())) as usize
    }

    fn cells(&self) -> Cells {
        Cells(vec![" ".to_owned(); self.room])
    }

    fn axis(&self) -> (String, String) {
        let (mut labels, mut ruler) = (self.cells(), vec!['─'; self.columns + 1]);
        for (tick, label) in self.timeline.axis(self.window, self.columns as f64, |label| label.width() as f64 + 3.0) {
            let column = self.column(tick);
            ruler[column] = '┬';
            if labels.is_blank(column, label.width()) {
                labels.write(column, &label);
            }
        }
        (labels.0.concat(), ruler.into_iter().collect())
    }

    fn bars(&self, row: &Row) -> String {
        let (mut cells, mut best) = (self.cells(), vec![0.0; self.columns]);
        for look in row.bars.iter().map(|bar| bar.what.look()).collect::<BTreeSet<_>>().into_iter().rev() {
            let shares = coverage(row.bars.iter().filter(|bar| bar.what.look() == look), self.window, self.columns);
            for (column, share) in shares.into_iter().enumerate().filter(|(_, share)| *share > 0.0) {
                if look == Look::Running || share > best[column] {
                    let sign = if look == Look::Running && share < 0.5 { BRIEFLY } else { look_sign(look) };
                    (cells.0[column], best[column]) = (sign.to_string(), share);
                }
            }
        }
        for bar in &row.bars {
            // The first and the last column keep their sign.
            let (from, to) = (self.column(bar.from) + 1, self.column(bar.to).saturating_sub(1));
            if let (What::Uses(_) | What::Holds(..), true) = (bar.what, to > from && self.window.contains(bar.from)) {
                // Parts one user from the next.
                cells.0[from - 1] = if bar.what.look() == Look::Held { "╞" } else { "▐" }.to_owned();
            }
            if bar.what.look() == Look::Counted && self.window.contains(bar.from) && from <= self.columns {
                cells.0[from - 1] = "├".to_owned();
            }
            let is_plain = matches!(bar.what, What::Job(job, _) if bar.what.look() == Look::Running && self.timeline.run.jobs[job].arguments.is_empty());
            if to <= from || is_plain || bar.what.look() == Look::Open {
                continue;
            }
            let mut labels = self.timeline.labels(bar, &row.holds);
            if let What::Uses(_) | What::Holds(..) = bar.what {
                labels.extend(labels.last().filter(|_| to - from > 3).map(|name| fit_columns(name, to - from)));
            }
            if let Some(label) = labels.iter().find(|label| (1..=to - from).contains(&label.width())) {
                cells.write(from + (to - from - label.width()) / 2, label);
            }
        }
        cells.0.concat()
    }

    fn marks(&self, row: &Row) -> String {
        let mut cells = self.cells();
        for (bars, look) in [(&row.delays, Look::Delayed), (&row.holds, Look::Held)] {
            let covered = coverage(bars.iter(), self.window, self.columns).into_iter().zip(&mut cells.0);
            covered.filter(|(share, _)| *share > 0.0).for_each(|(_, cell)| *cell = look_sign(look).to_string());
        }
        let mut marks = row.marks.clone();
        marks.sort_by_key(|&(_, mark)| mark);
        for &(at, mark) in &marks {
            // A short job's write would hide its read.
            let is_beside = matches!(mark, Mark::Write(_)) && cells.0[self.column(at)] == "R";
            let cell = &mut cells.0[(self.column(at) + usize::from(is_beside)).min(self.room - 1)];
            let is_both = matches!(mark, Mark::Arrival(_)) && (cell == "↓" || cell == "↕");
            *cell = if is_both { '↕' } else { mark_sign(mark) }.to_string();
        }
        for &(at, mark) in marks.iter().rev() {
            let label = match mark {
                Mark::Miss(job) => self.timeline.lateness(&self.timeline.run.jobs[job]).map(|late| format!(" {late}")),
                Mark::Token(token) => Some(self.timeline.tokens_label(token, &row.marks)),
                Mark::End(_, number @ 1..) => Some(number.to_string()),
                _ => None,
            };
            if let (Mark::End(..), Some(number)) = (mark, &label) {
                let beside = cells.0.iter_mut().skip(self.column(at) + 1).take(number.len());
                beside.filter(|cell| cell.starts_with(look_sign(Look::Delayed))).for_each(|cell| " ".clone_into(cell));
            }
            let (column, is_shown) = (self.column(at), |cell: &str| cell.starts_with(mark_sign(mark)));
            if let Some(label) =
                label.filter(|label| is_shown(&cells.0[column]) && cells.is_blank(column + 1, label.width()))
            {
                cells.write(column + 1, &label);
            }
        }
        cells.0.concat()
    }

    /// A line that points at the moment that the chart is about.
    fn pointer(&self, indent: usize) -> Option<String> {
        let (at, name) = self.timeline.highlight().filter(|&(at, _)| self.window.contains(at))?;
        let (column, label) = (indent + self.column(at), format!("{name} at {}", self.timeline.instant(at)));
        Some(match column.checked_sub(label.width() + 1) {
            Some(start) => format!("{:start$}{label} ▲", ""),
            None => fit_columns(&format!("{:column$}▲ {label}", ""), indent + self.room),
        })
    }
}
