"""Fits the distributions of the gait's and the pocket's traits to real pocket recordings.

Synthetic and real pieces are reduced to the same statistics, and Gauss-Newton steps move the traits' means and spreads
until the two agree, against a pull back to the hand-written values. No real sample outlives the fit.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.signal.resampling import resample
from imuforge.signal.windows import cut
from imuforge.sim.gait.style import PACE, STYLE
from imuforge.sim.people import gait_clip
from imuforge.sim.traits import Population
from imuforge.synth.bodies import from_clip
from imuforge.synth.mountings import MOUNTINGS
from imuforge.train.strides import PIECE, RATE_HZ, Strides

# The recordings have no true speed, so what ties speed to the stride stays as it is; and a pocket cannot feel the arms.
_UNSEEN = ("cadence", "duty", "lean", "shoulder_yaw", "arm_swing", "arm_phase", "elbow", "elbow_swing", "hand_cushion")
FITTED = tuple(
    name
    for name, trait in {**PACE, **STYLE, **MOUNTINGS["pocket"].traits}.items()
    if trait.by_activity and name not in _UNSEEN
)
_IN_POCKET = np.array(["." in name for name in FITTED])
_PULL = np.where(_IN_POCKET, 0.12, np.where(np.array(FITTED) == "bounce", 3.0, 0.5))
_MOST_SHIFT = np.where(_IN_POCKET, 8.0, 2.5)
_MOST_WIDENING = np.where(_IN_POCKET, 0.7, 0.45)
_WIDER_THAN_SEEN = 1.15
"""A few people in one place vary less than all people do."""
_NUDGE = 0.7
_STEPS_A_ROUND = 4
_HANDLING_S = 2.0
_PAUSE_RADPS = 0.5


def fit_gait(
    bouts: Mapping[str, Sequence[Recording]],
    *,
    start: Population | None = None,
    rounds: int = 2,
    people: int = 120,
    seed: int = 0,
    progress: Progress = no_progress,
) -> Population:
    """`bouts` maps labels among `GAITS` to recordings. A gait with none keeps its values from `start`."""
    pieces = {gait: real_pieces(bouts.get(activity, ())) for gait, activity in enumerate(GAITS)}
    pieces = {gait: real for gait, real in pieces.items() if len(real) >= 10}
    if not pieces:
        raise InputError(f"too little to fit; give a minute or more of one of: {', '.join(GAITS)}")
    known = (start or Population()).corrections
    values = np.array([[known.get(gait, {}).get(name, (0.0, 0.0)) for name in FITTED] for gait in GAITS])
    values = values.transpose(1, 2, 0)
    for number, (gait, real) in enumerate(pieces.items()):
        fit = _Fit(gait, Strides.of(real), values, people, seed)
        for done in range(rounds):
            fit.improve()
            progress(number * rounds + done + 1, len(pieces) * rounds)
    return _population(values)


def real_pieces(recordings: Sequence[Recording]) -> Floats:
    """Overlapping pieces (N, `PIECE`, 6), but for the ends, where the phone is being handled, and for pauses."""
    pieces: list[Floats] = [np.empty((0, PIECE, 6))]
    margin = int(_HANDLING_S * RATE_HZ)
    for recording in recordings:
        even = recording if abs(recording.rate_hz - RATE_HZ) < 0.5 else resample(recording, RATE_HZ)
        signals = np.hstack([even.acc_mps2, even.require_gyr()])[margin:-margin]
        pieces.append(cut(signals[:-1], PIECE, PIECE // 2))
    joined = np.concatenate(pieces)
    return np.asarray(joined[(joined[..., 3:] ** 2).sum(axis=2).mean(axis=1) > _PAUSE_RADPS**2])


def synthetic_pieces(activity: str, people: Sequence[tuple[int, ...]], population: Population | None) -> Floats:
    """A piece from each person. On stairs it is the second, which may hold a landing."""
    duration_s, pieces = PIECE / RATE_HZ * (1.7 if "stairs" in activity else 1), []
    for person in people:
        clip = gait_clip(activity, duration_s=duration_s, seed=person, population=population)
        made = from_clip(clip, rate_hz=RATE_HZ, sensor="ideal", seed=person, population=population).sensors["pocket"]
        pieces.append(np.hstack([made.recording.acc_mps2, made.recording.require_gyr()])[-PIECE:])
    return np.array(pieces)


def _population(values: Floats) -> Population:
    return Population({gait: dict(zip(FITTED, values[..., k].tolist(), strict=True)) for k, gait in enumerate(GAITS)})


class _Fit:
    """Improves one gait's column of `values` (traits, 2, gaits), in place."""

    def __init__(self, gait: int, real: Strides, values: Floats, people: int, seed: int) -> None:
        self._gait, self._values, self._people, self._seed = gait, values, people, seed
        self._drawn = 0
        self._template = real.mean_stride(self._strides(self._crowd(people // 3), values).mean_stride())
        statistics = real.statistics(self._template)
        self._centre, self._spread = statistics.mean(axis=0), statistics.std(axis=0) + 1e-9
        self._slopes: list[Floats] = []

    def improve(self) -> None:
        self._slopes.append(self._measure_slopes())
        slopes = np.average(self._slopes, axis=0, weights=2.0 ** np.arange(len(self._slopes)))
        shift, widening = self._values[:, :, self._gait].T
        for _ in range(_STEPS_A_ROUND):
            scores = self._scores(self._crowd(self._people), self._values)
            shift[:] = np.clip(_stepped(shift, slopes, -scores.mean(axis=0), _PULL), -_MOST_SHIFT, _MOST_SHIFT)
            shares = (slopes * np.exp(widening)) ** 2
            shares /= np.maximum(scores.var(axis=0), shares.sum(axis=1))[:, None] + 1e-9
            too_narrow = np.log(_WIDER_THAN_SEEN / (scores.std(axis=0) + 1e-9))
            widening[:] = np.clip(_stepped(widening, shares, too_narrow, 0.1), -0.3, _MOST_WIDENING)

    def _measure_slopes(self) -> Floats:
        """How each statistic answers each trait. The same few people are used with and without each nudge."""
        slopes = []
        for trait in range(len(FITTED)):
            if trait % 8 == 0:
                crowd = self._crowd(max(self._people // 24, 1))
                before = self._scores(crowd, self._values)
            nudged, nudge = self._values.copy(), _NUDGE * (-1) ** len(self._slopes)
            nudged[trait, 0] += nudge
            slopes.append(np.clip(self._scores(crowd, nudged) - before, -1.5, 1.5).mean(axis=0) / nudge)
        return np.array(slopes).T

    def _crowd(self, count: int) -> list[tuple[int, ...]]:
        self._drawn += count
        return [(self._seed, self._gait, person) for person in range(self._drawn - count, self._drawn)]

    def _strides(self, crowd: Sequence[tuple[int, ...]], values: Floats) -> Strides:
        return Strides.of(synthetic_pieces(GAITS[self._gait], crowd, _population(values)))

    def _scores(self, crowd: Sequence[tuple[int, ...]], values: Floats) -> Floats:
        """The statistics, in spreads from the mean of the real ones."""
        statistics = self._strides(crowd, values).statistics(self._template)
        return np.asarray(np.clip((statistics - self._centre) / self._spread, -6, 6))


def _stepped(values: Floats, slopes: Floats, misses: Floats, pull: Floats | float) -> Floats:
    """One damped Gauss-Newton step on the sum of the squared misses and of `pull` times the squared values."""
    normal = slopes.T @ slopes + np.eye(len(values)) * (pull + 0.3)
    return np.asarray(values + 0.8 * np.linalg.solve(normal, slopes.T @ misses - pull * values))
