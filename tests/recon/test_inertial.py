from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import sim, synth
from imuforge.recon.denoising import emd_denoised, empirical_modes, wavelet_denoised
from imuforge.signal.integrals import running_integral

TIME_S = np.arange(2000) / 200


def reconstruct(recording, method):
    return imuforge.reconstruct(recording, placement="free", method=method)


def test_the_integral_is_exact_for_a_line():
    assert running_integral(3 + 2 * TIME_S, 200) == pytest.approx(3 * TIME_S + TIME_S**2)


@pytest.mark.parametrize("method", ["strapdown", "wavelet", "emd"])
def test_plain_integration_follows_a_clean_lift_and_warns(method):
    lift = sim.Curve("polyline", {"bend_rad": 0}, length_m=0.5, quat_wxyz=(1, 0, -1, 0))
    result = reconstruct(synth.from_curves(lift, sensor="ideal", attitude="fixed").recording, method)
    assert result.trajectory.pos_m[-1] == pytest.approx([0, 0, 0.5], abs=0.01)
    assert "nothing bounds the drift" in result.warnings[0]


def test_zero_velocity_holds_the_drift_that_strapdown_lets_go():
    made = synth.from_curves(sim.random_chain(30, pauses=1, seed=2), seed=2)
    plain, held = (reconstruct(made.recording, method) for method in ("strapdown", "zvc"))
    plain_m, held_m = (imuforge.evaluate(result.trajectory, made.truth).position_rmse_m for result in (plain, held))
    assert held_m < min(0.2, plain_m / 5)
    assert not held.warnings


def test_zero_velocity_says_when_it_finds_no_rest():
    recording = synth.from_curves(sim.random_chain(30, pauses=0, rest_s=0)).recording
    result = reconstruct(replace(recording[50:-50], name="waving"), "zvc")
    assert "no rest was found" in result.warnings[0]


@pytest.mark.parametrize("denoise", [wavelet_denoised, emd_denoised])
def test_denoising_takes_the_noise_and_keeps_the_motion(denoise):
    clean = 9.8 + np.sin(2 * np.pi * TIME_S)
    noisy = clean + np.random.default_rng(0).normal(0, 0.1, len(clean))
    assert np.std(denoise(noisy, 200) - clean) < 0.06
    assert denoise(np.zeros(500), 200) == pytest.approx(0)
    assert denoise(noisy[:5], 5) == pytest.approx(noisy[:5])


def test_empirical_modes_part_two_tones_and_add_up():
    quick, slow = np.sin(2 * np.pi * 11 * TIME_S), 2 * np.sin(2 * np.pi * 0.9 * TIME_S)
    modes, remainder = empirical_modes(quick + slow, 3)
    assert np.abs(modes[0] - quick)[200:-200].max() < 0.05
    assert sum(modes) + remainder == pytest.approx(quick + slow)
