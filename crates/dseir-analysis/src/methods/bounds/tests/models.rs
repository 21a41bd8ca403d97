//! Small models whose tasks can meet in any phase, so that a bound that is one tick short is found out.

use std::fmt::Write;

use fastrand::Rng;

const PROTOCOLS: [&str; 5] = ["none", "inherit", "immediate", "ceiling", "stack"];

fn pick<'a>(rng: &mut Rng, options: &[&'a str]) -> &'a str {
    options[rng.usize(..options.len())]
}

fn load(rng: &mut Rng, most: i64) -> String {
    let longest = rng.i64(1..=most.max(1));
    match rng.u8(..12) {
        0 => "0".to_owned(),
        1 | 2 => format!("{}..{longest}", rng.i64(0..longest)),
        3 => format!("dist({}: 1, {longest}: 1)", rng.i64(0..longest)),
        _ => longest.to_string(),
    }
}

fn timer(rng: &mut Rng, period: i64) -> String {
    let arrivals = match rng.u8(..8) {
        0 => format!("once offset 0..{period}"),
        1 => format!("period {period}..{}", period + 1),
        2 | 3 => format!("period {period} offset {}", rng.i64(0..period)),
        _ => format!("sporadic {period}"),
    };
    let jitter = if rng.u8(..12) == 0 { period + 1 } else { rng.i64(-5..3).max(0) };
    format!("{arrivals} jitter {jitter};")
}

/// `soft` is preemptive and `firm` is not; those ending in 2 use a second processor.
pub(super) fn design(application: &str, cores: i64, policy: &str, mapping: &str) -> String {
    format!(
        "application A {{\n{application}}}\n\
         platform P {{ resource cpu: CPU capacity {cores}; resource other: CPU; }}\n\
         mapping M of A on P {{\n\
         scheduler soft policy {policy} {{ CPU on cpu preemptive; }} scheduler firm policy {policy} {{ CPU on cpu; }}\n\
         scheduler soft2 {{ CPU on other preemptive; }} scheduler firm2 {{ CPU on other; }}\n{mapping}}}\n"
    )
}

fn schedulers(rng: &mut Rng) -> &'static [&'static str] {
    [&["soft"][..], &["soft"], &["firm"], &["soft", "firm"]][rng.usize(..4)]
}

fn timed_tasks(rng: &mut Rng, cores: i64, count: i64, policy: &str) -> String {
    let (mut tasks, mut maps, schedulers) = (String::new(), String::new(), schedulers(rng));
    let priorities = if policy == "fixed" { count } else { rng.i64(-2..2).max(0) };
    for task in 0..count {
        let period = rng.i64(3..11);
        let work = load(rng, (period * cores * 3 / 2 / count).min(period));
        let (scheduler, priority) = (pick(rng, schedulers), rng.i64(0..=priorities));
        writeln!(tasks, "task T{task} {{ {} load CPU = {work}; }}", timer(rng, period)).unwrap();
        writeln!(maps, "map T{task} to {scheduler} priority {priority} deadline {};", rng.i64(1..period + 5)).unwrap();
    }
    design(&tasks, cores, policy, &maps)
}

pub(super) fn one_core(rng: &mut Rng) -> String {
    let (count, policy) = (rng.i64(2..=3), pick(rng, &["fixed", "edf", "llf"]));
    timed_tasks(rng, 1, count, policy)
}

pub(super) fn two_cores(rng: &mut Rng) -> String {
    let (count, policy) = (rng.i64(3..=4), pick(rng, &["fixed", "edf", "llf"]));
    timed_tasks(rng, 2, count, policy)
}

fn steps(rng: &mut Rng, free: &[&str], sleeps: bool) -> String {
    let step = |rng: &mut Rng| match rng.u8(..9) {
        0..4 if !free.is_empty() => {
            let lock = pick(rng, free);
            let inner: Vec<&str> = free.iter().copied().filter(|&other| other != lock && rng.bool()).collect();
            let sleeps = sleeps && rng.bool();
            format!("lock {lock} {{ {} }}", steps(rng, &inner, sleeps))
        }
        4 | 5 if sleeps => format!("sleep {};", load(rng, 2)),
        6 if rng.bool() => format!("repeat 1..2 {{ {} }}", steps(rng, &[], sleeps)),
        _ => format!("run {};", load(rng, 3)),
    };
    (0..rng.u8(1..=2)).map(|_| step(rng)).collect::<Vec<_>>().join(" ")
}

