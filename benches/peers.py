"""Makes the benchmarks' files, and does their work with other libraries.

Run as `peers.py TASK ARGUMENT...`. It prints the seconds that the task took, without the imports.
"""

import json
import struct
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

MILLION = 1_000_000

TUM = ["time", "x", "y", "z", "qx", "qy", "qz", "qw"]
KITTI = [f"m{row}{column}" for row in range(3) for column in range(4)]


def random_rows(count: int) -> Any:
    import numpy as np

    random = np.random.default_rng(0)
    quaternions = random.normal(size=(count, 4))
    quaternions /= np.linalg.norm(quaternions, axis=1, keepdims=True)
    return np.column_stack([1.7e9 + np.arange(count) / 100, random.normal(size=(count, 3)) * 50, quaternions])


def make_poses(folder: str) -> None:
    import numpy as np
    from scipy.spatial.transform import Rotation

    root, rows = Path(folder), random_rows(2 * MILLION)
    np.savetxt(root / "short.tum", rows, fmt=["%.6f"] + ["%.9f"] * 7)
    np.savetxt(root / "long.tum", rows)
    poses = np.tile(np.eye(4), (len(rows), 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = Rotation.from_quat(rows[:, 4:]).as_matrix(), rows[:, 1:4]
    np.savetxt(root / "poses.kitti", poses[:, :3].reshape(-1, 12), fmt="%.6e")
    np.save(root / "poses.npy", poses)
    frames = [{"file_path": f"images/{i}.jpg", "transform_matrix": poses[i].tolist()} for i in range(20_000)]
    lens = {"fl_x": 1000.0, "fl_y": 1000.0, "cx": 960.0, "cy": 540.0, "w": 1920, "h": 1080}
    (root / "transforms.json").write_text(json.dumps(lens | {"frames": frames}, indent=4))


def repeat_ten_times(source: str, target: str) -> None:
    import numpy as np

    if source.endswith(".npy"):
        np.save(target, np.tile(np.load(source), (10, 1, 1)))
    else:
        with Path(target).open("wb") as file:
            file.writelines([Path(source).read_bytes()] * 10)


def make_scenes(folder: str) -> None:
    import numpy as np
    import pycolmap

    root, random, rows = Path(folder), np.random.default_rng(1), random_rows(MILLION)
    quaternions = rows[:, 4:]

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


def with_polars(source: str, target: str, to: str) -> Callable[[], object]:
    import polars as pl

    names = KITTI if source.endswith("kitti") else TUM
    schema = {name: pl.String if name == "time" else pl.Float64 for name in names}
    table = pl.scan_csv(source, separator=" ", has_header=False, schema=schema)
    if to == "unreal":
        x, y, z, qx, qy, qz, qw = map(pl.col, TUM[1:])
        table = table.select("time", z * 100, x * 100, y * -100, -qz, -qx, qy, qw)
    else:
        negated = ["y", "z", "qy", "qz"] if names == TUM else ["m01", "m02", "m10", "m13", "m20", "m23"]
        table = table.with_columns(-pl.col(negated))
    return lambda: table.sink_csv(target, separator=" ", include_header=False)


def with_numpy(source: str, target: str, _to: str) -> Callable[[], object]:
    import numpy as np

    flip = np.diag([1.0, -1.0, -1.0, 1.0])
    return lambda: np.save(target, flip @ np.load(source) @ flip)


def with_json(source: str, target: str, _to: str) -> Callable[[], object]:
    import numpy as np

    def convert() -> None:
        document = json.loads(Path(source).read_text())
        poses = np.array([frame["transform_matrix"] for frame in document["frames"]]) * [1, -1, -1, 1]
        for frame, pose in zip(document["frames"], poses.tolist(), strict=True):
            frame["transform_matrix"] = pose
        Path(target).write_text(json.dumps(document, indent=4))

    return convert


def with_pycolmap(source: str, target: str) -> Callable[[], object]:
    import numpy as np
    import pycolmap

    def convert() -> None:
        model = pycolmap.Reconstruction(source)
        model.transform(pycolmap.Sim3d(np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [0, -1, 0, 0]])))
        Path(target).mkdir()
        (model.write_text if source.endswith("txt") else model.write_binary)(target)

    return convert


