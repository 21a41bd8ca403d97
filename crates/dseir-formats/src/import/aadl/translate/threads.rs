//! A task for each thread, with its execution time, deadline and processor.

use super::{Translation, range, time};
use crate::import::aadl::ast::{Category, FeatureKind};
use crate::import::aadl::instance::Id;
use crate::import::design::Task;

impl Translation<'_> {
    pub(super) fn add_threads(&mut self) {
        let processors = self.bind_threads();
        for (id, processor) in self.threads.clone().into_iter().zip(processors) {
            if let Some(modal) = self.instance.ancestry(id).find(|&id| self.instance.is_modal(id)) {
                self.refuse(modal, "runs in some modes only, and mode changes cannot be expressed");
            }
            self.refuse_remote_calls(id);
            let task = Task {
                name: self.name(id),
                origin: self.origin("Thread", id),
                work: self.execution_time(id, processor).map(range),
                deadline: self.deadline(id).map(time),
                scheduler: processor.map(|processor| self.resources[&processor]),
                ..Task::default()
            };
            let task = self.add_task(task);
            self.tasks.insert(id, task);
        }
    }

    /// The ports by which something reaches a component.
    pub(super) fn inputs(&self, id: Id) -> Vec<Id> {
        let is_port = |kind| matches!(kind, FeatureKind::DataPort | FeatureKind::EventPort | FeatureKind::Abstract);
        let features = self.instance.features(id).into_iter();
        features.filter(|(_, feature)| feature.incoming && is_port(feature.kind)).map(|(port, _)| port).collect()
    }

    /// The `Deadline` by which a scheduler ranks the thread. A background thread takes none from its container.
    pub(super) fn ranking_deadline(&self, id: Id) -> Option<i128> {
        if self.properties.word_of(id, "Dispatch_Protocol").as_deref() == Some("background") {
            return self.properties.time(self.properties.own(id, "Deadline")?);
        }
        self.properties.time_of(id, "Deadline").or_else(|| self.properties.time_of(id, "Period"))
    }

    /// The shortest limit on any of its jobs.
    fn deadline(&mut self, id: Id) -> Option<i128> {
        let ranking = self.ranking_deadline(id);
        if ranking.is_none() && self.properties.get(id, "Deadline").is_some() {
            self.doubt(id, "A background thread is not held to the `Deadline` of its container");
        }
        let limit = |id: Id| self.properties.time_of(id, "Compute_Deadline");
        let of_ports = self.inputs(id).into_iter().filter_map(limit).min();
        let deadline = [ranking, limit(id), of_ports].into_iter().flatten().min();
        if of_ports.is_some() && of_ports == deadline {
            self.assume(id, "Every job of a thread has the shortest Compute_Deadline among its ports");
        }
        deadline
    }

    fn refuse_remote_calls(&mut self, id: Id) {
        for (access, feature) in self.instance.features(id) {
            let is_callable =
                matches!(feature.kind, FeatureKind::Access(Category::Subprogram | Category::SubprogramGroup));
            if is_callable && !feature.incoming && !self.wiring.links_to(access).is_empty() {
                self.refuse(access, "serves remote calls, which cannot be expressed");
            }
        }
    }
}
