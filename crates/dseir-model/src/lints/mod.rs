//! What is legal, but probably not what was meant.

mod doubts;
mod lossy_latency;
mod mixed_units;
mod release;
mod settings;
mod shared_windows;
mod unused;
mod workload;

pub(crate) use mixed_units::mixed_units;
pub use settings::LintLevels;
pub(crate) use settings::apply_settings;

use crate::lower::Model;
use crate::system::Property;
use crate::{Code, Diagnostic, File, Mapping, Symbols};

/// For a model without errors.
pub(crate) fn run(model: &Model<'_>, files: &[File], symbols: &Symbols, found: &mut Vec<Diagnostic>) {
    let released: Vec<Vec<bool>> =
        model.applications.iter().map(|application| release::check(application, found)).collect();
    doubts::check(files, found);
    unused::check(files, symbols, found);
    for design in &model.designs {
        workload::check(&design.mapping, &released[design.application], found);
        shared_windows::check(&design.mapping, found);
        lossy_latency::check(&design.mapping, found);
        found.extend(nothing_to_check(&design.mapping));
    }
}

fn nothing_to_check(mapping: &Mapping) -> Option<Diagnostic> {
    let system = &mapping.system;
    let only_measures = system.properties.iter().all(Property::is_unconstrained);
    (only_measures && system.tasks.iter().all(|task| task.deadline.is_none())).then(|| {
        let (lack, hint) = match system.properties[..] {
            [] => ("property", "add a `deadline` to a `map` line, a `latency` or an `assert`"),
            _ => ("limit", "add `within` to a property, or a `deadline` to a `map` line"),
        };
        let message =
            format!("`{}` has no deadline and no {lack}, so its verdict says nothing of timing", mapping.name);
        Diagnostic::new(Code::NothingToCheck, mapping.name_span, message).with_hint(hint)
    })
}
