//! Goes through every combination of the choices that a piece of code makes, by running it again for each.

use crate::semantics::encoding::{read_unsigned, write_unsigned};

#[derive(Default)]
pub(crate) struct Odometer {
    digits: Vec<Digit>,
    /// How many digits the present run has used.
    used: usize,
    /// How many combinations those have; it saturates.
    width: u64,
}

#[derive(Clone, Copy)]
struct Digit {
    value: u64,
    last: u64,
}

impl Odometer {
    /// This run's value, from 0 to `last`, of its next choice.
    #[inline]
    pub(crate) fn choose(&mut self, last: u64) -> u64 {
        if last == 0 {
            return 0;
        }
        if self.used == self.digits.len() {
            self.digits.push(Digit { value: 0, last });
        }
        self.used += 1;
        self.width = self.width.saturating_mul(last.saturating_add(1));
        self.digits[self.used - 1].value
    }

    #[inline]
    pub(crate) fn width(&self) -> u64 {
        self.width
    }

    /// Goes back to the first combination.
    #[inline]
    pub(crate) fn reset(&mut self) {
        self.digits.clear();
        self.rewind();
    }

    /// Prepares to run the present combination from the start.
    #[inline]
    pub(crate) fn rewind(&mut self) {
        (self.used, self.width) = (0, 1);
    }

    /// Moves to the next combination; false if there is none, and then it is back at the first.
    #[inline]
    pub(crate) fn advance(&mut self) -> bool {
        while let Some(digit) = self.digits.last_mut() {
            if digit.value < digit.last {
                digit.value += 1;
                return true;
            }
            self.digits.pop();
        }
        false
    }

    /// Writes the choices that the present run has made.
    #[inline]
    pub(crate) fn save(&self, bytes: &mut Vec<u8>) {
        self.digits[..self.used].iter().for_each(|digit| write_unsigned(bytes, digit.value));
    }

    /// Prepares to run a saved combination; any further choices are 0.
    pub(crate) fn load(&mut self, mut bytes: &[u8]) {
        self.reset();
        while !bytes.is_empty() {
            let value = read_unsigned(&mut bytes);
            self.digits.push(Digit { value, last: value });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn later_choices_may_depend_on_earlier_ones() {
        let (mut odometer, mut seen) = (Odometer::default(), Vec::new());
        loop {
            odometer.rewind();
            let first = odometer.choose(2);
            seen.push((first, odometer.choose(first)));
            if !odometer.advance() {
                break;
            }
        }
        assert_eq!(seen, [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)]);
    }
}
