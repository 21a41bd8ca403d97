//! Gathers the routes that a system has resolved into its loads back into its schedulers.

use dseir_model::Mapping;
use dseir_model::system::{self, Load, ResourceId, SchedulerId, TaskId};

pub(super) struct Routes {
    pub(super) schedulers: Vec<Scheduler>,
    /// For each task.
    homes: Vec<Option<usize>>,
}

pub(super) struct Scheduler {
    pub(super) name: String,
    pub(super) settings: system::Scheduler,
    pub(super) routes: Vec<Route>,
}

pub(super) struct Route {
    pub(super) service: String,
    pub(super) resource: ResourceId,
    pub(super) preemptive: bool,
    pub(super) amount: Option<i64>,
}

impl Routes {
    pub(super) fn new(mapping: &Mapping) -> Self {
        let declared = mapping.schedulers.iter().zip(&mapping.system.schedulers);
        let mut schedulers: Vec<_> = declared
            .map(|(info, settings)| Scheduler {
                name: info.name.clone(),
                settings: settings.clone(),
                routes: Vec::new(),
            })
            .collect();
        let homes: Vec<_> = mapping.system.tasks.iter().map(|task| task.scheduler.map(SchedulerId::index)).collect();
        for ((task, info), home) in mapping.system.tasks.iter().zip(&mapping.tasks).zip(&homes) {
            let Some(routes) = home.map(|home| &mut schedulers[home].routes) else { continue };
            for (&Load { resource, preemptive, amount, work: _ }, service) in task.loads.iter().zip(&info.loads) {
                if routes.iter().all(|route| route.service != service.name) {
                    routes.push(Route { service: service.name.clone(), resource, preemptive, amount });
                }
            }
        }
        // A task may hand on units of a store that no task of its scheduler loads.
        for (task, home) in mapping.system.tasks.iter().zip(&homes) {
            let Some(routes) = home.map(|home| &mut schedulers[home].routes) else { continue };
            for handover in task.edges.iter().flat_map(|edge| &edge.handovers) {
                if routes.iter().all(|route| route.resource != handover.store) {
                    let mut service = format!("{}_UNITS", mapping.resources[handover.store].name.to_uppercase());
                    while routes.iter().any(|route| route.service == service) {
                        service.push('_');
                    }
                    routes.push(Route { service, resource: handover.store, preemptive: false, amount: None });
                }
            }
        }
        Self { schedulers, homes }
    }

    pub(super) fn scheduler(&self, task: TaskId) -> Option<&Scheduler> {
        self.homes[task].map(|home| &self.schedulers[home])
    }

    /// What the resource of this index offers; it must offer something.
    pub(super) fn services(&self, resource: usize) -> Vec<&str> {
        let routes = self.schedulers.iter().flat_map(|scheduler| &scheduler.routes);
        let mut services: Vec<&str> =
            routes.filter(|route| route.resource.index() == resource).map(|route| route.service.as_str()).collect();
        services.sort_unstable();
        services.dedup();
        if services.is_empty() { vec!["UNUSED"] } else { services }
    }

    /// A service that the task's scheduler routes to the store.
    pub(super) fn service_on(&self, task: TaskId, store: ResourceId) -> &str {
        let route = self.scheduler(task).and_then(|it| it.routes.iter().find(|route| route.resource == store));
        route.map_or("UNUSED", |route| &route.service)
    }
}
