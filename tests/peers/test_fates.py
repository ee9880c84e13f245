"""No number stays behind in silence.

Every sample is written in its own format twice: as it is, and with its world moved by a generic
similarity. Each number that is the same in both must be declared unaffected here, or be named on
standard error. The files are taken apart by other software than reaxis.
"""

import base64
import json
import os
import re
import struct
import subprocess
from collections import defaultdict
from xml.etree import ElementTree

import numpy as np
import pycolmap
import pytest
from common import SHARED, reaxis
from plyfile import PlyData
from rosbags.highlevel import AnyReader
from scipy.spatial.transform import Rotation

LAST_ROW = r"\[3\]\[\d\]"
LENS = r"fl_[xy]|f[xy]|c[xy]|[wh]|width|height|k[1-4]|p[12]|camera_angle_[xy]"
TIME = r"time|t$|TimeStamp"

# What no move of the world can change, by format.
UNAFFECTED = {
    "tum": "column 0",
    "kitti": "",
    # A gyroscope's bias is about the body's own axes, and has no length in it.
    "euroc": r"timestamp|b_w_RS_S",
    "matrix": r"column 1[2-5]",
    "csv": rf"{TIME}|frame|{LENS}|bw[xyz]|Pr\d\d|field\.header\.|Frame",
    "npy": LAST_ROW,
    "npz": rf"timestamps|inds|intrinsics?|image|\w*conf|pose_enc\[[78]\]|.*{LAST_ROW}",
    "neoverse": rf"num_frames|zoom_ratio|trajectory\.(frame_indices|frame_matrices\[\]{LAST_ROW})",
    "colmap": r"camera|keypoints|color|error|track|mount rotation",
    "nerf": rf"(\w*frames\[\]\.)?({LENS}|time|colmap_im_id|transform_matrix{LAST_ROW})$|ply\.(red|green|blue)",
    "camera-path": r"fps|seconds|render_|camera_path\[\]\.(fov|aspect|camera_to_world\[1[2-5]\])",
    "3dgs": rf"\[\]\.(id|{LENS})$",
    "llff": r"\[(4|9|14)\]",
    "re10k": r"column [0-6]$",
    "open3d": r"(parameters\[\]\.)?(version_|intrinsic\.|extrinsic\[(3|7|11|15)\])",
    "open3d-log": r"column (0|1|2|1[5-8])$",
    # The buffer holds the animation, and is compared by reading it.
    "gltf": r"scene|accessors|buffer|animations|nodes\[\]\.camera|cameras\[\]\.perspective\.(yfov|aspectRatio)|times",
    "metashape": r"version|.*(id|calibration|resolution)|.*transform\.(rotation|scale)|camera\.transform\[1[2-5]\]",
    "realitycapture": r".*(Version|Group|FocalLength35mm|AspectRatio|PrincipalPoint|DistortionCoeficients)",
    "realitycapture-csv": r"f$|p[xy]|[kt]\d",
    "meshroom": r"version|views|intrinsics|poses\[\]\.(poseId|pose\.locked)",
    "opensfm": r"\[\]\.(cameras|points\.color|shots\.(capture_time|orientation|scale))",
    "bundler": r"lens|color|sightings",
    "nvm": r"lens|color|sightings",
    # Depths scale, but their count does not.
    "mvsnet": r"column (1[2-9]|2[0-4]|27)$",
    "idr": rf".*{LAST_ROW}",
    "chan": "column [07]",
    "recammaster": r"\[(3|7|11|15)\]",
    "worldplay": rf"K|extrinsic{LAST_ROW}",
    "motionctrl": "",
    "mcap": "column 0",
    "ply": r"red|green|blue|alpha|opacity|f_dc_\d|vertex_indices",
}
UNAFFECTED["colmap-bin"] = UNAFFECTED["colmap"]

FORMATS = {entry["name"]: entry for entry in json.loads(reaxis("formats", "--json").stdout) if "layout_of" not in entry}


def walk(value, path, fields):
    """Gathers a JSON's numbers by path. Only the places within a vector or a matrix are told apart."""
    if isinstance(value, dict):
        for key, member in value.items():
            walk(member, f"{path}.{key}" if path else key, fields)
    elif isinstance(value, list):
        is_many = path.endswith("frame_matrices") or any(isinstance(item, dict) for item in value)
        for index, item in enumerate(value):
            walk(item, path + ("[]" if is_many else f"[{index}]"), fields)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        fields[path].append(value)


def of_array(name, array):
    if array.dtype.kind not in "fiu":
        return {}
    if array.ndim not in (2, 3) or np.prod(array.shape[1:]) > 36:
        return {name: array.ravel()}
    return {name + "".join(f"[{i}]" for i in at): array[(slice(None), *at)] for at in np.ndindex(array.shape[1:])}


