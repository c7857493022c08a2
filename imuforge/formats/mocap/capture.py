"""What every motion-capture reader gives, whatever its format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.notes import Note


@dataclass
class Joint:
    """`parent` is a place among the joints. At rest it lies at `offset` in its parent; `tip` is where a leaf ends."""

    name: str
    parent: int | None
    offset: Floats = field(default_factory=lambda: np.zeros(3))
    tip: Floats | None = None


@dataclass(frozen=True, eq=False)
class Capture:
    """One skeleton in motion, in the file's own unit and axes. Parents come before their children.

    `poses` gives each joint's (N, 7) x, y, z, qw, qx, qy, qz in its parent's frame, a row every `frame_s`.
    `unit` and `up` are spelt as for `mocap_clip`, which guesses them where the format does not say.
    """

    joints: Sequence[Joint]
    poses: Mapping[str, Floats]
    frame_s: float
    notes: tuple[Note, ...] = ()
    unit: str | float | None = None
    up: str | None = None

    def __len__(self) -> int:
        return len(self.poses[self.joints[0].name])
