"""A set of windows made ready for judging: broken ones set aside, units converted, its form known."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, Strings
from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.formats.window_sets.arrays import Generated
from imuforge.formats.window_sets.files import Reading, read_generated
from imuforge.validate.batch_filters import power_spectrum
from imuforge.validate.form import Form, recognise_form
from imuforge.validate.reference import Reference, Remembers
from imuforge.validate.rescaling import in_units_of

_LARGEST_VALUE = 1e6
_FOLDS = 4


@dataclass(frozen=True, eq=False)
class Screened(Remembers):
    """`data` is in SI where `form` has units. Windows that are not `finite` hold zeros."""

    data: Generated
    form: Form
    finite: Bools

    def only(self, rows: Bools) -> "Screened":
        return self if rows.all() else Screened(self.data[rows], self.form, self.finite[rows])

    def recording(self, index: int) -> Recording:
        """One window in SI, for animating; refused where that would show arbitrary numbers as metres."""
        with about(self.data.name):
            if not 0 <= index < len(self.data):
                raise InputError(f"there is no window {index}; choose from 0 to {len(self.data) - 1}")
            if not self.form.can_animate:
                raise InputError(f"cannot be animated: {self.form.lack()}")
            if not self.finite[index]:
                raise InputError(f"window {index} holds NaN or infinity; choose another")
        window = self.data.values[index]
        time_s = np.arange(len(window)) / self.data.rate_hz
        return Recording(time_s, window[:, :3], window[:, 3:], name=f"window {index}")

    def folds(self) -> Ints:
        """A few groups that keep alike windows together: by person or bout, or else by stretch of each label."""
        for names in (self.data.subjects, self.data.bouts):
            if names is not None and self.are_in_every_label(names):
                return np.unique(names, return_inverse=True)[1] % _FOLDS
        labels = np.zeros(len(self.data)) if self.data.labels is None else self.data.labels
        groups = np.zeros(len(labels), int)
        for label in np.unique(labels):
            rows = np.flatnonzero(labels == label)
            groups[rows] = np.arange(len(rows)) * _FOLDS // len(rows)
        return groups

    def filled_rate_hz(self) -> float:
        """The rate, or 20 Hz where the windows hold so little above 12 Hz that they were surely upsampled."""
        rate_hz, moving = self.data.rate_hz, self.data.values[self.finite][:: len(self.data) // 300 + 1, :, :3]
        frequency_hz = np.fft.rfftfreq(moving.shape[1], 1 / rate_hz)
        low, high = (frequency_hz > 3) & (frequency_hz < 9), (frequency_hz > 12) & (frequency_hz < 22)
        if rate_hz < 45 or not (low.any() and high.any()):
            return rate_hz
        power = power_spectrum(moving.mT)
        return 20.0 if np.median(power[:, high].mean(axis=1) / power[:, low].mean(axis=1)) < 0.012 else rate_hz

    def unfiltered_rate_hz(self) -> float:
        """The rate, less the top fifth where a resampler's filter has emptied that."""
        power = power_spectrum(self.data.values[self.finite][:: len(self.data) // 300 + 1, :, :3].mT)
        share = np.linspace(0, 1, power.shape[1])
        middle, top = (share > 0.55) & (share < 0.75), share > 0.92
        is_empty = middle.any() and np.median(power[:, top].mean(axis=1) / power[:, middle].mean(axis=1)) < 0.04
        return self.data.rate_hz * (0.8 if is_empty else 1.0)

    def are_in_every_label(self, names: Strings, fewest: int = _FOLDS) -> bool:
        labels = np.zeros(len(names)) if self.data.labels is None else self.data.labels
        return all(len(np.unique(names[labels == label])) >= fewest for label in np.unique(labels))


def screen(data: Generated) -> Screened:
    finite = _finite(data)
    converted, form, notes = recognise_form(data.values[finite], *data.units_given)
    values: Floats = np.zeros((len(data), *converted.shape[1:]), np.float32)
    values[finite] = converted
    if not form.can_animate:
        notes.append(Note("warning", f"{form.lack()}; some checks cannot run, and nothing is animated"))
    return Screened(replace(data, values=values, notes=(*data.notes, *notes)), form, finite)


def _finite(data: Generated) -> Bools:
    finite: Bools = np.asarray((np.abs(data.values) < _LARGEST_VALUE).all(axis=(1, 2)))
    if not finite.any():
        raise InputError(f"{data.name or 'the data'}: every window holds NaN or infinity; there is nothing to judge")
    return finite


def load(data: Any, reading: Reading, reference: Any, of_reference: Reading) -> tuple[Screened, Screened | None]:
    """The windows and the reference. The reference borrows the options that its own file leaves open."""
    by_reference = isinstance(reading.scaling, str) and reading.scaling == "reference"
    scaling = None if by_reference else reading.scaling
    made = read_generated(data, replace(reading, scaling=scaling))
    if reference is None:
        if by_reference:
            raise InputError("--scaling reference takes the scale from --reference; give one")
        return screen(made), None
    if not isinstance(reference, Reference):
        reference = Reference(reference, of_reference.labels, of_reference.rate_hz)
    own = Reading(None, reference.rate_hz, reading.classes, window_s=made.duration_s, fallback_rate_hz=made.rate_hz)
    own = replace(own, placement=reading.placement or made.placement)
    of_data = replace(reading, labels=None, scaling=scaling)
    real = reference.once(
        repr((own, of_data)), lambda: _reference(reference.data, replace(own, labels=reference.labels), of_data)
    )
    if by_reference:
        made = in_units_of(made, made.values[_finite(made)], real.data.values[real.finite])
    return screen(made), real


def _reference(source: Any, own: Reading, of_data: Reading) -> Screened:
    """It may be saved just as the data is, or plainly, so the data's arrangement and units count where they help."""
    alike = replace(own, channels=of_data.channels)
    refusals: dict[tuple[object, ...], InputError] = {}
    for reading in (alike, replace(alike, layout=of_data.layout), own):
        if (key := (reading.layout, bool(reading.channels))) not in refusals:
            try:
                real = screen(read_generated(source, reading))
                break
            except InputError as refusal:
                refusals[key] = refusal
    else:
        raise next(iter(refusals.values()))
    if of_data.scaling is not None and not real.form.has_units:
        return screen(read_generated(source, replace(reading, scaling=of_data.scaling)))
    if of_data.acc_unit is not None and real.form.scale == "of unknown scale":
        return screen(read_generated(source, replace(reading, acc_unit=of_data.acc_unit, gyr_unit=of_data.gyr_unit)))
    return real
