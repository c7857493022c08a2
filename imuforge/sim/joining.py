"""Performances laid end to end in time and on the floor, with no jump in any joint's pose or speed."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from imuforge.body.activities import WALK
from imuforge.body.clip import GRID_STEP_S, Rhythm
from imuforge.body.skeleton import LEG, PARENTS, SIDES, Bone, Poses, pose_rows, sided, world_poses
from imuforge.core.arrays import Floats
from imuforge.core.frames import IDENTITY_WXYZ, compose, inverse, rotate
from imuforge.sim.acts.act import Geoms, Labels, Performance, box
from imuforge.sim.acts.figure import alike, normalised
from imuforge.sim.curves.knots import Between, eased, phase_at
from imuforge.sim.curves.spline import blocks

_POSE_BLEND_S, _SPEED_BLEND_S = 0.7, 0.2
_IDLE_BEAT_S, _CLEAR_OF_A_JOIN_S = 0.6, 0.15
_LAST_TWO_S = np.array([-GRID_STEP_S, 0.0])


@dataclass(frozen=True, eq=False)
class Axes:
    """Where a performance's own axes lie in the world."""

    origin_m: Floats = field(default_factory=lambda: np.zeros(3))
    turn_wxyz: Floats = field(default_factory=lambda: np.array(IDENTITY_WXYZ))

    def to_world(self, rows: Floats) -> Floats:
        return pose_rows(self.origin_m + rotate(self.turn_wxyz, rows[:, :3]), compose(self.turn_wxyz, rows[:, 3:]))

    def from_world(self, rows: Floats) -> Floats:
        back = inverse(self.turn_wxyz)
        return pose_rows(rotate(back, rows[:, :3] - self.origin_m), compose(back, rows[:, 3:]))


@dataclass(frozen=True, eq=False)
class Part:
    """`misfits` has, for each bone, how far the last part's end is from this one's start, in pose and in speed."""

    activity: str
    start_s: float
    performance: Performance
    axes: Axes | None
    misfits: Poses = field(default_factory=dict)

    @property
    def end_s(self) -> float:
        return self.start_s + self.performance.duration_s

    def poses(self, names: Collection[str], time_s: Floats) -> Poses:
        own_s = time_s - self.start_s
        made = self.performance.poses(names, own_s)
        poses = {name: made[name] for name in names}
        if self.axes is not None:
            roots = {"pelvis", *(prop.name for prop in self.performance.props if prop.parent is None)}
            poses |= {name: self.axes.to_world(poses[name]) for name in roots & poses.keys()}
        if self.misfits and own_s[0] < _POSE_BLEND_S:
            fading = np.column_stack([1 - eased(own_s / _POSE_BLEND_S), own_s * (1 - eased(own_s / _SPEED_BLEND_S))])
            poses = _feet_in_world(poses)
            poses |= {name: normalised(poses[name] + fading @ self.misfits[name]) for name in poses if name in PARENTS}
            poses = _feet_in_world(poses, back=True)
        return poses


def _feet_in_world(poses: Poses, back: bool = False) -> dict[str, Floats]:
    """With each foot's pose in the world, not on its shank, or `back` again. Blended so, a planted foot stays put."""
    poses = dict(poses)
    for side in SIDES:
        thigh, shank, foot, _ = sided(side, LEG)
        if foot in poses:
            leg = [Bone(name, PARENTS[name], (0, 0, 0)) for name in ("pelvis", thigh, shank)]
            axes = Axes(*world_poses(leg, poses)[shank])
            poses[foot] = axes.from_world(poses[foot]) if back else axes.to_world(poses[foot])
    return poses


