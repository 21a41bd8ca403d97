//! Scales an execution time from its `Reference_Processor` to the processor that runs it.

use super::{TOO_LONG, Translation};
use crate::import::aadl::instance::Id;
use crate::import::aadl::properties::Times;

const NANOSECOND: i128 = 1_000;

/// `time` × `numerator` / `denominator`. What is no whole number of nanoseconds is rounded to four digits.
fn scale(time: i128, numerator: i128, denominator: i128, rounds_up: bool) -> i128 {
    let product = time * numerator;
    let (quotient, is_exact) = ((product / denominator).min(TOO_LONG), product % denominator == 0);
    if is_exact && quotient % NANOSECOND == 0 {
        return quotient;
    }
    let step = 10_i128.pow(quotient.max(1).ilog10().saturating_sub(3)).max(NANOSECOND);
    (quotient / step + i128::from(rounds_up)) * step
}

impl Translation<'_> {
    /// `code` states the `times`: the thread itself, one of its ports, or a subprogram that it runs.
    pub(super) fn on_processor(&mut self, times: Times, code: Id, thread: Id, processor: Id) -> Times {
        let Some(found) = [code, thread].into_iter().find_map(|id| self.properties.get(id, "Reference_Processor"))
        else {
            return times;
        };
        let host = self.hosts(processor).pop().unwrap_or(processor);
        let reference = self.properties.classifier(found).ok();
        let classifier = |id: Id| self.instance.nodes[id].lineage.classifiers.first().map(|it| it.place);
        let is_same_kind = reference.is_some_and(|reference| classifier(reference) == classifier(host));
        let slowest = self.hosts(processor).into_iter().filter_map(|id| self.capacity(id)).min();
        match (reference.and_then(|id| self.capacity(id)), slowest) {
            (Some(stated), Some(actual)) if stated != actual => {
                self.assume(
                    thread,
                    "Execution times are scaled by the capacities of the Reference_Processor and the real one",
                );
                return (scale(times.0, stated, actual, false), scale(times.1, stated, actual, true));
            }
            (Some(_), Some(_)) => {}
            (None, None) if is_same_kind => {}
            _ => {
                let remark = "Execution times are not scaled from their `Reference_Processor`, since it or the real \
                    processor has no `Processor_Capacity`";
                self.doubt_at(found.association.place, host, remark);
            }
        }
        times
    }

    fn capacity(&self, processor: Id) -> Option<i128> {
        let stated =
            ["Processor_Capacity", "SEI::MIPSCapacity"].into_iter().find_map(|it| self.properties.get(processor, it));
        self.properties.speed(stated?).filter(|speed| *speed > 0)
    }
}
