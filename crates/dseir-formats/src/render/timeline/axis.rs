//! Round times along the axis.

use super::{Timeline, Window};

impl Timeline<'_> {
    /// Ticks with their labels, as many as fit into `room` when each label needs `width`.
    pub(super) fn axis(&self, window: Window, room: f64, width: impl Fn(&str) -> f64) -> Vec<(i64, String)> {
        let label = |tick: i64| if self.mapping.tick_ns.is_some() { (self.time)(tick) } else { tick.to_string() };
        let tick_ns = u128::from(self.mapping.tick_ns.unwrap_or(1).max(1));
        let round = || (0..37).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_u128.pow(power)));
        // A tick such as 3 ms divides no round time.
        let divisor = if round().any(|ns| ns.is_multiple_of(tick_ns)) { tick_ns } else { 1 };
        let steps = round().filter(|ns| ns.is_multiple_of(divisor)).map_while(|ns| i64::try_from(ns / divisor).ok());
        for step in steps.filter(|&step| (window.length() / step) as f64 <= room) {
            let first = (window.from / step + i64::from(window.from % step != 0)).checked_mul(step);
            let ticks =
                std::iter::successors(first, |tick| tick.checked_add(step)).take_while(|&tick| tick <= window.to);
            let marks: Vec<_> = ticks.map(|tick| (tick, label(tick))).collect();
            let gap = room * step as f64 / window.length() as f64;
            if !marks.is_empty() && marks.iter().all(|(_, label)| width(label) <= gap) {
                return marks;
            }
        }
        vec![(window.from, label(window.from))]
    }
}
