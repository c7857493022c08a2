"""How the sensor was carried, told from the signal. Every feature is blind to how the sensor sits in its mount."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields

import numpy as np

from imuforge.body.placements import FREE, PLACEMENTS, Placement
from imuforge.core.arrays import Bools, Floats
from imuforge.core.errors import InputError, check_choice
from imuforge.core.frames import inverse, rotate
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.recon.foot.stance import unrest_radps
from imuforge.recon.methods import MODELLED
from imuforge.recon.piece import Piece, split_into_pieces
from imuforge.signal.windows import cut, spread_starts

WINDOW_S = 4.0
MAX_WINDOWS = 200
MOVING_MPS2 = 0.25
GAIT_SHARE, DOUBTFUL_GAIT_SHARE = 0.3, 0.7
"""A gait must fill this much of the moving time. Waving by hand looks like one only now and then."""
LEAST_GAIT_WINDOWS = 1.5


@dataclass(frozen=True)
class PlacementGuess:
    placement: str
    reason: str


@dataclass(frozen=True)
class _Features:
    """One value a window. Speeds are RMS within a band: 'step' is where footfalls lie, 'slow' is below it.

    Sharpness is the acceleration above the step band, for each m/s of bounce.
    """

    spread_mps2: Floats
    vertical_step_mps: Floats
    vertical_slow_mps: Floats
    level_step_mps: Floats
    tilt_step_rad: Floats
    tilt_slow_rad: Floats
    bounce_m: Floats
    sharpness_per_s: Floats
    rhythm: Floats
    quiet_radps: Floats
    busy_radps: Floats


def modelled_as(name: str, among: Sequence[str] = MODELLED) -> tuple[str, list[Note]]:
    """Which of `among` serves a placement in any of its spellings, and a note if that is another. "auto" stays."""
    with suppress(InputError):
        place = Placement.named(str(name))
        if place.kind in among:
            return place.kind, []
        if (like := place.spot.moves_like) in among:
            return like, [Note("assumed", f"placement {place.name} has no models of its own, and is taken as {like}")]
    others = [kind for kind, spot in PLACEMENTS.items() if spot.moves_like in among and kind not in among]
    return check_choice(name, ("auto", *among, *others), "placement"), []


def detect_placement(recording: Recording) -> PlacementGuess:
    """The likeliest of free, hand, pocket, waist and foot, and why."""
    return placement_of(split_into_pieces(recording))


def placement_of(pieces: Sequence[Piece]) -> PlacementGuess:
    total_s = sum(piece.recording.duration_s for piece in pieces)
    parts = [_measure(p, int(np.ceil(MAX_WINDOWS * p.recording.duration_s / total_s))) for p in pieces]
    seen = _Features(*(np.concatenate([getattr(part, f.name) for part in parts]) for f in fields(_Features)))
    moving = seen.spread_mps2 > MOVING_MPS2
    if not moving.any():
        return PlacementGuess(FREE, "the sensor hardly moves")
    on_foot, walking = _looks_like_foot(seen) & moving, (_looks_like_walking(seen) | _swings_like_an_arm(seen)) & moving
    if moving.sum() < 3:  # one gesture can pass for a few ragged steps
        walking &= seen.rhythm > 0.7
    foot_share, gait_share = on_foot.sum() / moving.sum(), (on_foot | walking).sum() / moving.sum()
    needed = GAIT_SHARE if _is_plain_gait(seen, on_foot | walking) else DOUBTFUL_GAIT_SHARE
    if gait_share < np.clip(LEAST_GAIT_WINDOWS / moving.sum(), needed, 1):
        return PlacementGuess(FREE, f"a rhythm of steps fills only {gait_share:.0%} of the moving time")
    if foot_share > gait_share / 2:
        return PlacementGuess("foot", f"it swings and stands still by turns in {foot_share:.0%} of the moving time")
    placement, sign = _place_on_body(seen, walking)
    return PlacementGuess(placement, f"steps fill {gait_share:.0%} of the moving time, {sign}")


def _is_plain_gait(seen: _Features, rows: Bools) -> bool:
    """Whether these windows have real footfalls or a steady beat, which quick waving lacks."""
    if not rows.any():
        return False
    steady = (seen.rhythm > 0.85) & (seen.vertical_slow_mps < 0.6 * seen.vertical_step_mps) | _swings_like_an_arm(seen)
    return bool(np.median(seen.sharpness_per_s[rows]) > 9 or steady[rows].mean() > 0.6)


def _looks_like_foot(seen: _Features) -> Bools:
    # A runner's foot rests less than a walker's; its speed and its hard landings tell it from a shank.
    running_limit = np.interp(seen.sharpness_per_s, [24, 30], [0.14, 0.25])
    stands = seen.quiet_radps < np.where(seen.level_step_mps > 1.5, running_limit, 0.09) * seen.busy_radps
    swings = (seen.busy_radps > 2.0) & (seen.level_step_mps > np.maximum(0.35, seen.vertical_step_mps))
    rocks = (seen.tilt_slow_rad < 0.3) & (seen.tilt_step_rad > 0.12)
    return np.asarray(stands & swings & rocks & (seen.rhythm > 0.2))


def _looks_like_walking(seen: _Features) -> Bools:
    slowness = seen.vertical_slow_mps / np.maximum(seen.vertical_step_mps, 1e-6)
    bounces = (seen.vertical_step_mps > 0.03) & (slowness < 1.8) & (seen.vertical_slow_mps < 0.6)
    keeps_its_tilt = (seen.tilt_slow_rad < 0.33) & (seen.tilt_step_rad < np.where(seen.tilt_slow_rad < 0.1, 0.9, 0.65))
    # On a walker, large quick motion comes from a limb swinging about its joint, so it comes with tilt.
    swings_like_a_limb = seen.level_step_mps < 0.25 + 0.6 * seen.vertical_step_mps + 3.5 * seen.tilt_step_rad
    swings_like_a_limb &= seen.bounce_m < 0.05 + 0.25 * seen.tilt_step_rad
    # Stairs blur the rhythm and an arm softens the footfalls, so either may make up for the other.
    likeness = seen.rhythm + 0.02 * np.minimum(seen.sharpness_per_s, 18) - 0.2 * slowness
    return np.asarray(bounces & keeps_its_tilt & swings_like_a_limb & (seen.rhythm > 0.3) & (likeness > 0.52))


def _swings_like_an_arm(seen: _Features) -> Bools:
    """A pendulum of an arm's length and pace, whose swing drowns the bounce of the steps."""
    pendulum = (seen.level_step_mps > 1.5 * seen.tilt_step_rad) & (seen.level_step_mps < 3.5 * seen.tilt_step_rad)
    to_and_fro = (seen.tilt_step_rad > 0.2) & (seen.tilt_slow_rad < 0.35 * seen.tilt_step_rad)
    return np.asarray(pendulum & to_and_fro & (seen.vertical_slow_mps < 0.4) & (seen.rhythm > 0.35))


