"""What every viewer draws: named bodies on one clock, with their states and the signals."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from imuforge.core.arrays import (
    Floats,
    Ints,
    Strings,
    checked_clock,
    checked_floats,
    checked_quaternions,
    checked_strings,
    set_fields,
)
from imuforge.core.errors import InputError, check_choice
from imuforge.core.recording import Recording
from imuforge.core.showing import shown
from imuforge.core.trajectory import POS_COLUMNS, QUAT_COLUMNS

if TYPE_CHECKING:
    import pandas as pd

ShapeKind = Literal["box", "ellipsoid", "capsule", "cylinder", "mesh"]
Role = Literal["estimate", "truth", "body"]
Vector = tuple[float, float, float]


@dataclass(frozen=True, eq=False)
class Shape:
    """A solid fixed in its body's frame. `size_m` is its full extent along x, y and z; a capsule or a cylinder
    lies along z, end caps included. A mesh has `vertices_m` and `faces` instead of a size."""

    kind: ShapeKind
    size_m: Vector = (1.0, 1.0, 1.0)
    pos_m: Vector = (0.0, 0.0, 0.0)
    quat_wxyz: tuple[float, float, float, float] = (1.0, 0.0, 0.0, 0.0)
    vertices_m: Floats | None = None
    faces: Ints | None = None

    def __post_init__(self) -> None:
        check_choice(self.kind, get_args(ShapeKind), "shape")
        for name, count in (("size_m", 3), ("pos_m", 3), ("quat_wxyz", 4)):
            set_fields(self, **{name: tuple(checked_floats(getattr(self, name), name, (count,)).tolist())})
        if self.kind == "mesh":
            if self.vertices_m is None or self.faces is None:
                raise InputError("a mesh needs vertices_m and faces")
            vertices = checked_floats(self.vertices_m, "vertices_m", (None, 3))
            faces = checked_floats(self.faces, "faces", (None, 3)).astype(np.int64)
            if ((faces < 0) | (faces >= len(vertices))).any():
                raise InputError("a mesh's faces name vertices that it does not have")
            set_fields(self, vertices_m=vertices, faces=faces)


PHONE = Shape("box", (0.075, 0.155, 0.01))


@dataclass(frozen=True, eq=False)
class Body:
    """A rigid thing that moves: a sensor's estimate, its truth, or one link of an articulated body.

    `parent` names the body that a link hangs from. Its poses are in the world all the same.
    `rest_pose` is its world pose (x, y, z, qw, qx, qy, qz) when its figure stands in a T-pose on the origin, facing x.
    `bone` is its name in Unity's `HumanBodyBones`, such as "LeftUpperLeg". An `inferred` body was not measured.
    """

    name: str
    shapes: tuple[Shape, ...] = (PHONE,)
    color_rgb: Vector = (0.15, 0.45, 0.9)
    role: Role = "estimate"
    trail: bool = True
    parent: str | None = None
    rest_pose: tuple[float, ...] | None = None
    bone: str | None = None
    inferred: bool = False

    def __post_init__(self) -> None:
        check_choice(self.role, get_args(Role), "role")
        color = checked_floats(self.color_rgb, "color_rgb", (3,)).clip(0, 1)
        set_fields(self, shapes=tuple(self.shapes), color_rgb=tuple(color.tolist()))
        if self.rest_pose is not None:
            rest = checked_floats(self.rest_pose, "rest_pose", (7,))
            quat_wxyz = checked_quaternions(rest[None, 3:], "rest_pose", (1,))[0]
            set_fields(self, rest_pose=(*rest[:3].tolist(), *quat_wxyz.tolist()))


def parents_first(bodies: Sequence[Body]) -> list[int]:
    """The places of the bodies, in an order in which each comes after its parent."""
    index = {body.name: number for number, body in enumerate(bodies)}
    for body in bodies:
        if body.parent is not None and body.parent not in index:
            raise InputError(f"the parent of {body.name!r} is {body.parent!r}, which is no body of the scene")
    parents = {number: [] if body.parent is None else [index[body.parent]] for number, body in enumerate(bodies)}
    try:
        return list(TopologicalSorter(parents).static_order())
    except CycleError as error:
        raise InputError(f"{bodies[error.args[1][0]].name!r} is its own ancestor; give one body no parent") from error


@shown()
@dataclass(frozen=True, eq=False)
class Stage:
    """The part of a scene that does not change with time, which is all that a live stream knows in advance."""

    bodies: tuple[Body, ...]
    signal_names: tuple[str, ...] = ()
    title: str = ""
    ground_m: float = 0.0

    def __post_init__(self) -> None:
        set_fields(self, bodies=tuple(self.bodies), signal_names=tuple(self.signal_names))
        names = [body.name for body in self.bodies]
        if not names or len(set(names)) < len(names):
            raise InputError("a scene needs at least one body, and each needs a name of its own")
        parents_first(self.bodies)


@dataclass(frozen=True, eq=False)
class Frame:
    """One instant, in the order of the stage: world poses (B, 3) and (B, 4), a state a body, a value a signal."""

    time_s: float
    pos_m: Floats
    quat_wxyz: Floats
    states: tuple[str, ...]
    signals: Floats


@shown("title", "duration_s", "bodies", "pos_m", "signals")
@dataclass(frozen=True, eq=False)
class Scene:
    """World poses of B bodies at N times: `pos_m` (N, B, 3) and `quat_wxyz` (N, B, 4).

    `states` maps a body's name to a label a sample; `signals` maps a signal's name to a value a sample.
    `activities` is like `states`, for what the wearer does. `recording` is what the signals were taken from, at its own
    rate, so that charts lose no peak; it is neither stored nor streamed.
    """

    time_s: Floats
    bodies: tuple[Body, ...]
    pos_m: Floats
    quat_wxyz: Floats
    states: Mapping[str, Strings] = field(default_factory=dict)
    signals: Mapping[str, Floats] = field(default_factory=dict)
    title: str = ""
    ground_m: float = 0.0
    activities: Mapping[str, Strings] = field(default_factory=dict)
    recording: Recording | None = None

    def __post_init__(self) -> None:
        set_fields(self, time_s=checked_clock(self.time_s), bodies=self.stage.bodies)
        count, names = len(self.time_s), [body.name for body in self.bodies]
        set_fields(
            self,
            pos_m=checked_floats(self.pos_m, "pos_m", (count, len(names), 3)),
            quat_wxyz=checked_quaternions(self.quat_wxyz, "quat_wxyz", (count, len(names))),
            states=_checked_labels(self.states, names, count),
            activities=_checked_labels(self.activities, names, count),
            signals={name: checked_floats(values, name, (count,)) for name, values in self.signals.items()},
        )

    def __len__(self) -> int:
        return len(self.time_s)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @property
    def stage(self) -> Stage:
        return Stage(self.bodies, tuple(self.signals), self.title, self.ground_m)

    def frame(self, index: int) -> Frame:
        states = tuple(str(self.states[b.name][index]) if b.name in self.states else "" for b in self.bodies)
        signals = np.array([values[index] for values in self.signals.values()])
        return Frame(float(self.time_s[index]), self.pos_m[index], self.quat_wxyz[index], states, signals)

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each body at each time."""
        import pandas as pd

        poses = np.concatenate([self.pos_m, self.quat_wxyz], axis=2).reshape(-1, 7)
        table = pd.DataFrame(poses, columns=[*POS_COLUMNS, *QUAT_COLUMNS])
        table.insert(0, "body", np.tile([body.name for body in self.bodies], len(self)))
        table.insert(0, "time_s", np.repeat(self.time_s, len(self.bodies)))
        blank = np.full(len(self), "")
        for column, labels in (("state", self.states), ("activity", self.activities)):
            if labels:
                table[column] = np.column_stack([labels.get(body.name, blank) for body in self.bodies]).ravel()
        return table


def _checked_labels(labels: Mapping[str, Strings], names: list[str], count: int) -> dict[str, Strings]:
    return {check_choice(name, names, "body"): checked_strings(rows, name, count) for name, rows in labels.items()}
