from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import Recording, evaluate, reconstruct, sim, synth
from imuforge.core.frames import inverse, rotate
from imuforge.recon.free import smoother
from imuforge.recon.metrics import aligned

TIME = np.arange(0, 12, 0.01)


def along(direction, travel_m):
    acc = np.gradient(np.gradient(travel_m, TIME), TIME)[:, None] * direction + [0, 0, 9.80665]
    return synth.add_errors(Recording(TIME, acc, 0 * acc), "phone", seed=1)


@pytest.mark.parametrize("seed", range(4))
def test_a_pen_stroke_between_rests_is_right_to_a_centimetre(seed):
    made = synth.from_curves(sim.random_chain(4, kinds="arc", count=1, length_m=0.1, seed=seed), seed=seed)
    assert evaluate(reconstruct(made.recording).trajectory, made.truth).position_rmse_m < 0.01


@pytest.mark.parametrize("direction", [(1, 0, 0), (0, 0, 1)])
@pytest.mark.parametrize(("length_m", "duration_s"), [(0.1, 2), (2, 4), (10, 8)])
def test_a_one_way_move_is_not_dragged_back(direction, length_m, duration_s):
    u = np.clip((TIME - 2) / duration_s, 0, 1)
    track = reconstruct(along(direction, length_m * u**3 * (10 - 15 * u + 6 * u**2))).trajectory
    assert np.linalg.norm(track.pos_m[-1]) == pytest.approx(length_m, rel=0.06)


def test_a_steady_glide_is_not_taken_for_a_rest():
    ramp = np.clip(np.minimum(TIME - 2, 10 - TIME), 0, 1)
    track = reconstruct(along((0, 0, 1), np.cumsum(ramp**2 * (3 - 2 * ramp)) * 0.01)).trajectory
    assert track.pos_m[-1, 2] == pytest.approx(7, rel=0.03)


@pytest.mark.parametrize(("speed_mps", "rattle_mps2"), [(0.5, 0.2), (1.5, 0.05), (0.3, 0.0), (0.0, 0.2)])
def test_a_cart_that_cruises_goes_its_whole_way(speed_mps, rattle_mps2):
    time_s, rng = np.arange(2600) / 100, np.random.default_rng(3)
    ramp = np.clip(np.minimum(time_s - 3, 21 - time_s) / 2, 0, 1)
    acc = np.outer(np.gradient(speed_mps * ramp**2 * (3 - 2 * ramp), time_s), [0.6, 0.8, 0]) + np.array([0, 0, 9.81])
    rattle = rng.normal(size=(2, 2600, 3)) * (0.01 + rattle_mps2 * (ramp > 0))[:, None]
    track = reconstruct(Recording(time_s, acc + rattle[0], rattle[1] / 20), placement="free").trajectory
    error_m = abs(np.linalg.norm(track.pos_m[-1, :2]) - 16 * speed_mps)
    assert error_m < min(0.2 + 2 * speed_mps, 3 * np.hypot(*track.pos_std_m[[0, -1], 0]))


def test_velocity_is_the_derivative_of_position():
    track = reconstruct(synth.from_curves(sim.random_chain(10, seed=2), seed=2).recording).trajectory
    np.testing.assert_allclose(np.gradient(track.pos_m, track.time_s, axis=0), track.vel_mps, atol=0.02)


def test_spans_join_without_a_seam(monkeypatch):
    made = synth.from_curves(sim.random_chain(90, seed=1), sensor="xsens-dot", seed=1)
    monkeypatch.setattr(smoother, "SPAN_S", 40.0)
    monkeypatch.setattr(smoother, "OVERLAP_S", 10.0)
    track = reconstruct(made.recording).trajectory
    assert evaluate(track, made.truth).window_rmse_m < 0.03
    steps_m = np.linalg.norm(np.diff(aligned(track.pos_m, made.truth.pos_m) - made.truth.pos_m, axis=0), axis=1)
    assert steps_m.max() < 0.005


def test_a_sloping_field_helps_and_a_flat_one_does_no_harm():
    slope_ut_per_m = np.array([[1.0, 0.5, 2.0], [0.5, 2.0, 0.0], [2.0, 0.0, -3.0]])
    errors = []
    for seed in range(3):
        made = synth.from_curves(sim.random_chain(60, pauses=0, seed=seed), sensor="phone", seed=seed)
        bent_ut = rotate(inverse(made.truth.quat_wxyz), made.truth.pos_m @ slope_ut_per_m)
        indoors = replace(made.recording, mag_ut=made.recording.mag_ut + bent_ut)
        results = reconstruct(indoors, use_magnetometer=False), reconstruct(made.recording), reconstruct(indoors)
        errors.append([evaluate(result.trajectory, made.truth).position_rmse_m for result in results])
    without, flat, sloping = np.mean(errors, axis=0)
    assert sloping < 0.8 * without
    assert flat < 1.25 * without


@pytest.mark.parametrize(("name", "limit_m"), [("broad_14", 0.1), ("broad_34", 0.17), ("tumvi_room1", 0.3)])
def test_real_tracks_lie_within_their_stated_uncertainty(real_data, name, limit_m):
    track = reconstruct(imuforge.read(real_data / f"tracks/free/{name}.imu.csv.gz")).trajectory
    figures = evaluate(track, imuforge.read_trajectory(real_data / f"tracks/free/{name}.truth.csv.gz"))
    assert figures.position_rmse_m < limit_m
    assert 0.4 < figures.position_rmse_m / np.sqrt(np.mean(np.sum(track.pos_std_m**2, axis=1))) < 2
