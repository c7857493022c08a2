"""What has been done to the data, and so which checks can be run on it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2

Scale = Literal["SI", "gravity-free", "z-scored", "min-max scaled", "of unknown scale"]
_FASTEST_TYPICAL_RADPS = 12.0


@dataclass(frozen=True)
class Form:
    scale: Scale = "SI"
    has_gyro: bool = True

    @property
    def has_units(self) -> bool:
        return self.scale in ("SI", "gravity-free")

    @property
    def has_gravity(self) -> bool:
        return self.scale == "SI"

    @property
    def can_animate(self) -> bool:
        return self.has_gravity and self.has_gyro

    def __str__(self) -> str:
        return self.scale + ("" if self.has_gyro else ", accelerometer only")

    def shared_with(self, other: "Form") -> "Form":
        """What both have."""
        poorer = min(self, other, key=lambda form: (form.has_units, form.has_gravity))
        return Form(poorer.scale, self.has_gyro and other.has_gyro)

    def lack(self, units: bool = True, gravity: bool = True, gyro: bool = True) -> str:
        """Why something with these needs cannot be done, with the remedy; empty where it can."""
        causes = []
        if units and not self.has_units:
            causes.append(f"the data is {self.scale}, so its units are lost (give them back with --scaling)")
        elif gravity and not self.has_gravity:
            causes.append("gravity has been removed (generate total acceleration)")
        if gyro and not self.has_gyro:
            causes.append("there is no gyroscope")
        return ", and ".join(causes)


def recognise_form(values: Floats, acc_known: bool, gyr_known: bool) -> tuple[Floats, Form, list[Note]]:
    """Judge finite (N, T, 3 or 6) values as a set, and convert them to SI where they are in other units.

    Medians decide, so a few wrongly scaled windows are left for the checks to reject.
    """
    notes = []
    if values.shape[2] == 6 and not values[..., 3:].any():
        values = values[..., :3]
        notes.append(Note("read", "the gyroscope's channels are all zero, so they are left out"))
    if values.shape[2] == 6 and not acc_known and _holds_gravity(values[..., 3:]) and not _holds_gravity(values):
        values = values[..., [3, 4, 5, 0, 1, 2]]
        notes.append(Note("assumed", "the gyroscope comes first, since the last three channels hold gravity"))
    scale, unit, factor = _acc_scale(values, acc_known)
    form, factors = Form(scale, values.shape[2] == 6), np.ones(values.shape[2], np.float32)
    if factor != 1:
        factors[:3] = factor
        notes.append(Note("assumed", f"acceleration is in {unit}, from the size of gravity; --acc-unit overrides this"))
    if form.has_units and form.has_gyro and not gyr_known and _in_degrees(values[..., 3:]):
        factors[3:] = np.pi / 180
        notes.append(Note("assumed", "angular rate is in deg/s, from its size; --gyr-unit overrides this"))
    if scale == "gravity-free" and not acc_known:
        notes.append(Note("assumed", "acceleration is in m/s²; with no gravity to tell by, give --acc-unit if not"))
    return values * factors, form, notes


def _acc_scale(values: Floats, known: bool) -> tuple[Scale, str, float]:
    force = float(np.median(_mean_force(values)))
    if 0.5 * GRAVITY_MPS2 < force < 2 * GRAVITY_MPS2 or (known and force > 2 * GRAVITY_MPS2):
        return "SI", "m/s²", 1
    if known:
        return "gravity-free", "m/s²", 1
    if 750 < force < 1250:
        return "SI", "mg", GRAVITY_MPS2 / 1000
    # Where devices sit both ways up, z-scoring leaves each window a mean of about 1, which looks like gravity in g.
    slack = 0.2 if values.shape[2] == 6 else 0.1
    if _holds_gravity(values) and not _is_standard(values, slack, slack):
        return "SI", "g", GRAVITY_MPS2
    return _scale_without_gravity(values, force), "", 1


def _is_standard(values: Floats, mean_slack: float, spread_slack: float) -> bool:
    """Whether every channel has a mean near 0 and a standard deviation near 1."""
    mean, spread = values.mean(axis=(0, 1), dtype=float), values.std(axis=(0, 1), dtype=float)
    return bool((np.abs(mean) < mean_slack).all() and (np.abs(spread - 1) < spread_slack).all())


def _scale_without_gravity(values: Floats, force: float) -> Scale:
    low, high = np.quantile(values[:: len(values) // 500 + 1], [0.001, 0.999])
    if _is_standard(values, 0.5, 0.4):
        return "z-scored"
    centred = force < 0.3 * float(np.median(norms(values[..., :3].std(axis=1))))
    if low > -1.05 and high < 1.05 and np.ptp(values, axis=(0, 1)).all() and (not centred or max(-low, high) > 0.8):
        return "min-max scaled"
    return "gravity-free" if centred and high < 200 else "of unknown scale"


def _holds_gravity(values: Floats) -> bool:
    """Whether the first three channels keep a mean of about one g, as m/s² or as g."""
    force = _mean_force(values)
    if abs(np.median(force) / GRAVITY_MPS2 - 1) < 0.2:
        return not _in_degrees(values[..., :3] / 2)
    squeezed = values.min() > -0.1 and values.max() < 1.1 and np.median(values[..., :3].std(axis=1)) > 0.02
    return bool(np.mean(np.abs(force - 0.97) < 0.13) > 0.7 and not squeezed)


def _mean_force(values: Floats) -> Floats:
    return norms(values[..., :3].mean(axis=1))


def _in_degrees(gyr: Floats) -> bool:
    return bool(np.quantile(norms(gyr.std(axis=1)), 0.75) > _FASTEST_TYPICAL_RADPS)
