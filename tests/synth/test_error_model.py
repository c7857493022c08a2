from dataclasses import replace

import numpy as np
import pytest

from benchmarks.accuracy.synth import allan_deviation, at_rest
from imuforge import InputError, Recording, synth
from imuforge.cli.synth_options import Sensor
from imuforge.core.arrays import norms
from imuforge.core.units import GRAVITY_MPS2
from imuforge.synth.presets import PRESETS
from imuforge.synth.sensor import Barometer, Clock, SensorModel, Triad

PARTS = [name for name in PRESETS if name not in ("ideal", "phone-logger")]


def through_gyr(values, rate_hz=1000, **figures):
    ideal = replace(at_rest(len(values) / rate_hz, rate_hz), gyr_radps=np.tile(values[:, None], 3))
    return synth.add_errors(ideal, SensorModel(gyr=Triad(**figures)))


@pytest.mark.parametrize("name", PARTS)
def test_allan_deviation_recovers_a_presets_noise_instability_and_walk(name):
    model = replace(PRESETS[name], warm_up_kelvin=0)
    quick, long = synth.add_errors(at_rest(100, 400), model), synth.add_errors(at_rest(100_000, 1), _fine(model))
    for channel, triad in (("gyr_radps", model.gyr), ("acc_mps2", model.acc)):
        for recording, tau_s in ((quick, 0.05), (long, 30), (long, 300)):
            parts = (
                triad.noise_density**2 / tau_s,
                (0.664 * triad.bias_instability) ** 2,
                triad.random_walk**2 * tau_s / 3,
            )
            found = allan_deviation(getattr(recording, channel), recording.rate_hz, tau_s)
            assert found == pytest.approx(sum(parts) ** 0.5, rel=0.1)


def _fine(model):
    """At 1 Hz the noise would lie within one count, where a real part averages many conversions."""
    return replace(model, acc=replace(model.acc, resolution=None), gyr=replace(model.gyr, resolution=None))


@pytest.mark.parametrize("tau_s", [10, 100])
def test_flicker_is_flat_and_a_walk_rises(tau_s):
    flicker, walk = (through_gyr(np.zeros(100_000), 2, **{name: 1.0}) for name in ("bias_instability", "random_walk"))
    assert allan_deviation(flicker.gyr_radps, 2, tau_s) == pytest.approx(0.664, rel=0.06)
    assert allan_deviation(walk.gyr_radps, 2, tau_s) == pytest.approx((tau_s / 3) ** 0.5, rel=0.06)


def test_specimens_spread_by_their_figures():
    turning = replace(at_rest(0.04, 100), gyr_radps=np.tile([1.0, 0, 0], (4, 1)))
    cases = [
        (SensorModel(gyr=Triad(turn_on_bias=0.1)), [0.1, 0.1, 0.1]),
        (SensorModel(gyr=Triad(scale=0.02, misalignment=0.005)), [0.02, 0.005, 0.005]),
        (SensorModel(g_sensitivity=0.001), 3 * [0.001 * GRAVITY_MPS2]),
    ]
    for model, spreads in cases:
        readings = [synth.add_errors(turning, model, seed).gyr_radps[0] for seed in range(150)]
        assert np.std(readings, axis=0) == pytest.approx(spreads, rel=0.2)


def test_the_bias_follows_the_warming():
    model = SensorModel(gyr=Triad(bias_per_kelvin=1.0), warm_up_kelvin=3, warm_up_s=10)
    bias = synth.add_errors(at_rest(200, 10), model).gyr_radps
    assert bias[0] == pytest.approx(0)
    assert bias[100] == pytest.approx((1 - 1 / np.e) * bias[-1], rel=1e-3)


def test_the_bandwidth_is_the_half_power_point():
    time_s = np.arange(4000) / 1000
    gains = [
        through_gyr(np.sin(2 * np.pi * hz * time_s), bandwidth_hz=40).gyr_radps[500:-500].max() for hz in (3, 40, 160)
    ]
    assert gains == pytest.approx([1, 0.707, 0.062], abs=0.01)


@pytest.mark.parametrize("delay_s", [0.0004, 0.0173])
def test_the_delay_need_not_be_whole_samples(delay_s):
    time_s = np.arange(1000) / 1000
    late = through_gyr(np.sin(20 * time_s), delay_s=delay_s).gyr_radps[30:-5, 0]
    assert late == pytest.approx(np.sin(20 * (time_s[30:-5] - delay_s)), abs=1e-6)


