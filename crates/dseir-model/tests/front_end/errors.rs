//! Each static error, and the legal models nearest to it.

use dseir_model::Code::*;

use crate::fixture::{accepted, application, check, check_cure, design, scheduled, task};

#[test]
fn invalid_tick() {
    check(InvalidTick, "tick «0ms»; const A = 5ms;");
    check(InvalidTick, "tick «0.5ns»;");
    check(DuplicateClause, "tick 1ms; «tick 1ms;»");
}

#[test]
fn invalid_duration() {
    check(InvalidDuration, "const A = «5ms»; const B = 6ms;");
    check(InvalidDuration, "tick 1ms; const A = «1.5ms»; const B = «0.0000000000001s»;");
    check(InvalidDuration, "tick 1ns; const A = «999999999999min»;");
    accepted("tick 500us; const A = 1.5ms + 0.5min + 2.000000000000000s;");
}

#[test]
fn unknown_name() {
    check_cure(UnknownName, "const PERIOD = 1; const B = «PEROID»;", "PERIOD");
    check_cure(UnknownName, "const B = «True»;", "true");
    check_cure(UnknownName, "const B = «mni»(1, 2);", "min");
    check_cure(UnknownName, &application("task Sink { port input; edge «Snik».input; }"), "Sink");
    check_cure(UnknownName, &application("task Sink { port input; edge Sink.«inptu»; }"), "input");
    check_cure(UnknownName, &application("task A(size: int) { port p binds «sise»; }"), "size");
    check_cure(UnknownName, &scheduled("task Sink { once; load CPU = 1; }", "map «sink» to os;"), "Sink");
    check_cure(UnknownName, &scheduled("task A { once; load CPU = 1; }", "map A to «OS»;"), "os");
    check_cure(
        UnknownName,
        &design("task A { once; load CPU = 1; }", "scheduler s { CPU on «cpuu»; } map A to s;"),
        "cpu",
    );
    check(UnknownName, "mapping M of «A» on «P» { scheduler s { CPU on cpu; } map T to s; }");
    check(UnknownName, &task("load CPU { lock «m» { wait «e»; } }"));
    check(UnknownName, &scheduled("task A { once; var own: int = 0; }", "assert always «own» == 0;"));
}

#[test]
fn duplicate_name() {
    check(DuplicateName, "const A = 1; const «A» = 2;");
    check(DuplicateName, &application("task A { once; } task «A» { once; }"));
    check(DuplicateName, &application("task A { port p; event «p»; }"));
    check(DuplicateName, &application("task A(n: int, «n»: int) { port p binds n; var «n»: int = 0; }"));
    check(DuplicateName, "platform P { resource r: A, «A»; resource «r»: B; }");
    check(DuplicateName, &scheduled("", "scheduler «os» {}"));
    accepted("application X { lock X; task X { port X; } } platform X { resource X: X; } mapping X of X on X {}");
}

#[test]
fn shadowed_name() {
    check(ShadowedName, "const n = 1; application App { var «n»: int = 0; }");
    check(ShadowedName, "application App { task A(«n»: int) { port p binds n; } } const n = 1;");
    check(ShadowedName, &application("task A { once; var «g»: int = 0; } var g: int = 0;"));
}

#[test]
fn duplicate_clause() {
    check(DuplicateClause, &task("«once;» when true; «when true;» start {} «start {»} end {} «end {»}"));
    check(DuplicateClause, &task("load CPU = 1; load «CPU» = 2;"));
    check(DuplicateClause, &task("load CPU {} load «DSP» {}"));
    check(DuplicateClause, &scheduled("task A { once; }", "map A; «map A priority 1;»"));
    check(DuplicateClause, &scheduled("lock m;", "protocol m none; «protocol m inherit;»"));
    check(DuplicateClause, &design("", "scheduler s { CPU on cpu; «CPU on dsp;» }"));
}

