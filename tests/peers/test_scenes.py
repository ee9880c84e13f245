"""pycolmap opens the models that we write, and every sample scene converts or is refused with a reason."""

import json

import numpy as np
import pycolmap
import pytest
from common import SAMPLES, change, reaxis
from numpy.testing import assert_allclose, assert_array_equal

MODELS = ["colmap-text/kapture-maupertuis", "colmap-text/generated-3cam-rig", "colmap-bin/generated-3cam-rig"]


def opened(path):
    model = pycolmap.Reconstruction(path)
    model.update_point_3d_errors()
    return model


@pytest.mark.parametrize("form", ["colmap", "colmap-bin"])
@pytest.mark.parametrize("flags", [[], ["--to", "ros-optical:cm"], ["--rebase", "--scale", "3"]])
@pytest.mark.parametrize("name", MODELS)
def test_the_reprojection_error_is_unchanged(tmp_path, name, flags, form):
    reaxis("convert", SAMPLES / name, *flags, "--out-format", form, "-o", tmp_path / "out")
    before, after = opened(SAMPLES / name), opened(tmp_path / "out")
    # The real model's quaternions have six digits, and COLMAP applies them without normalising.
    pixels = 1e-4 if flags and "kapture" in name else 1e-9
    assert after.compute_mean_reprojection_error() == pytest.approx(
        before.compute_mean_reprojection_error(), abs=pixels
    )
    assert (after.num_rigs(), after.num_frames()) == (before.num_rigs(), before.num_frames())
    assert after.compute_num_observations() == before.compute_num_observations() > 0
    if "--to" in flags:
        for key, image in before.images.items():
            expected = 100 * change("RDF", "FLU") @ image.projection_center()
            assert_allclose(after.images[key].projection_center(), expected, atol=1e-3)


def test_binary_keeps_its_bytes(tmp_path):
    source = SAMPLES / "colmap-bin/generated-3cam-rig"
    reaxis("convert", source, "-o", tmp_path)
    for name in ["cameras.bin", "points3D.bin"]:
        assert (tmp_path / name).read_bytes() == (source / name).read_bytes()


def test_all_18_camera_models_are_carried(tmp_path):
    model = pycolmap.Reconstruction(SAMPLES / MODELS[0])
    for number in range(18):
        camera = pycolmap.Camera.create_from_model_id(100 + number, pycolmap.CameraModelId(number), 500.0, 640, 480)
        if number < 17:
            camera.params = camera.params + 0.001 * np.arange(len(camera.params))
        model.add_camera_with_trivial_rig(camera)
    (tmp_path / "in").mkdir()
    model.write_binary(tmp_path / "in")
    reaxis("convert", tmp_path / "in", "--out-format", "colmap", "-o", tmp_path / "text")
    reaxis("convert", tmp_path / "text", "--out-format", "colmap-bin", "-o", tmp_path / "binary")
    for name in ["text", "binary"]:
        cameras = pycolmap.Reconstruction(tmp_path / name).cameras
        for key, camera in model.cameras.items():
            assert cameras[key].model == camera.model
            assert_array_equal(cameras[key].params, camera.params)


@pytest.mark.parametrize("name", MODELS)
def test_transforms_json_projects_as_colmap_does(tmp_path, name):
    reaxis("convert", SAMPLES / name, "-o", tmp_path / "transforms.json")
    reaxis("convert", tmp_path / "transforms.json", "--out-format", "colmap-bin", "-o", tmp_path / "back")
    nerf, model, back = (
        json.loads((tmp_path / "transforms.json").read_text()),
        opened(SAMPLES / name),
        opened(tmp_path / "back"),
    )
    assert back.num_points3D() == model.num_points3D()
    for frame in nerf["frames"]:
        image = model.images[frame["colmap_im_id"]]
        point = model.points3D[image.get_observation_points2D()[0].point3D_id].xyz
        seen = np.linalg.solve(frame["transform_matrix"], [*(np.array(nerf["applied_transform"]) @ [*point, 1]), 1])
        keys, (x, y) = frame | nerf, (seen[0] / -seen[2], seen[1] / seen[2])
        radial = 1 + keys["k1"] * (x * x + y * y) + keys["k2"] * (x * x + y * y) ** 2
        pixel = [keys["fl_x"] * x * radial + keys["cx"], keys["fl_y"] * y * radial + keys["cy"]]
        assert_allclose(pixel, image.project_point(point), atol=1e-2)
        assert_allclose(
            back.find_image_with_name(image.name).project_point(point), image.project_point(point), atol=1e-2
        )


def test_llff_bounds_are_the_percentiles_of_seen_depths(tmp_path):
    reaxis("convert", SAMPLES / MODELS[0], "-o", tmp_path / "poses_bounds.npy")
    model = opened(SAMPLES / MODELS[0])
    images = sorted(model.images.values(), key=lambda image: image.name)
    for row, image in zip(np.load(tmp_path / "poses_bounds.npy"), images, strict=True):
        points = np.array([model.points3D[seen.point3D_id].xyz for seen in image.get_observation_points2D()])
        assert_allclose(row[15:], np.percentile((image.cam_from_world() * points)[:, 2], [0.1, 99.9]), rtol=1e-4)


def test_open3ds_two_files_of_one_scene_agree():
    log = reaxis("convert", SAMPLES / "open3d-log/fountain/open3d_example.log", "--out-format", "kitti").stdout
    cameras = reaxis("convert", SAMPLES / "open3d-json/fountain/open3d_example.json", "--out-format", "kitti").stdout
    assert_allclose(np.array(log.split(), float), np.array(cameras.split(), float), atol=1e-9)


SCENES = [
    *sorted(SAMPLES.glob("colmap-*/*")),
    *sorted(SAMPLES.glob("nerf*/*/*.json")),
    *sorted(SAMPLES.glob("3dgs-cameras/*/cameras.json")),
    *sorted(SAMPLES.glob("open3d-*/*/*")),
    *sorted(SAMPLES.glob("realestate10k/*/*")),
    *sorted(SAMPLES.glob("gltf/*/*")),
]


def test_no_scene_is_missing():
    assert len(SCENES) == 21


@pytest.mark.parametrize("path", SCENES, ids=lambda path: str(path.relative_to(SAMPLES)))
def test_every_sample_converts(tmp_path, path):
    if path.name == "init.log":
        assert "pairs of fragments" in reaxis("convert", path, code=1).stderr
        return
    poses = np.array(reaxis("convert", path, "--to", "unity", "--out-format", "kitti").stdout.split(), float)
    same = tmp_path / (path.name if path.is_file() else "model")
    reaxis("convert", path, "-o", same)
    again = np.array(reaxis("convert", same, "--to", "unity", "--out-format", "kitti").stdout.split(), float)
    assert_allclose(again, poses, atol=1e-6)
    if path.is_dir():
        assert pycolmap.Reconstruction(same).num_images() * 12 == len(poses)
