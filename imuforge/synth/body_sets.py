"""One subject's labelled windows, for training a classifier of activities or a regressor of speed."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from imuforge.body.activities import ACTIVITIES, RESTS, Activity
from imuforge.body.clip import Clip
from imuforge.body.placements import placements_of
from imuforge.core.errors import InputError
from imuforge.core.seeds import generators, name_number
from imuforge.core.windows import Windows
from imuforge.sim.people import gait_clip
from imuforge.sim.route import Bout
from imuforge.synth.bodies import grip
from imuforge.synth.study import Study

_LONGEST_TAKE_S = 300.0
_TAKE_S = {"fall": 6.0, "cycle": 12.0}
_CHANGE_TAKE_S, _REST_TAKE_S, _GAIT_TAKE_S = 18.0, 12.0, 60.0
"""The seconds of windows that one take gives. A take costs as much as 25 s of signal, and one of a change 70 s."""
_EARLIEST, _LATEST = 0.25, 0.75
"""Where in its window the height of a change lies."""
_OWN_LEAD_IN_S = 2.7
_SHARE_OF_TIME, _OTHER_SHARE = {"sit": 0.02, "walk": 0.6, "jog": 0.2, "run": 0.12}, 0.06


def har_windows(study: Study, subject: int, activities: Sequence[str], count: int, takes: int | None) -> Windows:
    """`count` windows of each activity, at the subject's own pace, from so many `takes` or as many as are cheap."""
    parts = []
    for name in activities:
        activity = ACTIVITIES[name]
        usual = round(count * study.hop / study.rate_hz / _take_s(activity))
        for number, own in enumerate(_counts(study, count, takes or usual)):
            take = name_number(f"{name} {number}") % 10**9
            if activity.is_change:
                parts.append(_around_change(study, subject, activity, own, take))
            else:
                parts.append(_steady(study, subject, [Bout(name, study.length_s(own))], own, take))
    return Windows.joined(parts)


def speed_windows(study: Study, subject: int, ranges_mps: Mapping[str, tuple[float, float]], count: int) -> Windows:
    """`count` windows of a route whose activity and speed change every few seconds."""
    (rng,) = generators((study.seed, subject), 1, purpose=13)
    shares = np.array([_SHARE_OF_TIME.get(activity, _OTHER_SHARE) for activity in ranges_mps])
    parts = []
    for take, own in enumerate(_counts(study, count, 1)):
        route: list[Bout] = []
        while sum(bout.duration_s for bout in route) < study.length_s(own):
            activity = str(rng.choice(list(ranges_mps), p=shares / shares.sum()))
            route.append(Bout(activity, rng.uniform(4, 12), rng.uniform(*ranges_mps[activity])))
        parts.append(_steady(study, subject, route, own, take))
    return Windows.joined(parts)


def speed_ranges_mps(activities: Sequence[str], speeds_mps: Sequence[float]) -> dict[str, tuple[float, float]]:
    """Each activity's speeds within the range asked for. Those that stay in place are kept, at 0."""
    ranges_mps = {}
    for activity in activities:
        low, high = ACTIVITIES[activity].speeds_mps
        ranges_mps[activity] = (max(low, speeds_mps[0]), min(high, speeds_mps[1])) if high else (0.0, 0.0)
    ranges_mps = {activity: (low, high) for activity, (low, high) in ranges_mps.items() if low <= high}
    if not any(high for _, high in ranges_mps.values()):
        raise InputError(f"none of {', '.join(activities)} moves at {speeds_mps[0]:g} to {speeds_mps[1]:g} m/s")
    return ranges_mps


def _take_s(activity: Activity) -> float:
    usual_s = _CHANGE_TAKE_S if activity.is_change else _GAIT_TAKE_S if activity.travels else _REST_TAKE_S
    return _TAKE_S.get(activity.name, usual_s)


def _counts(study: Study, count: int, takes: int) -> list[int]:
    """The windows of each take. Each take reseats the sensors, and none is so long that it strains the memory."""
    takes = min(max(takes, math.ceil(count * study.hop / study.rate_hz / _LONGEST_TAKE_S)), count)
    return [(count + later) // takes for later in reversed(range(takes))]


def _around_change(study: Study, subject: int, change: Activity, count: int, take: int) -> Windows:
    """Windows that each hold the height of one change, such as a fall's impact, at places spread over the window."""
    (rng,) = generators((study.seed, subject, take), 1, purpose=name_number("place of a change"))
    reach_s = _LATEST * study.window / study.rate_hz
    route = [Bout(change.name, 0.1), Bout(RESTS[change.posture], max(reach_s - 0.3, 0.1))]
    if reach_s > _OWN_LEAD_IN_S:
        route.insert(0, Bout(str(rng.choice(change.load_motion().preludes)), reach_s))
    clip = _clip(study, subject, route, None, take)
    shares = _EARLIEST + (_LATEST - _EARLIEST) * (rng.permutation(count) + rng.random(count)) / count
    starts = np.rint(clip.moments_s[change.name][0] * study.rate_hz - shares * study.window).astype(int)
    last = int(clip.duration_s * study.rate_hz) - study.window
    return study.windows(clip, subject, take, starts.clip(0, last), change.name)


def _steady(study: Study, subject: int, route: Sequence[Bout], count: int, take: int) -> Windows:
    clip = _clip(study, subject, route, study.length_s(count), take)
    return study.windows(clip, subject, take, study.hop * np.arange(count))


def _clip(study: Study, subject: int, route: Sequence[Bout], duration_s: float | None, take: int) -> Clip:
    who = study.who(subject, take)
    return gait_clip(route, duration_s=duration_s, **who, **grip(placements_of(study.worn(subject)), None, who["seed"]))
