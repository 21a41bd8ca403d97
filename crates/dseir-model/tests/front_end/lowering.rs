//! What a system and its side table hold.

use dseir_model::system::*;
use dseir_model::{Access, FileId, SymbolKind};

use crate::fixture::{accepted, design, mapping, scheduled};

fn value_of(expr: &str) -> Vec<i64> {
    let compiled = accepted(&format!("tick 250us; const A = {expr};"));
    compiled.symbols.iter().next().unwrap().1.value.clone()
}

#[test]
fn operators_bind_and_group_as_the_language_says() {
    for (expr, value) in [
        ("1 + 2 * 3", 7),
        ("10 - 3 - 2", 5),
        ("100 / 10 / 5", 2),
        ("-7 / 2 * 10 + -7 % 2", -31),
        ("-[1, 2][1]", -2),
        ("true || false && false", 1),
        ("!true == false && 1 + 1 <= 2", 1),
        ("if false then 1 else if true then 2 else 3 + 4", 2),
        ("[1, 2] == [1, 2] && [1, 2] != [1, 3]", 1),
        ("min(3, max(1, abs(-2)))", 2),
        ("1.5ms + 1s", 4006),
    ] {
        assert_eq!(value_of(expr), [value], "{expr}");
    }
    assert_eq!(value_of("[1ms, 2 * 3]"), [4, 6]);
}

#[test]
fn the_spelling_of_a_constant_does_not_show() {
    let system = |load: &str, table: &str| {
        let task = format!("task A(n: int) {{ port p binds n; load CPU = {load}..n + {table}[n]; }}");
        mapping(&(scheduled(&task, "map A to os;") + "const FIVE = 5; const TABLE = [1, FIVE];")).system
    };
    for (load, table) in [("FIVE", "TABLE"), ("(2 + 3)", "[2 - 1, 5]"), ("TABLE[1]", "(TABLE)"), ("5ms", "[1, 5]")] {
        assert_eq!(system(load, table), system("5", "[1, 5]"), "{load}");
    }
    assert_ne!(system("6", "TABLE"), system("5", "TABLE"));
}

#[test]
fn an_edit_to_one_task_leaves_the_others_equal() {
    let second = |load: &str| {
        let tasks =
            format!("var g: int = 0; task A {{ once; load CPU = {load}; }} task B {{ once; load CPU = g + 1; }}");
        mapping(&scheduled(&tasks, "map A to os; map B to os;")).system.tasks.remove(1)
    };
    assert_eq!(second("1"), second("g * g + g"));
}

#[test]
fn timers_imply_deadlines_and_policies_imply_priorities() {
    let tasks = "task A { period 9..11; } task B { sporadic 7; } task C { once; } task D { port p; sporadic 5; }";
    let lines = "scheduler rm policy rate_monotonic {} scheduler dm policy deadline_monotonic {}
        map A to rm; map B to dm deadline 4;";
    let tasks = mapping(&design(tasks, lines)).system.tasks;
    let ranks: Vec<_> =
        tasks.iter().map(|it| (it.priority.constant(), it.deadline.as_ref().and_then(Expr::constant))).collect();
    assert_eq!(ranks, [(Some(-9), Some(9)), (Some(-4), Some(4)), (Some(0), None), (Some(0), None)]);
    assert_eq!((&tasks[3].timer, tasks[3].separation), (&None, Some(5)));
}

#[test]
fn the_first_mention_of_a_parameter_binds_it() {
    let task = "task A(x: int, y: int) { port a binds [y, y, x]; port b binds x; port c; port d; edge A.c = true; }";
    let ports = mapping(&design(task, "")).system.tasks.remove(0).ports;
    assert!(matches!(ports[0].pattern[..], [Pattern::Bind(ParamId(1)), Pattern::Equal(_), Pattern::Bind(ParamId(0))]));
    assert!(matches!(ports[1].pattern[..], [Pattern::Equal(_)]));
    assert_eq!(
        ports.iter().map(|port| port.ty).collect::<Vec<_>>(),
        [Type::Array(3), Type::Int, Type::Bool, Type::Int]
    );
}

