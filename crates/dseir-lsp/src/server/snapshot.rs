//! What the handler of a request works on.

use std::sync::Arc;

use dseir_ide::{Diagnosis, Model};
use tower_lsp_server::jsonrpc::{Error, Result};
use tower_lsp_server::ls_types::Uri;

use super::document::Revision;
use super::state::State;

/// A revision that has been compiled.
#[derive(Clone)]
pub(super) struct Snapshot {
    pub(super) revision: Arc<Revision>,
}

impl Snapshot {
    pub(super) fn model(&self) -> &Model {
        &self.revision.compiled.get().expect("a snapshot is only made of a compiled revision").model
    }

    /// `None` until the check has ended. Its worst cases may be narrowed a little later.
    pub(super) fn diagnosis(&self) -> Option<&Diagnosis> {
        self.revision.refined.get().or(self.revision.diagnosis.get())
    }
}

impl State {
    /// Waits for the text to be compiled, but never for its check. `None` if it is not open; an error if it is edited
    /// first, since the request's positions are then of no use.
    pub(super) async fn snapshot(&self, uri: &Uri) -> Result<Option<Snapshot>> {
        let Some(version) = self.current(uri).map(|revision| revision.version) else { return Ok(None) };
        // A change to an import or a setting replaces the revision but keeps the text.
        while let Some(revision) = self.current(uri).filter(|revision| revision.version == version) {
            revision.until(|revision| revision.compiled.get().is_some()).await;
            if revision.compiled.get().is_some() {
                return Ok(Some(Snapshot { revision }));
            }
        }
        Err(Error::content_modified())
    }
}
