//! Short notes within the text: timing after `map` lines and measured properties, and ranges after parameters.

use std::collections::BTreeMap;

use dseir_analysis::{Answer, Outcome};
use dseir_model::intervals::Set;
use dseir_model::system::{Interval, Type};
use dseir_model::{Compiled, FileId, Span};

use super::ranges::{Ranges, written};
use super::timing::{Between, deadline};
use crate::{Checked, Units};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// In the root.
    pub offset: u32,
    pub label: String,
    /// Whether it adds to the type before it.
    pub is_range: bool,
}

/// In order of place. `checked` is what has been found of this very text so far.
pub fn hints(compiled: &Compiled, checked: &[Checked]) -> Vec<Hint> {
    let mut hints = parameter_ranges(compiled);
    for checked in checked {
        let (mapping, report) = (&compiled.mappings[checked.index], &checked.report);
        for task in mapping.system.task_ids() {
            let Some(line) = mapping.tasks[task].map else { continue };
            let (limit, unbounded) = (deadline(&mapping.system.tasks[task]), checked.unbounded(mapping, task));
            hints.extend(timing(line, &report.tasks[task], limit, checked.units, unbounded));
        }
        let properties = mapping.properties.iter().zip(&mapping.system.properties).zip(&report.properties);
        for ((info, property), answer) in properties {
            if property.is_measured() {
                hints.extend(timing(info.span, answer, property.within(), checked.units, Vec::new()));
            }
        }
    }
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn timing(line: Span, answer: &Answer, deadline: Option<i64>, units: Units, remarks: Vec<String>) -> Option<Hint> {
    // Of a miss, the run that was seen says more than a bound.
    let (worst, fails) = (Between::worst(answer), answer.outcome == Outcome::Fails);
    let slack = deadline.and_then(|deadline| worst.slack(deadline).in_short(units, fails));
    let parts = [
        worst.in_short(units, !fails).map(|worst| format!("worst {worst}")),
        slack.map(|slack| format!("slack {slack}")),
        (answer.outcome == Outcome::Inconclusive).then(|| "inconclusive".to_owned()),
    ];
    let label = parts.into_iter().flatten().chain(remarks).collect::<Vec<_>>().join(", ");
    (!label.is_empty()).then_some(Hint { offset: line.end, label, is_range: false })
}

/// Over all mappings.
fn parameter_ranges(compiled: &Compiled) -> Vec<Hint> {
    let mut all: BTreeMap<u32, (Type, Vec<Option<Interval>>)> = BTreeMap::new();
    for mapping in &compiled.mappings {
        let ranges = Ranges::new(mapping);
        let tasks = mapping.tasks.iter().zip(&mapping.system.tasks);
        let params = tasks.flat_map(|(info, task)| info.params.iter().zip(&task.params));
        for (param, &ty) in params.filter(|(param, _)| param.span.file == FileId::ROOT) {
            let Some(elements) = ranges.named(param.name_span) else { continue };
            let (_, joined) = all.entry(param.span.end).or_insert_with(|| (ty, elements.to_vec()));
            for (joined, &element) in joined.iter_mut().zip(elements) {
                *joined = joined.iter().copied().chain(element).reduce(Set::hull);
            }
        }
    }
    let hint = |(offset, (ty, elements)): (u32, (Type, Vec<_>))| {
        let range = written(&elements, ty).filter(|range| !matches!(&**range, "-∞..∞" | "false..true"))?;
        Some(Hint { offset, label: format!("in {range}"), is_range: true })
    };
    all.into_iter().filter_map(hint).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::features::fixture::with;
    use crate::fixture::{diagnosis, model};

    #[test]
    fn timing_appears_once_it_is_checked() {
        let model = model(&with("load CPU = 3ms;", "map Sink to os deadline 2ms;"));
        let labels = |checked| hints(model.compiled(), checked).into_iter().map(|it| it.label).collect::<Vec<_>>();
        assert_eq!(labels(&[]), ["in 0..9"]);
        let diagnosis = diagnosis(&model);
        assert_eq!(labels(&diagnosis.mappings), ["in 0..9", "worst 3 ms, slack -1 ms", "worst 2 ms, slack 8 ms"]);
    }

    #[test]
    fn an_eventually_has_timing_if_it_has_a_limit() {
        let lines = "map A to os; assert eventually finished(A) within 5ms; assert eventually finished(A);";
        let model = model(&crate::fixture::on_one_cpu("task A { once; load CPU = 1ms..3ms; }", "fixed", lines));
        let found = hints(model.compiled(), &diagnosis(&model).mappings);
        assert_eq!(found.into_iter().skip(1).map(|it| it.label).collect::<Vec<_>>(), ["worst 3 ms, slack 2 ms"]);
    }

    #[test]
    fn a_property_without_a_limit_has_a_worst_case_and_no_slack() {
        let lines = "map A to os; age A ~> A; throughput 2 of A within 25ms;";
        let model = model(&crate::fixture::on_one_cpu("task A { period 10ms; load CPU = 1ms; }", "fixed", lines));
        let labels = hints(model.compiled(), &diagnosis(&model).mappings).into_iter().map(|it| it.label);
        assert_eq!(labels.skip(1).collect::<Vec<_>>(), ["worst 11 ms", "worst 20 ms, slack 5 ms"]);
    }

    #[test]
    fn a_bound_is_not_shown_as_exact() {
        let units = diagnosis(&model(&with("", ""))).mappings[0].units;
        let label = |outcome, worst_seen, worst_bound| {
            let answer = Answer { outcome, worst_seen, worst_bound, method: None, witness: None };
            timing(Span::default(), &answer, Some(10), units, Vec::new()).unwrap().label
        };
        assert_eq!(label(Outcome::Holds, Some(4), Some(7)), "worst ≤ 7 ms, slack ≥ 3 ms");
        assert_eq!(label(Outcome::Fails, Some(12), Some(20)), "worst ≥ 12 ms, slack ≤ -2 ms");
        assert_eq!(label(Outcome::Inconclusive, Some(4), None), "worst ≥ 4 ms, slack ≤ 6 ms, inconclusive");
    }
}