pub(super) fn locks_and_sleeps(rng: &mut Rng) -> String {
    let (mut tasks, mut maps) = ("lock x; lock y;\n".to_owned(), String::new());
    let (common, schedulers, sleeps) = (pick(rng, &PROTOCOLS), schedulers(rng), rng.u8(..3) == 0);
    let locks: &[&str] = if sleeps && rng.bool() { &[] } else { &["x", "y"] };
    for lock in locks {
        let protocol = if rng.u8(..4) == 0 { pick(rng, &PROTOCOLS) } else { common };
        writeln!(maps, "protocol {lock} {protocol};").unwrap();
    }
    for task in 0..rng.u8(3..=4) {
        let timer = match rng.u8(..5) {
            0 => format!("sporadic {};", rng.i64(5..14)),
            _ => format!("once offset {}..{};", rng.i64(0..2), rng.i64(2..6)),
        };
        writeln!(tasks, "task T{task} {{ {timer} load CPU {{ {} }} }}", steps(rng, locks, sleeps)).unwrap();
        writeln!(maps, "map T{task} to {} priority {};", pick(rng, schedulers), rng.i64(0..5)).unwrap();
    }
    design(&tasks, 1, "fixed", &maps)
}

/// Four jobs that spend most of their time in sections, the less urgent ones coming first.
pub(super) fn crowded_locks(rng: &mut Rng) -> String {
    let (mut tasks, mut maps) = ("lock x; lock y;\n".to_owned(), String::new());
    let common = pick(rng, &["inherit", "inherit", "immediate", "ceiling", "stack"]);
    let second = if rng.u8(..3) == 0 { pick(rng, &PROTOCOLS) } else { common };
    writeln!(maps, "protocol x {common}; protocol y {second};").unwrap();
    for task in 0..4 {
        let (one, other) = if rng.bool() { ("x", "y") } else { ("y", "x") };
        let (run, pause) = (rng.i64(2..=4), pick(rng, &["", "", "", "", "", "run 1;", "sleep 1;"]));
        let steps = match rng.u8(..6) + task {
            0 | 4 => format!("lock {one} {{ {pause} lock {other} {{ run {run}; }} run {}; }}", rng.i64(0..3)),
            1..=3 => format!("{pause} lock {one} {{ run {run}; }}"),
            5 => format!("run {run};"),
            _ => format!("lock {one} {{ run 1; }} {pause} lock {other} {{ run {}; }}", rng.i64(0..2)),
        };
        let (scheduler, priority) = (if rng.u8(..8) == 0 { "firm" } else { "soft" }, task + u8::from(rng.u8(..5) == 0));
        writeln!(tasks, "task T{task} {{ once offset 0..{}; load CPU {{ {steps} }} }}", task + 1).unwrap();
        writeln!(maps, "map T{task} to {scheduler} priority {priority};").unwrap();
    }
    design(&tasks, 1, "fixed", &maps)
}

fn port(rng: &mut Rng, name: &str) -> String {
    let room = pick(rng, &["", "", "", "capacity 1", "capacity 2", "capacity 1 overflow drop_newest"]);
    let room = if rng.u8(..8) == 0 { "capacity 2 overflow drop_oldest" } else { room };
    format!("port {name} {room} {};", pick(rng, &["", "", "", "", "", "", "init 0", "unordered"]))
}

/// A chain of three, whose last task may also hear from the first, beside a task with a timer.
pub(super) fn chain(rng: &mut Rng) -> String {
    let delay = |rng: &mut Rng| pick(rng, &["", "", "", "delay 1", "delay 0..2", "delay 0..6"]);
    let (period, other) = (rng.i64(4..12), rng.i64(5..12));
    let (shortcut, second_port) = match rng.u8(..6) {
        0 => (format!("edge T2.more {};", delay(rng)), port(rng, "more")),
        1 => (format!("edge T2.input {};", delay(rng)), String::new()),
        _ => (String::new(), String::new()),
    };
    let bodies = [
        format!("{} edge T1.input {}; {shortcut}", timer(rng, period), delay(rng)),
        format!("{} {} edge T2.input {};", port(rng, "input"), pick(rng, &["", "", "", "sporadic 4;"]), delay(rng)),
        format!("{} {second_port}", port(rng, "input")),
        timer(rng, other),
    ];
    let (mut tasks, mut maps) = (String::new(), "latency T0 -> T2 within 12;\n".to_owned());
    for (task, body) in bodies.iter().enumerate() {
        let scheduler = pick(rng, &["soft", "firm", "soft2", "firm2"]);
        let deadline = pick(rng, &["", "deadline 3", "deadline 7"]);
        writeln!(tasks, "task T{task} {{ {body} load CPU = {}; }}", load(rng, 3)).unwrap();
        writeln!(maps, "map T{task} to {scheduler} priority {} {deadline};", rng.i64(0..3)).unwrap();
    }
    design(&tasks, 1, pick(rng, &["fixed", "fixed", "edf", "llf"]), &maps)
}

