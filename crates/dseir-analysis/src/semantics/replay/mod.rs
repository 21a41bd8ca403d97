//! Single runs on real ticks: the only source of a failure or of a `worst_seen`.

mod lap;
mod possession;
mod runner;
mod script;
mod trace;
mod world;

pub(crate) use lap::{LapStart, unfinished_jobs};
pub(crate) use runner::{Ending, Mark, Observed, Runner};
pub(crate) use script::{Chooser, Player, Script};
pub(crate) use trace::{Moment, record_run};
