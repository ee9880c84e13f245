//! `idr`: the cameras.npz of IDR and NeuS, with a projection matrix for each image and a sphere around the object.

use nalgebra::{Matrix3, Matrix3x4, Matrix4, Point3, Vector3};

use crate::{
    CameraToWorld, Error, Result, Rotation,
    convention::PartialNotation,
    error::wording::quoted,
    formats::common::{
        heuristics,
        reconstruction::{self, Reconstruction},
    },
    geometry::pose::homogeneous,
    io::{
        format::{
            Confidence, FormatDescriptor, FormatInfo, Opened, ReadContext, ReadSupport, Reader, Source, Stored,
            WriteContext, WriteSupport, Writer,
        },
        syntax::{
            npy::{Array, write_array},
            npz::{Archive, ArchiveWriter, Member},
        },
    },
    scene::{Aspect, Attachment, AttachmentKind, Part, Scene, Sequence},
};

pub(crate) static FORMAT: FormatDescriptor = FormatDescriptor {
    info: FormatInfo {
        name: "idr",
        summary: "the cameras.npz of IDR and NeuS",
        convention: Some("opencv"),
        fixed_notation: PartialNotation::W2C.with_half_pixel(false),
        stores: &[Part::Intrinsics, Part::Zoom, Part::Sphere],
        is_binary: true,
        ..FormatInfo::DEFAULT
    },
    read: Some(ReadSupport { readers: &[Reader::Bytes { probe, read }], ..ReadSupport::DEFAULT }),
    write: Some(WriteSupport {
        writer: Some(Writer::Whole(write)),
        probe_output: |hint| hint.stays(&[]).max(Confidence::Certain.when(hint.is_own && hint.extension == "npz")),
        requires: &[Part::Intrinsics],
        round_trips: &[Part::Arrays],
        takes_full_lenses: true,
        ..WriteSupport::DEFAULT
    }),
};

/// The two attachments of the sphere.
#[derive(Debug)]
struct Center;
#[derive(Debug)]
struct Radius;

/// The file has the inverse of each matrix too.
#[derive(Debug)]
struct Inverses;

fn probe(start: &[u8], context: &ReadContext<'_>) -> Confidence {
    let is_open = start.starts_with(b"PK") && context.options.array.is_none() && context.options.columns.is_none();
    let in_directory =
        || context.seekable(start).and_then(Archive::open).is_ok_and(|archive| archive.find("world_mat_0").is_some());
    let may_be = is_open && memchr::memmem::find(start, b"_mat_").is_some();
    Confidence::Certain.when(may_be && (memchr::memmem::find(start, b"world_mat_").is_some() || in_directory()))
}

/// A 4×4 or 3×4 matrix, without its last row.
fn matrix(member: &Member) -> Result<Matrix3x4<f64>> {
    let bytes = member.unpack()?;
    let array = Array::parse(&bytes)?;
    if !matches!(array.shape[..], [3 | 4, 4]) {
        return Err(Error::data(format!(
            "{} has the shape {}, expected 4×4",
            quoted(member.name()),
            array.shape_text()
        )));
    }
    Ok(Matrix3x4::from_row_slice(&array.numbers()?[..12]))
}

/// K and [R | t] of a projection matrix, both by rows.
fn split(projection: Matrix3x4<f64>) -> Result<(Vec<f64>, Vec<f64>)> {
    // Any multiple of the matrix projects alike, so take the one whose last row is a unit vector that looks ahead.
    let left = projection.fixed_columns::<3>(0);
    let projection = projection / left.row(2).norm().copysign(left.determinant());
    let [a, b, z] = [0, 1, 2].map(|row| Vector3::from(projection.fixed_view::<1, 3>(row, 0).transpose()));
    let y = (b - z * b.dot(&z)).normalize();
    let x = y.cross(&z);
    // 32-bit numbers leave a skew where there was none.
    let skew = Some(a.dot(&y)).filter(|skew| skew.abs() > 1e-6 * a.dot(&x)).unwrap_or(0.0);
    let k = Matrix3::new(a.dot(&x), a.dot(&y), a.dot(&z), 0.0, b.dot(&y), b.dot(&z), 0.0, 0.0, 1.0);
    let pose = k.solve_upper_triangular(&projection).filter(|pose| pose.iter().all(|number| number.is_finite()));
    let pose = pose.ok_or_else(|| Error::invalid_pose("the matrix is no camera's projection"))?;
    Ok((vec![k.m11, skew, k.m13, 0.0, k.m22, k.m23, 0.0, 0.0, 1.0], pose.transpose().as_slice().into()))
}

