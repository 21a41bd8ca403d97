//! Smaller systems with the same answers: independent parts (`slice`), and the tasks that can affect a goal (`cone`).

pub(crate) mod cone;
pub(crate) mod influence;
pub(crate) mod rewrite;
pub(crate) mod slice;
pub(crate) mod stretch;
