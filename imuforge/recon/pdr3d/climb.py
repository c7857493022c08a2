"""Level, up or down, from the rhythm of the steps and from integrated vertical acceleration.

A stride's mean vertical velocity jumps by a riser a step on entering a flight, and jumps back on leaving it. The
integral drifts, but slowly. So a few accounts of the last steps compete, each with a Kalman filter for the drift that
it implies. Where integration is noisy the rhythm decides. Costs are in nats.
"""

import math
from collections import deque
from collections.abc import Mapping
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from imuforge.recon.pdr3d.extrema import HOP, RATE_HZ
from imuforge.recon.pdr3d.footfalls import Footfall, centred, rms

REVISED_STEPS = 32
"""The end of a flight can still change the verdict on this many steps."""
ENTRY_COST, EXIT_COST, FIRST_COST = 4.0, 2.0, 1.8
"""Of starting a flight, of ending one, and of being on one from the first step of all."""
SHORTEST_FLIGHT_STEPS = 3
"""A shorter one pays the entry again as it ends, since a stumble or a stoop looks the same."""
LANDING_STEPS, LANDING_COST = 6, 0.5
"""After a landing this short, a flight that goes on the same way, and has the rhythm of it, starts at this cost."""
STAIR_COST, TURNING_COST = 0.05, 1.25
"""Of each step on stairs, and of each that turns sharply there."""
LONGEST_FLIGHT_STEPS, ENDLESS_COST = 45, 0.4
"""A longer flight must do without its rhythm, which is more likely this person's way of walking."""
DRIFT_MPS, BIAS_MPS2, STAIR_DRIFT_MPS = 0.016, 0.003, 0.024
"""How far a good sensor's integral and its slope wander in a second, and the rate of climb does."""
EDGE_MPS = 0.04
"""The noise that the start or the end of a flight adds."""
SAY_BY_NOISE = ((0.04, 0.065), (0.2, 1.0))
"""The share of its say that the rhythm has, by the noise of integration."""
_MOST_ODDS = 3.0
_TAIL, _KNOCK_COST = 10, 10.0
"""The errors' degrees of freedom, and the most that one can cost, so that a knock is not taken for stairs."""
_NOISE_STEPS, _FIRST_NOISE_S, _LEAST_NOISE_MPS = 24, 0.05, 0.02
_REST_BLOCKS, _WAIT_S = 6, 4.0


class Trust(NamedTuple):
    """`say` is how far the rhythm is believed. Noise up to `wobble_mps` is the carrier moving, and more is drift."""

    say: float
    wobble_mps: float
    least_noise_mps: float = 0.0


class Stair(NamedTuple):
    """A step, were it up or down: its rise, and the log odds of its rhythm against that of level ground."""

    rise_m: float
    log_odds: float


class _Drift(NamedTuple):
    """What the integral would read on level ground, and its slope, with their covariance."""

    mps: float = 0.0
    mps2: float = 0.0
    variance: float = 9.0
    covariance: float = 0.0
    slope_variance: float = 0.04

    def after(self, span_s: float, wander_mps: float) -> "_Drift":
        """`wander_mps` is what a second adds, beyond that of a good sensor."""
        mps, mps2, variance, covariance, slope_variance = self
        variance += span_s * (2 * covariance + span_s * slope_variance + (DRIFT_MPS + wander_mps) ** 2)
        covariance += span_s * slope_variance
        slope_variance += span_s * (BIAS_MPS2 + wander_mps / 10) ** 2
        return _Drift(mps + mps2 * span_s, mps2, variance, covariance, slope_variance)

    def seeing(self, seen_mps: float, noise: float, jolt: float) -> tuple["_Drift", float]:
        """The update, and the cost of the surprise. `noise` and `jolt` are variances, of the reading and the drift."""
        mps, mps2, variance, covariance, slope_variance = self
        miss, total = seen_mps - mps, variance + jolt + noise
        cost = min((_TAIL + 1) / 2 * math.log1p(miss * miss / total / _TAIL), _KNOCK_COST) + math.log(total) / 2
        total = max(total, miss * miss / _TAIL)  # a wild miss is a jump of the drift, and says little of its slope
        gain, slope_gain = 1 - noise / total, covariance / total
        spreads = gain * noise, slope_gain * noise, slope_variance - slope_gain * covariance
        return _Drift(mps + gain * miss, mps2 + slope_gain * miss, *spreads), cost


class _Account(NamedTuple):
    """`ways` has 1, 0 or -1 for each of the last steps, and `flight_steps` counts those since the last level one."""

    cost: float
    drift: _Drift
    ways: tuple[int, ...]
    flight_steps: int


