"""Giving scaled windows their units back, from the real data that the scaler was fitted to."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.formats.window_sets.arrays import Generated, unscaled
from imuforge.validate.form import recognise_form


def in_units_of(made: Generated, finite: Floats, real: Floats) -> Generated:
    """Undo whichever usual scaling leaves the `finite` windows of `made` most like the `real` ones, if any does."""
    if real.shape[2] < made.values.shape[2]:
        raise InputError("the reference has no gyroscope to take a scale from; give --channels 0,1,2 or a scaling file")
    real = real[..., : made.values.shape[2]]
    mean, spread = real.mean(axis=(0, 1), dtype=float), real.std(axis=(0, 1), dtype=float) + 1e-9
    ends = {"min": real.min(axis=(0, 1)), "max": real.max(axis=(0, 1))}
    scalings = {
        "z-scored with the reference's mean and spread": {"mean": mean, "std": spread},
        "min-max scaled to 0 to 1 by the reference's extremes": ends | {"range": (0, 1)},
        "min-max scaled to -1 to 1 by the reference's extremes": ends | {"range": (-1, 1)},
    }
    sample = finite[:: len(finite) // 2000 + 1]

    def misfit(values: Floats) -> float:
        shift = np.abs(values.mean(axis=(0, 1)) - mean[: values.shape[2]]) / spread[: values.shape[2]]
        # A young generator is often too quiet, so its spread says less than its mean.
        stretch = np.abs(np.log(values.std(axis=(0, 1)) / spread[: values.shape[2]] + 1e-3))
        return float(np.mean(shift + stretch / 2))

    misfits = {words: misfit(unscaled(sample, scaling)) for words, scaling in scalings.items()}
    best = min(misfits, key=misfits.__getitem__)
    as_given, form, _ = recognise_form(sample, *made.units_given)
    if form.has_gravity and misfit(as_given) < misfits[best]:
        note = Note("assumed", "the data has its units already, so --scaling reference changes nothing")
        return replace(made, notes=(*made.notes, note))
    note = Note("assumed", f"the data was {best}; --scaling FILE overrides this")
    return replace(made, values=unscaled(made.values, scalings[best]), notes=(*made.notes, note))
