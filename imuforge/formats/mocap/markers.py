"""A body from the markers of a C3D file, where they are named as in Plug-in Gait or Vicon's full-body set."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from imuforge.core.arrays import Floats, norms
from imuforge.core.errors import InputError
from imuforge.core.notes import Note
from imuforge.core.sampling import MAX_GAP_S, interpolate
from imuforge.formats.mocap.capture import Capture
from imuforge.formats.mocap.from_positions import capture_from
from imuforge.formats.parsing.containers import file_source
from imuforge.formats.poses.c3d_file import load

_MARKERS = {
    "{}_front": ("{}ASI", "{}FWT", "{}ASIS"),
    "{}_back": ("{}PSI", "{}BWT", "{}PSIS", "SACR"),
    "{}_knee": ("{}KNE",),
    "{}_ankle": ("{}ANK",),
    "{}_toe": ("{}TOE",),
    "{}_shoulder": ("{}SHO",),
    "{}_elbow": ("{}ELB",),
    "{}_wrist": ("{}WRA {}WRB", "{}IWR {}OWR", "{}WRI"),
    "head": ("LFHD RFHD LBHD RBHD", "LFHD RFHD", "HEAD"),
}
"""For each landmark, the sets of markers whose middle it is; the first set that the file has is taken."""
_HIP_IN_PELVIS = (0.36, -0.30, -0.19)
"""Out, up and forward from between the front markers, as shares of their distance (Bell, Pedersen and Brand 1990)."""
_INWARD = {"knee": 0.22, "ankle": 0.17}
"""These markers sit on the outside of their joints, by such shares of the same distance."""


def read(path: Path) -> Capture:
    take = load(file_source(path))
    subjects = {name.rpartition(":")[0] for name in take.markers_m if re.search("LKNE$", name.upper())}
    prefix = min(subjects, default="")
    named = {n.rpartition(":")[2].upper(): m for n, m in take.markers_m.items() if n.rpartition(":")[0] == prefix}
    notes = [*take.notes, Note("assumed", "joints were estimated from skin markers, to within a few centimetres")]
    if len(subjects) > 1:
        notes.append(Note("warning", f"of {len(subjects)} people only {prefix} is used"))
    marks = _without_gaps(_landmarks(named), take.rate_hz, notes)
    return capture_from(_joints(marks), 1 / take.rate_hz, notes, "m", None)


def _landmarks(markers_m: Mapping[str, Floats]) -> dict[str, Floats]:
    marks = {}
    for landmark, choices in _MARKERS.items():
        for side in ("left", "right"):
            sets = [choice.replace("{}", side[0].upper()).split() for choice in choices]
            found = next((names for names in sets if markers_m.keys() >= set(names)), None)
            if found is None:
                raise InputError(
                    f"it has no marker {sets[0][0]}, and a body takes a whole Plug-in Gait set; for one marker,"
                    " use imuforge synth trajectory with --select marker=NAME"
                )
            marks[landmark.format(side)] = np.mean([markers_m[name] for name in found], axis=0)
    return marks


def _without_gaps(marks: Mapping[str, Floats], rate_hz: float, notes: list[Note]) -> dict[str, Floats]:
    """The longest stretch in which no marker is hidden for long, with the short gaps bridged."""
    frames = np.arange(len(marks["head"]))
    seen = {name: np.flatnonzero(np.isfinite(place).all(axis=1)) for name, place in marks.items()}
    usable = np.ones(len(frames), dtype=bool)
    for rows in seen.values():
        edges = np.concatenate([[-np.inf], rows, [np.inf]])
        after = np.searchsorted(edges, frames)
        usable &= (edges[after] == frames) | (edges[after] - edges[after - 1] <= MAX_GAP_S * rate_hz)
    runs = np.cumsum(~usable)
    kept = frames[usable & (runs == np.bincount(runs[usable], minlength=1).argmax())]
    if not len(kept):
        raise InputError("there is no frame in which all its markers are seen; fill the gaps, and export it again")
    if len(kept) < len(frames):
        notes.append(Note("warning", f"markers are hidden for long, so {len(kept)} of {len(frames)} frames are used"))
    if bridged := sum(len(np.setdiff1d(kept, rows)) for rows in seen.values()):
        notes.append(Note("repaired", f"bridged {bridged} place(s) of hidden markers"))
    return {name: interpolate(kept.astype(float), rows.astype(float), marks[name][rows]) for name, rows in seen.items()}


def _joints(marks: Mapping[str, Floats]) -> dict[str, Floats]:
    front, back = ((marks[f"left_{part}"] + marks[f"right_{part}"]) / 2 for part in ("front", "back"))
    left = marks["left_front"] - marks["right_front"]
    width = norms(left)[:, None] + 1e-9
    up = np.cross(front - back, left)
    up *= width / (norms(up)[:, None] + 1e-9)
    forward = np.cross(left, up) / width
    places = {name: place for name, place in marks.items() if not name.endswith(("front", "back"))}
    for side, sign in (("left", 1), ("right", -1)):
        out, rise, ahead = _HIP_IN_PELVIS
        places[f"{side}_hip"] = front + sign * out * left + rise * up + ahead * forward
        for part, share in _INWARD.items():
            places[f"{side}_{part}"] = marks[f"{side}_{part}"] - sign * share * left
    pelvis = front + _HIP_IN_PELVIS[2] * forward
    neck = (marks["left_shoulder"] + marks["right_shoulder"]) / 2
    return places | {
        "pelvis": pelvis,
        "spine1": pelvis + 0.45 * up,
        "neck": neck,
        "head": (neck + 2 * marks["head"]) / 3,
    }
