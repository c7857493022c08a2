import json

import pytest

import imuforge
from imuforge import synth
from imuforge.jobs.calibrate import USUAL_METHODS
from imuforge.recon import Calibration, LiveTracker


@pytest.fixture(scope="module")
def walk():
    return synth.from_gait("stand:2,walk:25@1.3,stand:3", placement="pocket", seed=4).recording


@pytest.fixture
def source(walk, tmp_path):
    imuforge.write(walk, tmp_path / "my walk é.csv")
    return tmp_path / "my walk é.csv"


@pytest.fixture
def target(tmp_path):
    return tmp_path / "me.json"


def test_one_walk_calibrates_every_usual_method(cli, walk, source, target):
    done = cli("calibrate", source, "--distance", 36, "--height", 1.8, "-o", target, "--json")
    assert done.code == 0
    assert json.loads(done.out)["placement"] == "pocket"
    for method in USUAL_METHODS:
        result = imuforge.reconstruct(walk, method=method, calibration=target)
        assert result.summary["distance_m"] == pytest.approx(36, rel=0.01)


def test_the_live_tracker_takes_it_too(walk, target):
    Calibration({"pdr3d": 1.25}, "pocket", 20.0).save(target)
    trackers = LiveTracker("pocket"), LiveTracker("pocket", calibration=target)
    for row in zip(walk.time_s, walk.acc_mps2, walk.gyr_radps, strict=True):
        usual, scaled = (tracker.update(*row).pos_m for tracker in trackers)
    assert scaled[:2] == pytest.approx(1.25 * usual[:2], abs=0.3)


def test_a_calibration_for_something_else_is_warned_of(walk, target):
    Calibration({"pdr3d": 1.1}, "hand", 20.0).save(target)
    warnings = imuforge.reconstruct(walk, method="pdr3d", calibration=target, height_m=1.6).warnings
    assert any("for placement hand" in w for w in warnings) and any("height is not used" in w for w in warnings)
    assert any("no scale" in w for w in imuforge.reconstruct(walk, method="speed-gp", calibration=target).warnings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--distance", "-3"], "positive"),
        (["--distance", "nan"], "positive"),
        (["--distance", "3000"], "cannot be"),
        (["--distance", "30", "--height", "180"], "metres"),
        (["--distance", "30", "--placement", "foot"], "choose from"),
        (["--distance", "30", "--method", "zupt"], "choose from"),
    ],
)
def test_bad_options_write_nothing(cli, source, target, options, cause):
    done = cli("calibrate", source, "-o", target, *options)
    assert (done.code, target.exists()) == (2, False)
    assert cause in done.err


def test_walks_that_cannot_serve_are_refused(walk):
    with pytest.raises(imuforge.InputError, match="no step model"):
        imuforge.calibrate(walk[:150], 20)
    with pytest.raises(imuforge.InputError, match="steps were found"):
        imuforge.calibrate(walk[:400], 2, placement="pocket")
    with pytest.raises(imuforge.InputError, match="gap"):
        imuforge.calibrate(walk[(walk.time_s < 10) | (walk.time_s > 12)], 30)


GOOD = Calibration({"steps": 1.1}, "hand", 20.0).to_dict()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "not JSON"),
        ("[1]", "not a calibration"),
        (json.dumps(GOOD | {"version": 3}), "upgrade"),
        (json.dumps(GOOD | {"scales": [1]}), "damaged"),
        (json.dumps(GOOD | {"scales": {"steps": 10**400}}), "damaged"),
        (json.dumps(GOOD | {"scales": {"steps": float("nan")}}), "outside"),
    ],
)
def test_bad_files_are_refused_by_name(target, text, cause):
    target.write_text(text)
    with pytest.raises(imuforge.InputError, match=f"me.json.*{cause}"):
        Calibration.load(target)


def test_a_spot_with_no_models_is_calibrated_as_its_kin(walk):
    calibration, notes = imuforge.calibrate(walk, 32, placement="left_thigh")
    assert calibration.placement == "pocket"
    assert any("left_thigh has no models of its own" in note.text for note in notes)
