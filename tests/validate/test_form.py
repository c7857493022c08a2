import numpy as np
import pytest

from imuforge import InputError, Recipe, Windows, validate_windows
from imuforge.formats.window_sets.files import Reading
from imuforge.validate.form import recognise_form
from imuforge.validate.screening import load


def moments(windows):
    return {"mean": windows.mean(axis=(0, 1)), "std": windows.std(axis=(0, 1))}


def extremes(windows):
    return {"min": windows.min(axis=(0, 1)), "max": windows.max(axis=(0, 1))}


def z_scored(windows):
    return (windows - windows.mean(axis=(0, 1))) / windows.std(axis=(0, 1))


def squeezed(windows):
    return (windows - windows.min(axis=(0, 1))) / np.ptp(windows, axis=(0, 1))


def gravity_free(windows):
    return windows - windows.mean(axis=1, keepdims=True) * np.repeat([1, 0], 3)


@pytest.mark.parametrize("channels", [3, 6])
@pytest.mark.parametrize(
    ("scale", "change"),
    [
        ("z-scored", z_scored),
        ("min-max scaled", squeezed),
        ("min-max scaled", lambda w: 2 * squeezed(w) - 1),
        ("gravity-free", gravity_free),
        ("of unknown scale", lambda w: 1670 * w),
    ],
)
def test_scaled_data_is_recognised_and_never_passes_or_animates(recorded, scale, change, channels):
    result = validate_windows(change(recorded.windows)[..., :channels], recorded.labels, rate_hz=50)
    assert (result.given.form.scale, result.given.form.has_gyro) == (scale, channels == 6)
    assert result.verdict != "pass"
    assert {"gravity_size", "gravity_steady"} <= set(result.findings.skipped)
    assert "regularity" in result.findings.severities
    assert result.accepted.mean() > 0.8
    assert np.mean(result.predicted_label == recorded.labels) > 0.6
    assert not result.mislabelled.any()
    with pytest.raises(InputError, match="cannot be animated"):
        result.given.recording(0)


def test_an_accelerometer_alone_still_shows_gravity(plausible):
    windows = plausible.windows[..., :3].copy()
    windows[0] *= 1.5
    result = validate_windows(windows, plausible.labels, rate_hz=50)
    assert result.findings.skipped["timing"] == "there is no gyroscope"
    assert "gravity comes out" in result.reasons[0]
    assert result.label_match > 0.8


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (z_scored, lambda w: {"scaling": moments(w)}),
        (squeezed, lambda w: {"scaling": extremes(w)}),
        (lambda w: 2 * squeezed(w) - 1, lambda w: {"scaling": extremes(w)}),
        (lambda w: w / np.repeat([9.80665, np.pi / 180], 3), lambda w: {}),
        (lambda w: w[..., [3, 4, 5, 0, 1, 2]], lambda w: {}),
        (lambda w: w * np.repeat([2048 / 9.80665, 1], 3), lambda w: {"acc_unit": "2048/g"}),
    ],
)
def test_units_and_scalings_are_undone(plausible, change, options):
    result = validate_windows(change(plausible.windows), rate_hz=50, **options(plausible.windows))
    assert result.given.data.values == pytest.approx(plausible.windows, abs=1e-3)
    assert result.verdict == "pass"


@pytest.mark.parametrize(
    ("words", "change"),
    [
        ("z-scored", z_scored),
        ("to 0 to 1", squeezed),
        ("to -1 to 1", lambda w: 2 * squeezed(w) - 1),
        ("changes nothing", lambda w: w / np.repeat([9.80665, 1], 3)),
    ],
)
def test_the_scaling_can_come_from_the_reference(simulated, words, change):
    given, _ = load(change(simulated.windows)[::3], Reading(rate_hz=50, scaling="reference"), simulated, Reading())
    assert given.data.values == pytest.approx(simulated.windows[::3], abs=0.01)
    assert words in str(given.data.notes)


def test_the_published_tts_gan_is_z_scored_without_a_gyroscope(real_data):
    summary = validate_windows(real_data / "generated" / "ttsgan_running.npy", "running", rate_hz=50).to_dict()
    assert (summary["scale"], summary["has_gyroscope"], summary["windows"]) == ("z-scored", False, 100)
    assert summary["verdict"] != "pass"


@pytest.fixture(scope="module")
def both_ways_up():
    recipe = Recipe(activities="walk,jog", duration_s=6, realism=0)
    windows = Windows.joined([recipe.windows_of(subject) for subject in range(6)]).windows
    windows[::2] *= np.float32([-1, -1, 1] * 2)
    return windows


@pytest.mark.parametrize("channels", [3, 6])
def test_z_scores_are_not_taken_for_g_where_phones_sit_both_ways_up(both_ways_up, channels):
    windows = both_ways_up[..., :channels]
    z_scored = (windows - windows.mean(axis=(0, 1))) / windows.std(axis=(0, 1))
    assert recognise_form(z_scored, False, False)[1].scale == "z-scored"
    in_g = windows / np.float32([9.80665] * 3 + [1] * 3)[:channels]
    converted, form, _ = recognise_form(in_g, False, False)
    assert form.scale == "SI" and np.allclose(converted, windows, atol=1e-4)
