//! Finds the value that a property has for a node, by the standard's order of precedence.

use std::cell::RefCell;
use std::collections::BTreeSet;

use super::ast::{Association, Fault, Place, Value, same, spell};
use super::instance::{Id, Instance, ROOT};
use super::names::undeclared;
use super::number::{scaled, size_unit, speed_unit, time_unit};

/// Those that a component takes from its container.
const INHERITED: [&str; 14] = [
    "Period",
    "Deadline",
    "Priority",
    "Dispatch_Offset",
    "Dispatch_Jitter",
    "First_Dispatch_Time",
    "Scheduling_Protocol",
    "Reference_Processor",
    "Actual_Processor_Binding",
    "Allowed_Processor_Binding",
    "Actual_Connection_Binding",
    "Allowed_Connection_Binding",
    "Required_Virtual_Bus_Class",
    "POSIX_Scheduling_Policy",
];
const UNCONDITIONAL: &str = "the same in every mode and binding";
const MAX_INDIRECTIONS: usize = 32;

/// The least and the greatest time, in picoseconds.
pub(super) type Times = (i128, i128);

/// A value, with what is needed to interpret it and to complain of it.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub association: &'a Association,
    pub value: &'a Value,
    /// Where its references start.
    pub scope: Id,
    pub holder: Id,
}

impl Found<'_> {
    pub(super) fn is(&self, name: &str) -> bool {
        is_named(self.association, name)
    }
}

pub(super) struct Properties<'a> {
    instance: &'a Instance<'a>,
    /// For each node, in order of precedence.
    associations: Vec<Vec<Found<'a>>>,
    /// Those whose `applies to` names nothing.
    pub strays: Vec<(&'a Association, String)>,
    asked: RefCell<BTreeSet<&'static str>>,
    /// Each association that was read, with the node that it is stated for.
    read: RefCell<BTreeSet<(Place, Id)>>,
    /// The detached nodes that some value named.
    named: RefCell<BTreeSet<Id>>,
    faults: RefCell<BTreeSet<Fault>>,
}

/// A standard property may be qualified by its set; a namesake in another set is another property.
pub(super) fn short_name(name: &str) -> &str {
    const SETS: [&str; 9] = [
        "Timing",
        "Thread",
        "Deployment",
        "Communication",
        "Memory",
        "Programming",
        "Modeling",
        "Processor",
        "Cheddar",
    ];
    let is_known = |set: &str| match set.split_once('_') {
        Some((topic, rest)) => same(rest, "Properties") && SETS.iter().any(|known| same(topic, known)),
        None => same(set, "Deployment"),
    };
    name.split_once("::").filter(|(set, _)| is_known(set)).map_or(name, |(_, short)| short)
}

fn is_named(association: &Association, name: &str) -> bool {
    same(short_name(&association.name), name)
}

impl<'a> Properties<'a> {
    pub(super) fn new(instance: &'a Instance<'a>) -> Self {
        let (mut associations, mut strays) = (vec![Vec::new(); instance.nodes.len()], Vec::new());
        // Containers come before their parts, so the outermost `applies to` comes first.
        for (id, node) in instance.nodes.iter().enumerate() {
            let declared = node.members.iter().map(|member| (&member.properties, node.parent.unwrap_or(ROOT)));
            let classified = node.lineage.classifiers.iter().map(|classifier| (&classifier.properties, id));
            for (list, scope) in declared.chain(classified) {
                for association in list.iter().rev() {
                    let found = |holder| Found { association, value: &association.value, scope, holder };
                    if association.applies_to.is_empty() {
                        associations[id].push(found(id));
                    }
                    for path in association.applies_to.iter().filter(|path| !path.is_empty()) {
                        let targets = instance.follow(id, path);
                        if targets.is_empty() && !node.children.is_empty() {
                            strays.push((association, spell(path)));
                        }
                        targets.into_iter().for_each(|target| associations[target].push(found(target)));
                    }
                }
            }
        }
        let (asked, read, named, faults) = Default::default();
        Self { instance, associations, strays, asked, read, named, faults }
    }

