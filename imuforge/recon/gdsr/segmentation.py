"""Where one curve ends and the next begins: a cut needs both the signal's vote and a break in the path's shape."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d
from scipy.special import expit

from imuforge.core.arrays import Bools, Floats, Ints, norms, true_runs
from imuforge.recon.gdsr.anchoring import drift_mps
from imuforge.recon.gdsr.features import HOP_STEPS, WINDOW_STEPS, signal_features, signal_rows
from imuforge.recon.gdsr.networks import Networks
from imuforge.recon.gdsr.rough import POOLING, STEP_HZ, Rough
from imuforge.recon.shape import frechet
from imuforge.signal.integrals import running_integral
from imuforge.signal.windows import cut
from imuforge.sim.curves.spline import blocks

_LEAST_VOTES = 3
"""Of the five windows that see each step."""
_VOTE_LEVEL = 0.3
_ARC_WEIGHTS = {100 // POOLING: 0.8, 300 // POOLING: 0.2}
_ARC_POINTS = 11
_ARC_BLUR_STEPS = 3
_LEAST_ARC_DISTANCE = 0.04
_AGREE_STEPS = 6
_SHORTEST_STEPS = 6
_SHORTEST_REST_STEPS = 4


@dataclass(frozen=True, eq=False)
class Segmentation:
    """In steps of the rough trajectory. `corners` are cuts in mid-motion; a rest's two ends are cuts as well."""

    resting: Bools
    corners: Floats

    def spans_s(self, rough: Rough) -> Floats:
        """The (start, end) of each curve, shape (curves, 2)."""
        spans: list[tuple[float, float]] = []
        for start, stop in true_runs(~self.resting):
            first, last = max(start - 0.5, 0), min(stop - 0.5, len(self.resting) - 1)
            inside = self.corners[slice(*np.searchsorted(self.corners, [first, last]))]
            spans += pairwise([first, *inside, last])
        spans_s = rough.time_s[0] + np.reshape(spans, (-1, 2)) / STEP_HZ
        return np.asarray(np.minimum(spans_s, rough.track.time_s[-1]))


def segment(rough: Rough, networks: Networks) -> Segmentation:
    voted, resting = by_signal(rough, networks)
    path_m = running_integral(rough.vel_mps - drift_mps(rough, resting, np.empty(0, int)), STEP_HZ)
    return Segmentation(resting, agreed(voted, by_shape(path_m)))


def by_signal(rough: Rough, networks: Networks) -> tuple[Ints, Bools]:
    """The corners that most of the sliding windows vote for, and the steps at which they see rest."""
    rows, margin = signal_rows(rough), WINDOW_STEPS - HOP_STEPS
    padded = np.pad(rows, ((margin, margin + -len(rows) % HOP_STEPS), (0, 0)), "edge")
    windows = cut(padded, WINDOW_STEPS, HOP_STEPS)
    chances = expit(np.concatenate([networks.cuts(signal_features(windows[b])) for b in blocks(len(windows))]))
    parts = WINDOW_STEPS // HOP_STEPS
    split = chances.reshape(len(chances), 2, parts, HOP_STEPS)
    views = np.stack([split[parts - 1 - part : len(split) - part, :, part] for part in range(parts)])
    corner, rest = views.transpose(2, 0, 1, 3).reshape(2, parts, -1)[..., : len(rows)]
    resting = _without_short_runs(np.median(rest, axis=0) > 0.5, _SHORTEST_REST_STEPS)
    resting = ~_without_short_runs(~resting, _SHORTEST_STEPS)
    voted = _peaks(corner.mean(axis=0), _SHORTEST_STEPS) & ((corner > _VOTE_LEVEL).sum(axis=0) >= _LEAST_VOTES)
    near_rest = maximum_filter1d(resting, 2 * _SHORTEST_STEPS + 1, mode="constant", cval=True)
    return np.flatnonzero(voted & ~near_rest), resting


def by_shape(path_m: Floats) -> Ints:
    """The steps about which the path is least like an arc, at two resolutions."""
    score = sum(weight * arc_distance(path_m, steps) for steps, weight in _ARC_WEIGHTS.items())
    # The distance peaks on both sides of a corner, where the arc's middle misses it; a blur joins the two.
    blurred = gaussian_filter1d(score, _ARC_BLUR_STEPS)
    return np.flatnonzero(_peaks(blurred, _ARC_BLUR_STEPS) & (blurred > _LEAST_ARC_DISTANCE))


def agreed(voted: Ints, broken: Ints) -> Floats:
    """Each voted corner that has a break in shape close by, moved halfway toward it."""
    if not len(voted) or not len(broken):
        return np.empty(0)
    nearest = broken[np.searchsorted((broken[1:] + broken[:-1]) / 2, voted)]
    corners = ((voted + nearest) / 2)[np.abs(nearest - voted) <= _AGREE_STEPS]
    return np.asarray(corners[np.diff(corners, prepend=-np.inf) >= _SHORTEST_STEPS / 2])


def arc_distance(path_m: Floats, steps: int) -> Floats:
    """The Fréchet distance from each window to the arc through its ends and middle, as a share of its length."""
    padded = np.pad(path_m, ((steps // 2, steps // 2), (0, 0)), "edge")
    windows = cut(padded, steps + 1)[:, :: steps // (_ARC_POINTS - 1)]
    distances = []
    for rows in blocks(len(windows)):
        along_m = np.pad(np.cumsum(norms(np.diff(windows[rows], axis=1)), axis=1), ((0, 0), (1, 0))) + 1e-9
        distances.append(frechet(windows[rows], _arcs(windows[rows], along_m)) / along_m[:, -1])
    return np.concatenate(distances)


def _arcs(windows_m: Floats, along_m: Floats) -> Floats:
    """Points on the circle through each window's start, middle and end, spaced as the window's own points are."""
    middle = _ARC_POINTS // 2
    first, second = windows_m[:, middle] - windows_m[:, 0], windows_m[:, -1] - windows_m[:, middle]
    normal = np.cross(first, second)
    normal /= np.maximum(norms(normal), 1e-18)[:, None]
    chord_m = np.maximum(norms(first + second), 1e-12)
    sine = norms(np.cross(first, second)) / np.maximum(norms(first) * norms(second), 1e-18)
    halves = []
    for side, part in ((first, slice(0, middle + 1)), (second, slice(middle, None))):
        # Half the angle of the minor arc on this side, by the law of sines.
        half_rad = np.maximum(np.arcsin(np.minimum(sine * norms(side) / chord_m, 1)), 1e-6)[:, None]
        along = along_m[:, part] - along_m[:, part][:, :1]
        share = along / np.maximum(along[:, -1:], 1e-12)
        reach = np.sin(share * half_rad) / np.sin(half_rad) * np.exp(1j * (share - 1) * half_rad)
        offsets = reach.real[..., None] * side[:, None] + reach.imag[..., None] * np.cross(normal, side)[:, None]
        halves.append(windows_m[:, part][:, :1] + offsets)
    return np.concatenate([halves[0], halves[1][:, 1:]], axis=1)


def _peaks(values: Floats, reach: int) -> Bools:
    return np.asarray((values == maximum_filter1d(values, 2 * reach + 1)) & (np.diff(values, prepend=np.inf) > 0))


def _without_short_runs(mask: Bools, least: int) -> Bools:
    kept = mask.copy()
    for start, stop in true_runs(mask):
        kept[start:stop] = stop - start >= least
    return kept
