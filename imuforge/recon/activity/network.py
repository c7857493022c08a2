"""The network that names the activity and the placement at each tick, before any smoothing."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from imuforge.body.placements import FREE
from imuforge.core.arrays import Floats
from imuforge.core.files import MODELS_DIR
from imuforge.nets.files import load_model
from imuforge.nets.layers import Conv, Dense, Dropout, Layer, Pool, Residual
from imuforge.nets.runner import Weights, run
from imuforge.recon.activity.features import TICK_ROWS, features
from imuforge.signal.windows import cut

KIND = "activity"
SHIPPED = MODELS_DIR / f"{KIND}.safetensors"
OTHER, UNSURE = "other", "unsure"
POSTURES = ("stand", "sit", "lie")
ON_FOOT = ("walk", "jog", "run", "stairs_up", "stairs_down")
CHANGES = ("fall", "sit_down", "stand_up", "lie_down", "get_up")
CLASSES = (*POSTURES, *ON_FOOT, "cycle", "jump", *CHANGES, OTHER)
OUTPUTS = (*CLASSES, FREE)
"""The last is a sensor that nobody wears: lying about, or moved by hand or machine."""
PLACES = (FREE, "hand", "wrist", "pocket", "thigh", "shank", "foot", "waist", "chest", "head")

LAYERS: tuple[Layer, ...] = (
    Conv(32, 6, stride=2),
    Conv(40, 5),
    Conv(64, 3, dilation=2),
    Pool(5),  # from here on, a row is a tick
    Dropout(0.05),
    Conv(64, 3),
    Residual([Conv(64, 3, dilation=2)]),
    Residual([Conv(64, 3, dilation=4)]),
    Dense(len(OUTPUTS) + len(PLACES)),
)
_CHUNK_TICKS, _MARGIN_TICKS = 800, 20


@dataclass(frozen=True, eq=False)
class Looks:
    """Probabilities at each tick, along the last axis: over `OUTPUTS`, and over `PLACES`."""

    activity: Floats
    placement: Floats

    @classmethod
    def of(cls, logits: Floats) -> "Looks":
        parts = np.split(np.asarray(logits, float), [len(OUTPUTS)], axis=-1)
        odds = [np.exp(part - part.max(axis=-1, keepdims=True)) + 1e-12 for part in parts]
        return cls(*(part / part.sum(axis=-1, keepdims=True) for part in odds))

    def share(self, *names: str) -> Floats:
        return np.asarray(self.activity[..., [OUTPUTS.index(name) for name in names]].sum(axis=-1))


@cache
def shipped_weights() -> Weights:
    """Beside the layers' weights, `tilts` (places, postures, angles) says how each posture leans away from walking."""
    return {name: np.asarray(array, np.float32) for name, array in load_model(SHIPPED, KIND)[0].items()}


def looks_of(signals: Floats, has_gyroscope: bool, weights: Weights) -> Looks:
    """For one stretch of any length, in the form that `features` takes."""
    parts, ticks = [], len(signals) // TICK_ROWS
    for start in range(0, ticks, _CHUNK_TICKS):
        first = max(start - _MARGIN_TICKS, 0)
        chunk = signals[None, first * TICK_ROWS : (start + _CHUNK_TICKS + _MARGIN_TICKS) * TICK_ROWS]
        parts.append(run(LAYERS, weights, features(chunk, has_gyroscope))[0, start - first :][:_CHUNK_TICKS])
    return Looks.of(np.concatenate(parts))


def by_tick(values: Floats) -> Floats:
    """Rows as (ticks, `TICK_ROWS`, ...)."""
    return cut(values, TICK_ROWS, TICK_ROWS)
