"""The MonoBehaviours, run against the stand-ins for Unity."""

import base64
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from imuforge.core.frames import rotate
from imuforge.core.scene_assembly import NO_DATA, TRACK_COLORS_RGB
from imuforge.unity_bridge import Publisher
from imuforge.unity_bridge.installer import PACKAGE_DIR

SCENE = "player/imuforge scene/"
TO_UNITY = [0, 2, 1]


@pytest.fixture
def editor(start_csharp):
    return start_csharp("player")


@pytest.fixture
def publisher(stage, editor):
    with Publisher(stage, "tcp://127.0.0.1:*") as publisher:
        editor("set", "endpoint", publisher.endpoint)
        yield publisher


@pytest.fixture
def show(editor, publisher, until):
    """Publishes a frame, and runs the player until it is on show."""

    def run(frame):
        publisher.publish(frame)
        until(lambda: editor("frame", 2)["TimeS"] == frame.time_s)
        return editor("meshes")

    return run


@pytest.fixture
def turn_csv(tmp_path):
    """Two seconds along x at 1 m/s, turning a quarter a second about z, with the sign of one quaternion flipped."""
    path = tmp_path / "une marche.csv"
    rows = ["time_s,pos_x_m,pos_y_m,pos_z_m,quat_w,quat_x,quat_y,quat_z", "10,0,0,1,1,0,0,0", "11,1,0,1,-1,0,0,-1"]
    path.write_text("\n".join([*rows, "12,2,0,1,0,0,0,1"]))
    return path


def pose_of(snapshot, path):
    found = next(each for each in snapshot["Objects"] if each["Path"] == path)
    return np.array(found["position"]), Rotation.from_quat(found["rotation"])


def assert_mirrors(pose, frame, body, turn=None, shift=0):
    """A point fixed in the body lands where it should, with y and z swapped before and after."""
    points = np.vstack([np.zeros(3), np.eye(3)])
    expected = (frame.pos_m[body] + rotate(frame.quat_wxyz[body], points))[:, TO_UNITY]
    expected = expected if turn is None else turn.apply(expected) + shift
    np.testing.assert_allclose(pose[0] + pose[1].apply(points[:, TO_UNITY]), expected, atol=1e-4)


def test_one_component_builds_the_whole_scene_from_a_stream(editor, show, stage, random_frame):
    editor("send", "OnEnable")
    for time_s in range(3):
        snapshot = show(frame := random_frame(time_s))
        for index, body in enumerate(stage.bodies):
            assert_mirrors(pose_of(snapshot, SCENE + body.name), frame, index)
    assert snapshot["Cameras"] == ["follow camera", "top camera", "side camera"]
    assert snapshot["TrailPoints"] == [3, 3]
    assert pose_of(snapshot, SCENE + "ground")[0][1] < stage.ground_m
    assert stage.title in snapshot["Labels"][0]
    assert any(label.startswith("acc_x, acc_y") for label in snapshot["Labels"])
    assert len(np.unique(np.frombuffer(base64.b64decode(snapshot["Pixels"][0]), np.uint32))) == 3
    assert show(random_frame(0.5))["TrailPoints"] == [0, 0]  # a new lap


def test_shapes_have_the_right_place_and_volume_face_outward_and_are_in_view(editor, show, random_frame):
    editor("send", "OnEnable")
    frame = random_frame(0.0)
    meshes = {mesh["Path"].removeprefix(SCENE): mesh for mesh in show(frame)["Meshes"]}
    volumes_m3 = {
        "truth/box": 0.075 * 0.155 * 0.01,
        "thigh/capsule": np.pi * 0.05**2 * (0.3 + 0.2 / 3),
        "thigh/mesh": 0.25 * 0.5 * 0.125 / 6,
        "shin/ellipsoid": np.pi / 6 * 0.1 * 0.2 * 0.3,
        "shin/cylinder": np.pi * 0.1**2 * 0.3,
    }
    for path, volume_m3 in volumes_m3.items():
        corners = np.array(meshes[path]["Vertices"])[np.reshape(meshes[path]["triangles"], (-1, 3))]
        assert np.linalg.det(corners).sum() / 6 == pytest.approx(volume_m3, rel=0.04), path
        assert path == "truth/box" or len(meshes[path]["SeenBy"]) == 3
    tip_m = frame.pos_m[2] + rotate(frame.quat_wxyz[2], np.array([0, 0.3, -0.2]))  # the capsule is turned onto y
    assert np.linalg.norm(meshes["thigh/capsule"]["Vertices"] - tip_m[TO_UNITY], axis=1).min() < 1e-4


