"""`imuforge stream`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from imuforge.cli.output import JsonFlag, progress_bar, report, tell
from imuforge.cli.scene_options import SceneOptions, stages_scene, tell_note
from imuforge.core.errors import InputError

if TYPE_CHECKING:
    from imuforge.jobs.stream.playback import Streamed

_LIVE_OPTIONS = {"placement", "person", "height_m", "calibration", "read_options"}


def register(app: typer.Typer) -> None:
    app.command()(stream)


@stages_scene
def stream(
    sources: Annotated[
        list[str],
        typer.Argument(
            metavar="IN...",
            help="Files, as for view. Or live devices, each with PLACEMENT= in front if there are several:"
            " http://0.0.0.0:8000 (Sensor Logger), phyphox://HOST:PORT, udp://HOST:PORT (text, JSON or OSC),"
            " serial:PORT[@BAUD], tcp://HOST:PORT (ZeroMQ), or - for standard input.",
        ),
    ],
    scene_options: SceneOptions,
    bind: Annotated[
        str, typer.Option("--bind", metavar="ENDPOINT", help="Where to publish. There is no authentication.")
    ] = "tcp://127.0.0.1:5556",
    speed: Annotated[float | None, typer.Option("--speed", metavar="X", help="Times real time; 1 by default.")] = None,
    loop: Annotated[bool, typer.Option("--loop", help="Start again at the end, until Ctrl-C.")] = False,
    start_s: Annotated[float, typer.Option("--start", metavar="S", help="Seconds to skip at the start.")] = 0.0,
    wait: Annotated[bool, typer.Option("--wait", help="Begin only when a viewer has connected.")] = False,
    record: Annotated[
        Path | None, typer.Option("--record", metavar="F.csv", help="Save live samples as they come.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Publish a motion on ZeroMQ, for Unity or for view --connect."""
    from imuforge.jobs.scenes import load_scene
    from imuforge.jobs.stream.playback import Outlet, stream_scene
    from imuforge.sources.registry import live_source
    from imuforge.unity_bridge.pacing import check_pace
    from imuforge.unity_bridge.publisher import check_bind

    outlet = Outlet(bind, wait, lambda endpoint: _announce(endpoint, wait))
    if any(map(live_source, sources)):
        from imuforge.jobs.stream.live import stream_live

        _check_live(scene_options, loop or bool(start_s))
        live = stream_live(
            sources, outlet, speed=speed, record=record, **scene_options, on_note=tell_note, on_ready=tell
        )
        _report(live, as_json, [f"saved {rows} samples in {path}" for path, rows in live.recorded.items()])
        return
    if record is not None:
        raise InputError("--record is for live samples; to save a file in another form, use imuforge convert")
    speed = 1.0 if speed is None else speed
    check_pace(speed, start_s)
    check_bind(bind)
    scene = load_scene(sources, **scene_options, on_note=tell_note)
    with progress_bar("streaming") as progress:
        done = stream_scene(scene, outlet, speed=speed, loop=loop, start_s=start_s, progress=progress)
    _report(done, as_json, [])


def _report(done: "Streamed", as_json: bool, more: list[str]) -> None:
    report(vars(done), as_json, [f"{'stopped after' if done.interrupted else 'sent'} {done.frames} frames", *more])


def _announce(endpoint: str, wait: bool) -> None:
    from imuforge.sources.endpoints import is_local

    tell([f"publishing on {endpoint}{', once a viewer connects' if wait else ''}; Ctrl-C stops"])
    if not is_local(endpoint):
        tell(["warning: there is no authentication, so whoever can reach this port sees the motion"])


def _check_live(scene_options: SceneOptions, is_timed: bool) -> None:
    if is_timed or set(scene_options) - _LIVE_OPTIONS or "pressure" in scene_options["read_options"]:
        raise InputError(
            "--loop, --start, --truth, --align, --signals, --method, --window and --pressure are for files;"
            " leave them out for live samples"
        )
