"""What synthesis hands back."""

from dataclasses import dataclass

from imuforge.core.recording import Recording
from imuforge.core.showing import shown
from imuforge.core.trajectory import Segment, Trajectory


@shown()
@dataclass(frozen=True, eq=False)
class Synthetic:
    """What one sensor measured, and where it really was."""

    recording: Recording
    truth: Trajectory
    segments: tuple[Segment, ...] = ()
