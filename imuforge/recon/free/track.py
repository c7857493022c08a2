"""A track at the knots, and how unsure its slow part is."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.core.frames import from_heading, rotate
from imuforge.recon.free.equations import LEAK, POSITION
from imuforge.recon.smoothing.chain import KnotChain, Parameters
from imuforge.recon.smoothing.sensor_errors import Linearised, tilted_and_turned_wxyz
from imuforge.signal.averages import at_rows

BIN_S, MOST_BINS = 2.0, 64
HEADING = 3
"""An error has four parts: x, y, z and this."""


@dataclass(frozen=True, eq=False)
class KnotTrack:
    quat_wxyz: Floats
    pos_m: Floats
    spread_m: Floats


def after_turning(pos_m: Floats, heading_rad: Floats) -> Floats:
    """The track as it would have been with the heading corrected, about a centre that stays where it is."""
    centre_m = pos_m.mean(axis=0)
    return np.asarray(rotate(from_heading(heading_rad), pos_m - centre_m) + centre_m)


class Bins:
    """Runs of knots that share the time in motion evenly. Integration's error hardly changes within one."""

    def __init__(self, moving: Bools, step_s: float) -> None:
        knots = np.flatnonzero(moving)
        runs = np.array_split(knots, int(min(len(knots) * step_s / BIN_S, MOST_BINS)))
        self.middles: Ints = np.array([run[len(run) // 2] for run in runs])
        self.starts: Ints = np.array([0, *(run[0] for run in runs[1:])])
        self.of_knots: Ints = np.repeat(np.arange(len(runs)), np.diff(self.starts, append=len(moving)))
        self._rows = np.interp(np.cumsum(moving), np.cumsum(moving)[self.middles], np.arange(len(runs)))

    def __len__(self) -> int:
        return len(self.starts)

    def sums(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts)

    def at_knots(self, values: Floats) -> Floats:
        return at_rows(values, self._rows)


class SlowErrors:
    """The posterior of a track's position and heading at the middles of its bins, about their means.

    `covariance` is (bins, 4, bins, 4). `heading_rad2` is the variance that the gyroscope's noise has built up by each
    knot.
    """

    def __init__(
        self, bins: Bins, chains: Sequence[KnotChain], parameters: Parameters, about: Linearised, heading_rad2: Floats
    ) -> None:
        level, vertical = (chains[axis].roots(POSITION, bins.middles) for axis in (0, 2))
        self.bins, self._chains, self._roots = bins, chains, (level, level, vertical)
        self._heading_rad = np.pad(np.cumsum(about.turn_rad[:, 2, 1:], axis=0), ((1, 0), (0, 0)))
        self._heading_rad2 = np.minimum.outer(heading_rad2, heading_rad2[bins.middles])
        of_position = [chain.sensitivity(roots) for chain, roots in zip(chains, self._roots, strict=True)]
        sensitivity = np.stack([*of_position, self._heading_rad[bins.middles]], axis=1).reshape(4 * len(bins), -1)
        self._with_parameters = np.linalg.solve(parameters.precision, sensitivity.T)
        covariance = (sensitivity @ self._with_parameters).reshape(len(bins), 4, len(bins), 4)
        level_m2 = level.T @ level
        for part, own in enumerate((level_m2, level_m2, vertical.T @ vertical, self._heading_rad2[bins.middles])):
            covariance[:, part, :, part] += own
        covariance -= covariance.mean(axis=0)
        self.covariance: Floats = covariance - covariance.mean(axis=2, keepdims=True)

    def corrected(self, quat_wxyz: Floats, pos_m: Floats, pull: Floats, variance_m2: Floats) -> KnotTrack:
        """The whole track, rests and tilt too, once its bins move by `covariance` times `pull` (bins, 4)."""
        pull = pull - pull.mean(axis=0)
        parameters = self._with_parameters @ pull.reshape(-1, 1)
        axes = enumerate(zip(self._chains, self._roots, strict=True))
        moved = np.concatenate([chain.moved(roots @ pull[:, [i]], parameters) for i, (chain, roots) in axes], axis=2)
        heading_rad = self._heading_rad @ parameters[:, 0] + self._heading_rad2 @ pull[:, HEADING]
        return KnotTrack(
            tilted_and_turned_wxyz(quat_wxyz, moved[:, LEAK], heading_rad),
            after_turning(pos_m + moved[:, POSITION], heading_rad),
            spread_of_m(self.bins.at_knots(variance_m2)),
        )


def spread_of_m(variance_m2: Floats) -> Floats:
    """The two level axes get one figure, since the track may yet be turned."""
    level_m2 = variance_m2[:, :2].mean(axis=1)
    return np.asarray(np.sqrt(np.column_stack([level_m2, level_m2, variance_m2[:, 2]])))
