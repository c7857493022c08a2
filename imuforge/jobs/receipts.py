"""What an output was made from, so that a later run can tell whether it still stands."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from imuforge import __version__
from imuforge.core.files import sha256_of, write_text

FOLDER = ".imuforge"
"""Beside the outputs. It is hidden, so no reader takes its files for data."""


@dataclass(frozen=True)
class Receipt:
    """Files count by their content, so a copy of the study stays done and a file that is put back is noticed."""

    output: Path
    made_from: Mapping[str, Any]

    @classmethod
    def of(cls, output: Path, inputs: Iterable[Path], options: Mapping[str, Any]) -> "Receipt":
        files = sorted([file.name, sha256_of(file)] for file in inputs if file.absolute() != output.absolute())
        plain = json.loads(json.dumps(options, default=str, sort_keys=True))
        return cls(output, {"imuforge": __version__, "inputs": files, "options": plain})

    @property
    def path(self) -> Path:
        return self.output.parent / FOLDER / f"{self.output.name}.json"

    def result(self) -> dict[str, Any] | None:
        """That of an earlier run on the same input and options, if its output is still as it was written."""
        try:
            table = json.loads(self.path.read_text(encoding="utf-8"))
            stands = table["made_from"] == self.made_from and table["sha256"] == sha256_of(self.output)
            return dict(table["result"]) if stands and table["result_sha256"] == _digest(table["result"]) else None
        except (OSError, ValueError, KeyError, TypeError, RecursionError):
            return None

    def write(self, result: Mapping[str, Any]) -> None:
        """Once the output is whole, so that a kill at any moment costs at most that one output."""
        self.path.parent.mkdir(exist_ok=True)
        table = {"made_from": self.made_from, "sha256": sha256_of(self.output), "result_sha256": _digest(result)}
        write_text(self.path, json.dumps(table | {"result": result}))


def _digest(result: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(result).encode()).hexdigest()
