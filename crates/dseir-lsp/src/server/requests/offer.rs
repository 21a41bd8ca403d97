//! The language features that `initialize` announces.

use tower_lsp_server::ls_types::{self as lsp, OneOf};

use super::query::said;
use super::semantic_tokens::legend;
use crate::server::state::State;

pub(super) fn language_features(state: &State) -> lsp::ServerCapabilities {
    let characters = |characters: &str| Some(characters.chars().map(String::from).collect());
    let rename = match said!(state, rename.prepare_support) {
        Some(true) => OneOf::Right(lsp::RenameOptions {
            prepare_provider: Some(true),
            work_done_progress_options: Default::default(),
        }),
        _ => OneOf::Left(true),
    };
    let tokens = said!(state, semantic_tokens).map(|_| lsp::SemanticTokensOptions {
        legend: legend(state),
        range: Some(true),
        full: Some(lsp::SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    });
    let links = lsp::DocumentLinkOptions { resolve_provider: None, work_done_progress_options: Default::default() };
    lsp::ServerCapabilities {
        completion_provider: Some(lsp::CompletionOptions {
            trigger_characters: characters(".\"/"),
            ..Default::default()
        }),
        signature_help_provider: Some(lsp::SignatureHelpOptions {
            trigger_characters: characters("(,"),
            retrigger_characters: characters(" );"),
            ..Default::default()
        }),
        hover_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(rename),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        semantic_tokens_provider: tokens.map(Into::into),
        document_link_provider: Some(links),
        ..Default::default()
    }
}
