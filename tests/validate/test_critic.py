from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from imuforge import Windows, formats, sim, synth, validate_windows, write
from imuforge.formats.window_sets.bouts import signals_of
from imuforge.validate.batch_filters import resampled
from imuforge.validate.critic.model import shipped_critic

PLACES = ("waist", "wrist", "foot", "head")
MOVES = ("walk", "jog", "cycle", "jump")


@pytest.fixture(scope="module")
def bodies():
    """People whom no model was trained on, with several sensors in a window."""
    windows = []
    for activity in MOVES:
        for person in range(3):
            clip = sim.gait_clip(f"{activity}:6", seed=[7, person])
            made = synth.from_clip(clip, PLACES, rate_hz=50, seed=person).sensors
            windows += list(
                np.hstack([signals_of(made[name].recording) for name in PLACES])[30:286].reshape(2, 128, -1)
            )
    return Windows(np.array(windows), np.repeat(MOVES, 6), 50, placements=PLACES)


def scrambled(windows):
    mean = windows.mean(axis=1, keepdims=True)
    turns = np.exp(2j * np.pi * np.random.default_rng(0).random((len(windows), windows.shape[1] // 2 + 1, 1)))
    return mean + np.fft.irfft(np.fft.rfft(windows - mean, axis=1) * turns, axis=1)


@pytest.mark.parametrize(
    ("check", "spoil"),
    [
        ("backward", lambda w: w[:, ::-1] * np.repeat([1, -1], 3)),
        ("gyro_scale", lambda w: w * np.repeat([1, 0.5], 3)),
        ("unrelated", lambda w: np.dstack([w[..., :3], np.roll(w[..., 3:], 3, axis=0)])),
        ("waveform", scrambled),
    ],
)
def test_each_flaw_is_caught_by_its_own_check(recorded, check, spoil):
    result = validate_windows(replace(recorded, windows=spoil(recorded.windows)), placement="pocket")
    assert np.mean(result.findings.severities[check] > 1) > 0.6


def test_the_critic_does_not_see_which_face_is_up(simulated_examples):
    pieces, turn = (
        simulated_examples.windows[:, None, :125].mT,
        Rotation.from_euler("xz", [90, 90], degrees=True).as_matrix(),
    )
    turned = np.concatenate([turn @ pieces[:, :, :3], turn @ pieces[:, :, 3:]], axis=2)
    before, after = (shipped_critic().opinion(x, 50, "pocket").flaws for x in (pieces, turned))
    assert after == pytest.approx(before, abs=0.1)


@pytest.mark.parametrize("place", PLACES)
def test_every_check_runs_at_the_stored_placement(bodies, place):
    result = validate_windows(bodies.sensor(place))
    assert (result.placement.kind, result.assumptions, dict(result.findings.skipped)) == (place, (), {})
    assert result.accepted.mean() >= 0.75
    assert result.label_match >= 0.75


@pytest.mark.parametrize(("rate_hz", "channels"), [(20, 6), (200, 6), (25, 3)])
def test_any_rate_with_or_without_a_gyroscope(bodies, rate_hz, channels):
    windows = resampled(bodies.sensor("waist").windows.mT, 50, rate_hz).mT[..., :channels]
    result = validate_windows(windows, bodies.labels, rate_hz=rate_hz, placement="belt")
    assert result.verdict == ("pass" if channels == 6 else "partial")
    assert "backward" in result.findings.severities


def test_an_unsaid_placement_is_told_from_the_motion_and_stands_beside_the_verdict(bodies):
    result = validate_windows(bodies.sensor("foot").windows, rate_hz=50)
    assert result.placement.kind == "foot"
    assert "taken to be the foot" in result.limitations[0]
    assert "looks more like the foot" in str(validate_windows(bodies.sensor("foot"), placement="head").notes)


def test_a_generators_file_may_name_its_placement(bodies):
    stored = {"windows": bodies.sensor("wrist").windows[:3], "rate_hz": 50, "placement": np.array("watch")}
    assert validate_windows(stored).placement.kind == "wrist"


def test_smooth_noise_is_implausible_whatever_its_label():
    noise = gaussian_filter1d(np.random.default_rng(1).normal(size=(30, 64, 6)), 1.5, axis=1) * np.repeat([1.5, 0.4], 3)
    assert validate_windows(noise + np.eye(6)[0] * 9.81, rate_hz=25, placement="chest").accepted.mean() < 0.2


def test_sensors_of_two_bodies_are_found(bodies):
    assert validate_windows(bodies).metrics["failed_one_body"] < 0.15
    windows = bodies.windows.copy()
    windows[..., 18:] = np.roll(windows[..., 18:], 2, axis=0)
    result = validate_windows(replace(bodies, windows=windows))
    assert result.metrics["failed_one_body"] > 0.6
    assert np.mean(["the head does not move with" in reason for reason in result.reasons]) > 0.5


def test_a_broken_sensor_is_named_and_keep_holds_every_sensor(bodies, cli, tmp_path):
    windows = bodies.windows[:6].copy()
    windows[0, :, 6:9] *= 2
    write(replace(bodies[:6], windows=windows), tmp_path / "in.npz")
    assert "wrist: gravity comes out" in validate_windows(tmp_path / "in.npz").reasons[0]
    assert cli("validate", tmp_path / "in.npz", "--keep", tmp_path / "kept.npz").code == 0
    kept = formats.read_windows(tmp_path / "kept.npz")
    assert (kept.placements, 0 in kept.truth["index"]) == (PLACES, False)
    assert np.array_equal(kept.windows, windows[kept.truth["index"]])
