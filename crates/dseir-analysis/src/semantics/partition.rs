//! Disjoint sets.

pub(crate) struct Partition {
    parents: Vec<usize>,
}

impl Partition {
    pub(crate) fn new(size: usize) -> Self {
        Self { parents: (0..size).collect() }
    }

    pub(crate) fn root(&mut self, mut item: usize) -> usize {
        while self.parents[item] != item {
            self.parents[item] = self.parents[self.parents[item]];
            item = self.parents[item];
        }
        item
    }

    pub(crate) fn join(&mut self, first: usize, second: usize) {
        let (first, second) = (self.root(first), self.root(second));
        self.parents[first.max(second)] = first.min(second);
    }

    /// Sorts `items` into their sets, keeping their order.
    pub(crate) fn classes(&mut self, items: impl Iterator<Item = usize>) -> Vec<Vec<usize>> {
        let mut class_of_root = vec![None; self.parents.len()];
        let mut classes: Vec<Vec<usize>> = Vec::new();
        for item in items {
            let class = *class_of_root[self.root(item)].get_or_insert_with(|| {
                classes.push(Vec::new());
                classes.len() - 1
            });
            classes[class].push(item);
        }
        classes
    }
}
