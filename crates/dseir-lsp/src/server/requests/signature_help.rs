//! `textDocument/signatureHelp`

use std::sync::Arc;

use dseir_ide::features::signature;
use ropey::Rope;
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, ParameterLabel};

use super::query::{Query, answer_at, documentation, prefers_markdown, range_in, said};
use crate::server::state::State;

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    params: lsp::SignatureHelpParams,
) -> Result<Option<lsp::SignatureHelp>> {
    answer_at(state, params.text_document_position_params, |Query { state, snapshot }, offset| {
        let found = signature(snapshot.model().compiled(), offset)?;
        let markdown = prefers_markdown(said!(state, signature_help.signature_information.documentation_format));
        let offsets = said!(state, signature_help.signature_information.parameter_information.label_offset_support);
        let text = Rope::from(&*found.label);
        let parameters = found.parts.iter().map(|part| {
            let label = if offsets == Some(&true) {
                let range = range_in(&text, part.start as u32, part.end as u32, state.abilities().columns);
                ParameterLabel::LabelOffsets([range.start.character, range.end.character])
            } else {
                ParameterLabel::Simple(found.label[part.clone()].to_owned())
            };
            lsp::ParameterInformation { label, documentation: None }
        });
        let help = Some(found.documentation.to_owned()).filter(|help| !help.is_empty());
        let signature = lsp::SignatureInformation {
            parameters: Some(parameters.collect()),
            label: found.label,
            documentation: help.map(|help| documentation(help, markdown)),
            active_parameter: None,
        };
        let (active_signature, active_parameter) = (Some(0), Some(found.active as u32));
        Some(lsp::SignatureHelp { signatures: vec![signature], active_signature, active_parameter })
    })
    .await
}
