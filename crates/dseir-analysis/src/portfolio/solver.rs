//! Gives the methods their turns on one part.

use rayon::prelude::*;

use super::registry::{METHODS, Registration, Share, Started};
use super::tuning::{EARLY_EFFORT, FIRST_TURN, LONGEST_TURN, MOST_WASTED_BYTES, RESERVE_ROUNDS};
use crate::methods::engine::{Engine, Subsolver, Turn};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Budget, Effort, Quota};

pub(crate) struct Solver {
    pub(crate) findings: Findings,
    /// The sum, over the rounds so far, of the longest turn.
    pub(crate) spent: Effort,
    pub(crate) states: u64,
    /// The searches that are expected to win. While there are any, the others have short turns.
    pub(crate) favourites: Vec<Method>,
    rounds: u32,
    scheduled: Vec<Scheduled>,
}

/// A method at work on the part.
pub(crate) struct Scheduled {
    engine: Box<dyn Engine>,
    share: Share,
    /// `None` for an engine that a test has made.
    method: Option<Method>,
    turn: Turn,
    /// What was open when it last had a turn.
    asked: Option<Asked>,
    /// What it has overspent, and must make up for by sitting out.
    debt: Effort,
}

#[derive(Clone, PartialEq, Eq)]
struct Asked {
    goals: Vec<bool>,
    all_tasks: bool,
}

impl Scheduled {
    #[cfg(test)]
    pub(crate) fn new(share: Share, engine: impl Engine + 'static) -> Self {
        Self::of((share, Box::new(engine)), None)
    }

    pub(crate) fn of((share, engine): Started, method: Option<Method>) -> Self {
        Self { engine, share, method, turn: Turn::Busy, asked: None, debt: 0 }
    }

    fn has_work(&self, asked: &Asked) -> bool {
        self.turn != Turn::Idle || self.asked.as_ref() != Some(asked)
    }
}

impl Subsolver for Solver {
    fn findings(&self) -> &Findings {
        &self.findings
    }

    fn findings_mut(&mut self) -> &mut Findings {
        &mut self.findings
    }

    fn can_prove(&self, question: Question) -> bool {
        self.can_prove(question)
    }

    fn round(&mut self, question: Question, quota: &Quota) -> (Effort, u64) {
        let (spent, states) = (self.spent, self.states);
        self.round(question, quota.budget(), quota.memory_bytes);
        (self.spent - spent, self.states - states)
    }

    fn memory(&self) -> usize {
        self.memory()
    }
}

impl Solver {
    /// With every method that applies.
    pub(crate) fn new(findings: Findings) -> Self {
        Self::choosing(findings, |_| true)
    }

    /// For a system that is already abstract.
    pub(super) fn for_abstraction(findings: Findings) -> Self {
        Self::choosing(findings, |entry| entry.method != Method::DataAbstraction)
    }

    pub(crate) fn choosing(findings: Findings, is_chosen: impl Fn(&Registration) -> bool) -> Self {
        let start = |entry: &Registration| Some(Scheduled::of(entry.start(&findings.program)?, Some(entry.method)));
        let scheduled = METHODS.iter().filter(|entry| is_chosen(entry)).filter_map(start).collect();
        Self::with(findings, scheduled)
    }

    pub(crate) fn with(findings: Findings, scheduled: Vec<Scheduled>) -> Self {
        Self { findings, spent: 0, states: 0, favourites: Vec::new(), rounds: 0, scheduled }
    }

    fn asked(&self, question: Question) -> Asked {
        Asked { goals: self.findings.open_goals(question), all_tasks: self.findings.asks_about_all_tasks(question) }
    }

    /// Whether a method that can prove something still has work to do.
    pub(crate) fn can_prove(&self, question: Question) -> bool {
        let asked = self.asked(question);
        self.scheduled.iter().any(|entry| entry.share != Share::RunsOnly && entry.has_work(&asked))
    }

    /// Gives a turn, in parallel, to each method whose time it is. Their findings are put together in a fixed order, so
    /// the threads make no difference. Returns false if none had anything to do.
    pub(crate) fn round(&mut self, question: Question, budget: Budget, memory_bytes: usize) -> bool {
        let asked = self.asked(question);
        let first = self.scheduled.iter().position(|entry| entry.share == Share::First && entry.asked.is_none());
        let leader = first.or_else(|| self.scheduled.iter().position(|entry| entry.turn == Turn::Leading));
        // A search can keep about a byte for each unit of effort.
        let longest = (memory_bytes as Effort / 4).clamp(FIRST_TURN, LONGEST_TURN);
        let length = if first.is_some() { LONGEST_TURN } else { (FIRST_TURN << self.rounds.min(16)).min(longest) };
        self.rounds += u32::from(first.is_none());
        let has_prover = self.scheduled.iter().any(|entry| entry.share == Share::Full && entry.has_work(&asked));
        let reserve_waits = has_prover && self.rounds > RESERVE_ROUNDS;
        let has_turn = |index: usize, entry: &Scheduled| {
            leader.is_none_or(|leader| leader == index)
                && entry.has_work(&asked)
                && !(entry.share == Share::Reserve && reserve_waits)
        };
        let due: Vec<&mut Scheduled> = self
            .scheduled
            .iter_mut()
            .enumerate()
            .filter(|(index, entry)| has_turn(*index, entry))
            .map(|(_, entry)| entry)
            .collect();
        let take_turn = |entry: &mut Scheduled| {
            let allowed = match (entry.share, self.spent < EARLY_EFFORT) {
                (Share::First, _) => length,
                _ if entry.method.is_some_and(|method| self.favourites.contains(&method)) => length,
                (Share::RunsOnly, _) if !self.favourites.is_empty() => length / 4,
                _ if !self.favourites.is_empty() => length / 8,
                (Share::RunsOnly, _) | (Share::Early, false) | (Share::Late, true) => length / 2,
                _ => length,
            };
            if entry.debt >= allowed {
                entry.debt -= allowed;
                return None;
            }
            let (mut findings, mut quota) = (self.findings.clone(), Quota::new(budget, allowed, memory_bytes));
            entry.turn = entry.engine.work(&mut findings, question, &mut quota);
            entry.asked = Some(asked.clone());
            if entry.share == Share::RunsOnly {
                entry.debt = (entry.debt + quota.spent).saturating_sub(allowed);
            }
            Some((findings, quota.spent, quota.states))
        };
        let had_work = !due.is_empty();
        let turns: Vec<_> = due.into_par_iter().with_max_len(1).filter_map(take_turn).collect();
        self.spent += turns.iter().map(|(_, spent, _)| *spent).max().unwrap_or(0);
        for (findings, _, states) in &turns {
            self.findings.absorb(findings);
            self.states += states;
        }
        had_work
    }

    pub(crate) fn memory(&self) -> usize {
        self.scheduled.iter().map(|entry| entry.engine.memory()).map(|bytes| bytes + bytes.min(MOST_WASTED_BYTES)).sum()
    }

    /// Makes the method that takes the most memory give it up.
    pub(crate) fn shed_largest(&mut self) {
        if let Some(entry) = self.scheduled.iter_mut().max_by_key(|entry| entry.engine.memory()) {
            entry.engine.shed();
        }
    }

    /// Frees the methods, once nothing more is to be asked of them.
    pub(crate) fn retire(&mut self) {
        self.scheduled.clear();
    }
}
