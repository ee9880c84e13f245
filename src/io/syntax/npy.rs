//! One NumPy array: its header, and its numbers as f64 in row-major order.

use std::io::{self, Read, Write};

use npyz::{DType, NpyFile, NpyHeader, Order, TypeChar, WriterBuilder};

use crate::{Error, Result, io::limits::MAX_NPY_HEADER_BYTES};

/// An array whose header has been read.
pub(crate) struct Array<'a> {
    header: NpyHeader,
    /// What follows the header.
    pub data: &'a [u8],
    pub shape: Vec<usize>,
}

impl<'a> Array<'a> {
    pub const MAGIC: &'static [u8] = b"\x93NUMPY";

    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        check_header(bytes)?;
        let mut data = bytes;
        let header = NpyHeader::from_reader(&mut data).map_err(damaged)?;
        let shape = header.shape().iter().map(|&length| usize::try_from(length).unwrap_or(usize::MAX)).collect();
        Ok(Self { header, data, shape })
    }

    /// Reads as far as an array's header goes, or a few bytes of anything else.
    pub fn read_header(source: &mut impl Read) -> io::Result<Vec<u8>> {
        let mut start = Vec::new();
        source.take(12).read_to_end(&mut start)?;
        let rest = split_header(&start).map_or(0, |(length, rest)| length.saturating_sub(rest.len()));
        source.take(rest.min(2 * MAX_NPY_HEADER_BYTES) as u64).read_to_end(&mut start)?;
        Ok(start)
    }

    /// How many bytes of data the header promises.
    pub fn data_length(&self) -> usize {
        let size = self.header.dtype().num_bytes().unwrap_or(usize::MAX).max(1);
        self.shape.iter().fold(size, |bytes, &length| bytes.saturating_mul(length))
    }

    /// The shape as NumPy prints it.
    pub fn shape_text(&self) -> String {
        format!("({})", self.shape.iter().map(usize::to_string).collect::<Vec<_>>().join(", "))
    }

    fn element(&self) -> Option<(TypeChar, u64)> {
        match self.header.dtype() {
            DType::Plain(element) => Some((element.type_char(), element.size_field())),
            _ => None,
        }
    }

    /// How its numbers are stored, if they can be read and changed in place, row by row.
    pub fn scalar(&self) -> Option<Scalar> {
        let scalar = match self.header.dtype().descr().trim_matches('\'') {
            "|u1" => Scalar::U8,
            "<f2" => Scalar::F16,
            "<f4" => Scalar::F32,
            "<f8" => Scalar::F64,
            _ => return None,
        };
        (self.header.order() == Order::C).then_some(scalar)
    }

    pub fn is_float(&self) -> bool {
        matches!(self.element(), Some((TypeChar::Float, _)))
    }

    /// Whether it holds signed numbers, and so no colours, flags or text.
    pub fn may_be_geometry(&self) -> bool {
        matches!(self.element(), Some((TypeChar::Float | TypeChar::Int, _)))
    }

    /// Refuses data that is not as long as the header says.
    pub fn require_length(&self, found: usize) -> Result<()> {
        let (wanted, shape) = (self.data_length(), self.shape_text());
        if wanted == found {
            return Ok(());
        }
        let help =
            if found < wanted { "the file is cut short" } else { "several arrays may have been saved to one file" };
        Err(Error::data(format!("found {found} bytes of data, expected {wanted} for the shape {shape}"))
            .with_hint(help))
    }

    /// The same header, with no data.
    pub fn emptied(&self) -> Array<'static> {
        Array { header: self.header.clone(), data: &[], shape: self.shape.clone() }
    }

    /// The elements in storage order, after checking that the bytes hold as many as the header says.
    fn elements<T: npyz::Deserialize>(&self) -> Result<Vec<T>> {
        self.require_length(self.data.len())?;
        NpyFile::with_header(self.header.clone(), self.data).into_vec().map_err(damaged)
    }

    fn widened<T: npyz::Deserialize + Into<f64>>(&self) -> Result<Vec<f64>> {
        Ok(self.elements::<T>()?.into_iter().map(Into::into).collect())
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        let stored = match self.element() {
            Some((TypeChar::Float, 8)) => self.elements()?,
            Some((TypeChar::Float, 4)) => self.widened::<f32>()?,
            Some((TypeChar::Int, 4)) => self.widened::<i32>()?,
            Some((TypeChar::Int, 8)) => self.elements::<i64>()?.into_iter().map(|whole| whole as f64).collect(),
            _ => {
                return Err(Error::data(format!(
                    "the array holds {}, expected float32 or float64",
                    self.header.dtype().descr()
                ))
                .with_hint("save it with .astype(np.float64)"));
            }
        };
        if self.header.order() == Order::C {
            return Ok(stored);
        }
        let place = |mut index: usize| {
            let mut place = 0;
            for &length in self.shape.iter().rev() {
                place = place * length + index % length;
                index /= length;
            }
            place
        };
        Ok((0..stored.len()).map(|index| stored[place(index)]).collect())
    }

    /// The elements of a list as text, so that 64-bit integers keep every digit.
    pub fn texts(&self) -> Result<Vec<String>> {
        Ok(match self.element() {
            Some((TypeChar::UnicodeStr, 1..)) => self.elements()?,
            Some((TypeChar::Int, 8)) => self.elements::<i64>()?.iter().map(i64::to_string).collect(),
            Some((TypeChar::Uint, 8)) => self.elements::<u64>()?.iter().map(u64::to_string).collect(),
            _ => self.numbers()?.iter().map(f64::to_string).collect(),
        })
    }
}

