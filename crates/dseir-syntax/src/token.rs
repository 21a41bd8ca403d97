//! The words and signs of the language.

use crate::TextRange;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: TokenKind,
    pub range: TextRange,
}

macro_rules! spelled {
    ($(#[$doc:meta])* $name:ident { $($variant:ident $text:literal)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $($variant,)*
        }

        impl $name {
            pub const ALL: &'static [Self] = &[$(Self::$variant,)*];

            pub const fn text(self) -> &'static str {
                match self {
                    $(Self::$variant => $text,)*
                }
            }

            pub fn from_text(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

spelled! {
    /// A word that has a meaning somewhere. Unless it is reserved, it is a plain name everywhere else.
    Keyword {
        If "if" Then "then" Else "else" True "true" False "false" Dist "dist"
        Import "import" Tick "tick" Const "const" Application "application" Platform "platform" Mapping "mapping"
        Var "var" Lock "lock" Task "task" Int "int" Bool "bool"
        Period "period" Sporadic "sporadic" Once "once" Offset "offset" Jitter "jitter"
        Port "port" Binds "binds" When "when" Init "init" Fifo "fifo" Unordered "unordered" Capacity "capacity"
        Overflow "overflow" Error "error" DropOldest "drop_oldest" DropNewest "drop_newest"
        Event "event" Load "load" Start "start" End "end" Edge "edge" Delay "delay" Handover "handover"
        Run "run" Sleep "sleep" Wait "wait" Send "send" Repeat "repeat"
        Resource "resource" Time "time" Of "of" On "on"
        Scheduler "scheduler" Policy "policy" Preemptive "preemptive" Amount "amount"
        Fixed "fixed" RateMonotonic "rate_monotonic" DeadlineMonotonic "deadline_monotonic" Edf "edf" Llf "llf"
        Map "map" To "to" Priority "priority" Deadline "deadline"
        Protocol "protocol" None "none" Inherit "inherit" Immediate "immediate" Ceiling "ceiling" Stack "stack"
        Latency "latency" Within "within" Assert "assert" Always "always" Possible "possible"
        Whenever "whenever" Eventually "eventually"
        Clock "clock" Phase "phase" Slice "slice" Windows "windows" Every "every" From "from" Arrival "arrival" Let "let"
        Takes "takes" Count "count" Clear "clear" Or "or" Age "age" Reaction "reaction" Throughput "throughput"
    }
}

spelled! {
    /// Punctuation or an operator.
    Sign {
        Semicolon ";" OpenBrace "{" CloseBrace "}" OpenParen "(" CloseParen ")" OpenBracket "[" CloseBracket "]"
        Comma "," Colon ":" Dot "." Assign "=" Arrow "->" Samples "~>" Not "!"
        DotDot ".." Or "||" And "&&" Equal "==" NotEqual "!=" Less "<" LessOrEqual "<=" Greater ">" GreaterOrEqual ">="
        Plus "+" Minus "-" Star "*" Slash "/" Percent "%"
    }
}

impl Keyword {
    pub const fn is_reserved(self) -> bool {
        matches!(self, Self::If | Self::Then | Self::Else | Self::True | Self::False | Self::Dist)
    }
}

impl Sign {
    /// Whether it stands between two expressions.
    pub const fn is_infix(self) -> bool {
        self as u8 >= Self::DotDot as u8
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TokenKind {
    Name,
    /// Only the tree tells whether it is used as a keyword or as a name.
    Keyword(Keyword),
    Sign(Sign),
    Int,
    Duration,
    String,
    /// Text that is no token. It has been reported.
    Unknown,
}

impl From<Keyword> for TokenKind {
    fn from(keyword: Keyword) -> Self {
        Self::Keyword(keyword)
    }
}

impl From<Sign> for TokenKind {
    fn from(sign: Sign) -> Self {
        Self::Sign(sign)
    }
}

impl TokenKind {
    /// Whether it can serve as a name.
    pub const fn is_name(self) -> bool {
        match self {
            Self::Keyword(keyword) => !keyword.is_reserved(),
            _ => matches!(self, Self::Name),
        }
    }

    pub(crate) const fn ends_line(self) -> bool {
        matches!(self, Self::Sign(Sign::Semicolon | Sign::OpenBrace | Sign::CloseBrace))
    }
}

/// A set of kinds of token.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct KindSet(u128);

const FIRST_SIGN: usize = 5;
const FIRST_KEYWORD: usize = FIRST_SIGN + Sign::ALL.len();
const _: () = assert!(FIRST_KEYWORD + Keyword::ALL.len() <= u128::BITS as usize);

impl KindSet {
    pub(crate) fn of<K: Into<TokenKind>>(kinds: impl IntoIterator<Item = K>) -> Self {
        Self(kinds.into_iter().fold(0, |bits, kind| bits | Self::bit(kind.into())))
    }

    #[inline]
    const fn bit(kind: TokenKind) -> u128 {
        1 << match kind {
            TokenKind::Name => 0,
            TokenKind::Int => 1,
            TokenKind::Duration => 2,
            TokenKind::String => 3,
            TokenKind::Unknown => 4,
            TokenKind::Sign(sign) => FIRST_SIGN + sign as usize,
            TokenKind::Keyword(keyword) => FIRST_KEYWORD + keyword as usize,
        }
    }

    #[inline]
    pub(crate) fn contains(self, kind: impl Into<TokenKind>) -> bool {
        self.0 & Self::bit(kind.into()) != 0
    }

    #[inline]
    pub(crate) const fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(crate) fn keywords(self) -> impl Iterator<Item = Keyword> {
        Keyword::ALL.iter().copied().filter(move |&keyword| self.contains(keyword))
    }
}
