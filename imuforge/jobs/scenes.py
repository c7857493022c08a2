"""Any files that imuforge reads, as one scene."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from imuforge import formats, recon, sim
from imuforge.body.placements import FREE, Placement
from imuforge.core.errors import InputError, about
from imuforge.core.files import PathLike
from imuforge.core.long_arrays import blocks_of
from imuforge.core.notes import Note, OnNote
from imuforge.core.recording import Recording
from imuforge.core.scene import Scene
from imuforge.core.scene_assembly import clocks_overlap, scene_of, starts_gap
from imuforge.core.scene_excerpts import Excerpt, drawable
from imuforge.core.trajectory import Trajectory
from imuforge.formats.options import TRAJECTORY_OPTIONS
from imuforge.formats.registry import read_as

_TRUTH_NAME = re.compile(r"(?<![a-z])(truth|groundtruth|reference|ref|gt)(?![a-z])", re.IGNORECASE)
_LONG_S = 1200.0
"""Of a longer input, only the stretch to be drawn is worked on; and a longer stretch is a person only on request."""
_LONGEST_PERSON_S = 3 * 3600.0
_MARGIN_S = 30.0


def ignore_note(note: Note) -> None:
    """The default: say nothing."""


@dataclass(frozen=True, eq=False)
class _Loaded:
    path: Path
    track: Trajectory | Scene
    recording: Recording | None = None
    ground_m: float | None = None
    worn_m: float | None = None
    """How high above the floor a reconstructed track starts."""
    beginning_s: float | None = None
    """Where the data began, if the track is only a stretch of it."""


def load_scene(
    sources: PathLike | Sequence[PathLike],
    *,
    truth: PathLike | None = None,
    signals: PathLike | None = None,
    align: bool = True,
    placement: str = "auto",
    method: str = "auto",
    height_m: float | None = None,
    calibration: PathLike | None = None,
    person: bool | None = False,
    windows: Sequence[int] = (),
    read_options: Mapping[str, Any] | None = None,
    on_note: OnNote = ignore_note,
    drawn_s: tuple[float, float] | None = None,
) -> Scene:
    """One scene from recordings (which are reconstructed), trajectories, scenes, mocap clips and MuJoCo models.

    truth: what the others are turned and shifted to fit. While `align` is on it defaults to the last source, if
        that is named like a truth, or is on the clock of the only other source, a recording or a trajectory.
    signals: a recording to chart, for sources that hold none.
    person: show a recording as a whole body, as `pose` gives it. None does so where a lone recording was worn in
        one place throughout, and no truth or method is given.
    windows: which windows to take from files of windows.
    read_options: for `imuforge.read`; they apply to the trajectories where no source is a recording.
    drawn_s: the start and the duration, which may be infinite, of a stretch that is only to be looked at. Tracks
        of many hours are then thinned, so that memory stays bounded.
    """
    paths = [Path(sources)] if isinstance(sources, str | os.PathLike) else [Path(path) for path in sources]
    if not paths:
        raise InputError("nothing to show; give a recording, a trajectory or a mocap clip")
    options = read_options or {}
    for_recordings = signals is not None or any(formats.kind_of(path) == "recording" for path in paths)
    for_trajectories = {} if for_recordings else {k: v for k, v in options.items() if k in TRAJECTORY_OPTIONS}
    how = {"placement": placement, "method": method, "height_m": height_m, "calibration": calibration}
    if person is None and (len(paths) > 1 or truth is not None or method != "auto"):
        person = False
    excerpt = None if drawn_s is None else Excerpt(*drawn_s)
    is_alone = len(paths) == 1 and truth is None and signals is None
    loader = _Loader(how, person, options, for_trajectories, on_note, excerpt, is_alone)
    loaded = [item for path in paths for item in loader.load(path, windows)]
    reference = None if truth is None else loader.load(Path(truth), ())[0]
    if reference is None and align and _ends_with_truth(loaded):
        reference = loaded.pop()
    if reference is not None and align:
        fit = "the rest is turned about z and shifted to fit it (--no-align leaves it as it is)"
        on_note(Note("assumed", f"{reference.path.name} is the truth; {fit}"))
    for item in [*loaded[1:], *([reference] if reference else [])]:
        if not clocks_overlap(item.track.time_s, loaded[0].track.time_s):
            on_note(Note("assumed", f"{item.path.name} is on another clock; it starts with {loaded[0].path.name}"))
    recordings = [item.recording for item in loaded if item.recording is not None]
    if (person or set(how.values()) - {"auto", None}) and not recordings and not (reference and reference.recording):
        unused = "--height, --calibration, --placement, --person and --method"
        on_note(Note("warning", f"no input is reconstructed, so {unused} do nothing"))
    if excerpt is not None:
        drawn = _to_draw([*loaded, *([reference] if reference else [])], excerpt, on_note)
        loaded, reference = drawn[: len(loaded)], reference and drawn[-1]
    if reference is None and align:
        loaded = _on_one_floor(loaded)
    grounds_m = [item.ground_m for item in loaded if item.ground_m is not None]
    scene = scene_of(
        *_named_by_folder(loaded),
        truth=None if reference is None else reference.track,
        recording=next(iter(recordings), None) if signals is None else loader.signals(Path(signals)),
        align=align,
        ground_m=min(grounds_m) if len(grounds_m) == len(loaded) and reference is None else None,
    )
    with about(paths[0]):
        return scene if excerpt is None else excerpt.of(scene, loaded[0].beginning_s)


def check_not_source(output: PathLike, sources: Iterable[PathLike], scene_options: Mapping[str, Any]) -> None:
    """Refuse an output that `load_scene` would read, given these sources and options."""
    for source in filter(None, [*sources, scene_options.get("truth"), scene_options.get("signals")]):
        formats.check_not_input(output, source)


def _to_draw(loaded: Sequence[_Loaded], excerpt: Excerpt, on_note: OnNote) -> list[_Loaded]:
    """Long tracks on one clock are cut to the stretch before they are thinned, so that a short one keeps its detail."""
    first = loaded[0]
    are_long = first.beginning_s is None and all(
        isinstance(item.track, Trajectory)
        and item.track.duration_s > _LONG_S
        and np.abs(item.track.time_s[[0, -1]] - first.track.time_s[[0, -1]]).max() < _MARGIN_S
        for item in loaded
    )
    beginning_s = min(float(item.track.time_s[0]) for item in loaded) if are_long else first.beginning_s
    drawn = []
    for item in loaded:
        if isinstance(track := item.track, Trajectory):
            with about(item.path):
                part = track[excerpt.rows(track.time_s, beginning_s or 0.0, _MARGIN_S)] if are_long else track
            if (track := drawable(part)) is not part:
                thinned = f"{len(track) / track.duration_s:.2g} poses a second (--start and --duration show more)"
                on_note(Note("assumed", f"{item.path.name} is long, and is drawn at {thinned}"))
        drawn.append(replace(item, track=track, beginning_s=beginning_s))
    return drawn


def _on_one_floor(loaded: Sequence[_Loaded]) -> list[_Loaded]:
    """Each reconstruction starts at 0 wherever it was worn, which would leave a foot level with a waist."""
    floors_m = [item.track.ground_m for item in loaded if isinstance(item.track, Scene)]
    floors_m += [-item.worn_m for item in loaded if item.worn_m is not None]
    placed = []
    for item in loaded:
        if item.worn_m is not None and item.ground_m is not None and (rise_m := floors_m[0] + item.worn_m):
            track = replace(item.track, pos_m=item.track.pos_m + np.array([0, 0, rise_m]))
            placed.append(replace(item, track=track, ground_m=item.ground_m + rise_m))
        else:
            placed.append(item)
    return placed


def _named_by_folder(loaded: Sequence[_Loaded]) -> list[Trajectory | Scene]:
    """Files of one name are told apart by their folders."""
    tracks = []
    for item in loaded:
        track, folder = item.track, item.path.absolute().parent.name
        if any(other.path.name == item.path.name and other.path != item.path for other in loaded):
            if isinstance(track, Scene):
                track = replace(track, title=f"{folder}/{track.title}")
            else:
                track = replace(track, name=f"{folder}/{item.path.name}")
        tracks.append(track)
    return tracks


def _ends_with_truth(loaded: Sequence[_Loaded]) -> bool:
    last = loaded[-1]
    if len(loaded) < 2 or last.recording is not None:
        return False
    if _TRUTH_NAME.search(last.path.name):
        return True
    is_pair = len(loaded) == 2 and isinstance(loaded[0].track, Trajectory)
    return is_pair and clocks_overlap(last.track.time_s, loaded[0].track.time_s)


@dataclass(frozen=True)
class _Loader:
    how: Mapping[str, Any]
    person: bool | None
    read_options: Mapping[str, Any]
    trajectory_options: Mapping[str, Any]
    on_note: OnNote
    excerpt: Excerpt | None
    is_alone: bool

    def load(self, path: Path, windows: Sequence[int]) -> list[_Loaded]:
        kind = formats.kind_of(path)
        if kind == "windows" or (windows and kind == "recording"):
            return self._windows(path, windows)
        if kind == "recording":
            whole = formats.read(path, **self.read_options)
            part = self._part_of(whole, path)
            return [replace(self._reconstructed(part, path), beginning_s=None if part is whole else whole.time_s[0])]
        if kind == "trajectory":
            return [_Loaded(path, self._trajectory(path))]
        scene = read_as("scene", path) if kind == "scene" else sim.load_scene(path)
        return [_Loaded(path, replace(scene, title=scene.title or path.stem))]

    def signals(self, path: Path) -> Recording:
        recording = formats.read(path, **self.read_options)
        self._pass_on(recording.notes, path)
        return recording

    def _trajectory(self, path: Path) -> Trajectory:
        notes: list[Note] = []
        track = formats.read_trajectory(path, **self.trajectory_options, notes=notes)
        if len(gaps_s := np.diff(track.time_s)[starts_gap(track.time_s)[:-1]]):
            notes.append(Note("warning", f"it has {len(gaps_s)} gap(s) of up to {gaps_s.max():.3g} s, with no trail"))
        self._pass_on(notes, path)
        return track

    def _pass_on(self, notes: Iterable[Note], path: Path) -> None:
        for note in notes:
            if note.kind != "read":
                self.on_note(Note(note.kind, note.text if path.name in note.text else f"{path.name}: {note.text}"))

    def _windows(self, path: Path, windows: Sequence[int]) -> list[_Loaded]:
        from imuforge.jobs.validate.window_scene import window_scene

        if not windows:
            self.on_note(Note("assumed", f"{path.name} holds windows; this is window 0 (choose with --window N)"))
        return [_Loaded(path, window_scene(path, index, **self.read_options)) for index in windows or [0]]

    def _worn_at(self, recording: Recording, path: Path) -> str | None:
        """Where the sensor was on the body, if there is one such place. A `person` that was asked for must have one."""
        from imuforge.recon.pose.pipeline import worn_throughout

        if self.person:
            recording.require_gyr()
        place = None if recording.gyr_radps is None else worn_throughout(recording, self.how["placement"])
        if place is None and self.person:
            raise InputError(f"{path}: it does not seem to have been worn in one place; name one with --placement")
        if place and self.how["placement"] == "auto":
            right = ", on the right" * Placement.named(place).spot.is_paired
            self._pass_on([Note("assumed", f"it was worn at the {place}{right} (--placement; or --no-person)")], path)
        return place

    def _part_of(self, recording: Recording, path: Path) -> Recording:
        """Of a long recording that is drawn alone, only what will be seen, and a margin for the methods to settle."""
        if self.excerpt is None or self.excerpt == Excerpt() or not self.is_alone or recording.duration_s <= _LONG_S:
            return recording
        with about(path):
            rows = self.excerpt.rows(recording.time_s, recording.time_s[0], _MARGIN_S)
        self._pass_on(
            [Note("assumed", "only this stretch is reconstructed, so its origin and heading are its own")], path
        )
        return recording[rows]

    def _may_be_person(self, recording: Recording, path: Path) -> bool:
        """Posing a person takes about 2 GB for each hour."""
        if self.person is False or self.excerpt is None or recording.duration_s <= _LONG_S + 2 * _MARGIN_S:
            return self.person is not False
        if not self.person:
            alone = f"over {_LONG_S / 60:g} minutes, the sensor is drawn alone (--person; or --start and --duration)"
            self._pass_on([Note("assumed", alone)], path)
        elif recording.duration_s > _LONGEST_PERSON_S + 2 * _MARGIN_S:
            longest = f"at most {_LONGEST_PERSON_S / 3600:g} hours can be drawn as a person"
            raise InputError(f"{path}: {longest}; choose them with --start and --duration, or give --no-person")
        return bool(self.person)

    def _reconstructed(self, recording: Recording, path: Path) -> _Loaded:
        if self._may_be_person(recording, path) and (place := self._worn_at(recording, path)):
            from imuforge.recon.pose.pipeline import pose

            posed = pose({place: recording}, **{k: v for k, v in self.how.items() if k != "placement"})
            self._pass_on(posed.notes, path)
            scene = posed.scene(path.name)
            return _Loaded(path, scene, recording, scene.ground_m)
        result = recon.reconstruct(recording, **self.how)
        self._pass_on(result.notes, path)
        self.on_note(Note("read", f"{path.name} is reconstructed as {result.placement}, by {result.method}"))
        track = replace(result.trajectory, name=path.name)
        if result.placement == FREE:
            return _Loaded(path, track, recording)
        worn_m = Placement.named(result.placement).spot.height_m
        lowest_m = min(pos_m[:, 2].min() for pos_m in blocks_of(track.pos_m))
        return _Loaded(path, track, recording, lowest_m - worn_m, worn_m)
