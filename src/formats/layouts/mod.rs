//! Following a layout. A table's is read and written by way of `csv`, and arrays by way of `npy` or `npz`.

mod array_write;
mod arrays;
mod dataset_dir;
mod identify;
mod names;
mod stacked;
mod table_read;
mod table_write;

pub(super) use array_write::{archive_members, companions, poses_array};
pub(super) use arrays::{complete, poses_in};
pub(crate) use dataset_dir::file_in_folder;
pub(super) use identify::{fitting_tables, hint_at_arrays, identify_archive, identify_array, identify_table};
pub(super) use table_read::read as read_table;

use super::{Format, common::table::TableStyle, tables::npz};
use crate::{
    Convention, Layout, PoseDirection, Result,
    convention::{PartialNotation, layout::ArrayRole},
    error::{Setting, message},
    io::format::{
        FormatDescriptor, FormatInfo, OutputFormat, OutputInfo, ReadContext, WriteContext, WriteOptions, WriteSupport,
        Writer,
    },
    scene::{Part, Role, Rows, Scene},
};

impl Layout {
    /// The format that its poses are stored in: `csv` for any table, `npy` or `npz`.
    pub fn format(&self) -> Format {
        match &self.0.file {
            _ if self.0.table.is_some() => Format::Csv,
            Some(file) if file.ends_with(".npy") => Format::Npy,
            _ => Format::Npz,
        }
    }

    /// What it keeps of a scene from any format, in the words of [`Format::stores`].
    pub fn stores(&self) -> impl Iterator<Item = &'static str> + use<> {
        let rows = names::columns(self).map_or(Rows::Poses, |columns| columns.rows());
        let rows = match rows {
            Rows::Poses => "poses",
            Rows::Points => "points alone",
            Rows::Orientations => "orientations alone",
        };
        std::iter::once(rows).chain(self.parts(true).into_iter().map(Into::into))
    }

    /// The former name of [`stores`](Self::stores).
    #[deprecated(note = "renamed to `stores`")]
    pub fn holds(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.stores()
    }

    /// What its main file holds, and with `companions` the others too.
    fn parts(&self, companions: bool) -> Vec<Part> {
        let has_array =
            |role| self.arrays_of(role).any(|array| array.file.is_none() || (companions && self.0.table.is_none()));
        let has_column = |role| names::columns(self).is_ok_and(|columns| columns.roles.contains(&role));
        let has_lens = has_array(ArrayRole::Intrinsics)
            || has_array(ArrayRole::Fractions)
            || self.columns().any(|name| name == "fx");
        let parts = [
            (Part::Timestamps, has_array(ArrayRole::Timestamps) || has_column(Role::Time)),
            (Part::Names, has_array(ArrayRole::Names) || has_column(Role::Name)),
            (Part::Intrinsics, has_lens),
            (Part::Zoom, has_lens),
        ];
        parts.into_iter().filter_map(|(part, is_held)| is_held.then_some(part)).collect()
    }

    pub(crate) fn has_cameras(&self) -> bool {
        self.0.table.as_ref().is_some_and(|table| table.stacked.is_some() || table.camera_column.is_some())
    }

    /// Whether it is written as more than one file.
    pub(crate) fn has_several_files(&self) -> bool {
        self.0.table.is_none() && self.0.file.is_some() && self.0.arrays.iter().any(|array| array.file.is_some())
    }

    /// What it settles, with the order of a quaternion's columns.
    fn fixed_notation(&self) -> Result<PartialNotation> {
        Ok(PartialNotation { quaternion: names::quaternion_order(&names::columns(self)?), ..self.0.fixed_notation })
    }
}

/// The output for a layout that was asked for.
pub(crate) fn in_layout(layout: &Layout, scene: &Scene) -> Result<OutputFormat> {
    let base = layout.format().descriptor();
    let rows: &[Rows] =
        match (layout.0.table.as_ref().is_some_and(|table| table.header.is_some()), names::columns(layout)?.rows()) {
            (true, Rows::Poses) => base.info.rows,
            (_, Rows::Poses) => &[Rows::Poses],
            (_, Rows::Points) => &[Rows::Points],
            (_, Rows::Orientations) => &[Rows::Orientations],
        };
    let info = FormatInfo { fixed_notation: layout.fixed_notation()?, rows, stores: &[], ..base.info };
    let mut write = WriteSupport {
        round_trips: if scene.layout() == Some(layout) { base.write_support().round_trips } else { &[] },
        numbers_frames: layout.parts(true).contains(&Part::Timestamps),
        folder_writer: layout.has_several_files().then_some(array_write::write_folder),
        ..*base.write_support()
    };
    match layout.format() {
        Format::Csv => write.writer = Some(Writer::Rows(table_write::write)),
        Format::Npy => write.writer = Some(Writer::Whole(array_write::write_single)),
        _ => {}
    }
    let output = OutputInfo { info, layout: Some(layout.clone()), is_named: true };
    Ok(OutputFormat { output, write: Some(write), layout_parts: layout.parts(true) })
}