fn read(source: Source, context: &mut ReadContext<'_>) -> Result<Opened> {
    let archive = Archive::open(context.seekable(source)?)?;
    let number = |member: &Member, kind: &str| member.name().strip_prefix(kind)?.parse::<usize>().ok();
    let mut cameras: Vec<_> =
        archive.0.iter().filter_map(|member| Some((number(member, "world_mat_")?, member))).collect();
    cameras.sort_by_key(|(number, _)| *number);
    if let Some(missing) =
        (0..cameras.len().max(1)).find(|&place| cameras.get(place).is_none_or(|(number, _)| *number != place))
    {
        return Err(Error::data(format!("the archive has no `world_mat_{missing}`")));
    }
    let (image, notation) = (context.image(&FORMAT.info), context.notation(&FORMAT.info));
    let mut model = Reconstruction::new(image);
    for (_, member) in cameras {
        let (k, pose) = match split(matrix(member)?) {
            Ok((k, pose)) => (k, notation.read_matrix(&pose)),
            Err(error) => (Vec::new(), Err(error)),
        };
        model.camera("", Some(pose), member.name(), context)?;
        model.set_lens(|| reconstruction::lens_of_k(&k, None, image).map_err(|error| error.within(member.name())))?;
    }
    let mut scene = Scene { sequence: Sequence::SortedPhotos, ..model.finish(context)? };
    let spheres = archive
        .0
        .iter()
        .filter(|member| number(member, "scale_mat_").is_some())
        .map(matrix)
        .collect::<Result<Vec<_>>>()?;
    if let Some(sphere) = spheres.first() {
        let (linear, radius) = (sphere.fixed_columns::<3>(0), sphere.column(0).norm());
        if spheres.iter().any(|other| other != sphere)
            || !(linear - Matrix3::identity() * radius).iter().all(|off| off.abs() <= 1e-6 * radius)
        {
            context
                .notes
                .warn("the scale matrices are not all one scale and shift, so the sphere of the first stands for them");
        }
        let center = CameraToWorld::new(Rotation::IDENTITY, sphere.column(3).into())?;
        scene
            .attached
            .push(Attachment::new(AttachmentKind::Points(vec![center.position()]), Center).part(Part::Sphere));
        scene.attached.push(Attachment::new(AttachmentKind::Lengths(vec![radius]), Radius));
    }
    for member in &archive.0 {
        let kind = match member.name().trim_end_matches(|c: char| c.is_ascii_digit()) {
            "world_mat_" | "scale_mat_" => continue,
            "world_mat_inv_" | "scale_mat_inv_" => {
                scene.attached.push(Attachment::inert(Inverses));
                continue;
            }
            "camera_mat_" | "camera_mat_inv_" => AttachmentKind::Fixed(&[Aspect::Frames]),
            _ => AttachmentKind::Unknown(heuristics::of_shape(
                &member.header().map(|array| array.shape).unwrap_or_default(),
            )),
        };
        scene.attached.push(Attachment::new(kind, member.clone()).labelled(member.name()).part(Part::Arrays));
    }
    Ok(scene.into())
}

/// A sphere around most of the points or else, where the cameras look, one that reaches halfway to the nearest.
fn guess_sphere(scene: &Scene) -> (Point3<f64>, f64) {
    let share = |mut numbers: Vec<f64>, share: f64| {
        numbers.sort_by(f64::total_cmp);
        numbers.get((numbers.len() as f64 * share) as usize).copied().unwrap_or(0.0)
    };
    let points = &scene.cloud.positions;
    if points.len() >= 10 {
        let center = Point3::from([0, 1, 2].map(|axis| share(points.iter().map(|point| point[axis]).collect(), 0.5)));
        return (center, 1.1 * share(points.iter().map(|point| (point - center).norm()).collect(), 0.95));
    }
    let (mut sum, mut target) = (Matrix3::zeros(), Vector3::zeros());
    for pose in scene.frames.iter().map(|frame| frame.camera_to_world()) {
        let ahead = pose.transform_direction(Vector3::z());
        // The small rest keeps the answer among the cameras if their axes are parallel.
        let across = Matrix3::identity() - ahead * ahead.transpose() * (1.0 - 1e-6);
        (sum, target) = (sum + across, target + across * pose.translation());
    }
    let center = Point3::from(sum.try_inverse().map_or(Vector3::zeros(), |inverse| inverse * target));
    (
        center,
        share(scene.frames.iter().map(|frame| (frame.camera_to_world().position() - center).norm()).collect(), 0.0)
            / 2.0,
    )
}

fn write(scene: &Scene, context: &mut WriteContext<'_>) -> Result<Stored> {
    let (matrices, order, notation) =
        (reconstruction::matrices_k(scene, context)?, reconstruction::in_name_order(scene, context), context.notation);
    let own = scene.attached.find::<Center>().zip(scene.attached.find::<Radius>());
    let own = own.and_then(|((_, center), (_, radius))| Some((*center.points().first()?, *radius.lengths().first()?)));
    let guess = (own.is_none() && !FORMAT.is_source_of(scene)).then(|| {
        context
            .notes
            .note("the input has no bounding sphere, so `scale_mat` is a guess; the object must lie within it");
        guess_sphere(scene)
    });
    // NeuS reads only one scale and the shift from it, so it never holds a turn.
    let sphere = own.or(guess).map(|(center, radius)| {
        homogeneous(&(Matrix3::identity() * if radius > 0.0 { radius } else { 1.0 }), &center.coords)
    });
    context.write_output(|out| {
        let mut archive = ArchiveWriter::new(out);
        for (number, &index) in order.iter().enumerate() {
            let pose = Matrix4::from_row_iterator(notation.write_matrix(&scene.frames[index].pose, 16));
            let world = Matrix3::from_row_slice(&matrices[index]).to_homogeneous() * pose;
            for (kind, matrix) in [("world_mat", world)].into_iter().chain(sphere.map(|sphere| ("scale_mat", sphere))) {
                let inverse = scene.attached.payload::<Inverses>().and(matrix.try_inverse());
                for (ending, matrix) in [("", matrix)].into_iter().chain(inverse.map(|inverse| ("_inv", inverse))) {
                    let mut bytes = Vec::new();
                    write_array::<f64, _>(
                        &mut bytes,
                        "<f8",
                        &[4, 4],
                        matrix.transpose().iter().map(|number| Ok(number + 0.0)),
                    )?;
                    archive.add(&format!("{kind}{ending}_{number}.npy"), &bytes)?;
                }
            }
        }
        scene
            .attached
            .all::<Member>()
            .filter(|_| FORMAT.is_source_of(scene))
            .try_for_each(|(member, _)| archive.copy(member))?;
        archive.finish()
    })
}