def test_the_converter_counts_saturates_and_warns():
    measured = through_gyr(np.linspace(-3, 3, 500), full_scale=2.0, resolution=0.5)
    assert set(measured.gyr_radps.ravel()) == set(np.arange(-2, 2.5, 0.5))
    assert "gyroscope of custom saturates" in measured.notes[0].text


def test_iron_turns_the_sphere_of_the_field_into_a_shifted_ellipsoid():
    field = np.random.default_rng(0).standard_normal((200, 3))
    field *= 50 / norms(field)[:, None]
    ideal = replace(at_rest(2, 100), mag_ut=field)
    measured = synth.add_errors(ideal, SensorModel(mag=Triad(turn_on_bias=10, scale=0.05, misalignment=0.03))).mag_ut
    solution, residual, *_ = np.linalg.lstsq(np.column_stack([field, np.ones(200)]), measured)
    assert residual.max() < 1e-12
    assert norms(solution[3]) > 1
    assert 0.01 < np.abs(solution[:3] - np.eye(3)).max() < 0.2


def test_the_barometer_has_its_noise():
    ideal = replace(at_rest(50, 100), pressure_hpa=np.full(5000, 1000.0))
    measured = synth.add_errors(ideal, SensorModel(barometer=Barometer(noise_hpa=0.03)))
    assert measured.pressure_hpa.std() == pytest.approx(0.03, rel=0.05)


def test_the_clock_jitters_drifts_and_drops():
    ideal = at_rest(100, 100)
    jittered, drifted, dropped, wild = (
        synth.add_errors(ideal, SensorModel(clock=clock))
        for clock in (Clock(jitter_s=1e-3), Clock(drift_ppm=100), Clock(drop_probability=0.1), Clock(jitter_s=5))
    )
    assert (jittered.time_s - ideal.time_s).std() == pytest.approx(1e-3, rel=0.05)
    assert 1e-6 < abs(drifted.duration_s / ideal.duration_s - 1) < 5e-4
    assert len(dropped) == pytest.approx(9000, abs=120)
    assert (np.diff(wild.time_s) > 0).all()


def test_a_seed_is_one_specimen_whatever_the_rate_and_the_length():
    first, again, other = (synth.add_errors(at_rest(5, 100), "mpu6050", seed).gyr_radps for seed in (1, 1, 2))
    assert (first == again).all()
    assert np.abs(first - other).mean() > 0.01
    longer = synth.add_errors(at_rest(9, 50), "mpu6050", 1).gyr_radps
    assert longer.mean(axis=0) == pytest.approx(first.mean(axis=0), abs=5e-4)


def test_ideal_changes_nothing_and_two_samples_are_enough():
    ideal = Recording([0, 0.2], np.ones((2, 3)), np.zeros((2, 3)))
    assert synth.add_errors(ideal, "ideal") is ideal
    assert synth.add_errors(ideal, "phone").acc_mps2 == pytest.approx(1, abs=0.3)


def test_presets_say_where_their_figures_come_from_and_are_in_the_help():
    assert synth.sensor_model("MPU-6050").gyr.noise_density == pytest.approx(np.radians(0.005))
    assert all("assumed" in PRESETS[name].sources for name in PARTS)
    assert all(name in Sensor.__metadata__[0].help for name in PRESETS)


def test_a_file_changes_a_preset(tmp_path):
    (tmp_path / "mine.toml").write_text('base = "bmi270"\n[gyr]\nturn_on_bias = 0.5\n', encoding="utf-8")
    (tmp_path / "mine.json").write_text('{"base": "bmi270", "gyr": {"turn_on_bias": 0.5}}', encoding="utf-8")
    model = synth.sensor_model(tmp_path / "mine.toml")
    assert (model.name, model.gyr.turn_on_bias, model.acc) == ("mine", 0.5, PRESETS["bmi270"].acc)
    assert synth.sensor_model(tmp_path / "mine.json") == model


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "holds no figures"),
        ("[gyr", "cannot be parsed"),
        ("version = 2", "upgrade"),
        ("gyr = 3", "table of figures"),
        ("[gyr]\nnoise = 1", "choose from: noise_density"),
        ("[acc]\nscale = -1", "scale must be a number"),
        ("[acc]\nresolution = nan", "resolution must be a number"),
        ("[clock]\ndrop_probability = 1", "under 1"),
    ],
)
def test_a_bad_file_is_named(tmp_path, text, message):
    (tmp_path / "bad.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"bad.toml: .*{message}"):
        synth.sensor_model(tmp_path / "bad.toml")
