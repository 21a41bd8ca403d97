//! Near misses get their cure, and harmless variations just work.

use dseir_model::Code::{DuplicateClause, Syntax};
use dseir_syntax::Keyword;

use crate::fixture::{accepted, application, check, check_cure, check_words, design, mapping, scheduled, task};

#[test]
fn misspelt_durations() {
    check_cure(Syntax, &task("load CPU = «5 ms»;"), "5ms");
    check_cure(Syntax, &task("load CPU = «2.0 s»;"), "2.0s");
    check_cure(Syntax, &task("load CPU = «1,5s»;"), "1.5s");
    check_cure(Syntax, &task("load CPU = «5MS»;"), "5ms");
    check_cure(Syntax, &task("load CPU = «5sec»;"), "5s");
    check_cure(Syntax, &task("load CPU = «5000\u{3bc}s»;"), "5000us");
    check_cure(Syntax, &task("load CPU = «1_000»;"), "1000");
    check(Syntax, &task("load CPU = «5h»;"));
    check(Syntax, &task("load CPU = «1.5»;"));
    check(Syntax, "tick «1»; const A = 5ms;");
}

#[test]
fn a_comma_between_two_values_is_no_fraction() {
    accepted(&application("task A { port p init 1,5ms; load CPU = min(1,5ms) + 5000µs; }"));
}

#[test]
fn misspelt_keywords() {
    check_cure(Syntax, &application("«Task» A { once; }"), "task");
    check_cure(Syntax, &application("task A { «perod» 10; }"), "period");
    check_cure(Syntax, &task("load CPU { «rnu» 1; }"), "run");
    check_cure(Syntax, &scheduled("task A { once; }", "map A «dedline» 5;"), "deadline");
    check_cure(Syntax, &scheduled("", "scheduler s policy «EDF» {}"), "edf");
}

#[test]
fn pasted_signs() {
    check_cure(Syntax, "const A = 5 «\u{2212}» 1;", "-");
    check_cure(Syntax, "const A = 5 «≤» 1;", "<=");
    check_cure(Syntax, "const A = 5«；»", ";");
    check_cure(Syntax, "«#» a remark\nconst A = 5;", "//");
    check(Syntax, "const A = 5 «@» 1;");
    check(Syntax, "const A = 5; «/*» const B = ;");
}

#[test]
fn curly_quotes() {
    let error = dseir_syntax::parse("import “a.dseir”;").errors.remove(0);
    assert_eq!(error.cure.unwrap().1, "\"a.dseir\"");
    check(Syntax, "import «\"»a.dseir;\nconst A = 1;");
}

#[test]
fn operators_of_other_languages() {
    check_cure(Syntax, &task("when 1 «=» 1;"), "==");
    check_cure(Syntax, &task("when true «and» true;"), "&&");
    check_cure(Syntax, &task("when true «|» true;"), "||");
    check_cure(Syntax, &task("load CPU «==» 1;"), "=");
}

#[test]
fn missing_and_extra_punctuation() {
    check_cure(Syntax, &task("load CPU = «1»\nload MEM = 2;"), ";");
    check_cure(Syntax, &application("task A { period «10» }"), ";");
    check_cure(Syntax, &application("task «A» period 10; }\ntask B { once; }"), " {");
    check_cure(Syntax, &application("task A { period 10«;»\ntask B { once; }"), " }");
    check_cure(Syntax, "application App { task A { once; «}»", " }");
    check_cure(Syntax, &application("task A { once; } «}»\ntask B { once; }"), "");
    check_cure(Syntax, &application("task A { once; }«;»"), "");
    check_cure(Syntax, &application("task A { period 5 «}» offset 1; }"), "");
    check_cure(Syntax, &task("load CPU { if true { } «else» run 1; } }"), " {");
}

#[test]
fn hints_say_what_the_grammar_wants() {
    let hint = |fixture: &str| check(Syntax, fixture).remove(0).hint.unwrap();
    assert!(hint("const A = 1 < 2 «<» 3;").contains("do not chain"));
    assert!(hint(&task("load CPU = 1..2«..»3;")).contains("two ends"));
    assert!(hint("const A = 1 + «if» true then 1 else 2;").contains("parentheses"));
    assert!(hint("const «dist» = 1;").contains("reserved"));
    assert!(hint(&application("«const A = 1;»")).contains("top level"));
    assert!(hint(&task("«run 1;»")).contains("steps"));
    assert_eq!(check(Syntax, "const A = (1«;»")[0].message, "expected `)`, found `;`");
    assert_eq!(check(Syntax, "const A = «;»")[0].message, "expected an expression, found `;`");
}

#[test]
fn clauses_come_in_any_order_but_once() {
    let port = |clauses: &str| mapping(&scheduled(&format!("task A(n: int) {{ port p {clauses}; }}"), "")).system;
    assert_eq!(port("binds n unordered capacity 2"), port("capacity 2 unordered binds n"));
    check_cure(DuplicateClause, &application("task A { port p fifo «unordered»; }"), "");
    check(DuplicateClause, &application("task A { period 5 offset 1 «offset 2»; }"));
}

#[test]
fn keywords_are_names_where_they_mean_nothing() {
    accepted(&application(
        "var time: int = 0; var run: int[1] = [0]; lock lock;
         task task(when: int) { port start binds when when when > 0 init 1; event wait;
           load load { time = 1; run[0] = 2; run time; run run[0]; wait wait; lock lock { send task.start = when; } } }",
    ));
}

