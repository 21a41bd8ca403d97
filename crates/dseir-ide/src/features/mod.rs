//! What an editor asks about a text. Offsets are bytes of the root file, on character boundaries.
//!
//! The tree leaves out a line that is half typed. So `reader` follows the tokens instead, and knows at each what may
//! come next: that is what `completion` offers, and how `occurrences` resolves the names that the compiler did not.

mod completion;
mod declaration;
#[cfg(test)]
mod fixture;
mod folding;
mod help;
mod highlighting;
mod hints;
mod hover;
mod line;
mod names;
mod navigation;
mod occurrences;
mod outline;
mod ranges;
mod reader;
mod rename;
#[cfg(test)]
mod robustness;
mod schedulers;
mod selection;
mod shapes;
mod signature;
mod timing;
mod vocabulary;

pub use completion::{Completion, CompletionKind, Completions, completions};
pub use folding::{Fold, FoldKind, folds};
pub use highlighting::{Class, Highlight, highlights};
pub use hints::{Hint, hints};
pub use hover::{Facts, Hover, hover};
pub use navigation::{Occurrence, Place, definition, import_links, name_at, occurrences_in_root, references};
pub use outline::{Entry, matches_query, outline};
pub use rename::rename;
pub use selection::selections;
pub use signature::{Signature, signature};
