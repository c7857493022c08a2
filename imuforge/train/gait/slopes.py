"""How statistics answer traits, from twins whose traits lie opposite ways from the mean."""

import numpy as np

from imuforge.core.arrays import Floats

_MEMORY = 0.8


class Slopes:
    """A ridge regression over all the twins so far, in which earlier ones fade. A statistic may be NaN in some."""

    def __init__(self, traits: int, statistics: int) -> None:
        self._squares, self._products = np.zeros((traits, traits)), np.zeros((traits, statistics))
        self._pairs, self._known = 0.0, np.zeros(statistics)

    def fade(self) -> None:
        self._squares, self._products = _MEMORY * self._squares, _MEMORY * self._products
        self._pairs, self._known = _MEMORY * self._pairs, _MEMORY * self._known

    def add(self, traits: Floats, changes: Floats) -> None:
        self._squares += traits.T @ traits
        self._products += traits.T @ np.nan_to_num(changes)
        self._pairs, self._known = self._pairs + len(traits), self._known + np.isfinite(changes).sum(axis=0)

    def solved(self) -> Floats:
        ridge = 0.25 * len(self._squares) * np.eye(len(self._squares))
        return np.asarray(np.linalg.solve(self._squares + ridge, self._products) * self._pairs / (self._known + 1e-9)).T
