"""Curves laid end to end, in space and in time."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from imuforge.core.arrays import Floats, Ints, Strings, checked_quaternions
from imuforge.core.errors import InputError, check_choice, check_range, choose
from imuforge.core.frames import IDENTITY_WXYZ
from imuforge.core.showing import shown
from imuforge.core.trajectory import Segment
from imuforge.sim.curves.profiles import PROFILES
from imuforge.sim.curves.shapes import KINDS, MOST_PARAMETERS, SHAPES, Plane, outlines

REST = "rest"
"""The state between curves."""
MOST_OVERLAP = 0.4


@dataclass(frozen=True)
class Curve:
    """One curve of the library. `quat_wxyz` turns its plane, x-y at first, into the world.

    Parameters that are left out take the middle of their ranges. `pause_s` is the rest that follows the curve;
    a negative one starts the next curve that much before this one ends, so the joint is taken without stopping.
    """

    kind: str
    parameters: Mapping[str, float] = field(default_factory=dict)
    length_m: float = 0.8
    duration_s: float = 1.5
    quat_wxyz: Sequence[float] = IDENTITY_WXYZ
    profile: str = "minimum-jerk"
    pause_s: float = 0.0

    def __post_init__(self) -> None:
        check_choice(self.profile, PROFILES, "speed profile")
        check_parameters(self.kind, self.parameters)
        check_range("length_m", self.length_m, 1e-6, 1e6)
        check_range("duration_s", self.duration_s, 0.02, 1e6)
        check_range("pause_s", self.pause_s, -MOST_OVERLAP * self.duration_s, 1e6)


@shown()
@dataclass(frozen=True, eq=False)
class Chain:
    """A motion from time 0 to `duration_s` that starts at the origin. Make one with `chain` or `random_chain`.

    Each array has a row a curve, so that an hour of curves costs no more calls than one.
    """

    kinds: Ints
    parameters: Floats
    length_m: Floats
    quat_wxyz: Floats
    profiles: Ints
    start_s: Floats
    end_s: Floats
    duration_s: float

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def outlines(self) -> Plane:
        return outlines(self.kinds, self.parameters)

    @cached_property
    def joints_s(self) -> Floats:
        """The middle of each pause or overlap."""
        return (self.end_s[:-1] + self.start_s[1:]) / 2

    @cached_property
    def spans_s(self) -> Floats:
        """Each curve's (start, end) as a label: where two overlap, the boundary is halfway."""
        starts_s = np.maximum(self.start_s, np.append(0, self.joints_s))
        return np.stack([starts_s, np.minimum(self.end_s, np.append(self.joints_s, self.duration_s))], axis=1)

    def segments(self) -> tuple[Segment, ...]:
        rows = zip(
            self.spans_s.tolist(), self.kinds.tolist(), self.parameters.tolist(), self.length_m.tolist(), strict=True
        )
        return tuple(
            labelled(start, end, KINDS[kind], values, length_m) for (start, end), kind, values, length_m in rows
        )

    def states(self, time_s: Floats) -> Strings:
        """The kind of curve, or "rest", at each of some rising times."""
        names = np.full(2 * len(self) + 1, len(KINDS))
        names[1::2] = self.kinds
        edges = np.searchsorted(time_s, self.spans_s.ravel())
        return np.repeat(np.array([*KINDS, REST])[names], np.diff(edges, prepend=0, append=len(time_s)))


def labelled(start_s: float, end_s: float, kind: str, parameters: Sequence[float], length_m: float) -> Segment:
    """A segment with its parameters by name. Any beyond those that the kind has are padding."""
    return Segment(start_s, end_s, kind, dict(zip(SHAPES[kind].ranges, parameters, strict=False), length_m=length_m))


def chain(curves: Sequence[Curve], *, rest_s: float = 1.0) -> Chain:
    """The curves one after another, with a rest before the first and after the last."""
    if not curves:
        raise InputError("a chain needs at least one curve")
    check_range("rest_s", rest_s, 0, 1e6)
    parameters = np.zeros((len(curves), MOST_PARAMETERS))
    for row, curve in zip(parameters, curves, strict=True):
        ranges = SHAPES[curve.kind].ranges
        row[: len(ranges)] = [curve.parameters.get(name, sum(span) / 2) for name, span in ranges.items()]
    durations_s = np.array([curve.duration_s for curve in curves], float)
    start_s = rest_s + start_times_s(durations_s, np.array([curve.pause_s for curve in curves], float))
    return Chain(
        np.array([KINDS.index(curve.kind) for curve in curves]),
        parameters,
        np.array([curve.length_m for curve in curves], float),
        checked_quaternions([curve.quat_wxyz for curve in curves], "quat_wxyz", (None,)),
        np.array([list(PROFILES).index(curve.profile) for curve in curves]),
        start_s,
        start_s + durations_s,
        float(start_s[-1] + durations_s[-1] + max(curves[-1].pause_s, 0) + rest_s),
    )


def start_times_s(durations_s: Floats, pauses_s: Floats) -> Floats:
    """When each curve starts, the first at 0. Overlaps are cut short so that three curves never run at once."""
    least_s = -MOST_OVERLAP * np.minimum(durations_s[:-1], durations_s[1:])
    return np.append(0, np.cumsum(durations_s[:-1] + np.maximum(pauses_s[:-1], least_s)))


def check_parameters(kind: str, parameters: Mapping[str, float]) -> None:
    shape = choose(kind, SHAPES, "kind of curve")
    for name, value in parameters.items():
        check_choice(name, shape.ranges, f"parameter of {kind}")
        check_range(f"{name} of {kind}", value, *shape.limits[name])
