//! `dseir/graph`: the diagram of a mapping.

use std::sync::Arc;

use serde::Deserialize;
use tower_lsp_server::jsonrpc::Result;

use super::view::{self, Target, View};
use crate::server::state::State;
use crate::workspace::drawing::{self, GraphFormat, ThemeName};

#[derive(Deserialize)]
pub(in crate::server) struct Params {
    #[serde(flatten)]
    target: Target,
    format: GraphFormat,
    theme: Option<ThemeName>,
}

pub(in crate::server) async fn handle(state: &Arc<State>, Params { target, format, theme }: Params) -> Result<View> {
    view::answer(state, target, true, move |query, target| {
        let checked = drawing::most_telling(target.candidates(query)?).ok_or("there is no mapping to draw")?;
        Ok(checked.graph(query.snapshot.model(), |graph| {
            let (content, locations) = match format {
                GraphFormat::Svg => {
                    let picture = graph.svg(theme.map(Into::into));
                    (picture.svg, view::locations(query, &picture.sources))
                }
                GraphFormat::Dot => (graph.dot(), Vec::new()),
            };
            View { title: graph.title.to_owned(), content, mapping: graph.mapping.name.clone(), locations }
        }))
    })
    .await
}
