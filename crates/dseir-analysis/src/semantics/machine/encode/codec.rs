//! What a search must supply to store states: a way to write numbers and ticks, or to read them back.

use dseir_model::system::Interval;

/// A writer notes each argument and returns it. A reader ignores it, and returns what was noted.
pub(crate) trait Codec<I> {
    const READS: bool;

    fn count(&mut self, count: usize) -> usize;

    fn int(&mut self, value: i64) -> i64;

    /// The present tick or a later one.
    fn future(&mut self, instant: I) -> I;

    /// When a running job's work ends.
    fn work_end(&mut self, end: I) -> I {
        self.future(end)
    }

    /// How long work that has not begun may take, where nothing looks at that before the work is done.
    fn duration(&mut self, duration: Interval) -> Interval {
        Interval::new(self.int(duration.min), self.int(duration.max))
    }

    /// How long work may still take after `from`, if its end is as open as that of work that has not begun.
    fn work_left(&self, _end: I, _from: I) -> Option<Interval> {
        None
    }

    /// The present tick or an earlier one.
    fn past(&mut self, instant: I, age: Age) -> I;

    /// The start of a wait whose length matters only in that it ends.
    fn wait(&mut self, instant: I) -> I;

    /// A tick at a known distance from `anchor`, which it becomes if there is none yet; past if it has an `age`.
    fn anchored(&mut self, anchor: &mut Option<I>, instant: I, age: Option<Age>) -> I;

    /// Ticks that matter only in their distance from `at`; the second is left out if `None`.
    fn stopped(&mut self, end: I, worst: Option<I>, at: I) -> (I, Option<I>, I);
}

/// What matters about the age of a past tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Age {
    /// All that are at least this old may be written alike.
    pub(crate) cap: i64,
    /// Whether it can change what happens. If not, only its greatest value is of interest.
    pub(crate) steers: bool,
}

/// A type with few values. Several of them are packed into one number, which keeps states short.
pub(super) trait Digit: Copy {
    const BASE: usize;

    fn digit(self) -> usize;

    fn from_digit(digit: usize) -> Self;

    #[inline]
    fn push_onto(self, number: usize, scale: &mut usize) -> usize {
        number + std::mem::replace(scale, *scale * Self::BASE) * self.digit()
    }

    #[inline]
    fn pop_from(number: &mut usize) -> Self {
        Self::from_digit(std::mem::replace(number, *number / Self::BASE) % Self::BASE)
    }
}

impl Digit for bool {
    const BASE: usize = 2;

    #[inline]
    fn digit(self) -> usize {
        usize::from(self)
    }

    #[inline]
    fn from_digit(digit: usize) -> Self {
        digit != 0
    }
}

/// Makes an enum a [`Digit`]. It does not compile unless every variant is listed.
macro_rules! digits {
    ($name:ident: $($variant:ident = $digit:literal),+) => {
        impl super::codec::Digit for $name {
            const BASE: usize = [$($digit),+].len();

            #[inline]
            fn digit(self) -> usize {
                match self { $(Self::$variant => $digit),+ }
            }

            #[inline]
            fn from_digit(digit: usize) -> Self {
                [$(Self::$variant),+][digit]
            }
        }
    };
}

/// `pack!(codec, a = x, b = y)` passes `x` and `y` through the codec as one number, and binds what comes back to `a` and `b`.
macro_rules! pack {
    ($codec:ident, $($name:ident = $value:expr),+ $(,)?) => {
        $(let $name = $value;)+
        let ($($name,)+) = {
            use $crate::semantics::machine::encode::codec::Digit;
            let (mut number, mut scale) = (0, 1);
            $(number = $name.push_onto(number, &mut scale);)+
            number = $codec.count(number);
            if C::READS { ($({ let _ = $name; Digit::pop_from(&mut number) },)+) } else { ($($name,)+) }
        };
    };
}

pub(super) use {digits, pack};
