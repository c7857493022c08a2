import numpy as np
import pytest

import imuforge
from imuforge import reconstruct, sim, synth
from imuforge.body.placements import PLACEMENTS
from imuforge.recon import LiveTracker, detect_placement
from imuforge.recon.methods import DEFAULT_METHODS, ON_THE_BODY
from imuforge.recon.placement import modelled_as


@pytest.mark.parametrize("activity", ["walk", "jog", "stairs_up"])
@pytest.mark.parametrize(("worn", "expected"), [("foot", ["foot"]), ("pocket", ["pocket"]), ("wrist", ON_THE_BODY)])
def test_gaits_are_placed(activity, worn, expected):
    made = [synth.from_gait(activity, placement=worn, duration_s=15, rate_hz=100, seed=seed) for seed in range(1, 7)]
    assert sum(detect_placement(one.recording).placement in expected for one in made) >= 5


@pytest.mark.parametrize("duration_s", [4, 20])
def test_gestures_are_free_motion(duration_s):
    made = [synth.from_curves(sim.random_chain(duration_s, seed=seed), seed=seed) for seed in range(10)]
    assert {detect_placement(one.recording).placement for one in made} == {"free"}


def test_a_sensor_at_rest_says_so():
    time_s = np.arange(500) / 100
    guess = detect_placement(imuforge.Recording(time_s, np.tile([0, 9.81, 0], (500, 1)), np.zeros((500, 3))))
    assert (guess.placement, guess.reason) == ("free", "the sensor hardly moves")


@pytest.mark.parametrize(("group", "count"), [("free", 10), ("hand", 6), ("pocket", 6), ("foot", 12)])
def test_real_tracks_are_placed(real_data, group, count):
    paths = sorted((real_data / "tracks" / group).glob("*.imu.csv.gz"))
    assert len(paths) == count
    found = [detect_placement(imuforge.read(path)).placement for path in paths[::2]]
    assert {DEFAULT_METHODS[placement] for placement in found} == {DEFAULT_METHODS[group]}
    assert found.count(group) > len(found) / 2  # a hand or a pocket that does not swing can pass for the waist


@pytest.mark.parametrize("kind", PLACEMENTS)
def test_every_row_of_the_table_has_a_method(kind):
    served, notes = modelled_as(kind)
    assert served in DEFAULT_METHODS
    assert bool(notes) == (served != kind)


@pytest.mark.parametrize(
    ("name", "served", "noted"), [("Left Wrist", "hand", 1), ("left_foot", "foot", 0), ("belt", "waist", 0)]
)
def test_any_name_is_served_like_its_kin_in_batch_and_live(name, served, noted):
    recording = synth.from_gait("walk", placement=name, duration_s=8, rate_hz=50).recording
    result, plain = (reconstruct(recording, placement=placement) for placement in (name, served))
    tracker = LiveTracker(name)
    assert result.placement == tracker.placement == served
    assert (result.trajectory.pos_m == plain.trajectory.pos_m).all()
    for notes in (result.notes, tracker.take_notes()):
        assert sum(f"is taken as {served}" in note.text for note in notes) == noted
