"""A point keeps its pixel, or a warning says how far it moves.

`tests/suite/pixels.rs` makes the conversions, and lists for each a COLMAP model from before it and one from after it.
Here pycolmap projects the same points in both. The move of the world is found from the four cameras' centres alone.
"""

import json
import os
from functools import cache
from pathlib import Path

import numpy as np
import pycolmap

# Places in the image, as fractions of its size.
GRID = np.array([[x, y] for x in np.linspace(0, 1, 5) for y in np.linspace(0, 1, 5)])
# In pixels. Some formats store 32-bit numbers.
TOLERANCE = 0.01


def opened(path):
    """The model, its images in the order of their names, and their centres in homogeneous coordinates."""
    model = pycolmap.Reconstruction(path)
    images = sorted(model.images.values(), key=lambda image: image.name)
    return model, images, np.array([[*image.projection_center(), 1] for image in images])


@cache
def original(path):
    """The model, its centres, and for each image the points that it sees on the grid."""
    model, images, centers = opened(path)
    seen = []
    for image in images:
        rays = np.c_[image.camera.cam_from_img(GRID * [image.camera.width, image.camera.height]), np.ones(len(GRID))]
        seen.append(np.c_[image.cam_from_world().inverse() * (3 * rays), np.ones(len(GRID))])
    return model, centers, seen


def faults(case):
    before, old_centers, seen = original(case["before"])
    after, images, centers = opened(case["after"])
    move = np.linalg.solve(old_centers, centers)[:, :3]
    pixels = [
        image.camera.img_from_cam(image.cam_from_world() * (old @ move))
        for image, old in zip(images, seen, strict=True)
    ]
    shift = np.linalg.norm(pixels - GRID * case["size"], axis=2).max()
    # A warning measures at a few places on the image's edge, and may do so before the image is enlarged.
    camera = next(iter(before.cameras.values()))
    enlargement = max(1, *np.divide(case["size"], [camera.width, camera.height]))
    if not shift <= 1.01 * enlargement * case["shift"] + TOLERANCE:
        yield f"{case['name']}: points move by {shift:.3f} pixels, and {case['shift']} were announced"
    # A format that holds no points leaves none to compare.
    for old, new in zip(before.points3D.values(), after.points3D.values(), strict=False):
        if not np.allclose([*old.xyz, 1] @ move, new.xyz, atol=1e-3):
            yield f"{case['name']}: the model's point did not move with the cameras"


def test_every_point_keeps_its_pixel():
    cases = json.loads(Path(os.environ["REAXIS_CASES"]).read_text())
    found = [fault for case in cases for fault in faults(case)]
    assert cases
    assert not found, "\n".join(found)
