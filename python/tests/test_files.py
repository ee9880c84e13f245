"""Scenes, files and the commands."""

import doctest
import inspect
import json
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pycolmap
import pytest
import reaxis

COMMAND = str(Path(sys.executable).with_name("reaxis"))
POSES = np.tile(np.eye(4), (2, 1, 1))
POSES[:, :3, 3] = [[0, 0, -4], [1, 0, -4]]
K = [[[50, 0, 31.5], [0, 50, 23.5], [0, 0, 1]], [[60, 0, 31.5], [0, 60, 23.5], [0, 0, 1]]]


def scene():
    lens = {"K": K, "image_size": (64, 48), "distortion": [0, 0, 0, 0]}
    cloud = {"points": [[1, 2, 6]], "colors": [[7, 8, 9]]}
    return reaxis.Scene(
        POSES, names=["a.png", Path("b.png")], timestamps=[0, 0.5], convention="opencv", **lens, **cloud
    )


def test_a_scene_that_is_built_is_read_by_its_formats_owner():
    scene().write(Path("model"), out_format="colmap")
    model = pycolmap.Reconstruction("model")
    (point,) = model.points3D.values()
    assert list(point.color) == [7, 8, 9]
    assert list(model.find_image_with_name("a.png").project_point(point.xyz)) == [37, 34]
    assert list(model.find_image_with_name("b.png").project_point(point.xyz)) == [32, 36]
    back = reaxis.read("model", to="opencv")
    assert (back.K.tolist(), back.image_size.tolist(), back.names) == (K, [[64, 48]] * 2, ["a.png", "b.png"])
    assert np.array_equal(back.camera_to_world, POSES) and np.array_equal(back.world_to_camera, np.linalg.inv(POSES))
    assert back.timestamps is None and back.colors.tolist() == [[7, 8, 9]] and not back.distortion.any()


def test_every_format_and_layout_is_written_as_the_command_writes_it():
    def files(name):
        paths = [Path(name)] if Path(name).is_file() else sorted(Path(name).rglob("*.*"))
        return [path.read_bytes() for path in paths]

    # These are written only from a rig, or from cameras that are tied to the Earth.
    special = {"smpl", "bvh", "lat-lon"}
    for name in [entry["name"] for entry in reaxis.formats() if entry["written"] and entry["name"] not in special]:
        ours, theirs = Path(f"ours-{name}"), Path(f"theirs-{name}")
        ours.mkdir(), theirs.mkdir()
        reaxis.convert("examples/sparse", ours / "out", out_format=name, fps=2, scale=3, rebase=True)
        flags = ["--out-format", name, "--fps", "2", "--scale", "3", "--rebase", "-o", theirs / "out"]
        subprocess.run([COMMAND, "convert", "examples/sparse", *flags], check=True, capture_output=True)
        assert files(ours / "out") == files(theirs / "out") != [], name


def test_every_flag_for_a_file_is_a_keyword():
    help_text = subprocess.run([COMMAND, "convert", "--help"], check=True, capture_output=True, text=True).stdout
    flags = set(re.findall(r"^ +(?:-\w, )?--([a-z-]+)", help_text, re.M))
    values = {"point", "direction", "quat", "euler", "rotvec", "matrix", "heading", "translation", "as"}
    others = {"help", "json", "quiet", "output", "conventions"}
    assert {keyword.strip("_").replace("_", "-") for keyword in reaxis.flags()} == flags - values - others


def test_lists_arrays_and_scenes_stand_in_for_files():
    move = np.eye(4)
    move[0, 3] = 10
    found = reaxis.read(POSES, from_="opencv", to="unreal", names=["-a", "b c"], times=[1.5, 2], apply=move)
    assert (found.names, found.timestamps.tolist()) == (["-a", "b c"], [1.5, 2])
    assert found.camera_to_world[1, :3, 3].tolist() == [-400, 1100, 0]
    assert reaxis.trajectory("push_in", distance=2, num_frames=3, base=scene().convert(resample=3)).points.size == 0
    on_earth = reaxis.Scene(points=[[1, 2, 3]], convention="enu").convert("ecef", origin=(0, 0, 0))
    np.testing.assert_allclose(on_earth.points, [[6378140, 1, 2]])


