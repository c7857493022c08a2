"""Sensor Logger's pushed messages: the phone's sensors, and those of a watch and of headphones."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sources.packets import Packet, Reading, Source

_ACCELERATIONS = (
    {"totalacceleration": "acc"},
    {"accelerometer": "linear", "gravity": "gravity"},
    {"accelerometeruncalibrated": "acc"},
)
"""The ways to get acceleration with gravity in it, the best first."""
_WORN = {"wrist motion": ("watch", "wrist"), "headphone": ("headphones", "head")}
_MOST_SESSIONS = 64
_FACING = 0.5
"""With more than this share of gravity along z, the screen clearly faces up or down."""

_Entries = dict[str, list[dict[str, Any]]]


class _Plan(NamedTuple):
    """Which sensors of a session are used, by their kinds, and what turns its acceleration into SI."""

    kinds: dict[str, str]
    acc_scale: float


class SensorLogger:
    def __init__(self, source: Source) -> None:
        self._source = source
        self._plans: dict[str, _Plan] = {}

    def packets(self, message: dict[str, Any], empty: Packet, user_agent: str) -> list[Packet]:
        entries: _Entries = defaultdict(list)
        for entry in message["payload"]:
            entries[entry["name"]].append(entry)
        device = str(message.get("deviceId", ""))
        session = f"{device} {message.get('sessionId', '')}"
        sender = empty.sender._replace(names=(*empty.sender.names, device), host="", port=0, session=session)
        packet = empty._replace(sender=sender, is_si=True)
        packets = [
            packet._replace(readings=_worn(entries[name]), sender=sender._replace(names=(title, device), worn_on=kind))
            for name, (title, kind) in _WORN.items()
            if name in entries
        ]
        if session not in self._plans and (plan := self._plan(entries, message.get("messageId"), user_agent)):
            self._plans = dict([*self._plans.items(), (session, plan)][-_MOST_SESSIONS:])
        if session in self._plans:
            packets.append(packet._replace(readings=_phone(entries, self._plans[session])))
        elif set(entries) <= {"test"}:
            self._source.on_note(Note("read", "Sensor Logger's test came through; now start recording"))
        elif not packets:
            self._source.skip("push(es) that lack Accelerometer, Gravity or Gyroscope; switch them on", list(entries))
        return packets

    def _plan(self, entries: _Entries, number: object, user_agent: str) -> _Plan | None:
        acc = next((way for way in _ACCELERATIONS if set(way) <= set(entries)), None)
        gyr = next((name for name in ("gyroscope", "gyroscopeuncalibrated") if name in entries), None)
        if acc is None or gyr is None:
            return None
        unit = GRAVITY_MPS2 if "accelerometeruncalibrated" in acc and _is_in_g(entries) else 1.0
        given = (self._source.options.acc_unit or "").strip()[:1]
        if given in ("+", "-"):
            sign = float(f"{given}1")
        else:
            is_apples, is_sure, reason = _sign_evidence(entries, number == 0, user_agent)
            sign = -1.0 if is_apples else 1.0
            told = "has Apple's sign, and is reversed" if is_apples else "has Android's sign"
            remedy = "" if is_sure else f"; if the phone is drawn upside down, give --acc-unit={'-+'[is_apples]}m/s2"
            self._source.on_note(Note("read" if is_sure else "assumed", f"acceleration {told}, as {reason}{remedy}"))
        return _Plan(acc | {gyr: "gyr", "magnetometer": "mag"}, sign * unit)


def _sign_evidence(entries: _Entries, is_first: bool, user_agent: str) -> tuple[bool, bool, str]:
    """Whether the sign is Apple's, whether that is sure, and why.

    An iPhone's is, unless the app is set to standardise. No message says so, and no motion can show it.
    """
    if "totalacceleration" in entries or "okhttp" in user_agent.lower():
        return False, True, "an Android phone sent it"
    if "accelerometeruncalibrated" in entries:
        is_in_g = _is_in_g(entries)
        return is_in_g, True, f"the uncalibrated accelerometer is in {'g' if is_in_g else 'm/s²'}"
    upward = _xyz(entries["gravity"][0])[2] / GRAVITY_MPS2
    if is_first and abs(upward) > _FACING:
        return upward < 0, False, "the screen will have faced up when recording began"
    return True, False, "it seems to come from an iPhone, which does not standardise by default"


def _is_in_g(entries: _Entries) -> bool:
    sizes = sorted(math.hypot(*_xyz(entry)) for entry in entries["accelerometeruncalibrated"])
    return sizes[len(sizes) // 2] < GRAVITY_MPS2 / 2


def _phone(entries: _Entries, plan: _Plan) -> list[Reading]:
    return [
        Reading(kind, entry["time"] / 1e9, _xyz(entry, scale=1.0 if kind in ("gyr", "mag") else plan.acc_scale))
        for name, kind in plan.kinds.items()
        for entry in entries.get(name, ())
    ]


def _worn(entries: list[dict[str, Any]]) -> list[Reading]:
    """Both are Core Motion's, with Apple's sign and the motion in g. Gravity is in g or in m/s², as its size shows."""
    readings = []
    for entry in entries:
        time_s, gravity, motion = entry["time"] / 1e9, _xyz(entry, "gravity"), _xyz(entry, "acceleration")
        size = max(math.hypot(*gravity), 1e-9)
        acc = tuple(-GRAVITY_MPS2 * (down / size + rest) for down, rest in zip(gravity, motion, strict=True))
        readings += [Reading("acc", time_s, acc), Reading("gyr", time_s, _xyz(entry, "rotationRate"))]
    return readings


def _xyz(entry: dict[str, Any], prefix: str = "", scale: float = 1.0) -> tuple[float, ...]:
    """A value that is null spoils its sample only."""
    values = (entry["values"][prefix + axis] for axis in ("XYZ" if prefix else "xyz"))
    return tuple(math.nan if value is None else scale * float(value) for value in values)
