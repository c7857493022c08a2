"""Fits the distributions of people's and mountings' traits to real recordings, at all placements at once.

Each study is a cohort with means of its own, since people in one are slow and in another brisk. In each round a
random crowd for each cohort and activity is reduced to the same statistics as the real pieces. Regression over the
crowd says how the statistics answer the traits, and a Gauss-Newton step moves the traits' means and spreads, against a
pull back to the written values. No real sample outlives the fit.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.body.placements import PLACEMENTS
from imuforge.core.arrays import Floats, Ints
from imuforge.core.errors import InputError
from imuforge.core.progress import Progress, no_progress
from imuforge.core.seeds import name_number
from imuforge.sim.traits import MOST_SPREADS, Corrections, Population
from imuforge.synth.checked import MOCAP
from imuforge.train.gait.crowds import performed, recorded, sensed, turning_share
from imuforge.train.gait.levels import Cell, Lesson, Levels
from imuforge.train.gait.slopes import Slopes
from imuforge.train.gait.strides import Strides
from imuforge.train.gait.studies import Sample, Take, samples_of
from imuforge.train.gait.tables import FITTED, columns
from imuforge.train.gait.targets import FARTHEST, MOST_WEIGHT, Target

STEPS_A_ROUND = 5
_WIDER_THAN_SEEN = 1.1
"""A few people in one place vary less than all people do."""
_NO_SPREAD = -30.0
_GAITS_OF_A_COHORT = 3


def fit_gait(
    takes: Iterable[Take],
    *,
    start: Population | None = None,
    rounds: int = 2,
    people: int = 120,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Population:
    """What no take shows keeps its values from `start`."""
    samples = samples_of(takes)
    if not samples:
        raise InputError(f"too little to fit; give a minute or more of one of: {', '.join(FITTED)}")
    fit, steps = Fit(samples, start or Population(), people, seed), rounds * STEPS_A_ROUND
    for step in range(steps):
        fit.improve(share=float(np.interp(step, [steps / 2, steps - 1], [0.8, 0.4])))
        progress(step + 1, steps)
    return fit.population()


class Fit:
    """The means and the spreads of each cohort's traits, as changes from `start`."""

    def __init__(self, samples: Sequence[Sample], start: Population, people: int, seed: int) -> None:
        self._start, self._people, self._seed, self._step = start, people, seed, 0
        self._columns = columns()
        self._activities = [name for name in FITTED if any(name in sample.activities for sample in samples)]
        self._studies = sorted({sample.study for sample in samples})
        self._templates = self._stride_templates(samples)
        self.targets = [Target(sample, self._templates.get(self._key(sample))) for sample in samples]
        self._slopes: dict[tuple[str, str, bool], Slopes] = {}
        freedoms = [column.freedom for column in self._columns]
        scales, limits = np.array([own.scales for own in freedoms]).T, np.array([own.limit for own in freedoms])
        cells = [(study, activity) for study in self._studies for activity in self._activities]
        self._shifts = Levels(cells, scales, limits)
        limits = np.array([own.widening for own in freedoms])
        self._widenings = Levels(cells, np.outer([0.3, 0.4, 0.2, 0.3], limits), limits)
        self.misfits: dict[tuple[str, str, str], float] = {}

    @staticmethod
    def _key(sample: Sample, activity: str = "") -> tuple[str, str, bool]:
        return sample.placement, activity or sample.activities[0], sample.study == MOCAP

    def _stride_templates(self, samples: Sequence[Sample]) -> dict[tuple[str, str, bool], Floats]:
        """For each gait felt on a thigh, the real mean stride by which pieces are turned to face one way."""
        templates: dict[tuple[str, str, bool], Floats] = {}
        for sample in sorted(samples, key=lambda sample: (len(sample.activities), -len(sample.pieces))):
            if PLACEMENTS[sample.placement].limb == "thigh" and sample.activities[0] in GAITS and sample.study != MOCAP:
                common = Strides.of(sample.pieces, sample.rate_hz).mean_stride()
                templates = {self._key(sample, activity): common for activity in sample.activities} | templates
        return templates

    def improve(self, share: float) -> None:
        for slopes in self._slopes.values():
            slopes.fade()
        by_cell = defaultdict(list)
        for target in self.targets:
            for activity in target.sample.activities:
                by_cell[target.sample.study, activity].append(target)
        made = defaultdict(list)
        for cell, targets in by_cell.items():
            for target, statistics in zip(targets, self._crowd(cell, targets), strict=True):
                made[target].append(statistics)
        means, spreads = zip(*(self._lessons(target, np.vstack(made[target])) for target in self.targets), strict=True)
        self._shifts.learn(means, caution=3.0, share=share)
        if self._step >= 2:  # spreads mean little until the means are near
            self._widenings.learn(spreads, caution=1.0, share=share)
        self._step += 1

    def _crowd(self, cell: Cell, targets: Sequence[Target]) -> list[Floats]:
        """New people's statistics for each of a cell's targets. What they show of the slopes is kept."""
        activity, samples = cell[1], [target.sample for target in targets]
        seed = [self._seed, self._step, name_number(" ".join(cell)) % 2**32]
        rng, (shift, widening) = np.random.default_rng(seed), self._values(cell)
        pairs = max(round(self._people / 2 * np.sqrt(max(target.weight for target in targets) / MOST_WEIGHT)), 3)
        apart = np.exp(widening) * rng.standard_normal((pairs, len(shift))).clip(-MOST_SPREADS, MOST_SPREADS)
        people = [(shift + way * own, [*seed, pair]) for pair, own in enumerate(apart) for way in (1, -1)]
        signals, speeds_mps = zip(*self._watched(cell, samples, people), strict=True)
        found = []
        for target, own_signals in zip(targets, zip(*signals, strict=True), strict=True):
            statistics = target.statistics(recorded(own_signals, target.sample, rng), np.array(speeds_mps))
            felt, key = self._felt(target.sample, activity), self._key(target.sample, activity)
            changes = (statistics[::2] - statistics[1::2]) / 2
            most = 3 * np.sqrt((changes * changes).mean(axis=0))
            slopes = self._slopes.setdefault(key, Slopes(len(felt), statistics.shape[1]))
            slopes.add(apart[:, felt], changes.clip(-most, most))
            found.append(statistics)
        return found

    def _watched(
        self, cell: Cell, samples: Sequence[Sample], people: Iterable[tuple[Floats, list[int]]]
    ) -> Iterator[tuple[list[Floats], float]]:
        """Each person's signals for the samples, and their speed, given their score in each column and their seed."""
        (study, activity), kinds = cell, [sample.placement for sample in samples]
        used = np.unique(np.concatenate([self._felt(sample, activity) for sample in samples]))
        names, piece_s = [self._columns[k].name for k in used], max(s.pieces.shape[1] / s.rate_hz for s in samples)
        others, turning = self._corrections(self._values_of(study)), min(map(turning_share, samples))
        for scores, seed in people:
            own = {name: (score, _NO_SPREAD) for name, score in zip(names, scores[used].tolist(), strict=True)}
            just_one = Population({**others, activity: {**others[activity], **own}})
            clip = performed(activity, piece_s, turning, seed, just_one)
            speed_mps = clip.labels(clip.grid_s[::20])["speed_mps"].mean() if study == MOCAP else np.nan
            yield sensed(clip, kinds, float(study != MOCAP), seed, just_one), speed_mps

    def _lessons(self, target: Target, made: Floats) -> tuple[Lesson, Lesson]:
        """What one target says of the means, and of the spreads."""
        sample, known = target.sample, np.isfinite(target.centre)
        made, centre, seen = made[:, known], target.centre[known], target.spread[known]
        # A few people may agree by chance, so the synthetic spread has a say in the scale.
        scale = np.hypot(seen, made.std(axis=0) / 2)
        middle = np.median(made, axis=0)
        made = made.clip(middle - FARTHEST * scale, middle + FARTHEST * scale)
        misses = (centre - made.mean(axis=0)) / scale
        self.misfits[sample.study, sample.placement, sample.activity] = float(np.sqrt(np.mean(misses**2)))
        slopes = np.mean([self._slopes[self._key(sample, name)].solved() for name in sample.activities], axis=0)[known]
        weights = target.weight * target.emphasis(self.targets)[known]
        felt, trust = self._felt(sample, sample.activities[0]), np.sqrt(weights / np.hypot(1, misses))
        cells = [(sample.study, activity) for activity in sample.activities]
        means = Lesson(cells, felt, slopes * (trust / scale)[:, None], misses * trust)
        shares = (slopes * np.exp(self._values(cells[0])[1, felt])) ** 2
        shares /= np.maximum(made.var(axis=0), shares.sum(axis=1))[:, None] + 1e-12
        too_narrow = np.log(_WIDER_THAN_SEEN * (1 + 0.7 / target.subjects) * seen / (made.std(axis=0) + 1e-3))
        trust = 1.5 * np.sqrt(weights)
        return means, Lesson(cells, felt, trust[:, None] * shares, trust * too_narrow.clip(-1, 1))

    def _felt(self, sample: Sample, activity: str) -> Ints:
        """The columns that bear on a sample. Motion capture has no mounting."""
        return np.flatnonzero(
            [
                activity in own.activities
                and sample.placement in own.placements
                and not (own.worn and sample.study == MOCAP)
                for own in self._columns
            ]
        )

    def _known(self, activity: str) -> dict[str, Sequence[float]]:
        return dict(self._start.corrections.get(activity, {}))

    def _values(self, cell: Cell) -> Floats:
        """The shift and the widening of each column. No spread narrows by much."""
        known = self._known(cell[1])
        started = np.array([known.get(column.name, (0.0, 0.0)) for column in self._columns]).T
        return np.asarray(started + np.array([self._shifts[cell], np.maximum(self._widenings[cell], -0.25)]))

    def _values_of(self, study: str) -> Floats:
        return np.array([self._values((study, activity)) for activity in self._activities])

    def _cohorts(self) -> list[str]:
        """A study of few gaits shows no whole person, and only informs the others, if there are others."""
        done = {(target.sample.study, name) for target in self.targets for name in target.sample.activities}
        whole = [own for own in self._studies if sum((own, gait) in done for gait in GAITS) >= _GAITS_OF_A_COHORT]
        return whole or self._studies

    def _dressed(self, study: str) -> Floats:
        """A cohort's values. Where it wore nothing, it takes the mounting of the study that shows the most there.

        A mean of several studies' mountings may be like none of them.
        """
        values, pieces = self._values_of(study), defaultdict[str, Counter[str]](Counter)
        for sample in (target.sample for target in self.targets if target.sample.study != MOCAP):
            pieces[sample.placement][sample.study] += len(sample.pieces)
        for kind, counts in pieces.items():
            if study not in counts:
                worn = [column.worn and kind in column.placements for column in self._columns]
                values[..., worn] = self._values_of(counts.most_common(1)[0][0])[..., worn]
        return values

    def population(self) -> Population:
        studies = self._cohorts()
        values = np.array([self._dressed(study) for study in studies])
        shifts, widenings = values[:, :, 0], values[:, :, 1]
        overall = np.stack(
            [shifts.mean(axis=0), np.log(np.exp(2 * widenings).mean(axis=0) + shifts.var(axis=0)) / 2], axis=1
        )
        cohorts = {study: self._corrections(own) for study, own in zip(studies, values, strict=True)}
        checked = {kind: dict(by_activity) for kind, by_activity in self._start.checked.items()}
        for sample in (target.sample for target in self.targets):
            for activity in sample.activities:
                own = checked.setdefault(sample.placement, {})
                own[activity] = sorted({*own.get(activity, ()), sample.study})
        return Population(self._corrections(overall), cohorts if len(cohorts) > 1 else {}, checked)

    def _corrections(self, values: Floats) -> Corrections:
        """From (activities, 2, columns)."""
        corrections = dict(self._start.corrections)
        for activity, own in zip(self._activities, values.round(4), strict=True):
            pairs = zip(self._columns, own.T.tolist(), strict=True)
            fitted = {column.name: pair for column, pair in pairs if activity in column.activities and any(pair)}
            corrections[activity] = self._known(activity) | fitted
        return corrections
