//! What each fix writes.

use dseir_model::Code::*;
use dseir_model::{Loader, Target, compile_text};

use super::*;
use crate::Explanation;

const MODEL: &str = "tick 1ms;

application App {
  task Sense {
    period 10ms;
    load CPU = 1ms;
    edge Send.frame = 1;
  }

  task Send {
    port frame;
    load BUS = 2ms;
  }
}

platform Board {
  resource cpu: CPU;
  resource can: BUS;
}

mapping Main of App on Board {
  scheduler os { CPU on cpu; }
  scheduler wire { BUS on can; }
  map Sense to os;
  map Send to wire;

  latency Sense -> Send within 9ms;
}
";

/// `MODEL` with each first text in place of the second.
fn with(changes: &[(&str, &str)]) -> String {
    changes.iter().fold(MODEL.to_owned(), |text, (new, old)| {
        assert!(text.contains(old), "{old}");
        text.replacen(old, new, 1)
    })
}

#[track_caller]
fn assert_fix(code: Code, before: &str, title: &str, after: &str) {
    for line_end in ["\n", "\r\n", "\r"] {
        let fixes = offered(&before.replace('\n', line_end), code);
        let found = fixes.iter().find(|(fix, _)| fix.title == title).unwrap_or_else(|| panic!("{fixes:#?}"));
        assert_eq!(found.1, after.replace('\n', line_end));
    }
}

#[test]
fn a_slip_is_undone() {
    for (code, new, old, title) in [
        (UnknownName, "edge Sned", "edge Send", "Change `Sned` to `Send`"),
        (Syntax, "load CPU = 1ms", "load CPU = 1ms;", "Add `;`"),
        (Syntax, "10 ms", "10ms", "Change `10 ms` to `10ms`"),
        (Syntax, "frame;;", "frame;", "Remove `;`"),
        (UnmappedTask, "", "  map Send to wire;\n", "Map `Send` to `wire`"),
        (UnmappedTask, "", "  map Sense to os;\n  map Send to wire;\n", "Map `Sense` and `Send` to `os` and `wire`"),
        (UnmappedTask, "map Send;", "map Send to wire;", "Map `Send` to `wire`"),
        (MissingRoute, "wire {}", "wire { BUS on can; }", "Add `BUS on can;` to `wire`"),
        (UnknownName, "", "    port frame;\n", "Add the port `frame` to `Send`"),
    ] {
        assert_fix(code, &with(&[(new, old)]), title, MODEL);
    }
    assert_fix(MixedUnits, &with(&[("1..2ms", "2ms")]), "Change `1` to `1ms`", &with(&[("1ms..2ms", "2ms")]));
}

#[test]
fn what_steps_name_is_declared() {
    let text = "application A {\n\ttask T { once; load C { wait go; lock m {} } }\n}";
    let with_event = text.replace("once;", "once; event go;");
    assert_fix(UnknownName, text, "Add the event `go` to `T`", &with_event);
    assert_fix(UnknownName, &with_event, "Declare the lock `m`", &with_event.replace("A {", "A {\n\tlock m;"));
}

#[test]
fn what_clear_or_and_clock_name_is_declared() {
    for steps in ["clear go;", "wait e {} or go {}"] {
        let text = format!("application A {{ task T {{ once; event e; load C {{ {steps} }} }} }}");
        assert_fix(UnknownName, &text, "Add the event `go` to `T`", &text.replace("event e;", "event e; event go;"));
    }
    let clocked = ("os clock quartz {", "os {");
    let declared = with(&[clocked, ("can: BUS;\n  clock quartz;", "can: BUS;")]);
    assert_fix(UnknownName, &with(&[clocked]), "Declare the clock `quartz`", &declared);
    assert_fix(Unused, &declared.replace("os clock quartz", "os"), "Remove the clock `quartz`", MODEL);
}

#[test]
fn a_route_under_slices_is_preemptive_unless_it_is_to_a_store() {
    for (resource, route) in [("can: BUS;", "BUS on can preemptive;"), ("can: BUS capacity 2 time 0;", "BUS on can;")] {
        let routed = |routes: &str| {
            with(&[(resource, "can: BUS;"), (&format!("wire slice 1 {{{routes}}}"), "wire { BUS on can; }")])
        };
        assert_fix(MissingRoute, &routed(""), &format!("Add `{route}` to `wire`"), &routed(&format!(" {route} ")));
    }
}

