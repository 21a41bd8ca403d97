//! Shows a check that takes a while as work in progress, which the user can cancel.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use dseir_ide::count;
use tokio::sync::oneshot::{Receiver, Sender, channel};
use tokio::time::timeout;
use tower_lsp_server::ls_types::notification::Progress;
use tower_lsp_server::ls_types::{
    ProgressParams, ProgressParamsValue, ProgressToken, WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressEnd,
    WorkDoneProgressReport,
};

use super::check::Check;
use super::document::Revision;
use super::refresh;
use super::state::State;

/// Quicker checks would only flicker.
const FIRST_SHOWN: Duration = Duration::from_millis(250);
const UPDATED_EVERY: Duration = Duration::from_millis(500);

pub(super) fn token(revision: &Revision) -> ProgressToken {
    ProgressToken::String(format!("dseir/check/{}", revision.number))
}

/// The progress ends when what is returned is dropped.
pub(super) fn show(state: &Arc<State>, check: &Arc<Check>) -> Sender<()> {
    let (running, ended) = channel();
    tokio::spawn(report(Arc::clone(state), Arc::clone(check), ended));
    running
}

async fn report(state: Arc<State>, check: Arc<Check>, mut ended: Receiver<()>) {
    if timeout(FIRST_SHOWN, &mut ended).await.is_ok() {
        return;
    }
    // The lenses now offer to stop it.
    refresh::results(&state);
    if state.capabilities().window.as_ref().and_then(|window| window.work_done_progress) != Some(true) {
        return;
    }
    let token = token(&check.snapshot.revision);
    tokio::select! {
        created = state.client.create_work_done_progress(token.clone()) => if created.is_err() { return },
        _ = &mut ended => return,
    }
    let send = |progress| {
        let params = ProgressParams { token: token.clone(), value: ProgressParamsValue::WorkDone(progress) };
        state.client.send_notification::<Progress>(params)
    };
    let name = check.snapshot.revision.path.as_ref().and_then(|path| path.file_name());
    let title = name.map_or("Checking".to_owned(), |name| format!("Checking {}", name.display()));
    let (cancellable, percentage) = (Some(true), None);
    send(WorkDoneProgress::Begin(WorkDoneProgressBegin { title, cancellable, message: doing(&check), percentage }))
        .await;
    while timeout(UPDATED_EVERY, &mut ended).await.is_err() {
        send(WorkDoneProgress::Report(WorkDoneProgressReport { cancellable, message: doing(&check), percentage }))
            .await;
    }
    send(WorkDoneProgress::End(WorkDoneProgressEnd::default())).await;
}

fn doing(check: &Check) -> Option<String> {
    let results = check.snapshot.revision.results();
    let mut open = results.mappings.iter().filter(|standing| standing.is_checking);
    let (first, others) = (&open.next()?.name, open.count());
    let others = if others == 0 { String::new() } else { format!(" and {others} more") };
    Some(format!("{first}{others}, {}", count(check.states.load(Ordering::Relaxed), "state")))
}
