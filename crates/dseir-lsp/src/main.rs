//! The `dseir-lsp` program.

fn main() {}
