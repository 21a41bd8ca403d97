//! The report as JUnit XML: a suite for each mapping, and a case for each of its tasks, properties and other failures.

use std::collections::HashMap;
use std::io;

use dseir_analysis::{Answer, Outcome};
use dseir_ide::{Checked, MappingOutcome, Subject};
use dseir_model::system::PropertyId;
use dseir_model::{Diagnostic, FileId, Mapping, Span};
use quick_xml::Writer;
use quick_xml::events::{BytesDecl, BytesText, Event};

use super::places::Places;
use super::{FileReport, with_hint};
use crate::cli::shared::report::table::between;

struct Suite {
    name: String,
    seconds: f64,
    cases: Vec<Case>,
}

#[derive(Default)]
struct Case {
    name: String,
    /// The file and the line.
    place: Option<(String, usize)>,
    trouble: Option<Trouble>,
    output: Option<String>,
}

struct Trouble {
    kind: Kind,
    code: &'static str,
    text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Failure,
    Error,
    Skipped,
}

pub(super) fn report(reports: &[FileReport], errors: &[String]) -> io::Result<Vec<u8>> {
    let unreadable = errors.iter().map(|error| Case {
        name: error.clone(),
        trouble: Some(Trouble { kind: Kind::Error, code: "unusable", text: error.clone() }),
        ..Case::default()
    });
    let mut suites = vec![Suite { name: "dseir-lsp".to_owned(), seconds: 0.0, cases: unreadable.collect() }];
    for report in reports {
        let places = Places::new(report);
        suites.push(errors_of(&places));
        suites.extend(report.mappings().map(|(mapping, checked)| design(mapping, checked, &places)));
    }
    suites.retain(|suite| !suite.cases.is_empty());

    let mut xml = Writer::new_with_indent(Vec::new(), b' ', 2);
    xml.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
    let totals = totals("dseir-lsp", &suites);
    let root = xml.create_element("testsuites").with_attributes(pairs(&totals));
    root.write_inner_content(|xml| suites.iter().try_for_each(|suite| suite.write(xml)))?;
    let mut text = xml.into_inner();
    text.push(b'\n');
    Ok(text)
}

fn place(span: Span, places: &Places) -> Option<(String, usize)> {
    Some((places.report.relative_name(span.file), places.of(span).line))
}

fn diagnosed(kind: Kind, diagnostic: &Diagnostic, places: &Places) -> Case {
    let trouble = Trouble { kind, code: diagnostic.code.name(), text: with_hint(diagnostic) };
    let at = places.of(diagnostic.span);
    let name = format!("{} at {}:{}", diagnostic.code, at.line, at.column);
    Case { name, place: place(diagnostic.span, places), trouble: Some(trouble), output: None }
}

fn errors_of(places: &Places) -> Suite {
    let errors = places.report.diagnosis.diagnostics.iter().filter(|it| it.is_error() && !it.code.needs_check());
    let cases = errors.map(|diagnostic| diagnosed(Kind::Error, diagnostic, places)).collect();
    Suite { name: places.report.relative_name(FileId::ROOT), seconds: 0.0, cases }
}

