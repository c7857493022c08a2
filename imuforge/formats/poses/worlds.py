"""Poses from another program's world, brought into ours: right-handed, with z up."""

from dataclasses import replace

import numpy as np

from imuforge.core import frames
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, check_choice, choose
from imuforge.core.notes import Note
from imuforge.core.trajectory import Trajectory
from imuforge.formats.options import axes_matrix

FRAMES = {"unity": "x,z,y"}
"""The axes of a left-handed world that become our x, y and z."""
_UPRIGHT = {"z": "x,y,z", "-z": "x,-y,-z", "y": "x,-z,y", "-y": "x,z,-y", "x": "-z,y,x", "-x": "z,y,-x"}
"""The quarter or half turn that stands each axis up."""
_LEAST_SPREAD_M = 0.05


def checked_up(up: str | None, frame: str | None, axes: str | None) -> str | None:
    """The file's own up axis, where any of the three options says."""
    if frame is not None:
        check_choice(frame.lower(), FRAMES, "frame")
        if up is not None or axes is not None:
            raise InputError("--frame says which way is up and which axes are which; leave out --up and --axes")
        return "y"
    return None if up is None else check_choice(up.lower().lstrip("+"), _UPRIGHT, "up axis")


def with_axes(poses: Trajectory, axes: str) -> Trajectory:
    """The world's axes and the body's own are renamed alike, so a mirror leaves each orientation a rotation."""
    matrix, quat = axes_matrix(axes), poses.quat_wxyz
    if quat is not None:
        quat = np.hstack([quat[:, :1], quat[:, 1:] @ matrix.T * round(np.linalg.det(matrix))])
    return _moved(poses, matrix, quat)


def upright(poses: Trajectory, up: str) -> Trajectory:
    """Only the world turns. The body keeps its own axes, as a sensor on it would."""
    matrix, quat = axes_matrix(choose(up, _UPRIGHT, "up axis")), poses.quat_wxyz
    return _moved(poses, matrix, None if quat is None else frames.compose(frames.from_matrices(matrix), quat))


def up_doubts(poses: Trajectory, up: str) -> list[Note]:
    """Things move across a floor and turn about the vertical. `poses` are in the file's axes, where `up` was taken."""
    taken = "xyz".index(up[-1])
    other = 1 if taken == 2 else 2
    spread_m = poses.pos_m.std(axis=0)
    is_flat = spread_m[other] < 0.4 * min(spread_m[0], spread_m[taken])
    turns_about_it = False
    if poses.quat_wxyz is not None:
        quat = poses.quat_wxyz[:: max(len(poses) // max(int(poses.duration_s), 1), 1)]  # a second apart: past jitter
        turning = np.sum(frames.to_rotvec(frames.compose(quat[1:], frames.inverse(quat[:-1]))) ** 2, axis=0)
        turns_about_it = turning[other] > max(0.6 * turning.sum(), 0.1) and spread_m[other] < spread_m[taken]
        is_flat = is_flat and turning[taken] <= 0.6 * turning.sum()
    if spread_m[taken] < _LEAST_SPREAD_M or not (is_flat or turns_about_it):
        return []
    name = "xyz"[other]
    remedy = f"give --up {name} (--up=-{name} if it points down)" + ", or --frame unity" * (name == "y")
    return [Note("warning", f"{up} was taken to be up, but the motion looks as if {name} is vertical; if so, {remedy}")]


def _moved(poses: Trajectory, matrix: Floats, quat_wxyz: Floats | None) -> Trajectory:
    vel_mps = None if poses.vel_mps is None else poses.vel_mps @ matrix.T
    std_m = None if poses.pos_std_m is None else poses.pos_std_m @ np.abs(matrix).T
    return replace(poses, pos_m=poses.pos_m @ matrix.T, quat_wxyz=quat_wxyz, vel_mps=vel_mps, pos_std_m=std_m)
