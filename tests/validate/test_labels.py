from dataclasses import replace

import numpy as np
import pytest

from imuforge import Recording, validate_windows
from imuforge.validate.labels import meaning
from imuforge.validate.network import ACTIVITIES


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("WALKING_UPSTAIRS", ("stairs_up",)),
        ("Running", ("jog",)),
        ("stairs", ("stairs_up", "stairs_down")),
        ("dws", ("stairs_down",)),
        ("Sitting", ("still",)),
        ("walk2", ()),
        ("cycling", ()),
        ("", ()),
    ],
)
def test_spellings(label, expected):
    assert meaning(label, ACTIVITIES) == expected


def test_a_wrong_label_is_caught_and_leaves_plausibility_alone(plausible):
    right, wrong = validate_windows(plausible), validate_windows(plausible, np.roll(plausible.labels, 3))
    assert right.predicted_label.tolist() == wrong.predicted_label.tolist()
    assert np.mean(right.predicted_label == plausible.labels) > 0.9
    assert wrong.mislabelled.mean() > 0.9
    assert wrong.verdict == "fail"
    assert "it looks like walk" in wrong.reasons[0]
    assert np.array_equal(right.plausibility, wrong.plausibility)


def test_predictions_use_the_users_words(plausible):
    labels = np.repeat(["Walking", "Jogging", "Stairs", "Stairs"], 3)
    assert validate_windows(plausible, labels).predicted_label.tolist() == labels.tolist()


def test_numbers_need_names(plausible):
    numbers = np.repeat(np.arange(4), 3)
    unnamed = validate_windows(plausible, numbers)
    assert unnamed.label_match is None
    assert any("--classes" in note.text for note in unnamed.notes)
    assert validate_windows(plausible, numbers, classes=ACTIVITIES[:4]).label_match > 0.9


def test_cadence_is_held_against_the_claimed_activity(plausible):
    result = validate_windows(replace(plausible[:3], rate_hz=78))
    assert sum("its cadence is" in reason for reason in result.reasons) >= 2


def test_mislabelled_and_broken_bouts_of_a_long_recording(gait_windows):
    jogs = gait_windows(["jog"], people=[0], each=18).windows.reshape(3, -1, 6)
    samples = np.concatenate([jogs[0], jogs[1], jogs[2] * np.repeat([1.5, 1], 3)])
    labels = np.repeat(["jog", "walk", "run"], jogs.shape[1])
    recording = Recording(np.arange(len(samples)) / 50, samples[:, :3], samples[:, 3:], labels=labels)
    findings = {name: bout["finding"] for name, bout in validate_windows(recording).to_dict()["bouts"].items()}
    assert findings == {"jog from 0 s": "ok", "walk from 15 s": "mislabelled", "run from 31 s": "broken"}
