"""Stand-ins for live devices, and the path from their bytes to played samples on a simulated clock."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge import Recording
from imuforge.core.arrays import Floats
from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.options import Options
from imuforge.jobs.stream.devices import devices_in
from imuforge.sources.messages import Messages
from imuforge.sources.packets import Sender
from imuforge.sources.playout import Playout
from imuforge.sources.rig import Rig
from imuforge.sources.samples import Sample

EPOCH_S = 1_700_000_000
DISPLAY_HZ = 60

Sent = tuple[float, bytes, int]
"""When it arrives, what it holds, and the port that it comes from."""


def pushes(recording: Recording, platform: str = "android", batch_s: float = 1.0, device: str = "d") -> list[bytes]:
    """Sensor Logger's messages. An "ios" phone lies face up, as far as its gravity goes."""
    sign, gravity = -1 if platform == "ios" else 1, np.tile([0, 0, GRAVITY_MPS2], (len(recording), 1))
    sensors = {"accelerometer": sign * (recording.acc_mps2 - gravity), "gravity": sign * gravity}
    sensors |= {"gyroscope": recording.gyr_radps} | (
        {"totalacceleration": recording.acc_mps2} if platform == "android" else {}
    )
    numbers = ((recording.time_s + 1e-9) // batch_s).astype(int)
    messages = []
    for number in np.unique(numbers).tolist():
        payload = [
            {"name": name, "time": round(1e6 * (EPOCH_S + recording.time_s[row])) * 1000, "values": _xyz(values[row])}
            for name, values in sensors.items()
            for row in np.flatnonzero(numbers == number)
        ]
        messages.append(json.dumps({"messageId": number, "sessionId": "s", "deviceId": device, "payload": payload}))
    return [message.encode() for message in messages]


def datagrams(recording: Recording, start_s: float = 5.0, drift: float = 0.0) -> list[bytes]:
    """A board's lines, each with its clock in milliseconds."""
    rows = np.column_stack([1000 * (start_s + recording.time_s * (1 + drift)), recording.acc_mps2, recording.gyr_radps])
    return [",".join(f"{value:.6f}" for value in row).encode() for row in rows]


def _xyz(values: Floats) -> dict[str, float]:
    return dict(zip("xyz", values.tolist(), strict=True))


@dataclass
class Played:
    samples: dict[str, list[Sample]]
    shown_s: Floats
    """At each frame of a display, from time 0, the time of the newest sample played; NaN before the first."""
    notes: str
    skipped: dict[str, int]

    def column(self, index: int, name: str = "sensor") -> Floats:
        return np.array([sample[index] for sample in self.samples[name]])

    @property
    def frozen_share(self) -> float:
        """Of the display's frames between the first sample and the last."""
        return float(np.mean(np.diff(self.shown_s[self.shown_s < np.nanmax(self.shown_s)]) == 0))


def play(
    sent: Iterable[Sent], *words: str, options: Options | None = None, paths: Mapping[str, Path] | None = None
) -> Played:
    """As `imuforge stream WORDS` would with one listener, which is never opened."""
    notes: list[Note] = []
    devices = devices_in(words or ["udp://:0"], "auto", options or Options(), notes.append)
    (source,) = devices.seats
    messages, rig, playout = Messages(source), Rig(devices.seats, notes.append, paths), Playout()
    waiting = sorted(sent, key=lambda each: each[0])[::-1]
    samples: dict[str, list[Sample]] = {name: [] for name in devices.placements}
    shown_s = [np.nan]
    for now_s in np.arange(0, waiting[0][0] + 8, 1 / DISPLAY_HZ).tolist():
        batches = []
        while waiting and waiting[-1][0] <= now_s:
            arrived_s, data, port = waiting.pop()
            for packet in messages.packets(data, arrived_s, Sender(host="127.0.0.1", port=port)):
                batches += rig.take(source, packet)
        for name, batch in batches + rig.due(now_s):
            playout.add(name, batch)
        shown_s.append(shown_s[-1])
        for name, sample in playout.due(now_s):
            samples[name].append(sample)
            shown_s[-1] = float(np.fmax(shown_s[-1], sample.time_s))
    rig.due(np.inf)
    return Played(samples, np.array(shown_s[1:]), "\n".join(map(str, notes)), rig.skipped)
