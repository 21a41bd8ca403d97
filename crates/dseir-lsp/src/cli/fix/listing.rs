//! The list of fixes, as diffs.

use std::path::Path;

use dseir_ide::{Edit, Fix};
use ropey::Rope;
use serde_json::{Value, json};
use similar::TextDiff;

use super::{MAX_FINDINGS, Problem};
use crate::cli::shared::Status;
use crate::cli::shared::output::{BOLD, DIM, GREEN, RED, YELLOW};
use crate::workspace::position::{Columns, Position};

fn diff(path: &Path, text: &str, fix: &Fix) -> String {
    let (name, fixed) = (path.display().to_string(), Edit::apply(&fix.edits, text));
    TextDiff::from_lines(text, &fixed).unified_diff().context_radius(1).header(&name, &name).to_string()
}

fn coloured(diff: &str) -> String {
    let paint = |(index, line): (usize, &str)| {
        let style = match line.chars().next() {
            Some('-') if index > 1 => RED,
            Some('+') if index > 1 => GREEN,
            Some(' ') => anstyle::Style::new(),
            _ => DIM,
        };
        format!("{style}{line}{style:#}\n")
    };
    diff.split_terminator('\n').enumerate().map(paint).collect()
}

/// Counting from 1.
fn place(text: &Rope, offset: u32) -> (usize, usize) {
    let Position { line, column } = Columns::Characters.position(text, offset as usize);
    (line + 1, column + 1)
}

pub(super) fn human(path: &Path, text: &str, problems: &[Problem], status: Status) -> String {
    let (name, rope) = (path.display(), Rope::from(text));
    if problems.is_empty() {
        let open = if status == Status::Inconclusive { ", but the check is inconclusive" } else { "" };
        return format!("{name}: nothing to fix{open}\n");
    }
    let (mut paragraphs, mut shown) = (Vec::new(), 0);
    for (problem, fixes) in problems.iter().filter_map(|problem| Some((problem, problem.fixes.as_ref()?))) {
        let (line, column) = place(&rope, problem.finding.diagnostic.span.start);
        let code = problem.finding.diagnostic.code;
        paragraphs.push(format!("{name}:{line}:{column}: {YELLOW}{code}{YELLOW:#}: {}\n", problem.finding.headline()));
        if fixes.is_empty() {
            paragraphs.push("No fix was found.\n".to_owned());
        }
        for (number, fix) in fixes {
            paragraphs.push(if *number > shown {
                format!("{BOLD}{number}. {}{BOLD:#}\n{}", fix.title, coloured(&diff(path, text, fix)))
            } else {
                format!("{number}. {} {DIM}(as above){DIM:#}\n", fix.title)
            });
            shown = shown.max(*number);
        }
    }
    let left = problems.iter().filter(|problem| problem.fixes.is_none()).count();
    if left > 0 {
        let left = dseir_ide::count(left as u64, "finding");
        paragraphs.push(format!("Not searched: {left} after the first {MAX_FINDINGS} of a mapping.\n"));
    }
    if shown > 0 {
        paragraphs.push(format!("{DIM}To make one, run this again with --apply and its number.{DIM:#}\n"));
    }
    paragraphs.join("\n")
}

pub(super) fn json(path: &Path, text: &str, problems: &[Problem]) -> String {
    let rope = Rope::from(text);
    let edit = |edit: &Edit| {
        let ((line, column), (end_line, end_column)) = (place(&rope, edit.span.start), place(&rope, edit.span.end));
        json!({ "line": line, "column": column, "end_line": end_line, "end_column": end_column, "text": edit.text })
    };
    let fix = |(number, fix): &(usize, Fix)| {
        let edits: Vec<Value> = fix.edits.iter().map(edit).collect();
        json!({ "number": number, "title": fix.title, "edits": edits, "diff": diff(path, text, fix) })
    };
    let finding = |problem: &Problem| {
        let (line, column) = place(&rope, problem.finding.diagnostic.span.start);
        json!({
            "mapping": problem.mapping,
            "code": problem.finding.diagnostic.code.name(),
            "message": problem.finding.headline(),
            "line": line,
            "column": column,
            "fixes": problem.fixes.as_ref().map(|fixes| fixes.iter().map(fix).collect::<Vec<_>>()),
        })
    };
    let findings: Vec<Value> = problems.iter().map(finding).collect();
    format!("{:#}\n", json!({ "format": 1, "path": path.display().to_string(), "findings": findings }))
}
