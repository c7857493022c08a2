"""A scene as a file that Unity plays."""

from dataclasses import dataclass

import numpy as np

from imuforge.body.t_pose import REQUIRED_BONES
from imuforge.core.errors import InputError
from imuforge.core.files import PathLike, check_output
from imuforge.core.notes import Note
from imuforge.core.recording import clock_rate_hz
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import scene_at
from imuforge.formats.armature import figure_roots, joints_from
from imuforge.formats.bvh_writer import bvh_root
from imuforge.formats.registry import suffix_of, writers_of
from imuforge.formats.tables import write_table
from imuforge.formats.writing import write
from imuforge.unity_bridge.displacement_csv import chosen_body, displacement_columns, has_signals

_CSV = (".csv", ".csv.gz")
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
    suffix, animated = suffix_of(check_output(path)), [each for each in writers_of("scene") if each != ".npz"]
    if suffix not in (*_CSV, *animated):
        raise InputError(f"{path}: unity export writes .csv, {', '.join(animated)}; give the output one of those")
    if body is not None and suffix not in _CSV:
        raise InputError(f"{path}: a {suffix} holds a whole figure; leave out --body, or write a .csv")
    if fps is not None and not 0 < fps <= 1000:
        raise InputError(f"--fps must be above 0 and at most 1000, not {fps}")


def export_scene(scene: Scene, path: PathLike, *, body: str | None = None, fps: float | None = None) -> Export:
    """Write an animation of the scene, or the displacement CSV of one body: `body`, or else the first sensor."""
    check_export(path, body, fps)
    if fps is not None:
        rows = max(round(scene.duration_s * fps), 1) + 1
        if rows > len(scene) and rows * len(scene.bodies) > _MOST_POSES:
            raise InputError(
                f"{path}: {scene.duration_s:.4g} s at --fps {fps:g} is {rows:,} rows; lower it or leave it out"
            )
        # An animation's keys must fall on a tool's frames; a CSV ends on the last sample.
        end_s = scene.time_s[-1] if suffix_of(path) in _CSV else scene.time_s[0] + (rows - 1) / fps
        scene = scene_at(scene, np.linspace(scene.time_s[0], end_s, rows))
    if suffix_of(path) not in _CSV:
        write(scene, path)
        return _animation(scene, suffix_of(path))
    index = chosen_body(scene, body)
    write_table(displacement_columns(scene, index), path)
    return Export(len(scene), scene.duration_s, (scene.bodies[index].name,), _csv_notes(scene, index, body is None))


def _animation(scene: Scene, suffix: str) -> Export:
    bodies, roots, notes = scene.bodies, figure_roots(scene.bodies), []
    if suffix == ".bvh":
        bodies = tuple(bodies[joint.body] for joint in joints_from(scene, bvh_root(scene)) if joint.body is not None)
        if len(roots) > 1:
            notes.append(Note("assumed", f"a BVH file holds one figure, that of {bodies[0].name}; a .glb holds all"))
    named = {joint.name for root in roots[:1] for joint in joints_from(scene, root)}
    if roots and (missing := [bone for bone in REQUIRED_BONES if bone not in named]):
        notes.append(Note("warning", f"Unity's Humanoid needs {', '.join(missing)}; import this skeleton as Generic"))
    return Export(len(scene), scene.duration_s, tuple(body.name for body in bodies), tuple(notes))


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
