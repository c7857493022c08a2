"""A folder of shards, and the manifest that says what it holds."""

import json
import re
import shutil
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError
from imuforge.core.files import (
    MAX_UNPACKED_BYTES,
    SCRATCH_NAME,
    check_output,
    load_npz,
    save_npz,
    sha256_of,
    write_text,
)
from imuforge.core.windows import Windows

MANIFEST = "manifest.json"
FILE_VERSION = 1

_SHARD_NAME = re.compile(r"[a-z]+-\d+\.npz")


@dataclass
class Manifest:
    """`shards` describes the finished ones by file name: their split, subjects, windows, labels and checksum."""

    folder: Path
    recipe: dict[str, Any]
    made_by: str
    complete: bool = False
    shards: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def read(cls, folder: Path) -> "Manifest":
        path = folder / MANIFEST
        try:
            table = json.loads(path.read_text(encoding="utf-8"))
            newer = table["version"] > FILE_VERSION
            if not newer:
                shards = {name: _checked_entry(name, entry) for name, entry in table["shards"].items()}
                return cls(folder, dict(table["recipe"]), table["imuforge"], table["complete"], shards)
        except OSError as error:
            raise InputError(
                f"{path}: cannot read ({error.strerror}); give a folder made by imuforge dataset"
            ) from error
        except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
            raise InputError(f"{path}: not a data set's manifest ({error!r}); build the set in a new folder") from error
        raise InputError(f"{path}: version {table['version']} is newer than this imuforge reads; upgrade imuforge")

    @classmethod
    def opened(cls, folder: Path, recipe: dict[str, Any], made_by: str) -> "Manifest":
        """A new manifest, or that of an earlier run of the same recipe, less any shard that is lost or damaged."""
        if not folder.parent.is_dir() or folder.is_file():
            raise InputError(f"{folder}: cannot be made a folder; create {folder.parent}, or choose another name")
        folder.resolve().mkdir(exist_ok=True)
        check_output(folder / MANIFEST)
        scratch = [path for path in folder.iterdir() if SCRATCH_NAME.fullmatch(path.name)]
        if (folder / MANIFEST).exists():
            manifest = cls.read(folder)
            manifest._check_made_from(recipe, made_by)
        elif set(folder.iterdir()) - set(scratch):
            raise InputError(f"{folder}: this folder holds other files; give a new or an empty one")
        else:
            manifest = cls(folder, recipe, made_by)
        for path in scratch:
            (shutil.rmtree if path.is_dir() else Path.unlink)(path)
        manifest.shards = {name: entry for name, entry in manifest.shards.items() if manifest.is_intact(name)}
        return manifest

    def is_intact(self, name: str) -> bool:
        return (self.folder / name).is_file() and sha256_of(self.folder / name) == self.shards[name]["sha256"]

    def paths(self, split: str | None = None) -> list[Path]:
        """The shards of a split, or all, in the order of their subjects. An unfinished or damaged set is refused."""
        in_order = sorted(self.shards.items(), key=lambda shard: shard[1]["subjects"])
        names = [name for name, entry in in_order if split in (None, entry["split"])]
        if not self.complete or not self.shards or not all(map(self.is_intact, names)):
            raise InputError("it is unfinished or damaged; run the command that built it again, to complete it")
        return [self.folder / name for name in names]

    def add(self, name: str, subjects: range, windows: Windows) -> None:
        """The shard is whole on disk before the manifest names it, so a kill at any moment leaves both usable."""
        save_npz(self.folder / name, windows.to_arrays())
        self.shards[name] = {
            "split": name.partition("-")[0],
            "subjects": [subjects[0], subjects[-1]],
            "windows": len(windows),
            "labels": label_counts(windows),
            "sha256": sha256_of(self.folder / name),
        }
        self.write()

    def write(self) -> None:
        table = {"version": FILE_VERSION, "imuforge": self.made_by, "complete": self.complete, "recipe": self.recipe}
        write_text(self.folder / MANIFEST, json.dumps(table | {"shards": dict(sorted(self.shards.items()))}, indent=1))

    def _check_made_from(self, recipe: dict[str, Any], made_by: str) -> None:
        changed = sorted(name for name in {*recipe, *self.recipe} if recipe.get(name) != self.recipe.get(name))
        changed = changed if self.made_by == made_by else ["imuforge version"]
        if changed:
            raise InputError(f"{self.folder}: holds a set with another {', '.join(changed)}; write to a new folder")


def holds_shards(path: Path) -> bool:
    """Other programs write a `manifest.json` too, so it counts only beside a shard, or alone."""
    if not (path / MANIFEST).is_file():
        return False
    names = [file.name for file in path.iterdir()]
    return len(names) == 1 or any(map(_SHARD_NAME.fullmatch, names))


def read_shards(folder: Path) -> Windows:
    """The whole set in memory, as its one `.npz` would hold it."""
    paths = Manifest.read(folder).paths()
    if (size := sum(path.stat().st_size for path in paths)) > MAX_UNPACKED_BYTES // 2:
        raise InputError(f"{size >> 20:,} MB of shards is too much to hold at once; give one, such as {paths[0].name}")
    return Windows.joined([Windows.from_arrays(load_npz(path)) for path in paths])


def label_counts(windows: Windows) -> dict[str, int]:
    return dict(sorted(Counter(windows.labels.tolist()).items()))


def _checked_entry(name: str, entry: dict[str, Any]) -> dict[str, Any]:
    if not _SHARD_NAME.fullmatch(name):
        raise ValueError(f"{name} is no shard's name")
    kinds = {"split": str, "subjects": list, "windows": int, "labels": dict, "sha256": str}
    return {key: kind(entry[key]) for key, kind in kinds.items()}
