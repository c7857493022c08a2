"""Settling units: those that nobody stated are inferred from physics, and those that were stated are checked by it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.long_arrays import blocks_of
from imuforge.core.notes import Note
from imuforge.core.units import GRAVITY_MPS2
from imuforge.formats.repair.physics import Evidence, clipped_samples, extremes_of
from imuforge.formats.units import DEG

Stated = Literal["nowhere", "by the device", "by the header", "for certain"]
"""Who gave a signal's unit. Physics overrules a device's habit, refuses a header, and warns a user or our layout."""

NO_GRAVITY = (
    "gravity has been removed from the acceleration; export the raw accelerometer instead"
    ' ("with g", "total acceleration", Acc rather than FreeAcc), or gravity beside it'
)
MIRRORED = (
    "the gyroscope turns against gravity, so the axes seem mirrored (left-handed), though motion cannot show which;"
    " negate one, as in --axes=-x,y,z, or the gyroscope alone with a minus in --gyr-unit"
)
_ACC_UNITS = {"m/s²": 1.0, "g": GRAVITY_MPS2, "mg": GRAVITY_MPS2 / 1000}
_COUNTS_PER_DPS = (8.2, 16.4, 32.8, 65.5, 131, 262, 1000)
_FASTEST_RADPS = 45.0
_LEAST_COUNTS_PER_G = 14
_QUIET = 0.03
_LEVEL = 0.3
"""Below this `tilt_share`, the sensor turns like a cart on a floor, and gravity tells little."""
_LEAST_MIRROR_MISFIT = 0.05
_MIRROR_RATIO = 3.0
_EARTH_FIELD_UT = 50.0


@dataclass(frozen=True)
class Verdict:
    scale: float
    notes: tuple[Note, ...] = ()


def acc_verdict(evidence: Evidence, stated: Stated) -> Verdict:
    """Where a unit was stated, the evidence is in m/s² already."""
    sizes = [evidence.fit(scale).gravity for scale in (1.0, DEG, 0.0)]
    size = max(sizes) if max(sizes) > 0.3 * evidence.acc_size else 0.0
    errors = {(unit, s): abs(s * scale / GRAVITY_MPS2 - 1) for unit, scale in _ACC_UNITS.items() for s in sizes}
    unit, closest = min(errors, key=errors.__getitem__)
    is_gravity = errors[unit, closest] < 0.3 and closest > 0.5 * size > 0
    if stated == "nowhere":
        if is_gravity:
            note = _assumed(f"acceleration is in {unit}, as gravity reads {closest:.4g}", "acc")
            if unit == "mg" and errors[unit, closest] > 0.01:
                note = Note("warning", f"{note.text}; it may as well be cm/s2, or counts of 1024/g")
            return Verdict(_ACC_UNITS[unit], (note,))
        if size < _LEAST_COUNTS_PER_G:
            raise InputError(f"{NO_GRAVITY}; if it is in a unit of its own, give --acc-unit")
        counts = 2 ** round(np.log2(size))
        raise InputError(
            f"gravity reads {size:.4g}, which is neither m/s² nor g; for raw counts give the sensitivities,"
            f" such as --acc-unit {counts}/g --gyr-unit 16.4/dps"
        )
    # A wrong unit of angular rate hides gravity too; that is the gyroscope's fault, and is told there.
    may_be_gyr = evidence.gyr_peak > _FASTEST_RADPS / 2 or evidence.acc_spread < GRAVITY_MPS2
    if 0.45 < sizes[0] / GRAVITY_MPS2 < 3 or (is_gravity and unit == "m/s²" and may_be_gyr):
        return Verdict(1.0)
    if is_gravity and unit == "g":
        if stated == "by the device":
            return Verdict(GRAVITY_MPS2, (_assumed(f"acceleration is in g, as gravity reads {closest:.4g}", "acc"),))
        return _doubted(
            f"gravity reads {closest:.3g} m/s², so acceleration seems to be in g; give --acc-unit g", stated
        )
    if size < 1.5 * GRAVITY_MPS2:
        cause = NO_GRAVITY if stated != "for certain" else f"unless the sensor is falling or off, {NO_GRAVITY}"
        return _doubted(cause, stated)
    return _doubted(f"gravity reads {size:.4g} m/s², so the unit of acceleration is wrong; give --acc-unit", stated)


def gyr_verdict(
    evidence: Evidence, stated: Stated, is_whole: bool, acc_scale: float = 1.0, from_degrees: bool = False
) -> Verdict:
    """`is_whole` says that the values are integers, as raw counts are. `acc_scale` is `acc_verdict`'s.

    Where a unit was stated, the evidence is in rad/s already, and `from_degrees` says that it was deg/s.
    """

    def misfit(scale: float) -> float:
        return max(evidence.fit(scale).misfit(GRAVITY_MPS2 / acc_scale), 1e-3)

    if stated != "nowhere":
        return _checked_gyr(evidence, misfit, stated, from_degrees)
    peak = evidence.gyr_peak
    if evidence.gyr_spread < _QUIET and peak < 0.3:
        return _gyr_in("rad/s", "though the sensor turns too little to tell")
    if peak > _FASTEST_RADPS or is_whole:
        as_counts = min(misfit(DEG / counts) for counts in _COUNTS_PER_DPS)
        allowed = max(as_counts, 0.08 * (peak > _FASTEST_RADPS)) if is_whole else max(4 * as_counts, 0.25)
        if peak * DEG > 2 * _FASTEST_RADPS or misfit(DEG) > allowed:
            raise InputError(
                "angular rate is neither rad/s nor deg/s; for raw counts give --gyr-unit 16.4/dps or the like"
            )
        return _gyr_in("deg/s", f"as it reaches {peak:.0f}")
    if misfit(1.0) < 0.6 * misfit(DEG):
        return _gyr_in("rad/s", "which explains how gravity turns")
    if _turns_too_far(evidence):
        return _gyr_in("deg/s", "as rad/s would turn gravity too far")
    is_shaken = evidence.acc_spread * acc_scale > 0.5 * GRAVITY_MPS2  # running, which saturates and aliases
    if misfit(1.0) < (0.5 if is_shaken else 0.3) and peak < (4 if evidence.tilt_share < _LEVEL else 30):
        return _gyr_in("rad/s", f"which fits gravity, and it stays under {peak:.2g}")
    raise InputError("the motion does not show whether angular rate is in rad/s or deg/s; give --gyr-unit")


def is_mirrored(evidence: Evidence, stated: Stated, acc_scale: float) -> bool:
    """Whether the gyroscope explains gravity only when it turns the other way, in its unit or in either usual one.

    That is what left-handed axes look like, whichever axis is at fault.
    """

    def misfit(scale: float) -> float:
        return evidence.fit(scale).misfit(GRAVITY_MPS2 / acc_scale)

    scales = [s for s in ((1.0, DEG) if stated == "nowhere" else (1.0,)) if evidence.gyr_peak * s < _FASTEST_RADPS]
    best = min(map(misfit, scales), default=0.0)
    return any(
        misfit(scale) > max(_LEAST_MIRROR_MISFIT, _MIRROR_RATIO * misfit(-scale)) and misfit(-scale) < 2 * best
        for scale in scales
    )


def _gyr_in(unit: str, reason: str) -> Verdict:
    return Verdict(DEG if unit == "deg/s" else 1.0, (_assumed(f"angular rate is in {unit}, {reason}", "gyr"),))


def _turns_too_far(evidence: Evidence) -> bool:
    """Taken as rad/s, the rates would swing gravity about, while the accelerometer sees it hold still."""
    as_rad, as_deg = evidence.fit(1.0), evidence.fit(DEG)
    swing = np.hypot(as_rad.wander, max(as_deg.gravity - as_rad.gravity, 0))
    is_telling = evidence.tilt_share > _LEVEL and evidence.gyr_spread > _QUIET
    return bool(
        is_telling
        and swing > 8 * as_deg.wander
        and evidence.acc_spread < 0.25 * as_deg.gravity
        and swing > 0.01 * as_deg.gravity
    )


def _checked_gyr(evidence: Evidence, misfit: Callable[[float], float], stated: Stated, from_degrees: bool) -> Verdict:
    peak = evidence.gyr_peak
    is_wild = peak > 2 * _FASTEST_RADPS or (peak > _FASTEST_RADPS / 2 and misfit(DEG) < misfit(1.0) / 3)
    if is_wild or (peak > 1 and _turns_too_far(evidence)):
        text = f"angular rate reaches {peak:.3g} rad/s, and would turn gravity too far"
        if stated == "by the device" and not from_degrees and misfit(DEG) < 0.6 * misfit(1.0):
            return _gyr_in("deg/s", "as rad/s would turn gravity too far")
        return _doubted(f"{text}; if it is in deg/s, give --gyr-unit deg/s", stated if peak > 7 else "for certain")
    if from_degrees and evidence.gyr_spread > _QUIET * DEG and peak < _FASTEST_RADPS * DEG:
        text = "angular rate seems too small for the motion; if it is in rad/s, give --gyr-unit rad/s"
        if misfit(1.0) > max(3 * misfit(1 / DEG), 0.04):
            if stated == "by the device":
                return Verdict(1 / DEG, _gyr_in("rad/s", "which explains how gravity turns").notes)
            return _doubted(text, stated)
        if peak < 0.25 and evidence.acc_spread > 0.08 * GRAVITY_MPS2 and misfit(1 / DEG) < 0.5:
            return _doubted(text, "for certain")
    return Verdict(1.0)


def mag_verdict(values: Floats) -> Verdict | None:
    """For a magnetometer with no unit; None where it is off. Only its direction is used, so any unit will do."""
    size = float(np.median(norms(values[:: len(values) // 2000 + 1])))
    if not size or not extremes_of(values).any(axis=(1, 2)).all():  # an app pads a sensor of one value with zeros
        return None
    if 20 < size < 120:
        return Verdict(1.0, (Note("assumed", "the magnetic field is in µT"),))
    text = f"the magnetic field has no known unit, and was scaled to a median of {_EARTH_FIELD_UT:g} µT"
    return Verdict(_EARTH_FIELD_UT / size, (Note("assumed", text),))


def pressure_verdict(values: Floats) -> Verdict | None:
    """For a pressure with no unit; None where it is not the atmosphere's."""
    size = float(np.median(values))
    for unit, scale in (("hPa", 1.0), ("Pa", 0.01), ("kPa", 10.0)):
        if 300 < size * scale < 1200:
            return Verdict(scale, (Note("assumed", f"pressure is in {unit}"),))
    return None


def saturation_notes(acc_mps2: Floats, gyr_radps: Floats | None) -> list[Note]:
    """No sensor has a range under 2 g or 125 deg/s, and none that people wear reads beyond 400 g or 20,000 deg/s."""
    notes = []
    sensors = (
        ("accelerometer", acc_mps2, GRAVITY_MPS2, "g", 1.9, 400),
        ("gyroscope", gyr_radps, DEG, "deg/s", 120, 2e4),
    )
    for name, values, scale, unit, least, most in sensors:
        if values is None:
            continue
        count, level = clipped_samples(values, least * scale)
        peak = max(max(block.max(), -block.min()) for block in blocks_of(values)) / scale
        if peak > most:
            notes.append(Note("warning", f"the {name} reaches {peak:.3g} {unit}; is that a mark for missing values?"))
        elif count:
            notes.append(Note("warning", f"the {name} saturates at {level / scale:.4g} {unit} in {count} sample(s)"))
    return notes


def _assumed(text: str, quantity: str) -> Note:
    return Note("assumed", f"{text} (--{quantity}-unit)")


def _doubted(text: str, stated: Stated) -> Verdict:
    if stated != "for certain":
        raise InputError(text)
    return Verdict(1.0, (Note("warning", text),))
