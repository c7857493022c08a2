"""The set as a whole against real data.

The real windows are split in two: by person where people are known, or else in short runs. Each
figure is then taken twice on samples of one size and one mix of labels: generated against one half, and the other
half against it. The second is the baseline: what other real data scores. Intervals come from repeating this
with other splits and other samples.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Bools, Ints, Strings
from imuforge.core.progress import Progress
from imuforge.validate import distances
from imuforge.validate.batch_filters import resampled
from imuforge.validate.copies import originals
from imuforge.validate.cutting import PieceProfile
from imuforge.validate.features import comparable, standard_features
from imuforge.validate.form import Form
from imuforge.validate.labels import meaning
from imuforge.validate.screening import Screened

FEWEST_WINDOWS = 12
FIGURES = {
    "frechet": ("Fréchet distance", "between the two sets' features; lower is closer"),
    "energy": ("Energy distance", "the same, with no shape assumed; lower is closer"),
    "wasserstein": ("Wasserstein distance", "of single features, in standard deviations; lower is closer"),
    "discriminative": ("Discriminative score", "accuracy of a classifier that tells the sets apart; 0.5 is a guess"),
    "tstr": ("Train on synthetic, test on real", "macro F1; higher is better"),
    "precision": ("Precision", "share of these that lie among real windows; higher is better"),
    "coverage": ("Coverage", "share of real windows with one of these nearby; higher is better"),
    "diversity": ("Diversity", "spread within each label, against real windows; far below 1 is mode collapse"),
    "copies": ("Copies", "share that are copies of real windows; lower is better"),
}
_ROUNDS = 8
_RUN = 6
_MOST_A_SIDE = 400


@dataclass(frozen=True)
class Interval:
    """A value with its 95% interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True)
class Figure:
    generated: Interval
    real: Interval


@dataclass(frozen=True, eq=False)
class Comparison:
    """`figures` by the names of `FIGURES`; `copy_of` is each window's row in the reference, or -1.

    `by_subject` says that the halves of the baseline hold different people; otherwise they may hold the same ones.
    """

    figures: Mapping[str, Figure]
    copy_of: Ints
    missing_labels: tuple[str, ...]
    by_subject: bool = False


def compare(
    given: Screened, real: Screened, form: Form, profile: PieceProfile, seed: int, progress: Progress
) -> Comparison:
    rng = np.random.default_rng(seed)
    made_features, real_features = standard_features(given, real, form, profile)
    made_labels, real_labels, missing = _common_labels(given, real)
    rounds = []
    for done in range(_ROUNDS):
        half = _half(real, rng)
        pools = [(made_labels, given.finite), (real_labels, real.finite & half), (real_labels, real.finite & ~half)]
        (made, peer, target), labels = _matched_samples(pools, rng)
        if len(labels) >= FEWEST_WINDOWS // 2:
            sides = made_features[made], real_features[peer]
            rounds.append([distances.between(side, real_features[target], labels, seed + done) for side in sides])
        progress(done + 1, _ROUNDS)
    names = [name for name in FIGURES if len(rounds) > 1 and all(name in both[0] for both in rounds)]
    figures = {
        name: Figure(*(_spread([both[side][name] for both in rounds], name) for side in (0, 1))) for name in names
    }
    copy_of, figures["copies"] = _copies(given, real, form, _half(real, rng))
    return Comparison(figures, copy_of, missing, _has_people(real))


def _common_labels(given: Screened, real: Screened) -> tuple[Strings, Strings, tuple[str, ...]]:
    """Both sets' labels in the generated set's words, "" where the other set lacks one; or one label for all."""
    made, known = given.data.labels, real.data.labels
    if made is not None and known is not None:
        classes = [str(name) for name in np.unique(known)]
        names = {name: str(label) for label in np.unique(made) for name in meaning(str(label), classes)}
        if names:
            missing = tuple(name for name in classes if name not in names)
            return made, np.array([names.get(str(name), "") for name in known]), missing
    return np.full(len(given.data), "all"), np.full(len(real.data), "all"), ()


def _has_people(real: Screened) -> bool:
    return real.data.subjects is not None and real.are_in_every_label(real.data.subjects, 2)


def _half(real: Screened, rng: np.random.Generator) -> Bools:
    """Half of the people; or one of each two neighbouring runs, as few overlapping windows straddle those."""
    if real.data.subjects is not None and _has_people(real):
        people = rng.permutation(np.unique(real.data.subjects))
        return np.isin(real.data.subjects, people[: len(people) // 2])
    count = len(real.data)
    runs = np.arange(count) // min(max(count // 50, 1), _RUN)
    return np.asarray(runs % 2 == rng.integers(2, size=count)[runs // 2])


def _matched_samples(pools: list[tuple[Strings, Bools]], rng: np.random.Generator) -> tuple[list[Ints], Strings]:
    names = [name for name in np.unique(pools[-1][0]) if name]
    samples: list[list[int]] = [[] for _ in pools]
    labels: list[str] = []
    for name in names:
        rows = [np.flatnonzero((pool_labels == name) & usable) for pool_labels, usable in pools]
        # Never all of a pool, or every round would draw the same sample and the interval would be too narrow.
        count = min(*(len(pool) for pool in rows), len(rows[0]) * 3 // 4, max(_MOST_A_SIDE // len(names), 20))
        for sample, pool in zip(samples, rows, strict=True):
            sample.extend(np.sort(rng.permutation(pool)[:count]))
        labels += [name] * count
    return [np.array(sample, int) for sample in samples], np.array(labels)


def _spread(values: list[float], name: str) -> Interval:
    mean, reach = float(np.mean(values)), 1.96 * float(np.std(values, ddof=1))
    highest = np.inf if name in ("frechet", "energy", "wasserstein", "diversity") else 1.0
    return Interval(mean, max(mean - reach, 0.0), min(mean + reach, highest))


def _copies(given: Screened, real: Screened, form: Form, half: Bools) -> tuple[Ints, Figure]:
    rate_hz = min(given.data.rate_hz, real.data.rate_hz, 50.0)
    made, known = (resampled(comparable(side, form).mT, side.data.rate_hz, rate_hz) for side in (given, real))
    copy_of = originals(made, known)
    among_real = originals(known[half][:: half.sum() // 1000 + 1], known[~half])
    return copy_of, Figure(share_interval(copy_of >= 0), share_interval(among_real >= 0))


def share_interval(hits: Bools) -> Interval:
    """Wilson's interval."""
    share, pull = float(hits.mean()), 1.96**2 / len(hits)
    centre, reach = share + pull / 2, float(np.sqrt(pull * share * (1 - share) + pull**2 / 4))
    return Interval(share, max((centre - reach) / (1 + pull), 0.0), min((centre + reach) / (1 + pull), 1.0))
