"""Photogrammetry's and phones' formats, against other readers' results and other readers themselves."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import kapture
import kapture.io.csv
import numpy as np
import pycolmap
import pytest
from common import SAMPLES, SHARED, reaxis
from PIL import Image

PREFIXES = "3dscannerapp bundler idr meshroom metashape mvsnet nvm openmvg opensfm polycam realitycapture record3d"
EXPECTED = [path for start in PREFIXES.split() for path in sorted((SHARED / "expected/formats").glob(f"{start}-*"))]


def listed(path, *flags):
    """Each frame's camera-to-world with OpenCV's axes, and its lens with the first pixel's centre at 0.5."""
    run = reaxis("convert", path, "--json", "--to", "opencv:pixel-center=0.5", "--keep-world", *flags)
    return json.loads(run.stdout)["frames"], run.stderr


@pytest.mark.parametrize("file", EXPECTED, ids=lambda file: file.stem)
def test_every_expected_file_matches(file):
    expected = json.loads(file.read_text())
    cameras = expected["cameras"]
    size = ["--image-size", f"{cameras[0]['width']}x{cameras[0]['height']}"] if cameras[0]["width"] else []
    paths = list(SAMPLES.glob(expected["sample"]))
    assert paths and len(EXPECTED) == 20
    for path in paths:
        frames, said = listed(path, *(size if "assumed" in expected else []))
        assert len(frames) == expected["posed_cameras"]
        assert all(name in said for name in expected.get("unposed_cameras", []))
        by_stem = {Path(frame.get("name", "")).stem: frame for frame in frames}
        for index, camera in enumerate(cameras):
            frame = (
                by_stem[Path(camera["name"]).stem] if "name" in frames[0] else frames[int(camera.get("viewId", index))]
            )
            np.testing.assert_allclose(frame["matrix"], camera["c2w_opencv"], rtol=2e-7, atol=2e-5)
            lens = frame["intrinsics"]
            if camera["K"]:
                (fx, skew, cx), (_, fy, cy), _ = camera["K"]
                found = [*(lens[key] for key in ["fx", "fy", "cx", "cy"]), lens.get("exact", {}).get("skew", 0)]
                np.testing.assert_allclose(found, [fx, fy, cx, cy, skew], atol=1e-3)
            if camera["width"]:
                assert [lens["width"], lens["height"]] == [camera["width"], camera["height"]]
                terms = [*lens["distortion"], 0, 0, 0, 0, 0][:5]
                np.testing.assert_allclose(terms, camera["distortion_opencv"] or [0] * 5, atol=1e-7)
            if "time" in camera:
                assert frame["seconds"] == pytest.approx(camera["time"], abs=1e-5)


def errors(model):
    model = pycolmap.Reconstruction(model)
    seen = [(image, point) for image in model.images.values() for point in image.points2D if point.has_point3D()]
    return np.array([np.linalg.norm(i.project_point(model.points3D[p.point3D_id].xyz) - p.xy) for i, p in seen])


@pytest.mark.parametrize(
    ("sample", "size", "median"),
    [
        ("nvm/visualsfm/model.nvm", "4160x2340", 0.908),
        ("opensfm/berlin/reconstruction.json", "3264x2448", 0.80),
        ("bundler/colmap-maupertuis/bundle.out", "1919x1079", 0.26),
        ("nvm/colmap-maupertuis/model.nvm", "1919x1079", 0.26),
    ],
)
def test_the_reprojection_error_is_the_references(sample, size, median, tmp_path):
    reaxis("convert", SAMPLES / sample, "--image-size", size, "-o", tmp_path / "sparse")
    # The references are of whole files, of which the samples keep a part.
    assert np.median(errors(tmp_path / "sparse")) == pytest.approx(median, rel=0.1)


@pytest.fixture
def model(tmp_path):
    """A COLMAP model that every format can hold, and its images."""
    sample = SAMPLES / "bundler/colmap-maupertuis/bundle.out"
    reaxis("convert", sample, "--from", "bundler:world=RDF", "--image-size", "1919x1079", "-o", tmp_path / "sparse")
    (tmp_path / "images").mkdir()
    for index in range(4):
        Image.new("L", (1919, 1079)).save(tmp_path / f"images/0{index}.jpg")
    return pycolmap.Reconstruction(tmp_path / "sparse")


