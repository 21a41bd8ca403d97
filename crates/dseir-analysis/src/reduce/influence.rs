//! Which figures of a system can change without changing its runs.

use dseir_model::system::{Feature, Features, System};

/// With these features, a deadline is only compared with a response time. A late job runs on to its end, so the runs
/// are the same whatever the deadlines are, and without any. The features that are left out order jobs by their
/// deadlines, let a condition or a property test one, or write a sample at one.
const DEADLINES_ONLY_JUDGE: Features = Features::FORMAT_1_AND_ADDITIONS.beyond(Features::of(&[
    Feature::DeadlineMonotonic,
    Feature::Edf,
    Feature::Llf,
    Feature::Sched,
    Feature::SchedAll,
    Feature::LogicalExecutionTime,
]));

/// With these features, a port's capacity is looked at only when a token arrives, to see whether the port is full.
const CAPACITY_ONLY_LIMITS: Features = Features::FORMAT_1_AND_ADDITIONS;

/// Whether a deadline may change what happens in a run, or what a property sees.
pub fn deadlines_steer(system: &System) -> bool {
    !system.features().is_within(DEADLINES_ONLY_JUDGE)
}

/// Whether a port that never overflows has the same runs with any greater capacity.
pub fn spare_capacity_changes_nothing(system: &System) -> bool {
    system.features().is_within(CAPACITY_ONLY_LIMITS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::soundness::harness::system_of;

    #[test]
    fn a_deadline_steers_through_a_policy_or_sched_or_let() {
        for (policy, rest, steers) in [
            ("fixed", ";", false),
            ("fixed windows 0..2 every 5", "; age T ~> T;", false),
            ("edf", ";", true),
            ("fixed", "; assert always sched(T);", true),
            ("fixed", "let; age T ~> T;", true),
        ] {
            let system = system_of(&format!(
                "application A {{ task T {{ period 5; load CPU = 1; }} }} platform P {{ resource cpu: CPU; }}
                 mapping M of A on P {{ scheduler os policy {policy} {{ CPU on cpu preemptive; }} map T to os {rest} }}"
            ));
            assert_eq!(deadlines_steer(&system), steers, "{policy} {rest}");
        }
    }
}
