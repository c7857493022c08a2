"""From measures to severities, by what real windows show. A severity of 0 is typical, and above 1 fails."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Floats, Ints
from imuforge.validate.checks import CHECKS, Check
from imuforge.validate.critic.network import FLAWS, SOUND_LOG_ODDS, SPOILT_LOG_ODDS
from imuforge.validate.form import Form
from imuforge.validate.measures import Measures

REAL_REJECTED = 0.03
"""The share of real windows, of people held out from the fit, that the limit is set to reject."""
FEWEST_REAL = 20
_TAIL, _TAIL_SIGMAS = 0.98, 2.05
_LOWEST_LIMIT_SIGMAS = 2.9
_OTHER_PEOPLE_LOG_ODDS = 1.5
"""Room above the reference's own tail, for people that it does not hold."""
_CONTEXT = ("acc_activity", "saturation", "gyr_activity", "turning")
_FIXED_LIMITS = {
    "peak_acc": (np.log(10), np.log(300)),
    "peak_jerk": (np.log(200), np.log(12_000)),
    "peak_rate": (np.log(4), np.log(35)),
    "repeats": (0.0, 0.35),
} | {flaw: (SOUND_LOG_ODDS, SPOILT_LOG_ODDS[flaw]) for flaw in FLAWS}
"""(typical, most) for what no sample of a few people can bound: 30 g, and the 2,000°/s of a sprinter's foot."""


@dataclass(frozen=True, eq=False)
class Scales:
    """Where each measure usually lies, and how widely, given how vigorous the motion is; and the same for each
    check's sum. Jogging is allowed more error than walking, and a turn more than a straight line."""

    checks: Sequence[Check]
    form: Form
    context_range: Floats
    lines: dict[str, Floats]
    sum_range: Floats
    joint_range: Floats

    def sigmas(self, measures: Measures, moving: Bools) -> Floats:
        """(N, checks + 1), with NaN where a check does not apply. The last column is all the checks together."""
        each = _standardised(self._sums(measures), self.sum_range)
        each /= np.array([check.slack for check in self.checks])
        each[np.ix_(~moving, np.array([check.moving_only for check in self.checks]))] = np.nan
        joint = 1 + 0.93 * _standardised(self._joint(each), self.joint_range)
        return np.column_stack([each, joint])

    def _sums(self, measures: Measures) -> Floats:
        context = _context(measures, self.form).clip(*self.context_range)
        scores = {n: (measures[n] - context @ at) / np.exp(context @ wide) for n, (at, wide) in self.lines.items()}
        signed = scores | {f"-{n}": -z for n, z in scores.items()} | {f"±{n}": np.abs(z) for n, z in scores.items()}
        sums = [sum(signed.get(term, 0 * context[:, 0]) for term in c.terms_for(self.form)) for c in self.checks]
        return np.column_stack(sums)

    def _joint(self, sigmas: Floats) -> Floats:
        counted = [check.slack == 1 for check in self.checks]
        return np.asarray(np.sqrt((np.nan_to_num(sigmas[:, counted]).clip(0, 4) ** 2).sum(axis=1)))


@dataclass(frozen=True, eq=False)
class CheckLimits:
    scales: Scales
    limit_sigmas: float
    fixed: dict[str, tuple[float, float]]

    def severities(self, measures: Measures, moving: Bools) -> Floats:
        """(N, checks + 1): a column a check, then one for all of them together."""
        severities = self.scales.sigmas(measures, moving) / self.limit_sigmas
        for column, check in enumerate(self.scales.checks):
            fixed = [term for term in check.terms_for(self.scales.form) if term in self.fixed]
            if fixed:
                worst = np.max([(measures[n] - self.fixed[n][0]) / np.ptp(self.fixed[n]) for n in fixed], axis=0)
                worst = worst if check.family == "learned" else worst.clip(0) ** 2
                severities[:, column] = np.where(np.isnan(severities[:, column]), np.nan, worst)
        return severities.clip(0)


