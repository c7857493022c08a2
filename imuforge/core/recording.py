"""What one IMU measured."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from imuforge.core.arrays import (
    Bools,
    Floats,
    Ints,
    Strings,
    checked_clock,
    checked_floats,
    checked_strings,
    set_fields,
)
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import steps_of, taken
from imuforge.core.notes import Note
from imuforge.core.showing import shown

if TYPE_CHECKING:
    import pandas as pd

ACC_COLUMNS = ("acc_x_mps2", "acc_y_mps2", "acc_z_mps2")
GYR_COLUMNS = ("gyr_x_radps", "gyr_y_radps", "gyr_z_radps")
MAG_COLUMNS = ("mag_x_ut", "mag_y_ut", "mag_z_ut")
CHANNELS = ("acc_mps2", "gyr_radps", "mag_ut", "pressure_hpa")
"""The fields that hold a sensor's readings."""


@shown("name", "duration_s", "rate_hz", "acc_mps2", "gyr_radps", "mag_ut", "pressure_hpa", "labels", "notes")
@dataclass(frozen=True, eq=False)
class Recording:
    """Samples in the sensor's own axes, in SI. Acceleration is specific force: +9.81 along up at rest.

    Time rises strictly but need not be even, and may have gaps. `name` is where the samples came from, for messages.
    Only the accelerometer is sure to be there: a stage that needs a gyroscope calls `require_gyr`.
    """

    time_s: Floats
    acc_mps2: Floats
    gyr_radps: Floats | None = None
    mag_ut: Floats | None = None
    pressure_hpa: Floats | None = None
    labels: Strings | None = None
    name: str = ""
    notes: tuple[Note, ...] = ()

    def __post_init__(self) -> None:
        set_fields(self, time_s=checked_clock(self.time_s), notes=tuple(self.notes))
        count = len(self.time_s)
        set_fields(self, acc_mps2=checked_floats(self.acc_mps2, "acc_mps2", (count, 3)))
        if self.gyr_radps is not None:
            set_fields(self, gyr_radps=checked_floats(self.gyr_radps, "gyr_radps", (count, 3)))
        if self.mag_ut is not None:
            set_fields(self, mag_ut=checked_floats(self.mag_ut, "mag_ut", (count, 3)))
        if self.pressure_hpa is not None:
            set_fields(self, pressure_hpa=checked_floats(self.pressure_hpa, "pressure_hpa", (count,)))
        if self.labels is not None:
            set_fields(self, labels=checked_strings(self.labels, "labels", count))

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools | Ints) -> Recording:
        fields = ("time_s", *CHANNELS, "labels")
        kept: dict[str, Any] = {f: taken(v, rows) for f in fields if (v := getattr(self, f)) is not None}
        return replace(self, **kept)

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1] - self.time_s[0])

    @cached_property
    def rate_hz(self) -> float:
        """The mean rate, with gaps left out."""
        return clock_rate_hz(self.time_s)

    def require_gyr(self) -> Floats:
        """`gyr_radps`, or an `InputError` where the recording has no gyroscope."""
        if self.gyr_radps is None:
            raise InputError(
                f"{self.name or 'the recording'} has no gyroscope, and this step needs one; export it together with"
                " the accelerometer, or name its columns with --columns"
            )
        return self.gyr_radps

    def with_notes(self, *notes: Note) -> Recording:
        return replace(self, notes=self.notes + notes)

    def columns(self) -> dict[str, Any]:
        """The columns of the file layout, by name."""
        table: dict[str, Any] = {"time_s": self.time_s}
        for names, values in ((ACC_COLUMNS, self.acc_mps2), (GYR_COLUMNS, self.gyr_radps), (MAG_COLUMNS, self.mag_ut)):
            if values is not None:
                table.update(zip(names, values.T, strict=True))
        optional = {"pressure_hpa": self.pressure_hpa, "label": self.labels}
        return table | {name: values for name, values in optional.items() if values is not None}

    def to_dataframe(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns())


def clock_rate_hz(time_s: Floats) -> float:
    """The mean rate of a clock, leaving out gaps. A median would be misled by stamps that come in bursts."""
    longest_s = 0.1
    # Where nine steps in ten are short, the quantile cannot raise the limit, and the steps need not be held at once.
    if sum(np.count_nonzero(5 * steps <= longest_s) for steps in steps_of(time_s)) <= 0.9 * len(time_s):
        longest_s = max(5 * float(np.quantile(np.diff(time_s), 0.9, method="lower", overwrite_input=True)), longest_s)
    usual = (steps[steps <= longest_s] for steps in steps_of(time_s))
    count, total_s = np.sum([(len(steps), steps.sum()) for steps in usual], axis=0)
    return float(count / total_s)
