"""A hidden Markov chain's posterior, for smoothing the network's verdicts over time."""

import numpy as np

from imuforge.core.arrays import Floats, Ints

_FLOOR = 1e-6
_RESCALE_EVERY = 8


def transitions_of(odds: Floats) -> Floats:
    """From the odds of going from each row's state to each column's, against staying.

    Rows are not scaled to add up to 1, for then the state with the fewest ways out would win any long tie.
    """
    return np.where(np.eye(len(odds), dtype=bool), 1.0, odds)


def pooled_posterior(log_likelihood: Floats, starts: Ints, transitions: Floats, first: Floats) -> Floats:
    """As `posterior`, but the state holds from each of the rows `starts` to the next."""
    pooled = np.add.reduceat(log_likelihood, starts)
    states = posterior(np.exp(pooled - pooled.max(axis=1, keepdims=True)), transitions, first)
    return states.repeat(np.diff(starts, append=len(log_likelihood)), axis=0)


def posterior(likelihood: Floats, transitions: Floats, first: Floats) -> Floats:
    """(N, states), by the forward-backward algorithm."""
    likelihood = np.maximum(normalised(likelihood), _FLOOR)
    ahead = _swept(likelihood, transitions, first)
    behind = _swept(likelihood[::-1], np.ascontiguousarray(transitions.T), np.ones(len(first)))[::-1]
    return normalised(ahead * behind * likelihood)


def filtered(belief: Floats, likelihood: Floats, transitions: Floats) -> Floats:
    """One step on, from the past alone."""
    return normalised(belief @ transitions * np.maximum(normalised(likelihood), _FLOOR))


def normalised(odds: Floats) -> Floats:
    return np.asarray(odds / odds.sum(axis=-1, keepdims=True))


def _swept(likelihood: Floats, transitions: Floats, belief: Floats) -> Floats:
    """The odds of each row's states from the rows before it, each to its own scale."""
    beliefs = np.empty_like(likelihood)
    for count, row in enumerate(likelihood):
        beliefs[count] = belief
        belief = (belief * row).dot(transitions)
        if not count % _RESCALE_EVERY:
            belief /= belief.sum()
    return beliefs
