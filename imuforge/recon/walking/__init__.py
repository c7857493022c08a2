"""Steps and heading, for a sensor on the body or a phone."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.recon.walking.steps import trajectory_from_speed as trajectory_from_speed
    from imuforge.recon.walking.steps import trajectory_near_speed as trajectory_near_speed

__all__, __getattr__, __dir__ = lazy_exports(__name__, {"steps": ["trajectory_from_speed", "trajectory_near_speed"]})
