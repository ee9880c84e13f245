//! `re10k`: RealEstate10K and CameraCtrl. A URL, then a time, intrinsics and a 3×4 matrix to a line.

use std::io::Write;

use super::{
    Format, Frame, Scene,
    input::Reading,
    number,
    output::{Pinhole, Writing},
    scene::{Detail, Lens, TimeUnit, Timestamp, lens::no_size},
    table::Text,
};
use crate::{Error, Intrinsics, Result};

pub(crate) fn read(text: Text, reading: &mut Reading<'_>) -> Result<Scene> {
    let mut scene = Scene { format: Some(Format::Re10k), ..Scene::default() };
    let notation = reading.notation(Format::Re10k);
    let mut margins = text.for_each_row(&mut reading.notes, |row| {
        let time = Timestamp::parse(row.word("a time")?, TimeUnit::Microseconds, true)
            .ok_or_else(|| Error::data("expected a time in microseconds"))?;
        let ([fx, fy, cx, cy], unused, matrix) =
            (row.numbers("fx fy cx cy")?, row.numbers("two unused numbers")?, row.numbers::<12>("a 3×4 matrix")?);
        row.finish()?;
        let pose = match notation.read_matrix(&matrix) {
            Ok(pose) => pose,
            Err(error) => return reading.skipped.skip(error.at_line(row.line)),
        };
        reading.skipped.keep();
        Intrinsics::from_fractions([1, 1], [fx, fy, cx, cy])?;
        let lens = Some(scene.add_lens(Lens::Fractions { focal: [Some(fx), Some(fy)], principal: [cx, cy] }));
        scene.frames.push(Frame {
            time: Some(time),
            lens,
            detail: Some(Box::new(Detail::Re10k(unused))),
            ..Frame::new(pose)
        });
        Ok(())
    })?;
    scene.url = margins.titles.pop().map(|(_, url)| url);
    scene.last_comments = margins.into_comments(&mut reading.notes);
    if scene.frames.iter().any(|frame| !matches!(frame.detail.as_deref(), Some(Detail::Re10k([0.0, 0.0])))) {
        reading
            .notes
            .warn("the two numbers after the intrinsics are not zero; they may be a distortion, and are not used");
    }
    Ok(scene)
}

pub(crate) fn write(scene: &Scene, writing: &mut Writing<'_>) -> Result<()> {
    // Readers skip the first line whatever it holds.
    let (mut text, mut shift) = (format!("{}\n", scene.url.as_deref().unwrap_or("no-url")).into_bytes(), 0.0);
    let fps = (!scene.is_timed()).then(|| writing.default_fps());
    for (index, frame) in scene.frames.iter().enumerate() {
        let ([Some(fx), Some(fy)], [cx, cy]) = writing.fractions(scene, frame, Pinhole::Whole, &mut shift)? else {
            return Err(no_size());
        };
        let unused = if let Some(&Detail::Re10k(unused)) = frame.detail.as_deref() { unused } else { [0.0; 2] };
        let time = frame
            .time
            .clone()
            .filter(|_| fps.is_none())
            .unwrap_or_else(|| Timestamp::from_seconds(index as f64 / fps.unwrap_or(1.0)));
        write!(text, "{} ", time.whole(TimeUnit::Microseconds).digits())?;
        number::push_line(
            &mut text,
            b' ',
            [fx, fy, cx, cy].into_iter().chain(unused).chain(writing.notation.write_matrix(&frame.pose, 12)),
        );
    }
    writing.warn_of_shift(Pinhole::Whole, shift);
    writing.main(|out| Ok(out.write_all(&text)?))
}
