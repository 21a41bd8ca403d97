//! Goes through every property and annex of the system, so that none is passed over in silence.

use std::collections::{BTreeMap, BTreeSet};

use super::Translation;
use crate::import::aadl::ast::{Category, FeatureKind, Kind, Value, same};
use crate::import::aadl::instance::{Id, ROOT};
use crate::import::aadl::number::scaled;
use crate::import::aadl::properties::{Found, short_name};
use crate::import::aadl::property_classes::{Class, NEUTRAL_WORDS, Part, class};
use crate::import::design::Timer;

/// These describe faults, or state contracts and checks. None says what runs, or for how long.
const HARMLESS_ANNEXES: [&str; 5] = ["EMV2", "Error_Model", "AGREE", "Resolute", "REAL_Specification"];
const UNKNOWN: &str = "is not a known property, and is left out";

impl<'a> Translation<'a> {
    pub(super) fn survey(&mut self) {
        let instance = self.instance;
        let carriers: BTreeSet<_> = self.timed_links().flat_map(|link| self.buses(&self.links[link])).collect();
        let (mut harmless, mut read) = (BTreeMap::new(), BTreeSet::new());
        for (id, is_in_use) in self.parts_in_use(&carriers).into_iter().enumerate() {
            let root = instance.ancestry(id).last().unwrap_or(ROOT);
            if root != ROOT && !self.properties.was_named(root) {
                continue;
            }
            let mut parts = self.parts(id);
            parts.extend(carriers.contains(&id).then_some(Part::Carrier));
            for found in self.properties.stated(id) {
                let (name, is_accepted) = (&found.association.name, self.survey_property(found, &parts, is_in_use));
                if self.properties.was_read(found) {
                    read.insert(name.to_ascii_lowercase());
                } else if is_accepted {
                    harmless.entry(name.to_ascii_lowercase()).or_insert(name);
                }
            }
            self.survey_annexes(id, is_in_use);
        }
        // The list names no parts, so it omits a property that counts for some of them.
        for (_, name) in harmless.into_iter().filter(|(key, _)| !read.contains(key)) {
            self.left_out.add("Properties that change no timing where they stand", name.clone());
        }
        for (association, path) in self.properties.strays.clone() {
            if class(&association.name, &[]) != Some(Class::Harmless) {
                let remark = format!("`{}` applies to `{path}`, which does not exist", association.name);
                self.doubt_at(association.place, ROOT, &remark);
            }
        }
    }

    /// Refuses or doubts it, or else returns true.
    fn survey_property(&mut self, found: Found<'a>, parts: &[Part], is_in_use: bool) -> bool {
        let (id, name, place) = (found.holder, &found.association.name, found.association.place);
        let reason = match class(name, parts) {
            // Some known property has this one as its value.
            None if self.properties.was_read(found) => return true,
            None => UNKNOWN,
            Some(Class::Read | Class::Harmless) => return true,
            Some(_) if !is_in_use || self.describes_classifier(found) || self.is_neutral(found) => return true,
            Some(Class::Doubt(reason)) => reason,
            Some(Class::Refused(reason)) => {
                self.refuse_at(place, id, &format!("has `{name}`, which {reason}; that cannot be expressed"));
                return false;
            }
        };
        self.doubt_at(place, id, &format!("`{name}` {reason}"));
        false
    }

    /// Whether a port or access has it only from its data or bus, which it is really about.
    pub(super) fn describes_classifier(&self, found: Found<'a>) -> bool {
        let node = &self.instance.nodes[found.holder];
        node.feature.is_some_and(|feature| feature.kind != FeatureKind::Group) && found.scope == found.holder
    }

    fn is_neutral(&self, found: Found<'a>) -> bool {
        let name = short_name(&found.association.name);
        let neutral = NEUTRAL_WORDS.iter().find(|(known, _)| same(known, name)).map(|(_, word)| *word);
        let settled = |value| self.properties.settle(Found { value, ..found }).value;
        let value = match settled(found.value) {
            Value::Range(_, most) => settled(most),
            value => value,
        };
        !found.association.conditional
            && match (value, neutral) {
                (Value::Name(word), Some(neutral)) => same(word, neutral),
                (Value::Number(text, None), Some(neutral)) => {
                    scaled(text, 1).is_some_and(|it| it.to_string() == neutral)
                }
                // Any deadline is a demand, and one of 0 most of all.
                (Value::Number(text, Some(_)), None) => {
                    scaled(text, 1) == Some(0) && !name.to_ascii_lowercase().ends_with("deadline")
                }
                _ => false,
            }
    }

