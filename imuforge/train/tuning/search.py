"""The search: each constant is halved and doubled, and all then step towards the least of their parabolas.

Those trials do not depend on any score, so the same ones serve every fold of a cross-validation.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from imuforge.core.arrays import Bools, Floats
from imuforge.core.progress import Progress, no_progress

Constants = TypeVar("Constants")
Figures = dict[str, float]
PULL = 0.005
"""What halving or doubling one constant must gain. Losses are logarithms of errors, so this is a share of them."""
SIGMAS = 2.0
STRIDES = (1.0, 0.5)
"""Constants can make up for each other, so shorter steps are tried as well, and none."""
FOLDS = 4


class Score(NamedTuple):
    loss: float
    figures: Figures


@dataclass(frozen=True)
class Case(Generic[Constants]):
    """One track. Each `kind` has a fixed share in the loss, and the cases of a `group` are left out together."""

    kind: str
    group: str
    score: Callable[[Constants], Score]


@dataclass(frozen=True)
class Found(Generic[Constants]):
    """`effects` is the most that halving or doubling changes the loss. `scores` are by kind, figure and stage."""

    constants: Constants
    effects: Figures
    scores: dict[str, dict[str, Figures]]


class Search(Generic[Constants]):
    """`make` builds constants from keywords, and with none gives the start. A kind with no share is only scored."""

    def __init__(
        self, make: Callable[..., Constants], cases: Sequence[Case[Constants]], shares: Mapping[str, float]
    ) -> None:
        self._make, self._cases, self._shares = make, cases, shares
        self._start: Figures = vars(make())
        self._seen = np.array([case.kind in shares for case in cases])
        self._known: dict[tuple[bytes, int], Score] = {}

    def run(self, progress: Progress = no_progress) -> Found[Constants]:
        count, everything = len(self._start), np.ones(len(self._cases), bool)
        start = np.zeros(count)
        changes = np.zeros((2, count, len(self._cases)))
        for index, octave in enumerate(np.eye(count)):
            changes[:, index] = [
                self._losses(way * octave, self._seen) - self._losses(start, self._seen) for way in (-1, 1)
            ]
            progress(index + 1, count + FOLDS)
        fitted, left_out = self._best(changes, self._seen), dict[int, Score]()
        for fold, out in enumerate(self._folds()):
            left_out |= self._scores(self._best(changes, self._seen & ~out), out)
            progress(count + fold + 1, count + FOLDS)
        stages = {"start": self._scores(start, everything), "fitted": self._scores(fitted, everything)}
        stages["left out"] = stages["fitted"] | left_out
        effects = np.abs(changes @ self._weights(self._seen)).max(axis=0)
        return Found(self._at(fitted), dict(zip(self._start, effects.tolist(), strict=True)), self._means(stages))

    def _best(self, changes: Floats, used: Bools) -> Floats:
        """In octaves from the start. `changes` (2, constants, cases) are the losses' on halving and on doubling."""
        weights = self._weights(used)
        halved, doubled = changes @ weights
        slope, bend = (doubled - halved) / 2, np.maximum(doubled + halved, 0)
        # Neither a cliff on the other side nor a few lucky tracks are a reason to move: only a sure gain pays for it.
        gain = -(changes @ weights + SIGMAS * self._standard_errors(changes, weights)).min(axis=0)
        reach = np.clip(gain / PULL, 0, 1)
        step = np.clip(-slope / (bend + 2 * PULL), -reach, reach)
        tried: list[Floats] = [stride * step for stride in (*STRIDES, 0.0)]
        return min(tried, key=lambda octaves: self._losses(octaves, used) @ weights + PULL * octaves @ octaves)

    def _standard_errors(self, changes: Floats, weights: Floats) -> Floats:
        """Of the weighted means, from how the groups stray from the mean of their kind."""
        kinds, groups = np.transpose([(case.kind, case.group) for case in self._cases])
        alike = (kinds[:, None] == kinds) * weights[:, None]
        strays = (changes - changes @ alike / np.maximum(alike.sum(axis=0), 1e-12)) * weights
        return np.asarray(np.linalg.norm(strays @ (groups[:, None] == np.unique(groups)), axis=-1))

    def _weights(self, used: Bools) -> Floats:
        counts = Counter(case.kind for case, on in zip(self._cases, used, strict=True) if on)
        weights = used * [self._shares.get(case.kind, 0) / max(counts[case.kind], 1) for case in self._cases]
        return np.asarray(weights / max(weights.sum(), 1e-9))

    def _folds(self) -> list[Bools]:
        groups = list(dict.fromkeys(case.group for case in self._cases if case.kind in self._shares))
        return [self._seen & np.isin([case.group for case in self._cases], groups[i::FOLDS]) for i in range(FOLDS)]

    def _at(self, octaves: Floats) -> Constants:
        values = np.array(list(self._start.values())) * 2**octaves
        return self._make(**{name: float(f"{value:.3g}") for name, value in zip(self._start, values, strict=True)})

    def _scores(self, octaves: Floats, used: Bools) -> dict[int, Score]:
        constants, key, rows = self._at(octaves), (octaves + 0.0).tobytes(), np.flatnonzero(used).tolist()
        for row in rows:
            if (key, row) not in self._known:
                self._known[key, row] = self._cases[row].score(constants)
        return {row: self._known[key, row] for row in rows}

    def _losses(self, octaves: Floats, used: Bools) -> Floats:
        losses = np.zeros(len(self._cases))
        losses[used] = [score.loss for score in self._scores(octaves, used).values()]
        return losses

    def _means(self, stages: Mapping[str, Mapping[int, Score]]) -> dict[str, dict[str, Figures]]:
        lists: dict[str, dict[str, dict[str, list[float]]]] = {}
        for stage, scores in stages.items():
            for row, score in scores.items():
                for name, value in ({"loss": score.loss} | score.figures).items():
                    lists.setdefault(self._cases[row].kind, {}).setdefault(name, {}).setdefault(stage, []).append(value)
        return {
            kind: {
                name: {stage: float(f"{np.mean(all_):.4g}") for stage, all_ in by.items()} for name, by in named.items()
            }
            for kind, named in lists.items()
        }
