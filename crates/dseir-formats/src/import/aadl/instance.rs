//! Instantiates a system: a tree with a node for every component, feature, connection, flow and call.

use std::collections::HashMap;
use std::ops::Range;

use super::ast::{
    Category, Classifier, Fault, Feature, FeatureKind, Kind, Member, Place, Reference, Step, Value, same,
};
use super::names::{Lineage, Names, undeclared};
use super::number::scaled;

const MAX_NODES: usize = 100_000;
const MAX_DEPTH: usize = 48;
/// A longer array of data or memory is one node.
const MAX_DATA_ARRAY: u64 = 64;

pub(super) type Id = usize;
pub(super) const ROOT: Id = 0;

pub(super) struct Node<'a> {
    pub name: &'a str,
    /// Its place in an array, counted from 1.
    pub indices: Vec<u64>,
    pub parent: Option<Id>,
    pub children: Vec<Id>,
    /// Refinements come before what they refine.
    pub members: Vec<&'a Member>,
    pub lineage: Lineage<'a>,
    pub category: Option<Category>,
    /// With the direction that it has after any `inverse of`.
    pub feature: Option<Feature>,
    pub place: Place,
}

pub(super) struct Instance<'a> {
    pub names: &'a Names<'a>,
    /// The system's own nodes, and then the detached ones.
    pub nodes: Vec<Node<'a>>,
    /// The system's own nodes.
    pub parts: Range<Id>,
    /// By the place of their classifier.
    pub detached: HashMap<Place, Id>,
}

impl<'a> Instance<'a> {
    pub(super) fn new(names: &'a Names<'a>, root: &'a Classifier) -> Result<Self, Fault> {
        let mut instance = Self { names, nodes: Vec::new(), parts: 0..0, detached: HashMap::new() };
        instance.add_root(root)?;
        instance.parts = 0..instance.nodes.len();
        instance.add_detached();
        Ok(instance)
    }

    pub(super) fn add_root(&mut self, classifier: &'a Classifier) -> Result<(), Fault> {
        self.nodes.push(Node {
            name: &classifier.name,
            indices: Vec::new(),
            parent: None,
            children: Vec::new(),
            members: Vec::new(),
            lineage: self.names.lineage(classifier),
            category: Some(classifier.category),
            feature: None,
            place: classifier.place,
        });
        self.expand(self.nodes.len() - 1)
    }

    fn expand(&mut self, id: Id) -> Result<(), Fault> {
        let node = &self.nodes[id];
        let own = node.lineage.classifiers.first().map(|classifier| classifier.place);
        let repeats = |outer: Id| self.nodes[outer].lineage.classifiers.first().map(|first| first.place) == own;
        if own.is_some() && self.ancestry(id).skip(1).any(repeats) || self.ancestry(id).count() > MAX_DEPTH {
            // Linked data and recursive subprograms are no fault.
            if node.category == Some(Category::Data) || node.category.is_none() && node.feature.is_none() {
                return Ok(());
            }
            let message = format!("`{}` contains itself, or is nested over {MAX_DEPTH} deep", node.name);
            return Err(Fault { place: node.place, message });
        }
        let (members, inverse) = self.members(id);
        for members in members {
            self.add(id, &members, inverse)?;
        }
        Ok(())
    }

    /// The declarations of each member, the inherited members first; and whether features change direction.
    fn members(&self, id: Id) -> (Vec<Vec<&'a Member>>, bool) {
        let node = &self.nodes[id];
        let mut classifiers = node.lineage.classifiers.clone();
        let mut inverse = node.feature.is_some_and(|feature| feature.inverse);
        if classifiers.iter().all(|classifier| classifier.members.is_empty())
            && let Some(original) = classifiers.iter().find_map(|it| self.names.classifier(it.inverse_of.as_ref()?))
        {
            classifiers = self.names.lineage(original).classifiers;
            inverse = !inverse;
        }
        let (mut members, mut positions) = (Vec::<Vec<&Member>>::new(), HashMap::new());
        for member in classifiers.into_iter().rev().flat_map(|classifier| &classifier.members) {
            let key = (member.name.to_ascii_lowercase(), std::mem::discriminant(&member.kind));
            let position = *positions.entry(key).or_insert(members.len());
            if position == members.len() {
                members.push(Vec::new());
            }
            members[position].insert(0, member);
        }
        (members, inverse)
    }

