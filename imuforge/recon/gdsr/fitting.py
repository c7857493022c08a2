"""Least-squares fits of the library's shapes to measured segments, many at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.sampling import interpolate
from imuforge.sim.curves.shapes import Plane, Shape, distance_along

POINTS = 48
_PATH_SAMPLES = 128
_SLIDE_WEIGHT = 0.3
"""A miss along the curve counts for less than one across it: it changes the timing, but not the shape."""
_PROBE = 1e-4


@dataclass(frozen=True, eq=False)
class Traces:
    """Segments (N) as POINTS evenly spaced points each, about their centres, in units of their own lengths.

    `flat` lies in each one's best plane, whose axes and normal are the rows of `axes`. `pace` is speed over its mean.
    """

    flat: Plane
    off_plane: Floats
    pace: Floats
    axes: Floats
    centre_m: Floats
    length_m: Floats

    def __len__(self) -> int:
        return len(self.flat)

    def __getitem__(self, rows: Bools | Ints | slice) -> "Traces":
        return Traces(*(values[rows] for values in vars(self).values()))


def paths_between(time_s: Floats, path_m: Floats, spans_s: Floats) -> list[Floats]:
    """The stretch of a path over each (start, end), evenly sampled in time."""
    moments_s = np.linspace(spans_s[:, 0], spans_s[:, 1], _PATH_SAMPLES, axis=1)
    return list(interpolate(moments_s.ravel(), time_s, path_m).reshape(len(spans_s), _PATH_SAMPLES, 3))


def traces_of(paths_m: Sequence[Floats]) -> Traces:
    """From paths (samples, 3) that are evenly sampled in time."""
    points, paces, lengths_m = [], [], []
    for path_m in paths_m:
        along_m = distance_m(path_m)
        length_m = max(float(along_m[-1]), 1e-9)
        marks_m = np.linspace(0, length_m, POINTS)
        points.append(interpolate(marks_m, along_m, path_m) / length_m)
        paces.append(np.interp(marks_m, along_m, np.gradient(along_m)) * (len(path_m) - 1) / length_m)
        lengths_m.append(length_m)
    centred = np.array(points) - np.mean(points, axis=1, keepdims=True)
    centres_m = np.mean(points, axis=1) * np.array(lengths_m)[:, None]
    axes = np.linalg.eigh(centred.swapaxes(1, 2) @ centred)[1].swapaxes(1, 2)[:, ::-1]
    x, y, z = np.moveaxis(centred @ axes.swapaxes(1, 2), -1, 0)
    return Traces(x + 1j * y, z, np.array(paces), axes, centres_m, np.array(lengths_m))


def distance_m(path_m: Floats) -> Floats:
    return np.append(0, np.cumsum(norms(np.diff(path_m, axis=0))))


@dataclass(frozen=True, eq=False)
class CurveFit:
    """`unit` are the parameters, -1 to 1 over their ranges.

    `misfit` is the RMS gap from curve to trace, and `size` the curve's length, both as shares of the trace's length.
    """

    unit: Floats
    misfit: Floats
    size: Floats


def placed(shape: Shape, unit: Floats, traces: Traces) -> CurveFit:
    """The shapes with these very parameters, each turned, scaled and shifted onto its trace."""
    curves, size = laid_on(shape, unit, traces.flat)
    tangent = np.gradient(curves, axis=1)
    miss = (curves - traces.flat) * tangent.conj() / np.maximum(np.abs(tangent), 1e-12)
    misfit = np.sqrt((miss.imag**2 + (_SLIDE_WEIGHT * miss.real) ** 2 + traces.off_plane**2).mean(axis=1))
    return CurveFit(unit, misfit, size)


def polished(shape: Shape, unit: Floats, traces: Traces, *, reach: float = 1.0, rounds: int = 8) -> CurveFit:
    """Levenberg-Marquardt from `unit`, held within ±`reach` and within the shape's limits."""
    limits = shape.to_unit(np.array(list(shape.limits.values())).T)
    low, high = np.maximum(limits[0], -reach), np.minimum(limits[1], reach)
    tangent = np.gradient(traces.flat, axis=1)
    back = tangent.conj() / np.maximum(np.abs(tangent), 1e-12)

    def residuals(values: Floats) -> Floats:
        miss = (laid_on(shape, values, traces.flat)[0] - traces.flat) * back
        return np.concatenate([miss.imag, _SLIDE_WEIGHT * miss.real], axis=1)

    unit, identity = np.clip(unit, low, high), np.eye(unit.shape[1])
    current, damping = residuals(unit), np.full((len(unit), 1, 1), 1e-4)
    for _ in range(rounds):
        slopes = np.stack([residuals(unit + _PROBE * probe) - current for probe in identity], axis=1) / _PROBE
        downhill = -(slopes @ current[..., None])[..., 0]
        # A parameter that is pressed against its bound sits out, so that the others can still move.
        free = ~(((unit <= low) & (downhill < 0)) | ((unit >= high) & (downhill > 0)))
        slopes *= free[..., None]
        step = np.linalg.solve(slopes @ slopes.swapaxes(1, 2) + damping * identity, (downhill * free)[..., None])
        trial_unit = np.clip(unit + step[..., 0], low, high)
        trial = residuals(trial_unit)
        better = (trial**2).sum(axis=1) < (current**2).sum(axis=1)
        unit[better], current[better] = trial_unit[better], trial[better]
        damping *= np.where(better, 0.4, 10)[:, None, None]
    return placed(shape, unit, traces)


def laid_on(shape: Shape, unit: Floats, targets: Plane) -> tuple[Plane, Floats]:
    """Each curve's points after the similarity, with or without a mirror, that best fits its target; and its scale."""
    points = _evenly_spaced(shape.outline(shape.from_unit(unit)))
    points -= points.mean(axis=1, keepdims=True)
    direct, mirrored = (targets * points.conj()).sum(axis=1), (targets * points).sum(axis=1)
    flip = np.abs(mirrored) > np.abs(direct)
    points[flip] = points[flip].conj()
    scale = np.where(flip, mirrored, direct) / (np.abs(points) ** 2).sum(axis=1)
    return scale[:, None] * points, np.abs(scale)


def _evenly_spaced(outlines: Plane) -> Plane:
    offsets = 2 * np.arange(len(outlines))[:, None]
    marks = (np.linspace(0, 1, POINTS) + offsets).ravel()
    spaced = np.interp(marks, (distance_along(outlines) + offsets).ravel(), outlines.ravel())
    return np.asarray(spaced).reshape(-1, POINTS)
