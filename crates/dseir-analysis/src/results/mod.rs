//! What is known of a part so far (`findings`), and what a caller asks for and is told (`request`, `report`).

pub(crate) mod findings;
pub(crate) mod report;
pub(crate) mod request;
pub(crate) mod witness;
