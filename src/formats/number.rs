//! Numbers to text and back, quickly and without loss.
//!
//! Most pose files hold short decimals such as `-12.345678901`. Those are read and written eight
//! digits at a time, and everything else goes to fast-float2 and zmij. The results are the same.

use crate::text;

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const POWERS: [u64; 16] = {
    let (mut powers, mut index) = ([1; 16], 1);
    while index < 16 {
        powers[index] = 10 * powers[index - 1];
        index += 1;
    }
    powers
};

/// Reads a number in any spelling that [`text::number`] takes.
#[inline]
pub(crate) fn parse(word: &str) -> Option<f64> {
    fast_float2::parse(word).ok().or_else(|| text::number(word, false))
}

/// Reads the plainly spelt number that `bytes` start with, and gives its length.
#[inline]
pub(crate) fn parse_start(bytes: &[u8]) -> Option<(f64, usize)> {
    parse_short(bytes).or_else(|| fast_float2::parse_partial(bytes).ok())
}

/// Up to 15 digits and a power of ten are exact in an f64, so one division rounds correctly.
#[inline]
fn parse_short(bytes: &[u8]) -> Option<(f64, usize)> {
    let sign = usize::from(*bytes.first()? == b'-');
    let (whole, whole_length) = digits_at(bytes, sign)?;
    let point = sign + whole_length;
    if whole_length == 0 || bytes.get(point) != Some(&b'.') {
        return None;
    }
    let ((first, first_length), (second, second_length)) = match digits_at(bytes, point + 1)? {
        full @ (_, 8) => (full, digits_at(bytes, point + 9)?),
        short => (short, (0, 0)),
    };
    let (decimals, end) = (first_length + second_length, point + 1 + first_length + second_length);
    if whole_length + decimals > 15 || bytes.get(end).is_some_and(|byte| byte | 0x20 == b'e') {
        return None;
    }
    let size = (whole * POWERS[decimals] + first * POWERS[second_length] + second) as i64 as f64
        / POWERS[decimals] as i64 as f64;
    Some((f64::from_bits(size.to_bits() | (sign as u64) << 63), end))
}

/// The value and the length of the run of up to eight digits at `start`.
#[inline]
fn digits_at(bytes: &[u8], start: usize) -> Option<(u64, usize)> {
    let word = match bytes.get(start..)?.first_chunk() {
        Some(eight) => u64::from_le_bytes(*eight),
        None => u64::from_le_bytes(*bytes.last_chunk()?).unbounded_shr(8 * (start + 8 - bytes.len()) as u32),
    } ^ ZEROS;
    // Adding 0x76 sets a byte's top bit if it is above 9.
    let length = ((word.wrapping_add(0x7676_7676_7676_7676) | word) & 0x8080_8080_8080_8080).trailing_zeros() / 8;
    let digits = word.unbounded_shl(64 - 8 * length);
    let pairs = (digits.wrapping_mul(10) + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs.wrapping_mul(100) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000) + (fours >> 32)) & 0xffff_ffff, length as usize))
}

/// Appends the fewest digits that read back as `value`, and never `-0`.
#[inline]
pub(crate) fn push(out: &mut Vec<u8>, value: f64) {
    let size = value.abs();
    let billionths = (size * 1e9 + 0.5) as i64;
    // Decimals of up to 15 digits are all different f64s, so one that reads back is the shortest.
    if !((1e-4..1e6).contains(&size) && billionths as f64 / 1e9 == size) {
        return push_long(out, value);
    }
    let (tenths, rest) = (billionths as u64 / 100_000_000, billionths as u64 % 100_000_000);
    let (head, tail) = (eight_digits(tenths), eight_digits(rest));
    let whole_length = 7 - (head.trailing_zeros() as usize / 8).min(6);
    let decimals = if tail == 0 { usize::from(head >> 56 != 0) } else { 9 - tail.leading_zeros() as usize / 8 };

    let (start, sign) = (out.len(), usize::from(value < 0.0));
    out.extend_from_slice(&[b'-'; 24]);
    let text = &mut out[start + sign..][..23];
    text[..8].copy_from_slice(&((head | ZEROS) >> (8 * (7 - whole_length))).to_le_bytes());
    text[whole_length..][..2].copy_from_slice(&[b'.', b'0' + (head >> 56) as u8]);
    text[whole_length + 2..][..8].copy_from_slice(&(tail | ZEROS).to_le_bytes());
    out.truncate(start + sign + whole_length + usize::from(decimals > 0) + decimals);
}

fn push_long(out: &mut Vec<u8>, value: f64) {
    let mut buffer = zmij::Buffer::new();
    let digits = buffer.format(value + 0.0).as_bytes();
    out.extend_from_slice(digits.strip_suffix(b".0").unwrap_or(digits));
}

/// The decimal digits of a number below 10⁸, one to a byte, with the first in the lowest.
#[inline]
fn eight_digits(number: u64) -> u64 {
    let fours = (number / 10_000) | ((number % 10_000) << 32);
    let hundreds = ((fours * 10_486) >> 20) & 0x0000_007f_0000_007f;
    let pairs = hundreds | ((fours - 100 * hundreds) << 16);
    let tens = ((pairs * 103) >> 10) & 0x000f_000f_000f_000f;
    tens | ((pairs - 10 * tens) << 8)
}

/// Appends numbers with `separator` between them, and ends the line.
pub(crate) fn push_line(out: &mut Vec<u8>, separator: u8, values: impl IntoIterator<Item = f64>) {
    for (index, value) in values.into_iter().enumerate() {
        if index > 0 {
            out.push(separator);
        }
        push(out, value);
    }
    out.push(b'\n');
}

#[cfg(test)]
mod tests {
    use proptest::{prelude::*, test_runner::RngSeed};

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 50_000, rng_seed: RngSeed::Fixed(48), failure_persistence: None, ..ProptestConfig::default() })]

        #[test]
        fn short_decimals_agree_with_the_standard_library(word in "-?[0-9]{1,9}\\.[0-9]{0,10}0{0,9}(e-[1-5])?", after in "([ ,é/:][0-9 .]{0,9})?") {
            let value: f64 = word.parse().unwrap();
            let (parsed, length) = parse_start(format!("{word}{after}").as_bytes()).unwrap();
            prop_assert_eq!((parsed.to_bits(), length), (value.to_bits(), word.len()));

            let (mut quick, mut general) = (b"x".to_vec(), b"x".to_vec());
            push(&mut quick, value);
            push_long(&mut general, value);
            prop_assert_eq!(String::from_utf8(quick).unwrap(), String::from_utf8(general).unwrap());
        }
    }

    #[test]
    fn every_pair_of_four_digits_is_spelt_right() {
        for number in (0..10_000).flat_map(|four| [four, four * 10_000, four * 10_001]) {
            assert_eq!((eight_digits(number) | ZEROS).to_le_bytes(), format!("{number:08}").as_bytes());
        }
    }

    #[test]
    fn zero_and_whole_numbers_are_bare() {
        let mut out = Vec::new();
        push_line(&mut out, b' ', [-0.0, 1.0, -100.0, 0.5, 0.0001, 999_999.999_999_999, 1e-7]);
        assert_eq!(out, b"0 1 -100 0.5 0.0001 999999.999999999 1e-7\n");
    }
}
