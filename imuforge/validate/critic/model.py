"""The shipped critic: its networks, and the measures of real and simulated motion at every placement."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import logsumexp

from imuforge.body.placements import Placement
from imuforge.core.arrays import Bools, Floats
from imuforge.core.files import MODELS_DIR
from imuforge.formats.window_sets.arrays import Generated
from imuforge.nets.files import Arrays, load_model
from imuforge.nets.runner import run
from imuforge.validate.batch_filters import resampled, rms
from imuforge.validate.critic.network import FLAWS, PLACES, QUIETEST_MPS2, SHORTEST_S, SLOWEST_HZ, logits_of
from imuforge.validate.critic.pairs import PAIR_LAYERS, pair_figures
from imuforge.validate.critic.view import VIEW_HZ
from imuforge.validate.cutting import PieceProfile, batches, pieces_of
from imuforge.validate.form import Form
from imuforge.validate.measures import Measures
from imuforge.validate.reference import Remembers

KIND = "critic"
_FULL_S = 2.0
"""Shorter pieces raise more false alarms, so they lose 1 of log-odds for each second that they lack."""


@dataclass(frozen=True, eq=False)
class Opinion:
    """For each of (windows, pieces): the log-odds of each of `FLAWS`, and the log-chance of each of `MOVES`. Both are
    NaN where a piece is too quiet to judge."""

    flaws: Floats
    moves: Floats

    def measures(self, rows: Bools | slice = slice(None)) -> Measures:
        return dict(zip(FLAWS, self.flaws[rows].reshape(-1, len(FLAWS)).T, strict=True))

    def withheld(self) -> "Opinion":
        return Opinion(self.flaws * np.nan, self.moves * np.nan)


@dataclass(frozen=True, eq=False)
class Critic(Remembers):
    """What `imuforge train critic` writes."""

    arrays: Arrays

    def part(self, name: str) -> Arrays:
        start = f"{name}/"
        return {key.removeprefix(start): values for key, values in self.arrays.items() if key.startswith(start)}

    def opinion(self, pieces: Floats, rate_hz: float, place: str) -> Opinion:
        """Of (N, P, 3 or 6, T) pieces in SI."""
        trunk, head, parts = self.part("trunk"), self.part("head"), []
        for batch in batches(pieces):
            seen = _as_seen(batch, rate_hz)
            logits = logits_of(seen, place, trunk, head)
            logits[~_is_lively(seen)] = np.nan
            parts.append(logits)
        sound, flaws, moves = np.split(np.concatenate(parts).reshape(*pieces.shape[:2], -1), [1, 1 + len(FLAWS)], -1)
        # Doubt over which flaw it is must not hide that there is one, so the likeliest takes the odds of them all.
        flaws = flaws - sound + (logsumexp(flaws, -1, keepdims=True) - flaws.max(-1, keepdims=True))
        flaws -= max(_FULL_S - pieces.shape[-1] / rate_hz, 0.0)
        return Opinion(flaws, moves - logsumexp(moves, -1, keepdims=True))

    def apartness(self, first: Floats, second: Floats, rate_hz: float, places: tuple[str, str]) -> Floats:
        """The log-odds, (N, P), that two sensors' pieces are not of one body; NaN where both are quiet."""
        codes, parts = [PLACES.index(place) if place in PLACES else -1 for place in places], []
        for pair in zip(batches(first), batches(second), strict=True):
            one, other = (_as_seen(batch, rate_hz) for batch in pair)
            odds = run(PAIR_LAYERS, self.part("pairs"), pair_figures(one, other, np.tile(codes, (len(one), 1))))[:, 0]
            parts.append(np.where(_is_lively(one) | _is_lively(other), odds, np.nan))
        return np.concatenate(parts).reshape(first.shape[:2])


@cache
def shipped_critic() -> Critic:
    return Critic(load_model(MODELS_DIR / f"{KIND}.safetensors", KIND)[0])


def opinion_of(data: Generated, form: Form, profile: PieceProfile, place: str) -> Opinion | None:
    """The shipped critic's, of the channels that `form` has; None where it cannot have one."""
    if not form.has_gravity or min(data.duration_s, profile.duration_s) < SHORTEST_S or profile.rate_hz < SLOWEST_HZ:
        return None
    pieces = pieces_of(data.values[..., : 6 if form.has_gyro else 3], data.rate_hz, profile.duration_s)
    return shipped_critic().opinion(pieces, data.rate_hz, place)


def place_known_as(place: Placement | None) -> str:
    """Which of `PLACES` serves this placement; "" for none."""
    return "" if place is None else next((n for n in (place.kind, place.spot.moves_like) if n in PLACES), "")


def _as_seen(batch: Floats, rate_hz: float) -> Floats:
    seen = resampled(batch.astype(np.float32), rate_hz, VIEW_HZ)
    return np.pad(seen, ((0, 0), (0, 6 - seen.shape[1]), (0, 0)))


def _is_lively(seen: Floats) -> Bools:
    return rms(seen[:, :3] - seen[:, :3].mean(axis=-1, keepdims=True)) > QUIETEST_MPS2
