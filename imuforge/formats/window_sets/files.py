"""Reading generated or real windows from anywhere: a file, a data set's folder, or arrays in memory."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from imuforge import formats
from imuforge.body.placements import Placement
from imuforge.core.arrays import Floats, Strings
from imuforge.core.errors import InputError, about
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.windows import FORMAT_VERSION, Windows, stored_placements
from imuforge.formats.columns.selection import SeveralError
from imuforge.formats.datasets import Bout, Excluded, each_bout, nothing_usable
from imuforge.formats.options import Options
from imuforge.formats.registry import format_of, suffix_of
from imuforge.formats.units import option_scale
from imuforge.formats.window_sets import bouts, stores
from imuforge.formats.window_sets.arrays import Generated, arranged, as_array, label_names, label_of_each, unscaled
from imuforge.formats.window_sets.naming import channels_note, motion_channels, named_arrays
from imuforge.formats.window_sets.shards import holds_shards, read_shards

_USUAL_WINDOW_S = 2.56
_TABLES_OF_WINDOWS = (".csv", ".csv.gz", ".tsv", ".tsv.gz", ".txt", ".parquet", ".xlsx")
"""Where a table may be a generator's, with a row a window. Any other table is a recording."""
_SCALING_KEYS = ("mean", "std", "min", "max", "range")


@dataclass(frozen=True)
class Reading:
    """What a file leaves unsaid. `labels` is a value a window, a file of them, or one name for all; `scaling` is a
    mapping or a file with mean and std, or min and max; `window_s` is what long recordings are cut into."""

    labels: Any = None
    rate_hz: float | None = None
    classes: Sequence[str] | None = None
    scaling: Any = None
    layout: str | None = None
    channels: Sequence[int] | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    window_s: float = _USUAL_WINDOW_S
    columns: str | None = None
    select: Sequence[str] | None = None
    time_unit: str | None = None
    encoding: str | None = None
    pressure: Any = None
    """Taken, like every option for recordings, but no check uses a barometer."""
    fallback_rate_hz: float | None = None
    placement: str | None = None
    """Which sensor to take where the windows hold several; otherwise the first."""

    def __post_init__(self) -> None:
        Options(self.rate_hz)
        if not 0 < self.window_s < np.inf:
            raise InputError(f"window_s (--window-seconds) must be a positive number, not {self.window_s:g}")

    def for_recordings(self) -> dict[str, Any]:
        names = ("rate_hz", "acc_unit", "gyr_unit", "time_unit", "columns", "select", "encoding")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


def read_generated(source: Any, reading: Reading) -> Generated:
    if isinstance(source, Generated):
        labels = source.labels if reading.labels is None else _labels(reading.labels, source.values)
        return replace(source, labels=None if labels is None else label_names(labels, reading.classes))
    if isinstance(source, Recording):
        return _from_bouts([Bout(source, "", "", "")], reading, source.notes)
    if not isinstance(source, str | os.PathLike):
        return _from_arrays(named_arrays(source.to_arrays() if isinstance(source, Windows) else source), reading)
    path = Path(source)
    with about(path):
        return replace(_from_path(path, reading), name=path.resolve().name)


def _from_path(path: Path, reading: Reading) -> Generated:
    if format_of(path, "windows"):
        return _from_arrays(named_arrays(stores.load_store(path)), reading, path)
    if holds_shards(path):
        return _from_arrays(named_arrays(read_shards(path).to_arrays()), reading)
    if path.is_dir() and (arrays := stores.arrays_in(path)):
        return _from_arrays(named_arrays(arrays), reading)
    if path.is_dir() or path.suffix.lower() == ".zip":
        return _from_data_set(path, reading)
    is_table = path.is_file() and suffix_of(path) in _TABLES_OF_WINDOWS
    if is_table and not (reading.columns or reading.select):
        return _from_table(path, reading)
    return _from_recording_file(path, reading)


def _from_table(path: Path, reading: Reading) -> Generated:
    """A table of windows; or else a recording; or else a long stretch that is not in a recording's units."""
    from imuforge.formats.window_sets.tables import plain_recording, read_table, table_arrays

    try:
        table = read_table(path, reading.encoding)
    except InputError:
        return _from_recording_file(path, reading)
    windows = table_arrays(table)
    if windows is not None:
        return _from_arrays(windows, reading, path)
    plain = plain_recording(table)
    if plain is not None and (reading.scaling is not None or _looks_normalised(plain["windows"])):
        return _from_arrays(plain, reading, path)
    try:
        return _from_recording_file(path, reading)
    except InputError as refusal:
        if plain is None:
            raise
        cause = str(refusal).removeprefix(f"{path}: ").partition(";")[0]
        plain["notes"].append(Note("assumed", f"the rows are evenly spaced; as a recording, {cause}"))
        return _from_arrays(plain, reading, path)


