"""A sensor model from a recording of the device at rest."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.files import PathLike, write_text
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.showing import shown
from imuforge.core.units import GRAVITY_MPS2
from imuforge.synth import kalibr
from imuforge.synth.allan import AllanCurve, allan_curve, allan_variance
from imuforge.synth.presets import FILE_VERSION, SUFFIXES, model_of_table, preset
from imuforge.synth.sensor import SensorModel
from imuforge.synth.stillness import settled, still_stretch

TRIADS = {
    "acc": ("accelerometer", "acc_mps2", "m/s²"),
    "gyr": ("gyroscope", "gyr_radps", "rad/s"),
    "mag": ("magnetometer", "mag_ut", "µT"),
}
"""Each triad's name in words, its field in a recording, and its unit."""
_PER = {"noise_density": "/√Hz", "random_walk": "/√s"}
_MOST_OFFSET_MPS2 = 2.0
_MOST_AXIS_RATIO = 2.0


@shown()
@dataclass(frozen=True, eq=False)
class SensorFit:
    """What a still recording gave: `figures` and Allan `curves` by triad. Other figures are the `base` preset's."""

    figures: dict[str, dict[str, float]]
    curves: dict[str, AllanCurve]
    base: str
    duration_s: float
    rate_hz: float
    notes: tuple[Note, ...]

    @property
    def model(self) -> SensorModel:
        return model_of_table(self._table(), "fitted")

    def save(self, path: PathLike) -> None:
        """As .toml or .json; or as Kalibr's .yaml, where a term that was not found stands at its upper bound."""
        suffix = check_choice(Path(path).suffix.lower(), SUFFIXES, "extension for a sensor")
        if suffix == ".json":
            write_text(path, json.dumps(self._table(), indent=2) + "\n")
            return
        body = self._toml() if suffix == ".toml" else self._kalibr()
        write_text(path, "".join(f"# {note}\n" for note in self.notes) + body)

    def plot(self, path: PathLike) -> None:
        """The Allan deviation with the fitted terms, as .png, .svg or .pdf."""
        from imuforge.synth.allan_plot import save_plot

        save_plot({f"{TRIADS[name][0]}, {TRIADS[name][2]}": curve for name, curve in self.curves.items()}, path)

    def lines(self) -> Iterator[str]:
        """A line for each figure, with its unit and any interval."""
        for part, figures in self.figures.items():
            for name, value in figures.items():
                term = self.curves[part].terms.get(name) if part in self.curves else None
                interval = f"  ({term.low:.3g} to {term.high:.3g})" if term else ""
                yield f"{part:<10}{name:<18}{value:.3g} {_unit(part, name)}{interval}"

    def _table(self) -> dict[str, Any]:
        sources = f"Fitted to {self.duration_s:.0f} s at rest, at {self.rate_hz:.4g} Hz, over {self.base}."
        return {"version": FILE_VERSION, "base": self.base, "sources": sources, **self.figures}

    def _toml(self) -> str:
        lines = [f"{name} = {json.dumps(value)}" for name, value in self._table().items() if name not in self.figures]
        for part, figures in self.figures.items():
            lines += ["", f"[{part}]", *(f"{name} = {value!r}" for name, value in figures.items())]
        return "\n".join([*lines, ""])

    def _kalibr(self) -> str:
        if not {"acc", "gyr"} <= self.curves.keys():
            raise InputError("Kalibr's file needs the noise of an accelerometer and of a gyroscope; save as .toml")
        terms = {part: {n: t.value or t.high for n, t in curve.terms.items()} for part, curve in self.curves.items()}
        return kalibr.text_of(terms, self.rate_hz)


