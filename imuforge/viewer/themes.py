"""The colours of everything that is not data, for the window, the videos and the page."""

from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats

_LUMA = np.array([0.3, 0.59, 0.11])


def rgb(code: str) -> Floats:
    """From six hexadecimal digits."""
    return np.array([channel / 255 for channel in bytes.fromhex(code)])


AXES_RGB = {"x": rgb("dc3c3c"), "y": rgb("1f9b5a"), "z": rgb("286ee6")}


@dataclass(frozen=True, eq=False)
class Theme:
    """`paper` lies behind the picture and the charts, and `panel` around them. `quiet` is for the grid and numbers."""

    paper: Floats
    panel: Floats
    shadow: Floats
    rule: Floats
    quiet: Floats
    ink: Floats
    alarm: Floats
    least_luma: float

    def legible(self, color_rgb: Floats | tuple[float, ...]) -> Floats:
        """Colours, with white mixed into those that would be lost on the paper."""
        colors_rgb = np.asarray(color_rgb)
        luma = np.minimum(colors_rgb @ _LUMA, self.least_luma)[..., None]
        return np.asarray(colors_rgb + (1 - colors_rgb) * (self.least_luma - luma) / (1 - luma))


LIGHT = Theme(
    paper=rgb("f4f6fa"),
    panel=rgb("ffffff"),
    shadow=rgb("dbe0e9"),
    rule=rgb("dbe0e9"),
    quiet=rgb("5d6880"),
    ink=rgb("1e2430"),
    alarm=rgb("c81e1e"),
    least_luma=0.0,
)
DARK = Theme(
    paper=rgb("191d26"),
    panel=rgb("11141b"),
    shadow=rgb("12151c"),
    rule=rgb("2e3544"),
    quiet=rgb("939db3"),
    ink=rgb("e6eaf2"),
    alarm=rgb("ff7b72"),
    least_luma=0.55,
)
BY_NAME = {"light": LIGHT, "dark": DARK}


def theme_named(name: str) -> Theme:
    """With no browser to ask, "auto" is light."""
    return BY_NAME.get(name, LIGHT)
