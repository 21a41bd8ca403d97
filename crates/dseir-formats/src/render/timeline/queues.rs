//! A row for each port that grows while the run repeats.

use std::collections::BTreeMap;

use dseir_model::system::{PortId, Target, TaskId};

use super::rows::{Bar, Owner, Row, What};
use super::{Timeline, Window};

/// The window is cut into at most this many parts, so that the trend shows and each has room for its number.
const PARTS: i64 = 24;

impl Timeline<'_> {
    pub(super) fn queue_rows(&self, window: Window) -> Vec<Row> {
        // Tokens can be counted only in a run that is known from its start.
        let Some(repeats_from) = self.run.repeats_from.filter(|_| self.run.start == 0) else { return Vec::new() };
        let row = |((task, port), lengths): ((TaskId, PortId), Vec<(i64, i64)>)| {
            let until = |tick: i64| lengths.partition_point(|&(at, _)| at <= tick);
            let at = |tick: i64| lengths[until(tick) - 1].1;
            if at(self.run.end) <= at(repeats_from) {
                return None;
            }
            let (end, step) = (window.to.min(self.run.end), (window.length() - 1) / PARTS + 1);
            let most = lengths[..until(end)].iter().map(|&(_, length)| length).max()?;
            let mut row = Row::new(Owner::Port(task, port));
            for from in (window.from..end).step_by(usize::try_from(step).ok()?) {
                let to = from.saturating_add(step).min(end);
                let later = lengths[until(from)..until(to - 1)].iter().map(|&(_, length)| length);
                let length = later.fold(at(from), i64::max);
                let what = What::Queued { task, port, length, most };
                match row.bars.last_mut().filter(|last| last.what == what && last.to == from) {
                    Some(last) => last.to = to,
                    None => row.bars.extend((length > 0).then_some(Bar { from, to, what })),
                }
            }
            Some(row)
        };
        self.queue_lengths().into_iter().filter_map(row).collect()
    }

    /// For each port without a capacity that is sent to: its length from tick 0, and from each tick at which that changes.
    fn queue_lengths(&self) -> BTreeMap<(TaskId, PortId), Vec<(i64, i64)>> {
        let (run, tasks) = (self.run, &self.mapping.system.tasks);
        let mut changes: BTreeMap<(TaskId, PortId), BTreeMap<i64, i64>> = BTreeMap::new();
        for token in &run.tokens {
            if let Target::Port(port) = token.target
                && tasks[token.receiver].ports[port].capacity.is_none()
            {
                let initial = || BTreeMap::from([(0, tasks[token.receiver].ports[port].init.len() as i64)]);
                *changes.entry((token.receiver, port)).or_insert_with(initial).entry(token.delivered).or_default() += 1;
            }
        }
        for (task, release) in run.jobs.iter().filter_map(|job| Some((job.task, job.released?))) {
            for port in (0..tasks[task].ports.len()).map(PortId::new) {
                let taken = tasks[task].ports[port].takes;
                changes.entry((task, port)).and_modify(|changes| *changes.entry(release).or_default() -= taken);
            }
        }
        let summed = |changes: BTreeMap<i64, i64>| {
            let mut length = 0;
            let after = |(at, change)| {
                length += change;
                (at, length)
            };
            changes.into_iter().map(after).collect()
        };
        changes.into_iter().map(|(port, changes)| (port, summed(changes))).collect()
    }
}
