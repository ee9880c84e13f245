//! BVH files, judged by forward kinematics that is written out here.

use reaxis::{
    Axes, FileConversion, Format, Input, Output,
    nalgebra::{Isometry3, Point3, UnitQuaternion, Vector3},
};

use crate::support::*;

/// It has three rotation orders, six channels on a child, a lone position channel, and a second root.
const MIXED: &str = "HIERARCHY
ROOT rig:Hips
{
  OFFSET 9 9 9
  CHANNELS 6 Zposition Xposition Yposition Zrotation Xrotation Yrotation
  JOINT Left Arm.001 {
    OFFSET 1.50 -2 .25
    CHANNELS 3 Xrotation Yrotation Zrotation
    JOINT Hand
    {
      OFFSET 7 7 7
      CHANNELS 6 Yrotation Xrotation Yrotation Xposition Yposition Zposition
      End site
      {
        OFFSET 0 2.07741e-021 3
      }
    }
  }
  JOINT Slider
  {
    OFFSET 1 2 3
    CHANNELS 1 Yposition
  }
}
ROOT Prop
{
  OFFSET 4 5 6
  CHANNELS 0
}
MOTION
Frames:\t2
Frame Time:   .0083333
1 2 3 10 20 30 40 50 60 15 25 35 0.5 1.5 2.5 8
-1.25 92.4810 0.000 -170 85 5 0 -90 1e1 3 2 1 -4 5 -6 -0.07
";

fn mixed() -> String {
    MIXED.replace("\\t", "\t")
}

/// The world position of every joint and End Site in every frame.
fn positions(text: &str) -> Vec<Point3<f64>> {
    let (hierarchy, motion) = text.split_once("Frame Time:").unwrap();
    let mut positions = Vec::new();
    for frame in motion.lines().skip(1) {
        let mut values = numbers(frame).into_iter();
        let mut chain = vec![Isometry3::identity()];
        let mut lines = hierarchy.lines().map(str::trim).peekable();
        while let Some(line) = lines.next() {
            if line == "}" {
                chain.pop();
            } else if line.starts_with("OFFSET") {
                let (mut offset, mut rotation) = (Vector3::from_vec(numbers(line)), UnitQuaternion::identity());
                for channel in lines.next_if(|next| next.starts_with("CHANNELS")).unwrap_or("").split(' ').skip(2) {
                    let (axis, value) = ("XYZ".find(&channel[..1]).unwrap(), values.next().unwrap());
                    if channel.ends_with("position") {
                        offset[axis] = value;
                    } else {
                        rotation *= UnitQuaternion::from_axis_angle(&Vector3::ith_axis(axis), value.to_radians());
                    }
                }
                chain.push(chain.last().unwrap() * Isometry3::from_parts(offset.into(), rotation));
                positions.push(chain.last().unwrap() * Point3::origin());
            }
        }
    }
    positions
}

fn flat(points: impl IntoIterator<Item = Point3<f64>>) -> Vec<f64> {
    points.into_iter().flat_map(<[f64; 3]>::from).collect()
}

#[test]
fn every_joint_lands_where_a_point_does_under_all_axes_whether_streamed_or_loaded() {
    let folder = Folder::new();
    let input = Input::bytes("in.bvh", mixed()).convention("y-up:cm".parse().unwrap());
    for (index, axes) in Axes::all().enumerate() {
        let (unit, scale) = [("m", 0.01), ("cm", 1.0), ("mm", 10.0)][index % 3];
        let to: reaxis::Convention = format!("{axes}:{unit}").parse().unwrap();
        let output = Output::path(folder.path("out.bvh")).convention(to.clone());
        FileConversion::new(input.clone(), output).run().unwrap();
        let world = basis(axes).transpose() * basis("RUB") * scale;
        let expected: Vec<_> = positions(&mixed()).into_iter().map(|point| world * point).collect();
        assert_near(&flat(positions(&folder.read("out.bvh"))), &flat(expected.clone()), 1e-10);

        let scene = input.clone().read().unwrap().converted_to(&to).unwrap();
        // The fourth of each frame's six positions is the End Site.
        let joints = expected.into_iter().enumerate().filter(|(index, _)| index % 6 != 3).map(|(_, point)| point);
        assert_near(&flat(scene.joints().concat()), &flat(joints), 1e-10);
        let mut written = Vec::new();
        scene.write_to(&mut written, Format::Bvh).unwrap();
        assert_eq!(String::from_utf8(written).unwrap(), folder.read("out.bvh"));
    }
}

#[test]
fn digits_and_names_are_kept() {
    let folder = Folder::with(&[("in.bvh", &mixed().replace('\n', "\r\n"))]);
    assert_has(
        folder.ok("convert in.bvh --from y-up:cm --to z-up --strict").out,
        &[
            "ROOT rig:Hips\n",
            "\tJOINT Left Arm.001\n\t{\n\t\tOFFSET 0.0150 -0.0025 -0.02\n\t\tCHANNELS 3 Xrotation Zrotation Yrotation\n",
            "OFFSET 0 -0.03 2.07741e-23\n",
            "CHANNELS 6 Xposition Yposition Zposition Yrotation Xrotation Zrotation\n",
            "Frames: 2\nFrame Time: .0083333\n",
            "\n0.924810 0.0125 0.000 170 85 5 0 -90 -1e1 3 2 1 -0.04 0.06 0.05 -0.0007\n",
        ],
    );
    assert_has(folder.ok("convert in.bvh --from y-up --to y-up:mm").out, &["OFFSET 1500 -2000 250\n"]);
    let inches = folder.ok("convert in.bvh --scale 0.0254 --strict").out;
    assert_near(&flat(positions(&inches)), &flat(positions(&mixed()).into_iter().map(|point| point * 0.0254)), 1e-12);

    let scene = Input::path(folder.path("in.bvh")).read().unwrap();
    let (skeleton, names) = scene.skeleton().unwrap();
    assert_eq!(names, ["rig:Hips", "Left Arm.001", "Hand", "Slider", "Prop"]);
    assert_eq!(skeleton.parents(), [None, Some(0), Some(1), Some(0), None]);
}

