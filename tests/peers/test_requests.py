"""Latitudes and longitudes against pyproj, projection matrices against OpenCV, and bags that rosbags writes."""

import json
import shutil
import sqlite3

import cv2
import numpy as np
import pytest
from common import reaxis
from pyproj import Transformer
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore
from scipy.spatial.transform import Rotation

TUM = ["--from", "ros", "--to", "ros", "--out-format", "tum"]


def frames(*args):
    return json.loads(reaxis("convert", *args, "--json").stdout)["frames"]


@pytest.mark.parametrize("origin", [(47.25, 11.4, 712), (-33.9, -70.6, 20), (0, 179.99, -5), (89.5, 30, 3000)])
def test_places_are_where_pyproj_puts_them(tmp_path, origin):
    places = origin + np.random.default_rng(0).uniform(-1, 1, (20, 3)) * [0.4, 0.4, 300]
    places[:, 1] = (places[:, 1] + 180) % 360 - 180
    np.savetxt(tmp_path / "gps.csv", places, delimiter=",", header="latitude,longitude,altitude", comments="")
    latitude, longitude, height = origin
    to_enu = Transformer.from_pipeline(
        "+proj=pipeline +step +proj=cart +ellps=WGS84 "
        f"+step +proj=topocentric +ellps=WGS84 +lat_0={latitude} +lon_0={longitude} +h_0={height}"
    )
    expected = np.transpose(to_enu.transform(places[:, 1], places[:, 0], places[:, 2]))

    flag = f"--origin={latitude},{longitude},{height}"
    reaxis("convert", tmp_path / "gps.csv", flag, "--to", "enu", "--strict", "-o", tmp_path / "local.npy")
    assert np.abs(np.load(tmp_path / "local.npy") - expected).max() < 1e-6
    np.save(tmp_path / "pyproj.npy", expected)
    back = reaxis("convert", tmp_path / "pyproj.npy", "--from", "enu", flag, "--out-format", "lat-lon", "--strict")
    assert (np.abs(np.loadtxt(back.stdout.splitlines()[1:], delimiter=",") - places) < [1e-9, 1e-9, 1e-5]).all()


def test_projections_split_as_opencv_splits_them(tmp_path):
    random = np.random.default_rng(1)
    matrices = []
    for rotation in Rotation.random(20, rng=random).as_matrix():
        fx, fy, cx, cy = random.uniform([900, 900, 700, 500], [1100, 1100, 900, 700])
        matrices.append([[fx, 0, cx], [0, fy, cy], [0, 0, 1]] @ np.c_[rotation, random.normal(0, 300, 3)])
    scaled = np.array(matrices) * random.choice([-1, 1], (20, 1, 1)) * 10 ** random.uniform(-4, 4, (20, 1, 1))
    np.save(tmp_path / "p.npy", scaled)
    np.savez(tmp_path / "p.npz", P=scaled, other=[1])
    for source in [tmp_path / "p.npy"], [tmp_path / "p.npz", "--in-format", "projection", "--array", "P"]:
        reaxis("convert", *source, "--out-format", "idr", "-o", tmp_path / "cameras.npz")
        written = np.load(tmp_path / "cameras.npz")
        for index, frame in enumerate(frames(*source, "--to", "opencv", "--image-size", "1600x1200")):
            k, rotation, center = cv2.decomposeProjectionMatrix(matrices[index])[:3]
            assert np.allclose(frame["matrix"][:3], np.c_[rotation.T, center[:3] / center[3]], atol=1e-6)
            lens = [frame["intrinsics"][key] for key in ("fx", "fy", "cx", "cy")]
            assert np.allclose(lens, k[[0, 1, 0, 1], [0, 1, 2, 2]] / k[2, 2], atol=1e-6)
            assert np.allclose(written[f"world_mat_{index}"][:3], matrices[index])


def record(path, seconds, kind="geometry_msgs/msg/PoseStamped"):
    """At each of these seconds, x is that number. A path repeats all the poses so far."""
    is_ros1 = path.suffix == ".bag"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.ROS2_HUMBLE)

    def make(name, *fields):
        return store.types[name.replace("/", "/msg/")](*fields)

    def header(second):
        return make("std_msgs/Header", *[0] * is_ros1, make("builtin_interfaces/Time", second, 0), "world")

    def stamped(second):
        position, rotation = make("geometry_msgs/Point", second, 0, 0), make("geometry_msgs/Quaternion", 0, 0, 0.6, 0.8)
        return make("geometry_msgs/PoseStamped", header(second), make("geometry_msgs/Pose", position, rotation))

    serialize = store.serialize_ros1 if is_ros1 else store.serialize_cdr
    with rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=9) as writer:
        connection = writer.add_connection("/poses", kind, typestore=store)
        for count, second in enumerate(seconds, 1):
            so_far = make("nav_msgs/Path", header(second), [stamped(earlier) for earlier in seconds[:count]])
            writer.write(connection, second * 10**9, serialize(so_far if "Path" in kind else stamped(second), kind))


def assert_poses(path, seconds):
    found = np.loadtxt(reaxis("convert", path, *TUM, "--strict").stdout.splitlines())
    assert found.tolist() == [[second, second, 0, 0, 0, 0, 0.6, 0.8] for second in seconds]


@pytest.mark.parametrize("name", ["run.bag", "run"])
def test_a_path_gives_each_pose_once(tmp_path, name):
    record(tmp_path / name, [1, 2, 3], "nav_msgs/msg/Path")
    assert_poses(tmp_path / name, [1, 2, 3])


@pytest.mark.parametrize("names", [("run_0", "run_1"), ("2024-05-17-10-30-00_0", "2024-05-17-10-35-00_1")])
def test_the_parts_of_a_ros1_recording_are_one_path(tmp_path, names):
    record(tmp_path / f"{names[0]}.bag", [1, 2])
    record(tmp_path / f"{names[1]}.bag", [3, 4])
    assert_poses(tmp_path, [1, 2, 3, 4])
    record(tmp_path / "other_0.bag", [9])
    assert "3 recordings" in reaxis("convert", tmp_path, *TUM, code=2).stderr


def test_a_database_is_read_with_its_log_and_stays_as_it_is(tmp_path):
    record(tmp_path / "run", [1, 2, 3, 4])
    database = sqlite3.connect(next((tmp_path / "run").glob("*.db3")), isolation_level=None)
    last = database.execute("SELECT * FROM messages WHERE id > 2").fetchall()
    database.execute("DELETE FROM messages WHERE id > 2")
    database.execute("PRAGMA journal_mode = WAL")
    database.executemany("INSERT INTO messages VALUES (?, ?, ?, ?)", last)
    # A copy that is taken while the database is open is what a killed recorder leaves.
    killed = shutil.copytree(tmp_path / "run", tmp_path / "killed", ignore=shutil.ignore_patterns("*-shm"))
    database.close()
    before = {file: file.read_bytes() for file in killed.iterdir()}
    assert_poses(killed, [1, 2, 3, 4])
    assert {file: file.read_bytes() for file in killed.iterdir()} == before

    next(killed.glob("*-wal")).write_bytes(b"damaged" * 100)
    assert "cut off" in reaxis("convert", killed, *TUM).stderr
