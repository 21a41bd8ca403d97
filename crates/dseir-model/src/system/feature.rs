//! The names of the language's constructs, and sets of them.
//!
//! Whatever relies on an argument about a system lists the features that the argument covers, and is used on nothing
//! else. A new construct is on no list until someone has checked the argument for it.

use std::fmt;

macro_rules! features {
    ($($(#[$doc:meta])* $name:ident),* $(,)?) => {
        /// A construct of the language, or a use of one that an analysis may overlook.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Feature { $($(#[$doc])* $name),* }

        impl Feature {
            pub const ALL: &[Self] = &[$(Self::$name),*];
        }
    };
}

// New features go at the end.
features! {
    Period,
    /// `period a..b`.
    PeriodRange,
    Sporadic,
    Once,
    /// A constant offset other than 0.
    Offset,
    /// An offset that is not one constant.
    OffsetChoice,
    Jitter,
    /// `sporadic` on a task with ports.
    Separation,
    Guard,

    Port,
    SeveralPorts,
    TimerAndPort,
    InitialTokens,
    /// `binds` gives a parameter its value.
    Binding,
    /// `binds` compares a token with a value.
    Matching,
    PortCondition,
    Unordered,
    OverflowError,
    DropOldest,
    DropNewest,

    Edge,
    Event,
    MessageCondition,
    Delay,
    Handover,

    Global,
    Local,
    StartBlock,
    EndBlock,
    Array,
    /// An operator or an `if` that is left after constants have been folded.
    Operator,
    Range,
    Dist,
    InQueue,
    Sched,
    SchedAll,
    Running,
    Blocked,
    Finished,
    Holds,
    Locked,
    Tokens,

    /// A task without loads.
    ControlTask,
    /// A load without steps, on a processor.
    PlainLoad,
    /// A constant load or `run` that can take no time.
    ZeroDuration,
    /// A task with more than one load on processors.
    SeveralProcessors,
    Preemptive,
    NonPreemptive,
    Amount,
    Store,
    /// A processor with a capacity above 1.
    Multicore,
    /// A processor whose `time` is not 1.
    ResourceTime,

    Steps,
    Sleep,
    Wait,
    Send,
    AssignStep,
    Repeat,
    Branch,
    /// A lock under the protocol `none`.
    PlainLock,
    InheritLock,
    ImmediateLock,
    CeilingLock,
    StackLock,
    NestedLock,

    FixedPriority,
    RateMonotonic,
    DeadlineMonotonic,
    Edf,
    Llf,
    DynamicPriority,
    Deadline,
    DynamicDeadline,

    Latency,
    Always,
    Possible,
    /// `eventually` without `within`.
    Eventually,
    EventuallyWithin,
    Whenever,

    /// A clock whose phase is one constant.
    FixedClock,
    /// A clock whose phase is a range, or any integer.
    FreeClock,
    Windows,
    Slice,
    FromArrival,
    /// `takes` more than one token.
    Takes,
    MessageCount,
    Clear,
    WaitAny,
    Age,
    Reaction,
    /// `~>` in a chain.
    SampledLink,
    /// `->` in a chain.
    TokenLink,
    LogicalExecutionTime,
    Throughput,
    Used,
    /// A `latency`, `age`, `reaction` or `throughput` without `within`.
    Unconstrained,
}

/// A set of features.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Features(u128);

const _: () = assert!(Feature::ALL.len() < 128);
const _: () = assert!(Feature::Whenever as u32 == 78, "`Features::FORMAT_1` must not grow");

impl Features {
    pub const NONE: Self = Self(0);
    /// The language as it was first released: everything up to [`Feature::Whenever`]. This set never grows.
    pub const FORMAT_1: Self = Self((2 << Feature::Whenever as u32) - 1);
    /// The properties that came after the first release, and `let`. They change no run, but under `let` a deadline
    /// decides what a chain sees. This set never grows.
    pub const OBSERVERS: Self = {
        use Feature::{Age, LogicalExecutionTime, Reaction, SampledLink, Throughput, TokenLink, Unconstrained, Used};
        Self::of(&[Age, Reaction, SampledLink, TokenLink, LogicalExecutionTime, Throughput, Used, Unconstrained])
    };
    /// The constructs that came after the first release and change runs or response times. This set never grows either.
    pub const CLOCKS_SLOTS_AND_RATES: Self = {
        use Feature::{Clear, FixedClock, FreeClock, FromArrival, MessageCount, Slice, Takes, WaitAny, Windows};
        Self::of(&[FixedClock, FreeClock, Windows, Slice, FromArrival, Takes, MessageCount, Clear, WaitAny])
    };
    /// The three sets above together, so it never grows.
    pub const FORMAT_1_AND_ADDITIONS: Self = Self::FORMAT_1.union(Self::OBSERVERS).union(Self::CLOCKS_SLOTS_AND_RATES);
    /// Only for what leaves all meaning to the interpreter, since new features join this set unchecked.
    pub const ALL: Self = Self((1 << Feature::ALL.len()) - 1);

    pub const fn of(features: &[Feature]) -> Self {
        Self::NONE.with(features)
    }

    #[must_use]
    pub const fn with(mut self, mut features: &[Feature]) -> Self {
        while let [first, rest @ ..] = features {
            self.0 |= 1 << *first as u32;
            features = rest;
        }
        self
    }

    #[must_use]
    pub const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// Those that `understood` lacks.
    #[must_use]
    pub const fn beyond(self, understood: Self) -> Self {
        Self(self.0 & !understood.0)
    }

    pub const fn is_within(self, understood: Self) -> bool {
        self.beyond(understood).0 == 0
    }

    pub const fn contains(self, feature: Feature) -> bool {
        self.0 & (1 << feature as u32) != 0
    }

    pub fn iter(self) -> impl Iterator<Item = Feature> {
        Feature::ALL.iter().copied().filter(move |&feature| self.contains(feature))
    }
}

impl fmt::Debug for Features {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_set().entries(self.iter()).finish()
    }
}
