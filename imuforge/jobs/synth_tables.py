"""The small tables that steer a body: a path to walk, controls, and joint positions."""

from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, checked_floats
from imuforge.core.errors import InputError, about, cause_of
from imuforge.core.files import PathLike
from imuforge.formats.parsing.containers import file_source
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.registry import TEXT_READER, format_of


def read_timed_columns(path: PathLike) -> dict[str, Any]:
    from imuforge.sim.bodies.driving import clock_of

    with about(path):
        columns = _columns(Path(path))
        clock_of(columns)
        return columns


def read_path_m(path: PathLike) -> Floats:
    """The (x, y) points of a trajectory file, or of any table with such columns."""
    with about(path):
        columns = _columns(Path(path))
        for x, y in (("pos_x_m", "pos_y_m"), ("x_m", "y_m"), ("x", "y")):
            if x in columns and y in columns:
                return checked_floats(np.stack([columns[x], columns[y]], axis=1), "the path", (None, 2))
        raise InputError("a path needs the columns x and y, or pos_x_m and pos_y_m, in metres")


def _columns(path: Path) -> dict[str, Any]:
    """Text is read strictly: the reader of recordings would pass over a mistyped row."""
    import pandas as pd

    if (known := format_of(path, "table")) and known.reader != TEXT_READER:
        first = load_tables(file_source(path))[0]
        return {name.strip(): np.asarray(column) for name, column in zip(first.names, first.columns, strict=True)}
    try:
        table = pd.read_csv(path, sep="\t" if ".tsv" in path.suffixes else ",", encoding="utf-8-sig")
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"cannot read ({cause_of(error)}); give a .csv with one header row, or a .parquet") from error
    return {str(name).strip(): column.to_numpy() for name, column in table.items()}