    fn add(&mut self, parent: Id, members: &[&'a Member], inverse: bool) -> Result<(), Fault> {
        let member = members[0];
        let (category, feature) = match member.kind {
            Kind::Component(category) => (Some(category), None),
            Kind::Feature(it) if inverse => {
                (None, Some(Feature { incoming: it.outgoing, outgoing: it.incoming, inverse: !it.inverse, ..it }))
            }
            Kind::Feature(feature) => (None, Some(feature)),
            _ => (None, None),
        };
        let reference = members.iter().find_map(|member| member.classifier.as_ref());
        let lineage = reference.map_or_else(Lineage::default, |reference| self.resolve(reference, parent, 0));
        let category = match (category, lineage.classifiers.first()) {
            (Some(Category::Abstract), Some(classifier)) => Some(classifier.category),
            _ => category,
        };
        let is_group = feature.is_some_and(|feature| feature.kind == FeatureKind::Group);
        let has_parts = category.is_some() || is_group || matches!(member.kind, Kind::Call { .. });
        for indices in self.elements(parent, members, category)? {
            if self.nodes.len() >= MAX_NODES {
                return Err(too_large(member));
            }
            let id = self.nodes.len();
            self.nodes[parent].children.push(id);
            self.nodes.push(Node {
                name: &member.name,
                indices,
                parent: Some(parent),
                children: Vec::new(),
                members: members.to_vec(),
                lineage: lineage.clone(),
                category,
                feature,
                place: member.place,
            });
            if has_parts {
                self.expand(id)?;
            }
        }
        Ok(())
    }

    /// The indices of each element; one empty list for what is no array.
    fn elements(&self, parent: Id, members: &[&'a Member], category: Option<Category>) -> Result<Vec<Vec<u64>>, Fault> {
        let mut elements = vec![Vec::new()];
        let Some(array) = members.iter().find(|member| !member.dimensions.is_empty()) else { return Ok(elements) };
        let is_passive = matches!(category, Some(Category::Data | Category::Memory));
        let most = if is_passive { MAX_DATA_ARRAY } else { MAX_NODES as u64 };
        for dimension in &array.dimensions {
            let size = self.size(dimension).filter(|size| *size > 0);
            let fits = size.is_some_and(|size| size.saturating_mul(elements.len() as u64) <= most);
            if is_passive && (!fits || self.is(parent, Category::Data)) {
                return Ok(vec![Vec::new()]);
            }
            let message = format!("the size of the array `{}` is not a known, positive number", array.name);
            let size = size.ok_or(Fault { place: array.place, message })?;
            if !fits {
                return Err(too_large(array));
            }
            elements =
                elements.iter().flat_map(|outer| (1..=size).map(|index| [&outer[..], &[index]].concat())).collect();
        }
        Ok(elements)
    }

    pub(super) fn size(&self, mut value: &'a Value) -> Option<u64> {
        for _ in 0..MAX_DEPTH {
            match value {
                Value::Name(name) => value = self.names.constant(name)?,
                Value::Number(text, None) => return scaled(text, 1)?.try_into().ok(),
                _ => break,
            }
        }
        None
    }

    /// What `reference` means inside `scope`, where it may name a prototype.
    fn resolve(&self, reference: &'a Reference, scope: Id, depth: usize) -> Lineage<'a> {
        let node = &self.nodes[scope];
        let classifiers = || node.lineage.classifiers.iter().copied();
        let mut members = classifiers().flat_map(|classifier| &classifier.members);
        let prototype = members.find(|it| matches!(it.kind, Kind::Prototype) && same(&it.name, &reference.name));
        let Some(prototype) = prototype.filter(|_| depth < MAX_DEPTH) else {
            let missing = || Lineage { classifiers: Vec::new(), gap: Some(undeclared(reference)) };
            return self.names.classifier(reference).map_or_else(missing, |found| self.names.lineage(found));
        };
        let from_outside = node.members.iter().flat_map(|member| &member.classifier).flat_map(|it| &it.bindings);
        let from_inside =
            classifiers().flat_map(|it| it.bindings.iter().chain(it.extends.iter().flat_map(|it| &it.bindings)));
        let actual = (from_outside.map(|binding| (binding, node.parent.unwrap_or(ROOT))))
            .chain(from_inside.map(|binding| (binding, scope)))
            .find(|(binding, _)| same(&binding.prototype, &reference.name))
            .and_then(|(binding, scope)| Some((binding.actual.as_ref()?, scope)));
        let actual = actual.or(prototype.classifier.as_ref().map(|constraint| (constraint, scope)));
        actual.map_or_else(Lineage::default, |(actual, scope)| self.resolve(actual, scope, depth + 1))
    }

    pub(super) fn is(&self, id: Id, category: Category) -> bool {
        self.nodes[id].category == Some(category)
    }

    pub(super) fn all(&self, category: Category) -> Vec<Id> {
        self.parts.clone().filter(|&id| self.is(id, category)).collect()
    }

    /// Its kind of member. A root has none.
    pub(super) fn kind(&self, id: Id) -> Option<&'a Kind> {
        self.nodes[id].members.first().map(|member| &member.kind)
    }

    /// The node and those around it, innermost first.
    pub(super) fn ancestry(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |&id| self.nodes[id].parent)
    }

    /// The node itself if it is a component, or else the component that has it.
    pub(super) fn component(&self, id: Id) -> Id {
        self.ancestry(id).find(|&id| self.nodes[id].category.is_some()).unwrap_or(ROOT)
    }

    /// The features of a component, with those inside its feature groups.
    pub(super) fn features(&self, id: Id) -> Vec<(Id, Feature)> {
        let own = self.nodes[id].children.iter().filter_map(|&child| Some((child, self.nodes[child].feature?)));
        own.flat_map(|(child, feature)| std::iter::once((child, feature)).chain(self.features(child))).collect()
    }

    /// The nodes that `path` names from `start`; several where it passes through an array.
    pub(super) fn follow(&self, start: Id, path: &[Step]) -> Vec<Id> {
        path.iter().fold(vec![start], |outer, step| {
            let selected = |node: &Node| {
                same(node.name, &step.name)
                    && node
                        .indices
                        .iter()
                        .zip(&step.indices)
                        .all(|(index, (first, last))| (first..=last).contains(&index))
            };
            outer
                .iter()
                .flat_map(|&id| &self.nodes[id].children)
                .copied()
                .filter(|&id| selected(&self.nodes[id]))
                .collect()
        })
    }

    /// Its name with its array indices.
    pub(super) fn label(&self, id: Id) -> String {
        let node = &self.nodes[id];
        node.indices.iter().fold(node.name.to_owned(), |label, index| format!("{label}[{index}]"))
    }

    pub(super) fn path(&self, id: Id) -> String {
        let mut labels: Vec<_> =
            self.ancestry(id).filter(|&it| it != ROOT || id == ROOT).map(|id| self.label(id)).collect();
        labels.reverse();
        labels.join(".")
    }

    /// Whether its declaration leaves it out of some mode of its container.
    pub(super) fn is_modal(&self, id: Id) -> bool {
        let node = &self.nodes[id];
        let Some(member) = node.members.iter().find(|member| !member.modes.is_empty()) else { return false };
        let siblings = self.nodes[node.parent.unwrap_or(ROOT)].children.iter().map(|&id| &self.nodes[id]);
        let mut modes = siblings.filter(|sibling| matches!(sibling.members[0].kind, Kind::Mode));
        modes.any(|mode| !member.modes.iter().any(|name| same(name, mode.name)))
    }
}

fn too_large(member: &Member) -> Fault {
    Fault { place: member.place, message: format!("with `{}` the system has over {MAX_NODES} parts", member.name) }
}
