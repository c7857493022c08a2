"""A tree of named arrays as tables, as HDF5, MATLAB and JSON hold them: those of one group and length make one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.formats import limits
from imuforge.formats.column_names import role_of, squash
from imuforge.formats.columns.channels import kind_named
from imuforge.formats.columns.clocks import rises
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.table import Table
from imuforge.formats.units import is_unit

Place = tuple[str, ...]
"""The names of the groups around an array, and then its own."""

WIDEST = 300
"""Wider arrays are no table of samples, and readers need not load them."""
_RATE = re.compile(r"fs|fps|hz|(?:imu|frame|data|sampl\w{0,3})?(?:rate|freq(?:uency)?)(?:hz)?")
_INTERVALS_S = {"dt": 1.0, "intervalms": 1e-3, "sampleperiod": 1.0, "samplingperiod": 1.0}
_MOST_FACTS = 200


@dataclass
class NamedArrays:
    arrays: dict[Place, NDArray[Any]] = field(default_factory=dict)
    facts: dict[Place, str] = field(default_factory=dict)
    """Single values, which may state a rate or a platform."""
    units: dict[Place, str] = field(default_factory=dict)

    def add(self, place: Place, value: Any) -> None:
        """Whatever is no number, text, or rows of them is passed over."""
        values = np.squeeze(value)
        if values.dtype.names:
            for name in values.dtype.names:
                self.add((*place, name), values[name])
        elif values.dtype.kind in "biufUS":
            values = np.char.decode(values, errors="replace") if values.dtype.kind == "S" else values
            if values.ndim == 0 and place and len(self.facts) < _MOST_FACTS:
                self.facts[place] = " ".join(str(values)[:200].split())
            elif values.size and (values.ndim == 1 or (values.ndim == 2 and values.dtype.kind != "U")):
                self.arrays[place] = values.T if values.shape[-1] > values.shape[0] else values
                limits.check_topics(len(self.arrays))

    def preamble(self, group: Place = ()) -> str:
        """The facts as lines. Those of a group's own branch go before its cousins'."""
        own = {place: text for place, text in self.facts.items() if place[:-1] == group[: len(place) - 1]}
        rates = _rates(own) or _rates(self.facts)
        lines = [f"{place[-1]}: {text}" for place, text in self.facts.items() if not _rates({place: text})]
        return "\n".join([*(f"sample rate: {rate_hz:.10f} Hz" for rate_hz in rates), *lines])

    def tables(self, source: ByteSource) -> list[Table]:
        groups: dict[tuple[Place, int], dict[str, NDArray[Any]]] = {}
        bare = []
        for place, values in self.arrays.items():
            columns = self._columns(place, values)
            if columns is None:
                if values.shape[1] <= WIDEST:
                    plain = list(values.T.astype(float))
                    bare.append(Table(source, [""] * len(plain), plain, self.preamble(place), topic="/".join(place)))
            else:
                has_own_clock = values.ndim == 2 and "time" in columns
                groups.setdefault((place if has_own_clock else place[:-1], len(values)), {}).update(columns)
        named = [
            Table.of(source, _with_clock(columns, group, count, groups), "/".join(group), self.preamble(group))
            for (group, count), columns in groups.items()
        ]
        return [table for table in named if len(table.names) > 1] + bare

    def _columns(self, place: Place, values: NDArray[Any]) -> dict[str, NDArray[Any]] | None:
        """None where nothing says what the columns hold."""
        name = place[-1] if place else ""
        unit = self.units.get(place) or self.units.get(place[:-1], "")
        unit = f" [{unit}]" if is_unit(unit) and (place in self.units or not role_of(name)) else ""
        if values.ndim == 1:
            return {name + unit: values}
        width = values.shape[1]
        if width == 4 and kind_named(name) and rises(values[:, 0].astype(float)):
            return dict(zip(["time", *(f"{name} {axis}{unit}" for axis in "xyz")], values.T, strict=True))
        axes = axes_of(name, width)
        return {f"{name} {axis}{unit}": values[:, i] for i, axis in enumerate(axes)} if axes and name else None


def axes_of(name: str, width: int) -> str:
    """What the parts of a short vector are called; "" for anything else. A quaternion's order is often unknown."""
    if width == 4 and re.search(r"^q$|quat|ori|rot", name.lower()):
        return next((order for order in ("xyzw", "wxyz") if order in name.lower()), "0123")
    return "xyz" if width == 3 else ""


def _rates(facts: Mapping[Place, str]) -> list[float]:
    rates_hz = []
    for place, text in facts.items():
        name = squash(place[-1])
        if re.fullmatch(r"\d{1,9}(?:\.\d*)?", text) and float(text) > 0:
            rates_hz += [float(text)] if _RATE.fullmatch(name) else []
            rates_hz += [1 / (float(text) * _INTERVALS_S[name])] if name in _INTERVALS_S else []
    return rates_hz


def _with_clock(
    columns: dict[str, NDArray[Any]], group: Place, count: int, groups: Mapping[tuple[Place, int], dict[str, Any]]
) -> dict[str, NDArray[Any]]:
    """A group with no time of its own takes that of a group around it."""
    for depth in range(len(group), -1, -1):
        around = groups.get((group[:depth], count), {})
        if clocks := {name: values for name, values in around.items() if role_of(name) == "time"}:
            return clocks | columns
    return columns
