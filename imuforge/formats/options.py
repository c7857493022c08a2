"""What a user can tell the reader, checked before any file is opened."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.progress import Progress, no_progress
from imuforge.formats.units import option_scale

Columns = str | Sequence[str] | Mapping[str, str]
Select = str | Sequence[str] | Mapping[str, object]
NO_TIME = "none"
TRAJECTORY_OPTIONS = ("rate_hz", "time_unit", "columns", "select", "encoding", "axes", "up", "frame")


@dataclass(frozen=True)
class Options:
    """The keywords of `imuforge.read`, which describes them."""

    rate_hz: float | None = None
    acc_unit: str | None = None
    gyr_unit: str | None = None
    time_unit: str | None = None
    columns: Columns | None = None
    select: Select | None = None
    encoding: str | None = None
    axes: str | None = field(default=None, kw_only=True)
    progress: Progress = field(default=no_progress, kw_only=True)
    slowest_hz: float = field(default=4.0, kw_only=True)
    """A clock with no unit is read in the largest unit that gives at least this rate."""

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not 0.01 <= self.rate_hz <= 1e6:
            raise InputError(f"--rate cannot be {self.rate_hz:g}; give the samples a second, from 0.01 to 1,000,000")
        for quantity in ("acc", "gyr", "time"):
            self.scale(quantity)
        if self.axes is not None:
            axes_matrix(self.axes)
        if self.encoding is not None:
            try:
                b"00".decode(self.encoding, "replace")
                codecs.getincrementaldecoder(self.encoding)
            except (LookupError, UnicodeError) as error:
                raise InputError(f"--encoding cannot be {self.encoding!r}; give one such as cp1251") from error

    def scale(self, quantity: str) -> float | None:
        """What one unit of the file's is in SI, where the user said."""
        unit = {"acc": self.acc_unit, "gyr": self.gyr_unit, "time": self.time_unit}.get(quantity)
        return None if unit is None or (quantity, unit) == ("time", NO_TIME) else option_scale(unit, quantity)

    @cached_property
    def axes_matrix(self) -> Floats | None:
        """Turns a row of any sensor's x, y and z into the axes asked for: `values @ axes_matrix.T`."""
        return None if self.axes is None else axes_matrix(self.axes)

    @cached_property
    def selected(self) -> dict[str, list[str]]:
        """The values to keep, by key."""
        if isinstance(self.select, Mapping):
            lists = {key: v if isinstance(v, list | tuple | set) else [v] for key, v in self.select.items()}
            return {key.lower(): [str(value) for value in values] for key, values in lists.items()}
        chosen: dict[str, list[str]] = {}
        for pair in [self.select] if isinstance(self.select, str) else self.select or ():
            key, equals, value = pair.partition("=")
            if not equals or not key.strip():
                raise InputError(f"--select cannot be {pair!r}; give KEY=VALUE, such as activity=walk")
            chosen.setdefault(key.strip().lower(), []).append(value)
        return chosen


def axes_matrix(text: str) -> Floats:
    """From the file's axes that become x, y and z, as in "-x,y,z"."""
    plain = re.sub(r"[\s,]", "", text.lower())
    parts = re.findall(r"([+-]?)([xyz])", plain)
    if not re.fullmatch(r"(?:[+-]?[xyz]){3}", plain) or len({axis for _, axis in parts}) != 3:
        raise InputError(f"--axes cannot be {text!r}; give the axes that become x, y and z, as in --axes=-x,y,z")
    return np.array([np.eye(3)["xyz".index(axis)] * (-1 if sign == "-" else 1) for sign, axis in parts])
