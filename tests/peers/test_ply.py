"""plyfile opens what we write from the real meshes and splats."""

import numpy as np
import pytest
from common import SAMPLES, change, reaxis
from numpy.testing import assert_allclose, assert_array_equal
from plyfile import PlyData
from scipy.spatial.transform import Rotation

FILES = sorted(SAMPLES.glob("*/*/*.ply"))


def columns(element, names):
    return np.stack([element[name] for name in names], axis=1).astype(float)


def test_no_file_is_missing():
    assert len(FILES) == 6


@pytest.mark.parametrize("big_endian", [False, True])
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_mirror_with_a_change_of_unit(tmp_path, path, big_endian):
    before, w = PlyData.read(path), change("RDF", "FRU")
    if big_endian:
        path = tmp_path / "big.ply"
        PlyData(before.elements, byte_order=">").write(path)
        before = PlyData.read(path)
    reaxis("convert", path, "--from", "opencv", "--to", "unreal", "-o", tmp_path / "out.ply")
    after = PlyData.read(tmp_path / "out.ply")
    old, new = before["vertex"], after["vertex"]
    names = set(old.data.dtype.names)
    assert_allclose(columns(new, "xyz"), 100 * columns(old, "xyz") @ w.T, rtol=1e-6)
    if "nx" in names:
        assert_array_equal(columns(new, ["nx", "ny", "nz"]), columns(old, ["nx", "ny", "nz"]) @ w.T)
    for name in names & {"flags", "red", "alpha", "opacity", "f_dc_0"}:
        assert_array_equal(new[name], old[name])
    if "face" in before:
        assert_array_equal(
            np.stack(after["face"]["vertex_indices"]), np.stack(before["face"]["vertex_indices"])[:, ::-1]
        )
    if "rot_0" in names:
        assert_allclose(covariances(new), 1e4 * w @ covariances(old) @ w.T, rtol=1e-4, atol=1e-6)


def covariances(splats):
    rotations = Rotation.from_quat(columns(splats, ["rot_1", "rot_2", "rot_3", "rot_0"])).as_matrix()
    halves = rotations * np.exp(columns(splats, ["scale_0", "scale_1", "scale_2"]))[:, None, :]
    return halves @ halves.transpose(0, 2, 1)


def test_the_points_beside_a_transforms_json(tmp_path):
    source = SAMPLES / "colmap-text/kapture-maupertuis"
    reaxis("convert", source, "-o", tmp_path / "transforms.json")
    points, rows = (
        PlyData.read(tmp_path / "sparse_pc.ply")["vertex"],
        np.loadtxt(source / "points3D.txt", usecols=range(1, 7)),
    )
    assert_array_equal(columns(points, "xyz"), rows[:, :3] @ change("RDF", "RFU").T)
    assert_array_equal(columns(points, ["red", "green", "blue"]), rows[:, 3:])