class Climb:
    """Keeps the cheapest account for each pair of ways that the two steps of the last stride may have gone."""

    def __init__(self) -> None:
        self._accounts = {(0, 0): _Account(0.0, _Drift(), (), 0)}
        self._time_s = self._heard_s = self._stepped_s = self._cadence_hz = 0.0
        self._unexplained: deque[tuple[float, float]] = deque()
        self._strides: deque[tuple[float, float]] = deque(maxlen=3)
        self._changes_mps2: deque[float] = deque(maxlen=_NOISE_STEPS)

    @property
    def ways(self) -> tuple[int, ...]:
        """The present verdict on the last steps, oldest first."""
        return min(self._accounts.values()).ways

    def hear(self, vel_mps: float) -> None:
        """Takes the integral at the end of each block. Time that no step comes to claim was spent on one floor."""
        self._heard_s += HOP / RATE_HZ
        self._unexplained.append((self._heard_s, vel_mps))
        self._rest_until(self._heard_s - _WAIT_S)

    def step(self, footfall: Footfall, stairs: Mapping[int, Stair], trust: Trust) -> None:
        """`stairs` is for the ways 1 and -1."""
        self._rest_until(footfall.start_s)
        while self._unexplained and self._unexplained[0][0] <= footfall.end_s:
            self._unexplained.popleft()
        if footfall.start_s > self._stepped_s or not self._cadence_hz:
            self._strides.clear()
            self._cadence_hz = footfall.cadence_hz
        self._stepped_s = footfall.end_s
        self._cadence_hz += (footfall.cadence_hz - self._cadence_hz) / 3
        if footfall.middle_s > self._time_s:
            self._weigh(footfall, stairs, trust)
        else:  # the first steps of a walk share one stride
            self._accounts = {k: a._replace(ways=_with(a.ways, k[1])) for k, a in self._accounts.items()}

    def _weigh(self, footfall: Footfall, stairs: Mapping[int, Stair], trust: Trust) -> None:
        seen_mps, noise_mps = float(footfall.vel_mps[2]), max(self._noise_mps(footfall), trust.least_noise_mps)
        say = trust.say * float(np.interp(noise_mps, *SAY_BY_NOISE))
        odds = {way: say * min(max(stair.log_odds, -_MOST_ODDS), _MOST_ODDS) for way, stair in stairs.items()}
        rates_mps = {0: 0.0} | {way: stair.rise_m * self._cadence_hz for way, stair in stairs.items()}
        stair_cost = STAIR_COST + TURNING_COST * min(max(abs(footfall.turn_radps) - 0.5, 0), 1)
        span_s, self._time_s = footfall.middle_s - self._time_s, footfall.middle_s
        accounts, self._accounts = self._accounts, {}
        for (before, last), account in accounts.items():
            drift = account.drift.after(span_s, max(noise_mps - trust.wobble_mps, 0))
            for way in (0, last) if last else rates_mps:
                edge = 0 if before == last == way else EDGE_MPS**2
                level_mps = seen_mps - (rates_mps[last] + rates_mps[way]) / 2
                jolt = edge + abs(way) * STAIR_DRIFT_MPS**2 * span_s
                updated, cost = drift.seeing(level_mps, (noise_mps**2 + _LEAST_NOISE_MPS**2) / 4 + edge, jolt)
                cost += account.cost + (
                    stair_cost + _flight_cost(account, way, odds[way]) if way else _exit_cost(account)
                )
                flight_steps = (account.flight_steps + 1) * abs(way)
                self._offer((last, way), _Account(cost, updated, _with(account.ways, way), flight_steps))

    def _rest_until(self, end_s: float) -> None:
        while len(self._unexplained) >= _REST_BLOCKS and self._unexplained[_REST_BLOCKS - 1][0] <= end_s:
            times_s, vels_mps = zip(*(self._unexplained.popleft() for _ in range(_REST_BLOCKS)), strict=True)
            seen_mps, time_s = fmean(vels_mps), max(fmean(times_s), self._time_s)
            noise = fmean([(vel_mps - seen_mps) ** 2 for vel_mps in vels_mps]) + _LEAST_NOISE_MPS**2 / 4
            accounts, self._accounts = self._accounts, {}
            for (before, last), account in accounts.items():
                edge = EDGE_MPS**2 if before or last else 0
                drift, cost = account.drift.after(time_s - self._time_s, 0).seeing(seen_mps, noise + edge, edge)
                self._offer((last, 0), _Account(account.cost + cost + _exit_cost(account), drift, account.ways, 0))
            self._time_s = time_s

    def _offer(self, ways: tuple[int, int], account: _Account) -> None:
        if ways not in self._accounts or account.cost < self._accounts[ways].cost:
            self._accounts[ways] = account

    def _noise_mps(self, footfall: Footfall) -> float:
        """The spread of the changes from stride to stride. At first, it goes by how hard the steps are."""
        self._strides.append((footfall.middle_s, float(footfall.vel_mps[2])))
        if len(self._strides) == 3:
            (then_s, then_mps), _, (now_s, now_mps) = self._strides
            self._changes_mps2.append((now_mps - then_mps) / (now_s - then_s))
        changes = self._changes_mps2 or [0.0]
        usual, unknown = median(changes), max(1 - 2 * len(self._changes_mps2) / _NOISE_STEPS, 0)
        noise_mps = (1 - unknown) * 1.48 * median([abs(change - usual) for change in changes])
        if unknown:
            noise_mps += unknown * _FIRST_NOISE_S * rms(centred(footfall.samples[:, 2]))
        return max(noise_mps, _LEAST_NOISE_MPS)


def _flight_cost(account: _Account, way: int, log_odds: float) -> float:
    if account.flight_steps > LONGEST_FLIGHT_STEPS:
        return ENDLESS_COST - min(log_odds, 0)
    if account.flight_steps:
        return -log_odds
    if log_odds > 1 and way in account.ways[-LANDING_STEPS - 1 :]:
        return LANDING_COST - log_odds
    return (ENTRY_COST if account.ways else FIRST_COST) - log_odds


def _exit_cost(account: _Account) -> float:
    steps = account.flight_steps
    return EXIT_COST + ENTRY_COST * (steps < SHORTEST_FLIGHT_STEPS) if steps else 0.0


def _with(ways: tuple[int, ...], way: int) -> tuple[int, ...]:
    return (*ways[1 - REVISED_STEPS :], way)
