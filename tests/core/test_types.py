import subprocess
import sys

import numpy as np
import pytest

from imuforge import InputError, Recording, Scene, Trajectory, Windows
from imuforge.core.errors import MissingExtraError, about, choose
from imuforge.core.lazy import require
from imuforge.core.recording import clock_rate_hz
from imuforge.core.scene import Body

TIME = np.arange(5) / 10
ZEROS = np.zeros((5, 3))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((TIME[:1], ZEROS[:1], ZEROS[:1]), "at least 2 samples"),
        ((TIME[[0, 1, 1, 2, 3]], ZEROS, ZEROS), "does not at row 2"),
        ((TIME, ZEROS[:, :2], ZEROS), r"acc_mps2 must have shape \(5, 3\)"),
        (
            (TIME, ZEROS, np.where(TIME[:, None] == 0.3, np.nan, ZEROS)),
            "gyr_radps holds NaN or infinity, first in row 3",
        ),
        ((TIME, [["a"] * 3] * 5, ZEROS), "must hold numbers"),
    ],
)
def test_a_recording_refuses_what_it_cannot_hold(arguments, message):
    with pytest.raises(InputError, match=message):
        Recording(*arguments)


def test_slices_keep_every_channel():
    part = Recording(TIME, ZEROS, ZEROS, ZEROS + 1, TIME + 1000, list("abcde"))[1:4]
    table = part.to_dataframe()
    assert table["label"].tolist() == ["b", "c", "d"]
    assert table["pressure_hpa"].tolist() == [1000.1, 1000.2, 1000.3]
    assert table["mag_z_ut"].tolist() == [1, 1, 1]


def test_the_rate_is_not_misled_by_bursts_or_gaps():
    bursts = (np.arange(500)[:, None] * 0.04 + np.arange(4) * 1e-4).ravel()
    assert clock_rate_hz(bursts) == pytest.approx(100, rel=0.01)
    assert clock_rate_hz(np.r_[np.arange(100), 5000 + np.arange(100)] / 50) == pytest.approx(50)


def test_quaternions_are_normalised_but_never_invented():
    assert Trajectory(TIME, ZEROS, np.tile([0, 2, 0, 0], (5, 1))).quat_wxyz[0].tolist() == [0, 1, 0, 0]
    with pytest.raises(InputError, match="all-zero quaternion"):
        Trajectory(TIME, ZEROS, np.zeros((5, 4)))


def test_windows_come_back_from_their_arrays_and_a_newer_version_is_refused():
    windows = Windows(np.arange(48).reshape(2, 4, 6), ["a", "b"], 50, ["p", "q"], {"speed_mps": [1.0, 2.0]})
    again = Windows.from_arrays(windows.to_arrays())[1:]
    assert (again.labels[0], again.subjects[0], again.truth["speed_mps"][0], again.rate_hz) == ("b", "q", 2.0, 50)
    assert again.recording(0).gyr_radps[0].tolist() == [27, 28, 29]
    assert windows.to_dataframe()["window"].tolist() == [0] * 4 + [1] * 4
    with pytest.raises(InputError, match="upgrade imuforge"):
        Windows.from_arrays(windows.to_arrays() | {"version": np.array(3)})


def test_a_scene_gives_frames_in_the_order_of_its_stage():
    pos, quat = np.arange(30.0).reshape(5, 2, 3), np.tile([1.0, 0, 0, 0], (5, 2, 1))
    scene = Scene(TIME, (Body("a"), Body("b")), pos, quat, {"b": list("vwxyz")}, {"speed": TIME})
    frame = scene.frame(2)
    assert (frame.states, frame.signals.tolist(), frame.pos_m[1, 0]) == (("", "x"), [0.2], 15)
    assert scene.to_dataframe()["state"].tolist()[4:6] == ["", "x"]
    with pytest.raises(InputError, match="name of its own"):
        Scene(TIME, (Body("a"), Body("a")), pos, quat)


def test_errors_name_the_file_once_and_list_the_right_names():
    with pytest.raises(InputError) as caught, about("a.csv"), about("a.csv"):
        choose("lap", {"hand": 1, "foot": 2}, "placement")
    assert str(caught.value) == "a.csv: unknown placement 'lap'; choose from: hand, foot"


def test_a_missing_extra_gives_the_line_that_installs_it():
    with pytest.raises(MissingExtraError, match=r'pip install "\.\[learn\]"'):
        require("no_such_module", extra="learn", purpose="training")


def test_importing_and_help_load_nothing_heavy():
    script = "import sys, imuforge.cli; imuforge.cli.main(['--help']); print('numpy' in sys.modules)"
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "reconstruct" in out
    assert out.split()[-1] == "False"


@pytest.mark.parametrize("value", [10**400, 1e300, 1j])
def test_numbers_that_do_not_fit_are_refused(value):
    with pytest.raises(InputError, match="windows"):
        Windows(np.full((1, 2, 3), value), ["walk"], 50)


def test_a_package_needs_no_import_of_its_own():
    code = "import imuforge; assert imuforge.synth.from_gait and not hasattr(imuforge, 'nothing')"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
