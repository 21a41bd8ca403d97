//! A model without its data, and the ranges of that data.

use dseir_analysis::{Holder, ValueRange, data_free, fitness, value_ranges, watch_values};
use dseir_model::Mapping;
use dseir_model::system::Type;

use crate::Model;

/// DSEIR text that has every run of the model's mappings, with choices in place of their data.
pub fn abstract_model(model: &Model) -> String {
    abstract_mappings(model.mappings().map(|(_, mapping)| mapping))
}

/// As [`abstract_model`], for some mappings of one model.
pub fn abstract_mappings<'a>(mappings: impl IntoIterator<Item = &'a Mapping>) -> String {
    abstraction(mappings, true).0
}

/// As [`abstract_model`], but with nothing that stands for a runtime error. Also gives the notes at the text's head.
pub fn abstract_timing(model: &Model) -> (String, Vec<String>) {
    abstraction(model.mappings().map(|(_, mapping)| mapping), false)
}

fn abstraction<'a>(mappings: impl IntoIterator<Item = &'a Mapping>, keeps_failure: bool) -> (String, Vec<String>) {
    let mut notes = vec![
        "An abstraction: it has every run of the original, with choices in place of data.".to_owned(),
        "If it is schedulable, so is the original. A failure here may not be real.".to_owned(),
    ];
    let abstracted = |mapping: &Mapping| {
        let (mut abstraction, name) = (data_free(&mapping.system), &mapping.name);
        if !abstraction.kept.is_empty() {
            notes.push(format!("{name} keeps the data that its bindings, guards and properties depend on:"));
            let kept: Vec<String> = abstraction.kept.iter().map(|&holder| holder_name(mapping, holder)).collect();
            notes.extend(kept.chunks(6).map(|line| format!("  {}", line.join(", "))));
        }
        if abstraction.hides_failure && keeps_failure {
            notes.push(format!("The data of {name} may cause a runtime error, which `may_fail` stands for."));
            notes.push("Remove that variable to check the timing alone.".to_owned());
        } else if abstraction.hides_failure {
            notes.push(format!("The data of {name} may cause a runtime error. That is left out here, and only"));
            notes.push("the timing is covered.".to_owned());
            abstraction.system.globals.truncate(mapping.globals.len());
        }
        Mapping { system: abstraction.system, ..mapping.clone() }
    };
    let mappings: Vec<Mapping> = mappings.into_iter().map(abstracted).collect();
    let head: String = notes.iter().flat_map(|note| ["// ", note, "\n"]).collect();
    (head + &dseir_formats::to_dseir(&mappings), notes)
}

/// The random runs that ranges are compared with.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    pub runs: u32,
    pub seed: u64,
}

const INSTANTS_PER_RUN: u32 = 10_000;

/// The ranges of one mapping.
#[derive(Debug)]
pub struct RangeSurvey {
    pub ranges: Vec<NamedRange>,
    /// The mean over the parameters, if there are any and they were sampled.
    pub fitness: Option<f64>,
}

#[derive(Debug)]
pub struct NamedRange {
    /// Such as `Scan.page[1]`.
    pub name: String,
    /// `parameter`, `variable` or `port`.
    pub kind: &'static str,
    pub is_bool: bool,
    pub values: ValueRange,
}

pub fn range_survey(mapping: &Mapping, sampling: Option<Sampling>) -> RangeSurvey {
    let mut ranges = value_ranges(&mapping.system);
    if let Some(Sampling { runs, seed }) = sampling.filter(|_| !ranges.is_empty()) {
        watch_values(&mapping.system, &mut ranges, runs, INSTANTS_PER_RUN, seed);
    }
    let fitness = sampling.and_then(|_| fitness(&ranges));
    let named = |values: ValueRange| {
        let (mut name, ty) = (holder_name(mapping, values.holder), values.holder.ty(&mapping.system));
        if let Type::Array(_) = ty {
            name += &format!("[{}]", values.element);
        }
        let kind = match values.holder {
            Holder::Global(_) | Holder::Local(..) => "variable",
            Holder::Param(..) => "parameter",
            Holder::Port(..) => "port",
        };
        NamedRange { name, kind, is_bool: ty == Type::Bool, values }
    };
    RangeSurvey { ranges: ranges.into_iter().map(named).collect(), fitness }
}

fn holder_name(mapping: &Mapping, holder: Holder) -> String {
    let (task, member) = match holder {
        Holder::Global(global) => return mapping.globals[global].name.clone(),
        Holder::Local(task, local) => (task, &mapping.tasks[task].locals[local]),
        Holder::Param(task, param) => (task, &mapping.tasks[task].params[param]),
        Holder::Port(task, port) => (task, &mapping.tasks[task].ports[port]),
    };
    format!("{}.{}", mapping.tasks[task].name, member.name)
}

#[cfg(test)]
mod tests {
    use dseir_analysis::{Cache, Options, Verdict, check};
    use dseir_model::{NoImports, Source, compile_text};

    use super::*;

    #[test]
    fn every_known_model_gives_a_valid_one_that_keeps_its_failures() {
        let mut failures = 0;
        for line in include_str!("../../../test-data/conformance.jsonl").lines() {
            let case: serde_json::Value = serde_json::from_str(line).unwrap();
            let source = Source::new("model.dseir", case["source"].as_str().unwrap());
            let text = abstract_model(&Model::new(source, &mut NoImports, Default::default()));
            let compiled = compile_text(&text);
            assert!(!compiled.mappings.is_empty(), "{text}\n{:?}", compiled.diagnostics);
            for mapping in compiled.mappings.iter().filter(|it| case["expected"][&it.name]["verdict"] != "schedulable")
            {
                let report = check(&mapping.system, &Options::default(), &Cache::default(), &());
                assert_ne!(report.verdict, Verdict::Schedulable, "{text}");
                failures += 1;
            }
        }
        assert!(failures > 0);
    }
}
