//! A task for each thread, with its execution time, deadline and processor.

use std::collections::BTreeMap;

use super::{Translation, range, time};
use crate::import::aadl::ast::{FeatureKind, Kind, Value, same};
use crate::import::aadl::instance::Id;
use crate::import::aadl::properties::Times;
use crate::import::design::Task;

const EXECUTION_TIME: &str = "Compute_Execution_Time";

fn hull(a: Times, b: Times) -> Times {
    (a.0.min(b.0), a.1.max(b.1))
}

impl Translation<'_> {
    pub(super) fn add_threads(&mut self) {
        let resources = self.bind_threads();
        for (id, resource) in self.threads.clone().into_iter().zip(resources) {
            if let Some(modal) = self.instance.ancestry(id).find(|&id| self.instance.is_modal(id)) {
                self.refuse(modal, "runs in some modes only, and mode changes cannot be expressed");
            }
            self.refuse_remote_calls(id);
            for name in ["Context_Switch_Overhead", "Bound_On_Data_Blocking_Time"] {
                if self.properties.time_of(id, name).is_some_and(|time| time > 0) {
                    self.refuse_property(id, name, &format!("has a value for `{name}`, which cannot be expressed"));
                }
            }
            let stated = ["Deadline", "Compute_Deadline"].map(|name| self.properties.time_of(id, name));
            let task = Task {
                name: self.name(id),
                origin: self.origin("Thread", id),
                work: self.execution_time(id).map(range),
                deadline: stated
                    .into_iter()
                    .flatten()
                    .min()
                    .or_else(|| self.properties.time_of(id, "Period"))
                    .map(time),
                scheduler: resource,
                ..Task::default()
            };
            let task = self.add_task(task);
            self.tasks.insert(id, task);
        }
    }

    fn refuse_remote_calls(&mut self, id: Id) {
        use crate::import::aadl::ast::Category::{Subprogram, SubprogramGroup};
        for (access, feature) in self.instance.features(id) {
            let serves = matches!(feature.kind, FeatureKind::Access(Subprogram | SubprogramGroup)) && !feature.incoming;
            if serves && !self.wiring.links_to(access).is_empty() {
                self.refuse(access, "serves remote calls, which cannot be expressed");
            }
        }
        for &call in &self.instance.nodes[id].children {
            if self.properties.get(call, "Actual_Subprogram_Call").is_some() {
                self.refuse(call, "is a remote call, which cannot be expressed");
            }
        }
    }

    fn execution_time(&mut self, id: Id) -> Option<Times> {
        let features = self.instance.features(id).into_iter().filter(|(_, feature)| feature.incoming);
        let of_ports = features.filter_map(|(port, _)| self.properties.times_of(port, EXECUTION_TIME)).reduce(hull);
        let own = self.properties.get(id, EXECUTION_TIME);
        if let Some(of_ports) = of_ports {
            let lacks_time = |port: &Id| self.properties.get(*port, EXECUTION_TIME).is_none();
            if own.is_some() || !self.trigger_ports(id).iter().any(lacks_time) {
                self.assume(id, "A job may take the execution time of any of its thread's ports");
                return Some(
                    own.and_then(|own| self.properties.times(own)).map_or(of_ports, |own| hull(own, of_ports)),
                );
            }
        }
        if let Some(own) = own {
            return self.properties.times(own);
        }
        let called = self.time_of_calls(id).or_else(|| self.time_of_entrypoint(id));
        if called.is_some() {
            self.assume(id, "The execution time is that of the subprograms called");
        } else if self.instance.nodes[id].lineage.gap.is_none() {
            self.refuse(id, "has no `Compute_Execution_Time`, neither its own nor for every subprogram that it calls");
        }
        called
    }

    /// The calls of a sequence add up, and a job runs one sequence.
    fn time_of_calls(&self, caller: Id) -> Option<Times> {
        let chosen =
            self.properties.get(caller, "Compute_Entrypoint_Call_Sequence").and_then(|found| match found.value {
                Value::Instance(path) => path.last(),
                _ => None,
            });
        let mut sequences = BTreeMap::<_, Times>::new();
        for &call in &self.instance.nodes[caller].children {
            if let Kind::Call { sequence } = &self.instance.nodes[call].members[0].kind
                && chosen.is_none_or(|chosen| same(&chosen.name, sequence))
            {
                let (least, most) =
                    self.properties.times_of(call, EXECUTION_TIME).or_else(|| self.time_of_calls(call))?;
                let total = sequences.entry(sequence).or_default();
                *total = (total.0 + least, total.1 + most);
            }
        }
        sequences.into_values().reduce(hull)
    }

    fn time_of_entrypoint(&self, id: Id) -> Option<Times> {
        let entrypoint = self.properties.get(id, "Compute_Entrypoint")?;
        let Value::Classifier(reference) = entrypoint.value else { return None };
        let names = self.instance.names;
        let lineage = names.lineage(names.classifier(reference)?);
        self.properties.times(self.properties.of_lineage(&lineage, EXECUTION_TIME, id)?)
    }
}
