"""Dates and times of day, as text, to seconds."""

import re
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imuforge.core.arrays import Floats
from imuforge.formats import arrow

_DAY_S = 86_400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d{8}|\d+ days?,?|\d\d? [a-z]{3,9},? \d{4}|[a-z]{3,9} \d\d?,? \d{4}"
_STAMP = (
    rf"(?i)^[\s'\"\[]*(?:(?P<date>{_DATE})(?:t|_|,?\s+))?(?:(?P<hours>\d{{1,3}})[-:.])?(?P<minutes>\d\d?)[-:](?P<seconds>\d\d?)"
    r"(?:[.,](?P<fraction>\d+)|[:_ ](?P<millis>\d{1,3})|[:_](?P<long_fraction>\d{4,}))?\s*(?P<half>[ap]m)?"
    r"\s*(?:z|utc|gmt)?\s*(?P<zone>[+-]\d\d?(?::?\d\d)?)?[\s\]]*$"
)
_CHUNK_ROWS = 2**18


def seconds_from_text(column: pa.ChunkedArray) -> tuple[Floats, float | None]:
    """Seconds since 1970, or since midnight; NaN where a cell is no time. Also the period at which the clock wraps."""
    slices = [column.slice(start, _CHUNK_ROWS) for start in range(0, len(column), _CHUNK_ROWS)]
    parts = pa.chunked_array([chunk for piece in slices for chunk in pc.extract_regex(piece, _STAMP).chunks])

    def digits(name: str, prefix: str = "0") -> Floats:
        texts = pc.utf8_replace_slice(pc.struct_field(parts, name), 0, 0, prefix)
        return arrow.to_floats(pc.cast(texts, pa.float64()))

    def given(name: str) -> Floats:
        return arrow.to_floats(pc.cast(pc.utf8_length(pc.struct_field(parts, name)), pa.float64()))

    half_codes, halves = arrow.to_codes(pc.utf8_lower(pc.struct_field(parts, "half")))
    half, hours = np.array(halves)[half_codes], digits("hours")
    hours = np.where(half == "", hours, hours % 12 + 12 * (half == "pm"))
    seconds = 3600 * hours + 60 * digits("minutes") + digits("seconds") + digits("millis") / 1000
    seconds += digits("fraction", "0.") + digits("long_fraction", "0.")
    has_hours, has_date = given("hours") > 0, given("date") > 0
    # 12:30 may be hours and minutes, which cannot time samples; 12:30.5 is minutes and seconds.
    if not (has_hours | (given("fraction") > 0)).any():
        seconds[:] = np.nan
    zone_codes, zones = arrow.to_codes(pc.struct_field(parts, "zone"))
    seconds -= np.array([_zone_s(zone) for zone in zones])[zone_codes]
    is_12_hour = ((hours[:-1] == 12) & (hours[1:] == 1)).any() and 1 <= np.nanmin(hours) <= np.nanmax(hours) <= 12
    half_day_s = _DAY_S / 2 if is_12_hour else None
    if not has_date.any():
        return seconds, half_day_s or (_DAY_S if has_hours.any() else 3600.0)
    date_codes, dates = arrow.to_codes(pc.struct_field(parts, "date"))
    return seconds + _DAY_S * _days(dates)[date_codes], half_day_s


def _zone_s(zone: str) -> float:
    found = re.fullmatch(r"([+-])(\d\d?):?(\d\d)?", zone)
    return (3600 * int(found[2]) + 60 * int(found[3] or 0)) * (-1.0 if found[1] == "-" else 1.0) if found else 0.0


def _days(dates: list[str]) -> Floats:
    """Day first or month first: whichever makes more real dates, and then the shorter recording."""
    readings = [np.array([_day(text, order) for text in dates]) for order in ("dmy", "mdy", "ymd")]
    return min(
        readings, key=lambda days: (np.isnan(days).sum(), np.ptp(days[~np.isnan(days)]) if (days == days).any() else 0)
    )


def _day(text: str, order: str) -> float:
    words = re.findall(r"\d+|[a-z]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text.lower()))
    if len(words) == 2:
        return float(words[0])
    if words and (len(words[0]) == 4 and words[0].isdigit()):
        order = "ymd"
    try:
        part = dict(zip(order, words, strict=True))
        month = int(part["m"]) if part["m"].isdigit() else _MONTHS.index(part["m"][:3]) + 1
        year = int(part["y"]) + 2000 * (len(part["y"]) <= 2)
        return (date(year, month, int(part["d"])) - date(1970, 1, 1)).days
    except ValueError:
        return np.nan
