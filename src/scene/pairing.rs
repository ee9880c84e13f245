//! Finding which frames of two scenes are the same moment.

use std::collections::HashMap;

use super::{Frame, Scene};
use crate::{
    Error, Result,
    error::{Setting, message},
};

/// Frames of two scenes that belong together, by their indices.
pub(crate) struct Pairing {
    pub pairs: Vec<(usize, usize)>,
    /// `name`, `time` or `order`.
    pub by: &'static str,
}

/// Times that differ by more than this many seconds are different moments, if any are closer.
const NEAR: f64 = 0.01;

impl Scene {
    /// The indices of the frames that are the same moment here and in `other`: by name, else by time, else by order.
    ///
    /// # Errors
    ///
    /// If they share no names and no times, and differ in number.
    pub fn pairs_with(&self, other: &Self) -> Result<Vec<(usize, usize)>> {
        self.pair_with(other).map(|pairing| pairing.pairs)
    }

    /// Pairs frames by name, else by time, else by order.
    pub(crate) fn pair_with(&self, other: &Self) -> Result<Pairing> {
        let (own, other) = (self.frames(), other.frames());
        // Where the counts are equal, a few chance matches must not win over the order.
        let min_pairs =
            if own.len() == other.len() { own.len().div_ceil(2) } else { own.len().min(other.len()).min(3) }.max(1);
        let ways: [(&str, &dyn Fn() -> Option<Vec<_>>); 5] = [
            ("name", &|| by_name(own, other, |name| name)),
            ("name", &|| by_name(own, other, stem)),
            ("time", &|| by_time(own, other, |_| NEAR)),
            ("time", &|| by_time(own, other, |step| step / 2.0)),
            ("order", &|| (own.len() == other.len()).then(|| (0..own.len()).map(|index| (index, index)).collect())),
        ];
        ways.iter()
            .find_map(|&(by, way)| Some(Pairing { pairs: way().filter(|pairs| pairs.len() >= min_pairs)?, by }))
            .ok_or_else(|| {
                Error::data(format!(
                    "cannot pair the {} poses with the reference's {}: they share no names and no times",
                    own.len(),
                    other.len()
                ))
                .with_hint(message!(
                    "give both the same names (",
                    Setting::Names,
                    "), times (",
                    Setting::Times,
                    ") or number of poses (",
                    Setting::Resample,
                    ")"
                ))
            })
    }
}

/// A name without its folders and extensions, which differ between formats.
pub(crate) fn stem(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().and_then(|file| file.split('.').next()).unwrap_or(name)
}

fn by_name<'a>(own: &'a [Frame], other: &'a [Frame], key: fn(&str) -> &str) -> Option<Vec<(usize, usize)>> {
    let indices = |frames: &'a [Frame]| {
        let indices: HashMap<&str, usize> =
            frames.iter().zip(0..).map(|(frame, index)| Some((key(frame.name()?), index))).collect::<Option<_>>()?;
        (indices.len() == frames.len()).then_some(indices)
    };
    let other = indices(other)?;
    let mut pairs: Vec<_> =
        indices(own)?.into_iter().filter_map(|(name, index)| Some((index, *other.get(name)?))).collect();
    pairs.sort_unstable();
    Some(pairs)
}

/// Each frame of the shorter scene takes the nearest of the longer, if it is within `tolerance` of
/// the longer's usual step.
fn by_time(own: &[Frame], other: &[Frame], tolerance: fn(f64) -> f64) -> Option<Vec<(usize, usize)>> {
    let times = |frames: &[Frame]| {
        frames
            .iter()
            .zip(0..)
            .map(|(frame, index)| Some((frame.seconds()?, index)))
            .collect::<Option<Vec<(f64, usize)>>>()
    };
    let own_is_shorter = own.len() <= other.len();
    let (short, mut long) = if own_is_shorter { (times(own)?, times(other)?) } else { (times(other)?, times(own)?) };
    long.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut steps: Vec<f64> = long.windows(2).map(|pair| pair[1].0 - pair[0].0).collect();
    steps.sort_by(f64::total_cmp);
    let tolerance = tolerance(steps.get(steps.len() / 2).copied().filter(|&step| step > 0.0)?);
    let nearest = |(time, index): (f64, usize)| {
        let next = long.partition_point(|&(known, _)| known < time);
        let (gap, other_index) = long[next.saturating_sub(1)..long.len().min(next + 1)]
            .iter()
            .map(|&(known, other_index)| ((known - time).abs(), other_index))
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        (gap <= tolerance).then_some(if own_is_shorter { (index, other_index) } else { (other_index, index) })
    };
    Some(short.into_iter().filter_map(nearest).collect())
}

/// A name without its extension, if it has one. What follows the last dot of `scan.001` is none.
pub(crate) fn without_extension(name: &str) -> &str {
    let is_extension =
        |end: &str| end.len() <= 4 && end.starts_with(char::is_alphabetic) && end.chars().all(char::is_alphanumeric);
    name.rsplit_once('.').filter(|(_, end)| is_extension(end)).map_or(name, |(bare, _)| bare)
}
