//! What an expression may hold, by where it is written.

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Predicates {
    None,
    /// `inqueue`, `sched` and `sched_all`.
    Queue,
    All,
}

#[derive(Clone, Copy)]
pub(super) struct Position {
    /// Such as "a priority".
    pub(super) what: &'static str,
    pub(super) variables: bool,
    pub(super) choices: bool,
    pub(super) predicates: Predicates,
}

impl Position {
    pub(super) const PROPERTY: Self = Self { predicates: Predicates::All, ..Self::definite("a property") };

    /// Has one value before any run.
    pub(super) const fn constant(what: &'static str) -> Self {
        Self { what, variables: false, choices: false, predicates: Predicates::None }
    }

    /// Names only constants, but may choose.
    pub(super) const fn initial(what: &'static str) -> Self {
        Self { choices: true, ..Self::constant(what) }
    }

    /// Reads variables, but does not choose.
    pub(super) const fn definite(what: &'static str) -> Self {
        Self { variables: true, ..Self::constant(what) }
    }

    /// Reads variables, and may choose.
    pub(super) const fn free(what: &'static str) -> Self {
        Self { choices: true, ..Self::definite(what) }
    }

    pub(super) const fn seeing_queues(self) -> Self {
        Self { predicates: Predicates::Queue, ..self }
    }
}
