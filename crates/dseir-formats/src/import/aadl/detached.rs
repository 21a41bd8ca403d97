//! Instantiates the classifiers that a system only names: entry points, protocols, reference processors and the data
//! of ports. Each becomes a root of its own, so that its parts and properties are found in the usual way.

use super::ast::{Category, Classifier, Value};
use super::instance::{Id, Instance};

impl<'a> Instance<'a> {
    pub(super) fn add_detached(&mut self) {
        let mut named = Vec::new();
        self.names.declarations.constants.iter().for_each(|(_, value)| self.collect(value, &mut named));
        // The new nodes may name further classifiers.
        let mut id = 0;
        while id < self.nodes.len() {
            self.collect_from(id, &mut named);
            named.drain(..).for_each(|classifier| self.detach(classifier));
            id += 1;
        }
    }

    fn collect_from(&self, id: Id, named: &mut Vec<&'a Classifier>) {
        let node = &self.nodes[id];
        let declared = node.members.iter().flat_map(|member| &member.properties);
        for association in declared.chain(node.lineage.classifiers.iter().flat_map(|it| &it.properties)) {
            self.collect(&association.value, named);
        }
        named.extend(node.feature.and(node.lineage.classifiers.first()));
    }

    fn collect(&self, value: &Value, named: &mut Vec<&'a Classifier>) {
        match value {
            Value::Classifier(reference) => named.extend(self.names.classifier(reference)),
            Value::List(items) => items.iter().for_each(|item| self.collect(item, named)),
            _ => {}
        }
    }

    fn detach(&mut self, classifier: &'a Classifier) {
        use Category::{Data, Processor, Subprogram, VirtualBus};
        if matches!(classifier.category, Data | Processor | Subprogram | VirtualBus)
            && !self.detached.contains_key(&classifier.place)
        {
            let id = self.nodes.len();
            self.detached.insert(classifier.place, id);
            // It may never be needed, so its fault waits until it is.
            if let Err(fault) = self.add_root(classifier) {
                self.nodes[id].lineage.gap = Some(fault);
            }
        }
    }
}
