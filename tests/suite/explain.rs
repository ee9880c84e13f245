use std::process::Command;

use reaxis::{Conversion, Language, RotationKind, WrittenPose, nalgebra::Point3};

use crate::support::*;

#[test]
fn what_changes_is_told_apart_from_what_stays() {
    let words = ok("explain colmap nerfstudio").out;
    let (changes, stays) = words.split_once("Stays").unwrap();
    assert_has(
        changes,
        &["(x, y, z) → (x, z, −y)", "(x, y, z) → (x, −y, −z)", "world-to-camera → camera-to-world", "wxyz → xyzw"],
    );
    assert_has(stays, &["handedness", "unit", "Euler", "pixels", "W and C differ"]);
    assert_has(ok("explain opencv unreal").out, &["right → left", "s = 100", "transposed"]);
    assert_has(ok("explain opencv opengl --keep-world --json").out, &[r#""world_map":[[1,0,0],[0,1,0],[0,0,1]]"#]);
}

const PAIRS: [(&str, &str); 7] = [
    ("opencv", "opencv"),
    ("opencv", "unity"),
    ("colmap", "unreal"),
    ("blender", "pytorch3d:mm"),
    ("unreal", "euroc:w2c"),
    ("ned", "enu"),
    ("pytorch3d", "ros-optical:w2c"),
];

/// `program` gets the emitted code and the four arguments' numbers, and must print the three results.
fn assert_runs_like_the_library(
    language: Language,
    file: &str,
    command: &str,
    program: impl Fn(&str, [String; 4]) -> String,
) {
    for (from, to) in PAIRS {
        let conversion = Conversion::between(from, to).unwrap();
        let quaternion = WrittenPose::new(RotationKind::Quat, &[0.1, -0.7, 0.5, 0.5])
            .unwrap()
            .with_translation([1.5, -2.0, 4.25])
            .unwrap();
        let general = WrittenPose::new(RotationKind::Rotvec, &[0.3, -0.9, 1.4])
            .unwrap()
            .with_translation([1.5, -2.0, 4.25])
            .unwrap();
        let matrix = Conversion::between(from, from).unwrap().written_pose(&general, RotationKind::Matrix).unwrap();
        let (new_matrix, new_quaternion) = (
            conversion.written_pose(&matrix, RotationKind::Matrix).unwrap(),
            conversion.written_pose(&quaternion, RotationKind::Quat).unwrap(),
        );
        let point = conversion.point(Point3::new(1.0, 2.0, 3.0));
        let expected = [
            point.coords.as_slice(),
            new_matrix.numbers(),
            new_quaternion.numbers(),
            &new_quaternion.translation().unwrap(),
        ]
        .concat();

        let rows: Vec<&[f64]> = matrix.numbers().chunks(4).collect();
        let arguments = [
            "[1.0, 2.0, 3.0]".into(),
            format!("{rows:?}"),
            format!("{:?}", quaternion.numbers()),
            "[1.5, -2.0, 4.25]".into(),
        ];
        let folder =
            Folder::with(&[(file, &program(&ok(&format!("explain {from} {to} --code {language}")).out, arguments))]);
        let run: Run = Command::new("sh").args(["-c", command]).current_dir(folder.path("")).output().unwrap().into();
        assert_eq!(run.code, 0, "{}{}", run.out, run.err);
        assert_near(&numbers(&run.out.replace(['[', ']'], " ")), &expected, 1e-9);
    }
}

#[test]
#[cfg(unix)]
fn emitted_rust_runs() {
    assert_runs_like_the_library(Language::Rust, "a.rs", "rustc -D warnings a.rs && ./a", |code, [p, m, q, t]| {
        format!(
            "{code}fn main() {{ println!(\"{{:?}} {{:?}} {{:?}}\", convert_point({p}), convert_pose({m}), convert_quaternion_pose({q}, {t})); }}"
        )
    });
}

#[test]
#[ignore = "needs Python"]
fn emitted_python_runs() {
    assert_runs_like_the_library(Language::Python, "a.py", "python3 a.py", |code, [p, m, q, t]| {
        format!("{code}print(convert_point({p}), convert_pose({m}), convert_quaternion_pose({q}, {t}))")
    });
}

#[test]
#[ignore = "needs Node.js"]
fn emitted_javascript_runs() {
    assert_runs_like_the_library(Language::Js, "a.js", "node a.js", |code, [p, m, q, t]| {
        format!(
            "{code}console.log(JSON.stringify([convertPoint({p}), convertPose({m}), convertQuaternionPose({q}, {t})]));"
        )
    });
}

#[test]
#[ignore = "needs g++"]
fn emitted_cpp_runs() {
    assert_runs_like_the_library(
        Language::Cpp,
        "a.cpp",
        "g++ -std=c++17 -Wall -Wextra -Werror a.cpp && ./a.out",
        |code, arguments| {
            let [p, m, q, t] = arguments.map(|list| list.replace('[', "{{").replace(']', "}}"));
            let show = "auto show = [](auto list) { for (double x : list) std::printf(\"%.17g \", x); };";
            format!(
                "#include <cstdio>\n{code}int main() {{ {show} show(convert_point({p})); for (auto row : convert_pose({m})) show(row); show(convert_quaternion_pose({q}, {t})); }}"
            )
        },
    );
}

#[test]
#[ignore = "needs Mono"]
fn emitted_csharp_runs() {
    assert_runs_like_the_library(
        Language::Csharp,
        "a.cs",
        "mcs -warnaserror a.cs && LC_ALL=C mono a.exe",
        |code, arguments| {
            let [p, m, q, t] = arguments.map(|list| list.replace(']', "}").replace('[', "new[] {"));
            let show = "static void Show(double[] list) { foreach (var x in list) System.Console.Write(x.ToString(\"R\") + \" \"); }";
            format!(
                "{code}class A {{ {show} static void Main() {{ Show(Reaxis.ConvertPoint({p})); foreach (var row in Reaxis.ConvertPose({m})) Show(row); Show(Reaxis.ConvertQuaternionPose({q}, {t})); }} }}"
            )
        },
    );
}
