//! Translates an instance into a design, gathering every assumption, omission, doubt and reason to refuse.

mod buses;
mod carriers;
mod courses;
mod devices;
mod dispatch;
mod execution;
mod flows;
mod notes;
mod omissions;
mod precedence;
mod processors;
mod queues;
mod sampling;
mod scheduling;
mod shared_data;
mod sizes;
mod speed;
mod survey;
mod threads;

use std::collections::{BTreeMap, BTreeSet, HashMap};

use self::notes::{Doubts, Notes};
use super::ast::{Category, Fault, FeatureKind, Place};
use super::instance::{Id, Instance, ROOT};
use super::links::{Link, Wiring};
use super::properties::{Properties, Times};
use crate::import::design::{Design, Port, Task};
use crate::import::{Imported, Names, Range, Time};

const MAX_THREADS: usize = 2_000;
/// Times are cut off here, so that sums of them cannot overflow. No design may have one as long.
const TOO_LONG: i128 = 1 << 90;

struct Translation<'a> {
    instance: &'a Instance<'a>,
    properties: Properties<'a>,
    wiring: Wiring<'a>,
    file_names: &'a [String],
    threads: Vec<Id>,
    /// The physical ones.
    processors: Vec<Id>,
    /// Those that end at a port.
    links: Vec<Link>,
    /// For each link that carries tokens, the tasks that they pass, from sender to receiver.
    routes: BTreeMap<usize, Vec<usize>>,
    /// The links among those whose receiver does not wait for them.
    sampled: BTreeSet<usize>,
    /// The links that some job or flow waits for.
    awaited: BTreeSet<usize>,
    design: Design,
    /// Of threads and devices.
    tasks: BTreeMap<Id, usize>,
    /// Of processors and buses. Each has one scheduler, with the same index.
    resources: BTreeMap<Id, usize>,
    /// Of shared data.
    locks: BTreeMap<Id, usize>,
    /// Of end-to-end flows.
    latencies: BTreeMap<Id, usize>,
    names: Names,
    /// How many components have each name.
    namesakes: HashMap<String, usize>,
    assumptions: Notes,
    left_out: Notes,
    doubts: Doubts,
    faults: Vec<Fault>,
}

pub(super) fn translate<'a>(instance: &'a Instance<'a>, file_names: &'a [String]) -> Result<Imported, Vec<Fault>> {
    let threads = instance.all(Category::Thread);
    if let Some(&excess) = threads.get(MAX_THREADS) {
        let message = format!("the system has over {MAX_THREADS} threads");
        return Err(vec![Fault { place: instance.nodes[excess].place, message }]);
    }
    let properties = Properties::new(instance);
    let mut namesakes = HashMap::new();
    for id in (1..instance.parts.end).filter(|&id| instance.nodes[id].category.is_some()) {
        *namesakes.entry(instance.label(id)).or_default() += 1;
    }
    let mut translation = Translation {
        instance,
        wiring: Wiring::new(instance, &properties),
        properties,
        file_names,
        threads,
        processors: instance.all(Category::Processor),
        links: Vec::new(),
        routes: BTreeMap::new(),
        sampled: BTreeSet::new(),
        awaited: BTreeSet::new(),
        design: Design::default(),
        locks: BTreeMap::new(),
        latencies: BTreeMap::new(),
        tasks: BTreeMap::new(),
        resources: BTreeMap::new(),
        names: Names::default(),
        namesakes,
        assumptions: Notes::default(),
        left_out: Notes::default(),
        doubts: Doubts::new(),
        faults: Vec::new(),
    };
    translation.check_structure();
    translation.find_links();
    translation.add_threads();
    translation.check_drivers();
    translation.add_dispatch();
    translation.add_precedence();
    translation.add_flows();
    translation.add_bus_traffic();
    translation.add_scheduling();
    translation.add_shared_data();
    translation.list_omissions();
    translation.survey();
    translation.place_doubts();
    translation.finish()
}

