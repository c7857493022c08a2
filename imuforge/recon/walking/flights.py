"""Finding flights of stairs, escalators and lifts.

Vertical velocity jumps by about 0.3 m/s on entering a flight and jumps back on leaving it, which integration shows
clearly on a good sensor. A hidden Markov model over vertical velocity, with one state a second, weighs those jumps,
the look of the steps and the barometer together, and so decides on whole flights. Costs are in nats.
"""

import numpy as np

from imuforge.core.arrays import Bools, Floats, true_runs
from imuforge.recon.walking.drift import follow
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.signals import TICK_HZ
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.signal.averages import at_rows, moving_mean, running_quantile
from imuforge.signal.weights import cauchy, ramp

RISER_M = 0.17
WOBBLE_MPS = 0.13
"""Anything slower is the body or the hand moving, not a climb."""
LEAST_NOISE_MPS = 0.03
END_S = 2
NOISIEST_RIDE_MPS = 0.065
"""A lift or an escalator shows in integration alone, so with more noise than this none is believed."""
DOUBT_BY_NOISE = ((0.06, 0.12), (0.7, 4.0))
"""The most that level-looking steps say against stairs, unless on a leg: little where integration is clean."""
LANDING_COST = 1.2
"""Of each second on a straight landing."""
GLITCH_COST = 16.0
"""Of putting a jump of any size down to the sensor."""
LONGEST_FLIGHT_S, ENDLESS_COST = 35, 0.4
"""A longer climb on foot, with no landing, must do without the look of its steps, and pays this much a second."""

_RATES_MPS = np.concatenate([np.arange(3, 10) * 0.06, np.arange(0.62, 1.0, 0.1), np.arange(1.05, 2.6, 0.15)])
_SLOW_MPS = np.array([-0.12, -0.06, 0.0, 0.06, 0.12])
_CLIMBS_MPS = np.concatenate([_RATES_MPS, _SLOW_MPS[2:]])
_STATES_MPS = np.concatenate([_SLOW_MPS, _CLIMBS_MPS, -_CLIMBS_MPS])
_WAYS = np.repeat([0, 1, -1], [len(_SLOW_MPS), len(_CLIMBS_MPS), len(_CLIMBS_MPS)])
"""A slow state with a way is a landing: a pause in a climb, after which the next flight pays no entry."""
_SPACINGS_MPS = np.interp(np.abs(_STATES_MPS), _RATES_MPS, np.gradient(_RATES_MPS))
_SECOND = round(TICK_HZ)
_SECONDS = slice(None, None, _SECOND)


def find_flights(
    gait: Gait, inertial_mps: Floats, looks: Floats, may_ride: Bools, barometer_m: Floats | None, tuning: WalkingTuning
) -> tuple[Floats, Floats]:
    """At ticks: a rough rate of climb, which is 0 on the level, and the noise that integration gains in a second."""
    jumps_mps, looks = _jumps_mps(inertial_mps), _tempered(looks, gait)
    noise_mps = np.maximum(running_quantile(np.abs(jumps_mps), 41, 0.5) / 0.6, _aliasing_mps(gait))
    noise_mps += 3 * moving_mean(gait.mishap_mps, 3 * _SECOND)[_SECONDS]
    swings = ramp(gait.lately(gait.swing_rad, 10)[_SECONDS], 0.1, 0.2)
    doubt = np.interp(noise_mps, *DOUBT_BY_NOISE) + 4 * swings
    # No jump shows a flight that the recording cuts short, so at its ends the look of the steps has its full say.
    doubt[:END_S] = doubt[-END_S:] = np.inf
    looks = np.maximum(looks, -doubt[:, None])
    if barometer_m is None:
        may_ride = may_ride & (noise_mps < NOISIEST_RIDE_MPS).repeat(_SECOND)[: len(gait)]
    path_mps = _likeliest_path(_state_costs(gait, looks, may_ride, barometer_m, tuning), jumps_mps, noise_mps, tuning)
    flights = true_runs((np.abs(path_mps) > WOBBLE_MPS) & (gait.moving[_SECONDS] > 0.5) & (looks.max(axis=1) > -1))
    endless = flights[flights[:, 1] - flights[:, 0] > LONGEST_FLIGHT_S]
    unfelt = _unfelt_rides(path_mps, jumps_mps, gait) if barometer_m is None else []
    if len(endless) or unfelt:
        for start, stop in endless:
            looks[start:stop] = np.minimum(looks[start:stop], 0) - ENDLESS_COST
        for start, stop in unfelt:
            may_ride[max(start - 3, 0) * _SECOND : (stop + 3) * _SECOND] = False
        path_mps = _likeliest_path(
            _state_costs(gait, looks, may_ride, barometer_m, tuning), jumps_mps, noise_mps, tuning
        )
    path_mps, noise_mps = (at_rows(values, np.arange(len(gait)) / _SECOND) for values in (path_mps, noise_mps))
    return path_mps * (np.abs(path_mps) > WOBBLE_MPS), noise_mps


def _unfelt_rides(path_mps: Floats, jumps_mps: Floats, gait: Gait) -> list[tuple[int, int]]:
    """A lift is felt to start and to stop. Where only one of the two was, it was the sensor that jumped."""
    unfelt = []
    for start, stop in true_runs(np.abs(path_mps) > WOBBLE_MPS).tolist():
        speed_mps = np.median(path_mps[start:stop])
        gained_mps = np.array([jumps_mps[max(edge - 2, 0) : edge + 3].sum() for edge in (start, stop)]) * [1, -1]
        stands = gait.moving[start * _SECOND : stop * _SECOND].mean() < 0.1
        if stands and ((gained_mps / speed_mps).min() < 0.4 or stop >= len(path_mps) - 1):
            unfelt.append((start, stop))
    return unfelt


