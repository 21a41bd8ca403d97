//! The names of verdicts, which are the same in every format.

use dseir_analysis::{Outcome, Verdict};

pub(crate) fn verdict(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Schedulable => "schedulable",
        Verdict::Unschedulable => "unschedulable",
        Verdict::Inconclusive => "inconclusive",
    }
}

pub(crate) fn task_outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Holds => "meets",
        Outcome::Fails => "misses",
        Outcome::Inconclusive => "inconclusive",
        Outcome::Unconstrained => "unconstrained",
    }
}

pub(crate) fn property_outcome(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::Holds => "holds",
        Outcome::Fails => "fails",
        Outcome::Inconclusive => "inconclusive",
        Outcome::Unconstrained => "unconstrained",
    }
}
