import json
from dataclasses import replace

import allantools
import numpy as np
import pytest

import imuforge
from benchmarks.accuracy.synth import at_rest
from imuforge import InputError, synth
from imuforge.cli import main
from imuforge.synth.allan import TERMS, allan_curve

TRUE = synth.SensorModel(
    acc={"noise_density": 2e-3, "bias_instability": 1.5e-3, "random_walk": 3e-4},
    gyr={"noise_density": 1e-4, "bias_instability": 8e-5, "random_walk": 2e-5, "turn_on_bias": 0.01},
)
KALIBR = """accelerometer_noise_density: 2e-3  # continuous
accelerometer_random_walk: 3.0e-3
gyroscope_noise_density: 1.6968e-04
gyroscope_random_walk: 1.9393e-05
update_rate: 200.0
"""


def said(fitted):
    return " ".join(map(str, fitted.notes))


def test_the_allan_deviation_is_that_of_allantools():
    values = synth.add_errors(at_rest(300, 100), TRUE).acc_mps2
    curve = allan_curve(values, 100)
    for axis in range(3):
        tau_s, deviation, *_ = allantools.oadev(values[:, axis], rate=100, data_type="freq", taus=curve.tau_s)
        assert curve.tau_s == pytest.approx(tau_s)
        assert curve.deviation[:, axis] == pytest.approx(deviation, rel=1e-6)


def test_three_hours_give_every_term_back():
    model = synth.fit_sensor(synth.add_errors(at_rest(3 * 3600, 20), TRUE)).model
    for part in ("acc", "gyr"):
        for term, tolerance in zip(TERMS, (0.03, 0.15, 0.25), strict=True):
            assert getattr(getattr(model, part), term) == pytest.approx(getattr(getattr(TRUE, part), term), tolerance)


@pytest.mark.parametrize("name", ["phone", "phone-logger", "mpu6050", "icm42688p", "adis16448"])
def test_a_minute_gives_the_noise_and_says_what_it_cannot_give(name):
    true, fitted = synth.sensor_model(name), synth.fit_sensor(synth.add_errors(at_rest(60, 200), name), base="bmi270")
    assert fitted.model.acc.noise_density == pytest.approx(true.acc.noise_density, rel=0.07)
    assert fitted.model.gyr.noise_density == pytest.approx(true.gyr.noise_density, rel=0.12)
    assert fitted.model.acc.resolution == pytest.approx(true.acc.resolution, rel=1e-3)
    assert "too short to give the gyroscope's bias instability (under" in said(fitted)
    assert fitted.model.gyr.random_walk == synth.sensor_model("bmi270").gyr.random_walk


def test_warming_up_is_not_taken_for_a_random_walk():
    warming = replace(TRUE, gyr=replace(TRUE.gyr, bias_per_kelvin=2e-3), warm_up_kelvin=5)
    fitted = synth.fit_sensor(synth.add_errors(at_rest(7200, 10), warming))
    assert fitted.model.gyr.random_walk == pytest.approx(TRUE.gyr.random_walk, rel=0.3)
    assert "while the gyroscope settled" in said(fitted)


def test_a_knock_is_left_out_and_what_is_not_a_still_sensor_is_refused():
    still = synth.add_errors(at_rest(60, 100), TRUE)
    still.acc_mps2[1000:1010] += 1
    fitted = synth.fit_sensor(still)
    assert "12 to 60 s" in said(fitted)
    assert fitted.model.acc.noise_density == pytest.approx(2e-3, rel=0.07)
    for recording, complaint in [
        (synth.from_gait("walk", duration_s=10).recording, "still for only"),
        (still[:100], "still for only"),
        (at_rest(20, 100), "never change"),
        (replace(still, acc_mps2=still.acc_mps2 / 9.81), "1 g"),
    ]:
        with pytest.raises(InputError, match=complaint):
            synth.fit_sensor(recording)


@pytest.mark.parametrize("suffix", [".toml", ".json", ".yaml"])
def test_the_command_saves_a_model_that_sensor_takes(tmp_path, capsys, suffix):
    imuforge.write(synth.add_errors(at_rest(30, 100), TRUE), tmp_path / "still.csv")
    output = tmp_path / f"mine é{suffix}"
    assert main(["sensor", "fit", str(tmp_path / "still.csv"), "-o", str(output), "--json"]) == 0
    noise = json.loads(capsys.readouterr().out)["figures"]["gyr"]["noise_density"]
    assert synth.sensor_model(output).gyr.noise_density == pytest.approx(noise, rel=1e-3)
    assert (tmp_path / "mine é.allan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("nested", [False, True])
def test_kalibr_files(tmp_path, nested):
    opencv = "%YAML:1.0\nT: !!opencv-matrix\n  rows: 4\nimu0:\n" + "".join(f"  {x}\n" for x in KALIBR.splitlines())
    (tmp_path / "imu.yaml").write_text(opencv if nested else KALIBR)
    model = synth.sensor_model(tmp_path / "imu.yaml")
    assert model.acc == synth.Triad(2e-3, random_walk=3e-3)
    assert model.gyr == synth.Triad(1.6968e-4, random_walk=1.9393e-5)
    for text, complaint in [("cam0: {}", "lacks"), ("a: [", "parsed"), (KALIBR.replace("2e-3", "[1]"), "one number")]:
        (tmp_path / "imu.yaml").write_text(text)
        with pytest.raises(InputError, match=complaint):
            synth.sensor_model(tmp_path / "imu.yaml")


def test_a_models_parts_are_checked_as_it_is_made():
    assert synth.SensorModel(gyr={"noise_density": 1e-4}).gyr == synth.Triad(1e-4)
    for wrong in ({"gyr": {"noise": 1}}, {"gyr": 0.1}, {"acc": synth.Clock()}, {"name": synth.Triad()}):
        with pytest.raises(InputError):
            synth.SensorModel(**wrong)


def test_the_ranges_of_the_adis16448():
    model = synth.sensor_model("adis16448")
    assert (np.degrees(model.gyr.full_scale), model.acc.full_scale / 9.80665) == pytest.approx((1000, 18))


def test_one_real_sensor_gives_the_same_noise_in_two_trials(real_data):
    trials = [imuforge.read(real_data / "tracks" / "free" / f"broad_{n}.imu.csv.gz") for n in (10, 12)]
    first, second = (synth.fit_sensor(trial).model for trial in trials)
    assert first.gyr.noise_density == pytest.approx(second.gyr.noise_density, rel=0.15)
    assert first.acc.noise_density == pytest.approx(second.acc.noise_density, rel=0.15)


def test_an_accelerometer_alone(tmp_path):
    fitted = synth.fit_sensor(synth.add_errors(replace(at_rest(60, 100), gyr_radps=None), TRUE))
    assert list(fitted.figures) == ["acc"]
    with pytest.raises(InputError, match="gyroscope"):
        fitted.save(tmp_path / "imu.yaml")
