//! Finds a value that holds next to one that does not.

use dseir_analysis::Outcome;

use super::Beyond;

/// An undecided trial costs all its patience, so a search ends after this many.
const MOST_UNDECIDED: u32 = 4;

/// Goes from `written`, which holds, toward `limit`.
pub(super) fn furthest(written: i64, limit: i64, mut decide: impl FnMut(i64) -> Outcome) -> (i64, Beyond) {
    let (mut good, mut bad, mut undecided) = (written, None, 0);
    loop {
        let next = match bad {
            None if good == limit => return (good, Beyond::Limit),
            None => limit,
            Some((value, beyond)) if good.abs_diff(value) == 1 => return (good, beyond),
            Some(_) if undecided == MOST_UNDECIDED => return (good, Beyond::Undecided),
            Some((value, _)) => good.midpoint(value),
        };
        match decide(next) {
            Outcome::Holds => good = next,
            Outcome::Fails => bad = Some((next, Beyond::Fails)),
            Outcome::Inconclusive | Outcome::Unconstrained => {
                (bad, undecided) = (Some((next, Beyond::Undecided)), undecided + 1);
            }
        }
    }
}
