"""`imuforge view`."""

import re
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report
from imuforge.cli.scene_options import SceneOptions, stages_scene, tell_note
from imuforge.core.errors import InputError
from imuforge.core.progress import no_progress


def register(app: typer.Typer) -> None:
    app.command()(view)


@stages_scene
def view(
    scene_options: SceneOptions,
    sources: Annotated[
        list[Path] | None,
        typer.Argument(metavar="IN...", help="Recordings, trajectories, windows, scenes, BVH clips or MuJoCo models."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write .html, .png, .gif, .mp4, .glb or .npz; open no window.")
    ] = None,
    connect: Annotated[
        str | None, typer.Option(metavar="ENDPOINT", help="Show a stream, such as tcp://127.0.0.1:5556.")
    ] = None,
    camera: Annotated[str, typer.Option(help="auto, orbit, follow, top or side.")] = "auto",
    color: Annotated[str, typer.Option(help="Colour the trails by activity, state, speed or track; or auto.")] = "auto",
    layout: Annotated[str, typer.Option(help="Several tracks: overlay, or side (by side); or auto.")] = "auto",
    theme: Annotated[str, typer.Option(help="light or dark; or auto, which on a page follows the browser.")] = "auto",
    speed: Annotated[
        float | None, typer.Option(help="1 is real time. By default, a long GIF or MP4 is sped up to stay short.")
    ] = None,
    start: Annotated[float, typer.Option(help="Leave out this many seconds at the beginning.")] = 0.0,
    duration: Annotated[float | None, typer.Option(help="Show, or record from a stream, this many seconds.")] = None,
    size: Annotated[str, typer.Option(help="Pixels of the window, picture or video.")] = "960x600",
    charts: Annotated[bool, typer.Option(help="Draw the charts beside the picture.")] = True,
    as_json: JsonFlag = False,
) -> None:
    """Watch motion in 3D: in a window, or as a web page, picture, video or glTF.

    With `view TRACK TRUTH`, the track is turned and shifted to fit the truth. Where Open3D or a display is missing,
    a web page is written instead.

    Keys: space pauses, left and right step (with shift: jump), up and down change the speed, 1-4 choose the camera,
    R resets it, N follows the next track, C changes the trail colours, L the layout, S the charts, T the theme, and Q
    quits. Drag or use A, D, W and X to orbit (with shift: pan); scroll or use + and - to zoom. In the charts, click to
    go to a time, and scroll or use Z (with shift: out) to zoom; 0 shows the whole.
    """
    from imuforge.jobs.view.showing import Showing, view_files, view_stream
    from imuforge.viewer import Style

    if bool(sources) == (connect is not None):
        raise InputError("give either files to show or --connect ENDPOINT")
    style = Style(camera, color, layout, speed, charts, _pixels(size), theme=theme)
    is_video = output is not None and output.suffix.lower() in (".gif", ".mp4")
    with progress_bar("drawing") if is_video else nullcontext(no_progress) as progress:
        showing = Showing(output, style, start, duration, tell_note, progress)
        written = (
            view_files(sources or [], showing, **scene_options) if connect is None else view_stream(connect, showing)
        )
    report({"output": written}, as_json, [] if written is None else [f"wrote {written}"])


def _pixels(size: str) -> tuple[int, int]:
    sides = re.fullmatch(r"([0-9]{1,6})[x×]([0-9]{1,6})", size.strip().lower())
    if sides is None:
        raise InputError(f"--size {size!r} is not a width and a height; write it like 1280x720")
    return int(sides[1]), int(sides[2])
