//! Diagnostics as workflow commands, which GitHub Actions shows on the lines of a change.

use std::io::{self, Write};

use dseir_model::{FileId, Severity};

use super::places::Places;
use super::{FileReport, with_hint};

pub(super) fn report(reports: &[FileReport], errors: &[String]) -> io::Result<Vec<u8>> {
    let mut out = Vec::new();
    for error in errors {
        writeln!(out, "::error::{}", data(error))?;
    }
    for report in reports {
        let (places, file) = (Places::new(report), property(&report.relative_name(FileId::ROOT)));
        for diagnostic in &report.diagnosis.diagnostics {
            let level = match diagnostic.severity {
                Severity::Error => "error",
                Severity::Warning => "warning",
                Severity::Info | Severity::Hint => "notice",
            };
            let place = places.of(diagnostic.span);
            write!(out, "::{level} file={file},line={},endLine={}", place.line, place.end_line)?;
            // Columns are refused on an annotation of several lines.
            if place.line == place.end_line {
                write!(out, ",col={},endColumn={}", place.column, place.end_column)?;
            }
            writeln!(out, ",title={}::{}", diagnostic.code, data(&with_hint(diagnostic)))?;
        }
    }
    Ok(out)
}

/// A line break would let the rest of the text pass for a command.
fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    data(text).replace(':', "%3A").replace(',', "%2C")
}
