//! Finds a value that holds next to one that does not.

use dseir_analysis::Outcome;

use super::Beyond;

/// An undecided trial costs all its patience, so a search ends after this many.
const MOST_UNDECIDED: u32 = 4;
/// After this many trials without a success there may be no margin at all, and one more can tell.
const BEFORE_THE_NEAREST: u32 = 3;

/// Goes from `written`, which holds, toward `limit`. A right `guess` saves all trials but two or three.
pub(super) fn furthest(
    written: i64,
    limit: i64,
    guess: Option<i64>,
    mut decide: impl FnMut(i64) -> Outcome,
) -> (i64, Beyond) {
    let step = (limit - written).signum();
    let mut guesses = guess.into_iter().flat_map(|guess| [guess, guess.saturating_add(step)]);
    let (mut good, mut bad, mut undecided, mut trials) = (written, None, 0, 0);
    loop {
        let next = match bad {
            None if good == limit => return (good, Beyond::Limit),
            None => limit,
            Some((value, beyond)) if good.abs_diff(value) == 1 => return (good, beyond),
            Some(_) if undecided == MOST_UNDECIDED => return (good, Beyond::Undecided),
            Some((value, _)) => {
                let is_between = |guess: &i64| good.min(value) < *guess && *guess < good.max(value);
                guesses.find(is_between).unwrap_or(good.midpoint(value))
            }
        };
        if guess.is_some() && trials == BEFORE_THE_NEAREST && good == written && decide(good + step) == Outcome::Fails {
            return (good, Beyond::Fails);
        }
        trials += 1;
        match decide(next) {
            Outcome::Holds => good = next,
            Outcome::Fails => bad = Some((next, Beyond::Fails)),
            Outcome::Inconclusive | Outcome::Unconstrained => {
                (bad, undecided) = (Some((next, Beyond::Undecided)), undecided + 1);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wrong_guess_costs_only_time() {
        for (written, limit) in [(0, 50), (50, 1)] {
            for guess in 0..=51 {
                let mut trials = 0;
                let decide = |value: i64| {
                    trials += 1;
                    if value.abs_diff(written) <= 25 { Outcome::Holds } else { Outcome::Fails }
                };
                assert_eq!(furthest(written, limit, Some(guess), decide), (25, Beyond::Fails));
                assert!(guess != 25 || trials == 3);
            }
        }
    }

    #[test]
    fn no_margin_at_all_is_told_in_four_trials() {
        let mut trials = 0;
        let decide = |_| {
            trials += 1;
            Outcome::Fails
        };
        assert_eq!(furthest(1000, 1, Some(200), decide), (1000, Beyond::Fails));
        assert_eq!(trials, 4);
    }
}
