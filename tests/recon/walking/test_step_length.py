import json
from dataclasses import replace

import numpy as np
import pytest

import imuforge
from imuforge import synth
from imuforge.recon.calibration import Calibration, WalkerScale
from imuforge.recon.piece import Piece
from imuforge.recon.walking import trajectory_from_speed
from imuforge.recon.walking.gait import gait_of
from imuforge.recon.walking.step_length import step_by_formula_m, usual_step_m
from imuforge.recon.walking.stride_features import WIDTH, stride_features


def usual_mps(recording):
    gait = gait_of(Piece(recording))
    return np.mean((usual_step_m(gait, True) * gait.cadence_hz * gait.moving)[4:-4])


@pytest.mark.parametrize("placement", ["pocket", "shank", "waist", "left_wrist"])
@pytest.mark.parametrize(("activity", "speed_mps"), [("walk", 0.6), ("walk", 1.4), ("jog", 2.6)])
def test_strangers_get_about_their_speed(placement, activity, speed_mps):
    options = {"placement": placement, "speed_mps": speed_mps, "duration_s": 12, "rate_hz": 50}
    speeds_mps = [usual_mps(synth.from_gait(activity, seed=seed, **options).recording) for seed in range(900, 907)]
    assert np.median(speeds_mps) == pytest.approx(speed_mps, rel=0.2)


@pytest.mark.parametrize("cadence_hz", [0.7, 0.9])
def test_very_slow_steps_are_counted(walk, cadence_hz):
    made = walk([{"s": 40, "speed": 0.45, "cadence": cadence_hz, "bounce": 0.035}])
    gait = gait_of(Piece(made.recording))
    assert (gait.moving * gait.cadence_hz).sum() / 2 == pytest.approx(made.steps, rel=0.05)


def test_a_given_speed_falls_in_a_turn_when_asked(walk):
    piece = Piece(walk([{"s": 20, "turn": 1.0}]).recording)
    estimate = trajectory_from_speed(piece, "hand", np.ones(len(piece.recording)), turn_power=1)
    assert estimate.totals["distance_m"] == pytest.approx(10, rel=0.06)


def test_a_rebuilt_model_leaves_its_forerunner_to_old_calibrations():
    new, old = (WalkerScale(from_version_1=flag) for flag in (False, True))
    assert old.model_file("speed-hybrid").read_bytes() != new.model_file("speed-hybrid").read_bytes()
    assert old.model_file("step-length") == new.model_file("step-length")


def test_features_do_not_depend_on_the_mount():
    recording = synth.from_gait("walk", duration_s=12, rate_hz=50).recording
    turned = replace(recording, acc_mps2=recording.acc_mps2[:, [1, 2, 0]], gyr_radps=recording.gyr_radps[:, [1, 2, 0]])
    first, second = (stride_features(gait_of(Piece(each)), True) for each in (recording, turned))
    assert first.shape[1] == WIDTH
    assert second == pytest.approx(first, abs=0.05)


def test_a_calibration_of_version_1_still_scales_the_steps_that_it_was_made_with(tmp_path):
    options = {"placement": "thigh", "duration_s": 20, "rate_hz": 50, "turns_per_minute": 0, "seed": 3}
    recording = synth.from_gait("walk", **options).recording
    stored = {"format": "imuforge calibration", "version": 1, "scales": {"steps": 1.2}, "placement": "pocket"}
    (tmp_path / "old.json").write_text(json.dumps(stored | {"distance_m": 30}))
    Calibration.load(tmp_path / "old.json").save(tmp_path / "again.json")
    gait = gait_of(Piece(recording))
    formula_m = 20 * np.mean(step_by_formula_m(gait) * gait.cadence_hz)
    assert abs(usual_mps(recording) * 20 / formula_m - 1) > 0.06
    for name in ("old.json", "again.json"):
        result = imuforge.reconstruct(recording, placement="pocket", calibration=tmp_path / name)
        assert result.summary["distance_m"] == pytest.approx(1.2 * formula_m, rel=0.03)


@pytest.mark.parametrize(
    ("file", "distance_m"),
    [("sle/walk_1028114516", 9.93), ("sle/walk_1028114927", 30.15), ("ipol/s03_t2.waist", 20.0)],
)
def test_real_slow_walkers_get_their_distance(real_data, file, distance_m):
    recording = imuforge.read(real_data / f"distances/{file}.csv.gz")
    assert imuforge.reconstruct(recording).summary["distance_m"] == pytest.approx(distance_m, rel=0.15)
