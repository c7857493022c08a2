import json
import re
import struct
import subprocess
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import Trajectory
from imuforge.body.t_pose import REQUIRED_BONES
from imuforge.core.frames import rotate
from imuforge.core.meshes import mesh_of
from imuforge.core.scene_assembly import scene_of
from imuforge.formats.gltf import write_glb
from tests.scenes import HOSTILE, figure, person, spiral, turned

GAPPED_S = np.r_[0:10, 50:60] / 10
SCENES = {
    "sensor": lambda: scene_of(turned(spiral(), name=HOSTILE), truth=spiral()),
    "body": figure,
    "at rest": lambda: scene_of(Trajectory([0, 1], np.zeros((2, 3)))),
    "a gap": lambda: scene_of(Trajectory(GAPPED_S, np.outer(GAPPED_S, [1, 0, 0]))),
    "stamps closer than float32": lambda: scene_of(Trajectory([0, 3000, 3000.00001, 3001], np.eye(4, 3))),
}
VALIDATE = """
const [, validator, path] = process.argv;
require(validator).validateBytes(new Uint8Array(require("fs").readFileSync(path)))
  .then((report) => console.log(JSON.stringify(report)));
"""


PEOPLE = {"person": person, "two people": lambda: scene_of(person(), person())}


@pytest.fixture(params=SCENES | PEOPLE)
def exported(request, tmp_path):
    scene, path = (SCENES | PEOPLE)[request.param](), tmp_path / "scène 1.glb"
    write_glb(scene, path)
    return scene, path


def test_the_khronos_validator_finds_nothing(exported, need, pytestconfig):
    validator = pytestconfig.rootpath / ".tools" / "node_modules" / "gltf-validator"
    if not validator.is_dir():
        need.missing("gltf-validator (npm)")
    command = [need.program("node", "nodejs"), "-e", VALIDATE, validator, exported[1]]
    report = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    assert (report["issues"]["numErrors"], report["issues"]["numWarnings"]) == (0, 0), report["issues"]["messages"]
    assert report["info"]["animationCount"] == 1


@pytest.mark.parametrize("exported", SCENES, indirect=True)
def test_assimp_loads_the_meshes_and_a_channel_for_each_body(exported, need):
    scene, path = exported
    command = [need.program("assimp", "assimp-utils"), "info", path, "--raw"]
    summary = subprocess.run(command, capture_output=True, check=True, encoding="utf-8", errors="replace").stdout
    counts = dict(re.findall(r"^([A-Za-z ]+): +(\d+)$", summary, re.MULTILINE))
    assert int(counts["Animation Channels"]) == len(scene.bodies)
    assert int(counts["Meshes"]) == sum(len(body.shapes) + body.trail for body in scene.bodies)


def test_played_by_the_rules_of_gltf_the_poses_are_the_scenes_with_y_up(tmp_path):
    scene = figure()
    write_glb(scene, tmp_path / "x.glb")
    root, curves = read_animation(tmp_path / "x.glb")
    to_y_up = np.array([[-1, 0, 0], [0, 0, 1], [0, 1, 0]])  # Unity negates x, and then has the stream's (x, z, y)
    np.testing.assert_allclose(Rotation.from_quat(root["rotation"]).as_matrix(), to_y_up, atol=1e-7)
    for index, body in enumerate(scene.bodies):
        time_s, pos_m = curves[body.name, "translation"]
        np.testing.assert_allclose(time_s[:, 0], scene.time_s - 100, atol=1e-6)
        np.testing.assert_allclose(pos_m, scene.pos_m[:, index], atol=1e-6)
        truth = Rotation.from_quat(scene.quat_wxyz[:, index], scalar_first=True)
        assert (Rotation.from_quat(curves[body.name, "rotation"][1]) * truth.inv()).magnitude().max() < 1e-6


