//! The one list of diagnostic codes.

use std::fmt;

use crate::Severity;

/// Who raises a code, and whether the user may silence it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Category {
    /// The model has no meaning.
    Error,
    /// The model is legal but probably not what was meant.
    Lint,
    /// The translation to Uppaal cannot take it. A lint, unless Uppaal is the target.
    Restriction,
    /// A finding of the checker.
    Verdict,
}

macro_rules! codes {
    ($($variant:ident $name:literal $category:ident $severity:ident,)*) => {
        /// A kind of diagnostic. Its name never changes; `docs/diagnostics.md` explains each.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code {
            $($variant,)*
        }

        impl Code {
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub const fn category(self) -> Category {
                match self {
                    $(Self::$variant => Category::$category,)*
                }
            }

            /// The severity unless the settings give another.
            pub const fn severity(self) -> Severity {
                match self {
                    $(Self::$variant => Severity::$severity,)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error Error,
    LimitExceeded "limit-exceeded" Error Error,
    ImportFailed "import-failed" Error Error,
    ImportCycle "import-cycle" Error Error,
    InvalidTick "invalid-tick" Error Error,
    InvalidDuration "invalid-duration" Error Error,
    UnknownName "unknown-name" Error Error,
    DuplicateName "duplicate-name" Error Error,
    ShadowedName "shadowed-name" Error Error,
    DuplicateClause "duplicate-clause" Error Error,
    TypeMismatch "type-mismatch" Error Error,
    WrongArguments "wrong-arguments" Error Error,
    ConstantCycle "constant-cycle" Error Error,
    NotConstant "not-constant" Error Error,
    InvalidValue "invalid-value" Error Error,
    MisplacedChoice "misplaced-choice" Error Error,
    MisplacedPredicate "misplaced-predicate" Error Error,
    InvalidAssignment "invalid-assignment" Error Error,
    MissingTrigger "missing-trigger" Error Error,
    InvalidTimer "invalid-timer" Error Error,
    UnboundParameter "unbound-parameter" Error Error,
    InvalidMessage "invalid-message" Error Error,
    InvalidHandover "invalid-handover" Error Error,
    NestedLock "nested-lock" Error Error,
    UnmappedTask "unmapped-task" Error Error,
    MissingRoute "missing-route" Error Error,
    InvalidRoute "invalid-route" Error Error,
    InvalidSteps "invalid-steps" Error Error,
    CapacityExceeded "capacity-exceeded" Error Error,
    PolicyConflict "policy-conflict" Error Error,
    InvalidProtocol "invalid-protocol" Error Error,
    InvalidSched "invalid-sched" Error Error,
    InvalidLatency "invalid-latency" Error Error,
    InvalidWindows "invalid-windows" Error Error,
    InvalidPort "invalid-port" Error Error,
    InvalidChain "invalid-chain" Error Error,
    InvalidFromArrival "invalid-from-arrival" Error Error,
    InvalidLet "invalid-let" Error Error,

    NeverReleased "never-released" Lint Warning,
    UnfedPort "unfed-port" Lint Warning,
    Unused "unused" Lint Hint,
    DeadlineBelowLoad "deadline-below-load" Lint Warning,
    Overload "overload" Lint Warning,
    SharedWindows "shared-windows" Lint Warning,
    MixedUnits "mixed-units" Lint Warning,
    NothingToCheck "nothing-to-check" Lint Warning,
    UnknownLint "unknown-lint" Lint Warning,
    ImportDoubt "import-doubt" Lint Warning,
    LossyLatency "lossy-latency" Lint Warning,

    JobNeverEnds "job-never-ends" Lint Warning,
    PortGrows "port-grows" Lint Warning,
    VacuousProperty "vacuous-property" Lint Warning,
    QueuedDeadline "queued-deadline" Lint Warning,
    TickSensitive "tick-sensitive" Lint Warning,

    UppaalPortCondition "uppaal-port-condition" Restriction Info,
    UppaalPortExpression "uppaal-port-expression" Restriction Info,
    UppaalEdgeDelay "uppaal-edge-delay" Restriction Info,
    UppaalDynamicPriority "uppaal-dynamic-priority" Restriction Info,
    UppaalGlobalVariable "uppaal-global-variable" Restriction Info,
    UppaalUnsupported "uppaal-unsupported" Restriction Info,

    DeadlineMiss "deadline-miss" Verdict Warning,
    Deadlock "deadlock" Verdict Warning,
    PortOverflow "port-overflow" Verdict Warning,
    RuntimeError "runtime-error" Verdict Warning,
    Zeno "zeno" Verdict Warning,
    PropertyFails "property-fails" Verdict Warning,
    Inconclusive "inconclusive" Verdict Info,
    InternalError "internal-error" Verdict Warning,
}

impl Code {
    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Whether settings and `// dseir: allow(code)` apply to it.
    pub const fn is_lint(self) -> bool {
        matches!(self.category(), Category::Lint | Category::Restriction)
    }

    /// Whether it comes from checking a mapping, and not from compiling the text.
    pub const fn needs_check(self) -> bool {
        matches!(self.category(), Category::Verdict)
            || matches!(
                self,
                Self::JobNeverEnds
                    | Self::PortGrows
                    | Self::VacuousProperty
                    | Self::QueuedDeadline
                    | Self::TickSensitive
            )
    }
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
