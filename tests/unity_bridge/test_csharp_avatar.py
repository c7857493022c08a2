"""A streamed person on characters of other proportions, rest poses and bone axes."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import sim, synth
from imuforge.core.frames import rotate
from imuforge.core.scene_assembly import scene_of
from imuforge.unity_bridge import Publisher
from tests.scenes import spiral
from tests.unity_bridge.avatars import SIDES, Character, tell

TO_UNITY = [0, 2, 1]
CHARACTERS = {
    "T-pose": Character(),
    "A-pose, in centimetres, facing back": Character(droop_deg=45, facing_deg=180, unit_m=0.01),
    "a child with few bones": Character(0.2, 0.17, 0.04, droop_deg=70, full=False),
    "a giant in heels": Character(0.9, 0.7, 0.25, facing_deg=-70),
    "no stored pose": Character(droop_deg=40, kind="bare"),
    "known only by its names": Character(kind="generic", prefix=""),
}


@pytest.fixture(scope="module")
def walk():
    return synth.from_clip(sim.gait_clip("walk:2,upstairs:3,sit:4", seed=3), "pocket", rate_hz=10).scene()


@pytest.fixture
def editor(start_csharp):
    return start_csharp("player")


@pytest.fixture
def watch(editor, until):
    def snapshots(scene, rows):
        with Publisher(scene.stage, "tcp://127.0.0.1:*") as publisher:
            tell(editor, [("send", "OnDisable"), ("set", "endpoint", publisher.endpoint), ("send", "OnEnable")])
            for row in rows:
                publisher.publish(frame := scene.frame(row))
                until(lambda time_s=frame.time_s: editor("frame", 4)["TimeS"] == time_s)
                yield row, editor("look")

    return snapshots


def unit(vector):
    return vector / np.linalg.norm(vector)


def assert_follows(character, snapshot, scene, row):
    at_m, turned = character.read(snapshot)
    index = {body.bone: number for number, body in enumerate(scene.bodies)}
    rest = {bone: np.array(scene.bodies[number].rest_pose) for bone, number in index.items() if bone}
    leg_m = np.mean([rest[side + "UpperLeg"][2] - rest[side + "Foot"][2] for side in SIDES])
    scale = (character.thigh_m + character.shank_m) / leg_m
    theirs_m = {bone: scale * scene.pos_m[row, number, TO_UNITY] for bone, number in index.items()}

    def pointing(bone, forward_left_up):
        own = Rotation.from_quat(rest[bone][3:], scalar_first=True).inv().apply(forward_left_up)
        return rotate(scene.quat_wxyz[row, index[bone]], own)[TO_UNITY]

    for side in SIDES:
        for upper, lower in [(side + "UpperArm", side + "LowerArm"), (side + "LowerArm", side + "Hand")]:
            np.testing.assert_allclose(
                unit(at_m[lower] - at_m[upper]), unit(theirs_m[lower] - theirs_m[upper]), atol=2e-3
            )
        hip, knee, ankle = (side + part for part in ("UpperLeg", "LowerLeg", "Foot"))
        np.testing.assert_allclose(at_m[ankle] - at_m[hip], theirs_m[ankle] - theirs_m[hip], atol=0.01 * scale)
        assert unit(at_m[knee] - at_m[hip]) @ unit(theirs_m[knee] - theirs_m[hip]) > 0.98
    for bone in ("Hips", "Head", "LeftFoot", "RightFoot"):
        np.testing.assert_allclose(turned[bone].apply([0, 0, 1]), pointing(bone, [1, 0, 0]), atol=0.05)
        np.testing.assert_allclose(turned[bone].apply([0, 1, 0]), pointing(bone, [0, 0, 1]), atol=0.05)
    if not character.droop_deg:
        np.testing.assert_allclose(turned["LeftHand"].apply([0, -1, 0]), pointing("LeftHand", [0, 0, -1]), atol=0.05)
    ankles_m = (at_m["LeftFoot"] + at_m["RightFoot"] - theirs_m["LeftFoot"] - theirs_m["RightFoot"]) / 2
    higher_m = character.ankle_m - scale * (rest["LeftFoot"][2] + rest["RightFoot"][2]) / 2
    np.testing.assert_allclose(ankles_m, [0, higher_m, 0], atol=0.01 * scale)
    return scale


@pytest.mark.parametrize("name", CHARACTERS)
def test_limbs_point_as_the_persons_and_the_feet_meet_the_ground(editor, watch, walk, name):
    character = CHARACTERS[name]
    tell(editor, [*character.commands(), ("place", "hero", 5, 1, 2, 0, 0.6, 0, 0.8), ("set", "avatar", "hero")])
    for _ in range(2):  # the second time, it is found sitting
        for row, snapshot in watch(walk, [0, 14, 37, len(walk) - 1]):
            scale = assert_follows(character, snapshot, walk, row)
    snapshot = editor("meshes")
    drawn = {mesh["Path"].split("/")[2] for mesh in snapshot["Meshes"]}
    assert "world" in drawn and "pocket sensor" in drawn and "pelvis" not in drawn and not snapshot["Log"]
    stairs = next(body for body in walk.bodies if body.name == "world").shapes
    tops_m = [np.array(mesh["Vertices"])[:, 1].max() for mesh in snapshot["Meshes"] if "/world/" in mesh["Path"]]
    assert max(tops_m) == pytest.approx(scale * max(s.pos_m[2] + s.size_m[2] / 2 for s in stairs), abs=1e-3)


def test_a_captured_skeleton_drives_a_character_that_holds_the_player(editor, watch, real_data):
    character, scene = CHARACTERS["T-pose"], sim.load_scene(real_data / "mocap" / "cmu" / "13_11.bvh.gz")
    tell(editor, character.commands("player"))
    for row, snapshot in watch(scene, [0, 60, 110]):
        assert_follows(character, snapshot, scene, row)
    assert snapshot["Animators"][0].endswith("False")  # root motion would carry the world along


def test_what_cannot_be_retargeted_is_explained(editor, watch, walk):
    tell(editor, [*Character().commands(), ("set", "avatar", "hero")])
    assert "--person" in next(watch(scene_of(spiral()), [0]))[1]["Log"][-1]
    legless = replace(walk, bodies=[replace(b, bone=None) if b.bone == "LeftFoot" else b for b in walk.bodies])
    assert "the motion has no bone for LeftFoot" in next(watch(legless, [0]))[1]["Log"][-1]
    tell(editor, [("make", "crate", ""), ("animator", "crate", "generic"), ("set", "avatar", "crate")])
    assert "crate has no bone for Hips" in next(watch(walk, [0]))[1]["Log"][-1]
