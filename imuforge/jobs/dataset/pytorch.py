"""A data set as PyTorch reads it."""

import inspect
import warnings
import weakref
from typing import TYPE_CHECKING, Any

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.lazy import require
from imuforge.formats.column_names import listed
from imuforge.jobs.dataset.sources import Examples

if TYPE_CHECKING:
    import torch
else:
    torch = require("torch", extra="learn", purpose="A torch Dataset")

_REMEDY = "give torch_dataset both sources in one list, or give each the same classes="
_CALLERS_SEARCHED = 6
_IN_USE: "weakref.WeakSet[WindowDataset]" = weakref.WeakSet()


class WindowDataset(torch.utils.data.Dataset[tuple[torch.Tensor, torch.Tensor]]):
    """See `torch_dataset`. `classes` names the labels' numbers, and `channels` the rows of a window."""

    def __init__(self, examples: Examples, *, is_labelled: bool, chose_classes: bool) -> None:
        self._examples, self._is_labelled = examples, is_labelled
        self.classes, self.channels, self.rate_hz = examples.classes, examples.sample.channels, examples.sample.rate_hz
        rivals = [other for other in _IN_USE if self._clashes(other) and set(other.classes) & set(self.classes)]
        if rivals and not chose_classes:
            warnings.warn(f"{self._clash(rivals[0])}; to use them together, {_REMEDY}", stacklevel=3)
        _IN_USE.add(self)

    def __len__(self) -> int:
        for other in _being_joined():
            if self._clashes(other):
                raise InputError(f"ConcatDataset would mix up the labels: {self._clash(other)}; {_REMEDY}")
        return self._examples.count

    def __getitem__(self, index: int) -> tuple[torch.Tensor, torch.Tensor]:
        window, answer = self._examples[index]
        return torch.from_numpy(np.array(window.T, order="C")), torch.as_tensor(answer)

    def _clashes(self, other: "WindowDataset") -> bool:
        differ = any(own != theirs for own, theirs in zip(self.classes, other.classes, strict=False))
        return self._is_labelled and other._is_labelled and differ

    def _clash(self, other: "WindowDataset") -> str:
        return f"one data set numbers its labels {listed(self.classes)}, and another {listed(other.classes)}"


def _being_joined() -> list[WindowDataset]:
    """The members of a `ConcatDataset` that is being made. All that it ever asks of them then is their length."""
    frame = inspect.currentframe()
    for _ in range(_CALLERS_SEARCHED):
        if frame is None:
            break
        if frame.f_code is torch.utils.data.ConcatDataset.__init__.__code__:
            return _members(frame.f_locals["self"])
        frame = frame.f_back
    return []


def _members(dataset: Any) -> list[WindowDataset]:
    if isinstance(dataset, torch.utils.data.ConcatDataset):
        return [member for part in dataset.datasets for member in _members(part)]
    if isinstance(dataset, torch.utils.data.Subset):
        return _members(dataset.dataset)
    return [dataset] if isinstance(dataset, WindowDataset) else []
