//! A mapping as a network of timed automata for Uppaal.
//!
//! Each task is an automaton, as in the Octopus translation. A kernel automaton calls them in the order of the phases
//! of an instant, so that events at the same time do not interleave in ways that the language rules out.

mod automaton;
mod expr;
mod kernel;
mod monitor;
mod plan;
mod ports;
mod queries;
mod resources;
mod task;
mod timers;

use dseir_model::{Compiled, Diagnostic};

use automaton::{Template, element};
use plan::Plan;

const PROLOGUE: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<!DOCTYPE nta PUBLIC '-//Uppaal Team//DTD Flat System 1.1//EN' 'http://www.it.uu.se/research/group/darts/uppaal/flat-1_2.dtd'>
"#;

/// The mapping with this index as an Uppaal file with its queries, or the diagnostics that stand in the way.
/// The `notes` become comments at its head.
///
/// # Panics
///
/// If there is no such mapping.
pub fn to_uppaal<'a>(compiled: &'a Compiled, mapping: usize, notes: &[String]) -> Result<String, &'a [Diagnostic]> {
    let refusals = &compiled.uppaal_refusals[mapping];
    if !refusals.is_empty() {
        return Err(refusals);
    }
    let plan = Plan::new(&compiled.mappings[mapping]);
    let mut templates = vec![kernel::template()];
    for task in &plan.tasks {
        templates.push(task::template(&plan, task));
        templates.extend(timers::templates(task));
        templates.extend(monitor::template(task));
    }
    let declarations = [
        notes.iter().flat_map(|note| ["// ", note, "\n"]).collect(),
        kernel::constants(&plan),
        include_str!("state.xta").to_owned(),
        resources::declarations(&plan),
        timers::declarations(&plan),
        monitor::declarations(&plan),
        ports::declarations(&plan),
        kernel::readiness(&plan),
        include_str!("phases.xta").to_owned(),
        queries::declarations(&plan),
    ];
    let declarations: Vec<String> = declarations.into_iter().filter(|part| !part.is_empty()).collect();
    let processes: Vec<&str> = templates.iter().map(Template::name).collect();

    let mut xml = format!("{PROLOGUE}<nta>\n") + &element(1, "declaration", "", &declarations.join("\n"));
    let mut first_id = 0;
    for template in &templates {
        xml += &template.to_xml(&mut first_id);
    }
    xml += &element(1, "system", "", &format!("system\n  {};\n", processes.join(",\n  ")));
    xml += "  <queries>\n";
    for (formula, comment) in queries::all(&plan, compiled) {
        let (formula, comment) = (element(3, "formula", "", &formula), element(3, "comment", "", &comment));
        xml += &format!("    <query>\n{formula}{comment}    </query>\n");
    }
    Ok(xml + "  </queries>\n</nta>\n")
}

/// A function in Uppaal's language. Each part of `body` may have several lines.
fn function(head: &str, body: &[String]) -> String {
    let lines: String = body.iter().flat_map(|part| part.lines()).flat_map(|line| ["  ", line, "\n"]).collect();
    format!("{head} {{\n{lines}}}\n")
}
