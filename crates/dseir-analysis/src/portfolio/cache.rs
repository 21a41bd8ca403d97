//! What earlier checks found, by the meaning of each part.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use dseir_model::system::System;
use foldhash::quality::FixedState;

use super::tuning::{CHECKS_IN_A_GENERATION, COSTLY_ANSWER, GENERATION_BYTES};
use crate::results::findings::Findings;
use crate::results::request::Options;
use crate::semantics::budget::Effort;
use crate::semantics::fault::Reason;

/// Answers for the parts of earlier checks. It is shared between threads, and its size is bounded.
#[derive(Debug, Default)]
pub struct Cache {
    generations: Mutex<Generations>,
}

/// When the new generation is full, the old one is thrown away; an entry that is used moves to the new one.
#[derive(Debug, Default)]
struct Generations {
    new: HashMap<u64, Entry>,
    old: HashMap<u64, Entry>,
    weight: usize,
    /// How many checks have added to the new generation.
    checks: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) findings: Findings,
    pub(super) spent: Effort,
    pub(super) has_sought_lassos: bool,
    /// Why the check ended with the question open, and what it was allowed.
    pub(super) gave_up: Option<(Reason, Options)>,
}

impl Generations {
    fn make_room(&mut self) {
        let is_full = self.weight > GENERATION_BYTES;
        if is_full || self.checks >= CHECKS_IN_A_GENERATION {
            let oldest = std::mem::replace(&mut self.old, std::mem::take(&mut self.new));
            self.new.extend(oldest.into_iter().filter(|(_, entry)| !is_full && entry.spent >= COSTLY_ANSWER));
            self.weight = self.new.values().map(|entry| entry.findings.memory()).sum();
            self.checks = 0;
        }
    }
}

fn key(part: &System, endless: bool) -> u64 {
    FixedState::default().hash_one((part, endless))
}

impl Cache {
    fn generations(&self) -> MutexGuard<'_, Generations> {
        self.generations.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, part: &System, endless: bool) -> Option<Entry> {
        let key = key(part, endless);
        let generations = self.generations();
        let entry = generations.new.get(&key).or_else(|| generations.old.get(&key))?.clone();
        drop(generations);
        // A hash that happens to match must not give a wrong verdict.
        let program = &entry.findings.program;
        (program.system == *part && program.endless == endless).then_some(entry)
    }

    /// Stores the parts of one check together, so that none of them pushes out another.
    pub(super) fn put(&self, entries: Vec<Entry>) {
        let key = |entry: &Entry| key(&entry.findings.program.system, entry.findings.program.endless);
        let entries: Vec<_> = entries.into_iter().map(|entry| (key(&entry), entry.findings.memory(), entry)).collect();
        let mut generations = self.generations();
        generations.make_room();
        let weight_before = generations.weight;
        for (key, weight, entry) in entries {
            generations.old.remove(&key);
            if generations.new.insert(key, entry).is_none() {
                generations.weight += weight;
            }
        }
        generations.checks += usize::from(generations.weight > weight_before);
    }
}
