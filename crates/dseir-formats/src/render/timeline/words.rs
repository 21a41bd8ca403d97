//! What the things in a timeline are called, and where they were written.

use dseir_analysis::{Activity, Job, Token};
use dseir_model::Span;
use dseir_model::system::{Property, Protocol, Target, TaskId, Type};

use super::rows::{Bar, Look, Mark, Owner, Rows, What};
use super::{Timeline, Window, due};

/// Longer arrays and lists are cut short.
const MAX_LISTED: usize = 6;

impl Look {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Running => "running",
            Self::Ready => "ready or preempted",
            Self::Blocked => "blocked on a lock",
            Self::Sleeping => "sleeping",
            Self::Waiting => "waiting for an event",
            Self::Closed => "waiting for its window",
            Self::Open => "window open",
            Self::Carried => "sample in a task",
            Self::Idle => "sample or change waiting",
            Self::Counted => "from one end to the next",
            Self::Delayed => "not yet released",
            Self::Held => "holding a lock",
            Self::Filled => "store in use",
            Self::Queued => "tokens waiting",
        }
    }
}

impl Mark {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Arrival(_) => "arrival",
            Self::Deadline(_) => "deadline",
            Self::Miss(_) => "missed deadline",
            Self::Token(_) => "token",
            Self::SliceEnd(_) => "end of a slice",
            Self::Read(_) => "reads the sample",
            Self::Write(_) => "writes the sample",
            Self::EarlyRead(_) => "read too early",
            Self::LateWrite(_) => "newer write, too late",
            Self::End(..) => "counted end",
        }
    }
}

