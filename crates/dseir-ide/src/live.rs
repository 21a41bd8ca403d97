//! A diagnosis that tells what it finds as it goes, for someone who is watching.

use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use dseir_analysis::{Cache, Monitor, Report, check};
use dseir_model::Mapping;

use crate::diagnose::{gather, guarded, one_for_each_thread, word};
use crate::finer_tick::{self, FinerModel};
use crate::{Checked, Diagnosis, Model, Subject};

/// A check that ends sooner than this tells only its result.
const FIRST_NEWS: Duration = Duration::from_millis(30);

/// Follows the checks of one model. Its methods are called from several threads.
pub trait Follower: Sync {
    /// Whether to stop now and report what is known.
    fn cancelled(&self) -> bool;

    /// A report on this very system that may stand in for a new check.
    fn recall(&self, mapping: &Mapping) -> Option<Report>;

    /// More states have been explored.
    fn explored(&self, states: u64);

    /// The failures so far in a mapping whose check goes on.
    fn found(&self, checked: Checked);

    /// The check of a mapping has ended.
    fn ended(&self, checked: &Checked);

    /// Every check has ended, and a look at a finer tick follows. If that finds something, `ended` is told again.
    fn all_ended(&self) {}
}

/// Gives what [`diagnose`](crate::diagnose) gives, and keeps `follower` informed meanwhile.
pub fn diagnose_live(model: &Model, cache: &Cache, follower: &dyn Follower) -> Diagnosis {
    let mappings: Vec<_> = model.mappings().collect();
    let mut checked = one_for_each_thread(&mappings, |&(index, mapping)| {
        let checked = guarded(model, index, || {
            let told = Mutex::new(Told { states: 0, failures: 0, next: FIRST_NEWS });
            let relay = Relay { model, index, follower, started: Instant::now(), told };
            let report = follower.recall(mapping);
            let report = report.unwrap_or_else(|| check(&mapping.system, &model.settings().budget, cache, &relay));
            word(model, index, report, &relay)
        });
        follower.ended(&checked);
        checked
    });
    if checked.iter().any(|checked| finer_tick::is_worth_a_look(model, checked)) {
        follower.all_ended();
        let (finer_model, monitor) = (FinerModel::default(), Cancellation(follower));
        let found = one_for_each_thread(&checked, |it| finer_tick::finding(model, it, &finer_model, &monitor));
        for (checked, finding) in checked.iter_mut().zip(found).filter(|(_, finding)| finding.is_some()) {
            checked.findings.extend(finding);
            follower.ended(checked);
        }
    }
    gather(model, checked)
}

struct Cancellation<'a>(&'a dyn Follower);

impl Monitor for Cancellation<'_> {
    fn cancelled(&self) -> bool {
        self.0.cancelled()
    }
}

struct Relay<'a> {
    model: &'a Model,
    index: usize,
    follower: &'a dyn Follower,
    started: Instant,
    told: Mutex<Told>,
}

struct Told {
    states: u64,
    failures: usize,
    /// Replays come out of the check's time, so each one waits longer than the last.
    next: Duration,
}

impl Monitor for Relay<'_> {
    fn cancelled(&self) -> bool {
        self.follower.cancelled()
    }

    fn progress(&self, states: u64) {
        let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
        self.follower.explored(states.saturating_sub(told.states));
        told.states = states;
    }

    fn failing(&self, failures: usize, so_far: &dyn Fn() -> Report) {
        let mut told = self.told.lock().unwrap_or_else(PoisonError::into_inner);
        if failures != told.failures && self.started.elapsed() >= told.next && !self.cancelled() {
            let mut checked = word(self.model, self.index, so_far(), self);
            checked.findings.retain(|finding| finding.subject != Subject::Mapping);
            checked.reason = None;
            self.follower.found(checked);
            (told.failures, told.next) = (failures, self.started.elapsed() * 2);
        }
    }
}
