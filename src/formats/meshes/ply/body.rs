//! Passing a PLY's records from a reader to a writer, converting on the way.

use std::io::{BufRead, Read, Write};

use super::{
    header::{Element, Encoding, Header, Property, Scalar},
    plan::{Change, Plan},
};
use crate::{
    Error, Result,
    error::wording::quoted,
    io::{limits::MAX_PLY_RECORD_BYTES, syntax::number},
    scene::Cloud,
    text,
};

/// Converts the body that follows `header`, and adds the vertices to `cloud` if one is given.
pub(super) fn convert(
    header: &Header,
    mut line: u64,
    source: &mut impl BufRead,
    out: &mut dyn Write,
    change: Change<'_>,
    mut cloud: Option<&mut Cloud>,
) -> Result<()> {
    let mut record = Record::default();
    for element in header.elements.iter().filter(|element| !element.properties.is_empty()) {
        let plan = Plan::new(element, change)?;
        let mut cloud = cloud.as_deref_mut().filter(|_| element.name == "vertex");
        let position = element.find_all(["x", "y", "z"]);
        let color = element.find_all(["red", "green", "blue"]).or(element.find_all([
            "diffuse_red",
            "diffuse_green",
            "diffuse_blue",
        ]));
        let wanted: Vec<usize> =
            plan.touched.iter().copied().chain(color.filter(|_| cloud.is_some()).into_iter().flatten()).collect();
        record.start(element);
        let mut colors: Vec<[f32; 3]> = Vec::new();
        for index in 0..element.count {
            let converted = match header.encoding {
                Encoding::Ascii => {
                    record.ascii(source, element, &plan, &wanted, &mut line).map_err(|error| error.at_line(line))
                }
                encoding => record.binary(source, element, &plan, &wanted, encoding),
            };
            converted.map_err(|error| error.within(format!("{} {index} of {}", element.name, element.count)))?;
            out.write_all(&record.bytes)?;
            if let Some((cloud, position)) = cloud.as_mut().zip(position) {
                cloud.positions.push(position.map(|place| record.values[place]).into());
                colors.extend(color.map(|places| places.map(|place| record.values[place] as f32)));
            }
        }
        if let Some((cloud, [red, ..])) = cloud.zip(color) {
            let full = full_channel(element.properties[red].scalar, colors.as_flattened());
            cloud.colors.extend(
                colors.iter().map(|color| color.map(|channel| (f64::from(channel) * 255.0 / full).round() as u8)),
            );
        }
    }
    let mut rest = Vec::new();
    source.take(4096).read_to_end(&mut rest)?;
    if rest.iter().all(|byte| byte.is_ascii_whitespace() || *byte == 0x1a) {
        return Ok(());
    }
    Err(Error::data("found more data after the records that the header counts")
        .with_hint("a count in the header may be too small"))
}

/// What white is among these channels. Only real numbers can run from 0 to 1, and they may overshoot a little.
fn full_channel(scalar: Scalar, channels: &[f32]) -> f64 {
    match channels.iter().copied().fold(0.0, f32::max) {
        ..2.0 if scalar.is_real() => 1.0,
        ..300.0 => 255.0,
        _ => 65535.0,
    }
}

fn cut_short() -> Error {
    Error::data("the file ends").with_hint("it is cut short, or a count in the header is too large")
}

/// One record, and the buffers that the next one reuses.
#[derive(Default)]
struct Record {
    /// The record as it is to be written.
    bytes: Vec<u8>,
    /// Where each property starts, and then where the record ends: in bytes, or in words.
    starts: Vec<usize>,
    /// No property is a list, so `starts` holds for every binary record.
    is_fixed: bool,
    values: Vec<f64>,
}

impl Record {
    fn start(&mut self, element: &Element) {
        self.is_fixed = element.properties.iter().all(|property| property.list.is_none());
        self.values = vec![0.0; element.properties.len()];
        let ends = element.properties.iter().scan(0, |end, property| {
            *end += property.scalar.size();
            Some(*end)
        });
        self.starts = std::iter::once(0).chain(ends).collect();
    }

    /// Makes the record `length` bytes long, reading what is missing.
    #[inline]
    fn fill(&mut self, source: &mut impl Read, from: usize, length: usize) -> Result<()> {
        self.bytes.resize(length, 0);
        source
            .read_exact(&mut self.bytes[from..])
            .map_err(|error| if error.kind() == std::io::ErrorKind::UnexpectedEof { cut_short() } else { error.into() })
    }

