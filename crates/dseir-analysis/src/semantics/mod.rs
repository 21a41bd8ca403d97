//! The meaning of the language: a system laid out as a `program`, the interpreter (`machine`) that runs it, and `replay`,
//! which makes one run on real ticks. `ranges` bounds the values of its expressions.

pub(crate) mod budget;
pub(crate) mod encoding;
pub(crate) mod fault;
pub(crate) mod machine;
pub(crate) mod partition;
pub(crate) mod program;
pub(crate) mod ranges;
pub(crate) mod replay;
pub(crate) mod run;
pub(crate) mod times;
pub(crate) mod uses;
pub(crate) mod way;
pub(crate) mod workload;
