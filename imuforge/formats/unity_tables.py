"""The tables that come back from Unity: a skeleton logged by Imuforge Recorder, and the CSV of `unity export`.

The recorder's log of a single transform is a plain trajectory, and needs nothing here.
"""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from imuforge.body.skeleton import pose_rows
from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.frames import compose, continuous, from_rotvec, inverse, rotate
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S, interpolate, interpolate_quaternions
from imuforge.core.trajectory import POS_COLUMNS, QUAT_COLUMNS, VEL_COLUMNS
from imuforge.formats.mocap.capture import Capture, Joint
from imuforge.formats.options import Options
from imuforge.formats.parsing.containers import ByteSource, file_source
from imuforge.formats.parsing.delimited import read_text
from imuforge.formats.parsing.table import Table

_SKELETON_HEADER = re.compile(rb"\W*time_s\W+body\W+parent\W")
_MOST_BONES = 500
_MOST_VALUE = 1e12
_STEPS, _SPEEDS, _ANGLES = ("dx", "dz", "dy"), ("vx", "vz", "vy"), ("Yaw", "Pitch", "Roll")
_CLOCK, _ELAPSED, _ACTIVITY = "Timestamp_accel", "Time_diff", "Activity_accel"


def read_displacements(source: ByteSource, options: Options, head_only: bool) -> list[Table]:
    """Its steps and angles, in Unity's axes, become poses in ours. With its signals, it is still a recording too."""
    (table,) = read_text(source, options, head_only)
    if not {*_STEPS, *_ANGLES, _CLOCK, _ELAPSED, _ACTIVITY} <= set(table.names) or not len(table):
        return [table]
    steps_m, angles_rad = _numbers(table, _STEPS), np.radians(_numbers(table, _ANGLES))
    pos_m = np.where(np.isfinite(steps_m), np.nancumsum(steps_m, axis=0), np.nan)
    # Unity's y, x and z are our z, x and y, and the mirror reverses each turn.
    yaw, pitch, roll = (from_rotvec(-angles_rad[:, [k]] * np.eye(3)[axis]) for k, axis in enumerate((2, 0, 1)))
    poses = np.hstack([pos_m, compose(yaw, compose(pitch, roll))])
    columns = dict(zip(table.names, table.columns, strict=True))
    columns |= dict(zip((*POS_COLUMNS, *QUAT_COLUMNS), poses.T, strict=True))
    columns["state"] = columns[_ACTIVITY]
    if set(_SPEEDS) <= set(columns):
        columns |= dict(zip(VEL_COLUMNS, _numbers(table, _SPEEDS).T, strict=True))
    kept = {name: column for name, column in columns.items() if name not in (*_STEPS, *_SPEEDS, *_ANGLES)}
    stamps, elapsed_s = _numbers(table, (_CLOCK, _ELAPSED)).T
    in_seconds = np.isclose(stamps - stamps[0], elapsed_s, atol=1e-3).mean() > 0.9
    names = [f"{name} [s]" if name == _CLOCK and in_seconds else name for name in kept]
    unreadable = {
        list(kept).index(table.names[index]): cells
        for index, cells in table.unreadable.items()
        if table.names[index] in kept
    }
    return [replace(table, names=names, columns=list(kept.values()), unreadable=unreadable)]


def holds_skeleton(path: Path) -> bool:
    with file_source(path).open() as stream:
        return bool(_SKELETON_HEADER.match(stream.read(64)))


def read_skeleton(path: Path) -> Capture:
    """From a row for each bone at each time: `time_s`, `body`, `parent` and a world pose."""
    (table,) = read_text(file_source(path), Options(), False)
    if missing := [
        name for name in ("time_s", "body", "parent", *POS_COLUMNS, *QUAT_COLUMNS) if name not in table.names
    ]:
        raise InputError(f"a skeleton's log needs the columns {', '.join(missing)}; record it again")
    rows = _numbers(table, ("time_s", *POS_COLUMNS, *QUAT_COLUMNS))
    usable = np.isfinite(rows).all(axis=1) & (np.abs(norms(rows[:, 4:]) - 1) < 0.01)
    tracks, parents = _tracks(table, rows, usable)
    time_s = _even_clock(list(tracks.values()))
    world = {
        name: (
            interpolate(time_s, track[:, 0], track[:, 1:4]),
            interpolate_quaternions(time_s, track[:, 0], track[:, 4:]),
        )
        for name, track in tracks.items()
    }
    joints, poses = _skeleton(world, parents)
    notes = list(table.notes)
    if skipped := len(rows) - sum(map(len, tracks.values())):
        notes.append(Note("repaired", f"{skipped} broken row(s) were left out"))
    if _stutters(np.hstack(list(poses.values()))):
        notes.append(
            Note("warning", "the body stops for single steps, which an IMU feels as blows; turn on Lock Frames")
        )
    return Capture(joints, poses, float(time_s[1] - time_s[0]), tuple(notes), unit="m", up="z")


