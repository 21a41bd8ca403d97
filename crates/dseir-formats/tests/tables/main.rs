//! Task tables, from their text to a model that compiles.

mod doubts;
mod layouts;
mod meaning;
mod refusals;
mod spellings;
mod tick;
mod workbooks;

use dseir_formats::{Imported, TableOptions, format, import_table};

fn options(set: impl FnOnce(&mut TableOptions)) -> TableOptions {
    let mut options = TableOptions::default();
    set(&mut options);
    options
}

/// The model without its opening comment, which must be formatted and free of errors.
fn model(imported: &Imported) -> String {
    let (text, compiled) = (&imported.text, dseir_model::compile_text(&imported.text));
    assert!(!compiled.has_errors() && compiled.mappings.len() == 1, "{text}\n{:?}", compiled.diagnostics);
    assert_eq!(&format(text).unwrap(), text);
    text.split_once("\n\n").unwrap().1.to_owned()
}

fn import(table: &str, options: &TableOptions) -> Imported {
    import_table("tasks.csv", table, options).unwrap_or_else(|error| panic!("{table}\n{error}"))
}

fn plain(table: &str) -> String {
    model(&import(table, &TableOptions::default()))
}

fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no `{part}` in\n{text}");
    }
}
