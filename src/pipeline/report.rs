//! Telling the fate of whatever was not converted: left out, left behind, or not understood.

use std::collections::{BTreeSet, HashSet};

use crate::{
    error::wording::quoted,
    io::format::WriteContext,
    scene::{Attachment, AttachmentKind, GeometryGuess, Part, Scene},
};

/// `parts` are those that the scene had.
pub(super) fn fates(scene: &Scene, parts: &BTreeSet<Part>, writing: &mut WriteContext<'_>) {
    let WriteContext { format, stores, notes, .. } = writing;
    let lost: Vec<String> = parts.iter().filter(|part| !stores.contains(part)).map(Part::to_string).collect();
    if !lost.is_empty() {
        notes.note(format!("left out, since `{format}` cannot hold them: {}", lost.join(", ")));
    }
    notes.code_page(
        stores.contains(&Part::Names)
            && !format.is_source_of(scene)
            && scene.frames.iter().any(|frame| frame.is_legacy),
    );
    let copied = || scene.attachments().filter(|attachment| attachment.part.is_none_or(|part| stores.contains(&part)));
    let labels = |test: &dyn Fn(&Attachment) -> bool| listed(copied().filter(|attachment| test(attachment)));
    for attachment in copied() {
        if let AttachmentKind::LeftBehind(change) = attachment.kind {
            notes.warn(format!("{} is kept as it was, though {change}", quoted(&attachment.label)));
        }
    }
    if let Some(labels) =
        labels(&|attachment| matches!(attachment.kind, AttachmentKind::Unconverted(GeometryGuess::Plain)))
    {
        notes.note(format!("not understood, and copied as they are: {labels}"));
    }
    if let Some(labels) =
        labels(&|attachment| matches!(attachment.kind, AttachmentKind::Unconverted(GeometryGuess::Geometry)))
    {
        let has = |part| {
            copied().any(|attachment| {
                attachment.part == Some(part)
                    && matches!(attachment.kind, AttachmentKind::Unconverted(GeometryGuess::Geometry))
            })
        };
        let help = if has(Part::Columns) {
            "; unless they are variances, --columns can name them, as tx, qx, roll, v_world_x, v_body_x or (angular) w_body_x, and so on"
        } else if has(Part::Arrays) {
            "; --array converts another array of poses or points"
        } else {
            ""
        };
        notes.warn(format!("these look like geometry, but are copied unconverted: {labels}{help}"));
    }
}

/// Each label once, in the file's order.
fn listed<'a>(attachments: impl Iterator<Item = &'a Attachment>) -> Option<String> {
    const MOST: usize = 500;
    let mut seen = HashSet::new();
    let labels: Vec<&str> =
        attachments.map(|attachment| attachment.label.as_str()).filter(|label| seen.insert(*label)).collect();
    let mut shown: Vec<String> =
        labels.iter().take(MOST).map(|label| label.chars().take(100).filter(|c| !c.is_control()).collect()).collect();
    shown.extend((labels.len() > MOST).then(|| format!("and {} more", labels.len() - MOST)));
    (!shown.is_empty()).then(|| shown.join(", "))
}
