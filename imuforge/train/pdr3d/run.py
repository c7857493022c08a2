"""The fits: step length, the slope of stairs, the gait's score and the forward direction. All are linear."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from imuforge.body.activities import GAITS, climb_of
from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.progress import Progress, no_progress
from imuforge.recon.pdr3d.direction import CUES
from imuforge.recon.pdr3d.length import BOUNCE, CADENCE, CONSTANT, EFFORT, TERMS, PowerLaw
from imuforge.recon.pdr3d.model import CARRIES, STEADY_HAND, Coefficients, save_coefficients
from imuforge.recon.pdr3d.rhythm import WALK
from imuforge.train.pdr3d.examples import (
    Example,
    everyday_examples,
    known_examples,
    pocket_examples,
    synthetic_examples,
)

_LEAST_PEOPLE, _LEAST_STEPS = 15, 10
_GAIT_SHARES = np.array([0.4, 0.2, 0.2, 0.2])
_CAUTIOUS_SHARES = np.array([0.7, 0.2, 0.05, 0.05])
"""For a fit with no real stairs in it, since a false flight does more harm than a missed one."""
_STRAIGHT_RADPS = 0.3


def train_pdr3d(
    output: PathLike,
    *,
    people: int,
    pocket_data: PathLike | None = None,
    everyday: PathLike | None = None,
    known: PathLike | None = None,
    seed: int = 0,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Fit and save, and give the scores on the people who are left out: a fifth, and a quarter of the real ones.

    `pocket_data` and `everyday` hold real labelled bouts, which teach the rhythm of each gait. `known` holds real walks
    and runs of known length.
    """
    if people < _LEAST_PEOPLE or seed < 0:
        raise InputError(f"the fit takes at least {_LEAST_PEOPLE} people, and a seed of 0 or more")
    check_output(output, [pocket_data, everyday, known])
    readers = (known_examples, known), (everyday_examples, everyday), (pocket_examples, pocket_data)
    examples = [example for read, path in readers if path is not None for example in read(path)]
    for number in range(people):
        examples += synthetic_examples(number, seed)
        progress(number + 1, people)
    fitted = {c: fit([one for one in examples if one.carry == c and not one.source.held_out]) for c in CARRIES}
    save_coefficients(output, fitted)
    return {c: _scores(fitted[c], [one for one in examples if one.carry == c and one.source.held_out]) for c in CARRIES}


def fit(examples: Sequence[Example]) -> Coefficients:
    """For steps that were all carried one way."""
    powers, doubt, inclination_rad, forward = (np.zeros((len(GAITS), *shape)) for shape in ((TERMS,), (), (), (CUES,)))
    for gait, name in enumerate(GAITS):
        measured = [one for one in examples if one.gait == gait and one.length_m is not None]
        synthetic = [one for one in examples if one.gait == gait and one.move_m is not None]
        if (found := min(len(synthetic), len(measured))) < _LEAST_STEPS:
            raise InputError(f"only {found} steps of {name} were found; fit on more people")
        moves_m = np.array([one.move_m for one in synthetic])
        powers[gait], doubt[gait] = _fit_length(measured)
        forward[gait] = _fit_forward(np.array([one.cues for one in synthetic]), moves_m[:, :2])
        if climb_of(name):
            inclination_rad[gait] = np.arctan2(moves_m[:, 2].sum(), norms(moves_m[:, :2]).sum())
    return Coefficients(PowerLaw(powers, doubt), inclination_rad, *_fit_rhythm(examples), forward)


def _fit_forward(cues: Floats, moves_m: Floats) -> Floats:
    """Ridge regression onto the unit vector of travel."""
    rows, wanted = cues.reshape(-1, CUES), (moves_m / (norms(moves_m)[:, None] + 1e-9)).ravel()
    return np.linalg.solve(rows.T @ rows + 0.01 * len(cues) * np.eye(CUES), rows.T @ wanted)


def _fit_length(examples: Sequence[Example]) -> tuple[Floats, float]:
    """The powers, on straight steps, and the spread of people about them. Miscounted steps weigh little."""
    from scipy.optimize import least_squares

    examples = [one for one in examples if abs(one.turn_radps) < _STRAIGHT_RADPS] or examples
    used = _terms_that_tell(examples[0])
    terms = np.array([one.terms[used] for one in examples])
    log_m = np.log(np.array([one.length_m for one in examples]) + 1e-3)
    found = least_squares(lambda c: terms @ c - log_m, np.zeros(len(used)), loss="soft_l1", f_scale=0.05)
    powers = np.zeros(TERMS)
    powers[used] = found.x
    _, people = np.unique([one.source.person for one in examples], return_inverse=True)
    return powers, float(np.sqrt(np.mean((np.bincount(people, found.fun) / np.bincount(people)) ** 2)))


def _terms_that_tell(example: Example) -> list[int]:
    """On stairs it is the builder who sets the step. An arm that holds a phone steady absorbs an unknown share of a
    walk's bounce, so there only its changes count.
    """
    if climb_of(GAITS[example.gait]):
        return [CONSTANT]
    return [EFFORT if (example.carry, example.gait) == (STEADY_HAND, WALK) else BOUNCE, CADENCE, CONSTANT]


def _fit_rhythm(examples: Sequence[Example]) -> tuple[Floats, Floats, Floats]:
    """A linear discriminant. Where a gait has enough real steps, they count for half of it."""
    from sklearn.linear_model import LogisticRegression

    every, gaits = np.array([one.figures for one in examples]), np.array([one.gait for one in examples])
    figures, real = every[:, :-1], np.array([one.source.real for one in examples])
    counts = np.bincount(2 * gaits + real, minlength=2 * len(GAITS)).reshape(-1, 2)
    each = 1 / np.maximum(counts, counts[:, :1] / 2)
    each /= (each * counts).sum(axis=1, keepdims=True)
    shares = _GAIT_SHARES if counts[:, 1].min() >= _LEAST_STEPS else _CAUTIOUS_SHARES
    weights = shares[gaits] * each[gaits, real.astype(int)]
    centre, spread = figures.mean(axis=0), figures.std(axis=0)
    line = LogisticRegression(C=0.05, max_iter=500).fit((figures - centre) / spread, gaits, weights / weights.mean())
    rhythm = np.column_stack([line.coef_ / spread, line.intercept_ - line.coef_ @ (centre / spread)])
    by_gait = [every[gaits == gait] for gait in range(len(GAITS))]
    return rhythm, np.array([x.mean(axis=0) for x in by_gait]), np.array([x.std(axis=0) for x in by_gait])


def _scores(coefficients: Coefficients, examples: Sequence[Example]) -> dict[str, float]:
    """Of single steps, by their rhythm alone. `gait_recall` is the mean over the gaits."""
    law = coefficients.length
    assert isinstance(law, PowerLaw)
    error_m = [law.step_m(WALK, one.terms) - one.length_m for one in examples if one.gait == WALK and one.length_m]
    scores = {"walk_length_mae_m": float(np.abs(error_m).mean())} if error_m else {}
    for name, real in (("gait_recall", False), ("real_gait_recall", True)):
        if part := [one for one in examples if one.source.real == real]:
            gaits = np.array([one.gait for one in part])
            right = np.array([coefficients.gait_scores(one.figures).argmax() for one in part]) == gaits
            scores[name] = float(np.mean([right[gaits == gait].mean() for gait in np.unique(gaits)]))
    return scores
