"""The files that generators save arrays in, opened without running any code from them."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.errors import InputError, about, cause_of, refusing
from imuforge.core.files import checked_unicode, save_npz
from imuforge.core.lazy import require
from imuforge.core.windows import Windows
from imuforge.formats.parsing.containers import files_under
from imuforge.formats.registry import format_of, is_table_name, read_as
from imuforge.formats.window_sets.naming import KEYS, named_arrays


def load_store(path: Path) -> Any:
    """An array, or a mapping or a sequence of them: windows, or the labels or the scaling that go with them."""
    with about(path):
        if not path.is_file():
            raise InputError("there is no such file; check the path")
        if path.suffix.lower() != ".json":
            return read_as("windows", path) if format_of(path, "windows") else read_npy(path)
        try:
            return json.loads(path.read_text(encoding="utf-8-sig"))
        except (ValueError, RecursionError) as error:
            raise InputError(f"cannot be read ({error}); write valid JSON") from error


def read_npy(path: Path) -> Any:
    with refusing("cannot be read", "save plain numbers or strings with numpy.save"):
        stored = np.lib.format.open_memmap(path, mode="r")
    if not stored.itemsize:
        raise InputError("its items are empty; save plain numbers or strings with numpy.save")
    return checked_unicode(np.array(stored))


def write_npz(windows: Windows, path: Path) -> None:
    save_npz(path, windows.to_arrays())


def arrays_in(folder: Path) -> dict[str, Any]:
    """The `.npy` files of a folder that holds no tables, by name, as if they were one `.npz`."""
    files = files_under(folder)
    if any(map(is_table_name, files)):
        return {}
    return {file.stem: load_store(file) for file in files if file.parent == folder and file.suffix.lower() == ".npy"}


def labels_beside(path: Path) -> Path | None:
    """`fake_labels.npy` or `labels.npy` beside `fake.npy`, `y_test.npy` beside `X_test.npy`, and the like."""
    stem = path.name.partition(".")[0]
    swapped = re.sub(r"(?i)(?<![a-z])(data|windows|samples|signals)(?![a-z])", "labels", stem)
    stems = [f"{stem}{joint}{word}" for word in ("labels", "label", "y") for joint in "_.-"]
    stems += [swapped, *(re.sub(r"(?i)(?<![a-z])x(?![a-z])", y, stem) for y in "yY"), "labels"]
    names = [name + suffix for name in stems if name != stem for suffix in (".npy", ".csv", ".txt", ".pt")]
    return next((path.with_name(name) for name in names if path.with_name(name).is_file()), None)


def load_labels(path: Path, count: int) -> Any:
    """From an array file, or from text with a label a line and perhaps a header."""
    if format_of(path, "windows") or path.suffix.lower() == ".json":
        store = load_store(path)
        if not isinstance(store, Mapping):
            return store
        return named_arrays(store).get("labels", next(iter(store.values()), []))
    import pandas as pd

    with about(path):
        try:
            table = pd.read_csv(path, header=None, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        except ValueError as error:
            raise InputError(f"not a list of labels ({cause_of(error)}); give one label a line") from error
    named = [column for column in table if re.fullmatch(KEYS["labels"] + "|class", table[column][0].lower())]
    has_header = bool(named) or len(table) == count + 1
    return table[(named or [table.columns[-1]])[0]].str.strip().to_numpy(dtype=str)[has_header:]


def read_tensors(path: Path) -> Any:
    torch = require("torch", extra="learn", purpose="reading a .pt file")
    try:
        store = torch.load(path, map_location="cpu", weights_only=True)
    except Exception as error:  # torch raises a dozen kinds for a damaged file
        remedy = "save only tensors, numbers and strings with torch.save, or use numpy.save"
        raise InputError(f"holds more than plain tensors, or is damaged, so it is not opened; {remedy}") from error
    return store
