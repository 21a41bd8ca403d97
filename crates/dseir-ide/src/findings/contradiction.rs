//! `internal-error`: a run that a proof had ruled out.

use dseir_analysis::{Claim, Contradiction};
use dseir_model::{Code, Diagnostic};

use super::Context;

pub(super) fn diagnostic(context: Context, contradiction: &Contradiction) -> Diagnostic {
    let mapping = context.mapping;
    let (proved_by, found_by) = (contradiction.proved_by.name(), contradiction.found_by.name());
    let (about, place) = match contradiction.about {
        Claim::Task(task) => (context.name(task), Some(mapping.tasks[task].deadline_span())),
        Claim::Property(property) => ("a property", Some(mapping.properties[property].span)),
        _ => ("faults", None),
    };
    let message = format!(
        "dseir-lsp has a bug: in {}, `{found_by}` found a run that `{proved_by}` had ruled out\n\
         the proof was about {about}; all proofs by `{proved_by}` are withdrawn, and the run stands",
        mapping.name
    );
    let diagnostic = Diagnostic::new(Code::InternalError, mapping.name_span, message);
    let diagnostic = place.into_iter().fold(diagnostic, |it, place| it.with_related(place, "the proof was about this"));
    diagnostic.with_hint("please report it, with this model")
}
