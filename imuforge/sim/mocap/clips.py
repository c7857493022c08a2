"""A mocap file as a clip: in metres with z up, without its lead-in, and smooth enough to differentiate twice."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from imuforge.body.clip import GRID_STEP_S, Clip, grid_times_s
from imuforge.body.humanoid import SHIRT_RGBA, SKIN_RGBA, capsule
from imuforge.body.skeleton import SIDES, Bone, Poses, pose_rows, world_poses
from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.errors import InputError, about, check_range, choose
from imuforge.core.files import PathLike
from imuforge.core.frames import compose, continuous, rotate
from imuforge.core.notes import Note
from imuforge.core.sampling import interpolate
from imuforge.formats.mocap.capture import Capture, Joint
from imuforge.formats.registry import read_as, suffix_of
from imuforge.sim.curves.smoothing import fit_poses
from imuforge.sim.mocap import guesses
from imuforge.sim.mocap.anatomy import World, find_limbs, limb_frames

_USUAL_CUTOFF_HZ = 10.0
_LEAST_FRAMES = 6
_PLANTED_MPS = 0.4
_STRIDE_S = 1.0
_LONGEST_S = 4 * 3600.0


def mocap_clip(
    path: PathLike,
    *,
    unit: str | float | None = None,
    up: str | None = None,
    skip_frames: int | None = None,
    cutoff_hz: float | None = None,
    frame_rate_hz: float | None = None,
    duration_s: float | None = None,
    joints: Mapping[str, str] | None = None,
    animation: str | None = None,
) -> Clip:
    """Whatever is not given is guessed, and the clip's notes say how.

    unit: "m", "cm", "mm", "in", "cmu", or metres to the file's unit.
    up: "x", "y" or "z", perhaps with a minus.
    skip_frames: how many to drop from the start; by default, any T-pose lead-in.
    cutoff_hz: motion above this is smoothed away; by default 10 Hz, or a quarter of the frame rate if that is less.
    joints: the joint at the root of a limb, such as {"right_thigh": "Bone012"}, where its name does not tell.
    animation: the name of one of a glTF file's several.
    """
    with about(path):
        if animation is not None and suffix_of(path) not in (".glb", ".gltf"):
            raise InputError("only a glTF file has animations to choose from; leave out --animation")
        mocap: Capture = read_as("mocap", path, **({} if animation is None else {"animation": animation}))
        frame_s = _frame_s(mocap, frame_rate_hz)
        limbs = find_limbs(mocap.joints, joints or {})
        poses = mocap.poses
        raw = world_poses(_bones(mocap.joints, poses, 1.0, limbs), poses)
        height = guesses.stature(mocap.joints, limbs, raw)
        scale, notes = guesses.unit_m(mocap.unit if unit is None else unit, height)
        if (up := mocap.up if up is None else up) is None:
            up, note = guesses.up_axis(limbs, raw)
            notes.append(note)
        if skip_frames is None and (skip_frames := guesses.lead_in_frames(raw, frame_s, height)):
            notes.append(Note("repaired", f"a lead-in of {skip_frames} frame(s) is dropped (--skip)"))
        rows = _kept_rows(len(mocap), frame_s, skip_frames or 0, duration_s)
        cutoff_hz = min(_USUAL_CUTOFF_HZ, 0.25 / frame_s) if cutoff_hz is None else cutoff_hz
        check_range(
            f"the cut-off for {1 / frame_s:.4g} frames a second", cutoff_hz, 0.1, min(0.5 / frame_s, 100) + 1e-3
        )
        turn_wxyz = np.array(choose(up.lower().lstrip("+"), guesses.TURNS_UP_WXYZ, "up axis"), float)

    skeleton = [replace(j, offset=scale * j.offset, tip=None if j.tip is None else scale * j.tip) for j in mocap.joints]
    poses = {name: pose[rows] * np.repeat([scale, 1], [3, 4]) for name, pose in poses.items()}
    root = poses[skeleton[0].name]
    root[:] = pose_rows(rotate(turn_wxyz, root[:, :3]), compose(turn_wxyz, root[:, 3:]))
    height_m = float(np.clip(height * scale, 0.3, 5))
    bones = _bones(skeleton, poses, height_m, limbs)
    world = world_poses(bones, poses)
    stray = {name: guesses.glitches(pose, frame_s) for name, pose in poses.items()}
    notes += _smoothing_notes(stray, limbs, cutoff_hz)
    duration_s, step_s = (len(root) - 1) * frame_s, min(GRID_STEP_S, 1 / (8 * cutoff_hz))
    floor_m = float(np.min([np.quantile(pos_m[:, 2], 0.05) for pos_m, _ in world.values()])) - 0.03
    return Clip(
        Path(path).name,
        bones,
        limb_frames(skeleton, limbs, world, height_m),
        height_m,
        duration_s,
        partial(_smoothed, poses, stray, frame_s, cutoff_hz, grid_times_s(duration_s, step_s)),
        partial(_labels, skeleton, world, limbs, frame_s),
        step_s,
        scenery=lambda: [{"type": "plane", "size": (0, 0, 1), "pos": (0, 0, floor_m)}],
        notes=(*mocap.notes, *notes),
    )


def _frame_s(mocap: Capture, frame_rate_hz: float | None) -> float:
    """Files round their frame time: 0.008333 stands for 120 frames a second."""
    if frame_rate_hz is None:
        if not 1e-4 <= mocap.frame_s <= 1:
            raise InputError(f"a Frame Time of {mocap.frame_s:g} s cannot be right; give --frame-rate")
        frame_rate_hz = 1 / mocap.frame_s
        frame_rate_hz = round(frame_rate_hz) if abs(round(frame_rate_hz) * mocap.frame_s - 1) < 2e-4 else frame_rate_hz
    check_range("the frame rate", frame_rate_hz, 1, 1e4)
    return 1 / frame_rate_hz


def _kept_rows(count: int, frame_s: float, skip: int, duration_s: float | None) -> slice:
    check_range("the number of frames to skip", skip, 0, np.inf)
    if duration_s is not None:
        check_range("the duration in seconds", duration_s, 1e-3, 1e9)
        count = min(count, skip + int(duration_s / frame_s + 1e-6) + 1)
    if count - skip < _LEAST_FRAMES:
        raise InputError(f"{max(count - skip, 0)} frames are too few for an acceleration; it takes {_LEAST_FRAMES}")
    check_range("the clip's length in seconds (see --duration)", (count - skip) * frame_s, 0, _LONGEST_S)
    return slice(skip, count)


def _bones(joints: Sequence[Joint], poses: Poses, height_m: float, limbs: Mapping[str, str]) -> tuple[Bone, ...]:
    """A capsule from each joint to each child. A joint whose place in its parent changes gets slides."""
    offsets_m = [np.median(poses[joint.name][:, :3], axis=0) for joint in joints]
    slides = [bool(np.ptp(poses[joint.name][:, :3], axis=0).max() > 1e-4 * height_m) for joint in joints]
    bones = []
    for number, joint in enumerate(joints):
        ends_m = [offsets_m[k] for k, child in enumerate(joints) if child.parent == number and not slides[k]]
        ends_m += [] if joint.tip is None else [joint.tip]
        geoms = [
            capsule(end_m, min(0.022 * height_m, 0.22 * float(norms(end_m))), SHIRT_RGBA)
            for end_m in ends_m
            if 0.003 * height_m < norms(end_m) < 0.45 * height_m
        ]
        if joint.name == limbs.get("head"):
            middle_m = np.mean(ends_m, axis=0) / 2 if ends_m else np.zeros(3)
            geoms = [{"type": "sphere", "size": (0.055 * height_m, 0, 0), "pos": middle_m, "rgba": SKIN_RGBA}]
        parent = None if joint.parent is None else joints[joint.parent].name
        bones.append(Bone(joint.name, parent, offsets_m[number].tolist(), tuple(geoms), slides[number]))
    return tuple(bones)


def _smoothing_notes(stray: Mapping[str, Bools], limbs: Mapping[str, str], cutoff_hz: float) -> list[Note]:
    notes = [Note("assumed", f"there is no real motion above {cutoff_hz:.3g} Hz (--cutoff)")]
    if glitched := {name: int(stray[name].sum()) for name in limbs.values() if stray[name].any()}:
        notes.append(Note("repaired", f"{sum(glitched.values())} glitches were left out, in {', '.join(glitched)}"))
    return notes


def _smoothed(
    poses: Poses, stray: Mapping[str, Bools], frame_s: float, cutoff_hz: float, grid_s: Floats, names: Collection[str]
) -> Poses:
    """The clip is mirrored through each end, where a free fit would swing wide and invent an acceleration."""
    smooth = {}
    for name in names:
        frames_s = np.arange(len(poses[name])) * frame_s
        kept = ~stray[name] if stray[name].mean() < 0.3 else np.ones(len(frames_s), bool)
        reach = min(int(2 / (cutoff_hz * frame_s)), int(kept.sum()) - 1)
        rows = np.column_stack([frames_s[kept], poses[name][kept, :3], continuous(poses[name][kept, 3:])])
        rows = np.pad(rows, ((reach, reach), (0, 0)), "reflect", reflect_type="odd")
        motion = fit_poses(rows[:, 0], rows[:, 1:], cutoff_hz, (rows[0, 0], rows[-1, 0])).at(grid_s)
        smooth[name] = pose_rows(motion.pos_m, motion.quat_wxyz)
    return smooth


def _labels(
    joints: Sequence[Joint], world: World, limbs: Mapping[str, str], frame_s: float, time_s: Floats
) -> dict[str, NDArray[Any]]:
    """The speed over a stride; and for each foot, whether its ankle or its toes are nearly still."""

    def speed_mps(name: str, over_s: float, axes: int) -> Floats:
        frames_s = np.arange(len(world[name][0])) * frame_s
        before_s, after_s = (np.clip(time_s + half_s, 0, frames_s[-1]) for half_s in (-over_s / 2, over_s / 2))
        before_m, after_m = (interpolate(at_s, frames_s, world[name][0][:, :axes]) for at_s in (before_s, after_s))
        return np.asarray(norms(after_m - before_m) / (after_s - before_s))

    labels: dict[str, NDArray[Any]] = {"speed_mps": speed_mps(limbs.get("pelvis", joints[0].name), _STRIDE_S, 2)}
    for side in SIDES:
        if foot := limbs.get(f"{side}_foot"):
            points = [j.name for j in joints if foot in (j.name, j.parent is not None and joints[j.parent].name)]
            slowest_mps = np.min([speed_mps(point, 0.05, 3) for point in points], axis=0)
            labels[f"contact_{side}"] = slowest_mps < _PLANTED_MPS + 0.3 * labels["speed_mps"]
    return labels
