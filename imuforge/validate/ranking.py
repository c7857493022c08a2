"""Several generators or checkpoints, judged alike and put in order."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from math import hypot
from pathlib import Path
from typing import Any

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.showing import shown
from imuforge.validate.comparison import Interval
from imuforge.validate.pipeline import validate_windows
from imuforge.validate.reference import Reference
from imuforge.validate.result import Validation
from imuforge.validate.score import PARTS


@dataclass(frozen=True, eq=False)
class Entry:
    """`rank` is 1 plus the number of sets that are surely better; `ties` names those that it cannot be told from."""

    name: str
    result: Validation
    score: Interval
    parts: Mapping[str, Interval]
    rank: int
    ties: tuple[str, ...]


@shown("results")
@dataclass(frozen=True, eq=False)
class Ranking:
    """`results` are by name, in the order given; `entries` are best first."""

    results: Mapping[str, Validation]

    @cached_property
    def parts(self) -> tuple[str, ...]:
        """The parts of the score that every set has. Only these count, or a set would gain by what it lacks."""
        return tuple(name for name in PARTS if all(name in result.scoring.parts for result in self.results.values()))

    @cached_property
    def entries(self) -> list[Entry]:
        scores = {name: result.scoring.total(self.parts) for name, result in self.results.items()}
        order, entries = sorted(scores, key=lambda name: -scores[name].value), []
        for name in order:
            own, result = scores[name], self.results[name]
            ties = tuple(other for other in order if other != name and not _differ(own, scores[other]))
            better = sum(scores[other].value > own.value and other not in ties for other in order)
            entries.append(Entry(name, result, own, {n: result.scoring.part(n) for n in self.parts}, 1 + better, ties))
        return entries

    @property
    def headline(self) -> str:
        best = self.entries[0]
        if not best.ties:
            return f"{best.name} is the best of the {len(self.results)}"
        if len(best.ties) == len(self.results) - 1:
            return f"{best.name} scores highest, but cannot be told from any other"
        return f"{best.name} scores highest, but cannot be told from {', '.join(best.ties)}"

    @property
    def caveats(self) -> list[str]:
        """What makes the order less than the whole truth."""
        results, found = list(self.results.values()), []
        if self.entries[0].result.verdict == "fail":
            found.append(f"even {self.entries[0].name} fails: {self.entries[0].result.problems[0]}")
        if len({(frozenset(result.findings.skipped), _kind(result)) for result in results}) > 1:
            found.append("the sets differ in placement or in the checks that could run, so their scores are not alike")
        if "closeness" not in self.parts:
            found.append("with no --reference, a generator that covers too little of real motion loses nothing")
        return found + list(dict.fromkeys(text for result in results for text in result.assumptions))

    @property
    def notes(self) -> tuple[Note, ...]:
        """Once where all the sets have it, and otherwise with the set's name."""
        counts = Counter(note for result in self.results.values() for note in set(result.notes))
        named = (
            note if counts[note] == len(self.results) else Note(note.kind, f"{name}: {note.text}")
            for name, result in self.results.items()
            for note in result.notes
        )
        return tuple(dict.fromkeys(named))

    def columns(self) -> dict[str, Any]:
        """The tables of `Validation.columns`, one under another, after a column `set`."""
        import pandas as pd

        tables = [result.to_dataframe().assign(set=name) for name, result in self.results.items()]
        table = pd.concat(tables, ignore_index=True)
        return {name: table[name].to_numpy() for name in dict.fromkeys(["set", *map(str, table.columns)])}

    def to_dict(self) -> dict[str, Any]:
        sets = [
            {"name": e.name, "rank": e.rank, "score": asdict(e.score), "ties": list(e.ties)} | e.result.to_dict()
            for e in self.entries
        ]
        return {"headline": self.headline, "caveats": self.caveats, "parts": list(self.parts), "sets": sets}


def rank_windows(
    sets: Mapping[str, Any] | Sequence[Any], labels: Any = None, *, progress: Progress = no_progress, **options: Any
) -> Ranking:
    """Judge each of `sets`, which are paths, or by name anything that `validate_windows` takes, with its `options`.

    A reference is prepared once. Sets that do not say where they were worn are all judged at one placement.
    """
    named = dict(sets) if isinstance(sets, Mapping) else dict(zip(_names(sets), sets, strict=True))
    if not named:
        raise InputError("give at least one set of windows to rank")
    if options.get("reference") is not None and not isinstance(options["reference"], Reference):
        own = (options.pop(name, None) for name in ("reference_labels", "reference_rate_hz"))
        options["reference"] = Reference(options["reference"], *own)
    results = {}
    for name, data in named.items():
        results[name] = validate_windows(data, labels, **options)
        progress(len(results), len(named))
    guessed = [name for name, result in results.items() if result.assumptions]
    # A poor generator says little about where it was worn, so the most lifelike set decides.
    decider = max(results, key=lambda name: (name not in guessed, np.mean(results[name].scoring.parts["realism"])))
    if kind := _kind(results[decider]):
        assumed = (f"the placement is taken to be the {kind}, as in {decider}; --placement overrides this",)
        options["placement"] = kind
        for name in guessed:
            again = validate_windows(named[name], labels, **options)
            results[name] = replace(again, assumptions=assumed)
    return Ranking(results)


def _kind(result: Validation) -> str:
    return result.placement.kind if result.placement else ""


def _differ(first: Interval, second: Interval) -> bool:
    """Whether the 95% interval of their difference leaves out 0."""
    low, high = sorted((first, second), key=lambda interval: interval.value)
    return high.value - low.value > hypot(high.value - high.low, low.high - low.value)


def _names(sets: Sequence[Any]) -> list[str]:
    """The shortest ends of the paths that tell them apart."""
    if isinstance(sets, str) or not all(isinstance(item, str | os.PathLike) for item in sets):
        raise InputError("give a list of paths, or a dict that names each set of windows")
    parts = [Path(item).absolute().parts for item in sets]
    if twice := [path for path, count in Counter(parts).items() if count > 1]:
        raise InputError(f"{twice[0][-1]} is given twice; give each set once")
    depth = next(n for n in range(1, 4096) if len({path[-n:] for path in parts}) == len(parts))
    return [Path(*path[-depth:]).as_posix() for path in parts]
