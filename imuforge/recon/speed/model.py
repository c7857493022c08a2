"""A trained speed estimator of any architecture, and its file."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats
from imuforge.core.errors import InputError, about, check_choice
from imuforge.core.files import MODELS_DIR, PathLike
from imuforge.nets import version1
from imuforge.nets.files import Arrays, load_model, save_model
from imuforge.nets.layers import weight_shapes
from imuforge.recon.speed import gaussian_process
from imuforge.recon.speed.architectures import CHANNELS, NETWORKS, predict
from imuforge.recon.speed.kalman import KalmanNoise
from imuforge.recon.speed.signal import WINDOW, intensity_mps2, moving, windows_of
from imuforge.recon.walking.step_length import USUAL_HEIGHT_M

ARCHITECTURES = ("classic", "gp", "resnet", "crnn", "hybrid")
_BATCH = 512
_EDGE = 0.03


def shipped(architecture: str) -> Path:
    return MODELS_DIR / f"speed-{architecture}.safetensors"


@dataclass(frozen=True, eq=False)
class SpeedModel:
    """The two ranges are those of the training data. `width` concerns only the networks.

    With `inertial`, the Kalman filter goes on to fuse the speed with the measured acceleration; version 1 had no
    such stage. Without it, the speed in a turn is to be divided by (1 + rate²) to the `turn_power`.
    """

    architecture: str
    arrays: Arrays
    width: float = 1.0
    noise: KalmanNoise = field(default_factory=lambda: KalmanNoise(0.0, 1.0))
    speed_range_mps: tuple[float, float] = (0.0, np.inf)
    intensity_range_mps2: tuple[float, float] = (0.0, np.inf)
    turn_power: float = 0.0
    inertial: bool = False

    def speeds_mps(self, signal: Floats, height_m: float | None = None) -> Floats:
        """A speed for each window of `magnitudes`, unfiltered; exactly 0 where the sensor is still."""
        windows, height_m = windows_of(signal), height_m or USUAL_HEIGHT_M
        if self.architecture == "classic":
            from imuforge.recon.speed.classic import speed_per_height  # the default method has no use for its imports

            speed_mps: Floats = self.arrays["k"] * height_m * speed_per_height(signal)
        else:
            speed_mps = self.of_windows_mps(windows) * height_factor(height_m)
        return np.where(moving(windows), np.maximum(speed_mps, 0), 0.0)

    def of_windows_mps(self, windows: Floats) -> Floats:
        """For a person of usual height. The classic model takes no loose windows."""
        starts = range(0, len(windows), _BATCH)
        return np.concatenate([self._predict(windows[start : start + _BATCH]) for start in starts])

    def share_out_of_range(self, signal: Floats, speed_mps: Floats) -> float:
        """Of the moving windows. An estimator levels off at the ends of its range, so look at its input as well."""
        (slowest, fastest), (gentlest, hardest) = self.speed_range_mps, self.intensity_range_mps2
        intensity, margin = intensity_mps2(windows_of(signal)), _EDGE * (fastest - slowest)
        known = (speed_mps > slowest + margin) & (speed_mps < fastest - margin)
        known &= (intensity >= gentlest) & (intensity <= hardest)
        return float(np.mean(~known[speed_mps > 0])) if speed_mps.any() else 0.0

    @cached_property
    def _predict(self) -> Callable[[Floats], Floats]:
        if self.architecture == "gp":
            return partial(gaussian_process.predict, self.arrays)
        layers = NETWORKS[self.architecture](self.width)
        if {name: array.shape for name, array in self.arrays.items()} != weight_shapes(layers, CHANNELS):
            raise ValueError("they do not fit")
        return partial(predict, layers, self.arrays)

    def save(self, path: PathLike) -> None:
        settings = {name: value for name, value in asdict(self).items() if name != "arrays"}
        save_model(path, "speed", self.arrays, settings)

    @classmethod
    def load(cls, path: PathLike) -> "SpeedModel":
        arrays, settings = load_model(path, "speed")
        with about(path):
            try:
                noise = KalmanNoise(**{name: float(value) for name, value in settings["noise"].items()})
                (slowest, fastest), (gentlest, hardest) = settings["speed_range_mps"], settings["intensity_range_mps2"]
                ranges = (float(slowest), float(fastest)), (float(gentlest), float(hardest))
                architecture, width = str(settings["architecture"]), float(settings["width"])
                turn_power, inertial = float(settings.get("turn_power", 0)), settings.get("inertial") is True
            except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
                raise InputError(f"the model's settings are damaged ({error!r}); train it again") from error
            check_shape(architecture, width)
            try:
                arrays = version1.weights_from(arrays) if version1.is_torch_state(arrays) else arrays
                model = cls(architecture, arrays, width, noise, *ranges, turn_power, inertial)
                if model.speeds_mps(np.zeros((3 * WINDOW, CHANNELS))).shape != (5,) or np.size(arrays.get("k", 0)) != 1:
                    raise ValueError("they do not fit")
            except (KeyError, ValueError, IndexError, TypeError) as error:
                raise InputError(f"the model's arrays are damaged ({error}); train it again") from error
        return model


def check_shape(architecture: str, width: float) -> None:
    check_choice(architecture, ARCHITECTURES, "architecture")
    if not 0 < width <= 2:
        raise InputError(f"the width must be above 0 and at most 2, where 1 is the paper's size, not {width}")


def height_factor(height_m: float) -> float:
    """At the same bounce and cadence, the steps of an inverted pendulum grow with the root of its length."""
    return float(np.sqrt(height_m / USUAL_HEIGHT_M))
