"""From the recorder component to `synth trajectory` and `synth mocap`."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import sim, synth
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import norms
from imuforge.formats.registry import read_as
from tests.unity_bridge.avatars import Character

SWAP = np.array([[1, 0, 0], [0, 0, 1], [0, 1, 0]])
START = [("record", "OnEnable"), ("record", "FixedUpdate"), ("record", "LateUpdate")]


def run(mono, commands):
    """What the editor shows just before the recorder is disabled, and after."""
    quiet = ["-" + "\t".join(map(str, words)) for words in commands]
    return mono.run("player", text="\n".join([*quiet, "look", "record\tOnDisable"]))


def in_unity(pos_m, turn):
    return *(SWAP @ pos_m), *Rotation.from_matrix(SWAP @ turn.as_matrix() @ SWAP).as_quat()


def logged_cube(mono, path, pos_m, turns, *settings):
    commands = [("make", "cube", ""), ("recorder", "target", "cube"), ("recorder", "path", path), *settings, *START]
    for pose in zip(pos_m, turns, strict=True):
        commands += [("place", "cube", *in_unity(*pose)), ("record", "FixedUpdate"), ("record", "LateUpdate")]
    return run(mono, commands)


def test_random_poses_of_a_transform_come_back_and_no_file_is_overwritten(mono, tmp_path):
    pos_m, turns = np.random.default_rng(0).normal(size=(200, 3)), Rotation.random(200, rng=1)
    during, after = logged_cube(mono, tmp_path / "new" / "é.csv", pos_m, turns)
    assert (during["captureDeltaTime"], after["captureDeltaTime"]) == (0.02, 0)
    again, _ = logged_cube(mono, tmp_path / "new" / "é.csv", pos_m, turns, ("recorder", "seconds", 1))
    assert (again["File"], again["captureDeltaTime"]) == (str(tmp_path / "new" / "é 2.csv"), 0)
    assert len(imuforge.read_trajectory(again["File"])) == 51
    track = imuforge.read_trajectory(during["File"])
    np.testing.assert_allclose(track.time_s, np.arange(200) * 0.02, atol=1e-6)
    np.testing.assert_allclose(track.pos_m, pos_m, atol=1e-6)
    assert (Rotation.from_quat(track.quat_wxyz, scalar_first=True) * turns.inv()).magnitude().max() < 1e-6


@pytest.mark.parametrize("seed", range(3))
def test_a_spinning_transform_gives_its_rate_and_gravity_with_no_flags(mono, cli, tmp_path, seed):
    rate_radps, time_s = np.random.default_rng(seed).normal(size=3), np.arange(150) * 0.02
    turns = Rotation.random(rng=seed) * Rotation.from_rotvec(np.outer(time_s, rate_radps))
    logged_cube(mono, tmp_path / "a.csv", np.outer(time_s**2 / 2, [1, 2, 0.5]), turns)
    assert cli("synth", "trajectory", tmp_path / "a.csv", "-o", tmp_path / "imu.csv", "--sensor", "ideal").code == 0
    imu = imuforge.read(tmp_path / "imu.csv")
    np.testing.assert_allclose(imu.gyr_radps[20:130], np.tile(rate_radps, (110, 1)), atol=0.01)
    np.testing.assert_allclose(imu.acc_mps2[20:130], turns[20:130].inv().apply([1, 2, 10.307]), atol=0.05)


def test_a_walking_skeleton_with_random_bone_axes_gives_the_walks_signals(mono, cli, tmp_path):
    clip = sim.gait_clip("walk", duration_s=4, seed=5)
    made = synth.from_clip(clip, "shank", rate_hz=50, sensor="ideal", realism=0)
    scene = made.scene()
    bones = [(index, body) for index, body in enumerate(scene.bodies) if body.bone]
    axes = dict(zip((body.name for _, body in bones), Rotation.random(len(bones), rng=2), strict=True))
    commands = [("make", "hero", ""), *(("make", body.name, body.parent or "hero") for _, body in bones)]
    commands += [("animator", "hero", "bare", *(f"{body.bone}={body.name}" for _, body in bones))]
    commands += [("recorder", "avatar", "hero"), ("recorder", "path", tmp_path / "a.csv"), *START]
    for row in range(len(scene)):
        world = {None: (np.zeros(3), Rotation.identity())}
        for index, body in bones:
            turn = Rotation.from_quat(scene.quat_wxyz[row, index], scalar_first=True) * axes[body.name]
            world[body.name], (origin_m, above) = (scene.pos_m[row, index], turn), world[body.parent]
            local = above.inv().apply(scene.pos_m[row, index] - origin_m), above.inv() * turn
            commands.append(("place", body.name, *in_unity(*local)))
        commands.append(("record", "FixedUpdate"))
    during, after = run(mono, commands)
    assert ("AlwaysAnimate" in during["Animators"][0], "CullCompletely" in after["Animators"][0]) == (True, True)
    plain = cli("synth", "mocap", tmp_path / "a.csv", "-o", tmp_path / "imu.csv")
    assert plain.code == 0 and "warning" not in plain.err
    back = sim.mocap_clip(tmp_path / "a.csv")
    knee_m = world_poses(back.bones, back.poses([bone.name for bone in back.bones]))["LeftLowerLeg"][0]
    theirs_m = world_poses(clip.bones, clip.poses([bone.name for bone in clip.bones]))["left_shank"][0]
    np.testing.assert_allclose(knee_m[20:380], theirs_m[20:380], atol=0.005)
    again = synth.from_clip(back, "shank", rate_hz=50, sensor="ideal", realism=0)
    first, second = (next(iter(each.sensors.values())).recording.gyr_radps[10:190] for each in (made, again))
    assert norms(first - second).mean() < 0.1 * norms(first).mean()
    one = ["--select", "body=Head", "-o", tmp_path / "head.csv"]
    assert cli("synth", "trajectory", tmp_path / "a.csv", *one).code == 0
    assert len(mono.each("csv", [(tmp_path / "a.csv").read_bytes()], "brief")[0]["Names"]) == 17


def test_a_generic_rig_is_logged_whole_with_its_names_kept_apart(mono, tmp_path):
    commands = [("make", "dog", ""), ("make", '=a,"b"', "dog"), ("make", "tail", "dog"), ("make", "tail", "tail")]
    commands += [("animator", "dog", "generic"), ("recorder", "avatar", "dog"), ("recorder", "lockFrames", "false")]
    commands += [("recorder", "path", tmp_path / "a.csv"), *START, *[("record", "FixedUpdate")] * 9]
    during, _ = run(mono, commands)
    assert during["Animators"][0].startswith("AnimatePhysics") and during["captureDeltaTime"] == 0
    joints = read_as("mocap", tmp_path / "a.csv").joints
    assert [(j.name, j.parent) for j in joints] == [("dog", None), ('=a,"b"', 0), ("tail", 0), ("tail_", 2)]


def test_a_humanoid_on_the_recorders_object_is_found_and_a_bad_path_is_explained(mono, tmp_path):
    commands = [words for words in Character().commands("recorder") if words[:2] != ("make", "recorder")]
    run(mono, [*commands, ("recorder", "path", tmp_path / "a.csv"), *START, *[("record", "FixedUpdate")] * 9])
    assert len(read_as("mocap", tmp_path / "a.csv").joints) == 22
    during, _ = run(mono, [("recorder", "path", tmp_path / "a.csv" / "b.csv"), *START, ("record", "FixedUpdate")])
    assert "cannot record" in during["Log"][0] and during["captureDeltaTime"] == 0