def _place_on_body(seen: _Features, walking: Bools) -> tuple[str, str]:
    swings, soft = np.median(seen.tilt_step_rad[walking]) > 0.07, np.median(seen.sharpness_per_s[walking]) < 10
    sweeps = np.median(seen.level_step_mps[walking] / seen.vertical_step_mps[walking]) > 2.5
    wavers = np.median(seen.tilt_slow_rad[walking] / (seen.tilt_step_rad[walking] + 1e-6)) > 0.3
    if soft and (sweeps if swings else wavers):
        return "hand", "with footfalls softened as by an arm"
    return (
        ("pocket", "with the swing of a thigh") if swings else ("waist", "on something that neither swings nor wavers")
    )


def _measure(piece: Piece, most_windows: int) -> _Features:
    length = min(round(WINDOW_S * piece.rate_hz), len(piece.recording))
    spare = len(piece.recording) - length
    starts = spread_starts(len(piece.recording), length, min(2 * spare // length + 1, most_windows))
    signals = (piece.acc_world_mps2, piece.recording.require_gyr(), piece.attitude.quat_wxyz)
    acc, gyr, quat = (cut(values, length, starts) for values in signals)
    up = rotate(inverse(quat), np.array([0.0, 0.0, 1.0]))
    frequency_hz = np.fft.rfftfreq(length, 1 / piece.rate_hz)
    acc_power, tilt_power = _power(acc), _power(up).sum(axis=2)
    angular_radps = np.maximum(2 * np.pi * frequency_hz, 1)
    speed_power = acc_power / angular_radps[:, None] ** 2

    def band(power: Floats, low_hz: float, high_hz: float) -> Floats:
        return np.asarray(np.sqrt(power[:, (frequency_hz >= low_hz) & (frequency_hz < high_hz)].sum(axis=1)))

    vertical_step_mps = band(speed_power[..., 2], 1.1, 3.6)
    quiet_radps, busy_radps = np.quantile(unrest_radps(acc, gyr), [0.06, 0.9], axis=1)
    return _Features(
        spread_mps2=band(acc_power.sum(axis=2), 0.1, 6.0),
        vertical_step_mps=vertical_step_mps,
        vertical_slow_mps=band(speed_power[..., 2], 0.2, 0.9),
        level_step_mps=band(speed_power[..., :2].sum(axis=2), 0.6, 3.6),
        tilt_step_rad=band(tilt_power, 0.6, 3.6),
        tilt_slow_rad=band(tilt_power, 0.1, 0.6),
        bounce_m=band(speed_power[..., 2] / angular_radps**2, 1.1, 3.6),
        sharpness_per_s=band(acc_power.sum(axis=2), 3.6, 10.0) / np.maximum(vertical_step_mps, 1e-6),
        rhythm=_rhythm(acc[..., 2], piece.rate_hz),
        quiet_radps=quiet_radps,
        busy_radps=busy_radps,
    )


def _power(windows: Floats) -> Floats:
    """Spectra of (windows, samples, axes), scaled so that the bins of a band add up to its variance."""
    taper = np.hanning(windows.shape[1] + 2)[1:-1, None]
    spectrum = np.fft.rfft((windows - windows.mean(axis=1, keepdims=True)) * taper, axis=1)
    return np.asarray(2 * np.abs(spectrum) ** 2 / (len(taper) * np.sum(taper**2)))


def _rhythm(vertical_mps2: Floats, rate_hz: float) -> Floats:
    """How well each window matches itself one stride later, from 0 to 1. It takes two strides to show a rhythm."""
    length = vertical_mps2.shape[1]
    lags = np.arange(round(0.5 * rate_hz), min(round(1.9 * rate_hz), length // 2))
    if not len(lags):
        return np.zeros(len(vertical_mps2))
    spectrum = np.fft.rfft(vertical_mps2 - vertical_mps2.mean(axis=1, keepdims=True), 2 * length)
    frequency_hz = np.fft.rfftfreq(2 * length, 1 / rate_hz)
    in_band = (frequency_hz > 0.9) & (frequency_hz < 5.0)
    match = np.fft.irfft(np.abs(spectrum) ** 2 * in_band)
    return np.asarray((match[:, lags] * length / (length - lags)).max(axis=1) / np.maximum(match[:, 0], 1e-12))
