//! The size of what a port carries.

use super::Translation;
use crate::import::aadl::ast::{Category, Kind, Reference, same};
use crate::import::aadl::instance::Id;

const SIZES: [&str; 2] = ["Data_Size", "Source_Data_Size"];
const MAX_FIELDS: usize = 1_000;

/// The standard's package `Base_Types` puts the size in the name, as in `Integer_16`.
fn base_type_bits(reference: &Reference) -> Option<i128> {
    let (package, name) = reference.name.split_once("::")?;
    name.rsplit_once('_').filter(|_| same(package, "Base_Types"))?.1.parse::<u8>().ok().map(i128::from)
}

impl<'a> Translation<'a> {
    /// An event has no size, and a record without one has that of its fields.
    pub(super) fn bits(&self, port: Id) -> Option<i128> {
        let node = &self.instance.nodes[port];
        if !node.feature.is_some_and(|feature| feature.has_data) {
            return Some(0);
        }
        if let Some(stated) = SIZES.into_iter().find_map(|name| self.properties.get(port, name)) {
            return self.properties.bits(stated);
        }
        let mut open = vec![node.members.iter().find_map(|member| member.classifier.as_ref())?];
        let mut total = 0;
        for _ in 0..MAX_FIELDS {
            let Some(reference) = open.pop() else { return Some(total.min(i128::from(i64::MAX))) };
            total += self.data_bits(reference, port, &mut open)?;
        }
        None
    }

    /// Its size beside that of the fields that it adds to `open`.
    fn data_bits(&self, reference: &'a Reference, port: Id, open: &mut Vec<&'a Reference>) -> Option<i128> {
        let names = self.instance.names;
        let Some(classifier) = names.classifier(reference) else { return base_type_bits(reference) };
        let lineage = names.lineage(classifier);
        if let Some(stated) = SIZES.into_iter().find_map(|name| self.properties.of_lineage(&lineage, name, port)) {
            return self.properties.bits(stated);
        }
        let members = lineage.classifiers.iter().flat_map(|classifier| &classifier.members);
        let fields: Vec<_> = members.filter(|member| matches!(member.kind, Kind::Component(Category::Data))).collect();
        if fields.is_empty() {
            return base_type_bits(lineage.classifiers.last()?.extends.as_ref()?);
        }
        for field in fields {
            open.push(field.classifier.as_ref().filter(|_| field.dimensions.is_empty())?);
        }
        Some(0)
    }
}
