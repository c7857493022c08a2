"""Carrying a posed body along its track, on feet that neither slide nor sink."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from imuforge.body.humanoid import Humanoid
from imuforge.body.skeleton import LEG, SIDES, Poses, pose_rows, sided, world_poses
from imuforge.core.arrays import Bools, Floats, norms, true_runs
from imuforge.core.frames import from_rotvec, rotate
from imuforge.core.sampling import interpolate
from imuforge.signal.averages import moving_mean
from imuforge.sim.acts.contact import bearing_points_m, planted
from imuforge.sim.curves.knots import soft_positive

_STRIDE_S = 1.1
_CLIMBING_MPS = 0.06
_MOST_GIVE_M, _MOST_AIMED_M = 0.1, 0.25
_STEADY_S = 0.2
ABOVE_THE_BED = 0.07
"""The height of the pelvis of someone who lies, in body heights."""
_SLIDING_MPS = 0.5
_PIVOT_M = 0.008


@dataclass(frozen=True, eq=False)
class Way:
    """What is known of a body besides its pose, a row a frame.

    `track_m` is where one sensor went. `afoot` is false where its height changes by a posture and not by a stair.
    `planted` (N, 2) is the chance that each foot is. `height_m` is the pelvis's for when neither is, and `lying` the
    share to which the body lies, on something `bed_m` high.
    """

    rate_hz: float
    track_m: Floats
    afoot: Bools
    planted: Floats
    height_m: Floats
    lying: Floats
    bed_m: Floats


@dataclass(frozen=True, eq=False)
class Footed:
    """`floor_m` is the level that the body is on, and `planted` (N, 2) says which feet are on it."""

    poses: Poses
    floor_m: Floats
    planted: Bools


def footed(body: Humanoid, poses: dict[str, Floats], way: Way, measured: Collection[str]) -> Footed:
    """The legs move the body from stance to stance; what they gain or lose on the track is spread over the strides."""
    floor_m, level = _floor(way)
    above_m = -bearing_points_m(body, poses)[..., 2].min(axis=0)
    on_bed_m = soft_positive(way.bed_m + ABOVE_THE_BED * body.height_m - above_m, 0.02) * (way.bed_m > 0)
    weights = way.planted**2 * np.exp(-on_bed_m / 0.1)[:, None] * (above_m > 0.25)[:, None]
    borne = np.clip(2 * weights.max(axis=1), 0, 1)
    steps_m = np.stack([_sole(body, poses, side)[1] for side in SIDES], axis=1)
    by_legs_m = -np.einsum("ns,nsi->ni", weights, steps_m) / (weights.sum(axis=1, keepdims=True) + 1e-9)
    aloft = (1 - borne) * (1 - way.lying)
    height_m = above_m + on_bed_m + aloft * np.maximum(way.height_m - above_m, 0)
    stride = _STRIDE_S * way.rate_hz
    wanted_m = np.column_stack([moving_mean(way.track_m[:, :2], stride), floor_m + height_m])
    along_m = np.diff(wanted_m, axis=0, prepend=wanted_m[:1])
    moved_m = along_m + borne[:, None] * (by_legs_m - along_m)
    pace = moving_mean(norms(along_m[:, :2]), stride / 2)[:, None] + 0.01 / way.rate_hz
    moved_m[:, :2] += pace * moving_mean((along_m - moved_m)[:, :2] / moving_mean(pace, stride, 2), stride, 2)
    moved_m[:, :2] = moving_mean(moved_m[:, :2], _STEADY_S * way.rate_hz, 2)
    root_m = wanted_m[0] + np.cumsum(moved_m, axis=0)
    root_m[:, 2] += moving_mean(wanted_m[:, 2] - root_m[:, 2], stride, 2)
    root_m[:, 2] += moving_mean(level, stride / 2) * (wanted_m[:, 2] - root_m[:, 2])
    poses = poses | {"pelvis": pose_rows(root_m, poses["pelvis"][:, 3:])}
    slips_m = np.column_stack([norms(moving_mean(_sole(body, poses, side)[1], 3)) for side in SIDES])
    stances = (weights > 0.25) & (slips_m * way.rate_hz < _SLIDING_MPS + 0.6 * pace * way.rate_hz)
    for side, stance in zip(SIDES, stances.T, strict=True):
        poses = _pinned(body, poses, side, stance, np.where(level, floor_m, np.nan), measured)
    return Footed(poses, floor_m, stances)


def _floor(way: Way) -> tuple[Floats, Bools]:
    """The floor's height, and where it is level. It follows the track only up and down stairs, slopes and lifts."""
    stride = _STRIDE_S * way.rate_hz
    rises_m = np.diff(way.track_m[:, 2], prepend=way.track_m[0, 2]) * way.afoot
    rises_m = moving_mean(rises_m, stride, 2)
    climbs = np.zeros(len(rises_m), bool)
    for start, stop in true_runs(np.abs(rises_m) * way.rate_hz > _CLIMBING_MPS / 4):
        climbs[start:stop] = abs(rises_m[start:stop].sum()) > 0.25
    return np.cumsum(rises_m * climbs), ~climbs


