//! The tokens in a port and on their way to it.

use dseir_model::system::TaskId;

use super::codec::pack;
use super::{Age, Codec, Pass};
use crate::semantics::machine::state::ChannelState;
use crate::semantics::machine::tokens::Tokens;
use crate::semantics::machine::{Alarm, Instant, World};

impl<I: Instant, C: Codec<I>> Pass<'_, C, I> {
    #[inline]
    pub(super) fn channel(&mut self, index: usize, state: &mut ChannelState<I>, world: &mut impl World<Instant = I>) {
        let (ChannelState { queue, flying }, codec) = (state, &mut *self.codec);
        pack!(codec, has_queue = queue.len() > 0, has_several = queue.len() > 1, has_flying = flying.len() > 0);
        queue.resize(if has_several { codec.count(queue.len()) } else { usize::from(has_queue) });
        flying.resize(if has_flying { codec.count(flying.len()) } else { 0 });
        if has_queue || has_flying {
            self.tokens(index, queue, false, world);
            self.tokens(index, flying, true, world);
        }
    }

    /// The tick at which a token entered its port, which may become the start of a response time.
    fn entry(&mut self, entry: &mut Option<I>, task: TaskId) {
        let Some(age) = self.focus.ages[task] else {
            *entry = entry.filter(|_| !C::READS);
            return;
        };
        // The cap lies beyond every constant deadline, but nothing is known of one that the job has yet to work out.
        let varies = self.program.system.tasks[task].deadline.as_ref().is_some_and(|it| it.constant().is_none());
        let age = Age { cap: if varies { i64::MAX } else { age.cap }, ..age };
        *entry = Some(self.codec.past(entry.unwrap_or_default(), age));
    }

    fn tokens(&mut self, index: usize, tokens: &mut Tokens<I>, are_flying: bool, world: &mut impl World<Instant = I>) {
        let channel = &self.program.channels[index];
        let stamps = &self.program.tasks[channel.task].stamps[..channel.stamp_count];
        tokens.cells.iter_mut().for_each(|cell| *cell = self.codec.int(*cell));
        for (time, slot) in tokens.times.iter_mut().zip((0..tokens.time_count).cycle()) {
            if let Some(&stamp) = stamps.get(slot) {
                self.stamp(time, stamp);
                continue;
            }
            if !are_flying {
                self.entry(time, channel.task);
                continue;
            }
            let codec = &mut *self.codec;
            pack!(codec, is_delayed = time.is_some());
            *time = is_delayed.then(|| codec.future(time.unwrap_or_default()));
            if let (true, Some(at)) = (C::READS, *time) {
                world.remind(Alarm::Delivery(index as u32), at);
            }
        }
    }
}
