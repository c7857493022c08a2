import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import sim
from imuforge.recon.gdsr.drift import Drift
from imuforge.recon.gdsr.fitting import polished, traces_of
from imuforge.recon.gdsr.segmentation import agreed, arc_distance, by_shape
from imuforge.sim.curves.motion import chain_spline
from imuforge.sim.curves.shapes import SHAPES


def path_of(curves):
    chain = sim.chain(curves, rest_s=0)
    return chain_spline(chain).at(np.arange(0, chain.duration_s + 0.01, 1 / 40)).pos_m


@pytest.mark.parametrize("kind", SHAPES)
def test_the_polish_recovers_a_curve_in_any_pose(kind):
    shape = SHAPES[kind]
    true = shape.sample(1, np.random.default_rng(1))[0]
    pose = Rotation.random(rng=2).as_quat(scalar_first=True)
    traces = traces_of([path_of([sim.Curve(kind, dict(zip(shape.ranges, true, strict=True)), 0.3, 3.0, pose)])])
    fit = polished(shape, np.zeros((1, len(true))), traces, reach=2, rounds=20)
    assert fit.misfit[0] < 3e-4
    assert fit.size[0] * traces.length_m[0] == pytest.approx(0.3, rel=0.01)
    assert fit.unit[0] == pytest.approx(shape.to_unit(true), abs=0.15)


def test_arcs_break_at_a_corner_and_not_along_a_circle():
    angle = np.linspace(0, 3, 200) ** 1.3
    circle = Rotation.random(rng=0).apply(np.column_stack([np.cos(angle), np.sin(angle), 0 * angle]))
    assert arc_distance(circle, 60)[30:-30].max() < 1e-3
    corner = path_of([sim.Curve("parabola", pause_s=-0.2), sim.Curve("arc", quat_wxyz=(0, 1, -1, 1))])
    assert np.abs(by_shape(corner) - 1.4 * 40).min() <= 2


def test_a_cut_needs_both_detectors():
    (cut,) = agreed(np.array([50, 120]), np.array([10, 54, 90]))
    assert 50 < cut < 54
    assert not len(agreed(np.array([50]), np.array([], int)))


def test_drift_is_the_gaussian_process_that_it_claims_to_be():
    drift, time_s = Drift(0, 20, np.array([0.1, 0.2, 0.3])), np.array([0.0, 4.0, 9.0, 10.0, 20.0])
    directions = Rotation.random(5, rng=0).apply([1, 0, 0])
    seen_m, noise_m2 = np.array([0.1, -0.2, 0.05, 0.3, -0.1]), 0.1**2 * np.eye(5)
    error = drift.given([drift.seen_along(time_s, directions[None], seen_m[None], noise_m2[None])])
    prior_m2 = drift.covariance_m2(time_s, directions)
    expected_m = prior_m2 @ np.linalg.solve(prior_m2 + noise_m2, seen_m)
    assert (error(time_s) * directions).sum(axis=1) == pytest.approx(expected_m, abs=0.015)


def test_drift_follows_a_measured_velocity():
    drift, time_s, vel_mps = Drift(3, 9, np.ones(3)), np.array([3.0, 6.1, 9.0]), np.diag([0.1, -0.2, 0.3])
    error = drift.given([drift.seen_in_velocity(time_s, vel_mps, np.full(3, 1e-4))])
    assert error(time_s, 1) == pytest.approx(vel_mps, abs=1e-4)
