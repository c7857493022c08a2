"""Synthetic people, recorded as a real study recorded its own. Differences of poses stand in for MuJoCo's sensors."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from imuforge.body.activities import ACTIVITIES, climb_of
from imuforge.body.clip import GRID_STEP_S, MARGIN, Clip
from imuforge.body.placements import Placement
from imuforge.body.skeleton import world_poses
from imuforge.core.arrays import Floats, norms
from imuforge.core.frames import compose, inverse, rotate
from imuforge.core.seeds import Seed
from imuforge.core.units import GRAVITY_MPS2
from imuforge.sim.gait.footsteps import Stairs
from imuforge.sim.people import gait_clip
from imuforge.sim.traits import Population
from imuforge.synth.checked import MOCAP
from imuforge.synth.wearing import Wearer
from imuforge.train.gait.studies import Sample, around_the_knock

_TURNING_RADPS, _TURNS_A_MINUTE = 0.25, 22.0
_CHANGE_S = 7.5
_CUTOFF_OF_RATE = 0.42
_NOISE = np.repeat([0.03, 0.006], 3)


def turning_share(sample: Sample) -> float:
    """How many of the pieces hold a turn. That is down to the course, and not to the people."""
    up, rate_radps = sample.pieces[..., :3].mean(axis=1), sample.pieces[..., 3:].mean(axis=1)
    return float(np.mean(np.abs((up * rate_radps).sum(axis=1)) > _TURNING_RADPS * norms(up)))


def performed(activity: str, piece_s: float, turning: float, seed: Sequence[int], population: Population) -> Clip:
    """A clip that ends in a fair piece, of which the share `turning` hold a turn or a landing."""
    rng, duration_s = np.random.default_rng(seed), piece_s + 0.4
    stairs = Stairs.random(rng)
    if not climb_of(activity) or rng.random() > turning:
        stairs = replace(stairs, flight=None)
    else:
        stairs, duration_s = replace(stairs, flight=int(rng.integers(3, 8))), duration_s + 0.8
    if ACTIVITIES[activity].is_change:
        duration_s = _CHANGE_S
    turns = min(_TURNS_A_MINUTE * turning + 0.1, 20)
    return gait_clip(
        activity, duration_s=duration_s, stairs=stairs, turns_per_minute=turns, seed=seed, population=population
    )


def sensed(clip: Clip, kinds: Sequence[str], realism: float, seed: Seed, population: Population) -> list[Floats]:
    """What a perfect sensor (N, 6) reads at each placement, on the clip's grid from time 0."""
    places, wearer = [Placement.named(kind) for kind in kinds], Wearer(realism, seed, 0, population)
    bones = clip.chain(place.limb_in(clip).bone for place in places)
    world, readings = world_poses(bones, clip.poses([bone.name for bone in bones])), []
    for place in places:
        origin_m, limb_wxyz = world[place.limb_in(clip).bone]
        _, rows = wearer.attached(clip, (origin_m, limb_wxyz), place)
        pos_m, quat_wxyz = origin_m + rotate(limb_wxyz, rows[:, :3]), compose(limb_wxyz, rows[:, 3:])
        back_wxyz = inverse(quat_wxyz[2:-2])
        acc_mps2 = _stencil(pos_m, (-1, 16, -30, 16, -1)) / GRID_STEP_S**2 + (0, 0, GRAVITY_MPS2)
        gyr_radps = 2 * compose(back_wxyz, _stencil(quat_wxyz, (1, -8, 0, 8, -1)))[:, 1:] / GRID_STEP_S
        readings.append(np.hstack([rotate(back_wxyz, acc_mps2), gyr_radps])[MARGIN - 2 :])
    return readings


def _stencil(values: Floats, twelfths: tuple[int, ...]) -> Floats:
    return np.asarray(np.lib.stride_tricks.sliding_window_view(values, 5, axis=0) @ np.array(twelfths) / 12)


def recorded(signals: Sequence[Floats], like: Sample, rng: np.random.Generator) -> Floats:
    """A piece of each signal at the sample's rate and ranges. Every other pair of people has a device that filters."""
    from scipy.signal import butter, sosfiltfilt

    span = int(like.pieces.shape[1] / like.rate_hz / GRID_STEP_S) + 20
    spans = np.array([around_the_knock(own, span)[0] if like.activity == "fall" else own[-span:] for own in signals])
    filters = (np.arange(len(spans)) // 2 % 2 == 0) | (like.study == MOCAP)
    sections = butter(4, _CUTOFF_OF_RATE * like.rate_hz, fs=1 / GRID_STEP_S, output="sos")
    spans[filters] = sosfiltfilt(sections, spans[filters], axis=1)
    rows, part = np.divmod(10 + np.arange(like.pieces.shape[1]) / like.rate_hz / GRID_STEP_S, 1)
    before, after = (spans[:, rows.astype(np.intp) + step] for step in (0, 1))
    pieces = before + part[:, None] * (after - before) + _NOISE * rng.standard_normal(before.shape[1:])
    return np.asarray(pieces.clip(-np.repeat(like.ranges, 3), np.repeat(like.ranges, 3)))
