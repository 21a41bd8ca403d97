//! Keeps the searches of all parts within the memory budget.

use super::part::Part;
use super::tuning::PROGRAM_BYTES;

/// The bytes that they may keep.
pub(super) struct MemoryLimit(usize);

impl MemoryLimit {
    /// Leaves some of the budget for single runs, and for the program itself.
    pub(super) fn within(budget: usize) -> Self {
        Self((budget / 8 * 7).saturating_sub(PROGRAM_BYTES).max(budget / 4))
    }

    /// How many parts may have their round before the next look. A round of all can double what they keep.
    pub(super) fn parts_at_once(&self, parts: &[Part]) -> usize {
        if kept(parts) < self.0 / 4 { parts.len() } else { parts.len().div_ceil(16).max(4) }
    }

    /// Drops the largest searches until the rest fit.
    pub(super) fn enforce(&self, parts: &mut [Part]) {
        let mut before = usize::MAX;
        while (self.0 + 1..before).contains(&kept(parts)) {
            before = kept(parts);
            if let Some(largest) = parts.iter_mut().max_by_key(|part| part.solver.memory()) {
                largest.solver.shed_largest();
                largest.has_shed = true;
            }
        }
    }
}

fn kept(parts: &[Part]) -> usize {
    parts.iter().map(|part| part.solver.memory()).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::portfolio::Cache;
    use crate::reduce::slice::Slice;
    use crate::results::request::Options;
    use crate::semantics::budget::Budget;
    use crate::soundness::harness::program_of;

    #[test]
    fn as_many_searches_are_dropped_as_it_takes() {
        let mixer = "var x#: int = #; var y#: int = 0;
            task T# { period 2; end { x# = (x# * 31 + (0..9)) % 1000003; y# = (y# * 17 + x#) % 999983; } }";
        let six = |text: &str| (0..6).map(|number| text.replace('#', &number.to_string())).collect::<String>();
        let claims = six("assert always x# * x# != 2 * y# * y# || y# == 0;");
        let text = format!("application A {{ {} }} platform P {{}} mapping M of A on P {{ {claims} }}", six(mixer));
        let (system, options) = (&program_of(&text).system, Options::default());
        let new_part = |slice| Part::new(system, slice, true, &options, &Cache::default());
        let mut parts: Vec<Part> = Slice::parts(system).into_iter().map(new_part).collect();
        for part in &mut parts {
            for _ in 0..5 {
                part.solver.round(Part::question(&options, false), Budget::UNLIMITED, options.memory_bytes);
            }
        }
        let limit = MemoryLimit(kept(&parts) / 3);
        limit.enforce(&mut parts);
        assert!((1..=limit.0).contains(&kept(&parts)), "{} bytes are kept, with a limit of {}", kept(&parts), limit.0);
    }
}
