"""Motion with no sensor in it: curves, gait, MuJoCo bodies and mocap."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.body.humanoid import Humanoid as Humanoid
    from imuforge.sim.bodies.scenes import load_scene as load_scene
    from imuforge.sim.curves.chains import Curve as Curve
    from imuforge.sim.curves.chains import chain as chain
    from imuforge.sim.curves.sampler import random_chain as random_chain
    from imuforge.sim.gait.footsteps import Stairs as Stairs
    from imuforge.sim.gait.people import gait_clip as gait_clip
    from imuforge.sim.gait.route import Bout as Bout
    from imuforge.sim.mocap.clips import mocap_clip as mocap_clip

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "imuforge.body.humanoid": ["Humanoid"],
        "bodies.scenes": ["load_scene"],
        "mocap.clips": ["mocap_clip"],
        "gait.footsteps": ["Stairs"],
        "gait.people": ["gait_clip"],
        "gait.route": ["Bout"],
        "curves.chains": ["Curve", "chain"],
        "curves.sampler": ["random_chain"],
    },
)
