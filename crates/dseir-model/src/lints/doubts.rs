//! `// dseir: doubt: …`, which an importer writes where it left out or guessed something.

use dseir_syntax::TextRange;

use crate::{Code, Diagnostic, File, FileId, Span};

/// How each further line of a doubt begins.
const CONTINUATION: &str = "//   ";

pub(super) fn check(files: &[File], found: &mut Vec<Diagnostic>) {
    for (id, file) in (0..).map(FileId).zip(files) {
        let (text, mut comments) = (&*file.text, file.tree.comments.iter().copied().peekable());
        while let Some(mut range) = comments.next() {
            let Some(first) = doubt(&text[range]) else { continue };
            let mut words: Vec<_> = first.split_whitespace().collect();
            while let Some(next) = comments.next_if(|&next| continues(text, range, next)) {
                words.extend(text[next][CONTINUATION.len()..].split_whitespace());
                range = range.to(next);
            }
            let message = if words.is_empty() { "the import left a doubt here".to_owned() } else { words.join(" ") };
            let diagnostic =
                Diagnostic::new(Code::ImportDoubt, Span::new(id, range), message.replace(char::is_control, " "));
            found.push(diagnostic.with_hint("this could change the verdict; settle it, then delete the comment"));
        }
    }
}

fn doubt(comment: &str) -> Option<&str> {
    let directive = comment.strip_prefix("//")?.trim_start().strip_prefix("dseir:")?;
    directive.trim_start().strip_prefix("doubt")?.trim_start().strip_prefix(':')
}

fn continues(text: &str, above: TextRange, next: TextRange) -> bool {
    let gap = text[above.end as usize..next.start as usize].trim_matches([' ', '\t']);
    matches!(gap, "\n" | "\r\n" | "\r") && text[next].starts_with(CONTINUATION) && doubt(&text[next]).is_none()
}