def _numbers(table: Table, names: Sequence[str]) -> Floats:
    values = np.column_stack([table.numbers(table.names.index(name)) for name in names])
    return np.where(np.abs(values) < _MOST_VALUE, values, np.nan)


def _tracks(table: Table, rows: Floats, usable: Bools) -> tuple[dict[str, Floats], dict[str, str]]:
    """Each bone's rows in rising time, and its parent. A name that few rows have is a misspelling, not a bone."""
    (bones, names), (above, parent_names) = (table.categories(table.names.index(name)) for name in ("body", "parent"))
    counts = np.bincount(bones[usable], minlength=len(names))
    kept = np.flatnonzero(counts > max(counts.max(initial=0) / 2, 1))
    if not 0 < len(kept) <= _MOST_BONES:
        raise InputError(f"it has poses of {len(kept)} bones, and must have 1 to {_MOST_BONES}; record the body alone")
    tracks, parents = {}, {}
    for bone in kept:
        own = np.flatnonzero(usable & (bones == bone))
        tracks[names[bone]] = rows[own[np.unique(rows[own, 0], return_index=True)[1]]]
        parents[names[bone]] = parent_names[np.bincount(above[own]).argmax()]
    return tracks, parents


def _even_clock(tracks: Sequence[Floats]) -> Floats:
    """Over the time that all bones share: a log that was cut off ends in the middle of a step."""
    start_s, end_s = max(track[0, 0] for track in tracks), min(track[-1, 0] for track in tracks)
    clocks = [track[(track[:, 0] >= start_s) & (track[:, 0] <= end_s), 0] for track in tracks]
    if min(map(len, clocks)) < 2:
        raise InputError("its bones have fewer than two times in common; record for longer")
    if (gap_s := max(float(np.diff(clock).max()) for clock in clocks)) > MAX_GAP_S:
        raise InputError(f"it has a gap of {gap_s:.3g} s; give each recording a file of its own")
    steps = (end_s - start_s) / float(np.median(np.diff(clocks[0])))
    return np.linspace(start_s, end_s, min(round(steps), 4 * len(clocks[0])) + 1)


def _skeleton(
    world: dict[str, tuple[Floats, Floats]], parents: dict[str, str]
) -> tuple[list[Joint], dict[str, Floats]]:
    names = [name for name, parent in parents.items() if not parent][:1]
    for name in names:
        names += [child for child, parent in parents.items() if parent == name and child not in names]
    if lost := [name for name in parents if name not in names]:
        raise InputError(f"{lost[0][:40]!r} does not hang from the one root; record a single character")
    joints, poses = [], {}
    for name in names:
        pos_m, quat_wxyz = world[name]
        if parents[name]:
            origin_m, back_wxyz = world[parents[name]][0], inverse(world[parents[name]][1])
            pos_m, quat_wxyz = rotate(back_wxyz, pos_m - origin_m), compose(back_wxyz, quat_wxyz)
        shown = name + "_" * (name in ("", "world"))  # MuJoCo keeps these for itself
        joints.append(Joint(shown, names.index(parents[name]) if parents[name] else None, np.median(pos_m, axis=0)))
        poses[shown] = pose_rows(pos_m, continuous(quat_wxyz))
    return joints, poses


def _stutters(poses: Floats) -> bool:
    """Whether it often stands quite still for one step between two that move."""
    moves = np.abs(np.diff(poses, axis=0)).max(axis=1)
    halts = moves[1:-1] < 0.01 * np.minimum(moves[:-2], moves[2:]) - 1e-6
    return bool(halts.sum() > max(0.02 * len(moves), 2))
