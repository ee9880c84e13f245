//! Interpolating a path at the times in a file, or at those that a folder's images are named by.

use std::path::Path;

use super::time_list::{self, ListedTime};
use crate::{
    Error, Result, Scene,
    error::{Setting, message, notes::Notes},
    io::input::InputFiles,
    scene::{Frame, GAP_FACTOR, Naming, PoseLookup, TimeUnit, Timestamp},
};

/// From the coarsest to the finest.
const UNITS: [(TimeUnit, &str); 4] = [
    (TimeUnit::Seconds, "seconds"),
    (TimeUnit::Milliseconds, "milliseconds"),
    (TimeUnit::Microseconds, "microseconds"),
    (TimeUnit::Nanoseconds, "nanoseconds"),
];

/// The times of the path's poses, in nanoseconds. There is at least one.
struct Clock {
    times: Vec<i128>,
    /// How far this clock is ahead of the one that the wanted times are on.
    shift: i128,
}

impl Clock {
    /// A wanted time on this clock, if it falls within the path when it is read in `unit`.
    fn locate(&self, time: &Timestamp, unit: TimeUnit) -> Option<i128> {
        let time = time.read_as(unit).nanoseconds()? + self.shift;
        (self.times[0]..=self.times[self.times.len() - 1]).contains(&time).then_some(time)
    }

    /// The median time between two poses.
    fn usual_step(&self) -> i128 {
        let mut steps: Vec<i128> =
            self.times.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0).collect();
        steps.sort_unstable();
        steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0)
    }
}

/// Replaces the frames. The path's clock is `shift_nanoseconds` ahead of that of the times.
pub(super) fn interpolate(scene: &mut Scene, source: &Path, shift_nanoseconds: i128) -> Result<()> {
    let read = if source.is_dir() { time_list::of_folder } else { time_list::of_file };
    let mut wanted = read(source, InputFiles(&mut scene.files), &mut scene.notes)?;
    if source.is_dir() {
        wanted.sort_by_key(|wanted| wanted.time.nanoseconds());
    }
    scene.sort_late_arrivals();
    scene.add_frames_along_curve();
    let Some(times) = scene.path_nanoseconds()? else {
        return Err(Error::usage(message!(Setting::At, " needs a path with times, and the input has none"))
            .with_hint(message!("give them with ", Setting::Fps, " or ", Setting::Times)));
    };
    let lookup = scene.start_lookup();
    let times = lookup.as_ref().map_or(times, |lookup| lookup.span().into());
    let clock = Clock { times, shift: shift_nanoseconds };
    let unit = choose_unit(&wanted, &clock, &mut scene.notes).map_err(|error| error.in_file(source))?;
    warn_of_odd_times(&wanted, &mut scene.notes);

    let found = match lookup {
        Some(lookup) => looked_up_frames(&*lookup, &wanted, &clock, unit, &mut scene.notes),
        None => interpolated_frames(scene, &wanted, &clock, unit),
    };
    let (mut frames, mut outside) = (Vec::new(), Vec::new());
    for (index, (frame, listed)) in found.into_iter().zip(&wanted).enumerate() {
        match (frame, &listed.image) {
            (Some(frame), Some(image)) => frames.push(frame.with_name(image)),
            (Some(frame), None) => frames.push(frame),
            (None, _) => outside.push(index),
        }
    }
    if frames.is_empty() {
        return Err(Error::data("the recording has no pose at any of the times").in_file(source));
    }
    if !outside.is_empty() {
        let (left_out, count) = (outside.len(), wanted.len());
        scene.notes.note(format!("left out, since they lie outside the path: {left_out} of the {count} times"));
    }
    scene.replace_frames(frames, outside);
    scene.naming = if source.is_dir() { Naming::of_folder(source) } else { Naming::default() };
    Ok(())
}

/// For each wanted time that is on the path, a frame between the two that are nearest to it.
fn interpolated_frames(scene: &mut Scene, wanted: &[ListedTime], clock: &Clock, unit: TimeUnit) -> Vec<Option<Frame>> {
    let usual_step = clock.usual_step();
    let (mut frames, mut gaps) = (Vec::new(), Vec::new());
    for ListedTime { time, .. } in wanted {
        let Some(now) = clock.locate(time, unit) else {
            frames.push(None);
            continue;
        };
        let before = clock.times.partition_point(|&known| known <= now) - 1;
        let after = if clock.times[before] == now { before } else { before + 1 };
        let step = clock.times[after] - clock.times[before];
        if step > GAP_FACTOR * usual_step {
            gaps.push(step);
        }
        let fraction = (now - clock.times[before]) as f64 / step.max(1) as f64;
        let time = scene.frames[before].time.as_ref().map(|own| time.read_as(unit).in_unit(own.unit));
        frames.push(Some(scene.frame_between(before, after, fraction, time)));
    }
    if let Some(&longest) = gaps.iter().max() {
        let [longest, usual] = [longest, usual_step].map(|time| time as f64 / 1e9);
        scene.notes.warn(format!("{} of the times fall in a gap of the path, of up to {longest:.3} s where {usual:.3} s is usual, so their poses are guesses", gaps.len()));
    }
    frames
}

