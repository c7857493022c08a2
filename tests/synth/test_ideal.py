import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from benchmarks.accuracy.synth import closure_m
from imuforge import Trajectory, sim, synth
from imuforge.core.arrays import norms
from imuforge.core.frames import from_heading
from imuforge.core.units import GRAVITY_MPS2 as G
from imuforge.synth.curve_set import curve_windows

TIME_S = np.arange(801) / 200
ORIGIN = np.zeros((len(TIME_S), 3))
INNER = slice(150, -150)
TILTED = Rotation.random(rng=1)
HELD = np.tile(TILTED.as_quat(scalar_first=True), (len(TIME_S), 1))


def ideal(pos_m, quat_wxyz, **options):
    return synth.from_trajectory(Trajectory(TIME_S, pos_m, quat_wxyz), sensor="ideal", **options).recording[INNER]


def near(values, wanted, within=1e-4):
    return np.abs(values - wanted).max() < within


def test_at_rest_it_reads_gravity_north_and_its_height():
    still = ideal(ORIGIN + np.array([0, 0, 100]), HELD)
    assert near(TILTED.apply(still.acc_mps2), [0, 0, G], 1e-8)
    assert near(still.gyr_radps, 0, 1e-9)
    assert near(TILTED.apply(still.mag_ut), [0, 21, -43], 1e-8)
    assert near(still.pressure_hpa, 1001.29, 0.01)


def test_in_free_fall_it_reads_nothing():
    thrown = np.outer(TIME_S, [2, 1, 15]) - np.outer(TIME_S**2, [0, 0, G / 2])
    assert near(ideal(thrown, HELD).acc_mps2, 0, 1e-6)


def test_on_a_circle_it_feels_the_centripetal_force():
    circle = sim.Curve("arc", {"sweep_rad": 2 * np.pi, "aspect": 1, "skew": 0}, np.pi, 2.5, profile="constant")
    cruise = synth.from_curves(circle, sensor="ideal", attitude="path").recording[180:270]
    speed_mps, radius_m = np.pi / 2, 0.5
    assert near(cruise.acc_mps2, [0, speed_mps**2 / radius_m, G], 2e-3)
    assert near(cruise.gyr_radps, [0, 0, speed_mps / radius_m], 2e-3)


def test_on_a_turntable_the_lever_arm_and_the_mount_both_show():
    angles_rad, spin_up_radps2, arm_m = (0.3, -0.8, 2.0), 1.5, 0.2
    mount = synth.Mount((arm_m, 0, 0), angles_rad)
    turning = ideal(ORIGIN, from_heading(spin_up_radps2 * TIME_S**2 / 2), mount=mount)
    to_table, rate_radps = Rotation.from_euler("xyz", angles_rad), spin_up_radps2 * turning.time_s
    assert near(to_table.apply(turning.gyr_radps), np.outer(rate_radps, [0, 0, 1]))
    wanted = np.outer(rate_radps**2, [-arm_m, 0, 0]) + np.array([0, spin_up_radps2 * arm_m, G])
    assert near(to_table.apply(turning.acc_mps2), wanted, 1e-3)


@pytest.mark.parametrize("attitude", ["fixed", "hand", "path"])
def test_ideal_signals_integrate_back_within_a_millimetre(attitude):
    mount = synth.Mount((0.1, -0.05, 0.02), (1.0, 0.4, -2.0))
    made = synth.from_curves(sim.random_chain(10, seed=5), rate_hz=200, sensor="ideal", attitude=attitude, mount=mount)
    assert closure_m(made) < 1e-3


def test_the_motion_does_not_depend_on_the_rate():
    slow, quick = (synth.from_curves(sim.random_chain(8), rate_hz=rate, sensor="ideal") for rate in (5, 2000))
    assert near(slow.recording.acc_mps2, quick.recording.acc_mps2[::400], 1e-8)
    assert (slow.truth.state == quick.truth.state[::400]).all()


def test_each_window_of_a_curve_set_holds_one_whole_curve():
    windows = curve_windows(2, kinds=["arc", "s_open"], duration_s=13, sensor="phone-logger")
    assert windows.windows.shape == (10, 128, 6)
    assert sorted(windows.labels) == 5 * ["arc"] + 5 * ["s_open"]
    lengths_m = norms(np.diff(windows.truth["pos_m"], axis=1)).sum(axis=1)
    assert lengths_m == pytest.approx(windows.truth["length_m"], rel=0.01)
    again, other = (curve_windows(n, kinds=["arc", "s_open"], duration_s=13, sensor="phone-logger") for n in (2, 3))
    assert (again.windows == windows.windows).all()
    assert (other.windows != windows.windows).any()
