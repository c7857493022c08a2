"""Open Sound Control: a message for each sensor, as `/phone/gyro x y z`, or one with a whole sample."""

import re
import struct
from collections.abc import Iterator

from pythonosc.osc_message import OscMessage

from imuforge.formats.columns.channels import kind_named
from imuforge.sources.packets import Packet, Reading, Source

_BUNDLE = b"#bundle\0"
_MESSAGE = re.compile(rb"/[^\0]*\0+(?:,[ihfdsbrmtTFN\[\]]*\0|$)")
_AT_ONCE = 1
"""The time tag of a bundle that has no time."""
_GYROSC = {"accel": "linear", "grav": "gravity", "rrate": "gyr", "mag": "mag"}
"""GyrOSC's `gyro` is the attitude, and no angular rate."""
_NGIMU = [
    f"{sensor}_{axis}[{unit}]" for sensor, unit in (("gyr", "deg/s"), ("acc", "g"), ("mag", "uT")) for axis in "xyz"
]


def is_osc(data: bytes) -> bool:
    return data.startswith(_BUNDLE) or (data.startswith(b"/") and b"\0" in data)


def packets_in(data: bytes, empty: Packet, source: Source) -> list[Packet]:
    """The parts of an address before the sensor's name are the sender's names."""
    found: dict[tuple[str, ...], tuple[list[str], list[Reading]]] = {}
    for time_s, message in _messages(data, None):
        parts = message.address.strip("/").split("/")
        numbers = [float(value) for value in message.params if type(value) in (int, float)]
        kinds = [_GYROSC.get(parts[-1])] if parts[0] == "gyrosc" else [kind_named(part) for part in parts]
        at = max((index for index, kind in enumerate(kinds) if kind), default=None)
        if at is not None and len(numbers) == 3:
            reading = Reading(str(kinds[at]), time_s, tuple(numbers))
            found.setdefault(tuple(parts[: at - len(kinds)]), ([], []))[1].append(reading)
        elif len(numbers) >= 6 and not re.search("matrix|rotmat|touch|analog", message.address):
            found.setdefault(tuple(parts), ([], []))[0].append(_line(parts[-1], time_s, numbers))
        else:
            source.skip("OSC message(s) with other things than acceleration and angular rate", message.address)
    return [
        empty._replace(lines=lines, readings=readings, sender=empty.sender._replace(names=empty.sender.names + names))
        for names, (lines, readings) in found.items()
    ]


def _line(name: str, time_s: float | None, numbers: list[float]) -> str:
    stamp = [] if time_s is None else [time_s]
    if name == "sensors" and len(numbers) == len(_NGIMU) + 1:
        pairs = zip(["time_s"] * len(stamp) + _NGIMU, stamp + numbers, strict=False)
        return " ".join(f"{label}:{value!r}" for label, value in pairs)
    return ",".join(map(repr, stamp * (len(numbers) % 3 == 0) + numbers))


def _messages(data: bytes, time_s: float | None) -> Iterator[tuple[float | None, OscMessage]]:
    """Bundles are opened here, since python-osc never returns from one that gives a negative size."""
    if not data.startswith(_BUNDLE):
        if not _MESSAGE.match(data):
            raise ValueError("no OSC message")
        yield time_s, OscMessage(data)
        return
    (tag,), at = struct.unpack_from(">Q", data, len(_BUNDLE)), len(_BUNDLE) + 8
    while at < len(data):
        (size,) = struct.unpack_from(">I", data, at)
        at += 4 + size
        yield from _messages(data[at - size : at], tag / 2**32 if tag > _AT_ONCE else time_s)