def of_ply(path, prefix=""):
    found = {prefix + p.name: e[p.name] for e in PlyData.read(path).elements for p in e.properties if e.count}
    return {name: np.concatenate(values) if values.dtype == object else values for name, values in found.items()}


def of_table(text, period):
    text = re.sub(r'"[^",\n]*"', lambda quoted: quoted[0].replace(" ", "_"), text)
    lines = [line for line in text.splitlines() if line.strip()]
    rows = [re.split(r"\s*[,;\t]\s*|\s+(?![^\[]*\]|\[)", line.strip("#% ")) for line in lines]
    is_number = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?$", re.I).match
    data = [row for row, line in zip(rows, lines, strict=True) if line[0] != "#" and any(map(is_number, row))]
    if period:
        data = np.concatenate(data).reshape(-1, period).tolist()
    headers = [row for row in rows if len(row) >= len(data[0]) - 1 and not any(map(is_number, row))]
    names = headers[-1] if headers and not period else [f"column {index}" for index in range(len(data[0]))]
    columns = zip(names, zip(*data, strict=False), strict=False)
    return {name: [float(cell) for cell in cells] for name, cells in columns if all(map(is_number, cells))}


def of_colmap(path):
    model, fields = pycolmap.Reconstruction(path), defaultdict(list)

    def rigid(name, pose):
        for part, numbers in [("rotation", pose.rotation.quat), ("translation", pose.translation)]:
            for index, number in enumerate(numbers):
                fields[f"{name} {part} {index}"].append(number)

    for _, image in sorted(model.images.items()):
        rigid("image", image.cam_from_world())
        fields["camera"].extend(image.camera.params)
        fields["keypoints"].extend(number for point in image.points2D for number in point.xy)
    for _, rig in sorted(model.rigs.items()):
        for mount in rig.non_ref_sensors.values():
            rigid("mount", mount)
    for _, point in sorted(model.points3D.items()):
        for axis, number in zip("xyz", point.xyz, strict=True):
            fields[axis].append(number)
        fields["color"].extend(point.color)
        fields["error"].append(point.error)
    return fields


def of_xml(files):
    fields = defaultdict(list)
    for parent in (element for file in files for element in ElementTree.parse(file).iter()):
        values = [*parent.attrib.items(), *((child.tag, child.text or "") for child in parent)]
        for key, text in values:
            if key != "version" and re.fullmatch(r"[-+\d.e ]*\d", text):
                for index, word in enumerate(text.split()):
                    fields[f"{parent.tag}.{key}[{index}]".split("}")[-1]].append(float(word))
    return fields


def of_words(text, name):
    """The cameras and points of Bundler and VisualSFM."""
    words, fields = iter(text.split()[4 if name == "bundler" else 1 :]), defaultdict(list)

    def take(field, count):
        for index in range(count):
            fields[f"{field} {index}"].append(float(next(words)))

    cameras = int(next(words))
    points = int(next(words)) if name == "bundler" else None
    for _ in range(cameras):
        if name == "nvm":
            next(words)
        for field, count in (
            [("lens", 3), ("pose", 12)] if name == "bundler" else [("lens", 1), ("pose", 7), ("lens r", 2)]
        ):
            take(field, count)
    for _ in range(int(next(words)) if points is None else points):
        take("position", 3), take("color", 3)
        fields["sightings"].extend(float(next(words)) for _ in range(4 * int(next(words))))
    return fields


def of_keyed_json(document, name):
    """JSON whose lists are objects, or whose numbers are text."""
    fields = defaultdict(list)
    if name == "meshroom":
        walk(json.loads(re.sub(r'"(-?(0|[1-9]\d*)(\.\d+)?(e-?\d+)?)"', r"\1", json.dumps(document))), "", fields)
    elif name == "opensfm":
        for key, member in document[0].items():
            for item in member.values() if key in ("cameras", "shots", "points") else [member]:
                walk(item, f"[].{key}", fields)
    elif name == "recammaster":
        for text in (text for frame in document.values() for text in frame.values()):
            walk([float(word.strip("[]")) for word in text.split()], "", fields)
    else:
        for item in document.values() if name == "worldplay" else document:
            walk(item, "", fields)
    return fields


def of_mcap(path):
    with AnyReader([path.rename(path.with_suffix(".mcap"))]) as bag:
        poses = [bag.deserialize(data, link.msgtype).pose for link, _, data in bag.messages()]
    return {
        f"{part}.{axis}": [getattr(getattr(pose, part), axis) for pose in poses]
        for part in ["position", "orientation"]
        for axis in "xyz"
    }


