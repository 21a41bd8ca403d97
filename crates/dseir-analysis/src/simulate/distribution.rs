//! Counts of times, in a space that does not grow with their number.

/// The least, greatest and mean are exact. So is everything below 256 ticks; above, times within 1% share a count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Distribution {
    counts: Vec<u64>,
    count: u64,
    sum: u128,
    least: i64,
    greatest: i64,
}

/// The bits of a time that are kept, below its highest.
const PRECISION: u32 = 7;

#[inline]
fn bucket(time: i64) -> usize {
    let dropped = (time | 1).ilog2().saturating_sub(PRECISION);
    (i64::from(dropped << PRECISION) + (time >> dropped)) as usize
}

/// The greatest time in a bucket.
fn top(bucket: usize) -> i64 {
    let dropped = (bucket >> PRECISION).saturating_sub(1);
    ((((bucket - (dropped << PRECISION) + 1) as u64) << dropped) - 1) as i64
}

impl Distribution {
    #[inline]
    pub(super) fn add(&mut self, time: i64) {
        let bucket = bucket(time);
        if self.counts.len() <= bucket {
            self.counts.resize(bucket + 1, 0);
        }
        self.counts[bucket] += 1;
        self.least = if self.count == 0 { time } else { self.least.min(time) };
        self.greatest = self.greatest.max(time);
        self.count += 1;
        self.sum += time as u128;
    }

    pub(super) fn join(&mut self, other: &Self) {
        self.counts.resize(self.counts.len().max(other.counts.len()), 0);
        self.counts.iter_mut().zip(&other.counts).for_each(|(own, other)| *own += other);
        self.least = self.least().into_iter().chain(other.least()).min().unwrap_or(0);
        self.greatest = self.greatest.max(other.greatest);
        self.count += other.count;
        self.sum += other.sum;
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn least(&self) -> Option<i64> {
        (self.count > 0).then_some(self.least)
    }

    pub fn greatest(&self) -> Option<i64> {
        (self.count > 0).then_some(self.greatest)
    }

    pub fn mean(&self) -> Option<f64> {
        (self.count > 0).then(|| self.sum as f64 / self.count as f64)
    }

    /// A time that at least `percent` of all do not exceed.
    pub fn percentile(&self, percent: u32) -> Option<i64> {
        let (wanted, mut passed) = (u128::from(self.count) * u128::from(percent), 0);
        let is_enough = |&(_, count): &(i64, u64)| {
            passed += u128::from(count);
            100 * passed >= wanted
        };
        self.counts().find(is_enough).map(|(time, _)| time)
    }

    /// How often each time came, in rising order. Times that share a count stand under the greatest.
    pub fn counts(&self) -> impl Iterator<Item = (i64, u64)> {
        let filled = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        filled.map(|(bucket, &count)| (top(bucket).min(self.greatest), count))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_time_is_rounded_up_by_less_than_a_hundredth() {
        let mut rng = fastrand::Rng::with_seed(1);
        for time in (0..600).chain((0..2000).map(|_| rng.i64(0..) >> rng.u32(..63))).chain([i64::MAX]) {
            let rounded = top(bucket(time));
            assert!(time <= rounded && rounded - time <= time / 128 && bucket(rounded) == bucket(time), "{time}");
        }
    }

    #[test]
    fn percentiles_of_small_times_are_exact() {
        let mut times = Distribution::default();
        (1..=200).for_each(|time| times.add(time));
        assert_eq!([50, 99, 100].map(|percent| times.percentile(percent)), [100, 198, 200].map(Some));
        assert_eq!((times.least(), times.mean()), (Some(1), Some(100.5)));
    }
}
