"""From the network's verdict on each tick to the likeliest course of a whole recording."""

from collections.abc import Iterable
from dataclasses import dataclass, fields

import numpy as np

from imuforge.body.placements import FREE
from imuforge.core.arrays import Bools, Floats, Ints, norms
from imuforge.core.long_arrays import Collector, release
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.activity import grammar
from imuforge.recon.activity.features import TICK_ROWS, TICK_S, signals_of, ticks_in
from imuforge.recon.activity.markov import normalised, pooled_posterior
from imuforge.recon.activity.network import (
    CHANGES,
    ON_FOOT,
    OTHER,
    OUTPUTS,
    PLACES,
    POSTURES,
    UNSURE,
    Looks,
    by_tick,
    looks_of,
    shipped_weights,
)
from imuforge.recon.activity.tilt import posture_odds, walking_up
from imuforge.recon.activity.timeline import Timeline
from imuforge.recon.foot.stance import unrest_radps
from imuforge.signal.averages import moving_mean
from imuforge.signal.parts import Part, parts_of
from imuforge.signal.weights import ramp
from imuforge.signal.windows import cut

SAY = 0.5
"""Neighbouring ticks are judged from much the same signal, so each counts as this much of an observation.
A change of posture is over too soon for that, and counts in full."""
STILL_TICKS = 6.0
"""However long a sensor keeps still, that says no more of the posture or the placement than so many ticks."""
MISSED = 0.02
"""Any movement may be a change of posture that the network has missed, where the lean can bear it out."""
MOVING_MPS2 = (0.15, 0.5)
STIRRING = 0.3
"""A sensor whose `motion` never reaches this gives no sign of where it is."""
PLANTED = (0.115, 0.09)
"""The quietest moment of a stride over its busiest: a shank's is more than the first, a foot's under the second."""
HANDLED_S = 3.0
"""At either end of a long recording, what looks like lying down or a fall is the sensor being put on or taken off."""
LEAST_CONFIDENCE = 0.5
SEEN_TICKS, SEEN_MARGIN_TICKS = 24_000, 40
SMOOTHED_TICKS, SMOOTHED_MARGIN_TICKS = 200_000, 24_000
"""The network is given hours at a time, and the smoother more than a day, since a night's posture rests on its ends."""
_PLACE_TICKS = 4
_NAMES = np.array([OTHER if name == FREE else name for name in OUTPUTS])
_KIN = [{"run": "jog"}.get(name, name) for name in _NAMES]
_SAME_KIN = np.array([[_KIN[output] == kin for kin in _KIN] for output in grammar.OUTPUT_OF], float)
_MAY_BE_MISSED = grammar.IS_CHANGE & (OUTPUTS.index("fall") != grammar.OUTPUT_OF)
_CHANGES = [OUTPUTS.index(name) for name in CHANGES]
_UNWORN = [PLACES.index(name) for name in (FREE, "hand")]
_POSTURAL = [*_CHANGES, OUTPUTS.index(grammar.LIE)]
_AT_REST = [OUTPUTS.index(name) for name in (*POSTURES, FREE)]


@dataclass(frozen=True, eq=False)
class Evidence:
    """At ticks: the network's probabilities, the vertical in sensor axes, and how far the acceleration strays."""

    time_s: Floats
    activity: Floats
    placement: Floats
    up: Floats
    shake_mps2: Floats

    @classmethod
    def of(cls, recording: Recording, quat_wxyz: Floats) -> "Evidence":
        """From an evenly sampled recording and its attitude."""

        def within(part: Part) -> "Evidence":
            signals = signals_of(recording, quat_wxyz, part.rows)
            looks = looks_of(signals, recording.gyr_radps is not None, shipped_weights())
            return cls.seen(recording.time_s[0] + part.rows.start * TICK_S, signals, looks)[part.own]

        ticks = ticks_in(len(recording), recording.rate_hz)
        return cls.joined(map(within, parts_of(ticks, SEEN_MARGIN_TICKS, SEEN_TICKS)))

    @classmethod
    def seen(cls, start_s: float, signals: Floats, looks: Looks) -> "Evidence":
        mean = np.full(TICK_ROWS, 1 / TICK_ROWS, np.float32)
        acc, up = by_tick(signals[:, :3]), by_tick(signals[:, 6:])
        shake_mps2 = np.sqrt(norms(acc - (mean @ acc)[:, None]) ** 2 @ mean)
        time_s = start_s + (np.arange(len(acc)) + 0.5) * TICK_S
        return cls(time_s, looks.activity, _planted(looks.placement, signals), mean @ up, shake_mps2)

    @classmethod
    def joined(cls, parts: Iterable["Evidence"]) -> "Evidence":
        collectors = {field.name: Collector() for field in fields(cls)}
        for part in parts:
            for name, collector in collectors.items():
                collector.add(getattr(part, name))
        return cls(*(collector.whole() for collector in collectors.values()))

    def __getitem__(self, rows: slice) -> "Evidence":
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def motion(self) -> Floats:
        return ramp(self.shake_mps2, *MOVING_MPS2)