    /// The associations that make up the value: one, and those that it appends to.
    fn sources(&self, id: Id, name: &'static str, inherit: bool) -> Vec<Found<'a>> {
        self.asked.borrow_mut().insert(name);
        let holders = self.instance.ancestry(id).take(if inherit { usize::MAX } else { 1 });
        let mut all: Vec<_> = holders
            .flat_map(|id| &self.associations[id])
            .filter(|it| is_named(it.association, name))
            .copied()
            .collect();
        self.read.borrow_mut().extend(all.iter().map(|found| (found.association.place, found.holder)));
        all.truncate(all.iter().take_while(|found| found.association.appends).count() + 1);
        for found in all.iter().filter(|found| found.association.conditional) {
            self.reject::<()>(*found, UNCONDITIONAL);
        }
        all.into_iter().map(|found| Found { holder: id, ..found }).collect()
    }

    pub(super) fn get(&self, id: Id, name: &'static str) -> Option<Found<'a>> {
        self.sources(id, name, INHERITED.contains(&name)).first().copied()
    }

    /// Without what a container would pass down.
    pub(super) fn own(&self, id: Id, name: &'static str) -> Option<Found<'a>> {
        self.sources(id, name, false).first().copied()
    }

    /// The items of a list property; a single value counts as a list of one.
    pub(super) fn list(&self, id: Id, name: &'static str) -> Vec<Found<'a>> {
        self.sources(id, name, INHERITED.contains(&name))
            .into_iter()
            .rev()
            .flat_map(|found| self.items(found))
            .collect()
    }

    pub(super) fn items(&self, found: Found<'a>) -> Vec<Found<'a>> {
        let found = self.settle(found);
        match found.value {
            Value::List(items) => items.iter().map(|value| Found { value, ..found }).collect(),
            _ => vec![found],
        }
    }

    /// Replaces the name of a constant or of another property by its value.
    pub(super) fn settle(&self, mut found: Found<'a>) -> Found<'a> {
        for _ in 0..MAX_INDIRECTIONS {
            let Value::Name(name) = found.value else { break };
            let mut around = self.instance.ancestry(found.holder).flat_map(|id| &self.associations[id]);
            if let Some(other) = around.find(|other| is_named(other.association, short_name(name))) {
                self.read.borrow_mut().insert((other.association.place, other.holder));
                if other.association.conditional {
                    self.reject::<()>(*other, UNCONDITIONAL);
                } else if other.association.appends {
                    self.reject::<()>(*other, "given whole, without `+=>`, where another property names it");
                }
                (found.value, found.scope) = (other.value, other.scope);
            } else if let Some(value) = self.instance.names.constant(name) {
                found.value = value;
            } else {
                break;
            }
        }
        found
    }

    pub(super) fn reject<T>(&self, found: Found<'a>, wanted: &str) -> Option<T> {
        let unknown = match found.value {
            Value::Name(name) if name.contains("::") => format!("; the files given have no value for `{name}`"),
            _ => String::new(),
        };
        let message = format!("`{}` must be {wanted}{unknown}", found.association.name);
        self.faults.borrow_mut().insert(Fault { place: found.association.place, message });
        None
    }

    fn quantity(&self, found: Found<'a>, unit: fn(&str) -> Option<i128>, wanted: &str) -> Option<i128> {
        let found = self.settle(found);
        let value = match found.value {
            Value::Number(text, Some(name)) => unit(name).and_then(|scale| scaled(text, scale)),
            Value::Number(text, None) => scaled(text, 1).filter(|value| *value == 0),
            _ => None,
        };
        value.or_else(|| self.reject(found, wanted))
    }

    pub(super) fn time(&self, found: Found<'a>) -> Option<i128> {
        self.quantity(found, time_unit, "a time from 0 to 100 days, in ps, ns, us, ms, sec, min or hr")
    }

    pub(super) fn bits(&self, found: Found<'a>) -> Option<i128> {
        self.quantity(found, size_unit, "a size such as `8 Bytes`")
    }

    /// In instructions per second.
    pub(super) fn speed(&self, found: Found<'a>) -> Option<i128> {
        self.quantity(found, speed_unit, "a capacity such as `100.0 MIPS`")
    }

    pub(super) fn times(&self, found: Found<'a>) -> Option<Times> {
        let found = self.settle(found);
        let Value::Range(low, high) = found.value else { return self.time(found).map(|time| (time, time)) };
        let (low, high) = (self.time(Found { value: low, ..found })?, self.time(Found { value: high, ..found })?);
        if low <= high { Some((low, high)) } else { self.reject(found, "a range with its lower end first") }
    }

    pub(super) fn integer(&self, found: Found<'a>) -> Option<i128> {
        let (sign, found) = match self.settle(found) {
            Found { value: Value::Negative(value), .. } => (-1, self.settle(Found { value, ..found })),
            found => (1, found),
        };
        let value = if let Value::Number(text, None) = found.value { scaled(text, sign) } else { None };
        value.or_else(|| self.reject(found, "a whole number"))
    }

    pub(super) fn is_one(&self, found: Found<'a>) -> bool {
        matches!(self.settle(found).value, Value::Number(text, None) if scaled(text, 1) == Some(1))
    }

    /// An enumeration literal or a boolean, in lower case.
    pub(super) fn word(&self, found: Found<'a>) -> Option<String> {
        match self.items(found)[..] {
            [Found { value: Value::Name(name), .. }] if !name.contains("::") => Some(name.to_ascii_lowercase()),
            _ => self.reject(found, "one enumeration literal or boolean"),
        }
    }

    pub(super) fn field(&self, found: Found<'a>, name: &str) -> Option<Found<'a>> {
        let Value::Record(fields) = self.settle(found).value else { return self.reject(found, "a record") };
        fields.iter().find(|(field, _)| same(field, name)).map(|(_, value)| Found { value, ..found })
    }

    pub(super) fn time_of(&self, id: Id, name: &'static str) -> Option<i128> {
        self.time(self.get(id, name)?)
    }

    pub(super) fn times_of(&self, id: Id, name: &'static str) -> Option<Times> {
        self.times(self.get(id, name)?)
    }

    pub(super) fn word_of(&self, id: Id, name: &'static str) -> Option<String> {
        self.word(self.get(id, name)?)
    }

    /// The nodes that a list of references names.
    pub(super) fn references(&self, id: Id, name: &'static str) -> Vec<Id> {
        let targets = |found: Found<'a>| {
            let found = self.settle(found);
            let Value::Instance(path) = found.value else { return self.reject(found, "a list of references") };
            let scopes = [found.scope, found.holder].into_iter();
            let targets = scopes.map(|scope| self.instance.follow(scope, path)).find(|targets| !targets.is_empty());
            targets.or_else(|| self.reject(found, &format!("a reference to a part, and there is no `{}`", spell(path))))
        };
        self.list(id, name).into_iter().filter_map(targets).flatten().collect()
    }

    /// The detached node that a `classifier (…)` value names, or else why there is none.
    pub(super) fn classifier(&self, found: Found<'a>) -> Result<Id, Fault> {
        let place = found.association.place;
        let invalid = || Fault { place, message: format!("`{}` names no fitting classifier", found.association.name) };
        let Value::Classifier(reference) = self.settle(found).value else { return Err(invalid()) };
        let classifier = self.instance.names.classifier(reference).ok_or_else(|| undeclared(reference))?;
        let id = *self.instance.detached.get(&classifier.place).ok_or_else(invalid)?;
        self.named.borrow_mut().insert(id);
        Ok(id)
    }

    pub(super) fn was_named(&self, detached: Id) -> bool {
        self.named.borrow().contains(&detached)
    }

    /// What is wrong with the properties that were asked for.
    pub(super) fn faults(&self) -> BTreeSet<Fault> {
        let asked = self.asked.borrow();
        let strays = self.strays.iter().filter(|(association, _)| asked.iter().any(|name| is_named(association, name)));
        let faults = strays.map(|(association, path)| Fault {
            place: association.place,
            message: format!("`{}` applies to `{path}`, which does not exist", association.name),
        });
        faults.chain(self.faults.borrow().iter().cloned()).collect()
    }

    /// The association that holds for each property that is stated for the node itself.
    pub(super) fn stated(&self, id: Id) -> Vec<Found<'a>> {
        let mut names = BTreeSet::new();
        let holds = |found: &Found| names.insert(short_name(&found.association.name).to_ascii_lowercase());
        self.associations[id].iter().copied().filter(holds).collect()
    }

    pub(super) fn was_read(&self, stated: Found<'a>) -> bool {
        self.read.borrow().contains(&(stated.association.place, stated.holder))
    }
}
