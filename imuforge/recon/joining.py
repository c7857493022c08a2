"""One trajectory from the estimates of a recording's pieces and stretches."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from imuforge.core.frames import compose, from_heading, heading_rad, inverse, to_matrices
from imuforge.core.trajectory import BY_SAMPLE, Trajectory
from imuforge.recon.result import Estimate


def join(estimates: Sequence[Estimate]) -> Estimate:
    """Each goes on from where the last one ended, and facing the same way, unless it knows north for itself."""
    if len(estimates) == 1:
        return estimates[0]
    totals: Counter[str] = Counter()
    tracks: list[Trajectory] = []
    for estimate, track in zip(estimates, _facing_alike(estimates), strict=True):
        totals.update(estimate.totals)
        tracks.append(_after(track, tracks[-1]) if tracks else track)
    return Estimate(
        Trajectory(**{name: _stacked(tracks, name) for name in BY_SAMPLE}),
        tuple(dict.fromkeys(note for estimate in estimates for note in estimate.notes)),
        dict(totals),
        tuple(segment for estimate in estimates for segment in estimate.segments),
        any(estimate.faces_north for estimate in estimates),
    )


def turned(track: Trajectory, angle_rad: float) -> Trajectory:
    """The same motion after a turn about the world's z axis."""
    turn = from_heading(np.array(angle_rad))
    matrix = to_matrices(turn).T
    return replace(
        track,
        pos_m=track.pos_m @ matrix,
        quat_wxyz=None if track.quat_wxyz is None else track.quat_wxyz @ compose(turn, np.eye(4)),
        vel_mps=None if track.vel_mps is None else track.vel_mps @ matrix,
    )


def _facing_alike(estimates: Sequence[Estimate]) -> list[Trajectory]:
    """Outward from the first that knows north."""
    tracks, north = [estimate.trajectory for estimate in estimates], [estimate.faces_north for estimate in estimates]
    first = int(np.argmax(north))
    for index in range(first - 1, -1, -1):
        tracks[index] = _facing_as(tracks[index], -1, tracks[index + 1], 0)
    for index in range(first + 1, len(tracks)):
        tracks[index] = tracks[index] if north[index] else _facing_as(tracks[index], 0, tracks[index - 1], -1)
    return tracks


def _facing_as(track: Trajectory, row: int, other: Trajectory, other_row: int) -> Trajectory:
    if track.quat_wxyz is None or other.quat_wxyz is None:
        return track
    return turned(track, float(heading_rad(compose(other.quat_wxyz[other_row], inverse(track.quat_wxyz[row])))))


def _after(track: Trajectory, before: Trajectory) -> Trajectory:
    """It starts where the other ended, and is no surer of where that is."""
    known = track.pos_std_m is not None and before.pos_std_m is not None
    std_m = np.hypot(track.pos_std_m, before.pos_std_m[-1]) if known else None  # type: ignore[arg-type, index]
    return replace(track, pos_m=track.pos_m - track.pos_m[0] + before.pos_m[-1], pos_std_m=std_m)


def _stacked(tracks: Sequence[Trajectory], name: str) -> Any:
    parts = [getattr(track, name) for track in tracks]
    return None if any(part is None for part in parts) else np.concatenate(parts)
