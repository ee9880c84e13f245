//! One `[layouts.NAME]` table.

use std::{path::Component, sync::Arc};

use super::{Registry, answers::numbers, document::Node};
use crate::{
    Convention, Error, ImageConvention, Layout, Result, VectorLayout,
    convention::{
        PartialNotation,
        layout::{ArrayRole, ArraySpec, Axis, Condition, Definition, Element, LayoutAnswer, Stacked, TableSpec},
    },
    error::wording::quoted,
};

const KEYS: &[&str] = &[
    "description",
    "source",
    "notes",
    "convention",
    "pose",
    "vectors",
    "pixel_center",
    "identify",
    "unaffected",
    "file",
    "arrays",
    "image_size",
    "frame_step",
    "examples",
    "overrides",
];
const TABLE_KEYS: &[&str] = &["columns", "header", "separator", "rename", "when", "fill", "camera_column", "stacked"];

/// `registry` has the conventions that it may name.
pub(super) fn read(table: Node<'_>, registry: &Registry) -> Result<Layout> {
    table.allow_only(&[KEYS, TABLE_KEYS].concat())?;
    if !super::entry::is_plain(table.key) {
        return Err(table.blame(
            Error::data(format!("{} cannot name a layout", quoted(table.key))).with_hint(super::entry::PLAIN_NAME),
        ));
    }
    let convention = table
        .get("convention")
        .map(|node| registry.get(node.string()?).map_err(|error| node.blame(error)))
        .transpose()?;
    let arrays = table.get("arrays").map(Node::members).transpose()?.into_iter().flatten().map(array);
    let (file, line) = table.place();
    let mut layout = Definition {
        name: table.key.to_lowercase(),
        description: text(table, "description")?.unwrap_or_default(),
        source: text(table, "source")?.unwrap_or_default(),
        notes: text(table, "notes")?.unwrap_or_default(),
        place: (file.into(), line),
        fixed_notation: fixed_notation(table, convention.as_ref())?,
        convention,
        fingerprints: lists(table.get("identify"))?,
        unaffected: lists(table.get("unaffected"))?.concat(),
        file: table.get("file").map(inner_path).transpose()?,
        table: table.get("columns").map(|columns| table_spec(table, columns)).transpose()?,
        arrays: arrays.collect::<Result<_>>()?,
        image_size: table.get("image_size").map(size).transpose()?,
        frame_step: table.get("frame_step").map(frame_step).transpose()?,
        answers: each(table, "examples", answer)?,
    };
    if let Some(header) =
        layout.table.as_ref().and_then(|spec| spec.header.as_deref()).filter(|_| table.get("identify").is_none())
    {
        let separator = layout.table.as_ref().map_or(b',', |spec| spec.separator);
        let labels = header.trim_start_matches(['#', '%', '/']).split(char::from(separator)).map(str::trim);
        let labels = labels.filter(|label| !label.is_empty() && !label.starts_with(['[', '(']));
        layout.fingerprints.push(labels.map(String::from).collect());
    }
    require_poses(table, &layout)?;
    Ok(Layout(Arc::new(layout)))
}

fn require_poses(table: Node<'_>, layout: &Definition) -> Result<()> {
    let fault = |node: Node<'_>, problem: &str, help: &str| {
        Err(node.blame(Error::data(format!("{} {problem}", quoted(table.key))).with_hint(help)))
    };
    let is_archive = layout.table.is_none() && !layout.file.as_ref().is_some_and(|file| file.ends_with(".npy"));
    let has_poses = layout.arrays.iter().any(|array| array.role == ArrayRole::Poses);
    if layout.table.is_some() == has_poses {
        let help = "give either `columns = \"tx,ty,tz,qx,qy,qz,qw\"`, or `arrays.NAME = { is = \"poses\" }`";
        return fault(table, "does not say in one way where its poses are", help);
    } else if let Some(stray) = TABLE_KEYS.iter().find_map(|key| table.get(key)).filter(|_| has_poses) {
        return fault(stray, &format!("has arrays, and so no `{}`", stray.key), "leave it out");
    }
    match layout.arrays.iter().find(|array| array.file.is_none() && array.role != ArrayRole::Poses && !is_archive) {
        Some(array) => {
            fault(table, &format!("is no archive, so {} has no place", quoted(&array.name)), "give that array a `file`")
        }
        None => Ok(()),
    }
}

fn fixed_notation(table: Node<'_>, convention: Option<&Convention>) -> Result<PartialNotation> {
    let explicit_notation = convention.map(|convention| convention.explicit_notation).unwrap_or_default();
    let center = table
        .get("pixel_center")
        .map(|node| ImageConvention::COLMAP.with_pixel_center(node.number()?).map_err(|error| node.blame(error)));
    let image = center.transpose()?.or(convention.map(Convention::image));
    let direction = table.parse_member("pose")?.or(explicit_notation.direction);
    let vectors = table.parse_member("vectors")?.or(convention.map(Convention::vector_layout));
    Ok(PartialNotation {
        direction,
        quaternion: None,
        vectors: vectors.or(direction.map(|_| VectorLayout::Column)),
        half_pixel: image.map(|image| image.pixel_center() == 0.5),
    })
}

