from dataclasses import replace

import numpy as np
import pytest

from imuforge import InputError, sim, synth, write
from imuforge.body.figure import figure_scene, figure_stage
from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import world_poses
from imuforge.core.frames import compose, from_rotvec, rotate
from imuforge.core.meshes import triangles_of
from imuforge.formats.scene_file import read_scene, write_scene
from imuforge.unity_bridge.protocol import decode_stage, encode_stage

REQUIRED = {"Hips", "Spine", "Head"} | {
    side + part
    for side in ("Left", "Right")
    for part in ("UpperLeg", "LowerLeg", "Foot", "UpperArm", "LowerArm", "Hand")
}


def assert_t_pose(bodies):
    at = {body.bone: np.array(body.rest_pose[:3]) for body in bodies if body.bone}
    assert set(at) >= REQUIRED
    for side, sign in (("Left", 1), ("Right", -1)):
        for upper, lower, way in [
            ("UpperArm", "LowerArm", (0, sign, 0)),
            ("LowerArm", "Hand", (0, sign, 0)),
            ("UpperLeg", "LowerLeg", (0, 0, -1)),
            ("LowerLeg", "Foot", (0, 0, -1)),
        ]:
            reach = at[side + lower] - at[side + upper]
            np.testing.assert_allclose(reach / np.linalg.norm(reach), way, atol=0.02)
        assert sign * at[side + "UpperLeg"][1] > 0.04 and 0.02 < at[side + "Foot"][2] < 0.16
        assert side + "Toes" not in at or at[side + "Toes"][0] > at[side + "Foot"][0] + 0.05
    assert np.abs(at["Head"] - (at["LeftUpperLeg"] + at["RightUpperLeg"]) / 2)[:2].max() < 0.01


def links(bodies):
    return [
        (body.name, body.parent, body.bone, body.inferred, np.round(body.rest_pose or (), 9).tolist())
        for body in bodies
    ]


def test_our_humanoid_stands_in_a_t_pose_with_its_palms_down():
    stage = figure_stage(Humanoid().skeleton())
    assert_t_pose(stage.bodies)
    for hand in (body for body in stage.bodies if body.name.endswith("hand")):
        assert rotate(np.array(hand.rest_pose[3:]), np.array([1.0, 0, 0]))[2] < -0.9


def test_local_and_world_poses_give_what_mujoco_shows():
    clip = sim.gait_clip("upstairs", duration_s=2, seed=1)
    local = clip.poses([bone.name for bone in clip.bones])
    scene = figure_scene(clip, clip.grid_s, local, scenery=clip.scenery())
    np.testing.assert_array_equal(
        scene.pos_m, figure_scene(clip, clip.grid_s, world_poses(clip.bones, local), scenery=clip.scenery()).pos_m
    )
    theirs = synth.from_clip(clip, ["pocket"]).scene()
    assert_t_pose(theirs.bodies)
    named = {body.name: (index, body) for index, body in enumerate(theirs.bodies)}
    for index, body in enumerate(scene.bodies):
        place, other = named.pop(body.name)
        assert (body.parent, body.bone) == (other.parent, other.bone)
        np.testing.assert_allclose(scene.pos_m[104, index], theirs.pos_m[100, place], atol=2e-3)
        for shape, same in zip(body.shapes, other.shapes, strict=True):
            ours, mujocos = triangles_of(shape)[0], triangles_of(same)[0]
            np.testing.assert_allclose([ours.min(0), ours.max(0)], [mujocos.min(0), mujocos.max(0)], atol=3e-3)
    ((_, sensor),) = named.values()
    assert sensor.bone is None and sensor.rest_pose is not None


def test_inferred_limbs_are_paler_and_marked_in_files_and_on_the_wire(tmp_path):
    clip = sim.gait_clip("walk", duration_s=1)
    poses = clip.poses([bone.name for bone in clip.bones])
    scene = figure_scene(clip, clip.grid_s, poses, inferred=["left_arm"])
    named = {body.name: body for body in scene.bodies}
    assert [body.name for body in scene.bodies if body.inferred] == ["left_arm"]
    assert (np.subtract(named["left_arm"].color_rgb, named["right_arm"].color_rgb) > 0.1).all()
    write_scene(scene, tmp_path / "a.npz")
    assert links(read_scene(tmp_path / "a.npz").bodies) == links(scene.bodies)
    assert links(decode_stage(memoryview(encode_stage(scene.stage))).bodies) == links(scene.bodies)
    with pytest.raises(InputError, match="left_arm"):
        figure_scene(clip, clip.grid_s, poses, inferred=["left_arn"])


@pytest.mark.parametrize("name", ["cmu/02_01", "dialects/dummy_root_six_channels", "dialects/root_offset_cm"])
def test_real_mocap_gets_a_t_pose(real_data, name):
    assert_t_pose(sim.load_scene(real_data / "mocap" / f"{name}.bvh.gz").bodies)


def test_a_clip_spent_lying_down_still_gets_an_upright_t_pose(tmp_path):
    clip = sim.gait_clip("walk", duration_s=3)
    scene = figure_scene(clip, clip.grid_s, clip.poses([bone.name for bone in clip.bones]))
    over = from_rotvec(np.array([0, 1.5, 0]))
    write(replace(scene, pos_m=rotate(over, scene.pos_m), quat_wxyz=compose(over, scene.quat_wxyz)), tmp_path / "a.bvh")
    lying = sim.mocap_clip(tmp_path / "a.bvh", up="y")
    assert_t_pose(figure_scene(lying, lying.grid_s, lying.poses([bone.name for bone in lying.bones])).bodies)