impl Translation<'_> {
    /// Refuses what could hide a thread or change its properties.
    fn check_structure(&mut self) {
        use Category::{Abstract, Process, System, Thread, ThreadGroup};
        for (id, node) in self.instance.nodes[self.instance.parts.clone()].iter().enumerate() {
            if matches!(node.category, Some(Abstract | Process | System | Thread | ThreadGroup)) {
                self.require_declared(id);
            }
        }
        if self.threads.is_empty() {
            self.refuse(ROOT, "has no threads");
        }
    }

    fn find_links(&mut self) {
        let instance = self.instance;
        for id in instance.parts.clone().filter(|&id| instance.nodes[id].category.is_some()) {
            if id != ROOT && !self.wiring.is_terminal(id) {
                continue;
            }
            for (port, feature) in instance.features(id) {
                let receives = if id == ROOT { feature.outgoing } else { feature.incoming };
                if receives && !matches!(feature.kind, FeatureKind::Access(_) | FeatureKind::Parameter) {
                    let sends = |link: &Link| instance.nodes[link.from].feature.is_none_or(|it| it.outgoing);
                    let links = self.wiring.links_to(port).into_iter();
                    self.links.extend(links.filter(|link| instance.component(link.from) == ROOT || sends(link)));
                }
            }
        }
    }

    fn finish(mut self) -> Result<Imported, Vec<Fault>> {
        let root = &self.instance.nodes[ROOT];
        let name = Names::valid(root.name.split('.').next().unwrap_or(root.name));
        let mut names = Names::default();
        self.design.application = names.fresh(&format!("{name}_software"));
        self.design.platform = names.fresh(&format!("{name}_hardware"));
        self.design.mapping = names.fresh(root.name);
        let mut faults = std::mem::take(&mut self.faults);
        faults.extend(self.properties.faults().into_iter().chain(self.wiring.faults.drain(..)));
        if !faults.is_empty() {
            return Err(faults);
        }
        let name = root.lineage.classifiers.first().map(|it| it.full_name()).unwrap_or_default();
        self.design.title = format!("Imported from the AADL system {name} ({}).", self.at(root.place));
        (self.design.assumptions, self.design.left_out) = (self.assumptions.sentences(), self.left_out.sentences());
        self.design.finish().map_err(|message| vec![Fault { place: root.place, message }])
    }

    fn require_declared(&mut self, id: Id) {
        self.faults.extend(self.instance.nodes[id].lineage.gap.clone());
    }

    /// `predicate` continues a sentence that begins with the part's name.
    fn refuse(&mut self, id: Id, predicate: &str) {
        self.refuse_at(self.instance.nodes[id].place, id, predicate);
    }

    fn refuse_at(&mut self, place: Place, id: Id, predicate: &str) {
        self.faults.push(Fault { place, message: format!("`{}` {predicate}", self.instance.path(id)) });
    }

    /// Refuses at the place where the property gets its value.
    fn refuse_property(&mut self, id: Id, property: &'static str, predicate: &str) {
        let place = self.properties.get(id, property).map_or(self.instance.nodes[id].place, |it| it.association.place);
        self.refuse_at(place, id, predicate);
    }

    /// The links that some job or flow waits for, and those that load a bus.
    fn timed_links(&self) -> impl Iterator<Item = usize> {
        self.awaited.iter().chain(self.routes.keys()).copied()
    }

    /// The path, or just the name of a component that no other shares.
    fn short_path(&self, id: Id) -> String {
        let label = self.instance.label(id);
        match self.instance.nodes[id] {
            ref node if node.category.is_some() && self.namesakes.get(&label) == Some(&1) => label,
            ref node => match node.parent.filter(|&parent| parent != ROOT) {
                Some(parent) => format!("{}.{label}", self.short_path(parent)),
                None => label,
            },
        }
    }

    fn name(&mut self, id: Id) -> String {
        self.names.fresh(&self.short_path(id))
    }

    fn at(&self, place: Place) -> String {
        format!("{}:{}", self.file_names[place.file], place.line)
    }

    /// Where the part comes from, for a comment.
    fn origin(&self, what: &str, id: Id) -> String {
        let node = &self.instance.nodes[id];
        let classifier = node.lineage.classifiers.first().map(|it| format!(", of {}", it.full_name()));
        format!("{what} {}{} ({})", self.instance.path(id), classifier.unwrap_or_default(), self.at(node.place))
    }

    /// The connection between siblings, which is the outermost.
    fn main_connection(&self, link: &Link) -> Id {
        link.connections.iter().copied().min_by_key(|&id| self.instance.ancestry(id).count()).unwrap_or(link.to)
    }

    fn link_origin(&self, link: &Link) -> String {
        let connection = self.main_connection(link);
        format!("{} ({})", self.instance.label(connection), self.at(self.instance.nodes[connection].place))
    }

    /// The components at the two ends of a link.
    fn ends(&self, link: &Link) -> (Id, Id) {
        (self.instance.component(link.from), self.instance.component(link.to))
    }

    fn add_task(&mut self, task: Task) -> usize {
        self.design.tasks.push(task);
        self.design.tasks.len() - 1
    }

    fn task(&mut self, component: Id) -> &mut Task {
        &mut self.design.tasks[self.tasks[&component]]
    }

    /// Adds a port and returns its name, which is as near to the port's own as can be.
    fn add_port(&mut self, task: usize, port: Port) -> String {
        let ports = &mut self.design.tasks[task].ports;
        let mut name = Names::valid(&port.name);
        while ports.iter().any(|port| port.name == name) {
            name += "_";
        }
        ports.push(Port { name: name.clone(), ..port });
        name
    }
}

/// No time that a property gives is negative.
fn time(picoseconds: i128) -> Time {
    Time(picoseconds.unsigned_abs())
}

fn range((least, most): Times) -> Range {
    Range { least: time(least), most: time(most) }
}

fn sum(a: Times, b: Times) -> Times {
    (a.0 + b.0, a.1 + b.1)
}

/// The least range that covers both.
fn hull(a: Times, b: Times) -> Times {
    (a.0.min(b.0), a.1.max(b.1))
}