/// A token that may be sent without any time passing, to a task that shares its processor with a less urgent one.
pub(super) fn late_release(rng: &mut Rng) -> String {
    let (sending, delay) = (pick(rng, &["0", "0..1", "1"]), pick(rng, &["", "", "delay 0..1", "delay 1"]));
    let (work, blocker) = (load(rng, 2), pick(rng, &["run 3;", "lock x { run 3; }"]));
    let tasks = format!(
        "lock x;\ntask T0 {{ once offset 0..2; load CPU = {sending}; edge T1.input {delay}; }}\n\
         task T1 {{ port input; load CPU {{ lock x {{ run {work}; }} }} }}\n\
         task T2 {{ once offset 0..2; load CPU {{ {blocker} }} }}\n"
    );
    let (protocol, scheduler) = (pick(rng, &PROTOCOLS[1..]), pick(rng, &["soft", "firm"]));
    let maps = format!("protocol x {protocol}; map T0 to soft2; map T1 to soft priority 1; map T2 to {scheduler};\n");
    design(&tasks, 1, "fixed", &maps)
}

/// The most urgent job can find a lock held by one job, and the processor by another.
pub(super) fn two_blockers(rng: &mut Rng) -> String {
    let tasks = format!(
        "lock x;\ntask T0 {{ once offset 0..1; load CPU {{ lock x {{ run {}; }} }} }}\n\
         task T1 {{ once offset 0..2; load CPU = {}; }}\n\
         task T2 {{ once offset 0..3; load CPU {{ lock x {{ run 1; }} }} }}\n",
        load(rng, 4),
        load(rng, 4)
    );
    let protocol = pick(rng, &PROTOCOLS);
    let maps =
        format!("protocol x {protocol}; map T0 to soft; map T1 to firm priority 1; map T2 to soft priority 2;\n");
    design(&tasks, 1, "fixed", &maps)
}

/// A delay that may vary by more than the period, before a task that is nearly always busy.
pub(super) fn overtaking(rng: &mut Rng) -> String {
    let period = rng.i64(3..=4);
    let (delay, work) = (rng.i64(period - 1..=period + 3), rng.i64(2..period));
    let tasks = format!(
        "task T0 {{ period {period}; load CPU = 1; edge T1.input delay 0..{delay}; }}\n\
         task T1 {{ port input; load CPU = {work}; }}\n"
    );
    design(&tasks, 1, "fixed", "map T0 to soft2; map T1 to soft; latency T0 -> T1 within 9;\n")
}

/// A lock's holder and its most urgent user, around a job that something off their processor can hold up or release.
pub(super) fn held_up_elsewhere(rng: &mut Rng) -> String {
    let (own, other) = (load(rng, 3), load(rng, 1));
    let (middle, remote) = match rng.u8(..6) {
        0 => (format!("load CPU = {own}; load MEM = 1;"), format!("load CPU = {other}; load MEM = 1;")),
        1 => (format!("load CPU = {own}; load BUS = 1;"), format!("load CPU = {other};")),
        2 => (format!("load CPU {{ lock y {{ run {own}; }} }}"), format!("load CPU {{ lock y {{ run {other}; }} }}")),
        3 => (format!("event e; load CPU {{ wait e; run {own}; }}"), format!("load CPU = {other}; edge T1.e;")),
        4 => (format!("port p; load CPU = {own};"), format!("load CPU = {other}; edge T1.p;")),
        _ => (
            format!("port p init 0; when go; load CPU = {own};"),
            format!("start {{ go = true; }} load CPU = {other};"),
        ),
    };
    let section = |rng: &mut Rng| format!("load CPU {{ lock x {{ {} }} }}", steps(rng, &[], false));
    let (mut tasks, mut maps) = (String::new(), String::new());
    for (task, body) in [section(rng), middle, section(rng), remote].iter().enumerate() {
        let timer = if body.starts_with("port") { "" } else { "once offset 0..2;" };
        let scheduler = if task == 3 { "far" } else { pick(rng, &["soft", "soft", "soft", "firm"]) };
        writeln!(tasks, "task T{task} {{ {timer} {body} }}").unwrap();
        writeln!(maps, "map T{task} to {scheduler} priority {};", task + rng.usize(..2)).unwrap();
    }
    format!(
        "application A {{ lock x; lock y; var go: bool = false;\n{tasks}}}\n\
         platform P {{ resource cpu: CPU; resource bus: BUS, CPU; resource ram: MEM time 0; }}\n\
         mapping M of A on P {{\n\
         scheduler soft {{ CPU on cpu preemptive; BUS on bus preemptive; MEM on ram; }}\n\
         scheduler firm {{ CPU on cpu; BUS on bus; MEM on ram; }} scheduler far {{ CPU on bus; MEM on ram; }}\n\
         protocol x {}; protocol y {};\n{maps}}}\n",
        pick(rng, &PROTOCOLS),
        pick(rng, &PROTOCOLS[..3])
    )
}
