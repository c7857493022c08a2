"""One trajectory from the estimates of a recording's pieces, of a piece's stretches, or of a long stretch's parts."""

from collections import Counter
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, from_heading, heading_rad, inverse, rotate, to_matrices
from imuforge.core.long_arrays import Array, Collector, blocks, release
from imuforge.core.notes import Note
from imuforge.core.trajectory import BY_SAMPLE, TEXT_COLUMNS, Segment, Trajectory
from imuforge.recon.result import Estimate

Columns = dict[str, Array]
"""Some rows of a trajectory, by field. Unlike a `Trajectory`, it may have one row or none."""


class Joiner:
    """Each estimate goes on from where the last one ended, and facing the same way, unless it knows north for itself.

    It takes `count` of them, one at a time, and holds on to none. With `one_north`, each goes on as the last one faced,
    and the whole is turned to where they put north on average.
    """

    def __init__(self, count: int, one_north: bool = False) -> None:
        self._is_lone, self._one_north, self._norths = count == 1, one_north, 0j
        self._lone: Estimate | None = None
        self._collectors = {name: Collector() for name in BY_SAMPLE}
        self._tail: Columns = {}
        self._shared = 0
        self._north_rad: float | None = None  # how an estimate that faces north must turn to fit what is here
        self._notes: dict[Note, None] = {}
        self._totals: Counter[str] = Counter()
        self._segments: list[Segment] = []
        self._drift_radps = 0.0

    def add(self, estimate: Estimate, shared: int = 0) -> None:
        """The next estimate will begin with this one's last `shared` rows, over which one fades into the other."""
        if self._is_lone:
            self._lone = estimate
            return
        self._notes |= dict.fromkeys(estimate.notes)
        self._totals.update(estimate.totals)
        self._segments += estimate.segments
        self._drift_radps = max(self._drift_radps, estimate.heading_drift_radps)
        self._extend(_columns(estimate.trajectory), estimate.faces_north, shared)
        release()

    def whole(self) -> Estimate:
        if self._lone is not None:
            return self._lone
        track = {name: collector.whole() for name, collector in self._collectors.items()}
        for rows in blocks(len(track["time_s"]) if self._north_rad else 0):
            for name, values in turned_columns(_rows(track, rows), -(self._north_rad or 0)).items():
                track[name][rows] = values
        whole = Trajectory(**track)  # type: ignore[arg-type]
        faces_north = self._north_rad is not None
        return Estimate(whole, (*self._notes,), dict(self._totals), (*self._segments,), faces_north, self._drift_radps)

    def _extend(self, track: Columns, faces_north: bool, shared: int) -> None:
        first, count, tail = self._shared, len(track["time_s"]), self._tail
        head = _rows(track, slice(max(first, 1)))
        turn_rad = self._turn_rad(head, faces_north)
        head = turned_columns(head, turn_rad)
        if first:
            self._collect(tail := _faded(tail, head))

        def moved(rows: slice) -> Columns:
            part = turned_columns(_rows(track, rows), turn_rad)
            if tail:
                part["pos_m"] = part["pos_m"] - head["pos_m"][-1] + tail["pos_m"][-1]
            if not first and "pos_std_m" in part and "pos_std_m" in tail:  # it is no surer of where it starts
                part["pos_std_m"] = np.hypot(part["pos_std_m"], tail["pos_std_m"][-1])
            return part

        for rows in blocks(count - shared - first):
            self._collect(moved(slice(first + rows.start, first + rows.stop)))
        self._tail = {name: values.copy() for name, values in moved(slice(-max(shared, 1), None)).items()}
        self._shared = shared

    def _turn_rad(self, head: Columns, faces_north: bool) -> float:
        can_tell = "quat_wxyz" in head and "quat_wxyz" in self._tail
        onward_rad = turn_between_rad(head["quat_wxyz"], self._tail["quat_wxyz"]) if can_tell else 0.0
        if not faces_north:
            return onward_rad
        if self._one_north:
            self._norths += np.exp(1j * onward_rad)
            self._north_rad = float(np.angle(self._norths))
            return onward_rad
        if self._north_rad is None:
            self._north_rad = onward_rad
        # A whole turn more changes only the quaternions' sign, which then goes on as it was.
        return self._north_rad + 2 * np.pi * round((onward_rad - self._north_rad) / (2 * np.pi))

    def _collect(self, part: Columns) -> None:
        """A field that any estimate lacks is left out."""
        self._collectors = {name: collector for name, collector in self._collectors.items() if name in part}
        for name, collector in self._collectors.items():
            collector.add(part[name] if part[name].base is None else part[name].copy())


def turned(track: Trajectory, angle_rad: float) -> Trajectory:
    """The same motion after a turn about the world's z axis."""
    return replace(track, **turned_columns(_columns(track), angle_rad))  # type: ignore[arg-type]


def turn_between_rad(quat_wxyz: Floats, onto_wxyz: Floats) -> float:
    """The turn about z that brings one run of attitudes nearest to another, in sign as well."""
    return float(heading_rad(compose(onto_wxyz, inverse(quat_wxyz)).mean(axis=0)))


def _columns(track: Trajectory) -> Columns:
    return {name: values for name in BY_SAMPLE if (values := getattr(track, name)) is not None}


def _rows(track: Columns, rows: slice) -> Columns:
    return {name: values[rows] for name, values in track.items()}


def turned_columns(track: Columns, angle_rad: float) -> Columns:
    turn = from_heading(np.array(angle_rad))
    matrix = to_matrices(turn).T
    by = {"pos_m": matrix, "vel_mps": matrix, "quat_wxyz": compose(turn, np.eye(4))}
    return {name: values @ by[name] if name in by else values for name, values in track.items()}


def _faded(before: Columns, after: Columns) -> Columns:
    """Two estimates of the same rows, the first giving way to the second. It is the moves that are blended.

    Where each has its own north, both bend evenly from the one heading to the other.
    """
    share = np.sin(np.linspace(0, np.pi / 2, len(before["time_s"]))) ** 2
    apart_rad = turn_between_rad(before["quat_wxyz"], after["quat_wxyz"])
    old, new = _moves(before, apart_rad * share), _moves(after, apart_rad * (share - 1))
    faded = {"time_s": before["time_s"]}
    for name in old.keys() & new.keys() - faded.keys():
        if name in TEXT_COLUMNS:
            faded[name] = np.where(share < 0.5, old[name], new[name])
        else:
            faded[name] = old[name] + share[:, None] * (new[name] - old[name])
    pos_m, quat_wxyz = before["pos_m"][0] + np.cumsum(faded["pos_m"], axis=0), faded["quat_wxyz"]
    return faded | {"pos_m": pos_m, "quat_wxyz": quat_wxyz / norms(quat_wxyz)[:, None]}


def _moves(track: Columns, turn_rad: Floats) -> Columns:
    """With each position replaced by the move to it, and each row turned by its own angle."""
    turn, pos_m = from_heading(turn_rad), track["pos_m"]
    return track | {
        "pos_m": rotate(turn, np.diff(pos_m, axis=0, prepend=pos_m[:1])),
        "vel_mps": rotate(turn, track["vel_mps"]),
        "quat_wxyz": compose(turn, track["quat_wxyz"]),
    }