fn table_spec(table: Node<'_>, columns: Node<'_>) -> Result<TableSpec> {
    let header = text(table, "header")?;
    let separator = match table.get("separator") {
        Some(node) => match node.string()?.as_bytes() {
            &[byte @ (b' ' | b'\t' | b',' | b';')] => byte,
            _ => return Err(node.mismatch("a space, a tab, a comma or a semicolon")),
        },
        None => b"\t;,"
            .iter()
            .copied()
            .find(|byte| header.as_ref().is_some_and(|line| line.as_bytes().contains(byte)))
            .unwrap_or(b' '),
    };
    let condition = |node: Node<'_>| {
        node.allow_only(&["column", "equals", "rename"])?;
        Ok(Condition {
            column: required(node, "column")?,
            equals: required(node, "equals")?,
            rename: pairs(node, "rename")?,
        })
    };
    let stacked = |node: Node<'_>| {
        node.allow_only(&["title", "unit", "expects", "kind", "above"])?;
        let [title, unit, kind, above] = ["title", "unit", "kind", "above"].map(|key| required(node, key));
        Ok::<_, Error>(Stacked {
            title: title?,
            unit: unit?,
            expects: pairs(node, "expects")?,
            kind: kind?,
            above: above?,
        })
    };
    let names = lists(Some(columns))?;
    if names.is_empty() {
        return Err(columns.mismatch("the names of the columns"));
    }
    Ok(TableSpec {
        columns: names,
        header,
        separator,
        rename: pairs(table, "rename")?,
        conditions: each(table, "when", condition)?,
        fill: pairs(table, "fill")?,
        camera_column: text(table, "camera_column")?,
        stacked: table.get("stacked").map(stacked).transpose()?,
    })
}

fn array(node: Node<'_>) -> Result<ArraySpec> {
    use Axis::{Fixed, Frames};
    node.allow_only(&["is", "shape", "type", "file", "member", "columns", "needed"])?;
    let role = node.parse_member("is")?.ok_or_else(|| missing(node, "is"))?;
    let axes = |node: Node<'_>| {
        node.string()?.split(['x', '×']).map(|axis| axis.parse().map_err(|error| node.blame(error))).collect()
    };
    let (shape, columns): (Vec<Axis>, _) = (node.get("shape").map_or(Ok(Vec::new()), axes)?, text(node, "columns")?);
    let expected = match (role, &shape[..], &columns) {
        (
            ArrayRole::Poses | ArrayRole::MorePoses,
            [] | [Frames, Fixed(3 | 4), Fixed(4)] | [Frames, Fixed(4), Fixed(3)] | [Frames, Fixed(12 | 16)],
            None,
        ) => None,
        (ArrayRole::Poses | ArrayRole::MorePoses, &[Frames, Fixed(width)], Some(names))
            if names.split(',').count() == width =>
        {
            None
        }
        (ArrayRole::Poses | ArrayRole::MorePoses, ..) => {
            Some("N×4×4, N×3×4, N×4×3, N×16, N×12, or N× as many as `columns` names")
        }
        (
            ArrayRole::Intrinsics | ArrayRole::Fractions,
            [] | [Fixed(4)] | [Frames, Fixed(4)] | [Fixed(3), Fixed(3)] | [Frames, Fixed(3), Fixed(3)],
            _,
        ) => None,
        (ArrayRole::Intrinsics | ArrayRole::Fractions, ..) => Some("N×3×3, 3×3, N×4 or 4"),
        (ArrayRole::FrameNumbers, [] | [Frames] | [Frames, Fixed(2)], _) => None,
        (ArrayRole::FrameNumbers, ..) => Some("N, or N×2 with a row's own number first"),
        (ArrayRole::Points, [] | [.., Fixed(3)], _) => None,
        (ArrayRole::Points, ..) => Some("a shape that ends in 3"),
        _ => None,
    };
    if let Some(expected) = expected {
        return Err(node.get("shape").map_or_else(|| missing(node, "shape"), |shape| shape.mismatch(expected)));
    }
    let is_whole = matches!(role, ArrayRole::Width | ArrayRole::Height | ArrayRole::FrameNumbers);
    if let Some(file) =
        node.get("file").filter(|_| !is_whole && !matches!(role, ArrayRole::Intrinsics | ArrayRole::Fractions))
    {
        let help = "only intrinsics, a size and frame numbers can; the layout's own `file` says where the poses are";
        return Err(file.blame(Error::data(format!("{role} cannot have a `file` of their own")).with_hint(help)));
    }
    Ok(ArraySpec {
        name: node.key.into(),
        role,
        shape,
        element: node.parse_member("type")?.unwrap_or(if is_whole { Element::I64 } else { Element::F64 }),
        file: node.get("file").map(inner_path).transpose()?,
        member: text(node, "member")?.unwrap_or(node.key.into()),
        columns,
        is_needed: node.get("needed").map_or(Ok(false), Node::boolean)?,
    })
}

