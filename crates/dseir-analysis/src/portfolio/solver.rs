//! Gives the methods their turns on one part.

use std::sync::Arc;

use rayon::prelude::*;

use crate::methods::abstraction::DataAbstraction;
use crate::methods::bounds::Bounds;
use crate::methods::dispatch_order::DispatchOrder;
use crate::methods::engine::{Engine, Turn};
use crate::methods::hunt::Hunt;
use crate::methods::sole_run::SoleRun;
use crate::methods::{search, zones};
use crate::results::findings::{Findings, Question};
use crate::results::report::Method;
use crate::semantics::budget::{Budget, Effort, MILLISECOND, Quota};
use crate::semantics::times::{common_stride, widest_range};

pub(crate) struct Solver {
    pub(crate) findings: Findings,
    /// The sum, over the rounds so far, of the longest turn.
    pub(crate) spent: Effort,
    pub(crate) states: u64,
    /// The searches that are expected to win. While there are any, the others have short turns.
    pub(crate) favourites: Vec<Method>,
    rounds: u32,
    seats: Vec<Seat>,
}

pub(crate) struct Seat {
    engine: Box<dyn Engine>,
    role: Role,
    /// If it is one of the searches.
    method: Option<Method>,
    turn: Turn,
    /// What was open when it last had a turn.
    asked: Option<Asked>,
    /// What it has overspent, and must make up for by sitting out.
    debt: Effort,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Cheap, and often enough alone: it has the first turn to itself.
    Opener,
    Prover,
    /// A prover that is unlikely to finish: after its first turns, it waits until the others have given up.
    Reserve,
    /// A prover that wins short races: it has a whole turn during the [`SPRINT`], and half a turn after it.
    Sprinter,
    /// A prover that wins long ones: it has half a turn, and then a whole one.
    Stayer,
    /// Only finds runs, and has half a turn.
    Finder,
}

#[derive(Clone, PartialEq, Eq)]
struct Asked {
    goals: Vec<bool>,
    faults: bool,
}

/// With a range of more ticks than this, exhaustive search is held in reserve after `RESERVE_ROUNDS`.
const WIDEST_TO_ENUMERATE: i64 = 100;
/// With no range of more ticks than this, zones lose to exhaustive search unless they finish soon.
const NARROW: i64 = 20;
/// With none of more than this, they seldom finish first at all.
const TINY: i64 = 3;
const SPRINT: Effort = 300 * MILLISECOND;
const RESERVE_ROUNDS: u32 = 3;
const FIRST_TURN: Effort = MILLISECOND / 4;
const LONGEST_TURN: Effort = 16 * MILLISECOND;
/// Short lists grow by copying, which leaves holes as large as themselves.
const MOST_WASTE: usize = 2 << 20;

impl Seat {
    pub(crate) fn new(role: Role, engine: impl Engine + 'static) -> Self {
        Self { engine: Box::new(engine), role, method: None, turn: Turn::Busy, asked: None, debt: 0 }
    }

    fn for_search(method: Method, role: Role, engine: impl Engine + 'static) -> Self {
        Self { method: Some(method), ..Self::new(role, engine) }
    }

    fn has_work(&self, asked: &Asked) -> bool {
        self.turn != Turn::Idle || self.asked.as_ref() != Some(asked)
    }
}

impl Solver {
    /// With every method.
    pub(crate) fn new(findings: Findings) -> Self {
        let mut solver = Self::without_abstraction(findings);
        solver.seats.push(Seat::for_search(Method::DataAbstraction, Role::Prover, DataAbstraction::default()));
        solver
    }

    /// For a system that is already abstract.
    pub(crate) fn without_abstraction(findings: Findings) -> Self {
        let program = &findings.program;
        let mut seats = vec![Seat::new(Role::Opener, Bounds::default())];
        seats.extend(DispatchOrder::new(program).map(|engine| Seat::new(Role::Opener, engine)));
        seats.extend(SoleRun::new(program).map(|engine| Seat::new(Role::Opener, engine)));
        let widest = widest_range(&program.system);
        let role = match widest {
            _ if widest <= TINY => Role::Prover,
            _ if widest <= WIDEST_TO_ENUMERATE => Role::Stayer,
            _ => Role::Reserve,
        };
        seats.push(Seat::for_search(Method::Exhaustive, role, search::engine(1)));
        let role = if widest > NARROW { Role::Prover } else { Role::Sprinter };
        seats.push(Seat::for_search(Method::Zones, role, zones::engine()));
        seats.push(Seat::new(Role::Finder, Hunt::new(Arc::clone(program))));
        let stride = common_stride(&program.system);
        if stride > 1 {
            seats.push(Seat::new(Role::Finder, search::engine(stride)));
        }
        Self::with(findings, seats)
    }

