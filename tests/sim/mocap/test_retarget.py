import numpy as np
import pytest

from imuforge import sim, synth
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import norms
from imuforge.sim.mocap.loops import looped
from imuforge.sim.mocap.motion import CapturedMotion
from imuforge.sim.mocap.retarget import retargeted


def captured(route, duration_s):
    return CapturedMotion.of(sim.gait_clip(route, duration_s=duration_s, turns_per_minute=0), ["right_forearm"])


def force_mps2(clip, placement="waist"):
    return synth.from_clip(clip, placement, sensor="ideal", realism=0).sensors[placement].recording.acc_mps2


def test_each_person_has_their_own_bones_and_pace():
    walk = captured("walk", 6)
    clips = [retargeted(walk, seed, 0, variety=2) for seed in range(8)]
    assert np.ptp([clip.duration_s for clip in clips]) > 1
    for seed, clip in enumerate(clips):
        own = sim.gait_clip("stand", duration_s=1, seed=seed)
        for limb in ("left_thigh", "right_forearm"):
            assert clip.limbs[limb].end_m == pytest.approx(own.limbs[limb].end_m)


def test_a_planted_foot_slides_far_less_than_if_the_path_were_only_scaled():
    walk = captured("walk", 6)
    poses = walk.poses()

    def ankle_mps(bones, poses):
        return norms(np.gradient(world_poses(bones, poses)["left_foot"][0], 0.01, axis=0))

    planted = ankle_mps(walk.skeleton.bones, poses) < 0.02
    for seed in range(8):
        clip = retargeted(walk, seed, 0)
        own, size = clip.poses(poses), clip.limbs["left_thigh"].end_m[2] / walk.skeleton.limbs["left_thigh"].end_m[2]
        scaled = own | {"pelvis": poses["pelvis"] * np.repeat([size, 1], [3, 4])}
        assert ankle_mps(clip.bones, own)[planted].mean() < 0.5 * ankle_mps(clip.bones, scaled)[planted].mean()


def test_a_jump_is_free_fall_in_a_body_of_any_size():
    jump = captured("jump", 4)
    least = [np.quantile(norms(force_mps2(retargeted(jump, seed, 0, variety=0))), 0.1) for seed in range(8)]
    assert np.ptp(least) < 0.3 and max(least) < 2


def test_a_short_run_repeats_its_stride_with_no_seam():
    long = captured("jog@3", 8)
    again = looped(long[300:440], 6)
    assert again.duration_s == pytest.approx(6, abs=0.02)
    real, made = (retargeted(motion, 0, 0, variety=0) for motion in (long, again))
    assert made.labels(np.array([3.0]))["speed_mps"] == pytest.approx(
        real.labels(np.array([3.6]))["speed_mps"], rel=0.05
    )
    for placement in ("waist", "wrist"):
        jerks = [norms(np.diff(force_mps2(clip, placement), axis=0)).max() for clip in (real, made)]
        assert jerks[1] < 1.3 * jerks[0]


def test_what_does_not_end_as_it_began_is_not_repeated():
    assert looped(captured("stand_up", 6)[180:420], 6) is None
