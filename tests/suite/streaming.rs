//! What makes large files quick changes no result: digits are copied, and arrays stream.

use std::fs;

use proptest::prelude::*;
use reaxis::{FileConversion, Format, Input, Output, nalgebra::Isometry3};

use crate::support::{Folder, any_isometry, seeded};

/// The entries of a pose's matrix by rows, with one axis scaled.
fn matrix(pose: &Isometry3<f64>, scale: f64) -> Vec<f64> {
    let mut matrix = pose.to_homogeneous();
    matrix.fixed_view_mut::<3, 1>(0, 1).scale_mut(scale);
    matrix.transpose().as_slice().to_vec()
}

/// The file that comes of `input`, or the error, and what was said.
fn converted(input: Input, to: &str, format: Option<Format>) -> Result<Vec<u8>, String> {
    let folder = Folder::new();
    let output = Output::path(folder.path("out")).convention(to.parse().unwrap());
    let output = format.into_iter().fold(output, Output::format);
    FileConversion::new(input, output).run().map_err(|error| error.to_string())?;
    Ok(fs::read(folder.path("out")).unwrap())
}

fn any_targets() -> impl Strategy<Value = &'static str> {
    prop::sample::select(
        &["opengl", "unreal", "unity", "ros:mm", "opencv:wxyz", "opengl:row-vectors", "blender", "colmap"][..],
    )
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, ..seeded() })]

    #[test]
    fn a_streamed_array_is_what_the_loaded_one_would_be(
        poses in prop::collection::vec(any_isometry(), 50), to in any_targets(), (is_f32, width) in (any::<bool>(), prop::sample::select(&[12, 16][..])),
    ) {
        let scale = |index: usize| 0.985 + 0.03 * (index % 101) as f64 / 100.0;
        let rows: Vec<f64> = (0..6000).flat_map(|index| matrix(&poses[index % 50], scale(index))[..width].to_vec()).collect();
        let input = Input::bytes("a.npy", npy(&rows, width, is_f32)).convention("opencv".parse().unwrap()).skip_invalid(true);
        let loaded = Input::scene(input.clone().read().unwrap());
        prop_assert!(converted(input, to, Some(Format::Npy)).unwrap() == converted(loaded, to, Some(Format::Npy)).unwrap());
    }
}

fn npy(numbers: &[f64], width: usize, is_f32: bool) -> Vec<u8> {
    let (size, rows) = (if is_f32 { 4 } else { 8 }, numbers.len() / width);
    let header = format!("{{'descr': '<f{size}', 'fortran_order': False, 'shape': ({rows}, {width}), }}");
    let data =
        numbers.iter().flat_map(|&n| if is_f32 { (n as f32).to_le_bytes().to_vec() } else { n.to_le_bytes().to_vec() });
    b"\x93NUMPY\x01\0\x76\0".iter().copied().chain(format!("{header:117}\n").bytes()).chain(data).collect()
}

#[test]
fn a_moved_number_keeps_its_digits() {
    let row = "1.50e+00 1.000000000000000056e-01 -2.500 0.000 0.0 6.000000E-001 -0.00 0.8000000000000000444089209850062616169452667236328125\n";
    let expected = [
        (
            "opengl",
            "1.50e+00 1.000000000000000056e-01 2.500 0.000 0.0 -6.000000e-001 0.00 0.8000000000000000444089209850062616169452667236328125\n",
        ),
        ("unreal", "1.50e+00 0 10 250 0.00 0.0 6.000000e-001 0.8000000000000000444089209850062616169452667236328125\n"),
    ];
    for (to, expected) in expected {
        let out = Folder::new().pipe(&format!("convert - --from opencv --to {to}"), row).out;
        assert_eq!(out.to_lowercase(), expected);
    }
    let block = "1.00 0.0 0e0 1.10\n0.0 1.00 0.0 2.20\n0.0 0.0 1.00 -3.30\n0.0 0.0 0.0 1.0\n";
    let flipped = block.replace("2.20", "-2.20").replace("-3.30", "3.30");
    assert_eq!(Folder::new().pipe("convert - --from opencv --to opengl", block).out, flipped);
}

#[test]
fn a_long_array_is_checked_to_its_end() {
    let pose = |index: usize| [index as f64, 2.0, 3.0, 0.0, 0.6, 0.0, 0.8];
    let mut numbers: Vec<f64> = (0..20_000).flat_map(pose).collect();
    let (folder, whole) = (Folder::new(), npy(&numbers, 7, false));
    folder.write("a.npy", &whole);
    folder.ok("convert a.npy --from opencv --to opengl -o a.csv");
    assert!(folder.read("a.csv").ends_with("\n19999,-2,-3,0,-0.6,0,0.8\n"));
    let line = "convert a.npy --from opencv --to opengl -o b.npy";
    folder.write("a.npy", &whole[..whole.len() - 8]);
    folder.fails(line, 1, &["found 1119992 bytes of data, expected 1120000", "cut short"]);
    folder.write("a.npy", [&whole[..], &whole].concat());
    folder.fails(line, 1, &["several arrays"]);
    numbers[7 * 15_001 + 6] = 0.9;
    folder.write("a.npy", npy(&numbers, 7, false));
    folder.fails(line, 1, &["a.npy", "index 15001", "length 1.08"]);
}
