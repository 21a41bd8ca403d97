//! Follows the sample that a run was kept for back along its chain.

use dseir_model::system::{Chain, Link, Measure, Order, Overflow, PortId, System, Target, TaskId};

use super::run::{Access, Run, Token};

/// How a sample got along a chain. For an `age` it is the one that was read at [`Run::since`]. For a `reaction` it is
/// a change just after that read, which every later sample has: each place counts with the first of those that it reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Way {
    /// In the chain's order. Those that a long run has forgotten are missing at the front.
    pub hops: Vec<Hop>,
    /// When the last place wrote the sample, if it got that far.
    pub arrival: Option<i64>,
    /// Whether the last place has written any sample at all.
    pub has_started: bool,
}

/// A sample's stay at one place of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Hop {
    /// Counts along the chain from 0.
    pub position: usize,
    pub task: TaskId,
    pub read: i64,
    /// When it was written or, before a `->`, sent. `None` if the run ends first.
    pub written: Option<i64>,
    /// For a `reaction`: this place's previous read, which came too early for the change.
    pub early_read: Option<i64>,
    /// For an `age`: whether this place's previous read had the same sample.
    pub is_repeated: bool,
    /// For an `age`: when this place wrote a newer sample, which came too late for the next place's read.
    pub late_write: Option<i64>,
}

impl Run {
    /// The run must have been kept for `chain`.
    pub fn way(&self, system: &System, chain: &Chain) -> Way {
        let (accesses, last) = (&self.accesses, chain.tasks.len() - 1);
        let is_output = |access: &Access| access.position == last && access.is_write && access.sample.is_some();
        // A long run may have forgotten the write of the sample that it measures from.
        let has_started = accesses.iter().any(is_output) || self.since > Some(0);
        let known = self.since.filter(|_| has_started);
        let end = match chain.measure {
            Measure::Age => accesses.iter().rposition(|access| is_output(access) && access.sample == self.since),
            Measure::Reaction => {
                let later = (0..accesses.len()).rev().filter(|&index| accesses[index].sample > known);
                later.max_by_key(|&index| (accesses[index].position, accesses[index].is_write))
            }
        };
        let Some(end) = end else { return Way { has_started, ..Way::default() } };
        let tracer = Tracer { run: self, system, chain, sample: accesses[end].sample };
        let first = if accesses[end].is_write { tracer.before(end, accesses[end].position, false) } else { Some(end) };
        let mut next = first.map(|read| (read, Some(accesses[end].at).filter(|_| accesses[end].is_write)));
        let mut hops: Vec<Hop> = Vec::new();
        while let Some((read, written)) = next {
            hops.push(tracer.hop(read, written));
            next = if chain.measure == Measure::Age { tracer.source(read) } else { tracer.first_source(read, known) };
        }
        hops.reverse();
        Way { hops, arrival: is_output(&accesses[end]).then_some(accesses[end].at), has_started }
    }
}

/// Its numbers index the accesses of the run. The reads and writes of one place take turns.
struct Tracer<'a> {
    run: &'a Run,
    system: &'a System,
    chain: &'a Chain,
    sample: Option<i64>,
}