#[test]
fn a_delay_of_several_tokens_does_not_become_a_task() {
    let looping = |count: &str| {
        with(&[
            (&format!("port frame init 0; edge Send.frame {count} delay 5;"), "port frame;"),
            ("", "    edge Send.frame = 1;\n"),
            ("", "  latency Sense -> Send within 9ms;\n"),
        ])
    };
    assert_eq!(["", "count 2"].map(|count| preferred(&looping(count), UppaalEdgeDelay).is_some()), [true, false]);
}

#[test]
fn a_block_may_begin_with_a_full_width_brace() {
    let wide = ("task Send ｛", "task Send {");
    assert_fix(
        UnknownName,
        &with(&[wide, ("", "    port frame;\n")]),
        "Add the port `frame` to `Send`",
        &with(&[wide]),
    );
}

#[test]
fn an_empty_mapping_gets_a_scheduler() {
    let head = &MODEL[..MODEL.find("\n  scheduler").unwrap()];
    let lines = "\n  scheduler os { CPU on cpu; BUS on can; }\n  map Sense to os;\n  map Send to os;\n}";
    let title = "Map `Sense` and `Send` to a new, non-preemptive scheduler";
    assert_fix(UnmappedTask, &format!("{head}}}"), title, &format!("{head}{lines}"));
}

#[test]
fn an_unused_declaration_goes_with_its_docs_and_what_only_writes_it() {
    let constant = with(&[("/// Old.\nconst SPARE = 1;\n\napplication", "application")]);
    assert_fix(Unused, &constant, "Remove the constant `SPARE`", MODEL);
    let lock = with(&[("App {\n  lock m;\n", "App {\n"), ("  protocol m stack;\n  map Sense", "  map Sense")]);
    assert_fix(Unused, &lock, "Remove the lock `m` and 1 statement with it", MODEL);
    let variable = with(&[("frame;\n    var n: int = 0; // why\n    end { n = 1; n = 2; }", "frame;")]);
    let title = "Remove the variable `n` and 2 statements with it";
    assert_fix(Unused, &variable, title, &with(&[("frame;\n    // why\n    end { }", "frame;")]));
    assert_eq!(preferred(&lock.replace("  latency", "  assert always !locked(m);\n  latency"), Unused), None);
}

#[test]
fn every_lint_is_silenced_in_place() {
    for &code in Code::ALL.iter().filter(|code| code.is_lint() && !code.needs_check()) {
        let failing = Explanation::of(code).failing();
        let (fix, text) = offered(&failing, code).pop().unwrap();
        assert_eq!((fix.title, fix.preferred), (format!("Silence `{code}` here"), false));
        let count = |text: &str| compile_text(text).diagnostics.iter().filter(|it| it.code == code).count();
        assert_eq!((count(&text), compile_text(&text).has_errors()), (count(&failing) - 1, false), "{text}");
    }
    let (text, title) = ("application A {\n  lock m;\n}", "Silence `unused` here");
    let once = text.replace("lock", "// dseir: allow(uppaal-unsupported)\n  lock");
    assert_fix(UppaalUnsupported, text, "Silence `uppaal-unsupported` here", &once);
    assert_fix(Unused, &once, title, &once.replace(')', ", unused)"));
    assert_fix(
        Unused,
        "application A { /*\n*/lock m; }",
        title,
        "application A { /*\n*/ // dseir: allow(unused)\nlock m; }",
    );
}

#[test]
fn every_lint_of_the_check_is_silenced_in_place() {
    for &code in Code::ALL.iter().filter(|code| code.is_lint() && code.needs_check()) {
        let found = |model: &Model| crate::fixture::diagnosis(model).diagnostics.into_iter().find(|it| it.code == code);
        let failing = Explanation::of(code).failing();
        let model = crate::fixture::model(&failing);
        let silence = quick_fixes(&model, &found(&model).unwrap(), &Cache::default(), &()).pop().unwrap();
        assert_eq!(found(&crate::fixture::model(&Edit::apply(&silence.edits, &failing))), None);
    }
}

