//! The values that parameters, variables and tokens can have.

use std::cell::OnceCell;
use std::collections::HashMap;

use dseir_analysis::{Holder, value_ranges};
use dseir_model::system::{Interval, Type};
use dseir_model::{Mapping, Span};

use crate::wording::MAX_LISTED;

/// Those of one mapping, found when they are first asked for.
pub(super) struct Ranges<'a> {
    pub(super) mapping: &'a Mapping,
    by_name: OnceCell<HashMap<Span, Vec<Option<Interval>>>>,
}

impl<'a> Ranges<'a> {
    pub(super) fn new(mapping: &'a Mapping) -> Self {
        Self { mapping, by_name: OnceCell::new() }
    }

    /// For each element of what is declared at `name`: all of its values, or `None` if it never has one.
    pub(super) fn named(&self, name: Span) -> Option<&[Option<Interval>]> {
        let find = || {
            let mut all: HashMap<Span, Vec<_>> = HashMap::new();
            for found in value_ranges(&self.mapping.system) {
                all.entry(self.name_of(found.holder)).or_default().push(found.range);
            }
            all
        };
        self.by_name.get_or_init(find).get(&name).map(Vec::as_slice)
    }

    fn name_of(&self, holder: Holder) -> Span {
        match holder {
            Holder::Global(global) => self.mapping.globals[global].name_span,
            Holder::Local(task, local) => self.mapping.tasks[task].locals[local].name_span,
            Holder::Param(task, param) => self.mapping.tasks[task].params[param].name_span,
            Holder::Port(task, port) => self.mapping.tasks[task].ports[port].name_span,
        }
    }
}

/// Such as `0..9` or `[1, 0..∞]`; `None` if it never has a value.
pub(super) fn written(elements: &[Option<Interval>], ty: Type) -> Option<String> {
    let end = |value: i64| match (value, ty) {
        (_, Type::Bool) => (value != 0).to_string(),
        (i64::MIN, _) => "-∞".to_owned(),
        (i64::MAX, _) => "∞".to_owned(),
        _ => value.to_string(),
    };
    let element = |range: &Option<Interval>| {
        range.map(|it| if it.is_point() { end(it.min) } else { format!("{}..{}", end(it.min), end(it.max)) })
    };
    let listed = elements.iter().take(MAX_LISTED).map(element).collect::<Option<Vec<_>>>()?.join(", ");
    Some(match ty {
        Type::Array(_) => format!("[{listed}{}]", if elements.len() > MAX_LISTED { ", …" } else { "" }),
        Type::Int | Type::Bool => listed,
    })
}