def _aliasing_mps(gait: Gait) -> Floats:
    """The least noise to expect. Jolts between samples make false jumps, in bursts that a median misses."""
    shake_mps2 = moving_mean(gait.shake_mps2, 4 * TICK_HZ)[_SECONDS]
    return np.asarray(np.maximum(0.12 * shake_mps2 / gait.signals.source_hz**0.5, LEAST_NOISE_MPS))


def _jumps_mps(vel_mps: Floats) -> Floats:
    """The change from second to second, less its usual value thereabouts, which is drift."""
    each_second = moving_mean(vel_mps, _SECOND)[_SECONDS]
    change = np.diff(each_second, prepend=each_second[0])
    off = change - running_quantile(change, 31, 0.5)
    weight = cauchy(off / (3 * running_quantile(np.abs(off), 31, 0.5) + 0.01))
    return np.asarray(change - follow(change, weight, 0.005))


def _tempered(looks: Floats, gait: Gait) -> Floats:
    """Flights end in landings, so a look that never lets up is more likely this person's way of walking."""
    each_second = moving_mean(looks, _SECOND)[_SECONDS]
    least = np.column_stack([running_quantile(moving_mean(look, 2), 41, 0.15) for look in each_second.T])
    habit = np.maximum(least + 1.5, 0) * np.clip(len(least) / 20 - 0.75, 0, 1)  # a short recording may be one flight
    tempered = np.clip(each_second - habit, 0, 4) + np.clip(each_second, -4, 0)
    tempered *= cauchy(moving_mean(gait.mishap_mps, 3 * _SECOND)[_SECONDS, None] / 0.1)
    return np.asarray(tempered)


def _state_costs(
    gait: Gait, looks: Floats, may_ride: Bools, barometer_m: Floats | None, tuning: WalkingTuning
) -> Floats:
    """(seconds, states): how unlikely each vertical velocity is, jumps aside."""
    moving, cadence_hz, shake = (values[_SECONDS, None] for values in (gait.moving, gait.cadence_hz, gait.shake_mps2))
    size, turn_radps = np.abs(_STATES_MPS), np.abs(gait.turn_radps[_SECONDS, None])
    risers_a_step = (size + 0.01) / (RISER_M * cadence_hz)
    stairs = np.log1p((np.log(risers_a_step) / 0.5) ** 2) - looks[:, (_STATES_MPS > 0).astype(int)]
    stairs += tuning.turning_cost * ramp(turn_radps, 0.5, 1.4) ** 2
    carried = 0.1 * size + 1.5 * np.maximum(shake - 0.5, 0) + 2.0 * (size < 0.2)
    carried += GLITCH_COST * ~may_ride[_SECONDS, None]
    climbing = -np.log(moving * np.exp(-stairs) + (1.02 - moving) * np.exp(-carried) + 1e-9)
    # Stairs turn at their landings.
    landing = LANDING_COST * (1 - 0.8 * ramp(turn_radps, 0.2, 0.6)) * np.abs(_WAYS)
    costs = np.where(size > WOBBLE_MPS, climbing, landing + 0.5 * (size / 0.06) ** 2 * (0.3 + 0.7 * moving))
    if barometer_m is not None:
        rate_mps = np.gradient(moving_mean(barometer_m, 2 * TICK_HZ, passes=2))[_SECONDS] * TICK_HZ
        noise_mps = running_quantile(np.abs(np.gradient(rate_mps)), 61, 0.5) * 3 + 0.1
        costs = costs + 2 * np.log1p(((rate_mps[:, None] - _STATES_MPS) / noise_mps[:, None]) ** 2 / 3)
    # A ride shows both its ends.
    costs[[0, -1]] += (tuning.entry_cost + GLITCH_COST * (1 - moving[[0, -1]])) * np.abs(_WAYS)
    return np.asarray(costs)


def _likeliest_path(costs: Floats, jumps_mps: Floats, noise_mps: Floats, tuning: WalkingTuning) -> Floats:
    """Viterbi. Changes of state must add up to the measured jumps, to within Student-t noise.

    Each path carries what it has left unexplained. A good sensor remembers that for some seconds; a noisy one forgets.
    """
    change = (_STATES_MPS[:, None] - _STATES_MPS).astype(np.float32)
    entries = (tuning.entry_cost * np.abs(_WAYS[:, None] - _WAYS)).astype(np.float32)
    variances = (noise_mps[:, None] ** 2 + _SPACINGS_MPS**2 / 6).astype(np.float32)[..., None]
    rows = np.column_stack([jumps_mps, 0.7 * np.minimum(0.05 / noise_mps, 1)]).tolist()
    states = np.arange(len(_STATES_MPS))
    best, owed, came_from = costs[0], np.zeros(len(states), np.float32), np.zeros(costs.shape, np.int8)
    for second, (jump, memory) in enumerate(rows[1:], 1):
        unexplained = (jump + memory * owed) - change
        surprise = np.minimum(4.5 * np.log1p(unexplained**2 / (8 * variances[second])), GLITCH_COST)
        total = best + (entries + surprise)
        came_from[second] = source = total.argmin(axis=1)
        best, owed = total[states, source] + costs[second], unexplained[states, source]
        owed[surprise[states, source] == GLITCH_COST] = 0
    path = [int(best.argmin())]
    for sources in came_from[:0:-1]:
        path.append(sources[path[-1]])
    return np.asarray(_STATES_MPS[path[::-1]])
