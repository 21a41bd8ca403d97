//! The execution time of a thread's jobs: as stated, or from the code that they run, on their processor.

use super::{Translation, hull, sum};
use crate::import::aadl::ast::{Kind, same};
use crate::import::aadl::instance::Id;
use crate::import::aadl::properties::Times;

const EXECUTION_TIME: &str = "Compute_Execution_Time";
const ENTRYPOINT: &str = "Compute_Entrypoint";
const SEQUENCE: &str = "Compute_Entrypoint_Call_Sequence";
/// The call sequences that these name are no part of a job.
const OTHER_SEQUENCES: [&str; 5] = [
    "Initialize_Entrypoint_Call_Sequence",
    "Finalize_Entrypoint_Call_Sequence",
    "Activate_Entrypoint_Call_Sequence",
    "Deactivate_Entrypoint_Call_Sequence",
    "Recover_Entrypoint_Call_Sequence",
];

/// Whose job the code is part of.
#[derive(Clone, Copy)]
struct Job {
    thread: Id,
    processor: Option<Id>,
}

impl Translation<'_> {
    pub(super) fn execution_time(&mut self, thread: Id, processor: Option<Id>) -> Option<Times> {
        let job = Job { thread, processor };
        let (own, code) = (self.stated_time(thread, job), self.time_of_code(job));
        let own = match (own, code) {
            (Some(own), Some(code)) if code.1 > own.1 => {
                self.doubt(thread, "A thread's subprograms may take longer than it says, so their time counts too");
                Some(hull(own, code))
            }
            (None, Some(_)) => {
                self.assume(thread, "The execution time is that of the subprograms called");
                None
            }
            _ => own,
        };
        let (mut of_ports, mut timed_ports, mut has_untimed_code) = (None, Vec::new(), false);
        for port in self.inputs(thread) {
            if let Some(time) = self.stated_time(port, job).or_else(|| self.time_of_entrypoint(port, job)) {
                of_ports = Some(of_ports.map_or(time, |others| hull(others, time)));
                timed_ports.push(port);
                self.assume(thread, "A job may take the execution time of any of its thread's ports");
            } else if self.has_entrypoint(port) || self.properties.get(port, "Compute_Entrypoint_Source_Text").is_some()
            {
                has_untimed_code = true;
            }
        }
        // The thread's own time covers a port without one, but the time of its code does not.
        let usual = own.or(code.filter(|_| !has_untimed_code));
        let protocol = self.properties.word_of(thread, "Dispatch_Protocol");
        let runs_own_code = !matches!(protocol.as_deref(), Some("sporadic" | "aperiodic"))
            && (self.has_entrypoint(thread) || !self.job_sequences(thread).is_empty());
        let ports_suffice = !runs_own_code && self.trigger_ports(thread).iter().all(|port| timed_ports.contains(port));
        let time = usual.into_iter().chain(of_ports.filter(|_| usual.is_some() || ports_suffice)).reduce(hull);
        let is_refused = self.properties.get(thread, EXECUTION_TIME).is_some();
        if time.is_none() && !is_refused && self.instance.nodes[thread].lineage.gap.is_none() {
            let predicate = "has no `Compute_Execution_Time`, neither its own nor for every subprogram that it calls";
            self.refuse(thread, predicate);
        }
        time
    }

    fn stated_time(&mut self, id: Id, job: Job) -> Option<Times> {
        let times = self.properties.times_of(id, EXECUTION_TIME)?;
        Some(job.processor.map_or(times, |processor| self.on_processor(times, id, job.thread, processor)))
    }

    fn has_entrypoint(&self, id: Id) -> bool {
        [ENTRYPOINT, SEQUENCE].into_iter().any(|name| self.properties.get(id, name).is_some())
    }

    /// That of the entry point, or of the call sequences that nothing else claims.
    fn time_of_code(&mut self, job: Job) -> Option<Times> {
        let sequences = self.job_sequences(job.thread);
        let of_sequences = self.time_of_sequences(&sequences, job);
        if !self.has_entrypoint(job.thread) {
            return of_sequences;
        }
        let of_entrypoint = self.time_of_entrypoint(job.thread, job)?;
        let names_sequence = self.properties.get(job.thread, SEQUENCE).is_some();
        Some(of_sequences.filter(|_| !names_sequence).map_or(of_entrypoint, |it| hull(it, of_entrypoint)))
    }

    fn time_of_entrypoint(&mut self, id: Id, job: Job) -> Option<Times> {
        let mut times = Vec::new();
        if let Some(found) = self.properties.get(id, ENTRYPOINT) {
            times.push(self.time_of_subprogram(self.properties.classifier(found).ok()?, job)?);
        }
        if self.properties.get(id, SEQUENCE).is_some() {
            times.push(self.time_of_sequences(&self.properties.references(id, SEQUENCE), job)?);
        }
        times.into_iter().reduce(hull)
    }

    fn sequences(&self, caller: Id) -> Vec<Id> {
        let children = self.instance.nodes[caller].children.iter().copied();
        children.filter(|&id| matches!(self.instance.kind(id), Some(Kind::CallSequence))).collect()
    }

    fn job_sequences(&self, thread: Id) -> Vec<Id> {
        let of_ports = self.inputs(thread).into_iter().map(|port| (port, SEQUENCE));
        let claims = OTHER_SEQUENCES.map(|name| (thread, name)).into_iter().chain(of_ports);
        let claimed: Vec<_> = claims.flat_map(|(id, name)| self.properties.references(id, name)).collect();
        self.sequences(thread).into_iter().filter(|sequence| !claimed.contains(sequence)).collect()
    }

    fn time_of_subprogram(&mut self, id: Id, job: Job) -> Option<Times> {
        self.stated_time(id, job).or_else(|| self.time_of_sequences(&self.sequences(id), job))
    }

    /// A job runs at least one sequence, and at most all that hold in one mode.
    fn time_of_sequences(&mut self, sequences: &[Id], job: Job) -> Option<Times> {
        let mut times = Vec::new();
        for &sequence in sequences {
            times.push((self.time_of_calls(sequence, job)?, &self.instance.nodes[sequence].members[0].modes));
        }
        let longest_in = |mode: Option<&String>| {
            let holds =
                |modes: &[String]| modes.is_empty() || modes.iter().any(|it| mode.is_some_and(|mode| same(it, mode)));
            times.iter().filter(|(_, modes)| holds(modes)).map(|(time, _)| time.1).sum::<i128>()
        };
        let modes = times.iter().flat_map(|(_, modes)| modes.iter()).map(Some).chain([None]);
        Some((times.iter().map(|(time, _)| time.0).min()?, modes.map(longest_in).max()?))
    }

    fn time_of_calls(&mut self, sequence: Id, job: Job) -> Option<Times> {
        let (instance, node) = (self.instance, &self.instance.nodes[sequence]);
        let mut total = None;
        for &call in &instance.nodes[node.parent?].children {
            if matches!(instance.kind(call), Some(Kind::Call { sequence }) if same(sequence, node.name)) {
                total = Some(sum(total.unwrap_or_default(), self.time_of_subprogram(call, job)?));
            }
        }
        total
    }
}
