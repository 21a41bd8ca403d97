//! `textDocument/hover`

use std::sync::Arc;

use dseir_ide::features::{Facts, Hover, hover};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, MarkupKind};

use super::query::{answer_at, prefers_markdown, said};
use crate::server::state::State;

pub(in crate::server) async fn handle(state: &Arc<State>, params: lsp::HoverParams) -> Result<Option<lsp::Hover>> {
    answer_at(state, params.text_document_position_params, |query, offset| {
        let Hover { span, code, paragraphs, facts } = hover(query.compiled(), query.checked(), offset)?;
        let (kind, code) = if prefers_markdown(said!(query.state, hover.content_format)) {
            (MarkupKind::Markdown, format!("```dseir\n{code}\n```"))
        } else {
            (MarkupKind::PlainText, code)
        };
        let listed = |Facts { title, lines }| match &lines[..] {
            [] => title,
            _ => format!("{title}:\n- {}", lines.join("\n- ")),
        };
        let parts: Vec<_> = [code].into_iter().chain(paragraphs).chain(facts.into_iter().map(listed)).collect();
        let contents = lsp::HoverContents::Markup(lsp::MarkupContent { kind, value: parts.join("\n\n") });
        Some(lsp::Hover { contents, range: Some(query.range(span)) })
    })
    .await
}
