"""Whether a track and its truth differ by a clock's offset or a frame's tilt, and by how much."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate
from imuforge.core.trajectory import Trajectory

_STEP_S, _MOST_STEPS = 0.1, 20_000
_MOST_COMPARED = 2000
_LEAST_OVERLAP = 0.5
_PEAKS = 6
_CLEAR = 0.6
"""A fit that leaves less than this share of the misfit has found something."""
_LEAST_OFFSET_S, _LEAST_TILT_DEG = 0.02, 2.0
_ROUNDING_M = 1e-4


def best_rotation(points: Floats, onto: Floats) -> Floats:
    """The rotation matrix that brings the vectors `points` closest to `onto`. For a line, the least such turn."""
    moments = onto.T @ points
    left, _, right = np.linalg.svd(moments + 1e-9 * np.abs(moments).max() * np.diag([0, 0, 1]))
    return np.asarray((left * [1, 1, np.sign(np.linalg.det(left @ right))]) @ right)


def tilt_deg(rotation: Floats) -> float:
    return float(np.degrees(np.arccos(np.clip(rotation[2, 2], -1, 1))))


def best_offset_s(estimate: Trajectory, truth: Trajectory) -> float:
    """What to add to the estimate's times so that the two move in step, however each is turned."""
    return _Moves.of(estimate, truth).best_offset_s()


def mismatches(estimate: Trajectory, truth: Trajectory, given_s: float, any_rotation: bool) -> Iterator[Note]:
    """Warnings of what would explain much of the error. `given_s` has been added to the estimate's times already."""
    moves = _Moves.of(estimate, truth)
    offset_s = moves.best_offset_s()
    misfit = moves.misfit_m if any_rotation or moves.seems_tilted(offset_s) else moves.level_misfit_m
    if abs(offset_s) > _LEAST_OFFSET_S and misfit(offset_s) + _ROUNDING_M < _CLEAR * misfit(0.0):
        yield Note(
            "warning",
            f"the clocks seem offset: the track's is {abs(offset_s):.2f} s {'behind' if offset_s > 0 else 'ahead of'}"
            f" the truth's; give --time-offset {given_s + offset_s:.3f}, or --time-offset auto to fit it",
        )
    else:
        offset_s = 0.0
    if not any_rotation and moves.seems_tilted(offset_s):
        angle_deg = tilt_deg(best_rotation(*moves.places_m(offset_s)))
        mirrored = ", or one is mirrored" * (angle_deg > 170)
        text = f"the frames seem tilted by {angle_deg:.0f}° against each other{mirrored}"
        yield Note("warning", f"{text}; give --align rotation to fit the whole rotation, and not heading alone")


