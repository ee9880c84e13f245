//! `--at`: a path at the times of a file, or at those that a folder's images are named by.

use std::{fs::File, path::Path};

use super::resample::{blend, follow_curve, nanoseconds};
use crate::{
    Error, Result,
    error::wording::quoted,
    io::syntax::{
        folder::{files_in, is_image, name_of},
        lines::{is_blank, is_comment, is_title},
    },
    scene::{Frame, Naming, Scene, TimeUnit, Timestamp},
    text,
};

/// A step between two poses is a gap if it is this many times the usual one.
const LONG_GAP: i128 = 5;

/// A time as it was written, and its image.
type Wanted = (Timestamp, Option<String>);

/// ROS's way: whole seconds, and nanoseconds.
fn in_two_parts(seconds: &str, nanoseconds: &str) -> Option<Timestamp> {
    let (seconds, nanoseconds) =
        (seconds.parse::<u32>().ok()?, nanoseconds.parse::<u32>().ok().filter(|&part| part < 1_000_000_000)?);
    Timestamp::parse(&format!("{seconds}.{nanoseconds:09}"), TimeUnit::Seconds, false)
}

/// A name may have words around its number, as `left_1305031102.175304.png` has.
fn of_folder(folder: &Path) -> Result<Vec<Wanted>> {
    let wanted = |file: &std::path::PathBuf| {
        let stem = name_of(&file.with_extension(""));
        let numbers = Vec::from_iter(
            stem.split(|c: char| !c.is_ascii_digit() && c != '.')
                .map(|part| part.trim_matches('.'))
                .filter(|part| !part.is_empty()),
        );
        let time = match numbers[..] {
            [.., seconds, nanoseconds] if nanoseconds.len() == 9 => in_two_parts(seconds, nanoseconds),
            _ => None,
        };
        let time =
            time.or_else(|| Timestamp::parse(numbers.iter().max_by_key(|part| part.len())?, TimeUnit::Seconds, false));
        let no_time = || {
            Error::data(format!("the image {} is not named by its time", quoted(&name_of(file))))
                .with_help("give --at a file with a time and a name on each line")
        };
        Ok((time.ok_or_else(no_time)?, Some(name_of(file))))
    };
    files_in(folder, is_image)?.iter().map(wanted).collect()
}

/// Each line starts with a time. An image's name may follow, as in TUM's rgb.txt and EuRoC's data.csv.
fn of_file(file: &Path) -> Result<Vec<Wanted>> {
    let text = text::read_all(File::open(file)?, 256 << 20)?.text;
    let rows = text.lines().zip(1..).filter(|(record, _)| !is_blank(record) && !is_comment(record));
    let wanted = |(record, line): (&str, u64)| {
        let record = record.trim();
        let (first, rest) = record.split_once([',', ';', ' ', '\t']).unwrap_or((record, ""));
        let no_time = || {
            Error::data(format!("found {}, expected a time with a decimal point, or a whole one", quoted(record)))
                .at_line(line)
        };
        let has_comma = record[first.len()..].starts_with(',')
            && !first.contains('.')
            && rest.bytes().all(|byte| byte.is_ascii_digit());
        let time = in_two_parts(first, rest.trim()).filter(|_| !has_comma || rest.len() == 9);
        let time = time
            .or_else(|| Timestamp::parse(if has_comma { record } else { first }, TimeUnit::Seconds, true))
            .ok_or_else(no_time)?;
        // TUM's associations go on with a second time and image.
        let is_image = |name: &&str| is_image(Path::new(name));
        let name = rest
            .split([',', ';', ' ', '\t'])
            .next()
            .filter(is_image)
            .or(Some(rest.trim().trim_matches('"')).filter(is_image));
        Ok((time, name.map(Into::into)))
    };
    rows.skip_while(|(record, _)| is_title(record) && !record.trim_start().starts_with(|c: char| c.is_ascii_digit()))
        .map(wanted)
        .collect()
}