/// A little-endian number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scalar {
    U8 = 1,
    F16 = 2,
    F32 = 4,
    F64 = 8,
}

impl Scalar {
    pub fn size(self) -> usize {
        self as usize
    }

    /// The number at this place among `bytes`.
    #[inline]
    pub fn get(self, bytes: &[u8], place: usize) -> f64 {
        match self {
            Self::U8 => bytes[place].into(),
            Self::F16 => half::f16::from_le_bytes(bytes.as_chunks().0[place]).into(),
            Self::F32 => f32::from_le_bytes(bytes.as_chunks().0[place]).into(),
            Self::F64 => f64::from_le_bytes(bytes.as_chunks().0[place]),
        }
    }

    /// Stores a number, unless it is too large for the type.
    #[inline]
    pub fn set(self, bytes: &mut [u8], place: usize, number: f64) -> Result<()> {
        let number = number + 0.0;
        match self {
            Self::U8 => bytes[place] = number as u8,
            Self::F16 => bytes.as_chunks_mut().0[place] = half::f16::from_f64(number).to_le_bytes(),
            Self::F32 => bytes.as_chunks_mut().0[place] = (number as f32).to_le_bytes(),
            Self::F64 => bytes.as_chunks_mut().0[place] = number.to_le_bytes(),
        }
        if number.is_finite() && self.get(bytes, place).is_infinite() {
            return Err(Error::data(format!("a number becomes {number}, which its type cannot hold"))
                .with_hint("save the array as float32 or float64"));
        }
        Ok(())
    }
}

fn damaged(error: io::Error) -> Error {
    Error::data(format!("the NumPy array is damaged: {}", error.to_string().lines().next().unwrap_or_default()))
}

/// The header's stated length, and the bytes from its start on.
fn split_header(bytes: &[u8]) -> Option<(usize, &[u8])> {
    match bytes.strip_prefix(Array::MAGIC)? {
        [1, _, a, b, rest @ ..] => Some((u16::from_le_bytes([*a, *b]).into(), rest)),
        [_, _, a, b, c, d, rest @ ..] => Some((u32::from_le_bytes([*a, *b, *c, *d]) as usize, rest)),
        _ => None,
    }
}

/// Keeps from the header's parser what it would allocate for, recurse on, or overflow with.
fn check_header(bytes: &[u8]) -> Result<()> {
    let (length, rest) =
        split_header(bytes).ok_or_else(|| Error::data("the data does not start as a NumPy array does"))?;
    let header = rest
        .get(..length)
        .ok_or_else(|| Error::data("the file ends inside the NumPy header").with_hint("it is cut short"))?;
    let header = String::from_utf8_lossy(header);
    if header.contains("'|O") {
        return Err(Error::data("the array holds pickled Python objects, which are never opened")
            .with_hint("load it with allow_pickle=True, and save the poses alone as an array of numbers"));
    }
    let plain = header.chars().all(|c| c.is_ascii_alphanumeric() || "{}()'\"<>|=:,_ \n".contains(c));
    if !plain || header.len() > MAX_NPY_HEADER_BYTES || header.matches(['(', '{']).count() > 2 {
        return Err(Error::data("the NumPy header does not describe a plain array of numbers")
            .with_hint("records with named fields are not read"));
    }
    let mut numbers = header
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
    match numbers.try_fold(1_u64, |product, digits| {
        product.checked_mul(digits.trim_end_matches('L').parse::<u64>().ok()?.max(1))
    }) {
        Some(_) => Ok(()),
        None => Err(Error::data("the NumPy header gives a shape that no file could fill")),
    }
}

/// Writes an array in C order. `element` is its dtype, such as `<f8`.
pub(crate) fn write_array<T: npyz::Serialize + ?Sized, V: std::borrow::Borrow<T>>(
    out: impl Write,
    element: &str,
    shape: &[usize],
    values: impl IntoIterator<Item = io::Result<V>>,
) -> Result<()> {
    let element = element.parse().map_err(io::Error::other)?;
    let shape: Vec<u64> = shape.iter().map(|&length| length as u64).collect();
    let mut writer =
        npyz::WriteOptions::<T>::new().dtype(DType::Plain(element)).shape(&shape).writer(out).begin_nd()?;
    for value in values {
        writer.push(value?.borrow())?;
    }
    Ok(writer.finish()?)
}

/// The header of a C-order array of little-endian f64, for numbers that are written one by one.
pub(crate) fn f64_header(shape: &[usize]) -> Result<Vec<u8>> {
    let mut header = Vec::new();
    // Finishing fails for want of the numbers, once the header is out.
    let written = write_array::<f64, f64>(&mut header, "<f8", shape, []);
    if header.is_empty() { written.map(|()| header) } else { Ok(header) }
}
