from copy import deepcopy
from pathlib import Path

import mujoco
import numpy as np
import pytest

from benchmarks.accuracy.synth import at_rest
from imuforge import InputError, Recording, synth
from imuforge.sim.bodies.replay import IMU_WIDTH, add_imu
from imuforge.synth.allan import allan_variance
from imuforge.synth.running_errors import RunningErrors

CHAIN = """<mujoco><worldbody><body name="upper"><joint type="slide" axis="1 0 0"/><joint axis="0 1 0" damping="1"/>
<joint axis="1 0 0" pos="0 .1 0"/><geom size=".1" pos=".3 0 0"/>
<body name="lower" pos=".5 0 0"><joint type="ball"/><geom size=".1" pos="0 .3 0"/>
<site name="tip" pos="0 .4 .1" euler="20 40 60"/></body></body></worldbody>{}</mujoco>"""
OWN = '<sensor><accelerometer site="tip"/><gyro site="tip"/></sensor>'


def loaded(rest=""):
    model = mujoco.MjModel.from_xml_string(CHAIN.format(rest))
    return model, mujoco.MjData(model)


def run(sensor, ideal, step_s, seed=0):
    errors, rows = RunningErrors(sensor, seed, step_s), []
    for index, row in enumerate(ideal):
        errors.advance(step_s)
        rows.append(errors.measure(row, step_s, index == 0))
    return np.array(rows)


def test_an_ideal_imu_reads_as_the_engines_own_on_a_model_with_no_sensors():
    (model, data), (other, own) = loaded(), loaded(OWN)
    imu = synth.Imu(model, "tip", "ideal")
    for _ in range(400):
        mujoco.mj_step(model, data), mujoco.mj_step(other, own)
        assert np.hstack(imu.read(data)) == pytest.approx(own.sensordata, abs=1e-8)
    mujoco.mj_forward(model, data), mujoco.mj_forward(other, own)
    assert np.hstack(imu.read(data)) == pytest.approx(own.sensordata, abs=1e-9)
    imu, data = deepcopy((imu, data))
    mujoco.mj_step(model, data, 9), mujoco.mj_step(other, own, 9)
    assert np.hstack(imu.read(data)) == pytest.approx(own.sensordata, abs=1e-8)


def test_a_hopping_robot_with_a_free_joint_and_contacts():
    spec = mujoco.MjSpec.from_file(str(Path(__file__).parents[2] / "examples" / "hopper.xml"))
    add_imu(spec, "tail_tip")
    model = spec.compile()
    data, imu = mujoco.MjData(model), synth.Imu(model, "tail_tip", "ideal")
    for _ in range(600):
        mujoco.mj_step(model, data)
        assert np.hstack(imu.read(data)) == pytest.approx(data.sensordata[-IMU_WIDTH:][:6], abs=1e-7)


def test_a_seed_is_the_same_specimen_as_in_a_whole_recording():
    fixed = {"turn_on_bias": 0.1, "scale": 0.02, "misalignment": 0.02, "full_scale": 2, "resolution": 0.001}
    sensor = synth.SensorModel(acc=fixed, gyr=fixed, g_sensitivity=0.01)
    ideal = np.random.default_rng(0).normal(size=(50, 6))
    whole = synth.add_errors(Recording(np.arange(50) / 100, ideal[:, :3], ideal[:, 3:]), sensor, seed=4)
    assert run(sensor, ideal, 0.01, seed=4) == pytest.approx(np.hstack([whole.acc_mps2, whole.gyr_radps]))


@pytest.mark.parametrize("figure", ["noise_density", "bias_instability", "random_walk"])
def test_errors_carry_on_with_the_allan_deviation_of_a_whole_recording(figure):
    sensor, sizes = synth.SensorModel(acc={figure: 0.01}, gyr={figure: 0.01}), np.array([16, 64])
    whole = synth.add_errors(at_rest(3000, 4), sensor).gyr_radps
    ours, theirs = (
        allan_variance(v, sizes).mean(axis=1) ** 0.5 for v in (run(sensor, np.zeros((12000, 6)), 0.25), whole)
    )
    assert ours == pytest.approx(theirs, rel=0.12)


def test_bandwidth_and_delay():
    time_s = np.arange(1000) / 1000
    sensor = synth.SensorModel(acc={"bandwidth_hz": 20, "delay_s": 0.0305}, gyr={"bandwidth_hz": 20})
    ideal = np.repeat(np.stack([time_s, np.sin(2 * np.pi * 20 * time_s)], axis=1), 3, axis=1)
    measured = run(sensor, ideal, 0.001)[500:]
    assert measured[:, 0] == pytest.approx(time_s[500:] - 0.0305)
    assert measured[:, 3].max() == pytest.approx(0.5**0.5, abs=0.01)


def test_noise_suits_the_pace_of_reading_and_a_reset_keeps_the_bias():
    model, data = loaded()
    mujoco.mj_forward(model, data)
    imu, episodes = synth.Imu(model, sensor=synth.SensorModel(gyr={"noise_density": 0.001, "turn_on_bias": 0.5})), []
    for step_s in (0.002, 0.05):
        rows = []
        for data.time in np.arange(1000) * step_s:
            rows.append(imu.read(data).gyr_radps)
        assert np.std(rows[1:], axis=0) == pytest.approx(0.001 / step_s**0.5, rel=0.1)
        assert np.array_equal(imu.read(data).gyr_radps, rows[-1])
        episodes.append(np.mean(rows, axis=0))
    assert episodes[0] == pytest.approx(episodes[1], abs=0.003)
    assert imu.site == "lower" and np.abs(episodes[0]).max() > 0.1


def test_wrong_arguments_are_refused():
    model, data = loaded()
    with pytest.raises(InputError, match="tip, upper, lower"):
        synth.Imu(model, "nose")
    with pytest.raises(InputError, match="MjModel"):
        synth.Imu(data)
    with pytest.raises(InputError, match="another model"):
        synth.Imu(model).read(mujoco.MjData(mujoco.MjModel.from_xml_string("<mujoco/>")))
