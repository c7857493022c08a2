"""Trajectories, bodies and signals, put together as one scene."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, true_runs
from imuforge.core.errors import InputError
from imuforge.core.frames import IDENTITY_WXYZ, compose, from_heading, rotate
from imuforge.core.long_arrays import by_block
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, Recording
from imuforge.core.sampling import MAX_GAP_S, held, interpolate, interpolate_quaternions, latest_rows
from imuforge.core.scene import PHONE, Body, Role, Scene, Shape
from imuforge.core.trajectory import Trajectory

TRACK_COLORS_RGB = (
    (0.15, 0.45, 0.9),
    (0.93, 0.45, 0.1),
    (0.1, 0.62, 0.42),
    (0.78, 0.25, 0.6),
    (0.5, 0.35, 0.85),
    (0.75, 0.6, 0.05),
    (0.05, 0.65, 0.75),
    (0.85, 0.2, 0.25),
    (0.55, 0.36, 0.2),
    (0.48, 0.72, 0.15),
    (0.96, 0.52, 0.66),
    (0.1, 0.22, 0.55),
)
TRUTH_RGB = (0.25, 0.28, 0.33)
GROUP_SEPARATOR = " / "
"""Where several articulated bodies share a scene, each link is named "group / link"."""
NO_DATA = "no data"
"""A body's state from its last pose before a gap until its next one, and before and after its own track.

Viewers leave the trail open there."""

_GAP_STEPS = 5
_END_STEPS = 2
_FARTHEST_M = 1e15
_BALL = Shape("ellipsoid", (0.05, 0.05, 0.05))
_EXTENSION = re.compile(r"\.(csv|tsv|txt|parquet|xlsx|np[yz])(\.gz)?$", re.IGNORECASE)


def scene_of(
    *tracks: Trajectory | Scene,
    truth: Trajectory | Scene | None = None,
    recording: Recording | None = None,
    title: str = "",
    align: bool = True,
    ground_m: float | None = None,
) -> Scene:
    """One scene from trajectories and other scenes, with the signals of `recording`.

    A trajectory is a phone-sized box, or a ball if it has no attitude. Clocks that overlap the first one are kept;
    any other is shifted to start with it. An estimate's heading and origin are arbitrary, so with a `truth` each
    track is turned about z and shifted to fit it best, unless `align` is off. `ground_m` is guessed if not given.
    With no truth, articulated bodies all stand on the floor of the first. In the gaps of a trajectory, and before and
    after any track, its state is "no data".
    """
    given = [*tracks] if truth is None else [*tracks, truth]
    if not given:
        raise InputError("a scene needs at least one trajectory")
    parts = [
        _as_scene(track, "estimate" if index < len(tracks) else "truth", index) for index, track in enumerate(given)
    ]
    parts = [replace(part, time_s=_in_step(part.time_s, parts[0].time_s)) for part in parts]
    if truth is not None and align:
        parts[:-1] = [_fitted(part, parts[-1]) for part in parts[:-1]]
    floor_m = next((part.ground_m for part in parts if _has_floor(part)), None)
    if truth is not None:
        floor_m = parts[-1].ground_m
    elif floor_m is not None:
        parts = [_on_floor(part, floor_m) if _has_floor(part) else part for part in parts]
    scene = _merged(parts) if len(parts) > 1 else parts[0]
    if ground_m is None:
        ground_m = min(part.ground_m for part in parts) if floor_m is None else floor_m
    scene = replace(scene, title=title or " · ".join(dict.fromkeys(p.title for p in parts)), ground_m=ground_m)
    scene = scene if recording is None else _with_signals(scene, recording)
    first_bodies = np.cumsum([0, *(len(part.bodies) for part in parts[:-1])])
    for track, part, body in zip(given, parts, first_bodies, strict=True):
        own = scene.bodies[body : body + len(part.bodies)]
        names = {own[lead_body(own)].name, *(one.name for one in own if one.trail)}
        missing = _missing(scene.time_s, part.time_s, has_gaps=isinstance(track, Trajectory))
        scene = _without_data(scene, sorted(names), missing)
    return scene


def starts_gap(time_s: Floats) -> Bools:
    """Whether each sample is followed by a wait far longer than is usual for its clock."""
    return np.append(np.diff(time_s) > longest_step_s(time_s), False)


def longest_step_s(time_s: Floats) -> float:
    """A longer wait between two samples is a gap."""
    return max(MAX_GAP_S, _GAP_STEPS * float(np.median(np.diff(time_s), overwrite_input=True)))


def gap_rows(scene: Scene, body: Body) -> Ints:
    """The rows (N, 2) at which each of a body's gaps starts and ends."""
    missing = scene.states[body.name] == NO_DATA if body.name in scene.states else np.zeros(1, bool)
    return np.minimum(true_runs(missing), len(scene) - 1)


def clear_of(gaps: Ints, first: Floats | Ints, last: Floats | Ints) -> Bools:
    """Whether each line from row `first` to row `last` crosses none of the gaps."""
    starts, ends = gaps.T
    return np.asarray(np.searchsorted(starts, last) <= np.searchsorted(ends, first, side="right"))