#[test]
fn a_global_moves_with_its_comments() {
    let used = ("CPU = cost", "CPU = 1ms");
    let global = with(&[("App {\n  /// Work.\n  var cost: int = 1ms; // guess\n\n", "App {\n"), used]);
    let constant = with(&[("/// Work.\nconst cost = 1ms; // guess\n\napplication", "application"), used]);
    assert_fix(UppaalGlobalVariable, &global, "Make `cost` a constant", &constant);
    let local = with(&[("Sense {\n    /// Work.\n    var cost: int = 1ms; // guess", "Sense {"), used]);
    assert_fix(UppaalGlobalVariable, &global, "Make `cost` a variable of `Sense`", &local);

    let chosen = global.replace("1ms; // guess", "1ms..2ms;");
    for shared in [chosen.replace("BUS = 2ms", "BUS = cost"), chosen.replace("to wire", "to wire priority cost")] {
        assert_eq!(preferred(&shared, UppaalGlobalVariable), None);
    }
}

#[test]
fn tests_on_ports_move_to_the_guard() {
    let task = |head: &str, members: &str| format!("application A {{\n  task T{head} {{\n    {members}\n  }}\n}}");
    assert_fix(
        UppaalPortCondition,
        &task("(x: int, y: int)", "port p binds [x, x + 1] when x > 0 || y > 0; port q binds y; when 6 / x > 1;"),
        "Move the tests on the ports of `T` into its guard",
        &task(
            "(y: int, p_token: int[2])",
            "port p binds p_token; port q binds y; \
             when p_token[1] == p_token[0] + 1 && (p_token[0] > 0 || y > 0) && 6 / p_token[0] > 1;",
        ),
    );
    assert_fix(
        UppaalPortExpression,
        &task("", "port p binds 3 init 3;"),
        "Move the tests on the ports of `T` into its guard",
        &task("(p_token: int)", "port p binds p_token init 3;\n    when p_token == 3;"),
    );
}

#[test]
fn a_delay_becomes_a_task_also_when_it_is_an_error() {
    let delayed = with(&[("= 1 delay 3ms;", "= 1;")]);
    let relay =
        "task Send_frame_delay(value: int) { port input binds value; load DELAY = 3ms; edge Send.frame = value; }";
    let lines =
        "scheduler Send_frame_delay { DELAY on Send_frame_delay; }\n  map Send_frame_delay to Send_frame_delay;";
    let relayed = with(&[
        (&format!("Send_frame_delay.input = 1;\n  }}\n  {relay}"), "Send.frame = 1;\n  }"),
        ("can: BUS;\n  resource Send_frame_delay: DELAY;", "can: BUS;"),
        (&format!("to wire;\n  {lines}"), "to wire;"),
    ]);
    let mut settings = Settings::default();
    settings.language.target = Target::Uppaal;
    let texts: Vec<_> = offered_under(&delayed, UppaalEdgeDelay, settings).into_iter().map(|(_, text)| text).collect();
    assert_eq!(texts, [relayed]);
    assert_fix(UppaalEdgeDelay, &delayed.replace("3ms", "0"), "Remove this delay of no time", MODEL);
}

#[test]
fn another_policy_is_offered_as_another_design() {
    let text = with(&[("os policy edf {", "os {")]);
    let title = "Use `deadline_monotonic`: another design, whose verdict may differ";
    assert_fix(UppaalDynamicPriority, &text, title, &text.replace("edf", "deadline_monotonic"));
    assert_eq!(preferred(&text, UppaalDynamicPriority), None);
}

#[test]
fn imports_are_looked_into_but_never_edited() {
    struct Library(String);
    impl Loader for Library {
        fn load(&mut self, _: &std::path::Path, import: &str) -> Result<Source, String> {
            Ok(Source::new(import, self.0.as_str()))
        }
    }
    let (library, mapping) = MODEL.split_at(MODEL.find("mapping").unwrap());
    let root = format!("import \"library.dseir\";\n{}", mapping.replace("  map Send to wire;\n", ""));
    let titles = |library: String| {
        let model = Model::new(Source::new("model.dseir", root.as_str()), &mut Library(library), Settings::default());
        let fixes = |diagnostic| quick_fixes(&model, &diagnostic, &Cache::default(), &());
        model.diagnostics().into_iter().flat_map(fixes).map(|fix| fix.title).collect::<Vec<_>>()
    };
    assert_eq!(titles(library.replace("edge Send", "edge Sned")), ["Map `Send` to `wire`"]);
}

