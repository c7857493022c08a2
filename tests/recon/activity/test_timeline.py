"""What people do, on synthetic people whom the network never saw and on real ones from sets that it never saw."""

import csv
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import InputError, Recording, reconstruct, sim, synth
from imuforge.body.activities import ACTIVITIES
from imuforge.recon import detect_activities
from imuforge.recon.activity.features import features
from imuforge.recon.activity.markov import posterior
from imuforge.recon.activity.network import CLASSES, PLACES
from imuforge.recon.activity.windows import recognise

PEOPLE = (901, 902, 903, 904, 905)
DAY = "walk:8,stand:3,sit_down,sit:12,stand_up,stand:3,jump:6,stand:2,walk:6,fall,lie:8"


@cache
def day(seed):
    made = synth.from_clip(sim.gait_clip(DAY, seed=seed), "waist,pocket,chest", rate_hz=50, seed=seed).sensors
    return {name: replace(one, recording=replace(one.recording, pressure_hpa=None)) for name, one in made.items()}


def test_every_activity_of_the_table_can_be_named():
    assert set(CLASSES) == {*ACTIVITIES, "other"}


@pytest.mark.parametrize("has_gyroscope", [True, False])
def test_the_features_are_blind_to_how_the_sensor_is_turned(has_gyroscope):
    signals = np.random.default_rng(0).normal(size=(2, 80, 3, 3)) + np.outer([9.8, 0, 9.8], [0, 0, 1])
    first, second = (
        features(s.reshape(2, 80, 9), has_gyroscope) for s in (signals, signals @ Rotation.random(rng=1).as_matrix())
    )
    np.testing.assert_allclose(first, second, atol=2e-3)


def test_the_posterior_is_the_sum_over_every_path():
    rng = np.random.default_rng(0)
    seen, steps, first = rng.random((3, 2)), np.array([[0.9, 0.1], [0.3, 0.7]]), np.array([0.2, 0.8])
    paths = np.einsum("a,a,ab,b,bc,c->abc", first, seen[0], steps, seen[1], steps, seen[2])
    expected = [paths.sum(axis=axes) / paths.sum() for axes in ((1, 2), (0, 2), (0, 1))]
    np.testing.assert_allclose(posterior(seen, steps, first), expected)


@pytest.mark.parametrize("placement", ["waist", "pocket", "chest"])
@pytest.mark.parametrize("gyroscope", [True, False])
def test_a_day_has_its_activities_and_its_heights(placement, gyroscope):
    agreed, missed_m = [], []
    for made in (day(seed)[placement] for seed in PEOPLE):
        track = reconstruct(made.recording if gyroscope else replace(made.recording, gyr_radps=None)).trajectory
        agreed.append(np.mean(track.activity == made.truth.state))
        off_m = np.abs(track.pos_m[:, 2] - made.truth.pos_m[:, 2] + made.truth.pos_m[0, 2])
        missed_m.append([np.median(off_m[made.truth.state == name]) for name in ("sit", "lie", "walk")])
    assert np.median(agreed) > 0.85
    assert (np.median(missed_m, axis=0) < [0.15, 0.25, 0.1]).all()


def test_bouts_cover_the_recording_in_order():
    result = reconstruct(day(PEOPLE[0])["waist"].recording)
    bouts, track = result.bouts, result.trajectory
    assert [bout.end_s for bout in bouts[:-1]] == pytest.approx([bout.start_s for bout in bouts[1:]])
    assert (bouts[0].start_s, bouts[-1].end_s) == pytest.approx(track.time_s[[0, -1]], abs=0.3)
    middles = np.searchsorted(track.time_s, [(bout.start_s + bout.end_s) / 2 for bout in bouts])
    assert list(track.activity[middles]) == [bout.activity for bout in bouts]
    assert set(track.state) <= {"still", "walk", "jog", "stairs_up", "stairs_down"}
    assert result.to_dict()["bouts"][0]["activity"] == "walk"


