//! Joins declared connections into links from an ultimate source to an ultimate destination.

use std::collections::{BTreeMap, BTreeSet};

use super::ast::{Category, Ends, Fault, FeatureKind, Kind, Step, same, spell};
use super::instance::{Id, Instance, ROOT};
use super::properties::Properties;

const MAX_STEPS: usize = 500_000;

#[derive(Clone)]
pub(super) struct Link {
    /// A feature or a data component; or a thread, for its `Complete` port.
    pub from: Id,
    pub to: Id,
    pub connections: Vec<Id>,
}

pub(super) struct Wiring<'a> {
    instance: &'a Instance<'a>,
    /// For each end, the other end and the connection of all that lead to it.
    incoming: BTreeMap<Id, Vec<(Id, Id)>>,
    steps: usize,
    pub faults: Vec<Fault>,
}

impl<'a> Wiring<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, properties: &Properties<'a>) -> Self {
        let mut wiring = Self { instance, incoming: BTreeMap::new(), steps: 0, faults: Vec::new() };
        for (id, node) in instance.nodes[instance.parts.clone()].iter().enumerate() {
            let ends = node.members.iter().find_map(|member| match &member.kind {
                Kind::Connection(ends) => ends.as_ref(),
                _ => None,
            });
            if let (Some(ends), Some(owner)) = (ends, node.parent)
                && instance.nodes[owner].category.is_some()
                && !wiring.is_terminal(owner)
            {
                wiring.connect(id, owner, ends, properties);
            }
        }
        wiring
    }

    /// Whether links start and end at this component, rather than pass through it.
    pub(super) fn is_terminal(&self, id: Id) -> bool {
        use Category::{Data, Device, Subprogram, Thread};
        let node = &self.instance.nodes[id];
        matches!(node.category, Some(Thread | Device | Data | Subprogram))
            || node.children.iter().all(|&child| self.instance.nodes[child].category.is_none())
    }

    fn fail(&mut self, id: Id, message: String) {
        self.faults.push(Fault { place: self.instance.nodes[id].place, message });
    }

    fn spend(&mut self, id: Id) -> bool {
        self.steps += 1;
        if self.steps == MAX_STEPS {
            self.fail(id, format!("the connections have over {MAX_STEPS} parts"));
        }
        self.steps < MAX_STEPS
    }

    fn end(&mut self, connection: Id, owner: Id, path: &[Step]) -> Vec<Id> {
        let instance = self.instance;
        let found = instance.follow(owner, path);
        let Some((last, outer)) = path.split_last().filter(|_| found.is_empty()) else { return found };
        if same(&path[0].name, "processor") || same(&path[0].name, "self") {
            return vec![owner];
        }
        let outer = instance.follow(owner, outer);
        let is_thread = outer.iter().any(|&id| instance.is(id, Category::Thread));
        if is_thread && same(&last.name, "Complete") || outer.iter().any(|&id| instance.nodes[id].lineage.gap.is_some())
        {
            return outer;
        }
        if !(is_thread && same(&last.name, "Error")) {
            self.fail(connection, format!("the connection names `{}`, which does not exist", spell(path)));
        }
        Vec::new()
    }

    fn connect(&mut self, id: Id, owner: Id, ends: &Ends, properties: &Properties<'a>) {
        let (sources, targets) = (self.end(id, owner, &ends.from), self.end(id, owner, &ends.to));
        let is_array = sources.len() > 1 || targets.len() > 1;
        let patterns = if is_array { properties.list(id, "Connection_Pattern") } else { Vec::new() };
        let words = patterns.into_iter().flat_map(|pattern| properties.items(pattern));
        let words: Vec<_> = words.filter_map(|word| properties.word(word)).collect();
        let all = |names: &[&str]| words.iter().all(|word| names.contains(&word.as_str()));
        let is_fan = sources.len().min(targets.len()) <= 1;
        let pairs: Vec<_> = if is_array && properties.get(id, "Connection_Set").is_some() {
            return self.fail(id, "`Connection_Set` is not supported".to_owned());
        } else if is_fan && all(&["one_to_all", "all_to_one", "all_to_all"])
            || !words.is_empty() && all(&["all_to_all"])
        {
            sources.iter().flat_map(|&from| targets.iter().map(move |&to| (from, to))).take(MAX_STEPS).collect()
        } else if all(&["one_to_one"]) && sources.len() == targets.len() {
            sources.into_iter().zip(targets).collect()
        } else {
            return self.fail(id, "arrays can be connected one to one or all to all only".to_owned());
        };
        for (from, to) in pairs {
            self.join(id, from, to, ends.both_ways);
        }
    }

    /// The members of feature groups pair up by name, or else by position.
    fn join(&mut self, connection: Id, from: Id, to: Id, both_ways: bool) {
        if !self.spend(connection) {
            return;
        }
        let nodes = &self.instance.nodes;
        let parts = |id: Id| -> Vec<Id> {
            let is_part = |child: &Id| nodes[id].feature.is_some() && nodes[*child].feature.is_some();
            nodes[id].children.iter().copied().filter(is_part).collect()
        };
        let (sources, targets) = (parts(from), parts(to));
        if sources.is_empty() || targets.is_empty() {
            if sources.len() + targets.len() > 0 {
                return self.fail(connection, "only one end of the connection has a feature group type".to_owned());
            }
            self.incoming.entry(to).or_default().push((from, connection));
            if both_ways || nodes[to].feature.is_none_or(|it| matches!(it.kind, FeatureKind::Access(_))) {
                self.incoming.entry(from).or_default().push((to, connection));
            }
            return;
        }
        let key = |id: Id| self.instance.label(id).to_ascii_lowercase();
        let by_name: BTreeMap<_, _> = targets.iter().map(|&id| (key(id), id)).collect();
        let mut pairs: Vec<_> = sources.iter().filter_map(|&id| Some((id, *by_name.get(&key(id))?))).collect();
        if pairs.len() < sources.len() && sources.len() == targets.len() {
            pairs = sources.into_iter().zip(targets).collect();
        }
        for (from, to) in pairs {
            self.join(connection, from, to, both_ways);
        }
    }

    /// The links that end at `to`. They start at a terminal component, or outside the system.
    pub(super) fn links_to(&mut self, to: Id) -> Vec<Link> {
        let instance = self.instance;
        let (mut links, mut seen) = (Vec::new(), BTreeSet::new());
        let mut open = vec![(to, Vec::<Id>::new())];
        while let Some((from, connections)) = open.pop() {
            if !self.spend(to) {
                break;
            }
            let component = instance.component(from);
            let is_end = component == ROOT || component == from || self.is_terminal(component);
            if is_end && !connections.is_empty() {
                links.push(Link { from, to, connections });
                continue;
            }
            // A link crosses a component's boundary at each feature: it never turns back.
            let is_inside = |connection: Id| instance.nodes[connection].parent == Some(component);
            for &(source, connection) in self.incoming.get(&from).into_iter().flatten().rev() {
                let crosses = connections.first().is_none_or(|&last| is_inside(last) != is_inside(connection));
                if crosses && seen.insert((source, from, connection)) {
                    open.push((source, [&[connection], &connections[..]].concat()));
                }
            }
        }
        links
    }
}
