"""Failing sensors: mended where physics settles it, and otherwise warned of with the stretch named."""

from imuforge.recon.health.checks import mended as mended
