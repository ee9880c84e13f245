from pathlib import Path

import numpy as np
import pytest
import reaxis

WAVE = Path(__file__).parents[2] / "examples/wave.bvh"
UP = reaxis.Conversion("z-up", "y-up")


def upright():
    return {"global_orient": np.float32([[np.pi / 2, 0, 0]]), "transl": [[1, 2, 3]], "betas": [2.0], "file": object()}


def test_smpl_parameters_are_converted_in_memory():
    model = {"v_template": [[0, -0.25, 0]], "shapedirs": [[[0], [0], [0.25]]], "J_regressor": [[1.0]]}
    given = upright()
    for converted in UP.smpl(given, pelvis=(0, -0.25, 0.5)), UP.smpl(given, body_model=model):
        # The pelvis is at (1, 1.75, 3.5), which becomes (1, 3.5, -1.75).
        assert converted["transl"].tolist() == [[1, 3.75, -2.25]]
        assert converted["global_orient"].dtype == np.float32 and np.abs(converted["global_orient"]).max() < 1e-7
        assert converted["file"] is given["file"] and list(converted) == list(given)


def test_smpl_doubts_are_warnings_and_errors():
    with pytest.warns(reaxis.ReaxisWarning, match="`body_model` or `pelvis`"):
        UP.smpl(upright())
    with pytest.raises(reaxis.UsageError, match="mirror"):
        reaxis.Conversion("z-up", "unity").smpl(upright())
    with pytest.raises(reaxis.DataError, match="root rotation"):
        UP.smpl({"transl": np.zeros((2, 3))})


def test_joints_come_from_bvh_files_and_from_arrays(tmp_path):
    scene = reaxis.read(WAVE, from_="z-up", to="y-up")
    assert scene.joints.shape == (3, 11, 3) and scene.joint_parents[:3] == [-1, 0, 1]
    assert np.allclose(scene.joints[2, scene.joint_names.index("Head")], [0, 1.55, 0.8])
    scene.write(tmp_path / "out.bvh")
    assert "OFFSET 0 0.45 0" in (tmp_path / "out.bvh").read_text()

    joints = reaxis.read([[[np.nan, 1, 2], [3, 4, 5]]], from_="y-up", to="z-up").joints
    assert np.array_equal(joints, [[[np.nan, -2, 1], [3, -5, 4]]], equal_nan=True)
