//! The one list of methods. Checks and the soundness tests both take them from here.

use std::sync::Arc;

use dseir_model::system::Features;

use super::solver::Solver;
use super::tuning::{NARROW_RANGE, TINY_RANGE, WIDEST_RANGE_TO_ENUMERATE};
use crate::methods::abstraction::{self, DataAbstraction};
use crate::methods::bounds::{self, Bounds};
use crate::methods::dispatch_order::{self, DispatchOrder};
use crate::methods::engine::Engine;
use crate::methods::hunt::{self, Hunt};
use crate::methods::sole_run::{self, SoleRun};
use crate::methods::{search, zones};
use crate::results::report::Method;
use crate::semantics::program::Program;
use crate::semantics::times::{common_stride, widest_range};

pub(crate) struct Registration {
    /// What reports call it. Two entries may share a name.
    pub(crate) method: Method,
    /// It is started only on a part that has no other feature.
    pub(crate) understands: Features,
    /// `None` if the part does not meet its further assumptions, or it would have nothing to do.
    start: fn(&Arc<Program>) -> Option<Started>,
}

/// An engine at the start of its work, with its share of the time.
pub(crate) type Started = (Share, Box<dyn Engine>);

/// How much of each round a method gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Share {
    /// It is cheap and often enough, so its first turn comes before all others.
    First,
    Full,
    /// It is unlikely to finish. After the first rounds it waits until those with a full share have given up.
    Reserve,
    /// It finishes soon or not at all: a full turn at first, and half a turn later.
    Early,
    /// It does best on long checks: half a turn at first, and a full turn later.
    Late,
    /// It proves nothing, and has half a turn.
    RunsOnly,
}

/// Findings are joined in this order.
pub(crate) const METHODS: &[Registration] = &[
    Registration {
        method: Method::ResponseTimeBound,
        understands: bounds::UNDERSTANDS,
        start: |_| started(Share::First, Bounds::default()),
    },
    Registration {
        method: Method::DispatchOrder,
        understands: dispatch_order::UNDERSTANDS,
        start: |program| started(Share::First, DispatchOrder::new(program)?),
    },
    Registration {
        method: Method::Exhaustive,
        understands: sole_run::UNDERSTANDS,
        start: |program| started(Share::First, SoleRun::new(program)?),
    },
    Registration {
        method: Method::Exhaustive,
        understands: search::UNDERSTANDS,
        start: |program| {
            let share = match widest_range(&program.system) {
                ..=TINY_RANGE => Share::Full,
                widest if widest <= WIDEST_RANGE_TO_ENUMERATE => Share::Late,
                _ => Share::Reserve,
            };
            started(share, search::engine(1))
        },
    },
    Registration {
        method: Method::Zones,
        understands: zones::UNDERSTANDS,
        start: |program| {
            let share = if widest_range(&program.system) > NARROW_RANGE { Share::Full } else { Share::Early };
            started(share, zones::engine())
        },
    },
    Registration {
        method: Method::Hunt,
        understands: hunt::UNDERSTANDS,
        start: |program| started(Share::RunsOnly, Hunt::new(Arc::clone(program))),
    },
    // The search in coarser steps of time.
    Registration {
        method: Method::Hunt,
        understands: search::UNDERSTANDS,
        start: |program| {
            let stride = Some(common_stride(&program.system)).filter(|&stride| stride > 1)?;
            started(Share::RunsOnly, search::engine(stride))
        },
    },
    Registration {
        method: Method::DataAbstraction,
        understands: abstraction::UNDERSTANDS,
        start: |_| started(Share::Full, DataAbstraction::new(|findings| Box::new(Solver::for_abstraction(findings)))),
    },
];

fn started(share: Share, engine: impl Engine + 'static) -> Option<Started> {
    Some((share, Box::new(engine)))
}

impl Registration {
    /// `None` if the method does not apply.
    pub(crate) fn start(&self, program: &Arc<Program>) -> Option<Started> {
        program.features.is_within(self.understands).then(|| (self.start)(program))?
    }
}