#[test]
fn whatever_is_cut_out_the_fixes_apply_and_a_lost_line_is_restored() {
    let mut random = fastrand::Rng::with_seed(4);
    for text in small_models(u64::MAX).step_by(3) {
        let tokens = dseir_syntax::parse(&text).tokens;
        let first = random.usize(..tokens.len() - 3);
        let mut damaged = text.clone();
        damaged.replace_range(tokens[first].range.to(tokens[first + random.usize(..3)].range).bytes(), "");
        let model = compiled(&damaged, Settings::default());
        for diagnostic in model.diagnostics().iter().filter(|it| it.code != UppaalEdgeDelay).take(3) {
            for fix in quick_fixes(&model, diagnostic, &Cache::default(), &()) {
                let after = compile_text(&Edit::apply(&fix.edits, &damaged));
                let alike = |it: &Compiled| it.diagnostics.iter().filter(|it| it.message == diagnostic.message).count();
                assert!(alike(&after) < alike(model.compiled()), "{damaged}\n{fix:?}");
            }
        }

        let lines = text.lines().filter(|line| line.trim().starts_with("map ") && line.contains(" to "));
        let Some(line) = random.choice(lines.collect::<Vec<_>>()) else { continue };
        let unmapped = text.replacen(line, "", 1);
        if compile_text(&unmapped).diagnostics.iter().any(|it| it.code == UnmappedTask) {
            let mapped = compile_text(&preferred(&unmapped, UnmappedTask).unwrap());
            assert!(mapped.diagnostics.iter().all(|it| ![UnmappedTask, MissingRoute].contains(&it.code)), "{unmapped}");
        }
    }
}

#[test]
fn a_doubt_is_deleted_with_all_its_lines() {
    let settled = "application A {\n  /// Logs.\n  task T { period 5; }\n}";
    let text = settled.replace("///", "// dseir: doubt: Row 3\n  //   is hidden.\n  ///");
    assert_fix(ImportDoubt, &text, "Delete this doubt, which is settled", settled);
    assert_eq!(preferred(&text, ImportDoubt), None);
}

#[test]
fn a_lossy_latency_becomes_a_reaction_along_each_path() {
    let lossy = ("port frame capacity 1 overflow drop_oldest;", "port frame;");
    let title = "Measure `reaction Sense -> Send` instead";
    for limit in [" within 9ms;", ";"] {
        let limit = (limit, " within 9ms;");
        assert_fix(LossyLatency, &with(&[lossy, limit]), title, &with(&[lossy, limit, ("reaction", "latency")]));
    }

    let logical = ("map Sense to os let;", "map Sense to os;");
    let after = with(&[lossy, logical, ("reaction Sense ~>", "latency Sense ->")]);
    assert_fix(LossyLatency, &with(&[lossy, logical]), "Measure `reaction Sense ~> Send` instead", &after);

    let detour = (
        "edge Send.frame = 1; edge Pack.data;\n  }\n  task Pack { port data; edge Send.frame = 2;",
        "edge Send.frame = 1;",
    );
    let both = ("reaction Sense -> Pack -> Send within 9ms;\n  reaction Sense -> Send", "latency Sense -> Send");
    let title = "Measure a `reaction` along each of its 2 paths instead";
    assert_fix(LossyLatency, &with(&[lossy, detour]), title, &with(&[lossy, detour, both]));
}

#[test]
fn a_queued_deadline_comes_to_count_from_arrival() {
    let burst = ("edge Send.frame = 1 count 2;", "edge Send.frame = 1;");
    let before = with(&[burst, ("map Send deadline 4ms to wire;", "map Send to wire;")]);
    let queued =
        |model: &Model| crate::fixture::diagnosis(model).diagnostics.into_iter().find(|it| it.code == QueuedDeadline);
    let model = crate::fixture::model(&before);
    let fix = quick_fixes(&model, &queued(&model).unwrap(), &Cache::default(), &()).remove(0);
    let after = Edit::apply(&fix.edits, &before);
    assert_eq!(after, before.replace("deadline 4ms", "deadline 4ms from arrival"));
    assert!(fix.preferred && queued(&crate::fixture::model(&after)).is_none());
}
