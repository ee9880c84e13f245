//! Opening an archive, and selecting the array to convert.

use super::MAX_ARRAYS_LISTED;
use crate::{
    Error, Result,
    error::{Setting, message, wording::quoted},
    formats::tables::npy,
    io::{
        format::{ReadContext, Source},
        syntax::{
            npy::Array,
            npz::{Archive, Member},
        },
    },
    scene::Rows,
};

/// Opens an archive, and refuses other kinds of zip file.
pub(crate) fn open(source: Source, context: &mut ReadContext<'_>) -> Result<Archive> {
    let archive = Archive::open(context.seekable(source)?)?;
    let has_file = |ending: &str| archive.0.iter().any(|member| member.file.ends_with(ending));
    let wants_projections = context.options.array.as_ref().is_none_or(|name| name.starts_with("world_mat"));
    if has_file("/data.pkl") {
        Err(Error::data("the archive is a PyTorch file, whose pickle is never opened")
            .with_hint("load it in Python, and save the poses with np.save"))
    } else if has_file("world_mat_0.npy") && wants_projections {
        Err(Error::data("the archive is NeuS's or IDR's, with projection matrices").with_hint(message!(
            "say ",
            Setting::InFormat.to("idr"),
            ", without ",
            Setting::Array
        )))
    } else if !archive.0.iter().any(Member::is_array) {
        Err(Error::data("the archive is a zip with no NumPy array in it").with_hint("unpack it first"))
    } else {
        Ok(archive)
    }
}

/// The array that the `array` option names, or else the only one that is shaped like poses, or else like points.
pub(crate) fn choose_main_array<'a>(archive: &'a Archive, context: &ReadContext<'_>) -> Result<&'a Member> {
    if let Some(name) = &context.options.array {
        return archive.require(name);
    }
    let shaped_like = |rows| {
        let fits = |array: Array<'_>| array.is_float() && npy::rows_of(&array.shape) == Some(rows);
        archive.0.iter().filter(|member| member.header().is_ok_and(fits)).collect::<Vec<_>>()
    };
    let mut candidates = shaped_like(Rows::Poses);
    if candidates.is_empty() {
        candidates = shaped_like(Rows::Points);
    }
    match candidates[..] {
        [only] => Ok(only),
        [] if archive.0.len() == 1 => Ok(&archive.0[0]),
        [] => {
            let describe = |member: &Member| {
                let shape = member.header().map_or("(pickled or damaged)".into(), |array| array.shape_text());
                format!("{} {shape}", quoted(&member.file))
            };
            let shapes: Vec<String> = archive.0.iter().take(MAX_ARRAYS_LISTED).map(describe).collect();
            Err(Error::data(format!("no array is shaped like poses or points: {}", shapes.join(", ")))
                .with_hint(npy::shapes_hint()))
        }
        _ => {
            let names: Vec<String> = candidates.iter().map(|member| quoted(member.name())).collect();
            Err(Error::usage(format!("several arrays could be converted: {}", names.join(", ")))
                .with_hint(message!("say which with ", Setting::Array)))
        }
    }
}
