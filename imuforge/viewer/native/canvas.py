"""Open3D's side: a window, seen or not, that shows triangles and flat images."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Self

import numpy as np
from PIL import Image

from imuforge.core.arrays import Floats
from imuforge.core.lazy import require
from imuforge.viewer.native.lens import FAR, NEAR, QUAD_FACES, Triangles
from imuforge.viewer.native.probe import CannotDrawError, check_open3d
from imuforge.viewer.themes import LIGHT

_FOCAL_HEIGHTS = 0.5 / np.tan(np.radians(30))
"""The focal length of Open3D's 60 degree camera, in heights of the window."""
_CLIP_DEPTH, _PANEL_DEPTH = 0.8 * NEAR, 0.801 * NEAR
_QUAD_CORNERS = np.array([(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (1.0, 1.0)])


class Canvas:
    """Use it in a `with` block. `window` is the `VisualizerWithKeyCallback`, for listening to keys and the mouse."""

    def __init__(self, width: int, height: int, *, title: str = "imuforge", on_screen: bool) -> None:
        check_open3d(on_screen=on_screen)
        self._o3d: Any = require("open3d", extra="open3d", purpose="the viewer")
        self._o3d.utility.set_verbosity_level(self._o3d.utility.VerbosityLevel.Error)
        self.window = self._o3d.visualization.VisualizerWithKeyCallback()
        with _stderr_muted():
            opened = self.window.create_window(title, width, height, visible=on_screen)
        if not opened:
            raise CannotDrawError(f"Open3D cannot open a {width}x{height} window; try a smaller --size")
        options = self.window.get_render_option()
        options.light_on, options.background_color = False, LIGHT.paper
        self._meshes: dict[str, Any] = {}
        self._panels: dict[str, tuple[tuple[int, int], tuple[int, int], Image.Image]] = {}
        self._added: set[str] = set()
        self._mesh("picture", np.eye(3), np.array([[0, 1, 2]]))
        self._publish("picture")
        self.size = (width, height)
        self._aim()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.window.destroy_window()

    def poll(self) -> bool:
        """Draw what has changed and handle input; False once the user has closed the window."""
        is_open = bool(self.window.poll_events())
        self._aim()
        return is_open

    def set_background(self, color_rgb: Floats) -> None:
        self.window.get_render_option().background_color = color_rgb

    def show_picture(self, triangles: Triangles, centre: tuple[float, float], zoom: float = 1.0) -> None:
        """`centre` is the pixel of the window on which the picture is centred; `zoom` is for supersampling."""
        points = triangles.points * (zoom, zoom, 1)
        mesh = self._mesh("picture", self._in_view(points, centre), triangles.faces)
        mesh.vertex_colors = self._o3d.utility.Vector3dVector(triangles.colors_rgb)
        self._publish("picture")

    def show_panel(self, name: str, image: Image.Image, corner: tuple[int, int]) -> None:
        """Lay an image over the picture, pixel for pixel."""
        if self._panels.get(name) == (self.size, corner, image):
            return
        self._panels[name] = (self.size, corner, image)
        corners = np.column_stack([_QUAD_CORNERS * image.size, np.ones(4)]) * _PANEL_DEPTH
        mesh = self._mesh(name, self._in_view(corners, corner), QUAD_FACES)
        mesh.triangle_uvs = self._o3d.utility.Vector2dVector(_QUAD_CORNERS[QUAD_FACES.ravel()])
        mesh.triangle_material_ids = self._o3d.utility.IntVector([0, 0])
        mesh.textures = [self._o3d.geometry.Image(np.array(image.convert("RGBA")))]
        self._publish(name)

    def hide_panel(self, name: str) -> None:
        if name in self._panels:
            self.show_panel(name, Image.new("RGB", (1, 1)), (-2, -2))

    def capture(self) -> Image.Image:
        pixels = np.asarray(self.window.capture_screen_float_buffer(True))
        pixels *= 255.5
        return Image.fromarray(pixels.astype(np.uint8))

    def _in_view(self, points: Floats, origin: tuple[float, float]) -> Floats:
        width, height = self.size
        focal = _FOCAL_HEIGHTS * height
        shear = np.array([[1, 0, 0], [0, 1, 0], [origin[0] - width / 2, origin[1] - height / 2, focal]])
        return np.asarray(points @ (shear / focal))

    def _mesh(self, name: str, points: Floats, faces: Any) -> Any:
        if name not in self._meshes:
            self._meshes[name] = self._o3d.geometry.TriangleMesh()
        mesh = self._meshes[name]
        mesh.vertices = self._o3d.utility.Vector3dVector(points)
        mesh.triangles = self._o3d.utility.Vector3iVector(faces.astype(np.int32))
        return mesh

    def _publish(self, name: str) -> None:
        if name in self._added:
            self.window.update_geometry(self._meshes[name])
        else:
            self.window.add_geometry(self._meshes[name], reset_bounding_box=not self._added)
            self._added.add(name)

    def _aim(self) -> None:
        """Note the window's size, and put the camera back: Open3D's own keys may have moved it."""
        control = self.window.get_view_control()
        camera = control.convert_to_pinhole_camera_parameters()
        width, height = camera.intrinsic.width, camera.intrinsic.height
        if min(width, height) < 1:  # minimised
            return
        self.size, focal = (width, height), _FOCAL_HEIGHTS * height
        camera.intrinsic.set_intrinsics(width, height, focal, focal, width / 2 - 0.5, height / 2 - 0.5)
        camera.extrinsic = np.eye(4)
        control.set_constant_z_near(_CLIP_DEPTH)
        control.set_constant_z_far(FAR)
        control.convert_from_pinhole_camera_parameters(camera, True)


@contextmanager
def _stderr_muted() -> Iterator[None]:
    """The window libraries complain on standard error of each kind of display that they do not find."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)
