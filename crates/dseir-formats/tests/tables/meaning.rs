//! What each column becomes.

use dseir_formats::{TableOptions, Urgent};

use crate::{assert_has, import, model, options, plain};

#[test]
fn a_bare_table_says_all_that_it_assumes() {
    let imported = import("name,period,wcet,owner\nFast,10,2,Ann\nSlow,40,6,Bo\n", &TableOptions::default());
    assert_has(&model(&imported), &["tick 2ms;", "period 40ms;", "= 6ms;", "rate_monotonic", "on cpu preemptive"]);
    let said = ["in ms", "one processor", "rate-monotonic", "is preemptive", "is the period", "offset is 0", "WCET"];
    assert_has(&imported.assumptions.join("\n"), &said);
    assert_has(&imported.text, &said);
    assert_eq!(imported.left_out, ["The column `owner`."]);
}

#[test]
fn every_usual_column_is_carried_over() {
    let text = plain(
        "Task,Period (ms),WCET [us],BCET [us],Deadline,Offset_ms,Jitter (us),Prio,CPU,Preemptive,Comment\n\
         GPS.read,10,1500,500,8 ms,1,250,9,0,no,reads */ the port\n\
         if,20 Hz,2ms,,0.04s,0,,4,0,yes,\n",
    );
    assert_has(
        &text,
        &[
            "tick 125us;",
            "/// GPS.read: reads */ the port\n  task GPS_read {",
            "period 10ms offset 1ms jitter 250us;",
            "= 500us..1.5ms;",
            "period 50ms;",
            "cpu0_non_preemptive { COMPUTATION on cpu0; }",
            "map GPS_read to cpu0_non_preemptive priority 9 deadline 8ms;",
            "map if_ to cpu0_preemptive priority 4 deadline 40ms;",
        ],
    );
}

#[test]
fn the_urgent_end_comes_from_the_option_the_heading_or_the_periods() {
    let table = |heading: &str| format!("name,period,wcet,{heading}\nA,10,1,1\nB,20,1,2\n");
    assert_has(&plain(&table("priority")), &["priority -1;", "priority -2;"]);
    assert_has(&plain(&table("Priority (1 = lowest)")), &["priority 1;", "priority 2;"]);
    let high = options(|it| it.urgent = Some(Urgent::High));
    assert_has(&model(&import(&table("priority"), &high)), &["priority 1;", "priority 2;"]);
}

#[test]
fn predecessors_become_edges_and_latencies() {
    let text = plain(
        "name,period,wcet,after,end-to-end deadline\nRead,10,1,,\nLeft,10,1,read,\nRight,,1,Read,\n\
         Act,,1,Left + Right,25\nLog,50,1,,\n",
    );
    assert_has(
        &text,
        &["edge Left.after_Read;", "port after_Left;\n    port after_Right;", "Read -> Act within 25ms;"],
    );
    assert_has(&text, &["Read to cpu_preemptive priority 2 deadline 25ms;", "Log to cpu_preemptive priority 1;"]);
    assert_eq!(text.matches("period").count(), 2);
}

#[test]
fn arrivals_may_be_sporadic_or_bounded() {
    let text = plain(
        "name,type,period,min interarrival,max interarrival,wcet\nA,sporadic,5,,,1\nB,,,7,,1\nC,,,8,9,1\nD,periodic,6,,,1\n",
    );
    assert_has(&text, &["sporadic 5ms;", "sporadic 7ms;", "period 8ms..9ms;", "period 6ms;"]);
}

#[test]
fn locks_are_taken_in_one_order() {
    let text = plain("name,period,wcet,mutex\nA,10,1,bus+log\nB,20,1,Log;bus\n");
    assert_eq!(text.matches("lock bus { lock log { run 1ms; } }").count(), 2, "{text}");
}

#[test]
fn what_no_tick_divides_is_rounded_to_more_load() {
    let table = "name,rate,wcet_cycles,deadline_ms\nA,3,100,0.30000000000000004\n";
    let imported = import(table, &options(|it| it.clock = "300MHz".parse().ok()));
    assert_has(&model(&imported), &["period 333.333ms;", "= 334ns;", "deadline 300us;"]);
    assert_eq!(imported.assumptions.iter().filter(|it| it.contains("rounded")).count(), 2);
}

#[test]
fn options_fill_what_the_table_leaves_open() {
    let options = options(|it| {
        it.columns = vec![("period".into(), "every".into()), ("wcet".into(), "Takes".into())];
        it.ignore = vec!["blocking".into()];
        (it.unit, it.bcet_percent, it.any_phase, it.non_preemptive) = ("us".parse().ok(), Some(50), true, true);
    });
    let imported = import("job,Every,takes,blocking\nA,100,20,5\n", &options);
    assert_has(&model(&imported), &["task A", "period 100us offset 0..90us;", "= 10us..20us;", "on cpu; }"]);
    assert_eq!(imported.left_out, ["The column `blocking`."]);
}

#[test]
fn units_totals_and_notes_are_no_tasks() {
    let imported = import(
        "name,period,wcet\n,ms,us\nA,10,500\nDrivers\nname,period,wcet\nsum,20,1000\nTotal,,1500\n",
        &options(|_| ()),
    );
    let text = model(&imported);
    assert_has(&text, &["= 500us;", "task sum"]);
    assert_eq!(text.matches("  task ").count(), 2);
    assert_eq!(imported.left_out, ["Row 7, which is no task: `Total 1500`."]);
    assert_has(&imported.doubts.join("\n"), &["Row 4 is not read: `Drivers`"]);
}

#[test]
fn any_name_is_safe() {
    let names =
        ["task", "to", "map", "min", "ms", "cpu", "Tasks", "COMPUTATION", "a b", "a_b", "_", "true", "9", "日本", "?"];
    let mut table = "name,period,wcet,after,e2e deadline\nperiod,10,1,,\n".to_owned();
    table.extend(names.map(|name| format!("{name},,1,period,99\n")));
    assert_has(&plain(&table), &["/// a b\n  task a_b_2 {"]);
}

#[test]
fn the_plainer_of_two_headings_wins() {
    assert_has(&plain("Task ID,Task name,P,T,C\n1,Read,7,10,1\n"), &["task Read", "period 10ms;", "priority 7;"]);
}

#[test]
fn instances_are_tasks_of_their_own() {
    let text = plain("Task,Period,WCET,Instances\nWheel,10,2,4\nLog,20,1,1\n");
    assert_has(&text, &["task Wheel_1 {", "task Wheel_4 {", "task Log {"]);
    assert_eq!(text.matches("= 2ms;").count(), 4);
}

#[test]
fn the_policy_sets_the_order() {
    let under = |policy: &str, table| model(&import(table, &options(|it| it.policy = policy.parse().ok())));
    let edf = under("edf", "name,period,wcet,priority,policy\nA,10,1,1,EDF\nB,10,1,2,EDF\n");
    assert!(edf.contains("policy edf {") && !edf.contains("priority"), "{edf}");
    assert_has(&under("dm", "name,period,wcet\nA,10,1\n"), &["policy deadline_monotonic {"]);
    let chain = under("deadline_monotonic", "name,period,wcet,deadline,after\nA,10,1,8,\nB,,1,3,A\n");
    assert_has(&chain, &["A to cpu_preemptive priority 1", "B to cpu_preemptive priority 2"]);
}
