import numpy as np
import pytest

from imuforge import Trajectory
from imuforge.core.arrays import norms
from imuforge.core.frames import from_heading
from imuforge.recon.joining import Joiner, turned
from imuforge.recon.result import Estimate

TIME_S = np.arange(900) / 10
ROWS = (slice(0, 400), slice(300, 700), slice(600, 900))


def circling():
    heading_rad = TIME_S / 7
    vel_mps = np.column_stack([np.cos(heading_rad), np.sin(heading_rad), np.full(900, 0.1)])
    return Trajectory(TIME_S, np.cumsum(vel_mps, axis=0) / 10 - vel_mps[0] / 10, from_heading(heading_rad), vel_mps)


def joined(angles_rad, north, **options):
    joiner = Joiner(3, **options)
    for rows, angle_rad, knows in zip(ROWS, angles_rad, north, strict=True):
        estimate = Estimate(turned(circling()[rows], angle_rad), totals={"steps": 2}, faces_north=knows)
        joiner.add(estimate, shared=100 * (rows.stop < 900))
    return joiner.whole()


@pytest.mark.parametrize(
    ("angles_rad", "north"),
    [((0, 2, -3), (False, False, False)), ((1, 0, 2), (False, True, False)), ((3, 0, 2 * np.pi), (False, True, True))],
)
def test_parts_in_frames_of_their_own_make_the_whole_again(small_blocks, angles_rad, north):
    whole = joined(angles_rad, north)
    assert (whole.faces_north, whole.totals) == (any(north), {"steps": 6})
    for name in ("time_s", "pos_m", "quat_wxyz", "vel_mps"):
        np.testing.assert_allclose(getattr(whole.trajectory, name), getattr(circling(), name), atol=1e-9)


def test_two_norths_that_disagree_meet_in_a_bend_at_full_speed():
    track = joined((0, 1, 1), (True, True, True)).trajectory
    moves_m = np.diff(track.pos_m, axis=0)
    np.testing.assert_allclose(norms(moves_m[:, :2]), 0.1)
    assert norms(np.diff(moves_m, axis=0)).max() < 0.004
    np.testing.assert_allclose(track.quat_wxyz[400:], turned(circling(), 1).quat_wxyz[400:], atol=1e-9)


def test_one_north_keeps_the_shape_and_faces_the_mean_of_theirs():
    track = joined((0.1, 0.2, 0.6), (True, True, True), one_north=True).trajectory
    np.testing.assert_allclose(track.pos_m, turned(circling(), 0.3).pos_m, atol=0.02)
