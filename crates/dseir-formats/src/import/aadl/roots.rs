//! Chooses the system implementation to instantiate.

use std::collections::HashSet;

use super::ast::{Category, Classifier, Kind, same};
use super::names::Names;

pub(super) fn choose<'a>(names: &Names<'a>, wanted: Option<&str>) -> Result<&'a Classifier, String> {
    let all = &names.declarations.classifiers;
    let systems = || all.iter().filter(|it| it.category == Category::System && it.name.contains('.'));
    let parts = all.iter().flat_map(|it| &it.members).filter(|member| matches!(member.kind, Kind::Component(_)));
    let contained: HashSet<_> =
        parts.filter_map(|part| Some(names.classifier(part.classifier.as_ref()?)?.place)).collect();
    let mut roots: Vec<_> = systems().filter(|system| !contained.contains(&system.place)).collect();
    if roots.is_empty() {
        roots = systems().collect();
    }
    let list = |systems: &[&Classifier]| systems.iter().map(|it| format!("\n  {}", it.full_name())).collect::<String>();
    let Some(wanted) = wanted.filter(|_| !roots.is_empty()) else {
        return match roots[..] {
            [] => Err("the files have no system implementation".to_owned()),
            [only] => Ok(only),
            _ => Err(format!("there are several roots; choose one with --root:{}", list(&roots))),
        };
    };
    let is_wanted = |system: &&Classifier| {
        let full = system.full_name();
        let mut spellings =
            [full.as_str(), &system.name].into_iter().flat_map(|it| [it, it.split('.').next().unwrap_or(it)]);
        spellings.any(|name| same(name, wanted))
    };
    match &systems().filter(is_wanted).collect::<Vec<_>>()[..] {
        [] => Err(format!("there is no system implementation `{wanted}`; the roots are:{}", list(&roots))),
        [only] => Ok(only),
        several => Err(format!("`{wanted}` may mean any of these; give --root one in full:{}", list(several))),
    }
}
