//! What the properties keep: waits, stamps, samples and the mark of a search.

use std::collections::VecDeque;

use dseir_model::system::{Property, PropertyId};

use super::codec::pack;
use super::{Age, Codec, Pass};
use crate::semantics::machine::Instant;
use crate::semantics::machine::chains::{earlier, later};
use crate::semantics::machine::state::{Marked, State};
use crate::semantics::program::Stamp;

/// A single run compares its samples, so their ages count in full.
const EXACT: Age = Age { cap: i64::MAX, steers: true };

impl<I: Instant, C: Codec<I>> Pass<'_, C, I> {
    /// That of a measurement which changes no run.
    fn measured_age(&self) -> Age {
        Age { cap: self.focus.cap, steers: false }
    }

    pub(super) fn properties(&mut self, state: &mut State<I>) {
        let program = self.program;
        for (id, property) in (0..).map(PropertyId).zip(&program.system.properties) {
            for sample in &mut state.stamps[program.chains[id].cells.clone()] {
                self.sample(sample, id);
            }
            if !self.focus.watched[program.property_goal(id)] {
                continue;
            }
            match property {
                Property::Eventually { within, .. } => self.wait(&mut state.awaited[id], within.is_some()),
                Property::Chain(_) | Property::Throughput { .. } => {
                    self.wait(&mut state.awaited[id], false);
                    self.history(&mut state.history[id]);
                }
                // A latency is kept in its stamps, and the others keep nothing.
                Property::Latency { .. } | Property::Always(_) | Property::Possible(_) => {}
            }
        }
        if program.can_mark && !self.follows_all {
            self.mark(state);
        }
    }

    fn wait(&mut self, awaited: &mut Option<I>, is_measured: bool) {
        let (age, codec, since) = (self.measured_age(), &mut *self.codec, awaited.unwrap_or_default());
        pack!(codec, is_waiting = awaited.is_some());
        *awaited = is_waiting.then(|| if is_measured { codec.past(since, age) } else { codec.wait(since) });
    }

    fn history(&mut self, ticks: &mut VecDeque<I>) {
        if self.follows_all {
            ticks.resize(self.codec.count(ticks.len()), I::default());
            ticks.iter_mut().for_each(|tick| *tick = self.codec.past(*tick, EXACT));
        }
    }

    fn mark(&mut self, state: &mut State<I>) {
        let (age, codec, is_paused) = (self.measured_age(), &mut *self.codec, state.is_paused());
        let Marked { property, tick, is_of_this_tick, ends_left } = state.marked.unwrap_or_default();
        pack!(codec, is_marked = state.marked.is_some(), is_new = is_of_this_tick && is_paused);
        state.marked = is_marked.then(|| Marked {
            property: PropertyId::new(codec.count(property.index())),
            tick: codec.past(tick, age),
            is_of_this_tick: is_new,
            ends_left: codec.int(ends_left),
        });
    }

    /// On a job or a token.
    pub(super) fn stamp(&mut self, tick: &mut Option<I>, stamp: Stamp) {
        let latency = match stamp {
            Stamp::Latency(latency) => latency,
            Stamp::Sample { property, .. } => return self.sample(tick, property),
        };
        let (program, age, codec) = (self.program, self.measured_age(), &mut *self.codec);
        if !self.focus.watched[program.property_goal(latency)] {
            *tick = tick.filter(|_| !C::READS);
            return;
        }
        pack!(codec, is_stamped = tick.is_some());
        let anchor = match program.system.properties[latency] {
            Property::Latency { from, .. } => program.tasks[from].rhythm.anchor(),
            _ => None,
        };
        *tick = is_stamped.then(|| match anchor {
            Some(anchor) => codec.anchored(&mut self.anchors[anchor], tick.unwrap_or_default(), Some(age)),
            None => codec.past(tick.unwrap_or_default(), age),
        });
    }

    fn sample(&mut self, sample: &mut Option<I>, property: PropertyId) {
        let (goal, codec) = (self.program.property_goal(property), &mut *self.codec);
        if !self.focus.watched[goal] {
            // A run that seems to have come round may still be carrying its first sample along the chain.
            if self.follows_all && self.program.awaits_first(goal) {
                codec.count(usize::from(sample.is_some()));
            }
            *sample = sample.filter(|_| !C::READS);
            return;
        }
        pack!(codec, has_sample = sample.is_some(), is_later = !self.follows_all && *sample == Some(later()));
        *sample = has_sample.then(|| match (self.follows_all, is_later) {
            (true, _) => codec.past(sample.unwrap_or_default(), EXACT),
            (false, true) => later(),
            (false, false) => earlier(),
        });
    }
}
