//! The result for one point and mapping, which is one line of JSON.

use std::collections::BTreeMap;

use dseir_analysis::{Answer, Cache, Outcome};
use dseir_formats::Standing;
use dseir_ide::{Checked, MappingOutcome, Model, verdicts};
use dseir_model::Mapping;
use dseir_model::system::{Expr, Property};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::plan::{Identity, Plan};
use crate::cli::shared::interrupt::CtrlC;
use crate::workspace::words;

#[derive(Serialize, Deserialize)]
pub(super) struct Record {
    set: Map<String, Value>,
    /// `None` for a point with an error.
    pub(super) mapping: Option<String>,
    pub(super) verdict: String,
    /// `None` in the results of release 0.1.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) outcome: Option<String>,
    /// How its properties stand together, if it has any.
    pub(super) properties: Option<String>,
    /// The least slack of its deadlines and latency bounds, in ticks: in a replayed run, and as proved.
    pub(super) slack_seen: Option<i64>,
    pub(super) slack_bound: Option<i64>,
    pub(super) slack_text: String,
    pub(super) tick_ns: Option<u64>,
    /// The error, the lint that fails it, or why something is left open.
    pub(super) message: Option<String>,
    pub(super) point: u64,
    /// How many lines the point has.
    lines: usize,
    pub(super) sweep: Identity,
}

/// The finished points of one sweep.
pub(super) type Results = BTreeMap<u64, Vec<Record>>;

impl Record {
    pub(super) fn of_point(model: &Model, plan: &Plan, point: u64, cache: &Cache) -> Vec<Self> {
        let settings = plan.settings(point);
        let value = |text: &String| serde_json::from_str(text).unwrap_or_else(|_| Value::from(text.as_str()));
        let blank = |lines| Self {
            set: settings.iter().map(|(name, text)| (name.clone(), value(text))).collect(),
            mapping: None,
            verdict: "error".to_owned(),
            outcome: Some(MappingOutcome::Fails.name().to_owned()),
            properties: None,
            slack_seen: None,
            slack_bound: None,
            slack_text: String::new(),
            tick_ns: None,
            message: None,
            point,
            lines,
            sweep: plan.identity.clone(),
        };
        let model = model.with_overrides(settings.clone());
        let checked = verdicts(&model, cache, &CtrlC);
        if checked.is_empty() {
            let refusal = model.compiled().override_errors.first().map(ToString::to_string);
            let error = || model.diagnostics().into_iter().find(|found| found.is_error()).map(|found| found.message);
            return vec![Self {
                message: refusal.or_else(error).or(Some("there is no such mapping".to_owned())),
                ..blank(1)
            }];
        }
        checked.iter().map(|it| blank(checked.len()).with(&model.compiled().mappings[it.index], it)).collect()
    }

    fn with(self, mapping: &Mapping, checked: &Checked) -> Self {
        let (system, report) = (&mapping.system, &checked.report);
        let deadlines = system.tasks.iter().map(|task| task.deadline.as_ref().and_then(Expr::constant));
        let bounds = system.properties.iter().map(Property::within);
        let answers = deadlines.chain(bounds).zip(report.tasks.iter().chain(&report.properties));
        let limited: Vec<(i64, &Answer)> = answers.filter_map(|(limit, answer)| Some((limit?, answer))).collect();
        // What holds without a bound, as a task that never runs does, has at least no negative slack.
        let proved = |&(limit, it): &(i64, &Answer)| {
            it.worst_bound.map(|bound| limit - bound).max((it.outcome == Outcome::Holds).then_some(0))
        };
        let slack_bound = limited.iter().map(proved).min().flatten();
        let slack_seen = limited.iter().filter_map(|(limit, answer)| Some(limit - answer.worst_seen?)).min();
        let slack_text = match (slack_bound, slack_seen) {
            (Some(bound), Some(seen)) if bound == seen => checked.units.time(bound),
            (Some(bound @ 0..), _) => format!("≥ {}", checked.units.time(bound)),
            (_, Some(seen)) => format!("≤ {}", checked.units.time(seen)),
            _ => String::new(),
        };
        let has = |outcome: &Outcome| report.properties.iter().any(|answer| answer.outcome == *outcome);
        let properties = [Outcome::Fails, Outcome::Inconclusive, Outcome::Holds].into_iter().find(has);
        let failing_lint = checked.findings.iter().find(|found| found.is_failure() && found.diagnostic.code.is_lint());
        let reason = checked.reason.clone().filter(|_| checked.is_inconclusive());
        Self {
            mapping: Some(mapping.name.clone()),
            verdict: words::verdict(report.verdict).to_owned(),
            outcome: Some(checked.outcome().name().to_owned()),
            properties: properties.map(|outcome| words::property_outcome(outcome).to_owned()),
            tick_ns: mapping.tick_ns,
            message: failing_lint.map(|found| found.headline().to_owned()).or(reason),
            slack_seen,
            slack_bound,
            slack_text,
            ..self
        }
    }

    pub(super) fn standing(&self) -> Standing {
        match (self.outcome.as_deref(), self.verdict.as_str(), self.properties.as_deref()) {
            (_, "error", _) => Standing::Error,
            (Some("fails"), ..) | (None, "unschedulable", _) | (None, _, Some("fails")) => Standing::Fails,
            (Some("passes"), ..) | (None, "schedulable", None | Some("holds")) => Standing::Proved,
            _ => Standing::Inconclusive,
        }
    }

    /// For a reader, as in the heading of a check: only what passes is called schedulable.
    pub(super) fn word(&self) -> &str {
        match self.standing() {
            Standing::Fails if self.verdict != "unschedulable" => "failing",
            Standing::Inconclusive => "inconclusive",
            _ => &self.verdict,
        }
    }
}

pub(super) fn to_lines<'a>(records: impl IntoIterator<Item = &'a Record>) -> Vec<u8> {
    let line = |record| serde_json::to_vec(record).expect("a record is plain data").into_iter().chain([b'\n']);
    records.into_iter().flat_map(line).collect()
}

/// Adds the finished points of a file, and returns how many of its bytes they take. A kill can only have cut its end.
pub(super) fn read(
    name: &str,
    bytes: &[u8],
    identity: &mut Option<Identity>,
    results: &mut Results,
) -> Result<usize, String> {
    let (mut finished, mut passed, mut unfinished) = (0, 0, Vec::<Record>::new());
    for (line, number) in bytes.split_inclusive(|&byte| byte == b'\n').zip(1..) {
        passed += line.len();
        let start = br#"{"set":"#;
        if line.trim_ascii().is_empty()
            || (!line.ends_with(b"\n") && (line.starts_with(start) || start.starts_with(line)))
        {
            continue;
        }
        let record: Record =
            serde_json::from_slice(line).map_err(|_| format!("{name}:{number}: this is no result of a sweep"))?;
        if let Some(difference) = identity.get_or_insert_with(|| record.sweep.clone()).difference(&record.sweep) {
            return Err(format!("{name}:{number}: this result is of a sweep with {difference}"));
        }
        unfinished.retain(|earlier| earlier.point == record.point && earlier.mapping != record.mapping);
        let (point, lines) = (record.point, record.lines);
        unfinished.push(record);
        if unfinished.len() == lines {
            results.insert(point, std::mem::take(&mut unfinished));
            finished = passed;
        }
    }
    Ok(finished)
}
