"""Smooth curves from a few values: past evenly spaced knots, at random, or easing from one value to the next."""

import numpy as np

from imuforge.core.arrays import Floats, Ints

_CUBIC = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_LEAD_KNOTS = 4


class Between:
    """Cubic B-splines past values given at each knot, such as a footfall, at phases counted in knots."""

    def __init__(self, phase: Floats, count: int) -> None:
        whole = np.clip(phase.astype(np.intp), 1, count - 3)
        self._rows: Ints = whole + np.arange(-1, 3)[:, None]
        self._part = part = phase - whole
        self._weights = _CUBIC.T @ np.stack([np.ones_like(part), part, part * part, part * part * part])

    def value(self, values: Floats) -> Floats:
        return np.asarray(np.einsum("kn,kn->n", values[self._rows], self._weights))

    def slope(self, values: Floats) -> Floats:
        _, linear, square, cube = _CUBIC @ values[self._rows]
        return np.asarray(linear + self._part * (2 * square + 3 * self._part * cube))


def through(values: Floats) -> Floats:
    """What to give `Between` for a curve that passes through `values`, and not just near them."""
    return np.convolve(np.pad(values, 1, "edge"), [-1 / 6, 4 / 3, -1 / 6], "valid")


def phase_at(knots_s: Floats, time_s: Floats) -> Floats:
    """The count of knots as a smooth function of time: the inverse of the curve past their times."""
    phase = np.interp(time_s, knots_s, np.arange(len(knots_s)))
    for _ in range(2):
        between = Between(phase, len(knots_s))
        phase -= (between.value(knots_s) - time_s) / between.slope(knots_s)
    return phase


class Knots:
    """Evenly spaced times that reach a little beyond 0 and `duration_s`."""

    def __init__(self, duration_s: float, step_s: float) -> None:
        self.step_s, self._lead = step_s, _LEAD_KNOTS + int(0.1 / step_s)
        self.time_s: Floats = np.arange(-self._lead, int(duration_s / step_s) + self._lead + 1) * step_s

    def at(self, time_s: Floats) -> Between:
        return Between(time_s / self.step_s + self._lead, len(self.time_s))


class Wander:
    """`count` random curves of about unit spread, which take a new course every `step_s`.

    With `bursts` above 0 they are calm for most of the time, and now and then far livelier.
    """

    def __init__(self, rng: np.random.Generator, duration_s: float, step_s: float, count: int, bursts: float = 0):
        self._knots = Knots(duration_s, step_s)
        noise = rng.standard_normal((len(self._knots.time_s), count + 1)).T.clip(-2.5, 2.5)
        self._values = 1.45 * noise[1:] * np.exp(bursts * noise[0] - bursts**2)

    def __call__(self, time_s: Floats) -> Floats:
        between = self._knots.at(time_s)
        return np.array([between.value(values) for values in self._values])


def eased(share: Floats) -> Floats:
    """From 0 to 1 as `share` does, with the least jerk, which is how people move from one pose to another."""
    share = np.clip(share, 0, 1)
    return np.asarray(share * share * share * (10 + share * (6 * share - 15)))


def soft_positive(values: Floats, softness: float) -> Floats:
    """`max(values, 0)` with its corner rounded."""
    return np.asarray(softness * np.logaddexp(0, values / softness))
