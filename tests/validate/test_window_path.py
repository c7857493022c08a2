import numpy as np
import pytest

from imuforge import InputError, synth
from imuforge.core.frames import inverse, rotate
from imuforge.jobs.scenes import load_scene
from imuforge.validate import window_trajectory


@pytest.mark.parametrize(("activity", "rate_hz"), [("walk", 50), ("jog", 100), ("stairs_up", 50)])
def test_a_window_cut_from_mid_stride_has_the_true_tilt_and_bounce(activity, rate_hz):
    made = synth.from_gait(activity, duration_s=6, rate_hz=rate_hz, sensor="ideal", turns_per_minute=0, seed=1)
    rows = slice(round(1.3 * rate_hz), round(3.86 * rate_hz))
    track, truth = window_trajectory(made.recording[rows]), made.truth[rows]
    ups = [rotate(inverse(path.quat_wxyz), np.array([0, 0, 1.0])) for path in (track, truth)]
    assert np.degrees(np.arccos((ups[0] * ups[1]).sum(axis=1).clip(-1, 1))).max() < 4
    error_m = track.pos_m[:, 2] - truth.pos_m[:, 2]
    assert np.std(error_m - np.polyval(np.polyfit(track.time_s, error_m, 1), track.time_s)) < 0.04
    assert np.abs(track.pos_m - (0, 0, 0.8)).max() < 0.3


def test_a_window_of_a_generators_file_goes_to_the_viewer(simulated_examples, tmp_path):
    np.save(tmp_path / "fake.npy", simulated_examples.windows.mT)
    scene = load_scene(tmp_path / "fake.npy", windows=[4], read_options={"rate_hz": 50})
    assert scene.signals["acc_x_mps2"] == pytest.approx(simulated_examples.windows[4, :, 0])
    with pytest.raises(InputError, match="no window 12"):
        load_scene(tmp_path / "fake.npy", windows=[12], read_options={"rate_hz": 50})
