use proptest::prelude::*;
use reaxis::{
    Camera, CameraToWorld, Convention, Conversion, Distortion, ImageConvention, Intrinsics, Projection, Registry,
    nalgebra::{Point2, Point3, Vector4},
};

use crate::support::*;

fn off_centre() -> Intrinsics {
    Intrinsics::new([640, 480], [500.0, 400.0, 300.0, 260.0], ImageConvention::COLMAP).unwrap()
}

fn named(name: &str) -> Convention {
    name.parse().unwrap()
}

#[test]
fn the_first_pixel_in_each_image_convention() {
    for (name, expected) in [
        ("colmap", [0.5, 0.5]),
        ("opengl", [0.5, 479.5]),
        ("opencv:image-y=up", [0.0, 479.0]),
        ("pyetsimul", [-319.5, -239.5]),
        ("pyetsimul:image-y=up", [-319.5, 239.5]),
    ] {
        let conversion = Conversion::between("opencv", name).unwrap();
        assert_eq!(conversion.pixel([640, 480], Point2::origin()), Point2::from(expected));
        assert_eq!(conversion.inverse().pixel([640, 480], expected.into()), Point2::origin());
    }
}

#[test]
fn each_form_of_the_intrinsics() {
    let (k, size) = (off_centre(), [640, 480]);
    assert_eq!(k.to_fractions(), [500.0 / 640.0, 400.0 / 480.0, 300.0 / 640.0, 260.0 / 480.0]);
    assert_eq!(k.to_pytorch3d_ndc(), [500.0 / 240.0, 400.0 / 240.0, 20.0 / 240.0, -20.0 / 240.0]);
    assert_eq!(k.cropped([100, 60], [200, 200]).unwrap().fx_fy_cx_cy(), [500.0, 400.0, 200.0, 200.0]);
    assert_eq!(k.in_image(named("opengl").image()).cropped([0, 0], [640, 400]).unwrap().fx_fy_cx_cy()[3], 140.0);
    assert_near(
        &Intrinsics::from_fov_x_degrees(size, 90.0).unwrap().fx_fy_cx_cy(),
        &[320.0, 320.0, 320.0, 240.0],
        1e-12,
    );
    assert_near(
        &Intrinsics::from_fov_y_degrees(size, 90.0).unwrap().to_fov_degrees(),
        &[106.26020470831196, 90.0],
        1e-12,
    );
    let portrait = Intrinsics::from_focal_mm([1080, 1920], 18.0, 36.0).unwrap();
    assert_eq!((portrait.fx_fy_cx_cy()[0], portrait.to_focal_mm(36.0)), (960.0, 18.0));

    // OpenGL's own steps: clip space, the divide, then the viewport, whose y runs up.
    let projection = k.to_opengl_projection(1.0, 5.0).unwrap();
    for (depth, ndc_z) in [(1.0, -1.0), (5.0, 1.0)] {
        let clip = projection * Vector4::new(0.1 * depth, 0.2 * depth, -depth, 1.0);
        let ndc = clip.xyz() / clip.w;
        assert_near(&[(ndc.x + 1.0) * 320.0, (1.0 - ndc.y) * 240.0, ndc.z], &[350.0, 180.0, ndc_z], 1e-12);
    }
    let (from_gl, near_far) = Intrinsics::from_opengl_projection(size, &projection).unwrap();
    assert_near(&near_far, &[1.0, 5.0], 1e-12);
    for again in [
        Ok(from_gl),
        Intrinsics::from_k(size, &k.to_k(), k.image()),
        Intrinsics::from_pytorch3d_ndc(size, k.to_pytorch3d_ndc()),
    ] {
        assert_near(&again.unwrap().fx_fy_cx_cy(), &[500.0, 400.0, 300.0, 260.0], 1e-12);
    }
    assert!(Intrinsics::from_k(size, &k.to_k().transpose(), k.image()).is_err());
    assert!(Intrinsics::from_opengl_projection(size, &projection.transpose()).is_err());
    assert!(k.cropped([600, 0], [100, 100]).is_err() && k.resized([0, 1]).is_err());
}

