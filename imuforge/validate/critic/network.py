"""The network that says in what way, if any, a piece has been spoilt."""

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.nets.layers import Conv, Dense, Dropout, Layer, Residual, Summary
from imuforge.nets.runner import Weights, run
from imuforge.validate.critic.view import view_of

FLAWS = ("backward", "gyro_scale", "unrelated", "waveform")
"""The outputs after the first, which is for sound motion."""
MOVES = ("walk", "jog", "stairs_up", "stairs_down", "cycle", "jump", "other")
PLACES = ("hand", "wrist", "pocket", "thigh", "shank", "foot", "waist", "chest", "head")
SOUND_LOG_ODDS = -6.0
SPOILT_LOG_ODDS = dict.fromkeys(FLAWS, 1.75) | {"waveform": 1.0}
"""The log-odds of a flaw in plainly sound motion, and those at which a piece is rejected. Real people raise fewer
false alarms of `waveform` than of the rest."""
SHORTEST_S, SLOWEST_HZ = 0.9, 15.0
QUIETEST_MPS2 = 0.4
"""Motion below this has too little shape to judge."""
TRUNK: tuple[Layer, ...] = (
    Conv(48, 3),
    Conv(48, 4, stride=2),
    Conv(64, 4, stride=2),
    Residual([Conv(64, 3, dilation=2)]),
    Summary(),
)
HEAD: tuple[Layer, ...] = (
    Dense(128, relu=True),
    Dropout(0.1),
    Dense(64, relu=True),
    Dense(1 + len(FLAWS) + len(MOVES)),
)


def logits_of(pieces: Floats, place: str, trunk: Weights, head: Weights) -> Floats:
    """From (N, 6, T) as `view_of` takes them. Any `place` but those of `PLACES` stands for an unknown one."""
    signals, figures = view_of(pieces)
    where = np.tile(np.equal(PLACES, place), (len(pieces), 1))
    return run(HEAD, head, np.hstack([run(TRUNK, trunk, signals), figures, where]))
