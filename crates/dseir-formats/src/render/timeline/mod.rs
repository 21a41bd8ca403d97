//! Draws a run: as text, as SVG, and as a trace for Perfetto.
//!
//! `rows` sorts a window of the run into rows and `words` describes what is in them, for all three.

mod axis;
mod measurement;
mod perfetto;
mod picture;
mod queues;
mod rows;
mod schedulers;
mod shapes;
mod text;
mod window;
mod words;

use dseir_analysis::{Job, Run};
use dseir_model::system::PropertyId;
use dseir_model::{Mapping, Span};

use crate::render::{Picture, Theme};
pub use window::Window;

/// Any run of a mapping, ready to be drawn.
#[derive(Clone, Copy)]
pub struct Timeline<'a> {
    pub mapping: &'a Mapping,
    pub run: &'a Run,
    /// Writes a number of ticks with its unit.
    pub time: &'a dyn Fn(i64) -> String,
    pub title: &'a str,
    /// Lines to go under the title.
    pub notes: &'a [String],
    /// A moment to point out in place of the deadline of the run's focus, and what to call it.
    pub moment: Option<(i64, &'a str)>,
    /// Whether `moment` is that of a failure.
    pub fails: bool,
    /// The property that the run was kept for.
    pub property: Option<PropertyId>,
}

/// A timeline for a terminal.
#[derive(Clone, Debug)]
pub struct Chart {
    pub text: String,
    /// For each line of `text`, an index into `sources`.
    pub lines: Vec<Option<usize>>,
    pub sources: Vec<Span>,
}

/// Where the window lies in a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Plot {
    pub left: f64,
    pub width: f64,
}

impl Timeline<'_> {
    /// `width` is in columns, and is kept between 40 and 1,000.
    pub fn text(&self, window: Window, width: usize) -> Chart {
        text::draw(self, window, width.clamp(40, 1000))
    }

    /// `width` is in pixels, and is kept between 480 and 8,000. Without a theme, the picture follows its viewer's.
    pub fn svg(&self, window: Window, width: usize, theme: Option<Theme>) -> (Picture, Plot) {
        picture::draw(self, window, width.clamp(480, 8000) as f64, theme)
    }

    /// JSON in the Trace Event Format.
    pub fn perfetto(&self, window: Window) -> String {
        perfetto::write(self, window)
    }

    fn focus(&self) -> Option<&Job> {
        self.run.focus.map(|focus| &self.run.jobs[focus])
    }

    /// The moment that the picture is about.
    fn highlight(&self) -> Option<(i64, &str)> {
        self.moment.or_else(|| Some((due(self.focus()?)?, "deadline")))
    }

    /// The part of `window` that the run can repeat for ever.
    fn repetition(&self, window: Window) -> Option<Window> {
        let (from, to) = (self.run.repeats_from?.max(window.from), self.run.end.min(window.to));
        (from < to).then_some(Window { from, to })
    }

    fn is_late(&self, job: &Job) -> bool {
        // A fault may have cut the last instant short.
        let is_over = |due: i64| self.run.end == due && self.run.fault.is_none();
        let is_doomed = || self.focus() == Some(job) && self.moment.is_none() && self.is_stopped_for_good();
        due(job).is_some_and(|due| {
            job.ended.map_or_else(|| self.run.end > due || is_over(due) || is_doomed(), |end| end > due)
        })
    }

    /// Whether a job that is unfinished at the end of the run, and that the run was kept for, stays so.
    fn is_stopped_for_good(&self) -> bool {
        use dseir_analysis::Fault::{LockCycle, Stuck};
        self.run.repeats_from.is_some() || matches!(self.run.fault, Some(LockCycle(_) | Stuck(_)))
    }
}

/// The tick of a job's deadline.
fn due(job: &Job) -> Option<i64> {
    job.arrival.checked_add(job.deadline?)
}
