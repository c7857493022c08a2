"""Dates and times of day, as text, to seconds."""

import re
from datetime import date

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from imuforge.core.arrays import Floats
from imuforge.core.long_arrays import by_block, changes, empty
from imuforge.formats import arrow

_DAY_S = 86_400.0
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = r"\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|\d{8}|\d+ days?,?|\d\d? [a-z]{3,9},? \d{4}|[a-z]{3,9} \d\d?,? \d{4}"
_STAMP = (
    rf"(?i)^[\s'\"\[]*(?:(?P<date>{_DATE})(?:t|_|,?\s+))?(?:(?P<hours>\d{{1,3}})[-:.])?(?P<minutes>\d\d?)[-:](?P<seconds>\d\d?)"
    r"(?:[.,](?P<fraction>\d+)|[:_ ](?P<millis>\d{1,3})|[:_](?P<long_fraction>\d{4,}))?\s*(?P<half>[ap]m)?"
    r"\s*(?:z|utc|gmt)?\s*(?P<zone>[+-]\d\d?(?::?\d\d)?)?[\s\]]*$"
)


def seconds_from_text(column: pa.ChunkedArray) -> tuple[Floats, float | None]:
    """Seconds since 1970, or since midnight; NaN where a cell is no time. Also the period at which the clock wraps."""
    seconds, hours, date_codes = empty(len(column)), empty(len(column)), empty(len(column), np.int32)
    dates: dict[str, int] = {}
    has_hours = has_fraction = False
    for rows, texts in arrow.text_blocks(column):
        parts = pa.chunked_array([pc.extract_regex(texts, _STAMP)])
        seconds[rows], hours[rows] = _time_of_day(parts)
        codes, own = arrow.to_codes(pc.struct_field(parts, "date"))
        date_codes[rows] = np.array([dates.setdefault(text, len(dates)) for text in own])[codes]
        has_hours, has_fraction = has_hours or _is_given(parts, "hours"), has_fraction or _is_given(parts, "fraction")
    # 12:30 may be hours and minutes, which cannot time samples; 12:30.5 is minutes and seconds.
    if not (has_hours or has_fraction):
        seconds = by_block(lambda block: block * np.nan, seconds)
    after = changes(hours)
    is_12_hour = ((hours[after - 1] == 12) & (hours[after] == 1)).any() and not ((hours < 1) | (hours > 12)).any()
    half_day_s = _DAY_S / 2 if is_12_hour else None
    if not any(dates):
        return seconds, half_day_s or (_DAY_S if has_hours else 3600.0)
    days = _days(list(dates))
    return by_block(lambda block_s, codes: block_s + _DAY_S * days[codes], seconds, date_codes), half_day_s


def _time_of_day(parts: pa.ChunkedArray) -> tuple[Floats, Floats]:
    """Seconds since midnight at Greenwich, and the hour on the local clock."""

    def digits(name: str, prefix: str = "0") -> Floats:
        texts = pc.utf8_replace_slice(pc.struct_field(parts, name), 0, 0, prefix)
        return arrow.to_floats(pc.cast(texts, pa.float64()))

    half_codes, halves = arrow.to_codes(pc.utf8_lower(pc.struct_field(parts, "half")))
    half, hours = np.array(halves)[half_codes], digits("hours")
    hours = np.where(half == "", hours, hours % 12 + 12 * (half == "pm"))
    seconds = 3600 * hours + 60 * digits("minutes") + digits("seconds") + digits("millis") / 1000
    seconds += digits("fraction", "0.") + digits("long_fraction", "0.")
    zone_codes, zones = arrow.to_codes(pc.struct_field(parts, "zone"))
    return seconds - np.array([_zone_s(zone) for zone in zones])[zone_codes], hours


def _is_given(parts: pa.ChunkedArray, name: str) -> bool:
    return bool(pc.max(pc.utf8_length(pc.struct_field(parts, name))).as_py())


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
