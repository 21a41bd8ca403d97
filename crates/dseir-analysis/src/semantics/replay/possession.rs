//! Writes down who has each lock, and how full each store is.

use dseir_model::system::{LockId, ResourceId, System, TaskId};

use crate::semantics::run::{Fill, Hold, Run};

/// A task, and the number of its job.
type Holder = Option<(TaskId, u64)>;

/// The stretches that are still open, each with its first tick.
pub(super) struct Possession {
    locks: Vec<(Holder, i64)>,
    stores: Vec<Store>,
}

struct Store {
    id: ResourceId,
    capacity: i64,
    used: (i64, i64),
}

impl Possession {
    pub(super) fn new(system: &System) -> Self {
        let stores = system.resources.iter().enumerate().filter(|(_, resource)| resource.is_store());
        let stores =
            stores.map(|(id, store)| Store { id: ResourceId::new(id), capacity: store.capacity, used: (0, 0) });
        Self { locks: vec![(None, 0); system.locks.len()], stores: stores.collect() }
    }

    pub(super) fn note(&mut self, run: &mut Run, now: i64, holders: impl Iterator<Item = Holder>, free: &[i64]) {
        self.change(run, now, holders, |store| store.capacity - free[store.id.index()]);
    }

    pub(super) fn finish(mut self, run: &mut Run, now: i64) {
        self.change(run, now, std::iter::repeat(None), |_| 0);
    }

    fn change(&mut self, run: &mut Run, now: i64, holders: impl Iterator<Item = Holder>, used: impl Fn(&Store) -> i64) {
        for (lock, (open, holder)) in self.locks.iter_mut().zip(holders).enumerate() {
            if open.0 != holder
                && let (Some((task, _)), from) = std::mem::replace(open, (holder, now))
                && from < now
            {
                run.holds.push(Hold { lock: LockId::new(lock), task, from, to: now });
            }
        }
        for store in &mut self.stores {
            let next = (used(store), now);
            if store.used.0 != next.0
                && let (used @ 1.., from) = std::mem::replace(&mut store.used, next)
                && from < now
            {
                run.fills.push(Fill { store: store.id, used, from, to: now });
            }
        }
    }
}