impl Timeline<'_> {
    pub(super) fn instant(&self, tick: i64) -> String {
        if self.mapping.tick_ns.is_some() { (self.time)(tick) } else { format!("tick {tick}") }
    }

    fn task(&self, task: TaskId) -> &str {
        &self.mapping.tasks[task].name
    }

    /// The name of a row, a few words about it, and its declaration.
    pub(super) fn heading(&self, owner: Owner) -> (&str, String, Span) {
        let (mapping, system) = (self.mapping, &self.mapping.system);
        match owner {
            Owner::Task(task) => {
                let written = mapping.tasks[task].priority.and(system.tasks[task].priority.constant());
                let detail = written.map(|priority| format!("priority {priority}")).unwrap_or_default();
                (self.task(task), detail, mapping.tasks[task].name_span)
            }
            Owner::Processor(id, lane) => {
                let detail = match system.resources[id].capacity {
                    1 if lane == 0 => "processor".to_owned(),
                    _ => format!("lane {}", lane + 1),
                };
                (&mapping.resources[id].name, detail, mapping.resources[id].name_span)
            }
            Owner::Store(id) => (&mapping.resources[id].name, "store".to_owned(), mapping.resources[id].name_span),
            Owner::Port(task, port) => {
                let port = &mapping.tasks[task].ports[port];
                (&port.name, format!("of {}", self.task(task)), port.name_span)
            }
            Owner::Windows(id) => {
                (&mapping.schedulers[id].name, "windows".to_owned(), mapping.schedulers[id].name_span)
            }
            Owner::Property(id) => {
                let name = match &system.properties[id] {
                    Property::Chain(chain) => chain.measure.keyword(),
                    _ => "throughput",
                };
                (name, String::new(), mapping.properties[id].span)
            }
            Owner::Lock(lock) => {
                let detail = match system.locks[lock].protocol {
                    Protocol::None => "lock",
                    Protocol::Inherit => "inherit lock",
                    Protocol::Immediate => "immediate lock",
                    Protocol::Ceiling => "ceiling lock",
                    Protocol::Stack => "stack lock",
                };
                (&mapping.locks[lock].name, detail.to_owned(), mapping.locks[lock].name_span)
            }
        }
    }

    /// What to write on a bar, from the fullest wording to the shortest. `holds` are those of its row.
    pub(super) fn labels(&self, bar: &Bar, holds: &[Bar]) -> Vec<String> {
        let (mapping, jobs) = (self.mapping, &self.run.jobs);
        let throughout = holds.iter().find(|hold| hold.from <= bar.from && bar.to <= hold.to);
        let holding = |state: &str| {
            let lock = throughout.and_then(|hold| match hold.what {
                What::Holds(_, lock) => Some(&mapping.locks[lock].name),
                _ => None,
            });
            lock.map(|lock| format!("{state}, holding {lock}")).into_iter().chain([state.to_owned()]).collect()
        };
        match bar.what {
            What::Job(job, Activity::Running) => {
                let (number, arguments) = (format!("job {}", jobs[job].number), self.arguments(&jobs[job]));
                let full = (!arguments.is_empty()).then(|| [format!("{number} ({arguments})"), arguments]);
                full.into_iter().flatten().chain::<Vec<_>>(holding(&number)).collect()
            }
            What::Job(_, Activity::Ready) => holding("ready"),
            What::Job(_, Activity::OutsideWindow) => holding("window closed"),
            What::Preempted(_) => holding("preempted"),
            What::AfterSlice(_) => holding("slice used up"),
            What::Open(_) => vec!["open".to_owned()],
            What::Measured(stage) => self.stage_labels(stage, bar.to - bar.from),
            What::Job(_, Activity::Sleeping) => holding("sleeping"),
            What::Job(_, Activity::Blocked { lock, by }) => {
                let on = format!("blocked on {}", mapping.locks[lock].name);
                vec![format!("{on} by {}", self.task(by)), on, "blocked".to_owned()]
            }
            What::Job(job, Activity::Waiting(event)) => {
                let (task, events) = (jobs[job].task, self.run.awaited(jobs[job].task, event, bar.from));
                let names: Vec<_> = events.into_iter().map(|it| mapping.tasks[task].events[it].name.as_str()).collect();
                vec![format!("waiting for {}", names.join(" or ")), "waiting".to_owned()]
            }
            What::Delayed(_) => vec![Look::Delayed.name().to_owned()],
            What::Uses(job) => vec![self.task(jobs[job].task).to_owned()],
            What::Holds(task, _) => vec![format!("held by {}", self.task(task)), self.task(task).to_owned()],
            What::Queued { length, .. } => vec![length.to_string()],
            What::Filled(store, used) => {
                vec![format!("{used} of {}", mapping.system.resources[store].capacity), used.to_string()]
            }
        }
    }

    /// What happens in a bar, without its times.
    pub(super) fn state(&self, bar: &Bar) -> String {
        match bar.what {
            What::Job(_, Activity::Running) | What::Uses(_) => "running".to_owned(),
            What::Holds(task, lock) => format!("{} holds {}", self.task(task), self.mapping.locks[lock].name),
            What::Filled(store, _) => {
                format!("{} has {} in use", self.mapping.resources[store].name, self.labels(bar, &[]).swap_remove(0))
            }
            What::Queued { task, port, length, .. } => {
                format!("{}.{} holds up to {length}", self.task(task), self.mapping.tasks[task].ports[port].name)
            }
            What::Open(scheduler) => format!("{} is open", self.mapping.schedulers[scheduler].name),
            _ => self.labels(bar, &[]).swap_remove(0),
        }
    }

    pub(super) fn bar_tooltip(&self, bar: &Bar) -> (String, Span) {
        let (from, to, length) = (self.instant(bar.from), self.instant(bar.to), (self.time)(bar.to - bar.from));
        let what = format!("{} from {from} to {to} ({length})", self.state(bar));
        match bar.what {
            What::Job(job, _) | What::Preempted(job) | What::AfterSlice(job) | What::Delayed(job) | What::Uses(job) => {
                let job = &self.run.jobs[job];
                let source = match bar.what {
                    What::Job(_, Activity::Blocked { lock, .. }) => self.mapping.locks[lock].name_span,
                    _ => self.mapping.tasks[job.task].name_span,
                };
                (format!("{}\n{what}\n{}", self.job_name(job), self.job_story(job)), source)
            }
            What::Open(scheduler) => (what, self.mapping.schedulers[scheduler].name_span),
            What::Measured(_) => {
                let source = self.property.map(|id| self.mapping.properties[id].span).unwrap_or_default();
                (format!("{}\nfrom {from} to {to}", self.state(bar)), source)
            }
            What::Holds(task, _) => (what, self.mapping.tasks[task].name_span),
            What::Queued { task, port, .. } => (what, self.mapping.tasks[task].ports[port].name_span),
            What::Filled(store, _) => (what, self.mapping.resources[store].name_span),
        }
    }

    pub(super) fn mark_tooltip(&self, at: i64, mark: Mark) -> (String, Span) {
        match mark {
            Mark::Arrival(job) | Mark::Deadline(job) | Mark::Miss(job) => {
                let job = &self.run.jobs[job];
                let info = &self.mapping.tasks[job.task];
                let timer = info.timer.map_or(info.name_span, |timer| timer.span);
                let source = if matches!(mark, Mark::Arrival(_)) { timer } else { info.deadline_span() };
                (
                    format!("{}\n{} at {}\n{}", self.job_name(job), mark.name(), self.instant(at), self.job_story(job)),
                    source,
                )
            }
            Mark::SliceEnd(task)
            | Mark::Read(task)
            | Mark::Write(task)
            | Mark::EarlyRead(task)
            | Mark::LateWrite(task) => {
                let info = &self.mapping.tasks[task];
                (format!("{}\n{}, at {}", info.name, mark.name(), self.instant(at)), info.name_span)
            }
            Mark::End(job, number) => {
                let job = &self.run.jobs[job];
                let what = if number == 0 { "the count starts".to_owned() } else { format!("counted end {number}") };
                let tooltip = format!("{}\n{what}, at {}", self.job_name(job), self.instant(at));
                (tooltip, self.mapping.tasks[job.task].name_span)
            }
            Mark::Token(token) => {
                let token = &self.run.tokens[token];
                let receiver = &self.mapping.tasks[token.receiver];
                let (what, target) = match token.target {
                    Target::Port(port) => (format!("token {}", self.token_label(token)), &receiver.ports[port]),
                    Target::Event(event) => ("event".to_owned(), &receiver.events[event]),
                };
                let (sender, sent, delivered) = (self.task(token.sender), self.instant(token.sent), self.instant(at));
                let route = format!("{what} from {sender} to {}.{}", receiver.name, target.name);
                (format!("{route}\nsent at {sent}, delivered at {delivered}"), target.name_span)
            }
        }
    }

    /// Its value, or the name of its event.
    pub(super) fn token_label(&self, token: &Token) -> String {
        match token.target {
            Target::Port(port) => value(self.mapping.system.tasks[token.receiver].ports[port].ty, &token.value),
            Target::Event(event) => self.mapping.tasks[token.receiver].events[event].name.clone(),
        }
    }

    /// What to write beside the token's mark. Tokens that reach the row together share one label.
    pub(super) fn tokens_label(&self, token: usize, marks: &[(i64, Mark)]) -> String {
        let token = &self.run.tokens[token];
        let begin = marks.partition_point(|&(at, _)| at < token.delivered);
        let together = marks[begin..].iter().take_while(|&&(at, _)| at == token.delivered);
        let is_alike = |other: &Token| (other.target, &other.value) == (token.target, &token.value);
        let count = together.filter(|(_, mark)| matches!(*mark, Mark::Token(it) if is_alike(&self.run.tokens[it])));
        match (count.count(), token.target) {
            (count @ 2.., Target::Port(_)) => format!("×{count}"),
            _ => self.token_label(token),
        }
    }

    fn arguments(&self, job: &Job) -> String {
        let mut rest = job.arguments.as_slice();
        let params = self.mapping.tasks[job.task].params.iter().zip(&self.mapping.system.tasks[job.task].params);
        let named = params
            .map_while(|(param, &ty)| Some(format!("{} = {}", param.name, value(ty, rest.split_off(..ty.width())?))));
        listed(named)
    }

    pub(super) fn job_name(&self, job: &Job) -> String {
        let (name, arguments) = (format!("{}, job {}", self.task(job.task), job.number), self.arguments(job));
        if arguments.is_empty() { name } else { format!("{name} ({arguments})") }
    }

    fn job_story(&self, job: &Job) -> String {
        let mut story = format!("arrives at {}", self.instant(job.arrival));
        story += &match job.ended {
            Some(end) => format!(", takes {}", (self.time)(end - job.arrival)),
            None => ", is unfinished when the run ends".to_owned(),
        };
        story.extend(job.deadline.map(|deadline| format!(", deadline {}", (self.time)(deadline))));
        story.extend(self.lateness(job).map(|lateness| format!(": {lateness}")));
        story
    }

    /// `1 ms late`, if it is.
    pub(super) fn lateness(&self, job: &Job) -> Option<String> {
        let due = due(job).filter(|_| self.is_late(job))?;
        Some(job.ended.map_or_else(|| "missed".to_owned(), |end| format!("{} late", (self.time)(end - due))))
    }

    /// What the rows leave unsaid.
    pub(super) fn footnotes(&self, rows: &Rows, window: Window) -> Vec<String> {
        let mut notes = Vec::new();
        if let Some(from) = self.run.repeats_from {
            notes.push(format!(
                "From {} to {}, the run can repeat for ever.",
                self.instant(from),
                self.instant(self.run.end)
            ));
        }
        if self.run.end < window.to && self.run.repeats_from.is_none() {
            notes.push(format!("The run is not followed beyond {}.", self.instant(self.run.end)));
        }
        if !rows.absent.is_empty() {
            let names = listed(rows.absent.iter().map(|&task| self.task(task).to_owned()));
            notes.push(format!("Left out, as they play no part in this run: {names}."));
        }
        if rows.cut > 0 {
            notes.push(format!("Left out for lack of room: the least busy rows, {} in all.", rows.cut));
        }
        notes
    }
}

fn value(ty: Type, values: &[i64]) -> String {
    match (ty, values) {
        (Type::Bool, [value]) => (*value != 0).to_string(),
        (Type::Int, [value]) => value.to_string(),
        _ => format!("[{}]", listed(values.iter().map(i64::to_string))),
    }
}

pub(super) fn listed(mut items: impl Iterator<Item = String>) -> String {
    let first = items.by_ref().take(MAX_LISTED).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => first,
        more => format!("{first} and {more} more"),
    }
}
