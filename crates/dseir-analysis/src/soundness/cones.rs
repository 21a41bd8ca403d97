//! The tasks outside a goal's cone make no difference to it.

use std::sync::Arc;

use dseir_model::system::Property;

use super::Family;
use super::harness::{EVERYTHING, MEMORY_BYTES, Truth, for_each_model, program_of};
use crate::methods::engine::Exploration;
use crate::methods::search::Search;
use crate::reduce::cone::cone;
use crate::results::findings::Findings;
use crate::semantics::budget::{Budget, MILLISECOND, Quota};
use crate::semantics::program::{Focus, Program};

/// Searches each goal's cone alone, in a program without faults. Returns how many left out some task.
pub(super) fn compare(
    program: &Arc<Program>,
    admit: impl Fn(&Findings) -> Result<(), String>,
) -> Result<usize, String> {
    let (count, mut compared) = (program.goal_count(), 0);
    // A wait without a limit is always searched on all the tasks.
    let has_cone = |&goal: &usize| !matches!(program.property(goal), Some(Property::Eventually { within: None, .. }));
    for goal in (0..count).filter(has_cone) {
        let watched: Vec<bool> = (0..count).map(|other| other == goal).collect();
        let focus = Focus::new(program, cone(program, &watched), watched, i64::MAX);
        if focus.runs_all() {
            continue;
        }
        let (tasks, mut found) = (focus.tasks.clone(), Findings::new(Arc::clone(program)));
        let mut quota = Quota::new(Budget::UNLIMITED, 16 * MILLISECOND, MEMORY_BYTES);
        Search::new(Arc::clone(program), Arc::new(focus), 1).work(&mut found, EVERYTHING, &mut quota);
        admit(&found).map_err(|objection| format!("{objection}, in the cone {tasks:?}"))?;
        compared += 1;
    }
    Ok(compared)
}

#[test]
fn a_cone_has_all_that_can_affect_its_goal() {
    let mut compared = 0;
    for family in [Family::Any, Family::Locks] {
        for_each_model(&family, 50, |text| {
            let program = program_of(text);
            let truth = Truth::of(&program);
            if truth.is_known() {
                compared += compare(&program, |found| truth.admit(found))?;
            }
            Ok(())
        });
    }
    println!("{compared} cones");
    assert!(compared > 0);
}
