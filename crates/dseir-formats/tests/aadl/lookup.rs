//! Names, roots, and where a property comes from.

use dseir_formats::import_aadl;

use crate::{WORK, assert_has, doubts, imported, refused, system};

#[test]
fn each_source_of_a_property_overrides_those_after_it() {
    for first in 0..7 {
        let at = |level: usize, target: &str| match level >= first {
            true => format!("Period => {} ms {target};", 11 + level),
            false => format!("Stack_Size => 1 Bytes {target};"),
        };
        let declarations = format!(
            "thread U properties {WORK} {} end U; thread implementation U.base properties {} end U.base;
            thread implementation U.i extends U.base properties {} end U.i;",
            at(5, ""),
            at(4, ""),
            at(3, "")
        );
        let process = format!("a: thread U.i {{{}}}; properties {} {}", at(2, ""), at(1, "applies to a"), at(6, ""));
        let text = imported(&system(&declarations, &process, &at(0, "applies to APP.A")));
        assert_has(&text, &[&format!("period {}ms;", 11 + first)]);
    }
}

#[test]
fn prototypes_refinements_and_array_elements_are_resolved() {
    let declarations = "thread group G prototypes p: thread; end G;
        thread group implementation G.base subcomponents w: thread; end G.base;
        thread group implementation G.i extends G.base subcomponents w: refined to thread p [3]; end G.i;";
    let process = "g: thread group G.i (p => thread T);";
    let properties =
        "Timing_Properties::Period => 2#1#e3 ms applies to app.g.w[2..3]; Deadline => Period applies to app.g.w;";
    assert_has(
        &imported(&system(declarations, process, properties)),
        &["task w_1 { period 10ms;", "task w_3 { period 8ms;", "map w_2 to cpu_scheduler deadline 8ms;"],
    );
}

#[test]
fn several_roots_are_listed_and_one_can_be_named() {
    let second = "system implementation S.fast extends S.i properties Period => 5 ms applies to app.a; end S.fast;";
    let aadl = system(second, "a: thread T;", "");
    let import = |root| import_aadl(&[("m.aadl", &aadl)], root).map(|it| it.text).unwrap_or_else(|it| it.to_string());
    assert_has(&import(None), &["choose one with --root: P::S.fast P::S.i"]);
    assert_has(&import(Some("s.FAST")), &["period 5ms;"]);
    assert_has(&import(Some("P::S.i")), &["period 10ms;"]);
    assert_has(&import(Some("Q")), &["no system implementation `Q`"]);
}

#[test]
fn a_value_that_names_a_property_is_that_property_in_every_mode() {
    let with = |work: &str| system("", &format!("a: thread T {{Compute_Execution_Time => My::Work; {work}}};"), "");
    assert_has(&imported(&with("My::Work => 3 ms .. 4 ms;")), &["load COMPUTATION = 3ms..4ms;"]);
    assert_eq!(doubts(&with("My::Work => 3 ms .. 4 ms;")), "");
    for work in [
        "My::Work => 1 ms .. 1 ms in modes (calm), 15 ms .. 15 ms in modes (busy);",
        "My::Work => 1 ms .. My::Most; My::Most => 2 ms in binding (Fast);",
    ] {
        assert_has(&refused(&with(work)), &["must be the same in every mode and binding"]);
    }
}

#[test]
fn an_implementation_may_stand_in_both_parts_of_a_package() {
    let public = system("", "a: thread T; properties Priority => 1;", "");
    let private =
        "private process implementation App.i subcomponents b: thread T; properties Priority => 2; end App.i;";
    let both = ["map a to cpu_scheduler priority 2", "map b to cpu_scheduler priority 2"];
    assert_has(&imported(&public.replace("end P;", &format!("{private} end P;"))), &both);
    assert_has(&imported(&format!("package P {private} end P; {public}")), &both);
    let twice = public.replace("end P;", &format!("{} end P;", private.replace("private", "")));
    assert_has(&refused(&twice), &["`P::App.i` is declared twice"]);
}
