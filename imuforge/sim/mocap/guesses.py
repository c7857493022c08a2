"""What a mocap file may not say: its unit, which way is up, and where the real motion starts."""

from collections.abc import Mapping, Sequence

import numpy as np

from imuforge.core.arrays import Bools, Floats, norms
from imuforge.core.errors import check_range, choose
from imuforge.core.notes import Note
from imuforge.formats.mocap.capture import Joint
from imuforge.signal.windows import cut
from imuforge.sim.mocap.anatomy import World

UNITS_M = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "cmu": 0.0254 / 0.45}
_HALF = 0.5**0.5
TURNS_UP_WXYZ = {
    "x": (_HALF, 0, -_HALF, 0),
    "y": (_HALF, _HALF, 0, 0),
    "z": (1, 0, 0, 0),
    "-x": (_HALF, 0, _HALF, 0),
    "-y": (_HALF, -_HALF, 0, 0),
    "-z": (0, 1, 0, 0),
}
_LEG_OF_HEIGHT = 0.49
_REACH_OF_HEIGHT = 0.68
"""The longest way through a skeleton, from its root to a tip."""
_USUAL_HEIGHT_M = 1.7
_HEIGHTS_M = (1.2, 2.2)
_HEIGHTS_IN_RARE_UNIT_M = (1.4, 2.0)


def stature(joints: Sequence[Joint], limbs: Mapping[str, str], world: World) -> float:
    """Roughly the person's height, in the file's unit."""
    for side in ("left", "right"):
        names = [limbs.get(f"{side}_{part}") for part in ("thigh", "shank", "foot")]
        places = [world[name][0] for name in names if name is not None]
        if len(places) == len(names):
            return float(np.median(norms(np.diff(places, axis=0)), axis=1).sum()) / _LEG_OF_HEIGHT
    reach = [0.0] * len(joints)
    for number, joint in enumerate(joints):
        reach[number] = 0 if joint.parent is None else reach[joint.parent] + float(norms(joint.offset))
    return max(reach) / _REACH_OF_HEIGHT


def unit_m(asked: str | float | None, height: float) -> tuple[float, list[Note]]:
    """Metres to the file's unit: as asked, or a named unit that gives a usual height, or else any that does."""
    notes = []
    if asked is None:
        asked = min(UNITS_M, key=lambda name: abs(np.log((height + 1e-12) * UNITS_M[name] / _USUAL_HEIGHT_M)))
        asked = asked if height else "cm"
        low_m, high_m = _HEIGHTS_M if asked.endswith("m") else _HEIGHTS_IN_RARE_UNIT_M
        if height > 1e-3 and not low_m < height * UNITS_M[asked] < high_m:
            text = f"lengths are in no usual unit, and were scaled to a person {_USUAL_HEIGHT_M} m tall (--unit)"
            return _USUAL_HEIGHT_M / height, [Note("warning", text)]
        tall = f"which makes the person about {height * UNITS_M[asked]:.2f} m tall"
        notes.append(Note("assumed", f"lengths are in {asked}, {tall} (--unit)"))
    try:
        scale = float(asked)
    except ValueError:
        scale = choose(str(asked).lower().replace("inches", "in").replace("inch", "in"), UNITS_M, "unit")
    check_range("the unit in metres", scale, 1e-6, 1e3)
    if not _HEIGHTS_M[0] < height * scale < _HEIGHTS_M[1]:
        notes.append(
            Note("warning", f"a height of {height * scale:.2f} m is unusual; give --unit, as a name or in metres")
        )
    return scale, notes


def up_axis(limbs: Mapping[str, str], world: World) -> tuple[str, Note]:
    """The axis from the feet to the top of the body. For a person who is not upright it is y."""
    feet = [world[limbs[name]][0] for name in ("left_foot", "right_foot") if name in limbs]
    top = next((limbs[name] for name in ("head", "torso", "pelvis") if name in limbs), None)
    if not feet or top is None:
        return "y", Note("assumed", "y is up, as in most BVH files (--up)")
    rising = np.median(world[top][0] - np.mean(feet, axis=0), axis=0)
    axis = int(np.abs(rising).argmax())
    level = np.abs(np.median(np.concatenate(feet), axis=0)) / (norms(rising) + 1e-12)
    lies_on_y_floor = axis != 1 and level[1] < 0.2 and level[axis] > 0.3 and np.ptp(feet[0][:, 1]) < norms(rising) / 2
    if abs(rising[axis]) <= 0.75 * norms(rising) or lies_on_y_floor:
        return "y", Note("warning", "the person is not upright, so y is taken to be up, as in most BVH files (--up)")
    name = "-" * bool(rising[axis] < 0) + "xyz"[axis]
    return name, Note("assumed", f"{name} is up (--up)")


def lead_in_frames(world: World, frame_s: float, height: float) -> int:
    """Frames of a T-pose, held or blended out of, which end in a jump that no body could make."""
    places = np.stack([pos for pos, _ in world.values()], axis=1)
    moved = norms(np.diff(places - places[:, :1], axis=0)).mean(axis=1) + norms(np.diff(places[:, 0], axis=0))
    held = int(np.argmax(moved > 1e-6 * height))
    blend = moved[held : held + max(round(0.1 / frame_s), 2)]
    after = moved[held + len(blend) :][: max(round(1 / frame_s), 4)]
    if len(after) < 2:
        return 0
    jumps = np.flatnonzero(blend > 2 * np.median(after[:8]) + 0.3 * height * frame_s)
    is_lead_in = 0 in jumps and blend.max() > 2 * np.quantile(after, 0.9) + 0.6 * height * frame_s
    if not is_lead_in:
        return 0
    # A jump spread over several frames was filtered by the exporter, and the filter rings for about as long again.
    return held + (1 if jumps[-1] == 0 else min(2 * int(jumps[-1]) + 4, len(blend)))


def glitches(pose: Floats, frame_s: float) -> Bools:
    """Frames where a joint leaps away for an instant. Smoothing would turn each into a blow."""
    around = cut(np.pad(pose, ((2, 2), (0, 0)), "edge"), 5)
    stray = pose - np.median(around, axis=1)
    # A true peak also departs from the median, by about the acceleration times the frame time squared.
    return np.asarray((norms(stray[:, :3]) > 0.02 + 40 * frame_s**2) | (norms(stray[:, 3:]) > 0.05 + 150 * frame_s**2))
