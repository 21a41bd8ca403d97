//! A rewrite gives the verdicts and worst cases of the model that it came from.

use std::collections::{BTreeMap, BTreeSet};

use dseir_analysis::{Answer, Options, Outcome, check};
use dseir_model::Code::*;
use dseir_model::compile_text;
use fastrand::Rng;

use super::*;
use crate::fault_code;

/// What an exact check says of each mapping and of its tasks and properties, without the relays.
fn answers(text: &str) -> BTreeMap<String, String> {
    let mut answers = BTreeMap::new();
    for mapping in compile_text(text).mappings {
        let report = check(&mapping.system, &Options { exact: true, ..Options::default() }, &Cache::default(), &());
        let faults: BTreeSet<_> = report.faults.iter().map(|(fault, _)| fault_code(fault)).collect();
        answers.insert(mapping.name.clone(), format!("{:?} {:?}", report.verdict, faults.first()));
        // Once a run stops, what else is known depends on the order of the search.
        if faults.is_empty() {
            let figures = |it: &Answer| {
                assert_ne!(it.outcome, Outcome::Inconclusive, "{text}");
                format!("{:?} {:?} {:?}", it.outcome, it.worst_seen, it.worst_bound)
            };
            let names = mapping.tasks.iter().map(|task| task.name.clone()).chain((0..).map(|index| index.to_string()));
            let all = names.zip(report.tasks.iter().chain(&report.properties)).filter(|it| !it.0.contains("_delay"));
            answers.extend(all.map(|(name, answer)| (format!("{}.{name}", mapping.name), figures(answer))));
        }
    }
    assert!(!answers.is_empty(), "{text}");
    answers
}

/// Whether there is a rewrite for the first diagnostic with `code`.
fn rewrite_keeps_meaning(text: &str, code: Code) -> bool {
    let Some(rewritten) = preferred(text, code) else { return false };
    assert_eq!(answers(&rewritten), answers(text), "{text}\n{rewritten}");
    true
}

fn on_one_cpu(application: &str, route: &str, lines: &str) -> String {
    format!(
        "application App {{\n{application}\n}}\nplatform Board {{ resource cpu: CPU; resource slow: SLOW time 2..3; }}
         mapping M of App on Board {{ scheduler os {{ CPU on cpu {route}; SLOW on slow {route}; }} {lines} }}"
    )
}

#[test]
fn rewrites_of_the_generated_models() {
    let mut rewritten = BTreeSet::new();
    for text in small_models(300) {
        let codes: BTreeSet<_> = compile_text(&text).diagnostics.iter().map(|it| it.code).collect();
        let restrictions = codes.into_iter().filter(|code| code.category() == Category::Restriction);
        rewritten.extend(restrictions.filter(|&code| rewrite_keeps_meaning(&text, code)));
    }
    assert!(rewritten.contains(&UppaalEdgeDelay) && rewritten.len() > 2, "{rewritten:?}");
}

/// The sink's load and the assertion depend on the order in which the two senders' tokens arrive.
#[test]
fn a_relay_keeps_arrivals_their_order_and_their_stamps() {
    let mut offered = 0;
    for seed in 0..60 {
        let mut random = Rng::with_seed(seed);
        let (least, offset) = (random.u8(0..5), random.u8(0..6));
        let (most, period) = (least + random.u8(0..3), random.choice([4, 6, 12]).unwrap());
        let mut tasks = [
            format!("task A {{ period {period}; load CPU = 0..1; edge Sink.input = 1 delay {least}..{most}; }}"),
            format!(
                "task B {{ period 12 offset {offset}; load CPU = 1; edge Sink.input = 2 when {}; }}",
                random.bool()
            ),
            "task Sink(n: int) { port input binds n; load CPU = n; end { last = n; } }".to_owned(),
        ];
        if seed % 3 == 0 {
            tasks[1] = format!("task B {{ period 12 offset {offset}; load CPU = 1; }}");
        }
        random.shuffle(&mut tasks);
        let [a, b, sink] = [(); 3].map(|()| random.u8(1..4));
        let lines = format!(
            "map A to os priority {a}; map B to os priority {b}; map Sink to os priority {sink} deadline 3;
             latency A -> Sink within 6; assert possible last == 2 && running(A); assert always tokens(Sink.input) < 2;"
        );
        let route = random.choice(["", "preemptive"]).unwrap();
        let text = on_one_cpu(&format!("var last: int = 0;\n{}", tasks.join("\n")), route, &lines);
        offered += usize::from(rewrite_keeps_meaning(&text, UppaalEdgeDelay));
    }
    assert!((15..60).contains(&offered), "{offered}");
}

#[test]
fn a_relay_is_ahead_of_a_token_sent_in_the_instant_that_it_ends() {
    let tasks = "task B { period 20; load SLOW = 0; load CPU = 3; edge Sink.input = 5; }
        task A { period 20; edge Sink.input = 1 delay 3; }
        task Sink(n: int) { port input binds n; load CPU = n; }";
    let text = on_one_cpu(tasks, "", "map B to os; map Sink to os; latency A -> Sink within 4;");
    assert!(rewrite_keeps_meaning(&text, UppaalEdgeDelay));
}

#[test]
fn no_relay_is_offered_where_it_would_differ() {
    for sender in [
        "period 4; edge Sink.input delay 5;",
        "period 4 jitter 1; edge Sink.input delay 4;",
        "period 4; edge Sink.input delay 0..1;",
        "period 9; edge Sink.input delay 1; edge Sink.input delay 2;",
        "port next init 0, 0; edge A.next delay 2; edge Sink.input;",
        "period 9; var wait: int = 1; edge Sink.input delay wait;",
    ] {
        let text = on_one_cpu(&format!("task A {{ {sender} }} task Sink {{ port input; }}"), "", "");
        assert_eq!(preferred(&text, UppaalEdgeDelay), None, "{sender}");
    }
}

#[test]
fn a_loop_of_one_token_needs_no_check() {
    let text = include_str!("../../../../../test-data/models/papers/two-tasks.dseir");
    let mut settings = Settings::default();
    settings.budget.timeout = std::time::Duration::ZERO;
    assert!(offered_under(text, UppaalEdgeDelay, settings)[0].0.preferred);
    assert!(rewrite_keeps_meaning(text, UppaalEdgeDelay));
}

#[test]
fn the_other_rewrites() {
    let pairs = "task A { period 9; edge B.p = [0..2, 1..2]; edge B.q = 1..2; }";
    let capped = "capacity 2 overflow drop_oldest unordered";
    for (code, tasks) in [
        (UppaalUnsupported, "task B { period 30; load SLOW { run 1..2; run 0..1; run 2 * 1; } }".to_owned()),
        (UppaalUnsupported, "task B { period 9; load CPU {} }".to_owned()),
        (UppaalGlobalVariable, "var g: int[2] = [1, 3]; task B { period 9; load CPU = g[0..1]; }".to_owned()),
        (UppaalGlobalVariable, "var g: int = 0..2; task B { period 9; load CPU = g; end { g = 3 - g; } }".to_owned()),
        (
            UppaalPortExpression,
            format!(
                "{pairs} task B(x: int, y: int) {{ port p binds [x, y] when x != 0 {capped}; port q binds y {capped};
                 when 4 / x > 1; load CPU = x + 2 * y; }}"
            ),
        ),
    ] {
        let tasks = format!("{tasks} task C {{ period 3; load CPU = 1; }}");
        let text = on_one_cpu(&tasks, "preemptive", "map B to os deadline 7; map C to os priority 1;");
        assert!(rewrite_keeps_meaning(&text, code), "{text}");
    }
}
