//! How the states came about: just enough of the graph to walk back from any state that still matters.

use dseir_model::system::Interval;

pub(super) type StepId = u32;
pub(super) const NO_STEP: StepId = StepId::MAX;

/// A trail with fewer steps is not worth a garbage collection.
pub(super) const SLACK: usize = 2048;

/// One dispatch. A state is known by the last of the steps whose ends together make up its interval.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub(super) start: Interval,
    pub(super) task: u32,
    pub(super) number: u32,
    /// The state that it leaves; none at the start of a busy period.
    pub(super) from: StepId,
    /// The step before it that leads to the same state.
    pub(super) sibling: StepId,
}

/// Steps point only to earlier ones.
pub(super) struct Trail {
    steps: Vec<Step>,
    /// How many were left by the last garbage collection.
    pub(super) kept: usize,
    /// The next collection waits for twice as many steps, and this many more.
    pub(super) slack: usize,
}

impl Trail {
    pub(super) fn new(slack: usize) -> Self {
        Self { steps: Vec::new(), kept: 0, slack }
    }

    #[inline]
    pub(super) fn push(&mut self, step: Step) -> StepId {
        self.steps.push(step);
        (self.steps.len() - 1) as StepId
    }

    pub(super) fn step(&self, id: StepId) -> Option<&Step> {
        self.steps.get(id as usize)
    }

    pub(super) fn ways_to(&self, state: StepId) -> impl Iterator<Item = &Step> {
        std::iter::successors(self.step(state), |step| self.step(step.sibling))
    }

    pub(super) fn len(&self) -> usize {
        self.steps.len()
    }

    pub(super) fn needs_collection(&self) -> bool {
        self.steps.len() > 2 * self.kept + self.slack
    }

    /// Drops the steps that lead to none of the roots, which `each_root` must visit, and renumbers the rest.
    pub(super) fn collect_garbage(&mut self, mut each_root: impl FnMut(&mut dyn FnMut(&mut StepId))) {
        let count = self.steps.len();
        // The extra place stands for `NO_STEP`.
        let place = |id: StepId| (id as usize).min(count);
        let mut new_ids: Vec<StepId> = vec![NO_STEP; count + 1];
        each_root(&mut |root| new_ids[place(*root)] = 0);
        for (id, step) in self.steps.iter().enumerate().rev() {
            if new_ids[id] == 0 {
                (new_ids[place(step.from)], new_ids[place(step.sibling)]) = (0, 0);
            }
        }
        new_ids[count] = NO_STEP;
        self.kept = 0;
        for id in 0..count {
            if new_ids[id] == 0 {
                let step = self.steps[id];
                self.steps[self.kept] =
                    Step { from: new_ids[place(step.from)], sibling: new_ids[place(step.sibling)], ..step };
                new_ids[id] = self.kept as StepId;
                self.kept += 1;
            }
        }
        self.steps.truncate(self.kept);
        each_root(&mut |root| *root = new_ids[place(*root)]);
    }

    pub(super) fn memory(&self) -> usize {
        self.steps.capacity() * size_of::<Step>()
    }
}
