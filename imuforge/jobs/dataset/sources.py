"""Windows from files, shards and memory as one labelled sequence. Shards stay on disk."""

import os
import struct
import warnings
import zipfile
from collections import OrderedDict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge import formats
from imuforge.body.activities import usual_name
from imuforge.core.arrays import Ints
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.files import PathLike
from imuforge.core.windows import Windows
from imuforge.formats.column_names import listed
from imuforge.formats.window_sets.shards import MANIFEST, Manifest
from imuforge.jobs.dataset.recipe import SPLITS

Source = PathLike | Windows
_Arrays = Mapping[str, NDArray[Any]]
_MOST_OPEN_SHARDS = 64
_RATE_TOLERANCE = 0.02


@dataclass(frozen=True, eq=False)
class _Part:
    """A shard's path, or arrays in memory; and the rows that are used."""

    held: Path | _Arrays
    rows: range | Ints


@dataclass(frozen=True, eq=False)
class _Opened:
    """`labels` are those of every split, so that all splits number them alike. `sample` is one window or none."""

    name: str
    parts: list[_Part]
    labels: list[str]
    sample: Windows


class Examples:
    """Each is a window (T, C), and the number of its class or else its truth named `target`."""

    def __init__(
        self, sources: Source | Sequence[Source], split: str | None, target: str | None, classes: Sequence[str] | None
    ) -> None:
        given = [sources] if isinstance(sources, str | os.PathLike | Windows) else list(sources)
        if not given:
            raise InputError("give at least one windows file, folder of shards or Windows")
        if split is not None:
            check_choice(split, SPLITS, "split")
        opened = [_opened(source, number, split, target) for number, source in enumerate(given, 1)]
        _check_alike(opened)
        self.sample = opened[0].sample
        self.classes = _classes_of(opened) if classes is None else _checked_classes(classes)
        self._numbers = {label: n for one in opened for label in one.labels if (n := self._number(label)) is not None}
        self._target, self._open = target, OrderedDict[Path, _Arrays]()
        self._parts = [part for one in opened for part in self._wanted(one)]
        self._starts = np.cumsum([0, *(len(part.rows) for part in self._parts)])
        self.count = int(self._starts[-1])

    def __getitem__(self, index: int) -> tuple[NDArray[Any], Any]:
        index = range(self.count)[index]
        number = int(np.searchsorted(self._starts, index, side="right")) - 1
        arrays, row = self._arrays(self._parts[number]), self._parts[number].rows[index - self._starts[number]]
        if self._target is None:
            return arrays["windows"][row], self._numbers[arrays["labels"][row]]
        return arrays["windows"][row], np.array(arrays[f"truth_{self._target}"][row])

    def __getstate__(self) -> dict[str, Any]:
        """A loader's workers map the shards afresh, so that none is copied to them."""
        return vars(self) | {"_open": OrderedDict()}

    def _number(self, label: str) -> int | None:
        """Of the class of that name, or else of the only one that is another spelling of it."""
        if label in self.classes:
            return self.classes.index(label)
        alike = [number for number, name in enumerate(self.classes) if _meaning(name) == _meaning(label)]
        return alike[0] if len(alike) == 1 else None

    def _wanted(self, source: _Opened) -> list[_Part]:
        parts = source.parts
        if not set(source.labels) <= set(self._numbers):
            known = (np.isin(self._arrays(part)["labels"][part.rows], list(self._numbers)) for part in source.parts)
            parts = [replace(part, rows=np.asarray(part.rows)[own]) for part, own in zip(parts, known, strict=True)]
        if not any(len(part.rows) for part in parts):
            raise InputError(f"{source.name}: no window is of these classes; its labels are {listed(source.labels)}")
        return parts

    def _arrays(self, part: _Part) -> _Arrays:
        if not isinstance(part.held, Path):
            return part.held
        if part.held not in self._open:
            if len(self._open) >= _MOST_OPEN_SHARDS:
                self._open.popitem(last=False)
            self._open[part.held] = _mapped(part.held)
        return self._open[part.held]


