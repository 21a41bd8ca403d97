//! Short ways to write and check a model.

use std::path::{Path, PathBuf};
use std::time::Duration;

use dseir_analysis::{Answer, Cache, Options, Report, check};
use dseir_model::system::System;

pub(crate) fn test_data() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../test-data")
}

pub(crate) fn system(text: &str) -> System {
    let mut compiled = dseir_model::compile_text(text);
    assert!(!compiled.has_errors(), "{:#?}", compiled.diagnostics);
    compiled.mappings.remove(0).system
}

/// A system with the schedulers `os` (preemptive, with a store for `MEM`), `firm` (on the same core) and `other`.
pub(crate) fn design(application: &str, mapping: &str) -> System {
    system(&format!(
        "application App {{ {application} }}
         platform Board {{ resource cpu: CPU; resource second: CPU; resource ram: MEM capacity 4 time 0; }}
         mapping Design of App on Board {{
           scheduler os {{ CPU on cpu preemptive; MEM on ram; }}
           scheduler firm {{ CPU on cpu; }}
           scheduler other {{ CPU on second preemptive; }}
           {mapping}
         }}"
    ))
}

/// With so much time that no test depends on the speed of the machine.
pub(crate) const EXACT: Options = Options { exact: true, timeout: Duration::from_secs(600), memory_bytes: 1 << 30 };

pub(crate) fn checked(application: &str, mapping: &str) -> Report {
    check(&design(application, mapping), &EXACT, &Cache::default(), &())
}

/// The worst case, if it is exact.
pub(crate) fn worst(answer: &Answer) -> Option<i64> {
    answer.worst_seen.filter(|_| answer.worst_seen == answer.worst_bound)
}
