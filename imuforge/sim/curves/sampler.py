"""Random chains, like those that a hand draws in the air."""

from collections.abc import Mapping, Sequence
from math import hypot

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.errors import InputError, check_choice, check_range
from imuforge.core.frames import compose, from_heading, from_rotvec, rotate
from imuforge.core.seeds import Seed, generators
from imuforge.sim.curves.chains import Chain, check_parameters, start_times_s
from imuforge.sim.curves.profiles import PROFILES
from imuforge.sim.curves.shapes import KINDS, MOST_PARAMETERS, SHAPES, Plane, in_space, outlines

_LONGEST_S = 1e5
_SHORTEST_CURVE_S, _LONGEST_CURVE_S = 1.1, 2.2
_LEAST_CORNER_RAD = np.pi / 3
_ROLL_ATTEMPTS = 6


def random_chain(
    duration_s: float = 20.0,
    *,
    kinds: str | Sequence[str] = KINDS,
    count: int | None = None,
    parameters: Mapping[str, float] | None = None,
    length_m: float = 1.0,
    profile: str = "mixed",
    pauses: float = 0.3,
    rest_s: float = 1.0,
    seed: Seed = 0,
) -> Chain:
    """Random curves that fill `duration_s` exactly and stay within about `length_m` of the start.

    A curve takes about 1.6 s, or `count` of them share the time. `length_m` is a curve's usual length, or with
    `count=1` its exact one. `parameters` are held at the given values. `pauses` is the share of joints with a rest;
    at the others the curves overlap. `rest_s` is the rest at each end, at most a quarter of the whole.
    """
    names = [kinds] if isinstance(kinds, str) else list(kinds)
    _check(names, parameters or {}, count, duration_s, length_m, pauses, rest_s)
    timing_rng, shape_rng, pose_rng = generators(seed, 3, purpose=1)
    rest_s = min(rest_s, duration_s / 4)
    start_s, end_s = _timing(duration_s - 2 * rest_s, count, pauses, timing_rng)
    count = len(start_s)
    chosen, values = _shapes(names, parameters or {}, count, shape_rng)
    # Longer curves take longer, and speed still varies by a factor of two.
    lengths_m = (end_s - start_s) * np.exp(shape_rng.uniform(-0.35, 0.35, count))
    lengths_m *= length_m / lengths_m.mean()
    quat_wxyz = _poses(outlines(chosen, values) * (lengths_m / length_m)[:, None], pose_rng)
    profiles = _profiles(profile, count, timing_rng)
    return Chain(chosen, values, lengths_m, quat_wxyz, profiles, rest_s + start_s, rest_s + end_s, float(duration_s))


def _check(
    kinds: Sequence[str],
    parameters: Mapping[str, float],
    count: int | None,
    duration_s: float,
    length_m: float,
    pauses: float,
    rest_s: float,
) -> None:
    if not kinds:
        raise InputError(f"no kind of curve was given; choose from: {', '.join(KINDS)}")
    for kind in kinds:
        check_parameters(kind, parameters)
    check_range("the duration in seconds", duration_s, 0.1, _LONGEST_S)
    check_range("the length in metres", length_m, 1e-6, 1e6)
    check_range("the share of joints with a pause", pauses, 0, 1)
    check_range("the rest in seconds", rest_s, 0, _LONGEST_S)
    if count is not None:
        check_range("the number of curves", count, 1, int(10 * duration_s))


def _timing(moving_s: float, count: int | None, pauses: float, rng: np.random.Generator) -> tuple[Floats, Floats]:
    draws = rng.random((count or int(1.5 * moving_s / _SHORTEST_CURVE_S) + 2, 3))
    durations_s = _SHORTEST_CURVE_S + (_LONGEST_CURVE_S - _SHORTEST_CURVE_S) * draws[:, 0]
    gaps_s = np.where(draws[:, 1] < pauses, 0.3 + 0.6 * draws[:, 2], -0.1 - 0.2 * draws[:, 2])
    start_s = start_times_s(durations_s, gaps_s)
    end_s = start_s + durations_s
    count = count or int(np.abs(end_s - moving_s).argmin()) + 1
    stretch = moving_s / end_s[count - 1]
    return stretch * start_s[:count], stretch * end_s[:count]


def _shapes(
    kinds: Sequence[str], held: Mapping[str, float], count: int, rng: np.random.Generator
) -> tuple[Ints, Floats]:
    # Dealt like cards, so that a short chain shows as many kinds as it can.
    decks = np.tile([KINDS.index(kind) for kind in kinds], (count // len(kinds) + 1, 1))
    chosen = rng.permuted(decks, axis=1).ravel()[:count]
    values = np.zeros((count, MOST_PARAMETERS))
    for kind in np.unique(chosen):
        shape = SHAPES[KINDS[kind]]
        drawn = shape.sample(int((chosen == kind).sum()), rng)
        for column, name in enumerate(shape.ranges):
            values[chosen == kind, column] = held.get(name, drawn[:, column])
    return chosen, values


def _profiles(profile: str, count: int, rng: np.random.Generator) -> Ints:
    if check_choice(profile, [*PROFILES, "mixed"], "speed profile") == "mixed":
        return rng.integers(len(PROFILES), size=count)
    return np.full(count, list(PROFILES).index(profile))


def _poses(curves: Plane, rng: np.random.Generator) -> Floats:
    """Aim each chord, then roll each curve about its chord until it meets the one before it at a corner."""
    chords = curves[:, -1]
    aims = _aims(np.abs(chords), rng)
    halfway = np.stack([1 + aims[:, 0], np.zeros(len(aims)), -aims[:, 2], aims[:, 1]], axis=1)
    aiming, flat = halfway / norms(halfway)[:, None], from_heading(-np.angle(chords))
    leaving, arriving = (in_space(curves[:, row + 1] - curves[:, row]) for row in (0, -2))
    quat_wxyz, unsettled = np.empty_like(aiming), np.ones(len(aims), bool)
    for _ in range(_ROLL_ATTEMPTS):
        roll = from_rotvec(rng.uniform(-np.pi, np.pi, (unsettled.sum(), 1)) * np.array([1.0, 0, 0]))
        quat_wxyz[unsettled] = compose(compose(aiming[unsettled], roll), flat[unsettled])
        before, after = rotate(quat_wxyz, arriving)[:-1], rotate(quat_wxyz, leaving)[1:]
        gentle = (before * after).sum(axis=1) > np.cos(_LEAST_CORNER_RAD) * norms(before) * norms(after)
        unsettled = np.append(False, gentle) | np.append(gentle, False)
    return quat_wxyz


def _aims(chords: Floats, rng: np.random.Generator) -> Floats:
    """A direction for each chord: random, but drawn back toward the start."""
    x = y = z = 0.0
    aims = []
    for chord, (a, b, c) in zip(chords.tolist(), rng.standard_normal((len(chords), 3)).tolist(), strict=True):
        a, b, c = a - 2.5 * x, b - 2.5 * y, c - 3.5 * z
        size = hypot(a, b, c)
        aims.append((a / size, b / size, c / size))
        x, y, z = x + chord * a / size, y + chord * b / size, z + chord * c / size
    return np.array(aims)
