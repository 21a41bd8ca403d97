//! Checks one revision, and publishes each result as it comes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use dseir_analysis::{Cache, Report};
use dseir_ide::{Checked, Follower, diagnose_live};
use dseir_model::Mapping;
use tokio::sync::Notify;

use super::document::Attempt;
use super::process::on_own_threads;
use super::publish::publish;
use super::results::{Proof, is_decided};
use super::snapshot::Snapshot;
use super::state::State;
use super::{progress, refresh};

/// A check under way.
pub(super) struct Check {
    pub(super) snapshot: Snapshot,
    pub(super) states: AtomicU64,
    has_news: Notify,
}

pub(super) async fn run(state: &Arc<State>, snapshot: &Snapshot) {
    let revision = &snapshot.revision;
    if !revision.is_current() {
        return;
    }
    let check = Arc::new(Check { snapshot: snapshot.clone(), states: AtomicU64::new(0), has_news: Notify::new() });
    let (shared, own) = (Arc::clone(state), Arc::clone(&check));
    let diagnose = move || {
        // The shared cache also remembers where a check gave up.
        let fresh = (own.snapshot.revision.attempt == Attempt::Again).then(Cache::default);
        diagnose_live(own.snapshot.model(), fresh.as_ref().unwrap_or(&shared.cache), &*own)
    };
    let diagnosis = if snapshot.model().mappings().next().is_none() {
        Ok(diagnose())
    } else {
        let _progress = progress::show(state, &check);
        let ended = on_own_threads(diagnose);
        tokio::pin!(ended);
        loop {
            tokio::select! {
                biased;
                diagnosis = &mut ended => break diagnosis,
                () = check.has_news.notified() => tell(state, snapshot).await,
            }
        }
    };
    if let Ok(diagnosis) = diagnosis {
        revision.diagnosis.get_or_init(|| diagnosis);
        revision.announce();
        tell(state, snapshot).await;
    }
}

async fn tell(state: &Arc<State>, snapshot: &Snapshot) {
    if snapshot.revision.is_current() {
        publish(state, &snapshot.revision).await;
        refresh::results(state);
    }
}

impl Check {
    fn record(&self, checked: &Checked, has_ended: bool, proof: Option<Proof>) {
        let mapping = &self.snapshot.model().compiled().mappings[checked.index];
        let mut results = self.snapshot.revision.results();
        if let Some((standing, proof)) = results.checked(mapping, checked, has_ended).zip(proof) {
            standing.proof = Some(Arc::new(proof));
        }
        // The last result is published with the diagnosis.
        if results.mappings.iter().any(|standing| standing.is_checking) {
            self.has_news.notify_one();
        }
    }
}

impl Follower for Check {
    fn cancelled(&self) -> bool {
        !self.snapshot.revision.is_wanted()
    }

    fn recall(&self, mapping: &Mapping) -> Option<Report> {
        let results = self.snapshot.revision.results();
        let proof = results.mappings.iter().find(|standing| standing.name == mapping.name)?.proof.clone()?;
        drop(results);
        let suffices = proof.is_exact || !self.snapshot.model().settings().budget.exact;
        let reused = || Report { states: 0, cached_parts: proof.report.parts, ..proof.report.clone() };
        (suffices && proof.system == mapping.system).then(reused)
    }

    fn explored(&self, states: u64) {
        self.states.fetch_add(states, Ordering::Relaxed);
    }

    fn found(&self, checked: Checked) {
        self.record(&checked, false, None);
    }

    fn all_ended(&self) {
        self.has_news.notify_one();
    }

    fn ended(&self, checked: &Checked) {
        if self.snapshot.revision.is_current() {
            let model = self.snapshot.model();
            let proof = is_decided(checked).then(|| Proof {
                system: model.compiled().mappings[checked.index].system.clone(),
                is_exact: model.settings().budget.exact && checked.report.reason.is_none(),
                report: checked.report.clone(),
            });
            self.record(checked, true, proof);
        }
    }
}
