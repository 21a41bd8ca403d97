//! Diagnostics and fixes for DSEIR models, as plain data.
//!
//! A [`Model`] is a compiled text. [`diagnose`] checks it, for the editor and the command line alike.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

mod abstraction;
mod axis;
mod diagnose;
mod excerpt;
mod explain;
pub mod features;
mod findings;
mod finer_tick;
mod fixes;
#[cfg(test)]
mod fixture;
mod live;
mod margins;
mod model;
mod outcome;
mod quick_fixes;
mod refine;
mod trace;
mod units;
mod wording;

pub use abstraction::{
    NamedRange, RangeSurvey, Sampling, abstract_mappings, abstract_model, abstract_timing, range_survey,
};
pub use axis::Axis;
pub use diagnose::{Checked, Diagnosis, diagnose, verdicts};
pub use excerpt::Excerpt;
pub use explain::Explanation;
pub use findings::{Finding, Subject, endless_code, endless_name, fault_code, reason_name};
pub use fixes::{Edit, Fix, fixes};
pub use live::{Follower, diagnose_live};
pub use margins::{Beyond, Knob, Margin, margins};
pub use model::{Model, Settings};
pub use outcome::MappingOutcome;
pub use quick_fixes::{QuickFix, quick_fixes};
pub use refine::refine;
pub use trace::Trace;
pub use units::Units;
pub use wording::count;
