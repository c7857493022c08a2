"""What every estimator sees: two magnitudes at 100 Hz, in half-overlapped windows."""

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.signal.averages import at_rows
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut

RATE_HZ = 100.0
WINDOW = 128
HOP = WINDOW // 2
STILL_MPS2 = 0.2


def magnitudes(recording: Recording) -> Floats:
    """(N, 2): acceleration less gravity, and angular rate, from a recording with no gaps."""
    if np.abs(np.diff(recording.time_s) * RATE_HZ - 1).max() > 1e-3:
        recording = resample(recording, RATE_HZ)
    return _magnitudes(recording.acc_mps2, recording.require_gyr())


def windows_around(recording: Recording, middles_s: Floats) -> Floats:
    """A few windows, at times from the start of an evenly sampled recording, without resampling all of it."""
    rows = np.add.outer(middles_s, (np.arange(WINDOW) - WINDOW / 2) / RATE_HZ).ravel() * recording.rate_hz
    signal = _magnitudes(at_rows(recording.acc_mps2, rows), at_rows(recording.require_gyr(), rows))
    return signal.reshape(len(middles_s), WINDOW, -1).swapaxes(1, 2)


def _magnitudes(acc_mps2: Floats, gyr_radps: Floats) -> Floats:
    return np.stack([norms(acc_mps2) - GRAVITY_MPS2, norms(gyr_radps)], axis=1).astype(np.float32)


def window_starts(signal: Floats) -> Ints:
    return np.arange(0, len(signal) - WINDOW + 1, HOP)


def windows_of(signal: Floats, starts: Ints | None = None) -> Floats:
    """(windows, 2, `WINDOW`)."""
    return cut(signal, WINDOW, window_starts(signal) if starts is None else starts).swapaxes(1, 2)


def intensity_mps2(windows: Floats) -> Floats:
    return np.asarray(windows[:, 0].std(axis=1))


def moving(windows: Floats) -> Bools:
    return intensity_mps2(windows) > STILL_MPS2
