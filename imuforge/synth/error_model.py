"""Turns ideal signals into what a real device would report.

The order is the device's own: response (bandwidth, delay), gains, offsets, noise, converter, and then the clock.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.recording import Recording
from imuforge.core.seeds import Seed, generators
from imuforge.synth.presets import SensorLike, sensor_model
from imuforge.synth.sensor import Barometer, Clock, SensorModel, Triad

DRIFT_STEP_S = 0.5
"""Biases move slowly, so they are drawn this far apart and interpolated."""
_MOST_DRIFT_STEPS = 2**18


def add_errors(recording: Recording, sensor: SensorLike = "phone", seed: Seed = 0) -> Recording:
    """What `sensor` would report for these ideal, evenly sampled signals.

    One seed is one specimen: its offsets and gains do not depend on the length or the rate of the recording.
    Rows and times match the input unless the model has clock errors; of the presets, only `phone-logger` has.
    """
    model = sensor_model(sensor)
    acc_rng, gyr_rng, mag_rng, pressure_rng, coupling_rng, clock_rng = generators(seed, 6)
    if model == SensorModel(model.name):
        return recording
    device = _Device(recording, model)
    leak = model.g_sensitivity * coupling_rng.standard_normal((3, 3))
    gyr_radps = None if recording.gyr_radps is None else recording.acc_mps2 @ leak + recording.gyr_radps
    mag_ut, pressure_hpa = recording.mag_ut, recording.pressure_hpa
    measured = replace(
        recording,
        time_s=_stamps(recording, model.clock, clock_rng),
        acc_mps2=device.triad(recording.acc_mps2, model.acc, acc_rng),
        gyr_radps=None if gyr_radps is None else device.triad(gyr_radps, model.gyr, gyr_rng),
        mag_ut=None if mag_ut is None else device.triad(mag_ut, model.mag, mag_rng),
        pressure_hpa=None if pressure_hpa is None else device.pressure(pressure_hpa, model.barometer, pressure_rng),
    )
    return _with_drops(_with_saturation_notes(measured, model), model.clock, clock_rng)


class Specimen(NamedTuple):
    """What is fixed in one device's triad: gains (3, 3), offsets (3, 1), and their change with temperature."""

    gains: Floats
    offset: Floats
    per_kelvin: Floats


def specimen(triad: Triad, rng: np.random.Generator) -> Specimen:
    gains = np.eye(3) + np.where(np.eye(3), triad.scale, triad.misalignment) * rng.standard_normal((3, 3))
    offset = triad.turn_on_bias * rng.standard_normal((3, 1))
    return Specimen(gains, offset, triad.bias_per_kelvin * rng.standard_normal((3, 1)))


class _Device:
    """What the channels of one recording share: the clock and the temperature."""

    def __init__(self, recording: Recording, model: SensorModel) -> None:
        self.rate_hz = recording.rate_hz
        run = max(int(DRIFT_STEP_S * self.rate_hz), 1)
        self.run_edges_s = np.append(recording.time_s[::run], recording.time_s[-1]) - recording.time_s[0]
        self.run_blend = np.stack([1 - np.arange(run) / run, np.arange(run) / run])
        self.step_s = max(DRIFT_STEP_S, recording.duration_s / _MOST_DRIFT_STEPS)
        self.knots_s = self.step_s * np.arange(int(recording.duration_s / self.step_s) + 2)
        self.warming_kelvin = -model.warm_up_kelvin * np.expm1(-self.knots_s / model.warm_up_s)

    def triad(self, ideal: Floats, triad: Triad, rng: np.random.Generator) -> Floats:
        gains, offset, per_kelvin = specimen(triad, rng)
        bias = offset + per_kelvin * self.warming_kelvin
        bias += triad.bias_instability * self._flicker(rng) + triad.random_walk * self._walk(rng, 3)
        taps, lead = _response(triad, self.rate_hz, len(ideal))
        measured = np.empty_like(ideal)
        padded, lag = np.empty(len(ideal) + len(taps) - 1), len(taps) - 1 - lead
        for axis in range(3):
            signal = np.matmul(ideal, gains[axis], out=padded[lag:-lead])
            padded[:lag], padded[-lead:] = signal[0], signal[-1]
            values = np.convolve(padded, taps, "valid")
            self._disturb(values, bias[axis], triad.noise_density * np.sqrt(self.rate_hz), rng)
            measured[:, axis] = _converted(values, triad.resolution, triad.full_scale)
        return measured

    def pressure(self, ideal_hpa: Floats, barometer: Barometer, rng: np.random.Generator) -> Floats:
        bias = barometer.offset_hpa * rng.standard_normal() + barometer.random_walk_hpa * self._walk(rng, 1)[0]
        values = ideal_hpa.copy()
        self._disturb(values, bias, barometer.noise_hpa, rng)
        return _converted(values, barometer.resolution_hpa, None)

    def _disturb(self, values: Floats, bias_at_knots: Floats, noise: float, rng: np.random.Generator) -> None:
        """Add the bias, as a straight line over each run of rows, and the white noise."""
        bias = np.interp(self.run_edges_s, self.knots_s, bias_at_knots)
        values += (np.stack([bias[:-1], bias[1:]], axis=1) @ self.run_blend).ravel()[: len(values)]
        white = rng.standard_normal(len(values), dtype=np.float32)
        white *= np.float32(noise)
        values += white

    def _walk(self, rng: np.random.Generator, axes: int) -> Floats:
        walk = np.cumsum(rng.standard_normal((axes, len(self.knots_s))), axis=1) * np.sqrt(self.step_s)
        return np.asarray(walk - walk[:, :1])

    def _flicker(self, rng: np.random.Generator) -> Floats:
        """Noise of two-sided density 1 / (2 pi f), cut from a longer run so that its ends do not meet."""
        count = len(self.knots_s)
        size = 1 << int(1.5 * count).bit_length()
        gain = np.append(0, (2 * np.pi * np.fft.rfftfreq(size)[1:]) ** -0.5)
        return np.fft.irfft(np.fft.rfft(rng.standard_normal((3, size))) * gain)[:, :count]


