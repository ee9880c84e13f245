"""evo and NumPy read what we write from the real pose files."""

import numpy as np
import pytest
from common import SAMPLES, change, converted, reaxis
from evo.core import sync
from evo.tools import file_interface as evo
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation


def from_rows(position, xyzw):
    poses = np.tile(np.eye(4), (len(position), 1, 1))
    poses[:, :3, :3], poses[:, :3, 3] = Rotation.from_quat(xyzw).as_matrix(), position
    return poses


def read_tartanair(path):
    rows = np.loadtxt(path)
    return from_rows(rows[:, :3], rows[:, 3:])


def read_folder(path):
    return [np.loadtxt(file) for file in sorted(path.glob("frame-*"))]


KINDS = [
    ("tum/*/*", 5, "tum-rgbd", lambda path: evo.read_tum_trajectory_file(path).poses_se3, []),
    ("kitti/*/*[tBM].txt", 3, "opencv", lambda path: evo.read_kitti_poses_file(path).poses_se3, []),
    ("euroc/*/*", 1, "euroc", lambda path: evo.read_euroc_csv_trajectory(path).poses_se3, []),
    ("tartanair/*/*", 2, "ned", read_tartanair, ["--columns", "tx,ty,tz,qx,qy,qz,qw"]),
    ("replica/*/*", 1, "tum-rgbd", lambda path: np.loadtxt(path).reshape(-1, 4, 4), []),
    ("matrix-per-file/*", 1, "opencv", read_folder, []),
]


@pytest.mark.parametrize("target", ["opengl", "blender", "unity", "unreal", "enu"])
@pytest.mark.parametrize(("pattern", "count", "source", "read", "flags"), KINDS)
def test_real_files(tmp_path, pattern, count, source, read, flags, target):
    paths = sorted(SAMPLES.glob(pattern))
    assert len(paths) == count
    for path in paths:
        expected = converted(read(path), source, target)
        for name in ["out.tum", "out.kitti", "out.euroc", "out.npy", "out.npz"]:
            reaxis("convert", path, *flags, "--from", source, "--to", target, "-o", tmp_path / name)
        projected = 5e-4 if path.is_dir() else 1e-6
        assert_allclose(evo.read_tum_trajectory_file(tmp_path / "out.tum").poses_se3, expected, 1e-14, projected)
        assert_allclose(evo.read_euroc_csv_trajectory(tmp_path / "out.euroc").poses_se3, expected, 1e-14, projected)
        assert_allclose(evo.read_kitti_poses_file(tmp_path / "out.kitti").poses_se3, expected, 1e-14, 1e-12)
        for array in [np.load(tmp_path / "out.npy"), np.load(tmp_path / "out.npz")["poses"]]:
            assert_allclose(array.transpose(0, 2, 1) if target == "unreal" else array, expected, 1e-14, 1e-12)


def test_euroc_nanoseconds_are_exact(tmp_path):
    path = SAMPLES / "euroc/v102/V102_groundtruth.csv"
    times = np.loadtxt(path, delimiter=",", usecols=0, dtype=np.int64)
    reaxis("convert", path, "--from", "euroc", "--to", "ned", "-o", tmp_path / "out.csv")
    reaxis("convert", path, "-o", tmp_path / "out.npz")
    assert_array_equal(np.loadtxt(tmp_path / "out.csv", delimiter=",", usecols=0, dtype=np.int64), times)
    assert_array_equal(np.load(tmp_path / "out.npz")["timestamps_ns"], times)


@pytest.mark.parametrize(
    ("path", "convention"),
    [
        ("euroc/v102/V102_groundtruth.csv", "euroc"),
        ("tum/fr1-xyz-groundtruth/freiburg1_xyz-groundtruth.txt", "tum-rgbd"),
    ],
)
def test_ground_truth_is_upright_in_its_convention(path, convention):
    assert "up" not in reaxis("convert", SAMPLES / path, "--from", convention, "--to", "unity").stderr


@pytest.mark.parametrize("dtype", ["<f4", "<f8", ">f8"])
@pytest.mark.parametrize("order", "CF")
def test_array_shapes(tmp_path, dtype, order):
    position, xyzw = np.arange(15.0).reshape(5, 3), Rotation.random(5, rng=1).as_quat()
    poses = from_rows(position, xyzw)
    expected = converted(poses, "opencv", "unity")
    for array, result in [
        (poses, expected),
        (poses[:, :3], expected),
        (poses[0], expected[:1]),
        (np.hstack([position, xyzw]), expected),
        (np.hstack([xyzw, position]), expected),
        (position, expected[:, :3, 3]),
    ]:
        np.save(tmp_path / "in.npy", np.asarray(array, dtype, order))
        reaxis("convert", tmp_path / "in.npy", "--from", "opencv", "--to", "unity", "-o", tmp_path / "out.npy")
        assert_allclose(np.load(tmp_path / "out.npy"), result, atol=1e-6)


def test_an_archive_keeps_its_other_arrays(tmp_path):
    poses = from_rows(np.ones((2, 3)), [[0, 0, 0, 1]] * 2)
    others = {"K": np.eye(3, dtype=np.int16), "names": np.array(["é.png", "b.png"]), "timestamps": np.array([0.5, 1])}
    np.savez_compressed(tmp_path / "in.npz", c2w=poses, **others)
    reaxis("convert", tmp_path / "in.npz", "--from", "opencv", "--to", "unity", "-o", tmp_path / "out.npz")
    out = np.load(tmp_path / "out.npz")
    assert out.files == ["c2w", *others]
    assert_array_equal(out["c2w"], converted(poses, "opencv", "unity"))
    for name, array in others.items():
        assert_array_equal(out[name], array, strict=True)
    assert "0.5,é.png,1,1,1" in reaxis("convert", tmp_path / "in.npz", "--out-format", "csv").stdout

    np.savez(tmp_path / "two.npz", a=poses, b=poses)
    assert "--array" in reaxis("convert", tmp_path / "two.npz", code=2).stderr


