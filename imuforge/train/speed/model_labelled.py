"""Real walks and runs whose speed nobody measured, labelled by the step model.

It sees all six axes and several strides, so it knows more than an estimator can. What these teach is how real signals
look: a network that has seen only synthetic ones leans on details that real people do not share.
"""

from pathlib import Path

import numpy as np

from imuforge import formats
from imuforge.body.activities import JOG, WALK
from imuforge.core.errors import InputError
from imuforge.core.sampling import evenly_sampled, gap_free_spans
from imuforge.recon.piece import Piece
from imuforge.recon.speed.signal import RATE_HZ, WINDOW, magnitudes
from imuforge.recon.walking.gait import gait_of
from imuforge.recon.walking.signals import TICK_HZ
from imuforge.recon.walking.step_length import usual_step_m
from imuforge.signal.averages import at_rows, moving_mean
from imuforge.train.speed.bouts import SpeedExample

_SHORTEST_S = 8.0


def model_labelled_bouts(study: Path) -> list[SpeedExample]:
    bouts = [
        _labelled(Piece(evenly_sampled(bout.recording[span])), f"{study.name}:{bout.subject}")
        for bout in formats.read_bouts(study, select={"activity": [WALK, JOG, "run"]})
        if bout.activity in (WALK, JOG, "run") and bout.recording.gyr_radps is not None
        for span in gap_free_spans(bout.recording.time_s)
        if np.ptp(bout.recording.time_s[span]) >= _SHORTEST_S
    ]
    if not bouts:
        raise InputError(f"{study}: no walk, jog or run here has a gyroscope and lasts {_SHORTEST_S:g} s; leave it out")
    return bouts


def _labelled(piece: Piece, subject: str) -> SpeedExample:
    gait, signal = gait_of(piece), magnitudes(piece.recording)
    speed_mps = moving_mean(usual_step_m(gait, True) * gait.cadence_hz * gait.moving, WINDOW / RATE_HZ * TICK_HZ)
    middles_s = (np.arange(len(signal) - WINDOW + 1) + WINDOW / 2) / RATE_HZ
    return SpeedExample(signal, at_rows(speed_mps, middles_s * TICK_HZ), subject)
