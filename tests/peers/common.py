"""Running the command, and conventions worked out without it."""

import os
import subprocess
from pathlib import Path

import numpy as np

SHARED = Path(os.environ["REAXIS_SHARED"])
SAMPLES = SHARED / "samples"

ROOM = {"R": (1, 0, 0), "L": (-1, 0, 0), "F": (0, 1, 0), "B": (0, -1, 0), "U": (0, 0, 1), "D": (0, 0, -1)}

# Camera axes, world axes, units to the metre.
FRAMES = {
    "opencv": ("RDF", "RDF", 1),
    "colmap": ("RDF", "RDF", 1),
    "tum-rgbd": ("RDF", "RFU", 1),
    "euroc": ("URF", "RFU", 1),
    "ned": ("FRD", "FRD", 1),
    "enu": ("FLU", "RFU", 1),
    "opengl": ("RUB", "RUB", 1),
    "gltf": ("RUB", "RUB", 1),
    "blender": ("RUB", "RFU", 1),
    "nerfstudio": ("RUB", "RFU", 1),
    "unity": ("RUF", "RUF", 1),
    "unreal": ("FRU", "FRU", 100),
}


def reaxis(*args, code=0, cwd=None):
    run = subprocess.run([os.environ["REAXIS"], *map(str, args)], capture_output=True, text=True, cwd=cwd, check=False)
    assert run.returncode == code, run.stderr
    return run


def change(source, target):
    """The matrix from coordinates along one triple of letters to coordinates along another."""
    return np.array([ROOM[letter] for letter in target], float) @ np.array([ROOM[letter] for letter in source]).T


def converted(c2w, source, target):
    (axes, world, unit), (new_axes, new_world, new_unit) = FRAMES[source], FRAMES[target]
    out = np.array(c2w, float)
    out[:, :3, :3] = change(world, new_world) @ out[:, :3, :3] @ change(axes, new_axes).T
    out[:, :3, 3] = out[:, :3, 3] @ change(world, new_world).T * new_unit / unit
    return out
