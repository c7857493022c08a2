"""Synthesize IMU signals, reconstruct 3D motion from one IMU, and watch it."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

__version__ = "0.2.0"

if TYPE_CHECKING:
    from imuforge.body.placements import Placement as Placement
    from imuforge.core.errors import ImuforgeError as ImuforgeError
    from imuforge.core.errors import InputError as InputError
    from imuforge.core.notes import Note as Note
    from imuforge.core.recording import Recording as Recording
    from imuforge.core.recordings import Recordings as Recordings
    from imuforge.core.scene import Body as Body
    from imuforge.core.scene import Frame as Frame
    from imuforge.core.scene import Scene as Scene
    from imuforge.core.scene import Shape as Shape
    from imuforge.core.scene import Stage as Stage
    from imuforge.core.scene_assembly import scene_of as scene_of
    from imuforge.core.trajectory import Segment as Segment
    from imuforge.core.trajectory import Trajectory as Trajectory
    from imuforge.core.windows import Windows as Windows
    from imuforge.formats import read as read
    from imuforge.formats import read_trajectory as read_trajectory
    from imuforge.formats import write as write
    from imuforge.jobs.calibrate import calibrate as calibrate
    from imuforge.jobs.dataset.build import Built as Built
    from imuforge.jobs.dataset.build import build_dataset as build_dataset
    from imuforge.jobs.dataset.build import torch_dataset as torch_dataset
    from imuforge.jobs.dataset.recipe import Recipe as Recipe
    from imuforge.recon import evaluate as evaluate
    from imuforge.recon import reconstruct as reconstruct
    from imuforge.recon.pose.pipeline import pose as pose
    from imuforge.validate import validate_windows as validate_windows

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "body.placements": ["Placement"],
        "core.errors": ["ImuforgeError", "InputError"],
        "core.notes": ["Note"],
        "core.recording": ["Recording"],
        "core.recordings": ["Recordings"],
        "core.scene": ["Body", "Frame", "Scene", "Shape", "Stage"],
        "core.scene_assembly": ["scene_of"],
        "core.trajectory": ["Segment", "Trajectory"],
        "core.windows": ["Windows"],
        "formats": ["read", "read_trajectory", "write"],
        "jobs.calibrate": ["calibrate"],
        "jobs.dataset.build": ["Built", "build_dataset", "torch_dataset"],
        "jobs.dataset.recipe": ["Recipe"],
        "recon.pose.pipeline": ["pose"],
        "recon": ["evaluate", "reconstruct"],
        "validate": ["validate_windows"],
    },
)
