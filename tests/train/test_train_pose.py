import numpy as np
import pytest

import imuforge
from imuforge import synth


def test_a_model_is_trained_and_used(cli, need, tmp_path):
    need.module("torch", "torch")
    assert cli("train", "pose", "--people", 1, "--steps", 10, "-o", tmp_path / "own.safetensors").code == 0
    sensors = {"thigh": synth.from_gait(placement="thigh", duration_s=5, rate_hz=50).recording}
    own, shipped = (imuforge.pose(sensors, model=model).angles() for model in (tmp_path / "own.safetensors", None))
    assert np.isfinite(own["left_knee_deg"]).all()
    assert own["left_knee_deg"] != pytest.approx(shipped["left_knee_deg"], abs=5)


def test_a_mirrored_person_has_the_same_knees_on_the_other_side(need):
    need.module("torch", "torch")
    from imuforge.recon.pose.networks import PARTS
    from imuforge.train.pose.examples import simulated

    examples = simulated((0, 0))
    left, right = PARTS.index("left_shank"), PARTS.index("right_shank")
    assert examples.mirrored().axes[:, left, 1, ::2] == pytest.approx(examples.axes[:, right, 1, ::2])
    assert examples.mirrored().mirrored().ticks == pytest.approx(examples.ticks)
