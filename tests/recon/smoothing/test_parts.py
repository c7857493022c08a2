import numpy as np
import pytest

from imuforge import Recording
from imuforge.recon.smoothing.chain import Equations, KnotChain, Term, best_parameters, change_of
from imuforge.recon.smoothing.saturation import Restored

KNOTS = 12


def test_a_chain_gives_what_dense_least_squares_gives():
    rng = np.random.default_rng(0)
    equations = [
        Equations((*change_of(0), Term(1, 2, 0.5)), rng.uniform(0.5, 2, KNOTS - 2), rng.normal(size=(KNOTS - 2, 3))),
        Equations((Term(0, 0, 1),), rng.uniform(0.5, 2, KNOTS), rng.normal(size=(KNOTS, 1))),
        Equations((Term(1, 0, 1),), np.ones(KNOTS)),
    ]
    rows = [np.r_[np.zeros(2 * KNOTS + 1), prior] for prior in np.eye(2) / 3]
    for group in equations:
        for k, sigma in enumerate(group.sigma):
            row = np.zeros(2 * KNOTS + 3)
            for term in group.terms:
                row[2 * (k + term.lag) + term.variable] = term.factor
            if group.right is not None:
                row[2 * KNOTS :][: group.right.shape[1]] = -group.right[k]
            rows.append(row / sigma)
    design = np.delete(rows, 2 * KNOTS, axis=1)
    expected, (cost,), *_ = np.linalg.lstsq(design, -np.array(rows)[:, 2 * KNOTS])

    chain = KnotChain(KNOTS, 2, equations)
    parameters = best_parameters(chain.information(), np.full(2, 3.0))
    np.testing.assert_allclose(np.r_[chain.best(parameters.values).ravel(), parameters.values], expected, atol=1e-9)
    assert parameters.cost == pytest.approx(cost)
    draws = chain.errors(parameters.errors(20_000, rng), rng).reshape(2 * KNOTS, -1)
    np.testing.assert_allclose(draws.var(axis=1), np.diag(np.linalg.inv(design.T @ design))[:-2], rtol=0.05)


def test_clipped_peaks_are_put_back_and_round_ones_left_alone():
    time_s = np.arange(2000) / 200
    true = np.sin(4 * np.pi * time_s)[:, None] * [10.0, 0, 0]
    acc = np.tile([0, 0, 9.81], (2000, 1))
    restored = Restored.of(Recording(time_s, acc, true.clip(-8, 8)))
    assert np.abs(restored.recording.gyr_radps - true).max() < 0.3
    assert restored.gyr_clipped[np.abs(true[:, 0]) > 8].all()
    assert not Restored.of(Recording(time_s, acc, true)).gyr_clipped.any()