/// Replaces the frames. The path's clock is `shift_nanoseconds` ahead of that of the times.
pub(super) fn interpolate(scene: &mut Scene, source: &Path, shift_nanoseconds: i128) -> Result<()> {
    let mut wanted =
        if source.is_dir() { of_folder(source) } else { of_file(source) }.map_err(|error| error.in_file(source))?;
    follow_curve(scene);
    let no_times = || {
        Error::usage("--at needs a path with times, and the input has none")
            .with_help("give them with --fps or --times")
    };
    let clock = nanoseconds(scene)?.ok_or_else(no_times)?;
    let span = clock[0]..=clock[clock.len() - 1];
    let on_clock = |time: &Timestamp, unit| {
        Some(time.read_as(unit).nanoseconds()? + shift_nanoseconds).filter(|time| span.contains(time))
    };

    // Any whole number is a small enough time in a fine enough unit, so the coarsest that fits half as many as any is taken.
    let units = [
        (TimeUnit::Seconds, "seconds"),
        (TimeUnit::Milliseconds, "milliseconds"),
        (TimeUnit::Microseconds, "microseconds"),
        (TimeUnit::Nanoseconds, "nanoseconds"),
    ];
    let is_whole = wanted.iter().all(|(time, _)| {
        !time.digits().contains('.') || (time.digits().contains(['e', 'E']) && time.seconds().fract() == 0.0)
    });
    let fitting = |unit| wanted.iter().filter(|(time, _)| on_clock(time, unit).is_some()).count();
    let units =
        Vec::from_iter(units[..if is_whole { 4 } else { 1 }].iter().map(|&(unit, name)| (unit, name, fitting(unit))));
    let most = units.iter().map(|&(.., count)| count).max().unwrap_or(0);
    let Some(&(unit, unit_name, count)) = units.iter().find(|&&(.., count)| 2 * count > most) else {
        let [first, last] = [span.start(), span.end()].map(|&time| Timestamp::from_nanoseconds(time).seconds());
        let found =
            wanted.first().map_or("there are none".into(), |(time, _)| format!("the first is {}", time.digits()));
        return Err(Error::data(format!(
            "none of the times is on the path, which runs from {first} s to {last} s; {found}"
        ))
        .with_help("the two may be on different clocks; --at never extrapolates")
        .in_file(source));
    };
    if units.iter().any(|&(.., other)| other > 1 && other != count) {
        scene.notes.warn(format!("the times of --at were taken as {unit_name}, though some are on the path in another unit too; with a decimal point they are seconds"));
    } else if unit != TimeUnit::Seconds {
        scene.notes.note(format!("the times of --at were taken as {unit_name}, since so they are on the path"));
    }
    if source.is_dir() {
        wanted.sort_by_key(|(time, _)| time.nanoseconds());
    }
    let apart = || wanted.windows(2).map(|pair| Some(pair[1].0.nanoseconds()? - pair[0].0.nanoseconds()?));
    if is_whole && wanted.len() > 2 && wanted[0].0.seconds() <= 1.0 && apart().all(|step| step == Some(1_000_000_000)) {
        scene.notes.warn("the times of --at count up by one, and may be the numbers of frames; with a decimal point they are seconds");
    } else if apart().any(|step| step == Some(0)) {
        scene.notes.warn("some times of --at are the same, so their images get the same pose");
    }
    let mut steps: Vec<i128> = clock.windows(2).map(|pair| pair[1] - pair[0]).filter(|&step| step > 0).collect();
    steps.sort_unstable();
    let (usual, mut gaps) = (steps.get(steps.len().saturating_sub(1) / 2).copied().unwrap_or(0), Vec::new());
    let frame = |(time, name): &Wanted| {
        let now = on_clock(time, unit)?;
        let before = clock.partition_point(|&known| known <= now) - 1;
        let after = if clock[before] == now { before } else { before + 1 };
        let step = clock[after] - clock[before];
        gaps.extend((step > LONG_GAP * usual).then_some(step));
        let fraction = (now - clock[before]) as f64 / step.max(1) as f64;
        let time = time.read_as(unit).in_unit(scene.frames[before].time.as_ref()?.unit);
        Some(Frame {
            name: name.as_deref().map(Into::into),
            ..blend(scene, &scene.frames[before], &scene.frames[after], fraction, Some(time))
        })
    };
    let frames: Vec<Frame> = wanted.iter().filter_map(frame).collect();
    if frames.len() < wanted.len() {
        scene.notes.note(format!(
            "left out, since they lie outside the path: {} of the {} times",
            wanted.len() - frames.len(),
            wanted.len()
        ));
    }
    if let Some(longest) = gaps.iter().max() {
        let [longest, usual] = [*longest, usual].map(|time| time as f64 / 1e9);
        scene.notes.warn(format!("{} of the times fall in a gap of the path, of up to {longest:.3} s where {usual:.3} s is usual, so their poses are guesses", gaps.len()));
    }
    scene.replace_frames(frames);
    scene.gaps = (0..wanted.len()).filter(|&place| on_clock(&wanted[place].0, unit).is_none()).collect();
    scene.naming = if source.is_dir() { Naming::of_folder(source) } else { Naming::default() };
    scene.files.push(source.into());
    Ok(())
}
