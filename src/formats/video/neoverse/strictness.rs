//! What is read here, but would stop NeoVerse's own loader.

use serde_json::Value;

use crate::{Move, error::wording::quoted};

/// The first thing in a file that NeoVerse would refuse.
pub(super) fn refusal(bytes: &[u8]) -> Option<String> {
    let Ok(root) = serde_json::from_slice::<Value>(bytes) else {
        return Some("it is not plain JSON in UTF-8".into());
    };
    let expect = |what: &str, value: &Value, is_right: bool, expected: &str| {
        (!is_right).then(|| format!("{what} is {}, and must be {expected}", quoted(&value.to_string())))
    };
    let member = |key: &str, is_right: fn(&Value) -> bool, expected: &str| {
        root.get(key).and_then(|value| expect(&format!("`{key}`"), value, is_right(value), expected))
    };
    let items = |list: &Value| list.as_array().cloned().unwrap_or_default();
    let only = |object: &Value| object.as_object()?.iter().next().map(|(key, value)| (key.clone(), value.clone()));
    let of_move = |(name, amounts): (String, Value)| {
        let own = Move::named(&name, 0.0, 0.0, 0.0).ok()?.to_string();
        let amount = ["angle", "distance", "orbit_radius"]
            .iter()
            .filter_map(|key| amounts.get(key))
            .find(|amount| !amount.is_number());
        expect("a move", &name.as_str().into(), name == own, &format!("spelled `{own}`"))
            .or_else(|| expect("an amount", amount?, false, "a bare number"))
    };
    let of_keyframe = |(key, moves): (String, Value)| {
        expect("a keyframe", &key.as_str().into(), key.trim().parse::<u64>().is_ok(), "a whole frame number")
            .or_else(|| items(&moves).iter().filter_map(only).find_map(of_move))
    };
    let is_square = |matrix: &Value| {
        items(matrix).len() == 4
            && items(matrix).iter().all(|row| items(row).iter().filter(|entry| entry.is_number()).count() == 4)
    };
    let trajectory = if root.get("keyframes").is_some() { &Value::Null } else { &root["trajectory"] };

    member("mode", |mode| mode == "relative" || mode == "global", "`relative` or `global`")
        .or_else(|| member("num_frames", Value::is_u64, "a bare whole number"))
        .or_else(|| member("zoom_ratio", Value::is_number, "a bare number"))
        .or_else(|| items(&root["keyframes"]).iter().filter_map(only).find_map(of_keyframe))
        .or_else(|| {
            items(&trajectory["frame_indices"])
                .iter()
                .find_map(|index| expect("a frame index", index, index.is_u64(), "a bare whole number"))
        })
        .or_else(|| {
            items(&trajectory["frame_matrices"])
                .iter()
                .find_map(|matrix| expect("a matrix", matrix, is_square(matrix), "four rows of four numbers"))
        })
}
