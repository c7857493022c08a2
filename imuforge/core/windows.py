"""Short labelled pieces of signal, as classifiers and generators use them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, cast, get_args

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import (
    Bools,
    Floats,
    Ints,
    Strings,
    checked_floats,
    checked_strings,
    narrowed,
    of_fixed_width,
    repeated,
    set_fields,
)
from imuforge.core.errors import InputError, check_choice
from imuforge.core.long_arrays import built
from imuforge.core.notes import Note, NoteKind
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS, Recording
from imuforge.core.showing import shown

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 2
"""Only other channels than one sensor's six need it: version 1 would take two accelerometers for one whole IMU."""
_TRUTH_PREFIX = "truth_"


@shown()
@dataclass(frozen=True, eq=False)
class Windows:
    """`windows` is float32 (N, T, C) in SI. A sensor has 3 channels of acceleration, then 3 of angular rate or none.

    `placements` names the sensors in the order of their channels; one sensor needs no name.
    `truth` holds whatever else is known of each window (speed, say), as arrays whose first axis is N.
    `notes` are what the set says about itself, and are stored with it.
    """

    windows: Floats
    labels: Strings
    rate_hz: float
    subjects: Strings | None = None
    truth: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    placements: Sequence[str] = ()
    notes: Sequence[Note] = ()

    def __post_init__(self) -> None:
        set_fields(self, windows=checked_floats(self.windows, "windows", (None, None, None), np.float32))
        set_fields(self, placements=tuple(map(str, np.ravel(self.placements))), notes=tuple(self.notes))
        self._check_channels()
        count = len(self.windows)
        set_fields(self, labels=checked_strings(self.labels, "labels", count), rate_hz=float(self.rate_hz))
        if not 0 < self.rate_hz < np.inf:
            raise InputError(f"rate_hz must be positive, not {self.rate_hz}")
        if self.subjects is not None:
            set_fields(self, subjects=checked_strings(self.subjects, "subjects", count))
        set_fields(self, truth={name: np.asarray(values) for name, values in self.truth.items()})
        for name, values in self.truth.items():
            if values.shape[:1] != (count,):
                raise InputError(f"truth {name!r} must have a row for each of {count} windows, not {values.shape}")

    def __len__(self) -> int:
        return len(self.windows)

    def __getitem__(self, rows: slice | Bools | Ints) -> Windows:
        subjects = None if self.subjects is None else self.subjects[rows]
        truth = {name: values[rows] for name, values in self.truth.items()}
        return replace(self, windows=self.windows[rows], labels=self.labels[rows], subjects=subjects, truth=truth)

    @property
    def has_gyroscope(self) -> bool:
        return self._sensor_width == 6

    @property
    def channels(self) -> list[str]:
        """The name of each channel. With several sensors it starts with the placement, as in `wrist_acc_x_mps2`."""
        prefixes = [f"{name}_" for name in self.placements] if len(self.placements) > 1 else [""]
        return [start + name for start in prefixes for name in (*ACC_COLUMNS, *GYR_COLUMNS)[: self._sensor_width]]

    def sensor(self, placement: str) -> Windows:
        """The channels of one of `placements`."""
        first = self.placements.index(check_choice(placement, self.placements, "placement")) * self._sensor_width
        return replace(self, windows=self.windows[..., first : first + self._sensor_width], placements=(placement,))

    def without_gyroscope(self) -> Windows:
        return replace(self, windows=self.windows[..., np.arange(len(self.channels)) % self._sensor_width < 3])

    def recording(self, index: int) -> Recording:
        """One window of one sensor, as a recording that starts at time 0."""
        if len(self.placements) > 1:
            raise InputError(
                f"these windows hold {', '.join(self.placements)} together, and this step takes one sensor"
            )
        window = self.windows[index]
        labels = repeated([self.labels[index]], len(window))
        time_s, gyr_radps = np.arange(len(window)) / self.rate_hz, window[:, 3:] if self.has_gyroscope else None
        return Recording(time_s, window[:, :3], gyr_radps, labels=labels, name=f"window {index}")

    def to_arrays(self) -> dict[str, NDArray[Any]]:
        """The arrays of the `.npz` layout, by name."""
        version = 1 if self.has_gyroscope and len(self.placements) < 2 else FORMAT_VERSION
        arrays: dict[str, NDArray[Any]] = {"windows": self.windows, "labels": self.labels}
        arrays |= {"rate_hz": np.array(self.rate_hz), "version": np.array(version)}
        if self.subjects is not None:
            arrays["subjects"] = self.subjects
        for name, items in (("placements", self.placements), ("notes", self.notes)):
            if items:
                arrays[name] = np.array([str(item) for item in items])
        arrays |= {_TRUTH_PREFIX + name: values for name, values in self.truth.items()}
        return {name: of_fixed_width(values) for name, values in arrays.items()}

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, NDArray[Any]]) -> Windows:
        missing = [name for name in ("windows", "labels", "rate_hz") if name not in arrays]
        if missing:
            raise InputError(f"no array named {', '.join(missing)}; a windows file holds windows, labels and rate_hz")
        for name in arrays.keys() & {"version", "rate_hz"}:
            if np.size(arrays[name]) != 1 or np.asarray(arrays[name]).dtype.kind not in "fiuUS":
                raise InputError(f"{name} must be one number; write the file again")
        if not float(arrays.get("version", FORMAT_VERSION)) <= FORMAT_VERSION:
            raise InputError(f"format version {arrays['version']} is newer than this imuforge reads; upgrade imuforge")
        arrays = {
            name: narrowed(values) if isinstance(values, np.ndarray) else values for name, values in arrays.items()
        }
        truth = {name.removeprefix(_TRUTH_PREFIX): arrays[name] for name in arrays if name.startswith(_TRUTH_PREFIX)}
        each = (arrays["windows"], arrays["labels"], float(arrays["rate_hz"]), arrays.get("subjects"), truth)
        return cls(*each, stored_placements(arrays), [_note(str(text)) for text in np.ravel(arrays.get("notes", ()))])

    @classmethod
    def joined(cls, parts: Sequence[Windows]) -> Windows:
        """One after another. They must agree in rate, length and sensors; a truth that any of them lacks is dropped."""
        first = parts[0]
        for part in parts:
            if part.form != first.form:
                raise InputError(f"windows of {first.form} cannot be joined with windows of {part.form}")
        subjects = [part.subjects for part in parts if part.subjects is not None]
        shared = [name for name in first.truth if all(name in part.truth for part in parts)]
        return cls(
            np.concatenate([part.windows for part in parts]),
            np.concatenate([part.labels for part in parts]),
            first.rate_hz,
            np.concatenate(subjects) if len(subjects) == len(parts) else None,
            {name: np.concatenate([part.truth[name] for part in parts]) for name in shared},
            first.placements if all(part.placements == first.placements for part in parts) else (),
            tuple(dict.fromkeys(note for part in parts for note in part.notes)),
        )

    @property
    def form(self) -> str:
        """The length, the rate and the sensors, in words."""
        sensors = f" ({', '.join(self.placements)})" * (len(self.placements) > 1)
        return f"{self.windows.shape[1]} samples at {self.rate_hz:g} Hz in {len(self.channels)} channels{sensors}"

    def columns(self) -> dict[str, Any]:
        """The columns of the table layout, by name: a row a sample, with the number of its window."""
        count, length, width = self.windows.shape
        table = {
            "window": built(count * length, lambda rows: np.arange(rows.start, rows.stop) // length),
            "time_s": built(count * length, lambda rows: np.arange(rows.start, rows.stop) % length / self.rate_hz),
            **dict(zip(self.channels, self.windows.reshape(-1, width).T, strict=True)),
        }
        texts = {"label": self.labels, "subject": self.subjects}
        return table | {name: repeated(each.tolist(), length) for name, each in texts.items() if each is not None}

    def to_dataframe(self) -> pd.DataFrame:
        """A row a sample, with the number of its window."""
        import pandas as pd

        return pd.DataFrame(self.columns())

    @property
    def _sensor_width(self) -> int:
        return int(self.windows.shape[2]) // max(len(self.placements), 1)

    def _check_channels(self) -> None:
        sensors = max(len(self.placements), 1)
        if self.windows.shape[2] not in (3 * sensors, 6 * sensors):
            raise InputError(
                f"windows must have shape (N, T, {6 * sensors}), or (N, T, {3 * sensors}) with no gyroscope, not "
                f"{self.windows.shape}; `placements` names each sensor where there are several"
            )
        if len(set(self.placements)) < len(self.placements):
            raise InputError(f"placements must name each sensor once, not {', '.join(self.placements)}")


def stored_placements(arrays: Mapping[str, Any]) -> list[str]:
    """The sensors that a file names. Before version 2 the name was free, and a file may use it for one a window."""
    names, width = [str(name) for name in np.ravel(arrays.get("placements", ()))], np.shape(arrays["windows"])[-1:]
    if width == (6,) and int(arrays.get("version", 1)) < FORMAT_VERSION and len(names) > 1:
        return []  # six channels were always one IMU
    return names


def _note(line: str) -> Note:
    kind, _, text = line.partition(": ")
    return Note(cast(NoteKind, kind), text) if kind in get_args(NoteKind) else Note("read", line)
