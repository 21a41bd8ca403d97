//! Real ticks, and choices from a [`Chooser`].

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dseir_model::system::{Expr, Interval, TaskId};

use super::Chooser;
use crate::semantics::machine::{Alarm, Choice, FAR, Kind, World};

/// The tick of a sporadic arrival that does not come.
const NEVER: i64 = i64::MAX;

pub(crate) struct RunWorld<C> {
    pub(crate) chooser: C,
    agenda: BinaryHeap<Reverse<(i64, Alarm)>>,
    /// For each task, a duration that has been chosen, to tell that it is not 0, but has not begun.
    promised: Vec<i64>,
    pub(super) pause_after: u32,
    pub(super) has_given_up: bool,
}

impl<C> RunWorld<C> {
    pub(super) fn new(chooser: C, tasks: usize) -> Self {
        Self { chooser, agenda: BinaryHeap::new(), promised: vec![0; tasks], pause_after: 1, has_given_up: false }
    }
}

impl<C: Chooser> World for RunWorld<C> {
    type Instant = i64;

    const FOLLOWS_ALL: bool = true;

    fn follows(&mut self) -> bool {
        true
    }

    fn give_up(&mut self) {
        self.has_given_up = true;
    }

    #[inline]
    fn pick(&mut self, choice: Choice, range: Interval) -> i64 {
        self.chooser.choose(choice, range)
    }

    fn pick_option(&mut self, choice: Choice, options: &[(Expr, i64)]) -> usize {
        self.chooser.choose_option(choice, options)
    }

    #[inline]
    fn after(&mut self, choice: Choice, from: i64, range: Interval) -> i64 {
        let promised =
            if choice.kind == Kind::Work { std::mem::take(&mut self.promised[choice.owner as usize]) } else { 0 };
        from.saturating_add(if promised > 0 { promised } else { self.chooser.choose(choice, range) }).min(FAR)
    }

    #[inline]
    fn gap_after(&mut self, task: TaskId, from: i64, least: i64) -> i64 {
        let at = from.saturating_add(self.chooser.choose(Kind::Gap.of(task), Interval::new(least, least.max(FAR))));
        if at >= FAR { NEVER } else { at }
    }

    fn takes_no_time(&mut self, task: TaskId, most: i64) -> bool {
        self.promised[task] = self.chooser.choose(Kind::Work.of(task), Interval::new(0, most));
        self.promised[task] == 0
    }

    fn skip(&mut self, choice: Choice) {
        self.chooser.choose(choice, Interval::point(0));
    }

    #[inline]
    fn reached(&mut self, instant: i64, limit: i64) -> bool {
        instant <= limit
    }

    #[inline]
    fn shift(&mut self, instant: i64, from: i64, to: i64) -> i64 {
        to.saturating_add(instant - from)
    }

    fn least_distance(&self, from: i64, to: i64) -> i64 {
        to.saturating_sub(from)
    }

    #[inline]
    fn remind(&mut self, alarm: Alarm, at: i64) {
        if at != NEVER || !matches!(alarm, Alarm::Arrival(_)) {
            self.agenda.push(Reverse((at, alarm)));
        }
    }

    #[inline]
    fn next(&mut self, others: &[(Alarm, i64)], fired: &mut Vec<Alarm>) -> Option<i64> {
        let next = others.iter().map(|&(_, at)| at).chain(self.agenda.peek().map(|first| first.0.0)).min()?;
        fired.extend(others.iter().filter(|&&(_, at)| at == next).map(|&(alarm, _)| alarm));
        while let Some(&Reverse((_, alarm))) = self.agenda.peek().filter(|first| first.0.0 == next) {
            self.agenda.pop();
            fired.push(alarm);
        }
        Some(next)
    }

    #[inline]
    fn wants_pause(&self, passes: u32) -> bool {
        passes >= self.pause_after
    }
}
