//! Running a conversion: read, plan, check, write, commit.

use std::{
    io::{self, Seek, Write},
    path::Path,
};

use super::{
    FileConversion, Input, Output, checks,
    identify::takers_of,
    names::name_images,
    plan::{Options, Plan},
    report,
    stream::{self, Seen},
    up::UpVote,
};
use crate::{
    Convention, Conversion, Error, Result,
    convention::PartialNotation,
    convert::conversion::Step,
    error::notes::Note,
    io::{
        format::{Flag, Opened, OutputFormat, Stream, WriteContext, Writer},
        output::Destination,
    },
    motion::trajectory::require_frame_count,
    scene::{Part, Rows, Scene},
};

/// What becomes of the output.
pub(super) enum End<'a> {
    Commit,
    Discard,
    /// What is meant for standard output goes here.
    Divert(&'a mut dyn Write),
}

/// Hands the input what the options have for it. Gives the names that must wait, since new frames are to have them.
fn prepare(input: &mut Input, options: &mut Options) -> Result<Option<String>> {
    options.resample.map(|frames| require_frame_count(frames as f64)).transpose()?;
    options.mounting.prepare(input)?;
    let later_names = input.supplied.names.take_if(|_| options.resample.is_some() || options.at.is_some());
    input.supplied.images = later_names.as_ref().map(Into::into).or(options.at.clone());
    Ok(later_names)
}

/// The steps of a conversion, applied to a scene that stays in memory.
pub(super) fn in_memory(FileConversion { mut input, output, mut options }: FileConversion) -> Result<Scene> {
    let later_names = prepare(&mut input, &mut options)?;
    let name = input.name().to_owned();
    let mut scene = input.read()?;
    let in_input = |error: Error| error.in_file(&name);
    let Plan { conversion, steps, relies_on_up } =
        options.plan(&mut scene, output.convention.as_ref()).map_err(in_input)?;
    later_names.iter().try_for_each(|source| name_images(&mut scene, source))?;
    let mut notes = std::mem::take(&mut scene.notes);
    checks::note_direction_read(&scene, &mut notes);
    if let Some(conversion) = &conversion {
        checks::check_columns(&scene, conversion, &mut notes).map_err(in_input)?;
        if relies_on_up {
            UpVote::of(&scene).judge(conversion, &mut notes);
        }
        scene.adopt(conversion.target());
    }
    scene.apply(&steps).map_err(in_input)?;
    if options.strict {
        notes.require_no_warning()?;
    }
    Ok(Scene { notes, ..scene })
}

pub(super) fn run(
    FileConversion { mut input, output, mut options }: FileConversion,
    end: End<'_>,
) -> Result<Vec<Note>> {
    if let Some([near, far]) =
        output.options.bounds.filter(|&[near, far]| !(0.0 < near && near < far && far.is_finite()))
    {
        return Err(Error::usage(format!("--bounds is {near},{far}, expected 0 < near < far")));
    }
    let later_names = prepare(&mut input, &mut options)?;
    let mut open = input.open()?;
    let Opened { scene: head, stream } = &open.opened;
    let format = &output.choose(head)?;
    if output.options.bounds.is_some() && !format.flags.contains(&Flag::Bounds) {
        return Err(Error::usage(format!(
            "--bounds applies to {}, and the output is `{format}`",
            takers_of(Flag::Bounds)
        )));
    }
    let can_stream = match stream {
        Some(Stream::Rows(_)) => matches!(format.writer, Some(Writer::Rows(_))) && !head.frames.is_empty(),
        _ => format.is_source_of(head),
    };
    // Frames that are numbered for want of times must know of the gaps between them.
    let numbers_gaps = open.input.options.skip_invalid && format.numbers_frames && !head.is_timed();
    if !can_stream || numbers_gaps || options.needs_every_frame() || output.folder(head).is_some() {
        open.finish_reading()?;
    }
    if format.stores.contains(&Part::Points) {
        open.load_points()?;
    }
    let (Opened { mut scene, stream }, name) = (open.opened, open.input.name());
    if stream.is_none() && scene.frames.is_empty() && format.rows.contains(&Rows::Poses) {
        scene.points_as_rows();
    }
    checks::require_rows(&scene, format)?;

    let is_on_earth = scene.convention.as_ref().is_some_and(Convention::is_earth_fixed);
    let stays_on_earth =
        is_on_earth && format.may_be_earth_fixed && options.origin.is_none() && !options.is_origin_at_center;
    let wanted = output.convention.as_ref().map(|wanted| format.written_for(wanted));
    if let Some((asked, written)) =
        output.convention.as_ref().zip(wanted.as_ref()).filter(|(asked, written)| asked != written)
    {
        scene.notes.note(format!("`{format}` declares its own axes, and an importer converts them, so it is written as `{written}` for `{asked}`"));
    }
    let target = wanted.or_else(|| format.owners_convention().filter(|_| !stays_on_earth));
    let Plan { conversion, steps, relies_on_up } =
        options.plan(&mut scene, target.as_ref()).map_err(|error| error.in_file(name))?;
    later_names.iter().try_for_each(|source| name_images(&mut scene, source))?;
    if format.requires.contains(&Part::Intrinsics) && !format.is_source_of(&scene) {
        open.input.supplied.size_from_images(&mut scene)?;
        open.input.supplied.check_sizes(&mut scene);
    }
    if numbers_gaps && !scene.gaps.is_empty() && !scene.is_timed() {
        scene
            .notes
            .note("the input has no timestamps, so each pose's place in it is its time; --fps or --times sets others");
        super::timing::retime(&mut scene, Some(1.0), None)?;
    }
    if format.stores.contains(&Part::Curve) {
        super::resample::follow_curve(&mut scene);
    }
    let mut writing = plan_writing(&mut scene, conversion.as_ref(), &output, format);
    (writing.destination.is_dry_run, writing.destination.holds_all) = (matches!(end, End::Discard), options.strict);
    writing.destination.diverted = matches!(end, End::Divert(_)).then(|| tempfile::spooled_tempfile(16 << 20));
    if format.convention.is_some() {
        writing.notation.require_no_mirror(&format!("`{format}`"))?;
    }
    checks::note_directions(&scene, &mut writing);

    checks::warn_of_misreading(&mut writing);

    if let Some(conversion) = &conversion {
        checks::check_columns(&scene, conversion, &mut writing.notes).map_err(|error| error.in_file(name))?;
    }

    let seen = convert(&mut scene, stream, &steps, &open.input, &output, &mut writing)?;
    if let Some(conversion) = conversion.filter(|_| relies_on_up) {
        seen.up.judge(&conversion, &mut writing.notes);
    }
    let mut parts = scene.parts();
    parts.extend(seen.commented.then_some(Part::Comments));
    report::fates(&scene, &parts, &mut writing);
    if options.strict {
        writing.notes.require_no_warning()?;
    }
    if let (End::Divert(out), Some(mut diverted)) = (end, writing.destination.diverted.take()) {
        diverted.rewind()?;
        io::copy(&mut diverted, out)?;
    }
    writing.destination.commit()?;
    Ok(writing.notes.0)
}

