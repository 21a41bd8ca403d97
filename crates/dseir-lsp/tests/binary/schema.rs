//! Reports agree with `docs/report.schema.json`, which describes all of their fields.

use boon::{Compiler, Schemas};
use serde_json::{Value, json};

use crate::folder::{Folder, in_repository};
use crate::models::{ENDLESS, JAM, OVERLOAD, TWO_TASKS};

const PARTITIONED: &str = "application A {
  task S { period 10; edge T.go delay 1; }
  task T { period 10; event go; event stop; load CPU { wait go { run 2; } or stop { run 1; } } }
}
platform P { resource cpu: CPU; }
mapping M of A on P {
  scheduler os windows 0..1, 5..10 every 10 { CPU on cpu preemptive; }
  map T to os deadline 5;
  age S ~> T within 1;
  throughput 1 of T;
}";

/// The published schema allows further fields, so that it holds for later releases. Today there must be none.
fn complaint(report: &Value) -> Option<String> {
    let text = std::fs::read_to_string(in_repository("docs/report.schema.json")).unwrap();
    let mut schema: Value = serde_json::from_str(&text).unwrap();
    schema["additionalProperties"] = json!(false);
    for definition in schema["$defs"].as_object_mut().unwrap().values_mut() {
        definition["additionalProperties"] = json!(false);
    }
    let (mut schemas, mut compiler) = (Schemas::new(), Compiler::new());
    compiler.add_resource("urn:dseir:report", schema).unwrap();
    let index = compiler.compile("urn:dseir:report", &mut schemas).unwrap();
    schemas.validate(report, index).err().map(|error| format!("{error:#}"))
}

#[test]
fn every_kind_of_result_fits_the_schema() {
    let folder = Folder::with(&[("endless.dseir", ENDLESS), ("broken.dseir", "application A { task }")]);
    folder.copy("test-data/compatibility/0.1/models", "models");
    folder.write("models/jam.dseir", JAM.as_bytes());
    folder.write("models/overload.dseir", OVERLOAD.as_bytes());
    folder.write("models/partitioned.dseir", PARTITIONED.as_bytes());
    let decided = folder.run("--check --format json models broken.dseir absent.dseir");
    let open = folder.run("--check --format json --timeout 0.1 endless.dseir");
    for word in ["misses", "unconstrained", "holds", "fails", "deadlock", "blocked", "ready", "error", "port-grows"]
        .into_iter()
        .chain(["outside-window", "events", "written"])
    {
        assert!(decided.stdout.contains(&format!("\"{word}\"")), "no report has {word}");
    }
    assert_eq!((complaint(&decided.json()), complaint(&open.json()), open.status), (None, None, 3));
}

#[test]
fn the_schema_refuses_a_damaged_report() {
    let report = Folder::with(&[("a.dseir", TWO_TASKS)]).run("--check --format json a.dseir").json();
    for place in ["/format", "/files/0/mappings/0/verdict", "/files/0/mappings/0/tasks/1/run/jobs/0/arrival"] {
        let mut damaged = report.clone();
        *damaged.pointer_mut(place).unwrap() = json!("maybe");
        assert!(complaint(&damaged).is_some(), "{place}");
    }
}