def _opened(source: Source, number: int, split: str | None, target: str | None) -> _Opened:
    name = f"source {number}" if isinstance(source, Windows) else str(source)
    with about(name):
        if isinstance(source, Windows):
            opened = _in_memory(name, source, split)
        elif not isinstance(source, str | os.PathLike):
            raise InputError(f"a source is a path or Windows, not {type(source).__name__}")
        elif (Path(source) / MANIFEST).is_file():
            opened = _on_disk(name, Manifest.read(Path(source)), split)
        else:
            opened = _in_memory(name, formats.read_windows(source), split)
        if target is not None:
            check_choice(
                target, (key for key, values in opened.sample.truth.items() if values.dtype.kind != "U"), "target"
            )
        return opened


def _in_memory(name: str, windows: Windows, split: str | None) -> _Opened:
    if split is not None and "split" not in windows.truth:
        raise InputError("it has no splits; leave the split out")
    rows = range(len(windows)) if split is None else np.flatnonzero(windows.truth["split"] == split)
    if not len(rows):
        raise _empty(split)
    return _Opened(name, [_Part(windows.to_arrays(), rows)], sorted(set(windows.labels.tolist())), windows[:1])


def _on_disk(name: str, manifest: Manifest, split: str | None) -> _Opened:
    paths = manifest.paths(split)
    if not paths:
        raise _empty(split)
    parts = [_Part(path, range(manifest.shards[path.name]["windows"])) for path in paths]
    labels = sorted({label for entry in manifest.shards.values() for label in entry["labels"]})
    first = {k: np.array(v[:1] if v.ndim and k != "placements" else v) for k, v in _mapped(paths[0]).items()}
    return _Opened(name, parts, labels, Windows.from_arrays(first))


def _empty(split: str | None) -> InputError:
    nobody = f"no subject is in the {split} split; build the set with more subjects"
    return InputError("it holds no windows" if split is None else nobody)


def _check_alike(opened: Sequence[_Opened]) -> None:
    first = opened[0].sample
    for other in opened[1:]:
        fits = (other.sample.windows.shape[1], other.sample.channels) == (first.windows.shape[1], first.channels)
        if not fits or abs(other.sample.rate_hz / first.rate_hz - 1) > _RATE_TOLERANCE:
            both = f"{opened[0].name} has {first.form}, but {other.name} has {other.sample.form}"
            raise InputError(f"{both}; make them with the same --rate, --window and --placement")


def _meaning(label: str) -> str:
    """With digits, as in walk_2, a label is the user's own."""
    return (not any(map(str.isdigit, label)) and usual_name(label)) or label.strip().lower()


def _classes_of(opened: Sequence[_Opened]) -> list[str]:
    """Every label, as the first source that has it spells it. Labels that one source tells apart stay apart."""
    classes = list(opened[0].labels)
    for source in opened[1:]:
        known, own = [_meaning(name) for name in classes], [_meaning(label) for label in source.labels]
        if not set(known) & set(own):
            text = f"{source.name} shares no label with the sources before it: it has {listed(source.labels)}"
            warnings.warn(text, stacklevel=5)
        pairs = zip(source.labels, own, strict=True)
        classes += [label for label, meaning in pairs if not known.count(meaning) == own.count(meaning) == 1]
    return sorted(set(classes))


def _checked_classes(classes: Sequence[str]) -> list[str]:
    names = [str(name).strip() for name in (classes.split(",") if isinstance(classes, str) else classes)]
    if not names or len(set(names)) < len(names):
        raise InputError("classes must list at least one label, and none twice")
    return names


def _mapped(path: Path) -> dict[str, NDArray[Any]]:
    """The arrays of an uncompressed `.npz`, in place: `numpy.load` would read each one whole."""
    arrays, content = {}, np.memmap(path, np.uint8, "r")
    with zipfile.ZipFile(path) as archive:
        for entry in archive.infolist():
            with archive.open(entry) as member:
                np.lib.format.read_magic(member)
                shape, _, dtype = np.lib.format.read_array_header_1_0(member)
                name_and_extra = struct.unpack_from("<HH", content.data, entry.header_offset + 26)
                start = entry.header_offset + 30 + sum(name_and_extra) + member.tell()
            arrays[entry.filename.removesuffix(".npy")] = np.ndarray(shape, dtype, content.data, start)
    return arrays
