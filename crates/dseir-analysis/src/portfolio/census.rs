//! Exhaustive search on its own, for the benchmarks and for the tests that pin its number of states.

use std::sync::Arc;

use dseir_model::system::System;

use crate::methods::engine::{Exploration, Explored};
use crate::methods::search::Search;
use crate::results::findings::{Findings, Question};
use crate::semantics::budget::{Budget, MILLISECOND, Quota};
use crate::semantics::program::{Focus, Program};

#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    pub states: u64,
    pub bytes: usize,
    pub is_complete: bool,
}

/// Searches every state on this thread, or stops soon after `most_states`.
pub fn census(system: &System, most_states: u64) -> Census {
    let program = Arc::new(Program::new(system.clone(), false));
    let mut search = Search::new(Arc::clone(&program), Arc::new(Focus::everything(&program)), 1);
    let (mut findings, mut census) = (Findings::new(program), Census::default());
    while !census.is_complete && census.states < most_states {
        let mut quota = Quota::new(Budget::UNLIMITED, 16 * MILLISECOND, usize::MAX);
        let explored = search.work(&mut findings, Question { exact: true, faults: true }, &mut quota);
        let is_complete = explored != Explored::Partly;
        census = Census { states: census.states + quota.states, bytes: search.memory(), is_complete };
    }
    census
}
