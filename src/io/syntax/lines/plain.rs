//! Reading plainly spelt numbers, such as `-12.5` and `1.25e-03`, with no loop over their characters.
//!
//! Each function gives up on what it is not sure of, and the general parser then decides.

use wide::{bytemuck::cast, i16x8, u8x16};

/// How many bytes are looked at in one step.
const WINDOW: usize = 16;

/// `FIRST[n]` covers a window's first n bytes.
const FIRST: [u128; WINDOW] = {
    let (mut masks, mut count) = ([0; WINDOW], 1);
    while count < WINDOW {
        masks[count] = masks[count - 1] << 8 | 0xff;
        count += 1;
    }
    masks
};

/// What a window's digits, read as one integer, are divided by if the point stands at this place.
const DIVISORS: [f64; WINDOW] = [1e16, 1e15, 1e14, 1e13, 1e12, 1e11, 1e10, 1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 1e2, 1e1];

/// Which bytes of a window are not digits, and each byte less `'0'`.
#[inline(always)]
fn classify(window: &[u8; WINDOW]) -> (u32, u8x16) {
    let values = u8x16::from(*window) - u8x16::splat(b'0');
    (!values.min(u8x16::splat(9)).simd_eq(values).to_bitmask(), values)
}

/// Reads the number that `bytes` start with exactly, and gives its length.
#[inline(always)]
pub(super) fn read(bytes: &[u8]) -> Option<(f64, usize)> {
    #[inline(never)]
    fn read_long(bytes: &[u8]) -> Option<(f64, usize)> {
        fast_float2::parse_partial(bytes).ok()
    }
    bytes.first_chunk().and_then(read_short).or_else(|| read_long(bytes))
}

