//! Every datum is converted, known not to be affected, or named.

use crate::support::*;

const TO_NED: &str = "--from enu --to ned";

#[test]
fn strict_makes_a_warning_an_error_and_keeps_no_output() {
    let folder = Folder::with(&[
        ("a.csv", "x,y,z,vx,vy,vz\n1,2,3,4,5,6\n"),
        ("b.csv", "x,y,z,battery\n1,2,3,4\n"),
        ("c.txt", "Title\n1 2 3\n"),
    ]);
    for output in ["", "--json", "-o out.csv"] {
        let line = format!("convert c.txt {TO_NED} --strict {output}");
        folder.fails(&line, 1, &["--strict", "title"]);
        assert_eq!(folder.run(&line).out, "");
    }
    folder.fails(&format!("convert a.csv {TO_NED} --strict -o out.csv"), 1, &["vx, vy, vz"]);
    folder.fails("trajectory static --angle 3 --strict -o out.tum", 1, &["--angle"]);
    folder.fails("view c.txt --from enu --strict -o out.html", 1, &["title"]);
    assert_eq!(folder.ok(&format!("convert b.csv {TO_NED} --strict")).out, "x,y,z,battery\n2,1,-3,4\n");
}

/// The note and the warning on what was copied without being understood.
fn named(run: &Run) -> [&str; 2] {
    let after = |start: &str| {
        run.err.lines().find_map(|line| line.strip_prefix(start)).map_or("", |rest| rest.split(';').next().unwrap())
    };
    ["note: copied without conversion: ", "warning: these look like geometry, but are copied unconverted: "].map(after)
}

#[test]
fn an_unknown_column_is_named_and_one_shaped_like_geometry_is_warned_of() {
    for (labels, cells, expected) in [
        ("frame,red,green,blue", "1,2,3,4", ["", ""]),
        ("battery,clock", "0.5,12:30:05", ["battery, clock", ""]),
        ("x_vel,y_vel,z_vel,m1,m2", "1,2,3,4,5", ["m1, m2", "x_vel, y_vel, z_vel"]),
        ("vel[0],vel[1],vel[2]", "1,2,3", ["", "vel[0], vel[1], vel[2]"]),
        ("velN,velE,velD", "1,2,3", ["", "velN, velE, velD"]),
        ("cam_roll,cam_pitch,cam_yaw", "1,2,3", ["", "cam_roll, cam_pitch, cam_yaw"]),
        ("s_xx,s_xy,s_xz,s_yy,s_yz,s_zz", "1,2,3,4,5,6", ["", "s_xx, s_xy, s_xz, s_yy, s_yz, s_zz"]),
        ("goal,spin", "\"[1, 2, 3]\",0 0 0 1", ["", "goal, spin"]),
    ] {
        let folder = Folder::with(&[("a.csv", &format!("x,y,z,{labels}\n1,2,3,{cells}\n"))]);
        assert_eq!(named(&folder.ok(&format!("convert a.csv {TO_NED}"))), expected);
        assert_eq!(named(&folder.ok("convert a.csv --from enu --to enu")), ["", ""], "nothing moves");
        assert_eq!(named(&folder.ok(&format!("convert a.csv {TO_NED} -o a.npy"))), ["", ""], "nothing is copied");
    }
}

