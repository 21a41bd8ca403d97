//! What `trace` and `graph` share with the requests of the same names.

use clap::ValueEnum;
use dseir_analysis::Unbounded;
use dseir_formats::{Theme, Timeline, Window};
use dseir_ide::{Checked, Model, Subject, endless_code, fault_code};
use dseir_model::system::{PropertyId, TaskId};
use serde::Deserialize;

use crate::workspace::config;

pub(crate) const DEFAULT_COLUMNS: usize = 100;
pub(crate) const DEFAULT_PIXELS: usize = 1100;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TraceFormat {
    Text,
    Svg,
    Perfetto,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum GraphFormat {
    Svg,
    Dot,
}

#[derive(Clone, Copy, ValueEnum, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum ThemeName {
    Light,
    Dark,
}

impl From<ThemeName> for Theme {
    fn from(name: ThemeName) -> Self {
        match name {
            ThemeName::Light => Self::Light,
            ThemeName::Dark => Self::Dark,
        }
    }
}

/// What the user has asked to see.
#[derive(Clone, Copy)]
pub(crate) enum Wish<'a> {
    Anything,
    Task(&'a str),
    /// Counts from 0.
    Property(usize),
    /// By its diagnostic code. A job that never ends or a port that grows may also be picked by its task.
    Fault(&'a str, Option<&'a str>),
    /// What is at this offset, or else anything.
    At(u32),
}

impl<'a> Wish<'a> {
    pub(crate) fn named(fault: Option<&'a str>, task: Option<&'a str>, property: Option<usize>) -> Option<Self> {
        fault.map(|code| Self::Fault(code, task)).or(task.map(Self::Task)).or(property.map(Self::Property))
    }
}

/// The first mapping in which the wish fails, or else the first that has it.
pub(crate) fn choose<'a>(model: &Model, mappings: &'a [Checked], wish: Wish) -> Result<(&'a Checked, Subject), String> {
    let mapping = |checked: &Checked| &model.compiled().mappings[checked.index];
    let subject = |checked: &Checked| {
        let tightest = || checked.tightest_task(mapping(checked)).map(Subject::Task);
        let faults = &checked.report.faults;
        // Of several, one that has a finding comes first.
        let endless = |is_wanted: &dyn Fn(Unbounded) -> bool| {
            let found = checked.report.caveats.endless.iter().filter(|(it, _)| is_wanted(*it));
            let subjects = found.map(|(it, _)| Subject::Endless(*it));
            subjects.min_by_key(|&subject| !checked.findings.iter().any(|found| found.subject == subject))
        };
        match wish {
            Wish::Anything => checked.first_failure().or_else(tightest),
            Wish::At(offset) => {
                checked.subject_at(mapping(checked), offset).or(checked.first_failure()).or_else(tightest)
            }
            Wish::Task(name) => {
                let task = TaskId::new(mapping(checked).tasks.iter().position(|it| it.name == name)?);
                endless(&|it| it == Unbounded::Job(task)).or(Some(Subject::Task(task)))
            }
            Wish::Property(index) => {
                (index < mapping(checked).properties.len()).then(|| Subject::Property(PropertyId::new(index)))
            }
            Wish::Fault(code, task) => {
                let fault = faults.iter().position(|(it, _)| task.is_none() && fault_code(it).name() == code);
                let is_of_task = |it: Unbounded| task.is_none_or(|name| mapping(checked).tasks[it.task()].name == name);
                fault.map(Subject::Fault).or_else(|| endless(&|it| endless_code(it).name() == code && is_of_task(it)))
            }
        }
    };
    let rank = |&(checked, subject): &(&Checked, Subject)| {
        let is_elsewhere = matches!(wish, Wish::At(offset) if checked.subject_at(mapping(checked), offset).is_none());
        (is_elsewhere, !checked.findings.iter().any(|found| found.subject == subject))
    };
    let chosen = mappings.iter().filter_map(|checked| Some((checked, subject(checked)?))).min_by_key(rank);
    chosen.ok_or_else(|| match wish {
        Wish::Task(name) => {
            let mut known: Vec<_> =
                mappings.iter().flat_map(|it| &mapping(it).tasks).map(|it| it.name.as_str()).collect();
            known.sort_unstable();
            known.dedup();
            config::unknown("task", name, &known)
        }
        Wish::Property(_) => {
            let most = mappings.iter().map(|checked| mapping(checked).properties.len()).max().unwrap_or(0);
            format!("there is no such property; the mapping has {}", dseir_ide::count(most as u64, "property"))
        }
        Wish::Fault(code, None) => format!("no run with a {code} was found"),
        Wish::Fault(code, Some(task)) => {
            format!("no run with a {code} of {task} was found; only job-never-ends and port-grows go with a task")
        }
        Wish::Anything | Wish::At(_) => "there is no task, and so no run to show".to_owned(),
    })
}

/// The first that fails, or else the first.
pub(crate) fn most_telling(mappings: &[Checked]) -> Option<&Checked> {
    mappings.iter().min_by_key(|checked| !checked.fails())
}

pub(crate) fn window(timeline: &Timeline, from: Option<i64>, to: Option<i64>) -> Result<Window, String> {
    timeline.window(from, to).ok_or_else(|| {
        let [first, last] = [timeline.extent().from, timeline.extent().to].map(timeline.time);
        format!("there is nothing between those times; the run is known from {first} to {last}")
    })
}
