//! The exact confidence interval of a proportion (Clopper and Pearson, 1934).

/// A probability, as independent trials show it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chance {
    pub estimate: f64,
    pub low: f64,
    pub high: f64,
}

impl Chance {
    /// `confidence` lies between 0 and 1.
    pub fn of(hits: u64, trials: u64, confidence: f64) -> Self {
        let tail = (1.0 - confidence) / 2.0;
        Self {
            estimate: hits as f64 / trials.max(1) as f64,
            low: least_probability(hits, trials, tail),
            high: 1.0 - least_probability(trials - hits, trials, tail),
        }
    }
}

/// The probability under which so many hits or more have the chance `tail`.
fn least_probability(hits: u64, trials: u64, tail: f64) -> f64 {
    if hits == 0 {
        return 0.0;
    }
    let (mut low, mut high) = (0.0, hits as f64 / trials as f64);
    for _ in 0..60 {
        let middle = f64::midpoint(low, high);
        (low, high) = if at_least(hits, trials, middle) < tail { (middle, high) } else { (low, middle) };
    }
    low
}

/// Sums the terms outward from the largest, each as a multiple of that one, so that no factorial is needed.
fn at_least(hits: u64, trials: u64, probability: f64) -> f64 {
    const NEGLIGIBLE: f64 = 1e-30;
    let odds = probability / (1.0 - probability);
    let mode = (((trials as f64 + 1.0) * probability) as u64).min(trials);
    let step_up = |count: u64| odds * (trials - count) as f64 / (count + 1) as f64;
    let above = std::iter::successors(Some((mode, 1.0)), |&(count, term)| {
        (count < trials && term > NEGLIGIBLE).then(|| (count + 1, term * step_up(count)))
    });
    let below = std::iter::successors(Some((mode, 1.0)), |&(count, term)| {
        (count > 0 && term > NEGLIGIBLE).then(|| (count - 1, term / step_up(count - 1)))
    });
    let add = |(part, all), (count, term): (u64, f64)| (if count >= hits { part + term } else { part }, all + term);
    let (part, all) = above.chain(below.skip(1)).fold((0.0, 0.0), add);
    part / all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_ends_have_their_closed_forms() {
        for trials in [1, 10, 1000, 100_000_000] {
            let root = |chance: f64| chance.powf(1.0 / trials as f64);
            assert!((Chance::of(0, trials, 0.95).high - (1.0 - root(0.025))).abs() < 1e-12, "{trials}");
            assert!((Chance::of(trials, trials, 0.99).low - root(0.005)).abs() < 1e-12, "{trials}");
            assert!((Chance::of(1, trials, 0.95).low - (1.0 - root(0.975))).abs() < 1e-12, "{trials}");
        }
    }

    #[test]
    fn five_of_ten_are_as_in_the_tables() {
        let Chance { estimate, low, high } = Chance::of(5, 10, 0.95);
        assert_eq!([estimate, low, high].map(|it| (it * 1e4).round()), [5000.0, 1871.0, 8129.0]);
    }
}
