"""The Khronos validator accepts what we write."""

import json
import subprocess

import pytest
from common import SAMPLES, reaxis

VALIDATE = """
const bytes = new Uint8Array(require("fs").readFileSync(process.argv[1]));
require("gltf-validator").validateBytes(bytes).then(report => console.log(JSON.stringify(report)));
"""


@pytest.mark.parametrize("name", ["out.gltf", "out.glb"])
@pytest.mark.parametrize(
    ("args", "animations"),
    [
        (["convert", SAMPLES / "colmap-text/kapture-maupertuis"], 0),
        (["convert", SAMPLES / "gltf/khronos-cameras/Cameras.gltf"], 0),
        (["convert", SAMPLES / "euroc/v102/V102_groundtruth.csv", "--from", "euroc"], 1),
        (["convert", SAMPLES / "realestate10k/cameractrl/0bf152ef84195293.txt"], 1),
        (["trajectory", "orbit_left", "--angle", "360", "--interpolation", "arc", "--zoom_ratio", "2"], 1),
    ],
)
def test_valid(tmp_path, name, args, animations):
    reaxis(*args, "-o", tmp_path / name)
    report = json.loads(subprocess.check_output(["node", "-e", VALIDATE, tmp_path / name]))
    assert (report["issues"]["numErrors"], report["issues"]["numWarnings"]) == (0, 0), report["issues"]["messages"]
    assert report["info"]["animationCount"] == animations
