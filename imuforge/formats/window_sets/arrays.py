"""Windows as generators hand them over: in any layout and scale, with or without a gyroscope, labels or a rate."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Bools, Floats, Ints, Strings
from imuforge.core.errors import InputError, check_choice
from imuforge.core.notes import Note

LAYOUTS = ("NTC", "NCT", "TNC", "CNT")
_CHANNEL_COUNTS = (6, 3, 9)
_PER_WINDOW = ("labels", "subjects", "bouts")


@dataclass(frozen=True, eq=False)
class Generated:
    """`values` is float32 (N, T, 3 or 6), acceleration first, on whatever scale it came, NaN and all.

    `bouts` names the stretch of recording that each window was cut from. `units_given` says, for each of the two
    sensors, whether its values are known to be in SI. Where the source holds several sensors, `placements` names
    them all. `placement` is where these values were recorded, if the source says.
    """

    values: Floats
    rate_hz: float
    labels: Strings | None = None
    subjects: Strings | None = None
    bouts: Strings | None = None
    name: str = ""
    notes: tuple[Note, ...] = ()
    units_given: tuple[bool, bool] = (False, False)
    placements: tuple[str, ...] = ()
    placement: str | None = None

    def __post_init__(self) -> None:
        if not 1 <= self.rate_hz <= 100_000:
            raise InputError(f"the rate must lie between 1 and 100,000 Hz, not {self.rate_hz:g}")
        if len(self.values) == 0 or self.values.shape[1] < 3:
            count, length = self.values.shape[:2]
            raise InputError(
                f"the windows number {count} and hold {length} samples; at least one of 3 samples is needed"
            )
        for name in _PER_WINDOW:
            given = getattr(self, name)
            if given is not None and len(given) != len(self.values):
                raise InputError(f"there are {len(given)} {name} for {len(self.values)} windows; give one a window")

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, rows: Bools | Ints) -> "Generated":
        kept = {name: getattr(self, name)[rows] for name in _PER_WINDOW if getattr(self, name) is not None}
        return replace(self, values=self.values[rows], **kept)

    @property
    def duration_s(self) -> float:
        return float(self.values.shape[1] / self.rate_hz)


def as_array(values: Any) -> NDArray[Any]:
    """NumPy arrays, lists, and torch tensors on any device."""
    if hasattr(values, "detach"):
        values = values.detach().cpu()
        values = values.float() if values.is_floating_point() else values
    elif isinstance(values, list | tuple) and len(values) and _holds_tensors(values[0]):
        values = [as_array(item) for item in values]
    try:
        array = np.asarray(values)
    except ValueError as error:
        raise InputError("the windows differ in length; cut or pad them to one length") from error
    if array.dtype.kind in "cV":
        raise InputError(f"an array must hold real numbers or text, not {array.dtype}; save it as such")
    return array


def _holds_tensors(values: Any) -> bool:
    return hasattr(values, "detach") or (isinstance(values, list | tuple) and any(map(_holds_tensors, values[:1])))


def arranged(array: Any, layout: str | None, channels: Sequence[int] | None) -> tuple[Floats, list[Note]]:
    """Any layout as (N, T, 3 or 6). A lone (T, C) or (C, T) comes back as one window."""
    values = as_array(array)
    if values.dtype.kind not in "fiu":
        raise InputError(f"the windows must be real numbers, not {values.dtype}")
    shape = values.shape
    while values.ndim > 3 and 1 in values.shape[1:]:
        values = values.squeeze(values.shape.index(1, 1))
    if values.ndim == 2:
        values = values[None] if min(shape) in _CHANNEL_COUNTS or channels or layout else unflattened(values)
    if values.ndim != 3 or values.size == 0:
        raise InputError(f"an array of shape {shape} holds no windows; give (N, T, C), (N, C, T) or (N, C, 1, T)")
    order = check_choice(layout.upper(), LAYOUTS, "layout") if layout else _layout_of(values)
    with np.errstate(over="ignore", invalid="ignore"):
        values = values.transpose([order.index(axis) for axis in "NTC"]).astype(np.float32)
    notes = [Note("read", f"shape {shape} as {len(values):,} × {values.shape[1]} samples × {values.shape[2]} channels")]
    if not layout and _runs_across_windows(values):
        notes.append(Note("warning", "each window continues the last, so time may be the first axis: --layout TNC"))
    return _chosen_channels(values, channels, notes), notes


def unflattened(rows: Floats) -> Floats:
    """A window a row, (N, T × C), as (N, T, C): the reading under which the signals are smoothest."""
    sample, width = np.nan_to_num(rows[:200].astype(float)), rows.shape[1]
    if width % 3 or width < 24:
        raise InputError(f"rows of {width} numbers are not windows of 3 or 6 channels; give an (N, T, C) array")
    roughness = {step: np.abs(sample[:, step:] - sample[:, :-step]).mean() for step in (1, 3, 6) if width % step == 0}
    step = min(roughness, key=roughness.__getitem__)
    if step > 1:
        return rows.reshape(len(rows), -1, step)
    jumps = np.abs(np.diff(sample, axis=1)).mean(axis=0)
    seams = [jumps[at - 1] / (jumps[at - 3 : at + 2].mean() + 1e-12) for at in np.array([1, 3, 5]) * width // 6]
    return rows.reshape(len(rows), 6 if width % 6 == 0 and max(seams) > 1.4 else 3, -1).transpose(0, 2, 1)


def label_names(labels: Any, classes: Sequence[str] | None) -> Strings:
    """Names, numbers or one-hot rows as text. `classes` names the numbers, from the first class on."""
    values = as_array(labels)
    if values.size == 0:
        raise InputError("there are no labels in the list of labels; give one a window, or leave the list out")
    values = values.reshape(len(values), -1) if values.ndim else values.reshape(1, 1)
    numeric = values.dtype.kind in "biuf"
    values = values.argmax(axis=1) if numeric and values.shape[1] > 1 else values[:, 0]
    if values.dtype.kind == "f" and (np.abs(values, dtype=float) < 2**53).all() and (values == values.round()).all():
        values = values.astype(np.int64)
    texts = np.char.decode(values, "utf-8", "replace") if values.dtype.kind == "S" else values.astype(np.str_)
    if not classes or not np.char.isdecimal(texts).all():
        return np.asarray(texts)
    numbers = texts.astype(float).clip(max=2**53).astype(int)
    numbers -= numbers.min() >= 1 and numbers.max() == len(classes)
    if numbers.max() >= len(classes):
        raise InputError(f"the labels run up to {numbers.max()}, but --classes names only {len(classes)}")
    return np.asarray(np.array(classes, dtype=np.str_)[numbers])


def label_of_each(labels: Any, count: int, length: int) -> NDArray[Any]:
    """One label for all, a row of them, or a label a sample (of which the commonest is taken), as one a window."""
    values = as_array(labels)
    if values.size in (1, count):
        return np.resize(values, count)
    is_one_hot = values.dtype.kind in "biuf" and values.ndim == 2 and np.allclose(values.sum(axis=1), 1)
    if is_one_hot or values.shape not in ((count, length), (count, length, 1)):
        return values
    names, codes = np.unique(values, return_inverse=True)
    return np.asarray(names[[np.bincount(row).argmax() for row in codes.reshape(count, length)]])


@np.errstate(over="ignore", invalid="ignore", divide="ignore")  # what overflows is judged as any infinity is
def unscaled(values: Floats, scaling: Mapping[str, Any]) -> Floats:
    """Undo z-scoring, given `mean` and `std`, or min-max scaling, given `min`, `max` and perhaps `range`."""

    def per_channel(name: str) -> Floats:
        try:
            given = as_array(scaling[name]).astype(np.float32).ravel()
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the scaling's {name} must hold numbers") from error
        if len(given) not in (1, values.shape[2]) or not np.isfinite(given).all():
            raise InputError(f"the scaling's {name} must hold 1 or {values.shape[2]} finite numbers, one a channel")
        return given

    if {"mean", "std"} <= set(scaling):
        return values * per_channel("std") + per_channel("mean")
    if not {"min", "max"} <= set(scaling):
        raise InputError("a scaling needs mean and std, or min and max, each with a number a channel")
    ends = as_array(scaling.get("range", (-1 if (values < -0.2).mean() > 0.005 else 0, 1)))
    if ends.shape != (2,) or ends.dtype.kind not in "fiu" or not ends[0] < ends[1]:
        raise InputError("the scaling's range must be two rising numbers, such as [-1, 1]")
    share = (values - float(ends[0])) / float(ends[1] - ends[0])
    return share * (per_channel("max") - per_channel("min")) + per_channel("min")


def _layout_of(values: NDArray[Any]) -> str:
    _, first, second = values.shape
    if (first in _CHANNEL_COUNTS) != (second in _CHANNEL_COUNTS):
        return "NCT" if first in _CHANNEL_COUNTS else "NTC"
    return "NCT" if first < second else "NTC"


def _runs_across_windows(values: Floats) -> bool:
    """Whether a sample is nearer to that of the next window than to the next sample, or to that of a later window."""
    sample = np.nan_to_num(values[:200, :200]).clip(-1e6, 1e6)
    if len(sample) < 16 or sample.shape[1] < 2:
        return False
    near, far = (np.abs(sample[lag:] - sample[:-lag]).mean() for lag in (1, 7))
    return bool(near < 0.7 * min(far, np.abs(np.diff(sample, axis=1)).mean()))


def _chosen_channels(values: Floats, channels: Sequence[int] | None, notes: list[Note]) -> Floats:
    count = values.shape[2]
    if channels:
        if len(channels) not in (3, 6) or not all(0 <= channel < count for channel in channels):
            raise InputError(f"--channels takes 3 or 6 numbers from 0 to {count - 1}: acceleration, then angular rate")
        return values[..., list(channels)]
    if count == 9:
        notes.append(Note("assumed", "the first 6 of 9 channels are acceleration and angular rate; see --channels"))
    elif count not in (3, 6):
        raise InputError(
            f"there are {count} channels; say which hold acceleration and angular rate with --channels,"
            " or give the order of the axes with --layout"
        )
    return values[..., :6]