impl Tracer<'_> {
    fn before(&self, index: usize, position: usize, is_write: bool) -> Option<usize> {
        self.run.accesses[..index].iter().rposition(|it| it.position == position && it.is_write == is_write)
    }

    fn later_writes(&self, read: usize) -> impl Iterator<Item = &Access> {
        let position = self.run.accesses[read].position;
        self.run.accesses[read..].iter().filter(move |it| it.position == position && it.is_write)
    }

    fn hop(&self, read: usize, written: Option<i64>) -> Hop {
        let Access { position, at, .. } = self.run.accesses[read];
        let is_sampled = |link: usize| self.chain.links.get(link) == Some(&Link::Sampled);
        let previous = self.before(read, position, false).map(|previous| self.run.accesses[previous]);
        let is_repeated = previous.is_some_and(|previous| previous.sample == self.sample);
        let (mut early_read, mut late_write) = (None, None);
        match self.chain.measure {
            Measure::Reaction if position == 0 => early_read = self.run.since.filter(|&since| since < at),
            Measure::Reaction if is_sampled(position - 1) => early_read = previous.map(|previous| previous.at),
            Measure::Age if is_sampled(position) => {
                late_write = self.later_writes(read).find(|write| write.sample > self.sample).map(|write| write.at);
            }
            Measure::Age | Measure::Reaction => {}
        }
        Hop { position, task: self.chain.tasks[position], read: at, written, early_read, is_repeated, late_write }
    }

    /// The first read of the place before with a sample later than `known`, and when that was first passed on.
    fn first_source(&self, read: usize, known: Option<i64>) -> Option<(usize, Option<i64>)> {
        let (accesses, position) = (&self.run.accesses, self.run.accesses[read].position.checked_sub(1)?);
        let first =
            accesses[..read].iter().position(|it| it.position == position && !it.is_write && it.sample > known)?;
        let (start, end) = (accesses[first].at, self.later_writes(first).next().map(|write| write.at));
        if self.chain.links[position] == Link::Sampled {
            return Some((first, end));
        }
        let is_along = |token: &&Token| {
            [token.sender, token.receiver] == self.chain.tasks[position..][..2]
                && matches!(token.target, Target::Port(_))
        };
        let sent = self.run.tokens.iter().filter(is_along).map(|token| token.sent);
        // What was sent as the job started is taken to be from the job before, if that ended then.
        let previous_end = self.before(first, position, true).map(|write| accesses[write].at);
        let is_own =
            |&sent: &i64| sent > start || (sent == start && (previous_end < Some(start) || end == Some(start)));
        Some((first, sent.filter(is_own).find(|&sent| sent <= accesses[read].at).or(Some(start))))
    }

    /// The read of the place before that gave this read its sample, and when that was passed on.
    fn source(&self, read: usize) -> Option<(usize, Option<i64>)> {
        let (accesses, position) = (&self.run.accesses, self.run.accesses[read].position.checked_sub(1)?);
        let has_sample = |access: &Access| access.position == position && access.sample == self.sample;
        if self.chain.links[position] == Link::Sampled {
            let write = accesses[..read].iter().rposition(|access| has_sample(access) && access.is_write)?;
            return Some((self.before(write, position, false)?, Some(accesses[write].at)));
        }
        let stays: Vec<(usize, i64)> = (0..read)
            .filter(|&index| has_sample(&accesses[index]) && !accesses[index].is_write)
            .map(|index| (index, self.later_writes(index).next().map_or(i64::MAX, |write| write.at)))
            .collect();
        self.tokens_of(read).into_iter().filter(|token| token.sender == self.chain.tasks[position]).find_map(|token| {
            let &(stay, _) = stays.get(stays.partition_point(|&(_, end)| end < token.sent))?;
            (accesses[stay].at <= token.sent).then_some((stay, Some(token.sent)))
        })
    }

    /// The tokens that the job which starts at `read` may have taken, the likeliest first. A run does not record which
    /// it took, but that follows from their order in a port that is first in, first out and loses none.
    fn tokens_of(&self, read: usize) -> Vec<&Token> {
        let (run, Access { position, at, .. }) = (self.run, self.run.accesses[read]);
        let task = self.chain.tasks[position];
        let earlier_jobs = run.accesses[..read].iter().filter(|it| it.position == position && !it.is_write).count();
        let mut tokens = Vec::new();
        for (index, port) in self.system.tasks[task].ports.iter().enumerate() {
            let is_here = |token: &&Token| token.receiver == task && token.target == Target::Port(PortId::new(index));
            let mut queue: Vec<&Token> = run.tokens.iter().filter(is_here).filter(|it| it.delivered <= at).collect();
            queue.sort_by_key(|token| token.delivered);
            let loses_none = port.capacity.is_none() || port.overflow == Overflow::Error;
            if port.order == Order::Fifo && loses_none && run.start == 0 {
                queue.truncate((earlier_jobs + 1).saturating_mul(port.takes as usize).saturating_sub(port.init.len()));
            }
            tokens.extend(queue);
        }
        tokens.sort_by_key(|token| std::cmp::Reverse(token.delivered));
        tokens
    }
}