#[test]
fn routes_and_ceilings_are_merged_in() {
    let tasks = "lock a; lock b; lock c;
        task A { port p; load CPU { lock a { lock b { lock c { } } } } load MEM = 2; edge A.p handover MEM = 1; }";
    let lines = "scheduler s { MEM on ram amount 3; CPU on dsp preemptive; } map A to s priority -4;
        protocol a stack; protocol b immediate priority 9; protocol c inherit;";
    let system = mapping(&design(tasks, lines)).system;
    let routes: Vec<_> =
        system.tasks[0].loads.iter().map(|load| (load.resource.0, load.preemptive, load.amount)).collect();
    assert_eq!(routes, [(1, true, None), (3, false, Some(3))]);
    assert_eq!(system.tasks[0].edges[0].handovers[0].store, ResourceId(3));
    let locks: Vec<_> = system.locks.iter().map(|lock| (lock.protocol, lock.ceiling)).collect();
    assert_eq!(locks, [(Protocol::Stack, -4), (Protocol::Immediate, 9), (Protocol::Inherit, 0)]);
}

#[test]
fn else_if_nests() {
    let task = "var g: int = 0; task A { once; load CPU { if g == 0 { } else if g == 1 { run 1; } else { sleep 1; } run 2; } }";
    let task = mapping(&scheduled(task, "map A to os;")).system.tasks.remove(0);
    let [Step::If(_, _, otherwise), Step::Run(_)] = task.steps() else { panic!("{task:?}") };
    let [Step::If(_, then, otherwise)] = &otherwise[..] else { panic!("{task:?}") };
    assert!(matches!((&then[..], &otherwise[..]), ([Step::Run(_)], [Step::Sleep(_)])));
}

#[test]
fn the_side_table_leads_back_to_the_text() {
    let tasks = "task A { period 9ms jitter 1; edge B.p; } task B(n: int) { port p binds n; load CPU = 1 + 6 / n; }";
    let compiled = accepted(&scheduled(tasks, "map B to os deadline (n + 2) priority 3; latency A -> B within 8ms;"));
    let mapping = &compiled.mappings[0];
    let [a, b] = &mapping.tasks[..] else { panic!() };
    assert_eq!(compiled.text(a.span), "task A { period 9ms jitter 1; edge B.p; }");
    assert_eq!(compiled.text(a.deadline_span()), "period 9ms");
    assert_eq!(compiled.text(b.map.unwrap()), "map B to os deadline (n + 2) priority 3;");
    assert_eq!(compiled.text(b.deadline_span()), "deadline (n + 2)");
    assert_eq!(compiled.text(b.deadline.unwrap().value), "(n + 2)");
    assert_eq!(compiled.text(b.priority.unwrap().value), "3");
    assert_eq!(compiled.text(mapping.properties[0].span), "latency A -> B within 8ms;");
    assert_eq!(compiled.text(mapping.properties[0].within.unwrap().value), "8ms");
    let Work::Plain(load) = &mapping.system.tasks[1].loads[0].work else { panic!() };
    let mut parts = Vec::new();
    load.walk(&mut |part| parts.push(compiled.text(b.sites.get(part.site).unwrap())));
    assert_eq!(parts, ["1 + 6 / n", "1", "6 / n", "6", "n"]);
}

#[test]
fn references_are_kept_even_in_a_broken_model() {
    let text = "application App { var g: int = 0; task A { once; load CPU = ; end { g = g + 1; } } }";
    let symbols = dseir_model::compile_text(text).symbols;
    let global = symbols.at(FileId::ROOT, text.find(" + 1").unwrap() as u32).unwrap().symbol;
    assert_eq!((symbols.get(global).kind, symbols.get(global).ty), (SymbolKind::Global, Some(Type::Int)));
    let accesses: Vec<_> = symbols.references().iter().filter(|it| it.symbol == global).map(|it| it.access).collect();
    assert_eq!(accesses, [Access::Declare, Access::Write, Access::Use]);
    assert_eq!(symbols.at(FileId::ROOT, 3), None);
}