def test_a_long_sit_is_not_forgotten():
    recording = day(PEOPLE[0])["waist"].recording
    seated = np.flatnonzero(recording.labels == "sit")[150:-150]
    rows = np.r_[: seated[0], np.tile(np.r_[seated, seated[::-1]], 50)]
    timeline = detect_activities(
        Recording(np.arange(len(rows)) / 50, recording.acc_mps2[rows], recording.gyr_radps[rows])
    )
    assert timeline.activity[-1] == "sit"


@pytest.mark.parametrize(("placement", "least"), [("waist", 5), ("pocket", 3), ("wrist", 5), ("hand", 5)])
def test_people_who_jump_on_the_spot_stay(placement, least):
    """In a pocket, quick hops can pass for a jog, as the model's card says."""
    made = [synth.from_gait("stand:2,jump:20", placement=placement, rate_hz=50, seed=seed) for seed in PEOPLE]
    assert sum(np.abs(reconstruct(one.recording).trajectory.pos_m[:, :2]).max() < 1.5 for one in made) >= least


@pytest.mark.parametrize("pace_hz", [2.0, 3.0, 5.0])
def test_a_sensor_shaken_by_hand_is_free_and_stays(pace_hz):
    time_s = np.arange(3000) / 100
    swing = np.sin(2 * np.pi * pace_hz * time_s + np.sin(time_s)) * np.sin(np.pi * time_s / 30) ** 0.5
    quat = Rotation.from_rotvec(np.outer(swing, [0.1, -0.15, 0.05])).as_quat(scalar_first=True)
    made = synth.from_trajectory(imuforge.Trajectory(time_s, np.outer(swing, [1, 0.3, 0.8]) * 0.3 / pace_hz**2, quat))
    result = reconstruct(made.recording)
    assert (result.placement, set(result.trajectory.activity)) == ("free", {"other"})
    assert np.abs(result.trajectory.pos_m).max() < 0.5


def test_a_posture_that_nothing_shows_is_not_claimed():
    sure = []
    for seed in PEOPLE:
        timeline = detect_activities(synth.from_gait("lie:10", placement="waist", seed=seed).recording, "waist")
        sure.append(timeline.confidence[~np.isin(timeline.activity, ("lie", "unsure"))].max(initial=0))
    assert np.median(sure) < 0.9


@pytest.mark.parametrize("channels", [3, 6])
def test_short_windows_are_recognised(channels):
    names = ["walk", "jog", "jump", "cycle"]
    made = [
        synth.from_gait(n, placement="thigh", duration_s=6, rate_hz=50, seed=s).recording for n in names for s in PEOPLE
    ]
    seen = recognise(np.array([np.hstack([r.acc_mps2, r.gyr_radps])[150:278, :channels] for r in made]), 50)
    assert np.mean(np.array(CLASSES)[seen.activity.argmax(axis=1)] == np.repeat(names, len(PEOPLE))) >= 0.8
    assert np.isin(np.array(PLACES)[seen.placement.argmax(axis=1)], ("thigh", "pocket")).mean() >= 0.8
    assert seen.activity.sum(axis=1) == pytest.approx(1)
    with pytest.raises(InputError, match="3 or 6 channels"):
        recognise(np.zeros((2, 50, 4)), 50)


def real(real_data, name, activity):
    with (real_data / "everyday" / "index.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if (row["set"], row["activity"]) == (name, activity)]
    return [reconstruct(imuforge.read(real_data / "everyday" / row["file"])) for row in rows[:: len(rows) // 8]]


def test_real_people_who_fall_come_down(real_data):
    assert np.mean([-1.2 < result.summary["climb_m"] < -0.3 for result in real(real_data, "sisfall", "fall")]) > 0.75


@pytest.mark.parametrize("activity", ["squat", "jump_once", "sit_down_get_up"])
def test_real_people_who_stay_stay(real_data, activity):
    assert max(np.abs(result.trajectory.pos_m).max() for result in real(real_data, "sisfall", activity)) < 1.2


def test_a_slow_logger_on_someone_who_sits_still_does_not_drift(real_data):
    result = reconstruct(imuforge.read(real_data / "everyday/wisdm2019/pocket/s1626_sit_1.csv.gz"))
    assert np.abs(result.trajectory.pos_m).max() < 0.3