def calibrate(
    checks: Sequence[Check], form: Form, real: Measures, moving: Bools, folds: Ints, margin: float
) -> CheckLimits:
    """Fit on real pieces. The limit comes from each fold of people as the other folds would have judged it."""
    used = moving if moving.sum() >= FEWEST_REAL else np.ones_like(moving)
    worst = [np.zeros(1)]
    for fold in np.unique(folds):
        held, rest = used & (folds == fold), used & (folds != fold)
        if held.any() and rest.sum() >= FEWEST_REAL / 2:
            sigmas = _fit(checks, form, _rows(real, rest)).sigmas(_rows(real, held), moving[held])
            worst.append(np.nanmax(sigmas, axis=1))
    limit = max(float(np.quantile(np.concatenate(worst), 1 - REAL_REJECTED)), _LOWEST_LIMIT_SIGMAS)
    return CheckLimits(_fit(checks, form, _rows(real, used)), margin * limit, _fixed_limits(real))


def _fixed_limits(real: Measures) -> dict[str, tuple[float, float]]:
    """The critic has never seen the user's device, so its limits give way where their real windows pass them."""
    limits = dict(_FIXED_LIMITS)
    for flaw in set(FLAWS) & set(real):
        if len(known := real[flaw][~np.isnan(real[flaw])]):
            tail = float(np.quantile(known, 1 - REAL_REJECTED)) + _OTHER_PEOPLE_LOG_ODDS
            shift = max(tail - SPOILT_LOG_ODDS[flaw], 0.0)
            limits[flaw] = (SOUND_LOG_ODDS + shift, SPOILT_LOG_ODDS[flaw] + shift)
    return limits


def calibrated_measures() -> list[str]:
    """The names of the measures that a baseline has to hold."""
    names = _fitted_names(CHECKS, Form()) | _fitted_names(CHECKS, Form(has_gyro=False))
    return sorted(names | {*_CONTEXT, "cadence_spm", "acc_cadence_spm"})


def _fitted_names(checks: Sequence[Check], form: Form) -> set[str]:
    return {term.lstrip("-±") for check in checks for term in check.terms_for(form)} - set(_FIXED_LIMITS)


def _fit(checks: Sequence[Check], form: Form, real: Measures) -> Scales:
    context = _context(real, form)
    lines = {name: _centre_and_spread(context, real[name]) for name in _fitted_names(checks, form)}
    bounds, blank = np.array([context.min(axis=0), context.max(axis=0)]), np.zeros(2)
    draft = Scales(checks, form, bounds, lines, blank, blank)
    sums = draft._sums(real)
    sum_range = _range(sums)
    return Scales(checks, form, bounds, lines, sum_range, _range(draft._joint(_standardised(sums, sum_range))))


def _context(measures: Measures, form: Form) -> Floats:
    names = _CONTEXT[: 4 if form.has_gyro else 2] if form.has_gravity else ()
    return np.column_stack([np.ones(len(measures["ripple"])), *(measures[name] for name in names)])


def _centre_and_spread(context: Floats, values: Floats) -> Floats:
    ridge = np.diag([0, *[0.01] * (context.shape[1] - 1)])
    solver = np.linalg.solve(context.T @ context + ridge, context.T)
    centre = solver @ values
    miss = np.abs(values - context @ centre)
    return np.array([centre, solver @ np.log(miss + 0.3 * miss.mean() + 1e-3)])


def _range(values: Floats) -> Floats:
    return np.asarray(np.quantile(values, [0.5, _TAIL], axis=0))


def _standardised(values: Floats, typical_and_tail: Floats) -> Floats:
    typical, tail = typical_and_tail
    return np.asarray(_TAIL_SIGMAS * (values - typical) / np.maximum(tail - typical, 0.5))


def _rows(measures: Measures, rows: Bools) -> Measures:
    return {name: values[rows] for name, values in measures.items() if name not in FLAWS}
