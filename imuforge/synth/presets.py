"""Error models of common parts, and of users' own from a file."""

import json
import math
import tomllib
from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any

from imuforge.core.errors import InputError, about, check_choice, choose
from imuforge.core.files import PathLike
from imuforge.core.units import GRAVITY_MPS2
from imuforge.synth import kalibr
from imuforge.synth.sensor import Barometer, SensorModel, Triad

SensorLike = PathLike | SensorModel
"""A preset's name, the path of a .toml, .json or Kalibr .yaml file, or a model."""

FILE_VERSION = 1
_PARSERS: Mapping[str, Callable[[str], Any]] = {".toml": tomllib.loads, ".json": json.loads} | dict.fromkeys(
    kalibr.SUFFIXES, kalibr.table_of
)
SUFFIXES = tuple(_PARSERS)
_DPS = math.radians(1)
_MG = GRAVITY_MPS2 / 1000


def _part(
    name: str,
    sources: str,
    *,
    gyr_noise_mdps: float,
    acc_noise_ug: float,
    gyr_offset_dps: float,
    acc_offset_mg: float,
    scale_pct: float = 1.0,
    cross_axis_pct: float = 1.0,
    gyr_instability_dph: float = 10.0,
    acc_instability_ug: float = 40.0,
) -> SensorModel:
    """A 16-bit part at ±2000 deg/s and ±16 g, in a data sheet's units. Its tolerances count as three spreads."""
    shared = Triad(scale=scale_pct / 300, misalignment=cross_axis_pct / 300, bandwidth_hz=100.0, delay_s=0.002)
    gyr = replace(
        shared,
        noise_density=gyr_noise_mdps * _DPS / 1000,
        turn_on_bias=gyr_offset_dps * _DPS / 3,
        bias_instability=gyr_instability_dph * _DPS / 3600,
        random_walk=3e-6,
        bias_per_kelvin=0.01 * _DPS,
        full_scale=2000 * _DPS,
        resolution=2000 * _DPS / 2**15,
    )
    acc = replace(
        shared,
        noise_density=acc_noise_ug * _MG / 1000,
        turn_on_bias=acc_offset_mg * _MG / 3,
        bias_instability=acc_instability_ug * _MG / 1000,
        random_walk=3e-5,
        bias_per_kelvin=0.2 * _MG,
        full_scale=16 * GRAVITY_MPS2,
        resolution=16 * GRAVITY_MPS2 / 2**15,
    )
    return SensorModel(
        name,
        acc,
        gyr,
        Triad(noise_density=0.05, turn_on_bias=5.0, scale=0.02, misalignment=0.01, full_scale=4900.0, resolution=0.15),
        Barometer(noise_hpa=0.02, offset_hpa=0.5, random_walk_hpa=0.002, resolution_hpa=0.0025),
        g_sensitivity=0.03 * _DPS / GRAVITY_MPS2,
        warm_up_kelvin=2.0,
        sources=f"{sources} Figures with no source are assumed.",
    )


def _changed(part: Any, changes: Mapping[str, Any]) -> Any:
    """A copy of a model, or of a part of one, with the figures in nested `changes`."""
    new = {}
    for name, value in changes.items():
        old = getattr(part, check_choice(name, (figure.name for figure in fields(part)), "figure"))
        if is_dataclass(old) and not isinstance(value, Mapping):
            raise InputError(f"{name} must be a table of figures, such as [{name}] in TOML")
        new[name] = _changed(old, value) if is_dataclass(old) else value
    return replace(part, **new)


