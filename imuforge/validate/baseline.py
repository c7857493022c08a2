"""The real windows that checks are calibrated on: the shipped measures, or the user's own."""

import zipfile
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from imuforge.body.activities import GAITS
from imuforge.core.arrays import Bools, Ints, Strings
from imuforge.core.errors import InputError
from imuforge.core.files import MODELS_DIR, PathLike, load_npz, save_npz
from imuforge.formats.window_sets.arrays import Generated
from imuforge.nets import files
from imuforge.nets.files import Arrays
from imuforge.validate import network
from imuforge.validate.calibration import FEWEST_REAL
from imuforge.validate.critic.model import opinion_of, shipped_critic
from imuforge.validate.cutting import PieceProfile, measure_pieces, pieces_of
from imuforge.validate.form import Form
from imuforge.validate.measures import Measures
from imuforge.validate.network import TAPS
from imuforge.validate.reference import Remembers
from imuforge.validate.screening import Screened

KIND = "validate"
SHIPPED_MODEL = MODELS_DIR / "validate.safetensors"
_MARGIN, _MARGIN_AT_LOW_RATES = 1.05, 1.35
"""How much wider the limits must be for other studies' people and phones. Set on OxIOD and on WISDM."""
TABLE_HZ = 20.0
"""The critic's tables hold nothing that this rate could not, since most of their sources are as slow."""
MOVING_MPS2 = 0.9
_MOST_REAL_WINDOWS = 4000
_REMEDY = "make one with `imuforge train validate`"
_HEAD = "4"
"""The number of a recogniser's last layer. Version 1 left it out, and kept kernels as (outputs, inputs, taps)."""


@dataclass(frozen=True, eq=False)
class Baseline(Remembers):
    """Measures of real pieces, with each piece's label and its fold of people."""

    measures: Measures
    moving: Bools
    labels: Strings
    folds: Ints
    margin: float = 1.0
    source: str = ""


def is_moving(measures: Measures, form: Form) -> Bools:
    """Above 0.9 m/s²; or, with no gravity to vouch for the units, above a tenth of the set's lively windows."""
    activity = np.exp(measures["acc_activity"]) - 0.1
    return activity > (MOVING_MPS2 if form.has_gravity else 0.12 * np.quantile(activity, 0.95) + 1e-6)


@dataclass(frozen=True, eq=False)
class Model(Remembers):
    """What `imuforge train validate` writes. One of version 1 predates the critic, and is used without it."""

    arrays: Arrays
    is_version_1: bool = False

    def part(self, name: object) -> Arrays:
        start = f"{name}/"
        found = {key.removeprefix(start): values for key, values in self.arrays.items() if key.startswith(start)}
        if not found:
            raise InputError(f"the model has no part for {name}; {_REMEDY}")
        return found

    def baseline(self, profile: PieceProfile) -> Baseline:
        return self.once(profile, lambda: self._baseline(profile))

    def _baseline(self, profile: PieceProfile) -> Baseline:
        measures = {name: values.astype(np.float32) for name, values in self.part(profile).items()}
        margin = _MARGIN if profile.rate_hz > 20 else _MARGIN_AT_LOW_RATES
        labels, folds = self.arrays["labels"], self.arrays["folds"]
        source = f"{len(labels):,} real windows of gait in a trouser pocket"
        return Baseline(measures, is_moving(measures, Form()), labels, folds, margin, source)

    def examples(self) -> Screened:
        """A few simulated windows of each activity, to show beside the user's where there is no reference."""
        part = self.part("examples")
        data = Generated(part["windows"].astype(np.float32), float(part["rate_hz"]), part["labels"], name="imuforge")
        return Screened(data, Form(), np.ones(len(data), bool))

    def save(self, path: PathLike) -> None:
        """A name that ends in `.npz` gets a version 1 archive, which every release reads."""
        if Path(path).suffix != ".npz":
            return files.save_model(path, KIND, self.arrays, {})
        arrays = {"validate_version": np.array(1)}
        for name, values in self.arrays.items():
            if "/kernel" in name:
                values = (values if name.endswith(_HEAD) else values.reshape(TAPS, -1, values.shape[1])).T
            arrays[name.removesuffix(_HEAD) if name.endswith(("kernel" + _HEAD, "bias" + _HEAD)) else name] = values
        return save_npz(path, arrays, compress=True)


