//! What random runs add up to. All sums are integers, so their order makes no difference.

use dseir_model::system::{Property, System};

use super::Distribution;
use crate::semantics::replay::Ending;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub runs: u64,
    /// Those with a missed deadline or a fault.
    pub missing_runs: u64,
    /// Those that a fault stopped.
    pub faulty_runs: u64,
    /// Those that were given up: in an instant that did not end, at the last tick that can be counted, or on request.
    pub cut_runs: u64,
    /// The number of the first run with a miss, a fault or a failed property.
    pub first_failure: Option<u64>,
    /// The lengths of all runs together.
    pub ticks: u128,
    /// The tasks, then the properties.
    pub(super) goals: Vec<Measured>,
    /// The resources, then the ports of each task in turn.
    levels: Vec<Occupancy>,
    tasks: usize,
    resources: usize,
    /// For each goal, whether showing it is a failure. A `possible` is the one that is not.
    may_fail: Vec<bool>,
}

/// The response times of a task, the latencies or waits of a property.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Measured {
    /// Of those that ended.
    pub times: Distribution,
    /// How many were late, ended or not.
    pub late: u64,
    /// The runs in which one was late, an `always` false or a `possible` true.
    pub runs: u64,
}

/// The units of a resource that are in use, or the tokens in a port, while ticks pass.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Occupancy {
    /// Summed over the ticks.
    pub sum: u128,
    pub most: i64,
}

impl Statistics {
    pub(super) fn new(system: &System) -> Self {
        let (tasks, resources) = (system.tasks.len(), system.resources.len());
        let ports: usize = system.tasks.iter().map(|task| task.ports.len()).sum();
        let of_properties = system.properties.iter().map(|property| !matches!(property, Property::Possible(_)));
        Self {
            goals: vec![Measured::default(); tasks + system.properties.len()],
            levels: vec![Occupancy::default(); resources + ports],
            may_fail: std::iter::repeat_n(true, tasks).chain(of_properties).collect(),
            tasks,
            resources,
            ..Self::default()
        }
    }

    pub fn tasks(&self) -> &[Measured] {
        &self.goals[..self.tasks]
    }

    pub fn properties(&self) -> &[Measured] {
        &self.goals[self.tasks..]
    }

    pub fn resources(&self) -> &[Occupancy] {
        &self.levels[..self.resources]
    }

    /// Those of each task in turn.
    pub fn ports(&self) -> &[Occupancy] {
        &self.levels[self.resources..]
    }

    #[inline]
    pub(super) fn hold(&mut self, levels: &[i64], ticks: i64) {
        for (occupancy, &level) in self.levels.iter_mut().zip(levels).filter(|_| ticks > 0) {
            occupancy.sum = occupancy.sum.saturating_add(level as u128 * ticks as u128);
            occupancy.most = occupancy.most.max(level);
        }
    }

    pub(super) fn end_run(&mut self, number: u64, ticks: i64, shown: &[bool], ending: Option<&Ending>) {
        let has_fault = matches!(ending, Some(Ending::Fault(_)));
        self.runs += 1;
        self.ticks += ticks as u128;
        self.faulty_runs += u64::from(has_fault);
        self.cut_runs += u64::from(matches!(ending, Some(Ending::CutOff | Ending::LongInstant)));
        self.missing_runs += u64::from(has_fault || shown[..self.tasks].contains(&true));
        self.goals.iter_mut().zip(shown).for_each(|(goal, &shown)| goal.runs += u64::from(shown));
        if has_fault || shown.iter().zip(&self.may_fail).any(|(shown, may_fail)| *shown && *may_fail) {
            self.first_failure.get_or_insert(number);
        }
    }

    /// With other runs of the same system.
    pub fn joined(mut self, other: Self) -> Self {
        self.runs += other.runs;
        self.missing_runs += other.missing_runs;
        self.faulty_runs += other.faulty_runs;
        self.cut_runs += other.cut_runs;
        self.ticks += other.ticks;
        self.first_failure = self.first_failure.into_iter().chain(other.first_failure).min();
        for (own, other) in self.goals.iter_mut().zip(&other.goals) {
            own.times.join(&other.times);
            own.late += other.late;
            own.runs += other.runs;
        }
        for (own, other) in self.levels.iter_mut().zip(other.levels) {
            *own = Occupancy { sum: own.sum.saturating_add(other.sum), most: own.most.max(other.most) };
        }
        self
    }
}
