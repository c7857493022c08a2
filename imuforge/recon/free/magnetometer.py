"""The magnetometer's readings in world axes, and what each of its own errors adds to them."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.recon.free.tuning import FreeTuning
from imuforge.recon.smoothing.blocks import Blocks
from imuforge.signal.averages import at_edges, moving_mean
from imuforge.signal.weights import cauchy

SHORTEST_S, NEAR_REST_S = 15.0, 2.0
HARD_IRON_UT, SOFT_IRON, DELAY_S = 50.0, 0.02, 0.03
MAGNET_UT, MAGNET_S, MOST_IRONS = 6.0, 10.0, 3
"""Hard iron that differs by this much for this long is another one, as when a phone goes into a magnetic holder."""
_BATCH_S = 2.0
_FIELD, _HARD, _SOFT, _DELAY = 0, slice(1, 4), slice(4, 12), slice(12, 13)


@dataclass(frozen=True, eq=False)
class Readings:
    """At each knot: the field (3,), what the errors (3, E) add to it, and whether it can be used at all."""

    field_ut: Floats
    errors: Floats
    error_sigma: Floats
    usable: Bools


class Magnetometer:
    """Preintegrated, so that it can be read under any attitude."""

    def __init__(self, blocks: Blocks, mag_ut: Floats) -> None:
        mean_ut, change_utps = mag_ut.mean(axis=0), np.gradient(mag_ut, blocks.sample_s, axis=0)
        channels = blocks.cut(np.column_stack([np.ones(len(mag_ut)), mag_ut - mean_ut, change_utps]))
        moments = blocks.moments(channels, blocks.mean_weights)
        field = np.einsum("kijj->ki", moments[..., 1:4]) + moments[..., 0] @ mean_ut
        soft, delay = moments[..., 1:4].reshape(-1, 3, 9), np.einsum("kijj->ki", moments[..., 4:])
        # A common gain is left out, since a fit would use it to shrink the noise.
        soft = soft[..., :8] - soft[..., 8:] * np.eye(3).ravel()[:8]
        self._columns = np.concatenate([field[..., None], moments[..., 0], soft, delay[..., None]], axis=2)
        self._step_s = blocks.step_s

    def readings(self, to_world: Floats, moving: Bools, tuning: FreeTuning) -> Readings | None:
        """None where too few can be used. Those at and near a rest are left out, since a table bends the field."""
        moving = moving_mean(moving.astype(float), 2 * NEAR_REST_S / self._step_s) > 0.999
        if moving.sum() * self._step_s < SHORTEST_S:
            return None
        columns = at_edges(to_world @ self._columns)
        field_ut, axes = columns[..., _FIELD], columns[..., _HARD]
        irons = self._spells(self._hard_iron_ut(field_ut, axes, moving), moving)
        if irons.sum() * self._step_s < SHORTEST_S:
            return None
        drift = axes * np.linspace(-1, 1, len(axes))[:, None, None]
        errors = [columns[..., _SOFT], columns[..., _DELAY], drift, *(axes * spell[:, None, None] for spell in irons)]
        sigma = np.repeat([SOFT_IRON, DELAY_S, tuning.iron_drift_ut, HARD_IRON_UT], [8, 1, 3, 3 * len(irons)])
        return Readings(field_ut, np.concatenate(errors, axis=2), sigma, irons.sum(axis=0) > 0)

    def _hard_iron_ut(self, field_ut: Floats, axes: Floats, moving: Bools) -> Floats:
        """Roughly, at each knot. The Earth's field is the part that stays put while the sensor turns."""
        size = round(_BATCH_S / self._step_s)
        starts = np.arange(0, len(axes) - size + 1, size)
        batch = np.minimum(np.arange(len(axes)) // size, len(starts) - 1)
        both = np.concatenate([axes, np.broadcast_to(np.eye(3), axes.shape), field_ut[..., None]], axis=2)
        normal = np.add.reduceat(both.transpose(0, 2, 1) @ both, starts) / np.bincount(batch)[:, None, None]
        iron = np.linalg.solve(normal[:, :3, :3] + 1e-6 * np.eye(3), normal[:, :3, 3:])
        left = normal[:, 3:, 3:] - normal[:, 3:, :3] @ iron
        earth_ut = usual_ut = np.median(field_ut[moving], axis=0)
        for _ in range(4):
            misfit = np.r_[-earth_ut, 1] @ left @ np.r_[-earth_ut, 1]
            form = np.tensordot(cauchy(misfit / MAGNET_UT**2), left, 1)
            earth_ut = np.linalg.solve(form[:3, :3] + 0.01 * np.eye(3), form[:3, 3] + 0.01 * usual_ut)
        return np.asarray(iron @ np.r_[-earth_ut, 1])[batch]

    def _spells(self, iron_ut: Floats, moving: Bools) -> Bools:
        """(irons, knots): when each hard iron holds, the commonest first."""
        spells, left = list[Bools](), moving.copy()
        while len(spells) < MOST_IRONS and left.any():
            tried_ut = iron_ut[left][:: max(left.sum() // 24, 1)]
            near = (norms(iron_ut - tried_ut[:, None]) < MAGNET_UT) & left
            spell = near[near.sum(axis=1).argmax()]
            if spell.sum() * self._step_s < MAGNET_S:
                break
            spells.append(spell)
            left &= ~spell
        return np.array(spells, bool).reshape(-1, len(moving))
