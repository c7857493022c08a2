import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import imuforge
from imuforge import synth
from imuforge.core.files import MODELS_DIR
from imuforge.nets.layers import weight_shapes
from imuforge.recon.calibration import Calibration
from imuforge.recon.speed.architectures import hybrid
from imuforge.recon.speed.classic import speed_per_height
from imuforge.recon.speed.gaussian_process import features
from imuforge.recon.speed.kalman import KalmanNoise, filtered
from imuforge.recon.speed.model import ARCHITECTURES, SpeedModel, shipped
from imuforge.recon.speed.signal import magnitudes, windows_around, windows_of


@cache
def made(route="stand:4,walk:15@1.3,jog:12@2.7"):
    return synth.from_gait(route, placement="waist", height_m=1.72, seed=4)


def version_1(architecture):
    return MODELS_DIR / "version1" / f"speed-{architecture}.safetensors"


def run(recording, architecture="gp", **options):
    return imuforge.reconstruct(recording, placement="waist", method=f"speed-{architecture}", **options)


@pytest.mark.parametrize("architecture", ARCHITECTURES)
def test_each_shipped_model_follows_a_walk_and_a_jog(architecture):
    result = run(made().recording, architecture)
    assert imuforge.evaluate(result.trajectory, made().truth).speed_mae_mps < (
        0.45 if architecture == "classic" else 0.3
    )
    assert np.abs(result.trajectory.pos_m[:250]).max() < 0.1
    assert not any("extrapolate" in warning for warning in result.warnings)


def test_the_shipped_models_are_small():
    assert sum(shipped(name).stat().st_size for name in ARCHITECTURES) < 4e6


