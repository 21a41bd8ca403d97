//! What earlier checks found, by the meaning of each part.

use std::collections::HashMap;
use std::hash::BuildHasher;
use std::sync::{Mutex, MutexGuard, PoisonError};

use dseir_model::system::System;
use foldhash::quality::FixedState;

use crate::results::findings::Findings;
use crate::results::request::Options;
use crate::semantics::budget::{Effort, MILLISECOND};
use crate::semantics::fault::Reason;

/// Answers for the parts of earlier checks. It is shared between threads, and its size is bounded.
#[derive(Debug, Default)]
pub struct Cache {
    shelves: Mutex<Shelves>,
}

/// When the new shelf is full, the old one is thrown away; an entry that is used moves to the new one.
#[derive(Debug, Default)]
struct Shelves {
    new: HashMap<u64, Entry>,
    old: HashMap<u64, Entry>,
    weight: usize,
    /// How many checks have added to the new shelf.
    checks: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub(super) findings: Findings,
    pub(super) spent: Effort,
    /// Why the check ended with the question open, and what it was allowed.
    pub(super) gave_up: Option<(Reason, Options)>,
}

/// In bytes, roughly. A shelf takes at least one entry, whatever it weighs.
const SHELF_SIZE: usize = 4 << 20;
/// Each keystroke is a check, so cheap answers would soon fill the shelves with texts that nobody goes back to.
const CHECKS_ON_A_SHELF: usize = 32;
/// An answer that took this much stays until there is no room for it.
const DEAR: Effort = 50 * MILLISECOND;

impl Shelves {
    fn make_room(&mut self) {
        let is_full = self.weight > SHELF_SIZE;
        if is_full || self.checks >= CHECKS_ON_A_SHELF {
            let oldest = std::mem::replace(&mut self.old, std::mem::take(&mut self.new));
            self.new.extend(oldest.into_iter().filter(|(_, entry)| !is_full && entry.spent >= DEAR));
            self.weight = self.new.values().map(|entry| entry.findings.memory()).sum();
            self.checks = 0;
        }
    }
}

fn key(part: &System, endless: bool) -> u64 {
    FixedState::default().hash_one((part, endless))
}

impl Cache {
    fn shelves(&self) -> MutexGuard<'_, Shelves> {
        self.shelves.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn get(&self, part: &System, endless: bool) -> Option<Entry> {
        let key = key(part, endless);
        let shelves = self.shelves();
        let entry = shelves.new.get(&key).or_else(|| shelves.old.get(&key))?.clone();
        drop(shelves);
        // A hash that happens to match must not give a wrong verdict.
        let program = &entry.findings.program;
        (program.system == *part && program.endless == endless).then_some(entry)
    }

    /// Stores the parts of one check together, so that none of them pushes out another.
    pub(super) fn put(&self, entries: Vec<Entry>) {
        let key = |entry: &Entry| key(&entry.findings.program.system, entry.findings.program.endless);
        let entries: Vec<_> = entries.into_iter().map(|entry| (key(&entry), entry.findings.memory(), entry)).collect();
        let mut shelves = self.shelves();
        shelves.make_room();
        let weight_before = shelves.weight;
        for (key, weight, entry) in entries {
            shelves.old.remove(&key);
            if shelves.new.insert(key, entry).is_none() {
                shelves.weight += weight;
            }
        }
        shelves.checks += usize::from(shelves.weight > weight_before);
    }
}