def _response(triad: Triad, rate_hz: float, count: int) -> tuple[Floats, int]:
    """Filter taps for the bandwidth and the delay, and how many of them reach ahead of the present sample."""
    if triad.delay_s * rate_hz > max(count, 1000):
        raise InputError(f"a delay_s of {triad.delay_s:g} is longer than the recording; give it in seconds")
    whole, part = divmod(triad.delay_s * rate_hz, 1)
    nodes = np.arange(-1, 3)
    cubic = [np.prod([(part - other) / (node - other) for other in nodes if other != node]) for node in nodes]
    taps = np.concatenate([np.zeros(int(whole)), cubic])
    if triad.bandwidth_hz is None:
        return taps, 1
    # The magnitude of a second-order Butterworth filter. Its lag is part of `delay_s`, so the phase is left flat.
    reach = min(int(1.5 * rate_hz / triad.bandwidth_hz), count) + 2
    gain = (1 + (np.fft.rfftfreq(16 * reach, 1 / rate_hz) / triad.bandwidth_hz) ** 4) ** -0.5
    low_pass = np.roll(np.fft.irfft(gain), reach)[: 2 * reach + 1]
    return np.convolve(taps, low_pass / low_pass.sum()), reach + 1


def _converted(values: Floats, resolution: float | None, full_scale: float | None) -> Floats:
    if resolution is not None:
        values /= resolution
        np.rint(values, out=values)
        values *= resolution
    return values if full_scale is None else np.clip(values, -full_scale, full_scale, out=values)


def _with_saturation_notes(measured: Recording, model: SensorModel) -> Recording:
    triads = {"accelerometer": (measured.acc_mps2, model.acc), "gyroscope": (measured.gyr_radps, model.gyr)}
    for name, (values, triad) in triads.items():
        if values is not None and triad.full_scale is not None and max(values.max(), -values.min()) >= triad.full_scale:
            rows = int((np.abs(values) >= triad.full_scale).any(axis=1).sum())
            measured = measured.with_notes(Note("warning", f"the {name} of {model.name} saturates in {rows} samples"))
    return measured


def _stamps(recording: Recording, clock: Clock, rng: np.random.Generator) -> Floats:
    time_s = recording.time_s
    stamps_s: Floats = time_s + (time_s - time_s[0]) * (1e-6 * clock.drift_ppm * rng.standard_normal())
    if clock.jitter_s:
        limit_s = 0.45 * np.diff(stamps_s).min()
        stamps_s += np.clip(clock.jitter_s * rng.standard_normal(len(time_s)), -limit_s, limit_s)
    return stamps_s


def _with_drops(measured: Recording, clock: Clock, rng: np.random.Generator) -> Recording:
    if not clock.drop_probability:
        return measured
    kept = rng.random(len(measured)) >= clock.drop_probability
    kept[[0, -1]] = True
    return measured[kept]
