"""What a reconstruction hands back."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from imuforge.core.notes import Note
from imuforge.core.showing import shown
from imuforge.core.trajectory import Segment, Trajectory
from imuforge.recon.activity.timeline import ActivityBout


@dataclass(frozen=True, eq=False)
class Estimate:
    """One method's result for one gap-free piece. The trajectory is on the piece's clock, with attitude and velocity.

    `totals` are figures that add up over pieces, such as `steps`, `walking_s` and `distance_m`.
    `faces_north` says that a magnetometer fixed the heading, so that the axes are east, north and up.
    `heading_drift_radps` is the standard deviation of the heading's steady drift, where the method can tell.
    """

    trajectory: Trajectory
    notes: tuple[Note, ...] = ()
    totals: Mapping[str, float] = field(default_factory=dict)
    segments: tuple[Segment, ...] = ()
    faces_north: bool = False
    heading_drift_radps: float = 0.0


@dataclass(frozen=True)
class Stretch:
    """A time during which the sensor stayed in one place on the body, and the method that followed it there."""

    start_s: float
    end_s: float
    placement: str
    method: str


@shown("placement", "method", "trajectory", "summary", "bouts", "segments", "notes")
@dataclass(frozen=True, eq=False)
class Reconstruction:
    """A trajectory, with what was assumed to get it. `drift_bound` says what keeps the position from running away.

    `placement` and `method` are those that served most of the motion; `stretches` has them all. `bouts` say what the
    person did.
    """

    trajectory: Trajectory
    method: str
    placement: str
    drift_bound: str
    notes: tuple[Note, ...] = ()
    summary: Mapping[str, float] = field(default_factory=dict)
    segments: tuple[Segment, ...] = ()
    bouts: tuple[ActivityBout, ...] = ()
    stretches: tuple[Stretch, ...] = ()

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(note.text for note in self.notes if note.kind == "warning")

    def to_dict(self) -> dict[str, Any]:
        """Everything but the trajectory, as plain values."""
        return {
            "method": self.method,
            "placement": self.placement,
            "drift_bound": self.drift_bound,
            "summary": dict(self.summary),
            "notes": [asdict(note) for note in self.notes],
            "warnings": list(self.warnings),
            "segments": [asdict(segment) for segment in self.segments],
            "bouts": [asdict(bout) for bout in self.bouts],
            "stretches": [asdict(stretch) for stretch in self.stretches],
        }
