//! Turns DSEIR text into a syntax tree, even when the text is broken.

mod range;

pub use range::TextRange;
