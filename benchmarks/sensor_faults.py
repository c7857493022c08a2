"""Ways in which a sensor or its logger fails, to inflict on sound recordings."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from imuforge import Recording
from imuforge.core.arrays import Bools, Floats

Fault = Callable[[Recording], Recording]


def middle(recording: Recording, seconds: float) -> Bools:
    return np.asarray(np.abs(recording.time_s - recording.time_s[len(recording) // 2]) < seconds / 2)


def gyroscope(change: Callable[[Floats], Floats]) -> Fault:
    return lambda recording: replace(recording, gyr_radps=change(recording.require_gyr()))


def held(fields: str, axes: slice, zero: bool, seconds: float = 3.0) -> Fault:
    def fault(recording: Recording) -> Recording:
        rows = middle(recording, seconds)
        changed = {name: getattr(recording, name).copy() for name in fields.split()}
        for values in changed.values():
            values[rows, axes] = 0 if zero else values[rows][0, axes]
        return replace(recording, **changed)

    return fault


def rescaled_for_a_while(recording: Recording) -> Recording:
    gain = np.where(middle(recording, recording.duration_s / 3), 4.0, 1.0)
    return replace(recording, gyr_radps=recording.require_gyr() * gain[:, None])


def wrapped(gyr_radps: Floats) -> Floats:
    most = max(0.7 * np.abs(gyr_radps).max(), 2.2)
    return np.asarray((gyr_radps + most) % (2 * most) - most)


def spiked(gyr_radps: Floats) -> Floats:
    values = gyr_radps.copy()
    values[len(values) // 7 :: len(values) // 5, 1] = 34.9
    return values


def stalled(recording: Recording, stall_s: float = 0.15, every_s: float = 1.3) -> Recording:
    """What comes in during a stall is stamped at its end."""
    left_s = np.maximum(stall_s - (recording.time_s - recording.time_s[0] + every_s / 2) % every_s, 0)
    return replace(recording, time_s=recording.time_s + 0.99 * left_s)


def lossy(recording: Recording, packet: int = 1) -> Recording:
    arrives = np.random.default_rng(0).random(len(recording) // packet + 1) > 0.03
    return recording[arrives.repeat(packet)[: len(recording)]]


FAULTS: dict[str, Fault] = {
    "gyroscope × 0.5": gyroscope(lambda gyr: gyr / 2),
    "gyroscope × 2": gyroscope(lambda gyr: gyr * 2),
    "gyroscope × 8": gyroscope(lambda gyr: gyr * 8),
    "gyroscope × 4 for a while": rescaled_for_a_while,
    "bias of 10 deg/s": gyroscope(lambda gyr: gyr + np.radians([-6, 5, 6])),
    "gyroscope all zeros": gyroscope(np.zeros_like),
    "gyroscope spikes": gyroscope(spiked),
    "gyroscope wraps round": gyroscope(wrapped),
    "3 s of zeros": held("acc_mps2 gyr_radps", slice(None), zero=True),
    "3 s frozen": held("acc_mps2 gyr_radps", slice(None), zero=False),
    "one gyroscope axis dead for 3 s": held("gyr_radps", slice(1, 2), zero=True),
    "one accelerometer axis frozen for 3 s": held("acc_mps2", slice(1), zero=False),
    "host stalls": stalled,
    "3% of samples lost": lossy,
}