def test_the_users_own_transforms_follow_by_name(editor, show, random_frame):
    for name, parent in [("robot", ""), ("shin", "robot"), ("thigh", "shin"), ("cube", ""), ("dial", "")]:
        editor("make", name, parent)
    for words in [("set", "rig", "robot"), ("bind", "truth", "cube"), ("bind", "", "dial", "rotation only")]:
        editor(*words)
    for words in [("bind", "elbow", "robot"), ("move",), ("send", "OnEnable")]:
        editor(*words)
    snapshot = show(frame := random_frame(0.0))
    for path, body in [("robot/shin/thigh", 2), ("robot/shin", 3), ("cube", 1)]:
        assert_mirrors(pose_of(snapshot, path), frame, body, Rotation.from_euler("y", 90, degrees=True), (10, 20, 30))
    assert not pose_of(snapshot, "dial")[0].any()
    assert pose_of(snapshot, "dial")[1].approx_equal(pose_of(snapshot, SCENE + "téléphone")[1], atol=1e-3)
    assert "no body is named 'elbow'; choose from: téléphone" in snapshot["Log"][0]


def test_a_binding_may_move_the_player_itself_and_an_animator_does_not_undo_it(editor, show, random_frame):
    for words in [
        ("bind", "truth", "player"),
        ("move",),
        ("send", "OnEnable"),
        ("make", "arm", ""),
        ("animate", "arm"),
    ]:
        editor(*words)
    editor("bind", "thigh", "arm")
    for time_s in range(2):
        snapshot = show(frame := random_frame(time_s))
        for path, body in [("player", 1), ("arm", 2), ("imuforge origin/imuforge scene/shin", 3)]:
            turn = Rotation.from_euler("y", 90, degrees=True)
            assert_mirrors(pose_of(snapshot, path), frame, body, turn, (10, 20, 30))
    assert not any("imuforge" in each["Path"] for each in editor("send", "OnDisable")["Objects"])


def test_with_the_rest_pose_a_model_keeps_its_own_axes(editor, show, random_frame):
    own = Rotation.random(rng=1)
    for words in [("make", "model", ""), ("place", "model", 0, 0, 0, *own.as_quat()), ("bind", "truth", "model")]:
        editor(*words)
    editor("set", "useRestPose", "true")
    editor("send", "OnEnable")
    first, second = show(random_frame(0.0)), show(random_frame(1.0))
    turned = pose_of(second, SCENE + "truth")[1] * pose_of(first, SCENE + "truth")[1].inv()
    assert pose_of(first, "model")[1].approx_equal(own, atol=1e-3)
    assert pose_of(second, "model")[1].approx_equal(turned * own, atol=1e-3)


def test_a_restarted_publisher_replaces_the_scene_and_nothing_leaks(
    editor, show, publisher, stage, random_frame, until
):
    empty = editor("send", "OnEnable")["Living"]
    built = show(random_frame(1.0))["Living"]
    publisher.close()
    until(lambda: "ended" in editor("frame", 0.02)["Status"])
    with Publisher(replace(stage, title="again"), publisher.endpoint) as second:
        second.publish(random_frame(2.0))
        until(lambda: editor("frame", 2)["TimeS"] == 2)
    assert editor("frame", 0.02)["Living"] == built
    assert editor("send", "OnDisable")["Living"] == empty


@pytest.mark.parametrize("message", ["OnDisable", "OnApplicationQuit"])
def test_the_connection_closes_and_a_second_play_works(editor, raw_publisher, message):
    editor("set", "endpoint", raw_publisher.last_endpoint.decode())
    for _ in range(2):
        editor("send", "OnEnable")
        assert raw_publisher.recv() == b"\x01"
        editor("send", message)
        assert raw_publisher.recv() == b"\x00"
        editor("send", "OnDisable")


def test_a_csv_is_interpolated_by_time_with_its_truth_beside_it(editor, turn_csv, tmp_path):
    truth = pd.DataFrame({"time_s": [0, 2], "pos_x_m": [0, 4], "pos_y_m": 1, "pos_z_m": 1})
    truth.to_csv(tmp_path / "truth.csv", index=False)
    for words in [("set", "csvPath", turn_csv), ("set", "truthCsv", tmp_path / "truth.csv"), ("send", "OnEnable")]:
        editor(*words)
    for elapsed_s, expected_s in [(0.25, 0.25), (1.25, 1.5), (0.75, 0.25)]:
        snapshot = editor("frame", elapsed_s)
        position, rotation = pose_of(snapshot, SCENE + "sensor")
        np.testing.assert_allclose(position, [expected_s, 1, 0], atol=1e-6)
        np.testing.assert_allclose(rotation.as_rotvec(degrees=True), [0, -90 * expected_s, 0], atol=1e-3)
        np.testing.assert_allclose(pose_of(snapshot, SCENE + "truth")[0], [2 * expected_s, 1, 1], atol=1e-6)
    assert "follow camera" in next(m for m in editor("meshes")["Meshes"] if m["Path"] == SCENE + "truth/box")["SeenBy"]
    assert snapshot["Status"] == "0.25 of 2.00 s at 1x"
    editor("set", "loop", "false")
    assert editor("frame", 9)["TimeS"] == 12
    editor("seek", 0.5)
    assert editor("frame", 0)["TimeS"] == 10.5


