"""Where to look at a gyroscope: windows with much turning, moves between halts, and pauses."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms, true_runs
from imuforge.core.long_arrays import by_block
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.health.gravity import GravityWindows
from imuforge.recon.health.out_of_range import clipped_rows
from imuforge.signal.parts import gathered, group_by_group, thinned
from imuforge.signal.windows import cut, spread_starts

WINDOW_S = 4.0
_MOST_WINDOWS, _FEWEST_MOVES = 24, 6
_HALT_S, _LONGEST_MOVE_S = 0.1, 2.0
_HALT_MPS2, _SWING_RATIO = 0.6, 4.0
_PAUSE_S, _PAUSE_MPS2, _PAUSE_RADPS = 0.5, 0.15, 0.03
_LARGEST_BIAS_RADPS = 0.65


@dataclass(frozen=True, eq=False)
class Pause:
    """The least rate that the gyroscope reads while it holds steady, how far that wobbles, and for how long."""

    gyr_radps: Floats
    wobble_radps: float
    duration_s: float


@dataclass(frozen=True, eq=False)
class Moments:
    """Windows with a gap in them, or with a clipped reading, are passed over."""

    recording: Recording

    @property
    def length(self) -> int:
        return min(round(WINDOW_S * self.recording.rate_hz), len(self.recording))

    def starts(self, hop: int) -> Ints:
        count = (len(self.recording) - self.length) // hop + 1
        starts = spread_starts(len(self.recording), self.length, count)
        return np.asarray(starts[self._is_whole(starts, starts + self.length)])

    def windows(self) -> GravityWindows | None:
        """Those with the most turning, of a sample that is spread over the recording."""
        starts = self.starts(max(self.length // 2, len(self.recording) // (8 * _MOST_WINDOWS)))
        if not len(starts):
            return None
        gyr_radps = gathered(cut(self.recording.require_gyr(), self.length)[:, :: max(self.length // 40, 1)], starts)
        ranked = starts[np.argsort(-gyr_radps.var(axis=1).sum(axis=1), kind="stable")]
        return GravityWindows.of(self.recording, _spread(ranked[: max(len(ranked) // 2, _MOST_WINDOWS)]), self.length)

    def strides(self) -> GravityWindows | None:
        """Moves from one brief halt to the next, as a foot makes them."""
        recording, halt = self.recording, max(round(_HALT_S * self.recording.rate_hz), 3)
        first, hop = self._liveliest_row(), max(halt // 3, 1)
        rows = slice(first, first + round(120 * recording.rate_hz))
        acc, spin = cut(recording.acc_mps2[rows], halt, hop), norms(recording.require_gyr()[rows])
        mean = acc.mean(axis=1)
        unrest = np.hypot(norms(acc - mean[:, None]).mean(axis=1), norms(mean) - GRAVITY_MPS2)
        spin = cut(spin, halt, hop).mean(axis=1)
        halts = np.array([a + np.argmin(spin[a:b]) for a, b in true_runs(unrest < _HALT_MPS2)], dtype=int)
        if len(halts) <= _FEWEST_MOVES:
            return None
        swings = np.maximum.reduceat(spin, halts)[:-1] > _SWING_RATIO * np.maximum(spin[halts[:-1]], spin[halts[1:]])
        moves = first + hop * np.column_stack([halts[:-1], halts[1:]])[swings]
        lengths_s = np.diff(moves)[:, 0] / recording.rate_hz
        moves = moves[(lengths_s > 4 * _HALT_S) & (lengths_s < _LONGEST_MOVE_S) & self._is_whole(*moves.T)]
        return GravityWindows.between_halts(recording, _spread(moves), halt) if len(moves) >= _FEWEST_MOVES else None

    def pause(self) -> Pause | None:
        size = max(round(_PAUSE_S * self.recording.rate_hz), 2)
        count = len(self.recording) // size
        mean_radps, wobble_radps = _by_block(self.recording.require_gyr(), count, size)
        steady = (wobble_radps < _PAUSE_RADPS) & (_by_block(self.recording.acc_mps2, count, size)[1] < _PAUSE_MPS2)
        steady &= norms(mean_radps) < _LARGEST_BIAS_RADPS
        if not steady.any():
            return None
        rates, wobbles = mean_radps[steady], wobble_radps[steady] + 1e-4
        alike = norms(rates - rates[np.argmin(norms(rates))]) < _PAUSE_RADPS  # a steady turn is no pause
        rate_radps = np.average(rates[alike], axis=0, weights=wobbles[alike] ** -2)
        return Pause(rate_radps, float(np.median(wobbles[alike])), _PAUSE_S * np.count_nonzero(alike))

    def _liveliest_row(self) -> int:
        """Where to start two minutes that hold much turning."""
        second = max(round(self.recording.rate_hz), 1)
        sums = np.cumsum(np.r_[0, np.minimum(norms(thinned(self.recording.require_gyr(), second)), 3.0)])
        return second * int(np.argmax(sums[120:] - sums[:-120])) if len(sums) > 121 else 0

    @cached_property
    def _flaws(self) -> Ints:
        """The rows that are clipped, or that follow a hole."""
        flawed = clipped_rows(self.recording.require_gyr())
        time_s, hole_s = self.recording.time_s, max(0.06, 2.5 / self.recording.rate_hz)
        flawed[1:] |= by_block(lambda later_s, sooner_s: later_s - sooner_s > hole_s, time_s[1:], time_s[:-1])
        return np.flatnonzero(flawed)

    def _is_whole(self, starts: Ints, stops: Ints) -> Bools:
        return np.asarray(np.searchsorted(self._flaws, starts) == np.searchsorted(self._flaws, stops))


def _spread(rows: Ints) -> Ints:
    return rows[spread_starts(len(rows), 1, min(len(rows), _MOST_WINDOWS))]


def _by_block(values: Floats, count: int, size: int) -> tuple[Floats, Floats]:
    """Each block's mean, and the root mean square of the distance from it."""

    def figures(rows: slice) -> Floats:
        windows = cut(values[rows], size, size)
        mean, power = np.full(size, 1 / size) @ windows, norms(windows.reshape(-1, 3 * size)) ** 2 / size
        return np.column_stack([mean, np.sqrt(np.maximum(power - norms(mean) ** 2, 0))])

    found = group_by_group(figures, count, size)
    return found[:, :3], found[:, 3]
