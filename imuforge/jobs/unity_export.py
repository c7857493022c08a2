"""A scene as a file that Unity plays."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.notes import Note
from imuforge.core.recording import clock_rate_hz
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import scene_at
from imuforge.formats.gltf import write_glb
from imuforge.formats.tables import write_table
from imuforge.unity_bridge.displacement_csv import chosen_body, displacement_columns, has_signals

_DISPLAY_HZ = 60
_MOST_POSES = 10_000_000


@dataclass(frozen=True)
class Export:
    rows: int
    duration_s: float
    bodies: tuple[str, ...]
    notes: tuple[Note, ...] = ()


def check_export(path: PathLike, body: str | None, fps: float | None) -> None:
    """Refuse what is wrong whatever the scene."""
    name = check_output(path).name.lower()
    if not name.endswith((".csv", ".csv.gz", ".glb")):
        raise InputError(f"{path}: unity export writes .csv or .glb; give the output one of those extensions")
    if body is not None and name.endswith(".glb"):
        raise InputError(f"{path}: a .glb holds every body; leave out --body, or write a .csv")
    if fps is not None and not 0 < fps <= 1000:
        raise InputError(f"--fps must be above 0 and at most 1000, not {fps}")


def export_scene(scene: Scene, path: PathLike, *, body: str | None = None, fps: float | None = None) -> Export:
    """Write an animated glTF of every body, or the displacement CSV of one: `body`, or else the first sensor."""
    check_export(path, body, fps)
    if fps is not None:
        rows = max(round(scene.duration_s * fps), 1) + 1
        if rows > len(scene) and rows * len(scene.bodies) > _MOST_POSES:
            raise InputError(
                f"{path}: {scene.duration_s:.4g} s at --fps {fps:g} is {rows:,} rows; lower it or leave it out"
            )
        scene = scene_at(scene, np.linspace(scene.time_s[0], scene.time_s[-1], rows))
    if Path(path).suffix.lower() == ".glb":
        write_glb(scene, path)
        return Export(len(scene), scene.duration_s, tuple(each.name for each in scene.bodies))
    index = chosen_body(scene, body)
    write_table(displacement_columns(scene, index), path)
    return Export(len(scene), scene.duration_s, (scene.bodies[index].name,), _csv_notes(scene, index, body is None))


def _csv_notes(scene: Scene, body: int, was_guessed: bool) -> tuple[Note, ...]:
    notes = []
    if was_guessed and len(scene.bodies) > 1:
        others = "choose another with --body, or write them all to a .glb"
        notes.append(Note("assumed", f"the CSV holds one body, {scene.bodies[body].name}; {others}"))
    if not has_signals(scene, body):
        notes.append(Note("assumed", "there are no measured signals, so accel and gyro are those of an ideal sensor"))
    if (rate_hz := clock_rate_hz(scene.time_s)) > _DISPLAY_HZ + 0.5:
        slow = f"the paper's player shows at most a row a frame, so {rate_hz:.0f} rows a second play slowly there"
        notes.append(Note("warning", f"{slow}; --fps 20 suits it. Imuforge Player keeps time at any rate"))
    return tuple(notes)