/// For each wanted time at which the look-up has a pose, a frame with that pose.
fn looked_up_frames(
    lookup: &dyn PoseLookup,
    wanted: &[ListedTime],
    clock: &Clock,
    unit: TimeUnit,
    notes: &mut Notes,
) -> Vec<Option<Frame>> {
    let (indices, times): (Vec<usize>, Vec<i128>) = wanted
        .iter()
        .enumerate()
        .filter_map(|(index, listed)| Some((index, clock.locate(&listed.time, unit)?)))
        .unzip();
    let mut frames = vec![None; wanted.len()];
    for (index, pose) in indices.into_iter().zip(lookup.poses_at(&times, notes)) {
        let time = Some(wanted[index].time.read_as(unit).in_unit(TimeUnit::Nanoseconds));
        frames[index] = pose.map(|pose| Frame { time, ..Frame::new(pose) });
    }
    frames
}

fn are_whole_numbers(wanted: &[ListedTime]) -> bool {
    wanted.iter().all(|ListedTime { time, .. }| {
        !time.digits().contains('.') || (time.digits().contains(['e', 'E']) && time.seconds().fract() == 0.0)
    })
}

/// Times with a fraction are seconds. Whole numbers are in whichever unit puts them on the path.
fn choose_unit(wanted: &[ListedTime], clock: &Clock, notes: &mut Notes) -> Result<TimeUnit> {
    let Some(first_wanted) = wanted.first() else {
        return Err(Error::data("found no times, expected one on each line"));
    };
    let units = if are_whole_numbers(wanted) { &UNITS[..] } else { &UNITS[..1] };
    let count_on_path = |unit| wanted.iter().filter(|wanted| clock.locate(&wanted.time, unit).is_some()).count();
    let counts: Vec<usize> = units.iter().map(|&(unit, _)| count_on_path(unit)).collect();
    let highest = counts.iter().copied().max().unwrap_or(0);

    // If the path starts at zero, any number is on it in a fine enough unit. So the coarsest unit is taken that fits
    // more than half as many times as the best one does.
    let Some(chosen) = counts.iter().position(|&count| 2 * count > highest) else {
        let [first, last] =
            [0, clock.times.len() - 1].map(|index| Timestamp::from_nanoseconds(clock.times[index]).seconds());
        let found = format!("the first is {}", first_wanted.time.digits());

        let problem = format!("none of the times is on the path, which runs from {first} s to {last} s; {found}");
        return Err(Error::data(problem).with_hint(message!(
            "the two may be on different clocks; ",
            Setting::At,
            " never extrapolates"
        )));
    };
    let (unit, name) = units[chosen];
    if counts.iter().any(|&count| count > 1 && count != counts[chosen]) {
        notes.warn(message!(
            "the times of ",
            Setting::At,
            " were taken as {name}, though some are on the path in another unit too; with a decimal point they are seconds"
        ));
    } else if unit != TimeUnit::Seconds {
        notes.note(message!("the times of ", Setting::At, " were taken as {name}, since so they are on the path"));
    }
    Ok(unit)
}

fn warn_of_odd_times(wanted: &[ListedTime], notes: &mut Notes) {
    // The digits are read as seconds here, whatever their unit is.
    const ONE: Option<i128> = Some(1_000_000_000);
    let steps = || wanted.windows(2).map(|pair| Some(pair[1].time.nanoseconds()? - pair[0].time.nanoseconds()?));
    let starts_at_zero_or_one = wanted.len() > 2 && wanted[0].time.seconds() <= 1.0;
    if are_whole_numbers(wanted) && starts_at_zero_or_one && steps().all(|step| step == ONE) {
        notes.warn(message!(
            "the times of ",
            Setting::At,
            " count up by one, and may be the numbers of frames; with a decimal point they are seconds"
        ));
    } else if steps().any(|step| step == Some(0)) {
        notes.warn(message!("some times of ", Setting::At, " are the same, so their images get the same pose"));
    }
}
