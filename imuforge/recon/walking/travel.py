"""Rhythm is not travel: only the steps that the timeline takes for going somewhere move the track."""

from dataclasses import replace

import numpy as np

from imuforge.core.arrays import true_runs
from imuforge.recon.activity.network import CHANGES, POSTURES
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.piece import Piece
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import TICK_HZ
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.planar import unit
from imuforge.signal.weights import ramp

PAUSE_S = 4.0
"""A pause this short is part of the walk, and whatever the person shuffles in it counts."""
LAPSE_S, _STEADY = 10.0, 0.2
"""Nobody stops dead and sets off again without breaking step, whatever the timeline says for a few seconds."""
_ON_THE_SPOT = (*POSTURES, *CHANGES, "jump", "cycle")
SWAY_S, REACH_M = 4.0, 0.2
"""Someone who stays is back in place within about so long, and strays no further."""


def at_gait_ticks(piece: Piece, gait: Gait) -> Timeline:
    return piece.timeline.at(piece.recording.time_s[0] + 1e-3 + np.arange(len(gait)) / TICK_HZ)


def travelling(gait: Gait, timeline: Timeline) -> Gait:
    """The timeline has the veto, but the rhythm knows better just when a walk begins and ends."""
    allowed = ramp(moving_mean(timeline.travel, 3), 0.15, 0.35)
    lapses = true_runs(allowed < 1)
    gone_before = lapses[:, 0] - np.r_[0, lapses[:-1, 1]][: len(lapses)]
    gone_after = np.r_[lapses[1:, 0], len(allowed)][: len(lapses)] - lapses[:, 1]
    for (start, stop), before, after in zip(lapses, gone_before, gone_after, strict=True):
        is_brief = before and after and stop - start <= LAPSE_S * TICK_HZ
        # A walker who drinks or gestures looks like `other`, for as long as that lasts.
        is_aside = stop - start <= before + after and not np.isin(timeline.activity[start:stop], _ON_THE_SPOT).any()
        if (is_brief or is_aside) and _keeps_step(gait, max(start - 1, 0), stop + 1):
            allowed[start:stop] = 1
    return replace(gait, moving=gait.moving * allowed)


def _keeps_step(gait: Gait, start: int, stop: int) -> bool:
    cadence_hz = gait.cadence_hz[start:stop]
    return bool(gait.moving[start:stop].min() > 0.5 and np.ptp(cadence_hz) < _STEADY * cadence_hz.mean())


def travel_and_sway_mps(gait: Gait, vel_mps: Series) -> tuple[Series, Series]:
    """The part of a horizontal velocity that goes somewhere, and what is left of the rest once it cannot add up."""
    going = moving_mean(gait.moving, PAUSE_S * TICK_HZ) > 0.05
    strayed_m = np.cumsum(vel_mps * ~going) / TICK_HZ
    strayed_m -= moving_mean(strayed_m, SWAY_S * TICK_HZ, passes=2)
    strayed_m = unit(strayed_m + 1e-12) * REACH_M * np.tanh(np.abs(strayed_m) / REACH_M) * (1 - gait.resting)
    return vel_mps * going, np.diff(strayed_m, prepend=0) * TICK_HZ