def test_a_person_is_a_skin_in_a_t_pose_that_the_rules_of_gltf_move_as_the_scene(tmp_path):
    scene, row = person(), 40
    write_glb(scene, tmp_path / "x.glb")
    (document, values), (_, curves) = read_glb(tmp_path / "x.glb"), read_animation(tmp_path / "x.glb")
    nodes, (skin,) = document["nodes"], document["skins"]
    parents = {child: index for index, node in enumerate(nodes) for child in node.get("children", ())}

    def world(index, moving):
        node, matrix = nodes[index], np.eye(4)
        given = {kind: curve[row] for (name, kind), (_, curve) in curves.items() if moving and name == node["name"]}
        matrix[:3, :3] = Rotation.from_quat((node | given).get("rotation", (0, 0, 0, 1))).as_matrix()
        matrix[:3, 3] = (node | given).get("translation", 0)
        return world(parents[index], moving) @ matrix if index in parents else matrix

    rest = {nodes[index]["name"]: world(index, False)[:3, 3] for index in skin["joints"]}
    assert set(rest) >= {*REQUIRED_BONES, "Chest", "Neck", "LeftShoulder", "RightToes"}
    assert rest["LeftHand"][0] > 0.6 and rest["LeftHand"][1] == pytest.approx(rest["RightUpperArm"][1], abs=1e-6)
    assert rest["LeftToes"][2] > 0.1 and rest["Head"][1] > 1.3  # facing +z, with y up
    assert [node["name"] for node in nodes if node.get("extras", {}).get("inferred")] == ["LeftUpperArm"]
    unbind = values(skin["inverseBindMatrices"]).reshape(-1, 4, 4).transpose(0, 2, 1)
    checked = 0
    for primitive in next(mesh for mesh in document["meshes"] if mesh["name"] == "Body")["primitives"]:
        bones = values(primitive["attributes"]["JOINTS_0"], "<u2")[:, 0]
        for bone in np.unique(bones):
            matrix = world(skin["joints"][bone], True) @ unbind[bone]
            moved_m = values(primitive["attributes"]["POSITION"])[bones == bone] @ matrix[:3, :3].T + matrix[:3, 3]
            index = [body.name for body in scene.bodies].index(nodes[skin["joints"][bone]]["extras"]["body"])
            own_m = np.vstack([mesh_of(shape).vertices_m for shape in scene.bodies[index].shapes])
            expected_m = scene.pos_m[row, index] + rotate(scene.quat_wxyz[row, index], own_m)
            np.testing.assert_allclose(moved_m, expected_m[:, [0, 2, 1]] * (-1, 1, 1), atol=1e-5)
            checked += 1
    assert checked == 17


def test_map_coordinates_keep_their_millimetres(tmp_path):
    track = spiral(name="far")
    track = replace(track, pos_m=track.pos_m + np.array([500_000, 5_400_000, 300]))
    write_glb(scene_of(track), tmp_path / "x.glb")
    root, curves = read_animation(tmp_path / "x.glb")
    np.testing.assert_allclose(curves["far", "translation"][1] + root["extras"]["origin_m"], track.pos_m, 0, 1e-5)


@pytest.mark.parametrize("most_points", [50_000, 5])
def test_a_trail_is_left_open_at_a_gap(tmp_path, monkeypatch, most_points):
    monkeypatch.setattr("imuforge.formats.gltf._MAX_TRAIL_POINTS", most_points)
    write_glb(SCENES["a gap"](), tmp_path / "x.glb")
    document, values = read_glb(tmp_path / "x.glb")
    (line,) = next(mesh for mesh in document["meshes"] if mesh["name"].endswith("trail"))["primitives"]
    ends_m = values(line["attributes"]["POSITION"])[values(line["indices"], "<u4").reshape(-1, 2), 0]
    assert line["mode"] == 1
    assert np.diff(ends_m).sum() == pytest.approx(2 * 0.9, abs=1e-5)


def read_glb(path):
    data = path.read_bytes()
    (length,) = struct.unpack_from("<I", data, 12)
    document, buffer = json.loads(data[20 : 20 + length]), data[28 + length :]

    def values(index, dtype="<f4"):
        accessor = document["accessors"][index]
        view = document["bufferViews"][accessor["bufferView"]]
        return np.frombuffer(buffer[view["byteOffset"] :][: view["byteLength"]], dtype).reshape(accessor["count"], -1)

    return document, values


def read_animation(path):
    document, values = read_glb(path)
    curves, (animation,) = {}, document["animations"]
    for channel in animation["channels"]:
        sampler, target = animation["samplers"][channel["sampler"]], channel["target"]
        curves[document["nodes"][target["node"]]["name"], target["path"]] = [*map(values, sampler.values())]
    return document["nodes"][document["scenes"][0]["nodes"][0]], curves
