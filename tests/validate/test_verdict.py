from dataclasses import replace

import numpy as np
import pytest

from imuforge import validate_windows
from imuforge.validate.checks import CHECKS
from imuforge.validate.findings import Findings
from imuforge.validate.verdict import of_plausibility
from imuforge.validate.wording import apart, percent


def findings_with(together):
    together = np.asarray(together, float)
    return Findings.of(
        {"hiss": 0 * together, "together": together}, {}, [()] * len(together), np.full(len(together), "")
    )


def test_a_broken_label_fails_the_set_by_name(simulated_examples):
    windows = simulated_examples.windows.copy()
    windows[simulated_examples.labels == "jog", :, :3] *= 1.6
    result = validate_windows(replace(simulated_examples, windows=windows), placement="pocket", min_accepted=0.6)
    assert result.accepted.mean() >= 0.6
    assert result.verdict == "fail"
    assert "the label 'jog' is broken: 0 of its 3" in result.problems[0]


def test_a_wrong_label_fails_the_set_by_name(simulated_examples):
    labels = np.where(simulated_examples.labels == "jog", "cycle", simulated_examples.labels)
    result = validate_windows(simulated_examples, labels, min_label_match=0.7)
    assert result.problems == [
        "the label 'cycle' is wrong: 0 of its 3 windows look like it, and the rest are most often like jog"
    ]


def test_one_bad_window_does_not_break_a_label():
    assert not list(of_plausibility(findings_with([2] + [0] * 19), np.array(["a"] + ["b"] * 19), 0.75))


def test_the_verdict_blames_nan(simulated_examples):
    windows = simulated_examples.windows.copy()
    windows[::2, 3, 0] = np.nan
    result = validate_windows(windows, rate_hz=50)
    assert "in 50%, it holds NaN" in result.problems[0]
    assert "NaN" in result.to_dict()["classes"][""]["fails_most"]


def test_the_verdict_blames_together_and_tells_near_shares_apart():
    (problem,) = of_plausibility(findings_with([2] * 254 + [0] * 746), np.full(1000, ""), 0.75)
    assert problem == "only 74.6% of the windows are plausible; 75% is asked for (25% fail `together`)"


@pytest.mark.parametrize(("share", "words"), [(0, "0%"), (0.002, "0.2%"), (0.5, "50%"), (0.998, "99.8%"), (1, "100%")])
def test_only_none_and_all_are_called_so(share, words):
    assert percent(share) == words


def test_reasons_do_not_contradict_themselves():
    reasons = {check.name: check.reason for check in CHECKS}
    assert reasons["gravity_size"]({"mean_force_mps2": 9.77}) == "gravity comes out at 9.77 m/s², not 9.81"
    assert "by 0.3°" in reasons["gravity_steady"]({"gravity_wander": np.log(0.05), "tilt_wander": -9})
    assert apart(0.5, 1, "%") == ("50%", "100%")


def test_a_mislabelled_bout_is_never_most_like_its_own_label(simulated_examples):
    rows = [6, 7, 0, 3, 9, 1, 4, 10]  # two of each gait, the labelled one first
    one_bout = replace(simulated_examples[np.array(rows)], labels=["stairs_up"] * 8, subjects=["p"] * 8)
    (bout,) = validate_windows(one_bout, placement="pocket").to_dict()["bouts"].values()
    assert bout["finding"] == "mislabelled"
    assert bout["looks_like"] != "stairs_up"


def test_a_label_that_was_not_checked_has_no_row_of_confusion(simulated_examples):
    labels = np.where(simulated_examples.labels == "jog", "moonwalk", simulated_examples.labels)
    assert list(validate_windows(simulated_examples, labels).to_dict()["confusion"]) == [
        "stairs_down",
        "stairs_up",
        "walk",
    ]
