//! The one form that every reader fills in, and from which the DSEIR text is written.
//!
//! Parts refer to each other by their index. A name must be distinct, so take it from [`super::Names`]. An `origin`
//! says where a part comes from, and may be any text. A **doubt** is a sentence about something that was left out or
//! guessed and could change the verdict. It goes on the part that it concerns.
//!
//! To add a construct, add its field here. `text` and `tick` take the structs apart without `..`, so nothing compiles
//! until it is written, and until it is settled whether it needs a finer tick.

mod text;
mod tick;

use super::{Imported, Range, Time};

#[derive(Default)]
pub(crate) struct Design {
    /// The first sentence of the opening comment.
    pub title: String,
    pub application: String,
    pub platform: String,
    pub mapping: String,
    /// In the order that breaks ties.
    pub tasks: Vec<Task>,
    pub resources: Vec<Resource>,
    pub schedulers: Vec<Scheduler>,
    pub locks: Vec<Lock>,
    pub latencies: Vec<Latency>,
    /// What the source did not say, and what was taken for it.
    pub assumptions: Vec<String>,
    /// What the source said, and has no bearing on timing.
    pub left_out: Vec<String>,
    pub doubts: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Task {
    pub name: String,
    pub origin: String,
    /// A heading, such as a control unit, above each run of tasks that share it.
    pub group: String,
    pub timer: Timer,
    pub offset: Time,
    /// A periodic task starts at any time within a period after its offset.
    pub any_phase: bool,
    pub jitter: Time,
    /// Variables that count jobs, each with the number at which it starts again.
    pub counters: Vec<(String, i128)>,
    pub ports: Vec<Port>,
    pub work: Option<Range>,
    /// Held for all the work, the outermost first.
    pub locks: Vec<usize>,
    pub edges: Vec<Edge>,
    pub scheduler: Option<usize>,
    pub priority: Option<i128>,
    pub deadline: Option<Time>,
    pub doubts: Vec<String>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Timer {
    #[default]
    None,
    Period(Time),
    /// Each gap is chosen anew.
    Between(Range),
    Sporadic(Time),
    Once,
}

impl Timer {
    /// The time from one arrival to the next; for a sporadic timer, the least.
    pub(crate) fn gaps(self) -> Option<Range> {
        match self {
            Self::Period(time) | Self::Sporadic(time) => Some(time.into()),
            Self::Between(range) => Some(range),
            Self::None | Self::Once => None,
        }
    }
}

#[derive(Default)]
pub(crate) struct Port {
    pub name: String,
    pub origin: String,
    pub starts_with_token: bool,
    /// The capacity, and the word after `overflow`.
    pub limit: Option<(i128, &'static str)>,
}

#[derive(Default)]
pub(crate) struct Edge {
    pub task: usize,
    pub port: String,
    /// DSEIR text, which the reader makes from valid names and numbers alone.
    pub condition: Option<String>,
    pub delay: Range,
    pub origin: String,
}

#[derive(Default)]
pub(crate) struct Resource {
    pub name: String,
    pub origin: String,
    pub service: &'static str,
    pub doubts: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Scheduler {
    pub name: String,
    pub resource: usize,
    /// The word after `policy`.
    pub policy: &'static str,
    pub preemptive: bool,
}

#[derive(Default)]
pub(crate) struct Lock {
    pub name: String,
    pub origin: String,
    /// The word on the `protocol` line.
    pub protocol: &'static str,
    pub ceiling: Option<i128>,
    pub doubts: Vec<String>,
}

#[derive(Default)]
pub(crate) struct Latency {
    pub from: usize,
    pub to: usize,
    pub within: Time,
    pub origin: String,
    pub doubts: Vec<String>,
}

impl Design {
    /// The model, formatted and free of errors, or else the reason why there is none.
    pub(crate) fn finish(self) -> Result<Imported, String> {
        let tick = tick::choose(&self)
            .map_err(|time| format!("a time of {} ps is too long, or not a whole number of nanoseconds", time.0))?;
        let (text, doubts) = text::write(&self, tick);
        let invalid = |cause: &str| format!("the design has no valid translation: {cause}");
        let text = crate::format::format(&text).map_err(|error| invalid(&error.message))?;
        match dseir_model::compile_text(&text).diagnostics.iter().find(|it| it.is_error()) {
            Some(error) => Err(invalid(&error.message)),
            None => Ok(Imported { text, assumptions: self.assumptions, left_out: self.left_out, doubts }),
        }
    }
}
