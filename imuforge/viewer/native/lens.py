"""From the world to the picture, and flat triangles in it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from imuforge.core.arrays import Floats, Ints, norms
from imuforge.viewer.shots import Shot
from imuforge.viewer.themes import LIGHT, Theme

NEAR, FAR = 0.05, 100.0
"""The depths that are drawn, where the camera's target is at depth 1."""

QUAD_FACES = np.array([[0, 1, 2], [2, 1, 3]])
"""For corners in the order top left, bottom left, top right, bottom right."""


@dataclass(frozen=True, eq=False)
class Triangles:
    """A point (x, y, depth) shows at (x, y) / depth pixels right of and below the picture's centre.

    Scaling a point therefore changes what it hides, and not where it shows.
    """

    points: Floats
    colors_rgb: Floats
    faces: Ints


def joined(parts: Sequence[Triangles]) -> Triangles:
    starts = np.cumsum([0, *(len(part.points) for part in parts[:-1])])
    return Triangles(
        np.concatenate([part.points for part in parts]),
        np.concatenate([part.colors_rgb for part in parts]),
        np.concatenate([part.faces + start for part, start in zip(parts, starts, strict=True)]),
    )


class Lens:
    """One shot in a picture of one size and theme."""

    def __init__(self, shot: Shot, width: int, height: int, theme: Theme = LIGHT) -> None:
        self.shot, self.width, self.height, self.theme = shot, width, height, theme
        focal = min(width / 2 / shot.half_width, height / 2 / shot.half_height)
        self.metres_per_pixel = shot.distance_m / focal
        self.axes = shot.axes
        self._projection = self.axes.T * (focal, -focal, 1) / shot.distance_m

    def seen(self, points_m: Floats) -> Floats:
        points: Floats = (points_m - self.shot.target_m) @ self._projection
        points[..., 2] += 1
        return points

    def pixels(self, seen: Floats) -> Floats:
        """From the picture's top left."""
        return np.asarray(seen[..., :2] / seen[..., 2:] + (self.width / 2, self.height / 2))

    def towards_m(self, pixel: tuple[float, float]) -> Floats:
        """From the target to what lies under a pixel: at the target's height if that is near, or else at its depth."""
        ahead_m = self.shot.distance_m * self.axes[2]
        beside = np.array([pixel[0] - self.width / 2, self.height / 2 - pixel[1]])
        ray_m = ahead_m + beside @ self.axes[:2] * self.metres_per_pixel
        level = ahead_m[2] / ray_m[2] if ray_m[2] else 0
        return np.asarray(ray_m * (level if 0.3 < level < 3 else 1) - ahead_m)

    def ribbons(self, ends: Floats, colors_rgb: Floats, width: float, layer: float | None = None) -> Triangles:
        """Lines `width` pixels wide between seen `ends` (N, 2, 3), with a colour at each end.

        `layer` puts them all at one depth. What is behind the camera or outside the picture is left out.
        """
        ahead = np.maximum(ends[:, 0, 2], ends[:, 1, 2]) > NEAR
        ends, colors_rgb = clipped(ends[ahead]), np.broadcast_to(colors_rgb, ends.shape)[ahead]
        pixels = ends[..., :2] / ends[..., 2:]
        half = np.array([self.width, self.height]) / 2
        beyond = (np.maximum(pixels[:, 0], pixels[:, 1]) < -half) | (np.minimum(pixels[:, 0], pixels[:, 1]) > half)
        shown = ~(beyond[:, 0] | beyond[:, 1])
        pixels, depths = pixels[shown], ends[shown, :, 2:]

        along = pixels[:, 1] - pixels[:, 0]
        along *= width / 2 / np.maximum(norms(along), 1e-9)[:, None]
        across, overlap = along[:, ::-1] * (1, -1), 0.4 * along  # The overlap closes the notches at bends.
        first, second = pixels[:, 0] - overlap, pixels[:, 1] + overlap
        points = np.ones((len(pixels), 4, 3))
        points[..., :2] = np.stack([first + across, first - across, second + across, second - across], axis=1)
        points *= np.repeat(depths, 2, axis=1) if layer is None else layer
        faces = (QUAD_FACES + 4 * np.arange(len(points))[:, None, None]).reshape(-1, 3)
        return Triangles(points.reshape(-1, 3), np.repeat(colors_rgb[shown], 2, axis=1).reshape(-1, 3), faces)


def on_layer(points: Floats, layer: float) -> Floats:
    """The points moved along their lines of sight to one depth."""
    return points * (layer / np.maximum(points[..., 2:], NEAR))


def clipped(ends: Floats) -> Floats:
    """Each end that is behind the camera, moved along its line to just in front."""
    lines, sides = np.nonzero(ends[..., 2] < NEAR)
    behind, ahead = ends[lines, sides], ends[lines, 1 - sides]
    ends[lines, sides] = behind + (ahead - behind) * (NEAR - behind[:, 2:]) / (ahead[:, 2:] - behind[:, 2:])
    return ends
