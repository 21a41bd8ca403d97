//! The errors and lints of rates, events, chains and throughput.

use dseir_model::Code::*;

use crate::fixture::{accepted, application, check, check_cure, check_words, design, task};

const CHAIN: &str = "task A { period 10; edge B.p; edge C.e; } task B { port p; } task C { period 5; event e; }";

#[test]
fn a_port_that_takes_several_tokens_does_not_look_at_them() {
    let text = application("task A(n: int) { port p takes 2 «binds n» «when n > 0» «unordered»; }");
    check_words(InvalidPort, &text, &["no `binds`", "no `when`", "no `unordered`"]);
    check_words(InvalidValue, &task("port p takes «0»;"), &["`takes` must be at least 1"]);
    check_words(CapacityExceeded, &task("port p takes 3 «capacity 2»;"), &["a job takes 3 tokens"]);
    accepted(&task("port p takes 2 fifo capacity 2;"));
}

#[test]
fn a_count_repeats_init() {
    check_words(InvalidPort, &task("port p «count 2»;"), &["this port has none"]);
    check_words(InvalidValue, &task("port p init 0 count «-1»;"), &["at least 0"]);
    check_words(CapacityExceeded, &task("port p init 0, 1 count 2 «capacity 3»;"), &["starts with 4 tokens"]);
    check(NotConstant, &task("var n: int = 1; port p init 0 count «n» takes «n»;"));
    accepted(&task("port p init 0, 1 count 0 capacity 1;"));
}

#[test]
fn a_count_cannot_exhaust_memory() {
    check_words(LimitExceeded, &task("port p init 0, 1 «count 9223372036854775807»;"), &["100000 tokens"]);
    let wide = format!("port p init [{}0] «count 100000»;", "0, ".repeat(5000));
    check_words(LimitExceeded, &task(&wide), &["1000000 values"]);
}

#[test]
fn a_counted_message_goes_to_a_port_and_hands_nothing_over() {
    check_words(InvalidMessage, &task("event e; edge A.e «count 2»;"), &["does not count"]);
    check_words(InvalidHandover, &task("port p; edge A.p count 2 «handover MEM = 1»;"), &["with `count`"]);
    check(TypeMismatch, &task("port p; edge A.p count «true»;"));
    accepted(&task("var n: int = 1; port p; edge A.p count 0..n; load CPU { send A.p count -1; }"));
}

#[test]
fn clear_and_or_take_events_of_their_own_task() {
    let text = task("port p; event e; load CPU { clear «p»; wait e {} or «p» {} }");
    check_words(TypeMismatch, &text, &["`clear` takes an event", "`wait` takes an event"]);
    check(UnknownName, &task("load CPU { clear «a»; wait «b» { run «x»; } or «c» { run «y»; } }"));
    let nested = "lock m; task A { once; event e; load CPU { lock m { wait e {} or e { lock «m» {} } } } }";
    check(NestedLock, &application(nested));
    check(Unused, &task("event «a»; event b; event c; load CPU { clear a; wait b {} or c {} }"));
}

#[test]
fn from_arrival_is_for_a_task_without_a_timer() {
    check_words(InvalidFromArrival, &design(CHAIN, "map A «from arrival»; map B from arrival;"), &["has a timer"]);
    accepted(&design("task A { sporadic 5; port p; }", "map A from arrival;"));
}

#[test]
fn let_needs_a_plain_periodic_task() {
    for (members, clauses, words) in [
        ("sporadic 5;", "", "a task with a `period`"),
        ("period 5; port p;", "", "without ports"),
        ("period 5; when true;", "", "without a guard"),
        ("period 5..9;", "deadline 6", "period of 5, but this one is 6"),
        ("period 5;", "deadline 0", "this one is 0"),
    ] {
        check_words(
            InvalidLet,
            &design(&format!("task A {{ {members} }}"), &format!("map A «let» {clauses};")),
            &[words],
        );
    }
    accepted(&design("task A { period 5..9 jitter 1; }", "map A let deadline 5;"));
}

#[test]
fn an_arrow_in_a_chain_needs_tokens() {
    let text = design(CHAIN, "age A -> B «->» C; reaction A «->» C;");
    check_words(InvalidChain, &text, &["`B` sends no tokens to `C`", "`A` sends no tokens to `C`"]);
    let under_let = design(CHAIN, "map A let; age A «->» B;");
    check_words(InvalidChain, &under_let, &["`A` is under `let`"]);
    check_cure(InvalidChain, &under_let, "~>");
    check(UnknownName, &design(CHAIN, "age «X» ~> A ~> «Y»; throughput 1 of «Z»;"));
    let in_a_wait = CHAIN.replace("event e;", "event e; load CPU { wait e {} or e { send B.p; } }");
    accepted(&design(&in_a_wait, "scheduler s { CPU on cpu; } map C to s; age A ~> A ~> C -> B; latency C -> B;"));
}

#[test]
fn limits_and_numbers_of_jobs_are_constants() {
    let text = design(CHAIN, "throughput «0» of B within «-1»; age A ~> B within «-1»;");
    check_words(InvalidValue, &text, &["the number of jobs", "`within`", "`within`"]);
    check(MisplacedChoice, &design(CHAIN, "throughput «1..2» of B; reaction A ~> B within «1..2»;"));
}

#[test]
fn used_takes_a_resource_in_an_assertion() {
    check(MisplacedPredicate, &task("port p; edge A.p when «used(ram)» > 0;"));
    check_words(WrongArguments, &design("", "assert always «used(1)» == 0;"), &["`used(resource)`"]);
    check_cure(UnknownName, &design("", "assert always used(«rma») < 4;"), "ram");
}

#[test]
fn too_few_tokens_release_nothing() {
    for (tasks, words) in [
        ("task «A» { port p init 0 takes 2; }", "never gets the 2 tokens"),
        ("task «A» { port p init 0 count 2 takes 3; edge A.p count 3; }", "never gets the 3 tokens"),
        ("task A { once; edge B.p count 1..2; edge B.p; } task «B» { port p takes 4; }", "never gets the 4 tokens"),
        ("task A { period 5; edge B.p count 0; } task «B» { port p; }", "no token ever reaches"),
        ("task «A» { port p init 0 count 0; edge A.p; }", "no token ever reaches"),
    ] {
        check_words(NeverReleased, &application(tasks), &[words]);
    }
    for sender in [
        "period 5; edge B.p;",
        "once; edge B.p count 0..2; edge B.p;",
        "once; var n: int = 9; edge B.p count n;",
        "once; load CPU { repeat 3 { send B.p; } }",
    ] {
        check(NeverReleased, &application(&format!("task A {{ {sender} }} task B {{ port p init 0 takes 4; }}")));
    }
    check(UnfedPort, &application("task A { port «p» init 0 count 0; }"));
}

#[test]
fn a_property_without_a_limit_checks_nothing() {
    let with = |line: &str| design("task A { once; }", line);
    check_words(NothingToCheck, &with("throughput 1 of A;").replace("Design", "«Design»"), &["add `within`"]);
    check(NothingToCheck, &with("throughput 1 of A within 5;"));
}
