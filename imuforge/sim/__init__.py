"""Motion with no sensor in it: curves, gait, MuJoCo bodies and mocap."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.body.clip import Clip as Clip
    from imuforge.body.humanoid import Humanoid as Humanoid
    from imuforge.body.skeleton import Bone as Bone
    from imuforge.body.skeleton import Limb as Limb
    from imuforge.body.skeleton import Skeleton as Skeleton
    from imuforge.sim.bodies.replay import JointMotion as JointMotion
    from imuforge.sim.bodies.scenes import load_scene as load_scene
    from imuforge.sim.curves.chains import Chain as Chain
    from imuforge.sim.curves.chains import Curve as Curve
    from imuforge.sim.curves.chains import chain as chain
    from imuforge.sim.curves.sampler import random_chain as random_chain
    from imuforge.sim.curves.spline import Motion as Motion
    from imuforge.sim.curves.spline import PoseSpline as PoseSpline
    from imuforge.sim.gait.footsteps import Stairs as Stairs
    from imuforge.sim.mocap.clips import mocap_clip as mocap_clip
    from imuforge.sim.people import gait_clip as gait_clip
    from imuforge.sim.route import Bout as Bout
    from imuforge.sim.traits import Population as Population

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "bodies.replay": ["JointMotion"],
        "bodies.scenes": ["load_scene"],
        "curves.chains": ["Chain", "Curve", "chain"],
        "curves.sampler": ["random_chain"],
        "curves.spline": ["Motion", "PoseSpline"],
        "gait.footsteps": ["Stairs"],
        "people": ["gait_clip"],
        "route": ["Bout"],
        "imuforge.body.clip": ["Clip"],
        "imuforge.body.humanoid": ["Humanoid"],
        "imuforge.body.skeleton": ["Bone", "Limb", "Skeleton"],
        "mocap.clips": ["mocap_clip"],
        "traits": ["Population"],
    },
)
