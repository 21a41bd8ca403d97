//! Tests that no method gives a wrong answer, on generated models that are small enough to search in full.
//!
//! `DSEIR_SEEDS=5000` runs that many seeds in every test, and `DSEIR_SEEDS=1000..6000` those seeds.

mod cones;
mod every_method;
pub(crate) mod harness;
mod models;
mod oracle;
mod single_methods;
mod whole_checks;
mod witnesses;

pub(crate) use harness::assert_sound;
pub(crate) use models::{Family, pointed};
