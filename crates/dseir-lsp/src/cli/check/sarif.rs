//! The report as SARIF 2.1.0, with help for each code, proved fixes, and failing runs as code flows.

use std::collections::HashMap;
use std::io;
use std::time::{Duration, Instant};

use dseir_analysis::{Activity, Cache, Hop};
use dseir_ide::{Checked, Edit, Excerpt, Explanation, Finding, Subject, fixes, quick_fixes};
use dseir_model::{Code, Diagnostic, FileId, Mapping, Severity, Span};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::places::Places;
use super::{FileReport, with_hint};
use crate::cli::shared::interrupt::CtrlC;
use crate::cli::shared::progress::Progress;

const SCHEMA: &str = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const NOT_IN_A_PATH: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// No search for fixes is begun once those of a file have taken this long.
const TIME_FOR_FIXES: Duration = Duration::from_secs(10);

pub(super) fn report(
    reports: &[FileReport],
    errors: &[String],
    cache: &Cache,
    progress: &Progress,
) -> io::Result<Vec<u8>> {
    let diagnostics = reports.iter().flat_map(|report| &report.diagnosis.diagnostics);
    let mut codes: Vec<Code> = diagnostics.map(|diagnostic| diagnostic.code).collect();
    codes.sort_unstable_by_key(|code| code.name());
    codes.dedup();
    let results = reports.iter().flat_map(|report| {
        File { places: Places::new(report), codes: &codes, cache, progress, started: Instant::now() }.results()
    });
    let notifications = errors.iter().map(|error| json!({ "level": "error", "message": message(error) }));
    let run = json!({
        "tool": { "driver": {
            "name": "dseir-lsp",
            "version": env!("CARGO_PKG_VERSION"),
            "rules": codes.iter().copied().map(rule).collect::<Value>(),
        } },
        "invocations": [{
            "executionSuccessful": errors.is_empty(),
            "toolExecutionNotifications": notifications.collect::<Value>(),
        }],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": results.collect::<Value>(),
    });
    let mut text = serde_json::to_vec_pretty(&json!({ "$schema": SCHEMA, "version": "2.1.0", "runs": [run] }))?;
    text.push(b'\n');
    Ok(text)
}

/// In SARIF's plain text, `{0}` is a placeholder and `[a](b)` a link.
fn plain(text: &str) -> String {
    text.replace('{', "{{").replace('}', "}}").replace("](", "] (")
}

fn message(text: &str) -> Value {
    json!({ "text": plain(text) })
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Info | Severity::Hint => "note",
    }
}

fn rule(code: Code) -> Value {
    let Explanation { what, why, cure, example } = Explanation::of(code);
    let diff = if example.is_empty() { example } else { format!("\n\n```diff\n{example}```") };
    let prose = format!("{what} {why}\n\nCure: {cure}");
    json!({
        "id": code.name(),
        "shortDescription": message(&what),
        "fullDescription": message(&format!("{what} {why}")),
        "help": { "text": plain(&prose), "markdown": plain(&format!("{prose}{diff}")) },
        "defaultConfiguration": { "level": level(code.severity()) },
    })
}

struct File<'a> {
    places: Places<'a>,
    codes: &'a [Code],
    cache: &'a Cache,
    progress: &'a Progress,
    started: Instant,
}

type Origin<'a> = (&'a Mapping, &'a Checked, &'a Finding);

