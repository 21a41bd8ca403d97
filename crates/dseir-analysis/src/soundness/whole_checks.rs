//! What `check` promises, with all of its methods, slicing and cache at work.

use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use dseir_model::system::{Property, System};
use fastrand::Rng;

use super::harness::{Truth, for_each_model, program_of, seeds, system_of};
use super::{Family, pointed, witnesses};
use crate::portfolio::{Cache, check};
use crate::results::report::{Answer, Outcome, Report, Verdict};
use crate::results::request::{Monitor, Options};

/// Ends a check after some rounds, so that it ends in the same place on any machine.
struct Rounds(AtomicU32);

impl Monitor for Rounds {
    fn cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed) == 0
    }

    fn progress(&self, _: u64) {
        self.0.store(self.0.load(Ordering::Relaxed).saturating_sub(1), Ordering::Relaxed);
    }
}

const UNHURRIED: Options = Options { exact: true, timeout: Duration::MAX, memory_bytes: 1 << 30 };
const FEW_ROUNDS: u32 = 6;
const ENOUGH_ROUNDS: u32 = 200;

fn checked(system: &System, exact: bool, cache: &Cache, rounds: u32) -> Report {
    check(system, &Options { exact, ..UNHURRIED }, cache, &Rounds(rounds.into()))
}

fn answers(report: &Report) -> impl Iterator<Item = &Answer> {
    report.tasks.iter().chain(&report.properties)
}

fn figures(answer: &Answer) -> (Outcome, Option<i64>, Option<i64>) {
    (answer.outcome, answer.worst_seen, answer.worst_bound)
}

/// Objects to anything in a report that the truth contradicts.
fn admit(truth: &Truth, report: &Report) -> Result<(), String> {
    let findings = &truth.findings;
    let is_wrong = match report.verdict {
        Verdict::Schedulable => findings.is_unschedulable(),
        Verdict::Unschedulable => truth.is_complete && !findings.is_unschedulable(),
        Verdict::Inconclusive => report.reason.is_none(),
    };
    if is_wrong || (truth.is_complete && report.faults.iter().any(|(fault, _)| !findings.knows_kind_of(fault))) {
        return Err(format!("wrongly {:?} ({:?}), with {} faults", report.verdict, report.reason, report.faults.len()));
    }
    for (goal, answer) in answers(report).enumerate() {
        let (outcome, worst) = (findings.outcome(goal), findings.seen(goal).filter(|_| findings.is_measured(goal)));
        let is_contradicted = ![answer.outcome, outcome].contains(&Outcome::Inconclusive) && answer.outcome != outcome;
        let is_too_low = answer.worst_bound.is_some_and(|bound| Some(bound) < worst.max(answer.worst_seen));
        // Even where some runs fault, a complete search has seen all that any run can show.
        let is_possibility = matches!(findings.program.property(goal), Some(Property::Possible(_)));
        let is_witnessed = answer.outcome == if is_possibility { Outcome::Holds } else { Outcome::Fails };
        let is_invented = answer.worst_seen > worst || (is_witnessed && findings.counterexample(goal).is_none());
        // Until a fault is found, the runs of the other parts go on past it.
        let has_whole_runs =
            truth.is_known() || (truth.is_complete && (report.parts == 1 || !report.faults.is_empty()));
        if is_contradicted || is_too_low || (has_whole_runs && is_invented) {
            return Err(format!("goal {goal} is {:?}, but the search has {outcome:?} {worst:?}", figures(answer)));
        }
    }
    Ok(())
}

/// Objects unless a report says all that a complete search without faults does.
fn demand(truth: &Truth, report: &Report) -> Result<(), String> {
    let findings = &truth.findings;
    let wanted = findings.goals().map(|goal| {
        let seen = findings.seen(goal).filter(|_| findings.is_measured(goal));
        (findings.outcome(goal), seen, findings.bound(goal))
    });
    // Where nothing is ever measured, any bound is true.
    let found = answers(report).map(figures).map(|(outcome, seen, bound)| (outcome, seen, seen.and(bound)));
    let (wanted, found): (Vec<_>, Vec<_>) = (wanted.collect(), found.collect());
    if wanted == found && report.reason.is_none() && report.verdict != Verdict::Inconclusive {
        return admit(truth, report);
    }
    Err(format!("the check has {found:?} ({:?})\nthe search has {wanted:?}", report.reason))
}

/// Returns whether the search had every answer.
fn compare(text: &str) -> Result<bool, String> {
    let program = program_of(text);
    let (truth, system) = (Truth::of(&program), &program.system);
    let rounds = if truth.is_complete { ENOUGH_ROUNDS } else { FEW_ROUNDS };
    let report = checked(system, true, &Cache::default(), rounds);
    witnesses::verify(system, &report)?;
    if truth.is_known() { demand(&truth, &report) } else { admit(&truth, &report) }.map(|()| truth.is_known())
}

#[test]
fn checks_agree_with_a_search_of_the_whole_system_and_their_runs_show_it() {
    let mut known = 0;
    for family in Family::ALL {
        let count = if family == Family::Parts { 15 } else { 4 };
        for_each_model(&family, count, |text| compare(text).map(|is_known| known += usize::from(is_known)));
    }
    println!("{known} exact answers");
    assert!(2 * known > Family::ALL.len() * seeds(4).count());
}