def _sole(body: Humanoid, poses: Poses, side: str) -> tuple[Floats, Floats]:
    """The height of the lower of the heel and the ball, and how far that point moves in each frame."""
    foot = f"{side}_foot"
    ankle_m, quat_wxyz = world_poses(body.skeleton().chain([foot]), poses)[foot]
    ends_m = np.array(
        [ankle_m + rotate(quat_wxyz, np.array([x, 0, -body.ankle_m])) for x in (-body.heel_m, body.ball_m)]
    )
    on_heel = 0.5 + 0.5 * np.tanh((ends_m[1, :, 2:] - ends_m[0, :, 2:]) / _PIVOT_M)
    heel_m, ball_m = np.diff(ends_m, axis=1, prepend=ends_m[:, :1])
    return ends_m[..., 2].min(axis=0), ball_m + on_heel * (heel_m - ball_m)


def _pinned(
    body: Humanoid, poses: dict[str, Floats], side: str, stance: Bools, level_m: Floats, measured: Collection[str]
) -> dict[str, Floats]:
    """A leg with no sensor is aimed at where its foot should be. On one that has a sensor, the ankle gives instead."""
    if not stance.any():
        return poses
    thigh, shank, foot, toes = sided(side, LEG)
    (height_m, steps_m), shift_m = _sole(body, poses, side), np.zeros((len(stance), 3))
    for start, stop in true_runs(stance):
        slid_m = np.cumsum(steps_m[start:stop], axis=0)
        ground_m = np.nan_to_num(level_m[(start + stop) // 2], nan=height_m[start:stop].mean())
        shift_m[start:stop] = np.column_stack([(slid_m.mean(axis=0) - slid_m)[:, :2], ground_m - height_m[start:stop]])
    rows, aimed = np.arange(len(stance), dtype=float), not {thigh, shank} & set(measured)
    most_m = _MOST_AIMED_M if aimed else _MOST_GIVE_M
    shift_m[:] = interpolate(rows, rows[stance], shift_m[stance].clip(-most_m, most_m))
    shift_m[:, 2] = np.fmax(shift_m[:, 2], level_m - height_m)
    ankle_m, foot_wxyz = world_poses(body.skeleton().chain([foot]), poses)[foot]
    poses = planted(body, poses, {side: (ankle_m + shift_m, foot_wxyz)}, aim=aimed)
    dip_rad = np.arcsin(np.clip(-rotate(foot_wxyz, np.array([1.0, 0, 0]))[:, 2], 0, 0.85))
    bent_rad = -moving_mean(stance, 6) * dip_rad
    return poses | {toes: pose_rows(poses[toes][:, :3], from_rotvec(bent_rad[:, None] * np.array([0, 1.0, 0])))}
