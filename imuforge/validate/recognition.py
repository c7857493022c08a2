"""What windows look like, and where they seem to have been worn, with no reference to learn from."""

from dataclasses import dataclass

import numpy as np

from imuforge.body.activities import GAITS, coarse_name
from imuforge.body.placements import Placement
from imuforge.core.arrays import Bools, Floats
from imuforge.recon.activity import network as activity_network
from imuforge.recon.activity.windows import recognise
from imuforge.validate.baseline import Model
from imuforge.validate.critic.model import Opinion
from imuforge.validate.critic.network import MOVES
from imuforge.validate.cutting import PieceProfile
from imuforge.validate.labels import Recognition, recognise_in_pocket
from imuforge.validate.screening import Screened

CLASSES = tuple(dict.fromkeys(map(coarse_name, activity_network.CLASSES)))
"""One still window cannot tell sitting from standing, nor a short one jogging from running."""
_ON_FOOT = [CLASSES.index(name) for name in GAITS]
_SHORTEST_S, _SLOWEST_HZ = 0.9, 8.0
_LEAST_ON_FOOT = 0.3
_POCKET_PRIOR = 2.0
"""A pocket and a thigh strap move much alike, and far more data comes from pockets."""


@dataclass(frozen=True, eq=False)
class Looks:
    """The chance of each of `CLASSES` for each window, and of each placement for the set as a whole."""

    activity: Floats
    placement: dict[str, float]

    def likeliest_place(self) -> tuple[Placement, float]:
        name = max(self.placement, key=lambda name: self.placement[name] * (_POCKET_PRIOR if name == "pocket" else 1))
        return Placement.named(name), self.placement[name]


def looks_of(given: Screened) -> Looks | None:
    """By the reconstruction's recogniser; None for data that it cannot read."""
    data = given.data
    if not given.form.has_gravity or data.duration_s < _SHORTEST_S or data.rate_hz < _SLOWEST_HZ:
        return None
    seen = recognise(data.values, data.rate_hz)
    activity = seen.activity @ np.equal.outer([coarse_name(name) for name in activity_network.CLASSES], CLASSES)
    # Walking shows where a sensor is. Keeping still does not.
    weights = given.finite * (activity[:, _ON_FOOT].sum(axis=1) + 0.1 * (1 - activity[:, 0]))
    chances = (weights @ seen.placement[:, 1:] + 1) / (weights @ seen.placement[:, 1:] + 1).sum()
    return Looks(activity, dict(zip(activity_network.PLACES[1:], chances.tolist(), strict=True)))


def recognition_of(
    given: Screened, looks: Looks, opinion: Opinion | None, profile: PieceProfile, pocket: Model | None
) -> Recognition:
    """The critic knows the placement, and has a say among the moves that it knows. In a pocket, the `pocket` model
    says which gait it is."""
    chances = looks.activity
    if opinion is not None:
        moves = np.nan_to_num(np.exp(opinion.moves), nan=1 / len(MOVES)).mean(axis=1)
        named = np.array([name in MOVES[:-1] for name in CLASSES])
        second = moves[:, [MOVES.index(name) if name in MOVES else -1 for name in CLASSES]]
        second[:, ~named] *= chances[:, ~named] / chances[:, ~named].sum(axis=1, keepdims=True)
        chances = np.where(
            np.isnan(opinion.moves[..., 0]).all(axis=1, keepdims=True), chances, np.sqrt(chances * second)
        )
    chances = chances / chances.sum(axis=1, keepdims=True)
    if pocket is not None:
        gaits = recognise_in_pocket(given, profile, pocket).chances[:, : len(GAITS)] + 1e-9
        chances[:, _ON_FOOT] = chances[:, _ON_FOOT].sum(axis=1, keepdims=True) * gaits / gaits.sum(axis=1)[:, None]
    return Recognition(CLASSES, chances)


def on_foot(seen: Recognition) -> Bools:
    """The windows to hold to the narrower limits of gait."""
    return np.asarray(seen.chances[:, _ON_FOOT].sum(axis=1) > _LEAST_ON_FOOT)
