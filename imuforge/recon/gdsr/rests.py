"""What the rests say of the rough track's error. The segmentation finds them even in a hand that is not quite still."""

import numpy as np
from scipy.ndimage import distance_transform_cdt

from imuforge.core.arrays import Bools, norms
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory
from imuforge.recon.gdsr.drift import Drift, Information
from imuforge.recon.gdsr.rough import STEP_HZ, Rough

_CREEP_MPS, _LEVER_M = 0.02, 0.15
"""A hand at rest creeps, and as it turns it moves the sensor as if on a lever this long."""
_SETTLING_S = 0.7
"""Within this time of motion, the hand strays at least twice as far."""
_HELD_MPS, _SLACK = 0.002, 5.0
"""At a rest, the correction may move by this speed, and by this many times the track's own."""


def at_rests(drift: Drift, track: Trajectory, rough: Rough, resting: Bools) -> list[Information]:
    """The track's velocity at a rest measures its error; and where the track is still already, it is to stay so."""
    assert track.vel_mps is not None
    depth_s = distance_transform_cdt(resting) / STEP_HZ
    steps = np.flatnonzero(depth_s > 1 / STEP_HZ)
    if not len(steps):
        return []
    time_s, turning_mps = rough.time_s[steps], _LEVER_M * rough.turning_radps[steps]
    vel_mps = interpolate(time_s, track.time_s, track.vel_mps)
    stray_mps = (_CREEP_MPS + turning_mps) * (1 + _SETTLING_S / depth_s[steps])
    # The faster the track moves, the likelier that the rest is a glide.
    stopped = drift.seen_in_velocity(time_s, vel_mps, np.hypot(stray_mps, norms(vel_mps) / 2))
    held = drift.seen_in_velocity(time_s, 0 * vel_mps, _HELD_MPS + turning_mps + _SLACK * norms(vel_mps))
    return [stopped, held]