def fit_sensor(recording: Recording, *, base: str = "ideal") -> SensorFit:
    """Noise terms by Allan deviation, offsets and the size of a count, from the longest still stretch.

    What the recording cannot give is named in the notes, and comes from the preset `base`.
    """
    base = preset(base).name
    with about(recording.name):
        still, notes = still_stretch(recording)
        if abs(_gravity_miss_mps2(still)) > _MOST_OFFSET_MPS2:
            raise InputError("the accelerometer does not read 1 g at rest; check its unit, and that gravity is left in")
        figures, curves = {}, {}
        for part, (word, field, _) in TRIADS.items():
            if (values := getattr(still, field)) is None:
                continue
            if not np.ptp(values[len(values) // 2 :], axis=0).any():
                notes.append(Note("warning", f"the {word} never changes, so its noise is hidden; record raw values"))
                continue
            curves[part] = _curve(values, still.rate_hz, word, notes)
            figures[part] = _figures(part, curves[part], still)
            notes += _doubts(part, curves[part], still.duration_s)
        if not curves:
            raise InputError("the readings never change, so there is no noise to fit; record a real sensor")
    if still.pressure_hpa is not None:
        second = np.array([max(round(still.rate_hz), 1)])
        figures["barometer"] = {"noise_hpa": _short(np.sqrt(second * allan_variance(still.pressure_hpa, second))[0])}
    notes.append(Note("assumed", "the offsets of this one device, at this one start, are the spread of its kind"))
    unseen = "scale, misalignment, range, bandwidth, delay and temperature drift do not show at rest"
    notes.append(Note("assumed", f"{unseen}; these and any terms not found are those of {base!r} (--base)"))
    return SensorFit(figures, curves, base, still.duration_s, still.rate_hz, tuple(notes))


def _curve(values: Floats, rate_hz: float, word: str, notes: list[Note]) -> AllanCurve:
    values, skipped, drifted = settled(values)
    if skipped:
        notes.append(Note("repaired", f"left out the first {skipped / rate_hz:.0f} s, while the {word} settled"))
    if drifted:
        notes.append(Note("warning", f"the {word} drifts steadily, which was taken out; let it warm up first"))
    return allan_curve(values, rate_hz)


def _figures(part: str, curve: AllanCurve, still: Recording) -> dict[str, float]:
    values = getattr(still, TRIADS[part][1])
    figures = {name: term.value for name, term in curve.terms.items() if term.value is not None}
    figures.setdefault("noise_density", curve.terms["noise_density"].high)  # no real sensor is without it
    if part == "gyr":
        figures["turn_on_bias"] = float(np.sqrt(np.mean(values.mean(axis=0) ** 2)))
    elif part == "acc":  # across gravity, an offset looks like a tilt
        figures["turn_on_bias"] = abs(_gravity_miss_mps2(still))
    count = _one_count(values)
    # Rounding adds noise of its own, which the model would add a second time.
    left = figures.get("noise_density", 0.0) ** 2 - count**2 / 12 / still.rate_hz
    if count and left * still.rate_hz > (count / 2) ** 2:
        figures |= {"noise_density": left**0.5, "resolution": count}
    return {name: _short(value) for name, value in figures.items()}


def _gravity_miss_mps2(still: Recording) -> float:
    return float(np.linalg.norm(still.acc_mps2.mean(axis=0))) - GRAVITY_MPS2


def _one_count(values: Floats) -> float:
    """The step of the grid that the values lie on, or 0 if there is none."""
    steps = np.concatenate([np.diff(np.unique(axis)) for axis in values.T])
    step = float(np.median(steps))
    return step if len(steps) < len(values) and np.mean(np.abs(steps / step - 1) < 0.05) > 0.7 else 0.0


def _doubts(part: str, curve: AllanCurve, duration_s: float) -> Iterator[Note]:
    word = TRIADS[part][0]
    if bounds := [
        f"{name.replace('_', ' ')} (under {term.high:.2g} {_unit(part, name)})"
        for name, term in curve.terms.items()
        if term.value is None
    ]:
        yield Note("warning", f"{duration_s:.0f} s is too short to give the {word}'s {' or '.join(bounds)}")
    if curve.terms["noise_density"].value is None:
        yield Note("warning", f"the {word} may have been moving slightly; its noise density is saved at that bound")
    axes = curve.deviation[np.abs(np.log(curve.tau_s / 0.2)).argmin()]
    if axes.max() > _MOST_AXIS_RATIO * axes.min():
        yield Note("warning", f"the {word}'s axes differ over twofold in noise, and the model has one figure for all")


def _unit(part: str, figure: str) -> str:
    return TRIADS[part][2] + _PER.get(figure, "") if part in TRIADS else "hPa"


def _short(value: float) -> float:
    return float(f"{value:.5g}")
