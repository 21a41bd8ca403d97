//! What several targets demand.

use dseir_formats::{ImportError, Imported};
use dseir_model::compile_text;

/// An import gives a formatted model without errors, or else a reason.
pub fn assert_usable(outcome: Result<Imported, ImportError>) {
    match outcome {
        Ok(Imported { text, .. }) => {
            assert_eq!(compile_text(&text).diagnostics.iter().find(|it| it.is_error()), None, "{text}");
            assert_eq!(dseir_formats::format(&text).as_ref(), Ok(&text));
        }
        Err(error) => assert!(!error.problems.is_empty()),
    }
}