fn design(mapping: &Mapping, checked: &Checked, places: &Places) -> Suite {
    let report = &checked.report;
    let findings: HashMap<_, _> = checked.findings.iter().map(|found| (found.subject, &found.diagnostic)).collect();
    let undecided = || {
        let text = format!("inconclusive: {}", checked.reason.as_deref().unwrap_or("it was left open"));
        Trouble { kind: Kind::Skipped, code: "inconclusive", text }
    };
    let case = |name: String, span: Span, subject: Subject, answer: &Answer| {
        let worst = between(answer.worst_seen.map(i128::from), answer.worst_bound.map(i128::from), checked.units);
        let output = answer.worst_seen.or(answer.worst_bound).map(|_| format!("worst case: {worst}"));
        let trouble = (answer.outcome == Outcome::Inconclusive).then(undecided);
        match findings.get(&subject) {
            Some(diagnostic) => Case { name, output, ..diagnosed(Kind::Failure, diagnostic, places) },
            None => Case { name, place: place(span, places), trouble, output },
        }
    };
    let mut cases = Vec::new();
    for (id, task) in mapping.system.task_ids().zip(&mapping.tasks) {
        cases.push(case(task.name.clone(), task.map.unwrap_or(task.name_span), Subject::Task(id), &report.tasks[id]));
    }
    for (index, (property, answer)) in mapping.properties.iter().zip(&report.properties).enumerate() {
        let words = places.report.model.compiled().text(property.span).trim_end_matches(';').split_whitespace();
        let name = words.collect::<Vec<_>>().join(" ");
        cases.push(case(name, property.span, Subject::Property(PropertyId::new(index)), answer));
    }
    let has_case = |subject| matches!(subject, Subject::Task(_) | Subject::Property(_));
    let others = checked.findings.iter().filter(|found| found.is_failure() && !has_case(found.subject));
    cases.extend(others.map(|found| diagnosed(Kind::Failure, &found.diagnostic, places)));
    // A fault may be all that is not excluded, and the suite must not then look proved.
    if checked.outcome() == MappingOutcome::Undecided && cases.iter().all(|case| case.trouble.is_none()) {
        let place = place(mapping.name_span, places);
        cases.push(Case { name: "no fault".to_owned(), place, trouble: Some(undecided()), output: None });
    }
    let name = format!("{}: {}", places.report.relative_name(FileId::ROOT), mapping.name);
    Suite { name, seconds: report.elapsed.as_secs_f64(), cases }
}

type Attributes = Vec<(&'static str, String)>;

fn totals(name: &str, suites: &[Suite]) -> Attributes {
    let cases = || suites.iter().flat_map(|suite| &suite.cases);
    let count = |kind| cases().filter(|case| case.trouble.as_ref().is_some_and(|it| it.kind == kind)).count();
    vec![
        ("name", legal(name)),
        ("tests", cases().count().to_string()),
        ("failures", count(Kind::Failure).to_string()),
        ("errors", count(Kind::Error).to_string()),
        ("skipped", count(Kind::Skipped).to_string()),
        ("time", format!("{:.3}", suites.iter().fold(0.0, |sum, suite| sum + suite.seconds))),
    ]
}

fn pairs(attributes: &Attributes) -> impl Iterator<Item = (&str, &str)> {
    attributes.iter().map(|(name, value)| (*name, value.as_str()))
}

/// XML has no way to write most control characters.
fn legal(text: &str) -> String {
    text.replace(
        |c: char| (c.is_control() && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

impl Suite {
    fn write(&self, xml: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let totals = totals(&self.name, std::slice::from_ref(self));
        let suite = xml.create_element("testsuite").with_attributes(pairs(&totals));
        suite.write_inner_content(|xml| self.cases.iter().try_for_each(|case| case.write(&self.name, xml))).map(|_| ())
    }
}

impl Case {
    fn write(&self, suite: &str, xml: &mut Writer<Vec<u8>>) -> io::Result<()> {
        let mut attributes = vec![("name", legal(&self.name)), ("classname", legal(suite))];
        attributes
            .extend(self.place.iter().flat_map(|(file, line)| [("file", legal(file)), ("line", line.to_string())]));
        let case = xml.create_element("testcase").with_attributes(pairs(&attributes));
        case.write_inner_content(|xml| {
            if let Some(Trouble { kind, code, text }) = &self.trouble {
                let tag = match kind {
                    Kind::Failure => "failure",
                    Kind::Error => "error",
                    Kind::Skipped => "skipped",
                };
                let text = legal(text);
                let attributes = [("message", text.lines().next().unwrap_or_default()), ("type", code)];
                xml.create_element(tag).with_attributes(attributes).write_text_content(BytesText::new(&text))?;
            }
            if let Some(output) = &self.output {
                xml.create_element("system-out").write_text_content(BytesText::new(output))?;
            }
            Ok(())
        })
        .map(|_| ())
    }
}
