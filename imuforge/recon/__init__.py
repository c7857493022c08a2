"""Recording to Trajectory, and the figures that judge the result."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.recon.activity.timeline import ActivityBout as ActivityBout
    from imuforge.recon.activity.timeline import Timeline as Timeline
    from imuforge.recon.calibration import Calibration as Calibration
    from imuforge.recon.live.tracker import LivePose as LivePose
    from imuforge.recon.live.tracker import LiveTracker as LiveTracker
    from imuforge.recon.metrics import Evaluation as Evaluation
    from imuforge.recon.metrics import evaluate as evaluate
    from imuforge.recon.pipeline import reconstruct as reconstruct
    from imuforge.recon.placement import PlacementGuess as PlacementGuess
    from imuforge.recon.placement import detect_activities as detect_activities
    from imuforge.recon.placement import detect_placement as detect_placement
    from imuforge.recon.pose.live import LivePoser as LivePoser
    from imuforge.recon.pose.result import PosedBody as PosedBody
    from imuforge.recon.result import Reconstruction as Reconstruction
    from imuforge.recon.result import Stretch as Stretch

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "activity.timeline": ["ActivityBout", "Timeline"],
        "calibration": ["Calibration"],
        "live.tracker": ["LivePose", "LiveTracker"],
        "metrics": ["Evaluation", "evaluate"],
        "pipeline": ["reconstruct"],
        "placement": ["PlacementGuess", "detect_activities", "detect_placement"],
        "pose.live": ["LivePoser"],
        "pose.result": ["PosedBody"],
        "result": ["Reconstruction", "Stretch"],
    },
)
