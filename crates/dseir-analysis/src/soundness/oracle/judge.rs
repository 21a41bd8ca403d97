//! Holds what a method or a check claims against what the oracle has seen.

use dseir_model::system::{Property, System};

use super::Observations;
use crate::results::findings::Findings;
use crate::results::report::{Outcome, Report, Verdict};
use crate::semantics::fault::Fault;

pub(super) fn code(fault: &Fault) -> &'static str {
    match fault {
        Fault::LockCycle(_) | Fault::Stuck(_) => "deadlock",
        Fault::PortOverflow { .. } => "port-overflow",
        Fault::Runtime { .. } => "runtime-error",
        Fault::Zeno(_) => "zeno",
    }
}

/// What is claimed of one goal.
#[derive(Debug)]
struct Claims {
    /// `None` if that is open.
    has_counterexample: Option<bool>,
    seen: Option<i64>,
    bound: Option<i64>,
}

fn require(holds: bool, objection: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(objection()) }
}

impl Observations {
    /// Whether every outcome and worst case is known.
    pub(crate) fn is_known(&self) -> bool {
        self.is_complete && self.faults.is_empty()
    }

    /// Names the first thing in `found` that cannot be true.
    pub(crate) fn admit_findings(&self, found: &Findings) -> Result<(), String> {
        self.admit_faults(found.fault_free().is_some(), found.faults().iter().map(|(fault, _)| fault))?;
        for goal in found.goals() {
            let has_counterexample =
                found.counterexample(goal).map(|_| true).or(found.proved_safe(goal).map(|_| false));
            // A stall is kept as a counterexample even where there is no limit to fail.
            let is_unconstrained = found.program.property(goal).is_some_and(Property::is_unconstrained);
            let claims = Claims {
                has_counterexample: has_counterexample.filter(|_| !is_unconstrained),
                seen: found.seen(goal).filter(|_| found.is_measured(goal)),
                bound: found.bound(goal).filter(|_| found.is_measured(goal)),
            };
            self.admit_claims(goal, &claims, found.fault_free().is_some(), self.is_complete)?;
            let is_measured = found.proved_unmeasured(goal).and(self.worst[goal]).is_some();
            require(!is_measured, || format!("goal {goal} is said never to be measured"))?;
        }
        require(found.refutations().is_empty(), || format!("{:?}", found.refutations()))
    }

    /// Names the first thing in a report that cannot be true. One that `should_be_exact` must also leave nothing open.
    pub(crate) fn admit_report(&self, system: &System, report: &Report, should_be_exact: bool) -> Result<(), String> {
        require(report.contradictions.is_empty(), || format!("{:?}", report.contradictions))?;
        let is_schedulable = report.verdict == Verdict::Schedulable;
        self.admit_faults(is_schedulable, report.faults.iter().map(|(fault, _)| fault))?;
        let fails = !self.faults.is_empty() || self.has_counterexample[..system.tasks.len()].contains(&true);
        let is_right = match report.verdict {
            Verdict::Schedulable => !fails,
            Verdict::Unschedulable => fails || !self.is_complete,
            Verdict::Inconclusive => report.reason.is_some() && !(should_be_exact && self.is_complete),
        };
        require(is_right, || format!("wrongly {:?} ({:?})", report.verdict, report.reason))?;
        // Until a fault is found, the runs of the other parts go on past it.
        let has_whole_runs = self.is_known() || (self.is_complete && (report.parts == 1 || !report.faults.is_empty()));
        for (goal, answer) in report.tasks.iter().chain(&report.properties).enumerate() {
            let property = goal.checked_sub(system.tasks.len()).map(|index| &system.properties[index]);
            let is_possibility = matches!(property, Some(Property::Possible(_)));
            let has_counterexample = match answer.outcome {
                Outcome::Holds => Some(is_possibility),
                Outcome::Fails => Some(!is_possibility),
                Outcome::Inconclusive | Outcome::Unconstrained => None,
            };
            let claims = Claims { has_counterexample, seen: answer.worst_seen, bound: answer.worst_bound };
            self.admit_claims(goal, &claims, is_schedulable, has_whole_runs)?;
            let worst = self.exact_worst(goal).filter(|_| !self.may_never_end[goal]);
            let is_stream = matches!(property, Some(Property::Chain(_) | Property::Throughput { .. }));
            let has_idle_bound = is_stream && self.worst[goal].is_none() && claims.bound.is_some();
            let is_exact = answer.outcome != Outcome::Inconclusive
                && !has_idle_bound
                && (worst.is_none() || (claims.seen, claims.bound) == (worst, worst));
            let is_excused = !should_be_exact || !self.is_known();
            require(is_exact || is_excused, || format!("goal {goal} is left at {claims:?}, short of {worst:?}"))?;
        }
        Ok(())
    }

    fn admit_faults<'a>(&self, is_fault_free: bool, found: impl Iterator<Item = &'a Fault>) -> Result<(), String> {
        require(!is_fault_free || self.faults.is_empty(), || format!("the faults {:?} are hidden", self.faults))?;
        found.map(code).try_for_each(|fault| {
            require(!self.is_complete || self.faults.contains(fault), || format!("the fault {fault} is invented"))
        })
    }

    /// `has_all_runs` says that the oracle has seen every run that the claims can rest on.
    fn admit_claims(&self, goal: usize, claims: &Claims, fault_free: bool, has_all_runs: bool) -> Result<(), String> {
        let (worst, has_counterexample) = (self.worst[goal], self.has_counterexample[goal]);
        // A fault may leave a job unfinished for longer than its bound.
        let reached = worst.max(self.longest_unfinished[goal].filter(|_| fault_free));
        let is_unbounded = self.may_never_end[goal];
        let objection = match claims.has_counterexample {
            _ if claims.bound.is_some_and(|bound| Some(bound) < reached || is_unbounded) => "too low a bound",
            Some(false) if has_counterexample => "a hidden counterexample",
            Some(true) if has_all_runs && !has_counterexample && !self.is_deadlocked[goal] => {
                "an invented counterexample"
            }
            _ if has_all_runs && claims.seen > worst && !self.may_be_worse[goal] => "an invented run",
            _ => return Ok(()),
        };
        Err(format!("goal {goal} has {objection}: {claims:?}, where the oracle has {self:?}"))
    }
}
