//! One diagnostic on the terminal.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::Style;
use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};
use dseir_ide::count;
use dseir_model::{Category, Diagnostic, FileId, Severity, Span};

use super::FileReport;
use crate::cli::shared::output::{BLUE, BOLD, DIM, RED, YELLOW, wrap};

/// A longer line is a generated one, and would fill the screen.
const MAX_LINE_CHARACTERS: usize = 400;
const MAX_HINT_AS_LABEL: usize = 40;

/// Shows the diagnostics of one file.
pub(super) struct Snippets<'a> {
    files: Files<'a>,
    width: usize,
}

/// Indexes a file's lines when it is first shown.
struct Files<'a> {
    report: &'a FileReport,
    sources: Vec<Option<Source<String>>>,
}

impl<'a> Snippets<'a> {
    pub(super) fn new(report: &'a FileReport, width: usize) -> Self {
        Self { files: Files { report, sources: vec![None; report.model.compiled().files.len()] }, width }
    }

    /// Whether a line is enough for it.
    pub(super) fn is_remark(diagnostic: &Diagnostic) -> bool {
        diagnostic.severity > Severity::Warning && diagnostic.code.category() != Category::Verdict
    }

    /// One line, which also stands for `repeats` others that say the same.
    pub(super) fn remark(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic, repeats: usize) -> io::Result<()> {
        let mut place = self.files.place(diagnostic.span);
        if repeats > 0 {
            place += &format!(" and {}", count(repeats as u64, "other place"));
        }
        self.heading(out, diagnostic, &format!("{place}: {}", diagnostic.message), DIM)
    }

    /// The heading, the source with its labels, the details and the hint.
    pub(super) fn problem(&mut self, out: &mut Vec<u8>, diagnostic: &Diagnostic) -> io::Result<()> {
        let mut lines = diagnostic.message.lines();
        self.heading(out, diagnostic, lines.next().unwrap_or_default(), BOLD)?;

        let mut hint = diagnostic.hint.as_deref();
        let label = lines.next().or_else(|| hint.take_if(|hint| hint.len() <= MAX_HINT_AS_LABEL)).unwrap_or("here");
        let mut labels = vec![(diagnostic.span, label, colors(diagnostic.severity).1)];
        labels.extend(diagnostic.related.iter().map(|related| (related.span, related.message.as_str(), Color::Blue)));
        if labels.iter().all(|&(span, ..)| self.files.fits(span)) {
            self.source(out, diagnostic.span, labels)?;
        } else {
            for (span, message, _) in labels {
                writeln!(out, "  {}: {message}", self.files.place(span))?;
            }
        }

        for detail in lines {
            self.paragraph(out, ("  -", DIM), (detail, Style::new()))?;
        }
        if let Some(hint) = hint {
            self.paragraph(out, ("  hint:", BLUE), (hint, Style::new()))?;
        }
        writeln!(out)
    }

    fn heading(&self, out: &mut Vec<u8>, diagnostic: &Diagnostic, text: &str, style: Style) -> io::Result<()> {
        let lead = format!("{}[{}]:", diagnostic.severity.name(), diagnostic.code);
        self.paragraph(out, (&lead, colors(diagnostic.severity).0), (text, style))
    }

    fn paragraph(
        &self,
        out: &mut Vec<u8>,
        (lead, accent): (&str, Style),
        (text, style): (&str, Style),
    ) -> io::Result<()> {
        let (text, indent) = (printable(text), format!("{lead} "));
        let wrapped = wrap(&text, self.width, &indent, "    ");
        writeln!(out, "{accent}{lead}{accent:#}{style}{}{style:#}", wrapped.strip_prefix(lead).unwrap_or(&wrapped))
    }

    fn source(&mut self, out: &mut Vec<u8>, at: Span, mut labels: Vec<(Span, &str, Color)>) -> io::Result<()> {
        // In any other order, ariadne starts a new frame for each label.
        labels.sort_by_key(|&(span, ..)| (span.file, span.start));
        let labels = labels.into_iter().map(|(span, message, color)| {
            Label::new(self.files.first_line(span)).with_message(printable(message)).with_color(color)
        });
        let labels: Vec<_> = labels.collect();
        let report = Report::build(ReportKind::Advice, self.files.first_line(at))
            .with_config(Config::new().with_index_type(IndexType::Byte).with_tab_width(2))
            .with_labels(labels);
        let mut drawn = Vec::new();
        report.finish().write_for_stdout(&mut self.files, &mut drawn)?;
        // Its first line is a heading in another style.
        String::from_utf8_lossy(&drawn).lines().skip(1).try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }
}

fn colors(severity: Severity) -> (Style, Color) {
    match severity {
        Severity::Error => (RED, Color::Red),
        Severity::Warning => (YELLOW, Color::Yellow),
        Severity::Info | Severity::Hint => (BLUE, Color::Cyan),
    }
}

/// `text` with as many bytes, but nothing that steers a terminal or that only ariadne takes for a line's end.
fn printable(text: &str) -> String {
    let is_odd = |c: char| (c.is_control() && !matches!(c, '\t' | '\n' | '\r')) || matches!(c, '\u{2028}' | '\u{2029}');
    let stand_in = |c: char| ['?', '¿', '\u{fffd}'][c.len_utf8() - 1];
    text.chars().map(|c| if is_odd(c) { stand_in(c) } else { c }).collect()
}

impl Files<'_> {
    fn source(&mut self, file: FileId) -> &Source<String> {
        // The blank lets a label sit at the very end of the text.
        let index = || Source::from(printable(&self.report.model.compiled().file(file).text) + " ");
        self.sources[file.index()].get_or_insert_with(index)
    }

    /// `path:line:column`.
    fn place(&mut self, span: Span) -> String {
        let (name, source) = (self.report.name(span.file), self.source(span.file));
        let (_, line, bytes) = source.get_byte_line(span.start as usize).expect("a span lies in its text");
        let column = source.text()[span.start as usize - bytes..span.start as usize].chars().count();
        format!("{name}:{}:{}", line + 1, column + 1)
    }

    fn fits(&mut self, span: Span) -> bool {
        let line = self.source(span.file).get_byte_line(span.start as usize);
        line.is_some_and(|(line, ..)| line.len() <= MAX_LINE_CHARACTERS)
    }

    /// The part of `span` on its first line.
    fn first_line(&self, span: Span) -> (FileId, std::ops::Range<usize>) {
        let (text, start) = (self.report.model.compiled().text(span), span.start as usize);
        (span.file, start..start + text.find(['\n', '\r']).unwrap_or(text.len()))
    }
}

impl ariadne::Cache<FileId> for Files<'_> {
    type Storage = String;

    fn fetch(&mut self, file: &FileId) -> Result<&Source<String>, impl std::fmt::Debug> {
        Ok::<_, std::convert::Infallible>(self.source(*file))
    }

    fn display<'a>(&self, file: &'a FileId) -> Option<impl Display + 'a> {
        Some(self.report.name(*file))
    }
}
