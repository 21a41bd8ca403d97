//! The busy periods that have been explored, so that one with the same arrivals is not explored again.
//!
//! A busy period starts with the processor idle in every run, and lasts until that is so again. What happens in it
//! depends on nothing but its arrivals, counted from its start: durations and jitters are constant ranges, and under
//! `edf` all deadlines move with the arrivals. So if the same arrivals come again, and the next one comes only after
//! the latest end that was found, every response time in it has been measured.

use hashbrown::HashMap;

use super::calendar::{Batch, Calendar};

/// A sequence of batches; 0 is the empty one.
type Prefix = u32;

pub(super) struct BusyPeriods {
    /// Arrivals are counted from the start of the busy period.
    longer: HashMap<(Prefix, Batch), Prefix>,
    /// For each prefix that has been a whole busy period.
    wholes: Vec<Option<Whole>>,
    /// The one being explored, unless there was no room for it.
    current: Option<Prefix>,
}

#[derive(Clone, Copy)]
pub(super) struct Whole {
    /// From its start to the latest end of a job.
    pub(super) length: i64,
    pub(super) jobs: u64,
}

impl BusyPeriods {
    const MOST_PREFIXES: usize = 1 << 16;

    pub(super) fn new() -> Self {
        Self { longer: HashMap::new(), wholes: vec![None], current: None }
    }

    /// The busy period that starts with the calendar's next batch, if it is known, and how many batches it has.
    pub(super) fn recognise(&self, calendar: &mut Calendar, since: i64) -> Option<(Whole, usize)> {
        let (mut prefix, mut batches) = (0, 0);
        loop {
            let next = calendar.peek(batches).map(|batch| Batch { arrival: batch.arrival - since, ..batch });
            if let Some(whole) = self.wholes[prefix as usize]
                && next.is_none_or(|next| next.arrival > whole.length)
            {
                return Some((whole, batches));
            }
            prefix = *self.longer.get(&(prefix, next?))?;
            batches += 1;
        }
    }

    pub(super) fn begin(&mut self) {
        self.current = Some(0);
    }

    pub(super) fn extend(&mut self, batch: Batch, since: i64) {
        let Some(prefix) = self.current else { return };
        let key = (prefix, Batch { arrival: batch.arrival - since, ..batch });
        self.current = self.longer.get(&key).copied();
        if self.current.is_none() && self.wholes.len() < Self::MOST_PREFIXES {
            self.current = Some(self.wholes.len() as Prefix);
            self.longer.insert(key, self.wholes.len() as Prefix);
            self.wholes.push(None);
        }
    }

    pub(super) fn end(&mut self, whole: Whole) {
        if let Some(prefix) = self.current.take() {
            self.wholes[prefix as usize] = Some(whole);
        }
    }

    pub(super) fn memory(&self) -> usize {
        self.longer.allocation_size() + self.wholes.capacity() * size_of::<Option<Whole>>()
    }
}
