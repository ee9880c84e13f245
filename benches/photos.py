"""Measures `verify` and `detect --images`: their speed beside OpenCV, and how often they are right.

The arguments are the command and a folder of scenes, each with `images` and a `truth.json`. `benches/run` calls it.
"""

import itertools
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from files import PEERS, measure, race

DIRECTIONS = {"R": (1, 0, 0), "L": (-1, 0, 0), "D": (0, 1, 0), "U": (0, -1, 0), "F": (0, 0, 1), "B": (0, 0, -1)}
AXES = ["".join(p) for triple in itertools.product("RL", "UD", "FB") for p in itertools.permutations(triple)]


def verify_command(reaxis: str, images: Path, lens: list[float]) -> list[str]:
    flags = ["--from", "opencv", "--images", str(images), "--intrinsics", ",".join(map(str, lens))]
    return [reaxis, "verify", "poses.npy", *flags]


def race_opencv(reaxis: str, scene: Path, folder: Path) -> None:
    truth = json.loads((scene / "truth.json").read_text())
    np.save(folder / "poses.npy", truth["opencv_camera_to_world"])
    commands = {
        "OpenCV": [*PEERS, "with_orb", str(scene / "images")],
        "reaxis": verify_command(reaxis, scene / "images", truth["fx_fy_cx_cy"]),
    }
    race(scene.name, folder, commands, rounds=5)


def time_large_set(reaxis: str, scene: Path, folder: Path) -> None:
    """The scene's photos are enlarged to 12 megapixels, and repeated back and forth until there are 1,000."""
    truth = json.loads((scene / "truth.json").read_text())
    count, factor = len(truth["names"]), 4000 / truth["image_size"][0]
    random = np.random.default_rng(0)
    for index, name in enumerate(truth["names"]):
        image = cv2.resize(np.asarray(cv2.imread(scene / "images" / name)), None, fx=factor, fy=factor)
        # Noise makes the files as large as a camera's.
        noisy = image + random.normal(0, 4, image.shape[:2])[..., None]
        cv2.imwrite(folder / f"{index}.jpg", noisy.clip(0, 255).astype(np.uint8))
    order = [abs((index + count - 1) % (2 * count - 2) - count + 1) for index in range(1000)]
    (folder / "large").mkdir()
    for index, source in enumerate(order):
        (folder / "large" / f"{index}.jpg").symlink_to(folder / f"{source}.jpg")
    np.save(folder / "poses.npy", np.array(truth["opencv_camera_to_world"])[order])
    command = verify_command(reaxis, folder / "large", [number * factor for number in truth["fx_fy_cx_cy"]])
    for flags in [], ["--all"]:
        seconds, _, megabytes = measure([*command, *flags], folder)
        print("1,000 photos of 12 megapixels", *flags, f"{seconds:.1f} s, {megabytes:.0f} MB", flush=True)


def count_verdicts(reaxis: str, scene: Path, folder: Path) -> None:
    """Writes the scene in all 48 axes and both directions, and has each detected."""
    truth = json.loads((scene / "truth.json").read_text())
    command = [reaxis, "detect", "poses.npy", "--images", str(scene / "images"), "--json"]
    command += ["--intrinsics", ",".join(map(str, truth["fx_fy_cx_cy"]))]
    first = decisive = wrong = 0
    for axes, direction in itertools.product(AXES, ["c2w", "w2c"]):
        basis = np.eye(4)
        basis[:3, :3] = [DIRECTIONS[letter] for letter in axes]
        poses = basis @ np.array(truth["opencv_camera_to_world"]) @ basis.T
        np.save(folder / "poses.npy", np.linalg.inv(poses) if direction == "w2c" else poses)
        found = json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)
        parts = found["candidates"][0]["convention"].split(":")
        is_right = parts[0] == axes and direction in parts
        first += is_right
        decisive += found["decisive"]
        wrong += found["decisive"] and not is_right
    print(f"{scene.name}: of 96, {first} right, {decisive} decisive, {wrong} decisive and wrong", flush=True)


if __name__ == "__main__":
    scenes = sorted(path.parent.resolve() for path in Path(sys.argv[2]).glob("*/truth.json"))
    with tempfile.TemporaryDirectory() as scratch:
        for one in scenes:
            race_opencv(sys.argv[1], one, Path(scratch))
        time_large_set(sys.argv[1], scenes[-1], Path(scratch))
        for one in scenes:
            count_verdicts(sys.argv[1], one, Path(scratch))