/// The output for a format. Within its format a scene keeps its layout's names, which must stay true.
pub(crate) fn keeping_layout(format: &FormatDescriptor, scene: &Scene, options: &WriteOptions) -> OutputFormat {
    let origin = scene.provenance.as_ref().filter(|origin| origin.format == format.info.name);
    let Some((origin, layout)) = origin.and_then(|origin| Some((origin, origin.layout.as_ref()?))) else {
        return format.into();
    };
    let mut chosen = OutputFormat { layout_parts: layout.parts(false), ..format.into() };
    chosen.output.layout = Some(layout.clone());
    let directed = PartialNotation { quaternion: None, ..origin.fixed_notation };
    match layout.format() {
        Format::Npz => {
            chosen.output.info.fixed_notation = directed;
            chosen.layout_parts.extend(npz::has_point_map(scene).then_some(Part::Points));
        }
        Format::Csv => {
            let has_header = TableStyle::own(scene, &format.info).is_some_and(|(own, _)| own.header.is_some())
                && stacked::of(layout).is_none();
            // Columns that are found by their names alone say nothing of the direction, as in any csv.
            let is_bound = origin.is_layout_given
                || origin.fixed_notation.direction == Some(PoseDirection::WorldToCamera)
                || stacked::of(layout).is_some();
            let stays = has_header || !format.write_support().is_asked_for(options);
            chosen.output.info.fixed_notation = if stays && is_bound {
                directed
            } else {
                PartialNotation { half_pixel: directed.half_pixel, ..PartialNotation::NONE }
            };
            chosen.write =
                Some(WriteSupport { writer: Some(Writer::Rows(table_write::write)), ..*format.write_support() });
        }
        _ => return format.into(),
    }
    chosen
}

/// Makes a reading follow `layout`, and says what that assumes.
pub(super) fn adopt(layout: &Layout, context: &mut ReadContext<'_>) -> Result<()> {
    context.layout = Some((layout.clone(), layout.fixed_notation()?));
    let (given, owner) = (context.options.convention.as_ref(), layout.convention());
    if context.options.layout.is_none() {
        let direction = layout.pose_direction().filter(|_| context.explicit_notation().direction.is_none());
        let facts = [
            owner.filter(|_| given.is_none()).map(|owner| format!(", in the convention `{owner}`")),
            direction.map(|direction| format!(", as {}", direction.in_words())),
        ];
        context.notes.note(format!(
            "taken by its names for the layout `{layout}`{}",
            facts.into_iter().flatten().collect::<String>()
        ));
    }
    if let Some((given, owner)) = given.zip(owner).filter(|(given, owner)| given.axes() != owner.axes()) {
        context.notes.warn(message!(
            Setting::From,
            " says the camera axes ",
            given.axes().to_string(),
            ", but those of `{layout}` are ",
            owner.axes().to_string(),
            "; leave it out, unless the file was converted"
        ));
    }
    context.convention = given.or(owner).map(|convention| with_angles_of(layout, convention));
    Ok(())
}

/// Angles such as omega, phi and kappa have their own sequence, which only a modifier overrides.
fn with_angles_of(layout: &Layout, convention: &Convention) -> Convention {
    let mut convention = convention.clone();
    if let Some(euler) = names::euler(layout).filter(|_| convention.euler() == convention.entry().settings.euler) {
        convention.settings.euler = Some(euler);
    }
    convention
}

/// Says so if the output has the names of the input's layout, and would be taken for more of it than it is.
pub(super) fn note_kept_names(context: &mut WriteContext<'_>) {
    let layout = context
        .format
        .layout
        .as_ref()
        .filter(|layout| !context.format.is_named && layout.fingerprints().next().is_some());
    let Some((layout, written)) = layout.zip(context.convention.as_ref()) else { return };
    let meaning = |convention: &Convention| (convention.axes(), convention.world(), convention.unit());
    let direction =
        Some(context.notation.direction).filter(|&written| layout.pose_direction().is_some_and(|own| own != written));
    if direction.is_some() || layout.convention().is_some_and(|owner| meaning(owner) != meaning(written)) {
        let modifier = direction
            .filter(|_| !written.is_direction_explicit())
            .map_or(String::new(), |direction| format!(":{direction}"));
        context.notes.note(message!(
            "the output keeps the names of `{layout}` but not its convention, so read it with ",
            Setting::From.to(format_args!("{written}{modifier}"))
        ));
    }
}
