//! A queue of tokens, stored flat so that moving one allocates nothing.

use std::collections::VecDeque;

use super::Instant;

/// Each token is `width` cells and `time_count` optional ticks.
pub(crate) struct Tokens<I> {
    pub(super) cells: VecDeque<i64>,
    pub(super) times: VecDeque<Option<I>>,
    pub(super) width: usize,
    pub(super) time_count: usize,
    len: usize,
    /// The least length since [`Self::reset_fewest`].
    fewest: usize,
}

impl<I: Instant> Tokens<I> {
    pub(super) fn new(width: usize, time_count: usize) -> Self {
        Self { cells: VecDeque::new(), times: VecDeque::new(), width, time_count, len: 0, fewest: 0 }
    }

    /// Leaves an empty queue of the same shape.
    pub(crate) fn take(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.width, self.time_count))
    }

    pub(crate) fn fewest(&self) -> usize {
        self.fewest
    }

    pub(crate) fn reset_fewest(&mut self) {
        self.fewest = self.len;
    }

    #[inline]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(crate) fn cell(&self, token: usize, cell: usize) -> i64 {
        self.cells[token * self.width + cell]
    }

    #[inline]
    pub(super) fn time(&self, token: usize, time: usize) -> Option<I> {
        self.times[token * self.time_count + time]
    }

    pub(super) fn push(&mut self, cells: &[i64], times: &[Option<I>]) {
        debug_assert_eq!((cells.len(), times.len()), (self.width, self.time_count));
        cells.iter().for_each(|&cell| self.cells.push_back(cell));
        times.iter().for_each(|&time| self.times.push_back(time));
        self.len += 1;
    }

    /// Puts a token after all those whose cells are not greater.
    pub(super) fn insert_sorted(&mut self, cells: &[i64], times: &[Option<I>]) {
        let greater = |token: usize| (0..self.width).map(|cell| self.cell(token, cell)).gt(cells.iter().copied());
        let at = (0..self.len).rev().find(|&token| !greater(token)).map_or(0, |token| token + 1);
        cells.iter().rev().for_each(|&cell| self.cells.insert(at * self.width, cell));
        times.iter().rev().for_each(|&time| self.times.insert(at * self.time_count, time));
        self.len += 1;
    }

    pub(super) fn remove(&mut self, token: usize) {
        for _ in 0..self.width {
            self.cells.remove(token * self.width);
        }
        for _ in 0..self.time_count {
            self.times.remove(token * self.time_count);
        }
        self.len -= 1;
        self.fewest = self.fewest.min(self.len);
    }

    #[inline]
    pub(super) fn resize(&mut self, len: usize) {
        if len != self.len {
            self.cells.resize(len * self.width, 0);
            self.times.resize(len * self.time_count, None);
            self.len = len;
        }
    }
}
