//! Turns DSEIR text into a syntax tree, even when the text is broken.
//!
//! The lexer cuts the text into tokens. No expression holds a `;` or a brace, so these cut the tokens into *lines*.
//! The grammar reads one line at a time; the parser nests the lines into blocks and recovers from mistakes.
//!
//! This crate is an internal part of the `dseir-lsp` program, and has no interface for other users.

#![doc(hidden)]

pub mod ast;
mod duration;
mod error;
mod grammar;
mod lexer;
pub mod limits;
mod parser;
mod range;
mod spelling;
mod token;
mod tree;

pub use duration::{Duration, UNITS};
pub use error::{ErrorKind, SyntaxError};
pub use parser::{parse, parse_expr};
pub use range::TextRange;
pub use spelling::nearest;
pub use token::{Keyword, Sign, Token, TokenKind};
pub use tree::Tree;