@pytest.mark.parametrize("name", ["a.nvm", "bundle.out", "a.sfm"])
def test_sightings_survive_with_the_size_read_from_the_images(name, model, tmp_path):
    reaxis("convert", "sparse", "-o", name, "--strict", cwd=tmp_path)
    reaxis("convert", name, "--names", "images", "-o", "back/sparse", "--strict", cwd=tmp_path)
    np.testing.assert_allclose(
        np.sort(errors(tmp_path / "back/sparse")), np.sort(errors(tmp_path / "sparse")), atol=1e-6
    )


@pytest.mark.parametrize("name", ["nvm", "bundler", "opensfm"])
def test_kapture_reads_the_same_cameras(name, model, tmp_path):
    output = {"nvm": "a.nvm", "bundler": "bundle.out", "opensfm": "reconstruction.json"}[name]
    # kapture turns a Bundler world half round, as reaxis does on the way there.
    reaxis("convert", "sparse", "-o", output, *["--keep-world"] * (name != "bundler"), cwd=tmp_path)
    flags = {
        "nvm": "-i a.nvm -im images -o out --add-reconstruction",
        "bundler": "-i bundle.out -l list.txt -im images -o out --add-reconstruction",
        "opensfm": "-i . -k out --transfer skip",
    }[name]
    tool = Path(sys.executable).with_name(f"kapture_import_{name}")
    run = subprocess.run(
        [sys.executable, tool, *flags.split()], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert run.returncode == 0, run.stderr
    read = kapture.io.csv.kapture_from_dir(str(tmp_path / "out"))
    records = list(kapture.flatten(read.records_camera))
    assert len(records) == 4 and len(read.points3d) == model.num_points3D()
    for time, sensor, image in records:
        pose, own = read.trajectories[time, sensor], model.find_image_with_name(image).cam_from_world()
        np.testing.assert_allclose(pose.t.ravel(), own.translation, atol=1e-6)
        assert abs(np.dot(np.roll(pose.r_raw, -1), own.rotation.quat)) == pytest.approx(1)
        assert read.sensors[sensor].camera_params[2] == pytest.approx(1847.53)


@pytest.mark.parametrize(("name", "output"), [("meshroom", "a.sfm"), ("realitycapture", "images")])
def test_camorph_sees_our_file_as_it_sees_the_colmap_model(name, output, model, tmp_path):
    from camorph import camorph

    reaxis("convert", "sparse", "--out-format", name, "-o", output, cwd=tmp_path)
    cameras = camorph.read_cameras({"realitycapture": "reality_capture"}.get(name, name), str(tmp_path / output))
    own = [model.find_image_with_name(f"{camera.name}.jpg") for camera in cameras]
    assert len(cameras) == 4
    for camera, image in zip(cameras, own, strict=True):
        assert camera.focal_length_px[0] == pytest.approx(1847.53)
        # camorph has a world of its own, so each camera is compared as the first one sees it.
        seen = cameras[0].r.inverse.rotate(camera.t - cameras[0].t)
        np.testing.assert_allclose(np.abs(seen), np.abs(own[0].cam_from_world() * image.projection_center()), atol=1e-6)
        turn = (own[0].cam_from_world() * image.cam_from_world().inverse()).rotation
        assert abs((cameras[0].r.inverse * camera.r).angle) == pytest.approx(turn.angle(), abs=1e-6)


def test_metashape_keeps_every_term_and_others_say_what_they_drop(tmp_path):
    sample = SAMPLES / "metashape/goya/doc.xml"
    reaxis("convert", sample, "-o", tmp_path / "a.xml")
    before, after = (ElementTree.parse(path).find(".//calibration") for path in [sample, tmp_path / "a.xml"])
    for term in ["f", "cx", "cy", "b1", "b2", "k1", "k2", "k3", "k4", "p1", "p2"]:
        assert float(after.findtext(term)) == pytest.approx(float(before.findtext(term)), rel=1e-11)
    assert "lens's skew, k4, so" in reaxis("convert", sample, "-o", tmp_path / "transforms.json").stderr


def test_a_georeferenced_chunk_reaches_a_level_local_world(tmp_path):
    sample = SAMPLES / "metashape/wheat-ecef/doc.xml"
    assert "--origin auto" in reaxis("convert", sample, "-o", tmp_path / "transforms.json", code=2).stderr
    auto = reaxis("convert", sample, "--origin", "auto", "--to", "enu:axes=RDF", "--json")
    place = auto.stderr.split("`--origin ")[-1].split("`")[0]
    tags = [camera.find("reference") for camera in ElementTree.parse(sample).iter("camera")]
    tagged = np.mean([[float(tag.get(axis)) for axis in "yx"] for tag in tags], axis=0)
    np.testing.assert_allclose(np.array(place.split(","), float)[:2], tagged, atol=5e-5)
    assert reaxis("convert", sample, "--origin", place, "--to", "enu:axes=RDF", "--json").stdout == auto.stdout
    poses = np.array([frame["matrix"] for frame in json.loads(auto.stdout)["frames"]])
    assert np.abs(poses[:, :3, 3].mean(axis=0)).max() < 2e-3 and poses[:, 2, 2].mean() < -0.99
    reaxis("convert", sample, "-o", tmp_path / "a.xml")
    again, first = (np.array([frame["matrix"] for frame in listed(path)[0]]) for path in [tmp_path / "a.xml", sample])
    np.testing.assert_allclose(again, first, atol=1e-8)


def test_level_finds_the_up_that_gps_knew(tmp_path):
    np.savetxt(tmp_path / "turn.txt", [[0.36, 0.48, -0.8, 0], [-0.8, 0.6, 0, 0], [0.48, 0.64, 0.6, 0]])
    flags = ["--apply", tmp_path / "turn.txt", "--level"]
    runs = [
        reaxis("convert", SAMPLES / "opensfm/odm/reconstruction.json", *more, "--to", "blender", "--json")
        for more in [[], flags]
    ]
    true, found = (np.array(json.loads(run.stdout)["frames"][0]["matrix"])[2, :3] for run in runs)
    assert np.degrees(np.arccos(true @ found)) < 2
    assert "all face one way" in reaxis("convert", SAMPLES / "record3d/door-exr/metadata.json", *flags, "--json").stderr


def test_openmvgs_errors_are_those_of_its_own_model(tmp_path):
    sample = SAMPLES / "openmvg/maupertuis/sfm_data.json"
    data, own = json.loads(sample.read_text()), []
    lens = data["intrinsics"][0]["value"]["ptr_wrapper"]["data"]
    poses = {pose["key"]: pose["value"] for pose in data["extrinsics"]}
    for point in data["structure"]:
        for seen in point["value"]["observations"]:
            pose = poses[seen["key"]]
            local = np.array(pose["rotation"]) @ np.subtract(point["value"]["X"], pose["center"])
            ideal = local[:2] / local[2]
            bent = ideal * np.polyval([*lens["disto_k3"][::-1], 1], ideal @ ideal)
            own.append(np.linalg.norm(bent * lens["focal_length"] + lens["principal_point"] - seen["value"]["x"]))
    reaxis("convert", sample, "-o", tmp_path / "sparse", "--strict")
    np.testing.assert_allclose(np.sort(errors(tmp_path / "sparse")), np.sort(own), atol=1e-8)


def test_an_r3d_is_its_metadata(tmp_path):
    sample = SAMPLES / "record3d/door-exr/metadata.json"
    with zipfile.ZipFile(tmp_path / "a.r3d", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("icon", b"\xff\xd8")
        archive.write(sample, "metadata")
    packed, plain = listed(tmp_path / "a.r3d")[0], listed(sample)[0]
    assert packed[7]["name"] == "rgbd/7.jpg" and [f["matrix"] for f in packed] == [f["matrix"] for f in plain]


def test_the_sphere_of_idr_moves_with_the_world(tmp_path):
    arrays = dict(np.load(SAMPLES / "idr/scan118/cameras.npz"))
    sphere = np.array([[300.0, 0, 0, 10], [0, 300, 0, -20], [0, 0, 300, 600], [0, 0, 0, 1]])
    np.savez(tmp_path / "a.npz", **{f"scale_mat_{i}": sphere for i in range(3)}, **arrays)
    move = np.array([[0, -2.0, 0, 1], [2, 0, 0, 2], [0, 0, 2, 3], [0, 0, 0, 1]])
    np.savetxt(tmp_path / "move.txt", move)
    reaxis("convert", "a.npz", "--apply", "move.txt", "-o", "b.npz", "--strict", cwd=tmp_path)
    moved = np.load(tmp_path / "b.npz")
    assert moved["scale_mat_2"].tolist() == [[600, 0, 0, 41], [0, 600, 0, 22], [0, 0, 600, 1203], [0, 0, 0, 1]]
    old, new = arrays["world_mat_1"] @ [5, 6, 600, 1], moved["world_mat_1"] @ move @ [5, 6, 600, 1]
    np.testing.assert_allclose(new[:2] / new[2], old[:2] / old[2], atol=1e-3)
