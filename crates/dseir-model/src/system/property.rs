//! What a mapping asks beyond its deadlines.

use super::{Expr, TaskId};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Property {
    Latency {
        from: TaskId,
        to: TaskId,
        /// [`Property::NO_LIMIT`] if none is written.
        within: i64,
    },
    Always(Expr),
    Possible(Expr),
    /// Without a `trigger`, the goal is awaited from tick 0.
    Eventually {
        trigger: Option<Expr>,
        goal: Expr,
        within: Option<i64>,
    },
    Chain(Chain),
    /// Measures the ticks from the end of a job of `task` to the end of the one that comes `jobs` later.
    Throughput {
        task: TaskId,
        jobs: i64,
        within: Option<i64>,
    },
}

/// An `age` or a `reaction`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Chain {
    pub measure: Measure,
    /// The task at each place; at least two.
    pub tasks: Vec<TaskId>,
    /// From each place to the next.
    pub links: Vec<Link>,
    pub within: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Measure {
    Age,
    Reaction,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Link {
    /// `~>`: a variable that keeps the last sample written.
    Sampled,
    /// `->`: the sample travels on tokens.
    Tokens,
}

impl Measure {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Age => "age",
            Self::Reaction => "reaction",
        }
    }
}

impl Link {
    pub fn arrow(self) -> &'static str {
        match self {
            Self::Sampled => "~>",
            Self::Tokens => "->",
        }
    }
}

impl Property {
    /// The `within` of a latency that has none.
    pub const NO_LIMIT: i64 = i64::MAX;

    /// Its limit in ticks. A property with one is measured.
    pub fn within(&self) -> Option<i64> {
        match *self {
            Self::Latency { within, .. } => Some(within).filter(|&within| within != Self::NO_LIMIT),
            Self::Eventually { within, .. } | Self::Chain(Chain { within, .. }) | Self::Throughput { within, .. } => {
                within
            }
            Self::Always(_) | Self::Possible(_) => None,
        }
    }

    /// Whether it has a worst case to report.
    pub fn is_measured(&self) -> bool {
        match self {
            Self::Latency { .. } | Self::Chain(_) | Self::Throughput { .. } => true,
            Self::Eventually { within, .. } => within.is_some(),
            Self::Always(_) | Self::Possible(_) => false,
        }
    }

    /// Whether it only asks for its worst case, and can neither hold nor fail.
    pub fn is_unconstrained(&self) -> bool {
        self.is_measured() && self.within().is_none()
    }

    /// The tasks that it names outside its expressions, in written order.
    pub fn tasks(&self) -> Vec<TaskId> {
        match self {
            Self::Latency { from, to, .. } => vec![*from, *to],
            Self::Chain(chain) => chain.tasks.clone(),
            Self::Throughput { task, .. } => vec![*task],
            Self::Always(_) | Self::Possible(_) | Self::Eventually { .. } => Vec::new(),
        }
    }
}
