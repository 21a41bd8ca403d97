//! `age`, `reaction` and `throughput`. Every sample and every end is followed, each by its age.

use dseir_model::system::{Link, Measure, Property, System, TaskId};

use super::Run;
use super::state::{Samples, State};

/// One place of one chain. Those of a chain follow each other in the list of all places.
pub(super) struct Place {
    property: usize,
    measure: Measure,
    task: TaskId,
    /// `None` at the first place.
    link_before: Option<Link>,
    /// `None` at the last.
    link_after: Option<Link>,
}

pub(super) fn places(system: &System) -> Vec<Place> {
    let mut places = Vec::new();
    for (index, property) in system.properties.iter().enumerate() {
        let Property::Chain(chain) = property else { continue };
        places.extend(chain.tasks.iter().enumerate().map(|(position, &task)| Place {
            property: index,
            measure: chain.measure,
            task,
            link_before: position.checked_sub(1).map(|before| chain.links[before]),
            link_after: chain.links.get(position).copied(),
        }));
    }
    places
}

/// Whether the property fails in a run in which it stops making progress.
pub(super) fn can_stall(property: &Property) -> bool {
    match property {
        Property::Chain(chain) => chain.measure == Measure::Reaction,
        Property::Throughput { .. } => true,
        Property::Latency { .. } | Property::Always(_) | Property::Possible(_) | Property::Eventually { .. } => false,
    }
}

impl Run<'_, '_> {
    /// Adds what the task reads now to the samples that it took with its tokens.
    pub(super) fn read(&self, task: TaskId, mut samples: Samples) -> Samples {
        for (index, place) in self.places.iter().enumerate().filter(|(_, place)| place.task == task) {
            match place.link_before {
                None => samples[index] = Some(0),
                Some(Link::Sampled) => samples[index] = self.state.written[index - 1],
                Some(Link::Tokens) => {}
            }
        }
        samples
    }

    /// What a token from a job with these samples carries, by the places of its receiver.
    pub(super) fn carried(&self, samples: &Samples, receiver: TaskId) -> Samples {
        let carried = |(index, place): (usize, &Place)| match place.link_before {
            Some(Link::Tokens) if place.task == receiver => samples[index - 1],
            _ => None,
        };
        self.places.iter().enumerate().map(carried).collect()
    }

    /// Joins the samples of a token to those of the job that takes it.
    pub(super) fn take_samples(&self, own: &mut Samples, carried: &Samples) {
        for ((own, &carried), place) in own.iter_mut().zip(carried).zip(self.places) {
            let ages = own.iter().copied().chain(carried);
            *own = if place.measure == Measure::Age { ages.max() } else { ages.min() };
        }
    }

    pub(super) fn write(&mut self, samples: &Samples) {
        for (index, (place, &sample)) in self.places.iter().zip(samples).enumerate() {
            let Some(age) = sample else { continue };
            match (place.link_after, place.measure) {
                (Some(Link::Sampled), _) => self.state.written[index] = sample,
                (Some(Link::Tokens), _) => {}
                (None, Measure::Age) => self.measure(place.property, age),
                (None, Measure::Reaction) => {
                    if self.state.streams[place.property].unanswered.iter().all(|&latest| age < latest) {
                        self.progress(place.property, age, 1);
                    }
                }
            }
        }
    }

    pub(super) fn count_end(&mut self, ended: TaskId) {
        for (index, property) in self.system.properties.iter().enumerate() {
            match *property {
                Property::Throughput { task, jobs, .. } if task == ended => self.progress(index, 0, jobs as usize),
                _ => {}
            }
        }
    }

    /// Begins a measurement that is `age` long already, and ends the one that began `distance` before it.
    fn progress(&mut self, property: usize, age: i64, distance: usize) {
        let stream = &mut self.state.streams[property];
        stream.has_progressed = true;
        stream.unanswered.push(age);
        if stream.unanswered.len() > distance {
            let length = stream.unanswered.remove(0);
            self.measure(property, length);
        }
    }

    fn measure(&mut self, property: usize, length: i64) {
        let goal = self.system.tasks.len() + property;
        self.seen.record(goal, length, self.system.properties[property].within());
        self.seen.may_be_worse[goal] |= length >= self.horizon(property);
    }

    /// Ages below this are exact. Others are beyond the limit, and may be too low.
    fn horizon(&self, property: usize) -> i64 {
        self.limits.horizon.max(self.system.properties[property].within().map_or(0, |within| within + 1))
    }

    /// Beyond the horizon, ages keep only their order. So a sample that stays for ever has finitely many states.
    pub(super) fn age_streams(&mut self) {
        for property in 0..self.system.properties.len() {
            let (horizon, mut distant) = (self.horizon(property), Vec::new());
            self.state.streams[property].has_progressed = false;
            for_each_age(&mut self.state, self.places, property, |age| {
                *age += 1;
                distant.extend((*age >= horizon).then_some(*age));
            });
            distant.sort_unstable();
            distant.dedup();
            for_each_age(&mut self.state, self.places, property, |age| {
                *age = distant.binary_search(age).map_or(*age, |rank| horizon + rank as i64);
            });
        }
    }

    /// The writes of the tasks under `let`, which come before step 1.
    pub(super) fn write_logically(&mut self) {
        for task in self.system.task_ids() {
            let interval = &mut self.state.tasks[task].logical_interval;
            interval.iter_mut().for_each(|(left, _)| *left -= 1);
            if let Some((_, samples)) = interval.take_if(|(left, _)| *left == 0) {
                self.write(&samples);
            }
        }
    }

    /// Their reads, at the beginning of the first step 2.
    pub(super) fn read_logically(&mut self) {
        for task in self.system.task_ids() {
            if std::mem::take(&mut self.state.tasks[task].must_read) {
                let deadline = self.system.tasks[task].deadline.as_ref().and_then(|it| it.constant()).unwrap();
                self.state.tasks[task].logical_interval = Some((deadline, self.read(task, self.no_samples())));
            }
        }
    }

    pub(super) fn no_samples(&self) -> Samples {
        vec![None; self.places.len()]
    }
}

fn for_each_age(state: &mut State, places: &[Place], property: usize, mut visit: impl FnMut(&mut i64)) {
    state.streams[property].unanswered.iter_mut().for_each(&mut visit);
    for index in (0..places.len()).filter(|&index| places[index].property == property) {
        let mut visit = |samples: &mut Samples| samples[index].iter_mut().for_each(&mut visit);
        visit(&mut state.written);
        state.flying.iter_mut().for_each(|flying| visit(&mut flying.token.samples));
        for task in &mut state.tasks {
            task.ports.iter_mut().flatten().for_each(|token| visit(&mut token.samples));
            task.job.iter_mut().for_each(|job| visit(&mut job.samples));
            task.logical_interval.iter_mut().for_each(|(_, samples)| visit(samples));
        }
    }
}
