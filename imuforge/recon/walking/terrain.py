"""Whether steps look level, upstairs or downstairs: a small convolutional network, run with NumPy."""

from functools import partial

import numpy as np

from imuforge.body.activities import STAIRS_DOWN, STAIRS_UP
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets.files import load_model
from imuforge.nets.layers import Conv, Dropout, Layer, Pool, weight_shapes
from imuforge.nets.runner import Weights as Weights
from imuforge.nets.runner import run
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import TICK_ROWS, from_ticks
from imuforge.signal.planar import horizontal, unit
from imuforge.signal.weights import ramp

KIND = "walking"
SHIPPED = MODELS_DIR / "walking.safetensors"
CLASSES = ("level", STAIRS_DOWN, STAIRS_UP)
CHANNELS = 6
_conv = partial(Conv, padding="valid", biased=True)
LAYERS: tuple[Layer, ...] = (
    _conv(32, 7, stride=2),
    _conv(32, 5),
    _conv(48, 5),
    Pool(5),  # from here on, a row is a tick
    Dropout(0.1),
    _conv(48, 3),
    _conv(len(CLASSES), relu=False),
)
MARGIN_ROWS = 25
"""How far the network sees to either side of a tick."""
STEADY_SAY = 0.1
"""Neither network has seen real stairs from a phone held steady, so there it has only this much say."""
WRIST_SAY = 0.25
"""Of a look of stairs at the wrist, which a bag or a loaded arm has on level ground too."""
_CHUNK_TICKS = 400


def stair_looks(gait: Gait, timeline: Timeline, model: PathLike | None) -> Floats:
    """(ticks, 2): the log odds of stairs down and of stairs up, as far as they can be believed.

    They are the timeline's. On a thigh this network has an equal say, and a `model` of the user's has the only one.
    """
    looks = timeline.stairs.clip(-5, 5) * np.where(timeline.placement == "hand", STEADY_SAY, 1)[:, None]
    looks = np.where((timeline.placement == "wrist")[:, None], np.minimum(looks, WRIST_SAY * looks), looks)
    share = np.isin(timeline.placement, ("pocket", "thigh"))[:, None] / 2 if model is None else np.ones((1, 1))
    if not share.any():
        return np.asarray(looks)
    swings = ramp(gait.lately(gait.swing_rad, 10), 0.025, 0.11)[:, None]
    own = stair_log_odds(waveforms(gait), load_weights(model)).clip(-5, 5) * (STEADY_SAY + (1 - STEADY_SAY) * swings)
    return np.asarray(looks + share * (own - looks))


def load_weights(path: PathLike | None = None) -> Weights:
    """The shipped network, or one from `imuforge train walking`."""
    weights = load_model(path or SHIPPED, KIND)[0]
    if {name: array.shape for name, array in weights.items()} != weight_shapes(LAYERS, CHANNELS):
        raise InputError(f"{path}: the weights do not fit the network; make them with `imuforge train walking`")
    return weights


def waveforms(gait: Gait) -> Floats:
    """(N, 6): acceleration and angular rate along forward, left and up, less their slow parts, so turns do not show."""
    back = unit(from_ticks(gait.forward)).conj()
    channels = []
    for vectors in (gait.signals.acc_mps2, gait.signals.gyr_radps):
        level = horizontal(vectors) * back
        channels += [level.real, level.imag, vectors[:, 2]]
    stacked = np.stack(channels, axis=1)
    return np.asarray(stacked - from_ticks(gait.rhythm.at_ticks(stacked)), np.float32)


def compressed(waves: Floats) -> Floats:
    """The network's input, on which a hand's soft steps and a runner's hard ones are both of moderate size."""
    return np.asarray(np.arcsinh(waves * np.array([0.7, 0.7, 0.7, 2.0, 2.0, 2.0], np.float32)))


def stair_log_odds(waves: Floats, weights: Weights) -> Floats:
    """(ticks, 2): of stairs down and of stairs up, each against level ground."""
    padded = compressed(np.pad(waves, [(MARGIN_ROWS, MARGIN_ROWS), (0, 0)], mode="edge"))
    hop = _CHUNK_TICKS * TICK_ROWS
    chunks = (padded[start : start + hop + 2 * MARGIN_ROWS + 1 - TICK_ROWS] for start in range(0, len(waves), hop))
    logits = np.concatenate([run(LAYERS, weights, chunk[None])[0] for chunk in chunks])
    return np.asarray(logits[:, 1:] - logits[:, :1], float)
