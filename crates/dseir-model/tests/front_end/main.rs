//! The front end, from text to diagnostics and systems.

mod chains_and_rates;
mod clocks_and_windows;
mod docs;
mod errors;
mod fixture;
mod imports;
mod limits;
mod lints;
mod lowering;
mod overrides;
mod recovery;
mod restrictions;
mod syntax;
mod test_data;
