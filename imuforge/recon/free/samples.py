"""From knots back to samples."""

import numpy as np

from imuforge.core.frames import rotate
from imuforge.core.trajectory import Trajectory
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.free.track import KnotTrack
from imuforge.recon.smoothing.blocks import Blocks


def between_knots(blocks: Blocks, knots: KnotTrack) -> Trajectory:
    """Integrate the samples for the detail, and add the smooth curve that takes the result through the knots."""
    quat_wxyz = blocks.attitude_wxyz(knots.quat_wxyz)
    acc_mps2 = blocks.cut(rotate(quat_wxyz, blocks.recording.acc_mps2) - np.array([0, 0, GRAVITY_MPS2]))
    rough_mps = blocks.integrate(acc_mps2)
    rough_m = blocks.integrate(rough_mps)
    miss_m = knots.pos_m - np.concatenate([rough_m[:, 0], rough_m[-1:, -1]])
    slope_m = np.gradient(miss_m, axis=0, edge_order=2)
    ends = np.stack([miss_m[:-1], slope_m[:-1], miss_m[1:], slope_m[1:]], axis=1)
    u = blocks.progress
    hermite = np.column_stack([1 - u * u * (3 - 2 * u), u * (1 - u) ** 2, u * u * (3 - 2 * u), u * u * (u - 1)])
    rates = np.column_stack([6 * u * (u - 1), (1 - u) * (1 - 3 * u), 6 * u * (1 - u), u * (3 * u - 2)]) / blocks.step_s
    return Trajectory(
        blocks.recording.time_s,
        blocks.flatten(rough_m + hermite @ ends),
        quat_wxyz,
        blocks.flatten(rough_mps + rates @ ends),
        pos_std_m=blocks.flatten(blocks.ramp(knots.spread_m)),
    )
