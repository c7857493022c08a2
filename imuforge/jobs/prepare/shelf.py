"""Holding a study's bouts, however many, in bounded memory."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from imuforge.core.long_arrays import Collector
from imuforge.core.recording import CHANNELS
from imuforge.formats.datasets import Bout


class Shelf:
    """The samples of all the bouts lie end to end in one long array, since each alone may be too short for a file."""

    def __init__(self) -> None:
        self._values = Collector()
        self._stubs: list[tuple[Bout, dict[str, slice]]] = []

    def add(self, bouts: Iterable[Bout]) -> "Shelf":
        for bout in bouts:
            places = {}
            for name in ("time_s", *CHANNELS):
                if (values := getattr(bout.recording, name)) is not None:
                    places[name] = slice(len(self._values), len(self._values) + values.size)
                    self._values.add(values.reshape(-1))
            self._stubs.append((replace(bout, recording=bout.recording[np.arange(2)]), places))
        return self

    def bouts(self) -> list[Bout]:
        """Call it once."""
        values = self._values.whole() if self._stubs else np.empty(0)
        bouts = []
        for stub, places in self._stubs:
            arrays = {n: values[at].reshape(-1, *getattr(stub.recording, n).shape[1:]) for n, at in places.items()}
            bouts.append(replace(stub, recording=replace(stub.recording, **arrays)))  # type: ignore[arg-type]
        return bouts
