"""Where one sensor or body went."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from imuforge.core.arrays import (
    Bools,
    Floats,
    Ints,
    Strings,
    checked_clock,
    checked_floats,
    checked_quaternions,
    checked_strings,
    set_fields,
)
from imuforge.core.long_arrays import taken
from imuforge.core.showing import shown

if TYPE_CHECKING:
    import pandas as pd

POS_COLUMNS = ("pos_x_m", "pos_y_m", "pos_z_m")
QUAT_COLUMNS = ("quat_w", "quat_x", "quat_y", "quat_z")
VEL_COLUMNS = ("vel_x_mps", "vel_y_mps", "vel_z_mps")
POS_STD_COLUMNS = ("pos_std_x_m", "pos_std_y_m", "pos_std_z_m")
TEXT_COLUMNS = ("state", "activity")
BY_SAMPLE = ("time_s", "pos_m", "quat_wxyz", "vel_mps", "pos_std_m", *TEXT_COLUMNS)
"""The fields that hold a row for each sample."""


@shown("name", "duration_s", "pos_m", "quat_wxyz", "vel_mps", "pos_std_m", "state", "activity")
@dataclass(frozen=True, eq=False)
class Trajectory:
    """Poses in the world frame (right-handed, z up). `quat_wxyz` turns sensor axes into world axes.

    `state` names what the method takes to happen at each sample: a gait, or the kind of a curve segment.
    `activity` names what the person does: one of the table of activities, "other" or "unsure".
    `pos_std_m` is one standard deviation of the position's error along each axis, where a method gives one.
    """

    time_s: Floats
    pos_m: Floats
    quat_wxyz: Floats | None = None
    vel_mps: Floats | None = None
    state: Strings | None = None
    pos_std_m: Floats | None = None
    name: str = ""
    activity: Strings | None = None

    def __post_init__(self) -> None:
        set_fields(self, time_s=checked_clock(self.time_s))
        count = len(self.time_s)
        set_fields(self, pos_m=checked_floats(self.pos_m, "pos_m", (count, 3)))
        if self.quat_wxyz is not None:
            set_fields(self, quat_wxyz=checked_quaternions(self.quat_wxyz, "quat_wxyz", (count,)))
        if self.vel_mps is not None:
            set_fields(self, vel_mps=checked_floats(self.vel_mps, "vel_mps", (count, 3)))
        for name in TEXT_COLUMNS:
            if getattr(self, name) is not None:
                set_fields(self, **{name: checked_strings(getattr(self, name), name, count)})
        if self.pos_std_m is not None:
            set_fields(self, pos_std_m=checked_floats(self.pos_std_m, "pos_std_m", (count, 3)))

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools | Ints) -> Trajectory:
        kept: dict[str, Any] = {f: taken(v, rows) for f in BY_SAMPLE if (v := getattr(self, f)) is not None}
        return replace(self, **kept)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    def columns(self) -> dict[str, Any]:
        """The columns of the file layout, by name."""
        table: dict[str, Any] = {"time_s": self.time_s}
        groups = (POS_COLUMNS, QUAT_COLUMNS, VEL_COLUMNS, POS_STD_COLUMNS)
        for names, values in zip(groups, (self.pos_m, self.quat_wxyz, self.vel_mps, self.pos_std_m), strict=True):
            if values is not None:
                table.update(zip(names, values.T, strict=True))
        return table | {name: getattr(self, name) for name in TEXT_COLUMNS if getattr(self, name) is not None}

    def to_dataframe(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns())


@dataclass(frozen=True)
class Segment:
    """A stretch of a trajectory that is one geometric curve."""

    start_s: float
    end_s: float
    kind: str
    parameters: Mapping[str, float] = field(default_factory=dict)
