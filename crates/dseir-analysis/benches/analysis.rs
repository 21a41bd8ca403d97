//! The speed and memory of exhaustive search on one core, and the cost of an edit beside that of a first check.
//!
//! An argument runs only the benchmarks whose names contain it.

use std::fmt::Write;
use std::time::Instant;

use dseir_analysis::{Cache, Census, Options, Verdict, census, check};

const MOST_STATES: u64 = 2_000_000;
const PROCESSORS: usize = 20;

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-')).unwrap_or_default();
    for name in ["printer", "osek-8"].into_iter().filter(|name| format!("search/{name}").contains(&filter)) {
        search(name);
    }
    if "edit".contains(&filter) {
        edit();
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = Instant::now();
    (work(), started.elapsed().as_secs_f64())
}

fn search(name: &str) {
    let path = format!("{}/../../test-data/models/papers/{name}.dseir", env!("CARGO_MANIFEST_DIR"));
    let compiled = dseir_model::compile_text(&std::fs::read_to_string(path).expect("the model is in test-data"));
    for mapping in &compiled.mappings {
        let (counts, times): (Vec<Census>, Vec<f64>) =
            (0..5).map(|_| timed(|| census(&mapping.system, MOST_STATES))).unzip();
        let Census { states, bytes, is_complete } = counts[0];
        println!(
            "search/{name} {}: {} {states} states, {:.2} million a second, {:.1} bytes each",
            mapping.name,
            if is_complete { "all" } else { "the first" },
            states as f64 / median(times) / 1e6,
            bytes as f64 / states as f64,
        );
    }
}

/// Each processor has tasks with jitter and ranges, preemptive and not, and a chain, so that no formula is exact.
fn processors(edited: Option<usize>) -> String {
    let (mut tasks, mut resources, mut maps) = (String::new(), String::new(), String::new());
    for n in 0..PROCESSORS {
        let (offset, load) = (n + 1, 9 + usize::from(edited == Some(n)));
        _ = writeln!(
            tasks,
            "task Sense{n} {{ period 20 jitter 3; load CPU = 1..3; edge Filter{n}.input delay 0..2; }}
             task Filter{n} {{ port input; load CPU = 2..4; }}
             task Control{n} {{ period 40 offset {offset} jitter 2; load CPU = 3..{load}; }}
             task Alarm{n} {{ sporadic 30; load CPU = 1..2; }}
             task Log{n} {{ period 120 offset 7; load CPU = 2..6; }}"
        );
        _ = writeln!(resources, "resource cpu{n}: CPU;");
        _ = writeln!(
            maps,
            "scheduler os{n} {{ CPU on cpu{n} preemptive; }} scheduler firm{n} {{ CPU on cpu{n}; }}
             map Alarm{n} to os{n} priority 5; map Sense{n} to os{n} priority 4;
             map Filter{n} to os{n} priority 3 deadline 20; map Control{n} to os{n} priority 2; map Log{n} to firm{n};"
        );
    }
    format!("application A {{\n{tasks}}}\nplatform P {{\n{resources}}}\nmapping M of A on P {{\n{maps}}}\n")
}

/// From the text to the exact report.
fn seconds_to_check(text: &str, cache: &Cache, cached_parts: usize) -> f64 {
    let options = Options { exact: true, ..Options::default() };
    let (report, seconds) = timed(|| check(&dseir_model::compile_text(text).mappings[0].system, &options, cache, &()));
    assert_eq!((report.verdict, report.reason, report.cached_parts), (Verdict::Schedulable, None, cached_parts));
    seconds
}

fn edit() {
    let first_and_second = |edited| {
        let cache = Cache::default();
        let first = seconds_to_check(&processors(None), &cache, 0);
        (first, seconds_to_check(&processors(Some(edited)), &cache, PROCESSORS - 1))
    };
    let (firsts, seconds): (Vec<f64>, Vec<f64>) = (0..PROCESSORS).step_by(3).map(first_and_second).unzip();
    let (first, second) = (median(firsts), median(seconds));
    println!(
        "edit: first check {:.1} ms, after an edit to one task {:.1} ms, ratio {:.3}",
        first * 1e3,
        second * 1e3,
        second / first
    );
}