impl File<'_> {
    fn results(&self) -> Vec<Value> {
        let report = self.places.report;
        let findings = report.mappings().flat_map(|(mapping, checked)| {
            checked.findings.iter().map(move |finding| (&finding.diagnostic, (mapping, checked, finding)))
        });
        let origins: HashMap<&Diagnostic, Origin> = findings.collect();
        report.diagnosis.diagnostics.iter().map(|found| self.result(found, origins.get(found).copied())).collect()
    }

    fn result(&self, diagnostic: &Diagnostic, origin: Option<Origin>) -> Value {
        let related = diagnostic.related.iter().zip(1..).map(|(related, id)| {
            json!({ "id": id, "physicalLocation": self.location(related.span), "message": message(&related.message) })
        });
        let mut result = json!({
            "ruleId": diagnostic.code.name(),
            "ruleIndex": self.codes.iter().position(|&code| code == diagnostic.code),
            "level": level(diagnostic.severity),
            "message": message(&with_hint(diagnostic)),
            "locations": [{ "physicalLocation": self.location(diagnostic.span) }],
            "relatedLocations": related.collect::<Value>(),
            "fixes": self.fixes(diagnostic, origin),
        });
        if let Some((mapping, checked, Finding { excerpt: Some(run), .. })) = origin {
            let mut steps = self.steps(mapping, checked, run);
            let outcome = diagnostic.message.lines().next().unwrap_or_default();
            steps.push(self.step(diagnostic.span, outcome, "essential"));
            result["codeFlows"] = json!([{ "threadFlows": [{ "locations": steps }] }]);
        }
        result
    }

    fn artifact(&self, file: FileId) -> Value {
        let uri = utf8_percent_encode(&self.places.report.relative_name(file), NOT_IN_A_PATH).to_string();
        json!({ "uri": uri, "uriBaseId": "%SRCROOT%" })
    }

    fn region(&self, span: Span) -> Value {
        let at = self.places.of(span);
        json!({ "startLine": at.line, "startColumn": at.column, "endLine": at.end_line, "endColumn": at.end_column })
    }

    fn location(&self, span: Span) -> Value {
        json!({ "artifactLocation": self.artifact(span.file), "region": self.region(span) })
    }

    fn fixes(&self, diagnostic: &Diagnostic, origin: Option<Origin>) -> Vec<Value> {
        let model = &self.places.report.model;
        match origin.filter(|(.., finding)| finding.subject != Subject::Caveat) {
            _ if self.started.elapsed() > TIME_FOR_FIXES => Vec::new(),
            Some((.., Finding { subject: Subject::Mapping, .. })) => Vec::new(),
            Some((mapping, checked, finding)) if finding.subject != Subject::Caveat => {
                let found = fixes(model, checked, finding.subject, self.cache, &self.progress.watch(&mapping.name));
                found.iter().map(|fix| self.fix(&fix.title, &fix.edits)).collect()
            }
            // Notes can be thousands, and each fix is a compilation.
            _ if diagnostic.severity > Severity::Warning => Vec::new(),
            _ => {
                let found = quick_fixes(model, diagnostic, self.cache, &CtrlC);
                found.iter().filter(|fix| fix.preferred).map(|fix| self.fix(&fix.title, &fix.edits)).collect()
            }
        }
    }

    fn fix(&self, title: &str, edits: &[Edit]) -> Value {
        let replacement =
            |edit: &Edit| json!({ "deletedRegion": self.region(edit.span), "insertedContent": { "text": edit.text } });
        let replacements: Value = edits.iter().map(replacement).collect();
        json!({
            "description": message(title),
            "artifactChanges": [{ "artifactLocation": self.artifact(FileId::ROOT), "replacements": replacements }],
        })
    }

    fn steps(&self, mapping: &Mapping, checked: &Checked, run: &Excerpt) -> Vec<Value> {
        if !run.hops.is_empty() {
            return run.hops.iter().map(|hop| self.hop(mapping, checked, hop)).collect();
        }
        let steps = run.segments.iter().zip(&run.awaited).map(|(segment, awaited)| {
            let job = &run.jobs[segment.job];
            let task = &mapping.tasks[job.task];
            let activity = match segment.activity {
                Activity::Running => "runs".to_owned(),
                Activity::Ready => "waits for a resource".to_owned(),
                Activity::Blocked { lock, by } => {
                    format!("is kept from {} by {}", mapping.locks[lock].name, mapping.tasks[by].name)
                }
                Activity::OutsideWindow => "waits for its window".to_owned(),
                Activity::Sleeping => "sleeps".to_owned(),
                Activity::Waiting(_) => {
                    let names: Vec<_> = awaited.iter().map(|&event| task.events[event].name.as_str()).collect();
                    format!("waits for {}", names.join(" or "))
                }
            };
            let [from, to] = [segment.from, segment.to].map(|tick| checked.units.time(tick));
            let text = format!("{from} to {to}: job {} of {} {activity}", job.number, task.name);
            self.step(task.name_span, &text, if run.focus == Some(segment.job) { "essential" } else { "important" })
        });
        steps.collect()
    }

    fn hop(&self, mapping: &Mapping, checked: &Checked, hop: &Hop) -> Value {
        let (task, read) = (&mapping.tasks[hop.task], checked.units.time(hop.read));
        let text = match hop.written.map(|written| checked.units.time(written)) {
            Some(written) => format!("{read} to {written}: {} reads the sample and passes it on", task.name),
            None => format!("{read}: {} reads the sample", task.name),
        };
        self.step(task.name_span, &text, "essential")
    }

    fn step(&self, span: Span, text: &str, importance: &str) -> Value {
        let location = json!({ "physicalLocation": self.location(span), "message": message(text) });
        json!({ "location": location, "importance": importance })
    }
}