    fn survey_annexes(&mut self, id: Id, is_in_use: bool) {
        let node = &self.instance.nodes[id];
        for (name, place) in node.lineage.classifiers.iter().flat_map(|classifier| &classifier.annexes) {
            let is_idle_behaviour = !is_in_use && same(name, "Behavior_Specification");
            if is_idle_behaviour || HARMLESS_ANNEXES.iter().any(|known| same(known, name)) {
                self.left_out.add("Annexes that change no timing", name.to_ascii_lowercase());
            } else {
                let name = name.to_ascii_lowercase();
                self.doubt_at(
                    *place,
                    id,
                    &format!("The annex `{name}` is not read, nor any behaviour or timing in it"),
                );
            }
        }
    }

    fn parts(&self, id: Id) -> Vec<Part> {
        let (instance, node) = (self.instance, &self.instance.nodes[id]);
        let Some(feature) = node.feature else {
            let part = match (node.category, instance.kind(id)) {
                (Some(Category::Thread), _) => Part::Thread,
                (Some(Category::ThreadGroup | Category::Process | Category::System | Category::Abstract), _) => {
                    Part::Container
                }
                (Some(Category::Processor), _) => Part::Processor,
                (Some(Category::VirtualProcessor), _) => Part::VirtualProcessor,
                (Some(Category::Bus | Category::VirtualBus), _) => Part::Bus,
                (Some(Category::Device), _) => Part::Device,
                (Some(Category::Data), _) => Part::Data,
                (Some(Category::Subprogram), _) | (_, Some(Kind::Call { .. })) => Part::Subprogram,
                (_, Some(Kind::Connection(_))) => Part::Connection,
                (_, Some(Kind::Flow { .. })) => Part::Flow,
                _ => return Vec::new(),
            };
            return vec![part];
        };
        let input = match instance.nodes[instance.component(id)].category {
            _ if matches!(feature.kind, FeatureKind::Access(_)) => return vec![Part::Access],
            _ if matches!(feature.kind, FeatureKind::Group | FeatureKind::Parameter) => return Vec::new(),
            Some(Category::Thread) => Part::ThreadInput,
            Some(Category::Device) => Part::DeviceInput,
            _ => return Vec::new(),
        };
        feature.incoming.then_some(input).into_iter().chain(feature.outgoing.then_some(Part::Output)).collect()
    }

    /// For each node, whether the timing of some task or flow could depend on it.
    fn parts_in_use(&self, carriers: &BTreeSet<Id>) -> Vec<bool> {
        use Category::{Bus, Device, Processor, VirtualBus, VirtualProcessor};
        let instance = self.instance;
        let mut used = carriers.clone();
        used.extend(self.tasks.keys().copied().chain(self.resources.keys().flat_map(|&id| self.hosts(id))));
        for link in self.timed_links().map(|link| &self.links[link]) {
            used.extend(instance.ancestry(link.from).chain(instance.ancestry(link.to)).chain(link.connections.clone()));
        }
        let mut in_use = Vec::with_capacity(instance.nodes.len());
        for (id, node) in instance.nodes.iter().enumerate() {
            let owner = instance.component(id);
            let is_port = node.feature.is_some_and(|it| !matches!(it.kind, FeatureKind::Access(_)));
            in_use.push(match node.category {
                _ if used.contains(&id) => true,
                // Even without threads, it may take time from its host.
                Some(VirtualProcessor) => self.hosts(id).iter().any(|host| used.contains(host)),
                Some(Processor | Bus | VirtualBus | Device) => false,
                Some(_) => true,
                None if matches!(instance.kind(id), Some(Kind::Connection(_))) => false,
                // A sporadic timer may stand for the events of a port, so that no link leads there.
                None if is_port && self.wiring.is_terminal(owner) => {
                    let is_sporadic = |&task: &usize| matches!(self.design.tasks[task].timer, Timer::Sporadic(_));
                    node.feature.is_some_and(|it| it.incoming && it.kind != FeatureKind::DataPort)
                        && self.tasks.get(&owner).is_some_and(is_sporadic)
                }
                // Links pass through the ports of containers.
                None if is_port => used.contains(&owner),
                None => in_use[owner],
            });
        }
        in_use
    }
}
