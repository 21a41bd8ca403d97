//! Turns DSEIR text into a syntax tree, even when the text is broken.
