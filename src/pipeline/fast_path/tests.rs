//! This test is inside the crate, because only here can it see whether the fast path has run.

use std::sync::atomic::{AtomicUsize, Ordering};

use nalgebra::{Isometry3, Vector3};
use proptest::{prelude::*, test_runner::RngSeed};

use crate::{FileConversion, Input, Output};

static ROWS_TAKEN: AtomicUsize = AtomicUsize::new(0);

pub(super) fn count_rows(rows: usize) {
    ROWS_TAKEN.fetch_add(rows, Ordering::Relaxed);
}

const TARGETS: [&str; 8] =
    ["opengl", "unreal", "unity", "ros:mm", "opencv:wxyz", "opengl:row-vectors", "blender", "colmap"];

fn any_pose() -> impl Strategy<Value = Isometry3<f64>> {
    let vector = || [-100.0..100.0, -100.0..100.0, -100.0..100.0].prop_map(Vector3::from);
    (vector(), vector()).prop_map(|(translation, rotation)| Isometry3::new(translation, rotation))
}

/// Enough that most rows are past those that are always read as frames.
const ROWS: usize = 1400;

/// A number in one of many spellings. The first few are the usual ones.
fn spelt(number: f64, style: u64) -> String {
    let padded = |digits: usize, width: usize| {
        let text = format!("{number:.digits$e}");
        let (mantissa, exponent) = text.split_once('e').unwrap();
        format!("{mantissa}e{:+0width$}", exponent.parse::<i32>().unwrap())
    };
    match style {
        0 => format!("{number:.9}"),
        1 => padded(18, 3),
        2 => padded(6, 3),
        3 => format!("{number}"),
        4 => padded(4, 4).to_uppercase(),
        5 => format!("{number:.40}"),
        6 => format!("{number:+.5}"),
        7 => format!("{number:e}"),
        8 => format!("{number:012.4}"),
        9 => format!("{:.12}e+03", number / 1e3),
        10 => format!("{:.1}e-6", number * 1e6),
        11 => format!("{number:.5}").replace("0.", "."),
        _ => padded(8, 3).replace('e', "D"),
    }
}

/// The header, and a pose's numbers under it.
fn table(kind: usize, pose: &Isometry3<f64>, scale: f64) -> (&'static str, Vec<f64>) {
    let (t, q) = (pose.translation.vector, pose.rotation.coords * scale);
    let mut m = pose.to_homogeneous();
    m.fixed_view_mut::<3, 1>(0, 1).scale_mut(scale);
    match kind {
        0 => ("", vec![t.x + 200.0, t.x, t.y, t.z, q.x, q.y, q.z, q.w]),
        1 => ("", m.transpose().as_slice()[..12].to_vec()),
        2 => ("", m.transpose().as_slice().to_vec()),
        _ => (
            "qw qx qy qz battery x y z w_body_x w_body_y w_body_z\n",
            vec![q.w, q.x, q.y, q.z, -t.x, t.x, t.y, t.z, t.z, t.y, 0.0],
        ),
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 96,
        rng_seed: RngSeed::Fixed(48),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..ProptestConfig::default()
    })]

    /// A comment above a row makes it go to the normal parser.
    #[test]
    fn the_fast_path_writes_and_refuses_what_the_normal_parser_does(
        poses in prop::collection::vec((any_pose(), any::<u64>()), 50),
        (kind, style, to) in (0..4_usize, 0..4_u64, prop::sample::select(&TARGETS[..])),
        separator in prop::sample::select(&[" ", ",", "\t", ", ", "  "][..]),
        damage in prop::option::of(prop::sample::select(&["nan", "1e999", "1.5.1", "", "1 2", "1e", "-", "0x1", "1e-400", "7"][..])),
    ) {
        let row = |index: usize| {
            let (pose, dice) = poses[index % 50];
            let pose = if index.is_multiple_of(7) { Isometry3::identity() } else { pose };
            // Some are just inside the tolerance, and some just outside.
            let scale = if index > 1100 && dice % 5 == 0 { 0.9885 + 0.023 * (index % 23) as f64 / 22.0 } else { 1.0 };
            let odd = |column: usize| if index > 1100 && (index + column).is_multiple_of(31) { dice % 13 } else { style };
            let mut cells: Vec<_> = table(kind, &pose, scale).1.iter().enumerate().map(|(column, &n)| spelt(n, odd(column))).collect();
            if let Some(damage) = damage && index == 1300 {
                cells[dice as usize % 8] = damage.into();
            }
            cells.join(separator)
        };
        let header = table(kind, &poses[0].0, 1.0).0.replace(' ', separator);
        let [(fast, fast_rows), (plain, plain_rows)] = ["\n", "#\n"].map(|above| {
            let rows: String = (0..ROWS).map(|index| format!("{}{}\n", if index > 999 { above } else { "" }, row(index))).collect();
            let rows = if above == "\n" { rows.replace("\n\n", "\n") } else { rows };
            let input = Input::bytes("a.txt", header.clone() + &rows).convention("opencv".parse().unwrap()).skip_invalid(true);
            let mut bytes = Vec::new();
            let result = FileConversion::new(input, Output::stdout().convention(to.parse().unwrap())).write_to(&mut bytes);
            let text = result.map(|_| String::from_utf8(bytes).unwrap().replace("#\n", ""));
            (text.map_err(|error| error.message().to_owned()), ROWS_TAKEN.swap(0, Ordering::Relaxed))
        });
        prop_assert!(fast == plain, "{:?}", fast.iter().flat_map(|t| t.lines()).zip(plain.iter().flat_map(|t| t.lines())).find(|(a, b)| a != b));
        prop_assert!(damage.is_some() || fast.is_ok());
        // A row can still take the fast path if its comment ends the chunk before it.
        prop_assert!(plain_rows <= 4, "{} rows below comments took the fast path", plain_rows);
        // Toward these conventions every number is only moved, negated or scaled. Tabs are left to the normal parser.
        if damage.is_none() && separator != "\t" && ["opengl", "unreal", "unity"].contains(&to) {
            prop_assert!(fast_rows >= 50, "the fast path took only {} rows", fast_rows);
        }
    }
}
