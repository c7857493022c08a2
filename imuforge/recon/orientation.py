"""Which way the sensor points, by VQF or by imufusion."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import choose
from imuforge.core.frames import continuous, levelling
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.rests import gyr_offset_radps


@dataclass(frozen=True, eq=False)
class Attitude:
    """`quat_wxyz` (N, 4), sensor to world, and the gyroscope bias (N, 3) that the filter took away."""

    quat_wxyz: Floats
    gyr_bias_radps: Floats


def estimate_attitude(recording: Recording, method: str = "vqf") -> Attitude:
    """Tilt and relative heading of an evenly sampled recording. The magnetometer is not used."""
    run_filter = choose(method, FILTERS, "orientation filter")
    offset_radps = gyr_offset_radps(recording)
    if offset_radps is None:
        return run_filter(recording)
    # Both filters give up on offsets over a few deg/s, and cheap parts have ten times that.
    attitude = run_filter(replace(recording, gyr_radps=recording.require_gyr() - offset_radps))
    return replace(attitude, gyr_bias_radps=attitude.gyr_bias_radps + offset_radps)


def _by_vqf(recording: Recording) -> Attitude:
    import vqf

    gyr, acc = (np.require(v, requirements="W") for v in (recording.require_gyr(), recording.acc_mps2))
    result = vqf.offlineVQF(gyr, acc, None, 1 / recording.rate_hz)
    return Attitude(result["quat6D"], result["bias"])


def _by_imufusion(recording: Recording) -> Attitude:
    import imufusion

    rate_hz = recording.rate_hz
    ahrs, bias = imufusion.Ahrs(), imufusion.Bias()
    ahrs.set_settings(imufusion.AhrsSettings(sample_rate=rate_hz, convention=imufusion.CONVENTION_ENU))
    bias.set_settings(imufusion.BiasSettings(sample_rate=rate_hz))
    # Its own start-up holds the heading at zero for 3 s, so start it level ourselves.
    ahrs.skip_startup()
    ahrs.set_quaternion(levelling(recording.acc_mps2[: max(round(rate_hz / 2), 1)].mean(axis=0)))
    gyr_dps, acc_g = np.degrees(recording.require_gyr()), recording.acc_mps2 / GRAVITY_MPS2
    quat, unbiased_dps = np.empty((len(recording), 4)), np.empty_like(gyr_dps)
    for row in range(len(recording)):
        unbiased_dps[row] = bias.update(gyr_dps[row])
        quat[row] = ahrs.update_no_magnetometer(unbiased_dps[row], acc_g[row]).get_quaternion()
    return Attitude(continuous(quat / norms(quat)[:, None]), np.radians(gyr_dps - unbiased_dps))


FILTERS: dict[str, Callable[[Recording], Attitude]] = {"vqf": _by_vqf, "imufusion": _by_imufusion}