def make_bag(path: str, kind: str) -> None:
    """Each image is 1 MB that cannot be compressed, as a JPEG is, and follows four poses."""
    import numpy as np
    from rosbags import rosbag1, rosbag2
    from rosbags.typesys import Stores, get_typestore

    is_ros1 = kind == "ros1"
    store: Any = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)
    plugin = rosbag2.StoragePlugin.SQLITE3 if kind == "sqlite3" else rosbag2.StoragePlugin.MCAP
    writer: Any = rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=9, storage_plugin=plugin)
    if kind == "mcap-zstd":
        writer.set_compression(rosbag2.CompressionMode.STORAGE, rosbag2.CompressionFormat.ZSTD)

    def make(name: str, *fields: object) -> Any:
        return store.types[name.replace("/", "/msg/")](*fields)

    noise, still = np.random.default_rng(0).bytes(16 * MILLION), make("geometry_msgs/Vector3", 0, 0, 0)
    twist = make("geometry_msgs/TwistWithCovariance", make("geometry_msgs/Twist", still, still), np.zeros(36))
    with writer:
        odometry = writer.add_connection("/odom", "nav_msgs/msg/Odometry", typestore=store)
        images = writer.add_connection("/image", "sensor_msgs/msg/CompressedImage", typestore=store)
        for i, row in enumerate(random_rows(20_000)):
            header = make("std_msgs/Header", *[i] * is_ros1, make("builtin_interfaces/Time", i, 0), "odom")
            pose = make(
                "geometry_msgs/Pose", make("geometry_msgs/Point", *row[1:4]), make("geometry_msgs/Quaternion", *row[4:])
            )
            message = make(
                "nav_msgs/Odometry", header, "base", make("geometry_msgs/PoseWithCovariance", pose, np.zeros(36)), twist
            )
            writer.write(
                odometry, i, (store.serialize_ros1 if is_ros1 else store.serialize_cdr)(message, odometry.msgtype)
            )
            if i % 4 == 3:
                writer.write(images, i, noise[i // 4 % 16 * MILLION :][:MILLION])


def with_rosbags(source: str, target: str) -> Callable[[], object]:
    from rosbags.highlevel import AnyReader

    def convert() -> None:
        with AnyReader([Path(source)]) as bag, Path(target).open("w") as out:
            for link, _, data in bag.messages([link for link in bag.connections if link.topic == "/odom"]):
                message: Any = bag.deserialize(data, link.msgtype)
                stamp, p, q = message.header.stamp, message.pose.pose.position, message.pose.pose.orientation
                print(f"{stamp.sec}.{stamp.nanosec:09}", p.x, p.y, p.z, q.x, q.y, q.z, q.w, file=out)

    return convert


def make_bvh(path: str) -> None:
    """Five chains of twelve joints, with six decimals to a number."""
    import numpy as np

    rotations = "Zrotation Xrotation Yrotation"
    joint = "JOINT joint{}\n{{\nOFFSET 1.5 8.25 -0.5\nCHANNELS 3 " + rotations + "\n"
    end = "End Site\n{\nOFFSET 0 3 0\n}\n" + "}\n" * 12
    chains = "".join("".join(joint.format(12 * chain + link) for link in range(12)) + end for chain in range(5))
    root = f"ROOT Hips\n{{\nOFFSET 0 0 0\nCHANNELS 6 Xposition Yposition Zposition {rotations}\n"
    header = f"HIERARCHY\n{root}{chains}}}\nMOTION\nFrames: 52000\nFrame Time: 0.008333"
    np.savetxt(path, np.random.default_rng(0).uniform(-80, 80, (52000, 186)), "%.6f", header=header, comments="")


def with_pybvh(source: str, target: str) -> Callable[[], None]:
    import pybvh

    def convert() -> None:
        motion = pybvh.read_bvh_file(source, world_up="+y")
        motion.reorient_world_up("+z").write(target)

    return convert


def with_orb(folder: str) -> Callable[[], None]:
    """Finds 2,000 features in each image, and matches it with those that are 1, 2 and 4 places later."""
    import cv2

    def match() -> None:
        orb, matcher = cv2.ORB.create(2000), cv2.BFMatcher(cv2.NORM_HAMMING)
        images: list[Any] = [cv2.imread(path, cv2.IMREAD_GRAYSCALE) for path in sorted(Path(folder).iterdir())]
        descriptors = [orb.detectAndCompute(image, None)[1] for image in images]
        for gap in 1, 2, 4:
            for first, second in zip(descriptors, descriptors[gap:], strict=False):
                matcher.knnMatch(first, second, k=2)

    return match


def same_numbers(first: str, second: str) -> None:
    import numpy as np
    import polars as pl

    def load(path: str) -> Any:
        if path.endswith(".json"):
            return [frame["transform_matrix"] for frame in json.loads(Path(path).read_text())["frames"]]
        return np.load(path) if path.endswith(".npy") else pl.read_csv(path, separator=" ", has_header=False).to_numpy()

    assert np.array_equal(load(first), load(second)), "the two must do the same work"


if __name__ == "__main__":
    work = globals()[sys.argv[1]](*sys.argv[2:])
    if work:
        start = time.perf_counter()
        work()
        print(time.perf_counter() - start)
