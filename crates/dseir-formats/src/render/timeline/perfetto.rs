//! A timeline in the Trace Event Format, which Perfetto opens.

use serde_json::{Value, json};

use super::rows::{Bar, Mark, Owner, Row, What};
use super::{Timeline, Window};

/// The length that is given to a tick that has none.
const DEFAULT_TICK_NS: u64 = 1000;
/// Perfetto groups tracks by process.
const GROUPS: [&str; 5] = ["tasks", "locks", "resources", "windows", "property"];
/// The later groups are named only if they have a track.
const USUAL_GROUPS: usize = 3;

struct Writer<'a> {
    timeline: &'a Timeline<'a>,
    window: Window,
    /// Each as one line.
    events: Vec<String>,
}

pub(super) fn write(timeline: &Timeline, window: Window) -> String {
    let mut writer = Writer { timeline, window, events: Vec::new() };
    let rows = timeline.rows(window, usize::MAX).shown;
    let is_used = |index: usize| index < USUAL_GROUPS || rows.iter().any(|row| process(row.owner) == index + 1);
    for (index, name) in GROUPS.into_iter().enumerate().filter(|&(index, _)| is_used(index)) {
        writer.add(json!({ "ph": "M", "name": "process_name", "pid": index + 1, "args": { "name": name } }));
    }
    for (index, row) in rows.iter().enumerate() {
        // A thread with the number of a process would be taken for its main one.
        writer.row(row, GROUPS.len() + 1 + index);
    }
    if let Some((at, name)) = timeline.highlight().filter(|&(at, _)| window.contains(at)) {
        writer.add(json!({ "ph": "i", "s": "g", "name": name, "pid": 1, "ts": writer.micros(at) }));
    }
    let about = json!({
        "title": timeline.title,
        "mapping": timeline.mapping.name,
        "tick_ns": timeline.mapping.tick_ns,
        "from": window.from,
        "to": window.to,
    });
    format!(
        "{{\"displayTimeUnit\":\"ns\",\"otherData\":{about},\"traceEvents\":[\n{}\n]}}\n",
        writer.events.join(",\n")
    )
}

/// Counts the groups from 1.
fn process(owner: Owner) -> usize {
    match owner {
        Owner::Task(_) => 1,
        Owner::Lock(_) => 2,
        Owner::Processor(..) | Owner::Store(_) | Owner::Port(..) => 3,
        Owner::Windows(_) => 4,
        Owner::Property(_) => 5,
    }
}

impl Writer<'_> {
    fn add(&mut self, event: Value) {
        self.events.push(event.to_string());
    }

    fn micros(&self, ticks: i64) -> f64 {
        ticks as f64 * self.timeline.mapping.tick_ns.unwrap_or(DEFAULT_TICK_NS) as f64 / 1000.0
    }

    fn row(&mut self, row: &Row, tid: usize) {
        let (timeline, (name, detail, _)) = (self.timeline, self.timeline.heading(row.owner));
        if let Owner::Store(_) | Owner::Port(..) = row.owner {
            return self.counter(name, &row.bars);
        }
        let pid = process(row.owner);
        let name = if detail.is_empty() { name.to_owned() } else { format!("{name} ({detail})") };
        self.add(json!({ "ph": "M", "name": "thread_name", "pid": pid, "tid": tid, "args": { "name": name } }));
        self.add(
            json!({ "ph": "M", "name": "thread_sort_index", "pid": pid, "tid": tid, "args": { "sort_index": tid } }),
        );
        for bar in &row.bars {
            let (from, to) = (bar.from.max(self.window.from), bar.to.min(self.window.to));
            let name = if pid == 1 { timeline.state(bar) } else { timeline.labels(bar, &[]).swap_remove(0) };
            self.add(json!({
                "ph": "X", "name": name, "pid": pid, "tid": tid, "ts": self.micros(from), "dur": self.micros(to - from),
                "args": { "details": timeline.bar_tooltip(bar).0 },
            }));
        }
        for &(at, mark) in &row.marks {
            let name = match mark {
                Mark::Token(token) => format!("token {}", timeline.token_label(&timeline.run.tokens[token])),
                _ => mark.name().to_owned(),
            };
            self.add(json!({
                "ph": "i", "s": "t", "name": name, "pid": pid, "tid": tid, "ts": self.micros(at),
                "args": { "details": timeline.mark_tooltip(at, mark).0 },
            }));
        }
    }

    fn counter(&mut self, name: &str, bars: &[Bar]) {
        let mut levels = std::collections::BTreeMap::from([(self.window.from, 0)]);
        for bar in bars {
            if let What::Filled(_, used) | What::Queued { length: used, .. } = bar.what {
                levels.insert(bar.from.max(self.window.from), used);
                levels.insert(bar.to.min(self.window.to), if bar.to < self.window.to { 0 } else { used });
            }
        }
        for (at, used) in levels {
            self.add(json!({ "ph": "C", "name": name, "pid": 3, "ts": self.micros(at), "args": { "used": used } }));
        }
    }
}
