use reaxis::{Convention, Registry};

use crate::support::*;

fn summary(c: &Convention) -> String {
    format!(
        "{} {} {} {} {} {}",
        c.axes(),
        c.world(),
        c.pose_direction(),
        c.unit(),
        c.quaternion_order(),
        c.vector_layout()
    )
}

/// These names and values are promises.
#[test]
fn the_named_conventions() {
    for (names, expected) in [
        ("opencv neoverse", "RDF RDF c2w m xyzw column"),
        ("colmap open3d", "RDF RDF w2c m wxyz column"),
        ("tum-rgbd replica scannet", "RDF RFU c2w m xyzw column"),
        ("opengl arkit arcore openxr threejs gltf godot bevy y-up hololens", "RUB RUB c2w m xyzw column"),
        ("openvr", "RUB RUB c2w m wxyz column"),
        ("z-up", "RFU RFU c2w m xyzw column"),
        ("blender", "RUB RFU c2w m wxyz column"),
        ("nerfstudio instant-ngp", "RUB RFU c2w m xyzw column"),
        ("llff", "DRB RDF c2w m xyzw column"),
        ("pytorch3d", "LUF LUF w2c m wxyz row"),
        ("unity", "RUF RUF c2w m xyzw column"),
        ("openneuro", "RUF RUF c2w m wxyz column"),
        ("unity-import", "RUF LUB c2w m xyzw column"),
        ("unreal", "FRU FRU c2w cm xyzw row"),
        ("carla", "FRU FRU c2w m xyzw column"),
        ("ned dji px4 airsim", "FRD FRD c2w m wxyz column"),
        ("ros", "FLU FLU c2w m xyzw column"),
        ("enu ros-enu mavros", "FLU RFU c2w m xyzw column"),
        ("ros-optical", "RDF FLU c2w m xyzw column"),
        ("euroc", "URF RFU c2w m wxyz column"),
        ("smpl", "LUF LUF c2w m wxyz column"),
        ("dart", "LUF LBU c2w m wxyz column"),
        ("pyetsimul", "RUB RUB c2w mm xyzw column"),
    ] {
        for name in names.split(' ') {
            assert_eq!(summary(&name.to_uppercase().parse().unwrap()), expected, "{name}");
        }
    }
    let registry = Registry::builtin();
    assert!(registry.iter().count() >= 35);
    assert!(registry.iter().all(|entry| !entry.description().is_empty() && !entry.source().is_empty()));
}

#[test]
fn modifiers_change_one_thing_each_and_print_back() {
    for (name, expected) in [
        ("rdf:w2c:mm", "RDF RDF w2c mm xyzw column"),
        ("ned:axes=RDF", "RDF FRD c2w m wxyz column"),
        ("opencv:axes=RUF:world=FRU:wxyz:row-vectors", "RUF FRU c2w m wxyz row"),
        ("pyetsimul:image-y=up:euler=intrinsic-zxz:pixel-center=0", "RUB RUB c2w mm xyzw column"),
    ] {
        let convention: Convention = name.parse().unwrap();
        let again: Convention = convention.to_string().parse().unwrap();
        assert_eq!(summary(&convention), expected);
        assert_eq!(
            (summary(&again), again.image(), again.euler()),
            (expected.into(), convention.image(), convention.euler())
        );
    }
    for (name, part) in [
        ("opencv:w2x", "did you mean `w2c`"),
        ("opencv:c2w:w2c", "both set"),
        ("opencv:world=RUF", "left-handed"),
        ("opencv:euler=zyx", "intrinsic-zyx"),
        ("untiy", "did you mean `unity`"),
        ("RLU", "same line"),
    ] {
        assert_has(name.parse::<Convention>().unwrap_err(), &[part]);
    }
}

#[test]
fn users_entries_extend_in_any_order_and_override() {
    let folder = Folder::with(&[
        ("rigs/a.toml", "[conventions.child]\nextends = 'rig:w2c'\nunit = 'cm'"),
        (
            "rigs/b.toml",
            "[conventions.Lab]\naliases = ['rig']\naxes = { x = 'forward', z = 'up' }\nhandedness = 'right'\nworld = 'ENU'",
        ),
        ("rigs/c.toml", "[conventions.opencv]\nextends = 'opencv'\nunit = 'mm'\noverrides = true"),
    ]);
    let mut registry = Registry::builtin();
    assert_eq!(registry.load(folder.path("rigs")).unwrap().len(), 3);
    assert_eq!(summary(&registry.get("child").unwrap()), "FLU RFU w2c cm xyzw column");
    assert_eq!(summary(&registry.get("neoverse").unwrap()), "RDF RDF c2w mm xyzw column");
    assert_eq!(summary(&registry.get("tum-rgbd").unwrap()), "RDF RFU c2w m xyzw column");

    assert_eq!(folder.ok("convert --conventions rigs --from lab --to child --point 1,2,3").out, "100 200 300\n");
    let run: Run = folder.command("show child").env("REAXIS_CONVENTIONS", "rigs").output().unwrap().into();
    assert_has(run.out, &["FLU"]);
}

