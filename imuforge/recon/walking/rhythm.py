"""The beat of the steps: how fast, how strong, and where in its cycle each moment lies."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imuforge.core.arrays import Floats, true_runs
from imuforge.recon.walking.signals import RATE_HZ, TICK_ROWS, GaitSignals, from_ticks, to_ticks
from imuforge.signal.averages import Means, Series, moving_mean
from imuforge.signal.weights import ramp
from imuforge.signal.windows import cut

OCTAVE = 24
FREQUENCIES_HZ = 0.15 * 2 ** (np.arange(4.85 * OCTAVE) / OCTAVE)
CADENCES_HZ = FREQUENCIES_HZ[2 * OCTAVE :]
"""From 0.6 to 4.3 steps a second."""
WINDOW_S = 4.0
FAINTEST_STEP_MPS2 = (0.2, 0.4)
"""Between these amplitudes of vertical acceleration, standing shades into walking."""
SLOW_HZ, SURGE_SHARE = (0.95, 1.25), 0.2
"""Below such cadences a bounce takes little force, so the surge over the leg counts too, and so do fainter steps."""
FEWEST_STEPS = 3.0


@dataclass(frozen=True, eq=False)
class StepRhythm:
    """At `RATE_HZ`. `steps` counts cycles, and is whole where the body is lowest. `moving` runs from 0 to 1."""

    steps: Floats
    cadence_hz: Floats
    amplitude_mps2: Floats
    moving: Floats

    def stride_mean(self, values: Series) -> Series:
        """The mean over the two steps around each row, which cancels whatever repeats with the gait."""
        return self._over_strides(values)

    def at_ticks(self, values: Series) -> Series:
        return to_ticks(self.stride_mean(values))

    def harmonic(self, values: Series, per_step: float) -> Series:
        """Complex amplitude, at ticks, of the part of `values` that repeats `per_step` times a step: 0.5, 1, 1.5..."""
        return 2 * self.at_ticks(values * self._carrier ** round(2 * per_step))

    @cached_property
    def _over_strides(self) -> Means:
        return _cycle_means(self.steps, 2.0)

    @cached_property
    def _carrier(self) -> Series:
        """It turns back once in a stride."""
        return np.asarray(np.exp(-1j * np.pi * self.steps))


def find_rhythm(signals: GaitSignals) -> StepRhythm:
    """Pick the cadence from short spectra, then lock on to the phase of the vertical acceleration."""
    vertical = signals.acc_mps2[:, 2] - moving_mean(signals.acc_mps2[:, 2], 2 * RATE_HZ, passes=2)
    rough = np.cumsum(from_ticks(_rough_cadence_hz(vertical, signals))) / RATE_HZ
    phasor = _cycle_means(rough, 2.0)(vertical * np.exp(-2j * np.pi * rough))
    slip = np.unwrap(np.angle(_cycle_means(rough, 1.0)(phasor))) / (2 * np.pi)
    cadence_hz = np.clip(np.gradient(rough + slip) * RATE_HZ, 0.7 * CADENCES_HZ[0], 1.1 * CADENCES_HZ[-1])
    steps = np.cumsum(cadence_hz) / RATE_HZ
    over_strides, carrier = _cycle_means(steps, 2.0), np.exp(-2j * np.pi * steps)

    def amplitude(values: Series) -> Floats:
        return np.asarray(2 * np.abs(over_strides(values * carrier)))

    cadence_hz, amplitude_mps2 = over_strides(cadence_hz), amplitude(vertical)
    # At a wrist, the arm's swing can cancel the bounce, but not its overtone.
    overtone_mps2 = amplitude(vertical * carrier)
    surge_mps2 = np.hypot(*map(amplitude, signals.acc_mps2[:, :2].T))
    slow = 1 - ramp(cadence_hz, *SLOW_HZ)
    beat_mps2 = np.sqrt(amplitude_mps2**2 + overtone_mps2**2 / 2 + SURGE_SHARE * slow * surge_mps2**2)
    return StepRhythm(
        steps, cadence_hz, amplitude_mps2, _moving(over_strides(vertical**2), steps, beat_mps2 * (1 + slow / 2))
    )


def _rough_cadence_hz(vertical_mps2: Floats, signals: GaitSignals) -> Floats:
    """The body bounces and surges once a step. Once in two, it sways and a limb swings."""
    turning, level = (
        _power(values[:, 0], FREQUENCIES_HZ) + _power(values[:, 1], FREQUENCIES_HZ)
        for values in (signals.gyr_radps, signals.acc_mps2)
    )
    slow, limb = 1 - ramp(CADENCES_HZ, *SLOW_HZ), turning + 0.1 * level
    surge = np.maximum(level[:, 2 * OCTAVE :] - level[:, : -2 * OCTAVE], 0)  # a start or a turn is strongest lower down
    beat = _power(vertical_mps2, CADENCES_HZ) + SURGE_SHARE * slow * surge
    swing = limb[:, OCTAVE:-OCTAVE]
    usual = np.exp(-0.5 * (np.log(CADENCES_HZ / 1.9) / 0.6) ** 2)
    score = usual * beat * (2 / CADENCES_HZ) ** 2 * (0.15 + swing / (swing.max(axis=1, keepdims=True) + 0.05))
    # A limb that swings at this very rate, or at a quarter of it, shows it to be half the cadence or twice.
    score /= 1 + (turning[:, 2 * OCTAVE :] + 3 * limb[:, : -2 * OCTAVE]) / (swing + 0.5)
    # A slow step is a gentle one. Amid strong motion, so slow a rhythm is the stride's.
    score /= 1 + 4 * np.outer(to_ticks(moving_mean(vertical_mps2**2, WINDOW_S * RATE_HZ)) ** 2, slow)
    score /= score.max(axis=1, keepdims=True) + 1e-3
    score = moving_mean(score, 4) * (0.1 + moving_mean(score, 40)) + 1e-6 * usual  # people keep to their pace
    return np.asarray(CADENCES_HZ[score.argmax(axis=1)])


def _power(values: Floats, frequencies_hz: Floats) -> Floats:
    """Squared amplitude at each frequency, in a tapered window around each tick."""
    half = round(WINDOW_S * RATE_HZ / 2)
    taper = np.hanning(2 * half + 1)
    angles = 2 * np.pi * np.outer(np.arange(-half, half + 1) / RATE_HZ, frequencies_hz)
    windows = np.ascontiguousarray(cut(np.pad(values, half), len(taper), TICK_ROWS), np.float32)
    weights = (2 * taper / taper.sum())[:, None]
    real, imaginary = (windows @ (weights * wave(angles)).astype(np.float32) for wave in (np.cos, np.sin))
    return np.asarray(real**2 + imaginary**2)


def _cycle_means(steps: Floats, cycles: float) -> Means:
    rows = np.arange(len(steps), dtype=float)
    first = np.interp(steps - cycles / 2, steps, rows, left=-0.5)
    return Means(first, np.interp(steps + cycles / 2, steps, rows, right=len(steps)), len(steps))


def _moving(power_m2ps4: Floats, steps: Floats, amplitude_mps2: Floats) -> Floats:
    """Walking is a beat that is strong enough, that makes up a fair share of the signal, and that goes on."""
    share = amplitude_mps2**2 / 2 / (power_m2ps4 + 1e-9)
    moving = ramp(amplitude_mps2, *FAINTEST_STEP_MPS2) * ramp(_cycle_means(steps, 4.0)(share), 0.02, 0.08)
    for start, stop in true_runs(moving > 0):
        # Averaging smears the first and last steps outwards; a walk begins where they reach half their strength.
        if start > 0:
            _trim(moving[start:stop], amplitude_mps2[start:stop])
        if stop < len(moving):
            _trim(moving[start:stop][::-1], amplitude_mps2[start:stop][::-1])
        if (steps[stop - 1] - steps[start]) * moving[start:stop].mean() < FEWEST_STEPS:
            moving[start:stop] = 0
    return moving


def _trim(moving: Floats, amplitude_mps2: Floats) -> None:
    rising = np.maximum.accumulate(amplitude_mps2[: round(1.5 * RATE_HZ)])
    moving[: len(rising)] *= ramp(rising / rising[-1], 0.3, 0.6)
