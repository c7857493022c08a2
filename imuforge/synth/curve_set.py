"""Labelled windows of curves, for training a gesture classifier or a regressor of shape."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge.core.errors import check_range
from imuforge.core.seeds import generators
from imuforge.core.windows import Windows
from imuforge.sim.curves.profiles import PROFILES
from imuforge.sim.curves.sampler import random_chain
from imuforge.sim.curves.shapes import KINDS
from imuforge.synth.curves import from_curves
from imuforge.synth.ideal import Mount
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.sensor import Clock

_GRIP_RAD = (0.4, 0.4, 0.8)


def curve_windows(
    subject: int,
    *,
    kinds: Sequence[str] = KINDS,
    duration_s: float = 60.0,
    rate_hz: float = 50.0,
    window: int = 128,
    sensor: SensorLike = "phone",
    seed: int = 0,
) -> Windows:
    """One subject's windows: `duration_s` of each kind, with one whole curve in each window, drawn from rest to rest.

    A subject has a size of gesture, a favourite speed profile, a grip and a specimen of the sensor. The truth holds
    `pos_m` (N, T, 3) from each window's start, `length_m`, and `parameters` (N, 4), in the kind's order and 0 beyond.
    """
    check_range("the rate in Hz", rate_hz, 1e-3, 1e6)
    check_range("a window's length in samples", window, 8, 1e6)
    window_s = window / rate_hz
    check_range("a window's length in seconds", window_s, 0.2, 1e3)
    check_range("the duration in seconds", duration_s, window_s, 1e6)
    count, own_seed = int(duration_s / window_s + 1e-9) * len(kinds), (seed, subject)
    (rng,) = generators(own_seed, 1, purpose=3)
    length_m = min(0.3 * window_s, 1.0) * float(np.exp(rng.uniform(-0.7, 0.4)))
    profile = str(rng.choice(list(PROFILES)))
    chain = random_chain(count * window_s, kinds=kinds, count=count, length_m=length_m, profile=profile, seed=own_seed)
    before, after = rng.uniform(0.05, 0.2, (2, count))
    places = np.arange(count)
    chain = replace(chain, start_s=(places + before) * window_s, end_s=(places + 1 - after) * window_s)
    grip = Mount(angles_rad=rng.normal(0, _GRIP_RAD).tolist())
    # Windows have no time column, so a lost sample would only shift the later ones off their labels.
    model = replace(sensor_model(sensor), clock=Clock())
    made = from_curves(chain, rate_hz=rate_hz, sensor=model, mount=grip, seed=own_seed)
    signals = np.hstack([made.recording.acc_mps2, made.recording.require_gyr()])[: count * window]
    pos_m = made.truth.pos_m[: count * window].reshape(count, window, 3)
    truth = {
        "pos_m": (pos_m - pos_m[:, :1]).astype(np.float32),
        "length_m": chain.length_m,
        "parameters": chain.parameters,
    }
    return Windows(
        signals.reshape(count, window, 6), np.array(KINDS)[chain.kinds], rate_hz, np.full(count, str(subject)), truth
    )
