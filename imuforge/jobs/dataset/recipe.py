"""What a synthetic data set is made from. A recipe fixes every byte of the result."""

import json
import pkgutil
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.body.activities import activity_named, simulated
from imuforge.body.placements import placements_of
from imuforge.core.arrays import set_fields
from imuforge.core.errors import InputError, about, check_choice, check_range, choose
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.windows import Windows
from imuforge.jobs.dataset.kinds import KINDS, Maker
from imuforge.sim.traits import Population
from imuforge.synth.anti_alias import CHOICES, DRAWN, NONE
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.sensor import SensorModel
from imuforge.synth.study import Study

FILE_VERSION = 1
SPLITS = ("train", "validation", "test")

_LISTS = {"activities": str, "placements": str, "curves": str, "speeds_mps": float, "split": float}
_RANGES = {
    "subjects": (1, 10**7),
    "window": (8, 10**6),
    "hop": (1, 10**6),
    "takes": (1, 10**6),
    "seed": (0, 2**63),
    "shard_subjects": (1, 10**7),
    "duration_s": (0.1, 1e6),
    "rate_hz": (1.0, 1e4),
    "realism": (0.0, 2.0),
    "variety": (0.0, 2.0),
}
_SWITCHES = ("together", "gyroscope")
_INPUTS = ("folder", "labels")
_SHARD_BYTES, _MOST_SHARD_SUBJECTS = 32 << 20, 50
_MOST_SUBJECT_BYTES = 1 << 29