#[test]
fn type_mismatch() {
    check(TypeMismatch, &task("when «1»; load CPU = «true»;"));
    check(TypeMismatch, "const A = 1 == «true»; const B = if true then 1 else «false»; const C = «1»[0];");
    check(
        TypeMismatch,
        &task("var a: int[2] = «[1, 2, 3]»; var n: int = 0; start { a = «1»; a[0] = «a»; «n»[0] = 1; }"),
    );
    check(TypeMismatch, &task("load CPU = dist(1: 1, «true»: 1);"));
    check(TypeMismatch, &application("task A(b: bool) { port p binds b init «0»; edge «A.p»; }"));
    check(TypeMismatch, &application("task A { port p; edge A.p = true; edge A.p = «[1]»; }"));
    check(TypeMismatch, &application("task A(b: bool) { port p binds [«b», 1]; }"));
    check(TypeMismatch, &task("port p; load CPU { wait «p»; }"));
    check(TypeMismatch, &task("port p; load CPU = abs(«A.p»);"));
}

#[test]
fn wrong_arguments() {
    check(WrongArguments, "const A = «min(1)»; const B = «abs()»;");
    let claims = "assert always «running(1)»; assert always «tokens(A)» == 0; assert always tokens(A.«e») == 0;";
    check(WrongArguments, &scheduled("task A { once; event e; }", claims));
}

#[test]
fn constant_cycle() {
    check(ConstantCycle, "const «A» = A + A;");
    let cycle = check(ConstantCycle, "const Z = B; const A = B; const «B» = C; const C = A;").remove(0);
    assert!(cycle.message.ends_with("B → C → A → B"), "{}", cycle.message);
    accepted("const A = B + C; const B = C; const C = 1;");
}

#[test]
fn not_constant() {
    let with_global = |members: &str| application(&format!("var g: int = 1; task A {{ {members} }}"));
    check(NotConstant, &with_global("period «g» offset «g» jitter «g»;"));
    check(NotConstant, &with_global("port p init «g» capacity «g»; var v: int = «g»; var w: int[«g»] = [1];"));
    check(NotConstant, &with_global("once; load CPU = dist(g: «g»);"));
    check(
        NotConstant,
        &scheduled("var g: int = 1; task A { once; }", "map A deadline «g»; assert eventually true within «g»;"),
    );
    accepted(&scheduled("var g: int = 1; task A { port p; sporadic 5; }", "map A priority g deadline g..5;"));
}

#[test]
fn invalid_value() {
    check(InvalidValue, "const A = 1 + «1 / 0»; const B = «[1][1]»; const C = «9223372036854775807 + 1»; const D = A;");
    check(InvalidValue, "const A = «9223372036854775808»; const B = -9223372036854775808; const C = «-B»;");
    check(
        InvalidValue,
        &application("task A { period «0»; } task B { period «5..4»; } task C { period «dist(1: 1)»; }"),
    );
    check(InvalidValue, &application("task A { sporadic «0» jitter «-1»; load CPU = dist(1: «0»); }"));
    check(InvalidValue, &application("var a: int[«0»] = [1]; task A { port p capacity «0»; }"));
    check(InvalidValue, "platform P { resource r: A capacity «0» time «-1..1»; }");
    check(InvalidValue, &design("task A { once; }", "scheduler s { CPU on cpu amount «-1»; } map A deadline «1 % 0»;"));
    accepted("const A = false && 1 / 0 == 0; const B = if A then 1 / 0 else 2;");
}

#[test]
fn what_fails_in_a_run_is_left_to_the_run() {
    let tasks = "var a: int[1] = [1 / 0];
        task A { period 10 offset -1; load CPU = -1; load MEM = 5..2; edge B.p = a[7] delay -1 handover MEM = 99; }
        task B { port p; load CPU { run 1 / 0; sleep -1; repeat -1 { } } }";
    accepted(&scheduled(tasks, "map A to os deadline -1; map B to os priority 1 % 0 deadline 1 / 0;"));
}

#[test]
fn misplaced_choice() {
    check(MisplacedChoice, "const A = «1..2»; const B = «dist(1: 1)»;");
    check(MisplacedChoice, &application("task A { sporadic «1..2» jitter «0..1»; when («0..1») == 0; }"));
    check(
        MisplacedChoice,
        &application("task A { port p binds «0..1» capacity «1..2»; edge A.p when («0..1») == 0; }"),
    );
    check(
        MisplacedChoice,
        &scheduled("task A { once; }", "map A priority «1..2» deadline «3..4»; assert always («0..1») == 0;"),
    );
    accepted(&application(
        "var g: int = 0..1; task A { period 9..11 offset 0..9; port p init 1..3; load CPU { if (0..1) == 0 { } } }",
    ));
}