def _planted(placement: Floats, signals: Floats) -> Floats:
    """No set that may be trained on has a foot. What looks like a shank, yet stands still in each stride, is one."""
    shank, foot = PLACES.index("shank"), PLACES.index("foot")
    ticks = np.flatnonzero(placement[:, shank] > 0.2)
    if not len(ticks):
        return placement
    unrest = unrest_radps(signals[:, :3] - GRAVITY_MPS2 * signals[:, 6:], signals[:, 3:6])
    length = min(6 * TICK_ROWS, len(unrest))
    starts = np.clip(ticks * TICK_ROWS - length // 2, 0, len(unrest) - length)
    quiet_radps, busy_radps = np.quantile(cut(unrest, length, starts), [0.06, 0.9], axis=1)
    stands = ramp(quiet_radps / (busy_radps + 1e-9), *PLANTED) * ramp(busy_radps, 3, 6)
    placement, moved = placement.copy(), 0.99 * stands * placement[ticks, shank]
    placement[ticks, shank] -= moved
    placement[ticks, foot] += moved
    return placement


def smoothed(seen: Evidence, placement: str | None = None) -> Timeline:
    """`placement` is one of `PLACES`, where it is known."""
    parts = parts_of(len(seen.time_s), SMOOTHED_MARGIN_TICKS, SMOOTHED_TICKS)
    return Timeline.joined([_smoothed(seen[part.rows], placement)[part.own] for part in parts])


def _smoothed(seen: Evidence, placement: str | None) -> Timeline:
    release()
    place = _places(seen) if placement is None else np.full(len(seen.time_s), PLACES.index(placement))
    is_free = (place == PLACES.index(FREE)) & (placement is not None or seen.motion.max() >= STIRRING)
    activity = given_place(seen.activity, place, is_free, seen.motion if placement is None else 1.0)
    if len(place) * TICK_S > 10 * HANDLED_S:
        activity[np.ix_(np.r_[-round(HANDLED_S / TICK_S) : round(HANDLED_S / TICK_S)], _POSTURAL)] *= 0.003
    walks = activity[:, OUTPUTS.index("walk")]
    leans = posture_odds(seen.up, walking_up(seen.up, walks, place), place, shipped_weights()["tilts"])
    at_rest = activity[:, [*_AT_REST, OUTPUTS.index(OTHER)]].sum(axis=1)
    beside_a_change = np.minimum(2 * moving_mean(activity[:, _CHANGES].sum(axis=1), 12), SAY)
    say = np.maximum(_spread_over_runs(at_rest > 0.5), beside_a_change)
    likelihood = state_likelihood(activity, seen.motion, leans, say)
    starts = _may_change(seen.motion, activity)
    states = pooled_posterior(np.log(likelihood), starts, grammar.ACTIVITY_STEPS, grammar.AT_FIRST)
    return timeline_from(seen, states, activity, place)


def given_place(activity: Floats, place: Ints, is_free: Bools, motion: Floats | float) -> Floats:
    """A sensor that is worn cannot be in free motion, though it may have been put down."""
    free = np.equal(OUTPUTS, FREE)
    activity = activity * np.where(np.isin(place, _UNWORN)[:, None], grammar.IN_THE_HAND, grammar.WORN)
    worn = normalised(activity * grammar.COMMONNESS * np.where(free, 1.001 - np.reshape(motion, (-1, 1)), 1.0))
    return np.where(is_free[:, None], free + 1e-9, worn)


def state_likelihood(activity: Floats, motion: Floats, leans: Floats, posture_say: Floats) -> Floats:
    """(N, `grammar.STATES`). That the person keeps still counts at each tick, but their posture only `posture_say`."""
    activity, resting = activity.copy(), activity[:, _AT_REST]
    likeliest = resting.max(axis=1, keepdims=True)
    activity[:, _AT_REST] = resting.sum(axis=1, keepdims=True) * (resting / likeliest) ** posture_say[:, None]
    leans = leans / leans.max(axis=1, keepdims=True)
    likelihood = activity[:, grammar.OUTPUT_OF]
    likelihood[:, _MAY_BE_MISSED] += MISSED * (motion * (1 - leans.min(axis=1)))[:, None]
    likelihood[:, : 2 * len(POSTURES)] *= np.tile(leans ** posture_say[:, None], 2)
    return np.asarray(likelihood ** (SAY + (1 - SAY) * activity[:, _CHANGES].sum(axis=1, keepdims=True)))


def timeline_from(seen: Evidence, states: Floats, activity: Floats, place: Ints) -> Timeline:
    """From the probabilities of `grammar.STATES`."""
    outputs = states @ np.eye(len(OUTPUTS))[grammar.OUTPUT_OF]
    best = outputs.argmax(axis=1)
    confidence = np.take_along_axis(states @ _SAME_KIN, best[:, None], axis=1)[:, 0]
    walk, jog, run, up, down = activity[:, [OUTPUTS.index(name) for name in ON_FOOT]].T
    return Timeline(
        seen.time_s,
        activity=np.where(confidence < LEAST_CONFIDENCE, UNSURE, _NAMES[best]),
        confidence=confidence,
        posture=np.array(POSTURES)[(states @ np.eye(len(POSTURES))[grammar.POSTURE_OF]).argmax(axis=1)],
        changing=states @ grammar.IS_CHANGE > 0.5,
        placement=np.array(PLACES)[place],
        travel=outputs[:, [OUTPUTS.index(name) for name in ON_FOOT]].sum(axis=1),
        motion=seen.motion,
        stairs=np.log(np.column_stack([down, up]) / (walk + jog + run)[:, None]),
    )


def _places(seen: Evidence) -> Ints:
    motion = seen.motion
    if motion.max() < STIRRING:
        return np.full(len(motion), PLACES.index(FREE))
    say = SAY * np.maximum(motion, _spread_over_runs(motion < 0.5) / STILL_TICKS)
    starts, steps = np.arange(0, len(say), _PLACE_TICKS), np.linalg.matrix_power(grammar.PLACE_STEPS, _PLACE_TICKS)
    places = pooled_posterior(
        say[:, None] * np.log(seen.placement @ grammar.MAY_LOOK_LIKE), starts, steps, grammar.PLACES_AT_FIRST
    )
    place, hand = places.argmax(axis=1), PLACES.index("hand")
    # In the hand of someone who neither goes anywhere nor changes posture, it is the hand's own motion that matters.
    gestures = np.average(seen.activity[:, [*_AT_REST, OUTPUTS.index(OTHER)]].sum(axis=1), weights=motion) > 0.85
    return np.where(gestures & (place == hand).all(), PLACES.index(FREE), place)


def _may_change(motion: Floats, activity: Floats) -> Ints:
    """The ticks at which an activity may begin. Not in stillness, however long; nor, to save time, amid a plain one."""
    best = np.where(activity.max(axis=1) > 0.8, activity.argmax(axis=1), -1)
    plain = (best >= 0) & (best == np.roll(best, 1)) & ~np.isin(best, _AT_REST) & (np.arange(len(best)) % 8 > 0)
    return np.flatnonzero(np.r_[True, ((moving_mean(motion, 7) > 1e-6) & ~plain)[1:]])


def _spread_over_runs(still: Bools) -> Floats:
    """A weight for each tick: 1, but less within a long run of still ones, which share `STILL_TICKS`."""
    run = np.cumsum(np.diff(still, prepend=still[0]))
    return np.where(still, np.minimum(STILL_TICKS / np.bincount(run)[run], 1), 1.0)
