import functools
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import Trajectory, evaluate, reconstruct, synth
from imuforge.recon.result import Stretch
from imuforge.recon.uncertainty import MODELS, with_drift


@functools.cache
def walk():
    return synth.from_gait("walk", placement="pocket", duration_s=30, seed=1)


def usual_std_m(recording):
    return np.median(reconstruct(recording).trajectory.pos_std_m[:, 0])


def test_the_ends_of_a_straight_walk_are_as_unsure_as_its_scale():
    time_s = np.arange(0, 20.05, 0.1)
    line = Trajectory(time_s, np.outer(time_s, [50, 0, 0]), pos_std_m=np.zeros((len(time_s), 3)))
    std_m = with_drift(line, [Stretch(0, 20, "foot", "zupt")], sees_turns=True).pos_std_m
    assert std_m[[0, -1], 0] == pytest.approx(500 * MODELS["zupt"].drift.scale / np.sqrt(2), rel=0.2)
    assert std_m[100, 0] < std_m[0, 0] / 4


def test_a_gap_and_a_missing_gyroscope_each_widen_it():
    recording = walk().recording
    whole_m = usual_std_m(recording)
    assert usual_std_m(recording[np.abs(recording.time_s - 15) > 4]) > 2 * whole_m
    assert usual_std_m(replace(recording, gyr_radps=None)) > 1.5 * whole_m


def test_standing_still_adds_nothing():
    assert usual_std_m(synth.from_gait("stand", placement="pocket", duration_s=60, seed=1).recording) < 0.15


@pytest.mark.parametrize("group", ["foot", "pocket"])
def test_real_tracks_lie_within_two_of_it_and_it_is_no_wider_than_need_be(real_data, group):
    shares, ratios = [], []
    for path in sorted((real_data / "tracks" / group).glob("*.imu.csv.gz"))[::2]:
        track = reconstruct(imuforge.read(path)).trajectory
        figures = evaluate(track, imuforge.read_trajectory(str(path).replace(".imu.", ".truth.")))
        shares.append(figures.within_2_std_pct)
        ratios.append(figures.position_rmse_m / np.sqrt(np.mean(np.sum(track.pos_std_m**2, axis=1))))
    assert np.mean(shares) > 90
    assert np.mean(ratios) > 0.35
