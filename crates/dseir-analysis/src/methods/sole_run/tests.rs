use std::sync::Arc;

use super::*;
use crate::portfolio::{Scheduled, Share};
use crate::soundness::{Family, assert_sound};

fn methods(program: &Arc<Program>) -> Vec<Scheduled> {
    SoleRun::new(program).map(|engine| Scheduled::new(Share::First, engine)).into_iter().collect()
}

/// Each range of two numbers becomes its upper end.
fn without_ranges(text: &str) -> String {
    let pieces: Vec<&str> = text.split("..").collect();
    let before_a_range = pieces[..pieces.len() - 1].iter().map(|piece| {
        let rest = piece.trim_end_matches("ms").trim_end_matches(|c: char| c.is_ascii_digit());
        let is_number = rest.len() < piece.len() && rest.ends_with([' ', '(']);
        if is_number { rest.to_owned() } else { format!("{piece}..") }
    });
    before_a_range.chain(pieces.last().map(|last| (*last).to_owned())).collect()
}

#[test]
fn it_settles_systems_without_choices() {
    let models = |rng: &mut fastrand::Rng| without_ranges(&Family::Any.generate(rng)).replace("sporadic", "period");
    let periodic = |rng: &mut fastrand::Rng| loop {
        let text = models(rng);
        if !dseir_model::compile_text(&text).has_errors() {
            break text;
        }
    };
    let score = assert_sound(periodic, 200, methods);
    assert!(10 * score.solved >= score.known, "{score:?}");
}

#[test]
fn it_proves_nothing_wrong_of_systems_with_choices() {
    assert_sound(Family::Any, 200, methods);
}
