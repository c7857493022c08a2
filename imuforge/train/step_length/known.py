"""Real walks and runs of known length, listed in an `index.csv`."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike

_COLUMNS = "file, subject, placement, activity, distance_m and marks_s"


@dataclass(frozen=True, eq=False)
class KnownWalk:
    """`distance_m` is the sum of the straight lines between where the person was at the times in `marks_s`."""

    path: Path
    subject: str
    placement: str
    activity: str
    distance_m: float
    marks_s: Floats

    def __post_init__(self) -> None:
        if not (len(self.marks_s) > 1 and (np.diff(self.marks_s) > 0).all() and 0 < self.distance_m < np.inf):
            raise ValueError(f"{self.path.name} needs a positive distance, and two or more times that rise")

    @property
    def speed_mps(self) -> float:
        return float(self.distance_m / (self.marks_s[-1] - self.marks_s[0]))


def known_walks(folder: PathLike) -> list[KnownWalk]:
    """Those in the folder. The index is there too, or one folder up."""
    folder = Path(folder).resolve()
    index = next((file for place in (folder, folder.parent) if (file := place / "index.csv").is_file()), None)
    if index is None:
        raise InputError(f"{folder}: there is no index.csv; write one with the columns {_COLUMNS}")
    try:
        with index.open(encoding="utf-8-sig", newline="") as stream:
            walks = [_walk(index.parent, row) for row in csv.DictReader(stream, restval="")]
    except (KeyError, ValueError, csv.Error) as error:
        raise InputError(f"{index}: cannot use it ({error}); it takes the columns {_COLUMNS}") from error
    walks = [walk for walk in walks if walk.path.is_relative_to(folder)]
    if not walks:
        raise InputError(f"{index}: it lists no file in {folder}; check the folder")
    return walks


def _walk(folder: Path, row: dict[str, str]) -> KnownWalk:
    marks_s = np.array(row["marks_s"].split(), float)
    path, distance_m = folder / row["file"], float(row["distance_m"])
    return KnownWalk(path, row["subject"], row["placement"], row["activity"], distance_m, marks_s)
