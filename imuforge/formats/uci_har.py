"""UCI HAR, which comes cut into half-overlapping windows, with a headerless file for each axis."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.recording import ACC_COLUMNS, GYR_COLUMNS
from imuforge.core.units import GRAVITY_MPS2
from imuforge.core.windows import Windows
from imuforge.formats import arrow
from imuforge.formats.columns.devices import UCI_RATE_HZ, activity_names
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table

_LEAD = re.compile(r"total_acc_x_(\w+)")
_PART = re.compile(r"(?:(?:total_acc|body_acc|body_gyro)_[xyz]|X|y|subject)_\w+|features")
_PAUSE_SAMPLES = 100


def is_lead(source: ByteSource) -> bool:
    """The one file of a split (train or test) through which the whole split is read."""
    return bool(_LEAD.fullmatch(source.stem))


def without_parts(sources: Sequence[ByteSource]) -> list[ByteSource]:
    if not any(map(is_lead, sources)):
        return list(sources)
    return [source for source in sources if is_lead(source) or not _PART.fullmatch(source.stem)]


def windows_of(leads: Sequence[ByteSource]) -> Windows:
    splits = [_split(lead) for lead in leads]
    if len({windows.shape[1] for windows, _, _ in splits}) > 1:
        raise InputError("the splits have windows of different lengths; give one split's folder")
    windows, labels, subjects = (np.concatenate(parts) for parts in zip(*splits, strict=True))
    return Windows(windows, labels, UCI_RATE_HZ, subjects)


def stitched_table(lead: ByteSource, *, head_only: bool) -> Table:
    """Windows that overlap are joined up again. Between the others the clock, which is made up, has a gap."""
    names = ["time_s", *ACC_COLUMNS, *GYR_COLUMNS, "label", "subject"]
    if head_only:
        return Table(lead, names, [np.zeros(0)] * len(names))
    windows, labels, subjects = _split(lead)
    count, length = windows.shape[:2]
    half = length // 2
    continues = np.pad((windows[1:, :half, :3] == windows[:-1, -half:, :3]).all(axis=(1, 2)), (1, 0))
    fresh = np.ones((count, length), dtype=bool)
    fresh[continues, :half] = False
    window = np.nonzero(fresh)[0]
    time_s = (np.arange(len(window)) + _PAUSE_SAMPLES * (np.cumsum(~continues) - 1)[window]) / UCI_RATE_HZ
    texts = [
        pa.chunked_array([arrow.from_texts(v.tolist()).take(arrow.from_numbers(window))]) for v in (labels, subjects)
    ]
    return Table(lead, names, [time_s, *windows[fresh].T, *texts])


def _split(lead: ByteSource) -> tuple[Floats, np.ndarray, np.ndarray]:
    ending = lead.path.name.removeprefix("total_acc_x_")
    axes = [_matrix(lead, f"{sensor}_{axis}_{ending}") for sensor in ("total_acc", "body_gyro") for axis in "xyz"]
    if len({axis.shape for axis in axes}) > 1:
        raise InputError("the files of the six axes differ in size; download the data set again")
    windows = np.stack(axes, axis=-1) * ([GRAVITY_MPS2] * 3 + [1] * 3)
    activities, subjects = (_words(lead, what) or [""] * len(windows) for what in ("y", "subject"))
    if not len(activities) == len(subjects) == len(windows):
        raise InputError("the lists of activities and subjects do not have a line a window; download them again")
    known = {str(number): name for number, name in activity_names(lead).items()}
    return windows, np.array([known.get(activity, activity) for activity in activities]), np.array(subjects)


def _matrix(lead: ByteSource, name: str) -> Floats:
    source = lead.find(lead.path.with_name(name))
    if source is None:
        raise InputError(f"{name} is missing from {lead.path.parent}; give the data set whole")
    table = load_tables(source)[0]
    return np.column_stack([table.numbers(index) for index in range(len(table.names))])


def _words(lead: ByteSource, what: str) -> list[str]:
    """The activity ("y") or the subject of each window, from the folder above the signals."""
    source = lead.find(lead.path.parent.parent / lead.path.name.replace("total_acc_x", what))
    if source is None:
        return []
    with source.open() as stream:
        return stream.read(2**24).decode(errors="replace").split()


def has_subject(lead: ByteSource, subjects: Sequence[str]) -> bool:
    return not set(subjects).isdisjoint(_words(lead, "subject"))