    pub(crate) fn with(findings: Findings, seats: Vec<Seat>) -> Self {
        Self { findings, spent: 0, states: 0, favourites: Vec::new(), rounds: 0, seats }
    }

    fn asked(&self, question: Question) -> Asked {
        Asked { goals: self.findings.open_goals(question), faults: self.findings.asks_for_faults(question) }
    }

    /// Whether a method that can prove something still has work to do.
    pub(crate) fn can_prove(&self, question: Question) -> bool {
        let asked = self.asked(question);
        self.seats.iter().any(|seat| seat.role != Role::Finder && seat.has_work(&asked))
    }

    /// Gives a turn, in parallel, to each method whose time it is. Their findings are put together in a fixed order, so
    /// the threads make no difference. Returns false if none had anything to do.
    pub(crate) fn round(&mut self, question: Question, budget: Budget, memory_bytes: usize) -> bool {
        let asked = self.asked(question);
        let opener = self.seats.iter().position(|seat| seat.role == Role::Opener && seat.asked.is_none());
        let leader = opener.or_else(|| self.seats.iter().position(|seat| seat.turn == Turn::Leading));
        // A search can keep about a byte for each unit of effort.
        let longest = (memory_bytes as Effort / 4).clamp(FIRST_TURN, LONGEST_TURN);
        let length = if opener.is_some() { LONGEST_TURN } else { (FIRST_TURN << self.rounds.min(16)).min(longest) };
        self.rounds += u32::from(opener.is_none());
        let has_prover = self.seats.iter().any(|seat| seat.role == Role::Prover && seat.has_work(&asked));
        let reserve_waits = has_prover && self.rounds > RESERVE_ROUNDS;
        let has_turn = |index: usize, seat: &Seat| {
            leader.is_none_or(|leader| leader == index)
                && seat.has_work(&asked)
                && !(seat.role == Role::Reserve && reserve_waits)
        };
        let seats: Vec<&mut Seat> = self
            .seats
            .iter_mut()
            .enumerate()
            .filter(|(index, seat)| has_turn(*index, seat))
            .map(|(_, seat)| seat)
            .collect();
        let take_turn = |seat: &mut Seat| {
            let share = match (seat.role, self.spent < SPRINT) {
                (Role::Opener, _) => length,
                _ if seat.method.is_some_and(|method| self.favourites.contains(&method)) => length,
                (Role::Finder, _) if !self.favourites.is_empty() => length / 4,
                _ if !self.favourites.is_empty() => length / 8,
                (Role::Finder, _) | (Role::Sprinter, false) | (Role::Stayer, true) => length / 2,
                _ => length,
            };
            if seat.debt >= share {
                seat.debt -= share;
                return None;
            }
            let (mut findings, mut quota) = (self.findings.clone(), Quota::new(budget, share, memory_bytes));
            seat.turn = seat.engine.work(&mut findings, question, &mut quota);
            seat.asked = Some(asked.clone());
            if seat.role == Role::Finder {
                seat.debt = (seat.debt + quota.spent).saturating_sub(share);
            }
            Some((findings, quota.spent, quota.states))
        };
        let had_work = !seats.is_empty();
        let turns: Vec<_> = seats.into_par_iter().with_max_len(1).filter_map(take_turn).collect();
        self.spent += turns.iter().map(|(_, spent, _)| *spent).max().unwrap_or(0);
        for (findings, _, states) in &turns {
            self.findings.absorb(findings);
            self.states += states;
        }
        had_work
    }

    pub(crate) fn memory(&self) -> usize {
        self.seats.iter().map(|seat| seat.engine.memory()).map(|bytes| bytes + bytes.min(MOST_WASTE)).sum()
    }

    /// Makes the method that takes the most memory give it up.
    pub(crate) fn shed_largest(&mut self) {
        if let Some(seat) = self.seats.iter_mut().max_by_key(|seat| seat.engine.memory()) {
            seat.engine.shed();
        }
    }

    /// Frees the methods, once nothing more is to be asked of them.
    pub(crate) fn retire(&mut self) {
        self.seats.clear();
    }
}
