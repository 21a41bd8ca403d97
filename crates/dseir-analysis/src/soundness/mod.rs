//! Tests that no method gives a wrong answer, on generated models.
//!
//! Tiny models (`tiny`) are judged by a naive second interpreter (`oracle`). Larger ones (`models`) are judged by
//! exhaustive search, which is itself held against the oracle.
//!
//! `DSEIR_SEEDS=5000` runs that many seeds in every test, and `DSEIR_SEEDS=1000..6000` those seeds.

mod against_oracle;
mod cones;
pub(crate) mod harness;
mod models;
mod oracle;
mod single_methods;
mod tiny;
mod whole_checks;
mod witnesses;

pub(crate) use harness::assert_sound;
pub(crate) use models::{Family, pointed};
