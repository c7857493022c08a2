"""The figures that describe a sensor's errors. Everything is in SI, and every default is the ideal."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from imuforge.core.arrays import set_fields
from imuforge.core.errors import InputError, check_choice

_LEFT_AFTER_CALIBRATION = 0.05
_LARGEST_FIGURE = 1e12


@dataclass(frozen=True)
class Triad:
    """Three axes of one kind, in their own unit U: m/s², rad/s or µT.

    A spread is one standard deviation; each axis draws its own value from it, once for each seed.
    """

    noise_density: float = 0.0
    """U/√Hz: the Allan deviation of the white noise at 1 s. One sample has `noise_density * sqrt(rate_hz)`."""
    turn_on_bias: float = 0.0
    """Spread of the constant offset, U. For a magnetometer this is hard iron."""
    bias_instability: float = 0.0
    """Flicker noise, U. The floor of the Allan deviation is 0.664 times this."""
    random_walk: float = 0.0
    """U/√s: the bias wanders by this much in the first second."""
    scale: float = 0.0
    """Spread of the gain's error, as a fraction."""
    misalignment: float = 0.0
    """Spread of the leak from each axis into the others, as a fraction. With `scale`, a magnetometer's soft iron."""
    bias_per_kelvin: float = 0.0
    """Spread of the offset's change with temperature, U/K."""
    bandwidth_hz: float | None = None
    """Where the response is down by 3 dB."""
    delay_s: float = 0.0
    """How late the output is, the lag of the low-pass filter included."""
    full_scale: float | None = None
    """The output saturates at ± this, U."""
    resolution: float | None = None
    """One count, U."""

    def __post_init__(self) -> None:
        _check_figures(self)

    def calibrated(self) -> "Triad":
        left = _LEFT_AFTER_CALIBRATION
        return replace(
            self, turn_on_bias=left * self.turn_on_bias, scale=left * self.scale, misalignment=left * self.misalignment
        )


@dataclass(frozen=True)
class Barometer:
    """Spreads and steps in hPa; 0.12 hPa is about a metre."""

    noise_hpa: float = 0.0
    offset_hpa: float = 0.0
    random_walk_hpa: float = 0.0
    """Weather and ventilation, hPa/√s."""
    resolution_hpa: float | None = None

    def __post_init__(self) -> None:
        _check_figures(self)


@dataclass(frozen=True)
class Clock:
    jitter_s: float = 0.0
    """Spread of each time stamp about the moment of its sample; held to under half a step."""
    drift_ppm: float = 0.0
    """Spread of the error in the clock's rate."""
    drop_probability: float = 0.0
    """The chance that a sample is lost."""

    def __post_init__(self) -> None:
        _check_figures(self)
        if self.drop_probability >= 1 or self.drift_ppm > 1e5:
            raise InputError("drop_probability must be under 1, and drift_ppm at most 100000")


@dataclass(frozen=True)
class SensorModel:
    """One kind of device. A seed picks one specimen of it, and one run of its noise.

    A part may be given as a dict of its figures.
    """

    name: str = "custom"
    acc: Triad = field(default_factory=Triad)
    gyr: Triad = field(default_factory=Triad)
    mag: Triad = field(default_factory=Triad)
    barometer: Barometer = field(default_factory=Barometer)
    clock: Clock = field(default_factory=Clock)
    g_sensitivity: float = 0.0
    """Spread of the gyroscope's answer to specific force, (rad/s)/(m/s²)."""
    warm_up_kelvin: float = 0.0
    """How far the die warms after it is switched on."""
    warm_up_s: float = 120.0
    """The time constant of that warming."""
    sources: str = ""
    """Which figures are sourced, and which are assumed."""

    def __post_init__(self) -> None:
        for name, kind in (("acc", Triad), ("gyr", Triad), ("mag", Triad), ("barometer", Barometer), ("clock", Clock)):
            set_fields(self, **{name: _part_of(name, getattr(self, name), kind)})
        for name in ("name", "sources"):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"a sensor's {name} must be text; give its parts by keyword, as in gyr=Triad(...)")
        for name in ("g_sensitivity", "warm_up_kelvin"):
            _check_figure(name, getattr(self, name), may_be_zero=True)
        _check_figure("warm_up_s", self.warm_up_s, may_be_zero=False)

    def calibrated(self) -> "SensorModel":
        """The same device after a bench calibration, which leaves 5% of its offsets, gains and misalignment."""
        return replace(self, acc=self.acc.calibrated(), gyr=self.gyr.calibrated(), mag=self.mag.calibrated())


def _part_of(name: str, given: object, kind: type) -> object:
    if isinstance(given, Mapping):
        known = [figure.name for figure in fields(kind)]
        return kind(**{check_choice(str(figure), known, f"figure of {name}"): given[figure] for figure in given})
    if not isinstance(given, kind):
        raise InputError(f"{name} must be a {kind.__name__} or a dict of its figures, not {given!r}")
    return given


def _check_figures(part: Any) -> None:
    for figure in fields(part):
        value, optional = getattr(part, figure.name), figure.default is None
        if not (optional and value is None):
            _check_figure(figure.name, value, may_be_zero=not optional)


def _check_figure(name: str, value: object, *, may_be_zero: bool) -> None:
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < math.inf
    if not is_number or value < 0 or (value == 0 and not may_be_zero):  # type: ignore[operator]
        raise InputError(f"{name} must be a number {'of 0 or more' if may_be_zero else 'above 0'}, not {value!r:.40}")
    if not (0 if may_be_zero else 1 / _LARGEST_FIGURE) <= value <= _LARGEST_FIGURE:  # type: ignore[operator]
        raise InputError(f"{name} is beyond that of any sensor; check its unit")
