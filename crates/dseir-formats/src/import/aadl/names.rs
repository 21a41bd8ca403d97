//! Finds classifiers and constants by name.

use std::collections::HashMap;

use super::ast::{Classifier, Declarations, Fault, Reference, Value, same};

const MAX_ANCESTORS: usize = 64;

pub(super) struct Names<'a> {
    pub declarations: &'a Declarations,
    classifiers: HashMap<String, &'a Classifier>,
    constants: HashMap<String, &'a Value>,
}

/// A classifier and all that it inherits from: implementations before types, descendants before ancestors.
#[derive(Clone, Default)]
pub(super) struct Lineage<'a> {
    pub classifiers: Vec<&'a Classifier>,
    /// Why the list is incomplete.
    pub gap: Option<Fault>,
}

pub(super) fn undeclared(reference: &Reference) -> Fault {
    let message = format!("`{}` is not declared in the files given", reference.name);
    Fault { place: reference.place, message }
}

impl<'a> Names<'a> {
    pub(super) fn new(declarations: &'a Declarations) -> Result<Self, Vec<Fault>> {
        let (mut classifiers, mut faults) = (HashMap::new(), Vec::new());
        for classifier in &declarations.classifiers {
            let name = classifier.full_name();
            if classifiers.insert(name.to_ascii_lowercase(), classifier).is_some() {
                faults.push(Fault { place: classifier.place, message: format!("`{name}` is declared twice") });
            }
        }
        let constants = declarations.constants.iter().map(|(name, value)| (name.to_ascii_lowercase(), value)).collect();
        if faults.is_empty() { Ok(Self { declarations, classifiers, constants }) } else { Err(faults) }
    }

    /// An unqualified name will do where only one property set has it.
    pub(super) fn constant(&self, name: &str) -> Option<&'a Value> {
        let name = name.to_ascii_lowercase();
        self.constants.get(&name).copied().or_else(|| {
            let suffix = format!("::{name}");
            let mut matches = self.constants.iter().filter(|(full, _)| full.ends_with(&suffix));
            matches.next().filter(|_| matches.next().is_none()).map(|(_, value)| *value)
        })
    }

    pub(super) fn classifier(&self, reference: &Reference) -> Option<&'a Classifier> {
        self.find(&reference.within, &reference.name)
    }

    fn find(&self, within: &str, name: &str) -> Option<&'a Classifier> {
        let get = |full: String| self.classifiers.get(&full.to_ascii_lowercase()).copied();
        let mut aliases = self.declarations.aliases.iter().filter(|alias| same(&alias.package, within));
        if let Some((package, rest)) = name.rsplit_once("::") {
            return get(name.to_owned()).or_else(|| {
                let alias = aliases.find(|alias| alias.name.as_ref().is_some_and(|name| same(name, package)))?;
                get(format!("{}::{rest}", alias.target))
            });
        }
        let (type_name, suffix) = name.split_at(name.find('.').unwrap_or(name.len()));
        get(format!("{within}::{name}")).or_else(|| {
            aliases.find_map(|alias| match &alias.name {
                None => get(format!("{}::{name}", alias.target)),
                Some(short) if same(short, type_name) => get(format!("{}{suffix}", alias.target)),
                Some(_) => None,
            })
        })
    }

    pub(super) fn lineage(&self, classifier: &'a Classifier) -> Lineage<'a> {
        let mut lineage = Lineage::default();
        self.climb(classifier, &mut lineage);
        if let Some((type_name, _)) = classifier.name.split_once('.') {
            match self.find(&classifier.package, type_name) {
                Some(found) => self.climb(found, &mut lineage),
                None => {
                    let message = format!("`{}` implements `{type_name}`, which is not declared", classifier.name);
                    lineage.gap = Some(Fault { place: classifier.place, message });
                }
            }
        }
        lineage
    }

    fn climb(&self, mut classifier: &'a Classifier, lineage: &mut Lineage<'a>) {
        for _ in 0..MAX_ANCESTORS {
            if lineage.classifiers.iter().any(|known| known.place == classifier.place) {
                break;
            }
            lineage.classifiers.push(classifier);
            let Some(reference) = &classifier.extends else { return };
            let Some(ancestor) = self.classifier(reference) else {
                lineage.gap = Some(undeclared(reference));
                return;
            };
            classifier = ancestor;
        }
        let message = format!("`{}` extends itself, or has over {MAX_ANCESTORS} ancestors", classifier.name);
        lineage.gap = Some(Fault { place: classifier.place, message });
    }
}
