//! The zone graph: the zones that a search has found, merged where they can be, and the steps that each came from.
//!
//! A zone is dropped only if one with the same key subsumes it. That is plain inclusion of points: no state stands in
//! for a different one, as longer work might for shorter. A merged zone includes both its parts, and is expanded anew.
//! Every step is recorded at the node that took in its points, even if it added none, because refutation needs them
//! all.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::dbm::{UnionTest, convex_hull, subsumes};
use crate::methods::interner::{Interner, Strings};
use crate::methods::odometer::Odometer;
use crate::semantics::budget::Effort;

/// Node 0 is the state before tick 0.
pub(super) const ORIGIN: u32 = 0;
const END: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Merging {
    /// One zone for each key, around all that were found.
    Hull,
    /// Two zones become one only if that adds no point.
    Exact,
}

pub(super) struct ZoneGraph {
    merging: Merging,
    keys: Interner,
    /// For each key, the first of its nodes that no other has replaced.
    first_nodes: Vec<u32>,
    nodes: Vec<Node>,
    bounds: Vec<i64>,
    sources: Vec<Link>,
    choices: Strings,
    /// Those that are least far along come first, so that a zone is whole before it is expanded.
    waiting: BinaryHeap<Reverse<(u64, u32)>>,
    union_test: UnionTest,
    /// The effort of the comparisons since it was last taken.
    pub(super) effort: Effort,
    /// Whether a merge may have added points.
    pub(super) is_inexact: bool,
}

#[derive(Clone, Copy)]
struct Node {
    key: u32,
    len: u16,
    stage: Stage,
    next_of_key: u32,
    first_source: u32,
    /// The steps that added no point to it.
    first_subsumed: u32,
    bounds: usize,
}

/// Only a waiting node's zone can change, so no node is among its own sources.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Waiting,
    Expanded,
    Dropped,
}

#[derive(Clone, Copy)]
struct Link {
    node: u32,
    /// `END` if the node is an earlier zone of the same key.
    choices: u32,
    next: u32,
}

/// Where some of a node's points came from.
pub(super) enum Source<'a> {
    Step { parent: u32, choices: &'a [u8] },
    Earlier(u32),
}

/// A place in a node's list of sources.
#[derive(Clone, Copy)]
pub(super) struct Cursor(u32);

/// The outcome of a step.
pub(super) struct Arrival<'a> {
    pub(super) parent: u32,
    pub(super) odometer: &'a Odometer,
    pub(super) key: &'a [u8],
    pub(super) len: usize,
    pub(super) progress: u64,
}