def load_model(path: Path) -> Model:
    is_version_1 = zipfile.is_zipfile(path)
    arrays = _version_1_arrays(path) if is_version_1 else files.load_model(path, KIND)[0]
    if path != SHIPPED_MODEL and (misfit := _misfit(arrays)):
        raise InputError(f"{path}: its array {misfit!r} is missing or damaged; {_REMEDY}")
    return Model(arrays, is_version_1)


def _version_1_arrays(path: Path) -> Arrays:
    stored, arrays = load_npz(path), {}
    if stored.pop("validate_version", np.array(0)).tolist() != 1:
        raise InputError(f"{path}: not a model that this imuforge reads; {_REMEDY}")
    files.check_weights(path, stored, _REMEDY)
    for name, values in stored.items():
        kept = values.T.reshape(-1, len(values)) if "/kernel" in name and values.ndim and values.size else values
        arrays[name + _HEAD if name.endswith(("/kernel", "/bias")) else name] = kept
    return arrays


def _misfit(arrays: Arrays) -> str | None:
    """The first array that is not laid out as the shipped model's. The counts of pieces and examples are free."""
    usual, parts = shipped_model().arrays, {name.rpartition("/")[0] for name in arrays} | {""}
    for name, model in usual.items():
        part = name.rpartition("/")[0]
        labels, shape = "examples/labels" if part == "examples" else "labels", model.shape
        if part not in network.VIEWS and shape:
            shape = (np.size(arrays.get(labels, ())) or 1, *shape[1:])
        own = arrays.get(name)
        if part in parts and (own is None or (own.shape, own.dtype.kind) != (shape, model.dtype.kind)):
            return name
    return None


@cache
def shipped_model() -> Model:
    return load_model(SHIPPED_MODEL)


@cache
def baseline_at(place: str, profile: PieceProfile, on_foot: bool | None) -> Baseline:
    """From the shipped critic's tables: of gait, of everything else, or with None of both."""
    critic = shipped_critic()
    table = critic.part(place)
    rows = (table["on_foot"] == on_foot) | (on_foot is None)
    measures = dict(
        zip(critic.arrays["measures"].tolist(), table[str(profile)][:, rows].astype(np.float32), strict=True)
    )
    labels, doing = np.array([*GAITS, ""])[table["gaits"][rows]], {True: "gait", False: "other motion", None: "motion"}
    source = f"{rows.sum():,} real and simulated windows of {doing[on_foot]} at the {place}"
    return Baseline(measures, is_moving(measures, Form()), labels, table["folds"][rows], source=source)


def baseline_of(reference: Screened, profile: PieceProfile, form: Form, place: str) -> Baseline:
    data, rows = reference.data, np.flatnonzero(reference.finite)
    if len(rows) < FEWEST_REAL:
        raise InputError(f"{data.name}: a reference needs at least {FEWEST_REAL} windows, and this has {len(rows)}")
    rows = rows[:: len(rows) // _MOST_REAL_WINDOWS + 1]
    pieces = pieces_of(data.values[rows], data.rate_hz, profile.duration_s)
    pieces = pieces[:, : 1 + _MOST_REAL_WINDOWS // (2 * len(rows))]
    measures = measure_pieces(pieces, data.rate_hz, profile)
    if reference.unfiltered_rate_hz() < data.rate_hz:
        # It has nothing at all at half its rate, and limits as narrow would reject any sensor's own noise.
        usual = shipped_model().baseline(PieceProfile.within(data.rate_hz, profile.duration_s))
        measures["ripple"] = np.resize(usual.measures["ripple"], len(measures["ripple"]))
    if opinion := opinion_of(data[rows], form, profile, place):
        measures |= opinion.measures()
    rows = rows.repeat(pieces.shape[1])
    labels = np.full(len(rows), "") if data.labels is None else data.labels[rows]
    margin = 1 + 2 / len(rows) ** 0.5  # a small reference shows too little of how people differ
    return Baseline(measures, is_moving(measures, reference.form), labels, reference.folds()[rows], margin)