#[test]
fn misplaced_predicate() {
    check(MisplacedPredicate, &task("when «inqueue(A)»; port p; edge A.p when «running(A)»;"));
    check(MisplacedPredicate, &task("load CPU = if «sched(A)» then 1 else 2;"));
    accepted(&task(
        "var b: bool = false; port p; load CPU { b = inqueue(A); if sched_all() { send A.p when sched(A, A); } }",
    ));
}

#[test]
fn invalid_assignment() {
    check(
        InvalidAssignment,
        "const C = 1; application App { task A(n: int) { port p binds n; end { «n» = 1; «C» = 2; } } }",
    );
}

#[test]
fn missing_trigger() {
    check(MissingTrigger, &application("task «A» { load CPU = 1; }"));
}

#[test]
fn invalid_timer() {
    check(InvalidTimer, &application("task A { sporadic 5 «offset 1»; port p; }"));
    accepted(&application("task A { period 5 offset 1 jitter 1; port p; }"));
}

#[test]
fn unbound_parameter() {
    check(UnboundParameter, &application("task A(«n»: int) { once; }"));
    check(UnboundParameter, &application("task A(«n»: int) { port p binds n + 1; }"));
    accepted(&application("task A(n: int) { port p binds n + 1; port q binds n; }"));
}

#[test]
fn invalid_message() {
    check(InvalidMessage, &task("event e; load CPU { send A.e «= 1»; send A.e delay 1; }"));
}

#[test]
fn invalid_handover() {
    check(InvalidHandover, &task("port p; load CPU { send A.p «handover MEM = 1»; }"));
    let sender = "task A { port p; edge A.p handover CPU = 1; }";
    check(InvalidHandover, &design(sender, "scheduler s { «CPU on cpu;» } map A to s;"));
    accepted(&scheduled("task A { port p; edge A.p handover MEM = 1 handover MEM = 2; }", "map A to os;"));
}

#[test]
fn nested_lock() {
    let with_steps = |steps: &str| application(&format!("lock m; lock n; task A {{ once; load CPU {{ {steps} }} }}"));
    check(NestedLock, &with_steps("lock m { lock n { repeat 2 { lock «m» { } } } }"));
    accepted(&with_steps("lock m { lock n { } } lock n { lock m { } }"));
}

#[test]
fn unmapped_task() {
    let two = "task A { once; load CPU = 1; } task B { once; load CPU = 1; }";
    let error = check(UnmappedTask, &scheduled(two, "").replace("Design", "«Design»")).remove(0);
    assert_eq!(error.related.len(), 2);
    check(UnmappedTask, &scheduled(two, "map A to os; map «B» priority 1;"));
    check(UnmappedTask, &scheduled("task A { port p; edge A.p handover MEM = 1; }", "map «A»;"));
    accepted(&scheduled("task A { once; } task B { once; } task C { once; }", "map A; map B to os;"));
}

#[test]
fn missing_route() {
    check(MissingRoute, &scheduled("task A { once; load DSP = 1; }", "map A to «os»;"));
    check_cure(MissingRoute, &scheduled("task A { once; load CUP = 1; }", "map A to «os»;"), "CPU");
}

#[test]
fn invalid_route() {
    let user = "task A { once; load CPU = 1; }";
    check_cure(InvalidRoute, &design(user, "scheduler s { «CUP» on cpu; } map A to s;"), "CPU");
    check_cure(InvalidRoute, &design("", "scheduler s { MEM on ram «preemptive»; }"), "");
    accepted(
        "application A {} platform P { resource r: S time 0..2; } mapping M of A on P { scheduler s { S on r preemptive; } }",
    );
}

#[test]
fn invalid_steps() {
    check(InvalidSteps, &scheduled("task A { once; load MEM { run 1; } }", "«map A to os;»"));
    let both = "scheduler s { CPU on cpu; DSP on dsp; } «map A to s;»";
    check(InvalidSteps, &design("task A { once; load CPU { run 1; } load DSP = 1; }", both));
    accepted(&scheduled("task A { once; load CPU { run 1; } load MEM = 1; }", "map A to os;"));
}

