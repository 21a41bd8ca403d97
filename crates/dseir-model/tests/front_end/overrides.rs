//! `--set NAME=VALUE`.

use dseir_model::{Compiled, Options, OverrideError};

use crate::fixture::{compile_with, design};

fn set(overrides: &[(&str, &str)]) -> Compiled {
    let text = design("task A { period PERIOD; }", "") + "const PERIOD = 2 * BASE; const BASE = 5ms;";
    let overrides = overrides.iter().map(|&(name, value)| (name.to_owned(), value.to_owned())).collect();
    compile_with(&text, &Options { overrides, ..Options::default() })
}

fn period(overrides: &[(&str, &str)]) -> Option<i64> {
    set(overrides).mappings[0].system.tasks[0].deadline.as_ref()?.constant()
}

#[test]
fn a_value_is_any_constant_expression() {
    assert_eq!(period(&[]), Some(10));
    assert_eq!(period(&[("BASE", "1s")]), Some(2000));
    assert_eq!(period(&[("PERIOD", "max(BASE, 3) + 1")]), Some(6));
    assert_eq!(period(&[("BASE", "1"), ("BASE", "2")]), Some(4));
    assert_eq!(period(&[("BASE", "PERIOD"), ("PERIOD", "7")]), Some(7));
}

#[test]
fn an_unknown_name_is_bad_usage_and_no_diagnostic() {
    let compiled = set(&[("BAES", "1")]);
    let unknown = OverrideError::UnknownName { name: "BAES".to_owned(), suggestion: Some("BASE".to_owned()) };
    assert_eq!(compiled.override_errors, [unknown]);
    assert!(compiled.mappings.is_empty() && !compiled.has_errors());
}

#[test]
fn a_bad_value_is_bad_usage_and_no_diagnostic() {
    for value in ["", "1 +", "5 ms", "1.5ms", "1..2", "1 / 0", "true", "[1]", "NOTHING", "PERIOD", "BASE + 1", "1; 2"] {
        let compiled = set(&[("BASE", value)]);
        assert!(matches!(compiled.override_errors[..], [OverrideError::BadValue { .. }]), "{value}");
        assert!(compiled.mappings.is_empty() && !compiled.has_errors(), "{value}: {:?}", compiled.diagnostics);
    }
}
