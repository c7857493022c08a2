"""Kalibr's IMU file, which EuRoC, OpenVINS and allan_variance_ros also write. Its four figures are in our units."""

import re
from collections.abc import Mapping
from typing import Any

from imuforge.core.errors import InputError

SUFFIXES = (".yaml", ".yml")
KEYS = {
    f"{sensor}_{figure}": (triad, figure)
    for triad, sensor in (("acc", "accelerometer"), ("gyr", "gyroscope"))
    for figure in ("noise_density", "random_walk")
}


def table_of(text: str) -> dict[str, Any]:
    """The figures as our own files nest them. They stand at the top level, or under one name such as `imu0`."""
    import yaml

    try:
        # OpenCV's first line is not YAML. The base loader passes over its tags, and leaves every value as text.
        top = yaml.load(re.sub(r"\A\s*%YAML:.*", "", text), yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise ValueError(" ".join(str(error).split())) from error
    places = [top, *top.values()] if isinstance(top, dict) else []
    imus = [place for place in places if isinstance(place, dict) and place.keys() & KEYS]
    if len(imus) > 1:
        raise InputError(f"describes {len(imus)} IMUs; copy the one that you want to a file of its own")
    if missing := [key for key in KEYS if not imus or key not in imus[0]]:
        raise InputError(f"lacks {', '.join(missing)}; a YAML sensor is Kalibr's imu.yaml")
    table: dict[str, Any] = {"acc": {}, "gyr": {}}
    for key, (triad, figure) in KEYS.items():
        try:
            table[triad][figure] = float(imus[0][key])
        except (TypeError, ValueError) as error:
            raise InputError(f"{key} must be one number") from error
    return table


def text_of(table: Mapping[str, Mapping[str, float]], rate_hz: float) -> str:
    lines = [f"{key}: {table[triad][figure]:.4e}" for key, (triad, figure) in KEYS.items()]
    return "\n".join([*lines, "rostopic: /imu0", f"update_rate: {rate_hz:.1f}", ""])
