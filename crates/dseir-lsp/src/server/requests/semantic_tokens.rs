//! `textDocument/semanticTokens/full` and `textDocument/semanticTokens/range`

use std::sync::Arc;

use dseir_ide::features::{Class, highlights};
use dseir_model::{Access, SymbolKind};
use tower_lsp_server::jsonrpc::Result;
use tower_lsp_server::ls_types::{self as lsp, SemanticTokenModifier as Modifier, SemanticTokenType as Type};

use super::query::{answer, said};
use crate::server::state::State;

const TYPES: [Type; 16] = [
    Type::NAMESPACE,
    Type::CLASS,
    Type::STRUCT,
    Type::INTERFACE,
    Type::METHOD,
    Type::PARAMETER,
    Type::VARIABLE,
    Type::PROPERTY,
    Type::EVENT,
    Type::KEYWORD,
    Type::TYPE,
    Type::ENUM_MEMBER,
    Type::FUNCTION,
    Type::NUMBER,
    Type::STRING,
    Type::COMMENT,
];

const MODIFIERS: [Modifier; 6] = [
    Modifier::DECLARATION,
    Modifier::MODIFICATION,
    Modifier::READONLY,
    Modifier::STATIC,
    Modifier::DEFAULT_LIBRARY,
    Modifier::DOCUMENTATION,
];

/// Those of our types and modifiers that the client knows.
pub(super) fn legend(state: &State) -> lsp::SemanticTokensLegend {
    let Some(client) = said!(state, semantic_tokens) else { return lsp::SemanticTokensLegend::default() };
    lsp::SemanticTokensLegend {
        token_types: TYPES.into_iter().filter(|it| client.token_types.contains(it)).collect(),
        token_modifiers: MODIFIERS.into_iter().filter(|it| client.token_modifiers.contains(it)).collect(),
    }
}

pub(in crate::server) async fn handle(
    state: &Arc<State>,
    uri: &lsp::Uri,
    within: Option<lsp::Range>,
) -> Result<Option<lsp::SemanticTokens>> {
    answer(state, uri, move |query| {
        let (start, end) = within.map_or((0, u32::MAX), |range| (query.offset(range.start), query.offset(range.end)));
        let (legend, mut last, mut data) = (legend(&query.state), lsp::Position::default(), Vec::new());
        for highlight in highlights(query.compiled()).iter().filter(|it| it.span.end > start && it.span.start < end) {
            let (ty, modifiers) = style(highlight.class);
            let Some(token_type) = legend.token_types.iter().position(|known| *known == ty) else { continue };
            let bit = |modifier: &Modifier| legend.token_modifiers.iter().position(|known| known == modifier);
            let lsp::Range { start, end } = query.range(highlight.span);
            data.push(lsp::SemanticToken {
                delta_line: start.line - last.line,
                delta_start: start.character - if start.line == last.line { last.character } else { 0 },
                length: end.character.saturating_sub(start.character),
                token_type: token_type as u32,
                token_modifiers_bitset: modifiers.iter().flatten().filter_map(bit).map(|bit| 1 << bit).sum(),
            });
            last = start;
        }
        Some(lsp::SemanticTokens { result_id: None, data })
    })
    .await
}

fn style(class: Class) -> (Type, [Option<Modifier>; 2]) {
    use SymbolKind::*;
    let (ty, of_kind) = match class {
        Class::Name(Application | Platform | Mapping, _) => (Type::NAMESPACE, None),
        Class::Name(Task, _) => (Type::CLASS, None),
        Class::Name(Resource | Lock | Clock, _) => (Type::STRUCT, None),
        Class::Name(Service, _) => (Type::INTERFACE, None),
        Class::Name(Scheduler, _) => (Type::METHOD, None),
        Class::Name(Parameter, _) => (Type::PARAMETER, None),
        Class::Name(Constant, _) => (Type::VARIABLE, Some(Modifier::READONLY)),
        Class::Name(Global, _) => (Type::VARIABLE, Some(Modifier::STATIC)),
        Class::Name(Local, _) => (Type::VARIABLE, None),
        Class::Name(Port, _) => (Type::PROPERTY, None),
        Class::Name(Event, _) => (Type::EVENT, None),
        Class::Keyword => (Type::KEYWORD, None),
        Class::Type => (Type::TYPE, Some(Modifier::DEFAULT_LIBRARY)),
        Class::Choice => (Type::ENUM_MEMBER, None),
        Class::Function => (Type::FUNCTION, Some(Modifier::DEFAULT_LIBRARY)),
        Class::Number => (Type::NUMBER, None),
        Class::String => (Type::STRING, None),
        Class::Comment => (Type::COMMENT, None),
        Class::Documentation => (Type::COMMENT, Some(Modifier::DOCUMENTATION)),
    };
    let of_access = match class {
        Class::Name(_, Access::Declare) => Some(Modifier::DECLARATION),
        Class::Name(_, Access::Write) => Some(Modifier::MODIFICATION),
        _ => None,
    };
    (ty, [of_kind, of_access])
}
