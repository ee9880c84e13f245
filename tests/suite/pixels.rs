//! A pose stays with its image, and a point stays on its pixel.

use std::{collections::HashMap, fs, path::PathBuf};

use reaxis::{
    Convention, FileConversion, Format, Input, Layout, Note, Output, Registry,
    nalgebra::{Isometry3, Similarity3, UnitQuaternion, Vector3},
};
use serde_json::{Value, json};

use crate::{
    formats::{flags_for, holding, named},
    peers::pytest_with,
    support::*,
};

/// The start of a PNG file, which is enough to tell its size.
fn png(width: u32, height: u32) -> Vec<u8> {
    [b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR".as_slice(), &width.to_be_bytes(), &height.to_be_bytes(), &[8, 0, 0, 0, 0]]
        .concat()
}

/// A COLMAP model in `in`, with cameras that stand at these values of x.
fn model(images: &[(&str, f64)]) -> Folder {
    let row = |(index, (name, x)): (usize, &(&str, f64))| format!("{} 1 0 0 0 {} 0 4 1 {name}\n\n", index + 1, -x);
    Folder::with(&[
        ("in/cameras.txt", "1 SIMPLE_PINHOLE 640 480 400 320 240\n"),
        ("in/images.txt", &String::from_iter(images.iter().enumerate().map(row))),
        ("in/points3D.txt", ""),
    ])
}

/// The same, with the images in `images`.
fn model_with_images(images: &[(&str, f64)]) -> Folder {
    let folder = model(images);
    for (name, _) in images {
        folder.write(&format!("images/{name}"), png(640, 480));
    }
    folder
}

#[track_caller]
fn assert_cameras(input: Input, expected: &[(&str, f64)]) {
    let scene = input.read().unwrap().converted_to(&"colmap".parse().unwrap()).unwrap();
    assert_eq!(scene.frames().len(), expected.len());
    for &(name, x) in expected {
        let frame = scene.frames().iter().find(|frame| frame.name() == Some(name)).expect(name);
        let found = frame.camera_to_world().translation().x;
        assert!((found - x).abs() < 1e-4, "{:?} has {name} at {found}", scene.format());
    }
}

#[test]
fn every_format_that_pairs_by_order_is_written_and_read_in_the_same_order() {
    let [one, two, ten] = [("1.png", 1.0), ("2.png", 2.0), ("10.png", 10.0)];
    let formats: Vec<Format> = holding("poses").filter(|format| format.stores().all(|part| part != "names")).collect();
    assert!(formats.contains(&Format::Mvsnet));
    for images in [[one, two, ten], [one, ten, two], [ten, two, one]] {
        let folder = model_with_images(&images);
        for &format in &formats {
            // A format that keeps the input's order can be paired again only if that is the order of the names.
            let sorts = [Format::Llff, Format::Idr, Format::Mvsnet].contains(&format);
            let sort = if sorts || images == [one, two, ten] { "" } else { "--sort name" };

            let (to, name) = (format.convention().unwrap_or("opencv".parse().unwrap()), named("a", format));
            folder.ok(&format!("convert in {sort} --to {to} {} -o {name}", flags_for(format)));
            let read =
                folder.ok(&format!("convert {name} --from {to} --names images --to colmap --out-format csv -o a.csv"));
            assert!(!read.err.contains("do not match"), "{format}: {}", read.err);
            assert_cameras(Input::path(folder.path("a.csv")).convention("colmap".parse().unwrap()), &images);
        }
    }
}

#[test]
fn xmp_files_are_written_and_found_beside_images_in_subfolders() {
    let rig = [("left/a.png", 1.0), ("right/a.png", 2.0)];
    let mixed = [("top.png", 1.0), ("day/one/b.png", 2.0)];
    for images in [rig, mixed] {
        let folder = model_with_images(&images);
        folder.ok("convert in --out-format realitycapture --strict -o images");
        for (name, _) in images {
            assert!(folder.path("images").join(name).with_extension("xmp").is_file());
        }
        assert_cameras(Input::path(folder.path("images")), &images);
        folder.ok("convert images --out-format colmap --strict -o back");
        assert_near(&numbers(&folder.read("back/cameras.txt")), &[1., 640., 480., 400., 400., 320., 240.], 1e-9);
        folder.fails("convert in --out-format realitycapture -o images", 2, &["--force"]);
        folder.ok("convert in --out-format realitycapture --strict --force -o images");
    }
}

#[test]
fn xmp_files_go_beside_their_images_if_the_output_is_the_subfolder_itself() {
    let folder = model_with_images(&[("left/a.png", 1.0)]);
    folder.ok("convert in --out-format realitycapture --strict -o images/left");
    assert_eq!(folder.list("images/left"), ["a.png", "a.xmp"]);
}

#[test]
fn xmp_files_of_other_subfolders_are_kept_and_mentioned() {
    let folder = model_with_images(&[("a.png", 1.0)]);
    folder.ok("convert in --out-format realitycapture -o images/backup");
    assert_has(folder.ok("convert in --out-format realitycapture --force -o images").err, &["warning", "backup/a.xmp"]);
    assert_has(folder.ok("convert images --out-format csv").err, &["warning", "backup/a.xmp"]);
}

#[test]
fn no_xmp_file_is_written_outside_the_output_folder() {
    for name in ["../a.png", "left/../../a.png", "..\\a.png"] {
        let folder = model(&[(name, 1.0)]);
        assert_has(folder.ok("convert in --out-format realitycapture -o out").err, &["warning", "beside its image"]);
        assert_eq!(folder.list(""), ["in", "out"]);
        assert_eq!(folder.list("out"), ["a.xmp"]);
    }
    let elsewhere = Folder::new();
    let folder = model(&[(&elsewhere.path("a.png").to_string_lossy(), 1.0)]);
    assert_has(folder.ok("convert in --out-format realitycapture -o out").err, &["warning", "beside its image"]);
    assert!(elsewhere.list("").is_empty());
}

#[cfg(unix)]
#[test]
fn no_xmp_file_is_written_through_a_link_that_leaves_the_output_folder() {
    let (folder, elsewhere) = (model(&[("left/a.png", 1.0)]), Folder::new());
    std::fs::create_dir(folder.path("out")).unwrap();
    std::os::unix::fs::symlink(elsewhere.path(""), folder.path("out/left")).unwrap();
    assert_has(folder.ok("convert in --out-format realitycapture -o out").err, &["warning", "beside its image"]);
    assert!(elsewhere.list("").is_empty());
}

#[test]
fn resizing_takes_the_old_size_from_the_images_unless_they_have_the_new_one() {
    let folder = model_with_images(&[("a.png", 1.0)]);
    folder.write("small/a.png", png(320, 240));
    for format in [Format::Bundler, Format::Nvm, Format::Idr, Format::Mvsnet] {
        let name = named("a", format);
        folder.ok(&format!("convert in {} -o {name}", flags_for(format)));
        let line = format!("convert {name} --resize 320x240 --out-format colmap --force -o out");
        let assert_halved = || {
            let scene = Input::path(folder.path("out")).read().unwrap();
            let intrinsics = scene.camera(&scene.frames()[0]).unwrap().intrinsics();
            assert_near(&intrinsics.fx_fy_cx_cy(), &[200.0, 200.0, 160.0, 120.0], 1e-6);
        };
        assert_has(folder.ok(&format!("{line} --names images")).err, &["warning", "rescale the images too"]);
        assert_halved();
        folder.fails(&format!("{line} --names small"), 2, &["new size already", "--image-size"]);
        folder.ok(&format!("{line} --names small --image-size 640x480 --strict"));
        assert_halved();
    }
}

/// A format, or a layout of one.
#[derive(Clone)]
struct Target {
    format: Format,
    layout: Option<Layout>,
}

impl Target {
    const COLMAP: Self = Self { format: Format::Colmap, layout: None };

    /// Everything that is read and written, and stores intrinsics.
    fn all() -> Vec<Self> {
        let mut targets: Vec<_> = holding("intrinsics").map(|format| Self { format, layout: None }).collect();
        for layout in Registry::builtin().layouts().filter(|layout| layout.stores().any(|part| part == "intrinsics")) {
            targets.push(Self { format: layout.format(), layout: Some(layout.clone()) });
        }
        targets
    }

    fn name(&self) -> String {
        self.layout.as_ref().map_or(self.format.to_string(), |layout| layout.name().into())
    }

    fn stores(&self, wanted: &str) -> bool {
        match &self.layout {
            Some(layout) => layout.stores().any(|part| part == wanted),
            None => self.format.stores().any(|part| part == wanted),
        }
    }

    fn input(&self, path: PathBuf) -> Input {
        match &self.layout {
            Some(layout) => Input::path(path).layout(layout.clone()),
            None => Input::path(path).format(self.format),
        }
    }

    fn output(&self, path: PathBuf) -> Output {
        let output = match &self.layout {
            Some(layout) => Output::path(path).layout(layout.clone()),
            None => Output::path(path).format(self.format),
        };
        if self.stores("depth bounds") { output.bounds([1.0, 9.0]) } else { output }
    }
}

/// An option that changes the scene.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Change {
    Nothing,
    To(&'static str),
    KeepWorld(&'static str),
    Rebase,
    Scale,
    Level,
    Resize([u32; 2]),
    Apply,
    Undo,
    AlignTo,
}

const CHANGES: [Change; 11] = [
    Change::To("opengl"),
    Change::To("unreal"),
    Change::KeepWorld("blender"),
    Change::Rebase,
    Change::Scale,
    Change::Level,
    Change::Resize([320, 240]),
    Change::Resize([1000, 730]),
    Change::Apply,
    Change::Undo,
    Change::AlignTo,
];

/// A file, with what is needed to read it, and the shift in pixels that was announced when it was written.
struct Written {
    path: PathBuf,
    target: Target,
    convention: Option<Convention>,
    size: [u32; 2],
    shift: f64,
}

/// Conversions for pycolmap to judge. They run in this process, since starting the command for each takes minutes.
struct Conversions {
    folder: Folder,
    count: usize,
    /// For each layout that has been written, the image size that it is always for, if any.
    fixed_sizes: HashMap<String, Option<[u32; 2]>>,
    cases: Vec<Value>,
}

impl Conversions {
    /// Writes a COLMAP model of four cameras that lie in no plane and are rotated about every axis, and the files that
    /// the options name.
    fn model(&self, lens: &str) -> Written {
        let centers = [[1.1, -0.7, -4.2], [-1.9, 0.4, -3.1], [2.6, 0.9, -2.3], [0.3, -1.8, -1.4]];
        let angles = [[-0.12, -0.24, 0.09], [0.1, 0.54, -0.07], [0.23, -0.73, 0.14], [-0.49, 0.16, -0.05]];
        let moved = Similarity3::new(Vector3::new(3.0, -1.0, 2.0), Vector3::new(0.4, -0.6, 0.9), 1.5);
        let line = |numbers: &[f64]| Vec::from_iter(numbers.iter().map(f64::to_string)).join(" ");
        let (mut images, mut reference) = (String::new(), String::new());
        for (index, (center, [x, y, z])) in centers.into_iter().zip(angles).enumerate() {
            let pose = Isometry3::from_parts(center.into(), UnitQuaternion::from_euler_angles(x, y, z));
            let (q, t) = (pose.inverse().rotation, pose.inverse().translation.vector);
            images += &format!("{} {} 1 {index}.png\n\n", index + 1, line(&[q.w, q.i, q.j, q.k, t.x, t.y, t.z]));
            let matrix = (moved * pose).isometry.to_homogeneous().transpose();
            reference += &format!("{}\n", line(&matrix.as_slice()[..12]));
        }
        let name = lens.split(' ').next().unwrap();
        self.folder.write(&format!("{name}/cameras.txt"), format!("1 {lens}\n"));
        self.folder.write(&format!("{name}/images.txt"), images);
        self.folder.write(&format!("{name}/points3D.txt"), "1 0.2 -0.3 0.5 9 9 9 0\n");
        self.folder.write("reference.kitti", reference);
        let matrix = moved.to_homogeneous().transpose();
        self.folder.write("moved.txt", Vec::from_iter(matrix.as_slice().chunks(4).map(line)).join("\n"));
        Written { path: self.folder.path(name), target: Target::COLMAP, convention: None, size: [640, 480], shift: 0.0 }
    }

    fn convert(&mut self, source: &Written, target: &Target, change: Change) -> Written {
        self.count += 1;
        let folder = self.folder.path(&self.count.to_string());
        fs::create_dir(&folder).unwrap();
        let path = folder.join(if target.layout.is_some() { format!("poses.{}", target.format) } else { "out".into() });
        let (mut input, mut output) = (source.target.input(source.path.clone()), target.output(path.clone()));
        let (mut size, mut convention) = (source.size, None::<Convention>);
        input = input.image_size(size);
        if let Some(own) = &source.convention {
            input = input.convention(own.clone());
        }
        if target.stores("names") {
            input = input.names("%d.png");
        }
        if let Change::Resize(new_size) = change {
            (input, size) = (input.resize(new_size), new_size);
        } else if let Change::To(name) | Change::KeepWorld(name) = change {
            // A glTF file has its own axes, whichever program it is for.
            convention = (target.format != Format::Gltf).then(|| name.parse().unwrap());
            output = output.convention(name.parse().unwrap());
        }
        let mut conversion = FileConversion::new(input, output);
        if target.stores("timestamps") {
            conversion = conversion.fps(1.0);
        }
        conversion = match change {
            Change::Nothing | Change::To(_) | Change::Resize(_) => conversion,
            Change::KeepWorld(_) => conversion.keep_world(true),
            Change::Rebase => conversion.rebase(true),
            Change::Scale => conversion.scale(2.5),
            Change::Level => conversion.level(true),
            Change::Apply => conversion.apply(self.folder.path("moved.txt")),
            Change::Undo => conversion.undo(self.folder.path("moved.txt")),
            Change::AlignTo => conversion.align_to(Input::path(self.folder.path("reference.kitti"))),
        };
        let notes = conversion
            .run()
            .unwrap_or_else(|error| panic!("{} to {} with {change:?}: {error}", source.target.name(), target.name()));
        if target.layout.is_some() {
            let fixed_size = self.fixed_sizes.entry(target.name()).or_insert_with(|| {
                let scene = target.input(path.clone()).read().unwrap();
                scene
                    .camera(&scene.frames()[0])
                    .ok()
                    .map(|camera| camera.intrinsics().size())
                    .filter(|&own| own != size)
            });
            size = fixed_size.unwrap_or(size);
        }
        Written {
            path,
            target: target.clone(),
            convention,
            size,
            shift: notes.iter().filter_map(announced_shift).sum(),
        }
    }

    /// Converts `source`, whose COLMAP model is `before`, and records the case. Returns the file and its COLMAP model.
    fn add(&mut self, source: &Written, before: &Written, target: &Target, change: Change) -> (Written, Written) {
        let written = self.convert(source, target, change);
        let after = self.convert(&written, &Target::COLMAP, Change::To("colmap"));
        self.cases.push(json!({
            "name": format!("{} to {} with {change:?}", source.target.name(), target.name()),
            "before": before.path,
            "after": after.path,
            "size": written.size,
            "shift": before.shift + written.shift + after.shift,
        }));
        (written, after)
    }
}

/// The number in a warning that points land "up to 1.234 pixels" from where they did.
fn announced_shift(note: &Note) -> Option<f64> {
    let text = note.to_string();
    let (before, _) = text.split_once(" pixels from where").filter(|_| note.is_warning())?;
    before.rsplit(' ').next()?.parse().ok()
}

#[test]
#[ignore = "needs ../shared and Python with pycolmap"]
fn a_point_keeps_its_pixel_through_every_pair_of_formats_and_every_option_or_a_warning_gives_the_shift() {
    let mut conversions =
        Conversions { folder: Folder::new(), count: 0, fixed_sizes: HashMap::new(), cases: Vec::new() };
    let plain = "SIMPLE_PINHOLE 640 480 500 320 240";
    let general = "OPENCV 640 480 500 520 331 227 -0.08 0.02 0.003 -0.002";
    for lens in [plain, general] {
        let model = conversions.model(lens);
        let mut targets = Target::all();
        assert!(targets.len() >= 30);
        // WorldPlay takes the image size from the principal point, so an off-centre lens is read back with another size.
        targets.retain(|target| lens == plain || target.format != Format::Worldplay);
        for first in &targets {
            let (written, before) = conversions.add(&model, &model, first, Change::Nothing);
            assert!(lens != plain || written.shift == 0.0, "{} changes a plain lens", first.name());
            for second in &targets {
                conversions.add(&written, &before, second, Change::Nothing);
            }
            if lens == general || first.format == Format::Worldplay {
                for change in CHANGES {
                    conversions.add(&written, &before, first, change);
                }
            }
        }
    }
    conversions.folder.write("cases.json", Value::from(conversions.cases).to_string());
    pytest_with("test_pixels.py", &[("REAXIS_CASES", conversions.folder.path("cases.json"))]);
}
