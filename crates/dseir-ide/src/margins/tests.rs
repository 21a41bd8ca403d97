use super::*;
use crate::{diagnose, fixture};

fn lines(tasks: &str, maps: &str) -> Vec<String> {
    let model = fixture::model(&format!(
        "application A {{ {tasks} }} platform P {{ resource cpu: CPU; resource ram: MEM capacity 9 time 0; }}
         mapping M of A on P {{ scheduler os {{ CPU on cpu preemptive; MEM on ram; }} scheduler firm {{ CPU on cpu; }} {maps} }}"
    ));
    let (cache, system) = (Cache::default(), &model.compiled().mappings[0].system);
    let checked = diagnose(&[&model], &cache, |_| ()).remove(0).mappings.remove(0);
    let found = margins(&model, &checked, |_| true, Duration::from_secs(1), &cache, &());
    found.iter().map(|it| format!("{:?} {}: {}", it.knob, it.figure(system, checked.units), it.claim())).collect()
}

#[test]
fn two_periodic_tasks_have_the_margins_of_response_time_analysis() {
    let tasks = "task A { period 10; load CPU = 2; } task B { period 20; load CPU = 1..6; }";
    let expected = [
        "Load(TaskId(0)) +5 ticks: proved all the way; one step further fails",
        "Period(TaskId(0)) 3 ticks: proved at this value only; one step further fails",
        "Load(TaskId(1)) +10 ticks: proved all the way; one step further fails",
        "Period(TaskId(1)) 8 ticks: proved at this value only; one step further fails",
        "Slowdown(ResourceId(0)) +100%: proved all the way; one step further fails",
    ];
    assert_eq!(lines(tasks, "map A to os priority 1; map B to os;"), expected);
}

#[test]
fn a_store_and_a_port_get_their_least_capacity() {
    let tasks = "task A { period 20; edge B.input; edge B.input; edge B.input; }
        task B { port input capacity 8 overflow drop_oldest; load CPU = 2; load MEM = 3; }
        task C { period 20 offset 1; load CPU = 1; load MEM = 2; }";
    let found = lines(tasks, "map B to os; map C to os priority 1 deadline 1;");
    let capacities: Vec<_> = found.iter().filter(|line| line.contains("Capacity")).collect();
    assert_eq!(
        capacities,
        [
            "StoreCapacity(ResourceId(1)) 5: proved at this value only; one step further fails",
            "PortCapacity(TaskId(1), PortId(0)) 3: proved all the way; one step further fails"
        ]
    );
}

#[test]
fn a_load_grows_as_far_as_its_window_and_its_chain_allow() {
    let tasks = "task A { period 10; load CPU = 1; }";
    let maps = "scheduler slot windows 0..4 every 10 { CPU on cpu preemptive; } map A to slot;";
    for (property, figure) in [("", "+3 ticks"), ("age A ~> A;", "+3 ticks"), ("age A ~> A within 12;", "+1 tick")] {
        let expected = format!("Load(TaskId(0)) {figure}: proved all the way; one step further fails");
        assert_eq!(lines(tasks, &format!("{maps} {property}"))[0], expected);
    }
}

#[test]
fn no_figure_goes_where_the_model_would_be_invalid() {
    let tasks = "task A { period 10; load CPU = 1; } task B { once; edge C.rows count 2; } task C { port rows takes 3 capacity 8; }";
    let found = lines(tasks, "map A to os deadline 4 let;");
    for expected in [
        "Period(TaskId(0)) 4 ticks: proved at this value only; no further was tried",
        "PortCapacity(TaskId(2), PortId(0)) 3: proved all the way; no further was tried",
    ] {
        assert!(found.iter().any(|line| line == expected), "{found:?}");
    }
}

#[test]
fn no_interval_is_claimed_across_a_gap() {
    // If A takes 2 or 3 ticks, Long starts before Urgent arrives; from 4 on, Urgent goes first.
    let tasks =
        "task A { once; load CPU = 1; } task Long { once; load CPU = 3; } task Urgent { once offset 4; load CPU = 1; }";
    let maps =
        "map A to firm priority 3 deadline 4; map Long to firm priority 1; map Urgent to firm priority 2 deadline 1;";
    let maps = format!("{maps} assert whenever running(Long) eventually !running(Long) within 6;");
    assert_eq!(lines(tasks, &maps)[0], "Load(TaskId(0)) +3 ticks: proved at this value only; one step further fails");
}

#[test]
fn a_design_that_fails_has_none() {
    assert_eq!(lines("task A { period 2; load CPU = 3; }", "map A to os;"), [""; 0]);
}
