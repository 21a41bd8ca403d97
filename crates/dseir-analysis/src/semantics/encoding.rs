//! States as short strings of bytes.

use crate::semantics::machine::{Age, Codec, FAR};

#[inline]
pub(crate) fn write_unsigned(bytes: &mut Vec<u8>, mut value: u64) {
    while value >= 0x80 {
        bytes.push(value as u8 | 0x80);
        value >>= 7;
    }
    bytes.push(value as u8);
}

#[inline]
pub(crate) fn write_signed(bytes: &mut Vec<u8>, value: i64) {
    write_unsigned(bytes, ((value << 1) ^ (value >> 63)) as u64);
}

#[inline]
pub(crate) fn read_unsigned(bytes: &mut &[u8]) -> u64 {
    let (mut value, mut shift) = (0, 0);
    while let Some((&byte, rest)) = bytes.split_first() {
        *bytes = rest;
        value |= u64::from(byte & 0x7f) << shift;
        if byte < 0x80 {
            break;
        }
        shift += 7;
    }
    value
}

#[inline]
pub(crate) fn read_signed(bytes: &mut &[u8]) -> i64 {
    let value = read_unsigned(bytes);
    (value >> 1) as i64 ^ -((value & 1) as i64)
}

/// Writes real ticks by their distance from `base`, which lies between the past ones and the future ones.
pub(crate) struct TickWriter<'a> {
    bytes: &'a mut Vec<u8>,
    base: i64,
    /// Whether it has written a tick beyond those that can be counted.
    pub(crate) has_clipped: bool,
}

impl<'a> TickWriter<'a> {
    pub(crate) fn new(bytes: &'a mut Vec<u8>, base: i64) -> Self {
        Self { bytes, base, has_clipped: false }
    }
}

impl Codec<i64> for TickWriter<'_> {
    const READS: bool = false;

    #[inline]
    fn count(&mut self, count: usize) -> usize {
        write_unsigned(self.bytes, count as u64);
        count
    }

    #[inline]
    fn int(&mut self, value: i64) -> i64 {
        write_signed(self.bytes, value);
        value
    }

    #[inline]
    fn future(&mut self, instant: i64) -> i64 {
        self.has_clipped |= instant >= FAR;
        write_unsigned(self.bytes, if instant >= FAR { FAR } else { instant - self.base } as u64);
        instant
    }

    #[inline]
    fn past(&mut self, instant: i64, age: Age) -> i64 {
        write_unsigned(self.bytes, self.base.saturating_sub(instant).min(age.cap) as u64);
        instant
    }

    #[inline]
    fn wait(&mut self, instant: i64) -> i64 {
        instant
    }

    #[inline]
    fn anchored(&mut self, _: &mut Option<i64>, instant: i64, age: Option<Age>) -> i64 {
        if let Some(age) = age { self.past(instant, age) } else { self.future(instant) }
    }

    #[inline]
    fn stopped(&mut self, end: i64, worst: Option<i64>, at: i64) -> (i64, Option<i64>, i64) {
        [end].into_iter().chain(worst).for_each(|tick| write_unsigned(self.bytes, (tick - at) as u64));
        (end, worst, at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn integers_come_back_as_they_were_written() {
        let values = [0, 1, -1, 63, -64, 64, 1 << 40, i64::MAX, i64::MIN];
        let mut bytes = Vec::new();
        values.iter().for_each(|&value| write_signed(&mut bytes, value));
        let mut rest = bytes.as_slice();
        assert_eq!(values.map(|_| read_signed(&mut rest)), values);
        assert!(rest.is_empty());
    }
}