#[test]
fn points_that_the_camera_cannot_see_are_reported() {
    let barrel = off_centre().with_distortion(Distortion::from_opencv(&[-0.2, 0.0, 0.0, 0.0]).unwrap()).unwrap();
    let camera = Camera::new(&named("colmap"), barrel, CameraToWorld::IDENTITY);
    assert_eq!(camera.project(Point3::new(0.0, 0.0, -2.0)), Projection::Behind { depth: -2.0 });
    assert!(matches!(camera.project(Point3::new(1.0, 0.0, 1.0)), Projection::OutsideImage { .. }));
    // At r² = 5 this polynomial is zero, which would put the point on the principal point.
    assert!(matches!(camera.project(Point3::new(5.0_f64.sqrt(), 0.0, 1.0)), Projection::OutsideImage { .. }));
    assert!(camera.back_project(Point2::new(900.0, 260.0), 1.0).is_err());

    let run = ok(
        "project --from opengl --to colmap --image-size 200x100 --focal-mm 18 --point 0,1,-4 --point 0,0,1 --point 9,0,-1",
    );
    assert_eq!(run.out, "100 25 4\nnan nan -1\n1000 50 1\n");
    assert_has(run.err, &["point 2 is behind the camera", "point 3 is outside the image"]);
    assert_eq!(
        ok("project --from opengl --to colmap --image-size 200x100 --focal-mm 18 --pixel 100,25 --depth 4").out,
        "0 1 -4\n"
    );
    Folder::new().fails("project --from opencv --point 0,0,1", 2, &["--intrinsics"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_world_point_lands_on_the_same_pixel(from: prop::sample::Index, to: prop::sample::Index, pose in any_isometry(), u in 1.0..639.0, v in 1.0..479.0, lens in 0..3_usize) {
        let all: Vec<Convention> = Registry::builtin().iter().filter(|entry| !entry.is_earth_fixed()).cloned().collect();
        let conversion = Conversion::new(from.get(&all), to.get(&all)).unwrap();
        let lens = [Distortion::None, Distortion::from_opencv(&[-0.1, 0.05, 0.001, -0.002, 0.01]).unwrap(), Distortion::Fisheye([0.02, -0.01, 0.003, 0.0])][lens];
        let camera = Camera::new(conversion.source(), off_centre().with_distortion(lens).unwrap(), CameraToWorld::from(pose));
        let pixel = ImageConvention::COLMAP.pixel_in(conversion.source().image(), [640, 480], Point2::new(u, v));
        let landed = conversion.camera(&camera).project(conversion.point(camera.back_project(pixel, 7.0).unwrap()));
        assert_near(landed.visible_pixel().unwrap().coords.as_slice(), conversion.pixel([640, 480], pixel).coords.as_slice(), 1e-8);
    }
}

fn joined(json: &serde_json::Value) -> String {
    json.to_string().replace(['[', ']'], "")
}

#[test]
#[ignore = "needs ../shared"]
fn opencvs_own_projections() {
    let json = shared_json("expected/opencv-projection.json");
    let points: String =
        json["points"].as_array().unwrap().iter().map(|point| format!(" --point {}", joined(point))).collect();
    let camera = format!(
        "project --from opencv:w2c --rotvec {} --translation {} --intrinsics 800,780,319.5,239.5 --image-size 640x480",
        joined(&json["rvec"]),
        joined(&json["tvec"])
    );
    let lens = |flag, key: &str| (format!("{flag} {}", joined(&json[key]["coefficients"])), &json[key]["pixels"]);
    for (flags, pixels) in [
        (String::new(), &json["pinhole"]),
        lens("--distortion", "k1_k2_p1_p2_k3"),
        lens("--fisheye", "fisheye_k1_k2_k3_k4"),
    ] {
        let found: Vec<f64> =
            numbers(&ok(&format!("{camera} {flags}{points}")).out).chunks(3).flat_map(|row| [row[0], row[1]]).collect();
        assert_near(&found, &numbers(&joined(pixels)), 1e-9);
    }
}

#[test]
#[ignore = "needs ../shared"]
fn blenders_own_projections() {
    for camera in shared_json("expected/blender-cameras.json").as_array().unwrap() {
        for point in camera["points"].as_array().unwrap() {
            let [euler, location, world] =
                [&camera["euler_xyz_degrees"], &camera["location"], &point["world"]].map(joined);
            let optics =
                format!("--focal-mm {} --image-size {}x{}", camera["lens_mm"], camera["width"], camera["height"]);
            let run = ok(&format!(
                "project --from blender --to colmap --euler {euler} --translation {location} {optics} --point {world}"
            ));
            assert_near(&numbers(&run.out)[..2], &floats::<2>(&point["pixel"]), 5e-3);
        }
    }
}