/// Applies the steps and writes the result, piece by piece if there is a stream.
fn convert(
    scene: &mut Scene,
    stream: Option<Stream>,
    steps: &[Step],
    input: &Input,
    output: &Output,
    writing: &mut WriteContext<'_>,
) -> Result<Seen> {
    let in_input = |error: Error| if error.is_io() { error } else { error.in_file(input.name()) };
    match (stream, writing.format.writer) {
        (Some(Stream::Rows(reader)), Some(Writer::Rows(writer))) => {
            scene.apply_beside_frames(steps)?;
            stream::rows(reader, writer(scene, writing)?, scene.rows, steps, input.reading(), writing)
        }
        (Some(Stream::Transcoder(transcoder)), _) => {
            scene.apply_beside_frames(steps)?;
            transcoder.convert(steps, writing).map(|()| Seen::default()).map_err(in_input)
        }
        _ => {
            let up = UpVote::of(scene);
            scene.apply(steps).map_err(in_input)?;
            if writing.stores.contains(&Part::Intrinsics) {
                scene.bake_zoom();
                if !writing.format.takes_full_lenses {
                    writing.warn_of_dropped(&scene.beyond_opencv());
                    scene.simplify_lenses()?;
                }
            }
            write(scene, output.folder(scene), writing).map(|()| Seen { up, commented: false })
        }
    }
}

/// Writes a scene that is all in memory.
fn write(scene: &Scene, folder: Option<&Path>, writing: &mut WriteContext<'_>) -> Result<()> {
    let format = writing.format;
    let folder = folder.or(writing.options.path.as_deref().filter(|_| format.writer.is_none()));
    match (format.writer, format.folder_writer, folder) {
        (None, None, _) => Err(Error::usage(format!("`{format}` is read but not written"))
            .with_help("`reaxis formats` lists those that are")),
        (_, Some(write), Some(folder)) => write(scene, folder, writing),
        (_, None, Some(folder)) => {
            Err(Error::usage(format!("this is a folder, but `{format}` is a single file")).in_file(folder))
        }
        (None, _, None) => Err(Error::usage(format!("`{format}` is a folder"))
            .with_help("name one with -o, or choose another format with --out-format")),
        (Some(Writer::Whole(write)), ..) => write(scene, writing),
        (Some(Writer::Rows(writer)), ..) => {
            writer(scene, writing).and_then(|mut writer| writing.rows(scene, &mut *writer))
        }
    }
}

/// Settles how the output is written. Without a conversion, it is written as the input was read.
fn plan_writing<'a>(
    scene: &mut Scene,
    conversion: Option<&Conversion>,
    output: &'a Output,
    format: &'a OutputFormat,
) -> WriteContext<'a> {
    let (convention, notation, explicit_notation) = match conversion.map(Conversion::target) {
        Some(target) => (Some(target.clone()), format.fixed_notation.notation(Some(target)), target.explicit_notation),
        None => {
            let from = scene.convention.as_ref();
            let read = scene.provenance.as_ref().map(|origin| origin.fixed_notation).unwrap_or_default().notation(from);
            (from.cloned(), read.overridden(format.fixed_notation), PartialNotation::default())
        }
    };
    let is_own = format.is_source_of(scene);
    let relabel = !is_own || conversion.is_some_and(|conversion| conversion.world().scale() != 1.0);
    WriteContext {
        options: &output.options,
        format,
        stores: [format.stores, &format.more, if is_own { format.round_trips } else { &[] }].concat(),
        new_unit: convention.as_ref().map(Convention::unit).filter(|_| relabel),
        convention,
        notation,
        image: format.fixed_notation.image(explicit_notation),
        explicit_notation,
        destination: Destination::new(output.options.force, &scene.files),
        notes: std::mem::take(&mut scene.notes),
    }
}
