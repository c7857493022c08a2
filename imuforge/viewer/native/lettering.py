"""Text, for the panels and for the picture."""

from functools import cache, lru_cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from imuforge.core.arrays import Floats
from imuforge.viewer.native.lens import NEAR, QUAD_FACES, Lens, Triangles

_MAX_LETTERS = 120
_FAINTEST = 40
_OVERHANG = 3
_TEXT_LAYER = 1.01 * NEAR

Color = Floats | tuple[float, ...]


def write(image: Image.Image, corner: tuple[int, int], text: str, color_rgb: Color, size: int = 12) -> int:
    """Draw text from its top left corner, and return where it ends."""
    mask = _letters(text, size)
    image.paste(color_bytes(color_rgb), corner, mask)
    return corner[0] + mask.width


def width_of(text: str, size: int = 12) -> int:
    return _letters(text, size).width


def text_triangles(lens: Lens, middle: Floats | tuple[float, float], text: str, color_rgb: Floats) -> Triangles:
    """Text in front of the picture, about a pixel from its top left. Open3D has no text, so each dot is a square."""
    mask = _letters(text, 11)
    corners, cover = _dots(text)
    corner = np.round(np.subtract(middle, np.divide(mask.size, 2))) - (lens.width / 2, lens.height / 2)
    points = np.column_stack([corners + corner, np.ones(len(corners))]) * _TEXT_LAYER
    faces = (QUAD_FACES + 4 * np.arange(len(corners) // 4)[:, None, None]).reshape(-1, 3)
    return Triangles(points, lens.theme.paper + cover * (color_rgb - lens.theme.paper), faces)


def color_bytes(color_rgb: Color) -> tuple[int, ...]:
    return tuple(round(255 * channel) for channel in color_rgb)


@lru_cache(maxsize=512)
def _dots(text: str) -> tuple[Floats, Floats]:
    """Four corners for each pixel that the text touches, and how much of it is covered."""
    mask = np.asarray(_letters(text, 11))
    rows, columns = np.nonzero(mask > _FAINTEST)
    corners = np.column_stack([columns, rows])[:, None] + np.array([(0.0, 0), (0, 1), (1, 0), (1, 1)])
    return corners.reshape(-1, 2), np.repeat(mask[rows, columns] / 255, 4)[:, None]


@lru_cache(maxsize=4096)
def _letters(text: str, size: int) -> Image.Image:
    line = "".join(letter if letter.isprintable() else " " for letter in text[: _MAX_LETTERS + 1])
    line = line if len(line) <= _MAX_LETTERS else line[: _MAX_LETTERS - 1] + "…"
    glyphs = [_glyph(letter, size) for letter in line]
    mask, left = Image.new("L", (sum(advance for _, advance in glyphs) + 1, size + 5)), 0
    for glyph, advance in glyphs:
        mask.paste(255, (left - _OVERHANG, 0), glyph)
        left += advance
    return mask


@lru_cache(maxsize=4096)
def _glyph(letter: str, size: int) -> tuple[Image.Image, int]:
    """A letter and its width. The readings change in every frame, and drawing each afresh would slow the window."""
    advance = round(_font(size).getlength(letter))
    mask = Image.new("L", (advance + 2 * _OVERHANG, size + 5))
    ImageDraw.Draw(mask).text((_OVERHANG, 0), letter, 255, _font(size))
    return mask, advance


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Matplotlib's DejaVu Sans, which has the signs of the units; found without importing Matplotlib."""
    spec = find_spec("matplotlib")
    path = Path(spec.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf" if spec and spec.origin else None
    if path is None or not path.is_file():
        return ImageFont.load_default(size)
    return ImageFont.truetype(path, size, layout_engine=ImageFont.Layout.BASIC)
