//! Giving frames their times.

use std::{fs::File, path::Path};

use crate::{
    Error, Result,
    error::{notes::Notes, wording::quoted},
    io::syntax::lines::{Chunk, Chunks, is_blank, is_comment},
    scene::{Scene, TimeUnit, Timestamp},
};

/// Times the frames from a rate or from a file, if either is given. Skipped poses keep their turn.
pub(super) fn retime(scene: &mut Scene, fps: Option<f64>, file: Option<&Path>) -> Result<()> {
    let (places, count) = scene.places();
    let times: Vec<Timestamp> = match (fps, file) {
        (None, None) => return Ok(()),
        (Some(_), Some(_)) => return Err(Error::usage("--fps and --times both set the times").with_help("keep one")),
        (Some(fps), _) if fps > 1e-9 && fps.is_finite() => {
            (0..count).map(|index| Timestamp::from_seconds(index as f64 / fps)).collect()
        }
        (Some(fps), _) => return Err(Error::usage(format!("--fps is {fps}, expected a positive number"))),
        (_, Some(file)) => read_times(file, count, &mut scene.notes).map_err(|error| error.in_file(file))?,
    };
    scene.files.extend(file.map(Path::to_owned));
    if scene.is_timed() {
        scene.notes.warn("the input's own timestamps were replaced");
    }
    scene.replace_times(places.into_iter().map(|place| times[place].clone()));
    Ok(())
}

fn read_times(file: &Path, count: usize, notes: &mut Notes) -> Result<Vec<Timestamp>> {
    let (mut chunks, mut chunk, mut times) =
        (Chunks::new(File::open(file)?, Chunks::LONGEST_LINE)?, Chunk::default(), Vec::new());
    while chunks.refill(&mut chunk)? {
        for (line, record) in chunk.records().filter(|(_, record)| !is_blank(record) && !is_comment(record)) {
            let not_a_time =
                || Error::data(format!("found {}, expected one time in seconds", quoted(record))).at_line(line);
            times.push(Timestamp::parse(record.trim(), TimeUnit::Seconds, true).ok_or_else(not_a_time)?);
        }
    }
    if times.len() != count {
        return Err(Error::data(format!("found {} times, expected one for each of the {count} poses", times.len())));
    }
    let unit = TimeUnit::guess(times.first().map_or("", Timestamp::digits), "give --times in seconds", notes);
    times.iter_mut().for_each(|time| time.unit = unit);
    Ok(times)
}