def clocks_overlap(first_s: Floats, second_s: Floats) -> bool:
    """Whether two clocks share at least half of the shorter one, and so are taken to be the same clock."""
    shared_s = min(first_s[-1], second_s[-1]) - max(first_s[0], second_s[0])
    return bool(shared_s >= 0.5 * min(first_s[-1] - first_s[0], second_s[-1] - second_s[0]))


def lead_body(bodies: Sequence[Body]) -> int:
    """The body that stands for them all: the first sensor, or else the first with a trail."""
    return min(range(len(bodies)), key=lambda index: (bodies[index].role == "body", not bodies[index].trail))


def scene_at(scene: Scene, time_s: Floats) -> Scene:
    """The scene on another clock, holding its end poses outside its own span."""
    if np.array_equal(time_s, scene.time_s):
        return scene
    return replace(
        scene,
        time_s=time_s,
        pos_m=interpolate(time_s, scene.time_s, scene.pos_m),
        quat_wxyz=interpolate_quaternions(time_s, scene.time_s, scene.quat_wxyz),
        states={name: held(time_s, scene.time_s, labels) for name, labels in scene.states.items()},
        activities={name: held(time_s, scene.time_s, labels) for name, labels in scene.activities.items()},
        signals={name: interpolate(time_s, scene.time_s, values) for name, values in scene.signals.items()},
    )


def best_turn_wxyz(points_m: Floats, onto_m: Floats) -> Floats:
    """The turn about z that brings `points_m` closest to `onto_m`, once each is centred on its mean."""
    moving, fixed = ((pos_m - pos_m.mean(axis=0)) @ np.array([1, 1j, 0]) for pos_m in (points_m, onto_m))
    return from_heading(np.angle(np.vdot(moving, fixed)))


def _as_scene(track: Trajectory | Scene, role: Role, index: int) -> Scene:
    if np.abs(track.pos_m).max() > _FARTHEST_M:
        name = track.title if isinstance(track, Scene) else track.name
        raise InputError(f"{name or role}: positions reach beyond {_FARTHEST_M:g} m; check their columns and unit")
    if isinstance(track, Scene):
        bodies = list(track.bodies)
        lead = lead_body(bodies)
        if role == "truth" and bodies[lead].role != "body":
            bodies[lead] = replace(bodies[lead], role=role, color_rgb=TRUTH_RGB)
        return replace(track, bodies=tuple(bodies), title=track.title or role)
    name = _EXTENSION.sub("", track.name) or role
    color_rgb = TRUTH_RGB if role == "truth" else TRACK_COLORS_RGB[index % len(TRACK_COLORS_RGB)]
    body = Body(name, (_BALL if track.quat_wxyz is None else PHONE,), color_rgb, role)
    quat_wxyz = np.tile(IDENTITY_WXYZ, (len(track), 1)) if track.quat_wxyz is None else track.quat_wxyz
    states = {} if track.state is None else {name: track.state}
    activities = {} if track.activity is None else {name: track.activity}
    poses = track.pos_m[:, None], quat_wxyz[:, None]
    return Scene(track.time_s, (body,), *poses, states, {}, name, _ground_under(track.pos_m), activities)


def _has_floor(part: Scene) -> bool:
    return any(body.role == "body" for body in part.bodies)


def _on_floor(part: Scene, floor_m: float) -> Scene:
    if part.ground_m == floor_m:
        return part
    return replace(part, pos_m=part.pos_m + np.array([0, 0, floor_m - part.ground_m]), ground_m=floor_m)


def _ground_under(pos_m: Floats) -> float:
    """Zero where the track seems to be measured from a floor close by; otherwise a little below its lowest point."""
    lowest_m, extent_m = float(pos_m[:, 2].min()), float(np.ptp(pos_m, axis=0).max())
    if 0.02 < lowest_m < min(2.2, 0.6 * extent_m):
        return 0.0
    return lowest_m - float(np.clip(0.15 * extent_m, 0.09, 0.9))


def _in_step(time_s: Floats, reference_s: Floats) -> Floats:
    if clocks_overlap(time_s, reference_s):
        return time_s
    return by_block(lambda part_s: part_s - time_s[0] + reference_s[0], time_s)


def _fitted(part: Scene, truth: Scene) -> Scene:
    """`part` under the turn about z and the shift that bring it closest to the truth, by least squares."""
    shared = (truth.time_s >= part.time_s[0]) & (truth.time_s <= part.time_s[-1])
    time_s = truth.time_s[shared] if shared.any() else part.time_s
    own_m, true_m = (interpolate(time_s, s.time_s, s.pos_m[:, lead_body(s.bodies)]) for s in (part, truth))
    turn_wxyz = best_turn_wxyz(own_m, true_m)
    pos_m = rotate(turn_wxyz, part.pos_m - own_m.mean(axis=0)) + true_m.mean(axis=0)
    return replace(part, pos_m=pos_m, quat_wxyz=compose(turn_wxyz, part.quat_wxyz))