impl ZoneGraph {
    pub(super) fn new(merging: Merging) -> Self {
        let mut keys = Interner::default();
        keys.intern(&[]);
        Self {
            merging,
            keys,
            first_nodes: vec![ORIGIN],
            nodes: vec![Node {
                key: 0,
                len: 1,
                stage: Stage::Waiting,
                next_of_key: END,
                first_source: END,
                first_subsumed: END,
                bounds: 0,
            }],
            bounds: vec![0],
            sources: Vec::new(),
            choices: Strings::default(),
            waiting: BinaryHeap::from([Reverse((0, ORIGIN))]),
            union_test: UnionTest::default(),
            effort: 0,
            is_inexact: false,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn key_count(&self) -> usize {
        self.keys.len()
    }

    pub(super) fn memory(&self) -> usize {
        let lists =
            size_of_val(self.first_nodes.as_slice()) + size_of_val(self.sources.as_slice()) + 16 * self.waiting.len();
        let zones = size_of_val(self.nodes.as_slice()) + size_of_val(self.bounds.as_slice());
        self.keys.memory() + self.choices.memory() + lists + zones
    }

    pub(super) fn key(&self, node: u32) -> &[u8] {
        self.keys.get(self.nodes[node as usize].key)
    }

    /// The node's number of ticks, and its zone.
    #[inline]
    pub(super) fn zone(&self, node: u32) -> (usize, &[i64]) {
        let Node { len, bounds, .. } = self.nodes[node as usize];
        (len.into(), &self.bounds[bounds..][..usize::from(len).pow(2)])
    }

    pub(super) fn sources(&self, node: u32) -> Cursor {
        Cursor(self.nodes[node as usize].first_source)
    }

    pub(super) fn next_source(&self, cursor: &mut Cursor) -> Option<Source<'_>> {
        let link = self.sources.get(cursor.0 as usize)?;
        cursor.0 = link.next;
        Some(match link.choices {
            END => Source::Earlier(link.node),
            choices => Source::Step { parent: link.node, choices: self.choices.get(choices) },
        })
    }

    /// Every step that ended in this node: its parent and its choices.
    pub(super) fn steps_into(&self, node: u32) -> impl Iterator<Item = (u32, &[u8])> {
        let link = |id: u32| self.sources.get(id as usize);
        let Node { first_source, first_subsumed, .. } = self.nodes[node as usize];
        let lists = [first_source, first_subsumed].into_iter();
        let links = lists.flat_map(move |first| std::iter::successors(link(first), move |last| link(last.next)));
        links.filter(|link| link.choices != END).map(|link| (link.node, self.choices.get(link.choices)))
    }

    /// Whether its numbers are about to run out.
    pub(super) fn is_full(&self) -> bool {
        self.sources.len() > END as usize / 2
    }

    /// The next node to expand, and how far along it is.
    pub(super) fn pop(&mut self) -> Option<(u32, u64)> {
        loop {
            let Reverse((progress, node)) = self.waiting.pop()?;
            if self.nodes[node as usize].stage == Stage::Waiting {
                self.nodes[node as usize].stage = Stage::Expanded;
                return Some((node, progress));
            }
        }
    }

    pub(super) fn add(&mut self, arrival: &Arrival, zone: &mut [i64]) {
        let (key, is_new) = self.keys.intern(arrival.key);
        if is_new {
            self.first_nodes.push(END);
        }
        let choices = self.choices.push(|bytes| arrival.odometer.save(bytes));
        let mut node = self.first_nodes[key as usize];
        while node != END {
            self.effort += 12 + arrival.len as Effort;
            if subsumes(self.zone(node).1, zone) {
                self.nodes[node as usize].first_subsumed =
                    self.link(arrival.parent, choices, self.nodes[node as usize].first_subsumed);
                return;
            }
            node = self.nodes[node as usize].next_of_key;
        }
        let mut first_source = self.link(arrival.parent, choices, END);
        let (mut first_subsumed, mut reusable) = (END, None);
        while let Some(merged) = self.take_mergeable(key, arrival.len, zone) {
            if self.nodes[merged as usize].stage == Stage::Expanded {
                first_source = self.link(merged, END, first_source);
                continue;
            }
            first_source = self.chain(first_source, self.nodes[merged as usize].first_source);
            first_subsumed = self.chain(first_subsumed, self.nodes[merged as usize].first_subsumed);
            if let Some(spare) = reusable.replace(merged) {
                self.nodes[spare as usize].stage = Stage::Dropped;
            }
        }
        let id = reusable.unwrap_or_else(|| {
            let (len, bounds) = (arrival.len as u16, self.bounds.len());
            self.bounds.resize(bounds + zone.len(), 0);
            self.nodes.push(Node {
                key,
                len,
                stage: Stage::Waiting,
                next_of_key: END,
                first_source,
                first_subsumed: END,
                bounds,
            });
            self.waiting.push(Reverse((arrival.progress, self.nodes.len() as u32 - 1)));
            self.nodes.len() as u32 - 1
        });
        let node = &mut self.nodes[id as usize];
        (node.first_source, node.first_subsumed) = (first_source, first_subsumed);
        node.next_of_key = std::mem::replace(&mut self.first_nodes[key as usize], id);
        self.bounds[node.bounds..][..zone.len()].copy_from_slice(zone);
    }

    /// Takes a node off its key's list, and grows `zone` to include it.
    fn take_mergeable(&mut self, key: u32, len: usize, zone: &mut [i64]) -> Option<u32> {
        let (mut before, mut id) = (END, self.first_nodes[key as usize]);
        while id != END {
            let node = self.nodes[id as usize];
            let other = &self.bounds[node.bounds..][..zone.len()];
            self.effort += 20 + zone.len() as Effort;
            let loses_nothing = !self.is_inexact && self.union_test.is_zone(len, zone, other);
            if loses_nothing || self.merging == Merging::Hull {
                self.is_inexact |= !loses_nothing;
                convex_hull(zone, other);
                match self.nodes.get_mut(before as usize) {
                    Some(before) => before.next_of_key = node.next_of_key,
                    None => self.first_nodes[key as usize] = node.next_of_key,
                }
                return Some(id);
            }
            (before, id) = (id, node.next_of_key);
        }
        None
    }

    fn link(&mut self, node: u32, choices: u32, next: u32) -> u32 {
        self.sources.push(Link { node, choices, next });
        self.sources.len() as u32 - 1
    }

    fn chain(&mut self, front: u32, back: u32) -> u32 {
        if front == END {
            return back;
        }
        let mut last = front;
        while self.sources[last as usize].next != END {
            last = self.sources[last as usize].next;
        }
        self.sources[last as usize].next = back;
        front
    }
}
