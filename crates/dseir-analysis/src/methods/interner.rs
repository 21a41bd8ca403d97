//! Numbers distinct strings of bytes, and keeps each once.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

#[derive(Default)]
pub(crate) struct Interner {
    strings: Strings,
    /// Each string's number, with enough of its hash for the table to grow without reading the strings.
    table: HashTable<(u32, u32)>,
}

/// Strings of bytes, end to end.
#[derive(Default)]
pub(crate) struct Strings {
    bytes: Vec<u8>,
    ends: Vec<usize>,
}

impl Strings {
    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[u8] {
        let start = id.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.bytes[start..self.ends[id as usize]]
    }

    #[inline]
    pub(crate) fn push(&mut self, write: impl FnOnce(&mut Vec<u8>)) -> u32 {
        write(&mut self.bytes);
        self.ends.push(self.bytes.len());
        self.ends.len() as u32 - 1
    }

    pub(crate) fn memory(&self) -> usize {
        self.bytes.len() + size_of_val(self.ends.as_slice())
    }
}

impl Interner {
    pub(crate) fn len(&self) -> usize {
        self.strings.len()
    }

    #[inline]
    pub(crate) fn get(&self, id: u32) -> &[u8] {
        self.strings.get(id)
    }

    /// Returns the string's number, and whether it is new.
    #[inline]
    pub(crate) fn intern(&mut self, string: &[u8]) -> (u32, bool) {
        let spread = |short: u32| u64::from(short).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let short = (FixedState::default().hash_one(string) >> 16) as u32;
        let is_same = |&(id, hash): &(u32, u32)| hash == short && self.strings.get(id) == string;
        match self.table.entry(spread(short), is_same, |&(_, hash)| spread(hash)) {
            Entry::Occupied(entry) => (entry.get().0, false),
            Entry::Vacant(entry) => {
                let id = self.strings.push(|bytes| bytes.extend_from_slice(string));
                entry.insert((id, short));
                (id, true)
            }
        }
    }

    /// Counts the table's next size too once it is nearly full, since both exist while it grows.
    pub(crate) fn memory(&self) -> usize {
        let nearly_full = self.table.len() > self.table.capacity() / 8 * 7;
        self.strings.memory() + self.table.allocation_size() * if nearly_full { 3 } else { 1 }
    }
}
