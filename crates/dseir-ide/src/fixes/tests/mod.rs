mod additions;
mod deadline;
mod kinds;
mod known_answers;

use dseir_analysis::{Cache, Report};

use crate::{Edit, Subject, fixes, fixture};

/// The title of each fix for a finding of the first mapping, and the text after it.
fn fixes_for(text: &str, subject: Subject) -> Vec<(String, String)> {
    let model = fixture::model(text);
    let checked = fixture::diagnosis(&model).mappings.remove(0);
    assert!(checked.findings.iter().any(|finding| finding.subject == subject), "{text}");
    let found = fixes(&model, &checked, subject, &Cache::default(), &());
    found.into_iter().map(|fix| (fix.title, Edit::apply(&fix.edits, text))).collect()
}

fn report(text: &str) -> Report {
    fixture::diagnosis(&fixture::model(text)).mappings.remove(0).report
}
