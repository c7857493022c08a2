"""Height. Level walking stays level; only a flight, a ride or a barometer changes the floor."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.recon.activity.grammar import STAND
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.walking.drift import DriftModel, follow
from imuforge.recon.walking.flights import LEAST_NOISE_MPS, RISER_M, find_flights
from imuforge.recon.walking.gait import Gait
from imuforge.recon.walking.postures import changes_of
from imuforge.recon.walking.signals import TICK_HZ
from imuforge.recon.walking.tuning import WalkingTuning
from imuforge.signal.averages import moving_mean
from imuforge.signal.integrals import running_integral
from imuforge.signal.weights import cauchy

REACH_M = 0.6
"""How far a stoop or a lifted arm may take the sensor above or below its usual height."""
HANDLED_RADPS = 0.12
"""A sensor that tips this fast on someone who stands is being moved about, which is no sign of a lift."""


@dataclass(frozen=True, eq=False)
class Climb:
    """At ticks. `way` is 1 going up, -1 going down and 0 on the level. `floor_m` leaves out `height_m`'s wobble."""

    way: Ints
    floor_m: Floats
    height_m: Floats

    def ascent_and_descent_m(self) -> tuple[float, float]:
        """A change of way counts once it exceeds three risers, so that a barometer's noise does not add up."""
        ascent_m = descent_m = change_m = 0.0
        last_m = float(self.floor_m[0])
        for floor_m in self.floor_m.tolist():
            if (floor_m - last_m) * change_m > 0 or abs(floor_m - last_m) > 3 * RISER_M:
                change_m, last_m = floor_m - last_m, floor_m
                ascent_m, descent_m = ascent_m + max(change_m, 0), descent_m + max(-change_m, 0)
        return ascent_m, descent_m


def climb_of(gait: Gait, timeline: Timeline, looks: Floats, barometer_m: Floats | None, tuning: WalkingTuning) -> Climb:
    """`looks` (N, 2) are the log odds of stairs down and of stairs up, against level, from `stair_looks`."""
    changing = moving_mean(changes_of(timeline), 3) > 0.01
    inertial_mps = _without_bias(_held_through(gait.rhythm.at_ticks(gait.signals.vel_mps[:, 2]), changing), gait)
    handled = (gait.moving < 0.5) & (moving_mean(norms(np.gradient(gait.up, axis=0)) * TICK_HZ, 4) > HANDLED_RADPS)
    may_ride = ~changing & ~handled & (timeline.posture == STAND) & ~np.isin(timeline.activity, ("cycle", "jump"))
    rough_mps, noise_mps = find_flights(gait, inertial_mps, looks, may_ride, barometer_m, tuning)
    way = np.sign(rough_mps).astype(int)
    near = moving_mean(np.abs(way), 3) > 0.01
    vel_mps = _refined_mps(gait, inertial_mps, rough_mps, near, noise_mps, tuning)
    floor_m = running_integral(vel_mps * near, TICK_HZ)
    if barometer_m is not None:
        floor_m = floor_m + _barometer_correction_m(barometer_m - floor_m, gait, near)
    wobble_m = running_integral(vel_mps * ~near * ~changing * (1 - gait.resting), TICK_HZ)
    wobble_m -= follow(wobble_m, 1.0 + 10 * gait.moving + 100 * gait.resting, 0.02)
    return Climb(way, floor_m, floor_m + REACH_M * np.tanh(wobble_m / REACH_M))


def _held_through(vel_mps: Floats, changing: Bools) -> Floats:
    """Sitting down and getting up do not change the floor, so whatever velocity they add is left out."""
    steps_mps = np.diff(vel_mps, prepend=vel_mps[0])
    return vel_mps - np.cumsum(steps_mps * changing)


def _without_bias(vel_mps: Floats, gait: Gait) -> Floats:
    """The accelerometer's bias shows in the vertical by an amount that changes as the sensor tilts."""
    change = np.diff(vel_mps, prepend=vel_mps[0]) * TICK_HZ
    terms = np.column_stack([gait.up - gait.up.mean(axis=0), np.ones(len(gait))])
    slow_change, slow_terms = moving_mean(change, 8), moving_mean(terms, 8)
    weight: Floats = np.ones(len(gait))
    for _ in range(4):
        weighted = slow_terms.T * weight / (8 * 0.02**2)
        bias = np.linalg.solve(weighted @ slow_terms + np.diag([50.0, 50.0, 50.0, 1.0]), weighted @ slow_change)
        weight = cauchy((slow_change - slow_terms @ bias) / 0.02)
    return np.asarray(vel_mps - running_integral(terms @ bias, TICK_HZ))


def _refined_mps(
    gait: Gait, inertial_mps: Floats, rough_mps: Floats, near: Bools, noise_mps: Floats, tuning: WalkingTuning
) -> Floats:
    """Integration, with its drift pinned by the level stretches and more loosely by a riser for each step."""
    on_stairs = gait.moving * (rough_mps != 0)
    expected_mps = rough_mps + on_stairs * (np.sign(rough_mps) * RISER_M * gait.cadence_hz - rough_mps) / 2
    spread_mps = np.where(
        near, tuning.stairs_mps + 0.5 * (1 - gait.moving), 0.04 + 0.2 * (1 - gait.moving - gait.resting)
    )
    wander_mps = 0.003 + 0.7 * (noise_mps - LEAST_NOISE_MPS)
    wander_mps += np.maximum(np.abs(np.diff(inertial_mps - rough_mps, prepend=inertial_mps[0] - rough_mps[0])) - 0.3, 0)
    model = DriftModel(spread_mps[:, None, None] ** 2, wander_mps**2, (0.15 * wander_mps) ** 2)
    return np.asarray(expected_mps + model.errors((inertial_mps - expected_mps)[:, None])[:, 0].clip(-0.5, 0.5))


def _barometer_correction_m(missing_m: Floats, gait: Gait, near: Bools) -> Floats:
    """Follow the barometer quickly over a climb and slowly on a slope. A change while standing is weather."""
    climbing = moving_mean(near.astype(float), 2 * TICK_HZ)
    slow_m = follow(missing_m, 1 / (0.3 + 0.5 * climbing) ** 2, (0.02 + 0.1 * climbing) ** 2)
    return np.cumsum(np.diff(slow_m, prepend=slow_m[0]) * np.maximum(gait.moving, climbing))
