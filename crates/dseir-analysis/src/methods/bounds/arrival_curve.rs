//! Arrival curves: upper limits on how closely arrivals or tokens can follow each other. Each is a sum of the period,
//! jitter and distance models of compositional performance analysis (Richter, 2005).
//!
//! A curve only limits the count in a window, so leaving events out never breaks it.

/// No time that the bounds work with is longer, so that a few of them can be added up.
pub(super) const LONGEST: i64 = 1 << 59;

/// The period of something that happens once.
pub(super) const ONCE: i64 = i64::MAX;

/// `copies` sequences of events. In each, they lie at least `period` apart but for `jitter`, and at least `distance`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Stream {
    pub(super) period: i64,
    jitter: i64,
    distance: i64,
    copies: i64,
}

impl Stream {
    /// The most events in `ticks` ticks.
    #[inline]
    pub(super) fn count(self, ticks: i64) -> i64 {
        if ticks <= 0 {
            return 0;
        }
        let reach = (ticks - 1).saturating_add(self.jitter);
        // Most windows are shorter than most periods, and a division is slow.
        let by_period =
            if self.period == ONCE || (0..self.period).contains(&reach) { 1 } else { reach / self.period + 1 };
        let each = if self.distance > 0 { by_period.min((ticks - 1) / self.distance + 1) } else { by_period };
        each.saturating_mul(self.copies)
    }

    /// The least time from the first of `count` events to the last.
    pub(super) fn span(self, count: i64) -> i64 {
        let gaps = (count - 1).max(0) / self.copies;
        if gaps > 0 && self.period == ONCE {
            return ONCE;
        }
        (gaps.saturating_mul(self.period) - self.jitter).max(gaps.saturating_mul(self.distance))
    }

    /// Events in a tick, in the long run.
    pub(super) fn rate(self) -> f64 {
        if self.period == ONCE { 0.0 } else { self.copies as f64 / self.period.max(self.distance) as f64 }
    }

    fn hull(self, other: Self) -> Self {
        Self {
            period: self.period.min(other.period),
            jitter: self.jitter.max(other.jitter),
            distance: self.distance.min(other.distance),
            copies: self.copies.max(other.copies),
        }
    }
}

/// Several streams together, sorted by period.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct ArrivalCurve(Vec<Stream>);

impl ArrivalCurve {
    const MOST_STREAMS: usize = 32;

    /// `copies` sequences of events that are at least `period` apart.
    pub(super) fn every(period: i64, copies: i64) -> Self {
        Self((copies > 0).then_some(Stream { period, jitter: 0, distance: 0, copies }).into_iter().collect())
    }

    pub(super) fn streams(&self) -> &[Stream] {
        &self.0
    }

    pub(super) fn count(&self, ticks: i64) -> i64 {
        self.0.iter().fold(0, |sum, stream| sum.saturating_add(stream.count(ticks)))
    }

    /// The least time from the first of `count` events to the last, or [`LONGEST`] if that is less.
    pub(super) fn span(&self, count: i64) -> i64 {
        let mut enough = self.0.iter().map(|stream| stream.span(count)).fold(LONGEST, i64::min);
        let mut least = if self.0.len() > 1 { 0 } else { enough };
        while least < enough {
            let middle = least.midpoint(enough);
            (least, enough) = if self.count(middle + 1) >= count { (least, middle) } else { (middle + 1, enough) };
        }
        enough
    }

    pub(super) fn rate(&self) -> f64 {
        self.0.iter().map(|stream| stream.rate()).sum()
    }

    /// The events of a whole run, if they are finitely many.
    pub(super) fn total(&self) -> Option<i64> {
        self.0.iter().all(|stream| stream.period == ONCE).then(|| self.count(ONCE))
    }

    /// With each event put off by up to `spread` ticks, or by any time.
    pub(super) fn delayed(self, spread: Option<i64>) -> Option<Self> {
        let spread = spread.or(self.total().map(|_| LONGEST))?;
        self.delayed_by(spread, spread)
    }

    /// With each event put off by up to `spread` ticks, but at most `from_nominal` beyond the last tick that its jitter
    /// allows.
    pub(super) fn delayed_by(mut self, spread: i64, from_nominal: i64) -> Option<Self> {
        for stream in &mut self.0 {
            stream.jitter = if stream.period == ONCE { 0 } else { stream.jitter.saturating_add(from_nominal) };
            stream.distance = stream.distance.saturating_sub(spread).max(0);
        }
        self.0.iter().all(|stream| stream.jitter < LONGEST).then_some(self)
    }

    /// Given that no two events are closer than `distance`. It may cap each stream: if it cuts one, that one alone
    /// still allows as many events as the distance does.
    pub(super) fn spaced(mut self, distance: i64) -> Self {
        self.0.iter_mut().for_each(|stream| stream.distance = stream.distance.max(distance));
        self
    }

    /// With each event made `copies` times, at least once.
    pub(super) fn repeated(mut self, copies: i64) -> Self {
        self.0.iter_mut().for_each(|stream| stream.copies = stream.copies.saturating_mul(copies));
        self
    }

    /// The events of both.
    pub(super) fn merged(mut self, other: &Self) -> Self {
        self.0.extend(&other.0);
        self.0.sort_unstable();
        while self.0.len() > Self::MOST_STREAMS {
            let likeness = |&index: &usize| self.0[index + 1].period / self.0[index].period;
            let index = (0..self.0.len() - 1).min_by_key(likeness).unwrap_or(0);
            let (first, second) = (self.0[index], self.0.remove(index + 1));
            self.0[index] = Stream { copies: first.copies.saturating_add(second.copies), ..first.hull(second) };
        }
        self
    }

    /// A limit that holds wherever either does.
    pub(super) fn hull(self, other: Self) -> Self {
        let (mut longer, shorter) = if self.0.len() >= other.0.len() { (self, other) } else { (other, self) };
        longer.0.iter_mut().zip(shorter.0).for_each(|(stream, other)| *stream = stream.hull(other));
        longer.0.sort_unstable();
        longer
    }

    /// The longest that an event waits in line, if one is taken at least every `interval` ticks. An event with some
    /// number ahead of it since the line was empty is taken within that many intervals of the first. The line is empty
    /// again as soon as one of them cannot come before its turn.
    pub(super) fn queueing(&self, interval: i64) -> Option<i64> {
        const LONGEST_LINE: i64 = 256;
        let mut longest = 0;
        for ahead in 1..=LONGEST_LINE {
            let wait = Some(ahead.saturating_mul(interval)).filter(|&turn| turn < LONGEST)? - self.span(ahead + 1);
            if wait <= 0 {
                return Some(longest);
            }
            longest = longest.max(wait);
        }
        None
    }
}
