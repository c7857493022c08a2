import json
from dataclasses import replace

import numpy as np
import pytest

import imuforge
import imuforge.sim
from imuforge import InputError, Note, Windows, formats, synth
from imuforge.jobs.scenes import load_scene
from imuforge.signal.windows import cut


@pytest.fixture(scope="module")
def pair():
    made = synth.from_clip(imuforge.sim.gait_clip("walk", duration_s=8), "wrist,pocket", rate_hz=50)
    signals = np.hstack([v for s in made.sensors.values() for v in (s.recording.acc_mps2, s.recording.gyr_radps)])
    notes = [Note("warning", "made: up")]
    return Windows(cut(signals, 128, 128), ["walk"] * 3, 50, placements=["wrist", "pocket"], notes=notes)


def test_only_one_whole_imu_is_written_as_version_1(pair):
    sets = (pair.sensor("pocket"), pair, pair.without_gyroscope(), pair.without_gyroscope().sensor("wrist"))
    assert [int(one.to_arrays()["version"]) for one in sets] == [1, 2, 2, 2]
    assert np.array_equal(sets[0].windows, pair.windows[..., 6:])
    assert np.array_equal(sets[2].windows, pair.windows[..., [0, 1, 2, 6, 7, 8]])
    assert sets[3].recording(0).gyr_radps is None and sets[2].channels[3] == "pocket_acc_x_mps2"


def test_sensors_and_notes_are_stored_and_inspected(pair, cli, tmp_path):
    imuforge.write(pair.without_gyroscope(), tmp_path / "two.npz")
    back = formats.read_windows(tmp_path / "two.npz")
    assert (back.placements, back.has_gyroscope, back.notes) == (("wrist", "pocket"), False, pair.notes)
    facts = json.loads(cli("inspect", tmp_path / "two.npz", "--json").out)
    assert (facts["placements"], facts["sensors"]) == (["wrist", "pocket"], ["accelerometer"])
    assert facts["notes"] == [{"kind": "warning", "text": "made: up"}]


def test_a_version_1_file_with_a_placement_for_each_window_still_opens():
    arrays = {"windows": np.zeros((2, 9, 6)), "labels": np.array(["a", "b"]), "rate_hz": np.array(50)}
    assert Windows.from_arrays(arrays | {"version": np.array(1), "placements": np.array(["hip", "arm"])}).has_gyroscope


def test_channels_must_fit_the_sensors(pair):
    with pytest.raises(InputError, match="placements"):
        replace(pair, placements=())
    with pytest.raises(InputError, match="cannot be joined"):
        Windows.joined([pair.sensor("wrist"), pair.without_gyroscope()])
    with pytest.raises(InputError, match="takes one sensor"):
        pair.recording(0)


@pytest.mark.parametrize("has_gyroscope", [True, False])
def test_view_shows_every_sensor(pair, tmp_path, has_gyroscope):
    made = pair if has_gyroscope else pair.without_gyroscope()
    imuforge.write(made, tmp_path / "two.npz")
    scene = load_scene(tmp_path / "two.npz", windows=[1])
    assert [body.name for body in scene.bodies] == ["wrist", "pocket"] and len(scene.signals) == len(made.channels)
    assert np.allclose(scene.signals["pocket acc_y_mps2"], pair.windows[1, :, 7])
    imuforge.write(made.sensor("wrist"), tmp_path / "one.npz")
    assert ("tilt only" in load_scene(tmp_path / "one.npz").title) != has_gyroscope


def test_validate_judges_one_sensor_and_says_which(pair):
    chosen = imuforge.validate_windows(pair, placement="trouser pocket")
    assert np.array_equal(chosen.given.data.values, pair.windows[..., 6:])
    assert any("wrist, pocket are judged together" in note.text for note in imuforge.validate_windows(pair).notes)
    assert not imuforge.validate_windows(pair.without_gyroscope()).given.form.has_gyro
    with pytest.raises(InputError, match="no sensor at head"):
        imuforge.validate_windows(pair, placement="head")
