"""Stairs under a sensor held steady, whose rhythm says nothing: the signal is a bounce and the rise, and no more."""

import numpy as np
import pytest

import imuforge
from imuforge.recon import LiveTracker

CADENCE_HZ, RISER_M = 1.8, 0.17
TIME_S = np.arange(4500) / 100


def held(climb_mps, bias_mps2=0.05, knock_mps=0.0):
    """Walks from 3 s to 42 s, and climbs from 15 s to 27 s."""
    walking = np.interp(TIME_S, [3, 4, 41, 42], [0, 1, 1, 0])
    vel_mps = 0.15 * walking * np.sin(2 * np.pi * CADENCE_HZ * TIME_S)
    vel_mps += np.interp(TIME_S, [14.5, 15.5, 26.5, 27.5], [0, climb_mps, climb_mps, 0])
    vel_mps += np.interp(TIME_S, [20, 20.05], [0, knock_mps])
    acc = np.outer(9.81 + bias_mps2 + np.gradient(vel_mps, TIME_S), [0, 0, 1])
    rng = np.random.default_rng(0)
    return imuforge.Recording(TIME_S, acc + rng.normal(0, 0.03, acc.shape), rng.normal(0, 0.002, acc.shape))


def height_m(recording):
    return imuforge.reconstruct(recording, placement="hand", method="pdr3d").trajectory.pos_m[:, 2]


@pytest.mark.parametrize("way", [1, -1])
@pytest.mark.parametrize("bias_mps2", [0.0, -0.2])
def test_a_flight_is_found_by_its_vertical_velocity(way, bias_mps2):
    climb_mps = way * RISER_M * CADENCE_HZ
    found_m = height_m(held(climb_mps, bias_mps2))
    assert found_m[-1] == pytest.approx(12 * climb_mps, rel=0.12)
    assert np.ptp(found_m[TIME_S < 13.5]) == np.ptp(found_m[TIME_S > 28.5]) == 0


@pytest.mark.parametrize("knock_mps", [0.0, 1.5, -1.5])
def test_neither_a_bias_nor_a_knock_is_a_flight(knock_mps):
    assert not height_m(held(0.0, knock_mps=knock_mps)).any()


def test_the_live_track_climbs_as_the_flight_goes_on():
    recording, update = held(RISER_M * CADENCE_HZ), LiveTracker("hand").update
    rows = zip(TIME_S, recording.acc_mps2, recording.gyr_radps, strict=True)
    live_m = np.array([update(*row).pos_m[2] for row in rows])
    assert live_m[2400] > 1.5
    assert live_m[-1] == pytest.approx(height_m(recording)[-1], abs=0.2)
    assert np.abs(np.diff(live_m)).max() < 0.03


@pytest.mark.parametrize("name", ["advio_13", "advio_16"])
def test_real_stairs_in_the_hand(real_data, name):
    stem = real_data / "tracks" / "stairs" / name
    track = imuforge.reconstruct(imuforge.read(f"{stem}.imu.csv.gz"), placement="hand", method="pdr3d").trajectory
    truth = imuforge.read_trajectory(f"{stem}.truth.csv.gz")
    assert imuforge.evaluate(track, truth).height_rmse_m < 0.15 * np.ptp(truth.pos_m[:, 2])
