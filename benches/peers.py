"""Makes the benchmarks' files, and does their work with other libraries.

Run as `peers.py TASK ARGUMENT...`. It prints the seconds that the task took, without the imports.
"""

import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

MILLION = 1_000_000


def make_files(folder: str) -> None:
    import numpy as np
    import pycolmap

    root, random = Path(folder), np.random.default_rng(0)
    quaternions = random.normal(size=(MILLION, 4))
    quaternions /= np.linalg.norm(quaternions, axis=1, keepdims=True)
    rows = np.column_stack([1.7e9 + np.arange(MILLION) / 100, random.normal(size=(MILLION, 3)) * 50, quaternions])
    np.savetxt(root / "poses.tum", rows, fmt=["%.6f"] + ["%.9f"] * 7)

    names = ["x", "y", "z", "nx", "ny", "nz", "f_dc_0", "f_dc_1", "f_dc_2", *(f"f_rest_{i}" for i in range(45))]
    names += ["opacity", "scale_0", "scale_1", "scale_2", "rot_0", "rot_1", "rot_2", "rot_3"]
    header = "".join(f"property float {name}\n" for name in names)
    header = f"ply\nformat binary_little_endian 1.0\nelement vertex {MILLION}\n{header}end_header\n"
    (root / "splats.ply").write_bytes(header.encode() + random.normal(size=(MILLION, 62)).astype("<f4").tobytes())

    # Point p is keypoint p // 500 of the four images from 4 * (p % 500).
    for form in ["bin", "txt"]:
        (root / form).mkdir()
    (root / "bin/cameras.bin").write_bytes(struct.pack("<QIiQQ3d", 1, 1, 0, 1920, 1080, 1000, 960, 540))
    with (root / "bin/images.bin").open("wb") as file:
        file.write(struct.pack("<Q", 2000))
        for image in range(2000):
            keypoints: Any = np.zeros(2000, [("pixel", "<f8", 2), ("point", "<u8")])
            keypoints["pixel"] = random.uniform(0, 1000, (2000, 2)).astype("f4")
            keypoints["point"] = 1 + image // 4 + 500 * np.arange(2000)
            file.write(struct.pack("<I7dI", image + 1, *quaternions[image], *rows[image, 1:4], 1))
            file.write(f"{image}.jpg\0".encode() + struct.pack("<Q", 2000) + keypoints.tobytes())
    layout = [("id", "<u8"), ("xyz", "<f8", 3), ("rgb", "u1", 3), ("error", "<f8"), ("length", "<u8")]
    points: Any = np.zeros(MILLION, [*layout, ("track", "<u4", (4, 2))])
    index = np.arange(MILLION)
    points["id"], points["xyz"], points["rgb"], points["length"] = index + 1, rows[:, 1:4], 128, 4
    points["error"] = random.uniform(size=MILLION)
    points["track"][:, :, 0] = 1 + 4 * (index % 500)[:, None] + np.arange(4)
    points["track"][:, :, 1] = (index // 500)[:, None]
    (root / "bin/points3D.bin").write_bytes(struct.pack("<Q", MILLION) + points.tobytes())
    pycolmap.Reconstruction(root / "bin").write_text(root / "txt")


def with_polars(source: str, target: str) -> Callable[[], object]:
    import polars as pl

    schema = {"time": pl.String} | dict.fromkeys(["x", "y", "z", "qx", "qy", "qz", "qw"], pl.Float64)
    table = pl.scan_csv(source, separator=" ", has_header=False, schema=schema)
    return lambda: table.with_columns(-pl.col("y", "z", "qy", "qz")).sink_csv(
        target, separator=" ", include_header=False
    )


def with_pycolmap(source: str, target: str) -> Callable[[], object]:
    import numpy as np
    import pycolmap

    def convert() -> None:
        model = pycolmap.Reconstruction(source)
        model.transform(pycolmap.Sim3d(np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0]])))
        Path(target).mkdir()
        (model.write_text if source.endswith("txt") else model.write_binary)(target)

    return convert


def with_numpy(what: str) -> Callable[[], object]:
    import numpy as np

    poses, points = np.tile(np.eye(4), (MILLION, 1, 1)), np.ones((MILLION, 3))
    swap = np.eye(4)[[0, 2, 1, 3]]
    return (lambda: swap @ poses @ swap.T) if what == "poses" else (lambda: points @ swap[:3, :3].T)


def same_numbers(first: str, second: str) -> None:
    import numpy as np

    assert np.array_equal(np.loadtxt(first), np.loadtxt(second)), "the two must do the same work"


if __name__ == "__main__":
    work = globals()[sys.argv[1]](*sys.argv[2:])
    if work:
        start = time.perf_counter()
        work()
        print(time.perf_counter() - start)
