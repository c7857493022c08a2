"""What the network sees: signals at 20 Hz that stay the same however the sensor is turned in its mount."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from imuforge.core.arrays import Bools, Floats
from imuforge.core.frames import inverse, rotate
from imuforge.core.long_arrays import blocks
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.signal.averages import means_around

RATE_HZ = 20.0
TICK_ROWS = 10
TICK_S = TICK_ROWS / RATE_HZ
"""The network speaks once a tick."""
CHANNELS = 20


def ticks_in(count: int, rate_hz: float) -> int:
    return max(round(count / rate_hz / TICK_S), 1)


def rows_among(count: int, rate_hz: float, ticks: slice = slice(None)) -> Floats:
    """Where each row at `RATE_HZ` falls among `count` even samples, for a whole number of ticks."""
    first, last, _ = ticks.indices(ticks_in(count, rate_hz))
    return (np.arange(first * TICK_ROWS, last * TICK_ROWS) + 0.5) * rate_hz / RATE_HZ - 0.5


def at_rate(values: Floats, rate_hz: float, rows: Floats | None = None) -> Floats:
    """Even samples along the first axis as rows at `RATE_HZ`, each the mean over its span: all, or only `rows`."""
    rows, step = rows_among(len(values), rate_hz) if rows is None else rows, rate_hz / RATE_HZ
    first = min(max(int(rows[0] - step) - 1, 0), len(values) - 1)
    return means_around(values[first : int(rows[-1] + step) + 3], rows - first, step)


def signals_of(recording: Recording, quat_wxyz: Floats, ticks: slice = slice(None)) -> Floats:
    """An evenly sampled recording with its attitude, as the (rows, 9) that `features` takes."""
    rate_hz, rows = recording.rate_hz, rows_among(len(recording), recording.rate_hz, ticks)
    signals = np.zeros((len(rows), 9), np.float32)
    for some in blocks(len(rows), round(8 * quat_wxyz[0].nbytes * rate_hz / RATE_HZ)):
        signals[some, :3] = at_rate(recording.acc_mps2, rate_hz, rows[some])
        if recording.gyr_radps is not None:
            signals[some, 3:6] = at_rate(recording.gyr_radps, rate_hz, rows[some])
        nearest_wxyz = quat_wxyz.take(np.rint(rows[some]).astype(np.intp), axis=0, mode="clip")
        signals[some, 6:] = rotate(inverse(nearest_wxyz), np.array([0.0, 0.0, 1.0]))
    return signals


def features(signals: Floats, has_gyroscope: bool | Bools = True) -> Floats:
    """(batch, rows, `CHANNELS`), from (batch, rows, 9): specific force, angular rate and up, all in sensor axes.

    Without a gyroscope, which may be said for each item, only the first three columns count.
    """
    acc, gyr, up = np.split(np.ascontiguousarray(np.moveaxis(signals, -1, 0), np.float32), 3)
    turns = np.broadcast_to(np.asarray(has_gyroscope, bool), len(signals))[:, None]
    if not turns.all():
        gyr, up = gyr * turns, np.where(turns, up, _mean(_mean(acc, 1.0), 0.7))
    up = _unit(up, 1e-6)
    upward, spin = _dot(acc, up), _dot(gyr, up)
    level, tipping = acc - upward * up, gyr - spin * up
    vertical = upward - _mean(upward, 6.0)
    rise = np.cumsum(vertical, axis=-1) / np.float32(RATE_HZ)
    rise -= _mean(rise, 3.0)
    # Two level directions that the motion itself marks out. Each fades to nothing where it marks none, so that
    # nothing jumps: the surge that goes with the bounce, and the axis about which a limb swings quicker one way.
    tip2 = _dot(tipping, tipping)
    surge = _marked(level * (rise - _mean(rise, 0.7)), up, 0.003)
    hinge = _marked(tipping * tip2, up, 0.003 + 0.05 * _mean(tip2, 2.5) ** 1.5)
    beside, swing = _cross(up, surge), _cross(up, hinge)
    posture = _mean(up, 1.1)
    lean, jolt = up - posture, np.diff(acc, axis=-1, prepend=acc[..., :1])
    channels = [
        0.8 * vertical,
        0.5 * (_size(acc) - np.float32(GRAVITY_MPS2)),
        0.6 * _size(level),
        6 * rise,
        *(0.8 * _dot(level, way) for way in (surge, beside, hinge, swing)),
        2 * spin,
        2 * np.sqrt(tip2),
        *(2 * _dot(gyr, way) for way in (surge, beside, hinge)),
        8 * _dot(lean, surge),
        8 * _dot(lean, swing),
        8 * _size(lean),
        4 * _size(_shifted(posture, 0.5) - _shifted(posture, -0.5)),
        3 * _size(_shifted(posture, 2.0) - _shifted(posture, -2.0)),
    ]
    result = np.empty((CHANNELS, *vertical.shape), np.float32)
    for row, channel in zip(result, channels, strict=False):
        np.arcsinh(channel, out=row)
    result[-2] = 0.5 * np.log(_size(jolt) + np.float32(0.03))
    result[-1] = np.where(turns, 1, -1)  # never 0, so it also shows where the signal ends
    return np.moveaxis(result, 0, -1)


def _marked(values: Floats, up: Floats, faint: Floats | float) -> Floats:
    mean = _mean(values, 2.5)
    return _unit(mean - _dot(mean, up) * up, faint)


def _mean(values: Floats, span_s: float) -> Floats:
    return np.asarray(uniform_filter1d(values, round(span_s * RATE_HZ) | 1, axis=-1, mode="reflect"))


def _shifted(values: Floats, by_s: float) -> Floats:
    return values.take(np.arange(values.shape[-1]) + round(by_s * RATE_HZ), axis=-1, mode="clip")


def _dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(first[0] * second[0] + first[1] * second[1] + first[2] * second[2])


def _cross(first: Floats, second: Floats) -> Floats:
    return np.stack([first[i - 2] * second[i - 1] - first[i - 1] * second[i - 2] for i in range(3)])


def _size(vectors: Floats) -> Floats:
    return np.sqrt(_dot(vectors, vectors))


def _unit(vectors: Floats, faint: Floats | float) -> Floats:
    return vectors / (_size(vectors) + faint)
