"""Failing sensors: mended where physics settles it, and otherwise warned of with the stretch named."""

from imuforge.recon.health.checks import mended as mended
from imuforge.recon.health.gyroscope import sees_turns as sees_turns
