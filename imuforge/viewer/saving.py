"""A scene as a file to look at."""

from pathlib import Path

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output, write_text
from imuforge.core.progress import Progress, no_progress
from imuforge.core.scene import Scene
from imuforge.formats.registry import suffix_of, writers_of
from imuforge.formats.writing import write
from imuforge.viewer import embed
from imuforge.viewer.lanes import side_by_side
from imuforge.viewer.style import Style

DRAWN = (".html", ".png", ".gif", ".mp4")


def checked_suffix(path: PathLike) -> str:
    suffix, known = suffix_of(path), (*DRAWN, *writers_of("scene"))
    if suffix not in known:
        raise InputError(f"{path}: a scene cannot be written as {suffix!r}; end the name in {', '.join(known)}")
    return suffix


def save(scene: Scene, path: PathLike, style: Style | None = None, progress: Progress = no_progress) -> None:
    """Write an offline page, a picture, a video, or any format that holds a scene, by the extension of `path`.

    Pictures and videos need the `open3d` extra, and raise `CannotDrawError` where it is missing or cannot draw.
    """
    suffix, style = checked_suffix(check_output(path)), style or Style()
    if suffix == ".html":
        write_text(path, embed.page(scene, style))
    elif suffix not in DRAWN:
        write(side_by_side(scene) if style.layout == "side" else scene, path)
    else:
        from imuforge.viewer.native.video import write_pictures

        write_pictures(scene, Path(path), style, progress)
