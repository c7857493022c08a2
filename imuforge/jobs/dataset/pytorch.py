"""A data set as PyTorch reads it."""

import struct
import zipfile
from collections import OrderedDict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from imuforge import formats
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.lazy import require
from imuforge.formats.window_sets.shards import Manifest
from imuforge.jobs.dataset.recipe import SPLITS

if TYPE_CHECKING:
    import torch
else:
    torch = require("torch", extra="learn", purpose="A torch Dataset")

_MOST_OPEN_SHARDS = 64
_Arrays = tuple[NDArray[Any], NDArray[Any]]


class WindowDataset(torch.utils.data.Dataset[tuple[torch.Tensor, torch.Tensor]]):
    """See `torch_dataset`. Shards are checked against their checksums once, and then mapped into memory."""

    classes: list[str]

    def __init__(self, path: Path, split: str | None, target: str | None) -> None:
        if split is not None:
            check_choice(split, SPLITS, "split")
        self._target, self._paths = target, list[Path]()
        self._open: OrderedDict[int, _Arrays] = OrderedDict()
        with about(path):
            counts = self._from_shards(path, split) if path.is_dir() else self._from_file(path, split)
            if not sum(counts):
                raise InputError(f"no subject is in the {split} split; build the set with more subjects")
            self._starts = np.cumsum([0, *counts])
            self._arrays(0)

    def __len__(self) -> int:
        return int(self._starts[-1])

    def __getitem__(self, index: int) -> tuple[torch.Tensor, torch.Tensor]:
        index = range(len(self))[index]
        shard = int(np.searchsorted(self._starts, index, side="right")) - 1
        window, target = (values[index - self._starts[shard]] for values in self._arrays(shard))
        answer = self.classes.index(target) if self._target is None else np.array(target)
        return torch.from_numpy(np.array(window.T, order="C")), torch.as_tensor(answer)

    def __getstate__(self) -> dict[str, Any]:
        """A loader's workers map the shards afresh, so that none is copied to them."""
        return vars(self) | ({"_open": OrderedDict()} if self._paths else {})

    def _from_file(self, path: Path, split: str | None) -> list[int]:
        made = formats.read_windows(path)
        self.classes = sorted(set(made.labels.tolist()))
        if split is not None:
            if "split" not in made.truth:
                raise InputError("it has no splits; leave the split out")
            made = made[made.truth["split"] == split]
        self._open[0] = made.windows, made.to_arrays()[self._target_name(made.to_arrays())]
        return [len(made)]

    def _from_shards(self, folder: Path, split: str | None) -> list[int]:
        manifest = Manifest.read(folder)
        in_order = sorted(manifest.shards.items(), key=lambda shard: shard[1]["subjects"])
        chosen = {name: entry for name, entry in in_order if split in (None, entry["split"])}
        if not manifest.complete or not all(map(manifest.is_intact, chosen)):
            raise InputError("it is unfinished or damaged; run the command that built it again, to complete it")
        self.classes = sorted({label for entry in manifest.shards.values() for label in entry["labels"]})
        self._paths = [folder / name for name in chosen]
        return [entry["windows"] for entry in chosen.values()]

    def _target_name(self, arrays: dict[str, NDArray[Any]]) -> str:
        if self._target is None:
            return "labels"
        numeric = [name for name, values in arrays.items() if name.startswith("truth_") and values.dtype.kind != "U"]
        return "truth_" + check_choice(self._target, (name.removeprefix("truth_") for name in numeric), "target")

    def _arrays(self, shard: int) -> _Arrays:
        if shard not in self._open:
            if len(self._open) >= _MOST_OPEN_SHARDS:
                self._open.popitem(last=False)
            arrays = _mapped(self._paths[shard])
            self._open[shard] = arrays["windows"], arrays[self._target_name(arrays)]
        return self._open[shard]


def _mapped(path: Path) -> dict[str, NDArray[Any]]:
    """The arrays of an uncompressed `.npz`, in place: `numpy.load` would read each one whole."""
    arrays, content = {}, np.memmap(path, np.uint8, "r")
    with zipfile.ZipFile(path) as archive:
        for entry in archive.infolist():
            with archive.open(entry) as member:
                np.lib.format.read_magic(member)
                shape, _, dtype = np.lib.format.read_array_header_1_0(member)
                name_and_extra = struct.unpack_from("<HH", content.data, entry.header_offset + 26)
                start = entry.header_offset + 30 + sum(name_and_extra) + member.tell()
            arrays[entry.filename.removesuffix(".npy")] = np.ndarray(shape, dtype, content.data, start)
    return arrays