def test_no_method_needs_torch(tmp_path):
    imuforge.write(made().recording, tmp_path / "walk.csv")
    script = """
import sys
class NoTorch:
    def find_spec(self, name, *_):
        if name == "torch":
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, NoTorch())
from imuforge.cli import main
print([main(["reconstruct", "walk.csv", "-o", "t.csv", "--method", f"speed-{m}"]) for m in ("classic", "gp", "hybrid")])
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert done.stdout.splitlines()[-1] == "[0, 0, 0]"


def test_the_magnitudes_do_not_depend_on_the_mount():
    recording, turn = made().recording, Rotation.random(rng=0)
    turned = replace(recording, acc_mps2=turn.apply(recording.acc_mps2), gyr_radps=turn.apply(recording.gyr_radps))
    np.testing.assert_allclose(magnitudes(turned), magnitudes(recording), atol=1e-4)


def test_windows_overlap_by_half_and_have_13_features_a_channel():
    windows = windows_of(np.random.default_rng(0).normal(size=(320, 2)))
    assert windows.shape == (4, 2, 128)
    np.testing.assert_array_equal(windows[0, :, 64:], windows[1, :, :64])
    assert features(windows).shape == (4, 26)
    assert np.isfinite(features(np.zeros((1, 2, 128)))).all()


def test_loose_windows_are_those_of_the_whole_signal():
    recording = made().recording
    whole = windows_of(magnitudes(recording))
    np.testing.assert_allclose(windows_around(recording, 0.64 * np.array([11, 31])), whole[[10, 30]], atol=1e-3)


def test_the_classic_model_goes_with_cadence_to_the_power_of_three_halves():
    steps = np.sin(2 * np.pi * 2.0 * np.arange(1000) / 100)
    np.testing.assert_allclose(speed_per_height(np.c_[3 * steps, steps])[1:-1], 2.0**1.5, rtol=0.02)


def test_the_filter_lowers_noise_and_keeps_rests():
    noisy = np.random.default_rng(0).normal(1.5, 0.3, 200)
    noisy[100:105] = 0
    smooth = filtered(noisy, KalmanNoise(0.3, 0.05))
    assert smooth[10:100].std() < 0.4 * noisy[10:100].std()
    assert not smooth[100:105].any()
    assert smooth[[99, 105]] == pytest.approx(1.5, abs=0.25)


def test_the_filter_and_the_height_are_options():
    options = ({}, {"kalman": False}, {"kalman": False, "height_m": 2.0})
    usual, raw, tall = (run(made().recording, **chosen) for chosen in options)
    assert not np.allclose(usual.trajectory.pos_m, raw.trajectory.pos_m)
    assert tall.summary["distance_m"] / raw.summary["distance_m"] == pytest.approx(np.sqrt(2.0 / 1.72), abs=0.01)


def test_turns_let_the_filter_correct_a_model_that_misreads_the_walker(tmp_path):
    walk = synth.from_gait("walk:90@1.3", placement="waist", turns_per_minute=20, rate_hz=50, seed=4)
    errors_pct = {}
    for inertial in (False, True):
        model = SpeedModel("classic", {"k": np.array(0.45)}, inertial=inertial)
        model.save(tmp_path / "long.safetensors")
        track = run(walk.recording, "classic", model=tmp_path / "long.safetensors").trajectory
        errors_pct[inertial] = imuforge.evaluate(track, walk.truth).distance_error_pct
    assert errors_pct[False] > 20
    assert errors_pct[True] < 0.5 * errors_pct[False]


def test_a_calibration_scales_what_the_filter_gives(tmp_path):
    Calibration({"speed-gp": 1.25}, "waist", 30.0).save(tmp_path / "me.json")
    usual, scaled = (run(made().recording, calibration=file).summary for file in (None, tmp_path / "me.json"))
    assert scaled["distance_m"] == pytest.approx(1.25 * usual["distance_m"], rel=0.005)


def test_only_the_models_of_version_1_are_not_fused():
    assert all(SpeedModel.load(shipped(name)).inertial for name in ARCHITECTURES)
    assert not any(SpeedModel.load(version_1(name)).inertial for name in ARCHITECTURES)


def test_the_hybrid_follows_a_real_phone_in_a_pocket_and_needs_its_filter_for_it(real_data):
    track = real_data / "tracks/pocket/oxiod_user2a"
    recording, truth = imuforge.read(f"{track}.imu.csv.gz"), imuforge.read_trajectory(f"{track}.truth.csv.gz")
    filtered_mps, raw_mps = (
        imuforge.evaluate(run(recording, "hybrid", kalman=kalman).trajectory, truth).speed_mae_mps
        for kalman in (True, False)
    )
    assert filtered_mps < min(0.07, 0.7 * raw_mps)


@pytest.mark.parametrize("narrowed", [{"speed_range_mps": (0.5, 1.8)}, {"intensity_range_mps2": (0.2, 3.5)}])
def test_motion_outside_the_training_data_is_warned_of(tmp_path, narrowed):
    replace(SpeedModel.load(shipped("gp")), **narrowed).save(tmp_path / "walkers.safetensors")
    result = run(made().recording, model=tmp_path / "walkers.safetensors")
    assert any("does not extrapolate" in warning for warning in result.warnings)


def test_a_recording_shorter_than_a_window_gets_a_track_and_a_warning():
    assert any("mirrored" in warning for warning in run(made().recording[800:860]).warnings)


def test_a_wrong_or_damaged_model_is_refused(tmp_path):
    with pytest.raises(imuforge.InputError, match="use --method speed-classic"):
        run(made().recording, model=shipped("classic"))
    hollow, misshapen = {"arrays": {}}, {"arrays": {"k": np.ones(3)}}
    for name, damage in (("gp", hollow), ("hybrid", hollow), ("hybrid", {"width": 1.0}), ("classic", misshapen)):
        replace(SpeedModel.load(shipped(name)), **damage).save(tmp_path / "hollow.safetensors")
        with pytest.raises(imuforge.InputError, match=r"hollow\.safetensors.*train it again"):
            run(made().recording, name, model=tmp_path / "hollow.safetensors")


def test_width_one_is_the_papers_size():
    kernels = [shape for name, shape in weight_shapes(hybrid(1.0), 2).items() if name.startswith("kernel")]
    assert kernels[-5:] == [(512 + 128, 4 * 128)] * 2 + [(256 + 128, 4 * 128)] * 2 + [(256, 1)]
    assert len(kernels[:-5]) == 17 + 3  # three are shortcuts


@pytest.mark.parametrize(
    ("architecture", "released_mps"),
    [
        ("resnet", [1.49285, 1.03543, 0.94587]),
        ("crnn", [1.20925, 1.38811, 1.28062]),
        ("hybrid", [1.67884, 2.25389, 1.10525]),
    ],
)
def test_a_network_of_version_1_gives_what_torch_gave(architecture, released_mps):
    time_s = np.arange(256) / 100
    signal = np.c_[3 * np.sin(12 * time_s * (1 + time_s / 5)) + np.sin(50 * time_s), 1 + np.cos(6 * time_s)]
    np.testing.assert_allclose(SpeedModel.load(version_1(architecture)).speeds_mps(signal), released_mps, atol=2e-5)