class Joined:
    def __init__(self) -> None:
        self.parts: list[Part] = []
        self._ending: Poses | None = None

    @property
    def end_s(self) -> float:
        return self.parts[-1].end_s if self.parts else 0.0

    def ending(self) -> Poses:
        """The last two poses of the whole body."""
        self._ending = self._ending or self.parts[-1].poses(PARENTS, self.end_s + _LAST_TWO_S)
        return self._ending

    def add(self, activity: str, performance: Performance, axes: Axes | None) -> None:
        part = Part(activity, self.end_s, performance, axes)
        if self.parts:
            opening, misfits = part.poses(PARENTS, self.end_s + GRID_STEP_S + _LAST_TWO_S), {}
            ending = _feet_in_world(self.ending())
            for name, (first, second) in _feet_in_world(opening).items():
                before, last = alike(ending[name], first[None])
                misfits[name] = np.array([last - first, (last - before - (second - first)) / GRID_STEP_S])
            part = replace(part, misfits=misfits)
        self.parts.append(part)
        self._ending = None

    def _runs(self, time_s: Floats) -> Iterator[tuple[Part, slice]]:
        edges = [0, *np.searchsorted(time_s, [part.end_s - 1e-6 for part in self.parts[:-1]]), len(time_s)]
        for part, start, stop in zip(self.parts, edges, edges[1:], strict=False):
            for rows in blocks(stop - start):
                yield part, slice(start + rows.start, min(start + rows.stop, stop))

    def poses(self, names: Collection[str], time_s: Floats) -> dict[str, Floats]:
        """Of the body and the props, at rising times. A prop stays parked outside its own part."""
        poses: dict[str, Floats] = {name: np.empty((len(time_s), 7)) for name in names if name in PARENTS}
        for part, rows in self._runs(time_s):
            for name, values in part.poses(poses.keys(), time_s[rows]).items():
                poses[name][rows] = values
        for part, own, prop in self._props():
            if prop.name in names:
                ends_s = (part.start_s - (part is self.parts[0]), part.end_s + (part is self.parts[-1]) * 0.1)
                poses[prop.name] = part.poses([own], np.clip(time_s, *ends_s))[own]
        return poses

    def _props(self) -> Iterator[tuple[Part, str, Bone]]:
        for number, part in enumerate((part for part in self.parts if part.performance.props), 1):
            suffix = f" {number}" * (number > 1)
            for prop in part.performance.props:
                yield (
                    part,
                    prop.name,
                    replace(prop, name=prop.name + suffix, parent=prop.parent and prop.parent + suffix),
                )

    def props(self) -> tuple[Bone, ...]:
        return tuple(prop for _, _, prop in self._props())

    def labels(self, time_s: Floats) -> Labels:
        order = np.argsort(time_s, kind="stable")
        runs = [part.performance.labels(time_s[order[rows]] - part.start_s) for part, rows in self._runs(time_s[order])]
        back = np.argsort(order, kind="stable")
        return {name: np.concatenate([run[name] for run in runs])[back] for name in runs[0]}

    def moments_s(self) -> dict[str, tuple[float, ...]]:
        moments: dict[str, tuple[float, ...]] = {}
        for part in self.parts:
            if (own_s := part.performance.moment_s) is not None:
                moments[part.activity] = (*moments.get(part.activity, ()), part.start_s + own_s)
        return moments

    def scenery(self) -> Geoms:
        floor_m = min(0.0, *(part.performance.lowest_m for part in self.parts))
        geoms = [{"type": "plane", "size": (0, 0, 1), "pos": (0, 0, floor_m)}]
        for part in self.parts:
            axes, own = part.axes or Axes(), list(part.performance.scenery(floor_m))
            if part.axes is not None and axes.origin_m[2] > floor_m + 1e-6:
                own.append(box((0, 0, -0.021), (1.6, 1.6, 0.02)))
            for geom in own:
                (pose,) = axes.to_world(np.array([[*geom["pos"], *geom.get("quat", IDENTITY_WXYZ)]]))
                geoms.append({**geom, "pos": pose[:3], "quat": pose[3:]})
        return geoms

    def rhythm(self) -> Rhythm:
        """Every part's beats, with idle ones wherever there are none, and as many as keep the even ones on the left."""
        beats: list[tuple[float, str, float]] = []

        def idle_until(time_s: float, parity: int) -> None:
            since_s = beats[-1][0] if beats else min(time_s, 0) - 5 * _IDLE_BEAT_S
            count = max(round((time_s - since_s) / _IDLE_BEAT_S) - 1, 0)
            count += (len(beats) + count + parity) % 2
            beats.extend((idle_s, WALK, 0.0) for idle_s in np.linspace(since_s, time_s, count + 2)[1:-1])

        for part in self.parts:
            if (own := part.performance.beats) is not None:
                time_s = part.start_s + own.time_s
                kept = (time_s > part.start_s + _CLEAR_OF_A_JOIN_S) | (part is self.parts[0])
                kept &= (time_s < part.end_s - _CLEAR_OF_A_JOIN_S) | (part is self.parts[-1])
                if kept.any():
                    idle_until(time_s[kept][0], int(kept.argmax()))
                    beats.extend(zip(time_s[kept], own.styles[kept], own.vigour[kept], strict=True))
        idle_until(max([self.end_s, *(beat[0] for beat in beats[-1:])]) + 5 * _IDLE_BEAT_S, 0)
        knots_s, styles, vigour = (np.array(column) for column in zip(*beats, strict=True))
        smooth_s = Between(np.arange(len(knots_s), dtype=float), len(knots_s)).value(knots_s)
        return Rhythm(smooth_s, styles, vigour, lambda time_s: phase_at(knots_s, time_s))