@pytest.mark.parametrize(
    "defines",
    [["ENABLE_LEGACY_INPUT_MANAGER"], ["ENABLE_INPUT_SYSTEM", "IMUFORGE_INPUT_SYSTEM"], ["ENABLE_INPUT_SYSTEM"]],
)
def test_keys_work_with_either_input_system_and_are_harmless_with_none(compile_package, turn_csv, defines):
    keys = ["DownArrow", "RightArrow", "Space", "C"]
    script = [f"set\tcsv\t{turn_csv}", "send\tOnEnable", *(f"frame\t0.25\t{key}" for key in keys)]
    last = compile_package(*defines).run("player", text="\n".join(script))[-1]
    has_keys = defines != ["ENABLE_INPUT_SYSTEM"]
    assert (last["TimeS"], len(last["Cameras"])) == ((10.75, 1) if has_keys else (11, 3))


@pytest.mark.parametrize(
    ("field", "value"), [("endpoint", "nowhere:x"), ("csvPath", "missing.csv"), ("csvPath", __file__)]
)
def test_a_wrong_source_is_explained_on_screen(editor, field, value):
    editor("set", field, value)
    editor("send", "OnEnable")
    snapshot = editor("frame", 0.02)
    assert snapshot["Labels"][0].startswith("cannot play: ")
    assert len(snapshot["Log"]) == 1


def test_a_long_walk_keeps_its_whole_trail_in_bounded_memory(editor, tmp_path):
    time_s = np.arange(30_000) / 100
    far = {"time_s": time_s, "pos_x_m": 5e5 + time_s, "pos_y_m": 4e6 + np.sin(time_s), "pos_z_m": 1}
    pd.DataFrame(far).to_csv(tmp_path / "far.csv", index=False)
    for words in [("set", "csvPath", tmp_path / "far.csv"), ("send", "OnEnable"), ("frame", 0), ("frame", 299)]:
        editor(*words)
    trail = next(mesh for mesh in editor("meshes")["Meshes"] if mesh["Path"].endswith("hairline"))
    x_m, _, z_m = np.array(trail["Vertices"]).T
    assert (len(x_m) <= 8001, x_m[0], x_m[-1], trail["SeenBy"]) == (True, 0, 299, ["top camera"])
    assert np.diff(x_m).max() < 0.3
    np.testing.assert_allclose(z_m, np.sin(x_m), atol=1e-3)


@pytest.mark.parametrize("by_state", [True, False])
def test_a_trail_takes_the_viewers_colour_for_each_state_and_is_open_in_a_gap(editor, tmp_path, by_state):
    states = [*"aabcdefghijkl", NO_DATA, "a", "a"]
    path = {"time_s": range(16), "pos_x_m": range(16), "pos_y_m": 0, "pos_z_m": 1, "state": states}
    pd.DataFrame(path).to_csv(tmp_path / "states.csv", index=False)
    for words in [("set", "csvPath", tmp_path / "states.csv"), ("set", "colorByState", by_state), ("send", "OnEnable")]:
        editor(*words)
    snapshot = editor("frame", 14.5)
    colors_rgb, points = (TRACK_COLORS_RGB, [3] + [2] * 11) if by_state else (TRACK_COLORS_RGB[:1], [14])
    assert snapshot["TrailPoints"][::-1] == [*points, 2]
    np.testing.assert_allclose(snapshot["TrailColors"][::-1], [*colors_rgb, colors_rgb[0]], atol=1e-6)


def test_the_sample_script_and_its_csv_work(editor, publisher, random_frame, until):
    publisher.publish(frame := random_frame(0.0))
    editor("sample", "OnEnable", publisher.endpoint)
    until(lambda: pose_of(editor("sample", "Update", ""), "sample")[0].any())
    assert_mirrors(pose_of(editor("sample", "OnDisable", ""), "sample"), frame, 0)
    editor("set", "csv", next(PACKAGE_DIR.glob("Samples~/*/*.csv")))
    editor("send", "OnEnable")
    assert np.linalg.norm(pose_of(editor("frame", 3), SCENE + "sensor")[0]) > 1
