"""The magnetic field near a place, to second order. With no currents in the air, it has neither curl nor divergence."""

from itertools import permutations

import numpy as np
from scipy.linalg import null_space, orth

from imuforge.core.arrays import Floats


def _symmetric_and_traceless(rank: int) -> Floats:
    """An orthonormal basis of such tensors: (3, ..., 3, 2 × rank + 1)."""
    every = np.eye(3**rank).reshape(*[3] * rank, -1)
    orders = [every.transpose(*order, rank) for order in permutations(range(rank))]
    symmetric = orth(np.sum(orders, axis=0).reshape(3**rank, -1))
    traces = np.trace(symmetric.reshape(*[3] * rank, -1)).reshape(-1, symmetric.shape[1])
    return np.asarray(symmetric @ null_space(traces)).reshape(*[3] * rank, -1)


_SLOPES, _BENDS = _symmetric_and_traceless(2), _symmetric_and_traceless(3)
TERMS = (3, 5, 7)
"""How many weights the map has for the field at the origin, for its slope and for its curvature."""


def map_terms(pos_m: Floats) -> Floats:
    """(N, 3, weights): the field that each weight gives at each position."""
    count, products_m2 = len(pos_m), (pos_m[:, :, None] * pos_m[:, None]).reshape(-1, 9)
    sloping = (pos_m @ _SLOPES.reshape(3, -1)).reshape(count, 3, -1)
    bending = (products_m2 @ _BENDS.reshape(9, -1)).reshape(count, 3, -1)
    return np.concatenate([np.broadcast_to(np.eye(3), (count, 3, 3)), sloping, bending], axis=2)


def map_slopes(pos_m: Floats, weights: Floats) -> Floats:
    """(N, 3, 3): the field's gradient at each position."""
    _, sloping, bending = np.split(weights, np.cumsum(TERMS)[:-1])
    return np.asarray(_SLOPES @ sloping + 2 * np.tensordot(pos_m, _BENDS @ bending, 1))