#[test]
fn capacity_exceeded() {
    check(CapacityExceeded, &application("task A { port p init 1, 2 «capacity 1»; }"));
    check(CapacityExceeded, &scheduled("task A { once; load MEM = 9; }", "«map A to os;»"));
    check(
        CapacityExceeded,
        &design("task A { once; load CPU = 1; }", "scheduler s { CPU on duo amount 3; } «map A to s;»"),
    );
    let two_services = "task A { once; load CPU = 1; load IO = 1; }";
    check(CapacityExceeded, &design(two_services, "scheduler s { CPU on cpu; IO on cpu; } «map A to s;»"));
    accepted(&scheduled(
        "task A { once; load MEM = 8; } task B { once; load MEM = 1..9; }",
        "map A to os; map B to os;",
    ));
}

#[test]
fn policy_conflict() {
    let under = |policy: &str, members: &str, map: &str| {
        design(&format!("task A {{ {members} }}"), &format!("scheduler s policy {policy} {{ CPU on cpu; }} {map}"))
    };
    check(PolicyConflict, &scheduled("", "scheduler s «policy edf» { CPU on cpu; }"));
    check(PolicyConflict, &under("llf", "period 5; load CPU { run 1; }", "«map A to s;»"));
    check(PolicyConflict, &under("rate_monotonic", "once;", "«map A to s;»"));
    check(PolicyConflict, &under("rate_monotonic", "period 5;", "map A to s «priority 1»;"));
    check(PolicyConflict, &under("deadline_monotonic", "port p;", "«map A to s deadline 1..2;»"));
    accepted(&scheduled("", "scheduler s policy edf { CPU on dsp; MEM on ram; }"));
}

#[test]
fn invalid_protocol() {
    let users = "lock m; var g: int = 0;
        task A { period 9; load CPU { lock m { run 1; } } } task B { period 9; load CPU { lock m { run 1; } } }";
    let with = |lines: &str| scheduled(users, lines);
    let apart = "scheduler s { CPU on dsp; } map A to os; map B to s;";
    check(InvalidProtocol, &with("protocol m ceiling «priority 1»; map A to os priority 2; map B to os;"));
    check(InvalidProtocol, &with("«protocol m immediate;» map A to os priority g; map B to os;"));
    check(InvalidProtocol, &with("«protocol m stack;» scheduler s policy edf { CPU on dsp; } map A to s; map B to s;"));
    check(InvalidProtocol, &with(&format!("«protocol m ceiling;» {apart}")));
    check(InvalidProtocol, &with("«protocol m stack;» scheduler s { CPU on duo; } map A to s; map B to s;"));
    accepted(&with(&format!("protocol m immediate; {apart}")));
    accepted(&with("protocol m inherit; map A to os priority g; map B to os;"));
}

#[test]
fn invalid_sched() {
    let asking = |claim: &str, other: &str, lines: &str| {
        let tasks = format!("var g: int = 1; task A {{ period 9; load CPU = 1..2; }} task B {{ port p; {other} }}");
        scheduled(&tasks, &format!("{lines} assert always {claim};"))
    };
    let together = "map A to os; map B to os;";
    check(InvalidSched, &asking("«sched(A)»", "load CPU { run 1; }", together));
    check(InvalidSched, &asking("«sched_all()»", "load CPU = 1; load MEM = 1;", together));
    check(InvalidSched, &asking("«sched(A, B)»", "load CPU = g;", together));
    check(InvalidSched, &asking("«sched(A)»", "", "scheduler s { CPU on duo; } map A to s;"));
    check(InvalidSched, &asking("«sched(A)»", "", "scheduler s policy llf { CPU on dsp; } map A to s;"));
    accepted(&asking("sched(A) && sched_all(A) && sched(B)", "load CPU = g;", together));
    accepted(&asking("sched_all()", "load CPU { run 1; }", "scheduler s { CPU on dsp; } map A to os; map B to s;"));
}

#[test]
fn invalid_latency() {
    let chain = "task A { once; edge B.p; } task B { port p; load CPU { send C.p; send D.e; } }
        task C { port p; } task D { once; event e; }";
    let lines = "map B to os; latency A -> C within 9;
        «latency A -> A within 9;» «latency C -> A within 9;» «latency A -> D within 9;»";
    check(InvalidLatency, &scheduled(chain, lines));
}
