"""What a table cannot say for itself: the little that has to be known about particular apps, devices and data sets."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa

from imuforge.core.errors import InputError
from imuforge.formats import arrow
from imuforge.formats.column_names import squash
from imuforge.formats.columns.channels import Channel, channels_in, kind_named, without_sensor_words
from imuforge.formats.columns.clocks import rises
from imuforge.formats.columns.stated_rate import stated_rate_hz
from imuforge.formats.parsing import cells
from imuforge.formats.parsing.containers import ByteSource
from imuforge.formats.parsing.loading import load_tables
from imuforge.formats.parsing.table import Table

HAPT_FILE = re.compile(r"(acc|gyro)_exp(\d+)_user(\d+)", re.IGNORECASE)
UCI_RATE_HZ = 50.0
_IDLE_WORDS = re.compile(
    r"imu|inertial|total|calibrated|type|android|sensors?|array|meas(?:urements?)?|data|samples?|values?|payload|body"
    r"|streams?|records?|readings?|logs?|events?"
)
_SENSOR_LOGGER_GRAVITY = (
    "Sensor Logger's Accelerometer has gravity removed; give the whole export, with Gravity.csv or"
    " TotalAcceleration.csv, and switch on Gravity in the app if it has neither"
)
_CORE_MOTION = re.compile(r"useracc|accelerometeracceleration|rotationrate|sincereboot")


@dataclass(frozen=True)
class Quirks:
    rate_hz: float | None = None
    gyr_unit: str = ""
    acc_unit: str = ""
    gravity_unit: str = ""
    """The three units are for a header that gives none. Physics may overrule them."""
    reverses_g: bool = False
    """Acceleration that comes in g has Apple's sign: it points down at rest."""
    reverses_always: bool = False
    holds_values: bool = False
    """A row is written whenever any sensor reports, and repeats the last values of the others."""
    doubt: str | None = None
    gravity_apart: str | None = None
    """What to ask for, where the acceleration comes without gravity."""


def hint_of(source: ByteSource) -> str:
    """The name that says which sensor a file holds: its own, or else that of a folder named after a sensor."""
    folder = source.path.parent.name
    is_sensors = kind_named(folder) and not without_sensor_words(folder)
    return folder if is_sensors and not kind_named(source.stem) else source.stem


def topic_hint(table: Table) -> str:
    """The name that says what a table's bare x, y and z hold: its topic's, unless that is a word like "data"."""
    return table.topic if kind_named(table.topic) or device_in(table.topic) else hint_of(table.source)


def channels_of(table: Table) -> list[Channel]:
    return channels_in(table.names, topic_hint(table))


def device_in(topic: str) -> str:
    """What a topic's name says besides the sensor, so that those of one device are equal."""
    return _IDLE_WORDS.sub("", without_sensor_words(topic))


def with_known_names(table: Table) -> Table:
    """Names for a table that has no header, where its shape and its file's name leave no doubt."""
    if any(table.names) or table.header_fault:
        return table
    kind, shape = kind_named(topic_hint(table)), [table.is_text(i) for i in range(len(table.names))]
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
    in_radians, preamble = replace(quirks, gyr_unit="rad/s"), squash(table.preamble)
    if {"time", "secondselapsed"} <= names or (table.stated("messageid") and table.stated("sessionid")):
        return _sensor_logger(table, in_radians)
    if any(name.startswith("gfx") for name in names):  # Physics Toolbox
        return replace(in_radians, holds_values=True)
    if {"gravityx", "rotationratex"} <= names or "gyrotimestampsincereboot" in names:  # Core Motion
        return in_radians
    if "sampletimefine" in names and re.search(r"devicetag|(?:xsens|movella)dot|measurementmode", preamble):
        return replace(quirks, gyr_unit="deg/s")
    if re.search(r"mtmanager|productcodemt|hyperimu", preamble) or table.topic.startswith(("TYPE_", "android.")):
        return in_radians
    if "arraygyro" in table.topic.lower():  # Movesense
        return replace(quirks, gyr_unit="deg/s")
    if any(name.endswith("angularvelocitycovariance0") for name in names):  # sensor_msgs/Imu as CSV
        return in_radians
    return replace(
        quirks, gyr_unit=table.stated("usual gyroscope unit"), acc_unit=table.stated("usual acceleration unit")
    )


def activity_names(beside: ByteSource) -> dict[int, str]:
    """The `activity_labels.txt` of UCI HAR and HAPT, from a folder above."""
    for folder in list(beside.path.parents)[:3]:
        if source := beside.find(folder / "activity_labels.txt"):
            return {int(number): name for number, name in re.findall(r"(\d{1,4})\s+(\S+)", _small_text(source))}
    return {}


def _sensor_logger(table: Table, quirks: Quirks) -> Quirks:
    """On iOS the app keeps Apple's sign, and g for the earbuds' motion, unless it was set to standardise."""
    source, sensor = table.source, squash(topic_hint(table))
    facts = {key: table.stated(key) for key in ("platform", "standardisation")}
    if metadata := source.find(source.path.with_name("Metadata.csv")):
        rows = [cells.split(line, ",") for line in _small_text(metadata).lower().splitlines()[:2]]
        facts |= dict(zip(*rows, strict=False)) if len(rows) == 2 else {}
    is_apples = facts["platform"] == "ios" and facts["standardisation"] != "true"
    if "headphone" in sensor or "devicelocation" in map(squash, table.names):
        is_apples = facts["standardisation"] != "true"
        doubt = None if facts["platform"] else "no Metadata.csv tells the units; took the app's default, g for motion"
        acc_unit = "g" if is_apples else "m/s2"
        return replace(quirks, acc_unit=acc_unit, gravity_unit="m/s2", reverses_always=is_apples, doubt=doubt)
    quirks = replace(quirks, gravity_apart=_SENSOR_LOGGER_GRAVITY if sensor == "accelerometer" else None)
    if facts["platform"] in ("ios", "android") or quirks.reverses_g:
        return replace(quirks, reverses_always=is_apples)
    if source.find(source.path.with_name("TotalAcceleration.csv")) or "totalacceleration" in squash(table.preamble):
        return quirks  # only Android has it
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
