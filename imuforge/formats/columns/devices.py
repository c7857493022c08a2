"""What a table cannot say for itself: the little that has to be known about particular apps, devices and data sets."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from imuforge.core.errors import InputError
from imuforge.formats import arrow
from imuforge.formats.column_names import squash
from imuforge.formats.columns.channels import kind_named, without_sensor_words
from imuforge.formats.columns.clocks import rises
from imuforge.formats.columns.stated_rate import stated_rate_hz
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table

HAPT_FILE = re.compile(r"(acc|gyro)_exp(\d+)_user(\d+)", re.IGNORECASE)
UCI_RATE_HZ = 50.0
_CORE_MOTION = re.compile(r"useracc|accelerometeracceleration|rotationrate|sincereboot")


@dataclass(frozen=True)
class Quirks:
    rate_hz: float | None = None
    gyr_unit: str = ""
    """For a header that gives none."""
    reverses_g: bool = False
    """Acceleration that comes in g has Apple's sign: it points down at rest."""
    reverses_always: bool = False
    holds_values: bool = False
    """A row is written whenever any sensor reports, and repeats the last values of the others."""
    doubt: str | None = None


def hint_of(source: ByteSource) -> str:
    """The name that says which sensor a file holds: its own, or else that of a folder named after a sensor."""
    folder = source.path.parent.name
    is_sensors = kind_named(folder) and not without_sensor_words(folder)
    return folder if is_sensors and not kind_named(source.stem) else source.stem


def with_known_names(table: Table) -> Table:
    """Names for a table that has no header, where its shape and its file's name leave no doubt."""
    if any(table.names) or table.header_fault:
        return table
    kind, shape = kind_named(hint_of(table.source)), [table.is_text(i) for i in range(len(table.names))]
    if kind in (None, "pressure"):
        return replace(table, names=["time", "pressure"]) if kind and len(shape) == 2 else table
    axes = [f"{axis} [{'rad/s' if kind == 'gyr' else '{}'}]" for axis in "xyz"]
    if shape == [False, True, False, False, False, False]:  # WISDM
        return replace(table, names=["subject", "activity", "time [ns]", *(axis.format("m/s2") for axis in axes)])
    if len(shape) == 3 and HAPT_FILE.fullmatch(table.source.stem):
        return _with_hapt_labels(replace(table, names=[axis.format("g") for axis in axes]))
    if shape == [False] * 4 and rises(table.numbers(3)) and not rises(table.numbers(0)):
        return replace(table, names=["x", "y", "z", "time"])
    return replace(table, names=["time", "x", "y", "z"][-len(shape) :]) if len(shape) in (3, 4) else table


def quirks_of(table: Table) -> Quirks:
    names = {squash(name) for name in table.names}
    rate_hz = UCI_RATE_HZ if HAPT_FILE.fullmatch(table.source.stem) else stated_rate_hz(table.preamble)
    quirks = Quirks(rate_hz, reverses_g=any(map(_CORE_MOTION.search, names)))
    if any(name.startswith("gfx") for name in names):  # Physics Toolbox
        return replace(quirks, gyr_unit="rad/s", holds_values=True)
    if {"gravityx", "rotationratex"} <= names:  # Core Motion
        return replace(quirks, gyr_unit="rad/s")
    if "sampletimefine" in names and re.search(r"devicetag|filterprofile", squash(table.preamble)):  # Xsens DOT
        return replace(quirks, gyr_unit="deg/s")
    if {"time", "secondselapsed", "x", "y", "z"} <= names:
        return _sensor_logger(table.source, replace(quirks, gyr_unit="rad/s"))
    return quirks


def activity_names(beside: ByteSource) -> dict[int, str]:
    """The `activity_labels.txt` of UCI HAR and HAPT, from a folder above."""
    for folder in list(beside.path.parents)[:3]:
        if source := beside.find(folder / "activity_labels.txt"):
            return {int(number): name for number, name in re.findall(r"(\d{1,4})\s+(\S+)", _small_text(source))}
    return {}


def _sensor_logger(source: ByteSource, quirks: Quirks) -> Quirks:
    """On iOS the app keeps Apple's sign, unless it was set to standardise."""
    if metadata := source.find(source.path.with_name("Metadata.csv")):
        rows = [cells.split(line, ",") for line in _small_text(metadata).lower().splitlines()[:2]]
        facts = dict(zip(*rows, strict=False)) if len(rows) == 2 else {}
        if facts.get("platform") in ("ios", "android"):
            return replace(
                quirks, reverses_always=facts["platform"] == "ios" and facts.get("standardisation") != "true"
            )
    if source.find(source.path.with_name("TotalAcceleration.csv")):
        return quirks
    return replace(quirks, doubt="no Metadata.csv tells the platform; for an iPhone's sign give --acc-unit=-m/s2")


def _with_hapt_labels(table: Table) -> Table:
    """`labels.txt` lists experiment, user, activity, and the first and last sample counted from 1."""
    found = HAPT_FILE.fullmatch(table.source.stem)
    source = table.source.find(table.source.path.with_name("labels.txt"))
    if not found or not source:
        return table
    known, texts, codes = activity_names(source), [""], np.zeros(len(table), dtype=np.int32)
    with suppress(InputError, ValueError):
        listing = load_tables(source)[0]
        spans = np.column_stack([listing.numbers(i) for i in range(len(listing.names))])
        for _, _, activity, first, last in spans[spans[:, 0] == int(found[2])].tolist():
            codes[max(int(first), 1) - 1 : int(last)] = len(texts)
            texts.append(known.get(int(activity), f"{activity:g}"))
    labels = pa.chunked_array([arrow.from_texts(texts).take(arrow.from_numbers(codes))])
    return replace(table, names=[*table.names, "label"], columns=[*table.columns, labels])


def _small_text(source: ByteSource) -> str:
    with source.open() as stream:
        return stream.read(2**16).decode("utf-8-sig", "replace")


def subject_in(source: ByteSource) -> str | None:
    """The subject's number in a name such as `sub_3`, `acc_exp01_user03` or `data_1600_accel_phone`."""
    found = re.search(r"(?i)(?:sub(?:j|ject)?|user|participant|^data(?=_\d{4}_))[_ -]?0*(\d+)", source.stem)
    return found[1] if found else None
