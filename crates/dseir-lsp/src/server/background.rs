//! All that is done for a revision without being asked: compile, check, find fixes, refine. Then it rests.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use dseir_analysis::Monitor;
use dseir_ide::{Model, Settings};
use dseir_model::{NoImports, Source};
use tokio::sync::Mutex;
use tokio::task::spawn_blocking;
use tokio::time::{sleep, timeout};

use super::document::{Attempt, Compilation, Revision};
use super::process::on_own_threads;
use super::publish::publish;
use super::snapshot::Snapshot;
use super::state::State;
use super::{check, fixes, guard, refresh, watch};
use crate::workspace::loader::Imports;

/// A check that is this quick replaces the old warnings before they have been shown as out of date.
const QUICK: Duration = Duration::from_millis(5);
/// A slower one waits this long, which leaves the processor to the requests that follow a keystroke.
const BEFORE_CHECK: Duration = Duration::from_millis(15);
/// Fixes and refinements wait for a pause in typing.
const BEFORE_EXTRAS: Duration = Duration::from_millis(100);

/// `earlier` is the revision that this one has replaced.
pub(super) async fn analyse(
    state: Arc<State>,
    revision: Arc<Revision>,
    compiler: Arc<Mutex<()>>,
    earlier: Option<Arc<Revision>>,
) {
    let was_quick = earlier.as_deref().is_some_and(was_quick);
    let Some(snapshot) = compile_in_turn(&state, revision, &compiler).await else { return };
    let revision = &snapshot.revision;
    watch::follow(&state, revision);

    let has_mappings = snapshot.model().mappings().next().is_some();
    if has_mappings && !was_quick {
        publish(&state, revision).await;
        let _ = timeout(BEFORE_CHECK, revision.until(|_| false)).await;
    }
    let checking = check::run(&state, &snapshot);
    tokio::pin!(checking);
    if has_mappings && was_quick {
        if timeout(QUICK, &mut checking).await.is_err() {
            if revision.diagnosis.get().is_none() {
                publish(&state, revision).await;
            }
            checking.await;
        }
    } else {
        checking.await;
    }
    // Freeing a large model takes a millisecond, which is not to come between a keystroke and its answer.
    drop(earlier);

    sleep(BEFORE_EXTRAS).await;
    fixes::prepare(&state, &snapshot).await;
    refine(&state, &snapshot).await;
}

fn was_quick(revision: &Revision) -> bool {
    let diagnosis = revision.diagnosis.get().filter(|diagnosis| !diagnosis.mappings.is_empty());
    diagnosis.is_some_and(|found| found.mappings.iter().map(|checked| checked.report.elapsed).sum::<Duration>() < QUICK)
}

async fn compile_in_turn(state: &State, revision: Arc<Revision>, compiler: &Mutex<()>) -> Option<Snapshot> {
    let _turn = compiler.lock().await;
    if !revision.is_current() {
        return None;
    }
    let (imports, sources) = (Imports::with_buffers(state.buffers()), state.settings_for(revision.path.as_deref()));
    let compiling = Arc::clone(&revision);
    let compiled = spawn_blocking(move || {
        let (mut imports, (mut settings, config, config_errors)) = (imports, sources.read());
        if let Attempt::Longer(budget) = compiling.attempt {
            settings.budget = budget;
        }
        let path = compiling.path.clone().unwrap_or_else(|| PathBuf::from("untitled"));
        let model = Model::new(Source::new(path, String::from(&compiling.text)), &mut imports, settings);
        Compilation { model, imports: imports.into_asked(), config, config_errors }
    });
    let compilation = compiled.await.unwrap_or_else(|_| Compilation {
        model: Model::new(Source::new("", ""), &mut NoImports, Settings::default()),
        imports: Vec::new(),
        config: None,
        config_errors: vec![guard::bug().message.into_owned()],
    });
    revision.results().compiled(&revision.compiled.get_or_init(|| compilation).model);
    revision.announce();
    Some(Snapshot { revision })
}

/// Only hints and hovers show worst cases.
async fn refine(state: &Arc<State>, snapshot: &Snapshot) {
    let document = state.capabilities().text_document.as_ref();
    let is_shown = document.is_some_and(|document| document.inlay_hint.is_some() || document.hover.is_some());
    if !is_shown || !snapshot.revision.is_wanted() || snapshot.model().mappings().next().is_none() {
        return;
    }
    let (shared, own) = (Arc::clone(state), snapshot.clone());
    let refined = on_own_threads(move || {
        dseir_ide::refine(own.model(), own.diagnosis()?, &shared.refinements, &Unasked(Arc::clone(&own.revision)))
    });
    if let Ok(Some(refined)) = refined.await
        && snapshot.revision.is_current()
    {
        snapshot.revision.refined.get_or_init(|| refined);
        refresh::results(state);
    }
}

/// Stops at the next edit, or at the stop command.
pub(super) struct Unasked(pub(super) Arc<Revision>);

impl Monitor for Unasked {
    fn cancelled(&self) -> bool {
        !self.0.is_wanted()
    }
}