@dataclass(frozen=True)
class Recipe:
    """`kind` is the name of the command, such as "har". What is left `None` takes that kind's default.

    `duration_s` is for each subject and class, or in a speed set for each subject. `window` and `hop` are samples.
    `split` gives the shares of the subjects for training, validation and testing. A list may be text with commas.
    `folder` holds what the set is made from, for the kinds that take one, and `labels` is an index of its files.
    """

    kind: str = "har"
    subjects: int = 100
    duration_s: float | None = None
    rate_hz: float | None = None
    window: int = 128
    hop: int | None = None
    activities: Sequence[str] | None = None
    placements: Sequence[str] | None = None
    speeds_mps: Sequence[float] | None = None
    curves: Sequence[str] | None = None
    sensor: SensorLike = "phone"
    realism: float | None = None
    population: PathLike | Population | None = None
    split: Sequence[float] = (0.8, 0.1, 0.1)
    seed: int = 0
    shard_subjects: int | None = None
    together: bool | None = None
    gyroscope: bool = True
    folder: PathLike | None = None
    labels: PathLike | None = None
    anti_alias: str | None = None
    takes: int | None = None
    pattern: str | None = None
    variety: float | None = None
    read_options: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        defaults = choose(self.kind, KINDS, "kind of data set").defaults
        for name in sorted({*_INPUTS, *(name for other in KINDS.values() for name in other.defaults)}):
            if getattr(self, name) is None:
                set_fields(self, **{name: defaults.get(name)})
            elif name not in defaults:
                raise InputError(f"a {self.kind} set has no {name}; leave it out")
        for name in (*_LISTS, *_RANGES):
            if (value := getattr(self, name)) is not None:
                set_fields(self, **{name: _listed(name, value) if name in _LISTS else _number(name, value)})
        if self.activities == ("all",):
            set_fields(self, activities=simulated())
        if self.activities:
            names = [activity_named(name, simulated()).name for name in self.activities]
            set_fields(self, activities=_listed("activities", names))
        set_fields(self, sensor=sensor_model(self.sensor))
        if self.population is not None and not isinstance(self.population, Population):
            set_fields(self, population=Population.read(self.population))
        self._check("folder" in defaults)

    @classmethod
    def read(cls, path: PathLike, **overrides: Any) -> "Recipe":
        """From a TOML file whose keys are the fields. Files that it names are looked for beside it."""
        with about(path):
            try:
                table = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
            except OSError as error:
                raise InputError(f"cannot read ({error.strerror}); check the path") from error
            except (ValueError, RecursionError) as error:
                raise InputError(f"not TOML ({error}); see docs/datasets.md for an example") from error
            if table.pop("version", FILE_VERSION) != FILE_VERSION:
                raise InputError(f"this imuforge reads recipes of version {FILE_VERSION}; upgrade imuforge")
            for name in table:
                check_choice(name, (field.name for field in fields(cls)), "setting")
            if "kind" in table and table["kind"] != overrides.get("kind", table["kind"]):
                raise InputError(f"this is a recipe for `dataset {table['kind']}`; use that command")
            sensor = str(table.get("sensor", "phone"))
            table["sensor"] = Path(path).parent / sensor if sensor.lower().endswith((".toml", ".json")) else sensor
            table |= {name: Path(path).parent / str(table[name]) for name in ("population", *_INPUTS) if name in table}
            return cls(**table | overrides)

    def settings(self) -> dict[str, Any]:
        """As plain JSON values, with the figures of any file written out, and a digest in the place of a folder."""
        own = asdict(self) | dict.fromkeys((*_INPUTS, "read_options")) | {"folder": self._maker.digest}
        settings: dict[str, Any] = json.loads(json.dumps(own, default=np.ndarray.tolist))
        return {name: value for name, value in settings.items() if value is not None}

    def windows_of(self, subject: int) -> Windows:
        """One subject's windows, which depend on no other subject. `truth["split"]` names the subject's split."""
        check_range("the subject's number", subject, 0, self.subjects - 1)
        split = next(name for name, subjects in self.splits().items() if subject in subjects)
        made = self._maker.windows_of(subject, split)
        made = made if self.gyroscope else made.without_gyroscope()
        return replace(made, truth={**made.truth, "split": np.full(len(made), split)}, notes=(*self.notes, *made.notes))

    def splits(self) -> dict[str, range]:
        return split_subjects(self.subjects, self._maker.shares if KINDS[self.kind].sets_shares else self.split)

    def shards(self) -> dict[str, range]:
        """The subjects of each shard, by file name. No shard mixes splits."""
        size = self.shard_subjects or min(max(_SHARD_BYTES // self.subject_bytes, 1), _MOST_SHARD_SUBJECTS)
        return {
            f"{split}-{number:05}.npz": subjects[start : start + size]
            for split, subjects in self.splits().items()
            for number, start in enumerate(range(0, len(subjects), size))
        }

    @property
    def subject_bytes(self) -> int:
        """Roughly what one subject's windows take."""
        return self._maker.subject_bytes

    @property
    def notes(self) -> tuple[Note, ...]:
        """What the set assumes, leaves out or was never checked for."""
        return tuple(self._maker.notes)

    @cached_property
    def _maker(self) -> Maker:
        maker: Maker = pkgutil.resolve_name(KINDS[self.kind].maker)(self)
        if maker.subject_bytes > _MOST_SUBJECT_BYTES:
            size = f"{maker.subject_bytes >> 20:,} MB"
            raise InputError(f"one subject would take {size}; use more subjects, with a shorter --duration")
        return maker

    def _check(self, takes_folder: bool) -> None:
        for name in _SWITCHES:
            if not isinstance(getattr(self, name), bool | None):
                raise InputError(f"{name} must be true or false, not {getattr(self, name)!r}")
        if len(self.split) != len(SPLITS) or not sum(self.split):
            raise InputError("split takes three shares, for training, validation and testing, such as 0.8,0.1,0.1")
        if not takes_folder:
            _ = self._maker  # reading a folder takes time, and waits until the output is known to be usable
        elif self.folder is None:
            raise InputError(f"a {self.kind} set is made from a folder; name it")


def split_subjects(subjects: int, shares: Sequence[float]) -> dict[str, range]:
    """Subjects are drawn independently, so consecutive numbers serve as well as shuffled ones."""
    ends = [0, *(round(subjects * share / sum(shares)) for share in np.cumsum(shares).tolist())]
    ends = [0, *(max(end, 1) if shares[0] else end for end in ends[1:])]
    return {name: range(*ends[number : number + 2]) for number, name in enumerate(SPLITS)}


def study_of(recipe: Recipe) -> Study:
    """For the kinds whose sensors are worn on a simulated body."""
    assert recipe.placements and recipe.rate_hz and recipe.realism is not None
    placements_of(recipe.placements)
    people = recipe.population if isinstance(recipe.population, Population) else None
    cutting = (bool(recipe.together), recipe.rate_hz, recipe.window, recipe.hop or recipe.window)
    sensor, choice = sensor_model(recipe.sensor), check_choice(str(recipe.anti_alias), CHOICES, "anti-alias filter")
    choice = NONE if choice == DRAWN and sensor == SensorModel(sensor.name) else choice
    return Study(recipe.placements, *cutting, sensor, recipe.realism, people, recipe.seed, choice)


def _listed(name: str, value: Any) -> tuple[Any, ...]:
    try:
        words = [str(item).strip() for item in (value.split(",") if isinstance(value, str) else value)]
        items = tuple(word.replace("-", "_") if _LISTS[name] is str else float(word) for word in words)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a list of {'names' if _LISTS[name] is str else 'numbers'}") from error
    if not items or (_LISTS[name] is str and len(set(items)) < len(items)):
        raise InputError(f"{name} must list at least one value, and no name twice")
    for item in items:
        if isinstance(item, float):
            check_range(name, item, 0, 1e6)
    return items


def _number(name: str, value: Any) -> float:
    low, high = _RANGES[name]
    whole = isinstance(low, int)
    if isinstance(value, bool) or not isinstance(value, int | np.integer if whole else int | float | np.number):
        raise InputError(f"{name} must be a {'whole ' * whole}number, not {value!r}")
    check_range(name, value, low, high)
    return int(value) if whole else float(value)
