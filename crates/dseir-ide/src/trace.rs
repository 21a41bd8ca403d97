//! Picks a run to look at, and gives it its caption.

use std::time::Duration;

use dseir_analysis::{Answer, Cache, Monitor, Options, Outcome, Run, check};
use dseir_formats::{Graph, Timeline};
use dseir_model::system::{Property, PropertyId, System, TaskId};
use dseir_model::{FileId, Mapping};

use crate::findings::{endless_name, endless_run, fault_code, measured_name, property_run, refocus};
use crate::{Checked, Model, Subject, Units};

/// A replayed run, with all that is needed to draw it.
#[derive(Debug)]
pub struct Trace {
    /// Indexes the mappings of [`Model::compiled`].
    index: usize,
    units: Units,
    run: Run,
    title: String,
    notes: Vec<String>,
    moment: Option<(i64, &'static str)>,
    fails: bool,
    property: Option<PropertyId>,
}

impl Checked {
    /// The first fault, or else late task, failed property or endless wait or growth that has a run.
    pub fn first_failure(&self) -> Option<Subject> {
        let shown = self.findings.iter().map(|found| found.subject).filter(|&subject| self.has_run(subject));
        shown.min_by_key(|subject| !matches!(subject, Subject::Fault(_)))
    }

    /// Whether the check has left a run for it.
    pub fn has_run(&self, subject: Subject) -> bool {
        matches!(subject, Subject::Fault(_) | Subject::Endless(_))
            || self.answer(subject).is_some_and(|answer| answer.witness.is_some())
    }

    /// The task that comes nearest to its deadline; without deadlines, the slowest.
    pub fn tightest_task(&self, mapping: &Mapping) -> Option<TaskId> {
        let strain = |task: TaskId| {
            let (answer, deadline) = (&self.report.tasks[task], mapping.system.tasks[task].deadline.as_ref());
            let worst = answer.worst_bound.or(answer.worst_seen).unwrap_or(0) as f64;
            let deadline = deadline.and_then(|deadline| deadline.constant());
            (deadline.is_some(), worst / deadline.unwrap_or(1).max(1) as f64)
        };
        let order = |a: &TaskId, b: &TaskId| strain(*a).partial_cmp(&strain(*b)).unwrap_or(std::cmp::Ordering::Equal);
        mapping.system.task_ids().max_by(order)
    }

    /// The finding, task or property at an offset of the root file.
    pub fn subject_at(&self, mapping: &Mapping, offset: u32) -> Option<Subject> {
        let is_here = |span: dseir_model::Span| span.touches(FileId::ROOT, offset);
        let finding = self.findings.iter().find(|found| is_here(found.diagnostic.span) && self.has_run(found.subject));
        let task = mapping.tasks.iter().position(|task| is_here(task.span) || task.map.is_some_and(is_here));
        let property = mapping.properties.iter().position(|property| is_here(property.span)).map(PropertyId::new);
        let property = property.filter(|&id| self.has_run(Subject::Property(id)) || has_worst_case(mapping, id));
        (finding.map(|found| found.subject))
            .or(task.map(|task| Subject::Task(TaskId::new(task))))
            .or(property.map(Subject::Property))
    }

    /// Hands the diagram of the mapping to `draw`.
    pub fn graph<R>(&self, model: &Model, draw: impl FnOnce(&Graph) -> R) -> R {
        let mapping = &model.compiled().mappings[self.index];
        let (title, time) = (&format!("{}: {}", mapping.name, self.summary()), &|ticks: i64| self.units.time(ticks));
        draw(&Graph { mapping, report: &self.report, time, title })
    }

