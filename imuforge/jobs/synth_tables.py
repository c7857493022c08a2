"""The small tables that steer a body: a path to walk, controls, and joint positions."""

from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.arrays import Floats, checked_floats
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike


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
    import pandas as pd

    from imuforge.formats import parquet

    try:
        if path.suffix.lower() == ".parquet":
            table = parquet.read_frame(path)
        else:
            table = pd.read_csv(path, sep="\t" if ".tsv" in path.suffixes else ",", encoding="utf-8-sig")
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"cannot read ({error}); give a .csv with one header row, or a .parquet") from error
    return {str(name).strip(): column.to_numpy() for name, column in table.items()}
