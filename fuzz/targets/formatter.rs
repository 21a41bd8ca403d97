//! The formatter keeps every token and comment, and has nothing to change in its own output.

#![no_main]

use dseir_formats::format;

fn words(text: &str) -> Vec<&str> {
    let tree = dseir_syntax::parse(text);
    let mut ranges: Vec<_> = tree.tokens.iter().map(|token| token.range).chain(tree.comments).collect();
    ranges.sort_unstable();
    ranges.into_iter().map(|range| text[range].trim_end()).collect()
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(formatted) = format(text) {
        assert_eq!(words(&formatted), words(text));
        assert_eq!(format(&formatted), Ok(formatted));
    }
});
