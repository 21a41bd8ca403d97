//! What cannot be imported is refused at its cell.

use dseir_formats::{TableOptions, import_table};

use crate::assert_has;

fn refusal(table: &str) -> String {
    import_table("t.csv", table, &TableOptions::default()).expect_err(table).to_string()
}

#[test]
fn each_flaw_names_its_place_and_cause() {
    for (table, place, cause) in [
        ("", "t.csv: ", "found no header"),
        ("name,period,wcet\n", ":1:", "no task"),
        ("name,period\nA,10\n", ":1:", "--column wcet="),
        ("name,period,wcet\nA,\"1,000\",1\n", ":B2:", "`1,000` under `period` is ambiguous"),
        ("name;period;wcet\r\n\r\n\r\nA;1.000;1\r\n", ":B4:", "ambiguous"),
        ("name,period,wcet\nA,1,000,1\n", ":D2:", "4 cells and the header 3"),
        ("name,period,wcet,jitter\nA,1,5,1,\nB,9,1,\n", ":E2:", "5 cells"),
        ("name,period,wcet,note\nA,10,1,\"open\nB,20,1,\n", ":2:", "never closed"),
        ("name,period,wcet\nA,10,1\nB;20;1\n", ":C3:", "no execution time"),
        ("name,period,wcet\nA,10,\n", ":C2:", "no execution time"),
        ("name,period,wcet\nA,,1\n", ":B2:", "neither a period nor a predecessor"),
        ("name,period,wcet\nA,0,1\n", ":B2:", "more than 0"),
        ("name,period,wcet\nA,-5,1\n", ":B2:", "negative"),
        ("name,period,wcet\nA,TBD,1\n", ":B2:", "not a number"),
        ("name,period,wcet\nA,10,5 kg\n", ":C2:", "unknown unit"),
        ("name,period,wcet\nA,5%,1\n", ":B2:", "is a percentage"),
        ("name,period,wcet\nA,1:30,1\n", ":B2:", "not a number"),
        ("name,period,wcet,unit\nA,10,1,ms\nB,10,1,ticks\n", ":B3:", "unknown unit, `ticks`"),
        ("name,period,wcet,Lock usage\nA,10,1,a\n", ":D1:", "--column lock="),
        ("name,period,period unit,wcet\nA,10,h,1 s\n", ":B2:", "unknown unit, `h`"),
        ("name,period,wcet,Dealine\nA,10,1,5\n", ":D1:", "--column deadline="),
        ("name,period,wcet,Required response\nA,10,1,5\n", ":D1:", "--column deadline="),
        ("name,period_ms,wcet_ms,ISR time (us)\nA,10,1,5\n", ":D1:", "holds times"),
        ("name,period,wcet,lock,lock 2\nA,10,1,a,b\n", ":E1:", "--column lock="),
        ("name,period,wcet,lock\nA,10,1,a 2ms\n", ":D2:", "names of locks"),
        ("name,period,wcet,lock\nA,10,1,#REF!\n", ":D2:", "names of locks"),
        ("name,period,wcet,policy\nA,10,1,EDF\n", ":D2:", "--policy"),
        ("name,period,wcet,instances\nA,10,1,0\n", ":D2:", "at least 1"),
        ("name,period,wcet,instances\nA,10,1,2001\n", ":D2:", "at most 2000"),
        ("name,period,wcet,cpu\nA,10,6,0.6\n", ":D2:", "not one processor"),
        ("name,period,wcet,cpu\nA,10,6,0-3\n", ":D2:", "not one processor"),
        ("name,period,wcet,cpu\nA,10,6,core0 core1\n", ":D2:", "not one processor"),
        ("name,period,wcet,cpu\nA,10,6,60\nB,20,11,55\n", ":D2:", "share of a processor"),
        ("name,period,wcet\nA,1e30,1\n", ":B2:", "out of range"),
        ("name,period_ms,wcet\nA,10,1\n", ":C2:", "--unit"),
        ("name,period_ms,wcet_cycles\nA,10,1\n", ":C2:", "--clock"),
        ("name,period_ms,rate,wcet_ms\nA,10,50,1\n", ":C2:", "contradicts the period"),
        ("name,period,wcet,bcet\nA,10,1,2\n", ":D2:", "more than the WCET"),
        ("name,period,wcet\nA,10,1\nA,20,1\n", ":A3:", "also the name in row 2"),
        ("name,period_ms,period_us,wcet\nA,1,1,1\n", ":C1:", "could be the period"),
        ("name,period,wcet,hard deadline\nA,10,1,5\n", ":D1:", "--column deadline="),
        ("name,period,wcet,blocking\nA,10,1,0\nB,10,1,0.5\n", ":D3:", "changes the timing"),
        ("name,period,wcet,preemption\nA,10,1,cooperative\n", ":D2:", "where the task yields"),
        ("name,period,wcet,cpu\nA,10,1,x\nB,10,1,\n", ":D3:", "no processor"),
        ("name,period,wcet,priority\nA,10,1,1\nB,10,1,\n", ":D3:", "no priority"),
        ("name,period,wcet,priority\nA,10,1,1\nB,10,1,2\n", ":D2:", "--urgent"),
        ("name,period,wcet,priority\nA,10,1,1\nB,30,1,2\nC,20,1,3\n", ":D2:", "--urgent"),
        ("name,period,wcet,priority,deadline\nA,10,1,1,10\nB,20,1,2,5\n", ":D2:", "--urgent"),
        ("name,period,wcet,after\nA,10,1,Z\n", ":D2:", "not in the table"),
        ("name,period,wcet,after\nA,,1,B\nB,,1,B\n", ":D3:", "cycle"),
        ("name,period,wcet,after\nA,10,1,\nB,20,1,A\n", ":D3:", "every 20ms"),
        ("name,period,wcet,after\nA,10,1,\nB,20,1,\nC,,1,A B\n", ":D4:", "different periods"),
        ("name,period,wcet,after,offset\nA,10,1,,\nB,,1,A,3\n", ":E3:", "predecessor releases"),
    ] {
        assert_has(&refusal(table), &[place, cause]);
    }
}

#[test]
fn flaws_are_listed_together_up_to_a_limit() {
    let table = |count: usize, wcet: &str| -> String {
        ["name,period,wcet\n".to_owned()].into_iter().chain((0..count).map(|it| format!("t{it},10,{wcet}\n"))).collect()
    };
    let many = refusal(&table(60, "?"));
    assert_eq!((many.lines().count(), many.lines().last()), (51, Some("t.csv: and 10 more")));
    assert_has(&refusal(&table(2001, "1")), &["more than 2000 tasks"]);
    assert_has(&refusal(&table(10_001, "1")), &["more than 10000 rows"]);
}