def test_euler_angles_agree_with_scipy():
    rotation = Rotation.random(rng=2)
    for letters in [a + b + c for a in "xyz" for b in "xyz" for c in "xyz" if a != b != c]:
        for kind, sequence in [("intrinsic", letters.upper()), ("extrinsic", letters)]:
            angles = rotation.as_euler(sequence, degrees=True)
            listed = angles if letters[0] == letters[2] else [angles[letters.index(axis)] for axis in "xyz"]
            quat = ",".join(map(str, rotation.as_quat()))
            run = reaxis(
                "convert", "--from", "RDF", "--to", f"RDF:euler={kind}-{letters}", "--quat", quat, "--as", "euler"
            )
            assert_allclose(np.array(run.stdout.split(), float), listed, atol=1e-9)


def test_dart_features_become_tracked_parts(tmp_path):
    parents = [0, 0, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 9, 9, 12, 13, 14, 16, 17, 18, 19]
    features = np.random.default_rng(3).normal(size=(2, 276))
    local = Rotation.random(44, rng=4).as_matrix().reshape(2, 22, 3, 3)
    rows = np.concatenate([2 * local[:, :, 0], 3 * local[:, :, 1] + local[:, :, 0]], axis=-1)
    features[:, 3:135] = rows.reshape(2, -1)
    world = local.copy()
    for joint, parent in enumerate(parents, 1):
        world[:, joint] = world[:, parent] @ local[:, joint]
    np.save(tmp_path / "motion.npy", features)

    reaxis("convert", tmp_path / "motion.npy", "--in-format", "dart", "--to", "openvr", "-o", tmp_path / "parts.csv")
    table = np.genfromtxt(tmp_path / "parts.csv", delimiter=",", names=True, dtype=None)
    assert table.dtype.names == ("frame", "part", "tx", "ty", "tz", "qx", "qy", "qz", "qw") and len(table) == 26
    for part, joint in [("waist", 0), ("left_foot", 10), ("head", 15), ("right_hand", 21)]:
        (row,) = table[(table["frame"] == 1) & (table["part"] == part)].tolist()
        x, y, z = features[1, 144 + 3 * joint :][:3]
        assert_array_equal(row[2:5], [-x, z, y])
        expected = change("LBU", "RUB") @ world[1, joint] @ change("LUF", "RUB").T
        assert_allclose(Rotation.from_quat(row[5:]).as_matrix(), expected, atol=1e-12)


@pytest.mark.parametrize("with_scale", [True, False])
@pytest.mark.parametrize("estimate", ["00-orb/KITTI_00_ORB.txt", "00-sptam/KITTI_00_SPTAM.txt"])
def test_alignment_agrees_with_evo(tmp_path, estimate, with_scale):
    path, reference = tmp_path / "estimate.tum", tmp_path / "truth.tum"
    times = SAMPLES / "kitti/00-groundtruth/KITTI_00_gt_times.txt"
    reaxis("convert", SAMPLES / "kitti" / estimate, "--times", times, "--scale", "0.3", "-o", path)
    reaxis("convert", SAMPLES / "kitti/00-groundtruth/KITTI_00_gt.txt", "--times", times, "-o", reference)
    np.savetxt(reference, np.loadtxt(reference)[5::3] + [0.004, 1, 2, 3, 0, 0, 0, 0])
    flags = [] if with_scale else ["--no-scale"]
    run = reaxis("convert", path, "--align-to", reference, *flags, "-o", tmp_path / "out.tum")

    whole = evo.read_tum_trajectory_file(path)
    paired_reference, paired = sync.associate_trajectories(evo.read_tum_trajectory_file(reference), whole)
    rotation, shift, scale = paired.align(paired_reference, correct_scale=with_scale)
    residual = np.sqrt(np.mean(np.sum((paired.positions_xyz - paired_reference.positions_xyz) ** 2, axis=1)))
    ours = evo.read_tum_trajectory_file(tmp_path / "out.tum")
    assert_allclose(ours.positions_xyz, scale * whole.positions_xyz @ rotation.T + shift, atol=1e-9)
    assert_allclose(np.array(ours.poses_se3)[:, :3, :3], rotation @ np.array(whole.poses_se3)[:, :3, :3], atol=1e-9)
    assert f"aligned {paired.num_poses} poses, paired by time: scale {scale:.9f}, residual {residual:.9f}" in run.stderr


def test_a_real_straight_path_is_aligned_by_its_orientations():
    """The six poses that these two runs share lie on a line. Positions alone leave them 21 degrees apart."""
    path = SAMPLES / "tum/fr1-xyz-orb-mono/freiburg1_xyz-ORB_kf_mono.txt"
    run = reaxis("convert", path, "--align-to", SAMPLES / "tum/fr1-xyz-rgbdslam/freiburg1_xyz-rgbdslam.txt")
    assert "straight line" in run.stderr and float(run.stderr.split("°")[0].split()[-1]) < 2
