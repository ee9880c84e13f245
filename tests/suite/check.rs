use reaxis::Registry;

use crate::support::*;

#[test]
fn every_built_in_has_known_answers_that_hold_and_pin_its_axes() {
    let registry = Registry::builtin();
    for convention in registry.iter() {
        let checked = registry.check(convention);
        assert!(checked.failures().is_empty() && checked.known_answers() > 0, "{convention}: {checked:?}");
        assert!(!checked.unnoticed_change().is_some_and(|change| change.contains("axes")), "{convention}: {checked:?}");
    }
}

#[test]
fn a_wrong_entry_fails_with_both_values_and_what_would_fit() {
    let rover = include_str!("../../examples/rover.toml");
    assert_eq!(
        Folder::with(&[("r.toml", rover)]).ok("check r.toml").out,
        "rover: ok, obeys the laws and its 2 known answers\n"
    );
    for (from, to, parts) in [
        ("FLU", "FRU", &["r.toml:7", "becomes [2, -3, 1]", "says [-2, -3, 1]", "would fit: axes = \"FLU\""][..]),
        ("\"mm\"", "\"cm\"", &["would fit: unit = \"mm\""]),
        ("unit =", "quaternion = 'wxyz'\nunit =", &["r.toml:14", "quaternion = \"xyzw\""]),
        ("unit =", "pose = 'w2c'\nunit =", &["pose = \"c2w\""]),
        ("[-2, -3, 1]", "[-2, -3, 7]", &["no change of axes fits"]),
        ("\"ned\"", "\"nedd\"", &["did you mean `ned`"]),
        ("equals_translation = [0.5, 0, 0]", "", &["one side only"]),
    ] {
        Folder::with(&[("r.toml", &rover.replace(from, to))]).fails("check r.toml", 1, parts);
    }
}

#[test]
fn thin_evidence_is_pointed_out() {
    let entry = "[conventions.a]\naxes = 'FLU'\n";
    let folder = Folder::with(&[
        ("none.toml", entry),
        ("thin.toml", &format!("{entry}examples = [{{ in = 'opencv', point = [1, 0, 0], equals = [0, 0, 1] }}]")),
    ]);
    assert_has(folder.ok("check none.toml").out, &["no known answers"]);
    assert_has(folder.ok("check thin.toml --conventions thin.toml").err, &["would also hold with axes"]);
}
