from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import InputError, Trajectory, sim, synth, viewer
from imuforge.body.skeleton import Bone, world_poses
from imuforge.core.scene_assembly import scene_of
from imuforge.formats.mocap.bvh import read_bvh
from tests.scenes import HOSTILE, figure, person, spiral


def read_back(scene, path):
    """Each joint's world position in metres and in our axes, and its turn in the file's."""
    imuforge.write(scene, path)
    capture = read_bvh(path)
    names = [joint.name for joint in capture.joints]
    bones = [Bone(j.name, None if j.parent is None else names[j.parent], j.offset) for j in capture.joints]
    world = world_poses(bones, capture.poses)
    return {name: (pos[:, [0, 2, 1]] * (-0.01, 0.01, 0.01), quat) for name, (pos, quat) in world.items()}


def test_every_bone_of_a_person_reads_back_and_its_angles_never_leap(tmp_path):
    scene = person(turn_rad=1.5)
    world = read_back(scene, tmp_path / "a.bvh")
    assert len(world) == 17 + 4
    for index, body in enumerate(scene.bodies[:17]):
        np.testing.assert_allclose(world[body.bone][0], scene.pos_m[:, index], atol=1e-5)
    frames = np.loadtxt((tmp_path / "a.bvh").read_text().splitlines()[-len(scene) :])
    assert np.abs(np.diff(frames, axis=0)).max() < 150


def test_a_knee_bent_past_a_right_angle_is_one_angle(tmp_path):
    turns = Rotation.from_rotvec(np.outer(np.linspace(0, 2.6, 30), [1, 0, 0])).as_quat(scalar_first=True)
    imuforge.write(scene_of(Trajectory(np.arange(30) / 30, np.zeros((30, 3)), turns)), tmp_path / "a.bvh")
    frames = np.loadtxt((tmp_path / "a.bvh").read_text().splitlines()[-30:])
    np.testing.assert_allclose(frames[:, 3:], np.outer(np.degrees(np.linspace(0, 2.6, 30)), [0, -1, 0]), atol=1e-3)


def test_a_synthetic_walk_gives_the_same_signals_after_the_trip(tmp_path):
    clip = sim.gait_clip("walk", duration_s=4, seed=2)
    made = synth.from_clip(clip, "shank", sensor="ideal", realism=0)
    viewer.save(made.scene(), tmp_path / "a.bvh")
    again = synth.from_clip(sim.mocap_clip(tmp_path / "a.bvh"), "shank", sensor="ideal", realism=0)
    first, second = (next(iter(each.sensors.values())).recording.gyr_radps[20:380] for each in (made, again))
    assert np.abs(first - second).mean() < 0.1 * np.abs(first).mean()


def test_a_robot_with_awkward_names_and_a_lone_sensor_are_written_too(tmp_path):
    scene, names = figure(), ["a b", "a_b", HOSTILE, "End", "{"]
    links = [replace(scene.bodies[k], name=name, parent=names[k - 1] if k else None) for k, name in enumerate(names)]
    world = read_back(replace(scene, bodies=(*links, *scene.bodies[5:])), tmp_path / "a.bvh")
    np.testing.assert_allclose(np.stack([pos for pos, _ in world.values()], 1), scene.pos_m[:, :5], atol=1e-5)
    ((pos_m, _),) = read_back(scene_of(spiral()), tmp_path / "b.bvh").values()
    np.testing.assert_allclose(pos_m, spiral().pos_m, atol=1e-5)


def test_a_clock_that_leaps_years_is_refused(tmp_path):
    with pytest.raises(InputError, match="one frame time"):
        imuforge.write(scene_of(Trajectory([0, 0.1, 0.2, 1.7e9], np.eye(4, 3))), tmp_path / "a.bvh")


def test_unity_export_says_what_a_file_lacks(cli, tmp_path):
    whole = person()
    headless = replace(whole, bodies=[replace(b, bone=None) if b.bone == "Head" else b for b in whole.bodies])
    for scene, said in [(whole, ""), (headless, "Humanoid needs Head"), (scene_of(whole, whole), "one figure")]:
        imuforge.write(scene, tmp_path / "a.npz")
        done = cli("unity", "export", tmp_path / "a.npz", "-o", tmp_path / "a.bvh")
        assert done.code == 0 and said in done.err and bool(said) == bool(done.err)


def test_the_frame_rate_is_exactly_the_one_asked_for(cli, tmp_path):
    imuforge.write(person(), tmp_path / "a.npz")
    assert cli("unity", "export", tmp_path / "a.npz", "-o", tmp_path / "a.bvh", "--fps", 24).code == 0
    assert read_bvh(tmp_path / "a.bvh").frame_s == pytest.approx(1 / 24, rel=1e-6)