def _looks_normalised(samples: Floats) -> bool:
    """Such numbers could pass for g, so they are kept from the reader of recordings."""
    samples = np.nan_to_num(samples).clip(-1e6, 1e6)
    mean, spread = samples.mean(axis=0), samples.std(axis=0)
    z_scored = (np.abs(mean) < 0.3).all() and (np.abs(spread - 1) < 0.25).all()
    return bool(z_scored or (np.abs(samples).max() < 1.05 and spread.min() > 0.05))


def _from_recording_file(path: Path, reading: Reading) -> Generated:
    try:
        recording = formats.read(path, **reading.for_recordings())
    except SeveralError:
        return _from_data_set(path, reading)
    return _from_bouts([Bout(recording, "", "", "")], reading, recording.notes)


def _from_data_set(path: Path, reading: Reading) -> Generated:
    found = list(each_bout(path, Options(**reading.for_recordings())))
    usable = [item for item in found if not isinstance(item, Excluded)]
    excluded = [item for item in found if isinstance(item, Excluded)]
    if not usable:
        raise nothing_usable(path, excluded)
    notes = [Note("warning", f"{item.name} is left out: {item.reason}") for item in excluded]
    usable, placement = _at_one_place(usable, reading.placement, notes)
    return replace(_from_bouts(usable, reading, notes), placement=placement)


def _at_one_place(found: list[Bout], wanted: str | None, notes: list[Note]) -> tuple[list[Bout], str | None]:
    """Of a study with sensors at several kinds of place, the bouts at the wanted one, or else at the commonest."""
    kinds = [_kind_of(bout.placement) for bout in found]
    counts = Counter(filter(None, kinds))
    if len(counts) < 2:
        return found, next(iter(counts), None)
    kind = counts.most_common(1)[0][0] if wanted is None else _kind_of(wanted)
    if kind not in counts:
        raise InputError(f"it has no sensor at {wanted}; choose from: {', '.join(counts)}")
    if wanted is None:
        notes.append(Note("warning", f"of {', '.join(counts)}, only {kind} is used; --placement chooses another"))
    return [bout for bout, own in zip(found, kinds, strict=True) if own == kind], kind


def _kind_of(placement: str) -> str:
    try:
        return Placement.named(placement).kind
    except InputError:
        return placement


def _from_bouts(found: Sequence[Bout], reading: Reading, notes: Sequence[Note]) -> Generated:
    cut = bouts.windows_of(found, reading.window_s)
    labels = cut.labels if reading.labels is None else _labels(reading.labels, cut.values)
    labels = None if labels is None else label_names(labels, reading.classes)
    return replace(cut, labels=labels, notes=(*notes, *cut.notes), units_given=(False, True))


def _from_arrays(arrays: Mapping[str, Any], reading: Reading, path: Path | None = None) -> Generated:
    if "windows" not in arrays:
        raise InputError("no array of windows was found; save them under the name `windows`, with `labels` beside them")
    if _number(arrays.get("version", 0), "version") > FORMAT_VERSION:
        raise InputError(f"format version {arrays['version']} is newer than this imuforge reads; upgrade imuforge")
    notes = list(arrays.get("notes", ()))
    if "placements" in arrays and not reading.channels and len(stored_placements(arrays)) > 1:
        return _one_of_several(arrays, reading, path)
    is_plain = "version" in arrays and "placements" not in arrays
    channels = None if is_plain else reading.channels or _channels_by_name(arrays, notes)
    layout = reading.layout or arrays.get("layout") or ("NTC" if arrays.get("version") == FORMAT_VERSION else None)
    values, of_shape = arranged(arrays["windows"], layout, channels)
    notes += of_shape
    rate_hz = _rate_hz(arrays, reading, notes)
    values = _in_units(values, arrays, reading, notes)
    is_long = len(values) == 1 and values.shape[1] >= 2 * reading.window_s * rate_hz
    labels = _named_labels(arrays, reading, values[0, :, None] if is_long else values, path, notes)
    units_given = (reading.acc_unit is not None, reading.gyr_unit is not None)
    stored = {name for name in as_array(arrays.get("placements", ())).ravel().tolist() if isinstance(name, str)}
    placement = stored.pop() or None if len(stored) == 1 else None
    if is_long:
        cut = bouts.cut_windows(bouts.stretches_by_label(values[0], labels, rate_hz), rate_hz, reading.window_s)
        return replace(cut, notes=(*notes, *cut.notes), units_given=units_given, placement=placement)
    subjects = label_names(arrays["subjects"], None) if "subjects" in arrays else None
    return Generated(
        values, rate_hz, labels, subjects, notes=tuple(notes), units_given=units_given, placement=placement
    )