def _merged(parts: Sequence[Scene]) -> Scene:
    time_s = _common_clock([part.time_s for part in parts])
    parts = [scene_at(part, time_s) for part in _named_apart(parts)]
    return Scene(
        time_s,
        tuple(body for part in parts for body in part.bodies),
        np.concatenate([part.pos_m for part in parts], axis=1),
        np.concatenate([part.quat_wxyz for part in parts], axis=1),
        {name: states for part in parts for name, states in part.states.items()},
        next((part.signals for part in parts if part.signals), {}),
        activities={name: labels for part in parts for name, labels in part.activities.items()},
        recording=next((part.recording for part in parts if part.signals), None),
    )


def _common_clock(clocks: Sequence[Floats]) -> Floats:
    """The densest clock, with the samples of the others wherever it has none."""
    common_s, *others = sorted(clocks, key=lambda time_s: float(np.median(np.diff(time_s))))
    for time_s in others:
        padded_s = np.concatenate([[-np.inf], common_s, [np.inf]])
        gap_s = np.diff(padded_s)[np.searchsorted(common_s, time_s)]
        common_s = np.union1d(common_s, time_s[gap_s > 2 * np.median(np.diff(time_s))])
    return common_s


def _named_apart(parts: Sequence[Scene]) -> list[Scene]:
    """No name, and no lone body's colour, is used twice; several articulated parts each get a prefix and a tint."""
    grouped = sum(len(part.bodies) > 1 for part in parts) > 1
    names: set[str] = set()
    groups: set[str] = set()
    renamed: list[Scene] = []
    for index, part in enumerate(parts):
        bodies, tint = part.bodies, np.array(TRACK_COLORS_RGB[index % len(TRACK_COLORS_RGB)])
        if len(bodies) == 1 and any(bodies[0].color_rgb == other.bodies[0].color_rgb for other in renamed):
            bodies = (replace(bodies[0], color_rgb=tuple(tint)),)
        if grouped and len(bodies) > 1:
            prefix = _unused(part.title, groups) + GROUP_SEPARATOR
            bodies = tuple(_in_group(body, prefix, tint) for body in bodies)
        bodies = tuple(replace(body, name=_unused(body.name, names)) for body in bodies)
        new_names = {old.name: new.name for old, new in zip(part.bodies, bodies, strict=True)}
        bodies = tuple(replace(body, parent=body.parent and new_names[body.parent]) for body in bodies)
        states, activities = ({new_names[k]: v for k, v in own.items()} for own in (part.states, part.activities))
        renamed.append(replace(part, bodies=bodies, states=states, activities=activities))
    return renamed


def _in_group(body: Body, prefix: str, tint_rgb: Floats) -> Body:
    color_rgb = tint_rgb if body.trail else (tint_rgb + body.color_rgb) / 2
    return replace(body, name=prefix + body.name, color_rgb=tuple(color_rgb))


def _unused(name: str, taken: set[str]) -> str:
    candidates = (name if number == 1 else f"{name} ({number})" for number in range(1, len(taken) + 2))
    free = next(candidate for candidate in candidates if candidate not in taken)
    taken.add(free)
    return free


def _missing(time_s: Floats, own_time_s: Floats, *, has_gaps: bool) -> Bools:
    """Where a track has no pose. Ends that differ by a sample or two count as the same."""
    slack_s = _END_STEPS * float(np.median(np.diff(own_time_s)))
    missing = starts_gap(own_time_s)[latest_rows(time_s, own_time_s)] if has_gaps else np.zeros(len(time_s), bool)
    missing[time_s < own_time_s[0]] = time_s[0] < own_time_s[0] - slack_s
    missing[time_s > own_time_s[-1]] = time_s[-1] > own_time_s[-1] + slack_s
    return missing


def _without_data(scene: Scene, names: Sequence[str], missing: Bools) -> Scene:
    if not missing.any():
        return scene
    marked = {name: np.where(missing, NO_DATA, scene.states.get(name, "")) for name in names}
    idle = {name: np.where(missing, "", scene.activities[name]) for name in names if name in scene.activities}
    return replace(scene, states={**scene.states, **marked}, activities={**scene.activities, **idle})


def _with_signals(scene: Scene, recording: Recording) -> Scene:
    """Add the recording's signals, and its labels where the lead body has no states of its own."""
    if (time_s := _in_step(recording.time_s, scene.time_s)) is not recording.time_s:
        recording = replace(recording, time_s=time_s)
    triads = (v for v in (recording.acc_mps2, recording.gyr_radps) if v is not None)
    columns = [column for values in triads for column in interpolate(scene.time_s, time_s, values).T]
    states, lead = dict(scene.states), scene.bodies[lead_body(scene.bodies)]
    if recording.labels is not None and lead.name not in states:
        states[lead.name] = held(scene.time_s, time_s, recording.labels)
    signals = dict(zip((*ACC_COLUMNS, *GYR_COLUMNS), columns, strict=False))
    return replace(scene, states=states, signals=signals, recording=recording)