#[test]
fn a_name_in_another_code_page_keeps_its_bytes() {
    let folder = Folder::new();
    let (before, after) = MIXED.split_once("Hand").unwrap();
    folder.write("in.bvh", [before.as_bytes(), b"\x8e\xe8", after.replace("\\t", " ").as_bytes()].concat());
    folder.ok("convert in.bvh --from y-up --to z-up -o out.bvh");
    assert!(std::fs::read(folder.path("out.bvh")).unwrap().windows(9).any(|bytes| bytes == b"JOINT \x8e\xe8\n"));
}

#[test]
fn a_file_without_frames_is_a_rest_pose() {
    let text = format!("{}Frames: 0\nFrame Time: 0.04\n", MIXED.split_once("Frames").unwrap().0);
    let folder = Folder::with(&[("in.bvh", &text)]);
    assert_has(folder.ok("convert in.bvh --from y-up --to z-up").out, &["OFFSET 4 -6 5\n", "Frames: 0\n"]);
    folder.ok("convert in.bvh --from y-up --to z-up -o out.npy");
    assert_has(String::from_utf8_lossy(&std::fs::read(folder.path("out.npy")).unwrap()), &["(0, 5, 3"]);
}

#[test]
fn a_damaged_file_is_refused_at_its_line_and_nothing_is_written() {
    let text = mixed();
    let deep = format!("HIERARCHY\nROOT a\n{{\nOFFSET 0 0 0\n{}", "JOINT a { OFFSET 0 0 0\n".repeat(300));
    let wide = format!("HIERARCHY\n{}", "ROOT a { OFFSET 0 0 0 }\n".repeat(10_001));
    for (damaged, parts) in [
        (text.replace(" -0.07\n", ""), &["in.bvh:34:", "found 15 numbers", "16 channels"][..]),
        (text.replace("2.5 8", "2.5 8 9"), &["in.bvh:33:", "found 17 numbers"]),
        (text.replace("92.4810", "nan"), &["in.bvh:34:", "column 2", "`nan`"]),
        (text.replace("\t2", " 3"), &["in.bvh:34:", "ends after 2 frames", "line 31"]),
        (text.replace("\t2", " 1"), &["in.bvh:34:", "more frames than the 1", "`Frames: 2`"]),
        (text.replace("CHANNELS 1", "CHANNELS 2"), &["in.bvh:23:", "`}`", "expected a channel"]),
        (text.replace("CHANNELS 3", "CHANNELS 2"), &["in.bvh:8:", "`Zrotation`"]),
        (text.replace("Zposition Xposition", "Xposition Xposition"), &["in.bvh:5:", "twice"]),
        (text.replace("}\nROOT", "ROOT"), &["in.bvh:24:", "`ROOT`", "`}`"]),
        (text.replace("1 2 3\n", "1 2\n"), &["in.bvh:22:", "the offset's z"]),
        (text[..text.find(" .25").unwrap()].into(), &["in.bvh:7:", "cut short"]),
        (deep, &["in.bvh:261:", "limit of 256"]),
        (wide, &["in.bvh:10002:", "limit of 10000"]),
    ] {
        let folder = Folder::with(&[("in.bvh", &damaged)]);
        for output in ["out.bvh", "out.npy"] {
            folder.fails(&format!("convert in.bvh --from y-up --to z-up -o {output}"), 1, parts);
        }
    }
}

#[test]
fn what_a_bvh_cannot_do_is_refused_or_warned_of() {
    let folder = Folder::with(&[
        ("in.bvh", &mixed()),
        ("shift.txt", "1 0 0 5\n0 1 0 0\n0 0 1 0\n"),
        ("p.csv", "x,y,z\n1,2,3\n"),
    ]);
    folder.fails("convert in.bvh --to z-up -o out.bvh", 2, &["--from y-up"]);
    folder.fails("convert in.bvh --apply shift.txt -o out.bvh", 2, &["cannot be shifted", "write npy"]);
    folder.ok("convert in.bvh --apply shift.txt -o out.npy");
    folder.fails("convert in.bvh --rebase -o out.bvh", 2, &["--rebase needs poses"]);
    folder.fails("convert in.bvh --from y-up --to blender --strict -o out.bvh", 1, &["--to y-up"]);
    folder.fails("convert in.bvh --fps 30 --strict -o out.bvh", 1, &["--fps"]);
    folder.fails("convert in.bvh --pelvis 0,0,0 -o out.bvh", 2, &["applies to `smpl`"]);
    folder.fails("convert p.csv -o out.bvh", 2, &["`bvh`"]);
}

#[test]
fn own_layouts_named_like_the_rig_formats_still_win() {
    for name in ["bvh", "smpl"] {
        let toml = format!("version = 1\n[layouts.{name}]\nconvention = \"y-up\"\ncolumns = \"z,y,x\"\n");
        let folder = Folder::with(&[("own.toml", &toml), ("in.txt", "1 2 3\n")]);
        let read = folder.ok(&format!("convert in.txt --conventions own.toml --in-format {name} --to z-up --json"));
        let listing: serde_json::Value = serde_json::from_str(&read.out).unwrap();
        assert_eq!(floats::<3>(&listing["points"][0]), [3.0, -1.0, 2.0]);
    }
}