# fmt: off
_PHONE = _changed(
    _part("phone", "It stands for a mid-range part after the system's own calibration.",
          gyr_noise_mdps=8, acc_noise_ug=180, gyr_offset_dps=0.15, acc_offset_mg=12, scale_pct=0.6,
          cross_axis_pct=0.45),
    {"acc": {"full_scale": 8 * GRAVITY_MPS2, "resolution": 8 * GRAVITY_MPS2 / 2**15},
     "gyr": {"bias_per_kelvin": 0.005 * _DPS},
     "mag": {"turn_on_bias": 1.0, "scale": 0.01, "misalignment": 0.005}},
)
_PARTS = (
    _PHONE,
    _changed(_PHONE, {"name": "phone-logger", "clock": {"jitter_s": 1e-3, "drift_ppm": 20, "drop_probability": 0.002}}),
    _part("mpu6050", "Data sheet: noise, offsets, scale, cross-axis, ranges, 16 bits.",
          gyr_noise_mdps=5, acc_noise_ug=400, gyr_offset_dps=20, acc_offset_mg=50, scale_pct=3, cross_axis_pct=2),
    _part("mpu9250", "Data sheet: noise, offsets, scale, cross-axis, ranges, 16 bits.",
          gyr_noise_mdps=10, acc_noise_ug=300, gyr_offset_dps=5, acc_offset_mg=60, scale_pct=3, cross_axis_pct=2),
    _part("icm20948", "Data sheet: accelerometer noise and offset, 16 bits. Second-hand: gyroscope noise.",
          gyr_noise_mdps=15, acc_noise_ug=230, gyr_offset_dps=5, acc_offset_mg=25, scale_pct=1.5, cross_axis_pct=2),
    _part("icm42688p", "Second-hand: noise, 16 bits.",
          gyr_noise_mdps=2.8, acc_noise_ug=70, gyr_offset_dps=1, acc_offset_mg=25, gyr_instability_dph=4,
          acc_instability_ug=20),
    _part("bmi160", "Second-hand: noise, 16 bits.",
          gyr_noise_mdps=8, acc_noise_ug=180, gyr_offset_dps=3, acc_offset_mg=40),
    _part("bmi270", "Data sheet: gyroscope noise, ranges, 16 bits. Second-hand: accelerometer noise.",
          gyr_noise_mdps=7, acc_noise_ug=160, gyr_offset_dps=1, acc_offset_mg=25),
    _part("lsm6ds3", "Data sheet: ranges. Second-hand: noise.",
          gyr_noise_mdps=7, acc_noise_ug=180, gyr_offset_dps=5, acc_offset_mg=40),
    _part("xsens-dot", "Second-hand: noise, bias instability.",
          gyr_noise_mdps=7, acc_noise_ug=120, gyr_offset_dps=0.3, acc_offset_mg=6, scale_pct=0.3, cross_axis_pct=0.3,
          gyr_instability_dph=10, acc_instability_ug=30),
    _changed(
        _part("adis16448", "As the EuRoC data set models it: noise, and random walk in place of bias instability.",
              gyr_noise_mdps=9.72, acc_noise_ug=204, gyr_offset_dps=1.5, acc_offset_mg=20, scale_pct=0.5,
              cross_axis_pct=0.3, gyr_instability_dph=0, acc_instability_ug=0),
        {"gyr": {"random_walk": 1.9393e-5, "full_scale": 1000 * _DPS, "resolution": 1000 * _DPS / 2**15},
         "acc": {"random_walk": 3.0e-3, "full_scale": 18 * GRAVITY_MPS2, "resolution": 18 * GRAVITY_MPS2 / 2**15}},
    ),
)
# fmt: on
PRESETS: Mapping[str, SensorModel] = {model.name: model for model in (SensorModel("ideal"), *_PARTS)}


def sensor_model(sensor: SensorLike) -> SensorModel:
    """The model for a preset's name (case and hyphens do not matter), or from a .toml, .json or Kalibr .yaml file."""
    if isinstance(sensor, SensorModel):
        return sensor
    path = Path(sensor)
    if path.suffix.lower() in SUFFIXES:
        with about(path):
            return model_of_table(_read_table(path), path.stem)
    return preset(str(sensor))


def preset(name: str) -> SensorModel:
    spellings = {_bare(known): known for known in PRESETS}
    return choose(spellings.get(_bare(name), name), PRESETS, "sensor (a preset, or a .toml, .json or .yaml file)")


def _bare(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _read_table(path: Path) -> dict[str, Any]:
    try:
        text = path.read_text(encoding="utf-8-sig")
        table = _PARSERS[path.suffix.lower()](text)
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read ({error.strerror}); check the path") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"cannot be parsed ({error}); see docs/sensors.md for an example") from error
    if not isinstance(table, dict) or not table:
        raise InputError("holds no figures; see docs/sensors.md for an example")
    return table


def model_of_table(table: dict[str, Any], name: str) -> SensorModel:
    version = table.pop("version", FILE_VERSION)
    if version != FILE_VERSION:
        raise InputError(f"version {version!r} is not one that this imuforge reads ({FILE_VERSION}); upgrade imuforge")
    base = preset(str(table.pop("base", "ideal")))
    model: SensorModel = _changed(base, {"name": name, "sources": f"The file {name}, over {base.name}."} | table)
    return model
