//! A set of small numbers that gives up its least one quickly.

pub(super) struct IndexSet {
    words: Vec<u64>,
    /// No word before this one has a member.
    first: usize,
    len: usize,
}

impl IndexSet {
    pub(super) fn new(size: usize) -> Self {
        Self { words: vec![0; size.div_ceil(64)], first: 0, len: 0 }
    }

    #[inline]
    pub(super) fn insert(&mut self, index: usize) {
        let (word, bit) = (index / 64, 1 << (index % 64));
        self.first = if self.len == 0 { word } else { self.first.min(word) };
        self.len += usize::from(self.words[word] & bit == 0);
        self.words[word] |= bit;
    }

    #[inline]
    pub(super) fn contains(&self, index: usize) -> bool {
        self.words[index / 64] & (1 << (index % 64)) != 0
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(super) fn pop_least(&mut self) -> Option<usize> {
        self.len = self.len.checked_sub(1)?;
        while self.words[self.first] == 0 {
            self.first += 1;
        }
        let word = &mut self.words[self.first];
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(self.first * 64 + bit)
    }

    #[inline]
    pub(super) fn clear(&mut self) {
        while self.pop_least().is_some() {}
    }
}