@dataclass(frozen=True, eq=False)
class _Moves:
    """Short moves are compared, since slow drift would drown an offset in the positions themselves."""

    estimate: Trajectory
    truth: Trajectory
    step_s: float

    @classmethod
    def of(cls, estimate: Trajectory, truth: Trajectory) -> Self:
        return cls(estimate, truth, max(_STEP_S, max(estimate.duration_s, truth.duration_s) / _MOST_STEPS))

    def best_offset_s(self) -> float:
        """Of offsets that fit alike, as whole laps of a circuit do, the smallest."""
        misfits_m = {offset_s: self.misfit_m(offset_s) for offset_s in (0.0, *self._likely_offsets_s())}
        offset_s = min((s for s, m in misfits_m.items() if m <= 1.05 * min(misfits_m.values()) + _ROUNDING_M), key=abs)
        for reach_s in self.step_s * 0.25 ** np.arange(5):
            offset_s = min(offset_s + reach_s * np.array([0, -1, 1, -0.5, 0.5]), key=self.misfit_m)
        return float(offset_s)

    def misfit_m(self, offset_s: float) -> float:
        return _left_m(*self._moves_m(offset_s), best_rotation)

    def level_misfit_m(self, offset_s: float) -> float:
        return _left_m(*self._moves_m(offset_s), _best_heading)

    def seems_tilted(self, offset_s: float) -> bool:
        """Drift in height can pass for a tilt in the positions, but not in the short moves too."""
        places, moves = self.places_m(offset_s), self._moves_m(offset_s)
        fits = (_left_m(*p, best_rotation) + _ROUNDING_M < _CLEAR * _left_m(*p, _best_heading) for p in (places, moves))
        return len(places[0]) > 2 and all(fits) and tilt_deg(best_rotation(*places)) > _LEAST_TILT_DEG

    def places_m(self, offset_s: float) -> tuple[Floats, Floats]:
        ours, theirs = self._at(self._shared_s(offset_s), offset_s)
        return (ours - ours.mean(axis=0), theirs - theirs.mean(axis=0)) if len(ours) else (ours, theirs)

    def _moves_m(self, offset_s: float) -> tuple[Floats, Floats]:
        time_s = self._shared_s(offset_s)
        ours, theirs = self._at(np.concatenate([time_s, time_s + 3 * self.step_s]), offset_s)
        return ours[len(time_s) :] - ours[: len(time_s)], theirs[len(time_s) :] - theirs[: len(time_s)]

    def _shared_s(self, offset_s: float) -> Floats:
        ours_s, theirs_s = self.estimate.time_s[[0, -1]] + offset_s, self.truth.time_s
        first, last = np.searchsorted(theirs_s, [ours_s[0], min(ours_s[-1], theirs_s[-1]) - 3 * self.step_s])
        return theirs_s[first : last : len(theirs_s) // _MOST_COMPARED + 1]

    def _at(self, time_s: Floats, offset_s: float) -> tuple[Floats, Floats]:
        if not len(time_s):
            return np.zeros((0, 3)), np.zeros((0, 3))
        ours, theirs = self.estimate, self.truth
        return interpolate(time_s - offset_s, ours.time_s, ours.pos_m), interpolate(time_s, theirs.time_s, theirs.pos_m)

    def _likely_offsets_s(self) -> list[float]:
        """Where the velocities correlate best, under the best rotation for each lag."""
        clocks = [np.arange(t.time_s[0], t.time_s[-1], self.step_s) for t in (self.estimate, self.truth)]
        if min(map(len, clocks)) < 8:
            return []
        ours, theirs = (
            np.diff(interpolate(clock, track.time_s, track.pos_m), axis=0)
            for clock, track in zip(clocks, (self.estimate, self.truth), strict=True)
        )
        lags = np.arange(1 - len(ours), len(theirs))
        overlap = np.minimum(len(theirs), lags + len(ours)) - np.maximum(lags, 0)
        lags = lags[overlap >= _LEAST_OVERLAP * min(len(ours), len(theirs))]
        size = 1 << (len(ours) + len(theirs)).bit_length()

        def correlated(first: Floats, second: Floats) -> Floats:
            spectra = np.fft.rfft(first, size, axis=0).conj() * np.fft.rfft(second, size, axis=0)
            return np.asarray(np.fft.irfft(spectra, size, axis=0)[lags])

        shared = np.linalg.svd(correlated(ours[:, :, None], theirs[:, None]), compute_uv=False).sum(axis=1)
        power = correlated(norms(ours) ** 2, np.ones(len(theirs))) + correlated(np.ones(len(ours)), norms(theirs) ** 2)
        match = np.pad(shared / np.maximum(power, 1e-12), 1)
        peaks = np.flatnonzero((match[1:-1] >= match[:-2]) & (match[1:-1] > match[2:]))
        best = lags[peaks[np.argsort(-match[1:-1][peaks])[:_PEAKS]]]
        return [float(clocks[1][0] - clocks[0][0] + lag * self.step_s) for lag in best]


def _best_heading(points: Floats, onto: Floats) -> Floats:
    turn = np.exp(1j * np.angle(np.vdot(points @ [1, 1j, 0], onto @ [1, 1j, 0])))
    return np.array([[turn.real, -turn.imag, 0], [turn.imag, turn.real, 0], [0, 0, 1]])


def _left_m(points: Floats, onto: Floats, fit: Callable[[Floats, Floats], Floats]) -> float:
    if len(points) < 3:
        return np.inf
    return float(np.sqrt(np.mean(norms(points @ fit(points, onto).T - onto) ** 2)))
