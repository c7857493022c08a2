"""Scenes as an Open3D window, a video or a web page."""

from typing import TYPE_CHECKING

from imuforge.core.lazy import lazy_exports

if TYPE_CHECKING:
    from imuforge.viewer.history import Feed as Feed
    from imuforge.viewer.native.probe import CannotDrawError as CannotDrawError
    from imuforge.viewer.native.window import show as show
    from imuforge.viewer.native.window import watch as watch
    from imuforge.viewer.saving import save as save
    from imuforge.viewer.style import Style as Style

__all__, __getattr__, __dir__ = lazy_exports(
    __name__,
    {
        "history": ["Feed"],
        "native.probe": ["CannotDrawError"],
        "native.window": ["show", "watch"],
        "saving": ["save"],
        "style": ["Style"],
    },
)
