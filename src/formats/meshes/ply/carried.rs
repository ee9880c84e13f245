//! What a PLY carries along without its being understood.

use super::{header::Header, plan};
use crate::{
    formats::common::heuristics,
    scene::{Attachment, GeometryGuess, Part},
    text,
};

/// Colours, opacity and a mesh's own structure, which no conversion affects.
const UNAFFECTED: &str = "red green blue alpha diffuse_red diffuse_green diffuse_blue intensity opacity f_dc_0 f_dc_1 f_dc_2 \
    vertex_indices vertex_index vertex1 vertex2 texcoord texnumber s t u v texture_u texture_v";

pub(super) fn attachments(header: &Header) -> Vec<Attachment> {
    let mut unknown = Vec::new();
    for element in header.elements.iter().filter(|element| element.count > 0) {
        let converted = plan::understood(element);
        let carried = element.properties.iter().enumerate().filter(|(place, property)| {
            let is_triple = ["u", "v"].contains(&property.name.as_str()) && element.find_all(["u", "v", "w"]).is_some();
            !converted.contains(place)
                && (is_triple || !UNAFFECTED.split_whitespace().any(|name| property.name.eq_ignore_ascii_case(name)))
        });
        let carried: Vec<_> = carried.map(|(_, property)| property).collect();
        for (property, guess) in
            carried.iter().zip(heuristics::of_names(carried.iter().map(|property| property.name.as_str())))
        {
            // A list's length is not known yet, so one of real numbers may be a vector.
            let guess =
                if property.list.is_some() { GeometryGuess::geometry_if(property.scalar.is_real()) } else { guess };
            unknown.push(Attachment::unknown(&property.name, guess, Part::Mesh));
        }
    }
    let text = text::decode(header.bytes.clone()).text;
    let comments = text.lines().filter_map(|line| line.strip_prefix("comment ").or(line.strip_prefix("obj_info ")));
    unknown.extend(heuristics::in_comments(
        comments.filter(|comment| super::vertical::find(comment).is_none()),
        Part::Mesh,
    ));
    unknown
}
