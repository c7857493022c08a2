"""What a result says about itself."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

NoteKind = Literal["read", "assumed", "repaired", "warning"]


@dataclass(frozen=True)
class Note:
    """One plain sentence on what was read, assumed or repaired, or on what may be wrong."""

    kind: NoteKind
    text: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


OnNote = Callable[[Note], None]
"""Is told each note as it arises."""
