//! `// dseir: allow(code)`.

use dseir_formats::line_end;
use dseir_syntax::TextRange;

use super::QuickFix;
use super::lines::next_line;
use super::scene::{Scene, insert};

pub(super) fn allow(scene: &Scene<'_>) -> Option<QuickFix> {
    let code = Some(scene.diagnostic.code).filter(|code| code.is_lint())?;
    let line = scene.line_start(scene.range.start);
    let above = scene.tree.comments.iter().rfind(|comment| comment.start < line).copied();
    let comment = format!("// dseir: allow({code}){}{}", line_end(scene.text), scene.indent(line));
    let edit = match above.map(|above| (above, list_end(scene, above, line))) {
        // A new line would part that comment from the line that it silences.
        Some((_, Some(end))) => insert(end, format!(", {code}")),
        Some((above, _)) if above.end > line => insert(above.end, format!(" {comment}")),
        _ => insert(line + scene.indent(line).len() as u32, comment),
    };
    Some(QuickFix::new(format!("Silence `{code}` here"), vec![edit]).not_preferred())
}

/// Where the list of codes ends, if `comment` is an `allow` on the line before `line`.
fn list_end(scene: &Scene<'_>, comment: TextRange, line: u32) -> Option<u32> {
    let (head, _) = scene.text[comment].split_once(')')?;
    let is_allow = head.split_whitespace().collect::<String>().starts_with("//dseir:allow(");
    let is_next = next_line(scene.text.get(comment.end as usize..line as usize)?) == Some("");
    (is_allow && is_next).then(|| comment.start + head.trim_end().len() as u32)
}
