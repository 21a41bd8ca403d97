//! The tick that an import picks hides no miss.

use dseir_analysis::{Cache, Options, Verdict, check};
use fastrand::Rng;

use crate::{assert_has, plain};

fn verdict(text: &str) -> Verdict {
    check(&dseir_model::compile_text(text).mappings[0].system, &Options::default(), &Cache::default(), &()).verdict
}

#[test]
fn a_job_that_comes_just_before_another_delays_it() {
    for (column, high, low) in [("preemptive", "2,no", "1,no"), ("mutex", "2,m", "1,m"), ("owner", "1,", "1,")] {
        let table = format!(
            "name,type,period,wcet,deadline,Priority (1 = lowest),{column}\nHi,S,100,10,10,{high}\nLo,P,100,10,100,{low}\n"
        );
        assert_eq!(verdict(&plain(&table)), Verdict::Unschedulable, "{table}");
    }
}

#[test]
fn the_tick_is_coarse_where_nothing_happens_in_between() {
    assert_has(&plain("name,type,period,bcet,wcet,jitter\nA,S,40,0,10,10\nB,P,100,10,20,0\n"), &["tick 10ms;"]);
    assert_has(&plain("name,period,wcet,preemptive\nA,40,10,no\nB,100,20,no\n"), &["tick 10ms;"]);
}

#[test]
fn a_finer_tick_gives_the_same_verdict() {
    let mut passes = 0;
    for seed in 0..40 {
        let rng = &mut Rng::with_seed(seed);
        let mut table =
            "name,type,period,offset,bcet,wcet,deadline,Priority (1 = lowest),preemptive,mutex\n".to_owned();
        for name in ["A", "B", "C"] {
            let (period, wcet) = ([6, 12][rng.usize(..2)], rng.u8(1..3));
            let [kind, preemptive, lock] =
                [["P", "P", "S"], ["yes", "yes", "no"], ["", "", "m"]].map(|it| it[rng.usize(..3)]);
            let (offset, bcet, deadline, priority) = (rng.u8(..4), rng.u8(1..=wcet), rng.u8(3..7), rng.u8(..4));
            table +=
                &format!("{name},{kind},{period},{offset},{bcet},{wcet},{deadline},{priority},{preemptive},{lock}\n");
        }
        let text = plain(&table);
        let tick = text.lines().find(|line| line.starts_with("tick")).unwrap();
        let picked = verdict(&text);
        assert_eq!(picked, verdict(&text.replace(tick, "tick 250us;")), "{text}");
        passes += usize::from(picked == Verdict::Schedulable);
    }
    assert!((5..35).contains(&passes), "{passes}");
}