/// `NAME` stands for each kind of name that can share it, and the three after it for values, which cannot.
const EVERY_KIND_OF_NAME: &str = "const CONSTANT = 2;
    application NAME {
      var GLOBAL: int = 0; lock NAME;
      task NAME { period CONSTANT; var LOCAL: int = CONSTANT; event NAME; edge Sink.NAME = LOCAL count CONSTANT;
        load NAME { clear NAME; wait NAME { LOCAL = 1; } or NAME { lock NAME { run GLOBAL; } } LOCAL = 2; GLOBAL = 3; } }
      task Sink(PARAMETER: int) { port NAME binds PARAMETER init CONSTANT count CONSTANT; port p takes CONSTANT; }
    }
    platform NAME { resource RESOURCE: NAME; clock CLOCK phase CONSTANT; }
    mapping NAME of NAME on NAME {
      scheduler NAME clock CLOCK slice CONSTANT windows 0..CONSTANT every CONSTANT { NAME on RESOURCE preemptive; }
      map NAME to NAME deadline CONSTANT let; map Sink priority PARAMETER from arrival;
      age NAME ~> NAME within CONSTANT; reaction Sink ~> NAME; latency NAME -> Sink;
      throughput CONSTANT of NAME within CONSTANT; assert always used(RESOURCE) > GLOBAL;
    }";

#[test]
fn each_word_that_is_not_reserved_is_a_name_of_every_kind() {
    let meaning = mapping(EVERY_KIND_OF_NAME).system;
    for word in Keyword::ALL.iter().filter(|it| !it.is_reserved()).map(|it| it.text()).chain(["used"]) {
        for kinds in [&["NAME", "CONSTANT", "RESOURCE"][..], &["GLOBAL", "CLOCK"], &["LOCAL", "PARAMETER"]] {
            let text = kinds.iter().fold(EVERY_KIND_OF_NAME.to_owned(), |text, kind| text.replace(kind, word));
            assert_eq!(mapping(&text).system, meaning, "{text}");
        }
    }
}

#[test]
fn slips_in_chains_and_map_lines() {
    let with = |line: &str| design("task A { port p; }", line);
    for arrow in ["~ >", "~->", "~~>", "～＞", "⇝"] {
        check_cure(Syntax, &with(&format!("age A «{arrow}» A;")), "~>");
    }
    check_cure(Syntax, &with("map A «from» deadline 5;"), " arrival");
    check_cure(Syntax, &with("map A from «arival»;"), "arrival");
    check_cure(Syntax, &with("«troughput» 1 of A;"), "throughput");
    check_cure(Syntax, &task("event e; load CPU { «claer» e; }"), "clear");
    for (line, words) in [
        ("map A from «release»;", "write `from arrival`"),
        ("map A «from»\n age A ~> A;", "expected `arrival` after this"),
        ("age A«;»", "expected `->` or `~>`"),
        ("age A «~» A;", "has no meaning"),
        ("reaction A «~>»\n map A;", "expected a name after this"),
        ("latency A «~>» A within 5;", "`age` and `reaction`"),
        ("throughput 5 «within» 9;", "`throughput 10 of Print within 1s;`"),
        ("scheduler s windows 0..4 «{» CPU on cpu; } map A to s;", "how often the windows repeat"),
        ("scheduler s { windows «0»..4 every 10; }", "`scheduler os slice 1ms windows"),
        ("«clock c;»", "it belongs in a platform"),
    ] {
        check_words(Syntax, &with(line), &[words]);
    }
}

#[test]
fn a_broken_wait_gives_one_error() {
    for (steps, words) in [
        ("run 1; «or» b { run 2; } or a { }", "does not follow a block of a `wait`"),
        ("wait a; «or» b { run 2; }", "does not follow a block of a `wait`"),
        ("wait a { run 1; «or» b { run 2; }", "does not follow a block of a `wait`"),
        ("wait a { } «or» { run 2; } or b { }", "takes an event and a block"),
        ("wait a { } «or» b;", "takes an event and a block"),
        ("wait a { } «or» b run 2; } or a { }", "takes an event and a block"),
        ("wait a { } «or»\n run 2;", "takes an event and a block"),
        ("wait a { } «or» b\n", "takes an event and a block"),
        ("wait a «or» b;", "`wait a { … } or b { … }`"),
        ("wait «{» } or b { } or a { }", "or a name, found `{`"),
        ("wait «a» run 1; } or b { }", "a `{` is missing"),
    ] {
        check_words(Syntax, &task(&format!("event a; event b; load CPU {{ {steps} }}")), &[words]);
    }
}

#[test]
fn text_as_editors_save_it() {
    let plain = scheduled("task Größe { period 10; // remark\n load CPU = 1; }", "map Größe to os;");
    let variants = [
        format!("\u{feff}{plain}"),
        plain.replace('\n', "\r\n"),
        plain.replace('\n', "\r"),
        plain.replace(' ', "\u{a0}"),
        plain.replace(' ', "\t"),
        plain.replace("Größe", "任务"),
        plain.replace("Größe", "Écran"),
    ];
    for text in variants {
        assert_eq!(mapping(&text).system, mapping(&plain).system, "{text}");
    }
}

#[test]
fn documentation_belongs_to_the_next_declaration() {
    let text = "/// First.\n// Aside.\n///  Second.\nconst A = 1;\n//// A rule.\nconst B = 2;";
    let tree = dseir_syntax::parse(text);
    let docs: Vec<_> = tree.root.nodes.iter().map(|node| tree.doc(text, node.range.start)).collect();
    assert_eq!(docs, [Some("First.\n Second.".to_owned()), None]);
}
