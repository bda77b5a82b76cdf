//! The names of the rules. Their logic and manual pages are in `scanproof-rules`.

macro_rules! rules {
    ($($variant:ident $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Rule {
            $($variant,)*
        }

        impl Rule {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub const fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

rules! {
    DivisionByZero "division-by-zero",
    IndexOutOfBounds "index-out-of-bounds",
    Overflow "overflow",
    UninitializedRead "uninitialized-read",
    UnusedVariable "unused-variable",
    DeadStore "dead-store",
    ConstantCondition "constant-condition",
    UnreachableCode "unreachable-code",
    InfiniteLoop "infinite-loop",
    PrecisionLoss "precision-loss",
    NonIntegerCounter "non-integer-counter",
    TypeMismatch "type-mismatch",
    RedundantJump "redundant-jump",
    RedundantStatement "redundant-statement",
    SyntaxError "syntax-error",
    UndefinedName "undefined-name",
    InvalidDiagram "invalid-diagram",
    MissingLibrary "missing-library",
    InternalError "internal-error",
    MultipleWrites "multiple-writes",
    TaskRace "task-race",
    OverlappingAddress "overlapping-address",
    ConditionalTimer "conditional-timer",
    UncalledInstance "uncalled-instance",
    LoopCounterWrite "loop-counter-write",
    RealEquality "real-equality",
    InvalidArgument "invalid-argument",
    NullDereference "null-dereference",
    Recursion "recursion",
    UnusedPou "unused-pou",
    UnsafeSfc "unsafe-sfc",
    ViolatedProperty "violated-property",
    UnusedSuppression "unused-suppression",
    NotAnalyzed "not-analyzed",
}

/// What a rule's findings mean for the machine, the most pressing first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Category {
    /// The machine can stop, or does something else than its author meant.
    Fault,
    /// The code cannot be read, or would not compile.
    Input,
    /// True and harmless: unused, overwritten, repeated.
    Leftover,
}

impl Rule {
    pub fn category(self) -> Category {
        match self {
            Self::TypeMismatch
            | Self::SyntaxError
            | Self::UndefinedName
            | Self::InvalidDiagram
            | Self::MissingLibrary
            | Self::InternalError
            | Self::NotAnalyzed => Category::Input,
            Self::UnusedVariable
            | Self::DeadStore
            | Self::RedundantJump
            | Self::RedundantStatement
            | Self::UnusedPou
            | Self::UnusedSuppression => Category::Leftover,
            _ => Category::Fault,
        }
    }

    pub fn from_name(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|rule| rule.name() == name)
    }
}

impl std::fmt::Display for Rule {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
