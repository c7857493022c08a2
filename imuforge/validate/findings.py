"""Could a body have made this? Every check on every window, with the reasons for each failure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from imuforge.core.arrays import Bools, Floats, Strings, set_fields
from imuforge.validate.baseline import Baseline, is_moving
from imuforge.validate.calibration import calibrate
from imuforge.validate.checks import CHECKS, Check
from imuforge.validate.cutting import PieceProfile
from imuforge.validate.form import Form
from imuforge.validate.measures import Measures
from imuforge.validate.screening import Screened

TOGETHER, ONE_BODY = "together", "one_body"
_MARGIN_ELSEWHERE = 1.3
"""Limits learnt in a pocket are this much wider at other placements."""


@dataclass(frozen=True, eq=False)
class Findings:
    """`severities` has a value a window for each check that ran: 0 is typical of real data, above 1 fails, and NaN
    means that the check does not apply to that window. `skipped` says why each of the others could not run.

    `faults` says what rejects a window outright, before any check, and is "" for the rest.
    """

    severities: Mapping[str, Floats]
    skipped: Mapping[str, str]
    plausibility: Floats
    reasons: tuple[tuple[str, ...], ...]
    faults: Strings = field(default_factory=lambda: np.array([], np.str_))

    def __post_init__(self) -> None:
        if not len(self.faults):
            set_fields(self, faults=np.full(len(self.plausibility), ""))

    @classmethod
    def of(
        cls,
        severities: Mapping[str, Floats],
        skipped: Mapping[str, str],
        reasons: Sequence[tuple[str, ...]],
        faults: Strings,
    ) -> "Findings":
        worst = np.nan_to_num(list(severities.values())).max(axis=0)
        return cls(severities, skipped, np.where(faults == "", 1 / (1 + worst**4), 0), tuple(reasons), faults)

    @classmethod
    def joined(cls, parts: Sequence[tuple[Bools, "Findings"]]) -> "Findings":
        """From the findings about each group of windows, with the rows that make up the group."""
        order = np.argsort(np.concatenate([np.flatnonzero(rows) for rows, _ in parts]))
        found = [findings for _, findings in parts]
        names = dict.fromkeys(name for part in found for name in part.severities)
        severities = {
            name: np.concatenate([part.severities.get(name, np.full(len(part.faults), np.nan)) for part in found])[
                order
            ]
            for name in names
        }
        skipped = {name: why for part in found for name, why in part.skipped.items() if name not in names}
        reasons, faults = [why for part in found for why in part.reasons], np.concatenate([p.faults for p in found])
        return cls.of(severities, skipped, [reasons[row] for row in order], faults[order])


def examine(
    given: Screened, measures: Measures, form: Form, profile: PieceProfile, baseline: Baseline, calibrated_here: bool
) -> Findings:
    duration_s = min(given.data.duration_s, profile.duration_s)
    obstacles = {check: check.obstacle(form, duration_s, profile.rate_hz, calibrated_here) for check in CHECKS}
    checks = [check for check in CHECKS if not obstacles[check]]
    by_piece: Floats = np.zeros((len(measures["ripple"]), 1))
    if checks:
        margin = baseline.margin * (1 if calibrated_here else _MARGIN_ELSEWHERE)
        calibration = baseline.once(
            (form, margin, *checks),
            lambda: calibrate(checks, form, baseline.measures, baseline.moving, baseline.folds, margin),
        )
        by_piece = calibration.severities(measures, is_moving(measures, given.form))
    by_piece = by_piece.reshape(len(given.data), -1, len(checks) + 1)
    severities = _of_windows(by_piece, [*(check.momentary for check in checks), False])
    faults = _outright_faults(given)
    severities[faults != ""] = np.nan
    worst = np.nan_to_num(severities).max(axis=1)
    reasons: list[tuple[str, ...]] = [(str(fault),) if fault else () for fault in faults]
    for window in np.flatnonzero(worst > 1):
        pieces = window * by_piece.shape[1] + np.nan_to_num(by_piece[window]).argmax(axis=0)
        rows = {piece: {name: float(values[piece]) for name, values in measures.items()} for piece in set(pieces)}
        reasons[window] = _reasons(checks, np.nan_to_num(severities[window]), [rows[piece] for piece in pieces])
    named = dict(zip([*(check.name for check in checks), TOGETHER], severities.T, strict=True))
    skipped = {check.name: why for check, why in obstacles.items() if why}
    return Findings.of(named, skipped, reasons, faults)


def _of_windows(by_piece: Floats, momentary: list[bool]) -> Floats:
    """Halfway between a window's mean piece and its worst: one bad moment counts, but length alone does not."""
    counted = (~np.isnan(by_piece)).sum(axis=1)
    known = np.nan_to_num(by_piece)
    mean, worst = known.sum(axis=1) / np.maximum(counted, 1), known.max(axis=1)
    return np.where(counted > 0, np.where(momentary, worst, (mean + worst) / 2), np.nan)


def _outright_faults(given: Screened) -> Strings:
    frozen = (np.ptp(given.data.values, axis=1) == 0).all(axis=1)
    if given.form.has_gravity:  # an ideal sensor at rest is as flat, and is for the other checks to judge
        frozen &= ~given.data.values[:, 0, :3].any(axis=1)
    return np.where(
        given.finite, np.where(frozen, "nothing ever changes", ""), "it holds NaN, infinity or numbers in the millions"
    )


def _reasons(checks: list[Check], severities: Floats, rows: list[dict[str, float]]) -> tuple[str, ...]:
    order = np.argsort(-severities[:-1])
    failed = [checks[index].reason(rows[index]) for index in order if severities[index] > 1]
    if failed:
        return tuple(failed)
    nearest = ", ".join(checks[index].name.replace("_", " ") for index in order[:3])
    return (f"no check fails by itself, but too many are near their limits, above all: {nearest}",)
