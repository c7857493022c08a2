"""A sensor that changes its place, a recording in scraps, and one with no gyroscope."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

import imuforge
from imuforge import InputError, Trajectory, reconstruct, sim, synth
from imuforge.core.frames import inverse, rotate

PEOPLE = (901, 902, 903)


def handed_on(tracks, rate_hz=100, move_s=1.5):
    """One track after another, with a smooth move of the sensor from each to the next."""
    pos_m, turns = [tracks[0].pos_m], [Rotation.from_quat(tracks[0].quat_wxyz, scalar_first=True)]
    share = (1 - np.cos(np.linspace(0, np.pi, round(move_s * rate_hz)))) / 2
    for track in tracks[1:]:
        turn = Rotation.from_quat(track.quat_wxyz, scalar_first=True)
        turns += [Slerp([0, 1], Rotation.concatenate([turns[-1][-1], turn[0]]))(share), turn]
        pos_m += [np.tile(pos_m[-1][-1], (len(share), 1)), track.pos_m - track.pos_m[0] + pos_m[-1][-1]]
    pos_m = np.concatenate(pos_m)
    return Trajectory(np.arange(len(pos_m)) / rate_hz, pos_m, Rotation.concatenate(turns).as_quat(scalar_first=True))


@pytest.mark.parametrize("seed", PEOPLE)
def test_from_the_table_to_the_hand_to_the_pocket_is_one_track(seed):
    route = "stand:2,walk:20,stand:2"
    walks = [synth.from_gait(route, placement=p, hold="flat", seed=seed).truth for p in ("hand", "pocket")]
    truth = handed_on([synth.from_curves(sim.random_chain(24, length_m=0.5, rest_s=4, seed=seed)).truth, *walks])
    result = reconstruct(synth.from_trajectory(truth, seed=seed).recording)
    track = result.trajectory

    def stretch_at(time_s):
        return next(one for one in result.stretches if one.start_s <= time_s < one.end_s)

    assert [stretch_at(time_s).method for time_s in (12, 38, 63)] == ["smoother", "steps", "steps"]
    assert stretch_at(63).placement in ("pocket", "thigh") and stretch_at(38).placement != stretch_at(63).placement
    assert np.abs(track.pos_m[:2400]).max() < 1.5
    assert np.linalg.norm(np.diff(track.pos_m, axis=0), axis=1).max() < 0.05
    assert np.abs(np.einsum("ni,ni->n", track.quat_wxyz[1:], track.quat_wxyz[:-1])).min() > 0.99
    walked_m = [np.linalg.norm(np.diff(t.pos_m[2500::100, :2], axis=0), axis=1).sum() for t in (track, truth)]
    assert walked_m[0] == pytest.approx(walked_m[1], rel=0.25)
    assert any("the placement changes" in note.text for note in result.notes)


@pytest.mark.parametrize("placement", ["pocket", "waist", "foot"])
def test_a_walk_in_scraps_keeps_its_pace_and_nothing_is_added_in_the_gaps(placement):
    paces = []
    for seed in PEOPLE:
        recording = replace(synth.from_gait("walk:60", placement=placement, seed=seed).recording, pressure_hpa=None)
        kept = recording.time_s % 3.1 < 2.3
        whole, scraps = reconstruct(recording), reconstruct(recording[kept])
        track = scraps.trajectory
        np.testing.assert_array_equal(track.time_s, recording.time_s[kept])
        assert np.abs(np.diff(track.pos_m, axis=0)[np.diff(track.time_s) > 0.5]).max() < 1e-6
        paces.append(
            [scraps.summary["distance_m"] / kept.mean() / whole.summary["distance_m"], scraps.summary["climb_m"]]
        )
    assert np.median(paces, axis=0)[0] == pytest.approx(1, abs=0.2)
    assert abs(np.median(paces, axis=0)[1]) < 1


@pytest.mark.parametrize("placement", ["pocket", "waist", "hand"])
@pytest.mark.parametrize("rate_hz", [20, 100])
def test_an_accelerometer_alone_gives_steps_distance_and_tilt_but_no_heading(placement, rate_hz):
    shares = []
    for seed in PEOPLE:
        made = synth.from_gait("stand:3,walk:25", placement=placement, hold="flat", rate_hz=rate_hz, seed=seed)
        both, alone = reconstruct(made.recording), reconstruct(replace(made.recording, gyr_radps=None))
        shares.append([alone.summary[name] / both.summary[name] for name in ("steps", "distance_m")])
        assert any("heading is unknown" in warning for warning in alone.warnings)
        assert not alone.trajectory.pos_m[:, 1].any()
        ups = [
            rotate(inverse(track.quat_wxyz[:rate_hz]), np.array([0, 0, 1.0]))
            for track in (alone.trajectory, made.truth)
        ]
        assert np.abs(ups[0] - ups[1]).max() < 0.06
    assert (np.abs(np.median(shares, axis=0) - 1) < [0.05, 0.2]).all()


def test_what_needs_a_gyroscope_says_so():
    gesture = replace(synth.from_curves(sim.random_chain(10)).recording, gyr_radps=None)
    assert any("only its tilt" in warning for warning in reconstruct(gesture, placement="free").warnings)
    with pytest.raises(InputError, match="needs a gyroscope"):
        reconstruct(gesture, method="smoother")


@pytest.mark.parametrize("extension", ["csv", "parquet"])
def test_the_activity_column_is_written_and_read_back(tmp_path, extension):
    names = {"state": ["still", "walk", "still"], "activity": ["sit", "walk", "unsure"]}
    imuforge.write(Trajectory(np.arange(3.0), np.eye(3), **names), tmp_path / f"track.{extension}")
    track = imuforge.read_trajectory(tmp_path / f"track.{extension}")
    assert {name: list(getattr(track[1:], name)) for name in names} == {name: some[1:] for name, some in names.items()}
