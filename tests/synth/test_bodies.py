import mujoco
import numpy as np
import pytest

from imuforge import InputError, sim, synth
from imuforge.body.placements import PLACEMENTS
from imuforge.core.frames import rotate
from imuforge.sim.bodies import replay


def signals(sensed):
    return np.hstack([sensed.recording.acc_mps2, sensed.recording.gyr_radps])


@pytest.mark.parametrize("placement", ["pocket", "left_foot", "wrist"])
def test_mujoco_and_the_analytic_path_agree(placement):
    made = synth.from_gait("walk", placement=placement, duration_s=3, rate_hz=1000, sensor="ideal", turns_per_minute=30)
    analytic = synth.from_trajectory(made.truth, sensor="ideal", cutoff_hz=250)
    assert np.abs(signals(made)).max() > 10
    assert signals(analytic)[50:-50] == pytest.approx(signals(made)[50:-50], abs=0.02)


def test_the_short_cuts_read_what_mj_inverse_reads_on_the_whole_body(monkeypatch):
    made = synth.from_clip(sim.gait_clip("jog", duration_s=1), "hand", sensor="ideal")
    (model, motion), time_s = made.whole(), made.labels["time_s"]
    joints, data, expected = motion(time_s), mujoco.MjData(model), []
    for data.qpos, data.qvel, data.qacc in zip(joints.qpos, joints.qvel, joints.qacc, strict=True):
        mujoco.mj_inverse(model, data)
        expected.append(data.sensordata.copy())
    assert signals(made.sensors["hand"]) == pytest.approx(np.array(expected)[:, :6], abs=1e-9)
    interpreted = replay.replay(model, motion, time_s)
    monkeypatch.setattr(replay, "_ROWS_WORTH_COMPILING", 0)
    monkeypatch.setattr(replay, "_BLOCK_ROWS", 16)
    assert replay.replay(model, motion, time_s) == pytest.approx(interpreted, abs=1e-9)


def test_every_placement_reads_gravity_at_rest_and_is_where_it_should_be():
    made = synth.from_clip(sim.gait_clip("stand", duration_s=3, body=1.8), PLACEMENTS, sensor="ideal")
    for sensed in made.sensors.values():
        force_mps2 = rotate(sensed.truth.quat_wxyz, sensed.recording.acc_mps2).mean(axis=0)
        gesture_mps2 = (sensed.truth.vel_mps[-1] - sensed.truth.vel_mps[0]) / 3
        assert force_mps2 - gesture_mps2 == pytest.approx([0, 0, 9.807], abs=0.1)
    height_m = {name: sensed.truth.pos_m[0, 2] for name, sensed in made.sensors.items()}
    order = ["foot", "shank", "thigh", "pocket", "waist", "chest", "head"]
    assert sorted(order, key=height_m.get) == order and 1.6 < height_m["head"] < 1.8


def test_left_is_left():
    made = synth.from_clip(sim.gait_clip("stand", duration_s=1), "left_foot,foot-right")
    assert made.sensors["left_foot"].truth.pos_m[0, 1] > 0 > made.sensors["foot-right"].truth.pos_m[0, 1]


def test_a_sensor_does_not_depend_on_the_others_or_on_the_rate():
    clip = sim.gait_clip("walk", duration_s=3, seed=4)
    alone, together = (synth.from_clip(clip, names, seed=4).sensors["pocket"] for names in ("pocket", "head,pocket"))
    assert signals(alone) == pytest.approx(signals(together), abs=1e-9)
    slow, fast = (synth.from_gait(duration_s=3, rate_hz=rate_hz, sensor="ideal") for rate_hz in (5, 2000))
    assert signals(slow) == pytest.approx(signals(fast)[::400], abs=1e-6)


def test_a_pocket_holds_a_phone_any_way_up_and_adds_impacts():
    def pocket(seed, realism):
        return synth.from_gait(duration_s=4, seed=seed, realism=realism, sensor="ideal").recording.acc_mps2

    loose, bolted = (np.array([pocket(seed, realism) for seed in range(10)]) for realism in (1, 0))
    assert set(np.sign(loose[..., 1].mean(axis=1))) == {-1, 1}
    assert (bolted[..., 1].mean(axis=1) > 8).all()
    assert np.diff(loose, axis=1).std() > 1.5 * np.diff(bolted, axis=1).std()


@pytest.mark.parametrize(("hold", "up_axis"), [("flat", 2), ("upright", 1)])
def test_a_held_phone_is_steady_and_a_swinging_one_is_not(hold, up_axis):
    held, swung = (synth.from_gait(placement="hand", hold=h, duration_s=6, turns_per_minute=0) for h in (hold, "swing"))
    assert held.recording.acc_mps2.mean(axis=0).argmax() == up_axis
    assert held.recording.gyr_radps.std() < 0.5 * swung.recording.gyr_radps.std()


def test_a_foot_sensor_rests_in_stance():
    made = synth.from_gait("walk@1.2", placement="foot", duration_s=8, sensor="ideal")
    assert 0.15 < (np.linalg.norm(made.truth.vel_mps, axis=1) < 0.02).mean() < 0.6


def test_the_scene_holds_the_sensor_where_its_truth_is():
    made = synth.from_clip(sim.gait_clip("stairs_up:2,sit:4"), "pocket", rate_hz=20)
    scene = made.scene()
    sensor = [body.role for body in scene.bodies].index("truth")
    assert scene.pos_m[:, sensor] == pytest.approx(made.sensors["pocket"].truth.pos_m)
    assert len(scene.bodies[0].shapes) > 3  # steps and a stool


@pytest.mark.parametrize("placements", ["elbow", "left_head", "pocket,right_pocket", ""])
def test_bad_placements_are_refused(placements):
    with pytest.raises(InputError, match="placement"):
        synth.from_clip(sim.gait_clip(duration_s=1), placements)
