//! Which lints are shown, and how gravely: the options and `// dseir: allow(code)`.

use std::collections::BTreeMap;

use dseir_syntax::{TextRange, nearest};

use crate::{Category, Code, Diagnostic, File, FileId, Options, Severity, Span, Target};

/// What the options and the comments of the root say of each lint.
#[derive(Clone, Debug, Default)]
pub struct LintLevels {
    configured: BTreeMap<Code, Option<Severity>>,
    allowed: Vec<(Code, TextRange)>,
}

impl LintLevels {
    /// `None` if the lint is turned off, or allowed at one of `places`.
    pub fn severity(&self, code: Code, places: &[Span]) -> Option<Severity> {
        let is_allowed = |place: &Span| {
            let before = self.allowed.partition_point(|&(allowed, rows)| (allowed, rows.start) <= (code, place.start));
            let nearest = self.allowed[..before].last().filter(|_| place.file == FileId::ROOT);
            nearest.is_some_and(|&(allowed, rows)| allowed == code && place.start < rows.end)
        };
        self.configured.get(&code).copied().unwrap_or(Some(code.severity())).filter(|_| !places.iter().any(is_allowed))
    }
}

pub(crate) fn apply_settings(files: &[File], options: &Options, diagnostics: &mut Vec<Diagnostic>) -> LintLevels {
    let allowed = allowances(&files[FileId::ROOT.index()], diagnostics);
    let levels = LintLevels { configured: options.lints.clone(), allowed };
    diagnostics.retain_mut(|diagnostic| {
        let Diagnostic { code, span, .. } = *diagnostic;
        if code.category() == Category::Restriction && options.target == Target::Uppaal {
            diagnostic.severity = Severity::Error;
            return true;
        }
        if !code.is_lint() {
            return true;
        }
        let severity = levels.severity(code, &[span]);
        diagnostic.severity = severity.unwrap_or(diagnostic.severity);
        // The lints of an import are shown when it is compiled itself. Its doubts bear on this file's verdicts too.
        severity.is_some() && (span.file == FileId::ROOT || code == Code::ImportDoubt)
    });
    levels
}

/// Each lint that a comment allows, with the comment's line and the next. Sorted.
fn allowances(file: &File, diagnostics: &mut Vec<Diagnostic>) -> Vec<(Code, TextRange)> {
    let text: &str = &file.text;
    let mut allowed = Vec::new();
    for &comment in &file.tree.comments {
        let Some((list, after)) = allow_list(&text[comment]) else { continue };
        let rows = rows_from(text, comment);
        let mut start = comment.end - (list.len() + ")".len() + after.len()) as u32;
        for entry in list.split(',') {
            let name = entry.trim();
            let name_start = start + (entry.len() - entry.trim_start().len()) as u32;
            match Code::from_name(name).filter(|code| code.is_lint()) {
                Some(code) => allowed.push((code, rows)),
                None => {
                    diagnostics.push(unknown_lint(name, TextRange::new(name_start, name_start + name.len() as u32)))
                }
            }
            start += entry.len() as u32 + 1;
        }
    }
    allowed.sort_unstable();
    allowed
}

/// What is between the parentheses of `// dseir: allow(…)`, and what follows them.
fn allow_list(comment: &str) -> Option<(&str, &str)> {
    let directive = comment.strip_prefix("//")?.trim_start().strip_prefix("dseir:")?;
    directive.trim_start().strip_prefix("allow")?.trim_start().strip_prefix('(')?.split_once(')')
}

/// The line that `comment` ends, and the one after it.
fn rows_from(text: &str, comment: TextRange) -> TextRange {
    const BREAKS: [char; 2] = ['\n', '\r'];
    let start = text[..comment.start as usize].rfind(BREAKS).map_or(0, |index| index + 1);
    let rest = &text[comment.end as usize..];
    let next = rest.strip_prefix("\r\n").or_else(|| rest.strip_prefix(BREAKS)).unwrap_or(rest);
    let end = text.len() - next.len() + next.find(BREAKS).unwrap_or(next.len());
    TextRange::new(start as u32, end as u32)
}

fn unknown_lint(name: &str, range: TextRange) -> Diagnostic {
    let span = Span::new(FileId::ROOT, range);
    let diagnostic = Diagnostic::new(Code::UnknownLint, span, format!("`{name}` is not a lint"));
    match nearest(name, Code::ALL.iter().filter(|code| code.is_lint()).map(|code| code.name())) {
        Some(near) => diagnostic.with_hint(format!("did you mean `{near}`?")).with_suggestion(span, near),
        None => diagnostic.with_hint("only lints can be allowed, not errors or verdicts"),
    }
}
