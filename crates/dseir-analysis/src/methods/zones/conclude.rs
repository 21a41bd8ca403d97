//! What a complete pass proves. A run that faults stops, here as in the real model, so bounds hold whatever the faults.
//!
//! A measurement is observed when it ends, each time that ticks pass while it is under way, and when the run stops. So
//! if the longest observation is finite, every measurement ends by then. An instant that never ends keeps the pass from
//! being complete. Only a pass that runs every task can prove that there is no fault.

use std::cmp::Reverse;

use super::dbm::INFINITY;
use super::pass::Pass;
use super::refute::{Claim, Refuter};
use crate::results::findings::{Findings, Question};
use crate::results::report::{Method, Outcome};
use crate::semantics::budget::{Effort, MILLISECOND, Quota};
use crate::semantics::program::Goal;

impl Pass {
    pub(super) fn conclude(&self, findings: &mut Findings, question: Question, quota: &mut Quota) {
        // Going backward may take about as long as a finer pass would.
        let limit = quota.spent + self.spent + MILLISECOND;
        let refutes = |claim, nodes: &[u32], quota: &mut Quota| {
            Refuter::new(self.stepper()).refutes(claim, nodes.iter().copied(), limit, quota)
        };
        let may_be_free = self.focus.runs_all() && findings.fault_free().is_none() && findings.faults().is_empty();
        if may_be_free && refutes(Claim::Fault, &self.faulting, quota) {
            findings.prove_fault_free(Method::Zones);
        }
        // The zones are finitely many, and the key of each holds its queues.
        self.focus.tasks.iter().for_each(|&task| findings.prove_queues_bounded(task, Method::Zones));
        let mut goals: Vec<Goal> = (0..self.goals.len()).filter(|&goal| self.focus.watched[goal]).collect();
        for &goal in &goals {
            let observations = &self.goals[goal];
            match observations.longest {
                Some(INFINITY) => {}
                Some(longest) => findings.prove_bound(goal, longest, Method::Zones),
                None => findings.prove_idle(goal, Method::Zones),
            }
            // A wait without a limit is only known to end if it is bounded.
            let is_endless = observations.longest == Some(INFINITY) && self.program.has_unlimited_wait(goal);
            if findings.outcome(goal) == Outcome::Inconclusive
                && !is_endless
                && refutes(Claim::Fails(goal), &observations.failing, quota)
            {
                findings.prove_safe(goal, Method::Zones);
                if let Some(limit) =
                    findings.constant_limit(goal).filter(|&limit| limit < i64::MAX && observations.longest.is_some())
                {
                    findings.prove_bound(goal, limit, Method::Zones);
                }
            }
        }
        if question.exact {
            // The longest run goes first, since it may pass through the others.
            goals.sort_by_key(|&goal| Reverse(self.goals[goal].worst_steps.first().map(|step| step.node)));
            goals.iter().for_each(|&goal| self.reach(goal, INFINITY, findings, quota));
            goals.iter().for_each(|&goal| self.bisect(goal, limit, findings, quota));
        }
    }

    /// Looks for a run that takes `length`, or the goal's bound if that is less.
    fn reach(&self, goal: Goal, length: i64, findings: &mut Findings, quota: &mut Quota) {
        let observations = &self.goals[goal];
        let bound = findings.bound(goal).unwrap_or(INFINITY);
        let length = length.min(bound).min(observations.worst.unwrap_or(INFINITY));
        for target in observations.worst_steps.iter().filter(|_| length != INFINITY) {
            if !findings.is_exact(goal) && findings.seen(goal) < Some(length) {
                self.replay(target, length, findings, quota);
            }
        }
    }

    /// Halves the gap between the worst run and the bound, from both sides.
    fn bisect(&self, goal: Goal, limit: Effort, findings: &mut Findings, quota: &mut Quota) {
        let observations = &self.goals[goal];
        // The longest that could not be refuted. The first try is that the worst run is the worst.
        let (mut unrefuted, mut is_first) = (observations.floor, true);
        while !findings.is_exact(goal) && quota.spent < limit && quota.owe(0) {
            unrefuted = unrefuted.max(findings.seen(goal).unwrap_or(-1));
            // No observation is longer than infinite, so a greater length would be refuted for want of nodes.
            let bound = findings.bound(goal).unwrap_or(INFINITY).min(INFINITY);
            if unrefuted >= bound || (bound >= INFINITY && !is_first) {
                break;
            }
            let length = unrefuted + 1 + if std::mem::take(&mut is_first) { 0 } else { (bound - unrefuted - 1) / 2 };
            // The length is above the floor, so the list has every node that reaches it.
            let nodes = observations.long.iter().filter(|&&(_, longest)| longest >= length).map(|&(node, _)| node);
            if length > 0 && Refuter::new(self.stepper()).refutes(Claim::Lasts(goal, length), nodes, limit, quota) {
                findings.prove_bound(goal, length - 1, Method::Zones);
            } else {
                unrefuted = length;
                self.reach(goal, length, findings, quota);
            }
        }
    }
}
