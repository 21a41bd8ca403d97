//! Very small models that each make one rare situation common.

use fastrand::Rng;

fn on_one_core(application: &str, mapping: &str) -> String {
    format!(
        "application A {{\n{application}}}\nplatform P {{ resource cpu: CPU; }}\n\
         mapping M of A on P {{\nscheduler os {{ CPU on cpu preemptive; }}\n{mapping}}}\n"
    )
}

fn range(rng: &mut Rng, most: i64) -> String {
    let least = rng.i64(0..=1);
    format!("{least}..{}", rng.i64(least + 1..=most))
}

/// Jobs that reach the same step with different ages and different work left.
pub(crate) fn uneven_work(rng: &mut Rng) -> String {
    let (mut tasks, mut maps) = (String::new(), String::new());
    for task in 0..2 {
        let timer = format!("once offset {} jitter {}", range(rng, 2), rng.i64(0..3));
        let steps: String = (0..rng.u8(2..=3)).map(|_| format!("run {}; ", range(rng, 3))).collect();
        tasks += &format!("task T{task} {{ {timer}; load CPU {{ {steps}}} }}\n");
        maps += &format!("map T{task} to os priority {};\n", rng.u8(..3));
    }
    on_one_core(&tasks, &maps)
}

/// A job that resumes when neither its work left nor the length of its pause is known.
pub(crate) fn uncertain_pauses(rng: &mut Rng) -> String {
    let (work, pause) = (rng.i64(4..8), rng.i64(1..3));
    let tasks = format!(
        "task T0 {{ period 24 jitter {}; load CPU = {work}..{}; }}\n\
         task T1 {{ period {} offset {}; load CPU = {pause}..{}; }}\n",
        rng.i64(0..2),
        work + rng.i64(1..4),
        [6, 12][rng.usize(..2)],
        rng.i64(1..4),
        pause + rng.i64(1..3)
    );
    on_one_core(&tasks, "map T0 to os; map T1 to os priority 1;\n")
}

/// A wait without a limit, which only some choices of timing keep from ending.
pub(crate) fn avoidable_ends(rng: &mut Rng) -> String {
    let (mut tasks, mut maps) = (String::new(), String::new());
    for task in 0..2 {
        let period = [4, 6][rng.usize(..2)];
        let timer = format!("period {period} offset {} jitter {}", rng.i64(0..3), rng.i64(0..3));
        tasks += &format!("task T{task} {{ {timer}; load CPU = {}; }}\n", range(rng, period / 2));
        maps += &format!("map T{task} to os priority {};\n", rng.u8(..2));
    }
    let states = ["inqueue(T0) && inqueue(T1)", "!inqueue(T0) && !inqueue(T1)", "running(T0)", "running(T1)"];
    for _ in 0..2 {
        let (first, second) = (states[rng.usize(..states.len())], states[rng.usize(..states.len())]);
        maps += &format!("assert whenever {first} eventually {second};\n");
    }
    on_one_core(&tasks, &maps)
}

/// A few jobs whose values are summed up, and set their priority and deadline.
pub(crate) fn counted_jobs(rng: &mut Rng) -> String {
    let (last, gap, most) = (rng.i64(0..3), rng.i64(2..5), rng.i64(1..=3));
    let tasks = format!(
        "var total: int = 0;\n\
         task T0(n: int) {{ port next binds n init 0; edge T0.next = n + 1 when n < {last} delay {gap}; \
         edge T1.input = 0..{most}; }}\n\
         task T1(x: int) {{ port input binds x; load CPU = 2; end {{ total = total + x; }} }}\n\
         task T2 {{ once offset 0..1; load CPU = 2; }}\n"
    );
    let (slack, rival) = (rng.i64(0..4), rng.i64(0..3));
    let maps = format!("map T1 to os priority x deadline x + {slack}; map T2 to os priority {rival};");
    on_one_core(&tasks, &format!("{maps}\nassert always total < {};\n", (last + 1) * most))
}

/// A miss in one part, which a fault in another may always forestall.
pub(crate) fn fault_beside_a_miss(rng: &mut Rng) -> String {
    let (fault, late) = (rng.i64(1..6), rng.i64(0..4));
    let tasks = format!(
        "task T0 {{ once offset {fault}..{}; var n: int = 0; end {{ n = 1 / n; }} }}\n\
         task T1 {{ once offset {late}; load CPU = 1..3; }}\n",
        fault + rng.i64(0..2)
    );
    on_one_core(&tasks, "map T1 to os deadline 2;\n")
}

/// A token that may be too old for its latency when it is taken, in the very instant of a fault.
pub(crate) fn late_at_a_fault(rng: &mut Rng) -> String {
    let (delay, within) = (rng.i64(2..5), rng.i64(2..5));
    let tasks = format!(
        "task T0 {{ once; load CPU = 1; edge T1.input delay dist(0: 1, {delay}: 1); }}\n\
         task T1 {{ port input; load CPU = 1; }}\n\
         task T2 {{ once offset {}; var n: int = 0; start {{ n = 1 / n; }} }}\n",
        delay + 1
    );
    on_one_core(&tasks, &format!("map T0 to os; map T1 to os; latency T0 -> T1 within {within};\n"))
}
