"""What the steps alone say, twice a second: whether the person moves, how, and which way they face."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.recon.piece import Piece
from imuforge.recon.walking.drift import follow
from imuforge.recon.walking.mishaps import mishaps_mps
from imuforge.recon.walking.rhythm import StepRhythm, find_rhythm
from imuforge.recon.walking.signals import RATE_HZ, TICK_HZ, GaitSignals, signals_of, to_ticks
from imuforge.signal.averages import Series, moving_mean
from imuforge.signal.planar import horizontal, unit
from imuforge.signal.weights import ramp

MOUNT_WANDER = 2e-4
"""The variance, in a tick, of the angle at which the sensor sits, over that of the signs that show it."""


@dataclass(frozen=True, eq=False)
class Gait:
    """Every array is at ticks, and is a mean over the stride around the tick."""

    signals: GaitSignals
    rhythm: StepRhythm
    moving: Floats
    """From 0, standing, to 1, taking steps."""
    running: Floats
    """From 0, walking, to 1, jogging."""
    cadence_hz: Floats
    bounce_m: Floats
    """How far the sensor rises and falls in a step."""
    swing_rad: Floats
    """How far it tilts either way in a stride: about 0.02 when held in front, and 0.3 on a thigh."""
    shake_mps2: Floats
    """RMS acceleration."""
    mishap_mps: Floats
    axes: Floats
    """(N, 3, 3): each sensor axis as a world vector."""
    tipped: Floats
    """1 while the sensor is being moved on the body, as when a phone comes out of a pocket."""
    turn_radps: Floats
    forward: Series
    """Unit complex numbers."""

    def __len__(self) -> int:
        return len(self.moving)

    @property
    def up(self) -> Floats:
        """The vertical in sensor axes."""
        return self.axes[..., 2]

    @property
    def resting(self) -> Floats:
        """1 where the sensor is put down or its bearer stands quietly, 0 where it is handled or carried along."""
        return (1 - ramp(self.shake_mps2, 0.15, 0.4)) * (1 - self.moving)

    @property
    def swinging(self) -> Floats:
        """0 where the sensor is held steady or worn on the trunk, 1 where it swings with a limb or a bag."""
        return ramp(self.lately(self.swing_rad, 10), 0.04, 0.1)

    def lately(self, values: Floats, span_s: float) -> Floats:
        """The mean of `values` over the steps taken around each tick."""
        span = span_s * TICK_HZ
        return np.asarray(moving_mean(values * self.moving, span) / (moving_mean(self.moving, span) + 1e-6))


def gait_of(piece: Piece) -> Gait:
    signals = signals_of(piece)
    rhythm = find_rhythm(signals)
    moving, cadence_hz, amplitude = map(to_ticks, (rhythm.moving, rhythm.cadence_hz, rhythm.amplitude_mps2))
    running = ramp(np.maximum((cadence_hz - 2.2) / 0.25, (amplitude - 6.0) / 2), 0, 1)
    swing_radps = np.hypot(*(np.abs(rhythm.harmonic(signals.gyr_radps[:, axis], 0.5)) for axis in (0, 1)))
    swing_rad = swing_radps / (np.pi * cadence_hz)
    axes = rhythm.stride_mean(signals.axes)
    yaw_rad = _yaw_rad(axes)
    facing = unit(to_ticks(np.exp(1j * yaw_rad)))
    axes = to_ticks(axes)
    tipped = ramp(norms(np.gradient(axes[..., 2], axis=0)) * TICK_HZ, 0.25, 0.6)
    cue = _forward_cue(signals, rhythm, running, swing_rad) * moving
    power = np.einsum("ni,ni->n", signals.acc_mps2, signals.acc_mps2) - rhythm.stride_mean(signals.acc_mps2[:, 2]) ** 2
    shake_mps2 = np.sqrt(np.maximum(rhythm.at_ticks(power), 0))
    return Gait(
        signals,
        rhythm,
        moving,
        running,
        cadence_hz,
        bounce_m=2 * amplitude / (2 * np.pi * cadence_hz) ** 2,
        swing_rad=swing_rad,
        shake_mps2=shake_mps2,
        mishap_mps=mishaps_mps(piece, signals, shake_mps2),
        axes=axes,
        tipped=tipped,
        turn_radps=to_ticks(np.gradient(yaw_rad)) * RATE_HZ,
        forward=facing * _mounting(cue / facing, moving, tipped),
    )


def _yaw_rad(axes: Floats) -> Floats:
    """The turn about the vertical that best carries the sensor's mean axes from row to row.

    Integrating the vertical rate instead would gain, in every stride, the solid angle that a thigh sweeps.
    """
    level = horizontal(axes)
    return np.concatenate([[0.0], np.cumsum(np.angle(np.einsum("nj,nj->n", level[1:], level[:-1].conj())))])


def _forward_cue(signals: GaitSignals, rhythm: StepRhythm, running: Floats, swing_rad: Floats) -> Series:
    """A noisy vector that points the way of walking, from two signs that need no axis of the device."""
    # A walker vaults over the leg, so forward acceleration leads vertical by a quarter step. A runner's lags.
    beat = unit(rhythm.harmonic(signals.acc_mps2[:, 2], 1))
    x, y = ((rhythm.harmonic(signals.acc_mps2[:, axis], 1) / beat).imag for axis in (0, 1))
    surge = (x + 1j * y) / (np.hypot(x, y) + 0.2)
    # A thigh turns about the axis through the hips, and swings forward quicker than back.
    pitch = horizontal(signals.gyr_radps)
    power = np.abs(pitch) ** 2
    skew = 1j * rhythm.at_ticks(pitch * power) / (rhythm.at_ticks(power) + 0.1) ** 1.5
    thigh = ramp(swing_rad, 0.06, 0.15) * skew / (np.abs(skew) + 0.1)
    return np.asarray(surge * (1 - 1.3 * running) + 0.7 * thigh)


def _mounting(cue: Series, moving: Floats, tipped: Floats) -> Series:
    """The angle from the sensor's yaw to the way of walking. It holds until the sensor is moved on the body."""
    span = round(6 * TICK_HZ)
    mean = np.pad(moving_mean(cue, span), span // 2, mode="edge")
    before, after = mean[:-span], mean[span:]
    veered = ramp(np.abs(unit(after) - unit(before)), 0.7, 1.2) * ramp(np.minimum(abs(after), abs(before)), 0.3, 0.5)
    # A jump belongs where the cue changes most, not all along the window that shows it.
    change = np.abs(np.gradient(moving_mean(cue, 3))) ** 2
    angle = follow(cue / (moving + 1e-3), moving, MOUNT_WANDER + tipped + 10 * veered * change**2)
    return unit(angle + 1e-9)
