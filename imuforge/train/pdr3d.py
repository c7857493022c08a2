"""Fits the coefficients of pdr3d, which the paper's text has lost."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from imuforge import formats, sim
from imuforge.body.activities import ACTIVITIES, GAITS, JOG, STAIRS_DOWN, STAIRS_UP, WALK, climb_of, coarse_name
from imuforge.core.arrays import Floats, Ints, norms
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.frames import compose, from_heading, inverse, rotate
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.sampling import latest_rows
from imuforge.recon.pdr3d.batch import blocks_of
from imuforge.recon.pdr3d.direction import CUES, forward_cues
from imuforge.recon.pdr3d.footfalls import QUAT, Footfall, FootfallFinder
from imuforge.recon.pdr3d.model import CARRIES, USUAL_HEIGHT_M, Coefficients, carry_of, save_coefficients
from imuforge.recon.pdr3d.pedometer import length_terms
from imuforge.recon.pdr3d.rhythm import rhythm_figures
from imuforge.recon.piece import split_into_pieces
from imuforge.synth.result import Synthetic
from imuforge.train.speed.synthetic import carried, leg

_LEAST_PEOPLE = 15
_ROUTE = (WALK, WALK, STAIRS_UP, WALK, STAIRS_DOWN, WALK, JOG, "run")
_GAIT_OF = {name: GAITS.index(coarse_name(name)) for name in ACTIVITIES if coarse_name(name) in GAITS}
_GAIT_SHARES = np.array([0.4, 0.2, 0.2, 0.2])
_CAUTIOUS_SHARES = np.array([0.7, 0.2, 0.05, 0.05])
"""For a fit with no real steps in it, since a false flight of stairs does more harm than a missed one."""
_LEAST_RISE_M = 0.08
_HANDLING_S = 2.0


@dataclass(frozen=True, eq=False)
class _Example:
    """One step. `move_m` is its true displacement, in the axes of its samples; a real bout gives only the gait."""

    footfall: Footfall
    placement: str
    gait: int
    move_m: Floats | None
    held_out: bool

    @cached_property
    def carry(self) -> str:
        return carry_of(self.placement, self.footfall.swinging)


def train_pdr3d(
    output: PathLike,
    *,
    people: int,
    pocket_data: PathLike | None = None,
    seed: int = 0,
    progress: Progress = no_progress,
) -> dict[str, Any]:
    """Fit and save, and give the scores on the fifth of the people who are left out.

    `pocket_data` is a data set of real labelled bouts, such as MotionSense, to teach the rhythm of stairs in a pocket.
    """
    if people < _LEAST_PEOPLE or seed < 0:
        raise InputError(f"the fit takes at least {_LEAST_PEOPLE} people, and a seed of 0 or more")
    check_output(output, [pocket_data])
    real = [] if pocket_data is None else list(_real_examples(pocket_data))
    examples = [*real, *_synthetic_examples(people, seed, progress)]
    fitted = {c: _fit([one for one in examples if one.carry == c and not one.held_out]) for c in CARRIES}
    save_coefficients(output, fitted)
    return {c: _scores(fitted[c], [one for one in examples if one.carry == c and one.held_out]) for c in CARRIES}


def _footfalls(recording: Recording) -> Iterator[tuple[Footfall, Floats]]:
    """Each footfall, with the times at which its stride begins and ends."""
    for piece in split_into_pieces(recording):
        finder = FootfallFinder()
        for footfall in (footfall for block in blocks_of(piece) for footfall in finder.push(block)):
            yield footfall, piece.recording.time_s[0] + footfall.stride_s


def _synthetic_examples(people: int, seed: int, progress: Progress) -> Iterator[_Example]:
    rng = np.random.default_rng(seed)
    for number in range(people):
        route = [sim.Bout("stand", 1.0), *(leg(activity, 7.0, rng) for activity in _ROUTE)]
        sensors, height_m = carried(route, (seed, number))
        for placement, made in sensors.items():
            yield from _true_steps(made, placement, height_m, number % 5 == 4)
        progress(number + 1, people)


def _true_steps(made: Synthetic, placement: str, height_m: float, held_out: bool) -> Iterator[_Example]:
    truth = made.truth
    assert truth.state is not None and truth.quat_wxyz is not None
    for footfall, stride_s in _footfalls(made.recording):
        rows = latest_rows(stride_s, truth.time_s)
        first, last = truth.state[rows]
        w, _, _, z = compose(footfall.samples[0, QUAT], inverse(truth.quat_wxyz[rows[0]]))
        move_m = rotate(from_heading(2 * np.arctan2(z, w)), np.diff(truth.pos_m[rows], axis=0)[0] / 2)
        gait = _GAIT_OF.get(last)
        on_landing = climb_of(last) and abs(move_m[2]) < _LEAST_RISE_M
        if gait is not None and first == last and not on_landing:
            scale = 1.0 if climb_of(last) else USUAL_HEIGHT_M / height_m
            yield _Example(footfall, placement, gait, move_m * scale, held_out)


def _real_examples(path: PathLike) -> Iterator[_Example]:
    bouts = [bout for bout in formats.read_bouts(path) if bout.activity in _GAIT_OF]
    if not bouts:
        raise InputError(f"{path}: no bout is labelled {', '.join(GAITS)}; give a data set such as MotionSense")
    held = sorted({bout.subject for bout in bouts})[3::4]
    for bout in bouts:
        first_s, last_s = bout.recording.time_s[[0, -1]]
        for footfall, (start_s, end_s) in _footfalls(bout.recording):
            if footfall.swinging and first_s + _HANDLING_S < start_s and end_s < last_s - _HANDLING_S:
                yield _Example(footfall, "pocket", _GAIT_OF[bout.activity], None, bout.subject in held)


def _fit(examples: Sequence[_Example]) -> Coefficients:
    length_m, inclination_rad, forward = (np.zeros((len(GAITS), *shape)) for shape in ((3,), (), (CUES,)))
    for gait in range(len(GAITS)):
        known = [one for one in examples if one.gait == gait and one.move_m is not None]
        if len(known) < 10:
            raise InputError(f"only {len(known)} steps of {GAITS[gait]} were found; fit on more people")
        terms, moves_m = (
            np.array([length_terms(one.footfall) for one in known]),
            np.array([one.move_m for one in known]),
        )
        length_m[gait] = _fit_length(terms, norms(moves_m))
        forward[gait] = _fit_forward(np.array([forward_cues(one.footfall) for one in known]), moves_m[:, :2])
        if climb_of(GAITS[gait]):
            inclination_rad[gait] = np.arctan2(moves_m[:, 2].sum(), norms(moves_m[:, :2]).sum())
    return Coefficients(length_m, inclination_rad, *_fit_rhythm(examples), forward)


def _fit_forward(cues: Floats, moves_m: Floats) -> Floats:
    """Ridge regression onto the unit vector of travel."""
    rows, wanted = cues.reshape(-1, CUES), (moves_m / norms(moves_m)[:, None]).ravel()
    return np.linalg.solve(rows.T @ rows + 0.01 * len(cues) * np.eye(CUES), rows.T @ wanted)


def _fit_length(terms: Floats, length_m: Floats) -> Floats:
    """No coefficient may be negative, or the line would go wild on people outside the data. Miscounts weigh little."""
    from scipy.optimize import least_squares

    fit = least_squares(lambda c: terms @ c - length_m, [0.01, 0.1, 0.3], bounds=(0, 3), loss="soft_l1", f_scale=0.1)
    return np.asarray(fit.x)


def _fit_rhythm(examples: Sequence[_Example]) -> tuple[Floats, Floats, Floats]:
    """A linear discriminant. Real and synthetic steps count for half of each gait, however many there are."""
    from sklearn.linear_model import LogisticRegression

    every, gaits = _figures(examples), _gaits(examples)
    figures = every[:, :-1]
    groups = 2 * gaits + np.array([one.move_m is None for one in examples])
    weights = (_GAIT_SHARES if (groups % 2).any() else _CAUTIOUS_SHARES)[gaits] / np.bincount(groups)[groups]
    centre, spread = figures.mean(axis=0), figures.std(axis=0)
    fit = LogisticRegression(C=0.05, max_iter=500).fit((figures - centre) / spread, gaits, weights / weights.mean())
    rhythm = np.column_stack([fit.coef_ / spread, fit.intercept_ - fit.coef_ @ (centre / spread)])
    by_gait = [every[gaits == gait] for gait in range(len(GAITS))]
    return rhythm, np.array([x.mean(axis=0) for x in by_gait]), np.array([x.std(axis=0) for x in by_gait])


def _figures(examples: Sequence[_Example]) -> Floats:
    return np.array([rhythm_figures(one.footfall) for one in examples])


def _gaits(examples: Sequence[_Example]) -> Ints:
    return np.array([one.gait for one in examples])


def _scores(coefficients: Coefficients, examples: Sequence[_Example]) -> dict[str, float]:
    """Single steps, before the buffer. `gait_recall` is the mean over the gaits."""
    walk = _GAIT_OF[WALK]
    walked = [(one.footfall, one.move_m) for one in examples if one.gait == walk and one.move_m is not None]
    error_m = [coefficients.length_m[walk] @ length_terms(step) - norms(true_m) for step, true_m in walked]
    scores = {"walk_length_mae_m": float(np.abs(error_m).mean())} if walked else {}
    for name, real in (("gait_recall", False), ("real_gait_recall", True)):
        if part := [one for one in examples if (one.move_m is None) == real]:
            gaits = _gaits(part)
            right = np.array([coefficients.gait_scores(figures).argmax() for figures in _figures(part)]) == gaits
            scores[name] = float(np.mean([right[gaits == gait].mean() for gait in np.unique(gaits)]))
    return scores
