"""Rebuilding models in order, and the record of what each was made from."""

import hashlib
import json
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError, check_choice
from imuforge.core.files import MODELS_DIR, atomic_path, sha256_of, write_text

Runner = Callable[[list[str]], int]
"""Runs the words that follow `imuforge train`, and gives the exit code."""


@dataclass(frozen=True)
class Shipped:
    """`name` is the stem of its file. `models` and `data` name the models and the data sets that it is made from.

    `commands` follow `imuforge train`. In them `{out}` is the file to write, `{data}` the folder of the data sets, and
    `{work}` a folder that outlasts a stopped run.
    """

    name: str
    commands: tuple[str, ...]
    models: tuple[str, ...] = ()
    data: tuple[str, ...] = ()


def run_training(words: list[str]) -> int:
    """In a process of its own, which loads the models as they are now."""
    return subprocess.run([sys.executable, "-m", "imuforge", "train", *words], stdout=sys.stderr).returncode


@dataclass(frozen=True)
class Shelf:
    """The models of a table, in a folder whose `made.json` holds their records."""

    table: Sequence[Shipped]
    folder: Path = MODELS_DIR

    def file(self, name: str) -> Path:
        return self.folder / f"{name}.safetensors"

    def stale(self) -> dict[str, str]:
        """Why each stale model is so, in the order of building."""
        records, reasons = self._records(), dict[str, str]()
        for model in self.table:
            now, then = self._record_of(model), records.get(model.name, {})
            changed = [n for n in model.models if n in reasons or then.get("models", {}).get(n) != now["models"][n]]
            if not now["sha256"]:
                reasons[model.name] = "its file is missing"
            elif then.get("sha256") != now["sha256"]:
                reasons[model.name] = "there is no record of how this file was made"
            elif changed:
                reasons[model.name] = f"it was made from an earlier {' and '.join(changed)}"
            elif then != now:
                reasons[model.name] = "its commands or its sources have changed"
        return reasons

    def chosen(self, names: Collection[str] = ()) -> list[Shipped]:
        """The models named, or else the stale ones."""
        for name in names:
            check_choice(name, [model.name for model in self.table], "model")
        wanted = names or self.stale()
        return [model for model in self.table if model.name in wanted]

    def rebuild(
        self, names: Collection[str], data: Path | None, work: Path, run: Runner = run_training
    ) -> Iterator[str]:
        """Build the chosen models, and yield each one's name once it is in place and recorded."""
        chosen = self.chosen(names)
        for model in chosen:
            if missing := [name for name in model.data if data is None or not (data / name).exists()]:
                raise InputError(f"{model.name} is made from {missing[0]}; give the folder that holds it with --data")
        for model in chosen:
            self._build(model, data, work, run)
            self.record(model)
            yield model.name

    def record(self, model: Shipped) -> None:
        """Note that the file as it stands was made by its row, from the models as they stand."""
        records = self._records() | {model.name: self._record_of(model)}
        write_text(self.folder / "made.json", json.dumps(records, indent=1, sort_keys=True) + "\n")

    def _build(self, model: Shipped, data: Path | None, work: Path, run: Runner) -> None:
        # What a stopped run left is taken up only by a run of the same commands on the same sources.
        sources = json.dumps([model.commands, str(data), [self._hash(name) for name in model.models]])
        own, file = work / f"{model.name}-{hashlib.sha256(sources.encode()).hexdigest()[:12]}", self.file(model.name)
        own.mkdir(parents=True, exist_ok=True)
        places = {"out": own / file.name, "data": data, "work": own}
        for number, command in enumerate(model.commands):
            done = own / f"{number}.done"
            if not done.exists() and run([word.format_map(places) for word in command.split()]):
                raise InputError(f"{model.name} was not built; mend the cause above, and run again to carry on")
            done.touch()
        with atomic_path(file) as scratch:
            shutil.copyfile(own / file.name, scratch)
        shutil.rmtree(own)

    def _record_of(self, model: Shipped) -> dict[str, Any]:
        return {
            "sha256": self._hash(model.name),
            "commands": [f"imuforge train {command}" for command in model.commands],
            "seeds": [int(seed) for seed in re.findall(r"--seed (\d+)", " ".join(model.commands))],
            "models": {name: self._hash(name) for name in model.models},
            "data": list(model.data),
        }

    def _records(self) -> dict[str, Any]:
        file = self.folder / "made.json"
        return dict(json.loads(file.read_text(encoding="utf-8"))) if file.exists() else {}

    def _hash(self, name: str) -> str | None:
        return sha256_of(self.file(name)) if self.file(name).exists() else None
