"""`verify` and `detect --images` on real scenes, and on the kinds of image file that OpenCV writes.

Each scene is tried in one convention here. `benches/photos.py` tries all of them with an optimised build.
"""

import itertools
import json
import struct

import cv2
import numpy as np
import pytest
from common import SHARED, change, reaxis

SCENES = sorted(path.parent.name for path in (SHARED / "photos").glob("*/truth.json"))
AXES = ["".join(p) for triple in itertools.product("RL", "UD", "FB") for p in itertools.permutations(triple)]


def load(name):
    truth = json.loads((SHARED / "photos" / name / "truth.json").read_text())
    return truth, np.array(truth["opencv_camera_to_world"]), SHARED / "photos" / name / "images"


def write_transforms(folder, truth, poses, names):
    lens = dict(zip(["fl_x", "fl_y", "cx", "cy", "w", "h"], truth["fx_fy_cx_cy"] + truth["image_size"], strict=True))
    poses = poses @ np.diag([1, -1, -1, 1])
    frames = [{"file_path": name, "transform_matrix": pose.tolist()} for name, pose in zip(names, poses, strict=True)]
    (folder / "transforms.json").write_text(json.dumps({**lens, "frames": frames}))
    return folder / "transforms.json"


@pytest.mark.parametrize("name", SCENES)
def test_the_truth_comes_first_and_right_cameras_fit(name, tmp_path):
    (truth, poses, images), index = load(name), SCENES.index(name)
    axes, direction = AXES[7 * index % 48], ["c2w", "w2c"][index % 2]
    basis = np.eye(4)
    basis[:3, :3] = change("RDF", axes)
    written = basis @ poses @ basis.T
    np.save(tmp_path / "poses.npy", np.linalg.inv(written) if direction == "w2c" else written)
    flags = [
        tmp_path / "poses.npy",
        "--images",
        images,
        "--intrinsics",
        ",".join(map(str, truth["fx_fy_cx_cy"])),
        "--json",
    ]
    found = json.loads(reaxis("detect", *flags).stdout)
    first = found["candidates"][0]["convention"].split(":")
    assert first[0] == axes and direction in first and found["decisive"] == (name != "kitti-straight")
    assert json.loads(reaxis("verify", *flags, "--from", f"{axes}:{direction}").stdout)["median_error_px"] < 4


def jpeg(image, orientation=None, flags=()):
    data = cv2.imencode(".jpg", image, list(flags))[1].tobytes()
    if orientation is None:
        return data
    exif = b"Exif\0\0II*\0" + struct.pack("<IHHHII", 8, 1, 0x112, 3, 1, orientation) + bytes(4)
    return data[:2] + b"\xff\xe1" + struct.pack(">H", len(exif) + 2) + exif + data[2:]


def png(image):
    return cv2.imencode(".png", image)[1].tobytes()


def with_alpha(image):
    return np.dstack([image, np.full(image.shape[:2], 230, np.uint8)])


def grey(image):
    return cv2.cvtColor(image, cv2.COLOR_BGR2GRAY)


#: The kinds of file that the frames of one scene are saved as, in turn. OpenCV shows each as the original image.
KINDS = {
    "png": [
        png,
        lambda i: png(grey(i)),
        lambda i: png(with_alpha(i).astype("u2") * 257),
        lambda i: png(grey(i).astype("u2") * 4),
    ],
    "jpeg": [
        lambda i: jpeg(grey(i)),
        lambda i: jpeg(i, flags=[cv2.IMWRITE_JPEG_PROGRESSIVE, 1]),
        lambda i: png(with_alpha(i)),
    ],
    "rotated": [lambda i, o=o, k=k: jpeg(np.rot90(i, k), o) for o, k in [(6, 1), (3, 2), (8, 3), (1, 0)]],
    "flipped": [lambda i, o=o, k=k: jpeg(np.rot90(i[:, ::-1], k), o) for o, k in [(2, 0), (5, 1), (4, 2), (7, 3)]],
    # The poses and the lens are for the stored pixels, as with COLMAP, and the tag only helps a viewer.
    "tagged": [lambda i: jpeg(i, 6)],
}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_image_is_read(kind, tmp_path):
    truth, poses, images = load("pen-weak")
    for name, save in zip(truth["names"], itertools.cycle(KINDS[kind])):
        original = cv2.imread(images / name)
        (tmp_path / name).write_bytes(save(original))
        if kind in ("rotated", "flipped"):
            assert np.abs(cv2.imread(tmp_path / name).astype(int) - original).mean() < 2
    path = write_transforms(tmp_path, truth, poses, truth["names"])
    found = json.loads(reaxis("verify", path, "--strict", "--json").stdout)
    assert found["median_error_px"] < 1.5 and len(found["frames"]) == 6

    damaged = tmp_path / truth["names"][1]
    damaged.write_bytes(damaged.read_bytes()[: damaged.stat().st_size // 2])
    assert "001.jpg: the image is damaged" in reaxis("verify", path).stderr


def test_the_distortion_of_the_lens_is_used(tmp_path):
    truth, poses, images = load("phone-board")
    truth["names"], poses = truth["names"][:12:2], poses[:12:2]
    (fx, fy, cx, cy), (width, height) = truth["fx_fy_cx_cy"], truth["image_size"]
    camera, terms = np.array([[fx, 0, cx - 0.5], [0, fy, cy - 0.5], [0, 0, 1]]), np.array([0.6, 0, 0, 0])
    pixels = np.dstack(np.meshgrid(np.arange(width), np.arange(height))).astype("f4")
    source = cv2.undistortPoints(pixels.reshape(-1, 1, 2), camera, terms, P=camera).reshape(height, width, 2)
    for name in truth["names"]:
        cv2.imwrite(tmp_path / name, cv2.remap(cv2.imread(images / name), source, None, cv2.INTER_LINEAR))
    path = write_transforms(tmp_path, truth, poses, truth["names"])
    without = json.loads(reaxis("detect", path, "--images", tmp_path, "--json").stdout)["candidates"][0]
    path.write_text(json.dumps({**json.loads(path.read_text()), "k1": terms[0]}))
    error = json.loads(reaxis("verify", path, "--json").stdout)["median_error_px"]
    assert error < 1.5 and 1.5 * error < without.get("median_error_px", np.inf)
