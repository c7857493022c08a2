"""Polls phyphox's remote interface. The app gives SI, with the same signs on Android and iOS."""

import json
import math
import secrets
import time
from collections.abc import Sequence
from contextlib import closing
from http.client import HTTPConnection, HTTPException
from typing import Any
from urllib.parse import urlencode

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.sources.listening import Address
from imuforge.sources.messages import MALFORMED
from imuforge.sources.packets import WAIT_S, Packet, Reading, Sender, Source, now_s

_KINDS = {"accelerometer": "acc", "gyroscope": "gyr", "magnetic_field": "mag"}
_POLL_S, _PATIENCE_S = 0.03, 2.0
_MAX_REPLY_BYTES = 16 * 2**20
_EXPERIMENT = "add a simple experiment (+) with the accelerometer and the gyroscope at 100 Hz"


class Phyphox(Source):
    """`phyphox://HOST:PORT`. It starts the measurement once, and takes what is measured from then on."""

    longest_read_s = WAIT_S

    def open(self) -> None:
        if self.address == "phyphox://":
            raise InputError("add the address that the app shows, as in phyphox://192.168.0.42:8080")
        self._phone = Address.parse(self.address.replace("://http://", "://"), 80)
        self._buffers: dict[str, list[str]] = {}
        self._since_s: dict[str, float] = {}
        self._apps_session = self._session = ""
        self._has_started = self._has_complained = False

    def instructions(self, names: Sequence[str]) -> list[str]:
        return [f"in phyphox, {_EXPERIMENT}, open it, and choose Allow remote access in its menu"]

    def read(self) -> list[Packet]:
        time.sleep(_POLL_S)
        try:
            if not self._buffers:
                self._connect()
            return self._poll()
        except InputError:
            raise
        except (OSError, HTTPException) as error:
            if not self._has_complained:
                remedy = "check the address and the port that the app shows, and that both are on one network"
                self.on_note(Note("warning", f"{self.title}: no answer ({error}), still trying; {remedy}"))
            self._has_complained = True
        except MALFORMED:
            self.skip("answer(s) that were not phyphox's")
            self._buffers = {}
        time.sleep(WAIT_S)
        return []

    def close(self) -> None:
        """The measurement is left running, so that the phone keeps its own copy."""

    def _connect(self) -> None:
        buffers = {}
        for sensor in self._get("/config")["inputs"]:
            outputs = {axis: name for output in sensor.get("outputs", ()) for axis, name in output.items()}
            if sensor["source"] in _KINDS and set(outputs) >= set("txyz"):
                buffers[_KINDS[sensor["source"]]] = [outputs[axis] for axis in "txyz"]
        if not {"acc", "gyr"} <= set(buffers):
            raise InputError(f"the open experiment lacks the accelerometer (with g) or the gyroscope; {_EXPERIMENT}")
        reply = self._get("/get", {names[0]: "" for names in buffers.values()})
        latest = {kind: [None, *reply["buffer"][names[0]]["buffer"]][-1] for kind, names in buffers.items()}
        self._since_s = {kind: -math.inf if last is None else float(last) for kind, last in latest.items()}
        self._apps_session, self._session = reply["status"].get("session", ""), secrets.token_hex(4)
        if not (self._has_started or reply["status"]["measuring"]):
            self._get("/control", {"cmd": "start"})
        self._buffers, self._has_started = buffers, True

    def _poll(self) -> list[Packet]:
        query = {}
        for kind, (clock, *axes) in self._buffers.items():
            since_s = self._since_s[kind]
            query[clock] = "full" if since_s == -math.inf else repr(since_s)
            query |= dict.fromkeys(axes, "full" if since_s == -math.inf else f"{since_s!r}|{clock}")
        reply, arrived_s = self._get("/get", query), now_s()
        self._has_complained = False
        if reply["status"].get("session", "") != self._apps_session:
            self._buffers = {}
            return []
        readings = [reading for kind in self._buffers for reading in self._fresh(kind, reply["buffer"])]
        packet = Packet(arrived_s, readings=readings, sender=Sender(session=self._session), is_si=True)
        if not reply["status"]["measuring"]:  # its clock stands still in a pause, and its data may be cleared
            self._buffers = {}
            time.sleep(WAIT_S)
        return [packet] if readings else []

    def _fresh(self, kind: str, buffers: dict[str, Any]) -> list[Reading]:
        rows = zip(*(buffers[name]["buffer"] for name in self._buffers[kind]), strict=False)
        whole = [tuple(map(float, row)) for row in rows if None not in row]
        fresh = [row for row in whole if self._since_s[kind] < row[0] < math.inf]
        self._since_s[kind] = max([self._since_s[kind], *(row[0] for row in fresh)])
        return [Reading(kind, row[0], row[1:]) for row in fresh]

    def _get(self, path: str, query: dict[str, str] | None = None) -> Any:
        """Straight to the phone: by no proxy, and following no redirect."""
        with closing(HTTPConnection(self._phone.host, self._phone.port, timeout=_PATIENCE_S)) as connection:
            connection.request("GET", f"{path}?{urlencode(query)}" if query else path)
            return json.loads(connection.getresponse().read(_MAX_REPLY_BYTES))