    #[inline]
    fn binary(
        &mut self,
        source: &mut impl Read,
        element: &Element,
        plan: &Plan<'_>,
        wanted: &[usize],
        encoding: Encoding,
    ) -> Result<()> {
        let properties = &element.properties;
        if self.is_fixed {
            self.fill(source, 0, self.starts[properties.len()])?;
        } else {
            for (index, property) in properties.iter().enumerate() {
                let start = self.starts[index];
                let mut end = start + property.list.unwrap_or(property.scalar).size();
                self.fill(source, start, end)?;
                if let Some(length) = property.list {
                    let items = list_length(length.read(&self.bytes[start..], encoding), end)?;
                    self.fill(source, end, end + items * property.scalar.size())?;
                    end = self.bytes.len();
                }
                self.starts[index + 1] = end;
            }
        }
        wanted.iter().for_each(|&place| {
            self.values[place] = properties[place].scalar.read(&self.bytes[self.starts[place]..], encoding)
        });
        plan.apply(&mut self.values);
        for &place in &plan.touched {
            properties[place].scalar.write(
                &mut self.bytes[self.starts[place]..],
                encoding,
                fitting(&properties[place], self.values[place])?,
            );
        }
        for &(place, per_corner) in &plan.reversed {
            let Property { scalar, list, .. } = &properties[place];
            let items = self.starts[place] + list.map_or(0, |length| length.size())..self.starts[place + 1];
            reverse_corners(&mut self.bytes[items], per_corner * scalar.size());
        }
        Ok(())
    }

    fn ascii(
        &mut self,
        source: &mut impl BufRead,
        element: &Element,
        plan: &Plan<'_>,
        wanted: &[usize],
        line: &mut u64,
    ) -> Result<()> {
        let mut bytes = Vec::new();
        while bytes.trim_ascii().is_empty() {
            bytes.clear();
            *line += 1;
            match source.take(MAX_PLY_RECORD_BYTES as u64).read_until(b'\n', &mut bytes)? {
                0 => return Err(cut_short()),
                MAX_PLY_RECORD_BYTES => return Err(Error::data("the line is longer than the limit of 16 MiB")),
                _ => {}
            }
        }
        let text = text::decode(bytes).text;
        let mut words: Vec<&str> =
            text.split(|c: char| c.is_whitespace() || c == ';').filter(|word| !word.is_empty()).collect();
        let number = |word: &str| {
            number::parse(word)
                .or_else(|| text::number(word, true))
                .ok_or_else(|| Error::data(format!("found {}, expected a number", quoted(word))))
        };
        for (index, property) in element.properties.iter().enumerate() {
            let length = words.get(self.starts[index]).filter(|_| property.list.is_some());
            self.starts[index + 1] =
                self.starts[index] + 1 + length.map_or(Ok(0), |word| list_length(number(word)?, 0))?;
        }
        if words.len() != self.starts[element.properties.len()] {
            return Err(Error::data(format!(
                "found {} numbers, expected {}",
                words.len(),
                self.starts[element.properties.len()]
            )));
        }
        wanted
            .iter()
            .try_for_each(|&place| number(words[self.starts[place]]).map(|value| self.values[place] = value))?;
        plan.apply(&mut self.values);
        plan.reversed.iter().for_each(|&(place, per_corner)| {
            reverse_corners(&mut words[self.starts[place] + 1..self.starts[place + 1]], per_corner)
        });

        self.bytes.clear();
        for (place, property) in element.properties.iter().enumerate() {
            for word in &words[self.starts[place]..self.starts[place + 1]] {
                if plan.touched.contains(&place) {
                    number::push(&mut self.bytes, fitting(property, self.values[place])?);
                } else if word.parse::<f64>().is_ok() {
                    self.bytes.extend_from_slice(word.as_bytes());
                } else {
                    number::push(&mut self.bytes, number(word)?);
                }
                self.bytes.push(b' ');
            }
        }
        self.bytes.pop();
        self.bytes.push(b'\n');
        Ok(())
    }
}

fn list_length(length: f64, bytes_so_far: usize) -> Result<usize> {
    if length.fract() == 0.0 && length >= 0.0 && length * 8.0 + bytes_so_far as f64 <= MAX_PLY_RECORD_BYTES as f64 {
        return Ok(length as usize);
    }
    Err(Error::data(format!("a list has the length {length}, expected a count that keeps the record under 16 MiB")))
}

#[inline]
fn fitting(property: &Property, value: f64) -> Result<f64> {
    if property.scalar.holds(value) {
        return Ok(value);
    }
    Err(Error::data(format!("{} becomes {value}, which its type cannot hold", quoted(&property.name)))
        .with_hint("declare it as float or double"))
}

/// Reverses the order of a face's corners, each of which is `size` items.
fn reverse_corners<T>(items: &mut [T], size: usize) {
    items.reverse();
    items.chunks_mut(size).for_each(<[T]>::reverse);
}
