//! The names and numbers that the parts of a network share.
//!
//! A name from the model appears only behind a prefix that ends in `_`, so it can be neither a word of Uppaal's nor
//! one of the network's own.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::Range;

use dseir_model::system::{Arrivals, ParamId, Pattern, Port, PortId, ResourceId, Target, Task, TaskId, Timer};
use dseir_model::{Mapping, Named, TaskInfo};

pub(super) struct Plan<'a> {
    pub(super) mapping: &'a Mapping,
    pub(super) tasks: Vec<TaskPlan<'a>>,
    /// The name of each resource that some task has a load on, or holds units of.
    pub(super) resources: Vec<Option<String>>,
    /// How many automata the kernel asks in the phase Deliver.
    pub(super) alarms: usize,
}

pub(super) struct TaskPlan<'a> {
    pub(super) task: &'a Task,
    pub(super) info: &'a TaskInfo,
    pub(super) name: String,
    pub(super) params: Vec<String>,
    pub(super) locals: Vec<String>,
    pub(super) ports: Vec<PortPlan<'a>>,
    /// The stores whose units a job may hold.
    pub(super) stores: Vec<Share>,
    /// The alarm of its timer, or of its least time between releases.
    pub(super) alarm: usize,
    /// One alarm for each arrival that can be held up by jitter at a time.
    pub(super) jitter_alarms: Range<usize>,
}

pub(super) struct PortPlan<'a> {
    pub(super) port: &'a Port,
    pub(super) name: String,
    /// Without one, the values of tokens are not kept.
    pub(super) param: Option<ParamId>,
    /// The stores whose units a token may carry.
    pub(super) stores: Vec<Share>,
}

/// A store, and the name for what one task or port holds of it.
pub(super) type Share = (ResourceId, String);

#[derive(Default)]
struct Names(HashSet<String>);

impl Names {
    /// Uppaal's names are in ASCII.
    fn fresh(&mut self, wanted: &str) -> String {
        let base: String = wanted.chars().take(80).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
        let (mut name, mut count) = (base.clone(), 1);
        while !self.0.insert(name.clone()) {
            count += 1;
            name = format!("{base}_{count}");
        }
        name
    }

    fn of_variables(prefix: &str, variables: &[Named]) -> Vec<String> {
        let mut names = Self::default();
        variables.iter().map(|variable| format!("{prefix}_{}", names.fresh(&variable.name))).collect()
    }

    fn shares(&mut self, mapping: &Mapping, holder: &str, stores: &BTreeSet<ResourceId>) -> Vec<Share> {
        stores
            .iter()
            .map(|&store| (store, self.fresh(&format!("{holder}_{}", mapping.resources[store].name))))
            .collect()
    }
}

impl<'a> Plan<'a> {
    pub(super) fn new(mapping: &'a Mapping) -> Self {
        let system = &mapping.system;
        let mut carried: HashMap<(TaskId, Target), BTreeSet<ResourceId>> = HashMap::new();
        for edge in system.tasks.iter().flat_map(|task| &task.edges) {
            carried.entry((edge.task, edge.target)).or_default().extend(edge.handovers.iter().map(|it| it.store));
        }
        let (mut task_names, mut names) = (Names::default(), Names::default());
        let (mut alarms, mut used, mut tasks) = (0, BTreeSet::new(), Vec::new());
        for id in system.task_ids() {
            let (task, info) = (&system.tasks[id], &mapping.tasks[id]);
            let name = task_names.fresh(&info.name);
            let loaded = || task.loads.iter().map(|load| load.resource);
            let mut stores: BTreeSet<_> = loaded().filter(|&it| system.resources[it].is_store()).collect();
            stores.extend(task.edges.iter().flat_map(|edge| &edge.handovers).map(|handover| handover.store));
            let mut ports = Vec::new();
            for (index, (port, named)) in task.ports.iter().zip(&info.ports).enumerate() {
                let carried = carried.remove(&(id, Target::Port(PortId::new(index)))).unwrap_or_default();
                let name = names.fresh(&format!("{name}_{}", named.name));
                let param = if let [Pattern::Bind(param)] = port.pattern[..] { Some(param) } else { None };
                ports.push(PortPlan { port, param, stores: names.shares(mapping, &name, &carried), name });
                stores.extend(carried);
            }
            used.extend(loaded().chain(stores.iter().copied()));
            let alarm = alarms;
            alarms += usize::from(task.timer.is_some() || task.separation.is_some());
            let jitter_alarms = alarms..alarms + task.timer.as_ref().map_or(0, delayed_at_once);
            alarms = jitter_alarms.end;
            let (params, locals) = (Names::of_variables("p", &info.params), Names::of_variables("v", &info.locals));
            let stores = names.shares(mapping, &name, &stores);
            tasks.push(TaskPlan { task, info, name, params, locals, ports, stores, alarm, jitter_alarms });
        }
        let mut resource_names = Names::default();
        let resources = (mapping.resources.iter().enumerate())
            .map(|(index, named)| used.contains(&ResourceId::new(index)).then(|| resource_names.fresh(&named.name)))
            .collect();
        Self { mapping, tasks, resources, alarms }
    }

    /// The variable that counts the units that nobody holds.
    pub(super) fn free(&self, resource: ResourceId) -> String {
        format!("free_{}", self.resources[resource].as_deref().unwrap_or_default())
    }
}

impl TaskPlan<'_> {
    /// The constant that indexes the kernel's arrays.
    pub(super) fn id(&self) -> String {
        format!("T_{}", self.name)
    }

    /// The variable that counts its job's units of `store`.
    pub(super) fn held(&self, store: ResourceId) -> String {
        format!("held_{}", self.share(store))
    }

    pub(super) fn share(&self, store: ResourceId) -> &str {
        self.stores.iter().find(|share| share.0 == store).map_or("", |share| &share.1)
    }
}

fn delayed_at_once(timer: &Timer) -> usize {
    let count = match timer.arrivals {
        _ if timer.jitter == 0 => 0,
        Arrivals::Periodic(gap) => timer.jitter / gap.min + 1,
        Arrivals::Sporadic(gap) => timer.jitter / gap + 1,
        Arrivals::Once => 1,
    };
    count as usize
}
