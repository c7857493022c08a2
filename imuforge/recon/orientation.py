"""Which way the sensor points, by VQF or by imufusion."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import choose
from imuforge.core.frames import compose, continuous, from_heading, levelling
from imuforge.core.long_arrays import empty, release
from imuforge.core.recording import Recording
from imuforge.core.units import GRAVITY_MPS2
from imuforge.recon.joining import turn_between_rad
from imuforge.recon.rests import gyr_offset_radps
from imuforge.signal.parts import Part, parts_of

PART_S, MARGIN_S = 11_000.0, 600.0
"""The filters and the methods forget within the margin what lies beyond it."""


@dataclass(frozen=True, eq=False)
class Attitude:
    """`quat_wxyz` (N, 4), sensor to world, and the gyroscope bias (N, 3) that the filter took away."""

    quat_wxyz: Floats
    gyr_bias_radps: Floats


def parts_in(recording: Recording) -> list[Part]:
    """Of an evenly sampled recording. Up to a few hours are one part."""
    return parts_of(len(recording), round(MARGIN_S * recording.rate_hz), PART_S * recording.rate_hz)


def estimate_attitude(recording: Recording, method: str = "vqf") -> Attitude:
    """Tilt and relative heading of an evenly sampled recording. The magnetometer is not used."""
    run_filter, offset_radps = choose(method, FILTERS, "orientation filter"), _offset_radps(recording)
    if offset_radps is None:
        return attitude_in_parts(recording, run_filter)

    def without_offset(part: Recording) -> Attitude:
        """Both filters give up on offsets over a few deg/s, and cheap parts have ten times that."""
        attitude = run_filter(replace(part, gyr_radps=part.require_gyr() - offset_radps))
        return replace(attitude, gyr_bias_radps=attitude.gyr_bias_radps + offset_radps)

    return attitude_in_parts(recording, without_offset)


def attitude_in_parts(recording: Recording, run_filter: Callable[[Recording], Attitude]) -> Attitude:
    """Each part is turned to go on with the heading at which the last one ended."""
    parts = parts_in(recording)
    if len(parts) == 1:
        return run_filter(recording)
    quat_wxyz, bias_radps = empty((len(recording), 4)), empty((len(recording), 3))
    last_wxyz = None
    for part in parts:
        found, rows = run_filter(recording[part.rows]), slice(part.start, part.stop)
        ahead_wxyz = found.quat_wxyz[part.own.start : part.own.stop + 1]
        turn_rad = 0.0 if last_wxyz is None else turn_between_rad(ahead_wxyz[:1], last_wxyz)
        turn = compose(from_heading(np.array(turn_rad)), np.eye(4))
        quat_wxyz[rows], bias_radps[rows] = found.quat_wxyz[part.own] @ turn, found.gyr_bias_radps[part.own]
        last_wxyz = ahead_wxyz[-1:] @ turn
        del found, ahead_wxyz
        release()
    return Attitude(quat_wxyz, bias_radps)


def _offset_radps(recording: Recording) -> Floats | None:
    """A rest in any part serves them all."""
    parts = parts_in(recording)
    offsets = [gyr_offset_radps(recording if len(parts) == 1 else recording[part.rows]) for part in parts]
    found = [offset for offset in offsets if offset is not None]
    return np.median(found, axis=0) if found else None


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
