import numpy as np
import pytest
from scipy.signal import resample_poly
from scipy.spatial.transform import Rotation

from imuforge import InputError, Windows, validate_windows
from imuforge.validate.checks import CHECKS

PHYSICS = [check.name for check in CHECKS if check.family == "physics"]
TIME = np.arange(200)[:, None]


def judged(windows, **options):
    return validate_windows(np.float32(windows), **{"rate_hz": 50} | options)


def on_gyro(windows, change):
    return np.dstack([windows[..., :3], change(windows[..., 3:])])


def test_real_windows_pass(recorded):
    result = validate_windows(recorded)
    assert result.verdict == "pass"
    assert result.accepted.mean() > 0.9
    assert not result.findings.skipped


@pytest.mark.parametrize("realism", [0, 1])
def test_ideal_gait_passes_the_physics(gait_windows, realism):
    severities = validate_windows(gait_windows(sensor="ideal", realism=realism)).findings.severities
    assert np.mean(np.max([np.nan_to_num(severities[name]) for name in PHYSICS], axis=0) <= 1) >= 0.93


@pytest.mark.parametrize(
    ("check", "words", "spoil"),
    [
        ("gravity_size", "gravity comes out at 1", lambda w: w * np.repeat([1.4, 1], 3)),
        ("gravity_steady", "gravity wanders", lambda w: on_gyro(w, lambda g: g + 0.5)),
        ("velocity_drift", "drifts", lambda w: w + np.repeat([5, 0], 3) * np.sin(TIME * 0.05)),
        ("timing", "same moments", lambda w: on_gyro(w, lambda g: np.roll(g, 14, axis=1))),
        ("axes", "axes", lambda w: w[..., [1, 0, 2, 3, 4, 5]]),
        ("limits", "beyond a human", lambda w: on_gyro(w, lambda g: g + 30 * (TIME == 20))),
        ("ripple", "ripple", lambda w: w + 0.3 * w.std(axis=1, keepdims=True) * (-1) ** TIME),
        ("spikes", "single sample", lambda w: w + 25 * w.std(axis=1, keepdims=True) * (TIME == 100)),
        ("repeats", "stuck", lambda w: w * [1, 1, 1, 1, 0, 1]),
    ],
)
def test_each_fault_is_named_by_its_own_check(plausible, check, words, spoil):
    result = judged(spoil(plausible.windows))
    failed = result.findings.severities[check] > 1
    assert failed.mean() >= 0.5
    assert not result.accepted[failed].any()
    assert all(words in result.reasons[row] for row in np.flatnonzero(failed))


def test_noise_is_rejected():
    noise = np.random.default_rng(0).normal(size=(20, 128, 6)) * np.repeat([4, 1.5], 3) + [0, 9.8, 0, 0, 0, 0]
    result = judged(noise)
    assert result.verdict == "fail"
    assert not result.accepted.any()


def test_the_mounting_does_not_matter(plausible):
    turn = Rotation.random(random_state=1).as_matrix()
    turned = np.dstack([plausible.windows[..., :3] @ turn, plausible.windows[..., 3:] @ turn])
    before, after = judged(plausible.windows), judged(turned)
    for name in ("gravity_steady", "velocity_drift", "timing", "footfalls", "regularity"):
        assert after.findings.severities[name] == pytest.approx(before.findings.severities[name], abs=0.12)
    assert after.accepted.mean() > 0.9


def test_a_window_is_judged_apart_from_its_neighbours_and_its_label(plausible):
    together, alone = validate_windows(plausible), validate_windows(plausible[3:5], "jog")
    assert alone.plausibility == pytest.approx(together.plausibility[3:5], abs=1e-3)


@pytest.mark.parametrize(("rate_hz", "seconds"), [(5, 4), (20, 2.5), (30, 2), (100, 1.3), (2000, 1), (50, 0.6)])
def test_any_rate_and_length(plausible, rate_hz, seconds):
    windows = resample_poly(plausible.windows, rate_hz, 50, axis=1, padtype="line")[:, : round(seconds * rate_hz)]
    assert judged(windows, rate_hz=rate_hz).accepted.mean() >= 0.75


def test_tiny_windows_say_what_is_not_checked(plausible):
    result = judged(plausible.windows[:, :4], labels=plausible.labels, layout="NTC")
    assert (result.verdict, result.label_match) == ("partial", None)
    assert "shorter than" in result.findings.skipped["gravity_steady"]


def test_broken_windows_keep_their_rows(plausible):
    windows = plausible.windows.copy()
    windows[1, 5, 2], windows[4, 0, 0], windows[6] = np.nan, np.inf, 0
    result = judged(windows, labels=plausible.labels)
    assert result.plausibility[[1, 4, 6]].tolist() == [0, 0, 0]
    assert "NaN" in result.reasons[1]
    assert "nothing ever changes" in result.reasons[6]
    assert result.accepted.sum() >= 8
    with pytest.raises(InputError, match="every window holds NaN"):
        judged(windows * np.nan)


def test_all_zeros_fail_and_a_sensor_at_rest_is_still():
    assert judged(np.zeros((5, 128, 6))).verdict == "fail"
    rest = np.random.default_rng(0).normal(0, 0.01, (5, 128, 6)) + np.array([0, 0, 9.81, 0, 0, 0])
    result = judged(rest, labels=["sitting"] * 4 + ["walk"])
    assert result.accepted.all()
    assert result.label_findings.verdicts.tolist() == ["match"] * 4 + ["mismatch"]


def test_a_place_that_is_not_on_a_body_runs_only_the_checks_that_hold_anywhere(plausible):
    result = validate_windows(plausible, placement="on the dog")
    assert result.verdict == "partial"
    assert "--reference" in result.findings.skipped["axes"]
    assert "gravity_steady" in result.findings.severities
    assert result.label_match is None


def test_a_collapsed_generator_fails_without_a_reference(plausible):
    jitter = np.random.default_rng(0).normal(0, 0.02, (30, 200, 6))
    result = validate_windows(Windows(plausible.windows[0] + jitter, ["walk"] * 30, 50))
    assert "mode collapse" in result.problems[0]
    assert result.repeat_of[0] == -1
    assert (result.repeat_of[1:] >= 0).all()


def test_unseen_people_with_other_phones_are_accepted_and_recognised(real_data):
    results = [
        validate_windows(real_data / "wisdm" / "accel" / f"data_{subject}_accel_phone.txt.gz")
        for subject in (1605, 1611, 1615)
    ]
    assert all(result.given.form.has_gyro for result in results)
    assert np.mean([result.accepted.mean() for result in results]) > 0.8
    assert np.mean([result.label_match for result in results]) > 0.8
