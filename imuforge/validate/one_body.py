"""Several sensors in one window: each must be sound, and all must be on one body."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.validate.critic.model import place_known_as, shipped_critic
from imuforge.validate.critic.network import SHORTEST_S, SLOWEST_HZ
from imuforge.validate.cutting import pieces_of
from imuforge.validate.findings import ONE_BODY, Findings
from imuforge.validate.labels import Recognition
from imuforge.validate.sensor import Sensor

_TOGETHER_LOG_ODDS, _APART_LOG_ODDS = -3.0, 1.5
_SLACK = 0.15
"""Limits widen by this share for each e-fold of sensors, or real windows would fail once for every one."""


def joint_findings(sensors: Sequence[Sensor]) -> Findings:
    """Each check counts at its worst sensor, and each reason names its sensor."""
    names, found = [str(sensor.given.data.placement) for sensor in sensors], [sensor.findings for sensor in sensors]
    slack, checks = 1 + _SLACK * np.log(len(sensors)), dict.fromkeys(n for part in found for n in part.severities)
    severities = {
        n: np.fmax.reduce([part.severities[n] for part in found if n in part.severities]) / slack for n in checks
    }
    skipped = {name: why for part in found for name, why in part.skipped.items() if name not in checks}
    faults = np.array([max(row, key=len) for row in zip(*(part.faults for part in found), strict=True)])
    reasons: list[tuple[str, ...]] = [() for _ in faults]
    for name, part in zip(names, found, strict=True):
        for row in np.flatnonzero(part.plausibility < 1 / (1 + slack**4)):
            reasons[row] += tuple(f"{name}: {reason}" for reason in part.reasons[row])
    if obstacle := _obstacle(sensors):
        return Findings.of(severities, skipped | {ONE_BODY: obstacle}, reasons, faults)
    apart = (_apartness(sensors) - _TOGETHER_LOG_ODDS).clip(0) / (_APART_LOG_ODDS - _TOGETHER_LOG_ODDS)
    severities[ONE_BODY] = np.where(faults == "", np.fmax.reduce(apart), np.nan)
    for row in np.flatnonzero(severities[ONE_BODY] > 1):
        odd = names[int(np.nanargmax(apart[:, row]))]
        rest = names[1] if len(names) == 2 else "other sensors"
        reasons[row] += (f"the {odd} does not move with the {rest} as on one body",)
    return Findings.of(severities, skipped, reasons, faults)


def joint_recognition(sensors: Sequence[Sensor]) -> Recognition | None:
    """Each sensor has an equal say."""
    every = [sensor.seen for sensor in sensors if sensor.seen is not None]
    if not every:
        return None
    odds = np.exp(np.mean([np.log(seen.chances + 0.01) for seen in every if seen.classes == every[0].classes], axis=0))
    return Recognition(every[0].classes, odds / odds.sum(axis=1, keepdims=True), every[0].is_rough)


def _obstacle(sensors: Sequence[Sensor]) -> str:
    data = sensors[0].given.data
    if lack := max((sensor.given.form.lack(gyro=False) for sensor in sensors), key=len):
        return lack
    if data.duration_s < SHORTEST_S:
        return f"the windows are shorter than {SHORTEST_S:g} s"
    if data.rate_hz < SLOWEST_HZ:
        return f"the rate is below {SLOWEST_HZ:g} Hz"
    return "" if all(sensor.place for sensor in sensors) else "a sensor is at no known place on a body"


def _apartness(sensors: Sequence[Sensor]) -> Floats:
    """(sensors, windows): the mean log-odds that a sensor is not on the body that each other one is on."""
    rate_hz, count = sensors[0].given.data.rate_hz, len(sensors[0].given.data)
    pieces = [pieces_of(sensor.given.data.values, rate_hz, 2.5) for sensor in sensors]
    sums, counts = np.zeros((2, len(sensors), count))
    for one, other in combinations(range(len(sensors)), 2):
        places = place_known_as(sensors[one].place), place_known_as(sensors[other].place)
        odds = shipped_critic().apartness(pieces[one], pieces[other], rate_hz, places)
        sums[[one, other]] += np.nansum(odds, axis=1)
        counts[[one, other]] += (~np.isnan(odds)).sum(axis=1)
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)
