//! The ways to prove a bound or to find a run. Each is an `engine`, and adds to the findings of one part.

pub(crate) mod abstraction;
pub(crate) mod bounds;
pub(crate) mod dispatch_order;
pub(crate) mod engine;
pub(crate) mod hunt;
pub(crate) mod interner;
pub(crate) mod lasso;
pub(crate) mod odometer;
pub(crate) mod refocusing;
pub(crate) mod search;
pub(crate) mod sole_run;
pub(crate) mod tuning;
pub(crate) mod zones;