def _one_of_several(arrays: Mapping[str, Any], reading: Reading, path: Path | None) -> Generated:
    names, windows = stored_placements(arrays), as_array(arrays["windows"])
    if windows.ndim != 3 or windows.shape[2] not in (3 * len(names), 6 * len(names)):
        raise InputError(f"{len(names)} placements need windows of shape (N, T, {6 * len(names)}), not {windows.shape}")
    name = names[0] if reading.placement is None else _worn_at(reading.placement, names)
    own = np.split(windows, len(names), axis=2)[names.index(name)]
    rest = {key: values for key, values in arrays.items() if key not in ("placements", "channel_names")}
    one = _from_arrays(rest | {"windows": own, "layout": "NTC"}, reading, path)
    note = Note("warning", f"of the sensors {', '.join(names)}, only {name} is used; --placement chooses another")
    return replace(one, notes=(*one.notes, note), placements=tuple(names), placement=name)


def _worn_at(placement: str, names: Sequence[str]) -> str:
    """The sensor of this name, or the only one at that kind of place."""
    if placement in names:
        return placement
    wanted = Placement.named(placement)
    alike = [place for place in map(Placement.named, names) if place.kind == wanted.kind]
    alike = alike if len(alike) == 1 and wanted.side != "left" else [p for p in alike if p.side == wanted.side]
    if not alike:
        raise InputError(f"it has no sensor at {placement}; choose from: {', '.join(names)}")
    return alike[0].name


def _channels_by_name(arrays: Mapping[str, Any], notes: list[Note]) -> list[int] | None:
    names = as_array(arrays.get("channel_names", ())).ravel()
    channels = motion_channels(names.astype(str).tolist()) if names.dtype.kind in "US" else []
    notes += [channels_note(names[channels].astype(str).tolist())] * bool(channels)
    return channels or None


def _named_labels(
    arrays: Mapping[str, Any], reading: Reading, values: Floats, path: Path | None, notes: list[Note]
) -> Strings | None:
    labels, stored_classes = arrays.get("labels") if reading.labels is None else reading.labels, arrays.get("classes")
    if labels is None and stored_classes is not None and len(stored_classes) == len(values):
        labels, stored_classes = stored_classes, None
    if labels is None and path is not None and (labels := stores.labels_beside(path)):
        notes.append(Note("assumed", f"the labels are those in {labels.name}"))
    if labels is None:
        return None
    classes = reading.classes or (None if stored_classes is None else list(label_names(stored_classes, None)))
    return label_names(_labels(labels, values), classes)


def _rate_hz(arrays: Mapping[str, Any], reading: Reading, notes: list[Note]) -> float:
    if reading.rate_hz is not None:
        return float(reading.rate_hz)
    if "rate_hz" in arrays:
        return _number(arrays["rate_hz"], "the rate")
    if reading.fallback_rate_hz is None:
        raise InputError("the sample rate is not stored with the windows; give it with --rate")
    notes.append(Note("assumed", f"the rate is the data's, {reading.fallback_rate_hz:g} Hz"))
    return reading.fallback_rate_hz


@np.errstate(over="ignore", invalid="ignore")  # what overflows is judged as any infinity is
def _in_units(values: Floats, arrays: Mapping[str, Any], reading: Reading, notes: list[Note]) -> Floats:
    scaling = reading.scaling
    if isinstance(scaling, str | os.PathLike):
        scaling = stores.load_store(Path(scaling))
    stored = {name: arrays[name] for name in _SCALING_KEYS if name in arrays}
    if scaling is not None:
        values = unscaled(values, named_arrays(scaling))
    elif ({"mean", "std"} <= set(stored) or {"min", "max"} <= set(stored)) and _is_still_scaled(values):
        values = unscaled(values, stored)
        notes.append(Note("assumed", f"the scaling is undone with the file's own {' and '.join(stored)}"))
    units = zip((reading.acc_unit, reading.gyr_unit), ("acc", "gyr"), strict=True)
    factors = np.repeat([1 if unit is None else option_scale(unit, sensor) for unit, sensor in units], 3)
    return values * factors[: values.shape[2]].astype(np.float32)


def _is_still_scaled(values: Floats) -> bool:
    return bool(np.median(np.linalg.norm(np.nan_to_num(values[..., :3]).mean(axis=1), axis=1)) < 5)


def _labels(given: Any, windows: Floats) -> Any:
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        is_file = format_of(path, "windows") or path.suffix.lower() in (".csv", ".txt", ".json")
        given = stores.load_labels(path, len(windows)) if is_file else str(given)
    return label_of_each(given, *windows.shape[:2])


def _number(value: Any, what: str) -> float:
    try:
        return float(as_array(value).ravel()[0])
    except (ValueError, TypeError, IndexError, OverflowError) as error:
        raise InputError(f"{what} is not a number; save it as one") from error