#[test]
fn a_bad_file_gets_its_name_line_and_mend_and_changes_nothing() {
    for (body, line, parts) in [
        ("axes = 'FLU'\nquaterion = 'wxyz'", 5, &["did you mean `quaternion`"][..]),
        ("axes = 'FLU'\nhandedness = 'left'", 5, &["right-handed"]),
        ("axes = 'FLU'\nworld = 'RUF'", 5, &["left-handed"]),
        ("axes = 'FLL'", 4, &["same line"]),
        ("axes = { x = 'forward', y = 'left' }", 4, &["`handedness`"]),
        ("axes = FLU", 4, &["not valid TOML", "quotes"]),
        ("axes = 3", 4, &["expected text"]),
        ("unit = 'mm'", 3, &["no `axes`"]),
        ("axes = 'FLU'\nunit = 'inch'", 5, &["m, cm, mm"]),
        ("extends = 'opencb'", 4, &["did you mean `opencv`"]),
        ("extends = 'bad'", 4, &["cycle"]),
        ("axes = 'FLU'\naliases = ['dji']", 3, &["alias of `ned`", "overrides = true"]),
        ("axes = 'FLU'\naliases = ['rdf']", 5, &["triple"]),
        ("axes = 'FLU'\neuler_signs = [1, -1, 1]", 5, &["no sequence"]),
        ("axes = 'FLU'\nimage_origin = 'top-left'\nimage_y = 'up'", 6, &["out of the image"]),
    ] {
        let folder =
            Folder::with(&[("rig.toml", &format!("[conventions.good]\naxes = 'RDF'\n[conventions.bad]\n{body}\n"))]);
        let mut registry = Registry::builtin();
        let error = registry.load(folder.path("rig.toml")).unwrap_err();
        assert_has(&error, &[&format!("rig.toml:{line}:")]);
        assert_has(&error, parts);
        assert!(registry.get("good").is_err());
    }
}

#[test]
fn extends_has_the_same_limit_in_either_order() {
    for (depth, loads) in [(64, true), (65, false), (5000, false)] {
        let mut entries: Vec<String> =
            (0..depth).map(|i| format!("[conventions.c{i}]\nextends = 'c{}'\n", i + 1)).collect();
        entries.push(format!("[conventions.c{depth}]\naxes = 'FLU'\n"));
        assert_eq!(Registry::builtin().load_str(&entries.concat()).is_ok(), loads, "{depth}");
        entries.reverse();
        assert_eq!(Registry::builtin().load_str(&entries.concat()).is_ok(), loads, "{depth}");
    }
}

#[test]
fn a_version_1_file_loads_whole() {
    let mut registry = Registry::builtin();
    let entries = registry.load_str(include_str!("conventions-v1.toml")).unwrap();
    let full = registry.get("full").unwrap();
    assert_eq!(summary(&full), "FRU RUF w2c mm wxyz row");
    assert_eq!(format!("{:#}; {}", full.euler().unwrap(), full.image()), "Ry(−y)·Rx(x)·Rz(z); origin center, y up");
    assert_eq!((full.description(), full.source(), full.notes()), ("Every setting", "A test", "None"));
    let checked: Vec<_> = entries.iter().map(|entry| registry.check(entry)).collect();
    assert!(checked.iter().all(|checked| checked.failures().is_empty() && checked.known_answers() > 0), "{checked:?}");
    assert_has(registry.load_str("version = 2").unwrap_err(), &["later reaxis"]);
}

#[test]
fn a_users_name_or_alias_wins_over_one_that_was_built_in_later() {
    let folder = Folder::with(&[("a.toml", "[conventions.sim]\naxes = 'FLU'\naliases = ['PyBullet', 'vtk']")]);
    let run = folder.ok("convert --conventions a.toml --from pybullet --to opencv --point 1,2,3");
    assert_eq!(run.out, "-2 -3 1\n");
    assert_has(run.err, &["your own `pybullet`"]);
    for entry in [
        "[conventions.opk]",
        "[conventions.mine]\naliases = ['opk']",
        "[conventions.mine]\naliases = ['opk']\noverrides = true",
    ] {
        let folder = Folder::with(&[("a.toml", &format!("[conventions.b]\nextends = 'opk'\n{entry}\naxes = 'FLU'"))]);
        for name in ["opk", "b"] {
            let run = folder.ok(&format!("convert --conventions a.toml --from {name} --to opencv --point 1,2,3"));
            assert_eq!(run.out, "-2 -3 1\n");
            assert_has(run.err, &["your own `opk`"]);
        }
        let mut registry = Registry::builtin();
        registry.load(folder.path("a.toml")).unwrap();
        assert!(registry.iter().all(|entry| registry.get(entry.name()).unwrap() == *entry));
        assert_has(registry.load_str("[conventions.opk]\naxes = 'RDF'").unwrap_err(), &["already defined"]);
    }
}
