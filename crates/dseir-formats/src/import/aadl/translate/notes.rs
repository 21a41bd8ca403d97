//! Gathers assumptions, omissions and doubts, so that each remark is made once, about all the parts that it concerns.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::Place;
use crate::import::aadl::instance::Id;

/// A doubt names this many parts at most.
const MAX_SUBJECTS: usize = 8;

#[derive(Default)]
pub(super) struct Notes {
    remarks: Vec<(String, Vec<String>)>,
    known: BTreeSet<(usize, String)>,
}

impl Notes {
    pub(super) fn add(&mut self, remark: &str, subject: String) {
        let position = self.remarks.iter().position(|(known, _)| known == remark).unwrap_or_else(|| {
            self.remarks.push((remark.to_owned(), Vec::new()));
            self.remarks.len() - 1
        });
        if self.known.insert((position, subject.clone())) {
            self.remarks[position].1.push(subject);
        }
    }

    pub(super) fn sentences(self) -> Vec<String> {
        self.remarks.into_iter().map(|(remark, subjects)| format!("{remark}: {}.", subjects.join(", "))).collect()
    }
}

/// For each remark, its parts and the places to look at.
pub(super) type Doubts = BTreeMap<String, BTreeMap<Id, Place>>;

impl Translation<'_> {
    /// For what the standard, or this import, takes where the source says nothing.
    pub(super) fn assume(&mut self, id: Id, remark: &str) {
        self.assumptions.add(remark, self.short_path(id));
    }

    /// Only for what has no bearing on timing.
    pub(super) fn leave_out(&mut self, id: Id, remark: &str) {
        self.left_out.add(remark, self.short_path(id));
    }

    /// For what is left out or guessed, and could change the verdict.
    pub(super) fn doubt(&mut self, id: Id, remark: &str) {
        self.doubt_at(self.instance.nodes[id].place, id, remark);
    }

    pub(super) fn doubt_at(&mut self, place: Place, id: Id, remark: &str) {
        self.doubts.entry(remark.to_owned()).or_default().entry(id).or_insert(place);
    }

    /// A doubt about one part stands beside it, and one about several stands at the top.
    pub(super) fn place_doubts(&mut self) {
        for (remark, subjects) in std::mem::take(&mut self.doubts) {
            let describe = |(&id, &place): (&Id, &Place)| format!("{} ({})", self.short_path(id), self.at(place));
            let mut list: Vec<_> = subjects.iter().take(MAX_SUBJECTS).map(describe).collect();
            if subjects.len() > MAX_SUBJECTS {
                list.push(format!("and {} more", subjects.len() - MAX_SUBJECTS));
            }
            let only = subjects.keys().next().copied().filter(|_| subjects.len() == 1);
            self.doubts_beside(only).push(format!("{remark}: {}.", list.join(", ")));
        }
    }

    fn doubts_beside(&mut self, part: Option<Id>) -> &mut Vec<String> {
        for id in part.into_iter().flat_map(|part| self.instance.ancestry(part)) {
            if let Some(&task) = self.tasks.get(&id) {
                return &mut self.design.tasks[task].doubts;
            } else if let Some(&resource) = self.resources.get(&id) {
                return &mut self.design.resources[resource].doubts;
            } else if let Some(&lock) = self.locks.get(&id) {
                return &mut self.design.locks[lock].doubts;
            } else if let Some(&latency) = self.latencies.get(&id) {
                return &mut self.design.latencies[latency].doubts;
            }
        }
        &mut self.design.doubts
    }
}