def test_faults_are_pythons_own_and_speak_of_keywords():
    Path("a.tum").write_text("Title\n0 1 2 3 0 0 0 1\n1 1 2 3 0 0 0 0\n")
    for call, kind, words in [
        (lambda: reaxis.read("missing.tum"), FileNotFoundError, "missing.tum"),
        (lambda: reaxis.read("a.tum"), reaxis.InvalidPoseError, r"(?s)a.tum:3.*`skip_invalid=True`"),
        (lambda: reaxis.read("examples/walk.tum", to="unity"), reaxis.UsageError, "`from_`"),
        (lambda: reaxis.read("a.tum", rebsae=True), reaxis.UsageError, "did you mean `rebase`"),
        (lambda: reaxis.read("a.tum", rebase="no"), reaxis.UsageError, "True or False"),
        (lambda: reaxis.read("a.tum", resample="x"), reaxis.UsageError, "`resample`"),
        (lambda: reaxis.convert("a.tum", "b.tum", skip_invalid=True, strict=True), reaxis.DataError, "title"),
        (lambda: reaxis.Scene(POSES * 2, convention="opencv"), reaxis.InvalidPoseError, "index 0"),
        (lambda: reaxis.Scene(POSES, K=K, convention="opencv"), reaxis.UsageError, "`image_size`"),
        (lambda: reaxis.Scene(POSES, names=["a"], convention="opencv"), reaxis.UsageError, "2 names"),
        (lambda: reaxis.Scene(points=[[0, 0, 0]], colors=[[0.5] * 3], convention="opencv"), reaxis.UsageError, "255"),
    ]:
        with pytest.raises(kind, match=words):
            call()
    assert not Path("b.tum").exists()
    with pytest.warns(reaxis.ReaxisWarning) as caught:
        reaxis.read("a.tum", skip_invalid=True).write("b.tum")
    assert [warning.filename for warning in caught] == [__file__] * 2


def test_detect_align_and_view():
    Path("moves.json").write_text(Path("examples/moves.json").read_text())
    path = reaxis.trajectory("tilt_up", angle=60, base=reaxis.trajectory("moves.json", interpolation="arc"))
    mystery = reaxis.Conversion("opencv", "unreal:w2c").poses(path.camera_to_world)
    found = reaxis.detect(mystery, like=path)
    assert (found.decisive, found.convention) == (True, "FRU:w2c:row-vectors:cm")
    with pytest.raises(reaxis.DataError, match="world-to-camera"):
        reaxis.detect(mystery, like=path, expect="unreal")
    halved = path.camera_to_world * [1, 1, 1, 0.5] + np.diag([0, 0, 0, 0.5])
    fit = reaxis.align(halved, path.camera_to_world)
    np.testing.assert_allclose(fit.transform, np.diag([2, 2, 2, 1]), atol=1e-9)
    np.testing.assert_allclose(fit.scene.camera_to_world, path.camera_to_world, atol=1e-9)
    hostile = reaxis.Scene(POSES, names=['"></iframe><b>', "b"], convention="opencv")
    inline = reaxis.view(hostile, mystery, from_=["opencv", "unreal:w2c"])._repr_html_()
    assert inline.count("<") == 2 and "canvas" in inline


def test_everything_pickles_with_users_own_conventions():
    Path("own.toml").write_text(Path("examples/rover.toml").read_text() + Path("examples/lab.toml").read_text())
    registry = reaxis.Registry("own.toml", toml="[conventions.arm]\nextends = 'rover:w2c'")
    Path("own.toml").unlink()
    model = reaxis.read("examples/sparse", to=registry["arm:cm"])
    conversion = reaxis.Conversion("rover", "opengl", keep_world=True, registry=registry)
    registry, same, again = pickle.loads(pickle.dumps((registry, model, conversion)))
    assert again == conversion and same.convention == registry["arm:cm"] and not same.notes
    model.write("a/", out_format="colmap"), same.write("b/", out_format="colmap")
    for path in Path("a").iterdir():
        ours, theirs = (re.sub("#.*\n", "", file.read_text()) for file in [path, Path("b", path.name)])
        assert ours == theirs
    same.write("lab.txt", out_format="lab", fps=1, registry=registry)
    frame = {"file_path": "a.png", "transform_matrix": np.eye(4).tolist(), "sharpness": 5}
    Path("a.json").write_text(json.dumps({"camera_angle_x": 1, "frames": [frame]}))
    assert "other JSON keys" in pickle.loads(pickle.dumps(reaxis.read("a.json"))).notes[-1]


def test_many_clips_convert_on_a_cluster(root):
    Path("clips").mkdir()
    for index in range(6):
        np.save(f"clips/{index}.npy", POSES * (0 if index == 4 else 1))
    flags = ["clips", "out", "--from", "rover", "--to", "opencv", "--conventions", "examples/rover.toml"]
    command = [sys.executable, root / "python/examples/many_clips.py", *flags]
    run = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert run.stdout.startswith("4.npy: index 0") and run.stdout.endswith("5 of 6 clips\n"), run.stderr
    assert np.load("out/5.npy")[1, :3, 3].tolist() == [0, 0.004, 0.001]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_manual(root, page):
    result = doctest.testfile(str(root / page), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8")
    assert result.attempted > 0 and result.failed == 0


def test_every_public_name_has_a_docstring():
    public = [getattr(module, name) for module in (reaxis, reaxis.testing) for name in module.__all__]
    classes = [item for item in public if inspect.isclass(item)]
    members = [member for it in classes for name, member in vars(it).items() if name[0] != "_" and member]
    assert [item for item in public + members if not inspect.getdoc(item)] == []
    assert [doctest.testmod(module).failed for module in (reaxis, reaxis.testing)] == [0, 0]


def test_the_command_has_its_exit_status():
    for words, status in [("--version", 0), ("convert missing", 1), ("convert --nonsense", 2)]:
        assert subprocess.run([COMMAND, *words.split()], capture_output=True, check=False).returncode == status
