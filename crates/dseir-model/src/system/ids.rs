//! Typed indices into the lists of a system.

use std::ops::{Index, IndexMut};

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl<T> Index<$name> for Vec<T> {
            type Output = T;

            #[inline]
            fn index(&self, id: $name) -> &T {
                &self[id.index()]
            }
        }

        impl<T> IndexMut<$name> for Vec<T> {
            #[inline]
            fn index_mut(&mut self, id: $name) -> &mut T {
                &mut self[id.index()]
            }
        }
    )*};
}

ids! {
    TaskId,
    ResourceId,
    SchedulerId,
    ClockId,
    LockId,
    GlobalId,
    PropertyId,
    /// Counts within one task.
    PortId,
    /// Counts within one task.
    EventId,
    /// Counts within one task.
    ParamId,
    /// A task's own variable. Counts within that task.
    LocalId,
    /// Where an expression was written. Counts within its task (with its `map` line), property or global variable,
    /// so that an edit to one of them renumbers no other.
    Site,
}
