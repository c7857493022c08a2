"""The real windows that checks are calibrated on: the shipped measures of pocket data, or the user's own."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.core.arrays import Bools, Ints, Strings
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, load_npz
from imuforge.formats.window_sets.arrays import Generated
from imuforge.validate.calibration import FEWEST_REAL
from imuforge.validate.cutting import PieceProfile, measure_pieces, pieces_of
from imuforge.validate.form import Form
from imuforge.validate.measures import Measures
from imuforge.validate.screening import Screened

MODEL_VERSION = 1
SHIPPED_MODEL = MODELS_DIR / "validate.npz"
_MARGIN, _MARGIN_AT_LOW_RATES = 1.05, 1.35
"""How much wider the limits must be for other studies' people and phones. Set on OxIOD and on WISDM."""
_MOST_REAL_WINDOWS = 4000

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Baseline:
    """Measures of real pieces, with each piece's label and its fold of people."""

    measures: Measures
    moving: Bools
    labels: Strings
    folds: Ints
    margin: float = 1.0


def is_moving(measures: Measures, form: Form) -> Bools:
    """Above 0.9 m/s²; or, with no gravity to vouch for the units, above a tenth of the set's lively windows."""
    activity = np.exp(measures["acc_activity"]) - 0.1
    return activity > (0.9 if form.has_gravity else 0.12 * np.quantile(activity, 0.95) + 1e-6)


@dataclass(frozen=True, eq=False)
class Model:
    """What `imuforge train validate` writes."""

    arrays: Arrays

    def part(self, name: object) -> Arrays:
        start = f"{name}/"
        return {key.removeprefix(start): values for key, values in self.arrays.items() if key.startswith(start)}

    def baseline(self, profile: PieceProfile) -> Baseline:
        measures = {name: values.astype(np.float32) for name, values in self.part(profile).items()}
        margin = _MARGIN if profile.rate_hz > 20 else _MARGIN_AT_LOW_RATES
        return Baseline(measures, is_moving(measures, Form()), self.arrays["labels"], self.arrays["folds"], margin)

    def examples(self) -> Screened:
        """A few simulated windows of each activity, to show beside the user's where there is no reference."""
        part = self.part("examples")
        data = Generated(part["windows"].astype(np.float32), float(part["rate_hz"]), part["labels"], name="imuforge")
        return Screened(data, Form(), np.ones(len(data), bool))


def load_model(path: Path) -> Model:
    arrays = load_npz(path)
    if int(arrays.get("validate_version", -1)) != MODEL_VERSION:
        raise InputError(f"{path}: not a model that this imuforge reads; make one with `imuforge train validate`")
    return Model(arrays)


@cache
def shipped_model() -> Model:
    return load_model(SHIPPED_MODEL)


def baseline_of(reference: Screened, profile: PieceProfile) -> Baseline:
    data, rows = reference.data, np.flatnonzero(reference.finite)
    if len(rows) < FEWEST_REAL:
        raise InputError(f"{data.name}: a reference needs at least {FEWEST_REAL} windows, and this has {len(rows)}")
    rows = rows[:: len(rows) // _MOST_REAL_WINDOWS + 1]
    pieces = pieces_of(data.values[rows], data.rate_hz, profile.duration_s)
    pieces = pieces[:, : 1 + _MOST_REAL_WINDOWS // (2 * len(rows))]
    measures, rows = measure_pieces(pieces, data.rate_hz, profile), rows.repeat(pieces.shape[1])
    labels = np.full(len(rows), "") if data.labels is None else data.labels[rows]
    return Baseline(measures, is_moving(measures, reference.form), labels, reference.folds()[rows])
