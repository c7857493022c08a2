"""One subject's labelled windows, for training a classifier of activities or a regressor of speed."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from imuforge.body.activities import ACTIVITIES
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
_SHARE_OF_TIME, _OTHER_SHARE = {"sit": 0.02, "walk": 0.6, "jog": 0.2, "run": 0.12}, 0.06


def har_windows(study: Study, subject: int, activities: Sequence[str], count: int) -> Windows:
    """`count` windows of each activity, at the subject's own pace."""
    parts = [
        _steady(study, subject, [Bout(activity, study.length_s(own))], own, name_number(f"{activity} {take}") % 10**9)
        for activity in activities
        for take, own in _takes(study, count)
    ]
    return Windows.joined(parts)


def speed_windows(study: Study, subject: int, ranges_mps: Mapping[str, tuple[float, float]], count: int) -> Windows:
    """`count` windows of a route whose activity and speed change every few seconds."""
    (rng,) = generators((study.seed, subject), 1, purpose=13)
    shares = np.array([_SHARE_OF_TIME.get(activity, _OTHER_SHARE) for activity in ranges_mps])
    parts = []
    for take, own in _takes(study, count):
        route: list[Bout] = []
        while sum(bout.duration_s for bout in route) < study.length_s(own):
            activity = str(rng.choice(list(ranges_mps), p=shares / shares.sum()))
            route.append(Bout(activity, rng.uniform(4, 12), rng.uniform(*ranges_mps[activity])))
        parts.append(_steady(study, subject, route, own, take))
    return Windows.joined(parts)


def speed_ranges_mps(activities: Sequence[str], speeds_mps: Sequence[float]) -> dict[str, tuple[float, float]]:
    """Each activity's speeds within the range asked for. Standing and sitting are kept, at 0."""
    ranges_mps = {}
    for activity in activities:
        low, high = ACTIVITIES[activity].speeds_mps
        ranges_mps[activity] = (max(low, speeds_mps[0]), min(high, speeds_mps[1])) if high else (0.0, 0.0)
    ranges_mps = {activity: (low, high) for activity, (low, high) in ranges_mps.items() if low <= high}
    if not any(high for _, high in ranges_mps.values()):
        raise InputError(f"none of {', '.join(activities)} moves at {speeds_mps[0]:g} to {speeds_mps[1]:g} m/s")
    return ranges_mps


def _takes(study: Study, count: int) -> Iterator[tuple[int, int]]:
    """The number and the window count of each take. Short takes bound the memory, and reseat the sensors."""
    most = max(int(_LONGEST_TAKE_S * study.rate_hz / study.hop), 1)
    for take, first in enumerate(range(0, count, most)):
        yield take, min(most, count - first)


def _steady(study: Study, subject: int, route: Sequence[Bout], count: int, take: int) -> Windows:
    clip = _clip(study, subject, route, study.length_s(count), take)
    return study.windows(clip, subject, take, study.hop * np.arange(count))


def _clip(study: Study, subject: int, route: Sequence[Bout], duration_s: float, take: int) -> Clip:
    who = study.who(subject, take)
    return gait_clip(route, duration_s=duration_s, **who, **grip(placements_of(study.worn(subject)), None, who["seed"]))
