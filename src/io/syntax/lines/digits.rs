//! Remembering how a row's numbers were spelt, so that one which is only moved or negated keeps its digits.

use super::plain;
use crate::io::syntax::number;

/// The last number of each column, without its sign, and its text. One from an earlier row is as true as ever.
#[derive(Clone)]
pub(crate) struct Digits(Vec<(f64, Vec<u8>)>);

impl Digits {
    pub const NONE: &Self = &Self(Vec::new());

    pub fn new(columns: usize) -> Self {
        Self(vec![(f64::NAN, Vec::new()); columns])
    }

    /// Remembers the `text` that was read as `value`, unless it is such as `.5`, `1.` or `nan`.
    #[inline]
    pub fn keep(&mut self, column: usize, value: f64, text: &[u8]) {
        let unsigned = &text[usize::from(matches!(text.first(), Some(b'-' | b'+')))..];
        if let Some((size, digits)) = self.0.get_mut(column) {
            let is_usual = [unsigned.first(), unsigned.last()].iter().all(|end| end.is_some_and(u8::is_ascii_digit));
            *size = if is_usual { value.abs() } else { f64::NAN };
            digits.clear();
            digits.extend_from_slice(unsigned);
        }
    }

    /// Reads plain numbers from the start of `bytes` into their slots, for as long as the columns
    /// have one. Gives how many it read and their length, with the separator or line end after each.
    #[inline]
    pub fn read_run(
        &mut self,
        bytes: &[u8],
        separator: u8,
        first_column: usize,
        columns: impl ExactSizeIterator<Item = Option<usize>>,
        slots: &mut [f64],
    ) -> (usize, usize) {
        let (mut rest, count) = (bytes, columns.len());
        for (index, slot) in columns.enumerate() {
            let read = slot.and_then(|slot| Some((slot, plain::read(rest)?)));
            match read.and_then(|(slot, (value, length))| Some((slot, value, rest.split_at_checked(length)?))) {
                Some((slot, value, (text, [end, after @ ..])))
                    if *end == separator || (*end == b'\n' && index + 1 == count) =>
                {
                    self.keep(first_column + index, value, text);
                    (slots[slot], rest) = (value, after)
                }
                _ => return (index, bytes.len() - rest.len()),
            }
        }
        (count, bytes.len() - rest.len())
    }

    /// Appends `value`, in the digits of `column` if that has its size. Zero has no sign.
    #[inline(always)]
    pub fn push(&self, out: &mut Vec<u8>, value: f64, column: Option<usize>) {
        match column.and_then(|column| self.0.get(column)).filter(|(size, _)| *size == value.abs()) {
            Some((_, digits)) => {
                out.push(b'-');
                out.truncate(out.len() - usize::from(value >= 0.0));
                out.extend_from_slice(digits);
            }
            None => number::push(out, value),
        }
    }
}