    fn answer(&self, subject: Subject) -> Option<&Answer> {
        answer(&self.report, subject)
    }
}

fn answer(report: &dseir_analysis::Report, subject: Subject) -> Option<&Answer> {
    match subject {
        Subject::Task(task) => report.tasks.get(task.index()),
        Subject::Property(property) => report.properties.get(property.index()),
        Subject::Fault(_) | Subject::Mapping | Subject::Endless(_) | Subject::Caveat => None,
    }
}

fn has_worst_case(mapping: &Mapping, id: PropertyId) -> bool {
    mapping.system.properties[id].is_measured()
}

impl Trace {
    /// The run in which `subject` fails, or else its worst, which is searched for at most `patience`.
    /// The error says why there is none.
    pub fn new(
        model: &Model,
        checked: &Checked,
        subject: Subject,
        patience: Duration,
        cache: &Cache,
        monitor: &dyn Monitor,
    ) -> Result<Self, String> {
        let (mapping, units) = (&model.compiled().mappings[checked.index], checked.units);
        let mut trace = Self {
            index: checked.index,
            units,
            run: Run::default(),
            title: String::new(),
            notes: Vec::new(),
            moment: None,
            fails: matches!(subject, Subject::Fault(_)),
            property: None,
        };
        if let Subject::Fault(index) = subject {
            let (fault, witness) = &checked.report.faults[index];
            trace.run = witness.run();
            trace.moment = Some((trace.run.end, fault_code(fault).name()));
        } else if let Some((endless, witness)) =
            checked.report.caveats.endless.iter().find(|(endless, _)| subject == Subject::Endless(*endless))
        {
            trace.run = endless_run(*endless, witness);
            trace.title =
                format!("A run of {} in which {} has no bound", mapping.name, endless_name(mapping, *endless));
        } else {
            let known = checked.answer(subject).ok_or_else(|| format!("{} has no run to show", mapping.name))?;
            let is_measured = !matches!(subject, Subject::Property(id) if !has_worst_case(mapping, id));
            let is_rough = known.witness.is_none() || known.worst_seen != known.worst_bound;
            let exact = (is_measured && is_rough && known.outcome != Outcome::Fails).then(|| {
                let budget = model.settings().budget;
                let options = Options { exact: true, timeout: budget.timeout.min(patience), ..budget };
                check(&mapping.system, &options, cache, monitor)
            });
            let better = exact.as_ref().and_then(|report| answer(report, subject));
            let best = better.filter(|it| it.witness.is_some() && it.worst_seen >= known.worst_seen).unwrap_or(known);
            trace.replay(mapping, subject, best)?;
        }
        if let Some(finding) = checked.findings.iter().find(|found| found.subject == subject) {
            let mut lines = finding.diagnostic.message.lines().map(str::to_owned);
            trace.title = lines.next().unwrap_or_default();
            trace.notes = lines.chain(finding.diagnostic.hint.clone()).collect();
        }
        Ok(trace)
    }

    /// Hands the timeline to `draw`. `model` is the one that the trace was made from.
    pub fn timeline<R>(&self, model: &Model, draw: impl FnOnce(&Timeline) -> R) -> R {
        let (mapping, time) = (&model.compiled().mappings[self.index], &|ticks: i64| self.units.time(ticks));
        let &Self { ref run, ref title, ref notes, moment, fails, property, .. } = self;
        draw(&Timeline { mapping, run, time, title, notes, moment, fails, property })
    }

    fn replay(&mut self, mapping: &Mapping, subject: Subject, answer: &Answer) -> Result<(), String> {
        let measured = match subject {
            Subject::Task(task) => Some(format!("response of {}", mapping.tasks[task].name)),
            Subject::Property(id) => measured_name(mapping, id),
            _ => None,
        };
        let witness = answer.witness.as_ref().ok_or_else(|| match (&measured, answer.outcome) {
            (Some(measured), _) => format!("no run of {} was found that has any {measured}", mapping.name),
            (None, Outcome::Holds) => "this assertion holds in every run, so there is none to show".to_owned(),
            (None, Outcome::Fails) => "no run makes this assertion true, so there is none to show".to_owned(),
            (None, _) => "no run was found that decides this assertion".to_owned(),
        })?;
        self.run = witness.run();
        match subject {
            Subject::Task(task) if answer.outcome == Outcome::Fails => {
                self.run = refocus(std::mem::take(&mut self.run), task, answer);
            }
            Subject::Property(id) => {
                let property = &mapping.system.properties[id];
                self.run = property_run(std::mem::take(&mut self.run), property);
                self.moment = moment(&mapping.system, property, &self.run);
                (self.property, self.fails) = (Some(id), answer.outcome == Outcome::Fails);
            }
            _ => {}
        }
        let seen = answer.worst_seen.map(|seen| format!(": {}", self.units.time(seen))).unwrap_or_default();
        let is_worst = answer.worst_seen.is_some() && answer.worst_seen == answer.worst_bound;
        self.title = match measured {
            Some(measured) if is_worst => format!("The worst {measured} in {}{seen}", mapping.name),
            Some(measured) => format!("The longest {measured} that was found in {}{seen}", mapping.name),
            None => format!("A run of {} that makes the assertion true", mapping.name),
        };
        let bound = answer.worst_bound.filter(|_| !is_worst);
        self.notes.extend(bound.map(|bound| format!("none takes more than {}", self.units.time(bound))));
        Ok(())
    }
}

/// What to point out in the run of a property. The first write or end of a stream has no limit.
fn moment(system: &System, property: &Property, run: &Run) -> Option<(i64, &'static str)> {
    let since = run.since.unwrap_or(0);
    Some(match *property {
        Property::Chain(ref chain) if !run.way(system, chain).has_started => return None,
        Property::Throughput { task, jobs, .. } if since == 0 && run.counted_ends(task, jobs).is_empty() => {
            return None;
        }
        _ if let Some(within) = property.within() => (since.saturating_add(within), "limit"),
        Property::Latency { .. } | Property::Chain(_) | Property::Throughput { .. } => (run.end, "ends"),
        Property::Eventually { .. } => (since, "awaited"),
        Property::Always(_) => (run.end, "false"),
        Property::Possible(_) => (run.end, "true"),
    })
}