fn answer(node: Node<'_>) -> Result<LayoutAnswer> {
    node.allow_only(&[
        "text",
        "arrays",
        "in",
        "camera_to_world",
        "seconds",
        "name",
        "image_size",
        "fx_fy_cx_cy",
        "tolerance",
        "source",
    ])?;
    let arrays = node.get("arrays").map(Node::members).transpose()?.into_iter().flatten();
    Ok(LayoutAnswer {
        line: node.place().1,
        text: text(node, "text")?.unwrap_or_default(),
        arrays: arrays
            .map(|array| nested(array).map(|(shape, numbers)| (array.key.into(), shape, numbers)))
            .collect::<Result<_>>()?,
        other: text(node, "in")?,
        camera_to_world: numbers(
            node.get("camera_to_world").ok_or_else(|| missing(node, "camera_to_world"))?,
            &[12, 16],
        )?[..12]
            .into(),
        seconds: node.get("seconds").map(Node::number).transpose()?,
        name: text(node, "name")?,
        image_size: node.get("image_size").map(size).transpose()?,
        fx_fy_cx_cy: node.get("fx_fy_cx_cy").map(|node| numbers(node, &[4])).transpose()?,
        tolerance: node.get("tolerance").map_or(Ok(super::answers::TOLERANCE), Node::number)?,
    })
}

/// The shape and the numbers of lists within lists.
fn nested(node: Node<'_>) -> Result<(Vec<usize>, Vec<f64>)> {
    let Ok(items) = node.items() else { return Ok((Vec::new(), vec![node.number()?])) };
    let (shapes, numbers): (Vec<_>, Vec<_>) = items.map(nested).collect::<Result<Vec<_>>>()?.into_iter().unzip();
    match shapes.first().filter(|first| shapes.iter().all(|shape| shape == *first)) {
        Some(inner) => Ok(([&[shapes.len()], &inner[..]].concat(), numbers.concat())),
        None => Err(node.mismatch("lists of one length")),
    }
}

/// A layout may be someone else's, so its files stay within the folder that the user names.
fn inner_path(node: Node<'_>) -> Result<String> {
    let path = node.string()?;
    let is_inner =
        !path.is_empty() && std::path::Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    if is_inner { Ok(path.into()) } else { Err(node.mismatch("a path within the folder, without `..`")) }
}

pub(super) fn size(node: Node<'_>) -> Result<[u32; 2]> {
    match numbers(node, &[2])?[..] {
        [width, height] if [width, height].iter().all(|side| side.fract() == 0.0 && (1.0..1e9).contains(side)) => {
            Ok([width as u32, height as u32])
        }
        _ => Err(node.mismatch("a width and a height in whole pixels")),
    }
}

fn text(table: Node<'_>, key: &'static str) -> Result<Option<String>> {
    table.get(key).map(|node| Ok(node.string()?.trim().into())).transpose()
}

fn required(table: Node<'_>, key: &'static str) -> Result<String> {
    text(table, key)?.ok_or_else(|| missing(table, key))
}

fn missing(table: Node<'_>, key: &str) -> Error {
    table.blame(Error::data(format!("{} has no `{key}`", quoted(table.key))))
}

/// One text of names between commas, or a list of such texts.
fn lists(node: Option<Node<'_>>) -> Result<Vec<Vec<String>>> {
    let texts = node.into_iter().flat_map(|node| node.items().map_or_else(|_| vec![node], Iterator::collect));
    texts.map(|text| Ok(text.string()?.split(',').map(|name| name.trim().into()).collect())).collect()
}

fn pairs(table: Node<'_>, key: &'static str) -> Result<Vec<(String, String)>> {
    let members = table.get(key).map(Node::members).transpose()?.into_iter().flatten();
    members.map(|member| Ok((member.key.into(), member.string()?.into()))).collect()
}

fn each<T>(table: Node<'_>, key: &'static str, read: impl Fn(Node<'_>) -> Result<T>) -> Result<Vec<T>> {
    table.get(key).map(Node::items).transpose()?.into_iter().flatten().map(read).collect()
}

fn frame_step(node: Node<'_>) -> Result<usize> {
    let step = Some(node.number()?).filter(|step| (1.0..=1e6).contains(step) && step.fract() == 0.0);
    step.map(|step| step as usize).ok_or_else(|| node.mismatch("a whole number from 1 to 1000000"))
}