#[test]
fn a_fault_in_one_part_stops_the_others() {
    for_each_model(&pointed::fault_beside_a_miss, 12, |text| compare(text).map(|_| ()));
}

#[test]
fn a_run_points_to_the_right_one_of_two_jobs_that_arrive_in_one_tick() {
    for (second_job, deadline) in [("n = 1 / (n - 1);", ""), ("wait go;", ""), ("wait go;", "deadline 3")] {
        let text = format!(
            "application A {{
              task Twice(job: int) {{
                port input binds job init 0, 1; var n: int = 1; event go;
                load CPU {{ if job == 1 {{ {second_job} }} }}
              }}
            }}
            platform P {{ resource cpu: CPU; }}
            mapping M of A on P {{ scheduler os {{ CPU on cpu; }} map Twice to os {deadline}; }}"
        );
        compare(&text).unwrap();
    }
}

#[test]
fn a_check_that_is_cut_short_says_nothing_false() {
    for_each_model(&Family::Any, 15, |text| {
        let program = program_of(text);
        let truth = Truth::of(&program);
        (0..3).try_for_each(|rounds| admit(&truth, &checked(&program.system, false, &Cache::default(), rounds)))
    });
}

/// Changes one digit, so that the text still compiles.
fn edited(text: &str, rng: &mut Rng) -> String {
    let is_number = |at: usize| text.as_bytes()[at].is_ascii_digit() && b" .".contains(&text.as_bytes()[at - 1]);
    let places: Vec<usize> = (text.find("application").unwrap()..text.len()).filter(|&at| is_number(at)).collect();
    loop {
        let at = places[rng.usize(..places.len())];
        let edited = format!("{}{}{}", &text[..at], rng.u8(..6), &text[at + 1..]);
        if !dseir_model::compile_text(&edited).has_errors() {
            return edited;
        }
    }
}

#[test]
fn a_cache_changes_no_answer_over_a_series_of_edits() {
    let mut reused = 0;
    let models = |rng: &mut Rng| if rng.bool() { Family::Parts } else { Family::Any }.generate(rng);
    for_each_model(&models, 12, |text| {
        let (cache, mut rng, mut versions) =
            (Cache::default(), Rng::with_seed(text.len() as u64), vec![text.to_owned()]);
        for _ in 0..4 {
            let text = &versions[versions.len() - 1];
            let program = program_of(text);
            let (truth, system) = (Truth::of(&program), &program.system);
            let while_typing = checked(system, rng.bool(), &cache, rng.u32(..FEW_ROUNDS));
            let place = |objection| format!("{objection}\nafter edits to\n{text}");
            admit(&truth, &while_typing).and_then(|()| witnesses::verify(system, &while_typing)).map_err(place)?;
            if truth.is_known() {
                demand(&truth, &checked(system, true, &cache, ENOUGH_ROUNDS)).map_err(place)?;
            }
            reused += while_typing.cached_parts;
            versions.push(edited(&versions[rng.usize(..versions.len())], &mut rng));
        }
        Ok(())
    });
    assert!(reused > 0);
}

#[test]
fn a_cached_part_is_checked_again_when_the_rest_comes_to_rest() {
    let cache = Cache::default();
    let verdict_beside = |timer: &str| {
        let text = format!(
            "application A {{ task Waits {{ once; event go; load CPU {{ run 1; wait go; }} }} task Other {{ {timer}; }} }}
            platform P {{ resource cpu: CPU; }}
            mapping M of A on P {{ scheduler os {{ CPU on cpu; }} map Waits to os; }}"
        );
        checked(&system_of(&text), false, &cache, ENOUGH_ROUNDS).verdict
    };
    let verdicts = ["period 5", "once", "sporadic 5"].map(verdict_beside);
    assert_eq!(verdicts, [Verdict::Schedulable, Verdict::Unschedulable, Verdict::Schedulable]);
}

#[test]
fn a_comment_a_rename_or_a_reformat_redoes_nothing() {
    let mut compared = 0;
    for_each_model(&Family::Any, 12, |text| {
        let cache = Cache::default();
        let rounds = Rounds(FEW_ROUNDS.into());
        let first = check(&system_of(text), &UNHURRIED, &cache, &rounds);
        if rounds.cancelled() || !first.faults.is_empty() {
            return Ok(());
        }
        let restyled =
            text.replace("Ta", "Stage").replace("CPU", "WORK").replace("; ", "; // why\n\t").replace('{', "{ ");
        let second = checked(&system_of(&restyled), true, &cache, FEW_ROUNDS);
        compared += 1;
        assert_eq!((second.cached_parts, second.states), (first.parts, 0));
        assert!(answers(&first).map(figures).eq(answers(&second).map(figures)));
        Ok(())
    });
    assert!(compared > 0);
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let pools = [1, 4].map(|threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap());
    for_each_model(&Family::Any, 12, |text| {
        let system = system_of(text);
        let [alone, together] = pools.each_ref().map(|pool| {
            let report = pool.install(|| checked(&system, true, &Cache::default(), FEW_ROUNDS));
            let details =
                |answer: &Answer| (figures(answer), answer.method, answer.witness.as_ref().map(|it| it.run()));
            let answers: Vec<_> = answers(&report).map(details).collect();
            format!("{:?}", (report.verdict, report.reason, report.states, report.methods, answers))
        });
        assert_eq!(alone, together);
        Ok(())
    });
}
