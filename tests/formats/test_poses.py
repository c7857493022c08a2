import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, read, read_trajectory
from tests.formats import pose_samples as made
from tests.formats.pose_samples import MARKERS, POS_M, POSES, TIME_S, TURNS
from tests.formats.samples import saved


def warnings_on(path, **options):
    notes = []
    read_trajectory(path, notes=notes, **options)
    return " | ".join(note.text for note in notes if note.kind == "warning")


@pytest.mark.parametrize("name", POSES | MARKERS)
def test_each_kind_of_poses_reads_as_the_true_path(name, tmp_path):
    content, options = (POSES | MARKERS)[name]
    path = saved(tmp_path / name, content())
    found = read_trajectory(path, **options)
    np.testing.assert_allclose(np.c_[found.time_s, found.pos_m], np.c_[TIME_S, POS_M], atol=1e-6)
    if name in POSES:
        assert (Rotation.from_quat(found.quat_wxyz, scalar_first=True) * TURNS.inv()).magnitude().max() < 1e-6
    assert not warnings_on(path, **options)


@pytest.mark.parametrize("name", [*MARKERS, "motive_two.csv"])
def test_one_of_several_must_be_chosen(name, tmp_path):
    path = saved(tmp_path / name, (POSES | MARKERS)[name][0]())
    with pytest.raises(InputError, match=r"(?i)(Tip|Wand).*--select marker="):
        read_trajectory(path)
    with pytest.raises(InputError, match=r"(?i)choose from.*(Tip|Wand)"):
        read_trajectory(path, select="marker=nose")


def test_hidden_markers_leave_gaps(tmp_path):
    assert len(read_trajectory(saved(tmp_path / "a.c3d", made.markers()), select="marker=Base")) == 199
    lines = made.motive().splitlines()
    lines[50] = "43,0.86" + "," * 10
    assert len(read_trajectory(saved(tmp_path / "a.csv", "\n".join(lines)), select="marker=Marker1")) == 199


@pytest.mark.parametrize("content", [made.y_up, made.unity])
def test_poses_with_y_up_do_not_pass_unremarked(content, tmp_path):
    assert "give --up y" in warnings_on(saved(tmp_path / "a.txt", content()))


def test_a_yaw_that_was_never_wrapped_is_still_in_radians(tmp_path):
    yaw = 4 * TIME_S
    path = saved(tmp_path / "a.csv", made.text("t,x,y,z,yaw\n", TIME_S, np.sin(yaw), -np.cos(yaw), 0 * yaw, yaw))
    np.testing.assert_allclose(np.abs(read_trajectory(path).quat_wxyz[:, 3]), np.abs(np.sin(yaw / 2)), atol=1e-6)


def test_angles_of_an_unknown_convention_get_a_warning(tmp_path):
    assert "rotation vector" in warnings_on(saved(tmp_path / "a.csv", made.euler("rx,ry,rz")))


def test_a_sensor_on_y_up_poses_feels_what_it_would_with_z_up(cli, tmp_path):
    def signals(content, *flags):
        done = cli(
            "synth",
            "trajectory",
            saved(tmp_path / "p.txt", content),
            "-o",
            tmp_path / "imu.csv",
            "--sensor",
            "ideal",
            *flags,
        )
        assert done.code == 0
        found = read(tmp_path / "imu.csv")
        return np.c_[found.acc_mps2, found.gyr_radps]

    true = signals(made.euler())
    for other in (
        signals(made.y_up(), "--up", "y"),
        signals(made.unity(), "--frame", "unity"),
        signals(made.unity(), "--axes=x,z,y"),
    ):
        np.testing.assert_allclose(other, true, atol=1e-4)


def test_convert_stands_poses_up(cli, tmp_path):
    assert cli("convert", saved(tmp_path / "a.txt", made.y_up()), "-o", tmp_path / "b.csv", "--up", "y").code == 0
    np.testing.assert_allclose(read_trajectory(tmp_path / "b.csv").pos_m, POS_M, atol=1e-6)


@pytest.mark.parametrize("options", [{"up": "w"}, {"frame": "unreal"}, {"frame": "unity", "up": "y"}])
def test_wrong_options_are_refused_before_reading(options):
    with pytest.raises(InputError, match=r"choose from|leave out"):
        read_trajectory("any.csv", **options)


def test_a_blank_row_does_not_end_vicons_section(tmp_path):
    assert len(read_trajectory(saved(tmp_path / "a.csv", made.vicon_tracker().replace("\n90,0,", "\n\n90,0,")))) == 200


@pytest.mark.parametrize(
    ("content", "old", "new"),
    [(made.vicon_tracker, ",,rad,", ",,,"), (made.vicon_tracker, "RX,", "A,"), (made.motive, "Time (Seconds),", "")],
)
def test_a_trackers_header_with_a_part_missing_is_refused(content, old, new, tmp_path):
    with pytest.raises(InputError, match="lacks"):
        read_trajectory(saved(tmp_path / "a.csv", content().replace(old, new)))
