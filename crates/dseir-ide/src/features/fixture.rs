//! Short models with a cursor, which is written `$0`.

use std::path::Path;

use dseir_model::{Loader, NoImports, Source};

use crate::{Model, Settings};

const MODEL: &str = "tick 1ms;
/// The most that is sent.
const LIMIT = 9;
application App {
  var shared: int = 0;
  lock bus;
  task Source { period 10ms; event wake; load CPU = 2ms; edge Sink.input = 0..LIMIT; }
  task Sink(n: int) {
    var own: int = 0;
    port input binds n;
    TASK
  }
}
platform Board { resource cpu: CPU; clock quartz phase 0..2ms; }
mapping Main of App on Board {
  scheduler os { CPU on cpu preemptive; }
  MAPPING
  map Source to os priority 2;
}
";

pub(super) fn with(in_task: &str, in_mapping: &str) -> String {
    MODEL.replace("TASK", in_task).replace("MAPPING", in_mapping)
}

pub(super) fn in_task(line: &str) -> String {
    with(line, "")
}

pub(super) fn in_mapping(line: &str) -> String {
    with("", line)
}

/// The text may have errors.
pub(super) fn compile(text: &str) -> Model {
    Model::new(Source::new("model.dseir", text), &mut NoImports, Settings::default())
}

pub(super) fn at_cursor(text: &str) -> (Model, u32) {
    (compile(&text.replace("$0", "")), text.find("$0").expect("the text has a cursor") as u32)
}

struct Files<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Files<'_> {
    fn load(&mut self, _: &Path, import: &str) -> Result<Source, String> {
        let (name, text) = self.0.iter().find(|(name, _)| *name == import).ok_or("no such file")?;
        Ok(Source::new(name, text.replace("$0", "")))
    }
}

/// A model of each file, and the cursor in the first.
pub(super) fn workspace(files: &[(&str, &str)]) -> (Vec<Model>, u32) {
    let model = |(name, text): &(&str, &str)| {
        Model::new(Source::new(name, text.replace("$0", "")), &mut Files(files), Settings::default())
    };
    (files.iter().map(model).collect(), files[0].1.find("$0").expect("the first file has a cursor") as u32)
}
