"""Any file that imuforge reads, written again in its own layout or another format."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from imuforge import formats
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.notes import Note
from imuforge.core.progress import Progress, no_progress
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.trajectory import Trajectory
from imuforge.core.windows import Windows
from imuforge.formats.options import TRAJECTORY_OPTIONS
from imuforge.formats.registry import read_as
from imuforge.signal.resampling import resample


def read_any(
    source: PathLike, read_options: Mapping[str, Any], progress: Progress
) -> tuple[Recording | Trajectory | Windows | Scene, list[Note]]:
    """Whatever the file holds, and the notes on reading it."""
    kind = formats.kind_of(source, **{k: v for k, v in read_options.items() if k in ("columns", "encoding", "select")})
    notes: list[Note] = []
    if read_options.keys() & {"up", "frame"} and kind == "recording":
        kind = "trajectory"
    if kind == "recording":
        recording = formats.read(source, progress=progress, **read_options)
        return recording, list(recording.notes)
    if kind in ("mocap", "mjcf"):
        raise InputError(
            f"{source}: this holds motion, not samples; see it with imuforge view, or use imuforge synth {kind}"
        )
    used = {name: value for name, value in read_options.items() if kind == "trajectory" and name in TRAJECTORY_OPTIONS}
    if unused := sorted(read_options.keys() - used.keys()):
        notes.append(Note("warning", f"{', '.join(unused)} did not apply, as this is not a recording"))
    if kind == "trajectory":
        return formats.read_trajectory(source, notes=notes, **used), notes
    if kind == "windows":
        windows = formats.read_windows(source)
        return windows, [*notes, *windows.notes]
    return read_as("scene", source), notes


def convert(
    source: PathLike,
    output: PathLike,
    *,
    resample_hz: float | None = None,
    progress: Progress = no_progress,
    **read_options: Any,
) -> dict[str, Any]:
    """Returns a summary, with the notes. `resample_hz` puts a recording on an even clock, without aliasing."""
    formats.check_not_input(output, source)
    if read_options.get("pressure"):
        formats.check_not_input(output, read_options["pressure"])
    data, notes = read_any(source, read_options, progress)
    if resample_hz is not None:
        with about(source):
            if not isinstance(data, Recording):
                raise InputError("only a recording can be resampled; leave out --resample")
            data = resample(data, resample_hz)
        notes = list(data.notes)
    formats.write(data, output)
    kind = type(data).__name__.lower()
    return {"kind": kind, "rows": len(data), "output": output, "notes": [asdict(note) for note in notes]}
