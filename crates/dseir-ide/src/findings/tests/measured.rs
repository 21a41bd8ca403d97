//! Chains and throughput.

use dseir_analysis::{Cache, Options, check};
use dseir_model::system::Property;
use insta::assert_snapshot;

use super::findings;

const SAMPLED: &str = "task A { period 10ms; load CPU = 2ms; } task B { period 10ms offset 1ms; }";

#[test]
fn an_age_names_the_write_that_came_too_late() {
    let logical = findings(SAMPLED, "map A to os; map B to os deadline 3ms let; age A ~> B within 5ms;");
    assert!(logical.contains(" ms, 1 ms before A writes a newer one\n3 ms in B, which writes it at"), "{logical}");
    assert_snapshot!(findings(SAMPLED, "map A to os; age A ~> B within 5ms;"), @"
    property-fails on `within 5ms`
    the age of data from A to B can exceed 5 ms in M: it reaches 11 ms
    6 ms too long
    2 ms in A, which reads the sample at 0 ms and writes it at 2 ms
    9 ms until B reads it at 11 ms, before A writes the newer one that it has read
    0 ms in B, which writes it at 11 ms
    on `B`: B adds 9 ms
    on `A`: A adds 2 ms
    ");
}

#[test]
fn a_reaction_names_the_read_that_came_too_early() {
    assert_snapshot!(findings(SAMPLED, "map A to os; reaction A ~> B within 15ms;"), @"
    property-fails on `within 15ms`
    the reaction time from A to B can exceed 15 ms in M: it takes 21 ms
    6 ms too long
    10 ms from a change that A just misses at 0 ms until it reads again at 10 ms
    2 ms in A, which writes it at 12 ms
    9 ms until B reads it at 21 ms, as it last read 1 ms before A wrote
    0 ms in B, which writes it at 21 ms
    on `A`: A adds 12 ms
    on `B`: B adds 9 ms
    ");
}

#[test]
fn a_sample_is_followed_through_a_queue_to_the_token_that_was_taken() {
    // All three tokens of A carry the one sample of S. C sees what B made of the second.
    let tasks = "task S { once; }
        task A { var n: int = 0; period 1ms; when n < 3; end { n = n + 1; } edge B.input; }
        task B { port input; load CPU = 5ms; }
        task C { once offset 12ms; }";
    assert_snapshot!(findings(tasks, "map B to os; age S ~> A -> B ~> C within 5ms;"), @"
    property-fails on `within 5ms`
    the age of data from S to C can exceed 5 ms in M: it reaches 12 ms
    7 ms too long
    0 ms in S, which reads the sample at 0 ms and writes it at 0 ms
    1 ms until A reads it once more at 1 ms
    0 ms in A, which sends it at 1 ms
    4 ms until B starts on a token with it at 5 ms
    5 ms in B, which writes it at 10 ms
    2 ms until C reads it at 12 ms
    0 ms in C, which writes it at 12 ms
    on `B`: B adds 9 ms
    on `C`: C adds 2 ms
    on `A`: A adds 1 ms
    ");
}

#[test]
fn a_sample_can_leave_before_its_job_ends() {
    let tasks = "task A { once; load CPU { run 1ms; send B.input delay 2ms; run 9ms; } } task B { port input; }";
    assert_snapshot!(findings(tasks, "map A to os; age A -> B within 2ms;"), @"
    property-fails on `within 2ms`
    the age of data from A to B can exceed 2 ms in M: it reaches 3 ms
    1 ms too long
    1 ms in A, which reads the sample at 0 ms and sends it at 1 ms
    2 ms until B starts on a token with it at 3 ms
    0 ms in B, which writes it at 3 ms
    on `B`: B adds 2 ms
    on `A`: A adds 1 ms
    ");
}

#[test]
fn a_reaction_that_stalls_or_never_starts() {
    let stalls = "task A { once; load CPU = 1ms; } task B { once offset 2ms; }";
    assert_snapshot!(findings(stalls, "map A to os; reaction A ~> B within 9ms;"), @"
    property-fails on `within 9ms`
    the reaction time from A to B can exceed 9 ms in M: nothing that is read after 0 ms ever gets through
    A reads no later sample
    ");
    let too_early = "task A { once; load CPU = 1ms; } task B { once; }";
    assert_snapshot!(findings(too_early, "map A to os; reaction A ~> B within 9ms;"), @"
    property-fails on `within 9ms`
    the reaction time from A to B can exceed 9 ms in M: B never writes a sample
    B does not read what A writes at 1 ms
    ");
    let sporadic = findings("task A { sporadic 5ms; } task B { period 5ms; }", "reaction A ~> B within 20ms;");
    assert!(sporadic.contains("hint: A is sporadic, so it may stop"), "{sporadic}");
}

#[test]
fn a_throughput_that_is_slow_stops_or_never_starts() {
    let consumer = "task B { port input; load CPU = 2ms; }";
    let with =
        |producer: &str| findings(&format!("{producer} {consumer}"), "map B to os; throughput 2 of B within 9ms;");
    assert_snapshot!(with("task A { period 10ms; edge B.input count 2; }"), @"
    property-fails on `within 9ms`
    the throughput of B can fall below 2 jobs every 9 ms in M: they take 10 ms
    1 ms too long
    job 1 ends at 2 ms, and the next at 4 ms and 12 ms
    the longest gap is the 8 ms until job 3 ends
    it waits 6 ms for tokens in input
    it runs for 2 ms
    ");
    assert_snapshot!(with("task A { once; edge B.input count 2; }"), @"
    property-fails on `within 9ms`
    the throughput of B can fall below 2 jobs every 9 ms in M: it stops
    job 1 ends at 2 ms, and only 1 follows, at 4 ms
    it waits for tokens in input
    on `B`: the ends of B are counted
    ");
    assert_snapshot!(with("task A { period 10ms; edge B.input count 0; }"), @"
    property-fails on `within 9ms`
    the throughput of B can fall below 2 jobs every 9 ms in M: it never ends a job
    it waits for tokens in input
    on `B`: the ends of B are counted
    ");
}

#[test]
fn a_chain_that_no_sample_passes_is_vacuous() {
    let tasks = "task A { once; load CPU = 1ms; } task B { once; }";
    assert_snapshot!(findings(tasks, "map A to os; age A ~> B within 9ms;"), @"
    vacuous-property on `age A ~> B within 9ms;`
    this age measures nothing in M: B never writes a sample that A has read
    hint: it would hold with any limit; look for the condition, guard or empty port that stops the chain
    ");
}

#[test]
fn the_hops_and_ends_of_each_worst_run_add_up_to_its_worst_case() {
    let mut told = 0;
    for line in include_str!("../../../../../test-data/additions.jsonl").lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let is_small = |it: &serde_json::Value| it["complete"] == true && it["states"].as_u64() < Some(1000);
        if !case["expected"].as_object().unwrap().values().all(is_small) {
            continue;
        }
        let source = case["source"].as_str().unwrap();
        let is_followed = |it: &Property| matches!(it, Property::Chain(_) | Property::Throughput { .. });
        let mappings = dseir_model::compile_text(source).mappings;
        for system in mappings.iter().map(|it| &it.system).filter(|it| it.properties.iter().any(is_followed)) {
            let report = check(system, &Options { exact: true, ..Options::default() }, &Cache::default(), &());
            for (property, answer) in system.properties.iter().zip(&report.properties).filter(|(it, _)| is_followed(it))
            {
                let Some(worst) = answer.worst_seen.filter(|&seen| answer.worst_bound == Some(seen)) else { continue };
                let run = answer.witness.as_ref().unwrap().run();
                let times: Vec<i64> = match *property {
                    Property::Throughput { task, jobs, .. } => {
                        let ends = run.counted_ends(task, jobs);
                        assert_eq!(ends.len() as i64, jobs + 1, "{source}");
                        ends.iter().map(|&job| run.jobs[job].ended.unwrap()).collect()
                    }
                    Property::Chain(ref chain) => {
                        let hops = run.way(system, chain).hops;
                        assert_eq!(hops.iter().map(|hop| hop.task).collect::<Vec<_>>(), chain.tasks, "{source}");
                        run.since
                            .into_iter()
                            .chain(hops.iter().flat_map(|hop| [hop.read, hop.written.unwrap()]))
                            .collect()
                    }
                    _ => continue,
                };
                assert!(times.is_sorted() && times[times.len() - 1] - times[0] == worst, "{source}\n{times:?}");
                told += 1;
            }
        }
    }
    assert!(told > 10, "{told}");
}
