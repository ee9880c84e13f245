import json

import numpy as np
import reaxis


def test_verify_and_detect_take_scenes_and_arrays(root, folder):
    photos = root.parent / "shared/photos/pen-weak"
    truth = json.loads((photos / "truth.json").read_text())
    (fx, fy, cx, cy), poses = truth["fx_fy_cx_cy"], np.array(truth["opencv_camera_to_world"])[:3]
    K = [[fx, 0, cx], [0, fy, cy], [0, 0, 1]]
    scene = reaxis.Scene(poses, convention="colmap", K=K, image_size=truth["image_size"], names=truth["names"][:3])
    fits = reaxis.verify(scene, images=photos / "images", report="report.html")
    assert (fits.verdict, fits.cause) == ("fits", None) and fits.median_error_px < 2
    assert "The cameras fit" in (folder / "report.html").read_text()
    assert reaxis.detect(scene, images=photos / "images").convention.startswith("RDF")

    (folder / "three").mkdir()
    for name in truth["names"][:3]:
        (folder / "three" / name).symlink_to(photos / "images" / name)
    wrong = reaxis.verify(poses, from_="opencv:w2c", images="three", intrinsics=(fx, fy, cx, cy))
    assert (wrong.verdict, wrong.cause) == ("does-not-fit", "convention") and ":c2w" in wrong.command
