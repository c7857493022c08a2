"""Real data that is prepared once, and compared with many times."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Remembers:
    """Something that does not change, and so keeps what was worked out from it."""

    _known: dict[Hashable, object] = field(default_factory=dict, init=False, repr=False)

    def once(self, key: Hashable, work: Callable[[], T]) -> T:
        if key not in self._known:
            self._known[key] = work()
        return cast(T, self._known[key])


@dataclass(frozen=True, eq=False)
class Reference(Remembers):
    """Real windows to give as `reference` to many calls. The first call reads, measures and fits; the rest reuse that.

    `data` and `labels` are as `validate_windows` takes them. With no `rate_hz`, it is the file's, or else the data's.
    """

    data: Any
    labels: Any = None
    rate_hz: float | None = None
