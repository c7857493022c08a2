"""Tells what a datagram or a request's body is: OSC, Sensor Logger's JSON, other JSON, or lines of text."""

import json
import re
import struct
from typing import Any

from pythonosc.osc_message import ParseError

from imuforge.formats.column_names import role_of, squash
from imuforge.formats.columns.channels import kind_named
from imuforge.sources import osc
from imuforge.sources.lines import LineSplitter
from imuforge.sources.packets import Packet, Reading, Sender, Source
from imuforge.sources.sensor_logger import SensorLogger

MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)
"""What reading a message of the wrong shape raises."""

_BINARY = re.compile(r"[\x00-\x08\x0e-\x1f\ufffd]")
_SENSOR_KEYS = ("type", "sensor", "name")


class Messages:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._sensor_logger = SensorLogger(source)

    def packets(self, data: bytes, arrived_s: float, sender: Sender, user_agent: str = "") -> list[Packet]:
        """Junk is counted, and gives none."""
        empty = Packet(arrived_s, sender=sender)
        try:
            if osc.is_osc(data):
                return osc.packets_in(data, empty, self._source)
            text = data.decode(self._source.options.encoding or "utf-8-sig", "replace").strip("\0 \t\r\n")
            if _BINARY.search(text):
                raise ValueError
            if documents := _documents(text):
                return _joined([each for one in documents for each in self._from_json(one, empty, user_agent)])
            return [empty._replace(lines=LineSplitter(None).split(text.encode(), is_last=True))]
        except (*MALFORMED, ParseError, struct.error):
            self._source.skip("message(s) that could not be read", data)
            return []

    def _from_json(self, document: dict[str, Any], empty: Packet, user_agent: str) -> list[Packet]:
        if "payload" in document and ("sessionId" in document or isinstance(document["payload"], list)):
            return self._sensor_logger.packets(document, empty, user_agent)
        kind = next(filter(None, (kind_named(str(document.get(key, ""))) for key in _SENSOR_KEYS)), None)
        keys = [key for key in document if squash(key) == "id" or role_of(key) == "device"]
        own = [document[key] for key in keys if not (kind and key in _SENSOR_KEYS)]
        names = tuple(str(name) for name in own if isinstance(name, str | int))
        packet = empty._replace(sender=empty.sender._replace(names=empty.sender.names + names))
        if kind is None or not ("values" in document or "x" in document):
            return [packet._replace(lines=[json.dumps(document)])]
        return [_one_sensor(kind, document, packet)]


def _documents(text: str) -> list[dict[str, Any]]:
    """One JSON object, a list of them, or one a line. None at all for other text."""
    if not re.match(r'[\[\s]*\{\s*"', text):
        return []
    try:
        whole = json.loads(text)
    except json.JSONDecodeError:
        whole = [json.loads(line) for line in text.splitlines() if line.strip()]
    return whole if isinstance(whole, list) else [whole]


def _one_sensor(kind: str, document: dict[str, Any], packet: Packet) -> Packet:
    """As in `{"type": "gyroscope", "values": [x, y, z]}`. Android's own events are in SI, and timed in ns."""
    values = document.get("values", document)
    x, y, z = map(float, values[:3] if isinstance(values, list) else [values[axis] for axis in "xyz"])
    name = str(document.get("type"))
    is_android = name.startswith("android.sensor.")
    time_s = document["timestamp"] / 1e9 if is_android else None
    return packet._replace(readings=[Reading(kind, time_s, (x, y, z))] * ("uncal" not in name), is_si=is_android)


def _joined(packets: list[Packet]) -> list[Packet]:
    """One packet for each sender."""
    by_sender: dict[Sender, list[Packet]] = {}
    for packet in packets:
        by_sender.setdefault(packet.sender, []).append(packet)
    return [
        own[0]._replace(
            lines=[line for each in own for line in each.lines],
            readings=[reading for each in own for reading in each.readings],
        )
        for own in by_sender.values()
    ]