/// Reads a decimal of up to 15 characters, such as `-12.345678901`.
#[inline(always)]
fn read_short(bytes: &[u8; WINDOW + 1]) -> Option<(f64, usize)> {
    let sign = usize::from(bytes[0] == b'-');
    let ((others, window), (_, shifted)) = (classify(bytes.first_chunk()?), classify(bytes.last_chunk()?));
    let others = others & !(sign as u32);
    let [point, end] = [others, others & (others - 1)].map(|marks| marks.trailing_zeros() as usize);
    if end >= WINDOW || point <= sign || point >= end || bytes[point] != b'.' || bytes[end] | 0x20 == b'e' {
        return None;
    }
    // The digits close up over the point, and the sign counts as a zero.
    let first = |count: usize| cast::<u128, u8x16>(FIRST[count]);
    let digits = (window & first(point) & !first(sign) | shifted & !first(point)) & first(end - 1);
    let pairs: i16x8 = (cast::<_, i16x8>(digits) * i16x8::splat(10 << 8 | 1)) >> 8;
    let fours: [u64; 2] = cast(pairs.dot(i16x8::from([100, 1, 100, 1, 100, 1, 100, 1])));
    let [high, low] = fours.map(|fours| (fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64);
    // The integer ends in two zeros, so an f64 holds it exactly, and one division rounds correctly.
    let size = (high * 100_000_000 + low) as f64 / DIVISORS[point];
    Some((f64::from_bits(size.to_bits() | (sign as u64) << 63), end))
}

/// The length of the digits, with at most one point among them, that `bytes` start with.
#[inline]
pub(crate) fn unsigned_length(bytes: &[u8]) -> Option<usize> {
    let bytes: &[u8; 2 * WINDOW] = bytes.first_chunk()?;
    let others = classify(bytes.first_chunk()?).0 & 0xffff | classify(bytes.last_chunk()?).0 << WINDOW;
    let first = others.trailing_zeros() as usize;
    let end = if *bytes.get(first)? == b'.' { (others & (others - 1)).trailing_zeros() as usize } else { first };
    (first > 0 && end < 2 * WINDOW).then_some(end)
}

/// A cell that holds a finite number, checked but not read: a minus sign, digits, a fraction and a short exponent.
#[derive(Clone, Copy, Default)]
pub(crate) struct Plain {
    /// Where it starts in the text, and from there where its whole part, its digits and the cell end.
    start: usize,
    point: u8,
    exponent: u8,
    end: u8,
    pub is_negative: bool,
    pub is_zero: bool,
}

impl Plain {
    /// No cell is this long, and this many bytes are copied for each.
    pub const ROOM: usize = 2 * WINDOW;

    /// The cell at `start`, which `separator` or a line feed ends.
    #[inline(always)]
    pub fn at(text: &[u8], start: usize, separator: u8) -> Option<Self> {
        let bytes: &[u8; Self::ROOM + 1] = text.get(start..)?.first_chunk()?;
        let masks = |window: &[u8; WINDOW]| {
            let (others, values) = classify(window);
            let ends = [separator, b'\n'].map(|end| u8x16::from(*window).simd_eq(u8x16::splat(end)));
            [(ends[0] | ends[1]).to_bitmask(), others & 0xffff, values.simd_eq(u8x16::ZERO).to_bitmask()]
        };
        let [mut ends, mut others, mut zeros] = masks(bytes.first_chunk()?);
        if ends == 0 {
            let more = masks(bytes[WINDOW..].first_chunk()?).map(|mask| mask << WINDOW);
            (ends, others, zeros) = (more[0], others | more[1], zeros | more[2]);
            if ends == 0 {
                return None;
            }
        }
        let (end, sign) = (ends.trailing_zeros(), u32::from(bytes[0] == b'-'));
        // What is no digit, after the sign and up to the end.
        let marks = others & (ends ^ (ends - 1)) & !sign;
        let point = marks.trailing_zeros();
        let at = |place: u32| bytes[place as usize % Self::ROOM];
        let marks = if at(point) == b'.' { marks & (marks - 1) } else { marks };
        let exponent = marks.trailing_zeros();
        if exponent != end {
            let is_short = (3..=4).contains(&(end - exponent)) || (end - exponent == 5 && at(exponent + 2) == b'0');
            let is_signed = at(exponent + 1).wrapping_sub(b'+') & !2 == 0;
            if !(is_short && at(exponent) | 0x20 == b'e' && is_signed && marks == 3 << exponent | 1 << end) {
                return None;
            }
        }
        let is_zero = (!(others | zeros)).trailing_zeros() >= exponent;
        (point > sign && point + 1 != end).then_some(Self {
            start,
            point: point as u8,
            exponent: exponent as u8,
            end: end as u8,
            is_negative: sign == 1,
            is_zero,
        })
    }

    /// The place of the byte that ends it.
    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + usize::from(self.end)
    }

    #[inline]
    pub fn exactly(self, text: &[u8]) -> f64 {
        read(&text[self.start..]).map_or(f64::NAN, |(value, _)| value)
    }

    /// Its value to within 1e-6, from its first digits.
    #[inline(always)]
    pub fn roughly(self, text: &[u8]) -> f64 {
        const POWERS: [f64; 8] = [1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 0.0];
        let Some(bytes) = text[self.start..].first_chunk::<{ Self::ROOM }>() else { return self.exactly(text) };
        let (sign, at) = (u8::from(self.is_negative), |place: u8| bytes[usize::from(place) % Self::ROOM]);
        let mut power = 0;
        if self.exponent != self.end {
            let tens = if self.end - self.exponent > 3 { at(self.end - 2) & 15 } else { 0 };
            power = 10 * tens + (at(self.end - 1) & 15);
            if power * u8::from(at(self.exponent + 1) == b'+') > 0 {
                return self.exactly(text);
            }
        }
        if self.point != sign + 1 {
            return self.exactly(text);
        }
        // Of `d.dddddd`, the first digit takes the place of the point.
        let eight = u64::from_le_bytes(*bytes[usize::from(sign)..].first_chunk().unwrap_or(&[0; 8]));
        let eight = eight & 0x0f0f_0f0f_0f0f_0f0f & FIRST[usize::from(self.exponent - sign).min(8)] as u64;
        let digits = eight & !0xffff | (eight & 0xff) << 8;
        let pairs = digits.wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
        let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
        let size = f64::from((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i32) * POWERS[usize::from(power).min(7)];
        f64::from_bits(size.to_bits() | u64::from(sign) << 63)
    }

    /// Copies its digits to the start of `out`, after a minus sign if `is_negative`. Gives their length.
    #[inline(always)]
    pub fn copy(self, text: &[u8], is_negative: bool, out: &mut [u8; Self::ROOM + 2]) -> usize {
        let (old, new) = (usize::from(self.is_negative), usize::from(is_negative));
        out[0] = b'-';
        out[new..][..Self::ROOM].copy_from_slice(&text[self.start + old..][..Self::ROOM]);
        usize::from(self.end) % Self::ROOM + new - old
    }
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 100_000, rng_seed: RngSeed::Fixed(48), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn reading_agrees_with_the_standard_library(
            word in "-?(0|9{1,15}|[0-9]{1,9})\\.0{0,5}[0-9]{0,10}0{0,3}([eE]-[1-5])?",
            after in "([ ,é/:.][0-9 .]{0,9})?",
        ) {
            let line = format!("{word}{after:40}");
            let (parsed, length) = read(line.as_bytes()).unwrap();
            let is_unsigned = word.bytes().all(|byte| byte == b'.' || byte.is_ascii_digit()) && word.len() < 32;
            prop_assert_eq!(unsigned_length(line.as_bytes()) == Some(word.len()), is_unsigned);
            prop_assert_eq!((parsed.to_bits(), length), (word.parse::<f64>().unwrap().to_bits(), word.len()));
        }

        #[test]
        fn a_plain_cell_is_a_finite_number_of_that_sign_and_size(
            word in "-?[0-9]{1,2}(\\.0{0,9}[0-9]{0,20})?([eE][+-]0?[0-9]{1,2})?|[-+.eE0-9/:]{0,7}|0\\.0{0,40}",
        ) {
            let line = format!("{word:70}");
            let Some(plain) = Plain::at(line.as_bytes(), 0, b' ') else {
                let is_usual = word.len() > 7 && word.len() < Plain::ROOM;
                prop_assert!(!is_usual);
                return Ok(());
            };
            let value: f64 = word.parse().unwrap();
            prop_assert!(value.is_finite() && (plain.roughly(line.as_bytes()) - value).abs() <= 1.01e-6);
            prop_assert_eq!((plain.end(), plain.is_zero, plain.is_negative), (word.len(), value == 0.0, value.is_sign_negative()));
        }
    }
}
