//! Compiles and checks one revision, and publishes what is found for as long as it is the current one.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use dseir_ide::{Model, Settings, diagnose};
use dseir_model::{Diagnostic, Source};
use tokio::sync::Mutex;
use tokio::task::{JoinError, spawn_blocking};
use tower_lsp_server::ls_types as lsp;

use super::convert::{self, Converter};
use super::document::{Compilation, Revision};
use super::snapshot::Snapshot;
use super::state::State;
use super::{refresh, status};
use crate::config;
use crate::loader::Imports;

pub(super) async fn analyse(state: Arc<State>, revision: Arc<Revision>, compiler: Arc<Mutex<()>>) {
    let turn = compiler.lock().await;
    if !revision.is_current() {
        return;
    }
    let imports = Imports::with_buffers(state.buffers());
    let compiling = Arc::clone(&revision);
    let compiled = spawn_blocking(move || drop(compiling.compiled.set(compile(&compiling, imports)))).await;
    drop(turn);
    revision.announce();
    let Some(snapshot) = compiled.ok().map(|()| Snapshot { revision: Arc::clone(&revision) }) else { return };
    let model = snapshot.model();

    // This also takes away the verdicts on the previous text.
    let has_mappings = model.mappings().next().is_some();
    if has_mappings {
        publish(&state, &revision, &model.diagnostics()).await;
    }
    if !revision.is_current() {
        return;
    }
    let (shared, checking) = (Arc::clone(&state), Arc::clone(&revision));
    let check = move || {
        let models: Vec<_> = checking.compiled.get().iter().map(|compiled| &compiled.model).collect();
        diagnose(&models, &shared.cache, |_| &*checking).pop()
    };
    let diagnosis = if has_mappings { on_own_threads(check).await.ok().flatten() } else { check() };
    if let Some(diagnosis) = diagnosis {
        publish(&state, &revision, &revision.diagnosis.get_or_init(|| diagnosis).diagnostics).await;
        revision.announce();
        if revision.is_current() {
            refresh::results(&state);
        }
    }
}

/// Does `work` on a rayon pool of its own: a long check holds up no other, and an idle server has no threads to wake.
pub(super) async fn on_own_threads<R: Send + 'static>(
    work: impl FnOnce() -> R + Send + 'static,
) -> Result<R, JoinError> {
    spawn_blocking(|| match rayon::ThreadPoolBuilder::new().build() {
        Ok(pool) => pool.install(work),
        Err(_) => work(),
    })
    .await
}

fn compile(revision: &Revision, mut imports: Imports) -> Compilation {
    let settings = revision.path.as_deref().and_then(Path::parent).map(config::for_folder).transpose();
    let (settings, config_error) = match settings {
        Ok(settings) => (settings.unwrap_or_default(), None),
        Err(error) => (Settings::default(), Some(error)),
    };
    let path = revision.path.clone().unwrap_or_else(|| PathBuf::from("untitled"));
    let model = Model::new(Source::new(path, String::from(&revision.text)), &mut imports, settings);
    Compilation { model, imports: imports.into_asked(), config_error }
}

/// Nothing else runs between the test and the sending, so an edit cannot slip in between them.
async fn publish(state: &State, revision: &Revision, diagnostics: &[Diagnostic]) {
    let Some(compiled) = revision.compiled.get().filter(|_| revision.is_current()) else { return };
    let converter = Converter::new(state, revision, &compiled.model);
    let mut diagnostics: Vec<lsp::Diagnostic> = diagnostics.iter().map(|found| converter.diagnostic(found)).collect();
    diagnostics.extend(compiled.config_error.as_deref().map(convert::config_error));
    drop(converter);
    state.client.publish_diagnostics(revision.uri.clone(), diagnostics, Some(revision.version)).await;
    status::send(state, revision).await;
}
