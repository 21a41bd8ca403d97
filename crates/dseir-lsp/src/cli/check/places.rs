//! Spans as the lines and columns that reports give: from 1, and counted in characters.

use std::cell::OnceCell;

use dseir_model::Span;
use ropey::Rope;
use serde::Serialize;

use super::FileReport;
use crate::workspace::position::Columns;

/// It ends before `end_column`.
#[derive(Serialize)]
pub(super) struct Place {
    pub(super) line: usize,
    pub(super) column: usize,
    pub(super) end_line: usize,
    pub(super) end_column: usize,
}

/// Indexes a file's lines only if one of its spans is asked for.
pub(super) struct Places<'a> {
    pub(super) report: &'a FileReport,
    ropes: Vec<OnceCell<Rope>>,
}

impl<'a> Places<'a> {
    pub(super) fn new(report: &'a FileReport) -> Self {
        Self { report, ropes: vec![OnceCell::new(); report.model.compiled().files.len()] }
    }

    pub(super) fn of(&self, span: Span) -> Place {
        let text: &str = &self.report.model.compiled().file(span.file).text;
        let rope = self.ropes[span.file.index()].get_or_init(|| Rope::from(text));
        let [start, end] = [span.start, span.end].map(|offset| Columns::Characters.position(rope, offset as usize));
        Place { line: start.line + 1, column: start.column + 1, end_line: end.line + 1, end_column: end.column + 1 }
    }
}
