//! The size of what a port carries.

use std::collections::HashMap;

use super::Translation;
use crate::import::aadl::ast::{Category, Reference, Value, same};
use crate::import::aadl::instance::Id;
use crate::import::aadl::properties::Found;

const DIMENSION: &str = "Data_Model::Dimension";
const MAX_DEPTH: usize = 64;
const MAX_BITS: i128 = i64::MAX as i128;

#[derive(Clone, Copy)]
pub(super) struct Size {
    pub bits: i128,
    /// If not, `bits` counts only the fields whose size is known.
    pub is_complete: bool,
}

impl Size {
    const UNKNOWN: Self = Self { bits: 0, is_complete: false };

    fn of(bits: Option<i128>) -> Self {
        bits.map_or(Self::UNKNOWN, |bits| Self { bits, is_complete: true })
    }

    fn plus(self, other: Self) -> Self {
        Self { bits: (self.bits + other.bits).min(MAX_BITS), is_complete: self.is_complete && other.is_complete }
    }

    fn times(self, count: Option<i128>) -> Self {
        let bits = (self.bits * count.unwrap_or(1).max(0)).min(MAX_BITS);
        Self { bits, is_complete: self.is_complete && count.is_some() }
    }
}

/// The standard's package `Base_Types` puts the size in the name, as in `Integer_16`.
fn base_type_bits(reference: &Reference) -> Option<i128> {
    let (package, name) = reference.name.split_once("::")?;
    name.rsplit_once('_').filter(|_| same(package, "Base_Types"))?.1.parse::<u8>().ok().map(i128::from)
}

impl<'a> Translation<'a> {
    /// The larger of what the two ports say. An event has no size.
    pub(super) fn message_size(&self, from: Id, to: Id) -> Size {
        if !self.instance.nodes[from].feature.is_some_and(|feature| feature.has_data) {
            return Size::of(Some(0));
        }
        let [sent, received] = [from, to].map(|port| self.size(port, &mut HashMap::new(), 0));
        Size { bits: sent.bits.max(received.bits), is_complete: sent.is_complete || received.is_complete }
    }

    pub(super) fn stated_bits(&self, id: Id) -> Option<i128> {
        self.properties.bits(["Data_Size", "Source_Data_Size"].into_iter().find_map(|it| self.properties.get(id, it))?)
    }

    /// Of a port, a field or a detached data classifier. `known` keeps nested types from being measured again.
    fn size(&self, id: Id, known: &mut HashMap<Id, Size>, depth: usize) -> Size {
        if let Some(&size) = known.get(&id).or((depth > MAX_DEPTH).then_some(&Size::UNKNOWN)) {
            return size;
        }
        known.insert(id, Size::UNKNOWN);
        let size = match self.stated_bits(id) {
            Some(bits) => Size::of(Some(bits)),
            None => self.size_of_parts(id, known, depth + 1),
        };
        known.insert(id, size);
        size
    }

    fn size_of_parts(&self, id: Id, known: &mut HashMap<Id, Size>, depth: usize) -> Size {
        let (instance, node) = (self.instance, &self.instance.nodes[id]);
        let classifiers = &node.lineage.classifiers;
        if let Some(&data) = node.feature.and(classifiers.first()).and_then(|it| instance.detached.get(&it.place)) {
            // A port may hold an array of its data.
            let is_own = |found: &Found<'a>| !self.describes_classifier(*found);
            let lengths = self.properties.list(id, DIMENSION).into_iter().filter(is_own);
            return lengths.map(|it| self.properties.integer(it)).fold(self.size(data, known, depth), Size::times);
        }
        let fields = node.children.iter().filter(|&&child| instance.is(child, Category::Data));
        let mut parts: Vec<_> = fields.map(|&field| self.size_of_field(field, known, depth)).collect();
        if parts.is_empty() {
            let base_types = self.properties.list(id, "Data_Model::Base_Type");
            parts.extend(base_types.into_iter().map(|found| self.size_of_base_type(found, known, depth)));
        } else if node.lineage.gap.is_some() {
            parts.push(Size::UNKNOWN);
        }
        let named = match classifiers.last() {
            Some(ancestor) => ancestor.extends.as_ref(),
            None => node.members.iter().find_map(|member| member.classifier.as_ref()),
        };
        let element = parts.into_iter().reduce(Size::plus).unwrap_or_else(|| Size::of(named.and_then(base_type_bits)));
        let dimensions = self.properties.list(id, DIMENSION);
        if dimensions.is_empty()
            && self.properties.word_of(id, "Data_Model::Data_Representation").as_deref() == Some("array")
        {
            return element.times(None);
        }
        dimensions.into_iter().fold(element, |size, dimension| size.times(self.properties.integer(dimension)))
    }

    /// An array within data is one node.
    fn size_of_field(&self, field: Id, known: &mut HashMap<Id, Size>, depth: usize) -> Size {
        let array = self.instance.nodes[field].members.iter().find(|member| !member.dimensions.is_empty());
        let lengths = array.into_iter().flat_map(|it| &it.dimensions).map(|it| self.instance.size(it).map(i128::from));
        lengths.fold(self.size(field, known, depth), Size::times)
    }

    fn size_of_base_type(&self, found: Found<'a>, known: &mut HashMap<Id, Size>, depth: usize) -> Size {
        match (self.properties.classifier(found), found.value) {
            (Ok(data), _) => self.size(data, known, depth),
            (_, Value::Classifier(reference)) => Size::of(base_type_bits(reference)),
            _ => Size::UNKNOWN,
        }
    }
}
