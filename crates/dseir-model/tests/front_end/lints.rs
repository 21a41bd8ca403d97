//! Each lint, and how it is silenced.

use dseir_model::Code::*;
use dseir_model::{Options, Severity};

use crate::fixture::{application, check, check_cure, compile_with, design, scheduled, task};

#[test]
fn never_released() {
    check(NeverReleased, &application("task «A» { port p; edge B.p; } task «B» { port p; edge A.p; }"));
    check(NeverReleased, &application("task A { port p init 0; edge B.p; } task B { port p; edge A.p; }"));
    check(NeverReleased, &application("task «A» { period 5; when 1 > 2; }"));
    check(NeverReleased, &application("task A { once; edge B.p when false; } task «B» { port p; }"));
}

#[test]
fn unfed_port() {
    let text = "task A { once; load CPU { send B.sent; } } task B { port «idle»; port sent; port begun init 1; }";
    check(UnfedPort, &application(text));
    check(NeverReleased, &application("task A { port idle; }"));
}

#[test]
fn unused() {
    let fixture = "const «SPARE» = 1; const USED = 2;
        application App {
          var «written»: int = 0; var watched: int = 0; lock «named»; lock taken;
          task A(n: int) { port p binds n init USED; var «own»: int = 0; event «raised»;
            load CPU { written = 1; lock taken { send A.raised; } } }
        }
        application «Other» {}
        platform Board { resource cpu: CPU; resource «spare»: CPU; }
        platform «Bigger» { resource cpu: CPU; }
        mapping M of App on Board {
          scheduler os { CPU on cpu; } scheduler «idle» { CPU on cpu; }
          map A to os; protocol named inherit; assert always watched == 0 && !locked(named);
        }";
    check(Unused, fixture);
    check(Unused, "const A = 1; application Library { var g: int = 0; } platform Board { resource cpu: CPU; }");
}

#[test]
fn deadline_below_load() {
    check(DeadlineBelowLoad, &scheduled("task A { once; load CPU = 1..6; }", "map A to os «deadline 5»;"));
    check(
        DeadlineBelowLoad,
        &scheduled("task A { «period 5»; load CPU { repeat 2 { run 2; sleep 1; } } }", "map A to os;"),
    );
    check(DeadlineBelowLoad, &scheduled("task A { period 5; load CPU = 5; load MEM = 8; }", "map A to os;"));
    let guarded = "var slow: bool = false; task A { period 5; load CPU = if slow then 9 else 1; }";
    check(DeadlineBelowLoad, &scheduled(guarded, "map A to os;"));
}

#[test]
fn overload() {
    let thirds = |last: u32| {
        let tasks = format!("task A {{ period 3; load CPU = 2; }} task B {{ sporadic 3000; load CPU = 1..{last}; }}");
        scheduled(&tasks, "map A to os; map B to os;")
    };
    check(Overload, &thirds(1000));
    let found = check(Overload, &thirds(1300).replace("Design", "«Design»"));
    assert!(found[0].message.contains("`cpu` is loaded to 110%"), "{}", found[0].message);
    let pair = "task A { period 3; load CPU = 3; } task B { period 3; load CPU = 3; }";
    check(Overload, &design(pair, "scheduler s { CPU on duo; } map A to s; map B to s;"));
    check(Overload, &scheduled("var on: bool = false; task A { period 3; when on; load CPU = 4; }", "map A to os;"));
}

#[test]
fn lossy_latency() {
    let chain = |lossy: &str, latency: &str| {
        let tasks = "task A { period 5; port back init 0 BACK; edge B.p; edge Aside.p; } task Aside { port p ASIDE; }
            task B { port p FIRST; port other init 0 OTHER; edge C.p; edge B.other; }
            task C { port p LAST; edge A.back; }";
        let tasks = tasks.replace(lossy, "capacity 1 overflow drop_newest");
        let tasks =
            ["BACK", "ASIDE", "FIRST", "OTHER", "LAST"].iter().fold(tasks, |text, it| text.replace(it, "capacity 1"));
        scheduled(&tasks, latency)
    };
    for on_the_way in ["FIRST", "OTHER", "LAST"] {
        check(LossyLatency, &chain(on_the_way, "«latency A -> C within 9;»"));
    }
    for elsewhere in ["BACK", "ASIDE"] {
        check(LossyLatency, &chain(elsewhere, "latency A -> C within 9;"));
    }
    check(LossyLatency, &chain("LAST", "latency A -> B within 9;"));
}

#[test]
fn mixed_units() {
    check_cure(MixedUnits, &task("load CPU = «1..5ms»;"), "1ms");
    check_cure(MixedUnits, &task("load CPU = «1s..5»;"), "5s");
    check(MixedUnits, &task("load CPU = 0..5ms; load DSP = 1..5;"));
}

#[test]
fn nothing_to_check() {
    check(NothingToCheck, &design("task A { once; }", "").replace("Design", "«Design»"));
    check(NothingToCheck, &design("task A { port p init 0; sporadic 5; }", "").replace("Design", "«Design»"));
    check(NothingToCheck, &design("task A { period 5; }", ""));
    check(NothingToCheck, &design("task A { once; }", "assert possible finished(A);"));
}

#[test]
fn unknown_lint() {
    check_cure(UnknownLint, "// dseir: allow(overload,  «unsued» ) for now\n", "unused");
    check(UnknownLint, "// dseir: allow(«deadline-miss»)");
}

#[test]
fn a_comment_allows_a_lint_on_its_line_and_the_next() {
    let fixture = application(
        "lock «a»;
         lock b; // dseir: allow(overload, unused)
         lock c;
         lock «d»;
         // dseir: allow(overload)
         lock «e»;",
    );
    for line_end in ["\n", "\r\n", "\r"] {
        check(Unused, &fixture.replace('\n', line_end));
    }
    check(UnknownName, "const A = «B»; // dseir: allow(unknown-name)");
}

#[test]
fn options_set_the_severity_of_lints_alone() {
    let compiled = |text: &str, code, severity| {
        let compiled = compile_with(text, &Options { lints: [(code, severity)].into(), ..Options::default() });
        (compiled.diagnostics.iter().find(|it| it.code == code).map(|it| it.severity), compiled.mappings.len())
    };
    let text = design("task A { once; }", "");
    assert_eq!(compiled(&text, NothingToCheck, None), (None, 1));
    assert_eq!(compiled(&text, NothingToCheck, Some(Severity::Hint)), (Some(Severity::Hint), 1));
    assert_eq!(compiled(&text, NothingToCheck, Some(Severity::Error)), (Some(Severity::Error), 0));
    assert_eq!(compiled("const A = B;", UnknownName, None), (Some(Severity::Error), 0));
}

#[test]
fn import_doubt() {
    let found = check(
        ImportDoubt,
        &task("«// dseir: doubt: Row 3\r\n  //   is hidden.»\n// no part of it\n/// dseir: doubt: a doc"),
    );
    assert_eq!((found[0].message.as_str(), found[0].severity), ("Row 3 is hidden.", Severity::Warning));
    check(ImportDoubt, &task("«//dseir:doubt:»\n«//   dseir: doubt: another»\n\n//   apart"));
}
