//! What holds of every drawing, on the conformance models with seeded windows, widths and names.

use dseir_analysis::{Activity, Cache, Options, Report, Run, check};
use dseir_formats::{Graph, Theme, Timeline};
use dseir_model::Mapping;
use dseir_model::system::PropertyId;
use fastrand::Rng;
use unicode_width::UnicodeWidthStr;

use crate::timeline::tooltips;

const NAMES: [&str; 4] =
    ["<b>&\"x\"\\", "任务é", "]]>\u{1b}", "a_name_that_goes_on_and_on_and_on_and_on_and_on_and_on"];

/// A third of them, to be quick.
fn checked_mappings() -> impl Iterator<Item = (Mapping, Report)> {
    let cases = include_str!("../../../../test-data/conformance.jsonl").lines();
    cases.chain(include_str!("../../../../test-data/additions.jsonl").lines()).step_by(3).flat_map(|line| {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        dseir_model::compile_text(case["source"].as_str().unwrap()).mappings.into_iter().map(|mapping| {
            let report = check(&mapping.system, &Options::default(), &Cache::default(), &());
            (mapping, report)
        })
    })
}

#[test]
fn every_run_and_graph_can_be_drawn() {
    let (mut random, mut runs, mut blocks) = (Rng::with_seed(5), 0, 0);
    let time = &|ticks: i64| format!("{ticks} ticks");
    for (mut mapping, report) in checked_mappings() {
        let names =
            mapping.tasks.iter_mut().map(|it| &mut it.name).chain(mapping.locks.iter_mut().map(|it| &mut it.name));
        names.for_each(|name| name.extend(random.choice(NAMES).filter(|_| random.bool())));
        let (mapping, title) = (&mapping, NAMES[0]);

        let picture = Graph { mapping, report: &report, time, title }.svg(None);
        assert!(tooltips(&picture.svg).len() > mapping.tasks.len());
        assert!(!picture.svg.contains("NaN"), "{}", picture.svg);

        let run = &Run::default();
        let empty = Timeline { mapping, run, time, title, notes: &[], moment: None, fails: false, property: None };
        let answers = report.tasks.iter().chain(&report.properties).filter_map(|answer| answer.witness.as_ref());
        let mut witnesses: Vec<_> = answers.chain(report.faults.iter().map(|(_, witness)| witness)).collect();
        random.shuffle(&mut witnesses);
        for run in witnesses.iter().take(1).map(|witness| witness.run()) {
            blocks += blockers_hold_locks(&run);
            draws_well(&Timeline { run: &run, ..empty }, &mut random);
            runs += 1;
        }
        for (index, answer) in report.properties.iter().enumerate() {
            let Some(witness) = &answer.witness else { continue };
            let (run, property) = (Run { focus: None, ..witness.run() }, Some(PropertyId::new(index)));
            draws_well(&Timeline { run: &run, property, ..empty }, &mut random);
        }
        draws_well(&empty, &mut random);
    }
    assert!(runs > 50 && blocks > 0, "{runs} runs, {blocks} blocks");
}

/// Returns how many blocks there are.
fn blockers_hold_locks(run: &Run) -> usize {
    let mut count = 0;
    for segment in &run.segments {
        if let Activity::Blocked { by, .. } = segment.activity {
            assert!(run.holds.iter().any(|hold| hold.task == by && (hold.from..hold.to).contains(&segment.from)));
            count += 1;
        }
    }
    count
}

fn draws_well(timeline: &Timeline, random: &mut Rng) {
    let (opening, extent) = (timeline.window(None, None).unwrap(), timeline.extent());
    if let Some(job) = timeline.run.focus.map(|focus| &timeline.run.jobs[focus]) {
        assert!(opening.from <= job.arrival && job.ended.unwrap_or(timeline.run.end) <= opening.to);
    }
    let from = random.i64(extent.from..extent.to);
    let anywhere = timeline.window(Some(from), Some(random.i64(from + 1..=extent.to))).unwrap();
    for window in [opening, anywhere] {
        let theme = random.choice([None, Some(Theme::Light), Some(Theme::Dark)]).unwrap();
        let (picture, _) = timeline.svg(window, random.usize(..2000), theme);
        assert!(tooltips(&picture.svg).iter().all(|&(source, _)| source < picture.sources.len()));
        assert!(!picture.svg.contains("NaN") && !picture.svg.contains("width=\"-"));

        let width = random.usize(40..200);
        let chart = timeline.text(window, width);
        assert_eq!(chart.text.lines().count(), chart.lines.len());
        assert!(
            chart.text.lines().all(|line| line.width() <= width && !line.contains('\u{1b}')),
            "{width}\n{}",
            chart.text
        );

        let trace: serde_json::Value = serde_json::from_str(&timeline.perfetto(window)).unwrap();
        let drawn = trace["traceEvents"].as_array().unwrap().iter().filter(|it| it["ph"] == "X" && it["pid"] == 1);
        let segments = timeline.run.segments.iter().filter(|it| it.from < window.to && window.from < it.to);
        assert_eq!(drawn.count(), segments.count());
    }
}
