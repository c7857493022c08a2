"""The wire protocol, its publisher and subscriber, and the Unity package."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.unity_bridge.follower import Counts as Counts
    from imuforge.unity_bridge.mujoco_publisher import MujocoPublisher as MujocoPublisher
    from imuforge.unity_bridge.pacing import play as play
    from imuforge.unity_bridge.publisher import Publisher as Publisher
    from imuforge.unity_bridge.subscriber import Subscriber as Subscriber

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "follower": ["Counts"],
        "mujoco_publisher": ["MujocoPublisher"],
        "pacing": ["play"],
        "publisher": ["Publisher"],
        "subscriber": ["Subscriber"],
    },
)
