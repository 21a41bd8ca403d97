//! What is not read is known to be harmless, or is a doubt in the model.

use dseir_formats::TableOptions;
use dseir_model::{Code, compile_text};

use crate::{assert_has, import, model, options, plain};

fn doubts(table: &str) -> Vec<String> {
    let imported = import(table, &TableOptions::default());
    let shown = compile_text(&imported.text).diagnostics.into_iter().filter(|it| it.code == Code::ImportDoubt);
    let messages: Vec<_> = shown.map(|it| it.message).collect();
    assert_eq!(messages.len(), imported.doubts.len(), "{}", imported.text);
    assert!(messages.iter().zip(&imported.doubts).all(|(shown, listed)| listed.ends_with(shown)), "{messages:?}");
    imported.doubts
}

#[test]
fn each_thing_that_could_matter_is_one_doubt() {
    for (table, doubt) in [
        ("name,period,wcet,factor\nA,10,1,3\n", "`factor`, with values such as `3`"),
        ("name,period,wcet,runs on\nA,10,1,left\n", "`runs on`"),
        ("name,period,wcet,\nA,10,1,7\n", "The column D"),
        ("k,period,wcet\n4,10,1\n9,20,1\n", "`k`"),
        ("name,period,wcet,response time\nA,10,1,4\n", "`response time`"),
        ("name,period,wcet,old period\nA,10,1,5\n", "`old period`"),
        ("name,period,wcet,comment\nA,10,1,must not be preempted\n", "A: The comment"),
        ("Context switch: 20 us\nname,period_ms,wcet_ms\nA,10,1\n", "Row 1 is not read"),
        ("name,period,wcet\nA,10,1\nB\n", "Row 3 is not read"),
        ("name,period,wcet\nA,10,1\n# scheduled by EDF\n", "Row 3 is not read"),
        ("name,period,wcet,Number\nA,10,1,8\n", "`Number`"),
        ("name,period,wcet,Cache miss penalty\nA,10,1,8\n", "`Cache miss penalty`"),
        ("name,period,wcet,utilization\nA,500,1,200%\n", "utilization in D2 does not fit"),
        ("name,period (ticks),wcet\nA,500,1\n", "a unit is named elsewhere"),
        ("name,period,wcet\nA,10,1\nMax,,30\nB,10,1\n", "without its period"),
        ("name,period,wcet\nA,10,0\n", "A: The execution time is 0"),
        ("name,period,wcet\nA,10,1\nB,20,2\nAverage,15,1.5\n", "Row 4 is left out as a summary"),
        ("name,period,wcet\nA,10,1\nB,20,2\nTotal,5,4\n", "Total: Row 4 may be a summary"),
        ("name,period,wcet,owner\nA,10,1,Ann (µs)\n", "a unit is named elsewhere"),
        ("name,period,wcet,offset,preemptive\nA,10,1,0,no\nB,20,1,0,no\n", "--bcet 0"),
        ("name,period,bcet,wcet,mutex\nA,10,0,1,m\nB,20,0,1,m\n", "--any-phase"),
        ("name,period,wcet,deadline\nA,10,2,2\nB,10,2,10\n", "`A`, `B` have equal priority"),
    ] {
        let found = doubts(table);
        assert!(found.len() == 1 && found[0].contains(doubt), "{table}{found:?}");
    }
}

#[test]
fn what_has_no_bearing_is_no_doubt() {
    for table in [
        "Tasks of the pump\nNo.,Name,Period,WCET,Owner,Stack size (bytes),Comment\n1,A,10,1,Ann,512,reads the valve\n",
        "name,period,wcet,deadline,Utilization,CPU,Response time,Slack,Blocking\nA,10,1,9,0.1,10%,1,8,0\n",
        "name,period,wcet\nA,10,1\nB,10,2\nMax,,2\nTotal CPU load,,3\n",
        "Periods and deadlines in ms, WCET in us\nname,period,wcet\nA,10,1\n",
    ] {
        assert_eq!(doubts(table), [""; 0], "{table}");
    }
    let covered = options(|it| (it.bcet_percent, it.any_phase) = (Some(0), true));
    assert_eq!(import("name,period,wcet,mutex\nA,10,1,m\nB,20,1,m\n", &covered).doubts, [""; 0]);
}

#[test]
fn a_doubt_stands_above_its_task() {
    assert_has(
        &plain("name,period,wcet\nA,10,1\nB,10,0\n"),
        &["}\n\n  // dseir: doubt: The execution time is 0", "yet.\n  task B {"],
    );
}

#[test]
fn no_text_of_the_source_becomes_code_or_an_instruction() {
    for text in
        ["x\nlock y;", "x\rlock y;", "x\u{2028}lock y;", "*/ lock y; /*", "dseir: allow(nonsense)", "dseir: doubt: no"]
    {
        let long = format!("{} {text}", "x".repeat(99));
        let imported = import(&format!("name,period,wcet,description\n\"{long}\",10,1,\"{text}\"\n"), &options(|_| ()));
        model(&imported);
        let compiled = compile_text(&imported.text);
        assert!(
            compiled.mappings[0].locks.is_empty() && !imported.text.contains("// dseir: allow"),
            "{}",
            imported.text
        );
        assert_eq!(
            compiled.diagnostics.iter().filter(|it| it.code == Code::ImportDoubt).count(),
            imported.doubts.len()
        );
    }
}
