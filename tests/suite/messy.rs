//! Files as people really save them give the same result as the clean file.

use crate::{ply::MESH, scenes, support::*};

type Variant = (&'static str, fn(&str) -> Vec<u8>);

/// Changes each line of numbers, cell by cell.
fn cells(text: &str, separator: &str, change: impl Fn(&str) -> String) -> Vec<u8> {
    let cell = |cell: &str| if cell.parse::<f64>().is_ok() { change(cell) } else { cell.into() };
    let line = |line: &str| {
        if line.starts_with(|c: char| c == '-' || c.is_ascii_digit()) || line.contains(',') {
            line.split([' ', ',']).map(cell).collect::<Vec<_>>().join(separator)
        } else {
            line.into()
        }
    };
    text.lines().map(|text| line(text) + "\n").collect::<String>().into()
}

fn same_separator(text: &str) -> &'static str {
    if text.contains(',') { "," } else { " " }
}

const ENCODINGS: &[Variant] = &[
    ("byte-order mark", |text| format!("\u{feff}{text}").into()),
    ("UTF-16 LE", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16 BE", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("UTF-16 unmarked", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("Windows-1252", |text| text.chars().map(|c| c as u8).collect()),
    ("CRLF", |text| text.replace('\n', "\r\n").into()),
    ("CR", |text| text.replace('\n', "\r").into()),
    ("blank lines", |text| format!("\n{}", text.replace('\n', "\n \n\n")).into()),
    ("no final newline", |text| text.trim_end().into()),
];

const SPELLINGS: &[Variant] = &[
    ("tabs", |text| cells(text, "\t", str::to_owned)),
    ("repeated spaces", |text| cells(text, &format!("{}  ", same_separator(text)), str::to_owned)),
    ("decimal commas", |text| cells(text, ";", |cell| cell.replace('.', ","))),
    ("quoted", |text| cells(text, same_separator(text), |cell| format!("\"{cell}\""))),
    ("exponents", |text| cells(text, same_separator(text), |cell| format!("{cell}E-000"))),
    ("plus signs", |text| cells(text, same_separator(text), |cell| format!("+{cell}").replace("+-", "-"))),
    ("Unicode minus", |text| cells(text, same_separator(text), |cell| cell.replace('-', "\u{2212}"))),
];

const TITLE: &[Variant] = &[("title", |text| format!("Poses of the morning run\n{text}").into())];

#[track_caller]
fn assert_same(folder: &Folder, files: &[(&str, &str)], command: &str, variants: &[&[Variant]]) {
    let result = |name: &str| {
        let run = folder.run(command);
        assert_eq!(run.code, 0, "{name} of {files:?}: {}", run.err);
        // Times keep their spelling, so they are compared as numbers.
        run.out
            .split([' ', ',', '\n', '"'])
            .map(|word| word.parse::<f64>().map_or(word.into(), |number| number.to_string()))
            .collect::<Vec<String>>()
    };
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let clean = result("the clean file");
    assert!(clean.len() > 3);
    for (variant, change) in variants.concat() {
        files.iter().for_each(|(name, text)| folder.write(name, change(text)));
        assert_eq!(result(variant), clean, "{variant} of {files:?}");
    }
}

const BLOCK: &str = "0.6 -0.8 0 1.5\n0.8 0.6 0 -2\n0 0 1 0.001\n0 0 0 1\n";

#[test]
fn tables() {
    let row = BLOCK.replace('\n', " ");
    for text in [
        "# café\n0.5 1.5 -2 0.001 0 0 0.6 0.8\n1.5 1 2 3 0 0 0 1\n".into(),
        format!("{}\n", &row[..row.len() - 9]),
        format!("{}\n", row.trim()),
        BLOCK.repeat(2),
        format!("0 0 1\n{BLOCK}1 1 2\n{BLOCK}"),
        format!("https://example.org/clip\n1000 0.5 0.75 0.5 0.5 0 0 {}\n", &row[..row.len() - 9]),
        "#timestamp,p_RS_R_x,p_RS_R_y,p_RS_R_z,q_RS_w,q_RS_x,q_RS_y,q_RS_z\n1403715524907143169,1.5,-2,3,0.8,0,0,0.6\n"
            .into(),
        "name,x,y,z,qx,qy,qz,qw,score\ncafé.png,1.5,-2,0.001,0,0,0.6,0.8,ok\n".into(),
    ] {
        assert_same(
            &Folder::new(),
            &[("in.txt", &text)],
            "convert in.txt --from opencv:c2w --to unity --json",
            &[ENCODINGS, SPELLINGS, TITLE],
        );
    }
}

#[test]
fn a_colmap_model_and_a_mesh() {
    let (camera, images) = (format!("# café\n3 {}\n", scenes::PINHOLE), scenes::IMAGES.replace("a.png", "é.png"));
    let files = [("in/cameras.txt", camera.as_str()), ("in/images.txt", &images), ("in/points3D.txt", scenes::POINTS)];
    assert_same(&Folder::new(), &files, "convert in --out-format nerf", &[ENCODINGS, SPELLINGS, TITLE]);
    assert_same(
        &Folder::new(),
        &[("in.ply", MESH)],
        "convert in.ply --from opencv --to unity",
        &[ENCODINGS, SPELLINGS],
    );
}

#[test]
fn json_and_toml() {
    let numbers: &[Variant] = &[
        ("quoted", |text| text.replace("-2.5", "\"-2.5\"").into()),
        ("exponent", |text| text.replace("-2.5", "-25E-001").into()),
        ("plus sign", |text| text.replace("[1,", "[+1,").into()),
        ("Unicode minus", |text| text.replace("-2.5", "\u{2212}2.5").into()),
        ("trailing comma", |text| text.replace("1]", "1,]").into()),
    ];
    let json = "{\n// taken by hand\n\"frames\": [{\"file_path\": \"café\",\n\"transform_matrix\": [[1,0,0,-2.5],[0,1,0,0],[0,0,1,0],[0,0,0,1]]}]\n}\n";
    assert_same(&Folder::new(), &[("in.json", json)], "convert in.json --out-format csv", &[ENCODINGS, numbers]);
    let toml = "# café\n[conventions.a]\naxes = 'FLU'\n[[conventions.a.examples]]\nin = 'ned'\npoint = [1, -2.5, 1]\nequals = [1, 2.5, -1]\n";
    assert_same(&Folder::new(), &[("in.toml", toml)], "check in.toml", &[ENCODINGS, numbers]);
}

#[test]
fn headers_and_numpys_printing() {
    let folder = Folder::new();
    let kitti = |text: &str| {
        let run = folder.pipe("convert - --out-format kitti", text);
        assert_eq!(run.code, 0, "{text}: {}", run.err);
        numbers(&run.out)
    };
    let expected = [0.6, -0.8, 0.0, 1.5, 0.8, 0.6, 0.0, -2.0, 0.0, 0.0, 1.0, 0.001];
    for text in [
        "[[ 0.6 -0.8  0.   1.5]\n [ 0.8  0.6  0.  -2. ]\n [ 0.   0.   1.   1e-3]\n [ 0.   0.   0.   1. ]]\n",
        "array([[[ 0.6, -0.8,  0. ,\n          1.5],\n        [ 0.8,  0.6,  0. , -2. ],\n        [ 0. ,  0. ,  1. , 1e-3],\n        [ 0. ,  0. ,  0. ,  1. ]]],\n      dtype=float32)\n",
        "tensor([[0.6, -0.8, 0, 1.5],\n[0.8, 0.6, 0, -2],\n[0, 0, 1, 0.001]], device='cuda:0')\n",
        "[[0.6, -0.8, 0, 1.5], [0.8, 0.6, 0, -2], [0, 0, 1, 0.001], [0, 0, 0, 1]]",
        "[\n  [\n    0.6,\n    -0.8,\n    0,\n    1.5\n  ],\n  [0.8, 0.6, 0, -2],\n  [0, 0, 1, 0.001]\n]\n",
        "r11 r12 r13 tx r21 r22 r23 ty r31 r32 r33 tz\n0.6 -0.8 0 1.5 0.8 0.6 0 -2 0 0 1 0.001\n",
    ] {
        assert_eq!(kitti(text), expected, "{text}");
    }
    for header in [
        "Time [s] TX [m] TY [m] TZ [m] QX QY QZ QW",
        "t x y z qx qy qz qw",
        "a b c d e f g h",
        "%time Pos.X Pos.Y Pos.Z Rot.X Rot.Y Rot.Z Rot.W",
    ] {
        assert_near(
            &kitti(&format!("{header}\n0 1.5 -2 0.001 0 0 0.4472135954999579 0.8944271909999159\n")),
            &expected,
            1e-15,
        );
    }
}

#[test]
fn a_damaged_first_row_or_a_doubtful_number_is_never_passed_over() {
    let good = "1 1.5 2.5 3.5 0 0 0 1\n".repeat(2);
    for (text, part) in [
        (format!("0 1 2 3x 0 0 0 1\n{good}"), "`3x`"),
        (format!("0;1;2;3;0;0;0;1\n{good}"), "in.txt:"),
        (format!("0.51.52.53.5\n{good}"), "in.txt:1"),
        (format!("0 N/A N/A N/A N/A N/A N/A N/A\n{good}"), "in.txt:1"),
        (format!("nan nan nan nan nan nan nan nan\n{good}"), "in.txt:1"),
        ("name,x,y,z\na.png,,,\nb.png,1,2,3\n".into(), "in.txt:2"),
        ("time,x,y,z\n#DIV/0!,1,2,3\n1,1,2,3\n".into(), "in.txt:2"),
        ("x;y;z\n1,5;2,5;1.234\n".into(), "thousands"),
        ("x,y,z\n1,5,2,5,3,5\n".into(), "expected 3"),
        ("[[1 0 0 0]\n ...\n [0 0 0 1]]\n".into(), "np.save"),
    ] {
        Folder::with(&[("in.txt", &text)]).fails("convert in.txt", 1, &[part]);
    }
}

#[test]
fn decimal_commas_may_be_in_only_some_columns_unless_they_could_be_thousands_marks() {
    let table = |time: &str, x: &str| {
        format!(
            "timestamp; frame; x; y; z; qx; qy; qz; qw; fx; fy; cx; cy; distortion_center_x; distortion_center_y\n\
        {time}; 000000; {x}; 2.5; 3.5; 0.1; 0.5; 0.5; 0.7; 30.5; 31.5; 15.5; 11.5; ; \n"
        )
    };
    let folder = Folder::with(&[("odometry.csv", &table("65621,573783291", "0,125"))]);
    assert_eq!(
        folder.ok("convert odometry.csv --out-format tum").out,
        "65621.573783291 0.125 2.5 3.5 0.1 0.5 0.5 0.7\n"
    );
    folder.write("odometry.csv", table("1.5", "1,250"));
    folder.fails("convert odometry.csv --out-format tum", 1, &["`1,250`", "thousands"]);
}