def fields_of(path, name):
    if name in ("metashape", "realitycapture"):
        return of_xml(sorted(path.iterdir()) if path.is_dir() else [path])
    if name in ("bundler", "nvm"):
        return of_words(path.read_text(), name)
    if name in ("meshroom", "opensfm", "recammaster", "worldplay", "motionctrl"):
        return of_keyed_json(json.loads(path.read_text()), name)
    if name == "mcap":
        return of_mcap(path)
    if name == "mvsnet":
        return of_table(
            "\n".join(" ".join(re.sub("[a-z]{9}", "", file.read_text()).split()) for file in sorted(path.iterdir())),
            None,
        )
    if name == "idr":
        return {
            f"{key}[{i}][{j}]": [matrix[i, j]] for key, matrix in np.load(path).items() for i, j in np.ndindex(4, 4)
        }
    if name.startswith("colmap"):
        return of_colmap(path)
    if name == "ply":
        return of_ply(path)
    if name in ("npy", "llff"):
        return of_array("", np.load(path))
    if name == "npz":
        with np.load(path) as archive:
            plain = [key for key in archive.files if b"'|O" not in archive.zip.read(f"{key}.npy")[:128]]
            return {field: values for key in plain for field, values in of_array(key, archive[key]).items()}
    if path.is_dir():
        return of_table("".join(file.read_text() for file in sorted(path.iterdir())), 16)
    text = path.read_text()
    if text[0] not in "[{":
        return of_table(text, {"tum": 8, "matrix": 16, "open3d-log": 19}.get(name))
    fields, document = defaultdict(list), json.loads(text)
    walk(document, "", fields)
    if "ply_file_path" in document:
        fields.update(of_ply(path.with_name(document["ply_file_path"]), "ply."))
    if name == "gltf" and "buffers" in document:
        data = base64.b64decode(document["buffers"][0]["uri"].split(",")[1])
        for part, view in zip(["times", "path", "turn"], document["bufferViews"], strict=False):
            fields[part] = struct.unpack_from(f"<{min(view['byteLength'] // 4, 8)}f", data, view["byteOffset"])
    return fields


def silent(name, before, after, stderr):
    """The fields that stayed, with nothing to excuse them. Zeros stay under any turn or scale."""
    words = set(re.findall(r"[^\s,;`]+", stderr))

    def is_excused(field):
        is_declared = UNAFFECTED[name] and re.match(UNAFFECTED[name], field)
        own = re.sub(r"^(ply\.|\w*\[\]\.(shots\.)?)", "", field)
        return is_declared or field in words or re.split(r"[.\[]", own)[0] in words

    stayed = [field for field in before if np.any(before[field]) and np.array_equal(before[field], after.get(field))]
    return [field for field in stayed if not is_excused(field)]


def inputs():
    for top in ["samples", "cases"]:
        for path in sorted((SHARED / top).rglob("*")):
            is_part = re.match(r"(cameras|images|points3D|rigs|frames)\.(txt|bin)", path.name)
            if path.is_file() and path.suffix != ".md" and not is_part:
                yield path
            elif path.is_dir() and any(re.match(r"images\.(txt|bin)|frame-", file.name) for file in path.iterdir()):
                yield path


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fates")
    move = np.eye(4)
    move[:3] = np.c_[1.7 * Rotation.from_rotvec([0.3, -0.8, 0.5]).as_matrix(), [3.1, -4.3, 5.9]]
    np.savetxt(folder / "move.txt", move)
    found = []
    for index, path in enumerate(inputs()):
        topic = ["--topic", "/pose"] if path.suffix == ".mcap" else []
        command = [os.environ["REAXIS"], "convert", path, *topic, "--json"]
        listing = subprocess.run(command, capture_output=True, text=True, errors="replace", check=False)
        if listing.returncode != 0:
            continue
        name = json.loads(listing.stdout)["format"]
        if not FORMATS[name]["written"]:
            continue
        before, after = folder / f"{index}-before", folder / f"{index}-after"
        slash = "/" if path.is_dir() else ""
        own = [] if name == "csv" and path.suffix == ".csv" else ["--out-format", name, *topic]
        reaxis("convert", path, *own, "-o", f"{before}{slash}")
        stderr = reaxis("convert", path, *own, "--apply", folder / "move.txt", "-o", f"{after}{slash}").stderr
        found.append((path, name, fields_of(before, name), fields_of(after, name), stderr))
    return found


def test_each_number_that_stays_is_unaffected_or_named(runs):
    # The formats of rigs hold no cameras, and test_rigs.py follows their numbers.
    assert {name for _, name, *_ in runs} | {"bvh", "smpl"} == {
        name for name, entry in FORMATS.items() if entry["read"] and entry["written"]
    }
    assert len(runs) > 100
    faults = {str(path): fields for path, *run in runs if (fields := silent(*run))}
    assert not faults, json.dumps(faults, indent=1)


def test_the_law_fails_when_any_one_conversion_is_taken_out(runs):
    count = 0
    for path, name, before, after, _ in runs:
        moved = [field for field in before if not np.allclose(before[field], after.get(field, before[field]))]
        assert moved, path
        for field in moved:
            if np.any(before[field]):
                assert field in silent(name, before, {field: before[field]}, ""), (path, field)
                count += 1
    assert count > 900
