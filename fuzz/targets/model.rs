//! Any text compiles, to diagnostics with real places, and to no mapping if it has an error.

#![no_main]

use dseir_model::compile_text;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let compiled = compile_text(text);
    for diagnostic in &compiled.diagnostics {
        let related = diagnostic.related.iter().map(|related| related.span);
        assert!(related.chain([diagnostic.span]).all(|span| text.get(span.bytes()).is_some()), "{diagnostic:?}");
    }
    assert!(compiled.mappings.is_empty() || !compiled.has_errors());
});