#[test]
fn so_is_an_unknown_key_or_property() {
    let frame =
        r#"{"transform_matrix": [[1,0,0,0],[0,1,0,0],[0,0,1,0]], "sharpness": 3, "gps": {"x": 1, "y": 2, "z": 3}}"#;
    let json =
        format!(r#"{{"aabb_scale": 4, "lights": [{{"at": [1, 2, 3]}}], "packed": "1 0 0 0", "frames": [{frame}]}}"#);
    let properties = ["x", "y", "z", "red", "radius", "flow_0", "flow_1", "flow_2"]
        .map(|name| format!("property float {name}\n"))
        .concat();
    let ply = format!(
        "ply\nformat ascii 1.0\ncomment offset 5 6 7\nelement vertex 1\n{properties}end_header\n1 2 3 4 5 6 7 8\n"
    );
    let folder = Folder::with(&[("a.json", &json), ("a.ply", &ply)]);
    assert_eq!(named(&folder.ok("convert a.json --scale 2")), ["sharpness", "lights, packed, gps"]);
    for flags in ["", "--image-size 1x1"] {
        assert_eq!(
            named(&folder.ok(&format!("convert a.ply --scale 2 {flags}"))),
            ["radius", "flow_0, flow_1, flow_2, the comment `offset 5 6 7`"]
        );
    }
}

#[test]
fn a_scene_that_was_converted_in_memory_still_names_what_stayed() {
    use reaxis::{FileConversion, Input, Output};
    let scene =
        Input::bytes("a.csv", "x,y,z,vx,vy,vz\n1,2,3,4,5,6\n").convention("enu".parse().unwrap()).read().unwrap();
    let input = Input::scene(scene.converted_to(&"ned".parse().unwrap()).unwrap());
    let notes = FileConversion::new(input, Output::stdout()).dry_run().unwrap();
    assert!(notes.iter().any(|note| note.is_warning() && note.to_string().contains("vx, vy, vz")));
}

#[test]
fn covariances_turn_and_scale_with_their_vectors() {
    let convert = |flags: &str, labels: &str, cells: &str| {
        let run = Folder::new().pipe(
            &format!("convert - {flags} --strict"),
            &format!("x,y,z,qx,qy,qz,qw,{labels}\n1,2,3,0,0,0,1,{cells}\n"),
        );
        assert_eq!(run.code, 0, "{}", run.err);
        numbers(&run.out)[7..].to_vec()
    };
    // East and north change places and up is reversed. The body's y and z are reversed.
    assert_eq!(convert(TO_NED, "Pt11,Pt12,Pt13,Pt22,Pt23,Pt33", "1,0,0.5,4,0,9"), [4.0, 0.0, 0.0, 1.0, -0.5, 9.0]);
    assert_eq!(convert(TO_NED, "Pr11,Pr12,Pr13,Pr22,Pr23,Pr33", "1,2,3,4,5,6"), [1.0, -2.0, -3.0, 4.0, 5.0, 6.0]);
    assert_eq!(
        convert(TO_NED, "cov_xx,cov_yy,cov_zz,cov_xy,cov_xz,cov_yz", "1,2,3,4,5,6"),
        [2.0, 1.0, 3.0, 4.0, -6.0, -5.0]
    );
    assert_eq!(
        convert("--scale 2", "cov_body_xx,cov_body_yy,cov_body_zz,cov_body_xy,cov_body_xz,cov_body_yz", "1,2,3,4,5,6")
            [5],
        24.0
    );

    let join = |cell: &dyn Fn(usize) -> String| (0..36).map(cell).collect::<Vec<_>>().join(",");
    let (labels, cells) = (join(&|at| format!("pose.covariance{at}")), join(&|at| at.to_string()));
    // Unreal's forward, right, up are ENU's y, x, z: a mirror, so turns are reversed, and lengths are in centimetres.
    let (source, factor) = ([1, 0, 2, 4, 3, 5], [100.0, 100.0, 100.0, -1.0, -1.0, -1.0]);
    let expected: Vec<f64> =
        (0..36).map(|at| f64::from(6 * source[at / 6] + source[at % 6]) * factor[at / 6] * factor[at % 6]).collect();
    assert_eq!(convert("--from enu --to unreal", &labels, &cells), expected);
    // Whether position or rotation comes first is not known from this name.
    let run = Folder::new()
        .pipe(&format!("convert - {TO_NED}"), &format!("x,y,z,{}\n1,2,3,{cells}\n", join(&|at| format!("c{at}"))));
    assert!(named(&run)[1].starts_with("c0, c1, "));
}

#[test]
fn an_imus_state_is_converted_under_other_names() {
    let row = "1600000000000000000,1,2,3,1,0,0,0,4,5,6,0.1,0.2,0.3,0.4,0.5,0.6";
    for (names, flags) in [
        ("vx,vy,vz,bwx,bwy,bwz,bax,bay,baz", ""),
        ("vx,vy,vz,bwx,bwy,bwz,bax,bay,baz", "--out-format euroc"),
        ("v1,v2,v3,g1,g2,g3,a1,a2,a3", "--in-format euroc"),
    ] {
        let run = Folder::new().pipe(
            &format!("convert - {TO_NED} --strict {flags}"),
            &format!("#time(ns),px,py,pz,qw,qx,qy,qz,{names}\n{row}\n"),
        );
        assert!(run.out.ends_with(",5,4,-6,0.1,-0.2,-0.3,0.4,-0.5,-0.6\n"), "{run:?}");
    }
}

#[test]
fn a_table_keeps_its_spelling_unless_the_output_asks_for_another() {
    for (input, output, expected) in [
        ("X\tY\tZ\tImageFile\n1\t2\t3\ta b.png\n", "out.txt", "X\tY\tZ\tImageFile\n2\t1\t-3\ta b.png\n"),
        ("# t(s) x y z score\n0.5 1 2 3 9\n", "out.txt", "# t(s) x y z score\n0.5 2 1 -3 9\n"),
        ("# t(s) x y z score\n0.5 1 2 3 9\n", "out.csv", "# t(s),x,y,z,score\n0.5,2,1,-3,9\n"),
        ("%time,x,y,z\n1,1,2,3\n", "out.csv", "%time,x,y,z\n1,2,1,-3\n"),
        ("name;x;y;z;w\na.png;1,5;2,5;3;0,5\n", "out.txt", "name;x;y;z;w\na.png;2,5;1,5;-3;0,5\n"),
        ("x;y;z\n1,5;2,5;3\n", "out.csv", "x,y,z\n2.5,1.5,-3\n"),
        ("0\t1\t2\t3\t0\t0\t0\t1\n", "out.txt", "0\t2\t1\t-3\t0\t0\t0\t1\n"),
        ("0,1,2,3,0,0,0,1\n", "out.txt", "0,2,1,-3,0,0,0,1\n"),
        ("0,1,2,3,0,0,0,1\n", "out.tum", "0 2 1 -3 0 0 0 1\n"),
    ] {
        let folder = Folder::with(&[("in.txt", input)]);
        folder.ok(&format!("convert in.txt --from RFU --to FRD -o {output}"));
        assert_eq!(folder.read(output), expected);
    }
}

#[test]
fn names_keep_their_bytes() {
    let name = b"\xd6\xd0\xce\xc4\x81\xa0.png";
    let folder = crate::scenes::model(crate::scenes::PINHOLE);
    folder.write(
        "in/images.txt",
        [&b"1 1 0 0 0 0 0 4 3 "[..], name, "\n\n2 1 0 0 0 0 0 4 3 é.png\n".as_bytes()].concat(),
    );
    folder.write("a.csv", [&b"name,x,y,z,\xb0C\n"[..], name, ",1,2,3,4\né.png,1,2,3,4\n".as_bytes()].concat());
    for (line, file) in [
        ("in --out-format colmap-bin -o bin", "bin/images.bin"),
        ("bin --strict -o again", "again/images.bin"),
        ("bin --out-format colmap -o text", "text/images.txt"),
        ("a.csv -o b.csv", "b.csv"),
    ] {
        folder.ok(&format!("convert {line} --scale 2"));
        let bytes = std::fs::read(folder.path(file)).unwrap();
        assert!(
            [name, "é.png".as_bytes()].iter().all(|name| bytes.windows(name.len()).any(|found| found == *name)),
            "{line}"
        );
    }
    assert_has(folder.ok("convert bin -o cameras.json").err, &["warning", "Windows-1252"]);
}

#[test]
fn the_listing_has_lenses_and_times() {
    let run = crate::scenes::model("SIMPLE_RADIAL 640 480 400 330 200 0.1").ok("convert in --fps 4 --to opencv --json");
    let frame = &serde_json::from_str::<serde_json::Value>(&run.out).unwrap()["frames"][1];
    let lens = ["width", "fx", "cx", "cy"].map(|key| frame["intrinsics"][key].as_f64().unwrap());
    assert_eq!(
        (lens, floats(&frame["intrinsics"]["distortion"]), frame["seconds"].as_f64()),
        ([640.0, 400.0, 329.5, 199.5], [0.1], Some(0.25))
    );
    assert_has(&run.err, &["`json` cannot hold them: points"]);
}

#[test]
fn no_name_or_comment_hides_geometry() {
    let ply = ["x", "y", "z", "u", "v", "w"].map(|name| format!("property float {name}\n")).concat();
    let ply = format!("ply\nformat ascii 1.0\nelement vertex 1\n{ply}end_header\n1 2 3 4 5 6\n");
    for (text, expected) in [
        ("x,y,z,height,cy\n1,2,3,3,100\n", ["height, cy", ""]),
        ("x,y,z,width,height,k1,k2,k3\n1,2,3,640,480,0,0,0\n", ["k1, k2, k3", ""]),
        ("# gravity 0 0 -9.81\n0 1 2 3 0 0 0 1\n", ["", "the comment `gravity 0 0 -9.81`"]),
        (&ply, ["", "u, v, w"]),
    ] {
        assert_eq!(named(&Folder::with(&[("a", text)]).ok(&format!("convert a {TO_NED} -o b"))), expected);
    }
}

#[test]
fn a_lower_triangle_is_a_covariance_too() {
    let folder = Folder::with(&[("a.csv", "x,y,z,cov_11,cov_21,cov_22,cov_31,cov_32,cov_33\n0,0,0,1,2,3,4,5,6\n")]);
    assert_eq!(numbers(&folder.ok(&format!("convert a.csv {TO_NED} --strict")).out)[3..], [3., 2., 1., -5., -4., 6.]);
}
