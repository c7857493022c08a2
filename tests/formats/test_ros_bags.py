from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from imuforge import InputError, Trajectory, read, read_trajectory, write
from imuforge.formats import find_recordings
from imuforge.formats.logs.ros_bags import IMU, typestore

rosbag1, rosbag2 = (pytest.importorskip(f"rosbags.rosbag{version}") for version in (1, 2))
SUFFIXES = [".bag", ".mcap", ".db3"]


def record(writer, topics, *, stamped=True):
    """A driver's bag, from each topic's times, accelerations and rates."""
    is_ros1 = isinstance(writer, rosbag1.Writer)
    store = typestore(is_ros1=is_ros1)
    vector, turn = (store.types[f"geometry_msgs/msg/{name}"] for name in ("Vector3", "Quaternion"))
    encode, unknown = store.serialize_ros1 if is_ros1 else store.serialize_cdr, np.zeros(9)
    with writer:
        writer.add_connection("/camera/image", "sensor_msgs/msg/Image", typestore=store)
        for topic, columns in topics.items():
            connection = writer.add_connection(topic, IMU, typestore=store)
            for time_s, acc, gyr in zip(*columns, strict=True):
                stamp_ns = 10**18 + round(1e9 * time_s)
                stamp = store.types["builtin_interfaces/msg/Time"](*divmod(stamp_ns * stamped, 10**9))
                header = store.types["std_msgs/msg/Header"](*[0] * is_ros1, stamp, "imu_link")
                message = store.types[IMU](
                    header, turn(0, 0, 0, 1), unknown, vector(*gyr), unknown, vector(*acc), unknown
                )
                writer.write(connection, stamp_ns, encode(message, IMU))


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_recording_comes_back_whole(suffix, motion, same, tmp_path):
    plain = motion(2, start_s=1_700_000_000)
    labels = ["sit"] * 40 + ["walk"] * 60
    whole = replace(plain, mag_ut=4 * plain.acc_mps2, pressure_hpa=1000 + np.arange(100) / 50, labels=labels)
    write(whole, tmp_path / f"a{suffix}")
    found = read(tmp_path / f"a{suffix}")
    same(found, whole)
    np.testing.assert_allclose(np.c_[found.mag_ut, found.pressure_hpa], np.c_[whole.mag_ut, whole.pressure_hpa])
    assert found.labels.tolist() == labels
    assert [file.name for file in tmp_path.iterdir()] == [f"a{suffix}"]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_ros_sees_standard_messages(suffix, clean, tmp_path):
    from rosbags.highlevel import AnyReader

    write(replace(clean, gyr_radps=None), tmp_path / f"a{suffix}")
    with AnyReader([tmp_path / f"a{suffix}"]) as bag:
        messages = [bag.deserialize(raw, connection.msgtype) for connection, _, raw in bag.messages()]
    assert [m.linear_acceleration.z for m in messages] == clean.acc_mps2[:, 2].tolist()
    assert messages[0].orientation_covariance[0] == messages[0].angular_velocity_covariance[0] == -1
    assert read(tmp_path / f"a{suffix}").gyr_radps is None


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_poses_come_back(suffix, cli, tmp_path):
    time_s = np.arange(50) / 10
    poses = Trajectory(time_s, np.outer(time_s, [1, 2, 3]), Rotation.random(50, rng=0).as_quat(scalar_first=True))
    write(poses, tmp_path / f"a{suffix}")
    assert cli("convert", tmp_path / f"a{suffix}", "-o", tmp_path / "a.csv").code == 0
    found = read_trajectory(tmp_path / "a.csv")
    np.testing.assert_allclose(np.c_[found.time_s, found.pos_m], np.c_[time_s, poses.pos_m], atol=1e-8)
    np.testing.assert_allclose(np.abs(np.sum(found.quat_wxyz * poses.quat_wxyz, axis=1)), 1)


def test_a_folder_of_ros_2_with_a_camera_that_sends_each_sensor_apart(clean, same, tmp_path):
    zeros = 0 * clean.acc_mps2
    topics = {
        "/camera/accel/sample": (clean.time_s, clean.acc_mps2, zeros),
        "/camera/gyro/sample": (clean.time_s, zeros, clean.gyr_radps),
    }
    record(rosbag2.Writer(tmp_path / "run", version=8), topics)
    same(read(tmp_path / "run"), clean)
    assert len(find_recordings(tmp_path)) == 1


def test_a_driver_that_ignores_the_standards_units_and_stamps(clean, same, tmp_path):
    columns = clean.time_s, clean.acc_mps2 / 9.80665, np.degrees(clean.gyr_radps)
    record(rosbag1.Writer(tmp_path / "a.bag"), {"/livox/imu": columns}, stamped=False)
    same(read(tmp_path / "a.bag"), clean)


def test_two_imus_must_be_chosen_but_not_a_raw_twin(clean, same, tmp_path):
    right, other = ((clean.time_s, sign * clean.acc_mps2, clean.gyr_radps) for sign in (1, -1))
    record(rosbag1.Writer(tmp_path / "a.bag"), {"/imu0": other, "/imu1": right})
    with pytest.raises(InputError, match="--select topic=/imu0"):
        read(tmp_path / "a.bag")
    same(read(tmp_path / "a.bag", select="topic=/imu1"), clean)
    record(rosbag1.Writer(tmp_path / "b.bag"), {"/imu/data_raw": other, "/imu/data": right})
    same(read(tmp_path / "b.bag"), clean)
    np.testing.assert_allclose(read(tmp_path / "b.bag", select="topic=data_raw").acc_mps2, -clean.acc_mps2)


def test_what_cannot_be_read_or_written_says_why(clean, tmp_path):
    record(rosbag1.Writer(tmp_path / "a.bag"), {})
    with pytest.raises(InputError, match=r"no topic holds sensor_msgs/Imu.*/camera/image"):
        read(tmp_path / "a.bag")
    with pytest.raises(InputError, match="start at 0"):
        write(replace(clean, time_s=clean.time_s - 1), tmp_path / "b.mcap")
